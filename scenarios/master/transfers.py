"""Moving values between the FMUs and the rows of arrays, with one call for all of an FMU's variables of one type."""

import ctypes
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from ..instances.instance import Instance
from ..reading.wiring import Pin

ROWS = 1024  # steps between two copies to or from the run's tables


class Transfers:
    """With the verb "Set", `at` gives the FMUs a row of `write`. With "Get", it takes a row for `read`."""

    def __init__(self, verb: str, wanted: Iterable[tuple[Instance, Sequence[str]]]) -> None:
        self.pins: list[Pin] = []
        self.blocks: list[np.ndarray] = []
        self.calls: list[tuple[Callable[[], int], ctypes.c_void_p, range, Instance]] = []
        for instance, variables in wanted:
            for group, names, references in instance.by_group(variables):
                block = np.zeros((ROWS, len(names)), instance.fmu.types[group])
                function, count = instance.accessor(verb, group, names), ctypes.c_size_t(len(names))
                pointer = ctypes.c_void_p()
                addresses = range(block.ctypes.data, block.ctypes.data + block.nbytes, block.strides[0])  # of its rows
                call = partial(function, instance.handle, references, count, pointer)
                self.calls.append((call, pointer, addresses, instance))
                self.pins += [Pin(instance.name, name) for name in names]
                self.blocks.append(block)

    def at(self, row: int) -> None:
        """Raises StepFailed."""
        for call, pointer, addresses, instance in self.calls:
            pointer.value = addresses[row]
            if (status := call()) > 1:
                instance.fail(status)

    def write(self, columns: Iterable[np.ndarray]) -> None:
        """Fill the rows from a series for each of `pins`."""
        series = iter(columns)
        for block in self.blocks:
            for column, values in zip(block.T, series, strict=False):
                column[: len(values)] = values if block.dtype.kind == "f" else np.rint(values)

    def read(self, rows: slice) -> np.ndarray:
        """These rows, with a column for each of `pins`."""
        return np.hstack([np.empty((ROWS, 0))[rows], *(block[rows] for block in self.blocks)])
