"""A Model Exchange FMU that steps like a co-simulation one: it holds its inputs, and gives means over the step."""

import ctypes
from collections.abc import Collection, Mapping, Sequence
from math import inf, pi, ulp
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ...components.declaring.variable import Variable
from ...fmu_src.errors import InputError
from .equations import Equations
from .fmu import END_TOLERANCE, OK, Fmu, Function, StepFailed
from .instance import Instance

TOLERANCE = 1e-8  # of each state and mean, relative to its size or its nominal value
LEAST_STEPS = 8  # of the solver in one of the master, so that it sees what depends on the time alone
OFF_BEAT = 3.0 / pi  # shortens the longest step, so that the solver does not meet a round period always at one phase
MAX_EVENT_ROUNDS = 1000
PATIENCE, LEAST_PROGRESS = 2000, 1e-4  # so many steps of the solver must cover this share of the master's step


class Position(NamedTuple):
    """What a roll-back restores besides the FMU's own state."""

    time: float
    next_event: float
    inputs: Mapping[str, Any]  # that the FMU has been given


class ModelExchange(Instance):
    """Real outputs are means over the step, but for those in `at_end`. All others are the values at its end.

    The solver's steps are shorter than `max_step`, in s. It is infinite for an FMU that does not depend on the time.
    """

    tolerance = TOLERANCE

    def __init__(
        self, fmu: Fmu, variables: Mapping[str, Variable], values: list[float], at_end: Collection[str], max_step: float
    ) -> None:
        super().__init__(fmu, variables, values)
        self.averaged = [name for name in self.outputs() if variables[name].kind is float and name not in at_end]
        self.max_step = max_step
        self.means: dict[str, float] = {}
        self.held: dict[str, Any] = {}  # the inputs for the next step
        self.now = self.then = Position(0.0, inf, {})  # `then` goes with the saved state
        self.running = self.ended = False
        self.watch = (0, 0.0)  # the solver's steps since a time
        self.complete = fmu.function("CompletedIntegratorStep")

    def _stepping(self) -> tuple[Function, Function]:
        set_state = self.fmu.function(f"Set{self.fmu.state_name}")

        def roll_back(handle: ctypes.c_void_p, state: ctypes.c_void_p) -> int:
            self.now, self.ended = self.then, False
            return set_state(handle, state)

        return self._do_step, roll_back

    def save(self) -> None:
        super().save()
        self.then = self.now

    def accessor(self, verb: str, group: str, names: Sequence[str]) -> Function:
        """Inputs wait for the step, since they may jump only in an event. Initialization reaches the FMU directly."""
        direct, pointer = self.fmu.accessor(verb, group), ctypes.POINTER(self.fmu.types[group])

        def hold(handle: Any, references: Any, size: Any, buffer: Any) -> int:
            if not self.running:
                return direct(handle, references, size, buffer)
            self.held.update(zip(names, ctypes.cast(buffer, pointer)[: len(names)], strict=True))
            return OK

        def get(handle: Any, references: Any, size: Any, buffer: Any) -> int:
            status, values = direct(handle, references, size, buffer), ctypes.cast(buffer, pointer)
            for place, name in enumerate(names):
                if name in self.means:
                    values[place] = self.means[name]
            return status

        return hold if verb == "Set" else get

    def exit_initialization(self) -> None:
        try:
            from .cvode import Cvode
        except Exception as error:  # fmpy raises plain exceptions
            raise InputError(
                f"{self.name}: FMPy's solver for Model Exchange does not load here ({error}); export the FMU for "
                "co-simulation"
            ) from None
        super().exit_initialization()
        self.now = Position(self.fmu.start_time, inf, {})
        if (announced := self._settle_event()) < self.now.time - END_TOLERANCE:
            self.warnings.append(
                f"{self.name} announces a time event at {announced:.10g} s, but the run starts at "
                f"{self.now.time:.10g} s (counted from 1 January), so that event and any that follow from it may never "
                "happen; start the run earlier, or make the FMU count its events from its start time"
            )
        equations = self.equations = Equations(self.fmu, self.by_group(self.averaged))
        self.solver = Cvode(equations.size, equations.rates, self.fmu.indicator_count, equations.indicators)
        self.nominals = np.array([self.variables[name].nominal for name in equations.names])
        self.running = True

    def close(self) -> None:
        if self.running:
            self.solver.close()
        super().close()

    def _do_step(self, handle: object, time: ctypes.c_double, dt: ctypes.c_double, _: object) -> int:
        """A time event at the very end belongs to the next step, and is handled together with that one's inputs."""
        end, equations, states = time.value + dt.value, self.equations, self.solver.states
        instant = 4.0 * ulp(end)  # times closer than this differ by round-off only
        changed = {name: value for name, value in self.held.items() if self.now.inputs.get(name) != value}
        if changed or self.now.next_event <= self.now.time + instant:
            self._event(changed, instant)
        equations.begin(dt.value)
        states[:] = 0.0
        self.watch = (0, self.now.time)
        while end - self.now.time > instant and not self.ended:
            eventful = self._integrate(min(end, self.now.next_event))
            due = self.now.next_event <= self.now.time + instant and end - self.now.time > instant
            if (eventful or due) and not self.ended:
                self._event({}, instant)
        self.means = equations.means(states)
        return OK

    def _integrate(self, until: float) -> bool:
        """Integrate up to that time, or to a state event or step event before it. Returns whether there is one."""
        from .cvode import SolverFailed

        equations, solver, origin = self.equations, self.solver, self.now.time
        equations.origin, equations.limit = origin, until
        solver.states[: equations.count] = equations.states()
        longest = equations.span / LEAST_STEPS
        if self.max_step < inf:
            longest = OFF_BEAT * min(longest, self.max_step)
        solver.restart(until - origin, longest, TOLERANCE, equations.nominals(self.nominals))
        while True:
            try:
                elapsed, crossed = solver.step()
            except SolverFailed as error:
                self._give_up(str(error))
            time = until if elapsed == solver.length else min(origin + elapsed, until)
            self.now = Position(time, self.now.next_event, self.now.inputs)
            self._check_progress()
            if not equations.move_to(time, solver.states):
                self._give_up()
            eventful = self._complete_step() or crossed
            if eventful or self.ended or elapsed == solver.length:
                return eventful

    def _complete_step(self) -> bool:
        """Tell the FMU that the solver has accepted a step. Returns whether it wants an event."""
        if not self.fmu.description.modelExchange.needsCompletedIntegratorStep:
            return False
        truth = self.fmu.types["Boolean"]
        event, ends = truth(), truth()
        self.fmu.check(self.complete(self.handle, truth(not self.saved), ctypes.byref(event), ctypes.byref(ends)))
        if ends:
            self._end()
        return bool(event)

    def _event(self, inputs: Mapping[str, Any], instant: float) -> None:
        if self.now.time < self.now.next_event <= self.now.time + instant:  # the FMU may compare times exactly
            self.now = self.now._replace(time=self.now.next_event)
            self.fmu.call(self.fmu.api.setTime, self.now.time)
        self.fmu.call(self.fmu.api.enterEventMode)
        self.fmu.set(inputs)
        self.now = self.now._replace(inputs={**self.now.inputs, **inputs})
        self._settle_event()

    def _settle_event(self) -> float:
        """Update the discrete states until they rest, and leave event mode. Returns the time event it announces."""
        time = self.now.time
        for _ in range(MAX_EVENT_ROUNDS):
            update = self.fmu.update_discrete_states()
            if update.ends:
                self._end()
                return inf
            if not update.again:
                # Some FMUs go on announcing the event that they have just had.
                self.now = self.now._replace(next_event=update.next_event if update.next_event > time else inf)
                self.fmu.call(self.fmu.api.enterContinuousTimeMode)
                return update.next_event
        raise StepFailed(self.name, f"its event at its time {time:.10g} s did not settle in {MAX_EVENT_ROUNDS} rounds")

    def _end(self) -> None:
        self.fmu.asked_to_end(self.now.time)
        self.ended = True

    def _check_progress(self) -> None:
        """Endless events, or a limit that the states press against, would keep the solver at one time for ever."""
        steps, since = self.watch
        if self.now.time - since > LEAST_PROGRESS * self.equations.span:
            self.watch, self.equations.trouble = (0, self.now.time), ""
        elif steps < PATIENCE:
            self.watch = (steps + 1, since)
        else:
            covered = f"{PATIENCE} of its steps covered {self.now.time - since:.3g} s"
            self._give_up(f"{covered}, as when a switch has no dead band")

    def _give_up(self, reason: str = "") -> NoReturn:
        """The FMU's own reason counts for more than the solver's."""
        reason = self.equations.trouble or reason
        raise StepFailed(self.name, f"the solver cannot get past its time {self.now.time:.10g} s: {reason}") from None
