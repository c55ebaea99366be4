"""One signal of a loop that has to be guessed, since it is read before it is computed."""

from dataclasses import dataclass, field

from ..declaring.declaration import array
from .fixed_point import FixedPoint, Trend
from .numerics import clamp

TOLERANCE = 1e-8  # of a signal's nominal value: three millionths of a kelvin
SWITCH_TOLERANCE = 1e-6  # of a flow's, which follows a small difference between temperatures
# The tolerances are relative, so a search that ran far enough would pass any misfit, and a loop with no solution too.
REACH = 0.01  # the share of that distance which a search may go
FARTHEST = 1e15  # times a signal's size: where a search ends whose misfit grows as it goes
MEMORY = 12  # rounds from which the guesses of several smooth signals are mixed


@dataclass
class Unknown:
    """The loop is given `guess`, and makes `result` of it."""

    low: float = -1e300
    high: float = 1e300
    nominal: float = 1.0
    tolerance: float = TOLERANCE
    guess: float = 0.0
    result: float = 0.0
    first: float = 0.0  # the guess with which the step began
    reach: float = 0.0  # how far from there a search may go
    search: FixedPoint = field(default_factory=FixedPoint)
    trend: Trend = field(default_factory=Trend)
    # For `Mixing`: the last round, the changes from round to round, and those changes made orthogonal.
    last_result: float = 0.0
    last_misfit: float = 0.0
    result_changes: list[float] = array(MEMORY, 0.0)
    misfit_changes: list[float] = array(MEMORY, 0.0)
    result_basis: list[float] = array(MEMORY, 0.0)
    misfit_basis: list[float] = array(MEMORY, 0.0)

    def misfit(self) -> float:
        """As a share of the nominal value."""
        return (self.result - self.guess) / self.nominal

    def allowance(self) -> float:
        """The misfit, in the signal's unit, that counts as none."""
        size = abs(self.result)
        return self.tolerance * (size if size > self.nominal else self.nominal)

    def start(self) -> None:
        """Begin a search for this signal alone."""
        self.search.start(self.low, self.high)

    def move_on(self) -> bool:
        """Take that search's next guess, as `move_to` does."""
        proposal = self.search.next(self.guess, self.result)
        return self.move_to(proposal)

    def move_to(self, proposal: float) -> bool:
        """Take the nearest guess that is within reach. Returns False if the search is at that edge already.

        The reach follows the largest misfit that the step has seen.
        """
        if abs(proposal - self.first) > self.reach:
            farthest = FARTHEST * max(self.nominal, abs(self.first))
            self.reach = max(self.reach, min(REACH / self.tolerance * abs(self.result - self.guess), farthest))
            edge = clamp(proposal, self.first - self.reach, self.first + self.reach)
            if edge != proposal and abs(edge - self.guess) <= 0.1 * self.reach:
                return False
            proposal = edge
        self.guess = proposal
        return True
