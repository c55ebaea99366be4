"""The calls of some hundred steps, laid out beforehand so that the master adds little to what the FMUs take."""

import ctypes
from itertools import starmap
from operator import call, length_hint
from typing import Any

import numpy as np

from ..instances.instance import TRUE, Instance
from ..reading.signals import Signals
from ..reading.wiring import Pin
from .loops import Loop
from .plant import Plant

CHUNK = 256  # steps


class Tape:
    """An FMU takes the inputs that follow the clock straight from an array's row, and writes its outputs to one."""

    def __init__(self, plant: Plant, signals: Signals) -> None:
        self.signals, self.times = signals, np.zeros(CHUNK)
        self.start = signals.clock.time_of_year
        self.owners: list[Instance | Loop] = []  # of each call in a step
        self.tracks: list[list[tuple[Any, ...]]] = []  # for each of those, the call in every row
        self.inputs: list[tuple[np.ndarray, list[Pin]]] = []
        self.blocks: list[np.ndarray] = []
        self.columns: list[Pin] = []
        self.done = 0  # steps of the last `play`

        for name, instance in plant.instances.items():
            timed = [pin.variable for pin in signals.series if pin.owner == name]
            for group, names, references in instance.by_group(timed):
                self.inputs.append(
                    (self._add_block(instance, "Set", group, names, references), [Pin(name, k) for k in names])
                )
        times = [ctypes.c_double.from_address(address) for address in _addresses(self.times)]
        dt = ctypes.c_double(signals.clock.step)
        for stage in plant.stages:
            self.owners.append(stage)
            if isinstance(stage, Instance) and not (stage.writers or stage.readers):
                self.tracks.append([(stage.do_step, stage.handle, time, dt, TRUE) for time in times])
            else:
                self.tracks.append([(stage.step, time, dt) for time in times])
        for name, instance in plant.instances.items():
            for group, names, references in instance.by_group(instance.outputs()):
                self.columns += [Pin(name, key) for key in names]
                self.blocks.append(self._add_block(instance, "Get", group, names, references))
        self.calls = [item for row in zip(*self.tracks, strict=True) for item in row]

    def _add_block(self, instance: Instance, verb: str, group: str, names: list[str], references: Any) -> np.ndarray:
        block, function = (
            np.zeros((CHUNK, len(names)), instance.fmu.types[group]),
            instance.accessor(verb, group, names),
        )
        count, rows = ctypes.c_size_t(len(references)), map(ctypes.c_void_p, _addresses(block))
        self.owners.append(instance)
        self.tracks.append([(function, instance.handle, references, count, row) for row in rows])
        return block

    def play(self, first: int, unconverged: list[tuple[int, str]]) -> None:
        """Take the steps from `first` on, up to a chunk of them. Raises StepFailed."""
        clock, width = self.signals.clock, len(self.owners)
        count = min(CHUNK, clock.count - first)
        self.times[:] = self.start + np.arange(first, first + CHUNK) * clock.step
        for block, pins in self.inputs:
            rows = np.transpose([self.signals.series[pin][first : first + count] for pin in pins])
            block[:count] = rows if block.dtype.kind == "f" else np.rint(rows)
        calls = iter(self.calls[: count * width])
        try:
            for outcome in filter(None, starmap(call, calls)):  # a status that is not OK, or a loop's worst signal
                row, place = divmod(count * width - length_hint(calls) - 1, width)
                if isinstance(owner := self.owners[place], Loop):
                    unconverged.append((first + row, outcome))
                elif outcome > 1:
                    owner.fail(outcome)
        except BaseException:
            count = max(0, count * width - length_hint(calls) - 1) // width
            raise
        finally:
            self.done = count

    def outputs(self) -> np.ndarray:
        """A row for each step that the last `play` finished."""
        return np.hstack(self.blocks or [np.empty((CHUNK, 0))])[: self.done]


def _addresses(block: np.ndarray) -> range:
    """Of its rows."""
    return range(block.ctypes.data, block.ctypes.data + block.nbytes, block.strides[0])
