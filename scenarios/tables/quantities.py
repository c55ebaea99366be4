"""Telling which column holds which quantity, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from ...fmu_src.errors import InputError, suggest
from ..reading.sections import match_name
from ..reading.units import conversion
from .headers import Column, find_column, letters
from .timeline import Place

SPELT_UNITS = {
    **{"wm2": "W/m2", "wm": "W/m2", "wperm2": "W/m2", "wsqm": "W/m2", "kwm2": "kW/m2", "whm2": "Wh/m2"},
    **{"kwhm2": "kWh/m2", "mjm2": "MJ/m2", "kjm2": "kJ/m2", "jm2": "J/m2", "jcm2": "J/cm2", "kjhm2": "kJ/h/m2"},
    **{"c": "degC", "degc": "degC", "oc": "degC", "celsius": "degC", "degreesc": "degC", "ac": "degC"},
    **{"f": "degF", "degf": "degF", "fahrenheit": "degF", "k": "K", "kelvin": "K"},
    **{"ms": "m/s", "ms1": "m/s", "mps": "m/s", "meterssecond": "m/s", "kmh": "km/h", "kph": "km/h", "mph": "mph"},
    **{"kn": "knot", "kt": "knot", "kts": "knot", "knots": "knot"},
}
MISSING_CODES = (-9999.0, -9999.9, -9900.0, -7999.0, -6999.0, -999.0, -999.9, -99.9, -99.0, 9999.0, 9999.9, 99999.0)
MEAN = re.compile(r"(avg|average|mean)$")


def recognise(
    source: str, columns: Sequence[Column], names: Mapping[str, str], chosen: Mapping[str, str], setting: str
) -> dict[str, Column]:
    """The column of each quantity that the table has.

    `names` gives each quantity's usual names, the plainest first. `chosen` gives headers, from the user's `setting`.
    """
    found = {}
    for name, header in chosen.items():
        if (key := match_name(name, names)) is None:
            raise InputError(f"{setting}: {name} is not known; {suggest(name, names)}")
        found[key] = find_column(source, columns, header)
    taken, called = {column.position for column in found.values()}, defaultdict(list)
    for column in columns:
        for name, match in _names_of(column).items() if column.position not in taken else []:
            called[name].append(match)
    for key, usual in names.items():
        for name in usual.split() if key not in found else []:
            matches = called[name]
            if len(matches) > 1:
                raise InputError(
                    f"{source}: {' and '.join(match.header for match in matches)} may each be {key}; "
                    f"remove or rename one, or choose with {setting}"
                )
            if matches:
                found[key] = matches[0]
                break
    return found


def no_column(source: str, key: str, what: str, columns: Sequence[Column], setting: str) -> InputError:
    headers = ", ".join(column.header for column in columns[:30]) or "none"
    return InputError(
        f"{source}: no column is known as {what}; call one {key}, or set {setting} to {key}=HEADER. "
        f"The columns are: {headers}"
    )


def _names_of(column: Column) -> dict[str, Column]:
    """Each name that the header may be, with the unit that then follows it, as in `GHI_W_m2` or `G(h)`."""
    names = {}
    for text in dict.fromkeys((column.header, column.name)):
        whole = MEAN.sub("", letters(text))
        for name in (letters(text[: found.start()]) for found in re.finditer(r"[\W_]+", text)):
            if (unit := whole.removeprefix(name).removeprefix("in")) in SPELT_UNITS:
                names[name] = column._replace(unit=unit)
    names[MEAN.sub("", letters(column.name))] = column
    return names | {letters(column.header): column if column.name == column.header else column._replace(unit="")}


def without_codes(values: np.ndarray) -> np.ndarray:
    return np.where(np.isin(values, MISSING_CODES), np.nan, values)


def in_unit(source: str, key: str, values: np.ndarray, unit: str, wanted: str, interval: float) -> np.ndarray:
    """Irradiation, such as Wh/m2, is that of one interval."""
    known = SPELT_UNITS.get(letters(unit), unit)
    if known in ("", "-", wanted):
        return values
    try:
        return conversion(known, wanted)(values)
    except ValueError as error:
        with suppress(ValueError):
            if wanted == "W/m2":
                return conversion(known, "J/m2")(values) / interval
        raise InputError(f"{source}: the unit of {key}: {error}; write it as in {key} [{wanted}]") from None


def check_limits(place: Place, key: str, values: np.ndarray, low: float, high: float, unit: str) -> None:
    if (outside := np.flatnonzero((values < low) | (values > high))).size:
        raise InputError(
            f"{place(outside[0])}: {key} = {values[outside[0]]:g}: must be from {low:g} to {high:g} {unit}; "
            "correct it, or name another unit in the column's header"
        )
