"""One component's FMU on its own, for studies that set its inputs themselves."""

import ctypes
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from ...components.declaring.declaration import Component, variables
from ...components.declaring.variable import Value
from ...fmu_src.errors import InputError
from ...fmu_src.model import Model
from ..instances.fmu import StepFailed
from ..instances.instance import Instance, load
from ..master.assembly import build_all, unpack
from ..reading.units import Conversion
from ..results.result import SimulationError

SETTLING = 1e6  # s: a step after which a collector has forgotten its state


class Bench:
    """Values are in SI units."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.slave = instance, instance.fmu.api
        self.time = 0.0

    def start(self, values: Mapping[str, Value]) -> None:
        fmu = self.instance.fmu
        fmu.messages.clear()
        self.time = 0.0
        try:
            fmu.call(self.slave.reset)
            fmu.call(self.slave.setupExperiment, startTime=0.0)
            fmu.set(values)
            fmu.call(self.slave.enterInitializationMode)
            fmu.call(self.slave.exitInitializationMode)
        except StepFailed as error:
            raise InputError("{} does not initialize: {}".format(*error.args)) from None

    def steady(self, **inputs: float) -> dict[str, float]:
        """All outputs once the inputs have held for long."""
        instance = self.instance
        instance.fmu.set(inputs)
        for _ in range(2):
            instance.fmu.call(self.slave.doStep, self.time, SETTLING)
            self.time += SETTLING
        return {
            name: value
            for group, names, references in instance.by_group(instance.outputs())
            for name, value in zip(names, getattr(self.slave, f"get{group}")(references), strict=True)
        }

    def series(self, inputs: Mapping[str, np.ndarray], lengths: np.ndarray, output: str) -> np.ndarray:
        """One output after each step, for steps of these lengths in seconds."""
        instance = self.instance
        instance.values[:] = [0.0] * (len(inputs) + 1)
        instance.connect({name: (slot, Conversion()) for slot, name in enumerate(inputs)}, {output: len(inputs)})
        time, dt, result = ctypes.c_double(self.time), ctypes.c_double(), []
        for dt.value, *row in np.column_stack([lengths, *inputs.values()]).tolist():
            instance.values[:-1] = row
            instance.step(time, dt)
            result.append(instance.values[-1])
            time.value += dt.value
        self.time = time.value
        return np.array(result)


@contextmanager
def bench(name: str, component: type[Component], backend: str, warnings: list[str]) -> Iterator[Bench]:
    _, archives = build_all({name: Model(component)}, backend, warnings)
    with tempfile.TemporaryDirectory(prefix="solarfmu-", ignore_cleanup_errors=True) as scratch:
        folder = unpack(archives[name], Path(scratch))
        with closing(Instance(load(name, folder), variables(component), [])) as instance:
            try:
                yield Bench(instance)
            except StepFailed as error:
                raise SimulationError("{} failed: {}".format(*error.args)) from None
