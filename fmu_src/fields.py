"""The fields of a component as a tree of typed values. Standard library only: Python FMUs carry this file."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any, get_args, get_type_hints

from ..components.declaring.declaration import per_class


@per_class
def members(cls: type) -> dict[str, Any]:
    """The fields of a dataclass or a NamedTuple, with their annotations."""
    hints = get_type_hints(cls)
    names = [field.name for field in fields(cls)] if is_dataclass(cls) else cls._fields  # type: ignore[attr-defined]
    return {name: hints[name] for name in names}


@per_class
def stored(cls: type) -> dict[str, Any]:
    """The members that a saved state holds."""
    skipped = [field.name for field in fields(cls) if "scratch" in field.metadata] if is_dataclass(cls) else []
    return {name: hint for name, hint in members(cls).items() if name not in skipped}


def is_record(value: object) -> bool:
    return is_dataclass(value) or hasattr(value, "_fields")


def leaves(value: Any, kind: Any = None, path: str = "") -> Iterator[tuple[str, type, Any]]:
    """The path, type and value of every number in a component's state, such as `glazing.gap[0]`."""
    if is_record(value):
        for name, hint in stored(type(value)).items():
            yield from leaves(getattr(value, name), hint, f"{path}.{name}" if path else name)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from leaves(item, get_args(kind)[0], f"{path}[{index}]")
    else:
        yield path, kind, value


def rebuild(template: Any, numbers: Iterator[Any]) -> Any:
    """A value shaped like `template`, filled with `numbers` in the order of `leaves`."""
    if is_record(template):
        return type(template)(**{name: rebuild(getattr(template, name), numbers) for name in stored(type(template))})
    if isinstance(template, list):
        return [rebuild(item, numbers) for item in template]
    return next(numbers)


def assign(component: object, name: str, value: object) -> None:
    """Set a variable, which may belong to a part: `tank.volume`."""
    *parts, last = name.split(".")
    for part in parts:
        component = getattr(component, part)
    setattr(component, last, value)
