"""The serialized FMU state. Standard library only: Python FMUs carry this file.

Both back ends write the same lines of text, so a state passes between them and between platforms:

    solarfmu-state 2 COMPONENT
    $NAME=16 hex digits         what the runtime remembers
    NAME=16 hex digits          every float of the component
    NAME:int=16 hex digits      every integer, choice and truth value
    crc32=16 hex digits         of all that stands before this line

The digits are a double's bits, or an integer in two's complement. Version 1 has no `:int`, and of the runtime only
$phase and $warned, which is no longer used.

Lines are read by name, in any order. A field that the state lacks takes the start value that its class declares, and
not one that the FMU was built with, so a new field's start value must mean "as before". A line that names no field
of its type is left out, with a warning unless the class lists it in `retired_fields`.
A retired name must never come back with another meaning.
"""

import re
import struct
import zlib
from collections.abc import Iterator, Mapping
from enum import IntEnum
from math import nan
from typing import Any, NamedTuple

from ..components.declaring.declaration import Component, variables
from ..components.declaring.variable import Causality
from .fields import leaves, rebuild

FORMAT_VERSION = 2
WHOLE = re.compile(rb"(solarfmu-state (\d) (\w+)\n((?:[^\n]+=[0-9a-f]{16}\n)*))crc32=([0-9a-f]{16})\n")


class Phase(IntEnum):
    """The states of an FMI 2.0 slave. The C runtime uses the same numbers."""

    INSTANTIATED = 1
    INITIALIZING = 2
    RUNNING = 4
    TERMINATED = 8
    FAILED = 16


class State(NamedTuple):
    component: Component
    phase: Phase
    steps: int
    time_reached: float  # NaN if a restored state did not say
    last: Mapping[str, float]  # for each input, the value within its limits that one outside them replaced
    suspect: bool = True  # an input may be outside its limits
    remark: str = ""  # a warning from reading the state


def no_last_values(component: type[Component]) -> dict[str, float]:
    return {name: 0.0 for name, v in variables(component).items() if v.causality is Causality.INPUT}


def _entries(state: State, version: int = FORMAT_VERSION) -> Iterator[tuple[str, type, Any]]:
    yield from [("$phase", int, state.phase), ("$steps", int, state.steps)]
    yield "$time_reached", float, state.time_reached
    yield from ((f"$last.{name}", float, value) for name, value in state.last.items())
    for name, kind, value in leaves(state.component):
        yield name + ":int" * (version > 1 and kind is not float), kind, value


def _layout(kind: type) -> str:
    return ">d" if kind is float else ">q"


def serialize(state: State) -> bytes:
    text = f"solarfmu-state {FORMAT_VERSION} {type(state.component).__name__}\n"
    text += "".join(f"{name}={struct.pack(_layout(kind), value).hex()}\n" for name, kind, value in _entries(state))
    body = text.encode()
    return body + b"crc32=%016x\n" % zlib.crc32(body)


def deserialize(data: bytes, component: type[Component]) -> State:
    """Raises ValueError unless `data` is a whole state of this component, in a version that this code knows."""
    match = WHOLE.fullmatch(data)
    if not match or int(match[5], 16) != zlib.crc32(match[1]):
        raise ValueError("it is damaged")
    if not 1 <= (version := int(match[2])) <= FORMAT_VERSION or match[3].decode() != component.__name__:
        raise ValueError("it is of another version or component")
    lines = {line[:-17]: bytes.fromhex(line[-16:]) for line in match[4].decode().split("\n")[:-1]}
    if "$phase" not in lines:
        raise ValueError("it has no phase")

    def read(name: str, kind: type, start: Any) -> Any:
        number = struct.unpack(_layout(kind), lines.pop(name))[0] if name in lines else start
        return bool(number) if kind is bool else number

    if version == 1:
        lines.pop("$warned", None)
    blank = State(component(), Phase.INSTANTIATED, 0, nan, no_last_values(component))
    numbers = iter([read(*entry) for entry in _entries(blank, version)])
    phase, steps, time_reached = (next(numbers) for _ in range(3))
    last = {name: next(numbers) for name in blank.last}
    remark = ""
    if lost := [name for name in lines if re.split(r"[.\[:]", name)[0] not in component.retired_fields]:
        lacking = f"this FMU has no place for {len(lost)} of the saved state's values"
        remark = f"{lacking}, and leaves them out; the first is {lost[0]}"
    return State(rebuild(blank.component, numbers), Phase(phase), steps, time_reached, last, remark=remark)
