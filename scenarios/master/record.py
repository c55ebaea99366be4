"""What a run produced, in the units of its variables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...components.declaring.status import Status
from ..reading.circuits import Circuit
from ..reading.members import Member
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import Pin


class Joining(Enum):
    """How the values that a variable has in the parts of a step make its value for the whole step."""

    MEAN = "mean"
    LAST = "last"
    GRAVEST = "gravest"


class Part(NamedTuple):
    """A part of a step that was cut where a component switched."""

    step: int
    length: float  # s
    values: np.ndarray  # for each of the record's columns


class Failure(NamedTuple):
    """Why a run ended early."""

    component: str
    start: datetime  # of the step
    reason: str

    def __str__(self) -> str:
        return f"{self.component} failed in the step from {self.start:%Y-%m-%d %H:%M:%S}: {self.reason}"


@dataclass
class Record:
    backend: str
    columns: list[Pin]  # the outputs, and then the connected inputs
    table: np.ndarray  # a row for each column, and in it a value for each step
    warnings: list[str]
    steps: int = 0  # that were completed
    failure: Failure | None = None
    unconverged: list[tuple[int, str]] = field(default_factory=list)  # the step, and the worst signal
    parts: list[Part] = field(default_factory=list)


def pump_power(circuit: Circuit) -> Pin:
    """The column of the power that follows a circuit's pressure drop. Only the record of a plant FMU has it."""
    return Pin(f"circuits.{circuit.name}", "P_pump")


def fill_in(record: Record, scenario: Scenario, signals: Signals) -> None:
    """Add the inputs to a record that has the outputs, and make each cut step's values from those of its parts."""
    place = {pin: row for row, pin in enumerate(record.columns)}
    steps = [part.step for part in record.parts]
    parts = np.zeros((len(place), len(steps)))
    for column, part in enumerate(record.parts):
        parts[: len(part.values), column] = part.values
    for pin, link in scenario.links.items():
        if pin in signals.series:  # a year by the minute is too large to keep twice
            record.table[place[pin]] = signals.series.pop(pin)
            parts[place[pin]] = record.table[place[pin], steps]
        elif pin in place:
            for table in (record.table, parts):
                table[place[pin]] = link.convert(table[place[link.source]])
    record.parts = [part._replace(values=values) for part, values in zip(record.parts, parts.T, strict=True)]

    ways = [joining(scenario, pin) for pin in place]
    gravest, at_end = ([way is kind for way in ways] for kind in (Joining.GRAVEST, Joining.LAST))
    carried = [(place[T], place[flow]) for T, flow in carriers(scenario.members) if T in place and flow in place]
    for step, those in groupby(record.parts, lambda part: part.step):
        lengths, rows = map(np.array, zip(*((part.length, part.values) for part in those), strict=True))
        joined = np.select([gravest, at_end], [rows.max(axis=0), rows[-1]], np.average(rows, 0, lengths))
        for T, flow in carried:
            if rows[:, flow].any():
                joined[T] = np.average(rows[:, T], 0, lengths * rows[:, flow])
        record.table[:, step] = joined


def joining(scenario: Scenario, pin: Pin) -> Joining:
    """A connected input is joined as its source is."""
    if scenario.members[pin.owner].variables[pin.variable].kind is Status:
        return Joining.GRAVEST
    owner, name = scenario.links[pin].source if pin in scenario.links else pin
    return Joining.MEAN if owner in scenario.members and scenario.members[owner].gives_mean(name) else Joining.LAST


def carriers(members: Mapping[str, Member]) -> Iterator[tuple[Pin, Pin]]:
    """Each passage's temperatures, with the flow by which their mean is weighted."""
    for name, member in members.items():
        for passage in member.passages.values():
            inflow = passage.flow_out if passage.throttles else passage.flow
            outflow = passage.flow if member.divides(passage) else passage.flow_out or passage.flow
            yield Pin(name, passage.inlet), Pin(name, inflow)
            yield Pin(name, passage.outlet), Pin(name, outflow)
