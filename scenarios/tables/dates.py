"""Dates and times as people and spreadsheets spell them."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from .sheet import Sheet

DAY = 86400
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
ZONE = r"(?P<zone>z|utc|gmt|(?:utc|gmt)?[-+]\d\d?(?::?\d\d)?)?"
CLOCK = re.compile(
    rf"(?P<h>\d\d?)(?::?(?P<m>\d\d)(?::?(?P<s>\d\d(?:[.,]\d+)?))?)?\s*(?:(?P<half>[ap])\.?m\.?)?\s*{ZONE}"
)
COMPACT = re.compile(r"(\d{8})[t:_ ]?(\d{4}.*)")
CLOCK_START = re.compile(r"(?:(?<=\d)[t_]|[\s,]\s*)(?=\d\d?(?::\d\d|\s*[ap]m))")
SEPARATORS = re.compile(r"[-/.,\s]+")
ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}  # the places of year, month and day
EPOCH = date(1970, 1, 1).toordinal()
SERIAL_DAYS = 25569  # from a spreadsheet's day 0 to 1970
EXAMPLE = "write it as in 2024-06-21 13:00"


class Stamps(NamedTuple):
    """Seconds since 1970 by the clock that the table shows, and that clock's lead over UTC if the table gives it."""

    days: np.ndarray
    seconds: np.ndarray  # into the day, up to 24:00
    leads: np.ndarray | None = None

    def times(self) -> pd.DatetimeIndex:
        shown = self.days * DAY + self.seconds
        times = pd.DatetimeIndex((shown - (0 if self.leads is None else self.leads)).astype("datetime64[s]"))
        return times if self.leads is None else times.tz_localize("UTC")


def looks_like_time(text: str) -> bool:
    """Whether a cell begins with a date in any spelling that is read."""
    if len(text) < 5 or not re.search(r"\d\d", text):
        return False
    day = _split(text)[0]
    return _serial(day) is not None or _parts(day) is not None


def read_stamps(sheet: Sheet, dates: "pd.Series[str]", clocks: "pd.Series[str] | None", order: str | None) -> Stamps:
    """From a column of dates and one of times of day, or from one that holds both. Both are indexed by row."""
    texts = dates.tolist()
    if clocks is None:
        if _serial(texts[0].strip()) is not None:
            return _serials(sheet, dates)
        day_texts, clock_texts = zip(*map(_split, texts), strict=True)
    else:
        day_texts, clock_texts = tuple(texts), tuple(clocks.tolist())
    codes, distinct = pd.factorize(np.array(clock_texts, object))
    parsed = []
    for code, text in enumerate(distinct):
        if (clock := _clock(text)) is None:
            sheet.refuse(dates.index[int(np.argmax(codes == code))], f"{text!r} is not a time of day; {EXAMPLE}")
        parsed.append(clock)
    seconds, leads = np.array(parsed)[codes].T
    zoned = ~np.isnan(leads)
    if zoned.any() != zoned.all():
        sheet.refuse(dates.index[int(np.argmax(zoned != zoned[0]))], "only some times name their zone; write all alike")
    days = _days(sheet, dates.index, day_texts, order)
    return Stamps(days, seconds.astype(np.int64), leads.astype(np.int64) if zoned.all() else None)


def days_of(sheet: Sheet, rows: pd.Index, year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Days since 1970, from columns of numbers."""
    sound = (year >= 1700) & (year <= 2250) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(sound, (year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (np.where(sound, day, 1) - 1).astype("timedelta64[D]")
    if not (sound := sound & (days.astype("datetime64[M]") == months)).all():
        bad = int(np.argmin(sound))
        sheet.refuse(rows[bad], f"year {year[bad]:g}, month {month[bad]:g}, day {day[bad]:g} is no date; correct it")
    return days.astype(np.int64)


def zone_lead(text: str) -> float | None:
    """Seconds ahead of UTC, from `Z`, `UTC`, `+01:00` or `UTC-5`."""
    found = re.fullmatch(r"(?:z|utc|gmt)?\s*(?:([-+])(\d\d?):?(\d\d)?)?", text.lower())
    if not (text and found) or int(found[2] or 0) > 14:
        return None
    return (-1.0 if found[1] == "-" else 1.0) * (3600 * int(found[2] or 0) + 60 * int(found[3] or 0))


def _split(text: str) -> tuple[str, str]:
    text = text.strip().lower()
    if found := CLOCK_START.search(text):
        return text[: found.start()], text[found.end() :]
    if found := re.fullmatch(r"(\S+\d)\s+(\d\d?(?:\.\d\d){1,2})", text):  # 13.00, as in Finland
        return found[1], found[2].replace(".", ":")
    found = COMPACT.fullmatch(text) or re.fullmatch(r"(\d{4}-\d\d-\d\d)[t ](\d.*)", text)
    return (found[1], found[2]) if found and _serial(text) is None else (text, "")


def _clock(text: str) -> tuple[float, float] | None:
    """Seconds into the day, and the zone's lead or NaN."""
    text = text.strip().lower()
    if re.fullmatch(r"0[.,]\d+", text):  # a spreadsheet's share of a day
        return 60.0 * round(float(text.replace(",", ".")) * DAY / 60.0), np.nan
    if text.startswith(("1 day, ", "1900-01-01 ")):  # a spreadsheet's 24:00
        text = "24:00" if re.fullmatch(r".* 0?0:00:00", text) else text
    found = CLOCK.fullmatch(text or "0")
    if not found:
        return None
    hour, minute, second = int(found["h"]), int(found["m"] or 0), float((found["s"] or "0").replace(",", "."))
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p") if hour <= 12 else 99
    seconds = 3600 * hour + 60 * minute + round(second)
    lead = zone_lead(found["zone"]) if found["zone"] else np.nan
    return None if seconds > DAY or minute > 59 or second > 60 or lead is None else (seconds, lead)


def _serial(text: str) -> float | None:
    """Seconds since 1970, from a spreadsheet's day number or a Unix time in seconds or milliseconds."""
    if re.fullmatch(r"[1-7]\d{4}([.,]\d*)?", text):
        return (float(text.replace(",", ".")) - SERIAL_DAYS) * DAY
    if re.fullmatch(r"1\d{9}(\d{3}|\.\d*)?", text) and not text.startswith("19"):
        return float(text) / (1000.0 if len(text) == 13 and text.isdigit() else 1.0)
    return None


def _serials(sheet: Sheet, cells: "pd.Series[str]") -> Stamps:
    found = [_serial(text.strip()) for text in cells.tolist()]
    if None in found:
        sheet.refuse(
            cells.index[found.index(None)], f"{cells.iloc[found.index(None)]!r} is not a time; write all alike"
        )
    unix = float(cells.iloc[0].replace(",", ".")) > 1e6
    days, seconds = np.divmod(np.round(np.array(found, float)).astype(np.int64), DAY)
    return Stamps(days, seconds, np.zeros_like(days) if unix else None)


def _words(text: str) -> list[str]:
    text = WEEKDAY.sub("", text.strip().lower()).removesuffix(" 00:00:00")
    if (serial := _serial(text)) is not None:
        text = str(np.datetime64(round(serial), "s"))[:10]
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    return [word for word in SEPARATORS.split(re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)) if word]


def _parts(text: str) -> tuple[list[int], list[str]] | None:
    """A date's three numbers, and the orders that its spelling allows."""
    words = SEPARATORS.split(text)
    if len(words) != 3 or not "".join(words).isdecimal() or "" in words:
        words = _words(text)
    if len(words) != 3 or not all(word.isdecimal() or word[:3] in MONTHS for word in words):
        return None
    orders = [
        order
        for order, (year, month, day) in ORDERS.items()
        if words[year].isdecimal()
        and len(words[year]) in (2, 4)
        and words[day].isdecimal()
        and len(words[day]) <= 2
        and (len(words[month]) <= 2 or not words[month].isdecimal())
    ]
    return ([int(w) if w.isdecimal() else MONTHS.index(w[:3]) + 1 for w in words], orders) if orders else None


def _day(parts: list[int], order: str) -> int | None:
    year, month, day = (parts[place] for place in ORDERS[order])
    year += 0 if year >= 100 else 2000 if year < 60 else 1900
    try:
        return date(year, month, day).toordinal() - EPOCH if 1700 <= year <= 2250 else None
    except (ValueError, OverflowError):
        return None


def _days(sheet: Sheet, rows: pd.Index, texts: tuple[str, ...], usual: str | None) -> np.ndarray:
    """The order of day and month is the one in which all dates exist, and then the one in which they follow on."""
    codes, distinct = pd.factorize(np.array(texts, object))
    given = sheet.options.date_order
    readings: dict[str, list[int]] = {order: [] for order in ORDERS}
    for code, text in enumerate(distinct):
        parts, orders = _parts(text) or ([], [])
        for order in list(readings):
            taken = orders[0] if len(orders) == 1 else given if given in orders else order  # ISO dates fit any
            if (day := _day(parts, taken) if taken in orders else None) is None:
                del readings[order]
            else:
                readings[order].append(day)
        if not readings:
            problem = "is not a date in the order of those before it" if code and orders else "is not a date"
            sheet.refuse(rows[int(np.argmax(codes == code))], f"{text!r} {problem}; {EXAMPLE}")
    candidates = {tuple(days): order for order, days in reversed(readings.items())}
    following = {days: int((np.abs(np.diff(days)) == 1).sum()) for days in candidates}
    best = [days for days in candidates if following[days] == max(following.values())]
    usual = "dmy" if "." in distinct[0] else usual  # no country writes month.day.year
    if usual in readings and tuple(readings[usual]) in best:
        best = [tuple(readings[usual])]
    if len(best) > 1:
        choices = " or ".join(sorted(candidates[days] for days in best))
        sheet.refuse(
            rows[0],
            f"in {distinct[0]}, day and month cannot be told apart; set {sheet.options.key('date_order')} "
            f"to {choices}, or {EXAMPLE}",
        )
    return np.array(best[0])[codes]
