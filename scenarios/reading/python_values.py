"""The values that a program gives in place of TOML's: making them plain, showing them, and telling them apart."""

import hashlib
import os
from collections.abc import Mapping
from datetime import timedelta
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd

from ...components.declaring.declaration import Component, is_built_in
from ...fmu_src.errors import InputError
from ...fmu_src.user_classes import user_class
from ..weather import Weather

DEEPEST = 20  # levels of dicts and lists
LONGEST_SHOWN = 48  # items of a list


def plain(value: Any, origin: str, key: str = "", depth: int = 0) -> Any:
    """A value as TOML would give it, in new dicts and lists. `origin` and `key` name its place in messages.

    Series, frames, weather and the members of our enumerations stay as they are, and a user's class becomes a
    `UserClass`. Anything unknown is left for the reader of its key to refuse.
    """
    place = f"{origin}: {key}" if key else origin
    if depth > DEEPEST:
        raise InputError(f"{place}: it is nested too deeply; a dict or a list must not contain itself")
    if isinstance(value, Mapping):
        for name in value:
            if not isinstance(name, str):
                raise InputError(f"{place}: the key {name!r} is not a string; write each key as a name in quotes")
        names = {name: plain(name, origin) for name in value}
        return {new: plain(value[old], origin, f"{key}.{new}".lstrip("."), depth + 1) for old, new in names.items()}
    if isinstance(value, np.ndarray | pd.Index | pd.api.extensions.ExtensionArray):
        return plain(value.tolist(), origin, key, depth + 1)
    if isinstance(value, list | tuple | range):
        return [plain(item, origin, key, depth + 1) for item in value]
    if isinstance(value, Component):
        raise InputError(f"{place}: give the class {type(value).__name__} without (), and its values as keys beside it")
    return _component(value, place) if isinstance(value, type) else _scalar(value)


def _component(kind: type, place: str) -> Any:
    if not issubclass(kind, Component):
        raise InputError(f"{place} = {kind.__name__}: not a component; give a dataclass that extends Component")
    try:
        return kind.__name__ if is_built_in(kind) else user_class(kind)
    except InputError as error:
        raise InputError(f"{place} = {kind.__name__}: {error}") from None


def _scalar(value: Any) -> Any:
    if isinstance(value, Enum):
        # A user's class is loaded anew, so the members of its enumerations can be known only by name.
        return value if is_built_in(type(value)) else value.value if isinstance(value.value, str) else value.name
    if isinstance(value, np.datetime64):
        return pd.Timestamp(value)
    if isinstance(value, timedelta | np.timedelta64):
        return f"{pd.Timedelta(value).total_seconds():.15g} s"
    if isinstance(value, np.floating):
        return float(str(value))  # this keeps a float32 of 0.1 at 0.1
    if isinstance(value, np.generic):
        return value.item()
    if type(value).__module__.startswith("pint") and np.ndim(getattr(value, "magnitude", [])) == 0:
        return f"{float(value.magnitude)!r} {value.units:D}"
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def brief(value: Any) -> str:
    """One line that stands for a plain value in a report or a table.

    >>> brief(pd.Series([1.0, 2.0], pd.date_range("2024-06-21", periods=2), name="draw"))
    'Series "draw", 2 rows from 2024-06-21 00:00:00 to 2024-06-22 00:00:00'
    """
    if isinstance(value, Weather):
        return f"Weather from {value.source}"
    if isinstance(value, pd.Series | pd.DataFrame):
        name = f' "{value.name}"' if isinstance(value, pd.Series) and value.name is not None else ""
        span = f" from {value.index[0]} to {value.index[-1]}" if len(value) else ""
        return f"{type(value).__name__}{name}, {len(value)} rows{span}"
    if isinstance(value, dict):
        return ", ".join(f"{key}={brief(item)}" for key, item in value.items())
    if isinstance(value, list) and len(value) > LONGEST_SHOWN:
        return f"[{', '.join(map(repr, value[:6]))}, ... {len(value)} values in all]"
    return value.name.lower().replace("_", "-") if isinstance(value, Enum) else str(value)


def fingerprint(value: Any) -> str:
    """A text that differs between any two plain values that could give different results."""
    if isinstance(value, Weather):
        return fingerprint([value.table, value.interval, repr(value.site), value.sun_delay, value.warnings])
    if isinstance(value, pd.Series | pd.DataFrame):
        frame = pd.DataFrame(value)
        rows = pd.util.hash_pandas_object(frame).to_numpy().tobytes()
        # The hash of a row holds neither its zone nor its types.
        heading = repr((list(frame.columns), list(frame.dtypes), frame.index.dtype))
        return f"<{hashlib.sha256(heading.encode() + rows).hexdigest()}>"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {fingerprint(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(fingerprint, value))}]" if isinstance(value, list) else repr(value)
