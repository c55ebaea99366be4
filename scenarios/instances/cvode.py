"""The CVode that comes with FMPy, driven one of its own steps at a time.

FMPy's class for it cannot retry a point that an FMU discards, stop at a time event, or report each step. So this module
uses the functions beneath that class. Importing it loads SUNDIALS, which FMPy does not have for every platform.
"""

import ctypes
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from fmpy import sundials
from fmpy.sundials.libraries import sundials_core, sundials_cvode

ONE_STEP = 2  # CVode's task
AT_STOP_TIME, AT_ROOT = 1, 2  # what it returns
RETRY, GIVE_UP = 1, -1  # what a callback returns to it
MAX_RETRIES = 30  # of one step, each at a quarter of the length
BELOW_ZERO = 1e-100

Evaluation = Callable[[float, np.ndarray], np.ndarray | None]  # of the time and the states
Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


class SolverFailed(Exception):
    """CVode's own words."""


class Cvode:
    """Integrates by backward differences, from time 0 at each restart so that short steps keep their precision.

    `rates` gives the derivatives, or None at a point that it cannot evaluate. `indicators` gives the event indicators.
    """

    def __init__(self, size: int, rates: Evaluation, indicator_count: int, indicators: Evaluation) -> None:
        self.size, self.rates, self.indicator_count, self.indicators = size, rates, indicator_count, indicators
        self.views: dict[int, np.ndarray] = {}  # of CVode's few vectors, by their address
        self.raised: BaseException | None = None  # by a callback, from where it cannot pass through CVode
        self.complaint = ""
        self.length, self.reached = 0.0, ctypes.c_double()
        self.callbacks = [Callback(self._rates), Callback(self._indicators), sundials.SUNErrHandlerFn(self._complain)]
        rates_pointer, indicators_pointer, handler = self.callbacks

        self.context = sundials.SUNContext()
        sundials.SUNContext_Create(sundials.SUN_COMM_NULL, ctypes.byref(self.context))
        sundials_core.SUNContext_ClearErrHandlers(self.context)  # its own one prints
        sundials.SUNContext_PushErrHandler(self.context, handler, None)
        self.vectors = [sundials.N_VNew_Serial(size, self.context) for _ in range(2)]
        self.states, self.tolerances = (self._view(ctypes.addressof(vector.contents)) for vector in self.vectors)
        self.states[:] = 0.0
        self.memory = ctypes.c_void_p(sundials.CVodeCreate(sundials.CV_BDF, self.context))
        self.matrix = sundials.SUNDenseMatrix(size, size, self.context)
        self.linear_solver = sundials.SUNLinSol_Dense(self.vectors[0], self.matrix, self.context)
        self._check(sundials.CVodeInit(self.memory, ctypes.cast(rates_pointer, sundials.CVRhsFn), 0.0, self.vectors[0]))
        self._check(sundials.CVodeSetLinearSolver(self.memory, self.linear_solver, self.matrix))
        roots = ctypes.cast(indicators_pointer, sundials.CVRootFn)
        self._check(sundials.CVodeRootInit(self.memory, indicator_count, roots))
        self._check(sundials.CVodeSetNoInactiveRootWarn(self.memory))
        self._check(sundials_cvode.CVodeSetMaxHnilWarns(self.memory, -1))
        self._check(sundials_cvode.CVodeSetMaxConvFails(self.memory, MAX_RETRIES))
        self._check(sundials_cvode.CVodeSetMaxErrTestFails(self.memory, MAX_RETRIES))

    def close(self) -> None:
        sundials.CVodeFree(ctypes.byref(self.memory))
        sundials_cvode.SUNLinSolFree(ctypes.c_void_p(self.linear_solver))
        sundials_cvode.SUNMatDestroy(ctypes.c_void_p(self.matrix))
        for vector in self.vectors:
            sundials.N_VDestroy_Serial(vector)
        sundials_core.SUNContext_Free(ctypes.byref(self.context))

    def restart(self, length: float, longest_step: float, tolerance: float, nominals: np.ndarray) -> None:
        """Begin anew from `states`, with no memory of earlier steps, and never look beyond `length`."""
        self.length = length
        self.tolerances[:] = tolerance * nominals
        self._check(sundials.CVodeReInit(self.memory, 0.0, self.vectors[0]))
        self._check(sundials.CVodeSVtolerances(self.memory, tolerance, self.vectors[1]))
        self._check(sundials.CVodeSetMaxStep(self.memory, longest_step))
        self._check(sundials_cvode.CVodeSetStopTime(self.memory, ctypes.c_double(length)))

    def step(self) -> tuple[float, bool]:
        """The time of the new `states`, and whether an event indicator changed its sign there."""
        flag = sundials.CVode(self.memory, self.length, self.vectors[0], ctypes.byref(self.reached), ONE_STEP)
        self._check(flag)
        return self.length if flag == AT_STOP_TIME else self.reached.value, flag == AT_ROOT

    def _check(self, flag: int) -> None:
        if raised := self.raised:
            self.raised = None
            raise raised
        if flag < 0:
            raise SolverFailed(self.complaint)

    def _view(self, vector: int) -> np.ndarray:
        if vector not in self.views:
            data = sundials.NV_DATA_S(ctypes.cast(vector, sundials.N_Vector))
            self.views[vector] = np.ctypeslib.as_array(data, (self.size,))
        return self.views[vector]

    def _rates(self, time: float, states: int, result: int, _: int) -> int:
        try:
            if (rates := self.rates(time, self._view(states))) is None:
                return RETRY
            self._view(result)[:] = rates
        except BaseException as error:
            self.raised = error
            return GIVE_UP
        return 0

    def _indicators(self, time: float, states: int, result: int, _: int) -> int:
        """In FMI an event is a change between z > 0 and z <= 0. CVode takes 0 for neither side, so it never sees 0."""
        try:
            if (indicators := self.indicators(time, self._view(states))) is None:
                return GIVE_UP
            sided = [z if z > 0.0 else z - BELOW_ZERO for z in indicators.tolist()]
            (ctypes.c_double * self.indicator_count).from_address(result)[:] = sided
        except BaseException as error:
            self.raised = error
            return GIVE_UP
        return 0

    def _complain(self, line: int, function: bytes, file: bytes, message: bytes, *_: Any) -> None:
        # Its times count from the last restart, and would mislead.
        self.complaint = re.sub(r"^At t = [^,]*, ", "", message.decode(errors="replace")).rstrip(".")
