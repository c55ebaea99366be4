"""The formats of weather files, each with its time convention."""

import io
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pvlib

from ...fmu_src.errors import InputError
from .record import Site

HOUR = 3600.0
TYPICAL_YEAR, TYPICAL_LEAP_YEAR = 2001, 2004
COLUMNS = {"ghi": "ghi", "dni": "dni", "dhi": "dhi", "temp_air": "T_a", "wind_speed": "v_wind"}
EPW_MISSING = {"ghi": 9999.0, "dni": 9999.0, "dhi": 9999.0, "T_a": 99.9, "v_wind": 999.0}
TMY3_MISSING = -9900.0


class Raw(NamedTuple):
    """A table indexed by the starts of its intervals in local standard time, with T_a in degC."""

    table: pd.DataFrame
    site: Site | None
    sun_delay: float | None = None  # None for the middle of the interval


def parse(text: str, source: str) -> Raw:
    lines = [line.strip() for line in text.split("\n") if line.strip(" ,\t")]
    if lines and lines[0].upper().startswith("LOCATION"):
        kind, reader = "EPW", _epw
    elif len(lines) > 1 and lines[1].startswith("Date (MM/DD/YYYY)"):
        kind, reader = "TMY3", _tmy3
    else:
        raise InputError(f"{source}: not an EPW or TMY3 file; give one of those, or pass a DataFrame from Python")
    try:
        return reader(lines)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        reason = str(error).strip().partition("\n")[0]
        raise InputError(f"{source}: cannot be read as {kind} ({reason}); use the file as it was published") from None


def _epw(lines: list[str]) -> Raw:
    """A row's hour, 1 to 24, is the one that ends then. PVGIS gives the instant of its irradiance instead."""
    data, header = pvlib.iotools.read_epw(io.StringIO("\n".join(lines)), coerce_year=TYPICAL_LEAP_YEAR)
    table = _columns(data, data["month"], data["day"], data["hour"])
    table = table.mask(table >= pd.Series(EPW_MISSING)[table.columns])
    site = Site(header["latitude"], header["longitude"], header["TZ"], str(header["city"]))
    if found := re.search(r"Irradiance Time Offset \(h\):\s*(-?[\d.]+)", "\n".join(lines[:8])):
        # PVGIS counts that offset from the hour's end, and its hours in UTC whatever zone the header names.
        table = table.set_axis(table.index + pd.Timedelta(hours=site.utc_offset))
        return Raw(_wrapped(table), site, HOUR * (1.0 + float(found[1])))
    return Raw(table, site)


def _tmy3(lines: list[str]) -> Raw:
    """A row's time, 01:00 to 24:00, is the end of its hour."""
    header = next(pd.read_csv(io.StringIO(lines[0]), header=None).itertuples(index=False))
    wanted = {"GHI (W/m^2)": "ghi", "DNI (W/m^2)": "dni", "DHI (W/m^2)": "dhi"}
    wanted |= {"Dry-bulb (C)": "temp_air", "Wspd (m/s)": "wind_speed"}
    # pvlib's reader parses all 68 columns, and takes longer than a year's simulation.
    data = pd.read_csv(io.StringIO("\n".join(lines[1:])), usecols=["Date (MM/DD/YYYY)", "Time (HH:MM)", *wanted])
    month, day, _ = np.array([date.split("/") for date in data["Date (MM/DD/YYYY)"].tolist()], int).T
    hour = np.array([time.partition(":")[0] for time in data["Time (HH:MM)"].tolist()], int)
    table = _columns(data.rename(columns=wanted), month, day, hour)
    site = Site(float(header[4]), float(header[5]), float(header[3]), str(header[1]).title())
    return Raw(table.mask(table <= TMY3_MISSING), site)


def _columns(data: pd.DataFrame, month: Any, day: Any, hour: Any) -> pd.DataFrame:
    """The months of a typical year come from different years, so all are put into one."""
    month, day, hour = (np.asarray(part, int) for part in (month, day, hour))
    year = TYPICAL_LEAP_YEAR if ((month == 2) & (day == 29)).any() else TYPICAL_YEAR
    first_days = (np.datetime64(f"{year}-01") + (month - 1).astype("timedelta64[M]")).astype("datetime64[s]")
    starts = first_days + (24 * (day - 1) + hour - 1).astype("timedelta64[h]")
    return data[list(COLUMNS)].rename(columns=COLUMNS).astype(float).set_axis(pd.DatetimeIndex(starts))


def _wrapped(table: pd.DataFrame) -> pd.DataFrame:
    """A whole year that a time zone has shifted, with the hours that stick out moved to its other end."""
    if len(table) not in (8760, 8784):
        return table
    length = pd.Timedelta(hours=len(table))
    first = pd.Timestamp(table.index[len(table) // 2].year, 1, 1)
    return table.set_axis(first + (table.index - first) % length).sort_index()
