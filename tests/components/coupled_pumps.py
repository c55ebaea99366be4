"""A component that has the loop solver inside it."""

from dataclasses import dataclass, field

from solarfmu.components import Component, array, input_, output
from solarfmu.components.solving.loop_solver import LoopSolver, Verdict
from solarfmu.components.solving.unknown import SWITCH_TOLERANCE, Unknown

PUMPS = 6


@dataclass
class Solver(LoopSolver):
    unknowns: list[Unknown] = field(default_factory=lambda: [Unknown() for _ in range(2 * PUMPS)])
    count: int = 2 * PUMPS
    switches: int = PUMPS


@dataclass
class Circuits(Component):
    """Pumps that each hold a collector 10 K above a tank, on tanks that warm one another."""

    sun: float = input_(1.0, "", "Heat of the first collector; each further one has as much again")
    flow: float = output("", "Of the first pump")
    last_flow: float = output("", "Of the last pump, which is at its limit")
    T: float = output("", "Of the first tank")
    solved: bool = output("", "Whether the solver says so")
    solver: Solver = field(default_factory=Solver)
    T_tank: list[float] = array(PUMPS, 0.0)

    def step(self, dt: float) -> None:
        for i in range(PUMPS):
            self.solver.unknowns[i].low = 0.0
            self.solver.unknowns[i].tolerance = SWITCH_TOLERANCE
            self.solver.unknowns[i].guess = 1.0
        self.solver.begin()
        verdict = Verdict.AGAIN
        while verdict == Verdict.AGAIN:
            for i in range(PUMPS):
                self.T_tank[i] = self.solver.unknowns[PUMPS + i].guess
            for i in range(PUMPS):
                heat = self.sun * (i + 1) - 0.01 * self.T_tank[i]
                self.solver.unknowns[i].result = min(0.45, heat / 10.0)
                mixed = 0.3 * self.T_tank[(i + 1) % PUMPS] + 0.6 * self.T_tank[i]
                self.solver.unknowns[PUMPS + i].result = mixed + 10.0 * self.solver.unknowns[i].guess
            verdict = self.solver.advance()
        self.solved = verdict == Verdict.SOLVED
        self.flow = self.solver.unknowns[0].guess
        self.last_flow = self.solver.unknowns[PUMPS - 1].guess
        self.T = self.T_tank[0]
