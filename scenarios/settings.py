"""Values as people type them, turned into checked values in SI units."""

from collections.abc import Mapping
from enum import IntEnum
from numbers import Real
from typing import Any, NamedTuple

from ..components.variable import Causality, Value, Variable
from ..fmu_src.variable_table import condition
from .sections import Section
from .units import Conversion, conversion, split_quantity

TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class PerArea(NamedTuple):
    """A value per m2 of collector, which becomes a number once the area is known."""

    value: float


def quantity(unit: str, low: float, high: float, kind: type = float) -> Variable:
    """The description of a scenario's own number, such as its step."""
    return Variable(Causality.PARAMETER, low, unit, "", low, high, kind=kind)


def value_of(section: Section, key: str, variable: Variable) -> Any:
    """The value of a key in SI units. A bare number is in the variable's display unit."""
    value = scalable_value_of(section, key, variable, per_area=False)
    assert not isinstance(value, PerArea)
    return value


def scalable_value_of(section: Section, key: str, variable: Variable, per_area: bool = True) -> Any:
    """The same, or a `PerArea` if the unit is the variable's per m2."""
    raw = section.values[key]
    if variable.kind is str:
        return section.get(key, str)
    if variable.kind is bool:
        truth = TRUTHS.get(str(raw).strip().lower())
        return section.refuse(key, "must be true or false") if truth is None else truth
    if variable.choices:
        return _choice(section, key, variable)
    if isinstance(raw, bool) or not isinstance(raw, Real | str):
        section.refuse(key, f"must be a number, {variable.limits()}")
    try:
        number, unit = split_quantity(raw) if isinstance(raw, str) else (float(raw), "")
        value = _in_si(number, unit, variable, per_area)
    except (ValueError, OverflowError) as error:
        section.refuse(key, str(error))
    return value if isinstance(value, PerArea) else checked(section, key, variable, value)


def _in_si(number: float, unit: str, variable: Variable, per_area: bool) -> float | PerArea:
    if not unit:
        _, factor, offset = variable.display
        return (number - offset) / factor
    scalable = per_area and variable.unit in ("kg/s", "m3", "W", "W/K")
    if scalable and unit == f"{variable.unit}/m2":  # the usual case, which need not wait for pint to load
        return PerArea(number)
    try:
        return float(to_variable(unit, variable)(number))
    except ValueError as error:
        if not scalable:
            raise
        try:
            return PerArea(conversion(unit, f"{variable.unit}/m2")(number))
        except ValueError:
            raise error from None


def to_variable(unit: str, variable: Variable, water: bool = False) -> Conversion:
    """From a named unit to a variable's own, which a foreign FMU may define by its base units."""
    base, to_base = getattr(variable, "base", (variable.unit, Conversion()))
    if unit == variable.unit:
        return Conversion()
    return conversion(unit, base, variable.difference, water).then(to_base.inverse())


def checked(section: Section, key: str, variable: Variable, value: float) -> Value:
    for limit in (variable.low, variable.high):
        if abs(value - limit) <= 1e-12 * abs(value) < float("inf"):  # a limit typed in another unit
            value = limit
    if not variable.allows(value):
        section.refuse(key, f"must be {variable.limits()}")
    if variable.kind is int and value != int(value):
        section.refuse(key, "must be a whole number")
    return int(value) if variable.kind is int else float(value)


def _choice(section: Section, key: str, variable: Variable) -> IntEnum:
    def letters(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    raw = section.values[key]
    for word, member in variable.choices.items():
        if raw is member or (isinstance(raw, str) and letters(raw) == letters(word)):
            return member
    section.refuse(key, f"must be {variable.limits()}")


def unused(section: Section, variables: Mapping[str, Variable], values: Mapping[str, Any]) -> list[str]:
    """Warnings for values that were given, and that another choice leaves without effect."""
    warnings = []
    for key in section.values:
        variable = variables.get(key)
        if variable and variable.only_if:
            choice, users = variable.only_if
            if values.get(choice, variables[choice].start) not in users:
                name = f"{section.name}.{key}".lstrip(".")
                warnings.append(f"{name} has no effect: it is used only if {condition(variable, dict(variables))}")
    return warnings
