"""The calls that are peculiar to FMI 3.0."""

import ctypes
import os
from collections.abc import Mapping
from math import inf
from pathlib import Path
from typing import Any, ClassVar

from fmpy import fmi3

from .fmu import DISCARD, END_TOLERANCE, OK, Fmu, Function, StepFailed, Update, hear

NUMBERS = ["Float64", "Float32", *(f"{sign}Int{bits}" for bits in (8, 16, 32, 64) for sign in ("", "U")), "Boolean"]


@fmi3.fmi3LogMessageCallback  # type: ignore[untyped-decorator]
def _hear(environment: int, status: int, category: bytes, message: bytes) -> None:
    hear(environment, status, message)


class Fmu3(Fmu):
    """In co-simulation it has neither event mode nor early return, so it handles its events within its steps."""

    prefix = "fmi3"
    types: ClassVar = {name: getattr(fmi3, f"fmi3{name}") for name in NUMBERS}
    enumeration = "Int64"
    state_name = "FMUState"
    derivatives_name = "GetContinuousStateDerivatives"

    def _fmpy_class(self) -> Any:
        return fmi3.FMU3Model if self.model_exchange else fmi3.FMU3Slave

    def _instantiate(self, resources: Path) -> int | None:
        """Logging is on, since in this version an FMU logs not even its errors otherwise."""
        path = os.fsencode(f"{resources}{os.sep}") if resources.is_dir() else None
        common = (self.name.encode(), self.description.guid.encode(), path, False, True)
        address: int | None
        if self.model_exchange:
            address = self.api.fmi3InstantiateModelExchange(*common, id(self), _hear)
        else:
            no_updates = fmi3.fmi3IntermediateUpdateCallback()
            address = self.api.fmi3InstantiateCoSimulation(*common, False, False, None, 0, id(self), _hear, no_updates)
        return address

    def enter_initialization(
        self, start_time: float, stop_time: float, tolerance: float | None, parameters: Mapping[str, Any]
    ) -> None:
        self.start_time, self.stop_time = start_time, stop_time
        structural = {k: v for k, v in parameters.items() if self.declared[k].causality == "structuralParameter"}
        if structural:
            self._configure(structural)
        self.set({name: value for name, value in parameters.items() if name not in structural})
        self.call(self.api.enterInitializationMode, tolerance=tolerance, startTime=start_time, stopTime=stop_time)

    def _configure(self, values: Mapping[str, Any]) -> None:
        """Structural parameters may change the numbers of states and event indicators."""
        self.check(self.function("EnterConfigurationMode")(self.handle))
        self.set(values)
        self.check(self.function("ExitConfigurationMode")(self.handle))
        if self.model_exchange:
            self.state_count, self.indicator_count = self._count("ContinuousStates"), self._count("EventIndicators")

    def _count(self, what: str) -> int:
        count = ctypes.c_size_t()
        self.check(self.function(f"GetNumberOf{what}")(self.handle, ctypes.byref(count)))
        return count.value

    def accessor(self, verb: str, group: str) -> Function:
        function = self.function(verb + group)
        return lambda handle, references, count, values: function(handle, references, count, values, count)

    def stepper(self) -> Function:
        function, true = self.function("DoStep"), ctypes.c_bool(True)
        event, ends, early, reached = ctypes.c_bool(), ctypes.c_bool(), ctypes.c_bool(), ctypes.c_double()
        answers = [ctypes.byref(answer) for answer in (event, ends, early, reached)]

        def do_step(handle: ctypes.c_void_p, time: ctypes.c_double, dt: ctypes.c_double, _: object) -> int:
            ends.value, early.value, reached.value = False, False, time.value
            status = function(handle, time, dt, true, *answers)
            if status > DISCARD:
                return status
            if ends:
                self.asked_to_end(reached.value)
            elif status == DISCARD:
                self.discarded_step()
            elif early and reached.value < time.value + dt.value - END_TOLERANCE:
                raise StepFailed(
                    self.name, f"it returned early, at its time {reached.value:.10g} s, which was not allowed"
                )
            return OK

        return do_step

    def update_discrete_states(self) -> Update:
        again, ends, _, _, planned, time = self.call(self.api.updateDiscreteStates)
        return Update(again, ends, time if planned else inf)
