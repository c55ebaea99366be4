"""Stepping a scenario's FMUs through its weather."""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..components.variable import Causality
from ..fmu_src.errors import InputError
from .instance import ARRAYS, Instance, StepFailed
from .loops import Loop
from .plant import Plant, assemble
from .scenario import Scenario
from .signals import Signals
from .wiring import Pin

CHUNK = 256  # steps between two reports of progress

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
    timed = list(signals.series)
    with assemble(scenario, timed, backend) as plant:
        try:
            _initialize(plant, scenario, signals)
        except StepFailed as error:
            raise InputError("{}: {} does not initialize: {}".format(scenario.path, *error.args)) from None
        recorder = Recorder(plant)
        # The inputs get their rows here too, so that the results need no second copy of a large table.
        inputs = [pin for pin, link in scenario.links.items() if pin in timed or link.source.owner in scenario.members]
        columns = recorder.columns + inputs
        record = Record(plant.backend, columns, np.zeros((len(columns), signals.clock.count)), plant.warnings)
        try:
            _run(plant, signals, recorder, record, progress)
        except StepFailed as error:
            name, reason = error.args
            record.failure = (
                f"{name} failed in the step from {signals.clock.times()[record.steps]:%Y-%m-%d %H:%M:%S}: {reason}"
            )
        for instance in plant.instances.values():
            if not instance.ours:
                texts = list(dict.fromkeys(text for _, text in instance.messages))
                record.warnings += [f"{instance.name}: {text}" for text in texts[:5]]
    for row, pin in enumerate(inputs, len(recorder.columns)):
        link = scenario.links[pin]
        record.table[row] = (
            signals.series[pin] if pin in timed else link.convert(record.table[columns.index(link.source)])
        )
    return record


def _initialize(plant: Plant, scenario: Scenario, signals: Signals) -> None:
    """Pass the initial outputs along the connections, twice, so that each loop's readers get theirs too."""
    clock = signals.clock
    plant.values[: len(signals.series)] = [float(series[0]) for series in signals.series.values()]
    for name, instance in plant.instances.items():
        member = scenario.members[name]
        inputs = {key: value for key, value in member.values.items() if key in member.of(Causality.INPUT)}
        instance.call(instance.slave.setupExperiment, startTime=clock.time_of_year)
        instance.set({key: value for key, value in member.values.items() if key not in inputs})
        instance.call(instance.slave.enterInitializationMode)
        instance.set(inputs)
    for instance in plant.instances.values():
        instance.call(instance.read)
    for _ in range(2):
        for stage in plant.stages:
            if isinstance(stage, Loop):
                stage.carry_over()
            for instance in stage.instances if isinstance(stage, Loop) else [stage]:
                instance.call(instance.write)
                instance.call(instance.read)
    for instance in plant.instances.values():
        instance.call(instance.slave.exitInitializationMode)


class Recorder:
    """Has every FMU write its outputs straight into the rows of a chunk."""

    def __init__(self, plant: Plant) -> None:
        self.columns: list[Pin] = []
        self.blocks: list[np.ndarray] = []
        self.calls: list[list[tuple[Instance, Callable[..., int], tuple[object, ...]]]] = [[] for _ in range(CHUNK)]
        for instance in plant.instances.values():
            for group, names, references in instance.by_group(instance.outputs()):
                self.columns += [Pin(instance.name, name) for name in names]
                block = np.zeros((CHUNK, len(names)), ARRAYS[group])
                self.blocks.append(block)
                get, count = instance.function(f"fmi2Get{group}"), ctypes.c_size_t(len(names))
                address, stride = block.ctypes.data, block.strides[0]
                for row, calls in enumerate(self.calls):
                    calls.append(
                        (
                            instance,
                            get,
                            (instance.handle, references, count, ctypes.c_void_p(address + row * stride)),
                        )
                    )

    def take(self, row: int) -> None:
        for instance, get, arguments in self.calls[row]:
            if (status := get(*arguments)) > 1:
                instance.fail(status)

    def flush(self, record: Record, first: int) -> None:
        chunk = np.hstack(self.blocks or [np.empty((CHUNK, 0))])[: record.steps - first]
        record.table[: len(self.columns), first : record.steps] = chunk.T
        if not np.isfinite(chunk).all():
            row, column = np.argwhere(~np.isfinite(chunk))[0]
            record.steps = first + int(row)
            raise StepFailed(
                self.columns[column].owner,
                f"its output {self.columns[column].variable} is not a finite number",
            )


def _run(plant: Plant, signals: Signals, recorder: Recorder, record: Record, progress: Progress | None) -> None:
    clock, values, timed = signals.clock, plant.values, slice(len(signals.series))
    time, dt, start = ctypes.c_double(), ctypes.c_double(clock.step), clock.time_of_year
    for first in range(0, clock.count, CHUNK):
        count = min(CHUNK, clock.count - first)
        rows = np.reshape([series[first : first + count] for series in signals.series.values()], (-1, count))
        try:
            for row, inputs in enumerate(rows.T.tolist()):
                values[timed] = inputs
                time.value = start + record.steps * clock.step
                for stage in plant.stages:
                    if stage.step(time, dt) is False:
                        assert isinstance(stage, Loop)
                        record.unconverged.append((record.steps, stage.misfit()))
                recorder.take(row)
                record.steps += 1
        finally:
            recorder.flush(record, first)
        if progress:
            progress(record.steps, clock.count)
    for instance in plant.instances.values():
        instance.slave.dll.fmi2Terminate(instance.handle)
