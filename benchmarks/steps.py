"""One step of a native FMU, timed from a C host."""

import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

import solarfmu
from solarfmu.components.declaring.declaration import Component
from solarfmu.components.declaring.variable import Value
from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.compilers import host_compiler
from solarfmu.fmu_src.model import Model
from solarfmu.fmu_src.native_backend import fmi_header_folder
from solarfmu.scenarios.master.assembly import unpack

KINDS: dict[type, str] = {float: "r", bool: "b"}


def sunny_hours(example: str, name: str) -> tuple[type[Component], dict[str, Value], pd.DataFrame]:
    """An example's component, its values, and its inputs in SI units in the hours when the fluid flows."""
    result = solarfmu.run(example)
    assert result.scenario
    member, table = result.scenario.members[name], result.timeseries
    assert member.component
    columns = {}
    for pin in result.scenario.links:
        if pin.owner == name:
            unit, factor, offset = member.variables[pin.variable].display
            columns[pin.variable] = (table[f"{pin} [{unit or '-'}]"] - offset) / factor
    inputs = pd.DataFrame(columns).assign(m_dot=table[f"{name}.m_dot_out [kg/s]"])
    return member.component, member.values, inputs[inputs["m_dot"] > 0.0]


def step_time(component: type[Component], values: Mapping[str, Value], inputs: pd.DataFrame) -> float:
    """In s, as the mean over the rows of `inputs`."""
    model = Model(component)
    references = {variable.name: (reference, variable.kind) for reference, variable in model.variables.items()}
    words: list[object] = [model.guid, len(values)]
    for name, value in values.items():
        words += [KINDS.get(references[name][1], "i"), references[name][0], float(value)]
    words += [*inputs.shape[::-1], *(references[str(name)][0] for name in inputs), *inputs.to_numpy().ravel().tolist()]
    words += [references["T_out"][0], references["Q_u"][0]]
    with tempfile.TemporaryDirectory() as scratch:
        host, source = Path(scratch, "host"), Path(__file__).with_name("host.c")
        subprocess.run(
            [*(host_compiler() or ["cc"]), "-O2", f"-I{fmi_header_folder()}", source, "-o", host, "-ldl"], check=True
        )
        library = next(unpack(fmu_bytes(model, "native"), Path(scratch)).glob("binaries/*/*"))
        return float(
            subprocess.run(
                [host, library], input=" ".join(map(str, words)), text=True, stdout=subprocess.PIPE, check=True
            ).stdout
        )
