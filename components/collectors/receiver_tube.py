"""The radial heat balance of a trough receiver, after Forristall 2003.

The surfaces are numbered from the inside: 1 fluid, 2 and 3 the absorber's inner and outer face, 4 and 5 the
glass's, 6 air, 7 sky.
"""

from dataclasses import dataclass
from math import log, pi, sqrt
from typing import ClassVar, NamedTuple

from ..declaring.declaration import celsius, output, parameter, scratch
from ..declaring.port import T_ROOM
from ..declaring.variable import ZERO_CELSIUS
from ..physics.annulus import Annulus, gas_conductance, radiation_factor
from ..physics.cell import Line
from ..physics.convection import (
    LAMINAR_NUSSELT,
    cross_wind,
    cylinder_in_air,
    evans_stefany,
    gnielinski,
    pressure_gradient,
)
from ..solving.numerics import STEFAN_BOLTZMANN, clamp, fourth, smoothstep
from .flow_path import LARGEST_SHIFT, PIECES, FlowPath

# A support bracket, as Forristall models it: an infinite fin whose base is 10 K cooler than the absorber.
BRACKET_PERIMETER = 0.2032  # m
BRACKET_DIAMETER = 0.0508  # m
BRACKET_SECTION = 1.6129e-4  # m2
BRACKET_CONDUCTIVITY = 48.0  # W/(m K)
BRACKET_DROP = 10.0  # K

STEEL_ROUGHNESS = 4.5e-5  # m
LARGEST_MOVE = 200.0  # K per iteration: the tangent of T^4 at a cold start points far too high


class Losses(NamedTuple):
    """Heat flows in W/m."""

    annulus_gas: float
    annulus_radiation: float
    bracket: float
    wind: float
    sky: float


class Network(NamedTuple):
    """The balance, linearised about the present temperatures. Flows are in W/m, and slopes in W/(m K)."""

    R_12: float
    R_23: float
    R_45: float
    T_3: float  # the point of linearisation
    surplus: float  # sunlight less losses at that T_3, which is left for the fluid
    slope: float  # of the losses with T_3
    q_34: float
    q_34_slope: float  # with T_3, once the glass has followed
    T_5: float  # for that q_34
    T_5_slope: float  # with q_34


class Profile(NamedTuple):
    """The temperatures across one piece of the tube, at one flow."""

    flow: float
    T_upstream: float
    rise: float
    T_fluid: float
    T_bore: float
    T_tube: float
    T_glass_bore: float
    T_glass: float


NO_LOSSES = Losses(0.0, 0.0, 0.0, 0.0, 0.0)
NO_NETWORK = Network(1.0, 1.0, 1.0, T_ROOM, 0.0, 1.0, 0.0, 0.0, T_ROOM, 0.0)
UNSOLVED = Profile(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
REMEMBERED = 8 * PIECES


@dataclass
class ReceiverTube(FlowPath):
    """One metre of absorber tube in its envelope."""

    surface_tolerance: ClassVar[float] = 1e-5  # its losses are those of the surfaces before their last move

    T_1: float = output("K", "Mean temperature of the fluid")
    T_2: float = output("K", "Mean temperature of the absorber's inner surface")
    T_3: float = output("K", "Mean temperature of the absorber's outer surface")
    T_4: float = output("K", "Mean temperature of the glass's inner surface; T_a if it is broken")
    T_5: float = output("K", "Mean temperature of the glass's outer surface; T_a if it is broken")
    Q_annulus_gas: float = output("W", "Conduction and convection from absorber to glass")
    Q_annulus_radiation: float = output("W", "Radiation from absorber to glass")
    Q_bracket: float = output("W", "Conduction into the support brackets")
    Q_wind: float = output("W", "Convection from the outermost surface to the air")
    Q_sky: float = output("W", "Radiation from the outermost surface to the sky")

    absorber_bore: float = parameter(0.066, "m", "Inner diameter of the absorber", 0.01, 0.5, below="absorber_diameter")
    absorber_diameter: float = parameter(0.07, "m", "Outer diameter of the absorber", 0.01, 0.5, below="glass_bore")
    glass_bore: float = parameter(0.109, "m", "Inner diameter of the glass", 0.01, 0.6, below="glass_diameter")
    glass_diameter: float = parameter(0.115, "m", "Outer diameter of the glass", 0.01, 0.6)
    plug_diameter: float = parameter(0.0, "m", "Diameter of a flow plug; 0 for none", 0.0, 0.5, below="absorber_bore")
    wall_conductivity: float = parameter(14.775, "W/(m.K)", "Conductivity of the absorber at 0 degC", 5.0, 500.0)
    wall_conductivity_slope: float = parameter(0.0153, "W/(m.K2)", "Its growth with temperature", 0.0, 0.02)
    glass_conductivity: float = parameter(1.04, "W/(m.K)", "Conductivity of the glass", 0.5, 10.0)
    glass_emittance: float = parameter(0.86, "", "Thermal emittance of the glass", 0.05, 1.0)
    emittance: float = parameter(0.023349, "", "Absorber's emittance at 0 degC", 0.0, 1.0)
    emittance_slope: float = parameter(3.27e-4, "1/K", "Its term in degC", -0.002, 0.002)
    emittance_curvature: float = parameter(0.0, "1/K2", "Its term in degC squared", 0.0, 1e-5)
    annulus: Annulus = parameter(Annulus.VACUUM, "", "What surrounds the absorber")
    annulus_pressure: float = parameter(
        101325.0, "Pa", "Pressure of the gas", 0.0, 2e5, only_if=("annulus", (Annulus.AIR, Annulus.HYDROGEN))
    )
    brackets: bool = parameter(True, "", "Whether support brackets conduct heat away")
    bracket_spacing: float = parameter(
        4.06, "m", "Distance between brackets", 0.5, 100.0, only_if=("brackets", (True,))
    )
    sky_depression: float = parameter(8.0, "K", "How much colder the sky is than the air", 0.0, 50.0, difference=True)

    sun_3: float = 0.0  # W/m absorbed by the tube
    sun_5: float = 0.0  # and by the glass
    T_bore: float = T_ROOM  # surfaces 2 to 5 of the cell solved last
    T_tube: float = T_ROOM
    T_glass_bore: float = T_ROOM
    T_glass: float = T_ROOM
    losses: Losses = NO_LOSSES
    network: Network = NO_NETWORK
    outer_wind: float = scratch(0.0)  # these four hold for a step
    bracket_wind: float = scratch(0.0)
    wall_shape: float = scratch(0.0)
    R_45: float = scratch(0.0)
    upstream_viscosity: float = scratch(1.0)
    solved: list[Profile] = scratch([UNSOLVED] * REMEMBERED)  # each piece in this step's last trial

    def initialize(self) -> None:
        super().initialize()
        self.T_bore = self.T_tube = self.T_start
        self.T_glass_bore = self.T_glass = self.T_a

    def forget(self) -> None:
        super().forget()
        self.T_bore = self.T_tube = self.T_in
        self.T_glass_bore = self.T_glass = self.T_a

    def outer_diameter(self) -> float:
        return self.absorber_diameter if self.annulus == Annulus.BROKEN_GLASS else self.glass_diameter

    def begin_step(self) -> None:
        """Work out what the iteration does not change."""
        self.outer_wind = cross_wind(self.T_a, self.v_wind, self.outer_diameter())
        self.bracket_wind = cross_wind(self.T_a, self.v_wind, BRACKET_DIAMETER)
        self.wall_shape = log(self.absorber_diameter / self.absorber_bore) / (2.0 * pi)
        self.R_45 = log(self.glass_diameter / self.glass_bore) / (2.0 * pi * self.glass_conductivity)
        for i in range(min(REMEMBERED, PIECES * self.cells)):
            self.solved[i] = UNSOLVED

    def guess(self, T_up: float, flow: float) -> float:
        """A piece that an earlier trial solved starts from there, with its rise scaled to the new flow.

        The pieces of a cut cell shrink with the flow, so their rise stays.
        """
        if self.piece >= REMEMBERED or self.solved[self.piece].flow == 0.0:
            return super().guess(T_up, flow)
        last = self.solved[self.piece]
        _, _, _, self.T_fluid, self.T_bore, self.T_tube, self.T_glass_bore, self.T_glass = last
        whole = self.piece % PIECES == 0 and self.solved[self.piece + 1].flow != last.flow
        rise = last.rise * clamp(last.flow / flow, 0.5, 2.0) if whole else last.rise
        self.shift(clamp(T_up - last.T_upstream + 0.5 * (rise - last.rise), -LARGEST_SHIFT, LARGEST_SHIFT))
        return T_up + clamp(rise, -4.0 * LARGEST_SHIFT, 4.0 * LARGEST_SHIFT)

    def shift(self, rise: float) -> None:
        self.T_fluid += rise
        self.T_bore += rise
        self.T_tube += rise

    def enter(self, T_up: float) -> None:
        self.T_upstream = T_up
        self.upstream_viscosity = self.loop.viscosity(T_up)

    def absorber_emittance(self, T: float) -> float:
        """The fit, held beyond 0 and 800 degC and kept within what is physical."""
        t = clamp(T, ZERO_CELSIUS, celsius(800.0)) - ZERO_CELSIUS
        return clamp(self.emittance + t * (self.emittance_slope + t * self.emittance_curvature), 0.01, 1.0)

    def fluid_resistance(self, flow: float) -> float:
        """From the wall to the fluid, in m K/W. A plug leaves an annular channel.

        Turbulence sets in between Re 1500 and 2300 where the fluid enters the cell. Judged at the cell's own
        temperature, warming would thin the oil and so warm it more, and the balance would have several solutions.
        """
        T = self.T_fluid
        conductivity = self.loop.conductivity(T)
        Re_viscosity = 4.0 * flow / (pi * (self.absorber_bore + self.plug_diameter))
        turbulence = smoothstep(Re_viscosity / self.upstream_viscosity, 1500.0, 2300.0)
        nusselt = LAMINAR_NUSSELT
        if self.capacity > 0.0 and turbulence < 1.0:  # or a loop at rest would take hours to warm
            nusselt = max(nusselt, evans_stefany(self.loop, self.T_bore, T, self.absorber_bore - self.plug_diameter))
        if turbulence > 0.0:
            viscosity = self.loop.viscosity(T)
            Pr = self.loop.c_p(T) * viscosity / conductivity
            turbulent = gnielinski(Re_viscosity / viscosity, Pr, self.loop.prandtl(self.T_bore))
            nusselt += turbulence * (max(turbulent, LAMINAR_NUSSELT) - nusselt)
        return (self.absorber_bore - self.plug_diameter) / (pi * self.absorber_bore * nusselt * conductivity)

    def wall_resistance(self) -> float:
        mean = 0.5 * (self.T_bore + self.T_tube) - ZERO_CELSIUS
        conductivity = self.wall_conductivity + self.wall_conductivity_slope * mean
        return self.wall_shape / conductivity

    def bracket_conductance(self) -> float:
        """In W/(m K) of the absorber's excess over the air. The drop at the base fades with that excess."""
        if not self.brackets:
            return 0.0
        excess = self.T_tube - self.T_a
        base_share = abs(excess) / (abs(excess) + BRACKET_DROP)
        T_mean = self.T_a + base_share * excess / 3.0
        h = cylinder_in_air(T_mean, self.T_a, self.bracket_wind, BRACKET_DIAMETER)
        fin = sqrt(h * BRACKET_PERIMETER * BRACKET_CONDUCTIVITY * BRACKET_SECTION)
        return base_share * fin / self.bracket_spacing

    def linearize(self, flow: float) -> Line:
        T_3 = self.T_tube
        broken = self.annulus == Annulus.BROKEN_GLASS
        emittance = self.absorber_emittance(T_3)
        coating = max(0.0, self.absorber_emittance(T_3 + 1.0) / emittance - 1.0)  # relative growth per K

        # The outermost surface, to air and sky.
        T_5 = T_3 if broken else self.T_glass
        diameter = self.outer_diameter()
        air = pi * diameter * cylinder_in_air(T_5, self.T_a, self.outer_wind, diameter)
        radiating = STEFAN_BOLTZMANN * pi * diameter * (emittance if broken else self.glass_emittance)
        q_wind = air * (T_5 - self.T_a)
        q_sky = radiating * (fourth(T_5) - fourth(self.T_a - self.sky_depression))
        outer_slope = air + 4.0 * radiating * T_5 * T_5 * T_5

        # Across the annulus, with the glass eliminated.
        R_45 = self.R_45
        if broken:
            q_gas = q_radiation = 0.0
            q_34 = q_wind + q_sky
            q_34_slope = outer_slope + coating * abs(q_sky)
        else:
            T_4 = self.T_glass_bore
            D_3 = self.absorber_diameter
            gas = gas_conductance(self.annulus, self.annulus_pressure, T_3, T_4, D_3, self.glass_bore)
            factor = radiation_factor(D_3, self.glass_bore, emittance, self.glass_emittance)
            q_gas = gas * (T_3 - T_4)
            q_radiation = factor * (fourth(T_3) - fourth(T_4))
            by_T_3 = gas + 4.0 * factor * T_3 * T_3 * T_3 + coating * abs(q_radiation)
            by_T_4 = gas + 4.0 * factor * T_4 * T_4 * T_4
            T_idle = T_5 + (self.sun_5 - q_wind - q_sky) / outer_slope  # the glass if q_34 were 0
            feedback = 1.0 + by_T_4 * (R_45 + 1.0 / outer_slope)
            q_34 = (q_gas + q_radiation + by_T_4 * (T_4 - T_idle)) / feedback
            q_34_slope = by_T_3 / feedback
            T_5 = T_idle + q_34 / outer_slope

        bracket = self.bracket_conductance()
        q_bracket = bracket * (T_3 - self.T_a)
        surplus = self.sun_3 - q_34 - q_bracket
        slope = q_34_slope + bracket * (1.0 + BRACKET_DROP / (abs(T_3 - self.T_a) + BRACKET_DROP))
        R_12 = self.fluid_resistance(flow)
        R_23 = self.wall_resistance()
        self.losses = Losses(q_gas, q_radiation, q_bracket, q_wind, q_sky)
        self.network = Network(R_12, R_23, R_45, T_3, surplus, slope, q_34, q_34_slope, T_5, 1.0 / outer_slope)

        removal = 1.0 / (1.0 + slope * (R_12 + R_23))
        return Line(removal * (surplus + slope * T_3), removal * slope)

    def settle(self, damping: float) -> float:
        net = self.network
        self.T_fluid = clamp(self.T_fluid, 100.0, 4000.0)
        q_12 = (net.surplus + net.slope * (net.T_3 - self.T_fluid)) / (1.0 + net.slope * (net.R_12 + net.R_23))
        rise = self.T_fluid + q_12 * (net.R_12 + net.R_23) - net.T_3
        self.T_tube += damping * clamp(rise, -0.5 * self.T_tube, LARGEST_MOVE)
        self.T_bore = self.T_tube + (self.T_fluid - self.T_tube) * net.R_23 / (net.R_12 + net.R_23)
        if self.annulus == Annulus.BROKEN_GLASS:
            self.T_glass_bore = self.T_glass = self.T_a
            return abs(rise)

        extra = net.q_34_slope * (self.T_tube - net.T_3)
        T_5 = net.T_5 + extra * net.T_5_slope
        inner = T_5 + (net.q_34 + extra) * net.R_45 - self.T_glass_bore
        outer = T_5 - self.T_glass
        self.T_glass_bore += damping * clamp(inner, -0.5 * self.T_glass_bore, LARGEST_MOVE)
        self.T_glass += damping * clamp(outer, -0.5 * self.T_glass, LARGEST_MOVE)
        return max(abs(rise), abs(inner), abs(outer))

    def clear(self) -> None:
        super().clear()
        self.T_1 = self.T_2 = self.T_3 = self.T_4 = self.T_5 = 0.0
        self.Q_annulus_gas = self.Q_annulus_radiation = self.Q_bracket = self.Q_wind = self.Q_sky = 0.0

    def record(self, share: float, flow: float) -> None:
        if flow > 0.0 and self.piece < REMEMBERED:
            rise = self.T_downstream - self.T_upstream
            self.solved[self.piece] = Profile(
                flow, self.T_upstream, rise, self.T_fluid, self.T_bore, self.T_tube, self.T_glass_bore, self.T_glass
            )
        if self.slack > 0.0:
            return
        self.T_1 += share * self.T_fluid
        self.T_2 += share * self.T_bore
        self.T_3 += share * self.T_tube
        self.T_4 += share * self.T_glass_bore
        self.T_5 += share * self.T_glass
        metres = share * self.size()
        gas, radiation, bracket, wind, sky = self.losses
        self.Q_annulus_gas += metres * gas
        self.Q_annulus_radiation += metres * radiation
        self.Q_bracket += metres * bracket
        self.Q_wind += metres * wind
        self.Q_sky += metres * sky
        outwards = wind + sky if self.annulus == Annulus.BROKEN_GLASS else gas + radiation
        self.Q_loss += metres * (outwards + bracket)
        gradient = pressure_gradient(
            self.loop, self.T_fluid, flow, self.absorber_bore, self.plug_diameter, STEEL_ROUGHNESS
        )
        self.dp += metres / self.paths * gradient
