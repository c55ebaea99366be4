"""The fluid in a passage, from its component's parameters."""

from typing import Any

from ...components.declaring.passage import Filling
from ...components.physics.fluids import Fluid
from .members import Member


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
