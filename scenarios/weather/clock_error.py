"""Telling from the daylight whether the weather's clock and site are right."""

import numpy as np
import pandas as pd
import pvlib

from ..tables.timeline import STAMPS
from .record import Weather

POOR_CLOSURE = 0.06  # of the mean GHI; an hour's shift gives 0.1 or more
GOOD_CLOSURE = 0.02  # sound files stay below
DAYLIGHT = 50.0  # W/m2; more than this counts alike, so that cloud in the morning does not look like a late clock
NOTICED = 0.3  # h
SUMMER, WINTER = (5, 6, 7, 8), (11, 12, 1, 2)  # of the north


def daylight_lag(weather: Weather, light: np.ndarray, months: tuple[int, ...] | None = None) -> float:
    """Hours by which the middle of the daylight follows solar noon; 0 if there is too little to tell."""
    assert weather.site
    per_day = round(86400.0 / weather.interval)
    rows = len(light) // per_day * per_day
    times = pd.DatetimeIndex(weather.table.index[:rows])
    weights = np.minimum(light[:rows], DAYLIGHT) * (1.0 if months is None else times.month.isin(months))
    hours = (times.hour + times.minute / 60.0).to_numpy() + weather.sun_delay / 3600.0
    hours += pvlib.solarposition.equation_of_time_spencer71(times.day_of_year.to_numpy()) / 60.0
    hours += weather.site.longitude / 15.0 - weather.site.utc_offset
    mean = np.sum(weights * np.exp(1j * np.pi * (hours - 12.0) / 12.0))
    return float(np.angle(mean)) * 12.0 / np.pi if abs(mean) > 0.15 * weights.sum() else 0.0


def clock_warning(weather: Weather, measured: bool, stamp: str | None) -> str | None:
    """`measured` says that all three parts of the irradiance were given. `stamp` is that of a plain table."""
    mean = weather.table["ghi"].mean()
    closure = weather.closure_error() if measured else 0.0
    if measured and closure <= max(2.0, GOOD_CLOSURE * mean):
        return None
    light = weather.table["ghi"].to_numpy()
    lag, summer, winter = (daylight_lag(weather, light, months) for months in (None, SUMMER, WINTER))
    days = len(light) * weather.interval / 86400.0
    noticed = NOTICED + 0.5 * weather.interval / 3600.0 / max(1.0, days)  # a few coarse rows place noon badly
    seasonal = bool(summer and winter) and 0.65 < abs(summer - winter) < 1.35
    finer = weather.interval < 3600.0  # passing clouds reach three sensors at different times
    if not seasonal and abs(lag) < noticed and closure <= max(5.0, POOR_CLOSURE * mean * (1 + finer)):
        return None
    how = [f"off by {closure:.0f} W/m2 RMS"] * measured
    how += [f"daylight comes {abs(lag) * 60:.0f} min {'late' if lag > 0 else 'early'}"] * (abs(lag) >= noticed)
    if seasonal:
        cause = "the clock likely changes to summer time: set weather.timezone to its zone, such as Europe/Vienna"
        how.append("summer's daylight is an hour apart from winter's")
    else:
        cause = "; or ".join(_causes(weather, lag, stamp)) if abs(lag) >= noticed else ""
    cause = cause or "check the site, with south and west negative, the time zone, and which column is which"
    return f"{weather.source}: the irradiance does not fit the sun's position ({', '.join(how)}); {cause}"


def _causes(weather: Weather, lag: float, stamp: str | None) -> list[str]:
    assert weather.site
    longitude, offset = weather.site.longitude, weather.site.utc_offset

    def explains(hours: float) -> bool:
        return abs(hours) > 0.2 and abs((lag - hours + 12.0) % 24.0 - 12.0) < 0.22

    causes = [
        f"the times likely mark the {other} of each interval: set weather.stamp to {other}"
        for other, share in STAMPS.items()
        if stamp and explains((share - STAMPS[stamp]) * weather.interval / 3600.0)
    ]
    if explains(-offset):
        causes.append("the times are likely UTC" + ": set weather.timezone to UTC" * bool(stamp))
    if explains(2.0 * longitude / 15.0):
        causes.append(f"the longitude's sign is likely wrong: east is positive, so set it to {-longitude:g}")
    if explains(-2.0 * offset):
        causes.append(f"the zone's sign is likely wrong: set weather.utc_offset to {-offset:g}")
    elif explains(shift := round(2.0 * lag) / 2.0) and not explains(-offset) and not (causes and shift % 1.0):
        summer = ", as in summer time" * (shift == 1.0)
        zone = (offset + shift + 12.0) % 24.0 - 12.0
        causes.append(f"the clock is likely UTC{zone:+g}{summer}: set weather.utc_offset to {zone:g}")
    return causes
