"""The text of a scenario as one component, in the subset of Python that translates to C.

The text has the plant's structure, and none of the values that a host can set, so all designs of a study share it.
"""

from collections.abc import Iterable, Iterator, Mapping
from math import inf
from textwrap import indent

from ...components.declaring.declaration import Component
from ...components.declaring.passage import Filling
from ...components.declaring.variable import Causality, Variable
from ...components.plant import About
from ...components.solving.unknown import Unknown
from ...fmu_src.model import module_of
from ..master.planning import LoopPlan, plan_of
from ..master.record import Joining, carriers, joining
from ..reading.circuits import Circuit, Stop
from ..reading.fluids import fluid_in_words
from ..reading.units import Conversion
from ..reading.wiring import Link, Pin
from .plant_face import FOLLOW, PER_AREA, Face
from .plant_limits import Unwired
from .signals_fmu import field_names, plain_kind, typed

Lines = Iterator[str]
PER_AREA_UNITS = {"kg/s": "kg/(s.m2)", "m3": "m3/m2", "W": "W/m2", "W/K": "W/(m2.K)"}
TRY = "time: float, dt: float"

HEAD = """\
from dataclasses import dataclass, field
from math import inf

from solarfmu.components.declaring.copying import copy_state
from solarfmu.components.declaring.declaration import named, output, parameter, scratch, shown
from solarfmu.components.declaring.status import FIRST_FAILURE, Status
from solarfmu.components.declaring.variable import Causality
from solarfmu.components.physics.fluids import WATER, Medium, medium
from solarfmu.components.plant import About, Plant, blend, carried, gravest
from solarfmu.components.solving.loop_solver import LoopSolver
from solarfmu.components.solving.numerics import clamp
from solarfmu.components.solving.unknown import Unknown
"""


def _nested(head: str, body: Iterable[str]) -> Lines:
    yield head
    yield from (indent(line, "    ") for line in list(body) or ["pass"])


def _converted(text: str, convert: Conversion) -> str:
    return text + f" * {convert.factor!r}" * (convert.factor != 1.0) + f" + {convert.offset!r}" * bool(convert.offset)


def _limits(variable: Variable) -> tuple[float, float]:
    numbers = variable.choices.values() or (variable.low, variable.high)
    return float(min(numbers)), float(max(numbers))


def _declared(unknown: Unknown) -> str:
    return f"Unknown({unknown.low!r}, {unknown.high!r}, {unknown.nominal!r}, {unknown.tolerance!r})"


class PlantSource:
    """Each component is a field `part_NAME`, with a copy `before_NAME` to go back to. Each variable is a field
    `shown_NAME_VARIABLE`, which is copied into its part, or blended from what the part did in a step.

    `weather` is the class that holds the series of `face.inside`, and `series` has its output for each input.
    """

    def __init__(
        self, face: Face, weather: type[Component] | None, series: Mapping[Pin, str], refused: Iterable[Unwired]
    ) -> None:
        self.face, self.weather, self.series, self.refused = face, weather, series, list(refused)
        self.members, self.plan = face.scenario.members, plan_of(face.scenario)
        self.fields = {pin: f"shown_{name}" for pin, name in field_names(face.causality).items()}
        classes = dict.fromkeys(filter(None, [*(member.component for member in self.members.values()), weather]))
        self.kinds = {kind: f"Kind{number}" for number, kind in enumerate(classes)}
        self.guesses = {
            pin: f"self.solvers[{number}].unknowns[{index}]"
            for number, loop in enumerate(self.plan.loops)
            for index, pin in enumerate(loop.unknowns)
        }
        self.guessing = {target for loop in self.plan.loops for target in loop.guessing}
        self.places = {"": 0}

    def text(self, name: str, description: str, about: About) -> str:
        methods = [line for head, body in self._methods() for line in ("", *_nested(f"def {head}:", body))]
        imports = [f"from {module_of(kind)} import {kind.__name__} as {alias}" for kind, alias in self.kinds.items()]
        facts = [repr(description), f"about = {about!r}", f"places = {tuple(self.places)!r}"]
        most = max((len(loop.unknowns) for loop in self.plan.loops), default=1)
        unknowns = f"unknowns: list[Unknown] = field(default_factory=lambda: [Unknown() for _ in range({most})])"
        solver = _nested("@dataclass\nclass Solver(LoopSolver):", [unknowns])
        plant = _nested(f"@dataclass\nclass {name}(Plant):", [*facts, *self._fields(), *self._solvers(most), *methods])
        return "\n".join([HEAD, *imports, "", *solver, "", *plant, ""])

    def _part(self, name: str) -> str:
        return f"self.part_{self.face.owners[name]}"

    def _own(self, pin: Pin) -> str:
        return f"{self._part(pin.owner)}.{pin.variable}"

    def _shown(self, pin: Pin) -> str:
        return f"self.{self.fields[pin]}"

    def _place(self, text: str) -> int:
        return self.places.setdefault(f"{text}: ", len(self.places))

    def _kind(self, name: str) -> str:
        component = self.members[name].component
        assert component
        return self.kinds[component]

    def _number(self, pin: Pin) -> str:
        return self._own(pin) if self.face.variable(pin).kind is float else f"float({self._own(pin)})"

    def _follows(self, link: Link, target: Pin) -> str:
        return typed(_converted(self._number(link.source), link.convert), self.face.variable(target))

    def _medium(self, stop: Stop) -> str:
        names = zip(Filling._fields, stop.passage.filling, strict=True)
        given = {key: self._own(Pin(stop.owner, n)) for key, n in names if n in self.members[stop.owner].variables}
        return f"medium({', '.join(f'{key}={text}' for key, text in given.items())})" if "fluid" in given else "WATER"

    def _fields(self) -> Lines:
        face = self.face
        for pin, causality in face.causality.items():
            variable = face.variable(pin)
            arguments = f"{self._kind(pin.owner)}, {pin.variable!r}, {face.owners[pin.owner]!r}, {causality}"
            if pin in face.per_area:
                yield self._per_area_field(pin)
                about = f"{variable.description}; at {FOLLOW:g} it follows {face.name(pin)}{PER_AREA}"
                arguments += f", low={min(variable.low, FOLLOW)!r}, description={about!r}"
            if self._related(pin):
                arguments += ", below='', up_to=''"
            yield f"{self.fields[pin]}: {plain_kind(variable).__name__} = shown({arguments})"
        if self.plan.loops:
            about = "The number of a loop that did not converge in the step, counted from 1; 0 if all did"
            yield f"unsolved_loop: int = output('', {about!r})"
        for number, circuit in enumerate(face.pumped):
            efficiency, power = face.pump_names(circuit)
            declaration = "parameter(1.0, '', 'Hydraulic power of the pump over its electric power', 1e-3, 1.0)"
            yield f"efficiency_{number}: float = named({efficiency!r}, {declaration})"
            replaced = (
                f", in the place of {circuit.pump.driver}'s own figure" if circuit.pump and circuit.pump.driver else ""
            )
            about = f"Mean electric power of the pump, from the circuit's pressure drop{replaced}"
            yield f"power_{number}: float = named({power!r}, output('W', {about!r}))"
            yield f"pumped_{number}: Medium = WATER"
        for name, owner in face.owners.items():
            yield f"part_{owner}: {self._kind(name)} = field(default_factory={self._kind(name)})"
            if name in self.plan.revocable:
                yield f"before_{owner}: {self._kind(name)} = scratch({self._kind(name)}())"
        if self.weather:
            yield f"weather: {self.kinds[self.weather]} = field(default_factory={self.kinds[self.weather]})"

    def _per_area_field(self, pin: Pin) -> str:
        name, unit = self.face.name(pin), PER_AREA_UNITS[self.face.variable(pin).unit]
        about = f"{name} for each m2 of {' and '.join(self.face.owners[n] for n in self.face.per_area[pin].collectors)}"
        return f"per_{self.fields[pin]}: float = named({name + PER_AREA!r}, parameter(0.0, {unit!r}, {about!r}, 0.0))"

    def _related(self, pin: Pin) -> Pin | None:
        """The parameter that limits this one, if the two can be compared only once the area is known."""
        variable = self.face.variable(pin)
        other = Pin(pin.owner, variable.below or variable.up_to)
        return other if other.variable and (pin in self.face.per_area or other in self.face.per_area) else None

    def _solvers(self, most: int) -> Lines:
        solvers = []
        for loop in self.plan.loops:
            unknowns = [*map(_declared, loop.unknowns.values()), *["Unknown()"] * (most - len(loop.unknowns))]
            solvers.append(f"Solver([{', '.join(unknowns)}], {len(loop.unknowns)}, {loop.switches})")
        if solvers:
            yield f"solvers: list[Solver] = field(default_factory=lambda: [{', '.join(solvers)}], kw_only=True)"

    def _methods(self) -> Iterator[tuple[str, Iterable[str]]]:
        yield "initialize(self) -> None", self._initialize()
        yield "set_parameters(self) -> None", self._set_parameters()
        yield "check_parameters(self) -> None", self._check_parameters()
        yield "set_inputs(self) -> None", self._set_inputs()
        yield "hold(self, time: float, longest: float) -> float", self._hold()
        owners = [self.face.owners[name] for name in self.plan.revocable]
        yield "save(self) -> None", [f"copy_state(self.part_{owner}, self.before_{owner})" for owner in owners]
        yield f"attempt(self, {TRY}, may_cut: bool) -> float", self._attempt()
        if self.plan.loops:
            yield f"forecast(self, loop: int, {TRY}) -> None", self._forecast()
            yield f"go_round(self, loop: int, {TRY}) -> float", self._go_round()
        for number, loop in enumerate(self.plan.loops):
            yield (
                f"read_{number}(self) -> None",
                [f"{self.guesses[p]}.result = {self._number(p)}" for p in loop.unknowns],
            )
        for name, owner in self.face.owners.items():
            yield f"wire_{owner}(self) -> None", self._wire(name)
            yield f"start_{owner}(self) -> None", self._call(name, "self.time", "initialize()")
            yield f"step_{owner}(self, {TRY}) -> None", self._step(name)
        yield "record(self, weight: float) -> None", self._record()

    def _initialize(self) -> Lines:
        """As the master does it: each part on its start values, and then along the connections."""
        owners = self.face.owners
        yield "self.status = Status.OK"
        yield "self.set_parameters()"
        yield "self.check_parameters()"
        yield from _nested("if self.status >= FIRST_FAILURE:", ["return"])
        if self.weather:
            yield from ("self.weather.time = self.time", "self.weather.status = Status.OK", "self.weather.initialize()")
            yield f"self.note(self.weather.status, {self._place('weather')})"
        yield "self.set_inputs()"
        for target in self.plan.links:
            variable = self.face.variable(target)
            yield f"{self._own(target)} = {plain_kind(variable)(variable.start)!r}"
        yield from (f"self.start_{owners[name]}()" for name in self.plan.order)
        passing = []
        for stage in self.plan.stages:
            if isinstance(stage, LoopPlan):
                number = self.plan.loops.index(stage)
                passing += [f"self.read_{number}()", f"self.solvers[{number}].carry_over()"]
            for name in stage.members if isinstance(stage, LoopPlan) else [stage]:
                passing += [f"self.wire_{owners[name]}()", f"self.start_{owners[name]}()"]
        yield from _nested("for _ in range(2):", passing)
        yield "self.record(1.0)"

    def _set_parameters(self) -> Lines:
        face = self.face
        yield from (f"{self._own(pin)} = {self._shown(pin)}" for pin in face.of(Causality.PARAMETER))
        for name, member in self.members.items():
            for key in [key for key in member.variables if Pin(name, key) not in face.causality]:
                yield f"{self._own(Pin(name, key))} = {float(member.value(key))!r}"
        for pin, per_area in face.per_area.items():
            area = " + ".join(f"{self._part(name)}.aperture()" for name in per_area.collectors)
            follow = f"{self._own(pin)} = self.per_{self.fields[pin]} * ({area})"
            yield from _nested(f"if {self._shown(pin)} == {FOLLOW}:", [follow])
        for number, circuit in enumerate(face.pumped):
            assert circuit.pump
            yield f"self.pumped_{number} = {self._medium(circuit.pump.first)}"

    def _check_parameters(self) -> Lines:
        """What the limits of single variables cannot say."""
        face = self.face
        for pin in face.per_area:
            variable = face.variable(pin)
            place = self._place(f"{face.name(pin)}, as set or as the area makes it, must be {variable.limits(si=True)}")
            yield f"self.admit({self._own(pin)}, {variable.low!r}, {variable.high!r}, 0.0, 0.0, {place})"
        for pin in face.causality:
            if other := self._related(pin):
                sign, words = (">=", "below") if face.variable(pin).below else (">", "at most")
                place = self._place(f"{face.name(pin)} must be {words} {face.name(other)}")
                failure = f"self.note(Status.BAD_VALUE, {place})"
                yield from _nested(f"if {self._own(pin)} {sign} {self._own(other)}:", [failure])
        for up, down in [joint for circuit in face.scenario.circuits for joint in circuit.joints]:
            fluids = {fluid_in_words(self.members[stop.owner], stop.passage.filling) for stop in (up, down)}
            if len(fluids) == 1 and "" not in fluids:  # else the scenario has its own warning
                place = self._place(f"{face.owners[up.owner]} and {face.owners[down.owner]}")
                yield f"self.compare({self._medium(up)}, {self._medium(down)}, {place})"
        for pin, value, lacking in self.refused:
            condition = f"{self._own(pin)} != 0.0" if value is None else f"int({self._own(pin)}) == {int(value)}"
            text = face.name(pin) + (" above 0" if value is None else f" = {face.variable(pin).show(value)}")
            if lacking:
                condition += f" and {self._number(lacking)} == {float(face.variable(lacking).start)!r}"
                text += f" needs {face.name(lacking)}"
            yield from _nested(f"if {condition}:", [f"self.note(Status.NOT_WIRED, {self._place(text)})"])

    def _set_inputs(self) -> Lines:
        yield from (f"{self._own(pin)} = {self._shown(pin)}" for pin in self.face.of(Causality.INPUT))
        yield from (f"{self._own(pin)} = self.weather.{output}" for pin, output in self.series.items())
        yield from (f"{self._own(pin)} = {self._own(leader)}" for pin, leader in self.face.leaders.items())

    def _hold(self) -> Lines:
        if self.weather:
            yield "longest = self.weather.hold(time, longest)"
            yield f"self.note(self.weather.status, {self._place('weather')})"
        yield "self.set_inputs()"
        yield "return longest"

    def _steps(self, names: Iterable[str]) -> Lines:
        return (f"self.step_{self.face.owners[name]}(time, dt)" for name in names)

    def _attempt(self) -> Lines:
        for stage in self.plan.stages:
            if isinstance(stage, LoopPlan):
                yield f"share = self.solve({self.plan.loops.index(stage)}, time, dt, may_cut)"
                yield from _nested("if share < 1.0:", ["return share"])
            else:
                yield from self._steps([stage])
        yield "return 1.0"

    def _forecast(self) -> Lines:
        for number, loop in enumerate(self.plan.loops):
            yield from _nested(f"if loop == {number}:", [*self._steps(loop.forecasters), f"self.read_{number}()"])

    def _go_round(self) -> Lines:
        yield "share = 1.0"
        for number, loop in enumerate(self.plan.loops):
            shares = [f"share = min(share, {self._own(pin)})" for pin in loop.switch_times]
            yield from _nested(f"if loop == {number}:", [*self._steps(loop.members), f"self.read_{number}()", *shares])
        yield "return share"

    def _wire(self, name: str) -> Lines:
        """A try on a poor guess may give any value, so each is held within its limits. `record` judges the last."""
        for target, link in self.plan.links.items():
            if target.owner == name:
                variable = self.face.variable(target)
                source = f"{self.guesses[link.source]}.guess" if target in self.guessing else self._number(link.source)
                value, (low, high) = _converted(source, link.convert), _limits(variable)
                held = value if (low, high) == (-inf, inf) else f"clamp({value}, {low!r}, {high!r})"
                line = f"{self._own(target)} = {typed(held, variable)}"
                yield from _nested(f"if {value} != 0.0:", [line]) if variable.zero_is_unset else [line]

    def _call(self, name: str, time: str, method: str) -> Lines:
        yield f"self.enter({self._place(self.face.owners[name])})"
        yield f"{self._part(name)}.time = {time}"
        yield f"{self._part(name)}.status = Status.OK"
        yield f"{self._part(name)}.{method}"
        yield "self.enter(0)"

    def _step(self, name: str) -> Lines:
        owner = self.face.owners[name]
        if name in self.plan.revocable:
            yield f"copy_state(self.before_{owner}, self.part_{owner})"
        yield f"self.wire_{owner}()"
        yield from self._call(name, "time", "step(dt)")

    def _record(self) -> Lines:
        yield from _nested("if self.elapsed > 0.0:", self._admit())
        for name, owner in self.face.owners.items():
            yield f"self.note({self._part(name)}.status, {self._place(owner)})"
        if self.plan.loops:
            yield "self.unsolved_loop = gravest(self.unsolved_loop, 0, weight)"
        for number, loop in enumerate(self.plan.loops):
            place = self._place(", ".join(self.face.owners[name] for name in loop.members))
            unsolved = [f"self.note(Status.LOOP_UNSOLVED, {place})", f"self.unsolved_loop = {number + 1}"]
            yield from _nested(f"if not self.solvers[{number}].solved:", unsolved)
        outputs = dict.fromkeys(self.face.of(Causality.OUTPUT))
        flows = {T: flow for T, flow in carriers(self.members) if flow in outputs}
        for pin in sorted(outputs, key=lambda pin: pin in flows):  # a temperature needs the mean of its flow
            weight = "weight"
            if flow := flows.get(pin):
                weight = f"carried(weight, {self._present(flow)}, {self._shown(flow)})"
            joined = {
                Joining.MEAN: f"blend({self._shown(pin)}, {self._present(pin)}, {weight})",
                Joining.LAST: self._present(pin),
                Joining.GRAVEST: f"gravest({self._shown(pin)}, {self._present(pin)}, weight)",
            }
            yield f"{self._shown(pin)} = {joined[self._joining(pin, pin in flows)]}"
        for number, circuit in enumerate(self.face.pumped):
            yield from self._pump(number, circuit)

    def _joining(self, pin: Pin, is_carried: bool) -> Joining:
        """A host's step may span several rows of the weather, where the master's never does."""
        given = (pin in self.series or pin in self.face.leaders) and self.face.variable(pin).kind is float
        return Joining.MEAN if given or is_carried else joining(self.face.scenario, pin)

    def _present(self, pin: Pin) -> str:
        """A connected input shows its source, and not the guess or the limit that its part ran on."""
        return self._follows(self.face.scenario.links[pin], pin) if pin in self.plan.links else self._own(pin)

    def _admit(self) -> Lines:
        for target, link in self.plan.links.items():
            variable = self.face.variable(target)
            low, high = _limits(variable)
            if target in self.guessing or (low, high) == (-inf, inf):
                continue
            names = map(self.face.name, (target, link.source))
            place = self._place("{}, from {}, must be ".format(*names) + variable.limits(si=True))
            value = _converted(self._number(link.source), link.convert)
            limits = f"{low!r}, {high!r}, {variable.round_off!r}, {variable.margin!r}"
            lines = [f"code = self.admit({value}, {limits}, {place})", f"{self._part(target.owner)}.report(code)"]
            if variable.only_if:
                choice, users = variable.only_if
                used = " or ".join(f"{self._own(Pin(target.owner, choice))} == {int(user)}" for user in users)
                yield from _nested(f"if {used}:", lines)
            else:
                yield from lines

    def _pump(self, number: int, circuit: Circuit) -> Lines:
        """As `HeatFlows.pumping`, but for each part of a step, since the power is far from linear in the flow."""
        assert circuit.pump
        _, joints, first, _ = circuit.pump
        outlets = dict.fromkeys([first.outlet, *(down.outlet for _, down in joints)])
        after = {outlet: f"after_{number}_{index}" for index, outlet in enumerate(outlets)}

        def drop(stop: Stop) -> str:
            return self._own(Pin(stop.owner, stop.passage.pressure_drop)) if stop.passage.pressure_drop else "0.0"

        yield f"{' = '.join(after.values())} = 0.0"
        yield f"{after[first.outlet]} = {drop(first)}"
        for up, down in joints:
            yield f"{after[down.outlet]} = max({after[down.outlet]}, {after[up.outlet]} + {drop(down)})"
        flow = self._present(first.flow_out if first.passage.throttles else first.flow)
        density = f"self.pumped_{number}.density({self._present(Pin(first.owner, first.passage.inlet))})"
        last = joints[-1].downstream if joints else first
        power = f"{after[last.outlet]} * {flow} / {density} / self.efficiency_{number}"
        yield f"self.power_{number} = blend(self.power_{number}, {power}, weight)"
