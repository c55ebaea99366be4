"""An insulated pipe."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log, pi

from ..declaring.declaration import output, parameter, scratch
from ..declaring.dynamics import Dependencies, along_the_flow, states
from ..declaring.port import T_HIGHEST, T_LOWEST, T_ROOM, Port, drain_back_switch, each, irradiance
from ..declaring.status import Status
from ..declaring.variable import Tally
from ..physics.cell import solve_cell
from ..physics.convection import pressure_gradient

MAX_NODES = 20


@dataclass
class Pipe(Port):
    """An insulated pipe with heat loss, the thermal mass of its fluid and wall, and friction.

    Heat leaves through the insulation and the film of air on it. The nodes smear a temperature front, the
    less the more of them there are; the steady outlet temperature is exact for any number.

    With `insulation_conductivity` at 0 it loses no heat. With `drain_back` only its wall stores heat, since the
    content leaves with its own when the pump stops.
    """

    I_T: float = irradiance("Unused: the pipe has the common port")

    Q_loss: float = output("W", "Heat lost to the surroundings", tally=Tally.LOSS)
    Q_stored: float = output("W", "Heat that went into the pipe and its content", tally=Tally.STORED)
    dp: float = output("Pa", "Pressure drop")

    length: float = parameter(10.0, "m", "Length", 0.01, 1e5)
    bore: float = parameter(0.02, "m", "Inner diameter", 0.001, 2.0, up_to="diameter")
    diameter: float = parameter(0.022, "m", "Outer diameter, without the insulation", 0.001, 2.5)
    insulation_thickness: float = parameter(0.02, "m", "Thickness of the insulation", 0.0, 1.0)
    insulation_conductivity: float = parameter(
        0.04, "W/(m.K)", "Conductivity of the insulation; 0 for no loss", 0.0, 10.0
    )
    surface_coefficient: float = parameter(10.0, "W/(m2.K)", "Convection and radiation outside", 0.1, 1e6)
    roughness: float = parameter(1.5e-6, "m", "Roughness of the bore", 0.0, 0.001)
    thermal_mass: bool = parameter(True, "", "Whether the fluid and the wall store heat")
    wall_heat_capacity: float = parameter(
        3.45e6, "J/(m3.K)", "Of the wall's material", 0.0, 1e7, only_if=("thermal_mass", (True,))
    )
    nodes: int = parameter(4, "", "Nodes of thermal mass", 1, MAX_NODES, only_if=("thermal_mass", (True,)))
    T_start: float = parameter(T_ROOM, "K", "Initial temperature", T_LOWEST, T_HIGHEST)
    drain_back: bool = drain_back_switch()

    cells: int = 1
    conductance: float = 1.0  # W/K of one cell
    capacity: float = 0.0  # J/K of one cell
    T_cell: list[float] = states(MAX_NODES, T_ROOM, "K", "Outlet of a node", rate="T_rate", count="state_count")
    T_rate: list[float] = scratch([0.0] * MAX_NODES)

    def initialize(self) -> None:
        super().initialize()
        self.cells = self.nodes if self.has_mass() else 1
        cell_length = self.length / self.cells
        self.conductance = cell_length / self.resistance() if self.insulation_conductivity > 0.0 else 0.0
        filled = 0.0 if self.drain_back else self.bore * self.bore
        content = filled * self.loop.density(self.T_start) * self.loop.c_p(self.T_start)
        wall = (self.diameter * self.diameter - self.bore * self.bore) * self.wall_heat_capacity
        self.capacity = 0.25 * pi * (content + wall) * cell_length if self.thermal_mass else 0.0
        for i in range(MAX_NODES):
            self.T_cell[i] = self.T_start
        self.step(0.0)

    def has_mass(self) -> bool:
        """Whether anything stores heat. In a pipe that drains, only the wall can."""
        wall = self.diameter > self.bore and self.wall_heat_capacity > 0.0
        return self.thermal_mass and (wall or not self.drain_back)

    def resistance(self) -> float:
        """The thermal resistance of the insulation and the film of air on it, in m K/W."""
        outside = self.diameter + 2.0 * self.insulation_thickness
        insulation = log(outside / self.diameter) / (2.0 * pi * self.insulation_conductivity)
        return insulation + 1.0 / (pi * outside * self.surface_coefficient)

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        yield "I_T", ""
        if not self.thermal_mass:
            yield "T_start", "thermal_mass is true"
        elif not self.has_mass():
            yield from each("thermal_mass nodes T_start", "the wall stores heat or drain_back is false")
        if self.thermal_mass and self.diameter == self.bore:
            yield "wall_heat_capacity", "diameter is above bore"
        if self.insulation_conductivity == 0.0:
            yield from each("T_a insulation_thickness surface_coefficient", "insulation_conductivity is above 0")
        elif self.insulation_thickness == 0.0:
            yield "insulation_conductivity", "insulation_thickness is above 0"

    def step(self, dt: float) -> None:
        T_mean = self.carry(dt)
        self.Q_u = self.m_dot_out * (self.loop.enthalpy(self.T_out) - self.loop.enthalpy(self.T_in))
        self.dp = self.length * pressure_gradient(self.loop, T_mean, self.m_dot_out, self.bore, 0.0, self.roughness)

    def state_count(self) -> int:
        return self.cells if self.has_mass() else 0

    def rates(self) -> None:
        """A step of no length gives this instant. Nothing is a step late here, so a still outlet shows its own heat."""
        self.step(0.0)
        self.T_out = self.T_cell[self.cells - 1]

    def narrow_dependencies(self, follows: Dependencies) -> None:
        along_the_flow(follows, [f"T_cell[{i}]" for i in range(self.state_count())], {"T_a", "m_dot"})
        follows["m_dot_out"] = {"m_dot"}
        if self.has_mass():
            follows["dp"] -= {"T_a", "T_in"}
        else:
            follows["Q_stored"] = set()
        for knowns in follows.values():
            knowns.discard("I_T")

    def carry(self, dt: float) -> float:
        """The part of a step that a loop's temperatures depend on. Returns the cells' mean temperature."""
        flow = self.inflow()
        self.status = Status.OK
        self.Q_loss = self.Q_stored = 0.0
        T = self.T_in
        T_sum = 0.0
        for i in range(self.cells):
            T = self.pass_cell(i, T, flow, dt)
            T_sum += T
            self.report(self.fluid_condition(self.T_cell[i], flow > 0.0))
        self.m_dot_out = flow
        self.T_out = T if flow > 0.0 else self.T_in
        return T_sum / self.cells

    def fluid_condition(self, T: float, flowing: bool) -> Status:
        """The warning for a cell at the temperature `T`."""
        return self.loop.drained_condition(T, T, flowing) if self.drain_back else self.loop.condition(T, T, flowing)

    def pass_cell(self, i: int, T_up: float, flow: float, dt: float) -> float:
        """Advance one cell, with c_p taken between its inlet and outlet; return its mean outlet temperature."""
        if self.conductance == 0.0 and (self.capacity == 0.0 or flow == 0.0):  # no heat moves
            if self.capacity == 0.0:
                self.T_cell[i] = T_up
            self.T_rate[i] = 0.0
            return self.T_cell[i]
        source = self.conductance * self.T_a
        rate = flow * self.loop.c_p(T_up)
        if rate > self.conductance and self.capacity == 0.0:  # a first guess of the outlet spares a round
            drop = self.conductance * (T_up - self.T_a) / (rate + 0.5 * self.conductance)
            rate = flow * self.loop.mean_c_p(T_up, T_up - drop)
        while True:
            cell = solve_cell(source, self.conductance, rate, T_up, self.capacity, self.T_cell[i], dt, 0.0)
            used = rate
            rate = flow * self.loop.mean_c_p(T_up, cell.T_out) if flow > 0.0 else 0.0
            if not abs((rate - used) * (cell.T_out - T_up)) > (1e-8 if dt > 0.0 else 1e-11) * rate:
                break
        self.T_cell[i] = cell.T_end
        if dt == 0.0 and self.capacity > 0.0:
            self.T_rate[i] = cell.stored / self.capacity
        self.Q_loss += self.conductance * (cell.T_fluid - self.T_a)
        self.Q_stored += cell.stored
        return cell.T_out
