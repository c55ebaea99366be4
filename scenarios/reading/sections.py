"""Reading the tables of a scenario file, with errors that name the file and the key."""

import re
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TypeVar

from ...fmu_src.errors import InputError, suggest

T = TypeVar("T")
Locate = Callable[[Path], Path]  # where a file that a scenario names really is
KINDS = {
    str: "text in quotes",
    list: "a list in [ ]",
    dict: "a table",
    int: "a whole number",
    float: "a number",
}


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    text = text.replace("\u00a0", " ")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: brackets are nested too deeply; a scenario needs no more than two levels") from None
    except tomllib.TOMLDecodeError as error:
        problem, _, where = str(error).partition(" (at ")
        lines = text.splitlines()
        number = min(int(found[0]), len(lines)) if (found := re.search(r"\d+", where)) else len(lines)
        line = lines[number - 1].strip()[:200]
        mended = _with_decimal_points(text)
        if mended is not None:
            return mended
        if "overwrite" in problem or "twice" in problem:
            remedy = "it is given twice, and a value or an input can have only one source; remove one"
        else:
            remedy = f'{problem}; write `key = 1.5`, with text or a unit in straight quotes: `volume = "300 L"`'
        raise InputError(f"{path}:{number}: {line}: {remedy}") from None


def _with_decimal_points(text: str) -> dict[str, Any] | None:
    """`area = 5,5` can mean only one thing, so it is taken as the text "5,5", which values accept."""
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(re.sub(r"(?m)^(\s*[\w.]+\s*=\s*)([-+]?\d+,\d+)(?=\s*(#|$))", r'\1"\2"', text))
    return None


def match_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that is meant: the same, or else the only one that differs in letter case alone."""
    names = list(known)
    if name in names:
        return name
    alike = [candidate for candidate in names if candidate.lower() == name.strip().lower()]
    return alike[0] if len(alike) == 1 else None


def flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


@dataclass
class Section:
    """The values of one table by their dotted keys, and where each came from."""

    origin: str  # the file
    name: str  # what stands before a key in messages
    values: dict[str, Any] = field(default_factory=dict)
    overrides: dict[str, str] = field(default_factory=dict)  # keys that a flag or an argument gave, and which
    locate: Locate = Path

    @classmethod
    def of(cls, origin: str, name: str, table: Any, locate: Locate = Path) -> "Section":
        section = cls(origin, name, locate=locate)
        if not isinstance(table, dict):
            raise InputError(f"{origin}: {name} must be a table, begun by a heading in [ ]")
        for key, value in flatten(table):
            if key in section.values:
                section.refuse(key, "it is given twice; remove one")
            section.values[key] = value
        return section

    def override(self, key: str, value: Any, source: str) -> None:
        self.values[key] = value
        self.overrides[key] = source

    def refuse(self, key: str, problem: str) -> NoReturn:
        value = self.values.get(key)
        text = f"{type(value).__name__}.{value.name}" if isinstance(value, Enum) else str(value)
        long = isinstance(value, list | None) or "\n" in text  # as that of a Series or a DataFrame is
        shown = f' = "{value}"' if isinstance(value, str) else "" if long else f" = {text}"
        raise InputError(
            f"{self.overrides.get(key, self.origin)}: {self.name}{'.' * bool(self.name)}{key}{shown}: {problem}"
        )

    def keep_to(self, known: Iterable[str]) -> None:
        """Spell every key as it is known, or refuse it with the nearest match. An override wins."""
        names = list(known)
        values, overrides = {}, {}
        for key in sorted(self.values, key=lambda key: key in self.overrides):
            name = match_name(key, names) or self.refuse(key, f"unknown name; {suggest(key, names)}")
            if name in values and key not in self.overrides:
                self.refuse(key, f"{name} is given twice; remove one")
            values[name] = self.values[key]
            if key in self.overrides:
                overrides[name] = self.overrides[key]
        self.values, self.overrides = values, overrides

    def check_version(self, newest: int) -> None:
        for key, value in self.values.items():
            if key.lower() == "version" and str(value) != str(newest):
                self.refuse(key, f"this release reads format version {newest}; upgrade solarfmu")

    def given(self, key: str) -> "Given | None":
        return Given(self, key) if key in self.values else None

    def get(self, key: str, kind: type[T]) -> T | None:
        value = self.values.get(key)
        if value is not None and not isinstance(value, kind):
            self.refuse(key, f"must be {KINDS[kind]}")
        return value

    def numbers(self, key: str) -> list[float]:
        items = self.get(key, list) or self.refuse(key, "must be a list of numbers in [ ]")
        for position, item in enumerate(items, 1):
            if isinstance(item, bool) or not isinstance(item, int | float) or not abs(item) < 1e300:
                self.refuse(key, f"item {position} is {item!r}: must be a finite number")
        return [float(item) for item in items]

    def path(self, key: str, text: str) -> Path:
        """A file's path is relative to the scenario, unless a flag gave it."""
        path = Path(text.strip()).expanduser()
        return self.locate(path if key in self.overrides else Path(self.origin).parent / path)


class Given(NamedTuple):
    """Where the scenario gives a value."""

    section: Section
    key: str

    @property
    def overrides(self) -> bool:
        return self.key in self.section.overrides

    def __str__(self) -> str:
        return f"{self.section.name}.{self.key}"
