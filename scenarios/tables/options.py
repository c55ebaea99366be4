"""What a table may leave in doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, get_args, get_type_hints

from ...components.declaring.variable import Causality, Variable
from ..reading.sections import Section, match_name
from ..reading.settings import value_of


def option(about: str, *choices: str) -> Any:
    return field(default=None, metadata={"help": about + ": " * bool(choices) + ", ".join(choices), "choices": choices})


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    stamp: str | None = option("what a table's times mark in each interval", "start", "middle", "end")
    timezone: str | None = option("the zone of a table's times, such as Europe/Vienna, UTC or UTC+05:30")
    date_order: str | None = option("the order of day, month and year", "dmy", "mdy", "ymd")
    decimal: str | None = option("the decimal mark", "point", "comma")
    encoding: str | None = option("a code page other than Windows-1252, such as cp1250")
    sheet: str | None = option("the sheet of a workbook, by name")
    table_name: str = ""  # of the scenario's table that holds these keys

    def key(self, name: str) -> str:
        """How a message names one of these settings."""
        return f"{self.table_name}.{name}" if self.table_name else "--" + name.replace("_", "-")

    @classmethod
    def keys(cls) -> list[str]:
        return [item.name for item in fields(cls) if item.metadata]


Options = TypeVar("Options", bound=TableOptions)


def read_options(kind: type[Options], section: Section, **defaults: Any) -> Options:
    given, hints = dict(defaults), get_type_hints(kind)
    for item in fields(kind):
        key = item.name
        if key == "columns":
            given[key] = _columns(section)
        elif section.values.get(key) is None:
            continue
        elif float in get_args(hints[key]):
            given[key] = value_of(section, key, Variable(Causality.PARAMETER, 0, "", "", kind=float))
        elif choices := item.metadata["choices"]:
            text = str(section.values[key])
            word = match_name({".": "point", ",": "comma"}.get(text, text), choices)
            given[key] = word or section.refuse(key, f"must be one of {', '.join(choices)}")
        else:
            given[key] = str(section.values[key]).strip()
    return kind(**given, table_name=section.name)


def _columns(section: Section) -> dict[str, str]:
    """From `columns.T_a = "Air"`, or from a flag's `T_a=Air, ghi=Pyranometer`."""
    given = section.values.get("columns") or {}
    if not isinstance(given, Mapping):
        pairs = [[part.strip() for part in pair.split("=", 1)] for pair in str(given).split(",")]
        if any(len(pair) != 2 for pair in pairs):
            section.refuse("columns", "write NAME=HEADER, with commas between, as in T_a=Air,ghi=Pyranometer")
        given = dict(pairs)
    dotted = {key.removeprefix("columns."): value for key, value in section.values.items() if key[:8] == "columns."}
    return {name: str(header) for name, header in {**dotted, **given}.items()}
