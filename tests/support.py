"""Driving a built FMU from a test, and finding what a test needs from outside the project."""

import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import fmpy
import pytest
from fmpy import fmi2

from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.compilers import has_zig, host_compiler
from solarfmu.fmu_src.model import Model

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
FASTEST = "native" if host_compiler() or has_zig() else "python"
_SCRATCH = tempfile.TemporaryDirectory(prefix="solarfmu-tests-", ignore_cleanup_errors=True)


def require(present, reason):
    """Skip without a tool, or fail where SOLARFMU_REQUIRE_ALL says that every tool is installed."""
    if not present:
        (pytest.fail if os.environ.get("SOLARFMU_REQUIRE_ALL") else pytest.skip)(reason)


def reference_data(name):
    """A file of the reference data. Only the absence of the whole folder is a reason to skip."""
    if not DATA.is_dir():
        pytest.skip("the reference data are not in ../shared/data")
    return DATA / name


@cache
def unpacked(component, backend):
    """The folder of a component's FMU, and its model description."""
    folder = Path(tempfile.mkdtemp(dir=_SCRATCH.name))
    zipfile.ZipFile(io.BytesIO(fmu_bytes(Model(component), backend))).extractall(folder)
    return folder, fmpy.read_model_description(str(folder))


class Fmu:
    """An instance of a built FMU, initialized with `values` unless `start` is false. All values are in SI."""

    def __init__(self, component, backend=FASTEST, /, start=True, **values):
        folder, description = unpacked(component, backend)
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.messages = []
        self.time = 0.0
        self.slave = fmi2.FMU2Slave(
            guid=description.guid, unzipDirectory=str(folder), modelIdentifier=description.modelName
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
        self.time = 0.0
        self.slave.setupExperiment(startTime=0.0)
        self.set(**values)
        self.slave.enterInitializationMode()
        self.slave.exitInitializationMode()

    def restart(self, **values):
        self.slave.reset()
        self.start(**values)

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


def in_libcosim(folder, **job):
    """The outputs of each step. `libcosim_host.py` names the job's keys."""
    require(find_spec("libcosimpy"), "libcosimpy is not installed")
    (folder / "job.json").write_text(json.dumps(job | {"result": str(folder / "result.json")}))
    command = [sys.executable, "-m", "tests.libcosim_host", folder / "job.json"]
    subprocess.run(command, cwd=ROOT, env=os.environ | {"TMPDIR": str(folder)}, check=True, timeout=600)
    return json.loads((folder / "result.json").read_text())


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
