"""The heat exchanger between a solar loop and its tank."""

from enum import IntEnum

from ..solving.numerics import mean_decay


class Exchanger(IntEnum):
    DIRECT = 1
    EFFECTIVENESS = 2
    NTU = 3


def counterflow_effectiveness(ntu: float, ratio: float) -> float:
    """Effectiveness for `ratio` = C_min / C_max, in a form that holds at a ratio of 1 too.

    >>> round(counterflow_effectiveness(2.0, 1.0), 4), round(counterflow_effectiveness(2.0, 0.0), 4)
    (0.6667, 0.8647)
    """
    gain = ntu * mean_decay(ntu * (1.0 - ratio))
    return gain / (1.0 + ratio * gain)
