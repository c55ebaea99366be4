"""What an FMU carries besides its model: sources that link together, licences and an icon."""

import io
import re
import shutil
import subprocess
import zipfile

import pytest
from PIL import Image

from solarfmu.components import COMPONENTS, MixedTank
from solarfmu.fmu_src import compilers
from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.model import Model
from solarfmu.fmu_src.native_backend import FMI2_HEADERS, fmi_header_folder
from solarfmu.fmu_src.user_files import load_components
from tests.support import ROOT, one_step, require, unpacked

PROGRAM = """
#include <stdio.h>
#include "fmi2FunctionTypes.h"
#define RUN(M, guid, reference) {                                                             \\
    extern fmi2InstantiateTYPE M##_fmi2Instantiate;                                           \\
    extern fmi2EnterInitializationModeTYPE M##_fmi2EnterInitializationMode;                   \\
    extern fmi2ExitInitializationModeTYPE M##_fmi2ExitInitializationMode;                     \\
    extern fmi2DoStepTYPE M##_fmi2DoStep;                                                     \\
    extern fmi2GetRealTYPE M##_fmi2GetReal;                                                   \\
    fmi2Component c = M##_fmi2Instantiate(#M, fmi2CoSimulation, guid, "", &callbacks, 0, 0);  \\
    double y;                                                                                 \\
    if (M##_fmi2EnterInitializationMode(c) || M##_fmi2ExitInitializationMode(c)) return 1;    \\
    if (M##_fmi2DoStep(c, 0, 3600, 1) || M##_fmi2GetReal(c, &(unsigned){reference}, 1, &y)) return 2; \\
    printf("%.17g\\n", y);                                                                     \\
}
int main(void) { fmi2CallbackFunctions callbacks = {0}; RUNS return 0; }
"""


def test_the_sources_of_all_components_link_into_one_program_from_one_folder(native, tmp_path):
    require(shutil.which("gcc"), "gcc is not installed")
    for name in FMI2_HEADERS:  # fmpy's copy drops the prefix, which the standard's own header puts in front
        text = (fmi_header_folder() / name).read_text("utf-8")
        prefixing = "#define P(a, b) a##b\n#define Q(a, b) P(a, b)\n#define fmi2FullName(f) Q(FMI2_FUNCTION_PREFIX, f)"
        (tmp_path / name).write_text(text.replace("#define fmi2FullName(name) name", prefixing))
    runs, units, expected = "", [], []
    for name, component in COMPONENTS.items():
        folder, description = unpacked(component, native)
        assert not list(folder.glob("sources/fmi2*"))
        entry = (folder / "sources" / f"{name}.c").read_text()
        assert f'#define FMI2_FUNCTION_PREFIX {name}_\n#include "fmi2Functions.h"' in entry
        shutil.copytree(folder / "sources", tmp_path, dirs_exist_ok=True)
        units += description.buildConfigurations[0].sourceFileSets[0].sourceFiles
        first = next(variable for variable in description.modelVariables if variable.causality == "output")
        runs += f'RUN({name}, "{description.guid}", {first.valueReference})'
        expected.append(one_step(component, native)[first.name])
    (tmp_path / "main.c").write_text(PROGRAM.replace("RUNS", runs))
    subprocess.run(["gcc", "-ffp-contract=off", "main.c", *units, "-lm"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True, check=True).stdout
    assert list(map(float, printed.split())) == pytest.approx(expected, rel=1e-12)


def licences(component, *options):
    """The texts by file name, after checking that the entry point lists each of them."""
    archive = zipfile.ZipFile(io.BytesIO(fmu_bytes(Model(component), *options)))
    folder = "documentation/licenses/"
    texts = {name.removeprefix(folder): archive.read(name).decode() for name in archive.namelist() if folder in name}
    assert set(re.findall(r"(?m)^(\S+\.txt): ", texts["license.txt"])) == set(texts) - {"license.txt"}
    return texts


def test_an_fmu_carries_the_licences_of_its_parts(backend):
    texts = licences(MixedTank, backend)
    assert texts["solarfmu.txt"] == (ROOT / "LICENSE").read_text()
    file, words = ("fmi.txt", "2-Clause BSD") if backend == "native" else ("pythonfmu.txt", "MIT License")
    assert words in texts[file] and "Copyright" in texts[file]
    needs = (unpacked(MixedTank, backend)[0] / "documentation" / "externalDependencies.txt").read_text()
    assert ("Python" in needs) == (backend == "python")


def test_a_users_component_is_not_put_under_our_licence(backend):
    [heater] = load_components(ROOT / "docs" / "examples" / "my_heater.py")
    assert "Its author sets its terms" in licences(heater, backend)["license.txt"]
    assert "author" not in licences(MixedTank, backend)["license.txt"]


@pytest.mark.long
def test_a_cross_compiled_fmu_carries_the_licences_of_the_compilers_libraries(native):
    require(compilers.has_zig(), "ziglang is not installed")
    texts = licences(MixedTank, native, list(compilers.SUFFIXES))
    assert "Zig contributors" in texts["zig.txt"] and "mingw-w64" in texts["mingw-w64.txt"].lower()


def test_each_kind_of_component_has_an_icon_of_its_own(backend):
    icons = [Image.open(unpacked(component, backend)[0] / "model.png") for component in COMPONENTS.values()]
    assert {(icon.format, icon.size) for icon in icons} == {("PNG", (128, 128))}
    assert len({icon.tobytes() for icon in icons}) == len(COMPONENTS) - 1  # the two flat collectors share one
