"""The minimum of a costly function of a few bounded numbers, some of them whole."""

from collections.abc import Callable
from math import inf

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

PRECISION = 1e-3  # of each range

Point = tuple[float, ...]


def minimum(penalty: Callable[[Point], float], limits: list[tuple[float, float]], whole: list[bool]) -> Point:
    """A coarse scan, then Nelder and Mead's method for the real numbers inside a pattern search for the whole ones."""
    if not limits:
        return ()
    (low, high), counts = np.array(limits).T, np.array(whole)
    real = np.flatnonzero(~counts)

    def point(shares: np.ndarray) -> Point:
        """A share beyond 0 or 1 is mirrored back, so that the simplex cannot flatten against a bound."""
        values = low + (1.0 - np.abs(shares % 2.0 - 1.0)) * (high - low)
        return tuple(float(f"{x:.6g}") for x in np.where(counts, np.round(values), values))

    def refined(shares: np.ndarray) -> np.ndarray:
        def moved(part: np.ndarray) -> np.ndarray:
            trial = shares.copy()
            trial[real] = part
            return trial

        if real.size and np.isfinite(penalty(point(shares))):
            simplex = shares[real] + np.vstack([np.zeros(real.size), 0.09 * np.eye(real.size)])
            options = {"initial_simplex": simplex, "xatol": PRECISION, "fatol": inf, "maxfev": 150 * real.size}
            found = minimize(
                lambda x: min(penalty(point(moved(x))), 1e300), simplex[0], method="Nelder-Mead", options=options
            )
            shares = moved(1.0 - np.abs(found.x % 2.0 - 1.0))
            at_bound = np.where(np.abs(shares - np.round(shares)) < 2.0 * PRECISION, np.round(shares), shares)
            shares = min(at_bound, shares, key=lambda trial: penalty(point(trial)))
        return shares

    scan = (
        np.linspace(0.0, 1.0, 9)[:, None]
        if len(limits) == 1
        else qmc.Halton(len(limits), seed=0).random(8 * len(limits))
    )
    best = refined(min(scan, key=lambda shares: penalty(point(shares))))
    stride = np.maximum(1.0, (high - low) // 8) * counts
    while stride.any():
        moves = [
            sign * np.eye(len(limits))[n] * stride / (high - low) for n in np.flatnonzero(stride) for sign in (1, -1)
        ]
        trials = [refined(trial) for move in moves if point(trial := np.clip(best + move, 0.0, 1.0)) != point(best)]
        better = min([best, *trials], key=lambda shares: penalty(point(shares)))
        best, stride = better, stride // 2 if better is best else stride
    return point(best)
