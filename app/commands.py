"""What each command does with its arguments. Heavy modules are imported by the command that needs them."""

import argparse
import json
import shlex
from typing import Any

import solarfmu


def _table_options(options: argparse.Namespace) -> dict[str, Any]:
    given = {key: value for key, value in vars(options).items() if key.startswith("weather.") and value is not None}
    return {key.removeprefix("weather."): value for key, value in given.items()}


def _scenario_arguments(options: argparse.Namespace) -> dict[str, Any]:
    settings = dict(options.set) | {f"weather.{key}": value for key, value in _table_options(options).items()}
    return {"weather": options.weather, "step": options.step, "settings": settings}


def run(options: argparse.Namespace) -> None:
    """run a scenario through its weather"""
    from .terminal import progress_bar, show_result

    with progress_bar() as progress:
        result = solarfmu.run(
            options.scenario,
            backend=options.backend,
            out=options.out,
            progress=progress,
            report=not options.no_report,
            one_fmu=options.one_fmu,
            **_scenario_arguments(options),
        )
    show_result(result)
    print(f"Wrote {'' if options.no_report else 'report.html, '}timeseries.csv and summary.json to {options.out}")


def build(options: argparse.Namespace) -> None:
    """build FMUs of components, or one of a whole plant"""
    paths = solarfmu.build(
        *options.components,
        backend=options.backend,
        platforms=options.platform,
        fmi=options.fmi,
        kind=options.kind,
        preset=options.preset,
        out=options.out,
        with_weather=options.with_weather,
        **_scenario_arguments(options),
    )
    for path in paths:
        wrappers = path.parent.glob(f"{path.stem}Fluid.mo") if options.kind == "model-exchange" else []
        print(path, *wrappers, sep="\n")


def weather(options: argparse.Namespace) -> None:
    """show what is understood of a weather file"""
    from .terminal import show_weather

    report = solarfmu.read_weather(options.file, **_table_options(options)).report()
    if options.json:
        print(json.dumps(report, indent=2))
    else:
        show_weather(report)


def describe(options: argparse.Namespace) -> None:
    """list the components, or the variables of one or of an FMU file"""
    from .terminal import show_description

    for description in solarfmu.describe(options.component):
        show_description(description)


def new(options: argparse.Namespace) -> None:
    """start a scenario file from an example"""
    path = solarfmu.new(options.example, options.file)
    print(f"Wrote {path}. Edit it, then: solarfmu run {path}")


def export(options: argparse.Namespace) -> None:
    """write a scenario as an SSP package for other tools"""
    arguments = {"platforms": options.platform, "one_fmu": options.one_fmu, **_scenario_arguments(options)}
    print(solarfmu.export(options.scenario, options.out, **arguments))


def curve(options: argparse.Namespace) -> None:
    """trace collectors' curves, and derive their data sheets"""
    from .terminal import show_table

    curves = solarfmu.curve(
        *options.collectors, settings=dict(options.set), vary=_varied(options), backend=options.backend, out=options.out
    )
    crossings = [
        f"{winner} overtakes {loser} above an inlet of {T_in:.1f} degC at {sun:g} W/m2: "
        f"(T_in - T_a) / I_T = {reduced:.4f}"
        for winner, loser, sun, T_in, reduced, *_ in curves.crossings.itertuples(index=False)
    ]
    show_table(curves.data_sheets, crossings, curves.warnings)
    print(f"Wrote curves.png{', presets for RatedCollector' * bool(curves.presets)} and the tables to {options.out}")


def sweep(options: argparse.Namespace) -> None:
    """run a grid of designs and weather files"""
    from .terminal import progress_bar, show_table

    with progress_bar() as progress:
        result = solarfmu.sweep(
            options.scenario,
            _varied(options),
            backend=options.backend,
            jobs=options.jobs,
            scheduler=options.scheduler,
            plot=options.plot,
            out=options.out,
            progress=progress,
            **_scenario_arguments(options),
        )
    table = result.table
    errors, warned = table.loc[table["error"] != "", "error"], int((table["warnings"] != "").sum())
    remarks = [f"{result.resumed} of {len(table)} cases were done already"] * bool(result.resumed)
    warnings = [f"{warned} cases have warnings, which are in the table"] * bool(warned)
    warnings += [f"{count} failed: {error}" for error, count in errors.value_counts().head(5).items()]
    shown = dict.fromkeys([*result.varied, "collected_kWh", "auxiliary_kWh", options.plot or "solar_fraction"])
    show_table(table[list(shown)], remarks, warnings)
    print(f"Wrote sweep.csv and sweep.png to {options.out}")


def optimize(options: argparse.Namespace) -> None:
    """find the best design within bounds"""
    from .terminal import progress_bar, show_table

    with progress_bar() as progress:
        optimum = solarfmu.optimize(
            options.scenario,
            _varied(options),
            goal=options.goal or ("area" if options.solar_fraction else "cost" if options.price else "yield"),
            solar_fraction=options.solar_fraction,
            prices=dict(options.price),
            backend=options.backend,
            out=options.out,
            progress=progress,
            **_scenario_arguments(options),
        )
    table = optimum.table
    flags = " ".join("--set " + shlex.quote(f"{key}={value}") for key, value in optimum.best.items())
    shown = dict.fromkeys([*optimum.varied, optimum.figure, "solar_fraction"])
    show_table(table.loc[table["best"], list(shown)], [f"The best of {len(table)} designs: {flags}"], optimum.warnings)
    print(f"Wrote optimize.csv and optimize.png to {options.out}")


def fit(options: argparse.Namespace) -> None:
    """fit ISO 9806 parameters to measurements"""
    from .terminal import progress_bar, show_table

    with progress_bar() as progress:
        result = solarfmu.fit(
            options.file,
            settings=dict(options.set),
            backend=options.backend,
            out=options.out,
            progress=progress,
            **_table_options(options),
        )
    quality = f"Intervals are 95%. RMS {result.rms:.3g} W/m2 over {len(result.heat):,} blocks."
    show_table(result.table, [quality, *(f"note: {note}" for note in result.notes)], result.warnings)
    print(f"Wrote the preset fit.toml, fit.csv and fit.png to {options.out}")


def _varied(options: argparse.Namespace) -> dict[str, str]:
    keys = [key for key, _ in options.vary]
    for key in keys:
        if keys.count(key) > 1 or key in dict(options.set):
            raise solarfmu.InputError(f"{key}: it is given twice; give all its values with one --vary")
    return dict(options.vary)
