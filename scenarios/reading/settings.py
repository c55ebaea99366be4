"""Values as people type them, turned into checked values in SI units."""

from collections.abc import Mapping
from contextlib import suppress
from math import isclose
from numbers import Real
from typing import Any, NamedTuple

from ...components.declaring.variable import DISPLAYS, Causality, Display, Value, Variable
from .sections import Section
from .units import Conversion, conversion, in_base_units, split_quantity

TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Derived(NamedTuple):
    """A value per m2 of collector, or a flow by volume. It becomes a number once the area and the fluid are known."""

    value: float
    per_area: bool
    by_volume: bool = False


def quantity(unit: str, low: float, high: float, kind: type = float) -> Variable:
    """The description of a scenario's own number, such as its step."""
    return Variable(Causality.PARAMETER, low, unit, "", low, high, kind=kind)


def value_of(section: Section, key: str, variable: Variable) -> Any:
    """The value of a key in SI units. A bare number is in the variable's display unit."""
    value = scalable_value_of(section, key, variable, per_area=False)
    assert not isinstance(value, Derived)
    return value


def scalable_value_of(section: Section, key: str, variable: Variable, per_area: bool = True) -> Any:
    """The same, or a `Derived` if the unit is the variable's per m2, or a volume's in the place of a mass's."""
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
    return value if isinstance(value, Derived) else checked(section, key, variable, value)


def _in_si(number: float, unit: str, variable: Variable, per_area: bool) -> float | Derived:
    if not unit:
        _, factor, offset = variable.display
        return (number - offset) / factor
    scalable = per_area and variable.unit in ("kg/s", "m3", "W", "W/K")
    if scalable and unit == f"{variable.unit}/m2":  # the usual case, which need not wait for pint to load
        return Derived(number, True)
    try:
        return float(to_variable(unit, variable)(number))
    except ValueError as error:
        forms = {f"{variable.unit}/m2": (True, False)} if scalable else {}
        forms |= {"m3/s": (False, True), "m3/s/m2": (True, True)} if scalable and variable.unit == "kg/s" else {}
        for form, kind in forms.items():
            with suppress(ValueError):
                return Derived(conversion(unit, form)(number), *kind)
        raise error from None


def to_variable(unit: str, variable: Variable, water: bool = False) -> Conversion:
    """From a named unit to a variable's own, which a foreign FMU may define by its base units."""
    base, to_base = getattr(variable, "base", (variable.unit, Conversion()))
    if unit == variable.unit:
        return Conversion()
    return conversion(unit, base, variable.difference, water).then(to_base.inverse())


def si_form(variable: Variable) -> tuple[dict[str, int], Conversion] | None:
    """The powers of the base units in a variable's unit, and the way to their product; None if the unit is unknown."""
    base, to_base = getattr(variable, "base", (variable.unit, Conversion()))
    try:
        powers, onwards = in_base_units(base)
    except ValueError:
        return None
    return powers, to_base.then(Conversion(onwards.factor) if variable.difference else onwards)


def usual_unit(variable: Variable) -> str:
    """What a bare number would be in by our rule (degC, degrees, or SI), if this variable takes it in another unit."""
    if variable.kind is not float or not variable.unit or not (form := si_form(variable)):
        return ""
    powers, to_si = form
    alone = next(iter(powers)) if list(powers.values()) == [1] else ""
    si = Display(variable.unit if to_si == Conversion() else alone or "SI")
    usual = si if variable.difference else DISPLAYS.get(alone, si)
    ours, its = to_si.then(Conversion(*usual[1:])), Conversion(*variable.display[1:])
    return "" if all(isclose(a, b, rel_tol=1e-5, abs_tol=1e-9) for a, b in zip(ours, its, strict=True)) else usual.unit


def bare_numbers(section: Section, variables: Mapping[str, Variable]) -> list[str]:
    """Warnings for numbers without a unit, where an FMU file reads them in another than our rule would."""
    warnings = []
    for key, raw in section.values.items():
        variable = variables.get(key)
        bare = variable and variable.kind is float and not (isinstance(raw, str) and split_quantity(raw)[1])
        if variable and bare and (usual := usual_unit(variable)):
            read = f"{raw} {variable.display.unit}"
            warnings.append(
                f"{section.name}.{key} = {raw} is read as {read}, the unit in which its FMU shows it, and not in "
                f'{usual}; write the unit, as in "{read}"'
            )
    return warnings


def checked(section: Section, key: str, variable: Variable, value: float) -> Value:
    for limit in (variable.low, variable.high):
        if abs(value - limit) <= 1e-12 * abs(value) < float("inf"):  # a limit typed in another unit
            value = limit
    if not variable.allows(value):
        section.refuse(key, f"must be {variable.limits()}")
    if variable.kind is int and value != int(value):
        section.refuse(key, "must be a whole number")
    return int(value) if variable.kind is int else float(value)


def _choice(section: Section, key: str, variable: Variable) -> int:
    def letters(text: str) -> str:
        return "".join(filter(str.isalnum, text.lower()))

    raw = section.values[key]
    choices, text = variable.choices, str(raw).strip()
    alike = [number for word, number in choices.items() if isinstance(raw, str) and letters(raw) == letters(word)]
    for number in choices.values():
        # A foreign FMU's items are plain integers, which may be given too.
        if raw is number or (variable.kind is int and text in (str(number), str(float(number)))):
            return number
    if text in choices or len(alike) == 1:
        return choices[text] if text in choices else alike[0]
    section.refuse(key, f"must be {variable.limits()}")
