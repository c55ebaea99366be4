"""The best design within bounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from math import inf
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ...fmu_src.errors import InputError
from ..master.stepping import Progress
from ..reading.scenario import Scenario
from ..reading.weather_source import load_weather, reads_weather
from .cases import Outcome, Study
from .minimum import PRECISION, Point, minimum
from .prices import Prices
from .ranges import Bounds
from .sweeps import WEATHER, column_of, first_sound, results_table

GOALS = {
    "yield": "yield_kWh",
    "cost": "solar_cost_per_kWh",
    "total-cost": "total_cost_per_kWh",
    "area": "collector_area_m2",
}


@dataclass
class Optimum:
    """`best` holds settings, as `run` takes them. `table` has a row for each design that was tried."""

    goal: str
    best: dict[str, Any]
    value: float  # of the goal's figure, which is the column `figure`
    figure: str
    summary: dict[str, Any]
    table: pd.DataFrame
    varied: list[str]
    warnings: list[str]
    target: float | None = None  # the solar fraction that was asked for


class Search:
    """Runs each design once, and keeps its outcome with the goal's figure in it."""

    def __init__(
        self, study: Study, bounds: Mapping[str, Bounds], goal: str, prices: Prices, progress: Progress | None
    ) -> None:
        self.study, self.bounds, self.goal, self.prices, self.progress = study, bounds, goal, prices, progress
        self.tried: dict[Point, Outcome] = {}
        for key in filter(reads_weather, bounds):
            raise InputError(f"{key}: the weather is read once, so this cannot be optimized; use a sweep")
        corners = [self.case(point) for point in product(*(limits[:2] for limits in bounds.values()))]
        sound = first_sound(study, corners)
        for key, limits in bounds.items():  # a bound that no design may have is a mistake
            for end in limits[:2]:
                first_sound(study, [corner for corner in corners if corner[key] == limits.setting(end)])
        scenario = study.read(sound)
        self.weather = load_weather(scenario.weather)
        study.settings.pop(WEATHER, None)
        self.whole = [_is_whole(scenario, key) for key in bounds]

    def case(self, point: Point) -> dict[str, Any]:
        return {key: limits.setting(float(x)) for (key, limits), x in zip(self.bounds.items(), point, strict=True)}

    def outcome(self, point: Point) -> Outcome:
        if point not in self.tried:
            outcome = self.tried[point] = self.study.run(self.case(point), self.weather)
            if not outcome["failure"]:
                outcome[GOALS[self.goal]] = self._figure(outcome)
            if self.progress:
                self.progress(len(self.tried), 0)
        return self.tried[point]

    def penalty(self, point: Point) -> float:
        outcome = self.outcome(point)
        return inf if outcome["failure"] else outcome[GOALS[self.goal]] * (-1.0 if self.goal == "yield" else 1.0)

    def _figure(self, summary: Outcome) -> float:
        if self.goal == "yield":
            return summary["collected_kWh" if summary["balance_error_kWh"] is None else "solar_kWh"]
        if summary["solar_fraction"] is None:
            raise InputError(f"{self.study.path.name}: the goal {self.goal} needs a load; connect one to a tank")
        if self.goal == "area":
            return summary["collector_area_m2"]
        years = summary["steps"] * summary["step_s"] / (365.0 * 86400.0)
        if years < 0.99:
            raise InputError(
                f"{self.study.path.name}: a cost of heat needs a whole year; give weather and `days` for one"
            )
        cost = years * self.prices.yearly(summary["collector_area_m2"], summary["tank_volume_m3"])
        cost += self.prices.pump_kWh * summary["pump_kWh"]
        cost += self.prices.auxiliary_kWh * summary["freeze_protection_kWh"]
        bought = summary["auxiliary_kWh"] + summary["unmet_kWh"]
        if self.goal == "total-cost":
            return (cost + self.prices.auxiliary_kWh * bought) / summary["load_kWh"]
        return cost / (summary["load_kWh"] - bought) if bought < summary["load_kWh"] else inf


def find_optimum(search: Search, solar_fraction: float | None) -> Optimum:
    limits = [bounds[:2] for bounds in search.bounds.values()]
    if solar_fraction is None:
        best = minimum(search.penalty, limits, search.whole)
    else:
        best = _smallest(search, limits, solar_fraction)
    outcome, figure = search.outcome(best), GOALS[search.goal]
    if not np.isfinite(search.penalty(best)):
        raise InputError(outcome["failure"] or "no design within these bounds saves any heat; widen them")
    points, outcomes = list(search.tried), list(search.tried.values())
    cases, rows = [search.case(point) for point in points], list(range(len(points)))
    columns = dict(column_of(key, [case[key] for case in cases], rows) for key in search.bounds)
    figures = {figure: [outcome.get(figure, np.nan) for outcome in outcomes], "best": [p == best for p in points]}
    table = pd.concat(
        [pd.DataFrame(columns | figures), results_table(outcomes).drop(columns=figure, errors="ignore")], axis=1
    )
    warnings = [
        f"{key} ends at its bound, {x:g}; a better design may lie beyond"
        for key, x, ends in zip(search.bounds, best, limits, strict=True)
        if x in ends
    ]
    if failed := int((table["error"] != "").sum()):
        warnings.append(f"{failed} designs failed; the table says why")
    warnings += outcome["warnings"]
    settings = search.case(best)
    return Optimum(
        search.goal, settings, outcome[figure], figure, outcome, table, list(columns), warnings, solar_fraction
    )


def _is_whole(scenario: Scenario, key: str) -> bool:
    return any(
        member.variables[name].kind is int
        for member in scenario.members.values()
        for name in member.section.overrides
        if name in member.variables and f".{key}".lower().endswith(f".{name}".lower())
    )


def _smallest(search: Search, limits: list[tuple[float, float]], target: float) -> Point:
    """For each choice of the other values, a root finder sizes the collector to the target."""
    middle = [float(round(x)) if whole else x for x, whole in zip(np.mean(limits, axis=1), search.whole, strict=True)]

    def areas(n: int) -> set[float]:
        outcomes = [search.outcome((*middle[:n], end, *middle[n + 1 :])) for end in limits[n]]
        return {outcome["collector_area_m2"] for outcome in outcomes if not outcome["failure"]}

    size = next((n for n in range(len(limits)) if len(areas(n)) > 1), None)
    if size is None:
        raise InputError("the goal area needs a value that sets the collectors' size; vary one, such as collector.area")
    low, high = limits[size]

    def excess(point: Point) -> float:
        outcome = search.outcome(point)
        return -1.0 if outcome["failure"] else outcome["solar_fraction"] - target

    def sized(others: Point) -> Point:
        seen = set()

        def at(x: float) -> float:
            seen.add(point := (*others[:size], float(round(x) if search.whole[size] else f"{x:.6g}"), *others[size:]))
            return excess(point)

        if at(high) >= 0.0 > at(low):
            brentq(at, low, high, xtol=0.4 if search.whole[size] else 0.1 * PRECISION * (high - low))
        return min(seen, key=lambda point: (excess(point) < 0.0, point[size]))

    def penalty(others: Point) -> float:
        """Among designs of one whole size, the one with the most to spare is on the way to a smaller size."""
        point = sized(others)
        return search.penalty(point) * (1.0 - excess(point) * (10.0 if excess(point) < 0.0 else 1e-3))

    rest = [n for n in range(len(limits)) if n != size]
    sized(minimum(penalty, [limits[n] for n in rest], [search.whole[n] for n in rest]))
    enough = [point for point in search.tried if excess(point) >= 0.0]
    if not enough:
        most = max(map(excess, search.tried)) + target
        raise InputError(f"solar_fraction = {target:g}: the most within these bounds is {most:.3f}; widen them")
    return min(enough, key=lambda point: (search.penalty(point), -excess(point)))
