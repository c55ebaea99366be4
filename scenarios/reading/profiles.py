"""Loads and set points that follow the clock: a daily pattern, or a time series from a file or from pandas."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..tables.options import TableOptions, read_options
from ..tables.series import from_pandas, read_series
from ..tables.timeline import fixed_zone, standard_offset
from .clock import Clock, resample
from .sections import Section
from .units import split_quantity

DAY = 86400.0


@dataclass(frozen=True)
class Profile:
    section: Section
    values: np.ndarray
    unit: str | None  # None if it is the display unit of the input that it feeds
    interval: float
    start: pd.Timestamp | None = None  # None for a pattern that repeats from each midnight

    def on(self, clock: Clock) -> np.ndarray:
        """The mean over each step."""
        if self.start is None:
            offset = (clock.start - clock.start.normalize()).total_seconds()
            days = int((offset + clock.duration) // DAY) + 1
            return resample(np.tile(self.values, days), self.interval, offset, clock)
        start = self.start
        if start.tz:
            start = start.tz_convert(clock.start.tz or fixed_zone(standard_offset(start)))
        times = pd.date_range(
            start.tz_localize(None), periods=len(self.values), freq=pd.Timedelta(seconds=self.interval)
        )
        values, begin = self.values, clock.start.tz_localize(None)
        offset = (begin - times[0]).total_seconds()
        if not self._covers(values, offset, clock) and clock.duration <= 366 * DAY:
            # A typical year has no date of its own, so another year's series is matched by month and day.
            if not begin.is_leap_year:
                values = values[~((times.month == 2) & (times.day == 29))]
            first = times[0] + pd.DateOffset(years=begin.year - times[0].year)
            offset = (begin - (first if first <= begin else first - pd.DateOffset(years=1))).total_seconds()
        if not self._covers(values, offset, clock):
            end = begin + pd.Timedelta(seconds=clock.duration)
            self.section.refuse(
                "values" if "values" in self.section.values else "file",
                f"it runs from {times[0]} to {times[-1]}, and does not cover the run from {begin} to {end}; "
                "extend it, or set simulation.start and simulation.days",
            )
        return resample(values, self.interval, offset, clock)

    def _covers(self, values: np.ndarray, offset: float, clock: Clock) -> bool:
        return offset >= 0.0 and offset + clock.duration <= len(values) * self.interval


def read_profile(section: Section) -> Profile:
    section.keep_to(["daily", "total", "unit", "file", "values", "column", *TableOptions.keys()])
    _settle_values(section)
    for key in ("values", "file"):
        if isinstance(section.values.get(key), pd.Series | pd.DataFrame):
            return _from_pandas(section, key)
    unit, file = section.get("unit", str), section.get("file", str)
    if ("daily" in section.values) == (file is not None):
        section.refuse("daily", "give either `daily`, a list of values for equal parts of the day, or `file`")
    if file is not None:
        return _from_file(section, section.path("file", file), unit)
    section.keep_to(["daily", "total", "unit"])
    values = np.array(section.numbers("daily"))
    if "total" in section.values:
        values, unit = _scaled(section, values)
    return Profile(section, values, unit, DAY / len(values))


def _settle_values(section: Section) -> None:
    """Leave one source of values. `values` stands for `daily` if it is a list, and for `file` if it is a path."""
    values, overrides = section.values, section.overrides
    key = "values" if "values" in values else "file"
    given = values.get(key)
    if key == "file" and not isinstance(given, pd.Series | pd.DataFrame):
        return
    if not isinstance(given, pd.Series | pd.DataFrame | list | str):
        section.refuse(key, "must be a Series with times, a file, or a list of values for equal parts of the day")
    if key in overrides:  # a setting replaces the scenario's own source, with the keys that suit only that source
        unsuited = ["column", *TableOptions.keys()] if isinstance(given, list) else ["total"]
        for old in ("daily", "file", *unsuited, *["column"] * isinstance(given, pd.Series)):
            if old not in overrides:
                values.pop(old, None)
    if others := [other for other in ("daily", "file") if other in values and other != key]:
        section.refuse(key, f"`{others[0]}` gives the values too; remove one")
    if isinstance(given, list | str):
        usual = "daily" if isinstance(given, list) else "file"
        values[usual] = values.pop(key)
        if key in overrides:
            overrides[usual] = overrides.pop(key)


def _from_pandas(section: Section, key: str) -> Profile:
    if "total" in section.values:
        section.refuse("total", "this scales a `daily` pattern; the values of a Series are used as they are")
    source = f"{section.overrides.get(key, section.origin)}: {section.name}.{key}"
    series = from_pandas(section.values[key], source, section.get("column", str), read_options(TableOptions, section))
    unit = section.get("unit", str)
    if key in section.overrides and "unit" not in section.overrides:
        unit = series.unit or unit  # the scenario's unit is that of the values that were replaced
    return Profile(section, series.values, unit or series.unit or None, series.interval, series.start)


def _scaled(section: Section, weights: np.ndarray) -> tuple[np.ndarray, str]:
    try:
        total, unit = split_quantity(str(section.values["total"]))
    except ValueError as error:
        section.refuse("total", str(error))
    if not unit or not np.isfinite(total) or "unit" in section.values:
        section.refuse("total", 'give a day\'s amount with its unit, such as "200 L" or "12 kWh", and no `unit` key')
    if weights.min() < 0.0 or weights.sum() == 0.0:
        section.refuse("daily", "with `total` these are weights: none may be negative, and one must be above 0")
    return total * weights / weights.mean(), f"{unit}/day"


def _from_file(section: Section, path: Path, unit: str | None) -> Profile:
    if "total" in section.values:
        section.refuse("total", "this scales a `daily` pattern; a file's values are used as they are")
    series = read_series(path, section.get("column", str), read_options(TableOptions, section))
    return Profile(section, series.values, unit or series.unit or None, series.interval, series.start)
