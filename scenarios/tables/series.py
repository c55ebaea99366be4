"""A load or a set point from one column of a table."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...fmu_src.errors import InputError
from .headers import find_column, find_table
from .options import TableOptions
from .sheet import read_sheet
from .timeline import in_zone, timeline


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
    if wanted is None and len(table.columns) > 1:
        names = ", ".join(column.header for column in table.columns)
        raise InputError(f"{path}: it has several columns; set {options.key('column')} to one of {names}")
    column = find_column(str(path), table.columns, wanted) if wanted else table.columns[0]
    stamps, columns = table.read([column])
    values = columns[column.position]
    if (missing := np.flatnonzero(~np.isfinite(values))).size:
        row = table.rows[missing[0]]
        sheet.refuse(row, f"{column.name}: {sheet.cells(row)[column.position]!r} is not a number; give every value")
    times = in_zone(stamps.times(), options, table.place)
    line = timeline(times, options, table.place)
    if (skips := np.flatnonzero(np.abs(np.diff(line.slots)) > 1)).size:
        row = int(skips[0])
        raise InputError(
            f"{table.place(row + 1)}: {times[row]} is followed by {times[row + 1]}; give evenly spaced rows"
        )
    return Series(values[np.argsort(line.slots)], line.start(options.stamp or "start"), line.interval, column.unit)
