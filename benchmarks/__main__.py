"""Prints a Markdown table of medians, ratios and targets. Name groups to run only those, as in `years steps`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import pandas as pd

import solarfmu
from solarfmu.components.collectors.trough import Control

from . import peers, plants
from .steps import step_time, sunny_hours

Work = Callable[[], object]
TURNS = 15  # of the C host, each of which is too short to outlast a busy spell
GRID = {"collector.area": "1:4.8:0.2", "tank.volume": "150:600:50 L"}  # 200 designs


class Row(NamedTuple):
    work: str
    ours: str
    peer: str
    ratio: str
    target: str
    met: bool | None


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def beside(
    name: str, ours: Work, peer: Work, most: float, turns: int, units: int = 1, repeats: int = 1, peer_units: int = 1
) -> Row:
    """The two take turns, so that a busy machine slows both. The peer runs `repeats` times in a turn.

    Times are for one unit of each side's work, such as a design.
    """

    def turn() -> tuple[float, float]:
        return seconds(ours) / units, mean(seconds(peer) for _ in range(repeats)) / peer_units

    turn()  # it builds the FMUs
    pairs = [turn() for _ in range(turns)]
    mine, theirs, ratio = (median(values) for values in zip(*((a, b, a / b) for a, b in pairs), strict=True))
    return Row(name, f"{mine:.3g} s", f"{theirs:.3g} s", f"{ratio:.3g}", f"{most:g}", ratio <= most)


def years() -> Iterator[Row]:
    run, swh = solarfmu.run, peers.water_heater
    yield beside("`water-heater`, native, against `Swh`", partial(run, "water-heater"), swh, 1.0, 15)
    sweep = partial(solarfmu.sweep, vary=GRID, jobs=1)
    yield beside("a design of 200 in a sweep of it, on one core", partial(sweep, "water-heater"), swh, 0.35, 3, 200, 40)
    yield beside("`domestic`, native", partial(run, "domestic"), swh, 8.0, 7, 1, 3)
    yield beside("a design of 200 in a sweep of it, on one core", partial(sweep, "domestic"), swh, 1.2, 3, 200, 40)
    yield beside("`domestic`, Python FMUs", partial(run, "domestic", backend="python"), swh, 60.0, 5, 1, 30)


def tanks() -> Iterator[Row]:
    """Each plant with ten layers, against the same plant with a MixedTank."""
    for (name, (layered, mixed)), one_fmu in product(plants.tank_pairs().items(), (False, True)):
        work = f"ten layers against a mixed tank: {name}" if not one_fmu else "the same as one FMU"
        ours, peer = (partial(solarfmu.run, plant, one_fmu=one_fmu) for plant in (layered, mixed))
        yield beside(work, ours, peer, 3.0, 5)


def troughs() -> Iterator[Row]:
    def thrice() -> None:
        for _ in range(3):
            solarfmu.run("trough")

    yield beside("`trough`, native, against `TroughPhysicalIph`", thrice, peers.trough, 0.05, 5, 3)
    with_mass = partial(solarfmu.run, "trough", settings={"collector.heat_capacity": 7500})
    yield beside("the same with a thermal mass of 7,500 J/(m K)", with_mass, peers.trough, 0.5, 3)


def sizes() -> Iterator[Row]:
    layouts = {"ten loops": plants.houses(10), "one loop": plants.field(19)}
    for one_fmu, (layout, large) in product((True, False), layouts.items()):
        work = f"40 components in {layout} against 4, as {'one FMU' if one_fmu else 'separate FMUs'}"
        many, few = (partial(solarfmu.run, plant, one_fmu=one_fmu) for plant in (large, plants.houses(1)))
        yield beside(f"{work}, per component", many, few, 2.0, 3, len(large["components"]), 3, 4)


def steps() -> Iterator[Row]:
    for name, example, member, most in (
        ("flat plate", "domestic", "collector", 5.0),
        ("tank", "domestic", "tank", 0.5),
        ("trough, for each segment", "trough", "collector", 3.0),
    ):
        component, values, inputs = sunny_hours(example, member)
        values |= {"control": Control.GIVEN_FLOW} if example == "trough" else {}
        parts = 1e-6 * (component().segments if example == "trough" else 1)  # type: ignore[attr-defined]
        at_full_flow = inputs.assign(m_dot=inputs["m_dot"].max())
        pairs = [[step_time(component, values, rows) / parts for rows in (at_full_flow, inputs)] for _ in range(TURNS)]
        full, own = zip(*pairs, strict=True)
        work, took = f"a step from C at full flow: {name}", f"{median(full):.2g} us; at best {min(full):.2g}"
        yield Row(work, took, "", "", f"{most:g} us", median(full) <= most)
        yield Row("the same at the year's own flows", f"{median(own):.2g} us; at best {min(own):.2g}", "", "", "", None)


def lengths() -> Iterator[Row]:
    for example in ("water-heater", "domestic"):
        script = f"import solarfmu; solarfmu.run('{example}', step=60)"
        process = subprocess.Popen([sys.executable, "-c", script])
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1e-6 if sys.platform == "darwin" else 1.024e-3)
        yield Row(f"`{example}` by the minute: peak memory", f"{peak:.0f} MB", "", "", "500 MB", peak <= 500.0)
    by_minute, by_ten = (partial(solarfmu.run, "water-heater", step=step) for step in (60, 600))
    yield beside("`water-heater` by the minute, against 10 minutes", by_minute, by_ten, 10.0, 3)
    with tempfile.TemporaryDirectory() as scratch:
        table = solarfmu.read_weather(peers.WEATHER).table
        for count in (1, 10):
            times = pd.date_range("2001", f"{2001 + count}", freq="h", inclusive="left", name="time")
            rows = 24 * (times.day_of_year.to_numpy().clip(max=365) - 1) + times.hour
            table.iloc[rows].set_axis(times).rename(columns={"T_a": "T_a [K]"}).round(2).to_csv(
                Path(scratch, f"{count}.csv")
            )
        site = {"weather.latitude": 36.1, "weather.longitude": -79.95, "weather.utc_offset": -5}
        ten, one = (
            partial(solarfmu.run, "water-heater", weather=Path(scratch, f"{n}.csv"), settings=site) for n in (10, 1)
        )
        yield beside("ten years from a table, against one", ten, one, 11.0, 5, 1, 3)


def commands() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        for words, most in (("--help", 0.3), ("run domestic", 4.0)):
            command = [sys.executable, "-m", "solarfmu", *words.split()]
            work = partial(subprocess.run, command, cwd=scratch, stdout=subprocess.DEVNULL, check=True)
            took = median(seconds(work) for _ in range(7))
            yield Row(f"`solarfmu {words}`", f"{took:.2g} s", "", "", f"{most:g} s", took <= most)


def main() -> None:
    groups = {group.__name__: group for group in (lengths, years, tanks, troughs, sizes, steps, commands)}
    if unknown := set(sys.argv[1:]) - set(groups):
        sys.exit(f"{', '.join(unknown)}: choose from {', '.join(groups)}")
    print("| Work | solarfmu | Beside it | Ratio | Target |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or groups:
        for row in groups[name]():
            print(f"| {' | '.join(row[:5])}{', **missed**' * (row.met is False)} |", flush=True)


if __name__ == "__main__":
    main()
