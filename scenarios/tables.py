"""Time series in plain tables: a load's CSV file, or a DataFrame's index."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..fmu_src.errors import InputError, suggest
from .sections import match_name
from .text_files import read_text
from .units import plain_number

STAMPS = {"start": 0.0, "middle": 0.5, "end": 1.0}  # where in its interval a row's time stamp lies


class Series(NamedTuple):
    values: "pd.Series[float]"  # indexed by the start of each interval
    interval: float
    unit: str


def interval_starts(times: pd.DatetimeIndex, stamp: str, source: str) -> tuple[pd.DatetimeIndex, float]:
    """The start of each row's interval, and its length in seconds."""
    if stamp not in STAMPS:
        raise InputError(f"{source}: stamp = {stamp}: must be one of {', '.join(STAMPS)}")
    if len(times) < 2:
        raise InputError(f"{source}: it takes at least two rows to tell the interval")
    gaps = np.asarray((times[1:] - times[:-1]).total_seconds())
    interval = float(np.median(gaps))
    if (uneven := np.flatnonzero((gaps != interval) | ~(gaps > 0.0))).size:
        before, after = times[uneven[0]], times[uneven[0] + 1]
        raise InputError(f"{source}: {before} is followed by {after}; give evenly spaced rows, in order")
    return times - pd.Timedelta(seconds=STAMPS[stamp] * interval), interval


def read_series(path: Path, column: str | None, stamp: str) -> Series:
    """One column of a CSV file that has a header, and ISO 8601 times in its first column."""
    lines = [(n, line) for n, line in enumerate(read_text(path).split("\n"), 1) if line.strip(" ,;\t")]
    lines = lines[1:] if lines and lines[0][1].lower().startswith("sep=") else lines
    separator = next((mark for mark in "\t;" if lines and mark in lines[-1][1]), ",")
    try:
        rows = [(n, [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]) for n, line in lines]
    except csv.Error as error:
        raise InputError(f"{path}: not a CSV table ({error}); save it as one") from None
    while rows and not any(rows[0][1][1:]):  # a title
        del rows[0]
    if not rows or rows[0][1][0][:1].isdigit():
        raise InputError(f"{path}: no header; begin with a line such as `time,load [kW]`")
    header = rows.pop(0)[1]
    position, unit = _column(path, header, column)

    values = []
    for number, cells in rows:
        try:
            if any(cells[len(header) :]) or position >= len(cells):
                raise ValueError(f"the row does not have the header's {len(header)} columns")
            values.append(plain_number(cells[position]))
            if not np.isfinite(values[-1]):
                raise ValueError(f"{cells[position]!r} is not a number")
        except ValueError as error:
            raise InputError(f"{path}:{number}: {header[position]}: {error}") from None
    starts, interval = interval_starts(_times(path, rows), stamp, str(path))
    return Series(pd.Series(values, index=starts), interval, unit)


def _column(path: Path, header: list[str], wanted: str | None) -> tuple[int, str]:
    columns = {}
    for position, text in enumerate(header):
        if position and text:
            match = re.fullmatch(r"(.*?)\s*[\[(](.*)[\])]", text)
            name, unit = match.groups() if match else (text, "")
            columns[text if name in columns or text == wanted else name] = (position, unit.strip())
    if wanted is None and len(columns) > 1:
        raise InputError(f"{path}: it has several columns; set `column` to one of {', '.join(columns)}")
    found = match_name(wanted, columns) if wanted else next(iter(columns))
    if found is None:
        raise InputError(f"{path}: no column {wanted}; {suggest(wanted or '', columns)}")
    return columns[found]


def _times(path: Path, rows: list[tuple[int, list[str]]]) -> pd.DatetimeIndex:
    texts = [cells[0] for _, cells in rows]
    zoned = [bool(re.search(r":\d\d(\.\d+)?\s*(Z|[-+]\d\d(:?\d\d)?)$", text)) for text in texts]
    times = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    for (number, cells), missing, has_zone in zip(rows, times.isna(), zoned, strict=True):
        if missing or has_zone != zoned[0]:
            raise InputError(f"{path}:{number}: {cells[0]!r}: write every time alike, as in 2024-06-21 13:00")
    return times if any(zoned) else times.tz_localize(None)
