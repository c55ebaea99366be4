"""Stepping a scenario's FMUs through its weather."""

from collections.abc import Callable, Set
from ctypes import c_double
from functools import partial

import numpy as np

from ...fmu_src.errors import InputError
from ..instances.fmu import StepFailed
from ..instances.instance import TRUE
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import Pin
from .assembly import assemble
from .initialization import initialize
from .plant import Plant
from .record import Failure, Part, Record, fill_in
from .transfers import ROWS, Transfers

Progress = Callable[[int, int], None]


def simulate(
    scenario: Scenario, signals: Signals, backend: str, progress: Progress | None = None, wanted: Set[Pin] | None = None
) -> Record:
    """The series of `signals` move into the record. It may lack the other variables that are not `wanted`."""
    with assemble(scenario, backend) as plant:
        try:
            initialize(plant, scenario, signals)
        except StepFailed as error:
            raise InputError("{}: {} does not initialize: {}".format(scenario.path, *error.args)) from None
        run = Run(scenario, signals, plant, wanted)
        record = run.record
        try:
            run.to_the_end(progress)
        except StepFailed as error:
            name, reason = error.args
            record.parts = [part for part in record.parts if part.step < record.steps]
            record.failure = Failure(name, signals.clock.times()[record.steps], reason)
        for pin, text in plant.uncut.items():
            record.warnings += [text] * bool((record.table[record.columns.index(pin), : record.steps] < 1.0).any())
        for instance in plant.instances.values():
            record.warnings += instance.warnings
            if not instance.fmu.ours:
                texts = list(dict.fromkeys(text for _, text in instance.fmu.messages))
                record.warnings += [f"{instance.name}: {text}" for text in texts[:5]]
    fill_in(record, scenario, signals)
    return record


class Run:
    """In each step: set the inputs that follow the clock, step the plant, and record its outputs."""

    def __init__(self, scenario: Scenario, signals: Signals, plant: Plant, wanted: Set[Pin] | None) -> None:
        self.signals, self.plant = signals, plant
        instances = plant.instances.values()
        timed = [(one, [pin.variable for pin in signals.series if pin.owner == one.name]) for one in instances]
        self.inputs = Transfers("Set", timed)
        kept = None if wanted is None else {*wanted, *plant.uncut, *(link.source for link in scenario.links.values())}
        outputs = [(one, [n for n in one.outputs() if kept is None or Pin(one.name, n) in kept]) for one in instances]
        self.outputs = Transfers("Get", outputs)
        # The inputs get their rows here too, so that the results need no second copy of a large table.
        wired = [pin for pin, link in scenario.links.items() if link.source.owner in scenario.members]
        columns = [*self.outputs.pins, *self.inputs.pins, *wired]
        self.record = Record(plant.backend, columns, np.zeros((len(columns), signals.clock.count)), plant.warnings)
        plant.listener = self._note

    def to_the_end(self, progress: Progress | None) -> None:
        """Raises StepFailed."""
        count = self.signals.clock.count
        take = self._take if self.plant.loops or len(self.plant.instances) > 1 else self._take_alone
        for first in range(0, count, ROWS):
            self.inputs.write(self.signals.series[pin][first : first + ROWS] for pin in self.inputs.pins)
            try:
                take(range(first, min(first + ROWS, count)))
            finally:
                self._store(first)
            if progress:
                progress(self.record.steps, count)
        for instance in self.plant.instances.values():
            instance.fmu.function("Terminate")(instance.handle)

    def _take(self, steps: range) -> None:
        clock, start = self.signals.clock, self.signals.clock.time_of_year
        for step in steps:
            self.inputs.at(step % ROWS)
            self.plant.take(start + step * clock.step, clock.step)
            self.record.steps = step + 1

    def _take_alone(self, steps: range) -> None:
        """The same for a plant that is one FMU, whose step takes about as long as a few calls in Python."""
        [instance] = self.plant.instances.values()
        clock, record, set_inputs, get_outputs = self.signals.clock, self.record, self.inputs.at, self.outputs.at
        start, time = clock.time_of_year, c_double()
        do_step = partial(instance.do_step, instance.handle, time, c_double(clock.step), TRUE)
        for row, step in enumerate(steps):
            time.value = start + step * clock.step
            set_inputs(row)
            if (status := do_step()) > 1:
                instance.fail(status)
            get_outputs(row)
            record.steps = step + 1

    def _note(self, length: float) -> None:
        """Record the step that was just taken, or this part of it."""
        record, loops = self.record, self.plant.loops
        step, row = record.steps, record.steps % ROWS
        self.outputs.at(row)
        if length != self.signals.clock.step:
            record.parts.append(Part(step, length, self.outputs.read(slice(row, row + 1))[0]))
        for loop in loops:
            if not loop.solver.solved and (step, loop.worst()) not in record.unconverged[-len(loops) :]:
                record.unconverged.append((step, loop.worst()))

    def _store(self, first: int) -> None:
        """Copy the steps that were taken from `first` on into the record."""
        record = self.record
        rows = self.outputs.read(slice(record.steps - first))
        record.table[: rows.shape[1], first : record.steps] = rows.T
        if not np.isfinite(rows).all():
            row, column = np.argwhere(~np.isfinite(rows))[0]
            record.steps = first + int(row)
            owner, name = self.outputs.pins[column]
            raise StepFailed(owner, f"its output {name} is not a finite number")
