"""Short uses of solarfmu, which the recording and the tests must make in the same way."""

import shutil
import sys
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location

import solarfmu
from solarfmu.components import COMPONENTS

WEATHER = "pvlib:723170TYA.CSV"
TWO_DAYS = {"simulation.start": "04-16", "simulation.days": 2}
MEASURED = ("I_T", "I_d", "theta", "T_a", "T_in", "T_out", "m_dot")


@cache
def all_components(folder):
    """Our components by name, and the user's own from `my_store.py` in `folder`."""
    spec = spec_from_file_location(f"my_store_of_{folder.parent.name}".replace(".", "_"), folder / "my_store.py")
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return {**COMPONENTS, "HeatedBlock": module.HeatedBlock}


def shortened(scenario):
    """The settings that cut a scenario down to two days, if its weather is a whole year."""
    return TWO_DAYS if '"pvlib:' in scenario.read_text(encoding="utf-8") else {}


def run_copy(scenario, folder):
    """Run a copy of a scenario's folder, with the foreign FMU that a scenario may name built beside it."""
    shutil.copytree(scenario.parent, folder, dirs_exist_ok=True)
    solarfmu.build("Pipe", backend="python", out=folder / "fmus")
    return solarfmu.run(folder / scenario.name, settings=shortened(scenario))


def run_with_preset(preset):
    """Run the domestic example with a rated collector from a preset file."""
    settings = {"collector.type": "RatedCollector", "collector.preset": str(preset)}
    return solarfmu.run("domestic", settings=TWO_DAYS | settings)


def totals(summary):
    """The figures of a summary that say which plant was run, for how long, and what it gave."""
    sizes = ("steps", "step_s", "collector_area_m2", "tank_volume_m3", "solar_fraction")
    return {key: value for key, value in summary.items() if key in sizes or "_kWh" in key}


def sweep(scenario, out):
    """Sweep four sizes of the Pyrgos example."""
    return solarfmu.sweep(scenario, {"collector.area": [1, 2], "tank.volume": "50,100 L"}, jobs=1, out=out)


def fit(timeseries, out=None):
    """Fit a rating to the time series of the domestic example, as the manual does."""
    settings = {"area": 6, "fluid": "propylene-glycol", "glycol_fraction": 0.45, "a2": 0.01, "K_d": 0.9}
    columns = {name: f"collector.{name}" for name in MEASURED}
    return solarfmu.fit(timeseries, settings=settings, columns=columns, out=out)


def studies(folder):
    """Make a run and each kind of study. Each writes into the subfolder of `folder` that has its name."""
    run = solarfmu.run("domestic", settings=TWO_DAYS, out=folder / "run")
    prices = {"per_m2": 400, "fixed": 1500}
    return {
        "run": run,
        "curve": solarfmu.curve("black-single", "black-double", "ptr70", out=folder / "curve"),
        "fit": fit(folder / "run" / "timeseries.csv", folder / "fit"),
        "optimize": solarfmu.optimize("pyrgos", {"collector.parallel": (1, 2)}, out=folder / "optimize"),
        "optimize-cost": solarfmu.optimize(
            "water-heater", {"collector.parallel": (1, 2)}, goal="cost", prices=prices, out=folder / "optimize-cost"
        ),
        "sweep": sweep("pyrgos", folder / "sweep"),
    }
