"""A record as spans of time in which every signal held, so that any total is a weighted sum."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..master.record import Record
from ..reading.members import Member
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import Link, Pin

Series = Any  # an array with a value for each span, or one number for them all


@dataclass
class Spans:
    """Either the run's steps, or the parts of those that were cut. A step that was cut has no length of its own."""

    members: Mapping[str, Member]
    series: Mapping[Pin, np.ndarray]
    wanted: Mapping[str, np.ndarray]  # as in `Signals`
    seconds: np.ndarray
    month: np.ndarray  # of each span, counted from the run's first

    def __getitem__(self, pin: Pin) -> Series:
        return self.series[pin] if pin in self.series else self.members[pin.owner].value(pin.variable)

    def total(self, owner: str, names: list[str]) -> Series:
        return sum((self[Pin(owner, name)] for name in names), 0.0)

    def follow(self, link: Link) -> Series:
        return link.convert(self[link.source])


def spans_of(scenario: Scenario, signals: Signals, record: Record, firsts: np.ndarray) -> list[Spans]:
    """`firsts` has the first step of each month."""
    month = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=record.steps))
    series = dict(zip(record.columns, record.table[:, : record.steps], strict=True))
    wanted = {name: values[: record.steps] for name, values in signals.wanted.items()}
    whole = Spans(scenario.members, series, wanted, np.full(record.steps, signals.clock.step), month)
    if not (parts := record.parts):
        return [whole]
    steps = np.array([part.step for part in parts])
    whole.seconds[steps] = 0.0
    cut = dict(zip(record.columns, np.transpose([part.values for part in parts]), strict=True))
    wanted = {name: values[steps] for name, values in wanted.items()}
    return [whole, Spans(scenario.members, cut, wanted, np.array([part.length for part in parts]), month[steps])]


def hours(spans: list[Spans], holds: Callable[[Spans], Series]) -> float:
    """For how long a condition holds."""
    return sum(float(np.sum(some.seconds, where=holds(some))) for some in spans) / 3600.0
