"""The cells of a CSV file or a workbook, with the line that each came from."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ...fmu_src.errors import InputError, suggest
from ..reading.sections import match_name
from ..reading.text_files import MAX_BYTES, decode, read_bytes
from .options import TableOptions

MAX_ROWS = 11_000_000  # twenty years by the minute
PADDING = ' ,;\t"\u00a0'
SPACES = " "  # as a separator: any run of them


@dataclass
class Sheet:
    """The lines of a file that hold anything. A row is a position in `lines`."""

    source: str
    lines: list[str]
    numbers: np.ndarray  # of the lines in the file
    options: TableOptions
    declared: str = field(default="")  # the separator, if the file names it

    @cached_property
    def separator(self) -> str:
        """The mark that most rows hold. A comma comes last, since it may be a decimal mark."""
        sample = [re.sub(r'"[^"]*"', "", line).strip() for line in self.lines[:: len(self.lines) // 60 + 1]]
        held = [mark for mark in ";\t|," if 2 * sum(mark in line for line in sample) >= len(sample)]
        return self.declared or (held[0] if held else SPACES)

    def refuse(self, row: int, problem: str) -> NoReturn:
        raise InputError(f"{self.source}:{self.numbers[row]}: {problem}")

    def cells(self, row: int) -> list[str]:
        try:
            cells = next(csv.reader([self.lines[row].strip(" ")], delimiter=self.separator, skipinitialspace=True))
        except csv.Error as error:
            self.refuse(row, f"not a row of a table ({error}); save the file as CSV")
        return [cell.strip() for cell in cells]

    def columns(self, rows: range, positions: Sequence[int], text: Sequence[int] = ()) -> pd.DataFrame:
        """Those columns, indexed by row. They are numbers where that is beyond doubt, and otherwise text."""
        lines = self.lines[rows.start : rows.stop]
        body, wanted = "\n".join([*lines, ""]).encode(errors="replace"), sorted(set(positions))
        quoted = b'"' in body
        plain = self.separator == "," and not quoted and self.options.decimal != "comma"
        names: Sequence[int]
        if plain and (narrow := _only_columns(body, len(lines), wanted)):
            body, names = narrow, wanted
        else:
            names = range(self._width(rows, lines, quoted, wanted[-1] + 1))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                table = pd.read_csv(
                    io.BytesIO(body),
                    sep=r"\s+" if self.separator == SPACES else self.separator,
                    names=[*map(str, names)],
                    usecols=[*map(str, wanted)],
                    index_col=False,
                    dtype={str(position): object for position in (text if plain else wanted)},
                    na_filter=False,
                    skipinitialspace=True,
                )
        except ValueError:
            table = pd.DataFrame()
        if len(table) != len(rows):
            odd = next((row for row in rows if self.lines[row].count('"') % 2), rows.start)
            self.refuse(odd, "the row cannot be split into cells; close or remove its quotation marks")
        return table.set_axis(pd.RangeIndex(rows.start, rows.stop)).set_axis(wanted, axis=1)

    def _width(self, rows: range, lines: list[str], quoted: bool, needed: int) -> int:
        """Refuse a row that has other cells than most, as a stray separator would shift its values."""
        mark = self.separator
        if quoted or mark == SPACES:
            counts = [len(self.cells(row)) for row in rows]
        else:
            counts = [line.count(mark) + 1 for line in lines]
        usual = Counter(counts).most_common(1)[0][0]
        for row in (rows.start + np.flatnonzero(np.array(counts) != usual)).tolist():
            cells = self.cells(row)
            if any(cells[usual:]) or len(cells) < min(usual, needed):
                self.refuse(row, f"the row has {len(cells)} cells, and most have {usual}; mend or remove it")
        if usual < needed:
            self.refuse(rows.start, f"the rows have {usual} cells, and {needed} are needed; check the separator")
        return max(counts)


def _only_columns(body: bytes, rows: int, wanted: list[int]) -> bytes | None:
    """A few columns of a wide and even table, which halves the time to read a TMY3 file. None for any other table."""
    if len(body) > 1 << 26:
        return None
    text = np.frombuffer(body, np.uint8)
    marks = np.flatnonzero((text == ord(",")) | (text == ord("\n"))) + 1
    width, odd = divmod(len(marks), rows)
    if odd or width <= max(wanted[-1], 3 * len(wanted)) or (text[marks[width - 1 :: width] - 1] != ord("\n")).any():
        return None
    cells = (width * np.arange(rows)[:, None] + wanted).ravel()
    ends = marks[cells]
    sizes = ends - np.where(cells > 0, marks[cells - 1], 0)
    places = np.cumsum(sizes)
    narrow = text[np.repeat(ends - places, sizes) + np.arange(places[-1])]
    narrow[places[len(wanted) - 1 :: len(wanted)] - 1] = ord("\n")
    return narrow.tobytes()


def read_sheet(path: Path, options: TableOptions, source: str = "") -> Sheet:
    data, source, declared = read_bytes(path), source or str(path), ""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: this is an old or a protected Excel workbook; save it as .xlsx or CSV")
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        text = _workbook(data, source, options)
    else:
        try:
            text = decode(data, options.encoding)
        except (LookupError, UnicodeError) as error:
            problem = f"{options.key('encoding')} = {options.encoding}: {error}"
            raise InputError(f"{source}: {problem}; name the file's code page, such as cp1250") from None
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{source}: more than {MAX_ROWS:,} rows, which is the limit; split it")
    lines = text.split("\n")
    if found := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        lines[0], declared = "", found[1]
    kept = [number for number, line in enumerate(lines) if line.lstrip(PADDING)]
    if not kept:
        raise InputError(f"{source}: the file is empty; check the path")
    return Sheet(source, [lines[number] for number in kept], np.array(kept) + 1, options, declared)


def _workbook(data: bytes, source: str, options: TableOptions) -> str:
    """One sheet as CSV, with a line for each of its rows."""
    import openpyxl

    text = io.StringIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{source}: over {MAX_BYTES >> 30} GiB unpacked, which is the limit; split it")
            warnings.simplefilter("ignore")  # about styles and other things that hold no values
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _chosen({sheet.title: sheet for sheet in book.worksheets}, source, options)
            csv.writer(text, lineterminator="\n").writerows(
                ["" if cell is None else str(cell).replace("\n", " ") for cell in row] for row in sheet.values
            )
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever its parts do
        raise InputError(f"{source}: an archive, but not an .xlsx workbook; unpack it, or save it as CSV") from None
    return text.getvalue()


def _chosen(sheets: dict[str, Any], source: str, options: TableOptions) -> Any:
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs record a wrong size, and the rows beyond it would be lost
    if options.sheet is not None:
        if name := match_name(options.sheet, sheets):
            return sheets[name]
        raise InputError(f"{source}: it has no sheet {options.sheet}; {suggest(options.sheet, sheets)}")
    filled = [name for name, sheet in sheets.items() if any(any(row) for row in sheet.values)]
    if len(filled) != 1:
        raise InputError(f"{source}: {len(filled)} sheets hold data; set {options.key('sheet')}: {suggest('', sheets)}")
    return sheets[filled[0]]
