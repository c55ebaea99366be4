"""Weather from a logger's or a spreadsheet's table, or from a DataFrame."""

import numpy as np
import pandas as pd

from ...fmu_src.errors import InputError
from ..tables.dates import Stamps
from ..tables.headers import Column, Table, column_of
from ..tables.timeline import fixed_zone, in_zone, standard_offset
from .quantities import IRRADIANCES, recognise
from .raw import Raw, one_calendar
from .record import NOWHERE, Site, WeatherOptions

MISSING_CODES = (-9999.0, -9999.9, -9900.0, -7999.0, -6999.0, -999.0, -999.9, -99.9, -99.0, 9999.0, 9999.9, 99999.0)


def table_columns(
    table: Table, options: WeatherOptions, order: str | None = None
) -> tuple[Stamps, dict[str, np.ndarray], dict[str, str]]:
    """The times, and the values and the unit of each quantity."""
    found = recognise(table.sheet.source, table.columns, options)
    _require(table.sheet.source, found, table.columns, options)
    stamps, values = table.read(found.values(), order)
    columns = {key: _without_codes(values[column.position]) for key, column in found.items()}
    return stamps, columns, {key: column.unit for key, column in found.items()}


def from_table(table: Table, options: WeatherOptions) -> Raw:
    stamps, columns, units = table_columns(table, options)
    times = in_zone(one_calendar(stamps).times(), options, table.place)
    if stamps.leads is not None and options.timezone is None:
        times = times.tz_convert(fixed_zone(stamps.leads.min() / 3600.0))  # the lesser of two is standard time
    return Raw("table", "", times, columns, table.place, options.stamp, _zone(times), units)


def from_frame(frame: pd.DataFrame, options: WeatherOptions) -> Raw:
    if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.hasnans or frame.empty:
        raise InputError("table: index it by time, with a DatetimeIndex that has a time for every row")
    if options.stamp is None:
        raise InputError("table: set weather.stamp to start, middle or end: what its times mark in each interval")
    headers = [column_of(position, str(name)) for position, name in enumerate(frame.columns)]
    found = recognise("table", headers, options)
    _require("table", found, headers, options)
    columns = {
        key: _without_codes(
            pd.to_numeric(frame.iloc[:, column.position], errors="coerce").to_numpy(float, na_value=np.nan)
        )
        for key, column in found.items()
    }

    def place(position: int) -> str:
        return f"table, row {position + 1}"

    times = in_zone(frame.index, options, place)
    units = {key: column.unit for key, column in found.items()}
    return Raw("DataFrame", "", times, columns, place, options.stamp, _zone(times), units)


def _zone(times: pd.DatetimeIndex) -> Site:
    return NOWHERE._replace(utc_offset=standard_offset(times[0])) if times.tz else NOWHERE


def _without_codes(values: np.ndarray) -> np.ndarray:
    return np.where(np.isin(values, MISSING_CODES), np.nan, values)


def _require(source: str, found: dict[str, Column], columns: list[Column], options: WeatherOptions) -> None:
    in_parts = any(column.header.lower() == "gb(i)" for column in columns)  # as PVGIS may give it
    lacks = "T_a" if "T_a" not in found else "" if in_parts or set(found) & set(IRRADIANCES) else "ghi"
    if lacks:
        what = "the air's temperature" if lacks == "T_a" else "sunlight (ghi, or I_T on the collector's plane)"
        headers = ", ".join(column.header for column in columns[:20]) or "none"
        raise InputError(
            f"{source}: no column is known as {what}; call one {lacks}, or set {options.key('columns')} "
            f"to {lacks}=HEADER. The columns are: {headers}"
        )
