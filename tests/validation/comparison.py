"""A model's results beside a reference, with the limits that it must keep."""

from typing import NamedTuple

import numpy as np


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    limit: float  # on its size, unless there is a `lowest`
    lowest: float | None = None

    def holds(self):
        return (-self.limit if self.lowest is None else self.lowest) <= self.value <= self.limit


class Comparison(NamedTuple):
    title: str
    quantity: str
    reference: np.ndarray
    model: np.ndarray
    figures: list[Figure]


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def worst(errors):
    return float(np.max(np.abs(errors)))


def bias(model, reference):
    """Of the totals, in per cent."""
    return 100 * float(np.sum(model) / np.sum(reference) - 1)
