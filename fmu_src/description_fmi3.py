"""`modelDescription.xml` and `buildDescription.xml` for FMI 3.0."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from ..components.declaring.declaration import summary
from . import model_structure
from .description import add_experiment, enumerations, to_bytes, type_element, units
from .model import Model, generator

TYPES = {"Real": "Float64", "Integer": "Int32", "Boolean": "Boolean", "Enumeration": "Enumeration"}


def describe_fmi3(model: Model) -> bytes:
    root = Element(
        "fmiModelDescription",
        fmiVersion="3.0",
        modelName=model.name,
        instantiationToken=model.guid,
        description=summary(model.component)[0],
        generationTool=generator(),
        variableNamingConvention="structured",
    )
    offers = {"modelIdentifier": model.name, "canGetAndSetFMUState": "true", "canSerializeFMUState": "true"}
    if model.continuous:
        SubElement(
            root, "ModelExchange", offers, providesDirectionalDerivatives="true", needsCompletedIntegratorStep="true"
        )
    else:
        SubElement(root, "CoSimulation", offers, canHandleVariableCommunicationStepSize="true")

    entries = model_structure.entries(model, with_indicators=True)
    variables = [entry.variable for entry in entries]
    definitions = units(variables)
    if "s" not in {variable.unit for variable in variables}:
        definitions.append(Element("Unit", name="s"))
        SubElement(definitions[-1], "BaseUnit", s="1")
    SubElement(root, "UnitDefinitions").extend(definitions)
    if choices := enumerations(variables):
        types = SubElement(root, "TypeDefinitions")
        for name, items in choices.items():
            SubElement(types, "EnumerationType", name=name).extend(items)
    add_experiment(root, model)

    listed = SubElement(root, "ModelVariables")
    SubElement(listed, "Float64", name="time", valueReference="0", causality="independent", unit="s")
    listed.extend(map(_variable, entries))

    structure = SubElement(root, "ModelStructure")
    for tag, unknowns in (
        ("Output", model_structure.outputs(model)),
        ("ContinuousStateDerivative", model_structure.rates(model)),
        ("InitialUnknown", model_structure.initial_unknowns(model)),
        ("EventIndicator", model_structure.indicators(model)),
    ):
        for reference, knowns in unknowns.items():
            unknown = SubElement(structure, tag, valueReference=str(reference))
            if knowns is not None:
                unknown.set("dependencies", " ".join(map(str, knowns)))
    return to_bytes(root)


def _variable(entry: model_structure.Entry) -> Element:
    typed = type_element(entry.variable, entry.nominal)
    rate = {"derivative": str(entry.rate_of)} if entry.rate_of else {}
    return Element(TYPES[typed.tag], entry.attributes | typed.attrib | rate)


def describe_build(name: str, sources: Sequence[str]) -> bytes:
    """For a shared library. To link several FMUs into one program, leave the optional definition out."""
    root = Element("fmiBuildDescription", fmiVersion="3.0")
    files = SubElement(SubElement(root, "BuildConfiguration", modelIdentifier=name), "SourceFileSet", language="C99")
    files.extend(Element("SourceFile", name=source) for source in sources)
    about = "Gives the FMI functions their plain names, as a shared library needs"
    SubElement(
        files,
        "PreprocessorDefinition",
        name="FMI3_OVERRIDE_FUNCTION_PREFIX",
        value="1",
        optional="true",
        description=about,
    )
    return to_bytes(root)
