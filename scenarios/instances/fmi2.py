"""The calls that are peculiar to FMI 2.0."""

import ctypes
import os
from collections.abc import Mapping
from math import inf, nan
from pathlib import Path
from typing import Any, ClassVar

from fmpy import fmi2
from fmpy.fmi1 import printLogMessage

from .fmu import DISCARD, LISTENERS, WARNING, Fmu, Function, Update, hear


@fmi2.fmi2CallbackLoggerTYPE  # type: ignore[untyped-decorator]
def _hear(environment: int, name: bytes, status: int, category: bytes, message: bytes) -> None:
    """There is one of these for all instances, since fmpy's printf proxy has room for one in a process."""
    if environment in LISTENERS:
        hear(environment, status, message)
    else:
        printLogMessage(environment, name, status, category, message)


class Fmu2(Fmu):
    prefix = "fmi2"
    types: ClassVar = {"Real": ctypes.c_double, "Integer": ctypes.c_int, "Boolean": ctypes.c_int}
    enumeration = "Integer"
    state_name = "FMUstate"
    derivatives_name = "GetDerivatives"

    def _fmpy_class(self) -> Any:
        return fmi2.FMU2Model if self.model_exchange else fmi2.FMU2Slave

    def _instantiate(self, resources: Path) -> int | None:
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
        address: int | None = self.api.fmi2Instantiate(
            self.name.encode(),
            fmi2.fmi2ModelExchange if self.model_exchange else fmi2.fmi2CoSimulation,
            self.description.guid.encode(),
            location.encode(),
            ctypes.byref(self.callbacks),
            False,
            self.python,
        )
        return address

    def enter_initialization(
        self, start_time: float, stop_time: float, tolerance: float | None, parameters: Mapping[str, Any]
    ) -> None:
        self.start_time, self.stop_time = start_time, stop_time
        self.call(self.api.setupExperiment, tolerance=tolerance, startTime=start_time, stopTime=stop_time)
        self.set(parameters)
        self.call(self.api.enterInitializationMode)

    def accessor(self, verb: str, group: str) -> Function:
        return self.function(verb + group)

    def stepper(self) -> Function:
        return self.function("DoStep")

    def update_discrete_states(self) -> Update:
        again, ends, _, _, planned, time = self.call(self.api.newDiscreteStates)
        return Update(again, ends, time if planned else inf)

    def fail(self, status: int) -> None:
        """A co-simulation FMU asks to end by discarding its step."""
        if status != DISCARD or self.ours or self.model_exchange:
            return super().fail(status)
        ended, time, dll = ctypes.c_int(0), ctypes.c_double(nan), self.api.dll
        if dll.fmi2GetBooleanStatus(self.handle, fmi2.fmi2Terminated, ctypes.byref(ended)) > WARNING or not ended:
            self.discarded_step()
        known = dll.fmi2GetRealStatus(self.handle, fmi2.fmi2LastSuccessfulTime, ctypes.byref(time)) <= WARNING
        return self.asked_to_end(time.value if known else None)

    def _unescaped(self, text: str) -> str:
        """Our messages do not go through printf."""
        return super()._unescaped(text.replace("%%", "%") if self.ours else text)
