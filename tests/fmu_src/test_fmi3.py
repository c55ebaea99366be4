"""FMI 3.0 for co-simulation is the same model as FMI 2.0. `tests/model_exchange` has the other kind."""

import random
import re
import subprocess
import zipfile

import fmpy
import numpy as np
import pytest
from fmpy.build import build_platform_binary
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

import solarfmu
from solarfmu.components import COMPONENTS, MixedTank
from solarfmu.fmu_src import compilers
from solarfmu.fmu_src.native_backend import fmi_header_folder
from tests import sampling
from tests.hosts.running import run_in
from tests.support import Fmu, long_except, require

pytestmark = pytest.mark.usefixtures("native")


@pytest.mark.parametrize("name", COMPONENTS)
@pytest.mark.long
def test_it_validates_and_gives_the_numbers_of_fmi_2_in_ecos(name, tmp_path):
    [path] = solarfmu.build(name, fmi=3, out=tmp_path)
    assert (validate_fmu(str(path)), fmpy.read_model_description(path).fmiVersion) == ([], "3.0")
    rng = random.Random(9)
    inputs = [sampling.inputs(rng, COMPONENTS[name], usual=True) for _ in range(20)]
    with Fmu(COMPONENTS[name], "native") as fmu:
        expected = [fmu.step(600, **row) for row in inputs]
        reals = [key for key in expected[0] if fmu.variables[key].type == "Real"]

    in_ecos = run_in("ecos", path, dt=600, steps=20, inputs=inputs, outputs=[f"fmu.{key}" for key in reals])
    assert in_ecos.to_numpy().tolist() == [[row[key] for key in reals] for row in expected]


@pytest.mark.parametrize("name", long_except(["MixedTank", "DifferentialController"], COMPONENTS))
def test_the_same_calls_give_the_same_bits_as_fmi_2_in_fmpy(name, tmp_path):
    paths = [solarfmu.build(name, backend="native", fmi=fmi, out=tmp_path / str(fmi))[0] for fmi in (2, 3)]
    rng = random.Random(10)
    rows = [sampling.inputs(rng, COMPONENTS[name], usual=True) for _ in range(20)]
    table = np.array(
        [(600.0 * i, *row.values()) for i, row in enumerate(rows)], [(k, float) for k in ("time", *rows[0])]
    )
    two, three = (fmpy.simulate_fmu(path, stop_time=12000, output_interval=600, input=table) for path in paths)
    assert three.tolist() == two.tolist()


def test_choices_messages_time_and_saved_states_are_those_of_fmi_2(tmp_path):
    [path] = solarfmu.build(MixedTank, fmi=3, out=tmp_path)
    about, messages = fmpy.read_model_description(path), []
    references = {variable.name: [variable.valueReference] for variable in about.modelVariables}
    fmu = fmpy.instantiate_fmu(
        fmpy.extract(path, tmp_path / "open"), about, logger=lambda *words: messages.append(words[-1])
    )
    fmu.setInt64(references["backup"], [2])
    fmu.enterInitializationMode(startTime=100.0)
    fmu.exitInitializationMode()
    fmu.doStep(100.0, 60.0)
    assert (fmu.getFloat64(references["time"]), fmu.getFloat64(references["Q_aux"])) == ([160], [3000])
    with Fmu(MixedTank, "python") as second:
        second.load(fmu.serializeFMUState(fmu.getFMUState()), 160.0)
        fmu.doStep(160.0, 60.0)
        assert fmu.getFloat64(references["T_tank"]) == pytest.approx([second.step(60)["T_tank"]], rel=1e-14)
    fmu.setFloat64(references["T_a"], [20.0])
    with pytest.raises(FMICallException):
        fmu.doStep(220.0, 60.0)
    assert (messages, fmu.getInt32(references["status"])) == ([b"T_a = 20 K: must be from 173.15 to 373.15 K"], [102])
    fmu.freeInstance()


@pytest.mark.parametrize("kind", long_except(["co-simulation"], ["co-simulation", "model-exchange"]))
def test_fmpy_compiles_its_sources_and_it_exports_every_function(kind, tmp_path):
    require(compilers.HOST == "linux64" and compilers.host_compiler(), "this is set up for Linux with a compiler")
    [path] = solarfmu.build("Pipe", fmi=3, kind=kind, out=tmp_path)
    folder = fmpy.extract(path, tmp_path / "open")
    [library] = (tmp_path / "open").glob("binaries/*/*.so")
    exported = subprocess.run(
        ["nm", "-D", "--defined-only", library], capture_output=True, text=True, check=True
    ).stdout
    wanted = re.findall(r"FMI3_Export \w+ +(fmi3\w+);", (fmi_header_folder() / "fmi3Functions.h").read_text())
    assert sorted(line.split()[-1] for line in exported.splitlines()) == sorted(wanted)
    library.unlink()
    build_platform_binary(folder)
    assert fmpy.simulate_fmu(folder, stop_time=60)["T_out"][-1] == pytest.approx(293.15)


@pytest.mark.long
@pytest.mark.parametrize("kind", ["co-simulation", "model-exchange"])
def test_it_is_built_for_all_platforms(kind, tmp_path):
    require(compilers.has_zig(), "ziglang is not installed")
    [path] = solarfmu.build("Pipe", fmi=3, kind=kind, platforms=["all"], out=tmp_path)
    names = {name.split("/", 1)[1] for name in zipfile.ZipFile(path).namelist() if name.startswith("binaries/")}
    assert names == {
        "x86_64-linux/Pipe.so",
        "x86_64-windows/Pipe.dll",
        "x86_64-darwin/Pipe.dylib",
        "aarch64-darwin/Pipe.dylib",
    }
    assert fmpy.simulate_fmu(path, stop_time=60)["T_out"][-1] == pytest.approx(293.15)
