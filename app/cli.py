"""The command line. Heavy modules are imported by the command that needs them."""

import argparse
import json
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import solarfmu

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130
EXAMPLE_HELP = "pyrgos, domestic, trough or water-heater"


def main(arguments: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else list(arguments)
    options = _parser(words[0] if words else "").parse_args(words)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill tidies up too
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # between our dependencies; no user can act on it
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            options.command(options)
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _stop("interrupted; earlier results are as they were", INTERRUPTED)
    except BrokenPipeError:  # such as `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except solarfmu.InputError as error:
        return _stop(str(error), BAD_INPUT)
    except OSError as error:
        return _stop(
            f"{error.filename or 'a file'}: {error.strerror or error}; earlier results are as they were",
            FAILED,
        )
    except MemoryError:
        return _stop("out of memory; use a longer step, or fewer days", FAILED)
    except solarfmu.SimulationError as error:
        return _stop(str(error), FAILED)
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _stop(message: str, status: int) -> int:
    print(f"solarfmu: {message}", file=sys.stderr)
    return status


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="solarfmu", description=solarfmu.__doc__, epilog="To start: solarfmu run domestic"
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(function: Any) -> argparse.ArgumentParser:
        sub = commands.add_parser(function.__name__.lstrip("_"), help=function.__doc__, description=function.__doc__)
        sub.set_defaults(command=function)
        return sub

    run, build, weather, describe, new, export = map(command, (_run, _build, _weather, _describe, _new, _export))
    for sub in (run, export):
        sub.add_argument("scenario", metavar="SCENARIO", help=f"a TOML file, or an example: {EXAMPLE_HELP}")
        sub.add_argument("--weather", metavar="FILE", help="use this weather instead of the scenario's")
        sub.add_argument("--step", metavar="SECONDS", help="length of a step, up to 3600")
        _add_set(sub, "NAME.PARAM=VALUE", 'replace a value, such as tank.volume="400 L"')
    run.add_argument(
        "--backend",
        choices=["auto", "python", "native"],
        default="auto",
        help="kind of FMU (default: native if it can be built)",
    )
    run.add_argument("--out", metavar="DIR", default="results", help="folder for the results (default: results)")
    export.add_argument("-o", "--out", metavar="FILE", required=True, help="the package to write, such as plant.ssp")

    build.add_argument("components", metavar="COMPONENT | FILE.py", nargs="*", help="default: all built-in components")
    build.add_argument("--backend", choices=["python", "native"], help="default: each that can be built")
    build.add_argument("--fmi", type=int, choices=[2, 1], default=2, help="FMI version; 1 is for EnergyPlus")
    build.add_argument("--preset", metavar="NAME", help="start from this preset's values")
    _add_set(build, "PARAM=VALUE", "a start value, such as tilt=30")
    build.add_argument("--out", metavar="DIR", default="dist", help="write DIR/BACKEND/COMPONENT.fmu (default: dist)")
    for sub in (build, export):
        sub.add_argument(
            "--platform",
            choices=["linux64", "win64", "darwin64", "all"],
            action="append",
            default=[],
            help="default: this machine",
        )

    weather.add_argument("file", metavar="FILE")
    weather.add_argument("--json", action="store_true", help="print JSON")
    describe.add_argument("component", metavar="COMPONENT | FILE.py", nargs="?")
    new.add_argument("example", metavar="EXAMPLE", help=EXAMPLE_HELP)
    new.add_argument("file", metavar="FILE", nargs="?", help="default: EXAMPLE.toml")
    if reader := {"run": run, "export": export, "weather": weather}.get(chosen):
        _add_weather_options(reader)
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from .fmu_src.model import generator

        print(generator())
        parser.exit()


def _add_set(parser: argparse.ArgumentParser, form: str, about: str) -> None:
    def pair(text: str) -> tuple[str, str]:
        key, equals, value = text.partition("=")
        if not (equals and key.strip()):
            raise argparse.ArgumentTypeError(f"{text}: write {form}")
        return key.strip(), value.strip().strip("\"'")

    parser.add_argument("--set", metavar=form, type=pair, action="append", default=[], help=about)


def _add_weather_options(parser: argparse.ArgumentParser) -> None:
    from .scenarios.weather import WeatherOptions

    group = parser.add_argument_group("what a weather file does not say itself")
    for field in filter(lambda field: field.metadata, fields(WeatherOptions)):
        flag = "--" + field.name.replace("_", "-")
        group.add_argument(
            flag,
            dest=f"weather.{field.name}",
            metavar="VALUE",
            help=field.metadata["help"].replace("%", "%%"),
        )


def _weather_options(options: argparse.Namespace) -> dict[str, str]:
    return {key: value for key, value in vars(options).items() if key.startswith("weather.") and value is not None}


def _scenario_arguments(options: argparse.Namespace) -> dict[str, Any]:
    return {
        "weather": options.weather,
        "step": options.step,
        "settings": dict(options.set) | _weather_options(options),
    }


def _run(options: argparse.Namespace) -> None:
    """run a scenario through its weather"""
    from .terminal import progress_bar, show_result

    with progress_bar() as progress:
        result = solarfmu.run(
            options.scenario,
            backend=options.backend,
            out=options.out,
            progress=progress,
            **_scenario_arguments(options),
        )
    show_result(result)
    print(f"Wrote timeseries.csv and summary.json to {options.out}")


def _build(options: argparse.Namespace) -> None:
    """build FMUs"""
    paths = solarfmu.build(
        *options.components,
        backend=options.backend,
        platforms=options.platform,
        fmi=options.fmi,
        preset=options.preset,
        settings=dict(options.set),
        out=options.out,
    )
    print(*paths, sep="\n")


def _weather(options: argparse.Namespace) -> None:
    """show what is understood of a weather file"""
    from .terminal import show_weather

    given = {key.removeprefix("weather."): value for key, value in _weather_options(options).items()}
    report = solarfmu.read_weather(options.file, **given).report()
    if options.json:
        print(json.dumps(report, indent=2))
    else:
        show_weather(report)


def _describe(options: argparse.Namespace) -> None:
    """list the components, or one's variables and presets"""
    from .terminal import show_description

    for description in solarfmu.describe(options.component):
        show_description(description)


def _new(options: argparse.Namespace) -> None:
    """start a scenario file from an example"""
    path = solarfmu.new(options.example, options.file)
    print(f"Wrote {path}. Edit it, then: solarfmu run {path}")


def _export(options: argparse.Namespace) -> None:
    """write a scenario as an SSP package for other tools"""
    print(solarfmu.export(options.scenario, options.out, platforms=options.platform, **_scenario_arguments(options)))
