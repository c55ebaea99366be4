"""The heat that a plant's collectors hand over to its stores and loads."""

from collections.abc import Iterable

from ...components.declaring.passage import MAIN, Role
from ...components.declaring.variable import Tally
from ..reading.circuits import Circuit, sides
from .heat_flows import HeatFlows
from .spans import Series

BOUGHT = (Tally.AUXILIARY, Tally.FREEZE_PROTECTION)


def solar_heat(flows: HeatFlows) -> Series:
    """In W. It is counted where it leaves the solar circuits, so their pipes' losses are taken off, and no others.

    The solar circuits are those with a collector, and those that only carry its heat on from an exchanger.
    """
    members, circuits = flows.scenario.members, flows.scenario.circuits
    consumers = [circuit for circuit in circuits if _consumes(flows, circuit)]
    with_store = [name for name, member in members.items() if member.aperture() or MAIN not in member.passages]
    at_a_tap = [name for circuit in consumers for name in _parts(flows, [circuit]) if members[name].aperture()]
    total = flows.tally(Tally.SOLAR, with_store) + flows.tally(Tally.COLLECTED, at_a_tap)
    total -= flows.tally(Tally.FREEZE_PROTECTION, at_a_tap)

    for side in sides([circuit for circuit in circuits if circuit not in consumers], members):
        parts = _parts(flows, side)
        stores = [stop for circuit in side for stop in circuit.stops if stop.owner not in parts]
        coils = flows.tally(Tally.SOLAR, [s.owner for s in stores if s.name == MAIN and s.owner not in with_store])
        taps = [stop for stop in stores if stop.name != MAIN]
        exchangers = [stop for circuit in consumers for stop in circuit.stops if stop.owner in parts]
        loads = [flows.own_loads[name] for name in parts if name in flows.own_loads]
        if any(members[name].aperture() for name in parts) and (stores or exchangers or loads):
            total += coils - sum(map(flows.gain, taps)) + sum(map(flows.gain, exchangers))
            total += sum(load.delivered for load in loads) - sum(flows.tally(tally, parts) for tally in BOUGHT)
        elif any(circuit.strangers for circuit in side) or not (taps or any(m.aperture() for m in members.values())):
            total += coils  # the source is foreign or given, and may well be the sun
    return total


def _parts(flows: HeatFlows, circuits: Iterable[Circuit]) -> list[str]:
    """The components on these circuits, but for the stores."""
    names = {name for circuit in circuits for name in circuit.members}
    return sorted(name for name in names if flows.scenario.members[name].role is not Role.STORE)


def _consumes(flows: HeatFlows, circuit: Circuit) -> bool:
    """Whether it is a tap, or has a load or a heater and no source that may be the sun."""
    parts = [flows.scenario.members[name] for name in _parts(flows, [circuit])]
    busy = any(part.tallied(Tally.AUXILIARY) or part.name in flows.own_loads for part in parts)
    return circuit.wanted is not None or (busy and not circuit.strangers and not any(p.aperture() for p in parts))
