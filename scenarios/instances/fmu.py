"""One FMU in memory: loading it, hearing its messages, and what else the versions of FMI have in common."""

import ctypes
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import chdir
from functools import cached_property
from math import inf
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, NoReturn

from fmpy.fmi1 import FMICallException

from ...fmu_src.errors import InputError
from ..exchange.foreign import interface_of, is_ours

OK, WARNING, DISCARD, ERROR, FATAL = range(5)  # what an FMI function returns
MAX_WARNINGS = 100  # that are kept of one instance; as many errors fit after them
END_TOLERANCE = 1e-6  # s: an FMU may ask to end this much before the run does
LISTENERS: dict[int, list[tuple[int, str]]] = {}  # the messages of each FMU, by the number that it logs with

Function = Callable[..., int]  # it takes ctypes values, the FMU's handle first, and returns a status

# A Python FMU repeats its messages on this logger. The master has them from the FMI logger already.
logging.getLogger("solarfmu.fmu").addHandler(logging.NullHandler())


class StepFailed(Exception):
    """The component's name, and what went wrong."""


class Update(NamedTuple):
    """What a Model Exchange FMU answers to one round of an event."""

    again: bool
    ends: bool
    next_event: float  # s, and infinite if it plans none


def hear(environment: int, status: int, message: bytes | None) -> None:
    messages = LISTENERS.get(environment)
    if messages is not None and status > OK and len(messages) < MAX_WARNINGS * (1 if status == WARNING else 2):
        messages.append((status, (message or b"").decode(errors="replace")))


class Fmu(ABC):
    """A subclass for each version gives its functions the arguments that they have in FMI 2.0."""

    prefix: ClassVar[str]
    types: ClassVar[Mapping[str, Any]]  # the C type of each group of numbers, by the name in its Get and Set functions
    enumeration: ClassVar[str]  # the group that enumerations belong to
    state_name: ClassVar[str]
    derivatives_name: ClassVar[str]

    def __init__(self, name: str, folder: Path, description: Any) -> None:
        self.name, self.description = name, description
        self.ours, self.model_exchange = is_ours(description), description.coSimulation is None
        self.python = (folder / "resources" / "slavemodule.txt").exists()
        self.state_count: int = description.numberOfContinuousStates
        self.indicator_count: int = description.numberOfEventIndicators
        try:
            with chdir(Path.cwd()):  # fmpy stays in the library's folder if loading fails
                self.api = self._fmpy_class()(
                    guid=description.guid,
                    unzipDirectory=str(folder),
                    modelIdentifier=interface_of(description).modelIdentifier,
                    instanceName=name,
                )
        except Exception as error:  # fmpy raises plain exceptions
            raise InputError(f"{name}: its FMU does not load here ({error})") from None
        # Our steps are so short that letting go of Python's lock for each would be felt. A foreign one may be long.
        dll = self.api.dll
        self.library = ctypes.PyDLL(dll._name, handle=dll._handle) if self.ours and not self.python else dll
        self.start_time, self.stop_time = 0.0, inf
        self.dead = False  # after a fatal error no call is allowed
        self.messages: list[tuple[int, str]] = []
        LISTENERS[id(self)] = self.messages
        self.api.component = self._instantiate(folder / "resources")
        if not self.api.component:
            self.close()
            raise InputError(f"{name}: its FMU cannot be instantiated: {self.last_words()}")
        self.handle = ctypes.c_void_p(self.api.component)

    @abstractmethod
    def _fmpy_class(self) -> Any: ...

    @abstractmethod
    def _instantiate(self, resources: Path) -> int | None:
        """The address of a new instance, which logs with `id(self)`."""

    @abstractmethod
    def enter_initialization(
        self, start_time: float, stop_time: float, tolerance: float | None, parameters: Mapping[str, Any]
    ) -> None:
        """Give it the run's span in s and its parameters by name, in the order that its version wants."""

    @abstractmethod
    def accessor(self, verb: str, group: str) -> Function:
        """Its Get or Set function, which takes the handle, the value references, their number and the values."""

    @abstractmethod
    def stepper(self) -> Function:
        """Its DoStep function, which takes the handle, the time, the step and a true value."""

    @abstractmethod
    def update_discrete_states(self) -> Update: ...

    def close(self) -> None:
        if self.api.component and not self.dead:
            getattr(self.api, f"{self.prefix}FreeInstance")(self.api.component)
        self.api.freeLibrary()
        del LISTENERS[id(self)]

    def function(self, name: str) -> Function:
        """An FMI function without ctypes' conversion of each argument, which costs more than most steps."""
        return self.library[self.prefix + name]

    def group(self, name: str) -> str:
        """The type in the names of the functions that get and set a variable."""
        return str(self.declared[name].type).replace("Enumeration", self.enumeration)

    @cached_property
    def declared(self) -> dict[str, Any]:
        """What fmpy read about each variable."""
        return {variable.name: variable for variable in self.description.modelVariables}

    def set(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            self.call(getattr(self.api, f"set{self.group(name)}"), [self.declared[name].valueReference], [value])

    def call(self, method: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """Call one of fmpy's methods. A Python FMU cannot return a failure from these, but it logs it."""
        result = None
        try:
            result = method(*arguments, **keywords)
        except FMICallException as error:
            self.fail(error.status)
        if self.ours and self.python and any(status > WARNING for status, _ in self.messages):
            self.fail(ERROR)
        return result

    def check(self, status: int) -> None:
        if status > WARNING:
            self.fail(status)

    def fail(self, status: int) -> None:
        """Raise StepFailed, unless the status only means that the FMU asks to end when the run does."""
        self.dead = status == FATAL
        raise StepFailed(self.name, self.last_words())

    def discarded_step(self) -> NoReturn:
        raise StepFailed(self.name, f"it discarded the step, so try a shorter one: {self.last_words()}")

    def asked_to_end(self, time: float | None) -> None:
        """Raise StepFailed, unless the run ends at this time too."""
        if time is None or not time >= self.stop_time - END_TOLERANCE:
            when = "" if time is None else f" at its time {time:.10g} s"
            why = f": {self.last_words()}" if self.messages else ""
            raise StepFailed(self.name, f"it asked to end the simulation{when}{why}")

    def last_words(self) -> str:
        """Its first error, or else its last message."""
        texts = [text for status, text in self.messages if status > DISCARD]
        texts += [text for status, text in self.messages if status == DISCARD]
        texts += [text for _, text in self.messages[-1:]]
        return self._unescaped(texts[0]) if texts else "it gave no reason"

    def _unescaped(self, text: str) -> str:
        return text.replace("##", "#") if self.ours else text
