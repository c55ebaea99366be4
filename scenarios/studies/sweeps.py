"""A grid of cases as one tidy table."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from itertools import product
from math import prod
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from ...fmu_src.errors import InputError
from ..master.stepping import Progress
from ..reading.dicts import dotted
from ..reading.python_values import brief, fingerprint
from ..reading.weather_source import load_weather, reads_weather
from ..results.result import SimulationError
from ..weather import Weather
from . import workers
from .cases import Case, Outcome, Study
from .ranges import MOST_CASES, number_and_unit
from .workers import Task

FORMAT_VERSION = 1  # of the journal
WEATHER = "weather.file"
FIGURES = (
    *("collector_area_m2", "irradiation_kWh_m2", "collected_kWh", "solar_kWh", "auxiliary_kWh", "load_kWh"),
    *("delivered_kWh", "unmet_kWh", "dumped_kWh", "loss_kWh", "pump_kWh", "defocused_kWh", "freeze_protection_kWh"),
    *("solar_fraction", "balance_error_kWh", "unconverged_steps"),
)


@dataclass
class Sweep:
    """`table` has a row for each case: the varied values, the summary's totals, `warnings` and `error`."""

    table: pd.DataFrame
    varied: list[str]  # its first columns
    resumed: int  # cases that an earlier sweep had finished


def run_sweep(
    study: Study,
    grid: Mapping[str, Sequence[Any]],
    jobs: int,
    scheduler: str | None,
    journal: Path | None,
    progress: Progress | None,
) -> Sweep:
    if prod(map(len, grid.values())) > MOST_CASES:
        raise InputError(f"that makes more than {MOST_CASES:,} cases, which is the limit; vary fewer values")
    cases = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    keyed = list(_tasks(study, grid, cases))
    tasks = dict(keyed)
    outcomes = {key: outcome for key, outcome in _read_journal(journal) if key in tasks}
    resumed, left = len(outcomes), {key: task for key, task in tasks.items() if key not in outcomes}
    if scheduler and left:
        running = workers.on_cluster(study, left, scheduler)
    elif min(jobs, len(left)) > 1:
        running = workers.on_cores(study, left, min(jobs, len(left)))
    else:
        running = workers.serially(study, left)
    with ExitStack() as stack:
        file = stack.enter_context(journal.open("a", encoding="utf-8")) if journal else None
        for key, outcome in stack.enter_context(closing(running)):
            outcomes[key] = outcome
            if file and not outcome["failure"]:
                # Each entry begins its own line, so that one which a kill cut short spoils no other.
                file.write("\n" + json.dumps({"format_version": FORMAT_VERSION, "key": key, "summary": outcome}))
                file.flush()
            if progress:
                progress(len(outcomes), len(tasks))
    if all(outcome["failure"] for outcome in outcomes.values()):
        first = outcomes[keyed[0][0]]
        ran = "steps" in first or first["failure"] == workers.CRASH
        raise (SimulationError if ran else InputError)(f"every case failed; the first: {first['failure']}")
    labels = pd.DataFrame(product(*(range(len(values)) for values in grid.values())), columns=list(grid))
    columns = dict(column_of(key, values, labels[key].tolist()) for key, values in grid.items())
    table = pd.concat([pd.DataFrame(columns), results_table([outcomes[key] for key, _ in keyed])], axis=1)
    return Sweep(table, list(columns), resumed)


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def results_table(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """A case that failed has no figures, even if it got part of the way."""
    table = pd.DataFrame([{} if outcome["failure"] else outcome for outcome in outcomes], columns=FIGURES, dtype=float)
    table["warnings"] = [" | ".join(outcome.get("warnings", [])) for outcome in outcomes]
    table["error"] = [outcome["failure"] or "" for outcome in outcomes]
    return table


def column_of(key: str, values: Sequence[Any], positions: list[int]) -> tuple[str, list[Any]]:
    """Numbers with their unit in the header, if all values are numbers of one unit."""
    if key == WEATHER:
        named = [str(v) if isinstance(v, str | Path) else getattr(v, "source", "table") for v in values]
        return "weather", _numbered(named, positions)
    if not all(isinstance(value, str | Real) for value in values):
        names = [value.name if isinstance(value, pd.Series) else None for value in values]
        return key, _numbered([str(name or brief(v)) for name, v in zip(names, values, strict=True)], positions)
    parsed = [found for value in values if (found := number_and_unit(value))]
    if len(parsed) < len(values) or len({unit for _, unit in parsed}) > 1:
        return key, [str(values[position]) for position in positions]
    return key + f" [{parsed[0][1]}]" * bool(parsed[0][1]), [parsed[position][0] for position in positions]


def _numbered(names: list[str], positions: list[int]) -> list[str]:
    """The name at each position. Names that are alike get their number in the list."""
    names = [name + f" {n + 1}" * (names.count(name) > 1) for n, name in enumerate(names)]
    return [names[position] for position in positions]


def first_sound(study: Study, cases: Sequence[Case]) -> Case:
    """A case that can be read. If there is none, the mistake is the study's, and the first case's error is raised."""
    errors = []
    for case in cases:
        try:
            scenario = study.read(case)
        except InputError as error:
            errors.append(error)
        else:
            study.build(scenario)
            return case
    raise errors[0]


def _tasks(study: Study, grid: Mapping[str, Sequence[Any]], cases: Sequence[Case]) -> Iterator[tuple[str, Task]]:
    """Each case with its weather, under a key that changes with anything that its result depends on."""
    sound = first_sound(study, cases)
    varied = [dotted({key: value}, "vary") for key, values in grid.items() if key != WEATHER for value in values]
    study.keep_files(value for settings in varied for value in settings.values())
    weather_keys = list(filter(reads_weather, grid))
    weathers: dict[tuple[int, ...], tuple[Weather, str]] = {}
    for case in cases:
        choice = tuple(id(case[key]) for key in weather_keys)
        if choice not in weathers:
            weather = load_weather(study.read({**sound, **{key: case[key] for key in weather_keys}}).weather)
            content = repr((weather.site, weather.sun_delay, weather.table.index[:2], weather.source, weather.warnings))
            weathers[choice] = (
                weather,
                hashlib.sha256(content.encode() + weather.table.to_numpy().tobytes()).hexdigest(),
            )
    study.settings.pop(WEATHER, None)
    for case in cases:
        weather, digest = weathers[tuple(id(case[key]) for key in weather_keys)]
        settings = {key: value for key, value in case.items() if key != WEATHER}
        typed = sorted((key, number_and_unit(value) or fingerprint(value)) for key, value in settings.items())
        yield hashlib.sha256(repr((study.digest, digest, typed)).encode()).hexdigest()[:32], Task(settings, weather)


def _read_journal(path: Path | None) -> Iterator[tuple[str, Outcome]]:
    for line in path.read_bytes().splitlines() if path and path.exists() else []:
        with suppress(ValueError, KeyError, TypeError):
            if (entry := json.loads(line))["format_version"] == FORMAT_VERSION:
                yield entry["key"], entry["summary"]
