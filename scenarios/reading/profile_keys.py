"""The keys of a `[profiles.NAME]` table: which of them gives its values, and which others go with that one."""

import numpy as np
import pandas as pd

from ..tables.options import TableOptions
from .sections import Section
from .units import plain_number

FACTORS = ("weekly", "monthly")
WEEK, YEAR = (7, "from Monday to Sunday"), (12, "from January to December")
CALENDAR_LISTS = {"weekly": WEEK, "monthly": YEAR, "monthly_values": YEAR}  # the length and the order of each
GOES_WITH = {
    "daily": ("total", "unit", "weekend", "weekend_total"),
    "tapping": ("total", "weekend", "weekend_total", "T_hot", "T_cold"),
    "file": ("column", "unit", *TableOptions.keys()),
    "monthly_values": ("unit",),
}
SOURCES = ("values", *GOES_WITH)
COMPANIONS = tuple(dict.fromkeys(key for keys in GOES_WITH.values() for key in keys))


def settle_source(section: Section) -> str:
    """Leave one source of values, and return its kind, which is a key of `GOES_WITH`.

    `values` is renamed to `daily` if it is a list, and to `file` if it is a path.
    """
    section.keep_to([*SOURCES, *COMPANIONS, *FACTORS])
    section.values = {key: value for key, value in section.values.items() if value is not None}
    given = sorted((key for key in SOURCES if key in section.values), key=lambda key: key not in section.overrides)
    if not given:
        section.refuse(
            "daily",
            "give either `daily`, a list of values for equal parts of the day, or `file`, `tapping` or "
            "`monthly_values`",
        )
    key = given[0]
    kind = _kind(section, key)
    if key in section.overrides:
        _drop_replaced(section, key, kind)
    if others := [other for other in given[1:] if other in section.values]:
        section.refuse(key, f"`{others[0]}` gives the values too; remove one")
    for other in COMPANIONS:
        if other in section.values and other not in GOES_WITH[kind]:
            suited = " or ".join(f"`{name}`" for name, keys in GOES_WITH.items() if other in keys)
            remedy = "remove it, or scale the values with `weekly` or `monthly`"
            section.refuse(other, f"this goes only with {suited}; {remedy if 'total' in other else 'remove it'}")
    if key == "values" and isinstance(section.values[key], list | str):
        section.values[kind] = section.values.pop(key)
        if key in section.overrides:
            section.overrides[kind] = section.overrides.pop(key)
    return kind


def _kind(section: Section, key: str) -> str:
    if key != "values":
        return key
    if not isinstance(section.values[key], pd.Series | pd.DataFrame | list | str):
        section.refuse(key, "must be a Series with times, a file, or a list of values for equal parts of the day")
    return "daily" if isinstance(section.values[key], list) else "file"


def _drop_replaced(section: Section, key: str, kind: str) -> None:
    """A setting replaces the scenario's own source, with the keys that suit only that source."""
    replaced = [other for other in SOURCES if other in section.values and other != key]
    dropped = [*replaced, *(other for other in COMPANIONS if other not in GOES_WITH[kind])]
    if isinstance(section.values[key], pd.Series):
        dropped.append("column")
    if replaced and "tapping" in (kind, *replaced):
        dropped += ["weekend", "weekend_total"]
    if replaced and kind == "tapping":  # whoever asks for M wants its energy, and not the old pattern's amount
        dropped.append("total")
    for other in dropped:
        if other not in section.overrides:
            section.values.pop(other, None)


def calendar_list(section: Section, key: str) -> np.ndarray:
    """One number for each day of the week, or for each month."""
    numbers, (count, order) = numbers_of(section, key), CALENDAR_LISTS[key]
    if len(numbers) != count:
        section.refuse(key, f"give {count} numbers, {order}; it has {len(numbers)}")
    if key in FACTORS and numbers.min() < 0.0:
        section.refuse(key, f"item {numbers.argmin() + 1} is {numbers.min():g}: a factor must be 0 or more")
    return numbers


def numbers_of(section: Section, key: str) -> np.ndarray:
    """A list of numbers, which may be text as `--set` gives it: `[1, 0.5]`, `1,0.5`, `1 0.5` or `1; 0,5`."""
    text = section.values[key]
    if not isinstance(text, str):
        return np.array(section.numbers(key))
    text = text.strip().removeprefix("[").removesuffix("]").strip()
    items = text.rstrip(",;").split(";" if ";" in text else "," if "," in text else None)
    try:
        numbers = np.array([plain_number(item.strip()) for item in items])
    except ValueError as error:
        section.refuse(key, f"{error}; give a list of numbers, such as [1, 0.5, 2]")
    if not numbers.size or not (np.abs(numbers) < 1e300).all():
        section.refuse(key, "must be a list of finite numbers, such as [1, 0.5, 2]")
    return numbers
