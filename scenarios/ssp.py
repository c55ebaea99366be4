"""A scenario as an SSP 1.0 package that runs with nothing else."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement

from ..components.variable import Variable
from ..fmu_src.archive import pack
from ..fmu_src.builder import fmu_bytes
from ..fmu_src.description import fmi_type, fmi_value, to_bytes, units
from ..fmu_src.model import Model, generator
from .scenario import Scenario
from .signals import Signals
from .signals_fmu import signals_model
from .units import Conversion
from .wiring import Link, Pin

NAMESPACES = {
    f"xmlns:{prefix}": f"http://ssp-standard.org/SSP1/{name}"
    for prefix, name in (
        ("ssd", "SystemStructureDescription"),
        ("ssc", "SystemStructureCommon"),
        ("ssv", "SystemStructureParameterValues"),
    )
}
WEATHER = "weather"  # no component of a scenario can have this name


def ssp_bytes(scenario: Scenario, signals: Signals, platforms: Sequence[str] = ()) -> bytes:
    """Values are bound in the package. They are our FMUs' start values too, as importers may skip bindings."""
    links = {pin: link for pin, link in scenario.links.items() if link.source.owner in scenario.members}
    variables = {name: member.variables for name, member in scenario.members.items()}
    files = {}
    for name, member in scenario.members.items():
        if member.file:
            files[name] = member.file.path.read_bytes()
        elif member.component:
            files[name] = fmu_bytes(Model(member.component, member.values), "native", platforms)
    if signals.series:
        model, outputs = signals_model(scenario, signals)
        files[WEATHER] = fmu_bytes(model, "native", platforms)
        variables[WEATHER] = {variable.name: variable for variable in model.variables.values()}
        links |= {pin: Link(Pin(WEATHER, output)) for pin, output in outputs.items()}

    root = Element(
        "ssd:SystemStructureDescription",
        NAMESPACES,
        version="1.0",
        name=scenario.title,
        generationTool=generator(),
    )
    system = SubElement(root, "ssd:System", name="plant")
    elements = SubElement(system, "ssd:Elements")
    wired = {*links, *(link.source for link in links.values())}
    used: list[Variable] = []
    for name, declared in variables.items():
        connectors = [variable for key, variable in declared.items() if Pin(name, key) in wired]
        values = scenario.members[name].values if name in scenario.members else {}
        elements.append(_component(name, connectors, [(declared[key], value) for key, value in values.items()]))
        used += connectors
    if links:
        SubElement(system, "ssd:Connections").extend(_connection(*item) for item in links.items())
    if definitions := units(used):
        SubElement(root, "ssd:Units").extend(_unit(definition) for definition in definitions)
    start = signals.clock.time_of_year
    SubElement(root, "ssd:DefaultExperiment", startTime=repr(start), stopTime=repr(start + signals.clock.duration))
    return pack(
        {"SystemStructure.ssd": to_bytes(root)} | {f"resources/{name}.fmu": data for name, data in files.items()}
    )


def _type(variable: Variable) -> str:
    return "String" if variable.kind is str else fmi_type(variable)


def _component(name: str, connectors: list[Variable], values: list[tuple[Variable, Any]]) -> Element:
    component = Element(
        "ssd:Component",
        name=name,
        source=f"resources/{quote(name)}.fmu",
        type="application/x-fmu-sharedlibrary",
    )
    if connectors:
        listed = SubElement(component, "ssd:Connectors")
        for variable in connectors:
            connector = SubElement(listed, "ssd:Connector", name=variable.name, kind=variable.causality.value)
            kind = _type(variable).replace("Enumeration", "Integer")
            SubElement(connector, f"ssc:{kind}", {"unit": variable.unit} if variable.unit and kind == "Real" else {})
    # Importers differ over enumerations, and those of our FMUs have the right start value.
    bound = [(variable, value) for variable, value in values if _type(variable) != "Enumeration"]
    if bound:
        binding = SubElement(SubElement(component, "ssd:ParameterBindings"), "ssd:ParameterBinding")
        group = SubElement(SubElement(binding, "ssd:ParameterValues"), "ssv:ParameterSet", version="1.0", name=name)
        parameters = SubElement(group, "ssv:Parameters")
        for variable, value in bound:
            text = value if variable.kind is str else fmi_value(variable, value)
            SubElement(
                SubElement(parameters, "ssv:Parameter", name=variable.name),
                f"ssv:{_type(variable)}",
                value=text,
            )
    return component


def _connection(target: Pin, link: Link) -> Element:
    connection = Element(
        "ssd:Connection",
        startElement=link.source.owner,
        startConnector=link.source.variable,
        endElement=target.owner,
        endConnector=target.variable,
    )
    if link.convert != Conversion():
        # Not every importer converts units, so the conversion is spelt out, and theirs is turned off.
        connection.set("suppressUnitConversion", "true")
        SubElement(
            connection,
            "ssc:LinearTransformation",
            factor=repr(link.convert.factor),
            offset=repr(link.convert.offset),
        )
    return connection


def _unit(definition: Element) -> Element:
    unit = Element("ssc:Unit", definition.attrib)
    base = definition.find("BaseUnit")
    SubElement(unit, "ssc:BaseUnit", {} if base is None else base.attrib)
    return unit
