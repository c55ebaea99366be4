"""A fluid property as a function of temperature."""

from math import exp, expm1
from typing import NamedTuple

from ..declaring.variable import ZERO_CELSIUS
from ..solving.numerics import clamp

RUN_OUT = 50.0  # K over which a curve levels off beyond its data
THIRD, SIXTH, SEVENTH = 1 / 3, 1 / 6, 1 / 7  # a product is quicker than a quotient


class Curve(NamedTuple):
    """A polynomial in t = degC / 100 from `T_low` to `T_high`.

    Beyond them it goes on with the same value and slope and levels off, so it never runs away.
    """

    T_low: float
    T_high: float
    c0: float
    c1: float
    c2: float
    c3: float
    c4: float
    c5: float
    c6: float
    c7: float

    def at(self, T: float) -> float:
        T_low, T_high, c0, c1, c2, c3, c4, c5, c6, c7 = self
        edge = T_low if T < T_low else T_high if T > T_high else T  # noqa: SIM300
        t = (edge - ZERO_CELSIUS) * 0.01
        u = t * t  # Estrin's scheme, whose halves a processor works out side by side
        value = c0 + t * c1 + u * (c2 + t * c3) + u * u * (c4 + t * c5 + u * (c6 + t * c7))
        if edge == T:
            return value
        return value + self.slope(edge) * run_out(T - edge)

    def slope(self, T: float) -> float:
        """The derivative at the temperature within the data that is nearest to `T`."""
        T_low, T_high, _, c1, c2, c3, c4, c5, c6, c7 = self
        t = (clamp(T, T_low, T_high) - ZERO_CELSIUS) * 0.01
        high = 4.0 * c4 + t * (5.0 * c5 + t * (6.0 * c6 + t * 7.0 * c7))
        return 0.01 * (c1 + t * (2.0 * c2 + t * (3.0 * c3 + t * high)))

    def integral(self, T: float) -> float:
        """An antiderivative of `at`."""
        T_low, T_high, c0, c1, c2, c3, c4, c5, c6, c7 = self
        edge = T_low if T < T_low else T_high if T > T_high else T  # noqa: SIM300
        t = (edge - ZERO_CELSIUS) * 0.01
        u = t * t
        high = c4 * 0.2 + c5 * SIXTH * t + u * (c6 * SEVENTH + c7 * 0.125 * t)
        total = 100.0 * t * (c0 + c1 * 0.5 * t + u * (c2 * THIRD + c3 * 0.25 * t) + u * u * high)
        if edge == T:
            return total
        beyond = T - edge
        return total + self.at(edge) * beyond + self.slope(edge) * RUN_OUT * abs(beyond - run_out(beyond))

    def mean(self, T_from: float, T_to: float) -> float:
        """The mean between two temperatures. Within the data it is the integral's divided difference, by Horner."""
        T_low, T_high, c0, c1, c2, c3, c4, c5, c6, c7 = self
        if not (T_low <= T_from <= T_high and T_low <= T_to <= T_high):
            if abs(T_to - T_from) < 0.01:
                return self.at(0.5 * (T_from + T_to))
            return (self.integral(T_to) - self.integral(T_from)) / (T_to - T_from)
        a = (T_from - ZERO_CELSIUS) * 0.01
        b = (T_to - ZERO_CELSIUS) * 0.01
        p7 = c7 * 0.125
        p6 = c6 * SEVENTH + a * p7
        p5 = c5 * SIXTH + a * p6
        p4 = c4 * 0.2 + a * p5
        p3 = c3 * 0.25 + a * p4
        p2 = c2 * THIRD + a * p3
        p1 = c1 * 0.5 + a * p2
        u = b * b
        return c0 + a * p1 + b * p1 + u * (p2 + b * p3) + u * u * (p4 + b * p5 + u * (p6 + b * p7))


def run_out(distance: float) -> float:
    """`distance` while it is small, and never more than `RUN_OUT` in size."""
    size = -RUN_OUT * expm1(-abs(distance) / RUN_OUT)
    return size if distance > 0.0 else -size


def constant(value: float) -> Curve:
    """A property that is the same at every temperature."""
    return Curve(0.0, 1e9, value, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Fit(NamedTuple):
    """The properties of one fluid."""

    volume: Curve  # m3/kg
    c_p: Curve  # J/(kg K)
    conductivity: Curve  # W/(m K)
    log_viscosity: Curve  # ln of Pa s

    def prandtl(self, T: float) -> float:
        return self.c_p.at(T) * exp(self.log_viscosity.at(T)) / self.conductivity.at(T)
