"""Weather from a logger's or a spreadsheet's table, or from a DataFrame."""

import numpy as np
import pandas as pd

from ...fmu_src.errors import InputError
from ..tables.dates import Stamps
from ..tables.headers import Column, Table, frame_columns, frame_place, frame_values
from ..tables.quantities import no_column, recognise, without_codes
from ..tables.timeline import fixed_zone, in_zone, standard_offset
from .quantities import IRRADIANCES, NAMES
from .raw import Raw, one_calendar
from .record import NOWHERE, Site, WeatherOptions


def table_columns(
    table: Table, options: WeatherOptions, order: str | None = None
) -> tuple[Stamps, dict[str, np.ndarray], dict[str, str]]:
    """The times, and the values and the unit of each quantity."""
    found = _recognise(table.sheet.source, table.columns, options)
    stamps, values = table.read(found.values(), order)
    columns = {key: without_codes(values[column.position]) for key, column in found.items()}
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
    found = _recognise("table", frame_columns(frame), options)
    columns = {key: without_codes(frame_values(frame, column)) for key, column in found.items()}
    times = in_zone(frame.index, options, frame_place)
    units = {key: column.unit for key, column in found.items()}
    return Raw("DataFrame", "", times, columns, frame_place, options.stamp, _zone(times), units)


def _zone(times: pd.DatetimeIndex) -> Site:
    return NOWHERE._replace(utc_offset=standard_offset(times[0])) if times.tz else NOWHERE


def _recognise(source: str, columns: list[Column], options: WeatherOptions) -> dict[str, Column]:
    chosen = {"poa" if key.lower() == "i_t" else key: header for key, header in (options.columns or {}).items()}
    found = recognise(source, columns, NAMES, chosen, setting := options.key("columns"))
    in_parts = any(column.header.lower() == "gb(i)" for column in columns)  # as PVGIS may give it
    if "T_a" not in found:
        raise no_column(source, "T_a", "the air's temperature", columns, setting)
    if not (in_parts or set(found) & set(IRRADIANCES)):
        raise no_column(source, "ghi", "sunlight (ghi, or I_T on the collector's plane)", columns, setting)
    return found
