"""Heat transfer between a trough's absorber tube and its glass envelope."""

from enum import IntEnum
from math import log, pi

from ..solving.numerics import STEFAN_BOLTZMANN
from . import fluid_fits as fits
from .convection import raithby_hollands
from .fluids import gas_state

TORR = 133.322  # Pa


class Annulus(IntEnum):
    VACUUM = 1
    AIR = 2
    HYDROGEN = 3
    BROKEN_GLASS = 4


def radiation_factor(D_3: float, D_4: float, emittance_3: float, emittance_4: float) -> float:
    """Times T_3^4 - T_4^4, the radiation between concentric grey tubes in W/m."""
    return STEFAN_BOLTZMANN * pi * D_3 / (1.0 / emittance_3 + (1.0 - emittance_4) * D_3 / (emittance_4 * D_4))


def gas_conductance(annulus: Annulus, pressure: float, T_3: float, T_4: float, D_3: float, D_4: float) -> float:
    """What the gas carries, in W/(m K): conduction or natural convection, whichever is larger.

    Conduction fades once the mean free path nears the gap (Ratzel, Hickox and Gartling 1979). The molecular
    diameters, in cm, and the interaction coefficients are those that Forristall 2003 uses.
    """
    if annulus == Annulus.VACUUM or pressure < 1e-9:
        return 0.0
    T = 0.5 * (T_3 + T_4)
    hydrogen = annulus == Annulus.HYDROGEN
    gas = gas_state(fits.HYDROGEN if hydrogen else fits.AIR, T, pressure)
    molecule = 2.4e-8 if hydrogen else 3.53e-8
    interaction = 1.581 if hydrogen else 1.571
    free_path = 0.01 * 2.331e-20 * T / (pressure / TORR * molecule * molecule)
    path = 0.5 * D_3 * log(D_4 / D_3) + interaction * free_path * (D_3 / D_4 + 1.0)
    return max(pi * D_3 * gas.conductivity / path, raithby_hollands(gas, T_3, T_4, D_3, D_4))
