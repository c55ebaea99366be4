"""The variables of an FMU file, as its model description declares them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any
from xml.etree.ElementTree import Element

from ..components.variable import Causality, Display, Variable
from .units import BASE_UNITS, Conversion

CAUSALITIES = {causality.value: causality for causality in Causality} | {"structuralParameter": Causality.PARAMETER}


@dataclass(frozen=True)
class ForeignVariable(Variable):
    """Its values are in its own unit, which need not be SI."""

    shown: Display = Display("")
    base: tuple[str, Conversion] = ("", Conversion())  # a unit that pint knows, and the way from ours to it
    items: Mapping[str, int] = field(default_factory=dict)  # of an enumeration, by name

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
    # fmpy does not read this attribute of an FMI 2.0 variable.
    differences = {
        element.get("name")
        for element in root.iter("ScalarVariable")
        if any(child.get("relativeQuantity") in ("true", "1") for child in element)
    }
    return {
        variable.name: _variable(variable, units, variable.name in differences)
        for variable in description.modelVariables
        if variable.causality in CAUSALITIES
    }


def _kind(variable: Any) -> type:
    """FMI 3.0's arrays, clocks and binary values count as text."""
    if variable.dimensions or variable.type in ("String", "Binary", "Clock"):
        return str
    return bool if variable.type == "Boolean" else float if variable.type in ("Real", "Float32", "Float64") else int


def _variable(variable: Any, units: dict[str, Any], difference: bool) -> ForeignVariable:
    def attribute(name: str) -> Any:
        return getattr(variable, name, None) or getattr(variable.declaredType, name, None)

    kind = _kind(variable)
    unit = attribute("unit") or ""
    difference = difference or bool(attribute("relativeQuantity"))
    shown, base = Display(unit), (unit, Conversion())
    if definition := units.get(unit):
        for display in definition.displayUnits:
            if display.name == attribute("displayUnit") and display.factor:
                shown = Display(display.name, display.factor, 0.0 if difference else display.offset)
        powers = {name: getattr(definition.baseUnit, name, 0) for name in BASE_UNITS}
        if any(powers.values()) and definition.baseUnit.factor:
            to_base = Conversion(definition.baseUnit.factor, 0.0 if difference else definition.baseUnit.offset)
            base = (".".join(f"{name}{power}" for name, power in powers.items() if power), to_base)
    start: Any = variable.start or ("" if kind is str else 0)
    low, high = float(attribute("min") or -inf), float(attribute("max") or inf)
    # FMI 1.0 numbers the items by their place.
    items = {item.name: int(item.value or place) for place, item in enumerate(attribute("items") or [], 1)}
    return ForeignVariable(
        CAUSALITIES[variable.causality],
        start if kind is str else start in ("true", "1") if kind is bool else kind(start),
        unit,
        variable.description or "",
        low,
        high,
        difference,
        name=variable.name,
        kind=kind,
        shown=shown,
        base=base,
        items={name: value for name, value in items.items() if low <= value <= high and kind is int},
    )
