"""A heat exchanger between two circuits."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..declaring.declaration import input_, output, parameter
from ..declaring.dynamics import Dependencies
from ..declaring.passage import MAIN, SECONDARY, Filling, Passage
from ..declaring.port import NO_FLOW, T_HIGHEST, T_LOWEST, T_ROOM, loop_flow
from ..declaring.status import Status
from ..physics.exchanger import counterflow_effectiveness
from ..physics.fluids import WATER, Fluid, Medium, medium
from ..solving.numerics import clamp
from .fitting import Fitting

PINCH_INTERVALS = 8  # between the two inlet temperatures, at whose ends a pinch is looked for
GLYCOL = ("secondary_fluid", (Fluid.PROPYLENE_GLYCOL, Fluid.ETHYLENE_GLYCOL))
CONSTANT = ("secondary_fluid", (Fluid.CONSTANT,))


@dataclass
class HeatExchanger(Fitting):
    """Passes heat either way between two fluids, by a given effectiveness or as a counterflow exchanger of given UA.

    It has no thermal mass and loses no heat. With no flow on one side no heat passes, and that side's outlet
    shows the temperature at which the least flow would leave.
    """

    m_dot: float = loop_flow("Mass flow of the main side")
    T_in: float = input_(T_ROOM, "K", "Inlet temperature of the main side", T_LOWEST, T_HIGHEST)
    m_dot_secondary: float = loop_flow("Mass flow of the secondary side")
    T_in_secondary: float = input_(T_ROOM, "K", "Inlet temperature of the secondary side", T_LOWEST, T_HIGHEST)

    T_out: float = output("K", "Outlet temperature of the main side")
    Q_u: float = output("W", "Heat gained by the main fluid")
    T_out_secondary: float = output("K", "Outlet temperature of the secondary side")
    m_dot_out_secondary: float = output("kg/s", "Mass flow at the secondary outlet: pass it on with T_out_secondary")
    Q_transferred: float = output("W", "Heat passed from the main fluid to the secondary one")
    dp: float = output("Pa", "Pressure drop of the main side")
    dp_secondary: float = output("Pa", "Pressure drop of the secondary side")

    effectiveness: float = parameter(0.75, "", "Effectiveness at any flow, if UA is 0", 0.0, 1.0)
    UA: float = parameter(0.0, "W/K", "Conductance in counterflow; 0 to use `effectiveness` instead", 0.0, 1e9)
    nominal_dp: float = parameter(0.0, "Pa", "Pressure drop of the main side at nominal_flow", 0.0, 1e7)
    nominal_flow: float = parameter(0.1, "kg/s", "Flow at which the main side has nominal_dp", 1e-6, 1e5)
    secondary_nominal_dp: float = parameter(
        0.0, "Pa", "Pressure drop of the secondary side at secondary_nominal_flow", 0.0, 1e7
    )
    secondary_nominal_flow: float = parameter(
        0.1, "kg/s", "Flow at which the secondary side has secondary_nominal_dp", 1e-6, 1e5
    )
    secondary_fluid: Fluid = parameter(Fluid.WATER, "", "Fluid that enters at T_in_secondary")
    secondary_glycol_fraction: float = parameter(
        0.4, "", "Mass fraction of glycol in the secondary fluid", 0.0, 0.6, only_if=GLYCOL
    )
    secondary_c_p: float = parameter(
        4180.0, "J/(kg.K)", "Specific heat of the secondary fluid `constant`", 100.0, 20000.0, only_if=CONSTANT
    )
    secondary_density: float = parameter(
        1000.0, "kg/m3", "Density of the secondary fluid `constant`", 0.1, 20000.0, only_if=CONSTANT
    )
    secondary_pressure: float = parameter(
        3e5, "Pa", "Absolute pressure of the secondary side, which sets its boiling point", 1e4, 2e7
    )

    secondary: Medium = WATER

    def passages(self) -> dict[str, Passage]:
        secondary = Passage(
            flow="m_dot_secondary",
            inlet="T_in_secondary",
            outlet="T_out_secondary",
            flow_out="m_dot_out_secondary",
            filling=Filling(*(f"secondary_{name}" for name in Filling())),
            pressure_drop="dp_secondary",
            gain="Q_transferred",
        )
        return {MAIN: Passage(pressure_drop="dp"), SECONDARY: secondary}

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if self.UA > 0.0:
            yield "effectiveness", "UA is 0"
        if self.nominal_dp == 0.0:
            yield "nominal_flow", "nominal_dp is above 0"
        if self.secondary_nominal_dp == 0.0:
            yield "secondary_nominal_flow", "secondary_nominal_dp is above 0"

    def initialize(self) -> None:
        self.secondary = medium(
            self.secondary_fluid,
            self.secondary_glycol_fraction,
            self.secondary_pressure,
            self.secondary_c_p,
            self.secondary_density,
        )
        super().initialize()

    def rates(self) -> None:
        # A side at rest is given the least flow here, so that its outlet temperature is continuous.
        main, secondary = max(self.m_dot, NO_FLOW), max(self.m_dot_secondary, NO_FLOW)
        conductance = min(self.conductance(main, secondary), self.pinch_limit(main, secondary))
        heat = conductance * (self.T_in - self.T_in_secondary)
        coldest, hottest = min(self.T_in, self.T_in_secondary), max(self.T_in, self.T_in_secondary)
        self.T_out = clamp(self.loop.changed(self.T_in, -heat / main), coldest, hottest)
        self.T_out_secondary = clamp(self.secondary.changed(self.T_in_secondary, heat / secondary), coldest, hottest)

        self.m_dot_out = self.inflow()
        self.m_dot_out_secondary = secondary if secondary > NO_FLOW else 0.0
        self.Q_transferred = heat if min(main, secondary) > NO_FLOW else 0.0
        self.Q_u = 0.0 - self.Q_transferred
        self.dp = quadratic_drop(self.m_dot_out, self.nominal_flow, self.nominal_dp)
        self.dp_secondary = quadratic_drop(
            self.m_dot_out_secondary, self.secondary_nominal_flow, self.secondary_nominal_dp
        )

        self.status = Status.OK
        if main > NO_FLOW:
            self.report(passing_condition(self.loop, self.T_in, self.T_out))
        if secondary > NO_FLOW:
            self.report(passing_condition(self.secondary, self.T_in_secondary, self.T_out_secondary))

    def conductance(self, main: float, secondary: float) -> float:
        """Effectiveness times C_min, in W/K, for these flows. Each c_p is the mean between the two inlets."""
        C_main = main * self.loop.mean_c_p(self.T_in, self.T_in_secondary)
        C_secondary = secondary * self.secondary.mean_c_p(self.T_in, self.T_in_secondary)
        least = min(C_main, C_secondary)
        if self.UA == 0.0:
            return self.effectiveness * least
        return counterflow_effectiveness(self.UA / least, least / max(C_main, C_secondary)) * least

    def pinch_limit(self, main: float, secondary: float) -> float:
        """The most heat that can pass, per kelvin between the inlets, before the two fluids meet inside.

        If they meet at some temperature, the heat is what takes each of them from its inlet to there. That is never
        less than C_min at constant c_p, but can be where the two specific heats change differently with temperature.
        """
        limit = 1e300
        for i in range(1, PINCH_INTERVALS):
            way = i / PINCH_INTERVALS
            T = self.T_in + way * (self.T_in_secondary - self.T_in)
            of_main = way * main * self.loop.mean_c_p(self.T_in, T)
            of_secondary = (1.0 - way) * secondary * self.secondary.mean_c_p(T, self.T_in_secondary)
            limit = min(limit, of_main + of_secondary)
        return limit

    def narrow_dependencies(self, follows: Dependencies) -> None:
        for knowns in follows.values():
            knowns -= {"I_T", "T_a"}
        follows.update(m_dot_out={"m_dot"}, dp={"m_dot"})
        follows.update(m_dot_out_secondary={"m_dot_secondary"}, dp_secondary={"m_dot_secondary"})


def quadratic_drop(flow: float, nominal_flow: float, nominal_dp: float) -> float:
    """The pressure drop of turbulent flow, in Pa, from that at one flow.

    >>> quadratic_drop(0.5, 1.0, 20000.0)
    5000.0
    """
    relative = flow / nominal_flow
    return nominal_dp * relative * relative


def passing_condition(fluid: Medium, T_in: float, T_out: float) -> Status:
    """The warning for a fluid that flows from one temperature to another."""
    return fluid.condition(min(T_in, T_out), max(T_in, T_out), True)
