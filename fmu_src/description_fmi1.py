"""`modelDescription.xml` for FMI 1.0 co-simulation."""

from xml.etree.ElementTree import Element, SubElement

from ..components.declaring.declaration import summary
from ..components.declaring.variable import DISPLAYS, Causality
from .description import to_bytes, type_element
from .model import Model, generator


def describe_fmi1(model: Model) -> bytes:
    root = Element(
        "fmiModelDescription",
        fmiVersion="1.0",
        modelName=model.name,
        modelIdentifier=model.name,
        guid=model.guid,
        description=summary(model.component)[0],
        generationTool=generator(),
        variableNamingConvention="structured",
        numberOfContinuousStates="0",
        numberOfEventIndicators="0",
    )
    units = SubElement(root, "UnitDefinitions")
    for unit, (name, gain, offset) in DISPLAYS.items():
        base = SubElement(units, "BaseUnit", unit=unit)
        SubElement(base, "DisplayUnitDefinition", displayUnit=name, gain=repr(gain), offset=repr(offset))
    if model.about and model.about.span:
        SubElement(root, "DefaultExperiment", startTime=repr(model.about.span[0]), stopTime=repr(model.about.span[1]))

    variables = SubElement(root, "ModelVariables")
    for reference, variable in model.variables.items():
        fixed = variable.causality is Causality.PARAMETER
        scalar = SubElement(
            variables,
            "ScalarVariable",
            name=variable.name,
            valueReference=str(reference),
            description=variable.description,
            causality="internal" if fixed else variable.causality.value,
            variability="parameter" if fixed else "continuous" if variable.kind is float else "discrete",
        )
        typed = type_element(variable, variable.nominal)
        if typed.tag == "Enumeration":  # FMI 1.0 numbers the items itself, so a choice is a plain integer
            typed = Element("Integer", start=typed.attrib["start"])
            scalar.set("description", f"{variable.description}: {variable.limits(si=True)}")
        scalar.append(typed)
    slave = SubElement(SubElement(root, "Implementation"), "CoSimulation_StandAlone")
    SubElement(
        slave, "Capabilities", canHandleVariableCommunicationStepSize="true", canNotUseMemoryManagementFunctions="true"
    )
    return to_bytes(root)
