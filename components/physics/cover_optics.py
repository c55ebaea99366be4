"""Sunlight through a stack of equal glass covers. Kaplanis and Kaplani 2012, appendix 2, at any incidence."""

from math import cos, exp, pi, sin, sqrt
from typing import NamedTuple


class Passage(NamedTuple):
    """What becomes of a beam, as shares of it."""

    reflectance: float  # of one surface, r
    tau_r: float  # transmittance if the glass absorbed nothing
    tau_a: float  # transmittance if it reflected nothing
    tau: float


def passage(covers: int, theta: float, refractive_index: float, optical_depth: float) -> Passage:
    """Fresnel's and Bouguer's laws. `optical_depth` is one cover's extinction coefficient times thickness.

    >>> round(passage(2, 0.0, 1.53, 4.0 * 0.003).tau, 4)
    0.8248
    """
    if theta >= pi / 2:
        return Passage(1.0, 0.0, 1.0, 0.0)
    n = refractive_index
    outside = cos(theta)
    sine = sin(theta) / n
    inside = sqrt(1.0 - sine * sine)
    s = (outside - n * inside) / (outside + n * inside)  # amplitudes of the two polarisations
    p = (inside - n * outside) / (inside + n * outside)
    r_s = s * s
    r_p = p * p
    bounces = 2 * covers - 1
    tau_r = 0.5 * ((1.0 - r_s) / (1.0 + bounces * r_s) + (1.0 - r_p) / (1.0 + bounces * r_p))
    tau_a = exp(-covers * optical_depth / inside)
    return Passage(0.5 * (r_s + r_p), tau_r, tau_a, tau_r * tau_a)


def diffuse_reflectance(covers: int, refractive_index: float, optical_depth: float) -> float:
    """Share of the light reflected by the plate that the covers send back: rho_d = tau_a - tau_r.

    The difference is taken at normal incidence, as in the paper, and kept from going negative in dark glass.
    """
    normal = passage(covers, 0.0, refractive_index, optical_depth)
    return max(0.0, normal.tau_a - normal.tau_r)


def tau_alpha(tau: float, absorptance: float, rho_d: float) -> float:
    """Share of the sunlight that the plate absorbs, after all reflections between it and the covers."""
    return tau * absorptance / (1.0 - (1.0 - absorptance) * rho_d)
