"""A scenario's running FMUs, and one step of them all."""

from collections.abc import Iterator
from ctypes import c_double
from dataclasses import dataclass, field

from ..instances.instance import Instance
from ..reading.wiring import Pin
from .loops import Loop

SHORTEST_PART = 1e-3  # s
MOST_CUTS = 500  # in one step; after so many, what is left of it is taken whole


@dataclass
class Plant:
    backend: str
    values: list[float]  # the outputs that are read within a step, and the guesses
    instances: dict[str, Instance] = field(default_factory=dict)  # in the order of stepping
    stages: list[Instance | Loop] = field(default_factory=list)
    loops: list[Loop] = field(default_factory=list)  # those among the stages
    revocable: list[Instance] = field(default_factory=list)  # those that may have to take a step again
    slots: dict[Pin, int] = field(default_factory=dict)  # where in `values` each of those outputs is
    uncut: dict[Pin, str] = field(default_factory=dict)  # switch times that are not heeded, and the warning for each
    warnings: list[str] = field(default_factory=list)

    def step(self, time: c_double, dt: c_double) -> float:
        """Take a step and return 1. If a component switches within it, return the share that `parts` starts from."""
        for instance in self.revocable:
            instance.save()
        return self._attempt(time, dt, True)

    def parts(self, time: float, dt: float, share: float) -> Iterator[float]:
        """Take that step in parts that end where a component switches. Yields each one's length once it is taken."""
        left = length = dt
        for cuts in range(1, MOST_CUTS + 1):
            if share < 1.0:
                length = max(SHORTEST_PART, min(share * length, length - SHORTEST_PART))
            else:
                yield length
                if length == left:
                    return
                for instance in self.revocable:
                    instance.save()
                length = left = left - length
            if left < 2.0 * SHORTEST_PART or cuts == MOST_CUTS:
                length = left
            may_cut = length > 2.0 * SHORTEST_PART and cuts < MOST_CUTS
            share = self._attempt(c_double(time + dt - left), c_double(length), may_cut)
        yield length

    def _attempt(self, time: c_double, dt: c_double, may_cut: bool) -> float:
        for stage in self.stages:
            if not isinstance(stage, Loop):
                stage.step(time, dt)
            elif (share := stage.step(time, dt, may_cut)) < 1.0:
                return share
        return 1.0
