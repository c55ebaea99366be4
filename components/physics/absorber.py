"""The fin-and-tube absorber of Hottel, Whillier and Bliss. Satyamurty, Solar Energy Technology, lecture 14."""

from math import cosh, exp, pi, sqrt, tanh

from ..solving.numerics import mean_decay


def fin_efficiency(U_L: float, conductivity: float, thickness: float, length: float) -> float:
    """F: the heat that a fin delivers, over what it would at the temperature of its root.

    `length` is in m, from the tube's wall to midway between two tubes.

    >>> round(fin_efficiency(8.0, 385.0, 0.0005, 0.07), 4)
    0.9372
    """
    mL = length * sqrt(U_L / (conductivity * thickness))
    return tanh(mL) / mL if mL > 0.0 else 1.0


def efficiency_factor(
    U_L: float, F: float, spacing: float, D_outer: float, D_inner: float, bond: float, h_fi: float
) -> float:
    """F': the gain, over what it would be with the plate at the fluid's temperature. `bond` is in W/(m K).

    >>> round(efficiency_factor(8.0, 0.9372, 0.15, 0.01, 0.01, 1e9, 300.0), 4)
    0.8406
    """
    plate = 1.0 / (U_L * (D_outer + (spacing - D_outer) * F))
    return 1.0 / (U_L * spacing * (plate + 1.0 / bond + 1.0 / (pi * D_inner * h_fi)))


def flow_factor(U_L: float, F_prime: float, area: float, capacity_rate: float) -> float:
    """F'' = F_R / F', for a flow whose m c_p is `capacity_rate` W/K.

    >>> round(0.8406 * flow_factor(8.0, 0.8406, 2.0, 0.03 * 4190.0), 3)
    0.797
    """
    return mean_decay(area * U_L * F_prime / capacity_rate) if capacity_rate > 0.0 else 0.0


def fin_temperature(
    x: float,
    T_base: float,
    T_a: float,
    S: float,
    U_L: float,
    conductivity: float,
    thickness: float,
    length: float,
) -> float:
    """The plate's temperature `x` m from the midline, on a fin whose root at `length` is at `T_base`.

    `S` is the absorbed sunlight in W/m2.
    """
    m = sqrt(U_L / (conductivity * thickness))
    T_stagnation = T_a + S / U_L
    return T_stagnation + (T_base - T_stagnation) * cosh(m * x) / cosh(m * length)


def fluid_temperature(
    position: float,
    T_in: float,
    T_a: float,
    S: float,
    U_L: float,
    F_prime: float,
    area: float,
    capacity_rate: float,
) -> float:
    """The fluid's temperature along the tubes, at a `position` from 0 (inlet) to 1 (outlet)."""
    T_stagnation = T_a + S / U_L
    return T_stagnation + (T_in - T_stagnation) * exp(-position * area * U_L * F_prime / capacity_rate)
