"""Closing a loop: finding the x that a round through the loop gives back."""

from dataclasses import dataclass

from ..declaring.declaration import scratch
from .numerics import clamp

MAX_ROUNDS = 100
ROUGH = 0.1  # K: while a flow is wrong by some share, a temperature inside its search may be by that share of this


@dataclass
class FixedPoint:
    """Proposes values for one torn signal, from what the loop made of the earlier ones.

    It starts where the last step ended and moves the way the loop points, so that among several solutions
    it finds the one that the plant would. Secant steps speed that up, and once the solution lies between two
    tries, they keep it there.
    """

    low: float = 0.0
    high: float = 1.0
    rounds: int = 0
    x_last: float = 0.0
    r_last: float = 0.0
    under: float = 0.0  # the nearest tries from which the loop pointed up, and down
    over: float = 0.0
    has_under: bool = False
    has_over: bool = False
    width: float = 0.0  # between those two, three rounds ago
    slope: float = scratch(-1.0)  # of the residual, as the last two tries showed it

    def start(self, low: float, high: float, slope: float = -1.0) -> None:
        """`slope` is what a like search found. At -1, the second try is what the loop made of the first."""
        self.slope = slope
        self.low = low
        self.high = high
        self.rounds = 0
        self.has_under = self.has_over = False
        self.width = 1e300

    def accepts(self, x: float, returned: float, tolerance: float) -> bool:
        """A pump that is told to stop is not left with a trickle, unless the loop has asked for more at rest."""
        return abs(returned - x) <= tolerance and (returned != self.low or x == returned or self.has_under)

    def exhausted(self) -> bool:
        """Whether to give up: the loop jumps across its solution, or has none."""
        closed = self.has_under and self.has_over and abs(self.over - self.under) <= 1e-14 * abs(self.over)
        return closed or self.rounds >= MAX_ROUNDS

    def estimate(self, x: float, returned: float) -> float:
        """The solution, as one try and the last slope give it."""
        return x - (returned - x) / self.slope if -4.0 < self.slope < -0.01 and self.slope != -1.0 else returned

    def next(self, x: float, returned: float) -> float:
        r = returned - x
        if r > 0.0:
            self.under = x
            self.has_under = True
        else:
            self.over = x
            self.has_over = True

        # What a loop makes of the lower limit, such as a pump at rest, says nothing of its slope above it.
        guess = returned if self.rounds > 0 else self.estimate(x, returned)
        if self.rounds > 0 and x != self.x_last and self.low not in (x, self.x_last):
            self.slope = (r - self.r_last) / (x - self.x_last)
            guess = x - r / self.slope if self.slope < 0.0 else x + r * min(4.0**self.rounds, 1e9)
        self.rounds += 1
        self.x_last = x
        self.r_last = r
        if not (self.has_under and self.has_over):
            return self.low if returned == self.low else clamp(guess, self.low, self.high)

        stalled = False
        if self.rounds % 3 == 0:
            stalled = abs(self.over - self.under) > 0.5 * self.width and self.rounds > 9
            self.width = abs(self.over - self.under)
        if (guess - self.under) * (guess - self.over) < 0.0 and not stalled:
            return guess
        return self.under + (0.2 if self.under == self.low else 0.5) * (self.over - self.under)


@dataclass
class Trend:
    """Where a loop's temperature will settle at the next flow that is tried, from where it did at the last two."""

    flow: float = 0.0
    T: float = 0.0

    def predict(self, flow: float, T: float, next_flow: float) -> float:
        """Set `flow` to 0 to begin. A pump at rest says nothing of one that runs."""
        onwards = 0.0
        if min(self.flow, flow, next_flow) > 0.0 and flow != self.flow:
            onwards = (T - self.T) * clamp((next_flow - flow) / (flow - self.flow), -1.0, 1.0)
        self.flow = flow
        self.T = T
        return T + onwards
