"""A loop of FMUs, which is stepped again and again until its guessed signals come back unchanged."""

from ctypes import c_double
from dataclasses import dataclass, field
from typing import NamedTuple

from ...components.solving.loop_solver import LoopSolver, Verdict
from ...components.solving.numerics import clamp
from ...components.solving.unknown import Unknown
from ..instances.instance import Instance


class Tear(NamedTuple):
    """An output that is read before it is computed."""

    name: str
    unknown: Unknown
    guess: int  # where in the plant's values its readers find the guess
    result: int  # and where its owner puts the result


class Guard(NamedTuple):
    """An output that a try far from the solution may drive beyond what its readers accept."""

    slot: int
    low: float
    high: float


@dataclass
class Loop:
    instances: list[Instance]
    values: list[float]
    tears: list[Tear]  # with the switching ones first
    solver: LoopSolver
    forecasters: list[Instance]  # on their last inputs they give good first guesses, and at rest the solution
    guards: dict[str, list[Guard]] = field(default_factory=dict)  # by the name of their owner
    switch_times: list[int] = field(default_factory=list)  # where the shares of the step are at which members switch
    unsolved: str = ""  # the signal that was furthest from agreement, if the last step found no solution
    resume: bool = False  # whether the next step begins with the last guesses, and not with the last results

    def step(self, time: c_double, dt: c_double, may_cut: bool) -> float:
        """Solve the step and return 1, or return the share of it to take first, since a member switches there."""
        values, solver = self.values, self.solver
        if not self.resume:
            for instance in self.forecasters:
                instance.step(time, dt)
            self.carry_over()
        for _, unknown, guess, _ in self.tears:
            unknown.guess = values[guess]
        solver.begin()
        while True:
            guarded = self._round(time, dt)
            for _, unknown, _, result in self.tears:
                unknown.result = values[result]
            verdict = solver.advance()
            if verdict is not Verdict.AGAIN:
                for slot in self.switch_times if may_cut else ():
                    if values[slot] < 1.0:
                        self.resume = True
                        return min(values[slot] for slot in self.switch_times)
                if verdict is not Verdict.SWITCHED:
                    break
            for _, unknown, guess, _ in self.tears:
                values[guess] = unknown.guess
        if guarded:  # the solution itself is out of range, so let the reader refuse it by name
            for instance in self.instances:
                instance.step(time, dt)
        self.unsolved = "" if verdict is Verdict.SOLVED else self._worst()
        self.resume = solver.ran_away  # or the guesses would drift from step to step
        return 1.0

    def carry_over(self) -> None:
        """Take the results as the guesses."""
        for _, unknown, guess, result in self.tears:
            self.values[guess] = clamp(self.values[result], unknown.low, unknown.high)

    def _round(self, time: c_double, dt: c_double) -> bool:
        """Step each member once. Returns whether an output had to be held within its guard."""
        values, guarded = self.values, False
        for instance in self.instances:
            instance.step(time, dt)
            for slot, low, high in self.guards.get(instance.name, ()):
                if not low <= values[slot] <= high:
                    values[slot], guarded = clamp(values[slot], low, high), True
        return guarded

    def _worst(self) -> str:
        return max(self.tears, key=lambda tear: abs(tear.unknown.misfit())).name
