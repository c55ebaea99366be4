"""Stepping a scenario's FMUs through its weather."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...fmu_src.errors import InputError
from ..instances.fmu import StepFailed
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import Pin
from .initialization import initialize
from .plant import Plant, assemble
from .tape import CHUNK, Tape

Progress = Callable[[int, int], None]


@dataclass
class Record:
    """What a run produced, in the units of its variables."""

    backend: str
    columns: list[Pin]
    table: np.ndarray  # a row for each column
    warnings: list[str]
    steps: int = 0  # that were completed
    failure: str = ""
    unconverged: list[tuple[int, str]] = field(default_factory=list)  # the step, and the worst signal


def simulate(scenario: Scenario, signals: Signals, backend: str, progress: Progress | None = None) -> Record:
    """The series of `signals` move into the record."""
    timed = list(signals.series)
    with assemble(scenario, backend) as plant:
        try:
            initialize(plant, scenario, signals)
        except StepFailed as error:
            raise InputError("{}: {} does not initialize: {}".format(scenario.path, *error.args)) from None
        tape = Tape(plant, signals)
        # The inputs get their rows here too, so that the results need no second copy of a large table.
        inputs = [pin for pin, link in scenario.links.items() if pin in timed or link.source.owner in scenario.members]
        columns = tape.columns + inputs
        record = Record(plant.backend, columns, np.zeros((len(columns), signals.clock.count)), plant.warnings)
        try:
            _run(plant, signals, tape, record, progress)
        except StepFailed as error:
            name, reason = error.args
            record.failure = (
                f"{name} failed in the step from {signals.clock.times()[record.steps]:%Y-%m-%d %H:%M:%S}: {reason}"
            )
        for instance in plant.instances.values():
            record.warnings += instance.warnings
            if not instance.fmu.ours:
                texts = list(dict.fromkeys(text for _, text in instance.fmu.messages))
                record.warnings += [f"{instance.name}: {text}" for text in texts[:5]]
    for row, pin in enumerate(inputs, len(tape.columns)):
        link = scenario.links[pin]
        if pin in timed:  # a year by the minute is too large to keep twice
            record.table[row] = signals.series.pop(pin)
        else:
            record.table[row] = link.convert(record.table[columns.index(link.source)])
    return record


def _run(plant: Plant, signals: Signals, tape: Tape, record: Record, progress: Progress | None) -> None:
    clock = signals.clock
    for first in range(0, clock.count, CHUNK):
        try:
            tape.play(first, record.unconverged)
        finally:
            chunk = tape.outputs()
            record.table[: len(tape.columns), first : first + len(chunk)] = chunk.T
            record.steps = first + len(chunk)
            if not np.isfinite(chunk).all():
                row, column = np.argwhere(~np.isfinite(chunk))[0]
                record.steps = first + int(row)
                owner, name = tape.columns[column]
                raise StepFailed(owner, f"its output {name} is not a finite number")
        if progress:
            progress(record.steps, clock.count)
    for instance in plant.instances.values():
        instance.fmu.function("Terminate")(instance.handle)
