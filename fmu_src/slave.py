"""The pythonfmu slave round a component. Standard library only: Python FMUs carry this file.

pythonfmu treats an exception as fatal and crashes on the next call, and only `do_step` can return a status.
So nothing here raises: a fault is logged when it happens, and every step fails until a reset or a restore.
"""

import logging
import sys
from contextlib import suppress
from math import inf, isfinite
from operator import attrgetter
from typing import Any, ClassVar

from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from ..components.declaration import Component, conflicts, variables
from ..components.status import FIRST_FAILURE, MESSAGES, Status
from ..components.variable import Causality, Value
from . import saved_state
from .fields import assign, clone
from .saved_state import Phase, State

# pythonfmu drops all messages unless the host turns debug logging on. Failures go here too, and so reach
# standard error unless the process has a handler for them.
FAILURE_LOG = logging.getLogger("solarfmu.fmu")


class Slave(Fmi2Slave):  # type: ignore[misc]
    """A subclass names the component and its start values. Value references count from 1."""

    component_class: ClassVar[type[Component]]
    starts: ClassVar[dict[str, Value]]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.modelName = self.component_class.__name__
        self.component = self.component_class()
        for name, value in self.starts.items():
            assign(self.component, name, value)
        self.phase = Phase.INSTANTIATED
        self.warned = 0
        self.stale = True  # the outputs do not yet follow what was set during initialization

        self.declared = dict(enumerate(variables(self.component_class).values(), 1))
        reals = {reference: v for reference, v in self.declared.items() if v.kind is float}
        self.reals = set(reals)
        self.getters: dict[tuple[int, ...], Any] = {}  # a host asks for the same few lists again and again
        self.real_inputs = {
            reference: (v.name, max(v.low, -sys.float_info.max), min(v.high, sys.float_info.max))
            for reference, v in reals.items()
            if v.causality is Causality.INPUT
        }
        self.output_names = [v.name for v in reals.values() if v.causality is Causality.OUTPUT]
        self.real_outputs = attrgetter("time", "time", *self.output_names)  # a tuple, however few there are

    def setup_experiment(self, start_time: float, stop_time: float | None, tolerance: float | None) -> None:
        self.component.time = start_time

    def enter_initialization_mode(self) -> None:
        with suppress(ValueError):
            sys.path.remove(self.resources)  # pythonfmu adds it at every instantiation
        self.move_on("fmi2EnterInitializationMode", Phase.INSTANTIATED, Phase.INITIALIZING)

    def exit_initialization_mode(self) -> None:
        self.refresh()
        self.move_on("fmi2ExitInitializationMode", Phase.INITIALIZING, Phase.RUNNING)

    def terminate(self) -> None:
        self.move_on("fmi2Terminate", Phase.RUNNING, Phase.TERMINATED)

    def do_step(self, current_time: float, step_size: float) -> bool:
        if self.phase is not Phase.RUNNING:
            return self.move_on("fmi2DoStep", Phase.RUNNING, Phase.RUNNING)
        if not 0.0 < step_size < inf:
            return self.fail(f"communicationStepSize = {step_size:.10g}: must be above 0 s")
        self.component.time = current_time
        return self.run(self.component.step, step_size)

    def set_real(self, references: list[int], values: list[float]) -> None:
        inputs = self.real_inputs if self.phase is Phase.RUNNING else {}
        for reference, value in zip(references, values, strict=True):
            limits = inputs.get(reference)
            if limits and limits[1] <= value <= limits[2]:
                setattr(self.component, limits[0], value)
            else:
                self.store(reference, value, float)

    def set_integer(self, references: list[int], values: list[int]) -> None:
        for reference, value in zip(references, values, strict=True):
            self.store(reference, value, int)

    def set_boolean(self, references: list[int], values: list[bool]) -> None:
        for reference, value in zip(references, values, strict=True):
            self.store(reference, value, bool)

    def set_string(self, references: list[int], values: list[str]) -> None:
        for reference in references:
            self.find(reference, str)

    def get_real(self, references: list[int]) -> list[float]:
        if self.stale:
            self.refresh()
        if (getter := self.getters.get(key := tuple(references))) is None:
            if not self.reals.issuperset(key) or len(self.getters) > 100:
                return [self.fetch(reference, float) for reference in references]
            getter = self.getters[key] = attrgetter("time", "time", *(self.declared[number].name for number in key))
        return list(getter(self.component)[2:])

    def get_integer(self, references: list[int]) -> list[int]:
        return [self.fetch(reference, int) for reference in references]

    def get_boolean(self, references: list[int]) -> list[bool]:
        return [self.fetch(reference, bool) for reference in references]

    def get_string(self, references: list[int]) -> list[str]:
        return [self.fetch(reference, str) for reference in references]

    def find(self, reference: int, kind: type) -> bool:
        variable = self.declared.get(reference)
        if variable and kind is (variable.kind if variable.kind in (float, bool) else int):
            return True
        return self.fail(f"no variable of this type has the value reference {reference}")

    def fetch(self, reference: int, kind: type) -> Any:
        self.refresh()
        return kind(attrgetter(self.declared[reference].name)(self.component) if self.find(reference, kind) else 0)

    def store(self, reference: int, value: Value, kind: type) -> None:
        if self.phase is Phase.FAILED or not self.find(reference, kind):
            return
        variable = self.declared[reference]
        if variable.causality is Causality.OUTPUT:
            self.fail(f"{variable.name} is an output, and cannot be set")
        elif variable.causality is Causality.PARAMETER and self.phase > Phase.INITIALIZING:
            self.fail(f"{variable.name} is a fixed parameter: set it before initialization ends")
        elif not variable.allows(value):
            self.fail(f"{variable.name} = {variable.show(value, si=True)}: must be {variable.limits(si=True)}")
        else:
            assign(self.component, variable.name, value)
            self.stale = self.phase <= Phase.INITIALIZING

    def refresh(self) -> None:
        if not self.stale or self.phase is not Phase.INITIALIZING:
            return
        self.stale = False
        values = {v.name: attrgetter(v.name)(self.component) for v in self.declared.values()}
        conflict = next(conflicts(self.component_class, values, si=True), None)
        if conflict:
            self.fail(conflict)
        else:
            self.run(self.component.initialize)

    def run(self, method: Any, *arguments: float) -> bool:
        """Call the model, and turn what it reports into messages and success or failure."""
        component = self.component
        component.status = Status.OK
        try:
            method(*arguments)
            finite = all(map(isfinite, self.real_outputs(component)))
        except Exception as error:
            return self.fail(f"{MESSAGES[Status.ARITHMETIC]} ({error!r})", Status.ARITHMETIC)
        code = component.status
        if code >= FIRST_FAILURE:
            return self.fail(MESSAGES.get(code, f"the model failed with status {code}"), code)
        if not finite:
            name = next(name for name in self.output_names if not isfinite(getattr(component, name)))
            return self.fail(f"the output {name} is not a finite number", Status.ARITHMETIC)
        if code > 0 and not self.warned >> min(code, 62) & 1:
            self.warned |= 1 << min(code, 62)
            self.say(MESSAGES.get(code, f"the model warns with status {code}"), Fmi2Status.warning)
        return True

    def move_on(self, function: str, allowed: Phase, following: Phase) -> bool:
        if self.phase is allowed:
            self.phase = following
            return True
        return self.phase is not Phase.FAILED and self.fail(f"{function} is not allowed in this state")

    def fail(self, message: str, code: Status = Status.BAD_VALUE) -> bool:
        self.phase = Phase.FAILED
        self.component.status = code
        self.say(message, Fmi2Status.error)
        FAILURE_LOG.error("%s: %s", self.instance_name, message)
        return False

    def say(self, message: str, status: Fmi2Status) -> None:
        self.log(message.replace("%", "%%").replace("#", "##"), status)

    def _get_fmu_state(self) -> State:
        return State(self.phase, self.warned, clone(self.component))

    def _set_fmu_state(self, state: State | None) -> None:
        if state is None or type(state.component) is not self.component_class:
            self.fail(f"the saved state is damaged, or not one of {self.modelName} in format version 1")
            return
        self.phase, self.warned, self.component = state.phase, state.warned, clone(state.component)
        self.stale = self.phase <= Phase.INITIALIZING

    @staticmethod
    def _fmu_state_to_bytes(state: State | None) -> bytes:
        return saved_state.serialize(state) if state else b""

    @classmethod
    def _fmu_state_from_bytes(cls, data: bytes) -> State | None:
        try:
            return saved_state.deserialize(data, cls.component_class)
        except ValueError:
            return None
