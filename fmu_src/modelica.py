"""A Modelica model with fluid ports, which wraps the block that a Modelica tool makes of a Model Exchange FMU."""

import re
from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..components.declaring.declaration import Mount, summary
from ..components.declaring.port import Port
from ..components.declaring.variable import Causality, Tally, Value, Variable
from ..components.physics.fluids import Fluid
from .base_units import base_powers
from .model import HERE, Model, generator

KEYWORDS = re.compile(
    "algorithm|and|annotation|block|break|class|connect|connector|constant|constrainedby|der|discrete|each|else|elseif"
    "|elsewhen|encapsulated|end|enumeration|equation|expandable|extends|external|false|final|flow|for|function|if"
    "|import|impure|in|initial|inner|input|loop|model|not|operator|or|outer|output|package|parameter|partial"
    "|protected|public|pure|record|redeclare|replaceable|return|stream|then|true|type|when|while|within"
)
# What the template declares or calls. A component's variable of such a name gets an underscore in the wrapper.
TAKEN = re.compile(
    "(Medium|port_a|port_b|m_flow|m_flow_nominal|dp|dp_nominal|Q_flow|h_mixed|h_upstream|X_upstream|T_upstream"
    "|relative_flow|Q_medium)(_load)?|fmu|tau|allowFlowReversal|use_fmu_dp|c_p_tolerance|Modelica"
    "|abs|min|max|sign|sqrt|noEvent|inStream|assert"
)
GLYCOLS = {Fluid.PROPYLENE_GLYCOL, Fluid.ETHYLENE_GLYCOL}


class Passage(NamedTuple):
    """A way for fluid through a component, by the names of the FMU's variables."""

    suffix: str  # of the wrapper's names for it, as in `port_a_load`
    title: str
    flow: str
    inlet: str
    outlet: str
    heat: str
    passed: str  # the part of the flow that reaches `outlet`
    drop: str = ""  # the pressure drop; empty if the FMU has none
    sign: str = ""  # a minus, where `heat` is what the fluid gives


MAIN = Passage("", "the fluid", "m_dot", "T_in", "T_out", "Q_u", "m_dot_out")
DRAW = Passage("_load", "the draw", "m_dot_load", "T_mains", "T_delivered", "Q_delivered", "m_dot_load")


def wrapper_files(model: Model, fmi: int) -> dict[str, bytes]:
    """The wrapper by its file name. A component that takes no fluid by its temperature gets none."""
    declared = {variable.name: variable for variable in model.variables.values()}
    if not issubclass(model.component, Port) or not _in_use(declared[MAIN.inlet], declared):
        return {}
    passages = passages_of(model)
    wired = {name for passage in passages for name in (passage.flow, passage.inlet, passage.drop)}
    # Q_delivered counts a served Q_load too, so it is the heat in the draw only while that input is 0.
    held = {"Q_load": 0.0} if DRAW in passages else {}

    # OpenModelica's import never sets an enumeration, and each tool spells a part's dotted names in its own way.
    plain = [v for v in declared.values() if (not v.choices or v.name == "status") and "." not in v.name]
    free = [v for v in plain if v.name not in wired]
    left_out = {*held, *(_idle_parameters(declared) if model.built_in else ())}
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
        outer=lambda name: _outer_name(name, declared),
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
        passages=passages,
        parameters=parameters,
        inputs=inputs,
        outputs=outputs,
        held=[(v, held.get(v.name, v.start)) for v in free if v.causality is Causality.INPUT and v not in inputs],
        choices=[v for v in declared.values() if v.choices and v.causality is Causality.PARAMETER],
        boils=declared["fluid"].start in {Fluid.WATER, *GLYCOLS},
        has_start=any(v.name == "T_start" and v.unit == "K" for v in parameters),
    )
    return {f"{model.name}Fluid.mo": text.encode()}


def passages_of(model: Model) -> list[Passage]:
    """The passages of a `Port`: the main one, and the draw if it declares one as the tank does."""
    declared = {variable.name: variable for variable in model.variables.values()}

    def has(name: str, causality: Causality, unit: str) -> bool:
        return name in declared and (declared[name].causality, declared[name].unit) == (causality, unit)

    # A store's Q_u is the solar heat that it takes from the loop. Every other Q_u is the heat that the fluid gains.
    is_store = declared[MAIN.heat].tally is Tally.SOLAR and model.component.mount is Mount.NONE
    main = MAIN._replace(drop="dp" if has("dp", Causality.OUTPUT, "Pa") else "", sign="-" if is_store else "")
    has_draw = (
        has(DRAW.flow, Causality.INPUT, "kg/s")
        and has(DRAW.inlet, Causality.INPUT, "K")
        and has(DRAW.outlet, Causality.OUTPUT, "K")
        and has(DRAW.heat, Causality.OUTPUT, "W")
    )
    return [main, DRAW] if has_draw else [main]


def _in_use(variable: Variable, declared: Mapping[str, Variable]) -> bool:
    """Whether it can act, given the enumerations that the FMU was built with."""
    if variable.description.startswith("Unused:"):
        return False
    if variable.only_if is None:
        return True
    choice, values = declared[variable.only_if[0]], variable.only_if[1]
    return not choice.choices or choice.start in values


def _idle_parameters(declared: Mapping[str, Variable]) -> list[str]:
    """Those of our own components that act only in co-simulation, or on a fluid that was not chosen."""
    fluids = {v.start for v in declared.values() if v.kind is Fluid and _in_use(v, declared)}
    constant, glycol = Fluid.CONSTANT in fluids, bool(fluids & GLYCOLS)
    return ["tolerance", *([] if constant else ["c_p", "density"]), *([] if glycol else ["glycol_fraction"])]


def _identifier(name: str) -> str:
    """A name as Modelica can read it.

    >>> _identifier("area"), _identifier("flow")
    ('area', "'flow'")
    """
    return name if name.isascii() and not KEYWORDS.fullmatch(name) else f"'{name}'"


def _outer_name(name: str, declared: Mapping[str, Variable]) -> str:
    """What the wrapper calls one of the FMU's variables."""
    if not TAKEN.fullmatch(name):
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
