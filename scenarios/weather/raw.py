"""What a reader hands over, and the calendar of a typical year."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..tables.dates import DAY, Stamps
from ..tables.timeline import Place
from .record import NOWHERE, Site

TYPICAL_YEAR, TYPICAL_LEAP_YEAR = 2001, 2004


@dataclass
class Raw:
    """A source's rows as they stand, with NaN for what is missing."""

    format: str
    convention: str  # what a row's time means, in words
    times: pd.DatetimeIndex  # in local standard time, unless they have a zone
    columns: dict[str, np.ndarray]
    place: Place
    stamp: str | None  # None if the source does not say
    site: Site = NOWHERE
    units: dict[str, str] = field(default_factory=dict)  # other than W/m2, degC and m/s
    instant: float | None = None  # s from a row's time to the instant of its irradiance; None for an interval's mean
    notes: list[str] = field(default_factory=list)


def one_calendar(stamps: Stamps, always: bool = False) -> Stamps:
    """The months of a typical year come from different years, so all are put into one, or into as many as there are.

    Real years are kept, unless they are one and `always` is set.
    """
    dates = stamps.days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day = (dates - months).astype(np.int64)
    turns = np.concatenate([[0], np.cumsum(np.diff(month) == -11)])
    leap_day = (month == 1) & (day == 28)
    if (year == year[0] + turns).all():
        # Sources of satellite data leave 29 February out of a real leap year.
        short = year[0] % 4 == 2 and month[0] < 2 <= month[-1] and not leap_day.any() and not stamps.days.size % 8760
        if turns[-1] or not (always or short):
            return stamps
    leap = leap_day & (stamps.seconds > 0)  # at 00:00 it may only mark the end of the 28th
    first = TYPICAL_LEAP_YEAR - turns[np.argmax(leap)] if leap.any() else TYPICAL_YEAR
    days = (12 * (first - 1970 + turns) + month).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + day
    joins = np.flatnonzero(np.diff(year - turns))
    follows = np.diff(days * DAY + stamps.seconds)[joins]
    return stamps._replace(days=days) if always or ((follows > 0) & (follows <= DAY + 3600)).all() else stamps
