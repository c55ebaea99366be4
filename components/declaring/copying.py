"""Copies of a component's whole state."""

from dataclasses import is_dataclass
from typing import Any, TypeVar

from .declaration import per_class

T = TypeVar("T")


@per_class
def _mutable(cls: type) -> tuple[list[str], list[str], list[str]]:
    """The fields that are lists of values, lists of dataclasses, and dataclasses."""
    example = vars(cls())
    lists = {name: is_dataclass(value[0]) for name, value in example.items() if isinstance(value, list)}
    parts = [name for name, value in example.items() if is_dataclass(value)]
    return [name for name in lists if not lists[name]], [name for name in lists if lists[name]], parts


def clone(value: Any) -> Any:
    """A deep copy of a component, some ten times as quick as the general one."""
    cls: type = type(value)
    lists, lists_of_parts, parts = _mutable(cls)
    state = value.__dict__.copy()
    for name in lists:
        state[name] = state[name].copy()
    for name in lists_of_parts:
        state[name] = [clone(item) for item in state[name]]
    for name in parts:
        state[name] = clone(state[name])
    copy: Any = object.__new__(cls)
    copy.__dict__ = state
    return copy


def copy_state(source: T, target: T) -> None:
    """Give one dataclass all the fields of another of its class. In C this is an assignment of the struct."""
    target.__dict__ = clone(source).__dict__
