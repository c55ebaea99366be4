"""The base of a component that is a whole plant."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil
from typing import ClassVar, NamedTuple

from .declaring.declaration import Component, parameter, scratch
from .declaring.port import T_ROOM
from .declaring.status import FIRST_FAILURE, Status, alive
from .physics.fluids import Medium
from .solving.stepper import Stepper

ROUND_OFF = 1e-9  # of `max_step`: so much more is no reason for a further inner step


def blend(mean: float, value: float, weight: float) -> float:
    """The mean once `value` has joined it with this weight."""
    return (1.0 - weight) * mean + weight * value


def carried(weight: float, flow: float, mean_flow: float) -> float:
    """The weight of a temperature that this flow carries. `mean_flow` has that flow in it already."""
    return weight * flow / mean_flow if mean_flow > 0.0 else weight


def gravest(so_far: int, code: int, weight: float) -> int:
    return code if weight == 1.0 else max(so_far, code)


class About(NamedTuple):
    """What the FMU of a scenario tells its user, beyond its variables."""

    picture: str  # SVG
    wiring: Mapping[str, str]  # for each input, what it is in the scenario
    span: tuple[float, float, float] | None  # the start, end and step of the weather that it holds, in s


@dataclass(kw_only=True)
class Plant(Stepper, Component):
    """Components with the loops between them solved inside, so that the host's step may be of any length.

    A subclass has the parts as fields, and a `scratch` copy of each to go back to.
    """

    places: ClassVar[tuple[str, ...]] = ("",)  # what stands before a message, to say where in the plant it arose
    about: ClassVar[About | None] = None  # only a plant that was generated from a scenario has it

    max_step: float = parameter(900.0, "s", "Longest step that is taken inside", 1e-3, 3600.0)

    place: int = scratch(0)  # of `status`
    busy: int = scratch(0)  # the place of the part that is at work, or was when its arithmetic failed
    elapsed: float = scratch(0.0)  # s of the host's step

    def hold(self, time: float, longest: float) -> float:
        """Give the parts their inputs. Returns for how long those hold, up to `longest`."""
        raise NotImplementedError

    def record(self, weight: float) -> None:
        """Blend what the parts have just done into the outputs. The first weight in a step is 1."""
        raise NotImplementedError

    def longest_step(self) -> float:
        return self.max_step

    def step(self, dt: float) -> None:
        self.status = Status.OK
        self.elapsed = 0.0
        left = dt
        while True:
            start = self.time + (dt - left)
            span = self.hold(start, left)
            count = max(1, ceil(span / self.longest_step() - ROUND_OFF))
            for i in range(count):
                if self.status < FIRST_FAILURE:
                    self.take(start + i * span / count, span / count)
            if span == left or self.status >= FIRST_FAILURE:
                return
            left -= span

    def enter(self, place: int) -> None:
        if alive():
            self.busy = place

    def accept(self, length: float) -> None:
        self.elapsed += length
        self.record(length / self.elapsed if length > 0.0 else 1.0)

    def note(self, code: Status, place: int) -> None:
        """As `report`. The warning of a T_backup above a tank's limit may last all year, so it hides no other."""
        lasting = Status.BACKUP_ABOVE_LIMIT
        if code == Status.OK or (code == lasting and self.status != Status.OK):
            return
        if code > self.status or self.status == lasting:
            self.status = code
            self.place = place

    def admit(self, value: float, low: float, high: float, round_off: float, margin: float, place: int) -> Status:
        """Judge a value that one part gives to another, as an FMU judges its inputs."""
        excess = max(low - value, value - high)
        code = Status.OK if excess <= round_off else Status.INPUT_AT_LIMIT if excess <= margin else Status.BAD_VALUE
        self.note(code, place)
        return code

    def compare(self, upstream: Medium, downstream: Medium, place: int) -> None:
        """Heat would be made or lost where one fluid turned into another."""
        if upstream.c_p(T_ROOM) != downstream.c_p(T_ROOM):
            self.note(Status.FLUIDS_DIFFER, place)
