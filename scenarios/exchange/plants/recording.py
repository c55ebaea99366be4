"""How a generated plant makes its outputs and its status from what its parts did."""

from math import inf

from ....components.declaring.variable import Causality
from ...master.record import Joining, carriers, joining
from ...reading.circuits import Circuit, Stop
from ...reading.wiring import Pin
from ..signals_fmu import typed
from .code import Code, Lines, converted, limits_of, nested


def record(code: Code) -> Lines:
    yield from nested("if self.elapsed > 0.0:", _admit(code))
    for name, owner in code.face.owners.items():
        yield f"self.note({code.part(name)}.status, {code.place(owner)})"
    if code.plan.loops:
        yield "self.unsolved_loop = gravest(self.unsolved_loop, 0, weight)"
    for number, loop in enumerate(code.plan.loops):
        place = code.place(", ".join(code.face.owners[name] for name in loop.members))
        unsolved = [f"self.note(Status.LOOP_UNSOLVED, {place})", f"self.unsolved_loop = {number + 1}"]
        yield from nested(f"if not self.solvers[{number}].solved:", unsolved)
    outputs = dict.fromkeys(code.face.of(Causality.OUTPUT))
    flows = {T: flow for T, flow in carriers(code.members) if flow in outputs}
    for pin in sorted(outputs, key=lambda pin: pin in flows):  # a temperature needs the mean of its flow
        weight = "weight"
        if flow := flows.get(pin):
            weight = f"carried(weight, {_present(code, flow)}, {code.shown(flow)})"
        joined = {
            Joining.MEAN: f"blend({code.shown(pin)}, {_present(code, pin)}, {weight})",
            Joining.LAST: _present(code, pin),
            Joining.GRAVEST: f"gravest({code.shown(pin)}, {_present(code, pin)}, weight)",
        }
        yield f"{code.shown(pin)} = {joined[_joining(code, pin, pin in flows)]}"
    for number, circuit in enumerate(code.face.pumped):
        yield from _pump(code, number, circuit)


def _joining(code: Code, pin: Pin, is_carried: bool) -> Joining:
    """A host's step may span several rows of the weather, where the master's never does."""
    given = (pin in code.series or pin in code.face.leaders) and code.face.variable(pin).kind is float
    return Joining.MEAN if given or is_carried else joining(code.face.scenario, pin)


def _present(code: Code, pin: Pin) -> str:
    """A connected input shows its source, and not the guess or the limit that its part ran on."""
    if pin not in code.plan.links:
        return code.own(pin)
    link = code.face.scenario.links[pin]
    return typed(converted(code.number(link.source), link.convert), code.face.variable(pin))


def _admit(code: Code) -> Lines:
    for target, link in code.plan.links.items():
        variable = code.face.variable(target)
        low, high = limits_of(variable)
        if target in code.guessing or (low, high) == (-inf, inf):
            continue
        names = map(code.face.name, (target, link.source))
        place = code.place("{}, from {}, must be ".format(*names) + variable.limits(si=True))
        value = converted(code.number(link.source), link.convert)
        limits = f"{low!r}, {high!r}, {variable.round_off!r}, {variable.margin!r}"
        lines = [f"code = self.admit({value}, {limits}, {place})", f"{code.part(target.owner)}.report(code)"]
        if variable.only_if:
            choice, users = variable.only_if
            used = " or ".join(f"{code.own(Pin(target.owner, choice))} == {int(user)}" for user in users)
            yield from nested(f"if {used}:", lines)
        else:
            yield from lines


def _pump(code: Code, number: int, circuit: Circuit) -> Lines:
    """As `HeatFlows.pumping`, but for each part of a step, since the power is far from linear in the flow."""
    assert circuit.pump
    _, joints, first, _ = circuit.pump
    outlets = dict.fromkeys([first.outlet, *(down.outlet for _, down in joints)])
    after = {outlet: f"after_{number}_{index}" for index, outlet in enumerate(outlets)}

    def drop(stop: Stop) -> str:
        return code.own(Pin(stop.owner, stop.passage.pressure_drop)) if stop.passage.pressure_drop else "0.0"

    yield f"{' = '.join(after.values())} = 0.0"
    yield f"{after[first.outlet]} = {drop(first)}"
    for up, down in joints:
        yield f"{after[down.outlet]} = max({after[down.outlet]}, {after[up.outlet]} + {drop(down)})"
    flow = _present(code, first.flow_out if first.passage.throttles else first.flow)
    density = f"self.pumped_{number}.density({_present(code, Pin(first.owner, first.passage.inlet))})"
    last = joints[-1].downstream if joints else first
    power = f"{after[last.outlet]} * {flow} / {density} / self.efficiency_{number}"
    yield f"self.power_{number} = blend(self.power_{number}, {power}, weight)"
