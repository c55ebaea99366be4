"""Loads and set points that follow the clock: a pattern or a time series, with factors for weekdays and months."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...components.declaring.variable import Variable
from .clock import Clock
from .patterns import Months, Week, read_daily, read_tapping
from .pieces import DAY, Pieces
from .profile_keys import FACTORS, calendar_list, settle_source
from .profile_series import TimeSeries, read_time_series
from .sections import Section
from .settings import si_form, to_variable
from .units import Conversion, conversion


@dataclass(frozen=True)
class Profile:
    section: Section
    source: Week | Months | TimeSeries
    unit: str | None  # None if it is the display unit of the input that it feeds
    factors: dict[str, np.ndarray]  # by their keys, `weekly` and `monthly`
    equivalents: dict[str, float] = field(default_factory=dict)  # one of its `unit`, in units of other quantities
    note: str = ""  # for the run's notes

    @property
    def is_tapping(self) -> bool:
        return "tapping" in self.section.values

    def on(self, clock: Clock) -> np.ndarray:
        """The mean over each step. Weekdays and months are those of the run's own dates."""
        midnight = clock.start.tz_localize(None).normalize()
        begin = (clock.start.tz_localize(None) - midnight).total_seconds()
        days = pd.date_range(midnight, periods=int((begin + clock.duration) // DAY) + 1)
        pieces = self.source.during(clock, midnight) if isinstance(self.source, TimeSeries) else self.source.over(days)
        for key, factors in self.factors.items():
            of_days = factors[days.day_of_week if key == "weekly" else days.month - 1]
            pieces = pieces.times(Pieces.even(of_days, 0.0, DAY * len(days)))
        return pieces.means(begin + clock.step * np.arange(clock.count + 1))

    def conversion_to(self, variable: Variable) -> Conversion:
        """From its values to the unit of an input. Raises ValueError."""
        if self.unit is None:
            return Conversion(*variable.display[1:]).inverse()
        if not self.equivalents:
            return to_variable(self.unit, variable, water=True)
        for unit, factor in {self.unit: 1.0, **self.equivalents}.items():
            with suppress(ValueError):
                return Conversion(factor).then(to_variable(unit, variable))
        raise ValueError(f"a tapping gives a flow or a power, and not {variable.unit or 'a plain number'}")

    def check_factors(self, variable: Variable) -> None:
        """Refuse factors on a temperature, since 1.1 times 50 degC is not 1.1 times 323 K."""
        if self.factors and not variable.difference and self._is_temperature(variable):
            self.section.refuse(
                next(iter(self.factors)),
                "this profile is a temperature, which a factor cannot scale; give the temperatures themselves, as "
                "`daily` and `weekend`, as `monthly_values` or in a `file`",
            )

    def _is_temperature(self, variable: Variable) -> bool:
        if variable.unit or not self.unit:
            return bool((form := si_form(variable)) and form[0] == {"K": 1})
        with suppress(ValueError):  # a foreign FMU's input may declare no unit
            return bool(conversion(self.unit, "K"))
        return False


def read_profile(section: Section) -> Profile:
    kind = settle_source(section)
    factors = {key: calendar_list(section, key) for key in FACTORS if key in section.values}
    if kind == "tapping":
        week, heat, note = read_tapping(section)
        return Profile(section, week, "kg/s", factors, {"W": heat, "L/s": 1.0}, note)
    if kind == "daily":
        return Profile(section, *read_daily(section), factors)
    if kind == "file":
        return Profile(section, *read_time_series(section), factors)
    unit = section.get("unit", str)
    amount, _, period = (unit or "").rpartition("/")
    by_month = period.strip() in ("month", "months")
    return Profile(
        section, Months(calendar_list(section, kind), by_month), f"{amount}/day" if by_month else unit, factors
    )
