"""From the times of a table's rows to evenly spaced intervals."""

from collections.abc import Callable
from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ...fmu_src.errors import InputError, suggest
from ..reading.sections import match_name
from .dates import zone_lead
from .options import TableOptions

STAMPS = {"start": 0.0, "middle": 0.5, "end": 1.0}  # where in its interval a row's time stamp lies
JITTER = 0.2  # of an interval: how far a logger's time may stray
Place = Callable[[int], str]  # the file and line of a row


class Timeline(NamedTuple):
    first: pd.Timestamp  # the earliest row's time
    interval: float
    slots: np.ndarray  # for each row, the intervals since the earliest

    def start(self, stamp: str) -> pd.Timestamp:
        return self.first - pd.Timedelta(seconds=STAMPS[stamp] * self.interval)


def fixed_zone(hours: float) -> tzinfo:
    return timezone(timedelta(hours=hours))


def standard_offset(time: pd.Timestamp) -> float:
    """Hours that the standard time of a time's zone is ahead of UTC."""
    return ((time.utcoffset() or timedelta()) - (time.dst() or timedelta())) / timedelta(hours=1)


def in_zone(times: pd.DatetimeIndex, options: TableOptions, place: Place) -> pd.DatetimeIndex:
    """Place a wall clock's times in the zone that the settings name, so that no hour is lost or doubled."""
    if options.timezone is None:
        return times
    zone = _zone(options)
    if times.tz:
        return times.tz_convert(zone)
    shown = _seconds(times)
    if falling := len(times) > 1 and np.median(np.diff(shown)) < 0:
        shown = shown[::-1]
    summer = np.concatenate([[True], shown[1:] > np.maximum.accumulate(shown)[:-1]])  # until the clock goes back
    zoned = times.tz_localize(zone, ambiguous=summer[::-1] if falling else summer, nonexistent="NaT")
    if zoned.hasnans:
        # The interval that ends as the clock jumps may be stamped with either reading.
        jumps = zoned.isna() & (times.minute == 0) & (times.second == 0)
        zoned = zoned.where(~jumps, times.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward"))
        if (bad := np.flatnonzero(zoned.isna() | (jumps & zoned.duplicated(keep=False)))).size:
            raise InputError(
                f"{place(bad[0])}: clocks in {options.timezone} skipped {times[bad[0]]}; if the table keeps standard "
                f"time all year, set {options.key('timezone')} to its offset, such as UTC+01:00"
            )
    return zoned


def timeline(times: pd.DatetimeIndex, options: TableOptions, place: Place, wall_clock: bool = True) -> Timeline:
    """Rows may be missing or a little early or late, and the newest may come first.

    Only a `wall_clock` with no zone may have gone over to summer time.
    """
    wall_clock = wall_clock and not times.tz
    if len(times) < 2:
        raise InputError(f"{place(0)}: it takes at least two rows to tell the interval; add more")
    seconds = _seconds(times)
    gaps = np.diff(seconds)
    gaps = gaps if np.median(gaps) >= 0 else -gaps
    if (back := np.flatnonzero(gaps <= 0.0)).size:
        before, after = times[back[0]], times[back[0] + 1]
        remedy = "give each time once, and in order"
        if gaps[back[0]] > -3600.0 and after.hour <= 3 and wall_clock:
            remedy = f"if the clock went back from summer time, {_name_the_zone(options)}; if not, {remedy}"
        raise InputError(f"{place(back[0] + 1)}: {before} is followed by {after}; {remedy}")

    interval, origin = float(np.sort(gaps)[(len(gaps) - 1) // 2]), seconds.min()
    if interval > 48.0 and (gaps % interval).any():
        interval = 60.0 * round(interval / 60.0)
        origin = 60.0 * round(origin / 60.0)
    exact = (seconds - origin) / interval
    slots = np.round(exact).astype(np.int64)
    stray = np.abs(exact - slots) > JITTER
    stray[1:] |= np.diff(slots) == 0
    if stray.any():
        row = int(np.argmax(stray))
        raise InputError(f"{place(row)}: {times[row]} is out of step with rows {interval:g} s apart; space them evenly")

    if wall_clock and interval <= 3600.0:
        for row in np.flatnonzero(np.abs(np.diff(slots)) == 1 + round(3600.0 / interval)).tolist():
            after = max(times[row], times[row + 1])
            if after.day_of_week == 6 and after.hour <= 4 and after.month in (3, 4, 9, 10):
                raise InputError(
                    f"{place(row + 1)}: the hour before {after} is missing, as when a clock goes on to summer time; "
                    f"{_name_the_zone(options)}, or to an offset such as UTC+01:00 if the clock never changes"
                )
    return Timeline(times.min() + pd.Timedelta(seconds=origin - seconds.min()), interval, slots)


def _seconds(times: pd.DatetimeIndex) -> np.ndarray:
    return (times.tz_convert(None) if times.tz else times).to_numpy("datetime64[ms]").astype(np.int64) / 1000.0


def _name_the_zone(options: TableOptions) -> str:
    return f"set {options.key('timezone')} to its zone, such as Europe/Vienna"


def _zone(options: TableOptions) -> tzinfo:
    text = options.timezone or ""
    if (lead := zone_lead(text)) is not None:
        return fixed_zone(lead / 3600.0)
    known = sorted(available_timezones())
    if name := match_name(text.replace(" ", "_"), known):
        return ZoneInfo(name)
    nearest = suggest(text, known)
    remedy = nearest if nearest.endswith("?") else "write it as in Europe/Vienna or UTC+01:00"
    raise InputError(f"{options.key('timezone')} = {text}: no such zone; {remedy}")
