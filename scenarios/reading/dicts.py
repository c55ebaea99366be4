"""A scenario or its settings as a dict, brought into the shape that a file gives."""

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from enum import Enum
from pathlib import Path
from typing import Any

import pandas as pd

from ...fmu_src.errors import InputError
from .profile_keys import CALENDAR_LISTS
from .python_values import brief, plain

ORIGIN = Path("scenario")  # stands for the file in messages, and makes paths relative to the working folder
SHORT_FORMS = {"weather": "file", "profiles": "values", "components": "type"}  # the key of a value that stands alone


def scenario_tables(scenario: Mapping[str, Any], tables: Collection[str], groups: Collection[str]) -> dict[str, Any]:
    """The top table of a scenario, in which each of `tables` and each member of `groups` has dotted keys."""
    top: dict[str, Any] = {}
    for key, value in _leaves(plain(scenario, str(ORIGIN))):
        if value is None:
            continue
        kind = key.partition(".")[0].strip().lower()
        depth = 2 if kind in groups else 1 if kind in tables else 0
        parts = key.split(".", depth or 1)
        empty = isinstance(value, dict)
        if len(parts) <= depth and not empty:
            if len(parts) < depth or kind not in SHORT_FORMS:
                raise InputError(f"{ORIGIN}: {key} = {brief(value)}: must be a dict, as a scenario file has a table")
            parts.append(SHORT_FORMS[kind])
        value = _for_key(str(ORIGIN), ".".join(parts), value)
        table = top
        for part in parts if empty and len(parts) <= depth else parts[:-1]:
            if not isinstance(table := table.setdefault(part, {}), dict):
                raise InputError(f"{ORIGIN}: {key}: {part} is given twice; remove one")
        if not (empty and depth):
            if parts[-1] in table:
                raise InputError(f"{ORIGIN}: {key}: it is given twice; remove one")
            table[parts[-1]] = value
    return top


def flat_settings(settings: Mapping[str, Any] | None) -> dict[str, Any]:
    """Plain values by `NAME.KEY`, from settings that may be nested or in a short form."""
    if not isinstance(settings, Mapping | None):
        raise InputError('settings: must be a dict, such as {"tank.volume": "400 L"}')
    flat = {}
    for key, value in _leaves(plain(settings or {}, "settings"), whole="weather.columns"):
        parts = key.strip().lower().split(".")
        in_profiles = len(parts) == 2 and parts[0] == "profiles"
        if isinstance(value, dict) and not value:
            continue
        if parts == ["weather"]:
            key = "weather.file"
        elif in_profiles or (len(parts) == 1 and isinstance(value, pd.Series | pd.DataFrame | list)):
            key = f"{key}.values"
        flat[key] = _for_key("settings", key, value)
    return flat


def dotted(given: Mapping[str, Any], origin: str) -> dict[str, Any]:
    """The values of nested dicts by their dotted keys. The values themselves stay as they are."""
    flat: dict[str, Any] = {}
    for key, value in given.items():
        if not isinstance(key, str):
            raise InputError(f"{origin}: the key {key!r} is not a string; write each key as a name in quotes")
        inner = dotted(value, origin) if isinstance(value, Mapping) else None
        flat |= {key: value} if inner is None else {f"{key}.{name}": item for name, item in inner.items()}
    return flat


def scenario_text(top: dict[str, Any], groups: Collection[str]) -> str:
    """The result of `scenario_tables` for a reader: like TOML, with one line in < > for each Series or frame."""
    lines = [f"{key} = {_shown(value)}" for key, value in top.items() if not isinstance(value, dict)]
    for key, value in top.items():
        if isinstance(value, dict):
            grouped = key.strip().lower() in groups
            for heading, table in ({f"{key}.{n}": t for n, t in value.items()} if grouped else {key: value}).items():
                lines += ["", f"[{heading}]", *(f"{name} = {_shown(item)}" for name, item in table.items())]
    return "\n".join(lines).strip() + "\n"


def _leaves(table: dict[str, Any], prefix: str = "", whole: str = "") -> Iterator[tuple[str, Any]]:
    """Each value under its dotted key. An empty dict counts as a value, and so does the one at the key `whole`."""
    for key, value in table.items():
        if isinstance(value, dict) and value and (prefix + key).lower() != whole:
            yield from _leaves(value, f"{prefix}{key}.", whole)
        else:
            yield prefix + key, value


def _for_key(origin: str, key: str, value: Any) -> Any:
    """Settle the values whose meaning depends on their key."""
    parts = key.strip().lower().split(".")
    if parts == ["simulation", "start"] and isinstance(value, datetime) and value.time() == time():
        return value.date()
    if parts == ["weather", "inline", "start"] and isinstance(value, str):
        with suppress(ValueError):
            return datetime.fromisoformat(value)
    if not isinstance(value, pd.Series) or parts[-1] in ("values", "file"):
        return value
    if parts[-1] in CALENDAR_LISTS and not (value.index.dtype.kind in "iuM" and value.index.is_monotonic_increasing):
        # Grouping by the names of days or months sorts them by the alphabet.
        raise InputError(f"{origin}: {key}: the order of this Series is in doubt; give a list in the calendar's order")
    if parts[-1] in ("daily", "weekend", *CALENDAR_LISTS) or parts[:2] == ["weather", "inline"]:
        return plain(value.tolist(), origin, key)
    raise InputError(
        f'{origin}: {key}: a Series can only be a profile; give it as "profiles": {{"NAME": series}}, and connect '
        'the input to "profiles.NAME"'
    )


def _shown(value: Any) -> str:
    if isinstance(value, str | bool | Enum):
        return json.dumps(brief(value) if isinstance(value, Enum) else value, ensure_ascii=False)
    return brief(value) if isinstance(value, int | float | list | date) else f"<{brief(value)}>"
