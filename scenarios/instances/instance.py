"""One running FMU and its connections, with as little work in a step as can be."""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from operator import itemgetter
from pathlib import Path
from typing import Any

from ...components.declaring.variable import Causality, Variable
from ..exchange.foreign import read_description
from ..exchange.foreign_variables import RANGES
from ..reading.units import Conversion
from .fmi2 import Fmu2
from .fmi3 import Fmu3
from .fmu import Fmu, Function, StepFailed

TRUE = ctypes.c_int(1)

_description = lru_cache(maxsize=16)(read_description)  # a sweep loads the same few FMUs again and again


def load(name: str, folder: Path) -> Fmu:
    """A new instance of the FMU that is unpacked in `folder`."""
    description = _description((folder / "modelDescription.xml").read_bytes())
    return (Fmu2 if description.fmiVersion.startswith("2.") else Fmu3)(name, folder, description)


class Instance:
    """A co-simulation FMU. It reads its inputs from `values`, the list of all signals, and puts its wired outputs
    there.
    """

    tolerance: float | None = None  # that the FMU is told to work to

    def __init__(self, fmu: Fmu, variables: Mapping[str, Variable], values: list[float]) -> None:
        self.fmu, self.variables, self.values = fmu, variables, values
        self.name, self.handle, self.fail = fmu.name, fmu.handle, fmu.fail
        self.state = ctypes.c_void_p()
        self.state_pointer = ctypes.byref(self.state)
        self.reuses_state = fmu.ours and not fmu.python  # many FMUs leak a state that they are given to reuse
        self.saved = self.moved = False  # whether it has a saved state, and has stepped since
        self.warnings: list[str] = []  # the master's own about this FMU
        self.writers: list[tuple[Any, ...]] = []
        self.readers: list[tuple[Any, ...]] = []
        self.get_state = fmu.function(f"Get{fmu.state_name}")
        self.free_state = fmu.function(f"Free{fmu.state_name}")
        self.do_step, self.set_state = self._stepping()

    def _stepping(self) -> tuple[Function, Function]:
        """The functions that take a step, and that roll it back."""
        return self.fmu.stepper(), self.fmu.function(f"Set{self.fmu.state_name}")

    def accessor(self, verb: str, group: str, names: Sequence[str]) -> Function:
        """The function that gets or sets these variables, which are of one group."""
        return self.fmu.accessor(verb, group)

    def exit_initialization(self) -> None:
        self.fmu.call(self.fmu.api.exitInitializationMode)

    def close(self) -> None:
        if self.state and not self.fmu.dead:
            self.free_state(self.handle, self.state_pointer)
        self.fmu.close()

    def outputs(self) -> list[str]:
        return [name for name, v in self.variables.items() if v.causality is Causality.OUTPUT and v.kind is not str]

    def by_group(self, names: Sequence[str]) -> list[tuple[str, list[str], Any]]:
        """Each FMI type among `names`, with its names and their value references."""
        fmu = self.fmu
        groups = {group: [name for name in names if fmu.group(name) == group] for group in fmu.types}
        return [
            (group, chosen, (ctypes.c_uint * len(chosen))(*(fmu.declared[name].valueReference for name in chosen)))
            for group, chosen in groups.items()
            if chosen
        ]

    def connect(self, inputs: Mapping[str, tuple[int, Conversion]], outputs: Mapping[str, int]) -> None:
        """Give the places in `values` of the inputs, and of the outputs that others read, which lie in a row."""

        def transfer(verb: str, group: str, names: list[str], references: Any) -> tuple[Any, ...]:
            buffer = (self.fmu.types[group] * len(names))()
            return self.accessor(verb, group, names), references, ctypes.c_size_t(len(names)), buffer

        self.writers = [
            (*transfer("Set", group, names, references), self._picker(group, {name: inputs[name] for name in names}))
            for group, names, references in self.by_group(list(inputs))
        ]
        self.readers = [
            (*transfer("Get", group, names, references), slice(outputs[names[0]], outputs[names[-1]] + 1))
            for group, names, references in self.by_group(list(outputs))
        ]

    def _picker(self, group: str, inputs: Mapping[str, tuple[int, Conversion]]) -> Callable[[list[float]], Any]:
        """A function that takes these inputs from `values`, in their own units and type."""
        sources, slots = list(inputs.values()), [slot for slot, _ in inputs.values()]
        real = self.variables[next(iter(inputs))].kind is float
        if real and group not in RANGES and all(convert == Conversion() for _, convert in sources):
            return itemgetter(*slots) if len(slots) > 1 else itemgetter(slice(slots[0], slots[0] + 1))
        kind: Callable[[float], float] = float if real else round

        def converted(values: list[float]) -> list[float]:
            return [kind(values[slot] * factor + offset) for slot, (factor, offset) in sources]

        if group not in RANGES:
            return converted
        low, high = RANGES[group]

        def checked(values: list[float]) -> list[float]:
            """ctypes would wrap an integer round that does not fit, and make such a float infinite."""
            numbers = converted(values)
            for name, number in zip(inputs, numbers, strict=True):
                if not low <= number <= high:
                    raise StepFailed(self.name, f"{name} = {number}: must be from {low} to {high}, as it is {group}")
            return numbers

        return checked

    def step(self, time: ctypes.c_double | None, dt: ctypes.c_double | None, write: bool = True) -> None:
        """Set the inputs, step, and read the outputs. After `save`, each step is another try at the same one.

        During initialization there is no time, and so no step.
        """
        handle, values = self.handle, self.values
        if self.moved and (status := self.set_state(handle, self.state)) > 1:
            self.fail(status)
        self.moved = self.saved
        for function, references, count, buffer, pick in self.writers if write else ():
            buffer[:] = pick(values)
            if (status := function(handle, references, count, buffer)) > 1:
                self.fail(status)
        if time is not None and (status := self.do_step(handle, time, dt, TRUE)) > 1:
            self.fail(status)
        for function, references, count, buffer, place in self.readers:
            if (status := function(handle, references, count, buffer)) > 1:
                self.fail(status)
            values[place] = buffer[:]

    def save(self) -> None:
        if self.state and not self.reuses_state:
            self.free_state(self.handle, self.state_pointer)
            self.state.value = None
        if (status := self.get_state(self.handle, self.state_pointer)) > 1:
            self.fail(status)
        self.saved, self.moved = True, False
