"""What a plant costs."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ..reading.sections import Section
from ..reading.settings import quantity, value_of


@dataclass(frozen=True)
class Prices:
    """In any one currency."""

    per_m2: float = 0.0  # of collector
    per_m3: float = 0.0  # of tank
    fixed: float = 0.0
    auxiliary_kWh: float = 0.0
    pump_kWh: float = 0.0
    years: float = 20.0
    interest: float = 0.04
    upkeep: float = 0.01  # a year, as a share of the investment

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> "Prices":
        section = Section("prices", "", dict(given))
        section.keep_to(field.name for field in fields(cls))
        limits = {"years": (1.0, 100.0), "interest": (0.0, 0.5), "upkeep": (0.0, 0.5)}
        return cls(**{k: value_of(section, k, quantity("", *limits.get(k, (0.0, 1e15)))) for k in section.values})

    def yearly(self, area: float, volume: float) -> float:
        """The investment's annuity and upkeep."""
        annuity = self.interest / (1.0 - (1.0 + self.interest) ** -self.years) if self.interest else 1.0 / self.years
        return (self.fixed + self.per_m2 * area + self.per_m3 * volume) * (annuity + self.upkeep)
