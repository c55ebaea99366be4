"""The equations of a Model Exchange FMU between its events, as a solver needs them."""

import ctypes
from collections.abc import Sequence
from functools import partial
from math import isfinite
from typing import Any

import numpy as np

from .fmu import DISCARD, OK, WARNING, Fmu, Function, StepFailed


class Equations:
    """The solver's states are the FMU's, followed by an integral for each output whose mean is wanted.

    So the solver controls the error of the means too, and a heat flow's mean matches what a state gained by it. Each
    integral is of the output's change since the step began, divided by the step, so a constant's mean is exact.
    """

    def __init__(self, fmu: Fmu, outputs: Sequence[tuple[str, list[str], Any]]) -> None:
        """`outputs` gives each FMI type with its names and their value references."""
        self.fmu, self.handle = fmu, fmu.handle
        self.names = [name for _, names, _ in outputs for name in names]
        self.count = fmu.state_count
        self.size = max(1, self.count + len(self.names))  # a solver needs a state, even to find events only
        self.integrals = slice(self.count, self.count + len(self.names))
        self.origin = self.limit = 0.0  # the FMU's time at the solver's 0, and the latest that it may be given
        self.span = 1.0  # s: the master's step
        self.first = np.zeros(len(self.names))  # the outputs when that step began
        self.trouble = ""  # why the FMU could not be evaluated at a point that was tried
        self.set_time = fmu.function("SetTime")
        self.set_states = _Vector(fmu, "SetContinuousStates", self.count)
        self.get_states = _Vector(fmu, "GetContinuousStates", self.count)
        self.get_nominals = _Vector(fmu, "GetNominalsOfContinuousStates", self.count)
        self.derivatives = _Vector(fmu, fmu.derivatives_name, self.count)
        self.event_indicators = _Vector(fmu, "GetEventIndicators", fmu.indicator_count)
        self.result = np.zeros(self.size)
        self.changes = self.result[self.integrals]
        self.outputs = np.zeros(len(self.names))
        self.readers: list[tuple[Function, tuple[Any, ...], np.ndarray, np.ndarray]] = []
        for group, names, references in outputs:
            buffer, first = (fmu.types[group] * len(names))(), self.names.index(names[0])
            arguments = (self.handle, references, ctypes.c_size_t(len(names)), buffer)
            place = self.outputs[first : first + len(names)]
            self.readers.append((fmu.accessor("Get", group), arguments, np.ctypeslib.as_array(buffer), place))

    def states(self) -> np.ndarray:
        """The FMU's own states, which an event may have changed."""
        self.fmu.check(self.get_states.call())
        return self.get_states.values

    def nominals(self, of_outputs: np.ndarray) -> np.ndarray:
        """The size against which the error of each of the solver's states is judged."""
        self.fmu.check(self.get_nominals.call())
        sizes = np.ones(self.size)
        sizes[: self.count] = np.abs(self.get_nominals.values)
        sizes[self.integrals] = np.maximum(of_outputs, np.abs(self.first))
        return np.where(sizes > 0.0, sizes, 1.0)

    def means(self, states: np.ndarray) -> dict[str, float]:
        """The outputs' means by name, from the solver's states at the end of the master's step."""
        return dict(zip(self.names, (self.first + states[self.integrals]).tolist(), strict=True))

    def begin(self, span: float) -> None:
        """Begin a step of the master, from the outputs as they are now."""
        if reason := self._not_finite() if self._read_outputs() else self.trouble:
            raise StepFailed(self.fmu.name, reason)
        self.span, self.first[:] = span, self.outputs

    def move_to(self, time: float, states: np.ndarray) -> bool:
        """Give the FMU its own time and the solver's states. False means that it discards them."""
        self.set_states.values[:] = states[: self.count]
        return self._accepts(self.set_time(self.handle, ctypes.c_double(time))) and self._accepts(
            self.set_states.call()
        )

    def rates(self, time: float, states: np.ndarray) -> np.ndarray | None:
        moved = self.move_to(min(self.origin + time, self.limit), states)
        if not (moved and self._accepts(self.derivatives.call()) and self._read_outputs()):
            return None
        self.result[: self.count] = self.derivatives.values
        self.changes[:] = (self.outputs - self.first) / self.span
        if not isfinite(sum(self.result.tolist())):
            self.trouble = self._not_finite() or "a state's derivative is not a finite number"
            return None
        return self.result

    def indicators(self, time: float, states: np.ndarray) -> np.ndarray | None:
        moved = self.move_to(min(self.origin + time, self.limit), states)
        return self.event_indicators.values if moved and self._accepts(self.event_indicators.call()) else None

    def _not_finite(self) -> str:
        bad = np.flatnonzero(~np.isfinite(self.outputs))
        return f"its output {self.names[bad[0]]} is not a finite number" if bad.size else ""

    def _read_outputs(self) -> bool:
        for function, arguments, values, place in self.readers:
            if not self._accepts(function(*arguments)):
                return False
            place[:] = values
        return True

    def _accepts(self, status: int) -> bool:
        """A discarded point is no failure, since the solver tries another. So its message is kept apart."""
        if status > DISCARD:
            self.fmu.fail(status)
        if status == DISCARD:
            self.trouble = self.fmu.last_words()
            self.fmu.messages[:] = [message for message in self.fmu.messages if message[0] < DISCARD]
        return status <= WARNING


class _Vector:
    """An FMI function that gets or sets an array of real numbers, and that array. An empty one is never passed."""

    def __init__(self, fmu: Fmu, name: str, count: int) -> None:
        self.values = np.zeros(count)
        arguments = (fmu.handle, ctypes.c_void_p(self.values.ctypes.data), ctypes.c_size_t(count))
        self.call: Function = partial(fmu.function(name), *arguments) if count else lambda: OK
