"""A record as spans of time in which every signal held, so that any total is a weighted sum."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...components.declaring.variable import Causality, Meaning
from ..master.record import Record
from ..reading.members import Member
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import IRRADIANCE, Link, Pin

Series = Any  # an array with a value for each span, or one number for them all
WATCHED = (Meaning.COLLECTOR_TEMPERATURE, Meaning.RUN_SHARE, Meaning.OWN_LOAD)


@dataclass
class Spans:
    """Either the run's steps, or the parts of those that were cut. A step that was cut has no length of its own."""

    members: Mapping[str, Member]
    series: Mapping[Pin, np.ndarray]
    wanted: Mapping[str, np.ndarray]  # as in `Signals`
    seconds: np.ndarray
    month: np.ndarray  # of each span, counted from the run's first

    def __getitem__(self, pin: Pin) -> Series:
        if pin in self.series or self.members[pin.owner].variables[pin.variable].causality is Causality.OUTPUT:
            return self.series[pin]
        return self.members[pin.owner].value(pin.variable)

    def total(self, owner: str, names: list[str]) -> Series:
        return sum((self[Pin(owner, name)] for name in names), 0.0)

    def follow(self, link: Link) -> Series:
        return link.convert(self[link.source])


def read_by_totals(scenario: Scenario) -> set[Pin]:
    """The variables that a record must have for a run's summary."""
    pins = {circuit.wanted.source for circuit in scenario.circuits if isinstance(circuit.wanted, Link)}
    for name, member in scenario.members.items():
        keys = [key for passage in member.passages.values() for key in passage if isinstance(key, str)]
        keys += [key for key, variable in member.variables.items() if variable.tally or variable.meaning in WATCHED]
        pins |= {Pin(name, key) for key in (*keys, "status", IRRADIANCE)}
    return pins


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
