"""The arguments of the command line."""

import argparse
from dataclasses import fields
from typing import Any

import solarfmu

from . import commands

EXAMPLE_HELP = "pyrgos, domestic, trough or water-heater"
PRICES = "per_m2, per_m3, fixed, auxiliary_kWh, pump_kWh, years (20), interest (0.04) or upkeep (0.01)"


def make_parser(chosen: str) -> argparse.ArgumentParser:
    """Only the `chosen` command gets the options for tables, since listing them takes pandas."""
    parser = argparse.ArgumentParser(
        prog="solarfmu", description=solarfmu.__doc__, epilog="To start: solarfmu run domestic"
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    group = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for declare in (_run, _build, _weather, _describe, _new, _export, _curve, _sweep, _optimize, _fit):
        name = declare.__name__.lstrip("_")
        command = getattr(commands, name)
        sub = group.add_parser(name, help=command.__doc__, description=command.__doc__)
        sub.set_defaults(command=command)
        declare(sub)
        if name == chosen and declare not in (_describe, _new, _curve):
            _add_table_options(sub)
    return parser


def _run(sub: argparse.ArgumentParser) -> None:
    _add_scenario(sub)
    _add_backend_and_out(sub)
    sub.add_argument("--no-report", action="store_true", help="write no report.html")
    _add_one_fmu(sub)


def _build(sub: argparse.ArgumentParser) -> None:
    what = "a scenario becomes one FMU of the whole plant; default: all built-in components"
    sub.add_argument("components", metavar="COMPONENT | FILE.py | SCENARIO", nargs="*", help=what)
    sub.add_argument("--backend", choices=["python", "native"], help="default: each that can be built")
    sub.add_argument("--fmi", type=int, choices=[2, 3, 1], default=2, help="FMI version; 1 is for EnergyPlus")
    kinds = ["co-simulation", "model-exchange"]
    sub.add_argument("--kind", choices=kinds, default=kinds[0], help="model-exchange is for Modelica tools and CasADi")
    sub.add_argument("--preset", metavar="NAME", help="start from this preset's values, or a preset file's")
    _add_pairs(sub, "--set", "PARAM=VALUE", "a start value, such as tilt=30, or for a scenario collector.tilt=30")
    sub.add_argument("--with-weather", action="store_true", help="put a scenario's weather and profiles into its FMU")
    sub.add_argument("--weather", metavar="FILE", help="put this weather in, instead of the scenario's")
    sub.add_argument("--step", metavar="SECONDS", help="the longest step inside a scenario's FMU")
    sub.add_argument("--out", metavar="DIR", default="dist", help="write DIR/BACKEND/NAME.fmu (default: dist)")
    _add_platform(sub)


def _weather(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("file", metavar="FILE")
    sub.add_argument("--json", action="store_true", help="print JSON")


def _describe(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("component", metavar="COMPONENT | FILE.py | FILE.fmu", nargs="?")


def _new(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("example", metavar="EXAMPLE", help=EXAMPLE_HELP)
    sub.add_argument("file", metavar="FILE", nargs="?", help="default: EXAMPLE.toml")


def _export(sub: argparse.ArgumentParser) -> None:
    _add_scenario(sub)
    sub.add_argument("-o", "--out", metavar="FILE", required=True, help="the package to write, such as plant.ssp")
    _add_one_fmu(sub)
    _add_platform(sub)


def _curve(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("collectors", metavar="COLLECTOR", nargs="+", help="a preset, a component, a file or a scenario")
    _add_pairs(sub, "--set", "PARAM=VALUE", "a parameter, or one of the conditions I_T, T_a, T_in, v_wind and m_dot")
    _add_pairs(sub, "--vary", "PARAM=VALUES", "compare these values, as in covers=1,2")
    _add_backend_and_out(sub)


def _sweep(sub: argparse.ArgumentParser) -> None:
    _add_scenario(sub, nargs="+", action="extend", help="run every case in each of these")
    _add_pairs(sub, "--vary", "NAME.PARAM=VALUES", 'a list or first:last:step, as in "tank.volume=200:500:100 L"')
    sub.add_argument("--jobs", metavar="N", type=int, help="processes (default: one for each core)")
    sub.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    sub.add_argument("--plot", metavar="COLUMN", help="what the picture shows (default: solar heat and fraction)")
    _add_backend_and_out(sub)


def _optimize(sub: argparse.ArgumentParser) -> None:
    _add_scenario(sub)
    _add_pairs(sub, "--vary", "NAME.PARAM=LOW:HIGH", "a value to find, as in collector.tilt=0:90")
    goals = ["yield", "cost", "total-cost", "area"]
    sub.add_argument("--goal", choices=goals, help="default: cost with prices, area with a solar fraction, else yield")
    sub.add_argument("--solar-fraction", metavar="SHARE", help="what the smallest area must reach, such as 0.7")
    _add_pairs(sub, "--price", "NAME=VALUE", PRICES)
    _add_backend_and_out(sub)


def _fit(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("file", metavar="FILE", help="a table of time, I_T, T_a, T_in, T_out and m_dot; best with I_d")
    _add_pairs(sub, "--set", "PARAM=VALUE", "area, tilt, azimuth, fluid, or a parameter of RatedCollector to hold")
    _add_backend_and_out(sub)


def _add_scenario(sub: argparse.ArgumentParser, **weather: Any) -> None:
    sub.add_argument("scenario", metavar="SCENARIO", help=f"a TOML file, or an example: {EXAMPLE_HELP}")
    sub.add_argument("--weather", metavar="FILE", **weather or {"help": "use this weather instead of the scenario's"})
    sub.add_argument("--step", metavar="SECONDS", help="length of a step, up to 3600")
    _add_pairs(sub, "--set", "NAME.PARAM=VALUE", 'replace a value, such as tank.volume="400 L"')


def _add_backend_and_out(sub: argparse.ArgumentParser) -> None:
    backends = ["auto", "python", "native"]
    sub.add_argument("--backend", choices=backends, default="auto", help="default: native if it can be built")
    sub.add_argument("--out", metavar="DIR", default="results", help="folder for the results (default: results)")


def _add_one_fmu(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--one-fmu", action="store_true", help="compile the whole plant into one FMU, and use that")


def _add_platform(sub: argparse.ArgumentParser) -> None:
    platforms = ["linux64", "win64", "darwin64", "all"]
    sub.add_argument("--platform", choices=platforms, action="append", default=[], help="default: this machine")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from .fmu_src.model import generator

        print(generator())
        parser.exit()


def _add_pairs(parser: argparse.ArgumentParser, flag: str, form: str, about: str) -> None:
    def pair(text: str) -> tuple[str, str]:
        key, equals, value = text.partition("=")
        if not (equals and key.strip()):
            raise argparse.ArgumentTypeError(f"{text}: write {form}")
        return key.strip(), value.strip().strip("\"'")

    parser.add_argument(flag, metavar=form, type=pair, action="append", default=[], help=about)


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    from .scenarios.weather import WeatherOptions

    group = parser.add_argument_group("what a file does not say itself")
    for field in filter(lambda field: field.metadata, fields(WeatherOptions)):
        flag = "--" + field.name.replace("_", "-")
        group.add_argument(
            flag,
            dest=f"weather.{field.name}",
            metavar="VALUE",
            help=field.metadata["help"].replace("%", "%%"),
        )
