"""A Modelica model with fluid ports, which wraps the block that a Modelica tool makes of a Model Exchange FMU."""

import re
from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..components.declaring.declaration import Mount, summary
from ..components.declaring.passage import DRAW, MAIN, TAP, Passage
from ..components.declaring.port import Port
from ..components.declaring.variable import Causality, Tally, Value, Variable
from ..components.physics.fluids import Fluid
from .base_units import base_powers
from .fields import assign
from .model import HERE, Model, generator

KEYWORDS = re.compile(
    "algorithm|and|annotation|block|break|class|connect|connector|constant|constrainedby|der|discrete|each|else|elseif"
    "|elsewhen|encapsulated|end|enumeration|equation|expandable|extends|external|false|final|flow|for|function|if"
    "|import|impure|in|initial|inner|input|loop|model|not|operator|or|outer|output|package|parameter|partial"
    "|protected|public|pure|record|redeclare|replaceable|return|stream|then|true|type|when|while|within"
)
# What the template declares or calls. A component's variable of such a name gets an underscore in the wrapper.
TAKEN = re.compile("fmu|tau|allowFlowReversal|c_p_tolerance|Modelica|abs|min|max|sign|sqrt|noEvent|inStream|assert")
TAKEN_BY_PASSAGE = (  # each with the passage's suffix
    "Medium port_a port_b m_flow m_flow_nominal dp dp_nominal use_fmu_dp Q_flow h_mixed h_upstream X_upstream "
    "T_upstream relative_flow Q_medium"
)
GLYCOLS = {Fluid.PROPYLENE_GLYCOL, Fluid.ETHYLENE_GLYCOL}
SUFFIXES = {MAIN: "", TAP: "_load"}
TITLES = {MAIN: "the fluid", TAP: "the draw"}


class PortPair(NamedTuple):
    """The two fluid ports that the wrapper gives to one of a component's passages."""

    passage: Passage
    suffix: str  # of the wrapper's names for it, as in `port_a_load`
    title: str
    heat: str  # the output that gives the heat which the fluid gains
    sign: str  # a minus, where that output is what the fluid gives instead
    fluid: Value  # as the FMU was built

    @property
    def passed(self) -> str:
        """The variable that gives the flow at the passage's outlet."""
        return self.passage.flow_out or self.passage.flow

    @property
    def boils(self) -> bool:
        return self.fluid in {Fluid.WATER, *GLYCOLS}


def wrapper_files(model: Model, fmi: int) -> dict[str, bytes]:
    """The wrapper by its file name; empty for a component that `port_pairs` gives no ports."""
    declared = {variable.name: variable for variable in model.variables.values()}
    pairs = port_pairs(model)
    if not pairs:
        return {}
    wired = {name for p in pairs for name in (p.passage.flow, p.passage.inlet, p.passage.pressure_drop)}
    taken = {
        name + suffix
        for name in TAKEN_BY_PASSAGE.split()
        for suffix in {*SUFFIXES.values(), *(p.suffix for p in pairs)}
    }
    # A tank's delivered heat counts a served Q_load too, so it is the heat in the draw only while that input is 0.
    held = {"Q_load": 0.0} if any(p.heat == DRAW.gain for p in pairs) else {}

    # OpenModelica's import never sets an enumeration, and each tool spells a part's dotted names in its own way.
    plain = [v for v in declared.values() if (not v.choices or v.name == "status") and "." not in v.name]
    free = [v for v in plain if v.name not in wired]
    left_out = {*held, *(_idle_parameters(pairs) if model.built_in else ())}
    offered = [v for v in free if v.name not in left_out and _in_use(v, declared)]
    parameters, inputs, outputs = (
        [v for v in offered if v.causality is causality]
        for causality in (Causality.PARAMETER, Causality.INPUT, Causality.OUTPUT)
    )

    environment = Environment(
        loader=FileSystemLoader(HERE / "templates"),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
    )
    environment.filters.update(
        inner=_identifier,
        outer=lambda name: _outer_name(name, declared, taken),
        string=_string,
        literal=_literal,
        type=_type,
        attributes=_attributes,
    )
    text = environment.get_template("wrapper.mo").render(
        name=model.name,
        summary=summary(model.component)[0],
        generator=generator(),
        fmi=fmi,
        declared=declared,
        pairs=pairs,
        parameters=parameters,
        inputs=inputs,
        outputs=outputs,
        held=[(v, held.get(v.name, v.start)) for v in free if v.causality is Causality.INPUT and v not in inputs],
        choices=[v for v in declared.values() if v.choices and v.causality is Causality.PARAMETER],
        has_start=any(v.name == "T_start" and v.unit == "K" for v in parameters),
    )
    return {f"{model.name}Fluid.mo": text.encode()}


def port_pairs(model: Model) -> list[PortPair]:
    """The ports for the passages that a `Port` declares. A passage that names no output for its heat keeps its signals.

    There are none if passages divide or join, since pressures set such flows in Modelica and the FMU knows none.
    Nor are there any if a passage ignores its inlet temperature.
    """
    declared = {variable.name: variable for variable in model.variables.values()}
    instance = model.component()
    for name, value in model.starts.items():
        assign(instance, name, value)
    passages = instance.passages() if isinstance(instance, Port) else {}
    ends = [name for passage in passages.values() for name in (passage.inlet, passage.outlet)]
    if len(set(ends)) < len(ends) or any(passage.heat for passage in passages.values()):
        return []

    pairs = []
    for name, passage in passages.items():
        heat = declared.get(passage.gain or passage.loss or ("Q_u" if name == MAIN else ""))
        if heat is None or (heat.causality, heat.unit) != (Causality.OUTPUT, "W"):
            continue
        # A store's Q_u is the solar heat that it takes from the loop. Every other Q_u is the heat that the fluid gains.
        gives = not passage.gain and heat.tally is Tally.SOLAR and model.component.mount is Mount.NONE
        suffix = SUFFIXES.get(name, "_" + re.sub(r"\W", "_", name, flags=re.ASCII))
        title, fluid = TITLES.get(name, f"the {suffix[1:]} side"), declared[passage.filling.fluid].start
        pairs.append(PortPair(passage, suffix, title, heat.name, "-" if gives or passage.loss else "", fluid))
    return pairs


def _in_use(variable: Variable, declared: Mapping[str, Variable]) -> bool:
    """Whether it can act, given the enumerations that the FMU was built with."""
    if variable.description.startswith("Unused:"):
        return False
    if variable.only_if is None:
        return True
    choice, values = declared[variable.only_if[0]], variable.only_if[1]
    return not choice.choices or choice.start in values


def _idle_parameters(pairs: list[PortPair]) -> set[str]:
    """Those of our own components that act only in co-simulation, or on a fluid that was not chosen."""
    idle, used = {"tolerance"}, set()
    for pair in pairs:
        filling = pair.passage.filling
        idle |= {filling.c_p, filling.density, filling.glycol_fraction}
        if pair.fluid == Fluid.CONSTANT:
            used |= {filling.c_p, filling.density}
        if pair.fluid in GLYCOLS:
            used.add(filling.glycol_fraction)
    return idle - used


def _identifier(name: str) -> str:
    """A name as Modelica can read it.

    >>> _identifier("area"), _identifier("flow")
    ('area', "'flow'")
    """
    return name if name.isascii() and not KEYWORDS.fullmatch(name) else f"'{name}'"


def _outer_name(name: str, declared: Mapping[str, Variable], taken: set[str]) -> str:
    """What the wrapper calls one of the FMU's variables."""
    if not TAKEN.fullmatch(name) and name not in taken:
        return _identifier(name)
    while name in declared:
        name += "_"
    return name


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _type(variable: Variable) -> str:
    return "Real" if variable.kind is float else "Boolean" if variable.kind is bool else "Integer"


def _literal(variable: Variable, value: Value) -> str:
    if variable.kind is bool:
        return str(bool(value)).lower()
    return repr(float(value)) if variable.kind is float else str(int(value))


def _attributes(variable: Variable) -> str:
    """The unit, and a parameter's limits. Those of an input are left to the FMU, which allows a margin."""
    attributes = []
    if variable.kind is float and variable.unit and base_powers(variable.unit) is not None:
        attributes.append(f'unit = "{variable.unit}"')
        if variable.display.unit != variable.unit:
            attributes.append(f'displayUnit = "{variable.display.unit}"')
    if variable.causality is Causality.PARAMETER and variable.kind is not bool:
        limits = {"min": variable.low, "max": variable.high}
        attributes += [f"{key} = {_literal(variable, limit)}" for key, limit in limits.items() if isfinite(limit)]
    return f"({', '.join(attributes)})" if attributes else ""
