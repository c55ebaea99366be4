"""What the study commands do, for Python."""

import re
from collections.abc import Mapping, Sequence
from math import degrees
from pathlib import Path
from typing import Any

import pandas as pd

from .api import Settings, WeatherSource, all_settings, make_folder
from .components import RatedCollector
from .components.declaring.declaration import variables
from .components.declaring.variable import Causality
from .components.physics.fluids import medium
from .fmu_src.archive import write_together
from .fmu_src.errors import InputError, suggest
from .plots import png
from .scenarios.master.stepping import Progress
from .scenarios.reading.dicts import dotted, flat_settings
from .scenarios.reading.members import Member, orientation, with_values
from .scenarios.reading.presets import preset_text
from .scenarios.reading.scenario import ScenarioSource
from .scenarios.reading.sections import Section
from .scenarios.reading.settings import quantity, value_of
from .scenarios.results.result import as_text
from .scenarios.studies.cases import Study
from .scenarios.studies.curves import Curves, trace_curves
from .scenarios.studies.designs import Collector, read_designs
from .scenarios.studies.fits import Fit, fit_collector
from .scenarios.studies.measurements import read_measurements
from .scenarios.studies.optima import GOALS, Optimum, Search, find_optimum
from .scenarios.studies.prices import Prices
from .scenarios.studies.ranges import bounds_of, values_of
from .scenarios.studies.sweeps import FIGURES, WEATHER, Sweep, all_cores, run_sweep
from .scenarios.tables.options import read_options
from .scenarios.weather import WeatherOptions

__all__ = ["Curves", "Fit", "Optimum", "Sweep", "curve", "fit", "optimize", "sweep"]

MOST_VARIED = 8  # by `optimize`


def curve(
    *collectors: Collector,
    settings: Settings = None,
    vary: Mapping[str, Any] | None = None,
    backend: str = "auto",
    out: str | Path | None = None,
) -> Curves:
    """Steady curves and data sheets of collectors, each given by a preset, a component, a file or a scenario.

    `settings` are parameters, or the conditions `I_T`, `T_a`, `T_in`, `v_wind` and `m_dot`. `vary` gives several
    values of either, as in `{"covers": [1, 2]}`.
    """
    if not collectors:
        raise InputError("name a collector, as in `curve selective-single`")
    warnings: list[str] = []
    grid = {key: values_of(key, given) for key, given in dotted(vary or {}, "vary").items()}
    designs = read_designs(collectors, flat_settings(settings), grid, warnings)
    folder = _folder(out)
    curves = trace_curves(designs, backend, warnings)
    if folder:
        names = ("efficiency", "irradiance", "loss", "data_sheets", "crossings")
        files = {f"{name}.csv": _csv(getattr(curves, name)) for name in names} | {"curves.png": png(curves)}
        for name, preset in curves.presets.items():
            stagnation = curves.data_sheets.set_index("collector")["T_stagnation [degC]"].dropna()
            figures = {"T_stagnation_degC": stagnation[name]} if name in stagnation else {}
            files[re.sub(r"[^\w.-]+", "_", name) + ".rated.toml"] = preset_text(preset, figures).encode()
        _save(folder, files)
    return curves


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Any] | None = None,
    *,
    weather: WeatherSource | Sequence[WeatherSource] | None = None,
    step: float | str | None = None,
    backend: str = "auto",
    settings: Settings = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    plot: str | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run every combination of `vary`, as in `{"collector.area": [2, 4, 6]}`, in each of `weather`.

    The cases run on `jobs` processes, by default one for each core, or on the Dask cluster at `scheduler`. One
    that fails has its message in the column `error`. With `out`, the cases that an earlier sweep finished there
    are not run again, and `plot` names the column that the picture shows.
    """
    varied = dotted(vary or {}, "vary")
    grid = {WEATHER if key.lower() in (WEATHER, "weather") else key: values_of(key, v) for key, v in varied.items()}
    if isinstance(weather, list | tuple):
        grid, weather = ({WEATHER: list(weather)} if weather else {}) | grid, None
    if not grid:
        raise InputError(
            "nothing to sweep; give a value to vary, as in collector.area=2:10:2, or several weather files"
        )
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs = {jobs}: must be at least 1")
    if plot is not None and plot not in FIGURES:
        raise InputError(f"plot = {plot}: {suggest(plot, FIGURES)}")
    study = Study.of(scenario, all_settings(weather, step, settings), backend)  # type: ignore[arg-type]
    folder = _folder(out)
    result = run_sweep(study, grid, jobs or all_cores(), scheduler, folder and folder / "sweep.journal", progress)
    if folder:
        _save(folder, {"sweep.csv": _csv(result.table), "sweep.png": png(result, plot)})
    return result


def optimize(
    scenario: ScenarioSource,
    vary: Mapping[str, Any],
    *,
    goal: str = "yield",
    solar_fraction: float | str | None = None,
    prices: Settings = None,
    weather: WeatherSource | None = None,
    step: float | str | None = None,
    backend: str = "auto",
    settings: Settings = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Find the best design within the bounds in `vary`, as in `{"collector.tilt": (0, 90)}`.

    `goal` is `yield`, `cost` or `total-cost`, which need `prices`, or `area`, which needs `solar_fraction`.
    """
    if goal not in GOALS:
        raise InputError(f"goal = {goal}: {suggest(goal, GOALS)}")
    vary = dotted(vary, "vary")
    if not 1 <= len(vary) <= MOST_VARIED:
        raise InputError(f"give from 1 to {MOST_VARIED} values to vary, as in collector.tilt=0:90")
    if (goal == "area") != (solar_fraction is not None):
        raise InputError("the goal area and a solar fraction go together, as in --goal area --solar-fraction 0.7")
    costs = Prices.read(prices or {})
    if goal.endswith("cost") != bool(prices) or (prices and not costs.yearly(1.0, 1.0)):
        raise InputError(
            "a goal of cost and prices go together, as in --goal cost --price per_m2=400 --price fixed=1500"
        )
    if goal == "total-cost" and not costs.auxiliary_kWh:
        raise InputError("the goal total-cost needs the price of back-up heat, as in --price auxiliary_kWh=0.25")
    section = Section("optimize", "", {"solar_fraction": solar_fraction})
    target = None if solar_fraction is None else value_of(section, "solar_fraction", quantity("", 0.0, 1.0))
    bounds = {key: bounds_of(key, given) for key, given in vary.items()}
    search = Search(Study.of(scenario, all_settings(weather, step, settings), backend), bounds, goal, costs, progress)
    folder = _folder(out)
    optimum = find_optimum(search, target)
    if folder:
        _save(folder, {"optimize.csv": _csv(optimum.table), "optimize.png": png(optimum)})
    return optimum


def fit(
    data: str | Path | pd.DataFrame,
    *,
    settings: Settings = None,
    backend: str = "auto",
    out: str | Path | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Fit:
    """Fit a flat collector's ISO 9806 parameters to a table of `I_T`, `T_a`, `T_in`, `T_out` and `m_dot`.

    `settings` describe it as a RatedCollector: `area` at least, then `tilt`, `azimuth`, `fluid`, and any parameter
    to hold. `options` are those of `read_weather`, such as `latitude`, `timezone` or `columns`.
    """
    reading = Section("options", "", options)
    reading.keep_to(WeatherOptions.keys())
    parameters = {name: v for name, v in variables(RatedCollector).items() if v.causality is Causality.PARAMETER}
    section = Section("fit", "", dict(settings or {}))
    member = with_values(Member(section, parameters, RatedCollector), ["azimuth"])
    if "area" not in member.values:
        raise InputError("give the area that the parameters are to refer to, as in --set area=2.5")
    fluid = medium(*map(member.value, ("fluid", "glycol_fraction", "pressure", "c_p", "density")))
    tilt = degrees(member.values["tilt"]) if "tilt" in member.values else None
    azimuth = orientation(section, ["azimuth"]).get("azimuth")
    measurements = read_measurements(data, read_options(WeatherOptions, reading), fluid, tilt, azimuth)
    folder = _folder(out)
    result = fit_collector(measurements, member, backend, progress)
    if folder:
        rows = result.table.dropna()[["parameter", "low", "high"]].to_numpy().tolist()
        figures = {f"{name}_95": ends for name, *ends in rows}
        preset = preset_text(result.preset, {"rms_W_m2": round(result.rms, 2), **figures}).encode()
        _save(folder, {"fit.csv": _csv(result.table), "fit.toml": preset, "fit.png": png(result)})
    return result


def _folder(out: str | Path | None) -> Path | None:
    if out is not None:
        make_folder(Path(out))
    return None if out is None else Path(out)


def _csv(table: pd.DataFrame) -> bytes:
    text = table.map(as_text).rename(columns=as_text).to_csv(index=False, float_format="%.10g", lineterminator="\n")
    return text.encode(errors="replace")


def _save(folder: Path, files: Mapping[str, bytes]) -> None:
    write_together({folder / name: data for name, data in files.items()})
