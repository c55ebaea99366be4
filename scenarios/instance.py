"""One running FMU, reached through fmpy with as little work in a step as can be."""

import ctypes
import io
import logging
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import chdir
from functools import lru_cache
from math import inf, nan
from operator import itemgetter
from pathlib import Path
from typing import Any

import fmpy
from fmpy import fmi2
from fmpy.fmi1 import FMICallException, printLogMessage

from ..components.variable import Causality, Variable
from ..fmu_src.archive import pack
from ..fmu_src.errors import InputError
from .foreign import is_ours
from .units import Conversion

ARRAYS: dict[str, Any] = {"Real": ctypes.c_double, "Integer": ctypes.c_int, "Boolean": ctypes.c_int}

# A Python FMU repeats its messages on this logger. The master has them from the FMI logger already.
logging.getLogger("solarfmu.fmu").addHandler(logging.NullHandler())

TRUE = ctypes.c_int(1)
MAX_WARNINGS = 100  # that are kept of one instance; as many errors fit after them
_LISTENERS: dict[int, list[tuple[int, str]]] = {}


@fmi2.fmi2CallbackLoggerTYPE  # type: ignore[untyped-decorator]
def _hear(environment: int, name: bytes, status: int, category: bytes, message: bytes) -> None:
    """There is one of these for all instances, since fmpy's printf proxy has room for one in a process."""
    if environment not in _LISTENERS:
        printLogMessage(environment, name, status, category, message)
    elif status > fmi2.fmi2OK:
        messages = _LISTENERS[environment]
        if len(messages) < (MAX_WARNINGS if status == fmi2.fmi2Warning else 2 * MAX_WARNINGS):
            messages.append((status, (message or b"").decode(errors="replace")))


@lru_cache(maxsize=16)
def _description(xml: bytes) -> Any:
    """A sweep loads the same few FMUs again and again."""
    return fmpy.read_model_description(io.BytesIO(pack({"modelDescription.xml": xml})), validate=False)


class StepFailed(Exception):
    """The component's name, and what went wrong."""


def group_of(variable: Variable) -> str:
    return {float: "Real", bool: "Boolean", str: "String"}.get(variable.kind, "Integer")


class Instance:
    """It reads its inputs from `values`, the list of all signals, and puts its wired outputs there."""

    def __init__(self, name: str, folder: Path, variables: Mapping[str, Variable], values: list[float]) -> None:
        self.name, self.variables, self.values = name, variables, values
        description = _description((folder / "modelDescription.xml").read_bytes())
        self.references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.ours = is_ours(description)
        try:
            with chdir(Path.cwd()):  # fmpy stays in the library's folder if loading fails
                self.slave = fmi2.FMU2Slave(
                    guid=description.guid,
                    unzipDirectory=str(folder),
                    modelIdentifier=description.coSimulation.modelIdentifier,
                    instanceName=name,
                )
        except Exception as error:  # fmpy raises plain exceptions
            raise InputError(f"{name}: its FMU does not load here ({error})") from None
        self.messages: list[tuple[int, str]] = []
        self.python = (folder / "resources" / "slavemodule.txt").exists()
        # Our steps are so short that letting go of Python's lock for each would be felt. A foreign one may be long.
        dll = self.slave.dll
        self.library = ctypes.PyDLL(dll._name, handle=dll._handle) if self.ours and not self.python else dll
        self.state = fmi2.fmi2FMUstate()
        self.state_pointer = ctypes.byref(self.state)
        self.saved = self.moved = False  # whether it has a saved state, and has stepped since
        self.stop_time = inf
        self.dead = False  # after fmi2Fatal no call is allowed
        self.handle = self._instantiate(description.guid, folder / "resources")
        self.writers: list[tuple[Any, ...]] = []
        self.readers: list[tuple[Any, ...]] = []

    def _instantiate(self, guid: str, resources: Path) -> ctypes.c_void_p:
        _LISTENERS[id(self)] = self.messages
        self.callbacks = fmi2.fmi2CallbackFunctions()
        self.callbacks.logger = _hear
        self.callbacks.allocateMemory = fmi2.defaultCallbacks.allocateMemory
        self.callbacks.freeMemory = fmi2.defaultCallbacks.freeMemory
        self.callbacks.componentEnvironment = id(self)
        if not self.ours:
            from fmpy.logging import addLoggerProxy

            addLoggerProxy(ctypes.byref(self.callbacks))
        # pythonfmu decodes no percent-escape but the space, and logs nothing unless logging is on.
        location = "file://" + "/" * (os.name == "nt") + resources.as_posix() if self.python else resources.as_uri()
        self.slave.component = self.slave.fmi2Instantiate(
            self.name.encode(),
            fmi2.fmi2CoSimulation,
            guid.encode(),
            location.encode(),
            ctypes.byref(self.callbacks),
            False,
            self.python,
        )
        if not self.slave.component:
            self.close()
            raise InputError(f"{self.name}: its FMU cannot be instantiated: {self.last_words()}")
        return ctypes.c_void_p(self.slave.component)

    def close(self) -> None:
        if self.slave.component and not self.dead:
            if self.state:
                self.slave.dll.fmi2FreeFMUstate(self.handle, self.state_pointer)
            self.slave.fmi2FreeInstance(self.slave.component)
        self.slave.freeLibrary()
        del _LISTENERS[id(self)]

    def last_words(self) -> str:
        errors = [text for status, text in self.messages if status > fmi2.fmi2Warning]
        texts = errors[:1] or [text for _, text in self.messages[-1:]]
        return (
            (texts[0].replace("%%", "%").replace("##", "#") if self.ours else texts[0])
            if texts
            else "it gave no reason"
        )

    def fail(self, status: int) -> None:
        """Raise StepFailed, unless the FMU has only asked to end when the run does."""
        self.dead = status == fmi2.fmi2Fatal
        if status != fmi2.fmi2Discard or self.ours:
            raise StepFailed(self.name, self.last_words())
        ended, time, dll = ctypes.c_int(0), ctypes.c_double(nan), self.slave.dll
        asked = dll.fmi2GetBooleanStatus(self.handle, fmi2.fmi2Terminated, ctypes.byref(ended)) <= fmi2.fmi2Warning
        if not (asked and ended):
            raise StepFailed(self.name, f"it discarded the step, so try a shorter one: {self.last_words()}")
        known = dll.fmi2GetRealStatus(self.handle, fmi2.fmi2LastSuccessfulTime, ctypes.byref(time)) <= fmi2.fmi2Warning
        if not (known and time.value >= self.stop_time - 1e-6):
            when = f" at its time {time.value:.10g} s" if known else ""
            raise StepFailed(
                self.name, f"it asked to end the simulation{when}" + f": {self.last_words()}" * bool(self.messages)
            )

    def set_up(self, start_time: float, stop_time: float) -> None:
        self.stop_time = stop_time
        self.call(self.slave.setupExperiment, startTime=start_time, stopTime=stop_time)

    def call(self, method: Callable[..., Any], *arguments: Any, **keywords: Any) -> None:
        """Call one of fmpy's methods. A Python FMU cannot return a failure from these, but it logs it."""
        try:
            method(*arguments, **keywords)
        except FMICallException as error:
            self.fail(error.status)
        if self.ours and any(status > fmi2.fmi2Warning for status, _ in self.messages):
            self.fail(fmi2.fmi2Error)

    def set(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            self.call(getattr(self.slave, "set" + group_of(self.variables[name])), [self.references[name]], [value])

    def by_group(self, names: Sequence[str]) -> list[tuple[str, list[str], Any]]:
        """Each FMI type among `names`, with its names and their value references."""
        groups = {group: [name for name in names if group_of(self.variables[name]) == group] for group in ARRAYS}
        return [
            (group, chosen, (ctypes.c_uint * len(chosen))(*(self.references[name] for name in chosen)))
            for group, chosen in groups.items()
            if chosen
        ]

    def function(self, name: str) -> Any:
        """An FMI function without ctypes' conversion of each argument, which costs more than most steps."""
        return self.library[name]

    def connect(self, inputs: Mapping[str, tuple[int, Conversion]], outputs: Mapping[str, int]) -> None:
        """Give the places in `values` of the inputs, and of the outputs that others read, which lie in a row."""
        self.writers, self.readers = [], []
        for group, names, references in self.by_group(list(inputs)):
            slots = [inputs[name][0] for name in names]
            conversions = [inputs[name][1] for name in names]
            pick: Callable[[list[float]], Any]
            if group != "Real" or any(convert != Conversion() for convert in conversions):
                pick = _converting(slots, conversions, float if group == "Real" else round)
            else:
                pick = itemgetter(*slots) if len(slots) > 1 else itemgetter(slice(slots[0], slots[0] + 1))
            buffer = (ARRAYS[group] * len(names))()
            self.writers.append(
                (self.function(f"fmi2Set{group}"), references, ctypes.c_size_t(len(names)), buffer, pick)
            )
        for group, names, references in self.by_group(list(outputs)):
            place = slice(outputs[names[0]], outputs[names[-1]] + 1)
            buffer = (ARRAYS[group] * len(names))()
            self.readers.append(
                (self.function(f"fmi2Get{group}"), references, ctypes.c_size_t(len(names)), buffer, place)
            )
        self.do_step = self.function("fmi2DoStep")
        self.set_state = self.function("fmi2SetFMUstate")
        self.get_state = self.function("fmi2GetFMUstate")
        self.free_state = self.function("fmi2FreeFMUstate")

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
        if self.state and (self.python or not self.ours):  # many FMUs leak a state that they are given to reuse
            self.free_state(self.handle, self.state_pointer)
            self.state.value = None
        if (status := self.get_state(self.handle, self.state_pointer)) > 1:
            self.fail(status)
        self.saved, self.moved = True, False

    def outputs(self) -> list[str]:
        return [name for name, v in self.variables.items() if v.causality is Causality.OUTPUT and v.kind is not str]


def _converting(slots: list[int], conversions: list[Conversion], kind: Any) -> Callable[[Any], Any]:
    pairs = list(zip(slots, conversions, strict=True))
    return lambda values: [kind(values[slot] * factor + offset) for slot, (factor, offset) in pairs]
