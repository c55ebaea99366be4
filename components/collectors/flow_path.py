"""What all collectors share: marching the fluid along its path, with or without thermal mass."""

from dataclasses import dataclass
from typing import ClassVar

from ..declaring.declaration import array, input_, output, parameter, scratch
from ..declaring.dynamics import Dependencies, states
from ..declaring.port import T_HIGHEST, T_LOWEST, T_ROOM, Port
from ..declaring.status import Status
from ..declaring.variable import Meaning, Tally
from ..physics.cell import Cell, Line, solve_cell
from ..solving.numerics import aitken, clamp

MAX_CELLS = 200
MAX_ITERATIONS = 4000  # a dozen are usual
FIRST_SUBSTEP = 30.0  # s at most; each further substep is twice as long as the one before
TYPICAL_LOSS = 5.0  # W/K per m2 or m, to judge whether a flow is low
LOW_FLOW_NTU = 0.25
LARGEST_SHIFT = 50.0  # K by which a first guess is moved
PIECES = 6  # into which low flow may cut a cell
EXACT = 1e-11  # K that iteration leaves in Model Exchange, whose hosts take difference quotients
EXACT_ITERATIONS = 60  # after which round-off is taken to be in the way, and a thousand times that must do
TRACING_RESPONSE = 1.0  # s in which heat tracing would lift a cell to its floor, in Model Exchange


def damping_at(count: int) -> float:
    """The share of its move that an iteration takes. It falls if the iteration is slow to settle."""
    return 1.0 if count < 20 else 0.5 if count < 100 else 0.2


@dataclass
class FlowPath(Port):
    """Equal paths in parallel, each a series of equal units, each a series of cells.

    A subclass calls `lay_out`, and describes one m2 or one m of itself through `linearize`, `settle`,
    `clear` and `record`.
    """

    surface_tolerance: ClassVar[float] = 1e-4  # K: a surface that is this near moves the fluid far less

    v_wind: float = input_(1.0, "m/s", "Wind speed", 0.0, 100.0, margin=0.5)
    theta: float = input_(0.0, "rad", "Incidence angle of the beam; 90 degrees or more shuts it out", 0.0, 3.15)
    theta_row: float = input_(
        0.0, "rad", "Sun's angle from the zenith, seen along the rows; positive in front", -3.15, 3.15
    )

    Q_u: float = output("W", "Mean heat gained by the fluid", tally=Tally.COLLECTED)
    T_sensor: float = output(
        "K",
        "Mean temperature at the outlet end; with no flow it shows stagnation",
        meaning=Meaning.COLLECTOR_TEMPERATURE,
    )
    Q_absorbed: float = output("W", "Sunlight taken up by the absorber", meaning=Meaning.ABSORBED)
    Q_loss: float = output("W", "Heat lost by the absorber")
    Q_stored: float = output("W", "Heat that went into the collector's own mass")
    eta: float = output("", "Q_u over I_T times the area; 0 below 1 W/m2")
    dp: float = output("Pa", "Pressure drop")
    iterations: int = output("", "Most iterations that one cell's heat balance took")

    T_start: float = parameter(T_ROOM, "K", "Initial temperature of the thermal mass", T_LOWEST, T_HIGHEST)
    tolerance: float = parameter(1e-7, "K", "Error that iteration may leave in the fluid", 1e-9, 0.1, difference=True)

    paths: int = 1
    units: int = 1
    cells: int = 1
    cell_size: float = 1.0  # m2 or m
    capacity: float = 0.0  # J/K per m2 or m
    T_floor: float = 0.0  # heating keeps the cells at or above this
    T_cell: list[float] = states(MAX_CELLS, T_ROOM, "K", "Outlet of a cell", rate="T_rate", count="state_count")
    T_trial: list[float] = array(MAX_CELLS, T_ROOM)  # what `march` makes of T_cell, until `finish`
    T_fluid: float = T_ROOM  # of the cell solved last, and the first guess for the next
    T_upstream: float = T_ROOM  # where the fluid enters that cell
    T_lowest: float = T_ROOM
    T_highest: float = T_ROOM
    heating: float = 0.0
    weight: float = 1.0  # the share of the step for which `count_in` adds to the outputs
    slack: float = scratch(0.0)  # K of error that a rough trial may leave
    T_downstream: float = scratch(T_ROOM)  # where the fluid leaves the cell solved last
    piece: int = scratch(0)  # which stretch of the path `balance` is at, with PIECES to a cell
    exact: bool = scratch(False)  # `rates` is at work
    T_rate: list[float] = scratch([0.0] * MAX_CELLS)

    def state_count(self) -> int:
        return self.units * self.cells if self.capacity > 0.0 else 0

    def rates(self) -> None:
        """A step of no length gives the outputs of this instant, and the heat that each cell stores.

        Nothing is a step late here, so the outlet shows stagnation, and is continuous through zero flow.
        """
        self.exact = True
        self.forget()
        self.step(0.0)
        self.exact = False
        self.T_out = self.T_sensor

    def forget(self) -> None:
        """Start the iteration from the inputs, so that its result does not depend on earlier calls."""
        self.T_fluid = self.T_upstream = self.T_in

    def narrow_dependencies(self, follows: Dependencies) -> None:
        follows["Q_stored"] = follows["Q_stored"] if self.state_count() else set()

    def guess(self, T_up: float, flow: float) -> float:
        """Set the temperatures from which a steady `piece` starts, and return its likely outlet temperature.

        By default they are the last piece's, moved to this inlet. The fluid's mean lies about halfway to the outlet.
        """
        self.shift(clamp(T_up - self.T_upstream, -LARGEST_SHIFT, LARGEST_SHIFT))
        return T_up + clamp(2.0 * (self.T_fluid - T_up), -LARGEST_SHIFT, LARGEST_SHIFT)

    def shift(self, rise: float) -> None:
        """Warm the fluid, and the surfaces that follow it closely."""
        self.T_fluid += rise

    def enter(self, T_up: float) -> None:
        """Note where the fluid enters the next piece."""
        self.T_upstream = T_up

    def linearize(self, flow: float) -> Line:
        """The gain per m2 or m, about `T_fluid` and the present surface temperatures."""
        raise NotImplementedError

    def settle(self, damping: float) -> float:
        """Move the surfaces `damping` of the way to what fits `T_fluid`; return the largest misfit."""
        return 0.0

    def clear(self) -> None:
        """Zero the outputs that `record` adds to."""
        self.Q_loss = 0.0
        self.Q_stored = 0.0
        self.dp = 0.0
        self.heating = 0.0
        self.iterations = 0

    def record(self, share: float, flow: float) -> None:
        """Add the solved cell, which stands for `share` of the collector and the step, to the outputs."""
        raise NotImplementedError

    def lay_out(self, paths: int, units: int, cells: int, unit_size: float, capacity: float) -> None:
        self.paths = paths
        self.units = units
        self.cells = cells
        self.cell_size = unit_size / cells
        self.capacity = capacity
        self.T_fluid = self.T_start
        for i in range(MAX_CELLS):
            self.T_cell[i] = self.T_start

    def size(self) -> float:
        """The whole collector's m2 or m."""
        return self.paths * self.units * self.cells * self.cell_size

    def march(self, m_dot: float, dt: float) -> None:
        """Try the step at this flow. It sets the outputs, and leaves the states as they are."""
        self.clear()
        self.piece = 0
        self.start_range(m_dot)
        flow = m_dot / self.paths
        T = self.T_in
        for unit in range(self.units):
            T = self.pass_dynamic(unit * self.cells, T, flow, dt) if self.capacity > 0.0 else self.pass_steady(T, flow)
        self.m_dot_out = m_dot
        self.T_sensor = T
        self.T_out = T if m_dot > 0.0 else self.T_in
        self.Q_u = self.heat_carried(m_dot, self.T_in, self.T_out)

    def heat_carried(self, flow: float, T_from: float, T_to: float) -> float:
        """The W that `flow` takes up between two temperatures."""
        return flow * self.loop.mean_c_p(T_from, T_to) * (T_to - T_from) if flow else 0.0

    def start_range(self, flow: float) -> None:
        """Begin to note the fluid's extremes. The inlet counts only while fluid enters."""
        self.T_lowest = self.T_in if flow > 0.0 else 1e9
        self.T_highest = self.T_in if flow > 0.0 else 0.0

    def widen_range(self, T: float) -> None:
        self.T_lowest = min(self.T_lowest, T)
        self.T_highest = max(self.T_highest, T)

    def finish(self) -> None:
        """Accept the last `march`."""
        if self.capacity > 0.0:
            for i in range(self.units * self.cells):
                self.T_cell[i] = self.T_trial[i]
        self.eta = self.efficiency()
        self.report(self.fluid_condition())

    def fluid_condition(self) -> Status:
        """The warning for the temperatures that the last `march` met."""
        return self.loop.condition(self.T_lowest, self.T_highest, self.m_dot_out > 0.0)

    def efficiency(self) -> float:
        return self.Q_u / (self.I_T * self.aperture()) if self.I_T >= 1.0 else 0.0

    def pass_steady(self, T_up: float, flow: float) -> float:
        """One unit without mass.

        At low flow the fluid warms so much that one set of coefficients would carry it past stagnation,
        so a cell is then cut into pieces that double in length. The cuts move continuously with the flow.
        """
        if flow == 0.0:
            return self.balance(self.cells, T_up, flow, T_up, 0.0, 1.0).T_out
        ntu = TYPICAL_LOSS * self.cell_size / (flow * self.loop.c_p(T_up))
        first = max(LOW_FLOW_NTU / ntu, 1.0 / 32.0)
        T = T_up
        for i in range(self.cells):
            done = 0.0
            self.piece = PIECES * i
            while done < 1.0:
                end = min(1.0, max(first, 2.0 * done))
                T = self.balance(end - done, T, flow, T, 0.0, 1.0).T_out
                self.piece += 1
                done = end
        return T

    def pass_dynamic(self, first_cell: int, T_up: float, flow: float, dt: float) -> float:
        """One unit with mass. The inputs jump when a step begins, so its first substeps are the shortest."""
        parts = 1.0
        while dt > FIRST_SUBSTEP * parts:
            parts = 2.0 * parts + 1.0
        for i in range(first_cell, first_cell + self.cells):
            self.T_trial[i] = self.T_cell[i]
        enthalpy = 0.0
        T = T_up
        length = 1.0
        while length <= parts:
            share = length / parts
            T = T_up
            for i in range(first_cell, first_cell + self.cells):
                cell = self.balance(1.0, T, flow, self.T_trial[i], share * dt, share)
                self.T_trial[i] = cell.T_end
                if self.exact:
                    self.T_rate[i] = cell.stored / (self.cell_size * self.capacity)
                T = cell.T_out
            enthalpy += share * self.loop.enthalpy(T)
            length *= 2.0
        return self.loop.temperature(enthalpy, T)

    def balance(self, cells: float, T_up: float, flow: float, T_old: float, dt: float, time_share: float) -> Cell:
        """Iterate a stretch of `cells` cells and its surfaces until they agree, and record the result."""
        size = cells * self.cell_size
        T_first = self.guess(T_up, flow) if self.capacity == 0.0 and flow > 0.0 else T_old
        self.enter(T_up)
        cell = Cell(T_first, T_old, T_old, 0.0, 0.0)
        tolerance = max(EXACT if self.exact else self.tolerance, self.slack)
        surface_tolerance = tolerance if self.exact else max(tolerance, self.surface_tolerance)
        if flow == 0.0 and self.capacity == 0.0:  # the fluid then carries no heat, and is one more surface
            tolerance = max(tolerance, 0.1 * surface_tolerance)
        relaxation = 1.0
        last_move = last_change = 0.0
        count = 0
        while True:
            if count == MAX_ITERATIONS:
                self.report(Status.NO_CONVERGENCE)
                break
            count += 1
            source, slope = self.linearize(flow)
            T_out = cell.T_out
            rate = flow * self.loop.mean_c_p(T_up, T_out) if flow > 0.0 else 0.0
            cell = solve_cell(size * source, size * slope, rate, T_up, size * self.capacity, T_old, dt, self.T_floor)

            move = cell.T_fluid - self.T_fluid
            relaxation = aitken(relaxation, last_move, move, 0.1)  # near stagnation it would swing for long
            last_move = move
            damping = damping_at(count)
            self.T_fluid += (relaxation if relaxation < damping else damping) * move
            misfit = self.settle(damping)

            # In Python a choice is quicker than max().
            outlet = abs(cell.T_out - T_out) if flow > 0.0 else 0.0
            fluid = outlet if outlet > abs(move) else abs(move)
            change = misfit if misfit > fluid else fluid
            # The next change would be smaller by as much as this one was, and twice that is taken as the error.
            # That does not hold while the fluid swings back as far as it came.
            error = 2.0 * fluid * change / last_change if 2.0 * change < last_change and relaxation > 0.5 else fluid
            if not (error > tolerance or misfit > surface_tolerance):
                break
            last_change = change
            if count == EXACT_ITERATIONS and self.exact:
                tolerance = surface_tolerance = max(tolerance, 1000.0 * EXACT)

        if self.exact and dt == 0.0 and self.T_floor > 0.0:
            lacking = max(0.0, size * self.capacity * (self.T_floor - T_old) / TRACING_RESPONSE - cell.stored)
            cell = Cell(cell.T_out, cell.T_end, cell.T_fluid, cell.stored + lacking, cell.heating + lacking)
        self.iterations = max(self.iterations, count)
        self.count_in(cell, cells, time_share, flow)
        return cell

    def count_in(self, cell: Cell, cells: float, time_share: float, flow: float) -> None:
        """Add a solved stretch of `cells` cells to the outputs."""
        self.T_downstream = cell.T_out
        self.widen_range(cell.T_end)
        time_share *= self.weight
        self.Q_stored += self.paths * time_share * cell.stored
        self.heating += self.paths * time_share * cell.heating
        self.record(time_share * cells / (self.units * self.cells), flow)
