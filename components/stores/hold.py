"""For how long a loop may hold the inlets of a stratified store."""

from dataclasses import dataclass
from math import ceil

from ..declaring.port import T_ROOM

MOST_PASSING = 0.75  # of the store, by any one passage
MOST_BEND = 0.5  # K by which the solar outlet's mean is off the mean of its ends, times the share that passes
MOST_SWING = 2.0  # K by which the outlet of a further passage changes while it flows
SHORTEST = 300.0  # s: no shorter step is cut
SHORTEST_SWING = 150.0  # s: the same where an outlet swings, whose error falls more slowly with the step


@dataclass
class Hold:
    """A loop's inlet follows its outlet, so holding it while much of the store passes would blur the layers.

    A controller also takes the store to change evenly over a step, which it does not when a front passes. And a load
    that sees only the mean of a swinging outlet misses the times at which that was too cold.
    """

    T_solar: float = T_ROOM  # at the outlets, when the step began
    T_boiler: float = T_ROOM
    T_heating: float = T_ROOM
    T_solar_mean: float = 0.0  # over the step
    parts: float = 1.0  # that the step should have had
    swings: bool = False

    def begin(self, T_solar: float, T_boiler: float, T_heating: float) -> None:
        self.T_solar = T_solar
        self.T_boiler = T_boiler
        self.T_heating = T_heating
        self.T_solar_mean = 0.0
        self.parts = 1.0
        self.swings = False

    def judge_solar(self, passed: float, T_end: float) -> None:
        """`passed` is the share of the store that the passage has brought to its own inlet temperature."""
        bend = abs(self.T_solar_mean - 0.5 * (self.T_solar + T_end))
        self.judge(passed)
        if bend * passed > MOST_BEND:
            self.parts = max(self.parts, 2.0)

    def judge_side(self, passed: float, swing: float) -> None:
        self.judge(passed)
        self.swings = self.swings or (passed > 0.0 and abs(swing) > MOST_SWING)

    def judge(self, passed: float) -> None:
        self.parts = max(self.parts, passed / MOST_PASSING)

    def share(self, dt: float) -> float:
        """The share of the step to take first. The parts are equal."""
        least = 2 if self.swings and dt > SHORTEST_SWING else 1
        return 1.0 / max(least, ceil(min(self.parts, dt / SHORTEST) - 1e-3))
