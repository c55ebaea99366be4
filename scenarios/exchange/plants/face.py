"""The variables that a scenario shows as one FMU: their names, and which of them the host sets."""

from collections.abc import Collection, Iterable
from itertools import combinations
from typing import Any

from ....components.declaring.variable import Causality, Variable
from ...reading.circuits import Circuit, groups, source_of
from ...reading.members import ORIENTATION
from ...reading.scenario import Scenario
from ...reading.wiring import Pin, own_surface
from ..signals_fmu import field_names

PER_AREA = "_per_m2"
FOLLOW = -1.0  # the value of a parameter that is to follow the area, since 0 may have a meaning of its own
OWN_NAMES = ("status", "max_step", "unsolved_loop", "circuits")  # of the plant, so no component may have them there


class Face:
    """`inside` are the inputs whose series the FMU holds, or None if it holds no weather.

    An input that the plant supplies itself shows as an output, and one that is constant as a parameter.
    """

    def __init__(self, scenario: Scenario, inside: Collection[Pin] | None) -> None:
        self.scenario, self.inside = scenario, inside
        self.owners = field_names(scenario.members, OWN_NAMES)
        self.leaders = self._leaders()
        pins = [Pin(name, key) for name, member in scenario.members.items() for key in member.variables]
        self.causality = {pin: causality for pin in pins if (causality := self._causality(pin))}
        self.per_area = {
            pin: per_area
            for pin in self.of(Causality.PARAMETER)
            if (per_area := scenario.members[pin.owner].per_area.get(pin.variable))
        }
        self.pumped = [circuit for circuit in scenario.circuits if circuit.pump]
        self.circuits = field_names(circuit.name for circuit in self.pumped)

    def variable(self, pin: Pin) -> Variable:
        return self.scenario.members[pin.owner].variables[pin.variable]

    def of(self, causality: Causality) -> list[Pin]:
        return [pin for pin, own in self.causality.items() if own is causality]

    def name(self, pin: Pin) -> str:
        return f"{self.owners[pin.owner]}.{pin.variable}"

    def related(self, pin: Pin) -> Pin | None:
        """The parameter that limits this one, if the two can be compared only once the area is known."""
        variable = self.variable(pin)
        other = Pin(pin.owner, variable.below or variable.up_to)
        return other if other.variable and (pin in self.per_area or other in self.per_area) else None

    def pump_names(self, circuit: Circuit) -> tuple[str, str]:
        """Those of its efficiency and of its power."""
        prefix = f"circuits.{self.circuits[circuit.name]}"
        return f"{prefix}.pump_efficiency", f"{prefix}.P_pump"

    def values(self) -> dict[str, Any]:
        """The scenario's, by their names here."""
        values = {
            self.name(pin): self.scenario.members[pin.owner].values[pin.variable]
            for pin, causality in self.causality.items()
            if causality is not Causality.OUTPUT and pin.variable in self.scenario.members[pin.owner].values
        }
        for pin, per_area in self.per_area.items():
            values |= {self.name(pin): FOLLOW, self.name(pin) + PER_AREA: per_area.value}
        return values | {self.pump_names(c)[0]: c.pump.efficiency for c in self.pumped if c.pump}

    def _causality(self, pin: Pin) -> Causality | None:
        scenario, declared = self.scenario, self.variable(pin).causality
        if declared is Causality.PARAMETER:
            return None if self._shapes_the_sun(pin) else declared
        if declared is Causality.OUTPUT or pin in scenario.exposed:
            return declared
        link = scenario.links.get(pin)
        if pin in self.leaders or (link and link.source.owner in scenario.members) or pin in (self.inside or ()):
            return Causality.OUTPUT
        return Causality.INPUT if link and self.inside is None else Causality.PARAMETER

    def _shapes_the_sun(self, pin: Pin) -> bool:
        """The sunlight inside was worked out for one tilt, so another could only give a wrong result."""
        links, member = self.scenario.links, self.scenario.members[pin.owner]
        lit = any(links[other].source.owner == own_surface(pin.owner) for other in self.inside or ())
        return lit and pin.variable.rpartition(".")[2] in ORIENTATION[member.mount]

    def _leaders(self) -> dict[Pin, Pin]:
        """The inputs that follow another, so that the host gives a circuit's flow or set point once.

        An input that [fmu] names leads all that had its value. Else only taps follow, since they hand no flow on.
        """
        scenario = self.scenario
        joints = [joint for circuit in scenario.circuits for joint in circuit.joints]
        taps = self._alike((up.flow, down.flow) for up, down in joints if not up.passage.flow_out)
        leaders: dict[Pin, Pin] = {}
        for group in taps:
            fed = {down.flow for up, down in joints if up.flow in group}
            leaders |= dict.fromkeys(group, next((pin for pin in group if pin not in fed), group[0]))
        pairs = [(up.flow, down.flow) for up, down in joints]
        for circuit in scenario.circuits:
            aims = [stop.set_point for stop in circuit.stops if stop.passage.set_point]
            shared = [pin for pin in aims if not scenario.members[pin.owner].section.given(pin.variable)]
            pairs += combinations([pin for pin in shared if self.variable(pin).causality is Causality.INPUT], 2)
        for group in self._alike(pairs):
            if named := [pin for pin in group if pin in scenario.exposed]:
                leaders |= dict.fromkeys(group, named[0])
        return {pin: leader for pin, leader in leaders.items() if pin != leader and pin not in scenario.exposed}

    def _alike(self, pairs: Iterable[tuple[Pin, Pin]]) -> list[list[Pin]]:
        """The groups that those pairs join whose two inputs have one source outside the plant."""
        members, links = self.scenario.members, self.scenario.links
        joined = [
            (a, b)
            for a, b in pairs
            if source_of(a, members, links) == source_of(b, members, links)
            and not (a in links and links[a].source.owner in members)
        ]
        return groups(dict.fromkeys(pin for pair in joined for pin in pair), joined)
