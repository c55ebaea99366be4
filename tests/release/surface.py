"""What the imported solarfmu offers to a program, as a mapping from the name of each thing to its facts.

`comparison.py` says how each fact may change. The fact `has` is a list that may only grow.
"""

import argparse
import inspect
import io
import json
from contextlib import redirect_stdout, suppress
from dataclasses import fields, is_dataclass
from enum import Enum
from pkgutil import resolve_name
from xml.etree import ElementTree

import pandas as pd

import solarfmu
from solarfmu import components
from solarfmu.arguments import make_parser
from solarfmu.cli import main
from solarfmu.components.declaring.declaration import variables
from solarfmu.fmu_src.description_fmi1 import describe_fmi1
from solarfmu.fmu_src.model import Model
from solarfmu.scenarios.reading.scenario import EXAMPLES
from tests.release import INPUTS, usage
from tests.support import unpacked

# The manual names these, though they are in no `__all__`.
IN_THE_MANUAL = ["solarfmu.components.absorber.fin_temperature", "solarfmu.components.absorber.fluid_temperature"]
LOOP_METHODS = ["c_p", "conductivity", "density", "enthalpy", "expansion", "temperature", "viscosity"]
COMPONENT_MEMBERS = ["aperture", "inflow", "initialize", "loop", "medium_of", "mount", "report", "step", "time"]
KINDS = ["positional", "either", "*", "keyword", "**"]  # in the order of inspect.Parameter's kinds


def python_names():
    """The importable names, and the objects that a program gets from them without naming their class."""
    paths = [f"{module.__name__}.{name}" for module in (solarfmu, components) for name in module.__all__]
    found = {}
    for path in paths + IN_THE_MANUAL:
        with suppress(ImportError, AttributeError):  # the comparison then says that the name is gone
            found[path] = resolve_name(path)
    surface = {}
    for path, thing in found.items():
        surface |= class_surface(path, thing) if inspect.isclass(thing) else {path: signature_facts(thing)}

    weather, preset = solarfmu.read_weather(usage.WEATHER), components.PRESETS["ptr70"]
    returned = {"Weather": weather, "Weather.site": weather.site, "Weather.sun": weather.sun, "Preset": preset}
    returned |= {"Description": solarfmu.describe()[0], "SimulationError": solarfmu.SimulationError("")}
    for label, thing in returned.items():
        surface |= _members(label, type(thing), sorted(thing._fields) if isinstance(thing, tuple) else _public(thing))
        if isinstance(thing, tuple):
            surface[f"{label} positions"] = {"has": [f"{name}={n}" for n, name in enumerate(thing._fields)]}
    loop = components.Port().loop
    surface |= _members("Port.loop", type(loop), [name for name in LOOP_METHODS if hasattr(loop, name)])
    surface["Weather.table"] = {"has": sorted(weather.table)}
    surface["components"] = {"has": sorted(components.COMPONENTS)}
    surface["examples"] = {"has": sorted(EXAMPLES)}
    return surface | {f"preset {name}": {"of": item.component.__name__} for name, item in components.PRESETS.items()}


def class_surface(path, cls):
    """The facts of a class and of its members, which stand under `path`."""
    bases = [base for base in cls.__mro__[1:-1] if base.__module__ == "builtins" or base.__name__ in components.__all__]
    surface = {path: {}, f"{path} extends": {"has": sorted(base.__name__ for base in bases)}}
    if issubclass(cls, Enum):
        return surface | {path: {"has": sorted(f"{name}={item.value}" for name, item in cls.__members__.items())}}
    if issubclass(cls, components.Component):
        # A component is made with keywords. Its other fields and methods belong to its solver, and may change.
        declared = {name.partition(".")[0] for name in variables(cls)}
        surface[path] = {"has": sorted(declared & set(inspect.signature(cls).parameters))}
        surface[path]["needs"] = [name for name, _, *default in signature_facts(cls)["arguments"] if not default]
        return surface | _members(path, cls, [name for name in COMPONENT_MEMBERS if hasattr(cls, name)])
    return surface | {path: signature_facts(cls)} | _members(path, cls, _public(cls))


def _public(thing):
    """The names of the public attributes, without those that a tuple or an exception brings."""
    names = {*dir(thing), *(field.name for field in (fields(thing) if is_dataclass(thing) else ()))}
    return sorted(name for name in names - {*dir(tuple), *dir(Exception)} if not name.startswith("_"))


def _members(label, cls, names):
    """The signature of each of `names` that is a method of `cls`, and a list of the others."""
    methods = {name: method for name in names if inspect.isfunction(method := getattr(cls, name, None))}
    surface = {f"{label}.{name}": signature_facts(method) for name, method in methods.items()}
    surface[f"{label} attributes"] = {"has": [name for name in names if name not in methods]}
    return surface


def signature_facts(thing):
    """The name, the kind and any default of each argument."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):  # it is a constant, or an exception with no constructor of its own
        return {}
    return {"arguments": [[p.name, KINDS[p.kind], *[repr(p.default)] * (p.default is not p.empty)] for p in parameters]}


def commands():
    """The commands with their flags and positional arguments. Some flags exist only once their command is chosen."""
    surface = parser_surface("solarfmu", make_parser(""))
    for name in _subparsers(make_parser("")):
        surface |= parser_surface(f"solarfmu {name}", _subparsers(make_parser(name))[name])
    with redirect_stdout(io.StringIO()) as printed:
        main(["weather", usage.WEATHER, "--json"])
    return surface | {"solarfmu weather --json prints": {"has": sorted(json.loads(printed.getvalue()))}}


def _subparsers(parser):
    return next(action.choices for action in parser._actions if isinstance(action, argparse._SubParsersAction))


def parser_surface(command, parser):
    """The facts of each flag and positional argument, and under `needs` those that must be given."""
    surface, needs = {}, []
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        facts = {"default": action.default, "choices": action.choices and sorted(action.choices)}
        if action.option_strings:
            names, required = action.option_strings, action.required
            facts |= {"nargs": action.nargs, "repeats": isinstance(action, argparse._AppendAction) or None}
        else:
            names, required = [f"argument {positionals.index(action) + 1}"], action.nargs not in ("?", "*")
            facts["max"] = 1 if action.nargs in (None, "?") else None
        needs += [max(names, key=len)] * required
        facts = {fact: value for fact, value in facts.items() if value not in (None, argparse.SUPPRESS)}
        surface |= {f"{command} {name}": facts for name in names}
    return surface | {command: {"needs": needs}}


def fmu_variables(backend):
    """The variables in the FMI 2.0 FMUs that `backend` builds, for our components and for a user's."""
    surface = {}
    for name, component in usage.all_components(INPUTS).items():
        root = ElementTree.parse(unpacked(component, backend)[0] / "modelDescription.xml").getroot()
        surface |= _described(name, root)
    return surface


def fmi1_variables():
    """The same for FMI 1.0. This reads the description that a build packs, which spares compiling each FMU again."""
    surface = {}
    for name, component in usage.all_components(INPUTS).items():
        surface |= _described(name, ElementTree.fromstring(describe_fmi1(Model(component))))
    return surface


def _described(name, root):
    identifier = root.get("modelIdentifier") or root.find("CoSimulation").get("modelIdentifier")
    surface = {name: {"identifier": identifier}}
    for scalar in root.iter("ScalarVariable"):
        typed = scalar[0]
        facts = {"ref": int(scalar.get("valueReference")), "type": typed.tag}
        facts["is"] = f"{scalar.get('variability')} {scalar.get('causality')}"
        facts |= {key: typed.get(key) for key in ("unit", "relativeQuantity") if key in typed.attrib}
        facts |= {key: json.loads(typed.get(key)) for key in ("start", "min", "max") if key in typed.attrib}
        if typed.tag == "Enumeration":
            items = root.find(f"TypeDefinitions/SimpleType[@name='{typed.get('declaredType')}']").iter("Item")
            facts["has"] = [f"{item.get('name')}={item.get('value')}" for item in items]
        surface[f"{name} {scalar.get('name')}"] = facts
    return surface


def example_tables(names):
    """The keys and columns of these examples' results."""
    surface = {}
    for name in names:
        result = solarfmu.run(name, settings=usage.shortened(EXAMPLES[name]))
        surface |= {f"{name} {table}": _keys(getattr(result, table)) for table in ("summary", "monthly", "timeseries")}
    return surface


def study_tables(folder):
    """The columns of the studies' tables, and the files that each writes. `folder` is an empty folder to work in."""
    surface = {}
    for name, study in usage.studies(folder).items():
        tables = {key: value for key, value in vars(study).items() if isinstance(value, pd.DataFrame | dict)}
        surface |= {f"{name} {key}": _keys(table) for key, table in tables.items()}
        surface[f"{name} writes"] = {"has": sorted(path.name for path in (folder / name).iterdir())}
    return surface


def _keys(table):
    index = {"index": table.index.name} if isinstance(table, pd.DataFrame) and table.index.name else {}
    return {"has": sorted(table), **index}


def whole_surface(folder):
    """Every part of the surface, by the name under which the record keeps it."""
    return {
        "commands": commands(),
        "examples": example_tables(EXAMPLES),
        "fmi1": fmi1_variables(),
        "fmi2": fmu_variables("python"),
        "python": python_names(),
        "studies": study_tables(folder),
    }
