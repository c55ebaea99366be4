"""Long steps of a receiver with thermal mass, whose valve and focus must be set many times within them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..declaring.declaration import scratch
from ..declaring.status import Status
from ..physics.annulus import Annulus
from ..physics.cell import Cell
from .flow_path import MAX_ITERATIONS, damping_at
from .linear_loop import MAX_STRETCHES, LinearLoop, Stretch, Targets
from .receiver_tube import NO_LOSSES, NO_NETWORK, Losses, Network, ReceiverTube

SHORTEST_PART = 60.0  # s for which valve and focus hold while the loop warms or cools quickly
LEAST_SHARE = 0.02  # of the time gone by: the shortest part late in a very long step
DRIFT = 5.0  # K by which a cell should change within one part
SLIVER = 1e-6  # s that are too few for a part of their own

LINEAR_RANGE = 1e-3  # K by which a temperature may lie from the point of linearisation
WALL_DROP = 10.0  # K from absorber to fluid, to judge how far a change of flow or focus will move the absorber
FILM_ROUNDS = 3  # after which the flow in the film coefficient is held
VALVE_ROUNDS = 20  # after which the valve is held; half a dozen are usual


class Section(NamedTuple):
    """The temperatures across one stretch of the tube, and its balance as it was last linearised."""

    T_fluid: float
    T_bore: float
    T_tube: float
    T_glass_bore: float
    T_glass: float
    losses: Losses
    network: Network


def next_length(length: float, change: float, elapsed: float) -> float:
    """The next part's length in s, after one in which a cell changed by `change` K. It doubles at most.

    It is continuous in its arguments, and a step's last part takes what is left. So the outputs do not jump where
    an input makes one part more necessary, and a master can solve a loop through them.

    >>> [next_length(120.0, change, 600.0) for change in (0.0, 4.0, 50.0)]
    [240.0, 150.0, 60.0]
    """
    return max(length * DRIFT / max(change, 0.5 * DRIFT), SHORTEST_PART, LEAST_SHARE * elapsed)


@dataclass
class LinearizedTube(ReceiverTube):
    """A receiver that hands its cells' gains to a `LinearLoop` as lines, and follows that loop's solution.

    `march` converges one cell after the other, so each trial of a flow costs several radial balances for each cell.
    Here a round takes one for each cell, and the whole search for flow and focus runs on the lines. In a loop of
    more than MAX_STRETCHES cells, neighbours share a balance.
    """

    linear: LinearLoop = field(default_factory=LinearLoop)
    sections: list[Section] = scratch([Section(0.0, 0.0, 0.0, 0.0, 0.0, NO_LOSSES, NO_NETWORK)] * MAX_STRETCHES)
    full_sun_3: float = scratch(0.0)  # sun_3 and sun_5 in full focus
    full_sun_5: float = scratch(0.0)

    def run_in_parts(self, targets: Targets, dt: float) -> float:
        """Take a step, set the outputs to its means, and return the mean focus. It must begin in full focus."""
        self.clear()
        self.start_sections()
        m_dot = heat = T_sensor = focus = 0.0
        left = dt
        length = SHORTEST_PART
        while left > 0.0:
            length = length if length < left - SLIVER else left
            left -= length
            self.solve_part(targets, length)
            self.weight = length / dt
            change = self.accept_part()

            share = length / (dt - left)  # a running mean keeps a constant flow or focus to the last digit
            m_dot += share * (self.m_dot_out - m_dot)
            heat += share * (self.heat_carried(self.m_dot_out, self.T_in, self.linear.T_out) - heat)
            T_sensor += share * (self.linear.T_out - T_sensor)
            focus += share * (self.linear.focus - focus)
            length = next_length(length, change, dt - left)
        self.weight = 1.0
        self.m_dot_out = m_dot
        self.Q_u = heat
        self.T_sensor = T_sensor
        self.T_out = self.loop.changed(self.T_in, heat / m_dot) if m_dot else self.T_in
        self.eta = self.efficiency()
        return focus

    def solve_part(self, targets: Targets, dt: float) -> None:
        """Linearise the cells, set valve and focus on the lines, and repeat until the lines fit the result.

        Where the valve is about to open or the oil to turn laminar, the flow is so sensitive to the lines that the
        rounds could creep or swing for ever. So the film coefficient, and at last the valve, stop following.
        """
        self.linear.dt = dt
        m_dot = self.linear.m_dot
        for count in range(1, MAX_ITERATIONS):
            focus = self.linear.focus
            self.linearize_sections(m_dot / self.paths)
            found = self.linear.regulate(targets)
            if not found:
                break
            self.sun_3 = self.linear.focus * self.full_sun_3
            self.sun_5 = self.linear.focus * self.full_sun_5
            misfit = self.settle_sections(damping_at(count))

            moved = abs(self.linear.focus - focus)
            if count <= FILM_ROUNDS and self.linear.m_dot != m_dot:
                moved += abs(self.linear.m_dot - m_dot) / (self.linear.m_dot + m_dot)
                m_dot = self.linear.m_dot
            if max(misfit, WALL_DROP * moved) < LINEAR_RANGE:
                self.iterations = max(self.iterations, count)
                return
            if count == VALVE_ROUNDS:
                targets = Targets(self.linear.m_dot, self.linear.m_dot, targets.T_set, targets.T_max, targets.tolerance)
        self.report(Status.NO_CONVERGENCE)

    def start_sections(self) -> None:
        """Guess each stretch from its state and from the cell solved last, and the flow from the last step's."""
        self.full_sun_3 = self.sun_3
        self.full_sun_5 = self.sun_5
        self.linear.loops = self.paths
        self.linear.count = min(self.cells, MAX_STRETCHES)
        self.linear.capacity = self.cell_size * self.capacity
        self.linear.T_in = self.T_in
        self.linear.T_floor = self.T_floor
        self.linear.m_dot = self.m_dot_out
        self.linear.focus = 1.0
        for i in range(self.cells):
            self.linear.T_old[i] = self.T_cell[i]
        for k in range(self.linear.count):
            T = self.T_cell[self.first_cell(k)]
            self.shift(T - self.T_fluid)
            self.store(k)
            self.linear.solved[k] = Cell(T, T, T, 0.0, 0.0)

    def first_cell(self, k: int) -> int:
        """The cell at which stretch `k` begins."""
        return k * self.cells // self.linear.count

    def linearize_sections(self, flow: float) -> None:
        """Give the linear loop its lines, about the present temperatures and focus, and `flow` in each loop."""
        size = self.cell_size
        T_up = self.T_in
        for k in range(self.linear.count):
            self.load(k)
            self.enter(T_up)
            source, slope = self.linearize(flow)
            self.store(k)
            removal = slope / self.network.slope  # the share of further sunlight that reaches the fluid
            dark = source - removal * self.sun_3
            sun = removal * self.full_sun_3
            T_out = self.linear.solved[k].T_out
            c_p = self.loop.mean_c_p(T_up, T_out)
            first, end = self.first_cell(k), self.first_cell(k + 1)
            self.linear.stretches[k] = Stretch(first, end, size * dark, size * sun, size * slope, c_p)
            T_up = T_out

    def settle_sections(self, damping: float) -> float:
        """Move fluid and surfaces `damping` of the way to the linear loop's solution; return the largest misfit."""
        largest = 0.0
        for k in range(self.linear.count):
            self.load(k)
            move = self.linear.solved[k].T_fluid - self.T_fluid
            self.T_fluid += damping * move
            misfit = self.settle(damping)
            self.store(k)
            largest = max(largest, abs(move), misfit)
        return largest

    def accept_part(self) -> float:
        """Record the linear loop's solution and advance the states. Returns the most K by which one has changed."""
        self.m_dot_out = self.linear.m_dot
        flow = self.m_dot_out / self.paths
        self.start_range(flow)
        T_up = self.T_in
        for k in range(self.linear.count):
            solved = self.linear.solved[k]
            cells = float(self.first_cell(k + 1) - self.first_cell(k))
            gain = self.heat_carried(flow, T_up, solved.T_out) + solved.stored - solved.heating
            self.load(k)
            self.close_losses(gain / (cells * self.cell_size))
            self.count_in(solved, cells, 1.0, flow)
            T_up = solved.T_out
        change = 0.0
        for i in range(self.cells):
            T = self.linear.T_end[i]
            change = max(change, abs(T - self.T_cell[i]))
            self.widen_range(T)
            self.T_trial[i] = self.linear.T_old[i] = T
        self.finish()
        return change

    def close_losses(self, gain: float) -> None:
        """Make the losses add up to what the fluid's `gain` in W/m leaves of the sunlight.

        They were worked out before the temperatures' last small move. What that move adds is counted as radiation.
        """
        gas, _, bracket, wind, _ = self.losses
        outwards = self.sun_3 - gain - bracket
        radiation = 0.0 if self.annulus == Annulus.BROKEN_GLASS else outwards - gas
        self.losses = Losses(gas, radiation, bracket, wind, outwards + self.sun_5 - wind)

    def load(self, k: int) -> None:
        """Make stretch `k` the one that `linearize`, `settle` and `record` work on."""
        section = self.sections[k]
        self.T_fluid, self.T_bore, self.T_tube, self.T_glass_bore, self.T_glass, self.losses, self.network = section

    def store(self, k: int) -> None:
        self.sections[k] = Section(
            self.T_fluid, self.T_bore, self.T_tube, self.T_glass_bore, self.T_glass, self.losses, self.network
        )
