"""A plant's circuits, traced along its connections. They are the same whichever way the scenario wrote those."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ...components.declaring.passage import MAIN, Passage, Role
from .members import Member
from .wiring import Link, Pin

T = TypeVar("T", bound=Hashable)
Source = Link | float  # what an input follows, or its constant value in SI units


class Stop(NamedTuple):
    """One passage of one component."""

    owner: str
    name: str
    passage: Passage

    def __str__(self) -> str:
        return self.owner if self.name == MAIN else f"{self.owner}.{self.name}"

    @property
    def flow(self) -> Pin:
        return Pin(self.owner, self.passage.flow)

    @property
    def inlet(self) -> Pin:
        return Pin(self.owner, self.passage.heat or self.passage.inlet)

    @property
    def outlet(self) -> Pin:
        return Pin(self.owner, self.passage.outlet)

    @property
    def flow_out(self) -> Pin:
        return Pin(self.owner, self.passage.flow_out)

    @property
    def set_point(self) -> Pin:
        return Pin(self.owner, self.passage.set_point)


class Joint(NamedTuple):
    upstream: Stop
    downstream: Stop


class Pump(NamedTuple):
    """One whose power follows its circuit's pressure drop."""

    efficiency: float
    joints: list[Joint]  # from the pump onwards, each after those that lead to it
    first: Stop
    driver: str  # the controller whose own figure for this pump's power it replaces; empty for none


@dataclass
class Circuit:
    """Passages through which one fluid flows."""

    name: str
    stops: list[Stop]
    joints: list[Joint]
    inlets: list[Stop]  # those that none of the others feeds
    outlets: list[Stop]  # those that feed none of the others
    strangers: list[str]  # components that the fluid also passes, but that declare no passage for it
    misfed: list[Stop]  # inlets that take a component's temperature, but no fluid from it
    wanted: Source | None = None  # the temperature at the far end, if the circuit is open and serves a load
    pump: Pump | None = None
    members: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.members = list(dict.fromkeys(stop.owner for stop in self.stops))

    @property
    def is_open(self) -> bool:
        """Whether fluid enters the plant and leaves it again, or may do so beyond a stranger."""
        return bool(self.inlets and self.outlets)

    @property
    def is_stream(self) -> bool:
        """Whether it is open and serves no load at its end, so that it carries heat into the plant or out of it."""
        return self.is_open and self.wanted is None and not self.strangers and not self.misfed


def stops_of(member: Member) -> list[Stop]:
    return [Stop(member.name, name, passage) for name, passage in member.passages.items()]


def source_of(pin: Pin, members: Mapping[str, Member], links: Mapping[Pin, Link]) -> Source:
    return links.get(pin) or float(members[pin.owner].value(pin.variable))


def trace(members: Mapping[str, Member], links: Mapping[Pin, Link]) -> list[Circuit]:
    """The circuits, each named after one of its passages. A passage that never has a flow is in none."""
    stops = [stop for name in sorted(members) for stop in stops_of(members[name])]
    while dry := [stop for stop in stops if not _has_flow(stop, stops, members, links)]:
        stops = [stop for stop in stops if stop not in dry]
    joints = [Joint(up, down) for down in stops for up in stops if _feeds(up, down, links)]
    shared = [(a, b) for a in stops for b in stops if a.inlet == b.inlet or a.outlet == b.outlet]
    return [
        _circuit(group, [joint for joint in joints if joint.upstream in group], members, links)
        for group in groups(stops, [*joints, *shared])
    ]


def groups(items: Iterable[T], pairs: Iterable[tuple[T, T]]) -> list[list[T]]:
    """The items that the pairs join, however indirectly, in their own order."""
    group = {item: {item} for item in items}
    for a, b in pairs:
        if group[a] is not group[b]:
            group.update(dict.fromkeys(joined := group[a] | group[b], joined))
    found: dict[int, list[T]] = {}
    for item, those in group.items():
        found.setdefault(id(those), []).append(item)
    return list(found.values())


def sides(circuits: list[Circuit], members: Mapping[str, Member]) -> list[list[Circuit]]:
    """The circuits between which heat passes at once, through an exchanger, and not by way of a store."""
    pairs = [
        (i, j)
        for i, a in enumerate(circuits)
        for j, b in enumerate(circuits[:i])
        if any(name in b.members and members[name].role is not Role.STORE for name in a.members)
    ]
    return [[circuits[i] for i in group] for group in groups(range(len(circuits)), pairs)]


def same_pump(first: Circuit, second: Circuit, links: Mapping[Pin, Link]) -> bool:
    """Whether one signal gives the flow of both, or one follows the other's flow. Two constants are two pumps."""

    def signals(circuit: Circuit) -> set[Pin]:
        given = {links[stop.flow].source for stop in circuit.stops if stop.flow in links}
        return given | {stop.flow_out for stop in circuit.stops if stop.passage.flow_out}

    return not signals(first).isdisjoint(signals(second))


def _has_flow(stop: Stop, wet: list[Stop], members: Mapping[str, Member], links: Mapping[Pin, Link]) -> bool:
    """It has none if its flow is 0, or if that comes only from passages that are not among the `wet` ones."""
    if stop.flow not in links:
        return bool(members[stop.owner].value(stop.flow.variable) != 0.0)
    source = links[stop.flow].source
    givers = (
        [one for one in stops_of(members[source.owner]) if one.flow_out == source] if source.owner in members else []
    )
    return not givers or any(one in wet for one in givers)


def _feeds(up: Stop, down: Stop, links: Mapping[Pin, Link]) -> bool:
    """A passage that takes its fluid's heat, and not its temperature, is fed by the component that gives that heat."""
    link = links.get(down.inlet)
    if link and down.passage.heat:
        return link.source.owner == up.owner and up.name == MAIN
    return bool(link and link.source == up.outlet)


def _circuit(
    stops: list[Stop], joints: list[Joint], members: Mapping[str, Member], links: Mapping[Pin, Link]
) -> Circuit:
    inlets = [stop for stop in stops if not any(joint.downstream == stop for joint in joints)]
    outlets = [stop for stop in stops if not any(joint.upstream == stop for joint in joints)]

    def is_stranger(name: str) -> bool:
        return name in members and not members[name].passages and members[name].role is not Role.CONTROLLER

    after = [pin.owner for pin, link in links.items() if any(link.source == stop.outlet for stop in outlets)]
    fed = {stop: links[stop.inlet].source.owner for stop in inlets if stop.inlet in links}
    misfed = [stop for stop, name in fed.items() if name in members and members[name].passages]
    strangers = sorted(set(filter(is_stranger, [*fed.values(), *after])))
    circuit = Circuit("", stops, joints, inlets, outlets, strangers, misfed)
    last = last_stop(circuit, lambda stop: bool(stop.passage.set_point))
    circuit.name = str(last or stops[0])
    if last and circuit.is_open:
        circuit.wanted = source_of(last.set_point, members, links)
    return circuit


def downstream(circuit: Circuit, stops: Iterable[Stop]) -> list[Stop]:
    """These passages, and all that their fluid reaches."""
    found = list(dict.fromkeys(stops))
    for stop in found:  # which grows
        found += [down for up, down in circuit.joints if up == stop and down not in found]
    return found


def last_stop(circuit: Circuit, wanted: Callable[[Stop], bool]) -> Stop | None:
    """Of the passages that are `wanted`, the nearest to the far end of an open circuit."""
    found = list(circuit.outlets)
    for stop in found:
        if wanted(stop):
            return stop
        found += [up for up, down in circuit.joints if down == stop and up not in found]
    return None
