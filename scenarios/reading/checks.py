"""What is wrong or doubtful in a connected plant, found before anything runs."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...components.declaring.declaration import is_built_in
from ...components.declaring.passage import MAIN, Role
from ...components.declaring.variable import Causality, Meaning
from ...fmu_src.errors import InputError
from .circuits import Circuit, Stop, last_stop, stops_of
from .fluids import fluid_in_words
from .members import AT_END, Member
from .sections import Section
from .settings import bare_numbers
from .units import is_by_volume
from .wiring import Pin, Wiring


@dataclass
class Checks:
    wiring: Wiring
    circuits: list[Circuit]
    declared: list[Stop]  # the passages that the tables under [circuits] name

    def warnings(self) -> Iterator[str]:
        """Raises InputError for what cannot run."""
        for member in self.wiring.members.values():
            wired = [pin.variable for pin in self.wiring.links if pin.owner == member.name]
            exposed = [pin.variable for pin in self.wiring.exposed if pin.owner == member.name]
            idle = member.idle(wired)
            yield from self._open_inputs(member, {*wired, *member.values, *idle})
            idle = member.idle([*wired, *exposed]) if exposed else idle
            given = [*member.section.values, *(pin.variable for pin in self.wiring.keys if pin.owner == member.name)]
            given += exposed
            yield from (idle[name] for name in dict.fromkeys(given) if name in idle)
            yield from bare_numbers(member.section, member.variables) if member.file else []
            yield from self._model_exchange(member)
            yield from self._flow_reading(member)
            yield from self._sensors(member)
        for circuit in self.circuits:
            yield from self._same_fluid(circuit)
            yield from self._flows_used_twice(circuit)
            yield from self._misfed(circuit)
            yield from self._chained(circuit)
            yield from self._litres(circuit)
            yield from self._open_outlets(circuit)
            yield from self._glycol_at_the_tap(circuit)
            yield from self._coupled_by_heat(circuit)

    def _refuse(self, problem: str) -> None:
        raise InputError(f"{self.wiring.section.origin}: {problem}")

    def _open_inputs(self, member: Member, settled: set[str]) -> Iterator[str]:
        clocks = member.file.input_clocks if member.file else []
        left = [name for name in member.of(Causality.INPUT) if name not in settled and name not in clocks]
        if clocks:
            yield f"{member.name}: the master never ticks these clocks: {', '.join(clocks)}"
        if member.component is None and left:
            yield f"{member.name}: these inputs keep their start values: {', '.join(left)}"
        for name in dict.fromkeys(self._required(member)) if member.component else []:
            if name in left and Pin(member.name, name) in self.wiring.exposed:
                start = member.variables[name].show(member.value(name))
                yield f"{member.name}.{name} has no source but the host of the plant's FMU, and without one is {start}"
            elif name in left:
                self._refuse(
                    f"{member.name}.{name} is left open; connect it under [connections] or in a circuit, "
                    f"or give it a value under [components.{member.name}]"
                )

    def _required(self, member: Member) -> Iterator[str]:
        """A store that is in a circuit may leave its other passages unused."""
        assert member.component
        stops = stops_of(member) or [Stop(member.name, *item) for item in member.port().items()]
        spare = member.role is Role.STORE and any(stop in self.declared for stop in stops)
        for stop in stops:
            wired = stop.flow in self.wiring.links or stop.flow.variable in member.values
            if (stop.name == MAIN or member.variables[stop.flow.variable].required) and (wired or not spare):
                yield stop.flow.variable
                yield from [stop.inlet.variable] if member.values.get(stop.flow.variable) != 0.0 else []
        # A class that extends ours may do without what ours needs.
        own = member.variables if is_built_in(member.component) else member.component.__annotations__
        flows = [stop.flow.variable for stop in stops]
        yield from (name for name, v in member.variables.items() if v.required and name in own and name not in flows)

    def _model_exchange(self, member: Member) -> Iterator[str]:
        if not (member.file and member.file.model_exchange):
            return
        if member.role is Role.CONTROLLER:
            yield (
                f"{member.name} is a Model Exchange controller, which expects readings that follow its flow at once. "
                "Here they are held over each step, so the pump's hours and the yield may be wrong; use type = "
                f'"{member.kind}", or a step of a minute or less'
            )
        for target, (source, *_) in self.wiring.links.items():
            wanted = self.wiring.members[target.owner].variables[target.variable].meaning is Meaning.STORE_TEMPERATURE
            if wanted and source.owner == member.name and source.variable not in member.at_end:
                yield (
                    f"{source} is a mean over the step, and {target} wants the value at its end; write "
                    f'{AT_END} = ["{source.variable}"] under [components.{source.owner}]'
                )

    def _flow_reading(self, member: Member) -> Iterator[str]:
        """A controller that is shown a branch's flow takes it for the pump's."""
        members, links = self.wiring.members, self.wiring.links
        for name in member.meaning(Meaning.FLOW_READING):
            link = links.get(Pin(member.name, name))
            for stop in stops_of(members[link.source.owner]) if link and link.source.owner in members else []:
                feeder = links.get(stop.flow)
                stops = stops_of(members[feeder.source.owner]) if feeder and feeder.source.owner in members else []
                if link and link.source == stop.flow_out and any(members[s.owner].divides(s.passage) for s in stops):
                    yield (
                        f"{member.name}.{name} reads {link.source}, which is only a branch of the pump's flow; "
                        "remove that line, and the circuit gives it the whole"
                    )

    def _sensors(self, member: Member) -> Iterator[str]:
        """An outlet with no flow shows its inlet, so a pump that waits for it to warm never starts."""
        outlets = {stop.outlet for circuit in self.circuits for stop in circuit.stops}
        for name in member.meaning(Meaning.COLLECTOR_TEMPERATURE):
            if (link := self.wiring.links.get(Pin(member.name, name))) and link.source in outlets:
                members = self.wiring.members.values()
                sensors = [
                    f"{m.name}.{key}"
                    for m in members
                    if m.aperture()
                    for key in m.meaning(Meaning.COLLECTOR_TEMPERATURE)
                ]
                yield (
                    f"{member.name}.{name} reads {link.source}, which does not warm while the pump is at rest, so the "
                    f"pump may never start; connect {' or '.join(sensors) or 'the sensor of a collector'}"
                )

    def _same_fluid(self, circuit: Circuit) -> Iterator[str]:
        """Taps that are wired by hand may differ, as they could in the first release."""
        members = self.wiring.members
        for up, down in circuit.joints:
            first, second = (fluid_in_words(members[stop.owner], stop.passage.filling) for stop in (up, down))
            if first and second and first != second and not down.passage.heat:
                problem = (
                    f"{up.owner}.{up.passage.filling.fluid} is {first}, and it flows into {down}, whose fluid is "
                    f"{second}; give every component of one circuit the same fluid"
                )
                if down in self.declared or not (up.passage.set_point or down.passage.set_point):
                    self._refuse(problem)
                yield problem

    def _flows_used_twice(self, circuit: Circuit) -> Iterator[str]:
        """Branches whose flows the scenario sets one by one may share an outlet, and the run checks their sum."""
        links = self.wiring.links
        users: dict[tuple[Pin, Pin], dict[Pin, Stop]] = {}
        for up, down in circuit.joints:
            if down.flow in links:
                users.setdefault((up.outlet, links[down.flow].source), {}).setdefault(down.inlet, down)
        for (outlet, flow), stops in users.items():
            if len(stops) > 1:
                problem = (
                    f"the flow {flow} from {outlet} is used twice, by {' and '.join(map(str, stops.values()))}, so its "
                    "heat counts twice; put them in series, or divide the flow with a Splitter"
                )
                if any(stop in self.declared for stop in stops.values()):
                    self._refuse(problem)
                yield problem

    def _misfed(self, circuit: Circuit) -> Iterator[str]:
        for stop in circuit.misfed:
            source = self.wiring.links[stop.inlet].source
            outlets = dict.fromkeys(str(other.outlet) for other in stops_of(self.wiring.members[source.owner]))
            yield (
                f"{stop.inlet} reads {source}, by which no fluid leaves {source.owner}, so the heat in that flow comes "
                f"from nowhere; connect {' or '.join(outlets)}, and give that passage the same flow"
            )

    def _table_of(self, stop: Stop) -> Section | None:
        """The table under [circuits] that gives a passage its flow."""
        given = self.wiring.members[stop.owner].given_by.get(stop.flow.variable)
        return given.section if given and "path" in given.section.values else None

    def _chained(self, circuit: Circuit) -> Iterator[str]:
        """A circuit whose inlet is another's outlet continues it, and the two have one load at their far end."""
        stop = last_stop(circuit, lambda stop: self._table_of(stop) is not None)
        if circuit.wanted is None or not stop or not (last := self._table_of(stop)):
            return
        wanted = last.values.get("T_set")
        tables = {table.name: table for table in map(self._table_of, circuit.stops) if table and table is not last}
        for name, table in tables.items():
            if wanted is None or table.values.get("T_set", wanted) != wanted:
                yield (
                    f"{last.name} continues {name}, so they have one load, counted after {circuit.outlets[0]}. "
                    f"If that is meant, give both the same T_set. If {last.name} takes water that has been used, give "
                    "its inlet as a constant or a profile"
                )

    def _litres(self, circuit: Circuit) -> Iterator[str]:
        for stop in [stop for stop in circuit.stops if stop.flow in self.wiring.keys and stop not in self.declared]:
            source = self.wiring.links[stop.flow].source
            fluid = fluid_in_words(self.wiring.members[stop.owner], stop.passage.filling)
            unit = self.wiring.profiles[source.variable].unit if source.owner == "profiles" else None
            if unit and fluid not in ("", "water") and is_by_volume(unit):
                yield (
                    f"{stop.flow} takes a litre of {source} as a kilogram, though its fluid is {fluid}; give the "
                    "profile by mass, or make it the `flow` of a circuit"
                )

    def _glycol_at_the_tap(self, circuit: Circuit) -> Iterator[str]:
        """A store without an exchanger holds the fluid of its solar circuit."""
        for stop in circuit.stops if circuit.wanted is not None else []:
            member, filling = self.wiring.members[stop.owner], stop.passage.filling
            shared = any(way != stop.passage and way.filling == filling for way in member.passages.values())
            if member.role is Role.STORE and shared and "glycol" in (fluid := fluid_in_words(member, filling)):
                yield (
                    f"{stop} delivers {fluid}, as {stop.owner} holds the fluid of its other circuit, so the load is "
                    f"not that of water; lead that circuit through a coil or an `exchanger`"
                )

    def _open_outlets(self, circuit: Circuit) -> Iterator[str]:
        if not circuit.inlets and not circuit.strangers:
            for outlet in dict.fromkeys(stop.outlet for stop in circuit.outlets):
                yield (
                    f"the outlet {outlet} is left open, so the heat that leaves by it goes nowhere; "
                    "lead it back, through a Mixer if it joins another flow"
                )

    def _coupled_by_heat(self, circuit: Circuit) -> Iterator[str]:
        """Such a passage takes one component's heat, and so that of no other in its circuit."""
        for up, down in circuit.joints:
            others = [name for name in [*circuit.members, *circuit.strangers] if name not in (up.owner, down.owner)]
            if down.passage.heat and others:
                yield (
                    f"{down} takes the heat of {up} alone, so what {others[0]} adds or takes in that loop may not "
                    "reach it; check the balance error, or couple by temperature"
                )
