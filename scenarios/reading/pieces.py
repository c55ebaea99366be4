"""A quantity that is constant between given times, and its exact mean over each step of a run."""

from typing import NamedTuple

import numpy as np

DAY = 86400.0
SAME_TIME = 1e-6  # s: two times that are closer than this differ only by rounding


class Pieces(NamedTuple):
    """`values[i]` holds from `edges[i]` to `edges[i + 1]`. The edges are in seconds, and rise."""

    edges: np.ndarray
    values: np.ndarray

    @classmethod
    def even(cls, values: np.ndarray, start: float, end: float) -> "Pieces":
        """Values that hold for equal parts of a span."""
        return cls(np.linspace(start, end, len(values) + 1), values)

    def integral(self) -> float:
        return float(self.values @ np.diff(self.edges))

    def scaled(self, factor: float) -> "Pieces":
        return Pieces(self.edges, self.values * factor)

    def at(self, times: np.ndarray) -> np.ndarray:
        """The value that holds just after each time."""
        return self.values[self._rows(times)]

    def times(self, other: "Pieces") -> "Pieces":
        """The product of the two, over the span that both cover."""
        edges = np.union1d(self.edges, other.edges)
        edges = edges[(edges >= max(self.edges[0], other.edges[0])) & (edges <= min(self.edges[-1], other.edges[-1]))]
        return Pieces(edges, self.at(edges[:-1]) * other.at(edges[:-1]))

    def means(self, edges: np.ndarray) -> np.ndarray:
        """The mean from each of these edges to the next. Within one piece, that is its value without any rounding.

        >>> Pieces(np.array([0.0, 30.0, 120.0]), np.array([8.0, 2.0])).means(np.array([0.0, 60.0, 120.0]))
        array([5., 2.])
        """
        rows = self._rows(edges[:-1] + SAME_TIME)
        means = self.values[rows].astype(float)
        spanning = np.flatnonzero(edges[1:] > self.edges[rows + 1] + SAME_TIME)
        begins, ends = edges[spanning], edges[spanning + 1]
        integral = np.concatenate([[0.0], np.cumsum(self.values * np.diff(self.edges))])
        amounts = np.interp(ends, self.edges, integral) - np.interp(begins, self.edges, integral)
        means[spanning] = np.clip(amounts / (ends - begins), self.values.min(), self.values.max())
        return means

    def _rows(self, times: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges[1:-1], times, side="right")
