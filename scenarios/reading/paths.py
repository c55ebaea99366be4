"""The `path` of a circuit: from lines such as "tank -> collector -> tank" to its passages and their joints."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple, NoReturn

from ...components.declaring.passage import MAIN, Role
from ...fmu_src.errors import suggest
from .circuits import Joint, Stop
from .members import Member
from .sections import Section, match_name

ARROW = re.compile(r"\s*(?:-+\s*>|\u2192|\u2013>|\u2014>)\s*")
Place = tuple[Stop, ...]  # one passage, or those of a component that share an inlet or an outlet


class Named(NamedTuple):
    """A name in a line. `stop` is None for a bare name, which takes whichever way of its place is free."""

    place: Place
    stop: Stop | None


@dataclass
class Path:
    places: list[Place]  # from the pump onwards, each after those that feed it
    joints: list[Joint]  # in the same order, without the closing one
    closing: Joint | None  # where a closed circuit comes back to its pump

    @property
    def stops(self) -> list[Stop]:
        return [stop for place in self.places for stop in place]

    @property
    def trunk(self) -> list[Stop]:
        """The passages whose inlets get the whole flow."""
        found, ways = [], 1
        for place in self.places:
            inlets, outlets = len(_ways_in(place)), len(_ways_out(place))
            found += [place[0]] if ways == inlets == 1 else []
            ways += outlets - inlets
        return found


def read_path(section: Section, members: Mapping[str, Member]) -> Path:
    def refuse(problem: str) -> NoReturn:
        section.refuse("path", problem)

    given = section.values.get("path")
    lines = [given] if isinstance(given, str) else given
    if not isinstance(lines, list) or not lines or not all(isinstance(line, str) for line in lines):
        refuse('give the way of the fluid, as in "tank -> collector -> tank", or a list of such lines if it branches')
    named = [[_named(word, section, members) for word in ARROW.split(line.strip())] for line in lines]
    places = list(dict.fromkeys(name.place for line in named for name in line))
    joints = _joints([pair for line in named for pair in pairwise(line)], section)
    place_of = {stop: place for place in places for stop in place}

    unfed = [stop for place in places for stop in _ways_in(place) if all(stop != down for _, down in joints)]
    loose = [stop for place in places for stop in _ways_out(place) if all(stop != up for up, _ in joints)]
    if len(loose) > 1 or (loose and not unfed):
        ends = " and ".join(map(_outlet_name, loose))
        refuse(f"an outlet is left open, as the fluid ends at {ends}; lead every branch on, and join them in a Mixer")
    if len(unfed) > 1 or (unfed and not loose):
        refuse(f"nothing flows into {' or '.join(map(str, unfed))}; a circuit has one inlet, or none if it is closed")

    # The pump stands after a store if there is one, since what leaves a store hardly follows the flow.
    pumps = sorted(
        joints, key=lambda j: (members[j.upstream.owner].role is not Role.STORE, places.index(place_of[j.downstream]))
    )
    for closing in [None] if loose else pumps:
        feeders = {p: [place_of[j.upstream] for j in joints if j != closing and j.downstream in p] for p in places}
        try:
            order = list(TopologicalSorter(feeders).static_order())
        except CycleError:
            continue
        forward = sorted(set(joints) - {closing}, key=lambda joint: (order.index(place_of[joint.downstream]), joint))
        return Path(order, [joint for joint in forward if joint], closing)
    if loose and "inlet" not in section.values and len(_ways_in(place_of[unfed[0]])) > 1:
        end, mixer = _outlet_name(loose[0]), unfed[0].owner
        refuse(f"the outlet of {end} is left open; lead that branch to the mixer, as in `{end} -> {mixer}`")
    refuse(
        "a part of it flows in a circle of its own, which would need a second pump; close that circle as a circuit, "
        "and put a HeatExchanger between the two"
    )


def _ways_in(place: Place) -> list[Stop]:
    return list(place) if len({stop.inlet for stop in place}) > 1 else [place[0]]


def _ways_out(place: Place) -> list[Stop]:
    return list(place) if len({stop.flow_out for stop in place}) > 1 else [place[0]]


def _outlet_name(stop: Stop) -> str:
    return f"{stop.owner}.{stop.name}" if stop.name != MAIN else stop.owner


def _named(word: str, section: Section, members: Mapping[str, Member]) -> Named:
    first, dot, rest = word.partition(".")
    owner = match_name(first, members)
    if owner is None:
        advice = 'put "->" between the names' if not word or re.search(r"[\s,>]", word) else suggest(first, members)
        section.refuse("path", f"no component {first!r}; {advice}")
    passages = members[owner].passages or members[owner].port()
    if not passages:
        section.refuse("path", f"no fluid passes through {owner}; leave it out, and wire it under [connections]")
    name = match_name(rest, passages) if dot else MAIN if MAIN in passages else next(iter(passages))
    if name is None:
        section.refuse("path", f"{owner} has no passage {rest!r}; {suggest(rest, passages)}")
    stop = Stop(owner, name, passages[name])
    stops = [Stop(owner, *item) for item in passages.items()]
    place = tuple(other for other in stops if other.passage.meets(stop.passage))
    return Named(place, stop if dot else None)


def _joints(pairs: list[tuple[Named, Named]], section: Section) -> list[Joint]:
    """Each pair gets a way out of its first place and a way into its second. Those that name theirs choose first."""

    def plain(name: Named, ways: list[Stop]) -> Named:
        return name if len(ways) > 1 else Named(name.place, ways[0])

    pairs = list(dict.fromkeys((plain(a, _ways_out(a.place)), plain(b, _ways_in(b.place))) for a, b in pairs))
    ups = _share_out([a for a, _ in pairs], [_ways_out(a.place) for a, _ in pairs])
    downs = _share_out([b for _, b in pairs], [_ways_in(b.place) for _, b in pairs])
    for (a, b), up, down in zip(pairs, ups, downs, strict=True):
        if up is None:
            others = " and ".join(dict.fromkeys(str(y.place[0]) for x, y in pairs if x.place == a.place))
            problem = f"the flow from {a.stop or a.place[0]} is used twice, by {others}"
            section.refuse("path", f"{problem}; put them in series, or divide the flow with a Splitter")
        if down is None:
            others = " and ".join(dict.fromkeys(str(x.place[0]) for x, y in pairs if y.place == b.place))
            section.refuse("path", f"{b.stop or b.place[0]} is fed by {others}; join those flows in a Mixer")
    return [Joint(up, down) for up, down in zip(ups, downs, strict=True) if up and down]


def _share_out(names: list[Named], ways: list[list[Stop]]) -> list[Stop | None]:
    """A different way for each name, or None where there is none left."""
    chosen: list[Stop | None] = [None] * len(names)
    for i in sorted(range(len(names)), key=lambda i: names[i].stop is None):
        chosen[i] = next((way for way in ways[i] if names[i].stop in (None, way) and way not in chosen), None)
    return chosen
