"""The steps of a run, and bringing series onto them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..weather import Weather
from .pieces import Pieces
from .sections import Section
from .settings import quantity, value_of

MAX_STEPS = 11_000_000  # twenty years by the minute
STEP = quantity("s", 0.1, 3600.0)
DAYS = quantity("day", 1e-4, 1e5)


@dataclass(frozen=True)
class Clock:
    start: pd.Timestamp  # in local standard time
    step: float
    count: int
    offset: float  # seconds from the weather's start to the run's

    @property
    def duration(self) -> float:
        return self.step * self.count

    @property
    def time_of_year(self) -> float:
        """The FMUs' time at the start: seconds since the year began."""
        return (self.start - self.start.normalize().replace(month=1, day=1)).total_seconds()

    def times(self) -> pd.DatetimeIndex:
        return pd.date_range(self.start, periods=self.count, freq=pd.Timedelta(seconds=self.step), name="time")

    def months(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """The months in which the first `steps` steps start, and the first step of each."""
        start, step = self.start.tz_localize(None).to_datetime64(), pd.Timedelta(seconds=self.step).to_timedelta64()
        last = (start + (steps - 1) * step).astype("datetime64[M]")
        months = np.arange(start.astype("datetime64[M]"), last + np.timedelta64(1, "M"))[:steps]
        return months, np.maximum(0, -np.floor_divide(start - months, step))


def make_clock(section: Section, weather: Weather, warnings: list[str]) -> Clock:
    """From the [simulation] table. Without keys the run has the weather's own span and interval."""
    first = weather.table.index[0]
    span = len(weather.table) * weather.interval
    step = value_of(section, "step", STEP) if "step" in section.values else min(weather.interval, STEP.high)
    covers = f"the weather runs from {first:%Y-%m-%d %H:%M} for {span / 86400:g} days"

    start = _start(section, first) if "start" in section.values else first
    offset = (start - first).total_seconds()
    if not 0.0 <= offset < span:
        section.refuse("start", f"choose a day within the weather: {covers}")
    duration = 86400.0 * value_of(section, "days", DAYS) if "days" in section.values else span - offset
    if offset + duration > span + 1e-3:
        section.refuse("days", f"choose fewer: {covers}")

    count = int(duration / step + 1e-9)
    if not 1 <= count <= MAX_STEPS:
        section.refuse("step", f"that makes {count} steps, and 1 to {MAX_STEPS} are allowed; change it, or `days`")
    if (left := duration - count * step) > 1e-3:
        warnings.append(f"the last {left:g} s are not simulated, as they do not fill a step")
    return Clock(start, step, count, offset)


def _start(section: Section, first: pd.Timestamp) -> pd.Timestamp:
    match = re.fullmatch(r"(?:(\d{4})-)?(\d\d?)-(\d\d?)", str(section.values["start"]).strip())
    try:
        if not match:
            raise ValueError
        start = first.normalize().replace(year=int(match[1] or first.year), month=int(match[2]), day=int(match[3]))
    except ValueError:
        section.refuse("start", 'must be a month and day such as "06-21", or a date such as "2024-06-21"')
    if start == first.normalize():
        return first
    return start + pd.DateOffset(years=1) if start < first and not match[1] else start


def resample(values: np.ndarray, interval: float, offset: float, clock: Clock) -> np.ndarray:
    """The mean over each step of values that hold for `interval` each. The run begins `offset` s into them."""
    rows = Pieces.even(values, 0.0, len(values) * interval)
    return rows.means(offset + clock.step * np.arange(clock.count + 1))
