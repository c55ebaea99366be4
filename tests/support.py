"""Driving a built FMU from a test, and finding what a test needs from outside the project."""

import io
import os
import re
import shutil
import tempfile
import zipfile
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import fmpy
import pandas as pd
import pytest
from fmpy import fmi2
from fmpy.fmi1 import FMICallException

from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.compilers import has_zig, host_compiler
from solarfmu.fmu_src.model import Model

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
FASTEST = "native" if host_compiler() or has_zig() else "python"
RETURNS_STATUS = re.compile(
    r"fmi1DoStep|fmi2(DoStep|\w*Initializ\w+|Setup\w+|Terminate\w*|[GS]et(Real|Integer|Boolean))"
)
SCRATCH = tempfile.TemporaryDirectory(prefix="solarfmu-tests-", ignore_cleanup_errors=True)


def require(present, reason):
    """Skip without a tool, or fail where SOLARFMU_REQUIRE_ALL says that every tool is installed."""
    if not present:
        (pytest.fail if os.environ.get("SOLARFMU_REQUIRE_ALL") else pytest.skip)(reason)


def long_except(quick, values):
    """Parameters for a test, of which all but the `quick` ones run only with --long."""
    assert set(quick) <= set(values)
    return [pytest.param(value, marks=[pytest.mark.long] * (value not in quick)) for value in values]


def reference_data(name):
    """A file of the reference data. Only the absence of the whole folder is a reason to skip."""
    if not DATA.is_dir():
        pytest.skip("the reference data are not in ../shared/data")
    return DATA / name


@cache
def unpacked(component, backend):
    """The folder of a component's FMU, and its model description."""
    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
    source = component if isinstance(component, Path) else io.BytesIO(fmu_bytes(Model(component), backend))
    zipfile.ZipFile(source).extractall(folder)
    return folder, fmpy.read_model_description(str(folder))


def strict(slave):
    """Make one of fmpy's slaves raise on a warning too, as PyFMI and OMSimulator end the run on one."""

    def checked(name, function):
        def call(*arguments):
            status = function(*arguments)
            assert not status, f"{name} returned {status}"
            return status

        return call

    for name in filter(RETURNS_STATUS.fullmatch, dir(slave)):
        setattr(slave, name, checked(name, getattr(slave, name)))
    return slave


class Fmu:
    """An instance of a built FMU, initialized with `values` unless `start` is false. All values are in SI.

    `component` is a class, or the path of an FMU file.
    """

    def __init__(self, component, backend=FASTEST, /, start=True, **values):
        folder, description = unpacked(component, backend)
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.messages = []
        self.time = 0.0
        self.slave = strict(
            fmi2.FMU2Slave(guid=description.guid, unzipDirectory=str(folder), modelIdentifier=description.modelName)
        )
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *args: self.messages.append(args[4].decode()))
        self.slave.instantiate(callbacks=callbacks, loggingOn=True)
        if start:
            self.start(**values)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.slave.freeInstance()

    def start(self, **values):
        self.start_at(0.0, **values)

    def start_at(self, time, /, **values):
        self.time = time
        self.slave.setupExperiment(startTime=time)
        self.set(**values)
        self.slave.enterInitializationMode()
        self.slave.exitInitializationMode()

    def restart(self, **values):
        self.slave.reset()
        self.start(**values)

    def save(self):
        """A state, with the host's time."""
        return self.slave.getFMUstate(), self.time

    def restore(self, saved):
        state, self.time = saved
        self.slave.setFMUstate(state)

    def serialized(self):
        return self.slave.serializeFMUstate(self.slave.getFMUstate())

    def load(self, data, time):
        self.restore((self.slave.deSerializeFMUstate(data), time))

    def refusal(self, action=lambda: None):
        """The first message of an action that must fail, at the latest in the step after it."""
        self.messages.clear()
        with pytest.raises(FMICallException):
            action()
            self.slave.doStep(self.time, 1)
        return self.messages[0]

    def _function(self, verb, name):
        return getattr(self.slave, verb + self.variables[name].type.replace("Enumeration", "Integer"))

    def set(self, **values):
        for name, value in values.items():
            self._function("set", name)([self.variables[name].valueReference], [value])

    def __getitem__(self, name):
        return self._function("get", name)([self.variables[name].valueReference])[0]

    def outputs(self):
        return {name: self[name] for name, variable in self.variables.items() if variable.causality == "output"}

    def step(self, dt, **inputs):
        """Set the inputs, take a step, and return all outputs."""
        self.set(**inputs)
        self.slave.doStep(self.time, dt)
        self.time += dt
        return self.outputs()


def one_step(component, backend=FASTEST, /, dt=3600.0, **values):
    """The outputs of a fresh FMU after one step."""
    with Fmu(component, backend, **values) as fmu:
        return fmu.step(dt)


def timed_inputs(result, name):
    """The inputs of a component that follow the clock, in SI, for each step."""
    member, columns = result.scenario.members[name], {}
    for pin, link in result.scenario.links.items():
        if pin.owner == name and link.source.owner not in result.scenario.members:
            unit, factor, offset = member.variables[pin.variable].display
            columns[pin.variable] = (result.timeseries[f"{pin} [{unit}]"] - offset) / factor
    return pd.DataFrame(columns).to_dict("records")


@contextmanager
def chromium():
    require(find_spec("playwright") and shutil.which("chromium"), "Playwright or Chromium is not installed")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet) as browser,
    ):
        yield browser
