"""`store.c` as an FMU of FMI 2.0 or 3.0, for Model Exchange or co-simulation."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import fmpy
from fmpy import fmi2, fmi3

from solarfmu.fmu_src.archive import pack
from solarfmu.fmu_src.compilers import host_compiler
from tests.support import require

SOURCE = Path(__file__).with_name("store.c")
ECHOED = {  # the types that it copies from `given_TYPE` to `echo_TYPE`
    2: ["Real", "Integer", "Boolean"],
    3: ["Float64", "Float32", "Boolean", *(f"{sign}Int{bits}" for bits in (8, 16, 32, 64) for sign in ("", "U"))],
}
CELSIUS = 'unit="K" displayUnit="degC"'
# In the order of the value references: name, type, causality, variability and further attributes.
VARIABLES = [
    ("time", "Real", "independent", "continuous", ""),
    ("u", "Real", "input", "continuous", f'start="0" {CELSIUS}'),
    ("T", "Real", "output", "continuous", CELSIUS),
    ("der(T)", "Real", "local", "continuous", 'derivative="{T}"'),
    ("Q", "Real", "output", "continuous", 'unit="W"'),
    ("P", "Real", "output", "discrete", 'unit="W"'),
    ("C", "Real", "parameter", "fixed", 'start="1e5" unit="J/K"'),
    ("G", "Real", "parameter", "fixed", 'start="50" unit="W/K"'),
    ("power", "Real", "parameter", "fixed", 'start="0" unit="W"'),
    ("T_on", "Real", "parameter", "fixed", f'start="0" {CELSIUS}'),
    ("T_off", "Real", "parameter", "fixed", f'start="0" {CELSIUS}'),
    ("period", "Real", "parameter", "fixed", 'start="0" unit="s"'),
    ("ticks", "Integer", "output", "discrete", ""),
    ("after", "Real", "parameter", "fixed", 'start="1e9" unit="s"'),
    ("span", "Real", "output", "continuous", 'unit="s"'),
    ("mode", "Enumeration", "input", "discrete", 'start="1" declaredType="Mode"'),
    ("chosen", "Integer", "output", "discrete", ""),
    ("T0", "Real", "parameter", "fixed", f'start="300" {CELSIUS}'),
    ("floor", "Real", "parameter", "fixed", f'start="0" {CELSIUS}'),
    ("notice", "Real", "parameter", "fixed", f'start="1e9" {CELSIUS}'),
    ("noticed", "Boolean", "output", "discrete", ""),
    ("copies", "UInt64", "structuralParameter", "fixed", 'start="1" min="1" max="8"'),
    ("total", "Real", "output", "continuous", f'{CELSIUS} relativeQuantity="true"'),
    ("root", "Real", "output", "continuous", ""),
    ("reach", "Real", "parameter", "fixed", 'start="0" unit="s"'),
    ("opens", "Real", "parameter", "fixed", 'start="0" unit="s"'),
    ("lasts", "Real", "parameter", "fixed", 'start="0" unit="s"'),  # the draw's length, and the wave's period
    ("draw", "Real", "output", "discrete", ""),
    ("wave", "Real", "output", "continuous", ""),
    ("alarm", "Real", "parameter", "fixed", 'start="0" unit="s"'),
]
UNUSABLE = """
<Float64 name="table" valueReference="80" causality="parameter" variability="fixed" start="1 2"><Dimension start="2"/></Float64>
<Float64 name="layers" valueReference="81" causality="output"><Dimension valueReference="21"/></Float64>
<Binary name="blob" valueReference="82" causality="input" declaredType="Blob"><Start value="00"/></Binary>
<Clock name="tick" valueReference="83" causality="input" declaredType="Tick" intervalVariability="triggered"/>
<Int32 name="sampled" valueReference="84" causality="output" clocks="83"/>
"""  # noqa: E501
ITEMS = '<Item name="Off" value="1"/><Item name="Boost" value="5"/>'
TYPES = {
    2: f'<SimpleType name="Mode"><Enumeration>{ITEMS}</Enumeration></SimpleType>',
    3: f'<EnumerationType name="Mode">{ITEMS}</EnumerationType><BinaryType name="Blob" maxSize="9"/>'
    '<ClockType name="Tick" intervalVariability="triggered"/>',
}
STRUCTURES = {
    2: '<Derivatives><Unknown index="4"/></Derivatives>',
    3: '<ContinuousStateDerivative valueReference="3"/><EventIndicator valueReference="3"/>',
}


@cache
def _library(version):
    require(host_compiler(), "no C compiler is installed")
    classes = [fmi2.FMU2Model] if version == 2 else [fmi3.FMU3Model, fmi3.FMU3Slave]
    names = {name for kind in classes for name in dir(kind) if name.startswith("fmi") and name[3].isdigit()}
    with tempfile.TemporaryDirectory() as folder:
        stubs, library = Path(folder, "stubs.c"), Path(folder, "store")
        stubs.write_text("".join(f"__attribute__((weak)) int {name}(void) {{ return 3; }}\n" for name in names))
        flags = ["-shared", "-fPIC", f"-DVERSION={version}"]
        subprocess.run([*host_compiler(), *flags, SOURCE, stubs, "-o", library, "-lm"], check=True)
        return library.read_bytes()


def _variable(version, reference, name, kind, causality, variability, more):
    about = f'name="{name}" valueReference="{reference}" causality="{causality}" variability="{variability}"'
    if version == 3:
        return f"<{ {'Real': 'Float64', 'Integer': 'Int32'}.get(kind, kind) } {about} {more.format(T=2)}/>"
    return "" if kind == "UInt64" else f"<ScalarVariable {about}><{kind} {more.format(T=3)}/></ScalarVariable>"


def store(path, version, *kinds, rolls_back=True, unusable=False):
    """`kinds` are "ModelExchange" and, in FMI 3.0, "CoSimulation"."""
    variables = dict(enumerate(VARIABLES))
    for place, kind in enumerate(ECHOED[version]):
        variables[30 + place] = (f"given_{kind}", kind, "input", "discrete", 'start="0"')
        variables[50 + place] = (f"echo_{kind}", kind, "output", "discrete", "")
    flags = f'canGetAndSetFMU{"state" if version == 2 else "State"}="{str(rolls_back).lower()}"'
    flags += ' needsCompletedIntegratorStep="true"' * (version == 3)
    identity = 'guid="1" numberOfEventIndicators="1"' if version == 2 else 'instantiationToken="1"'
    description = f"""<fmiModelDescription fmiVersion="{version}.0" modelName="Store" {identity}>
        {"".join(f'<{kind} modelIdentifier="store" {flags}/>' for kind in kinds)}
        <UnitDefinitions><Unit name="K"><BaseUnit K="1"/><DisplayUnit name="degC" offset="-273.15"/></Unit>
        </UnitDefinitions>
        <TypeDefinitions>{TYPES[version]}</TypeDefinitions>
        <ModelVariables>
        {"".join(_variable(version, reference, *row) for reference, row in variables.items())}{UNUSABLE * unusable}
        </ModelVariables>
        <ModelStructure>{STRUCTURES[version]}</ModelStructure></fmiModelDescription>"""
    library = f"binaries/{fmpy.platform if version == 2 else fmpy.platform_tuple}/store{fmpy.sharedLibraryExtension}"
    path.write_bytes(pack({"modelDescription.xml": description.encode(), library: _library(version)}))
    return path
