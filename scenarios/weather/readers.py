"""From a file or a DataFrame to checked weather."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from ...components.declaring.variable import ZERO_CELSIUS
from ...fmu_src.errors import InputError
from ..tables.quantities import check_limits, in_unit
from ..tables.sheet import read_sheet
from ..tables.timeline import STAMPS, Timeline, fixed_zone, timeline
from .clock_error import clock_warning, daylight_lag
from .formats import parse
from .plain import from_frame
from .quantities import IRRADIANCES, LIMITS, UNITS
from .raw import Raw
from .record import SITE_LIMITS, Site, Weather, WeatherOptions
from .repair import LONGEST_GAP, Gaps, derive, long_gap

DEFAULT_WIND = 1.0  # m/s
DAY = pd.Timedelta(days=1)


def weather_path(name: str) -> Path:
    """`pvlib:NAME` is one of the files that pvlib ships."""
    shipped = name.startswith("pvlib:")
    return Path(pvlib.__file__).parent / "data" / name.removeprefix("pvlib:") if shipped else Path(name)


def read_weather(source: str | Path | pd.DataFrame, options: WeatherOptions) -> Weather:
    if isinstance(source, pd.DataFrame):
        name, raw = "table", from_frame(source, options)
    else:
        name = str(source)
        raw = parse(read_sheet(weather_path(name), options, name), options)
    plain = not raw.convention
    unused = [] if plain else [key for key in ("stamp", "timezone") if getattr(options, key)]
    warnings = [f"weather.{key} has no effect: in {raw.format}, {raw.convention}" for key in unused]

    known = _site(raw, options, name)
    site = None if np.isnan(known[:3]).any() else known
    raw.columns = _usable(raw, site, name)
    line = timeline(raw.times, options, raw.place, wall_clock=plain)
    if not 60.0 <= line.interval <= 3600.0:
        raise InputError(f"{name}: its rows are {line.interval:g} s apart; resample it to between a minute and an hour")
    start, delay = _first_interval(raw, line)
    index, columns = _on_grid(raw, line, start, name, warnings)
    if not np.isnan(known.utc_offset):
        index, columns = _in_local_time(index, columns, known.utc_offset, wrap=not plain)

    table = pd.DataFrame(index=index)
    weather = Weather(table, line.interval, site, name, delay, warnings, raw.notes, raw.format, raw.convention)
    weather = _with_true_instant(weather, raw, columns)
    measured = _fill(weather, columns)
    if "ghi" in table and (warning := clock_warning(weather, measured, raw.stamp if plain else None)):
        warnings.append(warning)
    elif (
        site
        and options.utc_offset is None
        and abs((site.longitude / 15.0 - site.utc_offset + 12.0) % 24.0 - 12.0) > 3.5
    ):
        warnings.append(
            f"{name}: loads follow UTC{site.utc_offset:+g}, which is far from the time at "
            f"longitude {site.longitude:g}; set weather.utc_offset to the local one"
        )
    return weather


def _site(raw: Raw, options: WeatherOptions, source: str) -> Site:
    """What is known of it, with NaN for the rest."""
    site = raw.site._replace(**{key: value for key in SITE_LIMITS if (value := getattr(options, key)) is not None})
    site.checked(source)
    if raw.times.tz and np.isnan(site.utc_offset) and not np.isnan(site.longitude):
        site = site._replace(utc_offset=float(round(site.longitude / 15.0)))
        raw.notes.append(
            f"the weather names no local time, so loads follow UTC{site.utc_offset:+g}, as the longitude suggests; "
            "weather.utc_offset changes that"
        )
    return site


def _usable(raw: Raw, site: Site | None, source: str) -> dict[str, np.ndarray]:
    """The columns that hold anything, with one kind of irradiance."""
    columns = {key: values for key, values in raw.columns.items() if not np.isnan(values).all()}
    parts = [key for key in IRRADIANCES if key in columns and key != "poa"]
    if "poa" in columns and (len(parts) < 3 or not site):
        parts = ["poa"]
        raw.notes.append("the irradiance is on a plane already, so a collector's tilt and azimuth do not change it")
    elif "ghi" not in parts and len(parts) < 2:
        raise InputError(f"{source}: it needs values of ghi, or of both dni and dhi, or of I_T on the plane; add them")
    elif not site:
        raise InputError(
            f"{source}: the sun's position needs weather.latitude, weather.longitude, and weather.utc_offset or "
            "weather.timezone; set them in the scenario, or with flags such as --latitude"
        )
    if "T_a" not in columns:
        raise InputError(f"{source}: T_a is missing in every row; give the air's temperature")
    return {key: values for key, values in columns.items() if key in parts or key not in IRRADIANCES}


def _first_interval(raw: Raw, line: Timeline) -> tuple[pd.Timestamp, float]:
    """Its start, and the seconds from then to the instant that its irradiance stands for."""
    into_day = (line.first - line.first.normalize()).total_seconds()
    if raw.stamp is None:
        whole_days = into_day == line.interval and (line.slots.max() + 1) * line.interval % 86400.0 == 0.0
        halfway = into_day % line.interval == line.first.timestamp() % line.interval == 0.5 * line.interval
        raw.stamp = "middle" if halfway else "end" if whole_days else "start"
        raw.notes.append(f"the table's times are taken as the {raw.stamp} of each interval; weather.stamp changes that")
    raw.convention = raw.convention or f"a row's time is the {raw.stamp} of its interval"
    if raw.instant is None:
        return line.start(raw.stamp), 0.5 * line.interval
    late = into_day % line.interval
    return line.start(raw.stamp) - pd.Timedelta(seconds=late), STAMPS[raw.stamp] * line.interval + late + raw.instant


def _on_grid(
    raw: Raw, line: Timeline, start: pd.Timestamp, source: str, warnings: list[str]
) -> tuple[pd.DatetimeIndex, dict[str, np.ndarray]]:
    """Every interval from the first to the last, with NaN where a row is missing."""
    step, slots, leap_days = pd.Timedelta(seconds=line.interval), np.sort(line.slots), []
    for row in np.flatnonzero((np.diff(slots) - 1) * line.interval > LONGEST_GAP).tolist():
        first, end = start + (slots[row] + 1) * step, start + slots[row + 1] * step
        if (first.month, first.day) not in ((2, 28), (2, 29)) or not first.is_leap_year or end - first != DAY:
            raise long_gap(source, "every row", first, end - step)
        leap_days.append(np.arange(slots[row] + 1, slots[row + 1]))
        warnings.append(f"{source}: 29 February {first.year} is missing, and the day before stands in for it")
    columns = {}
    for key, given in raw.columns.items():
        values = in_unit(source, key, given, raw.units.get(key, ""), UNITS[key], line.interval)
        check_limits(raw.place, key, values, *LIMITS[key], UNITS[key])
        columns[key] = np.full(slots[-1] + 1, np.nan)
        columns[key][line.slots] = values
        for rows in leap_days:
            columns[key][rows] = columns[key][np.maximum(0, rows - len(rows))]
    return pd.date_range(start, periods=slots[-1] + 1, freq=step), columns


def _in_local_time(
    index: pd.DatetimeIndex, columns: dict[str, np.ndarray], offset: float, wrap: bool
) -> tuple[pd.DatetimeIndex, dict[str, np.ndarray]]:
    """With `wrap`, the hours that a zone pushes out of whole years are moved to their other end."""
    if not index.tz:
        return index.tz_localize(fixed_zone(offset)), columns
    local, step = index.tz_convert(fixed_zone(offset)), index[1] - index[0]
    if wrap and all(time == time.normalize() and time.is_year_start for time in (index[0], index[-1] + step)):
        shift = (local[0].tz_localize(None) - index[0].tz_localize(None)) // step
        return local - shift * step, {key: np.roll(values, shift) for key, values in columns.items()}
    return local, columns


def _with_true_instant(weather: Weather, raw: Raw, columns: dict[str, np.ndarray]) -> Weather:
    """Some hourly NSRDB files say minute 0 for irradiance of minute 30. The daylight tells which."""
    light = columns.get("ghi", columns.get("dhi"))
    doubtful = raw.instant == 0.0 and weather.sun_delay == 0.0 and weather.interval == 3600.0
    if doubtful and weather.site and light is not None and -0.75 < daylight_lag(weather, np.nan_to_num(light)) < -0.25:
        weather.notes.append("the rows say minute 0, but their daylight is that of minute 30, so the sun is put there")
        return replace(weather, sun_delay=1800.0)
    return weather


def _fill(weather: Weather, columns: dict[str, np.ndarray]) -> bool:
    """Put the columns into the weather's table. Returns whether all three parts of the irradiance were given."""
    name, table = weather.source, weather.table
    parts = [key for key in IRRADIANCES if key in columns]
    gaps = Gaps(name, pd.DatetimeIndex(table.index), weather.interval)
    blank = weather.site and any(np.isnan(columns[key]).any() for key in parts)
    night = (weather.sun.zenith > 91.0) & ~np.isnan(columns["T_a"]) if blank else None
    light = {key: gaps.filled(key, columns[key], night) for key in parts}
    if parts != ["poa"] and len(parts) < 3:
        light, note = derive(light, weather.sun.zenith, gaps.times.day_of_year.to_numpy())
        weather.notes.append(note)
    for key in IRRADIANCES:
        if key in light:
            table[key] = light[key]
    table["T_a"] = gaps.filled("T_a", columns["T_a"], None) + ZERO_CELSIUS
    table["v_wind"] = gaps.filled("v_wind", columns["v_wind"], None) if "v_wind" in columns else DEFAULT_WIND
    weather.warnings.extend(gaps.warnings())
    if "v_wind" not in columns:
        weather.notes.append(f"the weather has no wind speed; {DEFAULT_WIND:g} m/s is assumed")
    if 0.0 < (peak := max(values.max() for values in light.values())) < 5.0:
        weather.warnings.append(f"{name}: the irradiance peaks at {peak:g} W/m2; name another unit in its header")
    return len(parts) == 3
