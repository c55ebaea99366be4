"""A flat-plate collector, from its construction."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from math import pi
from typing import NamedTuple

from ..declaring.declaration import output, parameter, scratch
from ..declaring.dynamics import Dependencies
from ..declaring.port import T_ROOM, each
from ..declaring.status import Status
from ..declaring.trial import Trial
from ..physics.absorber import efficiency_factor, fin_efficiency, flow_factor
from ..physics.cell import Line
from ..physics.convection import LAMINAR_NUSSELT, pressure_gradient, riser_nusselt
from ..physics.cover_optics import diffuse_reflectance, passage, tau_alpha
from ..physics.top_loss import MAX_COVERS, Glazing, Sky, Wind, klein, swinbank, wind_coefficient
from .panel_array import SUN, PanelArray, ground_angle, sky_angle

COPPER_ROUGHNESS = 1.5e-6  # m, drawn tube


class TopLoss(IntEnum):
    NETWORK = 1
    KLEIN = 2


class Coefficients(NamedTuple):
    """The heat transfer at one place along the flow."""

    h_w: float
    U_t: float
    U_L: float
    S_net: float  # absorbed sunlight, less what the plate would lose at the air's temperature
    h_fi: float
    F: float
    F_prime: float


@dataclass
class FlatPlateCollector(PanelArray):
    """A glazed fin-and-tube collector, computed from its construction.

    The area is the absorber's. Temperatures and coefficients on the outputs are means over the array and
    the step.

    Wire theta, I_d and I_g. Without them all sunlight counts as a beam at normal incidence, which
    overstates a year's absorbed sun by about 5% for the default plate in a temperate climate, and
    by more under more glass.
    """

    tau_alpha: float = output("", "Share of I_T that the plate absorbs; 0 with no sun")
    T_p: float = output("K", "Temperature of the plate")
    T_g1: float = output("K", "Temperature of the cover next to the plate")
    T_g2: float = output("K", "Temperature of the second cover; T_a if there is none")
    T_g3: float = output("K", "Temperature of the third cover; T_a if there is none")
    h_w: float = output("W/(m2.K)", "Convection coefficient of the outer cover")
    h_fi: float = output("W/(m2.K)", "Convection coefficient in the tubes")
    U_t: float = output("W/(m2.K)", "Top loss coefficient")
    U_b: float = output("W/(m2.K)", "Back loss coefficient")
    U_e: float = output("W/(m2.K)", "Edge loss coefficient")
    U_L: float = output("W/(m2.K)", "Overall loss coefficient")
    F: float = output("", "Fin efficiency")
    F_prime: float = output("", "Collector efficiency factor F'")
    F_flow: float = output("", "Flow factor F'' of a string of panels")
    F_R: float = output("", "Heat removal factor of a string of panels")

    covers: int = parameter(1, "", "Number of glass covers", 1, MAX_COVERS)
    cover_thickness: float = parameter(0.003, "m", "Thickness of one cover", 0.0, 0.02)
    cover_conductivity: float = parameter(1.0, "W/(m.K)", "Conductivity of the covers", 0.1, 1e6)
    cover_emittance: float = parameter(0.88, "", "Thermal emittance of the covers", 0.05, 1.0)
    refractive_index: float = parameter(1.53, "", "Refractive index of the covers", 1.01, 2.5)
    extinction: float = parameter(4.0, "1/m", "Extinction coefficient of the covers", 0.0, 100.0)
    gap: float = parameter(0.025, "m", "Air gap between the plate and the first cover", 0.002, 0.2)
    cover_gap: float = parameter(0.025, "m", "Air gap between two covers", 0.002, 0.2)
    absorptance: float = parameter(0.95, "", "Solar absorptance of the plate", 0.0, 1.0)
    emittance: float = parameter(0.1, "", "Thermal emittance of the plate", 0.01, 1.0)
    plate_thickness: float = parameter(0.0005, "m", "Thickness of the plate", 5e-5, 0.02)
    plate_conductivity: float = parameter(385.0, "W/(m.K)", "Conductivity of the plate", 0.1, 2000.0)
    tube_spacing: float = parameter(0.12, "m", "Distance between the centres of two tubes", 0.003, 1.0)
    tube_diameter: float = parameter(0.01, "m", "Outer diameter of a tube", 0.002, 0.1, up_to="tube_spacing")
    tube_bore: float = parameter(0.009, "m", "Inner diameter of a tube", 0.001, 0.1, up_to="tube_diameter")
    bond_conductance: float = parameter(400.0, "W/(m.K)", "Conductance from plate to tube, per length", 0.1, 1e9)
    tube_coefficient: float = parameter(0.0, "W/(m2.K)", "A given h_fi, or 0 to compute it", 0.0, 1e7)
    insulation_conductivity: float = parameter(0.04, "W/(m.K)", "Conductivity of the insulation", 0.0, 2.0)
    back_thickness: float = parameter(0.05, "m", "Thickness of the back insulation", 0.001, 1.0)
    edge_thickness: float = parameter(0.025, "m", "Thickness of the edge insulation", 0.001, 1.0)
    edge_height: float = parameter(0.08, "m", "Height of a panel's edge; 0 for no edge loss", 0.0, 0.5)
    top_loss: TopLoss = parameter(TopLoss.NETWORK, "", "How U_t is found; Klein's ignores `sky`")
    wind: Wind = parameter(Wind.WATMUFF, "", "How h_w is found")
    wind_coefficient: float = parameter(10.0, "W/(m2.K)", "A given h_w", 0.5, 500.0, only_if=("wind", (Wind.GIVEN,)))
    sky: Sky = parameter(Sky.SWINBANK, "", "How the sky's temperature is found")
    heat_capacity: float = parameter(0.0, "J/(m2.K)", "Thermal mass, fluid included; 0 for a steady model", 0.0, 1e6)

    glazing: Glazing = field(default_factory=Glazing)
    local: Coefficients = Coefficients(1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0)
    T_plate: float = T_ROOM  # of the cell solved last
    S: float = 0.0  # W/m2 absorbed by the plate
    rho_d: float = 0.0
    T_sky: float = scratch(T_ROOM)

    def trial(self) -> Trial:
        covers = {"T_g1": "first cover", "T_g2": "second cover", "T_g3": "third cover"}
        surfaces = {"T_p": "plate", **dict(list(covers.items())[: self.covers])}
        shown, plotted = ("U_t", "U_L", "F_R"), {"U_t": "Top loss"}
        return Trial({"heat_capacity": 0.0}, {}, shown, surfaces, "T_p", self.heat_capacity, plotted=plotted)

    def initialize(self) -> None:
        super().initialize()
        self.lay_out_panels(self.heat_capacity)
        self.rho_d = diffuse_reflectance(self.covers, self.refractive_index, self.optical_depth())
        self.U_b = self.insulation_conductivity / self.back_thickness
        edge_area = 2.0 * (self.length + self.area / self.length) * self.edge_height
        self.U_e = self.insulation_conductivity / self.edge_thickness * edge_area / self.area

        self.T_plate = self.T_start
        self.glazing.covers = self.covers
        self.glazing.tilt = self.tilt
        self.glazing.cover_emittance = self.cover_emittance
        self.glazing.resistance = self.cover_thickness / self.cover_conductivity
        for i in range(MAX_COVERS):
            self.glazing.gap[i] = self.gap if i == 0 else self.cover_gap
            self.glazing.emittance_below[i] = self.emittance if i == 0 else self.cover_emittance
            self.glazing.T_lower[i] = self.T_start
            self.glazing.T_upper[i] = self.T_start
        self.step(0.0)

    def step(self, dt: float) -> None:
        self.status = Status.OK
        self.T_sky = swinbank(self.T_a) if self.sky == Sky.SWINBANK else self.T_a
        light = self.sunlight()
        self.S = 0.0
        for i in range(self.covers):
            self.glazing.absorbed[i] = 0.0
        self.absorb(light.beam, self.theta)
        self.absorb(light.sky, sky_angle(self.tilt))
        self.absorb(light.ground, ground_angle(self.tilt))
        self.tau_alpha = self.S / self.I_T if self.I_T > 0.0 else 0.0
        self.Q_absorbed = self.S * self.size()

        self.march(self.inflow(), dt)
        self.finish()
        capacity_rate = self.m_dot_out * self.loop.mean_c_p(self.T_in, self.T_out)
        self.F_flow = flow_factor(self.U_L, self.F_prime, self.size(), capacity_rate)
        self.F_R = self.F_prime * self.F_flow

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if self.heat_capacity == 0.0:
            yield from each("nodes T_start", "heat_capacity is above 0")
        if self.covers == 1:
            yield "cover_gap", "covers is above 1"
        if self.cover_thickness == 0.0:
            yield from each("cover_conductivity extinction", "cover_thickness is above 0")
        if self.tube_diameter == self.tube_spacing:
            yield from each("plate_thickness plate_conductivity", "tube_spacing is above tube_diameter")
        if self.insulation_conductivity == 0.0:
            yield from each("back_thickness edge_thickness edge_height", "insulation_conductivity is above 0")
        elif self.edge_height == 0.0:
            yield "edge_thickness", "edge_height is above 0"
        if self.wind in (Wind.STILL_AIR, Wind.GIVEN):
            yield "v_wind", "wind is mcadams or watmuff or lunde"

    def forget(self) -> None:
        super().forget()
        self.T_plate = self.T_in
        for i in range(MAX_COVERS):
            self.glazing.T_lower[i] = self.glazing.T_upper[i] = self.T_a

    def narrow_dependencies(self, follows: Dependencies) -> None:
        super().narrow_dependencies(follows)
        follows.update(tau_alpha=set(SUN), U_b=set(), U_e=set())

    def optical_depth(self) -> float:
        return self.extinction * self.cover_thickness

    def absorb(self, irradiance: float, theta: float) -> None:
        """Share light from one direction out between the covers and the plate."""
        if irradiance == 0.0:
            return
        stack = passage(self.covers, theta, self.refractive_index, self.optical_depth())
        self.S += irradiance * tau_alpha(stack.tau, self.absorptance, self.rho_d)
        one = stack if self.covers == 1 else passage(1, theta, self.refractive_index, self.optical_depth())
        entering = irradiance * (1.0 - one.reflectance)
        for i in range(self.covers - 1, -1, -1):
            self.glazing.absorbed[i] += entering * (1.0 - one.tau_a)
            entering *= one.tau

    def linearize(self, flow: float) -> Line:
        T_a = self.T_a
        T_cover = self.glazing.T_upper[self.covers - 1]
        h_w = wind_coefficient(self.wind, self.v_wind, T_cover, T_a, self.wind_coefficient)
        self.glazing.reduce(self.T_plate, T_a, self.T_sky, h_w)
        if self.top_loss == TopLoss.KLEIN:
            U_t = klein(self.T_plate, T_a, self.covers, self.emittance, self.cover_emittance, self.tilt, h_w)
            S_net = self.S
        else:
            U_t = self.glazing.U_t
            S_net = self.S - U_t * (T_a - self.glazing.T_sink)
        U_L = U_t + self.U_b + self.U_e

        h_fi = self.tube_coefficient if self.tube_coefficient > 0.0 else self.tube_convection(flow)
        fin = 0.5 * (self.tube_spacing - self.tube_diameter)
        F = fin_efficiency(U_L, self.plate_conductivity, self.plate_thickness, fin)
        F_prime = efficiency_factor(
            U_L, F, self.tube_spacing, self.tube_diameter, self.tube_bore, self.bond_conductance, h_fi
        )
        self.local = Coefficients(h_w, U_t, U_L, S_net, h_fi, F, F_prime)
        return Line(F_prime * (S_net + U_L * T_a), F_prime * U_L)

    def settle(self, damping: float) -> float:
        T_stagnation = self.T_a + self.local.S_net / self.local.U_L
        T_p = T_stagnation + self.local.F_prime * (self.T_fluid - T_stagnation)
        misfit = abs(T_p - self.T_plate)
        self.T_plate += damping * (T_p - self.T_plate)
        covers = self.glazing.settle(self.T_plate, damping)
        return max(misfit, covers)

    def enter(self, T_up: float) -> None:
        self.T_upstream = T_up
        self.glazing.last_move = 0.0

    def shift(self, rise: float) -> None:
        self.T_fluid += rise
        self.T_plate += rise

    def tube_flow(self, flow: float) -> float:
        """The flow in one of a panel's parallel tubes."""
        return flow * self.length * self.tube_spacing / self.area

    def tube_convection(self, flow: float) -> float:
        T = self.T_fluid
        D = self.tube_bore
        conductivity = self.loop.conductivity(T)
        if flow == 0.0:
            return LAMINAR_NUSSELT * conductivity / D
        T_film = 0.5 * (T + self.T_plate)
        viscosity = self.loop.viscosity(T)
        Re = 4.0 * self.tube_flow(flow) / (pi * D * viscosity)
        Pr = self.loop.c_p(T) * viscosity / conductivity
        Gr = self.loop.grashof(T, T_film - T, D, viscosity)
        ratio = viscosity / self.loop.viscosity(T_film)
        return riser_nusselt(Re, Pr, Gr, self.length / D, ratio) * conductivity / D

    def clear(self) -> None:
        super().clear()
        self.T_p = self.T_g1 = self.T_g2 = self.T_g3 = 0.0
        self.h_w = self.h_fi = self.U_t = self.U_L = self.F = self.F_prime = 0.0

    def record(self, share: float, flow: float) -> None:
        h_w, U_t, U_L, S_net, h_fi, F, F_prime = self.local
        self.Q_loss += share * self.size() * (U_L * (self.T_plate - self.T_a) + self.S - S_net)
        self.T_p += share * self.T_plate
        self.T_g1 += share * self.glazing.T_cover(0, self.T_a)
        self.T_g2 += share * self.glazing.T_cover(1, self.T_a)
        self.T_g3 += share * self.glazing.T_cover(2, self.T_a)
        self.h_w += share * h_w
        self.h_fi += share * h_fi
        self.U_t += share * U_t
        self.U_L += share * U_L
        self.F += share * F
        self.F_prime += share * F_prime
        gradient = pressure_gradient(
            self.loop, self.T_fluid, self.tube_flow(flow), self.tube_bore, 0.0, COPPER_ROUGHNESS
        )
        self.dp += share * self.series * self.length * gradient
