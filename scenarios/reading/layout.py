"""From a scenario's circuits and connections to its whole layout, sized and checked."""

from ...components.declaring.declaration import is_built_in
from ...components.declaring.variable import Causality, Meaning
from ...fmu_src.errors import InputError
from .checks import Checks
from .circuit_tables import CircuitTable
from .circuits import Circuit, Stop, last_stop, stops_of, trace
from .sections import Section
from .sizing import size
from .wiring import Link, Pin, Wiring

SHARING = (
    "a passage has one flow, so join the two circuits through a HeatExchanger or another tank, or let one circuit "
    "branch; for two pumps on one passage, wire them into a Mixer under [connections]"
)


def connect(wiring: Wiring, sections: list[Section], fmu: Section) -> tuple[list[Circuit], list[str]]:
    """Fill in the links and warnings of `wiring`. Returns the circuits, and notes on the values that were derived."""
    wiring.read_connections()
    tables = [CircuitTable(section, wiring) for section in sorted(sections, key=lambda section: section.name)]
    declared = _passages_of(tables)
    # A controller that drives two circuits is shown the flow of the one with the collectors.
    tables.sort(key=lambda table: not table.collects)
    for table in tables:
        table.connect()
    for table in tables:
        driven = [other for other in tables if table.driver and other.driver == table.driver]
        described = [other for other in driven if other.collects] or driven
        table.replaces = table in described and all("pump_efficiency" in one.section.values for one in described)
    _refuse_idle_controllers(wiring)
    for member in wiring.members.values():
        wiring.add_weather(member)

    circuits = trace(wiring.members, wiring.links)
    for table in tables:
        for circuit in _traced(table, circuits):
            table.complete(circuit)
    for circuit in circuits:
        _share_set_point(circuit, wiring)
    wiring.read_exposed(fmu)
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
                free = [str(way) for way in stops_of(member) if not any(way in one.path.stops for one in tables)]
                remedy = f"name another of its passages, such as {free[0]}" if free else SHARING
                table.section.refuse("path", f"{stop} is in {other.section.name} already; {remedy}")
    return list(owners)


def _refuse_idle_controllers(wiring: Wiring) -> None:
    for name, member in wiring.members.items():
        unread = [key for key in member.meaning(Meaning.FLOW_READING) if Pin(name, key) not in wiring.links]
        drives = any(link.source.owner == name for link in wiring.links.values())
        if not drives and set(unread) - set(member.values) and is_built_in(type(member.declared)):
            raise InputError(
                f"{wiring.section.origin}: {name} drives no circuit, so {name}.{unread[0]} is left open; name its "
                "output as a circuit's `flow` and change the flow in its own table, or remove it"
            )


def _traced(table: CircuitTable, circuits: list[Circuit]) -> list[Circuit]:
    """The circuit with its last passages. A foreign FMU on the path cuts it in two, and with no flow there is none."""
    return [circuit for stop in reversed(table.path.stops) for circuit in circuits if stop in circuit.stops][:1]


def _share_set_point(circuit: Circuit, wiring: Wiring) -> None:
    """A tank that preheats for another tempers to what the far end wants, unless it was given its own set point."""
    last = last_stop(circuit, lambda stop: bool(stop.passage.set_point))
    for stop in circuit.stops if last and circuit.wanted is not None else []:
        values, pin = wiring.members[stop.owner].values, stop.set_point
        if stop.passage.set_point and stop != last and pin.variable not in values and pin not in wiring.links:
            if not isinstance(circuit.wanted, Link):
                values[pin.variable] = circuit.wanted
            elif pin.variable in wiring.members[pin.owner].of(Causality.INPUT):
                wiring.links[pin] = circuit.wanted


def _unread(wiring: Wiring, circuits: list[Circuit]) -> list[str]:
    links = [*wiring.links.values(), *(circuit.wanted for circuit in circuits if isinstance(circuit.wanted, Link))]
    read = {name for link in links for name in (str(link.source), link.source.owner)}
    names = [*(f"profiles.{name}" for name in wiring.profiles), *wiring.surfaces]
    return [f"{name} has no effect: nothing is connected to it" for name in names if name not in read]
