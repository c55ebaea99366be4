"""What components there are, and what their variables mean."""

from pathlib import Path
from typing import NamedTuple

from .components import COMPONENTS, PRESETS
from .components.declaration import Component, summary, variables
from .fmu_src.errors import InputError, suggest
from .fmu_src.user_files import load_components
from .fmu_src.variable_table import tables


class Description(NamedTuple):
    """Each table is a list of rows, of which the first is its header. Values are in display units."""

    name: str
    paragraphs: list[str]
    tables: dict[str, list[list[str]]]


def describe(component: str | Path | None = None) -> list[Description]:
    """Describe a component by name, or those in a Python file, or with no argument list ours."""
    if component is None:
        rows = [[name, summary(kind)[0]] for name, kind in COMPONENTS.items()]
        hint = "`solarfmu describe COMPONENT` lists a component's variables and presets."
        return [Description("solarfmu", [hint], {"Components": [["Name", "What it is"], *rows]})]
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
