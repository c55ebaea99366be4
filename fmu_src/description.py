"""`modelDescription.xml`, from a component's declaration."""

import re
from collections.abc import Sequence
from math import isfinite
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..components.declaration import summary
from ..components.variable import DISPLAYS, Causality, Variable
from .base_units import base_powers
from .model import Model, generator

LOG_CATEGORIES = {"logStatusWarning": "Warnings, each once", "logStatusError": "Why a call failed"}


def fmi_type(variable: Variable) -> str:
    if variable.choices and variable.name != "status":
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
    slave = SubElement(
        root,
        "CoSimulation",
        modelIdentifier=model.name,
        canHandleVariableCommunicationStepSize="true",
        canNotUseMemoryManagementFunctions="true",
        canGetAndSetFMUstate="true",
        canSerializeFMUstate="true",
    )
    if sources:
        SubElement(slave, "SourceFiles").extend(Element("File", name=name) for name in sources)

    variables = list(model.variables.values())
    for tag, children in (
        ("UnitDefinitions", units(variables)),
        ("TypeDefinitions", _enumerations(variables)),
    ):
        if children:
            SubElement(root, tag).extend(children)
    SubElement(root, "LogCategories").extend(
        Element("Category", name=name, description=text) for name, text in LOG_CATEGORIES.items()
    )
    SubElement(root, "DefaultExperiment", startTime="0.0", stopTime="86400.0", stepSize="60.0")
    SubElement(root, "ModelVariables").extend(_scalar(*item) for item in model.variables.items())

    # Outputs change only in a step, so no host need see an algebraic loop; initially they follow all inputs.
    index = {variable.name: str(place) for place, variable in enumerate(variables, 1)}
    outputs = [variable.name for variable in variables if variable.causality is Causality.OUTPUT]
    structure = SubElement(root, "ModelStructure")
    SubElement(structure, "Outputs").extend(Element("Unknown", index=index[name], dependencies="") for name in outputs)
    initial = SubElement(structure, "InitialUnknowns")
    for name in outputs:
        unknown = SubElement(initial, "Unknown", index=index[name])
        if (inputs := model.component.initial_dependencies.get(name)) is not None:
            unknown.set("dependencies", " ".join(sorted((index[other] for other in inputs), key=int)))
    return to_bytes(root)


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


def _enumerations(variables: Sequence[Variable]) -> list[Element]:
    elements = []
    for name, variable in {v.kind.__name__: v for v in variables if fmi_type(v) == "Enumeration"}.items():
        simple = Element("SimpleType", name=name)
        SubElement(simple, "Enumeration").extend(
            Element("Item", name=variable.kind(value).name, value=str(int(value)))
            for value in variable.choices.values()
        )
        elements.append(simple)
    return elements


def type_element(variable: Variable) -> Element:
    """The element with a variable's type, unit, limits and start value."""
    element = Element(fmi_type(variable))
    if element.tag == "Enumeration":
        element.set("declaredType", variable.kind.__name__)
    if element.tag == "Real":
        element.set("nominal", repr(variable.nominal))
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


def _scalar(reference: int, variable: Variable) -> Element:
    variability = "continuous" if variable.kind is float else "discrete"
    element = Element(
        "ScalarVariable",
        name=variable.name,
        valueReference=str(reference),
        description=variable.description,
        causality=variable.causality.value,
        variability="fixed" if variable.causality is Causality.PARAMETER else variability,
    )
    element.append(type_element(variable))
    return element
