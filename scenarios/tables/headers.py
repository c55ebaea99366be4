"""Finding a table under whatever stands above it, and what its columns are called."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...fmu_src.errors import InputError, suggest
from .dates import Stamps, days_of, looks_like_time, read_stamps, zone_lead
from .numbers import numbers
from .sheet import Sheet

LONGEST_PREAMBLE = 200  # rows
NUMERIC = re.compile(r"[-+\d.,eE]*\d")
CALENDAR = {
    "year": ("year", "yr"),
    "month": ("month", "mo"),
    "day": ("day", "dy"),
    "hour": ("hour", "hr"),
    "minute": ("minute", "min"),
}
CLOCK_NAMES = ("time", "hour", "timeofday", "localtime", "zeit", "uhrzeit", "heure", "hora", "utc", "lst", "timeutc")
TIME_WORDS = ("time", "date", "zeit", "datum")


class Column(NamedTuple):
    position: int
    header: str
    name: str  # without the unit
    unit: str


def letters(text: str) -> str:
    """What is left of a name without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).lower()))


def column_of(position: int, header: str, unit: str = "") -> Column:
    found = re.fullmatch(r"(.*?)\s*(?:\[(.*)\]|\((.*)\)|\{(.*)\})", header)
    if found and found[1]:
        return Column(position, header, found[1], (found[2] or found[3] or found[4] or "").strip())
    return Column(position, header, header, re.sub(r"^[\[(](.*)[\])]$", r"\1", unit))


def frame_columns(frame: pd.DataFrame) -> list[Column]:
    return [column_of(position, str(name)) for position, name in enumerate(frame.columns)]


def frame_values(frame: pd.DataFrame, column: Column) -> np.ndarray:
    return pd.to_numeric(frame.iloc[:, column.position], errors="coerce").to_numpy(float, na_value=np.nan)


def frame_place(position: int) -> str:
    return f"table, row {position + 1}"


def find_column(source: str, columns: Sequence[Column], wanted: str) -> Column:
    """By its header, with or without the unit. A unit in `wanted` serves a column that names none."""
    asked = column_of(0, wanted)
    for matches in (
        [column for column in columns if wanted in (column.header, column.name)],
        [column for column in columns if letters(wanted) in (letters(column.header), letters(column.name))],
        [c._replace(unit=asked.unit) for c in columns if letters(asked.name) == letters(c.name) and not c.unit],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"{source}: {len(matches)} columns are called {wanted}; rename or remove one")
    raise InputError(f"{source}: no column {wanted}; {suggest(wanted, [column.header for column in columns])}")


@dataclass
class Table:
    sheet: Sheet
    header: int  # its row
    rows: range
    columns: list[Column]  # those that do not give the time
    timing: dict[str, Column]  # `date` and perhaps `clock`, or else the keys of CALENDAR

    def place(self, position: int) -> str:
        return f"{self.sheet.source}:{self.sheet.numbers[self.rows[position]]}"

    def read(self, columns: Collection[Column], order: str | None = None) -> tuple[Stamps, dict[int, np.ndarray]]:
        """The times, and the values of `columns` by position. `order` is the format's usual order of a date."""
        sheet, timing = self.sheet, self.timing
        spelt = [column.position for column in timing.values()] if "date" in timing else []
        labels = {c.position: c.name for c in (*columns, *timing.values()) if c.position not in spelt}
        cells = sheet.columns(self.rows, [*spelt, *labels], spelt)
        values = numbers(sheet, cells, labels)
        if spelt:
            clocks = cells[timing["clock"].position] if "clock" in timing else None
            stamps = read_stamps(sheet, cells[timing["date"].position], clocks, order)
        else:
            stamps = stamps_of(sheet, cells.index, {key: values[column.position] for key, column in timing.items()})
        for column in timing.values():
            named = re.search(r"(?<![a-z])(utc|gmt)(\s*[-+][\d:]+)?", column.header.lower())
            if named and stamps.leads is None and (lead := zone_lead(named[0])) is not None:
                stamps = stamps._replace(leads=np.full(len(cells), int(lead)))
        return stamps, values


def stamps_of(sheet: Sheet, rows: pd.Index, parts: Mapping[str, np.ndarray]) -> Stamps:
    """From columns of numbers. The hour may run to 24, and the minute to 60."""
    hour, minute = parts["hour"], parts.get("minute", np.zeros(len(rows)))
    if not (sound := (hour >= 0) & (hour <= 24) & (minute >= 0) & (minute <= 60)).all():
        bad = int(np.argmin(sound))
        sheet.refuse(rows[bad], f"hour {hour[bad]:g}, minute {minute[bad]:g} is no time of day; correct it")
    month, day = parts["month"], parts["day"]
    year = parts.get("year", np.full(len(rows), 2004 if ((month == 2) & (day == 29)).any() else 2001))
    year = np.where(year < 100, year + np.where(year < 60, 2000, 1900), year)
    return Stamps(days_of(sheet, rows, year, month, day), np.round(3600 * hour + 60 * minute).astype(np.int64))


def find_table(sheet: Sheet) -> Table | None:
    """The first header that is followed by rows with times."""
    top: list[list[str]] = []
    for first in range(min(len(sheet.lines), LONGEST_PREAMBLE)):
        top.append(cells := sheet.cells(first))
        if not (
            first and _holds_data(cells) and (first + 1 == len(sheet.lines) or _holds_data(sheet.cells(first + 1)))
        ):
            continue
        # Loggers put a row of units, and one of how they sampled, under the names.
        above = [row for row in range(max(0, first - 3), first) if _filled(top[row]) > 1 and not _holds_data(top[row])]
        named = [row for row in above if any(_names_time(cell) for cell in top[row])]
        for header in reversed(named or above):
            # A row with numbers is data, though its time is unreadable, and must not pass for one of units.
            begin = next((row for row in range(header + 1, first) if _is_row(top[row])), first)
            units = top[header + 1] if header + 1 < begin else []
            width = max(len(top[header]), len(cells))
            columns = [
                column_of(position, name.lstrip("# "), unit)
                for position, name, unit in zip(range(width), top[header] + [""] * width, units + [""] * width)  # noqa: B905
            ]
            if timing := _timing(columns[: len(cells)], cells):
                if any(cells[len(top[header]) :]):
                    sheet.refuse(first, "the row has more cells than the header; name every column, or mend the row")
                others = [column for column in columns if column.name and column not in timing.values()]
                return Table(sheet, header, range(begin, _end(sheet, first)), others, timing)
    return None


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _holds_data(cells: list[str]) -> bool:
    """Whether it has a time and something else, or else only numbers."""
    if sum(bool(NUMERIC.fullmatch(cell)) for cell in cells) >= max(2, 0.75 * _filled(cells)):
        return True
    if _filled(cells) > 1 and any(map(looks_like_time, cells[:3])) and not cells[0].endswith(":"):
        return True
    return _has_value(cells) and any(map(_is_spelt, cells))


def _has_value(cells: list[str]) -> bool:
    return any(re.fullmatch(r"[-+]?[\d.,]*\d", cell) for cell in cells)


def _is_row(cells: list[str]) -> bool:
    return _has_value(cells) or any(map(_is_spelt, cells))


def _is_spelt(cell: str) -> bool:
    return looks_like_time(cell) and not re.fullmatch(r"\d{1,7}([.,]\d*)?", cell)


def _names_time(cell: str) -> bool:
    return letters(cell) in CALENDAR["month"] or any(word in letters(cell) for word in TIME_WORDS)


def _end(sheet: Sheet, first: int) -> int:
    """The row at which a legend or other remarks begin under the table."""
    end = len(sheet.lines)
    while end > first + 1:
        cells = list(filter(None, sheet.cells(end - 1))) or [""]
        if any(map(_is_spelt, cells)) or (re.search(r"\d", cells[0]) and (cells[0][0].isdigit() or _has_value(cells))):
            break
        end -= 1
    return end


def _timing(columns: list[Column], cells: list[str]) -> dict[str, Column]:
    parts = {key: c for c in reversed(columns) for key, names in CALENDAR.items() if letters(c.name) in names}
    if {"month", "day", "hour"} <= set(parts):
        return parts
    dates = [column for column in columns if looks_like_time(cells[column.position])]
    dates = [c for c in dates if _names_time(c.header)] or [c for c in dates if _is_spelt(cells[c.position])] or dates
    if not dates:
        return {}
    date = dates[0]
    text = cells[date.position]
    if re.search(r"\d:\d\d", text) and not text.endswith(" 00:00:00"):
        return {"date": date}
    clocks = [
        column
        for column in columns
        if column != date
        and not looks_like_time(cells[column.position])
        and (letters(column.name) in CLOCK_NAMES or re.fullmatch(r"\d\d?:\d\d.*", cells[column.position]))
    ]
    return {"date": date, **({"clock": clocks[0]} if clocks else {})}
