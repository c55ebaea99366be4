"""Programs in C that are compiled with an FMU's own sources, under the sanitizers and without a warning."""

import shutil
import subprocess
import sys
from pathlib import Path

import fmpy
import pytest

from solarfmu.components import COMPONENTS, Backup, MixedTank
from solarfmu.fmu_src.model import CO_SIMULATION, MODEL_EXCHANGE
from solarfmu.fmu_src.native_backend import fmi_header_folder
from tests.model_exchange.instances import DESIGNS, folder_of
from tests.support import Fmu, require

FLAGS = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-g", "-ffp-contract=off", "-fwrapv"]
FLAGS += ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
FLAGS += ["-DFMI2_OVERRIDE_FUNCTION_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX"]
FMUS = {f"{name}, {fmi}": (*DESIGNS[name], MODEL_EXCHANGE, fmi) for name in DESIGNS for fmi in (2, 3)}
FMUS |= {f"{name} stepped, 3": (component, {}, CO_SIMULATION, 3) for name, component in COMPONENTS.items()}
QUICK = ("flat plate with mass, 2", "tank with a heater, 3", "pipe, 2", "controller, 3", "MixedTank stepped, 3")


def run_with(program, folder, scratch, arguments, *flags):
    require(sys.platform == "linux" and shutil.which("gcc"), "these hosts are set up for Linux with gcc")
    sources = [Path(__file__).with_name(program), *folder.glob("sources/*.c")]
    subprocess.run(
        ["gcc", *FLAGS, *flags, f"-I{fmi_header_folder()}", *sources, "-o", scratch / "host", "-lm"], check=True
    )
    done = subprocess.run([scratch / "host", *map(str, arguments)], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr[-3000:]) == (0, "")
    return done.stdout


@pytest.mark.parametrize(
    "name", [name if name in QUICK else pytest.param(name, marks=pytest.mark.long) for name in FMUS]
)
def test_the_sanitizers_find_nothing_in_random_legal_and_illegal_calls(name, native, tmp_path):
    *_, kind, fmi = FMUS[name]
    about = fmpy.read_model_description(folder := folder_of(*FMUS[name]))
    arguments = [about.guid, about.numberOfContinuousStates, about.numberOfEventIndicators or 0]
    run_with(
        "random_calls.c", folder, tmp_path, arguments, f"-DFMI={fmi}", f"-DMODEL_EXCHANGE={kind == MODEL_EXCHANGE:d}"
    )


@pytest.mark.parametrize("strict", [0, 1])
def test_openmodelicas_import_sets_parameters_late_and_still_gets_the_tank_of_co_simulation(strict, native, tmp_path):
    """The tank cools from 340 K, and its thermostat then cycles."""
    design = {"backup": Backup.IN_TANK, "volume": 0.1}
    about = fmpy.read_model_description(folder := folder_of(MixedTank, design))
    references = {variable.name: variable.valueReference for variable in about.modelVariables}
    arguments = [about.guid, strict, *(references[name] for name in ("T_start", "UA", "T_a", "T_tank", "status"))]
    found = list(map(float, run_with("openmodelica.c", folder, tmp_path, arguments).split()))
    with Fmu(MixedTank, native, T_start=340.0, UA=20.0, T_a=283.15, **design) as fmu:
        expected = [340.0, *(fmu.step(1000)["T_tank"] for _ in range(12))]
    assert min(expected) > 328 and found == pytest.approx(expected, abs=0.05)
