"""The order in which components step, and which of them form loops."""

from collections.abc import Collection, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from ..reading.wiring import Link, Pin

Edge = tuple[Pin, str]  # an output, and a component that reads it


class Stage(NamedTuple):
    """Components that step together. If there are tears, they are a loop and are iterated."""

    members: list[str]
    tears: list[Pin]  # outputs that are read before they are computed


def schedule(
    names: Sequence[str], links: Mapping[Pin, Link], irreversible: Collection[str]
) -> tuple[list[Stage], list[str]]:
    """The stages in order, and the components in a loop that cannot roll back.

    The rest of such a loop sees their outputs of the step before.
    """
    edges = [(link.source, target.owner) for target, link in links.items() if link.source.owner in names]
    reach = _reach(names, edges)
    lagging = [name for name in names if name in irreversible and name in reach[name]]
    edges = [(pin, reader) for pin, reader in edges if not (pin.owner in lagging and pin.owner in reach[reader])]

    reach = _reach(names, edges)
    group = {a: tuple(b for b in names if a == b or (b in reach[a] and a in reach[b])) for a in names}
    before = {
        members: [group[pin.owner] for pin, reader in edges if reader in members and pin.owner not in members]
        for members in group.values()
    }
    return [_stage(list(members), edges) for members in TopologicalSorter(before).static_order()], lagging


def _reach(names: Sequence[str], edges: list[Edge]) -> dict[str, set[str]]:
    reach = {name: {reader for pin, reader in edges if pin.owner == name} for name in names}
    for via in names:
        for name in names:
            if via in reach[name]:
                reach[name] |= reach[via]
    return reach


def _stage(members: list[str], edges: list[Edge]) -> Stage:
    """An order with few tears: from each start, keep taking the component that waits for the fewest outputs."""
    inner = [(pin, reader) for pin, reader in edges if pin.owner in members and reader in members]
    reads = {name: list(dict.fromkeys(pin for pin, reader in inner if reader == name)) for name in members}

    def from_start(name: str) -> Stage:
        stage, waiting = Stage([], []), list(members)

        def missing(reader: str) -> list[Pin]:
            return [pin for pin in reads[reader] if pin.owner not in stage.members and pin not in stage.tears]

        while True:
            stage.tears.extend(missing(name))
            stage.members.append(name)
            waiting.remove(name)
            if not waiting:
                return stage
            name = min(waiting, key=lambda reader: len(missing(reader)))

    return min(map(from_start, members[:20]), key=lambda stage: len(stage.tears))
