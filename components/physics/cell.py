"""The closed-form solution for one stretch of heated tube."""

from math import exp, expm1
from typing import NamedTuple

from ..solving.numerics import mean_decay


class Line(NamedTuple):
    """Heat gain as a straight line in the fluid's temperature: source - slope * T, with slope above 0."""

    source: float
    slope: float


class Cell(NamedTuple):
    T_out: float  # mean over the step
    T_end: float  # at the outlet, when the step ends
    T_fluid: float  # mean along the cell and over the step
    stored: float  # W that went into the cell's own mass
    heating: float  # W that were needed to end at the floor temperature


def solve_cell(
    source: float, slope: float, rate: float, T_up: float, capacity: float, T_old: float, dt: float, T_floor: float
) -> Cell:
    """Advance a cell that gains as a `Line`, with `rate` = m c_p in W/K and `capacity` in J/K, fed at `T_up`.

    The cell's state is its outlet temperature T, and the gain acts at T + weight (T_up - T). The weight is
    the one for which the steady state is the exponential profile of plug flow. It falls from 1/2 at high
    flow to 0 at none, so the cell never overshoots, however long it is or the step lasts.

    `slope` may be 0 only while `rate` is above 0.

    >>> round(solve_cell(400.0, 1.0, 1.0, 300.0, 0.0, 0.0, 1.0, 0.0).T_out, 2)  # 400 - 100 / e
    363.21
    """
    if slope < 0.15 * rate:  # the series of the lines below, to the last digit
        x = slope / rate
        y = x * x
        weight = 0.5 - x * (1.0 / 12.0 - y * (1.0 / 720.0) + y * y * (1.0 / 30240.0 - y * (1.0 / 1209600.0)))
        upstream = rate - slope * weight
    else:
        upstream = slope / expm1(slope / rate) if slope < 500.0 * rate else 0.0
        weight = (rate - upstream) / slope
    conductance = slope + upstream
    T_steady = (source + upstream * T_up) / conductance
    if capacity == 0.0 and T_steady >= T_floor:
        return Cell(T_steady, T_steady, T_steady + weight * (T_up - T_steady), 0.0, 0.0)

    left = 0.0  # share of the initial offset from T_steady, at the end and on average
    mean_left = 0.0
    if capacity > 0.0:
        z = conductance * dt / capacity
        left = exp(-z)
        mean_left = mean_decay(z)
    shortfall = T_floor - (T_steady + (T_old - T_steady) * left)
    lift = shortfall / (1.0 - left) if shortfall > 0.0 and left < 1.0 else 0.0
    T_steady += lift

    offset = T_old - T_steady
    T_out = T_steady + offset * mean_left
    T_fluid = T_out + weight * (T_up - T_out)
    return Cell(T_out, T_steady + offset * left, T_fluid, -conductance * offset * mean_left, conductance * lift)
