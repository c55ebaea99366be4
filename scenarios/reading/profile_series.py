"""A profile from a file or from pandas, and its place in the run's calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..tables.options import TableOptions, read_options
from ..tables.series import from_pandas, read_series
from ..tables.timeline import fixed_zone, standard_offset
from .clock import Clock
from .pieces import DAY, Pieces
from .sections import Section


@dataclass(frozen=True)
class TimeSeries:
    section: Section
    values: np.ndarray
    interval: float
    start: pd.Timestamp

    def during(self, clock: Clock, origin: pd.Timestamp) -> Pieces:
        """Values that cover the run, in seconds since `origin`, which is in local standard time."""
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
                _key(self.section),
                f"it runs from {times[0]} to {times[-1]}, and does not cover the run from {begin} to {end}; "
                "extend it, or set simulation.start and simulation.days",
            )
        first_edge = (begin - origin).total_seconds() - offset
        return Pieces.even(values, first_edge, first_edge + len(values) * self.interval)

    def _covers(self, values: np.ndarray, offset: float, clock: Clock) -> bool:
        return offset >= 0.0 and offset + clock.duration <= len(values) * self.interval


def read_time_series(section: Section) -> tuple[TimeSeries, str | None]:
    """The series of `file` or `values`, and its unit."""
    key, unit = _key(section), section.get("unit", str)
    column, options = section.get("column", str), read_options(TableOptions, section)
    if isinstance(data := section.values[key], pd.Series | pd.DataFrame):
        source = f"{section.overrides.get(key, section.origin)}: {section.name}.{key}"
        series = from_pandas(data, source, column, options)
        if key in section.overrides and "unit" not in section.overrides:
            unit = series.unit or unit  # the scenario's unit is that of the values that were replaced
    else:
        series = read_series(section.path(key, section.get(key, str) or ""), column, options)
    return TimeSeries(section, series.values, series.interval, series.start), unit or series.unit or None


def _key(section: Section) -> str:
    return "values" if "values" in section.values else "file"
