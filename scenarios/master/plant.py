"""A scenario's running FMUs, and how they take a step together."""

from collections.abc import Callable
from ctypes import c_double
from dataclasses import dataclass, field

from ...components.solving.stepper import Stepper
from ..instances.instance import Instance
from ..reading.wiring import Pin
from .loops import Loop


@dataclass
class Plant(Stepper):
    backend: str
    values: list[float]  # the outputs that are read within a step, and the guesses
    instances: dict[str, Instance] = field(default_factory=dict)  # in the order of stepping
    stages: list[Instance | Loop] = field(default_factory=list)
    loops: list[Loop] = field(default_factory=list)  # those among the stages
    revocable: list[Instance] = field(default_factory=list)  # those that may have to take a step again
    slots: dict[Pin, int] = field(default_factory=dict)  # where in `values` each of those outputs is
    uncut: dict[Pin, str] = field(default_factory=dict)  # switch times that are not heeded, and the warning for each
    warnings: list[str] = field(default_factory=list)
    listener: Callable[[float], None] | None = None  # it is told the length of each step or part that stands
    time: c_double = field(default_factory=c_double)  # these two are the present attempt's, as the FMUs take them
    dt: c_double = field(default_factory=c_double)

    def save(self) -> None:
        for instance in self.revocable:
            instance.save()

    def attempt(self, time: float, dt: float, may_cut: bool) -> float:
        self.time.value, self.dt.value = time, dt
        for stage in self.stages:
            if not isinstance(stage, Loop):
                stage.step(self.time, self.dt)
            elif (share := self.solve(stage.number, time, dt, may_cut)) < 1.0:
                return share
            elif stage.guarded:  # the solution itself is out of range, so let the reader refuse it by name
                for instance in stage.instances:
                    instance.step(self.time, self.dt)
        return 1.0

    def forecast(self, loop: int, time: float, dt: float) -> None:
        self.loops[loop].forecast(self.time, self.dt)

    def go_round(self, loop: int, time: float, dt: float) -> float:
        return self.loops[loop].go_round(self.time, self.dt)

    def accept(self, length: float) -> None:
        if self.listener:
            self.listener(length)
