import subprocess

import fmpy
import pytest
from fmpy.validation import validate_fmu

import solarfmu
from solarfmu.components import COMPONENTS
from solarfmu.fmu_src import compilers


@pytest.mark.parametrize("name", COMPONENTS)
def test_it_validates_and_gives_the_numbers_of_fmi_2(name, native, tmp_path):
    [old], [new] = (solarfmu.build(name, backend=native, fmi=fmi, out=tmp_path / str(fmi)) for fmi in (1, 2))
    assert (validate_fmu(str(old)), fmpy.read_model_description(str(old)).fmiVersion) == ([], "1.0")
    inputs = {v.name for v in fmpy.read_model_description(str(new)).modelVariables if v.causality == "input"}
    starts = {
        key: value for key, value in {"I_T": 700, "m_dot": 1, "T_in": 320, "T_sensor": 330}.items() if key in inputs
    }
    first, second = (
        fmpy.simulate_fmu(str(path), stop_time=3600, output_interval=600, start_values=starts) for path in (old, new)
    )
    assert first.tolist() == second.tolist()


def test_its_sources_compile_without_a_warning(native, tmp_path):
    [path] = solarfmu.build("Pipe", fmi=1, out=tmp_path)
    fmpy.extract(str(path), str(tmp_path / "open"))
    command = [*(compilers.host_compiler() or compilers.ZIG), "-std=c99", "-Wall", "-Wextra", "-Werror", "-c", "Pipe.c"]
    subprocess.run(command, cwd=tmp_path / "open" / "sources", check=True)


def test_a_python_fmu_cannot_be_fmi_1(tmp_path):
    with pytest.raises(solarfmu.InputError, match="only native FMUs"):
        solarfmu.build("Pipe", backend="python", fmi=1, out=tmp_path)
