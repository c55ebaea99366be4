"""The variables of an FMU file, as its model description declares them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf, nextafter
from typing import Any
from xml.etree.ElementTree import Element

from ...components.declaring.variable import Causality, Display, Variable
from ..reading.units import BASE_UNITS, Conversion

CAUSALITIES = {causality.value: causality for causality in Causality} | {"structuralParameter": Causality.PARAMETER}
# The least and the greatest number of each FMI type that holds less than the master's floats do.
RANGES: dict[str, tuple[float, float]] = {"Float32": (-3.4028235e38, 3.4028235e38)}
RANGES |= {f"Int{bits}": (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (8, 16, 32, 64)}
RANGES |= {f"UInt{bits}": (0, 2**bits - 1) for bits in (8, 16, 32, 64)}
RANGES["Integer"] = RANGES["Int32"]  # of FMI 2.0


@dataclass(frozen=True)
class ForeignVariable(Variable):
    """Its values are in its own unit, which need not be SI."""

    shown: Display = Display("")
    base: tuple[str, Conversion] = ("", Conversion())  # a unit that pint knows, and the way from ours to it
    items: Mapping[str, int] = field(default_factory=dict)  # of an enumeration, by name
    unusable: str = ""  # what it is, such as "an array", if a scenario can neither set nor read it

    @property
    def display(self) -> Display:
        return self.shown

    @property
    def nominal(self) -> float:
        return 300.0 if self.unit.startswith("deg") else super().nominal

    @property
    def choices(self) -> Mapping[str, int]:
        return self.items

    def limits(self, si: bool = False) -> str:
        """An enumeration may be given by name or by number, so both are shown."""
        return super().limits(si or bool(self.items))


def declared_variables(description: Any, root: Element) -> dict[str, Variable]:
    """The parameters, inputs and outputs. `description` is what fmpy made of `root`, for any version of FMI."""
    units = {unit.name: unit for unit in description.unitDefinitions}
    written = _attributes(root)
    reciprocal = {unit.get("name") for unit in root.iter("DisplayUnit") if unit.get("inverse") in ("true", "1")}
    return {
        variable.name: _variable(variable, units, written.get(variable.name, {}), reciprocal)
        for variable in description.modelVariables
        if variable.causality in CAUSALITIES
    }


def refusal(variable: Variable) -> str:
    """Why a scenario can neither set nor connect a variable; empty if it can."""
    what = variable.unusable if isinstance(variable, ForeignVariable) else ""
    return what and f"{variable.name} is {what}, which a scenario can neither set nor connect; leave it out"


def _attributes(root: Element) -> dict[str | None, dict[str, str]]:
    """Each variable's attributes as written. fmpy skips relativeQuantity, and the limits of an unsigned integer."""
    found = {}
    for element in root.iterfind("ModelVariables/*"):
        typed = list(element) if element.tag == "ScalarVariable" else [element]
        for named in (element, *element.iterfind("Alias")):
            found[named.get("name")] = {key: value for part in typed for key, value in part.attrib.items()}
    return found


def _unusable(variable: Any) -> str:
    if variable.type in ("Binary", "Clock"):
        return "a clock" if variable.type == "Clock" else "a binary value"
    return "an array" if variable.dimensions else "a clocked variable" if variable.clocks else ""


def _kind(variable: Any) -> type:
    """What a scenario cannot use counts as text, which the master leaves alone."""
    if variable.type == "String" or _unusable(variable):
        return str
    return bool if variable.type == "Boolean" else float if variable.type in ("Real", "Float32", "Float64") else int


def _variable(
    variable: Any, units: dict[str, Any], written: Mapping[str, str], reciprocal: set[str | None]
) -> ForeignVariable:
    def attribute(name: str) -> Any:
        return getattr(variable, name, None) or getattr(variable.declaredType, name, None)

    kind = _kind(variable)
    unit = attribute("unit") or ""
    difference = written.get("relativeQuantity") in ("true", "1") or bool(attribute("relativeQuantity"))
    shown, base = Display(unit), (unit, Conversion())
    if definition := units.get(unit):
        for display in definition.displayUnits:
            if display.name == attribute("displayUnit") and display.factor and display.name not in reciprocal:
                shown = Display(display.name, display.factor, 0.0 if difference else display.offset)
        powers = {name: getattr(definition.baseUnit, name, 0) for name in BASE_UNITS}
        if any(powers.values()) and definition.baseUnit.factor:
            to_base = Conversion(definition.baseUnit.factor, 0.0 if difference else definition.baseUnit.offset)
            base = (".".join(f"{name}{power}" for name, power in powers.items() if power), to_base)
    start: Any = variable.start or ("" if kind is str else 0)
    least, most = RANGES.get(variable.type, (-inf, inf))
    low = max(float(written.get("min") or attribute("min") or least), float(least))
    high = min(float(written.get("max") or attribute("max") or most), float(most))
    if high > most and high == float(most):  # the largest 64-bit numbers are no floats
        high = nextafter(high, 0.0)
    unusable = _unusable(variable)
    note = f"({unusable}, which a scenario leaves alone)" if unusable else ""
    # FMI 1.0 numbers the items by their place.
    items = {item.name: int(item.value or place) for place, item in enumerate(attribute("items") or [], 1)}
    return ForeignVariable(
        CAUSALITIES[variable.causality],
        start if kind is str else start in ("true", "1") if kind is bool else kind(start),
        unit,
        f"{variable.description or ''} {note}".strip(),
        -inf if unusable else low,
        inf if unusable else high,
        difference,
        name=variable.name,
        kind=kind,
        shown=shown,
        base=base,
        items={name: value for name, value in items.items() if low <= value <= high and kind is int},
        unusable=unusable,
    )
