"""The pythonfmu slave round a component. Standard library only: Python FMUs carry this file.

pythonfmu treats an exception as fatal and crashes on the next call, and only `do_step` can return a status.
So nothing here raises: a fault is logged when it happens, and every step fails until a reset or a restore.
"""

import logging
import sys
from collections.abc import Mapping
from contextlib import suppress
from math import inf, isfinite
from operator import attrgetter
from typing import Any, ClassVar

from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from ..components.declaring.copying import clone
from ..components.declaring.declaration import Component, variables
from ..components.declaring.status import FIRST_FAILURE, MESSAGES, Status
from ..components.declaring.variable import Causality, Value
from ..components.plant import Plant
from . import saved_state
from .checks import judge_input, parameter_fault, time_faults
from .fields import assign
from .saved_state import Phase, State, no_last_values

# pythonfmu drops all messages unless the host turns debug logging on. They go here too, and so reach
# standard error unless the process has a handler for them.
LOG = logging.getLogger("solarfmu.fmu")


class Slave(Fmi2Slave):  # type: ignore[misc]
    """A subclass names the component and its start values. Value references count from 1."""

    component_class: ClassVar[type[Component]]
    starts: ClassVar[dict[str, Value]]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.modelName = self.component_class.__name__
        self.component = self.component_class()
        for name, value in self.starts.items():
            assign(self.component, variables(self.component_class)[name].path, value)
        self.phase = Phase.INSTANTIATED
        self.warned: set[tuple[int, str]] = set()  # the codes that were logged, each with its input if it has one
        self.steps = 0
        self.time_reached, self.stop_time = 0.0, inf
        self.last: Mapping[str, float] = no_last_values(self.component_class)
        self.suspect = True  # an input may be outside its limits
        self.notice = Status.OK  # the gravest code that the runtime has found in this call
        self.trying = False  # initialization has not ended, so a fault is neither logged nor final
        self.stale = True  # the outputs do not yet follow what was set during initialization

        self.declared = dict(enumerate(variables(self.component_class).values(), 1))
        reals = {reference: v for reference, v in self.declared.items() if v.kind is float}
        self.reals = set(reals)
        self.getters: dict[tuple[int, ...], Any] = {}  # a host asks for the same few lists again and again
        self.real_inputs = {
            reference: (v.path, max(v.low, -sys.float_info.max), min(v.high, sys.float_info.max))
            for reference, v in reals.items()
            if v.causality is Causality.INPUT
        }
        self.output_names = {v.path: v.name for v in reals.values() if v.causality is Causality.OUTPUT}
        self.real_outputs = attrgetter("time", "time", *self.output_names)  # a tuple, however few there are

    def setup_experiment(self, start_time: float, stop_time: float | None, tolerance: float | None) -> None:
        self.component.time = self.time_reached = start_time
        self.stop_time = inf if stop_time is None else stop_time

    def enter_initialization_mode(self) -> None:
        with suppress(ValueError):
            sys.path.remove(self.resources)  # pythonfmu adds it at every instantiation
        self.move_on("fmi2EnterInitializationMode", Phase.INSTANTIATED, Phase.INITIALIZING)

    def exit_initialization_mode(self) -> None:
        if self.phase is Phase.INITIALIZING:
            self.initialize()
        self.move_on("fmi2ExitInitializationMode", Phase.INITIALIZING, Phase.RUNNING)

    def terminate(self) -> None:
        self.move_on("fmi2Terminate", Phase.RUNNING, Phase.TERMINATED)

    def do_step(self, current_time: float, step_size: float) -> bool:
        if self.phase is not Phase.RUNNING:
            return self.move_on("fmi2DoStep", Phase.RUNNING, Phase.RUNNING)
        if not 0.0 < step_size < inf:
            return self.fail(f"communicationStepSize = {step_size:.10g}: must be above 0 s")
        if not isfinite(current_time):
            return self.fail("currentCommunicationPoint must be a finite number")
        self.notice = Status.OK
        if current_time != self.time_reached or current_time + step_size > self.stop_time:
            for code, message in time_faults(current_time, step_size, self.time_reached, self.stop_time):
                self.warn(code, message)
        self.component.time = current_time
        if not (self.run_on_stand_ins if self.suspect else self.run)(self.component.step, step_size):
            return False
        self.time_reached = current_time + step_size
        self.steps += 1
        return True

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
            getter = self.getters[key] = attrgetter("time", "time", *(self.declared[number].path for number in key))
        return list(getter(self.component)[2:])

    def get_integer(self, references: list[int]) -> list[int]:
        return [self.fetch(reference, int) for reference in references]

    def get_boolean(self, references: list[int]) -> list[bool]:
        return [self.fetch(reference, bool) for reference in references]

    def get_string(self, references: list[int]) -> list[str]:
        return [self.fetch(reference, str) for reference in references]

    def find(self, reference: int, kind: type, any_as_real: bool = False) -> bool:
        """With `any_as_real`, a variable of any type serves as a Real: some hosts read every output so."""
        variable = self.declared.get(reference)
        own_kind = variable and (variable.kind if variable.kind in (float, bool) else int)
        if own_kind and (kind is own_kind or (any_as_real and kind is float)):
            return True
        return self.fail(f"no variable of this type has the value reference {reference}")

    def fetch(self, reference: int, kind: type) -> Any:
        self.refresh()
        found = self.find(reference, kind, any_as_real=True)
        return kind(attrgetter(self.declared[reference].path)(self.component) if found else 0)

    def store(self, reference: int, value: Value, kind: type) -> None:
        if self.phase is Phase.FAILED or not self.find(reference, kind):
            return
        variable = self.declared[reference]
        name, before = variable.name, attrgetter(variable.path)(self.component)
        if variable.causality is Causality.OUTPUT:
            self.fail(f"{name} is an output, and cannot be set")
        elif variable.causality is Causality.PARAMETER and self.phase > Phase.INITIALIZING and value != before:
            self.fail(f"{name} is a fixed parameter: set it before initialization ends")
        else:
            if variable.causality is Causality.INPUT and not variable.allows(value):
                self.suspect = True
                if variable.allows(before):
                    self.last = {**self.last, name: before}  # a new one, since saved states share the old
            assign(self.component, variable.path, value)
            self.stale = self.phase <= Phase.INITIALIZING

    def refresh(self) -> None:
        """During initialization, bring the outputs in line with what was set.

        The host may be half-way through setting values, so a fault only shows on the status output.
        """
        if not self.stale or self.phase is not Phase.INITIALIZING:
            return
        before = clone(self.component)
        self.trying = True
        if not self.initialize():
            before.status, self.component = self.component.status, before
        self.trying = False

    def initialize(self) -> bool:
        self.stale = False
        self.notice = Status.OK
        fault = parameter_fault(self.component)
        return self.fail(fault) if fault else self.run_on_stand_ins(self.component.initialize)

    def run_on_stand_ins(self, method: Any, *arguments: float) -> bool:
        """Call the model with every input within its limits. Afterwards the host reads back what it set."""
        component, declared = self.component, variables(self.component_class)
        inputs = [declared[name] for name in self.last]
        given = {v: value for v in inputs if not v.allows(value := getattr(component, v.path))}
        self.suspect = bool(given)
        try:
            for variable in given:
                used, code, message = judge_input(component, variable, self.last[variable.name], self.steps)
                if code >= FIRST_FAILURE and not self.trying:
                    return self.fail(message)
                self.warn(code, message, variable.name)
                setattr(component, variable.path, used if variable.kind is float else int(used))
            return self.run(method, *arguments)
        finally:
            vars(component).update({variable.path: value for variable, value in given.items()})

    def run(self, method: Any, *arguments: float) -> bool:
        """Call the model, and turn what it reports into messages and success or failure."""
        component = self.component
        component.status = Status.OK
        try:
            method(*arguments)
            finite = all(map(isfinite, self.real_outputs(component)))
        except Exception as error:
            return self.fail(f"{self.place('busy')}{MESSAGES[Status.ARITHMETIC]} ({error!r})", Status.ARITHMETIC)
        code = component.status
        if code >= FIRST_FAILURE:
            return self.fail(self.place() + MESSAGES.get(code, f"the model failed with status {code}"), code)
        if not finite:
            name = next(name for path, name in self.output_names.items() if not isfinite(getattr(component, path)))
            return self.fail(f"the output {name} is not a finite number", Status.ARITHMETIC)
        if code > 0:
            self.warn(code, self.place() + MESSAGES.get(code, f"the model warns with status {code}"))
        if self.notice:
            component.status = self.notice
        return True

    def place(self, field: str = "place") -> str:
        """What stands before a plant's message. This field says which."""
        return self.component.places[getattr(self.component, field)] if isinstance(self.component, Plant) else ""

    def move_on(self, function: str, allowed: Phase, following: Phase) -> bool:
        if self.phase is allowed:
            self.phase = following
            return True
        return self.phase is not Phase.FAILED and self.fail(f"{function} is not allowed in this state")

    def warn(self, code: Status, message: str, about: str = "") -> None:
        """Note a warning for the status output, and log it unless it was before, even in a rolled-back step."""
        self.notice = max(self.notice, code)
        if code and not self.trying and (code, about) not in self.warned:
            self.warned.add((code, about))
            self.say(message, Fmi2Status.warning)

    def fail(self, message: str, code: Status = Status.BAD_VALUE) -> bool:
        self.component.status = code
        if not self.trying:
            self.phase = Phase.FAILED
            self.say(message, Fmi2Status.error)
        return False

    def say(self, message: str, status: Fmi2Status) -> None:
        self.log(message.replace("%", "%%").replace("#", "##"), status)
        level = logging.WARNING if status is Fmi2Status.warning else logging.ERROR
        LOG.log(level, "%s: %s", self.instance_name, message)

    def _get_fmu_state(self) -> State:
        return State(clone(self.component), self.phase, self.steps, self.time_reached, self.last, self.suspect)

    def _set_fmu_state(self, state: State | None) -> None:
        if state is None or type(state.component) is not self.component_class:
            wanted = f"{self.modelName} in a format version up to {saved_state.FORMAT_VERSION}"
            self.fail(f"the saved state is damaged, or not one of {wanted}")
            return
        component, self.phase, self.steps, self.time_reached, self.last, self.suspect, remark = state
        self.component = clone(component)
        self.stale = self.phase <= Phase.INITIALIZING
        if remark:
            self.say(remark, Fmi2Status.warning)

    @staticmethod
    def _fmu_state_to_bytes(state: State | None) -> bytes:
        return saved_state.serialize(state) if state else b""

    @classmethod
    def _fmu_state_from_bytes(cls, data: bytes) -> State | None:
        try:
            return saved_state.deserialize(data, cls.component_class)
        except ValueError:
            return None
