"""Heat-transfer fluids and gases whose properties follow temperature."""

from enum import IntEnum
from math import exp, log
from typing import NamedTuple

from ..declaring.status import Status
from ..declaring.variable import ZERO_CELSIUS
from ..solving.numerics import ATMOSPHERE, GRAVITY
from . import fluid_fits as fits
from .curves import Curve, Fit, constant

NEVER = 1e9  # K: the boiling point of a fluid that does not boil


class Fluid(IntEnum):
    WATER = 1
    PROPYLENE_GLYCOL = 2
    ETHYLENE_GLYCOL = 3
    SYLTHERM_800 = 4
    THERMINOL_VP1 = 5
    THERMINOL_66 = 6
    SOLAR_SALT = 7
    AIR = 8
    CONSTANT = 9


class Medium(NamedTuple):
    """A fluid at a given concentration and pressure. Temperatures are in K, and the rest is SI too."""

    fit: Fit
    T_freeze: float
    T_boil: float

    def density(self, T: float) -> float:
        return 1.0 / self.fit.volume.at(T)

    def expansion(self, T: float) -> float:
        """The volumetric expansion coefficient, in 1/K."""
        return self.fit.volume.slope(T) / self.fit.volume.at(T)

    def grashof(self, T: float, difference: float, length: float, viscosity: float) -> float:
        """The Grashof number, for the `viscosity` at `T`."""
        volume = self.fit.volume.at(T)
        nu = viscosity * volume
        return GRAVITY * abs(self.fit.volume.slope(T) / volume * difference) * length * length * length / (nu * nu)

    def c_p(self, T: float) -> float:
        return self.fit.c_p.at(T)

    def conductivity(self, T: float) -> float:
        return self.fit.conductivity.at(T)

    def viscosity(self, T: float) -> float:
        return exp(self.fit.log_viscosity.at(T))

    def prandtl(self, T: float) -> float:
        return self.fit.prandtl(T)

    def enthalpy(self, T: float) -> float:
        """In J/kg, from an arbitrary zero."""
        return self.fit.c_p.integral(T)

    def mean_c_p(self, T_from: float, T_to: float) -> float:
        """The change in enthalpy per kelvin between two temperatures."""
        return self.fit.c_p.mean(T_from, T_to)

    def temperature(self, enthalpy: float, guess: float) -> float:
        """The inverse of `enthalpy`. As c_p varies little, Newton's method converges from any guess."""
        T = guess
        for _ in range(50):
            correction = (enthalpy - self.fit.c_p.integral(T)) / self.fit.c_p.at(T)
            T += correction
            if abs(correction) < 2e-4:  # which leaves an error of about 1e-11 K
                break
        return T

    def changed(self, T: float, enthalpy: float) -> float:
        """The temperature after `enthalpy` is added at `T`."""
        return self.temperature(self.enthalpy(T) + enthalpy, T + enthalpy / self.c_p(T))

    def condition(self, T_lowest: float, T_highest: float, in_use: bool) -> Status:
        """The warning for fluid between two temperatures. The data's range matters only while `in_use`."""
        if T_highest > self.T_boil:
            return Status.BOILING
        if T_lowest < self.T_freeze:
            return Status.FROST
        if in_use and (T_lowest < self.fit.c_p.T_low or T_highest > self.fit.c_p.T_high):
            return Status.OUT_OF_RANGE
        return Status.OK

    def drained_condition(self, T_lowest: float, T_highest: float, flowing: bool) -> Status:
        """The same for a loop that drains at rest. Its fluid is either moving or gone, so it never freezes."""
        if not flowing:
            return Status.OK
        status = self.condition(T_lowest, T_highest, True)
        if status == Status.FROST:
            return Status.OUT_OF_RANGE if T_highest > self.fit.c_p.T_high else Status.OK
        return status


WATER = Medium(fits.WATER, ZERO_CELSIUS, ZERO_CELSIUS + 100.0)


def medium(
    fluid: Fluid,
    glycol_fraction: float = 0.4,
    pressure: float = ATMOSPHERE,
    c_p: float = 4180.0,
    density: float = 1000.0,
) -> Medium:
    """Look a fluid up. `glycol_fraction` is by mass; `c_p` and `density` define the constant fluid.

    Glycol mixtures are given water's boiling point, which errs on the safe side by a few kelvin.
    The freezing points of the oils and the salt are their makers' figures.

    >>> round(medium(Fluid.WATER).T_boil - 273.15)
    100
    """
    water_boils = boiling_point(0, pressure)
    if fluid == Fluid.WATER:
        return Medium(fits.WATER, ZERO_CELSIUS, water_boils)
    if fluid in (Fluid.PROPYLENE_GLYCOL, Fluid.ETHYLENE_GLYCOL):
        return glycol(fluid - Fluid.PROPYLENE_GLYCOL, glycol_fraction, water_boils)
    if fluid == Fluid.SYLTHERM_800:
        return Medium(fits.SYLTHERM_800, ZERO_CELSIUS - 60.0, boiling_point(1, pressure))
    if fluid == Fluid.THERMINOL_VP1:
        return Medium(fits.THERMINOL_VP1, ZERO_CELSIUS + 12.0, boiling_point(2, pressure))
    if fluid == Fluid.THERMINOL_66:
        return Medium(fits.THERMINOL_66, ZERO_CELSIUS - 32.0, boiling_point(3, pressure))
    if fluid == Fluid.SOLAR_SALT:
        return Medium(fits.SOLAR_SALT, ZERO_CELSIUS + 238.0, NEVER)
    if fluid == Fluid.AIR:
        air = fits.AIR
        volume = scaled(air.volume, ATMOSPHERE / pressure)
        return Medium(Fit(volume, air.c_p, air.conductivity, air.log_viscosity), 0.0, NEVER)
    conductivity = constant(fits.WATER.conductivity.at(ZERO_CELSIUS + 40.0))
    log_viscosity = constant(fits.WATER.log_viscosity.at(ZERO_CELSIUS + 40.0))
    return Medium(Fit(constant(1.0 / density), constant(c_p), conductivity, log_viscosity), 0.0, NEVER)


def scaled(curve: Curve, f: float) -> Curve:
    T_low, T_high, c0, c1, c2, c3, c4, c5, c6, c7 = curve
    return Curve(T_low, T_high, f * c0, f * c1, f * c2, f * c3, f * c4, f * c5, f * c6, f * c7)


def boiling_point(row: int, pressure: float) -> float:
    x = log(pressure / ATMOSPHERE)
    return 1000.0 / (fits.BOILING[row][0] + x * (fits.BOILING[row][1] + x * fits.BOILING[row][2]))


def glycol(which: int, fraction: float, T_boil: float) -> Medium:
    T_freeze = 0.0
    for power in range(len(fits.GLYCOL_FREEZING[which])):
        T_freeze += fits.GLYCOL_FREEZING[which][power] * fraction**power
    fit = Fit(
        glycol_curve(which, 0, fraction, T_freeze),
        glycol_curve(which, 1, fraction, T_freeze),
        glycol_curve(which, 2, fraction, T_freeze),
        glycol_curve(which, 3, fraction, T_freeze),
    )
    return Medium(fit, T_freeze, T_boil)


def glycol_curve(which: int, quantity: int, fraction: float, T_freeze: float) -> Curve:
    c0 = glycol_coefficient(which, quantity, 0, fraction)
    c1 = glycol_coefficient(which, quantity, 1, fraction)
    c2 = glycol_coefficient(which, quantity, 2, fraction)
    c3 = glycol_coefficient(which, quantity, 3, fraction)
    return Curve(T_freeze, ZERO_CELSIUS + 100.0, c0, c1, c2, c3, 0.0, 0.0, 0.0, 0.0)


def glycol_coefficient(which: int, quantity: int, order: int, fraction: float) -> float:
    total = 0.0
    for power in range(len(fits.GLYCOLS[which][quantity][order])):
        total += fits.GLYCOLS[which][quantity][order][power] * fraction**power
    return total


class GasState(NamedTuple):
    """What the convection correlations need to know of a gas."""

    conductivity: float
    kinematic_viscosity: float
    prandtl: float


def gas_state(gas: Fit, T: float, pressure: float = ATMOSPHERE) -> GasState:
    conductivity = gas.conductivity.at(T)
    viscosity = exp(gas.log_viscosity.at(T))
    volume = gas.volume.at(T) * ATMOSPHERE / pressure
    return GasState(conductivity, viscosity * volume, gas.c_p.at(T) * viscosity / conductivity)
