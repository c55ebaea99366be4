"""The facts about one variable of a component."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum
from math import inf, isfinite, pi
from typing import NamedTuple

ZERO_CELSIUS = 273.15

Value = float | int | bool


class Causality(Enum):
    PARAMETER = "parameter"
    INPUT = "input"
    OUTPUT = "output"


class Tally(Enum):
    """The total of a run's summary that a power output counts towards."""

    COLLECTED = "collected"
    SOLAR = "solar"
    AUXILIARY = "auxiliary"
    LOAD = "load"
    DELIVERED = "delivered"
    UNMET = "unmet"
    DUMPED = "dumped"
    LOSS = "loss"
    STORED = "stored"
    PUMP = "pump"
    DEFOCUSED = "defocused"
    FREEZE_PROTECTION = "freeze_protection"


class Meaning(Enum):
    """What a variable is to a plant, so that nothing has to know it by its name."""

    STORE_TEMPERATURE = "a store's temperature at the end of the step, or an input that wants that"
    STORE_SENSOR = "the temperature at one place in a store, at the end of the step"
    STORE_LEVEL = "the same at the middle of one of several equal slices, which are declared from the bottom up"
    STORE_VOLUME = "the parameter that gives a store's volume"
    COLLECTOR_TEMPERATURE = "the temperature at a collector's outlet end, which shows stagnation"
    ABSORBED = "the sunlight that a collector's absorber takes up"
    COUNT = "the number of equal units in a collector field"
    RUN_SHARE = "the share of the step for which a pump runs"
    FLOW_READING = "a controller's input that tells it which flow its readings belong to"
    PUMP_POWER = "the parameter that gives a pump's electric power"
    DRAIN_BACK = "the parameter that says that the fluid drains out at rest"
    OWN_LOAD = "an input of heat that a component is to serve beside its tap"
    SWITCH_TIME = "the share of the step after which the component switches; the master ends a part of the step there"


AT_THE_END = (Meaning.STORE_TEMPERATURE, Meaning.STORE_SENSOR, Meaning.STORE_LEVEL)  # of a step, and no means over it


class Display(NamedTuple):
    """The unit that people read and type: display = factor * SI + offset."""

    unit: str
    factor: float = 1.0
    offset: float = 0.0


DISPLAYS = {"K": Display("degC", 1.0, -ZERO_CELSIUS), "rad": Display("deg", 180.0 / pi)}
NOMINALS = {"K": 300.0, "W": 1e3, "W/m2": 1e3, "J": 1e6, "Pa": 1e5, "kg/s": 0.1}
ROUND_OFF = 1e-6  # of a variable's nominal value: what a host's solver may leave


@dataclass(frozen=True)
class Variable:
    """A parameter, input or output. Values and limits are in SI units, and the limits are inclusive."""

    causality: Causality
    start: Value
    unit: str
    description: str
    low: float = -inf
    high: float = inf
    difference: bool = False  # a temperature difference, which has no display offset
    below: str = ""  # another parameter that this one must stay under
    up_to: str = ""  # another parameter that this one must not exceed
    only_if: tuple[str, tuple[Value, ...]] | None = None  # a choice, and the values of it that use this one
    tally: Tally | None = None
    name: str = ""
    kind: type = float  # float, int, bool or an IntEnum
    margin: float = 0.0  # how far outside its limits an input still counts as at the limit, with a warning
    added: int = 0  # which later release brought it; it is numbered last, so that released value references stay
    meaning: Meaning | None = None
    required: bool = False  # an input for which no start value can stand in, so a scenario must give it
    path: str = ""  # of the field that holds it, which is its name except in a generated plant

    @property
    def display(self) -> Display:
        return Display(self.unit) if self.difference else DISPLAYS.get(self.unit, Display(self.unit))

    @property
    def nominal(self) -> float:
        """The size against which errors in this variable are judged."""
        return 1.0 if self.difference else NOMINALS.get(self.unit, 1.0)

    @property
    def round_off(self) -> float:
        """How far outside its limits an input counts as at the limit, without a warning."""
        return ROUND_OFF * min(self.nominal, self.high - self.low)

    @property
    def zero_is_unset(self) -> bool:
        """Whether this is a temperature that cannot be 0 K, so that a 0 means that the host has no value yet."""
        return self.unit == "K" and not self.difference and self.low > 0.0

    @property
    def choices(self) -> Mapping[str, int]:
        """The words that an enumeration accepts; empty for any other variable."""
        return {word(member): member for member in self.kind} if issubclass(self.kind, IntEnum) else {}

    def allows(self, value: Value) -> bool:
        if choices := self.choices:
            return value in choices.values()
        return isfinite(value) and self.low <= value <= self.high

    def show(self, value: Value, si: bool = False) -> str:
        """A value with its unit, as people type it or, with `si`, as an FMU takes it."""
        if self.kind is str:  # only a foreign FMU has these
            return str(value)
        if self.kind is bool:
            return str(bool(value)).lower()
        if self.choices and not si and self.allows(value):
            return next(name for name, number in self.choices.items() if number == value)
        unit, factor, offset = Display(self.unit) if si else self.display
        return f"{value * factor + offset:.10g} {unit}".strip()

    def limits(self, si: bool = False) -> str:
        """What the variable must be, in words that follow "must be"."""
        if self.kind is bool:
            return "true or false"
        if self.choices:
            items = (f"{int(value)} ({name})" if si else name for name, value in self.choices.items())
            return "one of " + ", ".join(items)
        if self.high == inf:
            return "a finite number" if self.low == -inf else f"at least {self.show(self.low, si)}"
        if self.low == -inf:
            return f"at most {self.show(self.high, si)}"
        return f"from {self.show(self.low, si).split()[0]} to {self.show(self.high, si)}"


def word(member: IntEnum) -> str:
    """An enumeration's member as scenarios spell it."""
    return member.name.lower().replace("_", "-")
