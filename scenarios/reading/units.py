"""Units in scenarios and across connections, through pint."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

from ...fmu_src.base_units import base_powers

# The base units of FMI and SSP, with the names of pint's root units.
BASE_UNITS = {"kg": "gram", "m": "meter", "s": "second", "A": "ampere", "K": "kelvin", "mol": "mole", "cd": "candela"}
BASE_UNITS |= {"rad": "radian"}
WATER = "kg/L"  # a litre of a draw counts as a kilogram
SPELLINGS = {"C": "degC", "°C": "degC", "F": "degF", "°F": "degF", "°": "deg", "-": "", "1": ""}
# Common enough to spare the third of a second that pint takes to load.
QUICK = {
    ("L", "m3"): 1e-3,
    ("h", "s"): 3600.0,
    ("min", "s"): 60.0,
    ("kW", "W"): 1e3,
    ("mm", "m"): 1e-3,
    ("L/day", "kg/s"): 1.0 / 86400.0,
}


class Conversion(NamedTuple):
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        return value * self.factor + self.offset

    def then(self, other: "Conversion") -> "Conversion":
        return Conversion(self.factor * other.factor, other(self.offset))

    def inverse(self) -> "Conversion":
        return Conversion(1.0 / self.factor, -self.offset / self.factor)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _parse(unit: str) -> Any:
    """Accepts Modelica's notation, `W/(m2.K)`, besides pint's."""
    text = SPELLINGS.get(unit.strip(), unit.strip())
    text = re.sub(r"(?<=[A-Za-z])(-?\d)(?![\dA-Za-z])", r"**\1", text).replace(".", "*")
    try:
        if re.search(r"[\d)]\s*(\*\*|\^)|\d\d", text):  # pint would work out 9**9**9
            raise ValueError
        return _registry().parse_units(text)
    except Exception:  # pint's parser raises all sorts
        raise ValueError(f"{unit!r} is not a known unit") from None


@lru_cache(maxsize=256)
def conversion(source: str, target: str, difference: bool = False, water: bool = False) -> Conversion:
    """Raises ValueError. With `difference`, temperatures have no offset; with `water`, litres are kilograms."""
    if source == target:
        return Conversion()
    if (source, target) in QUICK and (water or target != "kg/s"):
        return Conversion(QUICK[source, target])
    registry, old, new = _registry(), _parse(source), _parse(target)
    if water and (registry.Quantity(1.0, WATER).units * old).dimensionality == new.dimensionality:
        old = old * _parse(WATER)
    # pint takes an angle for a plain number, and would turn one into the other.
    if registry.get_root_units(old, check_nonmult=False)[1] != registry.get_root_units(new, check_nonmult=False)[1]:
        raise ValueError(f"{source or 'a plain number'} cannot be converted to {target or 'a plain number'}")
    zero, far = (float(registry.Quantity(value, old).to(new).magnitude) for value in (0.0, 1e6))
    return Conversion(float(f"{(far - zero) / 1e6:.15g}"), 0.0 if difference else zero)


def is_by_volume(unit: str) -> bool:
    """Whether this is the unit of a volume flow."""
    with suppress(ValueError):
        conversion(unit, "m3/s")
        return True
    return False


def in_base_units(unit: str) -> tuple[dict[str, int], Conversion]:
    """A unit's powers of the SI base units, and the way from it to their product. Raises ValueError.

    >>> in_base_units("degC")
    ({'K': 1}, Conversion(factor=1.0, offset=273.15))
    """
    if (powers := base_powers(unit)) is not None:
        return powers, Conversion()
    root = _registry().get_root_units(_parse(unit), check_nonmult=False)[1]
    exponents = dict(_registry().Quantity(1.0, root).unit_items())
    powers = {base: int(exponents[name]) for base, name in BASE_UNITS.items() if name in exponents}
    return powers, conversion(unit, ".".join(f"{base}{power}" for base, power in powers.items()))


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit of a text such as "300 L". Raises ValueError."""
    match = re.fullmatch(r"\s*([-+]?(?:[\d.,]*\d\.?(?:[eE][-+]?\d+)?|nan|inf))\s*(.*?)\s*", text.replace("\u2212", "-"))
    if not match:
        raise ValueError('must be a number, or a number and its unit such as "300 L"')
    return plain_number(match[1]), match[2]


def plain_number(text: str) -> float:
    """A number with a decimal point or comma. Raises ValueError."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text) or text.count(",") + text.count(".") > 1:
        raise ValueError(f"the separators in {text} are ambiguous; write it as in 1500.5")
    try:
        return float(text.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None
