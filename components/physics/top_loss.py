"""Heat loss through a flat plate's covers: the resistance network, Klein's correlation, wind and sky."""

from dataclasses import dataclass
from enum import IntEnum
from math import degrees, sqrt

from ..declaring.declaration import array, scratch
from ..declaring.port import T_ROOM
from ..solving.numerics import STEFAN_BOLTZMANN, aitken, clamp
from .convection import gap_coefficient, lloyd_moran

MAX_COVERS = 3


class Wind(IntEnum):
    MCADAMS = 1
    WATMUFF = 2
    LUNDE = 3
    STILL_AIR = 4
    GIVEN = 5


class Sky(IntEnum):
    SWINBANK = 1
    AMBIENT = 2


def wind_coefficient(model: Wind, v_wind: float, T_cover: float, T_a: float, given: float) -> float:
    """Convection from the outer cover, in W/(m2 K). Kaplanis and Kaplani 2012, (6a) to (6c)."""
    if model == Wind.MCADAMS:
        return 5.7 + 3.8 * v_wind
    if model == Wind.WATMUFF:
        return 2.8 + 3.0 * v_wind
    if model == Wind.LUNDE:
        return 4.5 + 2.9 * v_wind
    if model == Wind.STILL_AIR:
        return max(0.5, lloyd_moran(T_cover, T_a))
    return given


def swinbank(T_a: float) -> float:
    """The temperature of a clear sky, in K, and no warmer than the air."""
    return clamp(0.0552 * T_a * sqrt(T_a), 0.0, T_a)


def radiation_coefficient(T_1: float, T_2: float, emittance_1: float, emittance_2: float) -> float:
    """Radiation between parallel grey planes, in W/(m2 K)."""
    exchange = 1.0 / emittance_1 + 1.0 / emittance_2 - 1.0
    return STEFAN_BOLTZMANN * (T_1 + T_2) * (T_1 * T_1 + T_2 * T_2) / exchange


def klein(
    T_p: float, T_a: float, covers: int, emittance: float, cover_emittance: float, tilt: float, h_w: float
) -> float:
    """Klein's top loss coefficient, in W/(m2 K), for a sky at the air's temperature.

    The fitted terms take h_w up to 40 and the tilt up to 70 degrees; beyond that f would turn negative.

    >>> round(klein(373.15, 283.15, 1, 0.95, 0.88, 0.7854, 10.0), 3)
    6.644
    """
    h = min(h_w, 40.0)
    f = max(0.0, (1.0 + 0.089 * h - 0.1166 * h * emittance) * (1.0 + 0.07866 * covers))
    slope = min(degrees(tilt), 70.0)
    C = 520.0 * (1.0 - 0.000051 * slope * slope)
    e = 0.43 * (1.0 - 100.0 / T_p)
    gaps = C / T_p * (abs(T_p - T_a) / (covers + f)) ** max(e, 0.0) / covers
    exchange = (
        1.0 / (emittance + 0.00591 * covers * h) + (2 * covers + f - 1.0 + 0.133 * emittance) / cover_emittance - covers
    )
    return gaps * h_w / (gaps + h_w) + STEFAN_BOLTZMANN * (T_p + T_a) * (T_p * T_p + T_a * T_a) / exchange


@dataclass
class Glazing:
    """The network from plate to surroundings. Cover 0 is next to the plate, and each has two faces."""

    covers: int = 1
    tilt: float = 0.0
    cover_emittance: float = 0.88
    resistance: float = 0.0  # of one cover, in m2 K/W
    gap: list[float] = array(MAX_COVERS, 0.025)  # under each cover
    emittance_below: list[float] = array(MAX_COVERS, 0.88)
    absorbed: list[float] = array(MAX_COVERS, 0.0)  # sunlight, in W/m2
    T_lower: list[float] = array(MAX_COVERS, T_ROOM)
    T_upper: list[float] = array(MAX_COVERS, T_ROOM)
    h_gap: list[float] = array(MAX_COVERS, 1.0)
    U_t: float = 1.0
    T_sink: float = T_ROOM
    last_move: float = scratch(0.0)  # of the first cover; 0 when a cell's iteration begins
    relaxation: float = scratch(1.0)

    def reduce(self, T_p: float, T_a: float, T_sky: float, h_w: float) -> None:
        """Find `U_t` and `T_sink` such that the plate loses U_t (T_p - T_sink).

        The cold sky and the sunlight absorbed in the glass move T_sink, so U_t stays a plain conductance.
        """
        h_sky = radiation_coefficient(self.T_upper[self.covers - 1], T_sky, self.cover_emittance, 1.0)
        resistance = 1.0 / (h_w + h_sky)
        self.T_sink = T_a + (T_sky - T_a) * h_sky * resistance
        for i in range(self.covers - 1, -1, -1):
            T_below = self.T_upper[i - 1] if i > 0 else T_p
            T_above = self.T_lower[i]
            radiation = radiation_coefficient(T_below, T_above, self.emittance_below[i], self.cover_emittance)
            self.h_gap[i] = radiation + gap_coefficient(T_below, T_above, self.gap[i], self.tilt)
            self.T_sink += self.absorbed[i] * (resistance + 0.5 * self.resistance)
            resistance += self.resistance + 1.0 / self.h_gap[i]
        self.U_t = 1.0 / resistance

    def settle(self, T_p: float, damping: float) -> float:
        """Walk the flux up through the layers to update their temperatures; return the largest misfit."""
        flux = self.U_t * (T_p - self.T_sink)
        move = T_p - flux / self.h_gap[0] - self.T_lower[0]
        self.relaxation = aitken(self.relaxation if self.last_move else 1.0, self.last_move, move, 0.7)
        self.last_move = move
        damping *= self.relaxation
        T = T_p
        misfit = 0.0
        for i in range(self.covers):
            T -= flux / self.h_gap[i]
            misfit = max(misfit, abs(T - self.T_lower[i]))
            self.T_lower[i] += damping * (T - self.T_lower[i])
            T -= (flux + 0.5 * self.absorbed[i]) * self.resistance
            self.T_upper[i] += damping * (T - self.T_upper[i])
            flux += self.absorbed[i]
        return misfit

    def T_cover(self, i: int, T_absent: float) -> float:
        return 0.5 * (self.T_lower[i] + self.T_upper[i]) if i < self.covers else T_absent
