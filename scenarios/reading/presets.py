"""Presets by name or from a file, and writing such a file."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...components import COMPONENTS, PRESETS
from ...components.declaring.declaration import Component, parts, variables
from ...components.declaring.variable import Causality, Value
from ...components.presets import Preset
from ...fmu_src.errors import suggest
from .sections import Section, match_name, parse_toml
from .settings import value_of
from .text_files import read_text

FORMAT_VERSION = 1


def read_preset(path: Path) -> Preset:
    top = Section(str(path), "", parse_toml(read_text(path), path))
    top.check_version(FORMAT_VERSION)
    top.keep_to(["version", "type", "source", "values", "figures"])
    kind = top.get("type", str) or ""
    component = COMPONENTS[match_name(kind, COMPONENTS) or top.refuse("type", suggest(kind, COMPONENTS))]
    known = {name: v for name, v in variables(component).items() if v.causality is Causality.PARAMETER}
    section = Section.of(str(path), "values", top.values.get("values", {}))
    section.keep_to(known)
    values = {key: value_of(section, key, known[key]) for key in section.values}
    return Preset(component, top.get("source", str) or path.stem, values)


def preset_text(preset: Preset, figures: Mapping[str, Any]) -> str:
    """`figures` are for the reader, and set nothing."""
    declared = variables(preset.component)
    lines = [f"version = {FORMAT_VERSION}", f'type = "{preset.component.__name__}"']
    source = "".join(letter if letter.isprintable() else " " for letter in preset.source)
    lines += [f"source = {json.dumps(source, ensure_ascii=False)}", "", "[values]"]
    for name, value in preset.values.items():
        variable = declared[name]
        shown, _, unit = variable.show(value).partition(" ")
        lines.append(f"{name} = " + (f'"{shown}"' if variable.choices else shown) + f"  # {unit}" * bool(unit))
    lines += ["", "[figures]", *(f"{name} = {json.dumps(value)}" for name, value in figures.items())]
    return "\n".join(lines) + "\n"


def preset_values(section: Section, component: type[Component] | None) -> dict[str, Value]:
    """The values of the section's preset, which may be for one of the component's parts."""
    name = section.get("preset", str)
    if name is None:
        return {}
    is_file = name.strip().lower().endswith(".toml")
    presets = {name: read_preset(section.path("preset", name))} if is_file else PRESETS
    places = {"": component} | {f"{part}.": kind for part, kind in parts(component).items()} if component else {}
    fitting = {
        key: {prefix + parameter: value for parameter, value in preset.values.items()}
        for key, preset in presets.items()
        for prefix, kind in places.items()
        if issubclass(kind, preset.component)
    }
    if found := match_name(name, fitting):
        return fitting[found]
    if found := match_name(name, presets):
        section.refuse("preset", f"that is a preset of {presets[found].component.__name__}; change `type` to that")
    section.refuse("preset", f"unknown preset; {suggest(name, fitting)}")
