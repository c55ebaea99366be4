"""Iterating a loop of FMUs to agreement within one step."""

from collections.abc import Callable
from ctypes import c_double
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...components.declaring.variable import NOMINALS
from ...components.solving.fixed_point import MAX_ROUNDS, ROUGH, FixedPoint, Trend
from ...components.solving.numerics import clamp
from ..instances.instance import Instance

TOLERANCE = 1e-8  # of a signal's nominal value: three millionths of a kelvin
SWITCH_TOLERANCE = 1e-6  # of a flow's, which follows a small difference between temperatures
MEMORY = 8
# The tolerances are relative, so a search that ran far enough would pass any misfit, and a loop with no solution too.
REACH = 0.01  # the share of that distance which a search may go
FARTHEST = 1e15  # times a signal's size: where a search ends whose misfit grows as it goes


@dataclass
class Tear:
    """An output that is read before it is computed. Its readers have a place of their own for the guess."""

    name: str
    owner: str
    guess: int
    result: int
    low: float
    high: float
    nominal: float
    switching: bool  # a flow or a command, which may jump
    search: FixedPoint = field(default_factory=FixedPoint)
    first: float = 0.0  # the guess that the search began with
    reach: float = 0.0  # how far from there it may go

    def restrained(self, guess: float, result: float, proposal: float, tolerance: float) -> float | None:
        """The nearest guess to `proposal` that is within reach, or None if the search is at that edge already.

        A misfit that has grown since the first try widens the reach.
        """
        farthest = FARTHEST * max(self.nominal, abs(self.first))
        self.reach = max(self.reach, min(REACH / tolerance * abs(result - guess), farthest))
        edge = clamp(proposal, self.first - self.reach, self.first + self.reach)
        return proposal if edge == proposal else edge if abs(edge - guess) > 0.1 * self.reach else None


class Loop:
    """Switching signals are searched one inside the other, and the smooth ones innermost.

    So a controller only ever sees temperatures that are consistent with the flow that it is shown.
    """

    def __init__(self, instances: list[Instance], tears: list[Tear], values: list[float]) -> None:
        self.instances, self.tears, self.values = instances, tears, values
        self.rounds = 0
        self.time = self.dt = c_double()
        self.rough = True  # whether temperatures may stay rough while a flow is far from its solution
        self.ran_away = False  # whether a search of this step found no solution within its reach
        self.switches = [tear for tear in tears if tear.switching]
        smooth = [tear for tear in tears if not tear.switching]
        self.inner = smooth[0] if len(smooth) == 1 else None
        self.source = next((one for one in instances if self.inner and one.name == self.inner.owner), None)
        self.solve: Callable[[], bool] = self._round
        if smooth:
            self.solve = partial(self._settle, self.inner) if self.inner else partial(self._mix, smooth)
        for tear in self.switches:
            self.solve = partial(self._switch, tear, self.solve)

    def step(self, time: c_double, dt: c_double) -> str | None:
        """The signal that is furthest from agreement, if the loop has no solution. The last round stands.

        After a search that ran away, the next step begins with the same guesses, so that they do not drift.
        """
        self.time, self.dt, self.rounds = time, dt, 0
        for instance in self.instances:
            instance.save()
        if not self.ran_away:
            if self.source:  # on its last inputs it gives a good guess, and at rest the solution
                self.source.step(time, dt)
            self.carry_over()
        self.ran_away = False
        guesses = [self.values[tear.guess] for tear in self.switches]
        self.rough = bool(self.switches)
        converged = self.solve()
        if self.rough and not converged:  # rough temperatures may have misled the search
            self.rough, self.rounds = False, 0
            for tear, guess in zip(self.switches, guesses, strict=True):
                self.values[tear.guess] = guess
            converged = self.solve()
        if not converged:
            return self.misfit()
        self.ran_away = False
        return None

    def carry_over(self) -> None:
        for tear in self.tears:
            self.values[tear.guess] = self.values[tear.result]

    def misfit(self) -> str:
        """The torn signal that is furthest from agreement."""
        values = self.values
        return max(self.tears, key=lambda tear: abs(values[tear.result] - values[tear.guess]) / tear.nominal).name

    def _round(self) -> bool:
        self.rounds += 1
        time, dt = self.time, self.dt
        for instance in self.instances:
            instance.step(time, dt)
        return True

    def _retreat(self, tears: list[Tear], solve_inside: Callable[[], bool]) -> bool:
        """Give up a search that ran away. Its first try is repeated, since its last one means nothing."""
        for tear in tears:
            self.values[tear.guess] = tear.first
        solve_inside()
        self.ran_away = True
        return False

    def _flows_misfit(self) -> float:
        """As a share of the flow, and at most 1."""
        pairs = [(self.values[tear.guess], self.values[tear.result]) for tear in self.switches]
        return max(abs(a - b) / (abs(a) + abs(b)) if a != b else 0.0 for a, b in pairs)

    def _switch(self, tear: Tear, solve_inside: Callable[[], bool]) -> bool:
        values, search, inner, trend = self.values, tear.search, self.inner, Trend()
        search.start(tear.low, tear.high)
        while True:
            converged = solve_inside()
            guess, result = values[tear.guess], values[tear.result]
            if search.accepts(guess, result, SWITCH_TOLERANCE * max(tear.nominal, abs(result))):
                return converged
            if search.exhausted() or self.rounds > 50 * MAX_ROUNDS:
                return False
            if not search.rounds:
                tear.first, tear.reach = guess, REACH / SWITCH_TOLERANCE * abs(result - guess)
            values[tear.guess] = proposal = search.next(guess, result)
            if abs(proposal - tear.first) > tear.reach:
                if (nearer := tear.restrained(guess, result, proposal, SWITCH_TOLERANCE)) is None:
                    return self._retreat([tear], solve_inside)
                values[tear.guess] = nearer
            if inner and self.rough:
                settled = inner.search.estimate(values[inner.guess], values[inner.result])
                values[inner.guess] = clamp(trend.predict(guess, settled, values[tear.guess]), inner.low, inner.high)

    def _settle(self, tear: Tear) -> bool:
        values, search = self.values, tear.search
        at_rest = len(self.switches) == 1 and values[self.switches[0].guess] == 0.0
        slope = search.slope
        search.start(tear.low, tear.high, -1.0 if at_rest else slope)
        while True:
            self._round()
            guess, result = values[tear.guess], values[tear.result]
            if abs(result - guess) <= TOLERANCE * max(tear.nominal, abs(result)) or (
                self.rough
                and (wrong := self._flows_misfit()) > 1e-4
                and abs(result - guess) / tear.nominal <= wrong * ROUGH / NOMINALS["K"]
            ):
                if at_rest:  # the slope that counts is that of a running pump
                    search.slope = slope
                return True
            if search.exhausted() or self.rounds > 50 * MAX_ROUNDS:
                return False
            if not search.rounds:
                tear.first, tear.reach = guess, REACH / TOLERANCE * abs(result - guess)
            values[tear.guess] = proposal = search.next(guess, result)
            if abs(proposal - tear.first) > tear.reach:
                if (nearer := tear.restrained(guess, result, proposal, TOLERANCE)) is None:
                    return self._retreat([tear], self._round)
                values[tear.guess] = nearer

    def _mix(self, tears: list[Tear]) -> bool:
        """Anderson acceleration, for several smooth signals at once."""
        values = self.values
        low, high, nominal = np.array([(tear.low, tear.high, tear.nominal) for tear in tears]).T
        results: list[np.ndarray] = []
        residuals: list[np.ndarray] = []
        for tear in tears:
            tear.first, tear.reach = values[tear.guess], 0.0
        restrained = False
        for count in range(1, MAX_ROUNDS + 1):
            self._round()
            result = np.array([values[tear.result] for tear in tears])
            residual = (result - [values[tear.guess] for tear in tears]) / nominal
            if (np.abs(residual) <= TOLERANCE * np.maximum(1.0, np.abs(result) / nominal)).all():
                return True
            if count == MAX_ROUNDS or not np.isfinite(residual).all():
                break
            keep = min(len(tears), MEMORY) if count % 15 else 0  # a fresh start sheds what a kink has spoilt
            results = [*results[max(0, len(results) - keep) :], result]
            residuals = [*residuals[max(0, len(residuals) - keep) :], residual]
            if len(results) > 1:
                weights = np.linalg.lstsq(np.diff(residuals, axis=0).T, residual, rcond=1e-8)[0]
                result = result - np.diff(results, axis=0).T @ weights
            for tear, guess in zip(tears, np.clip(result, low, high).tolist(), strict=True):
                nearer = tear.restrained(values[tear.guess], values[tear.result], guess, TOLERANCE)
                restrained |= nearer != guess
                if nearer is not None:
                    values[tear.guess] = nearer
        return self._retreat(tears, self._round) if restrained else False
