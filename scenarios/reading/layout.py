"""From a scenario's circuits and connections to its whole layout, sized and checked."""

from .checks import Checks
from .circuit_tables import CircuitTable
from .circuits import Circuit, Stop, last_stop, trace
from .sections import Section
from .sizing import size
from .wiring import Link, Wiring


def connect(wiring: Wiring, sections: list[Section]) -> tuple[list[Circuit], list[str]]:
    """Fill in the links and warnings of `wiring`. Returns the circuits, and notes on the values that were derived."""
    wiring.read_connections()
    tables = [CircuitTable(section, wiring) for section in sorted(sections, key=lambda section: section.name)]
    declared = _passages_of(tables)
    # A controller that drives two circuits is shown the flow of the one with the collectors.
    for table in sorted(tables, key=lambda t: not any(wiring.members[stop.owner].aperture() for stop in t.path.stops)):
        table.connect()
    for member in wiring.members.values():
        wiring.add_weather(member)

    circuits = trace(wiring.members, wiring.links)
    for table in tables:
        for circuit in _traced(table, circuits):
            table.complete(circuit)
    for circuit in circuits:
        _share_set_point(circuit, wiring)
    notes = size(wiring.members, wiring.links, circuits, tables)
    wiring.warnings += Checks(wiring, circuits, declared).warnings()
    wiring.warnings += _unread(wiring, circuits)
    return circuits, notes


def _passages_of(tables: list[CircuitTable]) -> list[Stop]:
    owners: dict[Stop, CircuitTable] = {}
    for table in tables:
        for stop in table.path.stops:
            if (other := owners.setdefault(stop, table)) is not table:
                member = table.members[stop.owner]
                free = [f"{stop.owner}.{name}" for name in member.passages if name != stop.name]
                remedy = f"name another of its passages, such as {free[0]}, or " if free else ""
                table.section.refuse(
                    "path", f"{stop} is in {other.section.name} already; {remedy}make the two one circuit that branches"
                )
    return list(owners)


def _traced(table: CircuitTable, circuits: list[Circuit]) -> list[Circuit]:
    """The circuit with its last passages. A foreign FMU on the path cuts it in two, and with no flow there is none."""
    return [circuit for stop in reversed(table.path.stops) for circuit in circuits if stop in circuit.stops][:1]


def _share_set_point(circuit: Circuit, wiring: Wiring) -> None:
    """A tank that preheats for another tempers to what the far end wants, unless it was given its own set point."""
    last = last_stop(circuit, lambda stop: bool(stop.passage.set_point))
    for stop in circuit.stops if last and circuit.wanted is not None else []:
        values, pin = wiring.members[stop.owner].values, stop.set_point
        if stop.passage.set_point and stop != last and pin.variable not in values and pin not in wiring.links:
            if isinstance(circuit.wanted, Link):
                wiring.links[pin] = circuit.wanted
            else:
                values[pin.variable] = circuit.wanted


def _unread(wiring: Wiring, circuits: list[Circuit]) -> list[str]:
    links = [*wiring.links.values(), *(circuit.wanted for circuit in circuits if isinstance(circuit.wanted, Link))]
    read = {name for link in links for name in (str(link.source), link.source.owner)}
    names = [*(f"profiles.{name}" for name in wiring.profiles), *wiring.surfaces]
    return [f"{name} has no effect: nothing is connected to it" for name in names if name not in read]
