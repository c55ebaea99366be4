"""`modelDescription.xml`, from a component's declaration."""

import re
from collections.abc import Mapping, Sequence
from math import isfinite
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..components.declaring.declaration import summary
from ..components.declaring.variable import DISPLAYS, Causality, Variable
from . import model_structure
from .base_units import base_powers
from .model import Model, generator

LOG_CATEGORIES = {"logStatusWarning": "Warnings, each once", "logStatusError": "Why a call failed"}


def fmi_type(variable: Variable) -> str:
    if variable.choices and variable.name.rpartition(".")[2] != "status":
        return "Enumeration"
    return "Real" if variable.kind is float else "Boolean" if variable.kind is bool else "Integer"


def fmi_value(variable: Variable, value: float) -> str:
    if variable.kind is bool:
        return str(bool(value)).lower()
    return repr(float(value)) if variable.kind is float else str(int(value))


def to_bytes(root: Element) -> bytes:
    indent(root)
    text = tostring(root, encoding="UTF-8", xml_declaration=True)
    return re.sub(rb"[\0-\x08\x0b\x0c\x0e-\x1f]", b" ", text) + b"\n"  # XML has no way to write these


def describe(model: Model, sources: Sequence[str] | None) -> bytes:
    """The FMI 2.0 description. `sources` are a native FMU's C files, and None for a Python FMU."""
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=model.name,
        guid=model.guid,
        description=summary(model.component)[0],
        generationTool=generator() + (" with PythonFMU" if sources is None else ""),
        variableNamingConvention="structured",
    )
    # A Python FMU holds its model too, and needs a library and no tool. PyFMI would refuse `needsExecutionTool`.
    offers = {"modelIdentifier": model.name, "canNotUseMemoryManagementFunctions": "true"}
    offers |= {"canGetAndSetFMUstate": "true", "canSerializeFMUstate": "true"}
    if model.continuous:
        root.set("numberOfEventIndicators", str(len(model.continuous.indicators)))
        kind = SubElement(root, "ModelExchange", offers, providesDirectionalDerivative="true")
    else:
        kind = SubElement(root, "CoSimulation", offers, canHandleVariableCommunicationStepSize="true")
    if sources:
        SubElement(kind, "SourceFiles").extend(Element("File", name=name) for name in sources)

    entries = model_structure.entries(model, with_indicators=False)
    variables = [entry.variable for entry in entries]
    if definitions := units(variables):
        SubElement(root, "UnitDefinitions").extend(definitions)
    if choices := enumerations(variables):
        types = SubElement(root, "TypeDefinitions")
        for name, items in choices.items():
            SubElement(SubElement(types, "SimpleType", name=name), "Enumeration").extend(items)
    add_experiment(root, model)

    index = {entry.reference: str(place) for place, entry in enumerate(entries, 1)}
    SubElement(root, "ModelVariables").extend(_scalar(entry, index) for entry in entries)
    structure = SubElement(root, "ModelStructure")
    for tag, unknowns in (
        ("Outputs", model_structure.outputs(model)),
        ("Derivatives", model_structure.rates(model)),
        ("InitialUnknowns", model_structure.initial_unknowns(model)),
    ):
        if unknowns:
            SubElement(structure, tag).extend(_unknown(*item, index) for item in unknowns.items())
    return to_bytes(root)


def add_experiment(root: Element, model: Model) -> None:
    """Add the log categories and the default experiment, which FMI 2.0 and 3.0 write alike."""
    SubElement(root, "LogCategories").extend(
        Element("Category", name=name, description=text) for name, text in LOG_CATEGORIES.items()
    )
    start, stop, step = (repr(float(time)) for time in (model.about and model.about.span) or (0.0, 86400.0, 60.0))
    experiment = SubElement(root, "DefaultExperiment", startTime=start, stopTime=stop, stepSize=step)
    if root.find("ModelExchange") is not None:
        experiment.set("tolerance", "1e-6")  # of temperatures in kelvin, which are large beside their differences


def _unknown(reference: int, knowns: list[int] | None, index: Mapping[int, str]) -> Element:
    unknown = Element("Unknown", index=index[reference])
    if knowns is not None:
        unknown.set("dependencies", " ".join(index[known] for known in knowns))
    return unknown


def units(variables: Sequence[Variable]) -> list[Element]:
    elements = []
    for name in sorted({variable.unit for variable in variables} - {""}):
        unit = Element("Unit", name=name)
        if (powers := base_powers(name)) is not None:
            SubElement(unit, "BaseUnit", {base: str(power) for base, power in powers.items()})
        if display := DISPLAYS.get(name):
            SubElement(
                unit,
                "DisplayUnit",
                name=display.unit,
                factor=repr(display.factor),
                offset=repr(display.offset),
            )
        elements.append(unit)
    return elements


def enumerations(variables: Sequence[Variable]) -> dict[str, list[Element]]:
    """The items of each enumeration, by its name."""
    return {
        v.kind.__name__: [
            Element("Item", name=v.kind(value).name, value=str(int(value))) for value in v.choices.values()
        ]
        for v in variables
        if fmi_type(v) == "Enumeration"
    }


def type_element(variable: Variable, nominal: float) -> Element:
    """The element with a variable's type, unit, limits and start value."""
    element = Element(fmi_type(variable))
    if element.tag == "Enumeration":
        element.set("declaredType", variable.kind.__name__)
    if element.tag == "Real":
        element.set("nominal", repr(nominal))
        if variable.unit:
            element.set("unit", variable.unit)
        if variable.display.unit != variable.unit:
            element.set("displayUnit", variable.display.unit)
        if variable.difference:
            element.set("relativeQuantity", "true")
    for key, limit in (("min", variable.low), ("max", variable.high)):
        if isfinite(limit):
            element.set(key, fmi_value(variable, limit))
    if variable.causality is not Causality.OUTPUT:
        element.set("start", fmi_value(variable, variable.start))
    return element


def _scalar(entry: model_structure.Entry, index: Mapping[int, str]) -> Element:
    element = Element("ScalarVariable", entry.attributes)
    element.append(type_element(entry.variable, entry.nominal))
    if entry.rate_of:
        element[0].set("derivative", index[entry.rate_of])
    return element
