"""The plant as wired: its components in a row, with forward connections above and returning ones below."""

from collections import defaultdict
from functools import cache
from pathlib import Path
from textwrap import shorten
from typing import NamedTuple

import jinja2

from ..reading.scenario import Scenario

WIDTH, GAP, LANE, LINE = 250, 70, 34, 17  # px


class Box(NamedTuple):
    x: int
    name: str
    kind: str
    lines: list[str]  # what it gets from the weather and the profiles


class Wire(NamedTuple):
    path: str
    x: float  # of its label
    y: float
    label: str
    fluid: bool


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.from_string(Path(__file__).with_suffix(".svg").read_text("utf-8"))


def diagram_svg(scenario: Scenario) -> str:
    """An element for a web page."""
    place = {name: position for position, name in enumerate(scenario.members)}
    outside: dict[str, dict[str, list[str]]] = {name: defaultdict(list) for name in place}
    pairs = defaultdict(list)
    for target, (source, *_) in scenario.links.items():
        if source.owner in place:
            pairs[place[source.owner], place[target.owner]].append((source.variable, target.variable))
        else:
            origin = source.variable if source.owner == "profiles" else source.owner.split()[0]
            outside[target.owner][origin].append(target.variable)
    boxes = [
        Box(
            place[name] * (WIDTH + GAP),
            name,
            member.kind,
            [shorten(f"{key}: {', '.join(inputs)}", 40, placeholder=" ...") for key, inputs in outside[name].items()],
        )
        for name, member in scenario.members.items()
    ]
    height = 58 + LINE * max(len(box.lines) for box in boxes)

    joints = [joint for circuit in scenario.circuits for joint in circuit.joints]
    piped = {(place[up.owner], place[down.owner]) for up, down in joints}
    wires = []
    lanes: dict[bool, list[set[int]]] = {True: [], False: []}  # for each side and lane, the gaps that are taken
    for start, end in sorted(pairs, key=lambda pair: abs(pair[0] - pair[1])):
        above, gaps = start < end, set(range(min(start, end), max(start, end, min(start, end) + 1)))
        lane = 1 + max((n for n, taken in enumerate(lanes[above]) if taken & gaps), default=-1)
        lanes[above] += [set() for _ in range(lane + 1 - len(lanes[above]))]
        lanes[above][lane] |= gaps
        # An outer lane ends nearer the middle of its boxes, so that it crosses no inner one.
        reach = (1 if above else -1) * max(12, WIDTH // 2 - 30 - 28 * lane)
        x0, x1 = boxes[start].x + WIDTH // 2 + reach, boxes[end].x + WIDTH // 2 - reach
        edge, y = (0, -LANE * (lane + 1)) if above else (height, height + LANE * (lane + 1))
        names = pairs[start, end]
        label = shorten(", ".join(source for source, _ in names), 44, placeholder=" ...")
        fluid = (start, end) in piped
        wires.append(Wire(f"M{x0} {edge}V{y}H{x1}V{edge}", (x0 + x1) / 2, y + (-7 if above else 16), label, fluid))
    top, bottom = (LANE * len(lanes[side]) + 24 * bool(lanes[side]) + 2 for side in (True, False))
    view = (-2, -top, boxes[-1].x + WIDTH + 4, top + height + bottom)
    return _template().render(view=view, size=(WIDTH, height), boxes=boxes, wires=wires)
