"""The published formats of weather files. Each reader states its format's time convention."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...fmu_src.errors import InputError
from ..tables.dates import DAY, Stamps
from ..tables.headers import Table, column_of, find_table, letters, stamps_of
from ..tables.numbers import header_number, numbers
from ..tables.sheet import PADDING, SPACES, Sheet
from ..tables.timeline import fixed_zone
from .plain import from_table, table_columns
from .raw import TYPICAL_LEAP_YEAR, TYPICAL_YEAR, Raw, one_calendar
from .record import NOWHERE, Site, WeatherOptions

HOUR = 3600
HOUR_ENDING = "a row is the interval that ends at its time, in local standard time"
PVGIS_INSTANT = "times are UTC, and the sun is at the irradiance time offset that the header gives"
EPW_MISSING = {"ghi": 9999.0, "dni": 9999.0, "dhi": 9999.0, "T_a": 99.9, "v_wind": 999.0}
EPW_COLUMNS = {0: "year", 1: "month", 2: "day", 3: "hour", 4: "minute"}
EPW_COLUMNS |= {6: "T_a", 13: "ghi", 14: "dni", 15: "dhi", 21: "v_wind"}
MOS_COLUMNS = {0: "time", 1: "T_a", 8: "ghi", 9: "dni", 10: "dhi", 16: "v_wind"}
TMY2_HEADER = re.compile(r"\s*\d{5} (.*?)\s+(-?\d+) ([NS]) +(\d+) +(\d+) ([EW]) +(\d+) +(\d+)\s+-?\d+\s*")
TMY2_FIELDS = {"year": (0, 2), "month": (2, 4), "day": (4, 6), "hour": (6, 8)}
TMY2_FIELDS |= {"ghi": (16, 20), "dni": (22, 26), "dhi": (28, 32), "T_a": (66, 70), "v_wind": (94, 97)}
SAM_SITE = {
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "zone": ("timezone", "tz"),
    "local": ("localtimezone",),
}


def parse(sheet: Sheet, options: WeatherOptions) -> Raw:
    top = [line.lstrip(PADDING) for line in sheet.lines[:50]]
    if top[0].startswith("{"):
        return _pvgis_json(sheet, options)
    marks: list[tuple[str, Callable[[Sheet, int], Raw]]] = [
        (r"(?i)double\s+tab1\s*\(", _mos),
        (r'(?i)location"?\s*[,;\t](.*[,;\t]){8}', _epw),
        (TMY2_HEADER.pattern + "$", _tmy2),
    ]
    for pattern, reader in marks:
        for row, line in enumerate(top):
            if re.match(pattern, line) and (reader is not _epw or _epw_rows(sheet, row)):
                return reader(sheet, row)
    table = find_table(sheet)
    if table is None:
        raise InputError(
            f"{sheet.source}: not EPW, TMY3, TMY2, PVGIS, NSRDB, SAM or .mos weather, nor a table with times; "
            "a table needs a header such as `time,ghi,T_a`, and times as in 2024-06-21 13:00"
        )
    headers = [letters(column.header) for column in (*table.timing.values(), *table.columns)]
    if "etrwm2" in headers and table.header:
        return _tmy3(table, options)
    if "t2m" in headers and any(line.lower().startswith("latitude (") for line in top[: table.header]):
        return _pvgis_csv(table, options)
    for row in range(table.header - 1):
        labels = [letters(cell) for cell in sheet.cells(row)]
        if "month" in table.timing and all(set(SAM_SITE[key]) & set(labels) for key in ("latitude", "longitude")):
            return _sam(table, row, options)
    return from_table(table, options)


def _place(sheet: Sheet, rows: range) -> Callable[[int], str]:
    return lambda position: f"{sheet.source}:{sheet.numbers[rows[position]]}"


def _fixed_columns(sheet: Sheet, rows: range, labels: Mapping[int, str]) -> dict[str, np.ndarray]:
    """The columns of an EPW file or of its Modelica copy, without the codes that stand for a missing value."""
    values = numbers(sheet, sheet.columns(rows, list(labels)), labels)
    return {
        key: np.where(values[position] >= EPW_MISSING.get(key, np.inf), np.nan, values[position])
        for position, key in labels.items()
    }


def _site(sheet: Sheet, row: int, name: str, latitude: str, longitude: str, zone: str) -> Site:
    texts = {"latitude": latitude, "longitude": longitude, "time zone": zone}
    north, east, offset = (header_number(sheet, row, label, text) for label, text in texts.items())
    return Site(north, east, offset, name)


def _location(sheet: Sheet, row: int, cells: list[str]) -> Site:
    """An EPW's first line. Commas in the place's name move the numbers along."""
    cells = [cell.strip(PADDING) for cell in cells]
    extra = max(0, max(place for place, cell in enumerate(cells) if cell) - 9)
    cells += [""] * 9
    return _site(sheet, row, ", ".join(cells[1 : 2 + extra]), *cells[6 + extra : 9 + extra])


def _epw_rows(sheet: Sheet, location: int) -> range | None:
    for row in range(location + 1, min(location + 50, len(sheet.lines))):
        cells = sheet.cells(row)
        if len(cells) > max(EPW_COLUMNS) and sum(cell.isdecimal() for cell in cells[:5]) >= 3:
            return range(row, len(sheet.lines))
    return None


def _epw(sheet: Sheet, location: int) -> Raw:
    rows, site = _epw_rows(sheet, location), _location(sheet, location, sheet.cells(location))
    assert rows
    columns = _fixed_columns(sheet, rows, EPW_COLUMNS)
    parts = {key: columns.pop(key) for key in ("year", "month", "day", "hour", "minute")}
    # An hourly file has minute 0 or 60 alike. A finer one counts its minutes within the hour that the row names.
    minutes = np.unique(parts["minute"])
    finer = (np.diff(parts["hour"]) == 0).mean() > 0.4 if len(rows) > 1 else False
    into_hour = parts["minute"] + (60.0 / len(minutes) if minutes[0] == 0 else 0.0) if finer else 60.0
    stamps = stamps_of(sheet, pd.RangeIndex(rows.start, rows.stop), parts | {"minute": into_hour + 0 * parts["hour"]})
    times = one_calendar(stamps._replace(seconds=stamps.seconds - HOUR), always=True).times()
    raw = Raw("EPW", HOUR_ENDING, times, columns, _place(sheet, rows), "end", site)
    if found := re.search(r"Irradiance Time Offset \(h\):\s*(-?\d*[.,]?\d+)", "\n".join(sheet.lines[: rows.start])):
        # PVGIS counts that offset from the hour's end, and its hours in UTC whatever zone the header names.
        instant = HOUR * float(found[1].replace(",", "."))
        return replace(
            raw, format="PVGIS EPW", convention=PVGIS_INSTANT, times=times.tz_localize("UTC"), instant=instant
        )
    return raw


def _mos(sheet: Sheet, declaration: int) -> Raw:
    remarks = [row for row, line in enumerate(sheet.lines[:200]) if line.lstrip(PADDING).startswith("#")]
    rows = range(max([declaration, *remarks]) + 1, len(sheet.lines))
    location = next((row for row in remarks if "#LOCATION" in sheet.lines[row].upper()), None)
    if location is None or not rows:
        sheet.refuse(declaration, "a Modelica table, but not weather with a #LOCATION line; use the EPW file")
    line = sheet.lines[location]
    site = _location(sheet, location, line.split(";" if line.count(";") > 7 else ","))
    if sheet.separator == "\t":
        sheet.declared = sheet.separator = SPACES
        sheet.lines = [line.replace("\t", " ") for line in sheet.lines]
    columns = _fixed_columns(sheet, rows, MOS_COLUMNS)
    seconds = columns.pop("time")
    if not (sound := np.abs(seconds) < 3e9).all():
        sheet.refuse(rows[int(np.argmin(sound))], "the time is not a number of seconds; correct it")
    interval = seconds[min(1, len(rows) - 1)] - seconds[0]
    if seconds[0] == 0.0 and seconds[-1] + interval in (365 * DAY, 366 * DAY):
        # The converter adds a row at 0 s and drops the year's last one, for which that row then stands.
        seconds, columns = seconds + interval, {key: np.roll(values, -1) for key, values in columns.items()}
    elif seconds[0] == 0.0 and len(rows) > 1:
        seconds, rows, columns = seconds[1:], rows[1:], {key: values[1:] for key, values in columns.items()}
    first = pd.Timestamp(TYPICAL_LEAP_YEAR if seconds[-1] == 366 * DAY else TYPICAL_YEAR, 1, 1)
    times = first + pd.to_timedelta(seconds, unit="s")
    return Raw("Modelica .mos", HOUR_ENDING, times, columns, _place(sheet, rows), "end", site)


def _tmy2(sheet: Sheet, header: int) -> Raw:
    found = TMY2_HEADER.fullmatch(sheet.lines[header].lstrip(PADDING))
    assert found
    name, zone, north, degrees_north, minutes_north, east, degrees_east, minutes_east = found.groups()
    latitude = (int(degrees_north) + int(minutes_north) / 60.0) * (1.0 if north == "N" else -1.0)
    longitude = (int(degrees_east) + int(minutes_east) / 60.0) * (1.0 if east == "E" else -1.0)
    rows, fields = range(header + 1, len(sheet.lines)), []
    for row in rows or [header]:
        line = sheet.lines[row].lstrip()
        try:
            fields.append([int(line[first:end]) for first, end in TMY2_FIELDS.values()])
        except ValueError:
            sheet.refuse(row, "not a row of a TMY2 file; use the file as it was published")
    columns = dict(zip(TMY2_FIELDS, np.array(fields, float).T, strict=True))
    parts = {key: columns.pop(key) for key in ("year", "month", "day", "hour")}
    for key, values in columns.items():
        values[values == (999 if key == "v_wind" else 9999)] = np.nan
        values /= 10.0 if key in ("T_a", "v_wind") else 1.0
    times = one_calendar(stamps_of(sheet, pd.RangeIndex(rows.start, rows.stop), parts), always=True).times()
    site = Site(latitude, longitude, float(zone), " ".join(name.split()[:-1]).title())
    return Raw("TMY2", HOUR_ENDING, times, columns, _place(sheet, rows), "end", site)


def _tmy3(table: Table, options: WeatherOptions) -> Raw:
    station = next((row for row in range(table.header) if table.sheet.cells(row)[0].isdecimal()), table.header - 1)
    cells = table.sheet.cells(station) + [""] * 6
    site = _site(table.sheet, station, cells[1].title(), cells[4], cells[5], cells[3])
    stamps, columns, _ = table_columns(table, options, "mdy")
    # A spreadsheet turns 24:00 into 00:00, and leaves the date.
    midnight = (stamps.seconds == 0) & (stamps.days == np.roll(stamps.days, 1))
    stamps = one_calendar(stamps._replace(seconds=np.where(midnight, DAY, stamps.seconds)), always=True)
    return Raw("TMY3", HOUR_ENDING, stamps.times(), columns, table.place, "end", site)


def _sam(table: Table, labels: int, options: WeatherOptions) -> Raw:
    sheet = table.sheet
    about = dict(zip(map(letters, sheet.cells(labels)), sheet.cells(labels + 1), strict=False))
    texts = {key: next((about[name] for name in names if about.get(name)), "") for key, names in SAM_SITE.items()}
    name = about.get("city", "").strip("-")
    site = _site(sheet, labels + 1, name, texts["latitude"], texts["longitude"], texts["local"] or texts["zone"])
    stamps, columns, units = table_columns(table, options)
    times = one_calendar(stamps).times()
    if texts["local"] and (zone := header_number(sheet, labels + 1, "time zone", texts["zone"])) != site.utc_offset:
        times = times.tz_localize(fixed_zone(site._replace(utc_offset=zone).checked(sheet.source).utc_offset))
    kind = "NSRDB CSV" if about.get("source", "").upper() == "NSRDB" else "SAM CSV"
    raw = Raw(kind, "a row is the hour that starts at its time", times, columns, table.place, "start", site, units)
    if "minute" in table.timing:
        return replace(raw, convention="a row holds the irradiance at its time, in the header's zone", instant=0.0)
    return replace(raw, convention=HOUR_ENDING, stamp="end") if stamps.seconds.max() == DAY else raw


def _pvgis_csv(table: Table, options: WeatherOptions) -> Raw:
    about = {}
    for row, line in enumerate(table.sheet.lines[: table.header]):
        label, _, text = line.partition(":")
        for key in ("latitude", "longitude", "irradiancetimeoffset"):
            if letters(label).startswith(key):
                about[key] = header_number(table.sheet, row, label.strip(PADDING), text.strip(PADDING))
    return _pvgis("PVGIS CSV", table, about, options)


def _pvgis_json(sheet: Sheet, options: WeatherOptions) -> Raw:
    try:
        document: Any = json.loads("\n".join(sheet.lines))
        records = document["outputs"].get("tmy_hourly") or document["outputs"]["hourly"]
        about = {letters(key): float(value) for key, value in document["inputs"]["location"].items()}
        names = list(records[0])
        lines = [",".join(str(record.get(name)) for name in names) for record in records]
    except json.JSONDecodeError as error:
        sheet.refuse(error.lineno - 1, f"not valid JSON ({error.msg}); download the file again")
    except (KeyError, IndexError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(f"{sheet.source}: JSON, but not PVGIS's typical year or hourly series; use those") from None
    rows = Sheet(f"{sheet.source}, record", lines, np.arange(1, len(lines) + 1), sheet.options, ",")
    time, *columns = (column_of(position, name) for position, name in enumerate(names))
    return _pvgis("PVGIS JSON", Table(rows, 0, range(len(lines)), columns, {"date": time}), about, options)


def _pvgis(kind: str, table: Table, about: Mapping[str, float], options: WeatherOptions) -> Raw:
    stamps, columns, _ = table_columns(table, options)
    # An hourly series may give the three parts of the irradiance on its plane instead of their sum.
    if parts := [column for column in table.columns if letters(column.header) in ("gbi", "gdi", "gri")]:
        columns["poa"] = np.sum(list(table.read(parts)[1].values()), axis=0)
    times = one_calendar(Stamps(stamps.days, stamps.seconds)).times().tz_localize("UTC")
    site = NOWHERE._replace(latitude=about.get("latitude", np.nan), longitude=about.get("longitude", np.nan))
    instant = 0.0 if times[0].minute else HOUR * about.get("irradiancetimeoffset", 0.0)
    return Raw(kind, PVGIS_INSTANT, times, columns, table.place, "start", site, instant=instant)
