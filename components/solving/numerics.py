"""Small mathematical helpers and physical constants."""

from math import expm1

STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m2 K4)
GRAVITY = 9.80665  # m/s2
ATMOSPHERE = 101325.0  # Pa


def clamp(x: float, low: float, high: float) -> float:
    return low if x < low else high if x > high else x


def aitken(relaxation: float, last_move: float, move: float, least: float) -> float:
    """The share of `move` to take, so that a substitution that swings to and fro lands in the middle."""
    if move * last_move < 0.0 or abs(move) < abs(last_move):
        share = relaxation * last_move / (last_move - move)
        return least if share < least else 1.0 if share > 1.0 else share
    return relaxation


def fourth(x: float) -> float:
    """x^4, which in C is many times as quick as `x**4`."""
    square = x * x
    return square * square


def smoothstep(x: float, low: float, high: float) -> float:
    """0 up to `low` and 1 from `high`, joined with a continuous slope."""
    t = clamp((x - low) / (high - low), 0.0, 1.0)
    return t * t * (3.0 - 2.0 * t)


def mean_decay(z: float) -> float:
    """The mean of exp(-s) for s from 0 to `z`.

    >>> round(mean_decay(1.0), 4)
    0.6321
    """
    return -expm1(-z) / z if z != 0.0 else 1.0
