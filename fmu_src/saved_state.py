"""The serialized FMU state. Standard library only: Python FMUs carry this file.

Both back ends write the same ASCII lines, so a state passes between them and between platforms:

    solarfmu-state 1 COMPONENT
    NAME=16 hex digits          the phase, the warnings already logged, then every field
    crc32=16 hex digits         of all that stands before this line

The digits are a double's bits, or an integer in two's complement.
"""

import struct
import zlib
from enum import IntEnum
from typing import Any, NamedTuple

from ..components.declaration import Component
from .fields import leaves, rebuild

FORMAT_VERSION = 1


class Phase(IntEnum):
    """The states of an FMI 2.0 slave. The C runtime uses the same numbers."""

    INSTANTIATED = 1
    INITIALIZING = 2
    RUNNING = 4
    TERMINATED = 8
    FAILED = 16


class State(NamedTuple):
    phase: Phase
    warned: int  # a bit for each warning code
    component: Component


def header(component: type[Component]) -> str:
    return f"solarfmu-state {FORMAT_VERSION} {component.__name__}\n"


def _entries(state: State) -> list[tuple[str, type, Any]]:
    return [("$phase", int, state.phase), ("$warned", int, state.warned), *leaves(state.component)]


def serialize(state: State) -> bytes:
    text = header(type(state.component))
    for name, kind, value in _entries(state):
        text += f"{name}={(struct.pack('>d', value) if kind is float else struct.pack('>q', value)).hex()}\n"
    body = text.encode()
    return body + b"crc32=%016x\n" % zlib.crc32(body)


def deserialize(data: bytes, component: type[Component]) -> State:
    """Raises ValueError unless `data` is exactly what `serialize` writes for this component."""
    template = State(Phase.INSTANTIATED, 0, component())
    lines = data.splitlines()[1:-1]
    numbers = []
    try:
        for line, (_, kind, _) in zip(lines, _entries(template), strict=True):
            [number] = struct.unpack(">d" if kind is float else ">q", bytes.fromhex(line[-16:].decode()))
            numbers.append(bool(number) if kind is bool else number)
    except struct.error as error:
        raise ValueError(error) from None
    state = State(Phase(numbers[0]), numbers[1], rebuild(template.component, iter(numbers[2:])))
    if serialize(state) != data:
        raise ValueError("the header, a name or the checksum differs")
    return state
