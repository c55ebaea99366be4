"""A loop of FMUs, which is stepped again and again until its guessed signals come back unchanged."""

from ctypes import c_double
from dataclasses import dataclass, field
from typing import NamedTuple

from ...components.solving.loop_solver import LoopSolver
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
    number: int  # among the plant's loops
    instances: list[Instance]
    values: list[float]
    tears: list[Tear]  # with the switching ones first
    solver: LoopSolver
    forecasters: list[Instance]
    switch_times: list[int]  # where the shares of the step are at which members switch
    guards: dict[str, list[Guard]] = field(default_factory=dict)  # by the name of their owner
    guarded: bool = False  # whether the last round had to hold an output within its guard

    def forecast(self, time: c_double, dt: c_double) -> None:
        for instance in self.forecasters:
            instance.step(time, dt)
        self._read_results()

    def go_round(self, time: c_double, dt: c_double) -> float:
        values, self.guarded = self.values, False
        self._write_guesses()
        for instance in self.instances:
            instance.step(time, dt)
            for slot, low, high in self.guards[instance.name]:
                if not low <= values[slot] <= high:
                    values[slot], self.guarded = clamp(values[slot], low, high), True
        self._read_results()
        return min([1.0, *map(values.__getitem__, self.switch_times)])

    def carry_over(self) -> None:
        """Take the results as the guesses."""
        self._read_results()
        self.solver.carry_over()
        self._write_guesses()

    def worst(self) -> str:
        """The signal that is furthest from agreement."""
        return max(self.tears, key=lambda tear: abs(tear.unknown.misfit())).name

    def _read_results(self) -> None:
        for _, unknown, _, result in self.tears:
            unknown.result = self.values[result]

    def _write_guesses(self) -> None:
        for _, unknown, guess, _ in self.tears:
            self.values[guess] = unknown.guess
