"""The values that a study varies, as people type them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from ...fmu_src.errors import InputError
from ..reading.python_values import brief, fingerprint, plain
from ..reading.tappings import TAPPINGS
from ..reading.units import conversion, split_quantity

MOST_CASES = 1_000_000
SUFFIXES = (".toml", ".py", ".fmu", ".csv", ".epw", ".xlsx")  # of names that merely begin with a digit


class Bounds(NamedTuple):
    low: float
    high: float
    unit: str

    def setting(self, number: float) -> float | str:
        number = int(number) if number.is_integer() else number
        return f"{number!r} {self.unit}" if self.unit else number


def number_and_unit(value: Any) -> tuple[float, str] | None:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value), ""
    if isinstance(value, str) and value.strip().upper() in TAPPINGS:  # as 3XL, which is not 3 of a unit
        return None
    try:
        number, unit = split_quantity(value) if isinstance(value, str) else (0.0, "?")
    except ValueError:
        return None
    return (
        (number, unit) if re.fullmatch(r"([^\W\d_]|°)[^\\]*|", unit) and not value.lower().endswith(SUFFIXES) else None
    )


def values_of(key: str, given: Any) -> list[Any]:
    """From a list, from `2,4,6`, or from `first:last:step`. A unit at the end holds for all."""
    if not isinstance(given, str):
        profile = isinstance(given, pd.Series) and isinstance(given.index, pd.DatetimeIndex)
        several = isinstance(given, Iterable) and not (profile or isinstance(given, pd.DataFrame))
        values = [plain(item, "vary", key) for item in (given if several else [given])]
    elif given.count(":") == 2 and all(number_and_unit(part) for part in given.split(":")):
        (first, last, step), unit = _in_one_unit(key, given, given.split(":"))
        count = (last - first) / step if step else -1.0
        if not 0.0 <= count < MOST_CASES:
            raise InputError(f"{key} = {given}: write first:last:step, with fewer than {MOST_CASES:,} steps between")
        numbers = [float(Decimal(repr(first)) + n * Decimal(repr(step))) for n in range(int(count + 1e-9) + 1)]
        values = [f"{number:.12g} {unit}" if unit else number for number in numbers]
    else:
        values = [part.strip() for part in given.split(";" if ";" in given else ",") if part.strip()]
        parsed = [number_and_unit(value) for value in values]
        if values and all(parsed) and parsed[-1] and not any(found and found[1] for found in parsed[:-1]):
            values = [*(f"{value} {parsed[-1][1]}".strip() for value in values[:-1]), values[-1]]
        if len(values) == 1 and re.fullmatch(r"[-+\d.]+:[-+\d.]+( .*)?", values[0]):
            raise InputError(f"{key} = {given}: give the step too, as in first:last:step")
    if not values or len(set(map(fingerprint, values))) < len(values):
        shown = given if isinstance(given, str) else f"[{', '.join(map(brief, values))}]"
        raise InputError(
            f"{key} = {shown}: give at least one value and each once, as in 2,4,6 or 2:10:2; a value that is itself "
            "a list ends with a semicolon"
        )
    return values


def bounds_of(key: str, given: Any) -> Bounds:
    """From a pair, or from `low:high`."""
    parts = given.split(":") if isinstance(given, str) else list(given) if isinstance(given, Iterable) else []
    parts = plain(parts, "vary", key)
    if len(parts) == 2 and all(map(number_and_unit, parts)):
        (low, high), unit = _in_one_unit(key, given, parts)
        if -1e300 < low < high < 1e300:
            return Bounds(low, high, unit)
    raise InputError(f'{key} = {given}: give a lower and a higher number, as in 2:12 or "100:500 L"')


def _in_one_unit(key: str, given: Any, parts: list[Any]) -> tuple[list[float], str]:
    pairs = [found for part in parts if (found := number_and_unit(part))]
    unit = next((unit for _, unit in reversed(pairs) if unit), "")
    try:
        return [conversion(own or unit, unit, n == 2)(number) for n, (number, own) in enumerate(pairs)], unit
    except ValueError as error:
        raise InputError(f"{key} = {given}: {error}; give one unit") from None
