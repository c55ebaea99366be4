"""From a file or a DataFrame to checked weather."""

from datetime import timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from ...components.variable import ZERO_CELSIUS
from ...fmu_src.errors import InputError
from ..tables import interval_starts
from ..text_files import read_text
from .formats import COLUMNS, Raw, parse
from .record import Site, Weather, WeatherOptions

LIMITS = {"T_a": (-90.0, 70.0, "degC"), "v_wind": (0.0, 100.0, "m/s")}
LIMITS |= dict.fromkeys(("ghi", "dni", "dhi", "poa"), (-50.0, 2000.0, "W/m2"))
FRAME_COLUMNS = {**COLUMNS, "t_a": "T_a", "v_wind": "v_wind", "i_t": "poa", "poa": "poa", "poa_global": "poa"}
LONGEST_GAP = 3 * 3600.0  # s
DEFAULT_WIND = 1.0  # m/s
POOR_CLOSURE = 0.06  # of the mean GHI; sound files stay below 0.02, and an hour's shift gives 0.1 or more


def read_weather(source: str | Path | pd.DataFrame, options: WeatherOptions) -> Weather:
    """`pvlib:NAME` is one of the files that pvlib ships."""
    if isinstance(source, pd.DataFrame):
        name, raw = "table", _from_frame(source, options)
    else:
        name = str(source)
        shipped = Path(pvlib.__file__).parent / "data" / name.removeprefix("pvlib:")
        raw = parse(read_text(shipped if name.startswith("pvlib:") else Path(source)), name)
    starts, interval = interval_starts(pd.DatetimeIndex(raw.table.index), "start", name)
    if not 60.0 <= interval <= 3600.0:
        raise InputError(f"{name}: its rows are {interval:g} s apart; resample it to between a minute and an hour")

    warnings: list[str] = []
    table = pd.DataFrame({key: _cleaned(raw.table[key], interval, name, warnings) for key in raw.table})
    notes = [] if "v_wind" in table else [f"the weather has no wind speed; {DEFAULT_WIND:g} m/s is assumed"]
    table = table.assign(T_a=table["T_a"] + ZERO_CELSIUS, v_wind=table.get("v_wind", DEFAULT_WIND))
    site = _site(raw.site, options, name)
    if site:
        table = table.set_axis(starts.tz_localize(timezone(timedelta(hours=site.utc_offset))))
    elif "poa" not in table:
        raise InputError(f"{name}: the sun's position needs weather.latitude, weather.longitude and weather.utc_offset")

    delay = 0.5 * interval if raw.sun_delay is None else raw.sun_delay
    weather = Weather(table, interval, site, name, delay, warnings, notes)
    if "ghi" in table and (error := weather.closure_error()) > max(5.0, POOR_CLOSURE * table["ghi"].mean()):
        warnings.append(
            f"{name}: the irradiance does not fit the sun's position (off by {error:.0f} W/m2 RMS); "
            "check the site, the time zone, and whether the times mark the start or the end of an interval"
        )
    return weather


def _from_frame(frame: pd.DataFrame, options: WeatherOptions) -> Raw:
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise InputError("table: index it by time, with a DatetimeIndex")
    if options.stamp is None:
        raise InputError("table: set weather.stamp to start, middle or end: what its times mark in each interval")
    columns = {FRAME_COLUMNS[str(key).lower()]: frame[key] for key in frame if str(key).lower() in FRAME_COLUMNS}
    sunlight = ["ghi", "dni", "dhi"] if {"ghi", "dni", "dhi"} <= set(columns) else ["poa"]
    if not {"T_a", *sunlight} <= set(columns):
        raise InputError("table: it needs T_a in degC, and either ghi, dni and dhi or, on the plane, I_T")
    table = pd.DataFrame({key: columns[key] for key in (*sunlight, "T_a", "v_wind") if key in columns})
    starts, _ = interval_starts(frame.index, options.stamp, "table")
    site = None
    if starts.tz:
        first = starts[0]
        standard = ((first.utcoffset() or timedelta()) - (first.dst() or timedelta())) / timedelta(hours=1)
        offset = standard if options.utc_offset is None else options.utc_offset
        starts = starts.tz_convert(None) + pd.Timedelta(hours=offset)
        site = Site(np.nan, np.nan, offset, "")
    return Raw(table.apply(pd.to_numeric, errors="coerce").astype(float).set_axis(starts), site)


def _site(own: Site | None, options: WeatherOptions, source: str) -> Site | None:
    site = own or Site(np.nan, np.nan, np.nan, "")
    given = {
        key: value for key in ("latitude", "longitude", "utc_offset") if (value := getattr(options, key)) is not None
    }
    site = site._replace(**given)
    return None if np.isnan(site[:3]).any() else site.checked(source)


def _cleaned(column: "pd.Series[float]", interval: float, source: str, warnings: list[str]) -> "pd.Series[float]":
    """Refuse impossible values and long gaps, fill short gaps, and take a sensor's offset at night as 0."""
    low, high, unit = LIMITS[str(column.name)]
    if (outside := column[(column < low) | (column > high)]).size:
        raise InputError(
            f"{source}: {column.name} = {outside.iloc[0]:g} at {outside.index[0]:%d %b %H:%M}: "
            f"must be from {low:g} to {high:g} {unit}"
        )
    missing = column.isna()
    if missing.any():
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
        for first, end in edges:
            if (end - first) * interval > LONGEST_GAP or end - first == len(column):
                raise InputError(
                    f"{source}: {column.name} is missing from {column.index[first]:%d %b %H:%M} to "
                    f"{column.index[end - 1]:%d %b %H:%M}; only gaps of up to {LONGEST_GAP / 3600:g} h are filled"
                )
        warnings.append(
            f"{source}: {missing.sum()} missing values of {column.name} were interpolated, "
            f"the first at {column.index[edges[0, 0]]:%d %b %H:%M}"
        )
        column = column.interpolate(limit_direction="both")
    return column.clip(lower=0.0) if unit == "W/m2" else column
