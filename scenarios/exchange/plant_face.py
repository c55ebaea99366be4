"""The variables that a scenario shows as one FMU: their names, and which of them the host sets."""

from collections.abc import Collection
from typing import Any

from ...components.declaring.variable import Causality, Variable
from ..reading.circuits import Circuit, groups, source_of
from ..reading.members import ORIENTATION
from ..reading.scenario import Scenario
from ..reading.wiring import Pin, own_surface
from .signals_fmu import field_names

PER_AREA = "_per_m2"
OWN_NAMES = ("status", "max_step", "circuits")  # of the plant, so no component may have them there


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
            values |= {self.name(pin): 0.0, self.name(pin) + PER_AREA: per_area.value}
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
        """A tap has no output that hands its flow on. So that the host gives that flow once, the next input follows."""
        members, links = self.scenario.members, self.scenario.links
        before = {
            down.flow: up.flow
            for circuit in self.scenario.circuits
            for up, down in circuit.joints
            if not up.passage.flow_out
            and source_of(up.flow, members, links) == source_of(down.flow, members, links)
            and not (down.flow in links and links[down.flow].source.owner in members)
            and down.flow not in self.scenario.exposed
        }
        leaders: dict[Pin, Pin] = {}
        for chain in groups(dict.fromkeys([*before, *before.values()]), before.items()):
            first = next((pin for pin in chain if pin not in before), chain[0])  # a ring has no beginning
            leaders |= {pin: first for pin in chain if pin in before and pin != first}
        return leaders
