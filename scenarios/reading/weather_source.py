"""The [weather] table of a scenario."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from ..tables.options import read_options
from ..weather import SKY_MODELS, Weather, WeatherOptions, read_weather
from .sections import Section, match_name
from .settings import quantity, value_of
from .units import conversion

INLINE_UNITS = {"I_T": "W/m2", "ghi": "W/m2", "dni": "W/m2", "dhi": "W/m2", "T_a": "degC", "v_wind": "m/s"}
OPTION_KEYS = [*WeatherOptions.keys(), *(f"columns.{key}" for key in INLINE_UNITS)]
KEYS = [
    "file",
    "albedo",
    "sky_model",
    *OPTION_KEYS,
    *(f"inline.{key}" for key in ("start", "interval", *INLINE_UNITS)),
    *(f"inline.units.{key}" for key in INLINE_UNITS),
]


def reads_weather(setting: str) -> bool:
    """Whether a setting such as `weather.latitude` acts while the weather is read, and not on it afterwards."""
    table, _, key = setting.lower().partition(".")
    return table.strip() == "weather" and key not in ("albedo", "sky_model")


def load_weather(section: Section) -> Weather:
    source = section.values.get("file")
    if isinstance(source, Weather):
        return source
    if isinstance(source, pd.DataFrame):
        return read_weather(source, read_options(WeatherOptions, section))
    inline = any(key.startswith("inline.") for key in section.values)
    if inline and source is None:
        return read_weather(_inline(section), read_options(WeatherOptions, section, stamp="start"))
    if not isinstance(source, str | Path) or (inline and "file" not in section.overrides):
        section.refuse("file", "give one source of weather: this key, a [weather.inline] table or --weather FILE")
    text = str(source)
    return read_weather(
        text if text.startswith("pvlib:") else section.path("file", text), read_options(WeatherOptions, section)
    )


def sky(section: Section) -> tuple[float, str]:
    """The ground's albedo, and the model of the sky's light."""
    albedo = value_of(section, "albedo", quantity("", 0.0, 1.0)) if "albedo" in section.values else 0.2
    model = match_name(section.get("sky_model", str) or "perez", SKY_MODELS)
    return albedo, model or section.refuse("sky_model", f"must be one of {', '.join(SKY_MODELS)}")


def _inline(section: Section) -> pd.DataFrame:
    start = section.values.get("inline.start")
    if not isinstance(start, datetime):
        section.refuse("inline.start", "must be a date and time without quotes, such as 2024-06-21T06:00:00")
    section.values.setdefault("inline.interval", 3600.0)
    interval = value_of(section, "inline.interval", quantity("s", 60.0, 3600.0))
    rows = len(section.numbers("inline.T_a"))
    columns = {}
    for name, unit in INLINE_UNITS.items():
        if f"inline.{name}" not in section.values:
            continue
        values = np.array(section.numbers(f"inline.{name}"))
        if len(values) != rows:
            section.refuse(f"inline.{name}", f"it has {len(values)} values and T_a has {rows}; give as many")
        try:
            columns[name] = conversion(section.get(f"inline.units.{name}", str) or unit, unit)(values)
        except ValueError as error:
            section.refuse(f"inline.units.{name}", str(error))
    return pd.DataFrame(columns, index=pd.date_range(start, periods=rows, freq=pd.Timedelta(seconds=interval)))
