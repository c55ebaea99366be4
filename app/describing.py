"""What components there are, and what their variables mean."""

import re
from pathlib import Path
from typing import NamedTuple

from .components import COMPONENTS, PRESETS
from .components.declaring.declaration import Component, summary, variables
from .fmu_src.errors import InputError, suggest
from .fmu_src.user_files import load_components
from .fmu_src.variable_table import tables

INTEGRATED = "The master integrates it with CVode, and takes the means of its real outputs over each step. "
ONE_PASS = "It cannot roll back, so a loop sees its outputs a step late"


class Description(NamedTuple):
    """Each table is a list of rows, of which the first is its header. Values are in display units."""

    name: str
    paragraphs: list[str]
    tables: dict[str, list[list[str]]]


def describe(component: str | Path | None = None) -> list[Description]:
    """Describe a component by name, those in a Python file, or any FMU file; or with no argument list ours."""
    if component is None:
        rows = [[name, summary(kind)[0]] for name, kind in COMPONENTS.items()]
        hint = "`solarfmu describe COMPONENT` lists a component's variables and presets."
        return [Description("solarfmu", [hint], {"Components": [["Name", "What it is"], *rows]})]
    if str(component).lower().endswith(".fmu"):
        return [_fmu_description(Path(component))]
    if str(component).lower().endswith(".py"):
        return [_description(kind) for kind in load_components(Path(component))]
    for name, kind in COMPONENTS.items():
        if name.lower() == str(component).lower():
            return [_description(kind)]
    raise InputError(f"{component}: no such component; {suggest(str(component), COMPONENTS)}")


def _description(component: type[Component]) -> Description:
    found = tables(variables(component).values(), si=False)
    if presets := [
        [name, preset.source] for name, preset in PRESETS.items() if issubclass(component, preset.component)
    ]:
        found["Presets"] = [["Name", "Source"], *presets]
    return Description(component.__name__, summary(component), found)


def _fmu_description(path: Path) -> Description:
    from .scenarios.exchange.foreign import inspect_fmu  # it needs fmpy, which is slow to import

    file = inspect_fmu(path)
    about = file.description
    offered = {
        "co-simulation": about.coSimulation,
        "Model Exchange": about.modelExchange,
        "scheduled execution": about.scheduledExecution,
    }
    platforms = sorted({name.split("/")[1] for name in file.names if re.fullmatch(r"binaries/[^/]+/.+", name)})
    facts = [
        f"This is an FMI {about.fmiVersion} FMU for {' and '.join(kind for kind in offered if offered[kind])}.",
        f"It was made by {about.generationTool}." if about.generationTool else "",
        f"It has binaries for {', '.join(platforms)}." if platforms else "It has no binaries.",
    ]
    if obstacle := file.obstacle():
        use = f"A scenario cannot run it here: {obstacle}."
    else:
        loops = "It can roll back, so loops through it are solved" if file.can_roll_back else ONE_PASS
        how = INTEGRATED if file.model_exchange else "It runs as co-simulation. " if about.modelExchange else ""
        use = f"A scenario can run it, and reads a bare number in the unit shown below. {how}{loops}."
    paragraphs = [about.description, " ".join(filter(None, facts)), use]
    return Description(about.modelName, list(filter(None, paragraphs)), tables(file.variables.values(), si=False))
