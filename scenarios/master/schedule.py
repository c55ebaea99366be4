"""The order in which components step, which of them form loops, and where those are torn open."""

from collections.abc import Collection, Iterable, Mapping
from enum import IntEnum
from graphlib import TopologicalSorter
from typing import NamedTuple

from ...components.declaring.declaration import is_built_in
from ...components.declaring.passage import Role
from ..reading.members import Member
from ..reading.wiring import Link, Pin

Readers = dict[Pin, list[str]]  # of each wired output


class Kind(IntEnum):
    """The kinds of signal, from the one that is best to guess to the worst."""

    COMMAND = 1  # a controller's output may jump, so it is always guessed and the rest is solved for it
    STORE = 2  # a store's outputs hardly follow its inputs
    SMOOTH = 3
    FLOW = 4  # one that is handed along a circuit is known as soon as the pump's is


class Stage(NamedTuple):
    """Components that step together. If there are tears, they are a loop and are iterated."""

    members: list[str]
    tears: dict[Pin, Kind]  # outputs that are read before they are computed


def direct_links(members: Mapping[str, Member], links: Mapping[Pin, Link]) -> dict[Pin, Link]:
    """The links between components, with each flow taken from where it arises, so that a circuit has one to solve for.

    Only our own passages are known to hand their flow on unchanged.
    """
    handed_on = {}
    for name, member in members.items():
        for passage in member.passages.values() if member.component and is_built_in(member.component) else ():
            alone = sum(map(passage.meets, member.passages.values())) == 1
            if alone and not passage.throttles:
                handed_on[Pin(name, passage.flow_out)] = Pin(name, passage.flow)
    wired = {target: link for target, link in links.items() if link.source.owner in members}
    direct = {}
    for target, link in wired.items():
        for _ in members if members[target.owner].passages else ():  # a flow may have been wired in a circle
            if link.source in handed_on and (before := wired.get(handed_on[link.source])):
                link = Link(before.source, before.convert.then(link.convert))
        direct[target] = link
    return direct


def schedule(
    members: Mapping[str, Member], links: Mapping[Pin, Link], irreversible: Collection[str]
) -> tuple[list[Stage], list[str]]:
    """The stages in order for these links between components, and the components in a loop that cannot roll back.

    The rest of such a loop sees their outputs of the step before. Nothing depends on the order of the scenario's file.
    """
    names = sorted(members)
    readers: Readers = {}
    for target, link in sorted(links.items()):
        readers.setdefault(link.source, []).append(target.owner)
    reach = _reach(names, readers)
    lagging = [name for name in names if name in irreversible and name in reach[name]]
    for pin in [pin for pin in readers if pin.owner in lagging]:
        readers[pin] = [reader for reader in readers[pin] if pin.owner not in reach[reader]]

    reach = _reach(names, readers)
    group = {a: tuple(b for b in names if a == b or (b in reach[a] and a in reach[b])) for a in names}
    before = {
        loop: [group[pin.owner] for pin in readers if pin.owner not in loop and set(readers[pin]) & set(loop)]
        for loop in group.values()
    }
    kinds = {pin: _kind(pin, members, links) for pin in readers}
    return [_stage(loop, readers, kinds) for loop in TopologicalSorter(before).static_order()], lagging


def _kind(pin: Pin, members: Mapping[str, Member], links: Mapping[Pin, Link]) -> Kind:
    member = members[pin.owner]
    if member.role is Role.CONTROLLER or member.variables[pin.variable].kind is not float:
        return Kind.COMMAND
    units = {target: members[target.owner].variables[target.variable].unit for target in links}
    if not any(link.source == pin and units[target] == "kg/s" for target, link in links.items()):
        return Kind.STORE if member.role is Role.STORE else Kind.SMOOTH
    # A foreign FMU hands a flow along if it takes one, and gives a temperature with it.
    takes_flow = any(target.owner == pin.owner and unit == "kg/s" for target, unit in units.items())
    gives_heat = any(link.source.owner == pin.owner and units[target] == "K" for target, link in links.items())
    return Kind.FLOW if member.passages or (takes_flow and gives_heat) else Kind.COMMAND


def _reach(names: Iterable[str], readers: Readers) -> dict[str, set[str]]:
    """The components that each one's outputs act on, however indirectly."""
    reach: dict[str, set[str]] = {name: set() for name in names}
    for pin, those in readers.items():
        _join(reach, pin.owner, those)
    return reach


def _join(reach: dict[str, set[str]], owner: str, readers: list[str]) -> None:
    reached = set(readers).union(*(reach[reader] for reader in readers))
    for name, known in reach.items():
        if name == owner or owner in known:
            known |= reached


def _stage(loop: tuple[str, ...], readers: Readers, kinds: Mapping[Pin, Kind]) -> Stage:
    """Begin with every signal torn. Mend them, the worst to guess first, unless one would close a circle."""
    inner = {pin: [name for name in readers[pin] if name in loop] for pin in readers if pin.owner in loop}
    reach, tears = _reach(loop, {}), {}
    before: dict[str, list[str]] = {name: [] for name in loop}
    for pin in sorted(filter(inner.get, inner), key=lambda pin: (-kinds[pin], pin)):
        if kinds[pin] is Kind.COMMAND or any(name == pin.owner or pin.owner in reach[name] for name in inner[pin]):
            tears[pin] = kinds[pin]
        else:
            _join(reach, pin.owner, inner[pin])
            for name in inner[pin]:
                before[name].append(pin.owner)
    return Stage(list(TopologicalSorter(before).static_order()), tears)
