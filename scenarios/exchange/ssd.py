"""`SystemStructure.ssd`, the description of an SSP 1.0 package."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from ...components.declaring.variable import Causality, Variable
from ...fmu_src.description import fmi_type, fmi_value, to_bytes
from ...fmu_src.model import generator
from ..reading.settings import si_form
from ..reading.wiring import Pin
from .foreign_variables import ForeignVariable

NAMESPACES = {
    "xmlns:ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "xmlns:ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
    "xmlns:ssv": "http://ssp-standard.org/SSP1/SystemStructureParameterValues",
    "xmlns:oms": "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd",
    "xmlns:osp": "http://opensimulationplatform.com/SSP/OSPAnnotations",
}
PARAMETER_SET = "initialValues"  # Ecos applies the sets of one name


class Part(NamedTuple):
    """One FMU of the package."""

    name: str
    variables: Mapping[str, Variable]
    bound: Mapping[str, Any]  # values by variable
    model_exchange: bool = False  # whether that is all that it offers

    @property
    def source(self) -> str:
        return f"resources/{self.name}.fmu"


class Timing(NamedTuple):
    """In seconds."""

    start: float
    stop: float
    step: float
    interval: float  # between the rows of a result


def system_structure(title: str, parts: Mapping[str, Part], wires: Mapping[Pin, Pin], timing: Timing) -> bytes:
    """`wires` gives the source of each input, and the keys of `parts` are their owners."""
    wired = {*wires, *wires.values()}
    connectors = {
        owner: [variable for name, variable in part.variables.items() if Pin(owner, name) in wired or _shown(variable)]
        for owner, part in parts.items()
    }
    units = _units(variable for listed in connectors.values() for variable in listed)

    # OMSimulator wants an identifier as the name, so the title is the description.
    about = {"version": "1.0", "name": "scenario", "description": title, "generationTool": generator()}
    root = Element("ssd:SystemStructureDescription", NAMESPACES | about)
    system = SubElement(root, "ssd:System", name="plant")
    SubElement(system, "ssd:Elements").extend(_component(parts[owner], connectors[owner], units) for owner in parts)
    if wires:
        SubElement(system, "ssd:Connections").extend(_connection(parts, *wire) for wire in wires.items())
    if units:
        SubElement(root, "ssd:Units").extend(units.values())
    experiment = SubElement(root, "ssd:DefaultExperiment", startTime=repr(timing.start), stopTime=repr(timing.stop))
    _add_steps(system, experiment, timing)
    return to_bytes(root)


def _add_steps(system: Element, experiment: Element, timing: Timing) -> None:
    """SSP has no step size, so each host has an annotation for it. OMSimulator reads only the first of a list."""
    step = repr(timing.step)
    of_system, of_experiment = (SubElement(parent, "ssd:Annotations") for parent in (system, experiment))

    def for_omsimulator(annotations: Element, **attributes: str) -> Element:
        outer = SubElement(SubElement(annotations, "ssc:Annotation", type="org.openmodelica"), "oms:Annotations")
        return SubElement(outer, "oms:SimulationInformation", attributes)

    # OMSimulator 3 reads the attributes of the outer element, and 2.1.3 those of the inner one.
    solver = for_omsimulator(of_system, name="oms_ma_default", method="oms_ma", fixedStepSize=step)
    tolerances = {"absoluteTolerance": "0.0001", "relativeTolerance": "0.0001"}
    SubElement(solver, "oms:FixedStepMaster", tolerances, description="oms-ma", stepSize=step)
    results = {"resultFile": "plant.csv", "bufferSize": "100", "signalFilter": ".*"}
    for_omsimulator(of_experiment, loggingInterval=repr(timing.interval), **results)

    libcosim = SubElement(of_experiment, "ssc:Annotation", type="com.opensimulationplatform")
    SubElement(SubElement(libcosim, "osp:Algorithm"), "osp:FixedStepAlgorithm", baseStepSize=step)


def _shown(variable: Variable) -> bool:
    """Whether it has a connector without a wire. FMPy gives the results of connectors only."""
    named = variable.name.isidentifier() or not isinstance(variable, ForeignVariable)  # a plant's names have dots
    plain = variable.kind is not str and fmi_type(variable) != "Enumeration" and named
    return plain and variable.causality is Causality.OUTPUT


def _type(variable: Variable) -> str:
    """Every host takes an enumeration as an integer, and few take it as what it is."""
    return "String" if variable.kind is str else fmi_type(variable).replace("Enumeration", "Integer")


def _component(part: Part, connectors: list[Variable], units: Mapping[str, Element]) -> Element:
    component = Element("ssd:Component", name=part.name, source=part.source, type="application/x-fmu-sharedlibrary")
    if part.model_exchange:
        component.set("implementation", "ModelExchange")
    if connectors:
        listed = SubElement(component, "ssd:Connectors")
        for variable in connectors:
            connector = SubElement(listed, "ssd:Connector", name=variable.name, kind=variable.causality.value)
            has_unit = variable.kind is float and variable.unit in units
            SubElement(connector, f"ssc:{_type(variable)}", {"unit": variable.unit} if has_unit else {})
    if part.bound:
        binding = SubElement(SubElement(component, "ssd:ParameterBindings"), "ssd:ParameterBinding")
        values = SubElement(binding, "ssd:ParameterValues")
        listed = SubElement(SubElement(values, "ssv:ParameterSet", version="1.0", name=PARAMETER_SET), "ssv:Parameters")
        for name, value in part.bound.items():
            variable = part.variables[name]
            text = value if variable.kind is str else fmi_value(variable, value)
            SubElement(SubElement(listed, "ssv:Parameter", name=name), f"ssv:{_type(variable)}", value=text)
    return component


def _connection(parts: Mapping[str, Part], target: Pin, source: Pin) -> Element:
    """The package makes its own conversions, so the host is told to make none."""
    return Element(
        "ssd:Connection",
        startElement=parts[source.owner].name,
        startConnector=source.variable,
        endElement=parts[target.owner].name,
        endConnector=target.variable,
        suppressUnitConversion="true",
    )


def _units(variables: Iterable[Variable]) -> dict[str, Element]:
    """The definitions by name. An unknown unit is left out, since an empty definition would mean a plain number."""
    units = {}
    # A temperature difference hides its unit's offset, so it comes last.
    for variable in sorted(variables, key=lambda variable: (variable.unit, variable.difference)):
        if variable.kind is float and variable.unit and variable.unit not in units and (form := si_form(variable)):
            powers, (factor, offset) = form
            numbers = powers | ({"factor": factor} if factor != 1.0 else {}) | ({"offset": offset} if offset else {})
            units[variable.unit] = Element("ssc:Unit", name=variable.unit)
            SubElement(units[variable.unit], "ssc:BaseUnit", {key: repr(number) for key, number in numbers.items()})
    return units
