"""Solar heat: what a plant's collectors give their fluid, less what is lost before it reaches a store or a load.

That is found at the edge of the solar circuits, as the heat that leaves them less the heat of every other source. By
their energy balance it is the same, and it also holds for a part that does not tally its heat, such as a foreign FMU.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...components.declaring.passage import MAIN, Role
from ...components.declaring.variable import Tally
from ..reading.circuits import Circuit, Stop, downstream, same_pump, sides
from ..reading.members import Member
from ..reading.scenario import Scenario
from .balances import by_month
from .heat_flows import HeatFlows
from .spans import Series


@dataclass
class SolarHeat:
    """Each result is in kWh for each month. Only monthly sums are limited, so that the step's length plays no part."""

    scenario: Scenario
    flows: list[HeatFlows]
    months: int

    def total(self) -> np.ndarray:
        """The heat of collectors in a store, on the path of a load, in solar circuits, and of unknown sources."""
        members = self.scenario.members
        packaged = [name for name, member in members.items() if _has_own_source(member)]
        at_loads = [s for c in self.scenario.circuits if c.wanted is not None for s in c.stops if self._collects(s)]
        total = self._tally(Tally.SOLAR, packaged) + self._tally(Tally.COLLECTED, _owners(at_loads))
        total += self._net(self.circuits) - self._tracing(at_loads) - sum(self.unused.values())
        return total + self._presumed()

    @cached_property
    def circuits(self) -> list[Circuit]:
        """The solar circuits: those with a collector, and the closed ones behind them that only hand their heat on."""

        def hands_on(circuit: Circuit, other: Circuit) -> bool:
            has_source = other.strangers or self._tally(Tally.AUXILIARY, other.members).any()
            has_use = any(self._stores(stop) or self._serves(stop) for stop in other.stops)
            return not (has_source or has_use) or same_pump(circuit, other, self.scenario.links)

        return self._reached(hands_on)

    @cached_property
    def unused(self) -> dict[str, np.ndarray]:
        """For each open circuit with no set point, the solar heat that it takes up and gives to no store or load.

        Where a heater feeds it too, it is taken to carry off the sun's heat first.
        """
        found, left = {}, np.maximum(0.0, self._net(self.circuits))
        reached = self._reached(lambda *_: True)
        for stream in [circuit for circuit in self.scenario.circuits if circuit.is_stream]:
            entries = self._shared([stream], [circuit for circuit in reached if circuit is not stream])
            taken = self._net([stream] if stream in self.circuits else [])
            taken += sum(np.maximum(0.0, -self._given([stop])) for stop in entries)
            warmed = downstream(stream, [*entries, *filter(self._collects, stream.stops)])
            users = [stop for stop in warmed if stop in self._edge([stream]) or self._serves(stop)]
            used = sum(np.maximum(0.0, self._given([stop])) for stop in users)
            found[stream.name] = np.clip(taken - used, 0.0, left)
            left = left - found[stream.name]
        return found

    def _reached(self, leads: Callable[[Circuit, Circuit], bool]) -> list[Circuit]:
        """The circuits with a collector, and the closed ones to which an exchanger `leads` from any of those found."""
        others = [circuit for circuit in self.scenario.circuits if circuit.wanted is None]
        found = [circuit for circuit in others if any(map(self._collects, circuit.stops))]
        for circuit in found:  # which grows
            behind = [c for c in others if c not in found and not c.is_stream and self._shared([c], [circuit])]
            found += [other for other in behind if leads(circuit, other)]
        return found

    def _net(self, circuits: list[Circuit]) -> np.ndarray:
        """The heat that leaves these circuits, less what enters from anything but their collectors."""
        edge = self._edge(circuits)
        inner = [stop for circuit in circuits for stop in circuit.stops if stop not in edge]

        def leaving(flows: HeatFlows) -> Series:
            served = sum(flows.own_loads[name].delivered for name in _owners(inner) if name in flows.own_loads)
            return served + sum(flows.circuit_gain(circuit) for circuit in circuits if circuit.is_stream)

        bought = self._tally(Tally.AUXILIARY, _owners(inner)) + self._tracing(inner)
        return self._given(edge) + by_month(self.flows, leaving, self.months) - bought

    def _presumed(self) -> np.ndarray:
        """What stores get from a foreign FMU, or from any unknown source if the plant has no collector of ours."""
        total = np.zeros(self.months)
        has_collector = any(map(_is_collector, self.scenario.members.values()))
        for side in sides([c for c in self.scenario.circuits if c.wanted is None], self.scenario.members):
            unknown = not has_collector or any(circuit.strangers for circuit in side)
            if unknown and not any(circuit in self.circuits for circuit in side):
                stops = [stop for circuit in side for stop in circuit.stops]
                bought = self._tally(Tally.AUXILIARY, _owners(stop for stop in stops if not self._stores(stop)))
                total += np.maximum(0.0, self._given(list(filter(self._stores, stops))) - bought)
        return total

    def _edge(self, circuits: list[Circuit]) -> list[Stop]:
        """The passages where these circuits meet a store, or an exchanger to any other circuit."""
        shared = self._shared(circuits, [other for other in self.scenario.circuits if other not in circuits])
        return [stop for circuit in circuits for stop in circuit.stops if self._stores(stop) or stop in shared]

    def _shared(self, circuits: list[Circuit], others: list[Circuit]) -> list[Stop]:
        """The passages of `circuits` in exchangers that one of the `others` also passes."""
        names = {name for other in others for name in other.members}
        return [stop for c in circuits for stop in c.stops if stop.owner in names and not self._stores(stop)]

    def _given(self, stops: list[Stop]) -> np.ndarray:
        """The heat that the fluid gives off in these passages. A store's tally says it for its main passage."""

        def given(flows: HeatFlows, stop: Stop) -> Series:
            member = self.scenario.members[stop.owner]
            tallied = stop.name == MAIN and member.tallied(Tally.SOLAR) and not _has_own_source(member)
            return flows.tally(Tally.SOLAR, [stop.owner]) if tallied else -flows.gain(stop)

        return by_month(self.flows, lambda flows: sum(given(flows, stop) for stop in stops), self.months)

    def _tracing(self, stops: list[Stop]) -> np.ndarray:
        """Heat tracing while the fluid flows. At rest it only makes up for the component's own loss."""

        def carried(flows: HeatFlows, name: str) -> Series:
            flow = sum(flows.flow(stop) for stop in stops if stop.owner == name)
            return flows.tally(Tally.FREEZE_PROTECTION, [name]) * (flow > 0.0)

        traced = [name for name in _owners(stops) if self.scenario.members[name].tallied(Tally.FREEZE_PROTECTION)]
        return by_month(self.flows, lambda flows: sum(carried(flows, name) for name in traced), self.months)

    def _tally(self, tally: Tally, names: list[str]) -> np.ndarray:
        return by_month(self.flows, lambda flows: flows.tally(tally, names), self.months)

    def _stores(self, stop: Stop) -> bool:
        return self.scenario.members[stop.owner].role is Role.STORE

    def _serves(self, stop: Stop) -> bool:
        return any(stop.owner in flows.own_loads for flows in self.flows)

    def _collects(self, stop: Stop) -> bool:
        return _is_collector(self.scenario.members[stop.owner]) and not self._stores(stop)


def _is_collector(member: Member) -> bool:
    return bool(member.aperture() or member.tallied(Tally.COLLECTED))


def _has_own_source(member: Member) -> bool:
    """Whether its tally of solar heat comes from no circuit, as in a water heater with its collector inside."""
    return bool(member.aperture()) or MAIN not in member.passages


def _owners(stops: Iterable[Stop]) -> list[str]:
    return sorted({stop.owner for stop in stops})
