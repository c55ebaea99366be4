"""A trough loop whose heat gains are straight lines, so that valve and focus can be tried at little cost."""

from dataclasses import dataclass
from typing import NamedTuple

from ..declaring.declaration import scratch
from ..physics.cell import Cell, solve_cell
from ..solving.roots import MAX_TRIALS, Bracket
from .flow_path import MAX_CELLS

MAX_STRETCHES = 16  # more would add little, and every roll-back of any trough copies them


class Stretch(NamedTuple):
    """The cells from `first` to before `end`, each of which gains dark + focus * sun - slope * T, in W."""

    first: int
    end: int
    dark: float
    sun: float
    slope: float
    c_p: float  # J/(kg K), the mean between its inlet and its outlet


class Targets(NamedTuple):
    """What valve and focus must do. A flow that is given is both `least` and `most`."""

    least: float  # kg/s through all loops
    most: float
    T_set: float  # K at which the valve holds the outlet's mean
    T_max: float  # K that the outlet's peak should not pass
    tolerance: float  # K by which either may be missed


@dataclass
class LinearLoop:
    """Equal loops of cells with thermal mass, over a time `dt` for which the flow and the focus hold."""

    loops: int = scratch(1)
    count: int = scratch(1)  # of the stretches in one loop
    capacity: float = scratch(1.0)  # J/K of one cell
    T_in: float = scratch(0.0)
    T_floor: float = scratch(0.0)
    dt: float = scratch(0.0)
    stretches: list[Stretch] = scratch([Stretch(0, 1, 0.0, 0.0, 1.0, 1.0)] * MAX_STRETCHES)
    T_old: list[float] = scratch([0.0] * MAX_CELLS)  # at each cell's outlet, when the time begins

    m_dot: float = scratch(0.0)  # these six are of the last trial
    focus: float = scratch(1.0)
    T_out: float = scratch(0.0)  # the mean over the time
    T_peak: float = scratch(0.0)  # that mean, or the outlet when the time ends if that is higher
    T_end: list[float] = scratch([0.0] * MAX_CELLS)
    solved: list[Cell] = scratch([Cell(0.0, 0.0, 0.0, 0.0, 0.0)] * MAX_STRETCHES)  # each stretch as a whole
    bracket: Bracket = scratch(Bracket())

    def attempt(self, m_dot: float, focus: float) -> None:
        """Solve the cells in turn, each fed by the mean outlet of the one before."""
        flow = m_dot / self.loops
        T = self.T_in
        for k in range(self.count):
            first, end, dark, sun, slope, c_p = self.stretches[k]
            source = dark + focus * sun
            T_fluid = stored = heating = 0.0
            for i in range(first, end):
                cell = solve_cell(source, slope, flow * c_p, T, self.capacity, self.T_old[i], self.dt, self.T_floor)
                self.T_end[i] = cell.T_end
                T = cell.T_out
                T_fluid += cell.T_fluid
                stored += cell.stored
                heating += cell.heating
            self.solved[k] = Cell(T, self.T_end[end - 1], T_fluid / (end - first), stored, heating)
        self.m_dot = m_dot
        self.focus = focus
        self.T_out = T
        self.T_peak = max(T, self.solved[self.count - 1].T_end)

    def regulate(self, targets: Targets) -> bool:
        """Set the valve in full focus, and then the focus. Returns False if a search fails."""
        found = self.throttle(targets)
        if found and self.T_peak > targets.T_max and self.stretches[0].sun > 0.0:
            found = self.defocus(targets)
        return found

    def valve_excess(self, targets: Targets) -> float:
        """The K by which the last trial is too hot for the valve, which opens for the limit before the mirrors act."""
        return max(self.T_out - targets.T_set, self.T_peak - (targets.T_max - targets.tolerance))

    def throttle(self, targets: Targets) -> bool:
        """Find the flow that holds the set point, starting from the last one. A cold outlet keeps the valve shut."""
        least, most, _, _, tolerance = targets
        last = self.m_dot
        self.attempt(least, 1.0)
        shut = self.valve_excess(targets)
        if shut <= 0.0 or least == most:
            return True
        self.attempt(most, 1.0)
        excess = self.valve_excess(targets)
        if excess >= 0.0:
            return True
        self.bracket.start(least, shut, most, excess)
        for trial in range(MAX_TRIALS):
            self.attempt(last if trial == 0 and least < last < most else self.bracket.guess(), 1.0)
            excess = self.valve_excess(targets)
            if abs(excess) < tolerance:
                return True
            self.bracket.update(self.m_dot, excess)
        return False

    def defocus(self, targets: Targets) -> bool:
        """Find the focus that holds the limit. The last trial has passed it in full focus."""
        _, _, _, T_max, tolerance = targets
        excess = self.T_peak - T_max
        self.attempt(self.m_dot, 0.0)
        if self.T_peak >= T_max:
            return True
        self.bracket.start(1.0, excess, 0.0, self.T_peak - T_max)
        for _ in range(MAX_TRIALS):
            self.attempt(self.m_dot, self.bracket.guess())
            if abs(self.T_peak - T_max) < tolerance:
                return True
            self.bracket.update(self.focus, self.T_peak - T_max)
        return False
