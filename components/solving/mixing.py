"""Anderson's acceleration, which finds the guesses of several smooth signals at once.

Anderson 1965, Journal of the ACM 12, 547. The least-squares problem is solved by Gram-Schmidt.
"""

from dataclasses import dataclass, field
from math import sqrt

from .numerics import clamp
from .unknown import MEMORY, Unknown

INDEPENDENT = 1e-4  # the share of a change that must be new for it to be used
FRESH_START = 15  # rounds after which the memory is cleared, to shed what a kink has spoilt


@dataclass
class Mixing:
    """`unknowns` has the switching signals first. Those from `switches` on are smooth, and are mixed here.
    Inside an FMU a list has the length of its field's start value, so a subclass declares that field again.

    The changes that are remembered outlast a search, since the next one mostly meets a loop of the same slopes.
    """

    unknowns: list[Unknown] = field(default_factory=lambda: [Unknown()])
    count: int = 1  # of those that are in use
    switches: int = 0
    tries: int = 0  # of the present search for the smooth signals
    remembered: int = 0
    last_size: float = 0.0  # of the misfits, squared

    def mix(self) -> bool:
        """Move to the mix of the last rounds that has the least misfit. Returns False if that is out of reach."""
        self.remember()
        count = self.orthogonalize()
        within_reach = False
        for column in range(count):
            weight = 0.0
            for i in range(self.switches, self.count):
                weight += self.unknowns[i].misfit_basis[column] * self.unknowns[i].last_misfit
            for i in range(self.switches, self.count):
                self.unknowns[i].result_basis[column] *= weight
        for i in range(self.switches, self.count):
            unknown = self.unknowns[i]
            proposal = unknown.result
            for column in range(count):
                proposal -= unknown.result_basis[column]
            if unknown.move_to(clamp(proposal, unknown.low, unknown.high)):
                within_reach = True
        return within_reach

    def remember(self) -> None:
        """Put the change since the last round first in the memory."""
        size = 0.0
        for i in range(self.switches, self.count):
            unknown = self.unknowns[i]
            misfit = unknown.misfit()
            size += misfit * misfit
            if self.tries > 1:
                for column in range(min(self.remembered, MEMORY - 1), 0, -1):
                    unknown.result_changes[column] = unknown.result_changes[column - 1]
                    unknown.misfit_changes[column] = unknown.misfit_changes[column - 1]
                unknown.result_changes[0] = unknown.result - unknown.last_result
                unknown.misfit_changes[0] = misfit - unknown.last_misfit
            unknown.last_result = unknown.result
            unknown.last_misfit = misfit
        if self.tries % FRESH_START == 0:
            self.remembered = 0
        elif self.tries == 2 and size > self.last_size:  # what earlier searches left has misled this one
            self.remembered = 1
        elif self.tries > 1:
            self.remembered = min(self.remembered + 1, MEMORY, self.count - self.switches)
        self.last_size = size

    def orthogonalize(self) -> int:
        """Make an orthonormal basis of the misfits' changes, newest first, and return its size."""
        count = 0
        for column in range(self.remembered):
            for i in range(self.switches, self.count):
                unknown = self.unknowns[i]
                unknown.result_basis[count] = unknown.result_changes[column]
                unknown.misfit_basis[count] = unknown.misfit_changes[column]
            whole = sqrt(self.product(count, count))
            for earlier in range(count):
                self.subtract(count, earlier, self.product(count, earlier))
            length = sqrt(self.product(count, count))
            if length > INDEPENDENT * whole:
                for i in range(self.switches, self.count):
                    self.unknowns[i].result_basis[count] /= length
                    self.unknowns[i].misfit_basis[count] /= length
                count += 1
        return count

    def product(self, a: int, b: int) -> float:
        total = 0.0
        for i in range(self.switches, self.count):
            total += self.unknowns[i].misfit_basis[a] * self.unknowns[i].misfit_basis[b]
        return total

    def subtract(self, column: int, other: int, share: float) -> None:
        for i in range(self.switches, self.count):
            unknown = self.unknowns[i]
            unknown.result_basis[column] -= share * unknown.result_basis[other]
            unknown.misfit_basis[column] -= share * unknown.misfit_basis[other]
