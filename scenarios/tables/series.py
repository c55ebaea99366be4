"""A load or a set point from one column of a table."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...fmu_src.errors import InputError
from .headers import Column, find_column, find_table, frame_columns, frame_values
from .options import TableOptions
from .sheet import read_sheet
from .timeline import Place, in_zone, timeline


class Series(NamedTuple):
    values: np.ndarray
    start: pd.Timestamp  # of the first interval
    interval: float
    unit: str


def read_series(path: Path, wanted: str | None, options: TableOptions) -> Series:
    sheet = read_sheet(path, options)
    table = find_table(sheet)
    if table is None or not table.columns:
        raise InputError(
            f"{path}: no header with times under it; begin with a line such as `time,load [kW]`, "
            "and write the times as in 2024-06-21 13:00"
        )
    column = _chosen(str(path), table.columns, wanted, options)
    stamps, columns = table.read([column])
    values = columns[column.position]
    if (missing := np.flatnonzero(~np.isfinite(values))).size:
        row = table.rows[missing[0]]
        sheet.refuse(row, f"{column.name}: {sheet.cells(row)[column.position]!r} is not a number; give every value")
    return _evenly_spaced(values, stamps.times(), column.unit, options, table.place)


def from_pandas(data: pd.Series | pd.DataFrame, source: str, wanted: str | None, options: TableOptions) -> Series:
    """Read a Series, or a column of a DataFrame, by the rules of a file. `source` names it in messages."""

    def place(row: int) -> str:
        return f"{source}, row {row + 1}"

    frame = pd.DataFrame(data)
    times = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
    if frame.empty:
        raise InputError(f"{source}: it is empty; give a value for each interval of the run")
    if not isinstance(times, pd.DatetimeIndex):
        raise InputError(
            f"{source}: its index holds no times; give it a DatetimeIndex, as from pd.date_range or pd.to_datetime, "
            "or give the values of one day as `daily`"
        )
    if times.hasnans:
        raise InputError(f"{place(int(times.isna().argmax()))}: its time is NaT; give every row a time")
    column = _chosen(source, frame_columns(frame), wanted, options)
    given = frame.iloc[:, column.position]
    values = np.full(len(given), np.nan) if given.dtype.kind in "mMc" else frame_values(frame, column)
    if (missing := np.flatnonzero(~np.isfinite(values))).size:
        row = int(missing[0])
        raise InputError(
            f"{place(row)}: {given.iloc[row]} at {times[row]} is not a finite number; give every value, "
            "as with .fillna(0) or .interpolate()"
        )
    return _evenly_spaced(values, times, column.unit, options, place, ", as with .resample(...).mean().fillna(0)")


def _chosen(source: str, columns: list[Column], wanted: str | None, options: TableOptions) -> Column:
    if wanted is None and len(columns) > 1:
        names = ", ".join(column.header for column in columns)
        raise InputError(f"{source}: it has several columns; set {options.key('column')} to one of {names}")
    return find_column(source, columns, wanted) if wanted else columns[0]


def _evenly_spaced(
    values: np.ndarray, times: pd.DatetimeIndex, unit: str, options: TableOptions, place: Place, remedy: str = ""
) -> Series:
    times = in_zone(times, options, place)
    line = timeline(times, options, place)
    if (skips := np.flatnonzero(np.abs(np.diff(line.slots)) > 1)).size:
        row = int(skips[0])
        raise InputError(
            f"{place(row + 1)}: {times[row]} is followed by {times[row + 1]}; give evenly spaced rows{remedy}"
        )
    return Series(values[np.argsort(line.slots)], line.start(options.stamp or "start"), line.interval, unit)
