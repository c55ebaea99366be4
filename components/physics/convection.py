"""Correlations for convection and friction. Each is continuous, so that a solver can cross its ranges."""

from math import cos, log, log10, pi, sin, sqrt

from ..solving.numerics import GRAVITY, clamp, fourth, smoothstep
from . import fluid_fits as fits
from .fluids import GasState, Medium, gas_state

LAMINAR_NUSSELT = 4.36  # developed flow in a tube at constant flux


def rayleigh(gas: GasState, T_1: float, T_2: float, length: float) -> float:
    """The Rayleigh number of an ideal gas between two temperatures."""
    buoyancy = GRAVITY * abs(T_1 - T_2) / (0.5 * (T_1 + T_2)) * length * length * length
    return buoyancy * gas.prandtl / (gas.kinematic_viscosity * gas.kinematic_viscosity)


def buchberg(Ra: float) -> float:
    """Nusselt number of an air layer heated from below, for Ra cos(tilt) up to 1e6.

    Kaplanis and Kaplani 2012, (9a) to (9c), with their step at 5900 bridged.

    >>> round(buchberg(20000.0), 3)
    2.778
    """
    if Ra <= 1708.0:
        return 1.0
    if Ra > 93000.0:
        return max(0.229 * Ra**0.252, 0.157 * Ra**0.285)
    onset = 1.0 + 1.446 * (1.0 - 1708.0 / Ra)
    return onset + smoothstep(Ra, 5000.0, 7000.0) * (0.229 * Ra**0.252 - onset)


def elsherbiny(Ra: float) -> float:
    """Nusselt number of a tall vertical air layer, for Ra up to 2e7. ElSherbiny, Raithby and Hollands 1982.

    >>> round(elsherbiny(1e6), 2)
    6.05
    """
    if Ra < 1.0:
        return 1.0
    cells = 0.104 * Ra**0.293 / (1.0 + (6310.0 / Ra) ** 1.36)
    return max(0.0605**3 * Ra, 1.0 + cells * cells * cells) ** (1.0 / 3.0)


def gap_coefficient(T_lower: float, T_upper: float, gap: float, tilt: float) -> float:
    """Convection across a tilted air gap, in W/(m2 K). Air that is heated from above only conducts."""
    air = gas_state(fits.AIR, 0.5 * (T_lower + T_upper))
    nusselt = 1.0
    if T_lower > T_upper:
        Ra = rayleigh(air, T_lower, T_upper, gap)
        nusselt = buchberg(Ra * cos(tilt))
        upright = Ra * sin(tilt)
        if nusselt * nusselt * nusselt < 1.0 + 3e-4 * upright:  # the cube of ElSherbiny's is never more
            nusselt = max(nusselt, elsherbiny(upright))
    return nusselt * air.conductivity / gap


def lloyd_moran(T_surface: float, T_a: float) -> float:
    """Natural convection from a large plate in still air, in W/(m2 K): Nu = 0.15 Ra^(1/3).

    Lloyd and Moran 1974. The plate's size cancels.
    """
    air = gas_state(fits.AIR, 0.5 * (T_surface + T_a))
    return 0.15 * air.conductivity * rayleigh(air, T_surface, T_a, 1.0) ** (1.0 / 3.0)


def riser_nusselt(Re: float, Pr: float, Gr: float, slenderness: float, viscosity_ratio: float) -> float:
    """Mean Nusselt number in a collector's tube. `slenderness` is length over diameter.

    Kaplanis and Kaplani 2012, appendix 1: Sieder-Tate below Re 2100 and no less than developed flow,
    Brown-Gauvin where buoyancy counts (Gr/Re^2 from 1, held at 10, in long tubes), and Colburn from 6000.

    >>> round(riser_nusselt(10000.0, 4.0, 0.0, 200.0, 1.0), 1)
    57.9
    """
    if Re < 1e-6:
        return LAMINAR_NUSSELT
    graetz = clamp(Re, 0.0, 2100.0) * Pr / slenderness
    wall = viscosity_ratio**0.14
    nusselt = max(LAMINAR_NUSSELT, 1.86 * graetz ** (1.0 / 3.0) * wall)
    richardson = clamp(Gr / (Re * Re), 0.0, 10.0)
    if richardson > 0.5 and slenderness > 50.0:
        buoyancy = 0.012 * ((richardson * Re * Re) ** (1.0 / 3.0) * graetz) ** (4.0 / 3.0)
        mixed = 1.75 * wall * (graetz + buoyancy) ** (1.0 / 3.0)
        nusselt += smoothstep(richardson, 0.5, 1.0) * max(0.0, mixed - nusselt)
    if Re > 2100.0:
        nusselt += smoothstep(Re, 2100.0, 6000.0) * (0.023 * Re**0.8 * Pr ** (1.0 / 3.0) - nusselt)
    return nusselt


def gnielinski(Re: float, Pr: float, Pr_wall: float) -> float:
    """Nusselt number of turbulent flow in a long tube, from Re 2300. Gnielinski 1976.

    >>> round(gnielinski(1e5, 5.0, 5.0))
    515
    """
    if Re <= 1000.0:
        return 0.0
    root = 1.0 / (sqrt(8.0) * (1.82 * log10(Re) - 1.64))  # of an eighth of the friction factor
    smooth = root * root * (Re - 1000.0) * Pr / (1.0 + 12.7 * root * (max(Pr, 0.5) ** (2.0 / 3.0) - 1.0))
    return smooth * (Pr / Pr_wall) ** 0.11


def evans_stefany(fluid: Medium, T_wall: float, T: float, diameter: float) -> float:
    """Nusselt number of still fluid that a cylinder's wall warms or cools: 0.55 Ra^(1/4). Evans and Stefany 1966.

    The root's infinite slope at no difference would upset a solver, so the difference levels off at 2 K.
    """
    difference = sqrt((T_wall - T) * (T_wall - T) + 4.0)
    Gr = fluid.grashof(T, difference, diameter, fluid.viscosity(T))
    return 0.55 * sqrt(sqrt(Gr * fluid.prandtl(T)))


def zhukauskas(Re: float, Pr: float, Pr_surface: float) -> float:
    """Nusselt number of a cylinder in a cross flow of gas, for Re up to 1e6. Zhukauskas 1972.

    >>> round(zhukauskas(7992.0, 0.707, 0.69), 1)
    50.5
    """
    if Re < 40.0:
        flow = 0.75 * Re**0.4
    elif Re < 1000.0:
        flow = 0.51 * sqrt(Re)
    elif Re < 200000.0:
        flow = 0.26 * Re**0.6
    else:
        flow = 0.076 * Re**0.7
    return flow * Pr**0.37 * sqrt(sqrt(Pr / Pr_surface))


def churchill_chu(Ra: float, Pr: float) -> float:
    """Nusselt number of a horizontal cylinder in still fluid, for Ra up to 1e12. Churchill and Chu 1975."""
    half = sqrt(0.559 / Pr)  # times its own eighth root, the power 9/16
    root = 0.6 + 0.387 * Ra ** (1.0 / 6.0) / (1.0 + half * sqrt(sqrt(sqrt(half)))) ** (8.0 / 27.0)
    return root * root


def cross_wind(T_a: float, v_wind: float, diameter: float) -> float:
    """The part of a cylinder's forced convection that the air alone sets: (Nu k)^4 times the surface's Pr."""
    if v_wind == 0.0:
        return 0.0
    air = gas_state(fits.AIR, T_a)
    return fourth(air.conductivity * zhukauskas(v_wind * diameter / air.kinematic_viscosity, air.prandtl, 1.0))


def cylinder_in_air(T_surface: float, T_a: float, wind: float, diameter: float) -> float:
    """Convection from a horizontal cylinder to air, in W/(m2 K). Buoyancy and `cross_wind` add as fourth powers."""
    film = gas_state(fits.AIR, 0.5 * (T_surface + T_a))
    natural = film.conductivity * churchill_chu(rayleigh(film, T_surface, T_a, diameter), film.prandtl)
    if wind == 0.0:
        return natural / diameter
    return sqrt(sqrt(fourth(natural) + wind / fits.AIR.prandtl(T_surface))) / diameter


def raithby_hollands(gas: GasState, T_inner: float, T_outer: float, D_inner: float, D_outer: float) -> float:
    """Natural convection between concentric cylinders, in W/(m K). Raithby and Hollands 1975."""
    Ra = rayleigh(gas, T_inner, T_outer, D_inner)
    shape = (1.0 + (D_inner / D_outer) ** 0.6) ** 1.25
    return 2.425 * gas.conductivity * sqrt(sqrt(gas.prandtl * Ra / (0.861 + gas.prandtl))) / shape


def churchill_friction(Re: float, relative_roughness: float) -> float:
    """Darcy friction factor in laminar, transitional and turbulent flow. Churchill 1977.

    >>> round(churchill_friction(1e5, 0.0), 4)
    0.0179
    """
    if Re < 500.0:
        return 64.0 / Re
    a = fourth(fourth(2.457 * log((7.0 / Re) ** 0.9 + 0.27 * relative_roughness)))
    turbulent = a + fourth(fourth(37530.0 / Re))
    return 8.0 * (fourth(512.0 / (Re * Re * Re)) + 1.0 / (turbulent * sqrt(turbulent))) ** (1.0 / 12.0)


def pressure_gradient(fluid: Medium, T: float, flow: float, diameter: float, core: float, roughness: float) -> float:
    """Friction in Pa/m for `flow` kg/s in a tube, round a core of diameter `core` if that is not 0."""
    if flow == 0.0:
        return 0.0
    hydraulic = diameter - core
    flux = flow / (0.25 * pi * (diameter * diameter - core * core))
    friction = churchill_friction(flux * hydraulic / fluid.viscosity(T), roughness / hydraulic)
    return friction * flux * flux / (2.0 * fluid.density(T) * hydraulic)
