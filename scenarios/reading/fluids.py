"""The fluid of a circuit, which is said once and goes to the parameters of all its passages."""

from collections.abc import Mapping
from typing import Any

from ...components.declaring.declaration import variables
from ...components.declaring.passage import Filling
from ...components.declaring.port import Port
from ...components.physics.fluids import Fluid
from .circuits import Stop
from .members import Member
from .sections import Given, Section
from .settings import value_of

Holder = tuple[Member, str]  # a component, and one of its fluid's parameters


def fill(section: Section, stops: list[Stop], members: Mapping[str, Member]) -> list[str]:
    """Give every passage the fluid that the circuit's table, or else any of them, names. Returns warnings."""

    def holders(key: str) -> list[Holder]:
        names = dict.fromkeys((stop.owner, getattr(stop.passage.filling, key)) for stop in stops)
        return [(members[owner], name) for owner, name in names if name in members[owner].variables]

    used = used_keys(_share(section, "fluid", holders("fluid")))
    for key in used:
        _share(section, key, holders(key))
    if given := section.given("pressure"):  # it may differ along a circuit
        for member, name in holders("pressure"):
            if not member.section.given(name):
                member.values[name] = max(value_of(*given, variables(Port)["pressure"]), member.values.get(name, 0.0))
    unused = [key for key in Filling._fields if key in section.values and key not in ("fluid", "pressure", *used)]
    return [f"{section.name}.{key} has no effect, as this fluid does not use it" for key in unused]


def _share(section: Section, key: str, holders: list[Holder]) -> Any:
    """Set these parameters to one value, and return it. A setting wins over what the file says."""
    own = [member.section.given(name) or member.given_by.get(name) for member, name in holders]
    found = [given for given in [section.given(key), *own] if given]
    if not found:
        return None
    chosen = next((given for given in found if given.overrides), found[0])
    value = value_of(*chosen, variables(Port)[key])
    for (member, name), other in zip(holders, own, strict=True):
        if other and member.values[name] != value and (other.overrides or not chosen.overrides):
            _refuse(chosen, other, member, name)
        member.values[name], member.given_by[name] = value, chosen
    return value


def _refuse(chosen: Given, other: Given, member: Member, name: str) -> None:
    shown = member.variables[name].show(member.values[name])
    problem = f"{other} is {shown}"
    if other.section is not member.section:
        problem += f", and {member.name} has one {name} for both circuits"
    remedy = "give every component of one circuit the same fluid, and put an exchanger between different ones"
    chosen.section.refuse(chosen.key, f"{problem}; {remedy}")


def used_keys(fluid: Any) -> list[str]:
    """The fields of a `Filling` that this fluid's properties follow, but for its pressure."""
    glycol = fluid in (Fluid.PROPYLENE_GLYCOL, Fluid.ETHYLENE_GLYCOL)
    return ["glycol_fraction"] if glycol else ["c_p", "density"] if fluid == Fluid.CONSTANT else []


def fluid_in_words(member: Member, filling: Filling) -> str:
    """Words that differ whenever the fluid's enthalpy does; empty if the component does not say which it has."""
    if filling.fluid not in member.variables:
        return ""
    fluid = member.value(filling.fluid)
    text = member.variables[filling.fluid].show(fluid)
    for key in used_keys(fluid)[:1]:
        if (name := getattr(filling, key)) in member.variables:
            text += f" with {key} = {member.value(name):.10g}"
    return text
