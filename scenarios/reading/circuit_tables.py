"""A `[circuits.NAME]` table, turned into the connections and values of its components."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...components.declaring.passage import Filling
from ...components.declaring.port import T_ROOM
from ...components.declaring.variable import Causality, Meaning
from ...components.physics.fluids import Fluid
from .circuits import Circuit, Pump, Source, Stop
from .fluids import fill
from .members import Member
from .paths import Path, read_path
from .sections import Given, Section, match_name
from .settings import quantity, scalable_value_of, value_of
from .units import Conversion, is_by_volume
from .wiring import Link, Pin, Wiring, names_a_source

KEYS = ["path", "flow", "flow_factor", "inlet", "T_set", *Filling._fields, "drain_back", "pump_efficiency"]
FLOW_FACTOR = quantity("", 1e-3, 1e3)
EFFICIENCY = quantity("", 1e-3, 1.0)
TRUTH = quantity("", 0.0, 1.0, bool)


@dataclass(eq=False)
class CircuitTable:
    """`connect` adds its connections to those that `wiring` has read. `complete` tells the traced circuit the rest.

    A setting such as `tank.T_mains=12` that replaces what the circuit gives to a component acts on the whole circuit.
    """

    section: Section
    wiring: Wiring
    path: Path = field(init=False)
    driver: str = ""  # the component whose output is the flow
    replaces: bool = False  # whether the driver's own figure for its pumps' power is no longer needed
    wanted: Source | None = None

    def __post_init__(self) -> None:
        self.section.keep_to(KEYS)
        self.path = read_path(self.section, self.members)

    @property
    def name(self) -> str:
        return self.section.name.removeprefix("circuits.")

    @property
    def members(self) -> Mapping[str, Member]:
        return self.wiring.members

    @property
    def collects(self) -> bool:
        return any(self.members[stop.owner].aperture() for stop in self.path.stops)

    def connect(self) -> None:
        self.wiring.warnings += fill(self.section, self.path.stops, self.members)
        self._drive()
        for up, down in filter(None, [*self.path.joints, self.path.closing]):
            self._join(up, down)
        self._let_in()
        self._aim()
        self._drain()

    def complete(self, circuit: Circuit) -> None:
        circuit.name = self.name
        if self.wanted is not None and not self.path.closing:
            circuit.wanted = self.wanted
        if "pump_efficiency" in self.section.values:
            self._check_pump()
            efficiency = value_of(self.section, "pump_efficiency", EFFICIENCY)
            circuit.pump = Pump(efficiency, self.path.joints, self.path.stops[0], self.driver * self.replaces)

    def _given_at(self, pin: Pin) -> Given | None:
        """What the scenario says of a component's variable, outside this table."""
        if pin in self.wiring.keys:
            return Given(self.wiring.section, self.wiring.keys[pin])
        return self.members[pin.owner].section.given(pin.variable)

    def _given(self, key: str, pins: list[Pin]) -> Given | None:
        """The circuit's value for `key`, which may also stand at one of these variables."""
        found = list(filter(None, [self.section.given(key), *map(self._given_at, pins)]))
        plain = [given for given in found if not given.overrides]
        if len(plain) > 1:
            plain[1].section.refuse(plain[1].key, f"{plain[0]} gives this already; remove one")
        return next((given for given in found if given.overrides), found[0] if found else None)

    def _source(self, given: Given, target: Pin) -> Source:
        if names_a_source(given.section.values[given.key]):
            return self.wiring.link(given.section, given.key, target)
        return scalable_value_of(given.section, given.key, self.members[target.owner].variables[target.variable])

    def _feed(self, target: Pin, source: Source) -> None:
        values = self.members[target.owner].values
        values.pop(target.variable, None)
        self.wiring.links.pop(target, None)
        if isinstance(source, Link):
            self.wiring.links[target] = source
        else:
            values[target.variable] = source

    def _pass(self, link: Link, target: Pin) -> None:
        """Connect two variables, unless a setting has given the input something else."""
        if given := self._given_at(target):
            if not given.overrides:
                given.section.refuse(given.key, f"{self.section.name} gives {target} already; remove this line")
        else:
            self._feed(target, link)

    def _drive(self) -> None:
        """The pump feeds the first passage, or the one with a valve of its own, and each passage feeds the next."""
        path, trunk = self.path, self.path.trunk
        throttles = [stop for stop in path.stops if stop.passage.throttles]
        if throttles and (len(throttles) > 1 or throttles[0] not in trunk):
            problem = f"{throttles[-1]} has a valve of its own, so it must be the only one and carry the whole flow"
            self.section.refuse("path", f"{problem}; take its set point off, and use a SetPointController")
        first = throttles[0] if throttles else trunk[0]
        given = self._given("flow", [stop.flow for stop in trunk])
        if given is None:
            self.section.refuse("flow", 'missing; give a flow, a profile or an output such as "controller.m_dot"')
        flow = self._scaled(self._weighed(self._source(given, first.flow), first))
        self.members[first.owner].given_by[first.flow.variable] = given
        self._feed(first.flow, flow)

        # Hosts that couple in one pass hand values on a step late, so each flow travels with its temperature.
        feeds = {path.stops[0]: Link(first.flow_out) if throttles else flow}
        for up, down in path.joints:
            feeds[down] = Link(up.flow_out) if up.passage.flow_out else feeds[up]
        for stop, source in feeds.items():
            if stop not in trunk and isinstance(source, Link):
                self._pass(source, stop.flow)
            elif stop != first:
                self.members[stop.owner].given_by[stop.flow.variable] = given
                self._feed(stop.flow, source)
        if isinstance(flow, Link) and flow.source.owner in self.members:
            self.driver = flow.source.owner
            self._show_flow(flow)

    def _weighed(self, flow: Source, first: Stop) -> Source:
        """A profile by volume is read as water at 1 kg/L, which would be far off for an oil or a salt."""
        member, filling = self.members[first.owner], first.passage.filling
        if not (isinstance(flow, Link) and flow.source.owner == "profiles" and filling.fluid in member.variables):
            return flow
        unit = self.wiring.profiles[flow.source.variable].unit
        if member.value(filling.fluid) == Fluid.WATER or not unit or not is_by_volume(unit):
            return flow
        return flow._replace(convert=flow.convert.then(Conversion(member.medium(filling).density(T_ROOM) / 1000.0)))

    def _scaled(self, flow: Source) -> Source:
        if "flow_factor" not in self.section.values:
            return flow
        if not isinstance(flow, Link):
            self.section.refuse("flow_factor", "this scales a flow that an output or a profile gives; remove it")
        factor = value_of(self.section, "flow_factor", FLOW_FACTOR)
        return flow._replace(convert=flow.convert.then(Conversion(factor)))

    def _show_flow(self, flow: Link) -> None:
        """Tell the controller which flow its readings belong to: that out of a collector, where one has it all."""
        whole = [s for s in self.path.trunk if s.passage.flow_out and not self.members[s.owner].divides(s.passage)]
        measured = max(whole, key=lambda stop: bool(self.members[stop.owner].aperture()), default=None)
        driver = self.members[self.driver]
        for name in driver.meaning(Meaning.FLOW_READING):
            if name not in driver.values:
                reading = Link(measured.flow_out, flow.convert.inverse()) if measured else Link(flow.source)
                self.wiring.links.setdefault(Pin(self.driver, name), reading)

    def _join(self, up: Stop, down: Stop) -> None:
        if not down.passage.heat:
            self._pass(Link(up.outlet), down.inlet)
        elif down.inlet not in self.wiring.links:
            problem = f"{down} takes the circuit's heat, and not its temperature"
            self.section.refuse("path", f"{problem}, and {down.inlet} is left open; connect it under [connections]")

    def _let_in(self) -> None:
        if self.path.closing:
            if "inlet" in self.section.values:
                self.section.refuse("inlet", "this circuit is closed; remove `inlet`, or end the path elsewhere")
            return
        first = self.path.stops[0]
        given = self._given("inlet", [first.inlet])
        if given is None:
            self.section.refuse(
                "inlet", f"missing; give the temperature that enters {first}, or close the path with `-> {first}`"
            )
        self._feed(first.inlet, self._source(given, first.inlet))

    def _aim(self) -> None:
        """The set point goes to each passage that has one and was given none of its own."""
        aiming = [stop for stop in self.path.stops if stop.passage.set_point]
        holding = [stop for stop in aiming if stop.passage.holds]
        last = self._given_at(aiming[-1].set_point) if aiming else None
        own = self.section.given("T_set")
        given = last if last and (own is None or (last.overrides and not own.overrides)) else own
        if given is None:
            for stop in (holding if self.path.closing else aiming)[-1:]:
                start = self.members[stop.owner].variables[stop.set_point.variable]
                effect = f"{stop} tempers or heats a colder inlet" if self.path.closing else "its load is counted"
                self.wiring.warnings.append(
                    f"{self.section.name} has no T_set, so {effect} to {start.show(start.start)}; give it one"
                )
            return
        like = aiming[-1].set_point if aiming else Pin(self.path.stops[-1].owner, self.path.stops[-1].passage.inlet)
        self.wanted = self._source(given, like)
        for stop in aiming:
            if not self._given_at(stop.set_point):
                if isinstance(self.wanted, Link) and stop.set_point.variable not in self.members[stop.owner].of(
                    Causality.INPUT
                ):
                    given.section.refuse(given.key, f"{stop.set_point} is a parameter, so give this as a constant")
                self._feed(stop.set_point, self.wanted)
        if self.path.closing and all(self._given_at(stop.set_point) for stop in holding) and given is own:
            self.wiring.warnings.append(
                f"{given} has no effect, as nothing on this closed circuit tempers or heats to it"
            )

    def _drain(self) -> None:
        if "drain_back" not in self.section.values:
            return
        members = [self.members[stop.owner] for stop in self.path.stops]
        found = [(member, name) for member in members for name in member.meaning(Meaning.DRAIN_BACK)]
        drains = value_of(self.section, "drain_back", TRUTH)
        for member, name in found:
            if not match_name(name, member.section.values):
                member.values[name] = drains
        if drains and not found:
            self.wiring.warnings.append(f"{self.section.name}.drain_back has no effect, as nothing on its path drains")

    def _check_pump(self) -> None:
        if not any(stop.passage.pressure_drop for stop in self.path.stops):
            self.section.refuse("pump_efficiency", "nothing on this path has a pressure drop; add its pipes")
        for name in self.members[self.driver].meaning(Meaning.PUMP_POWER) if self.replaces else []:
            if name in self.members[self.driver].section.values:
                self.wiring.warnings.append(
                    f"{self.driver}.{name} has no effect, as {self.section.name}.pump_efficiency replaces it"
                )
