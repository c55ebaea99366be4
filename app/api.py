"""What the commands do, for Python."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .fmu_src.archive import write_whole
from .fmu_src.compilers import SUFFIXES
from .fmu_src.errors import InputError, suggest
from .reporting import report_html
from .scenarios.exchange.plants.fmu import PlantFmu
from .scenarios.exchange.ssp import ssp_bytes
from .scenarios.master.one_fmu import simulate_as_one
from .scenarios.master.stepping import Progress, simulate
from .scenarios.reading import weather_source
from .scenarios.reading.dicts import flat_settings
from .scenarios.reading.scenario import EXAMPLES, Scenario, ScenarioSource, read_scenario
from .scenarios.reading.sections import Section, match_name
from .scenarios.reading.signals import prepare_signals
from .scenarios.results.result import Result, SimulationError, make_result
from .scenarios.weather import Weather

__all__ = ["Result", "SimulationError", "export", "new", "read_weather", "run"]

WeatherSource = str | Path | pd.DataFrame | Weather
Settings = Mapping[str, Any] | None


def run(
    scenario: ScenarioSource,
    *,
    weather: WeatherSource | None = None,
    step: float | str | None = None,
    backend: str = "auto",
    settings: Settings = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    report: bool = True,
    one_fmu: bool = False,
) -> Result:
    """Run a scenario file, a shipped example, or a dict in the shape of a file.

    A dict may hold Series as profiles, classes as types, and a DataFrame as the weather.

    `settings` replace its values, as in `{"tank.volume": "400 L"}`. Files are written only if `out` names a
    folder, and `report` says whether `report.html` is among them. `progress` is called with the steps done and
    the steps in all. With `one_fmu`, the plant is compiled into one FMU, and the master steps that.

    Raises InputError before the first step, and SimulationError if a component fails later.
    """
    plan = read_with(scenario, weather, step, settings)
    signals = prepare_signals(plan)
    if out is not None:
        make_folder(Path(out))
    if one_fmu:
        record = simulate_as_one(PlantFmu(plan), signals, backend, progress)
    else:
        record = simulate(plan, signals, backend, progress)
    result = make_result(plan, signals, record)
    paths = [] if out is None else result.save(out, report_html(result) if report else None)
    if record.failure:
        kept = f". The {record.steps} steps before it are in {paths[0]}" if paths else ""
        raise SimulationError(f"{record.failure}{kept}", result)
    return result


def export(
    scenario: ScenarioSource,
    out: str | Path,
    *,
    weather: WeatherSource | None = None,
    step: float | str | None = None,
    settings: Settings = None,
    platforms: Sequence[str] = (),
    one_fmu: bool = False,
) -> Path:
    """Write a scenario as an SSP 1.0 package of native FMUs. `step` is the weather FMU's interval.

    With `one_fmu`, the package has the whole plant as one FMU beside that of the weather.
    """
    plan = read_with(scenario, weather, step, settings)
    signals = prepare_signals(plan)
    if Path(out).is_dir():
        raise InputError(f"{out}: this is a folder; name the file, such as plant.ssp")
    make_folder(Path(out).parent)
    texts = [*signals.weather.warnings, *plan.warnings, *signals.warnings]
    if one_fmu:
        plan, signals = PlantFmu(plan, for_hosts=True).alone(signals)
    package = ssp_bytes(plan, signals, platforms_of(platforms), texts)
    for text in texts:
        warnings.warn(text, stacklevel=2)
    return write_whole(Path(out), package)


def new(example: str, file: str | Path | None = None) -> Path:
    """Copy a commented example, to start a scenario from. An existing file is never replaced."""
    name = match_name(example, EXAMPLES)
    if name is None:
        raise InputError(f"{example}: no such example; {suggest(example, EXAMPLES)}")
    path = Path(file or f"{name}.toml")
    if path.exists():
        raise InputError(f"{path}: it exists already; choose another name")
    make_folder(path.parent)
    return write_whole(path, EXAMPLES[name].read_bytes())


def read_weather(source: str | Path | pd.DataFrame, **options: Any) -> Weather:
    """Read weather as a run would. `options` are the keys of a scenario's [weather] table, such as `latitude`."""
    section = Section("", "weather")
    for key, value in {"file": source, **options}.items():
        section.override(key, value, "options")
    section.keep_to(["file", *weather_source.OPTION_KEYS])
    return weather_source.load_weather(section)


def read_with(
    scenario: ScenarioSource, weather: WeatherSource | None, step: float | str | None, settings: Settings
) -> Scenario:
    return read_scenario(scenario, all_settings(weather, step, settings))


def all_settings(weather: WeatherSource | None, step: float | str | None, settings: Settings) -> dict[str, Any]:
    given = {key: value for key, value in (("weather.file", weather), ("simulation.step", step)) if value is not None}
    return flat_settings(settings) | flat_settings(given)


def platforms_of(names: Sequence[str]) -> list[str]:
    names = [names] if isinstance(names, str) else names
    for name in names:
        if name not in ("all", *SUFFIXES):
            raise InputError(f"platform = {name}: {suggest(name, ['all', *SUFFIXES])}")
    return [name for name in SUFFIXES if name in names or "all" in names]


def make_folder(folder: Path) -> None:
    """Before the work, so that a bad path costs no time."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be a folder for the results ({error.strerror}); choose another") from None
