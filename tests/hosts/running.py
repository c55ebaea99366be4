"""Running an FMU or a package in another tool."""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import pandas as pd
from fmpy import fmi2, simulate_fmu
from fmpy.ssp.simulation import simulate_ssp

from tests.support import ROOT, Fmu, require, strict

PACKAGES = {"libcosim": "libcosimpy", "ecos": "ecospy"}


def run_in(host, path, *, dt, steps, outputs, inputs=None, **options):
    """A table of `outputs`, such as `tank.Q_u`, after each step. A single FMU is called `fmu`."""
    if host == "fmpy" and Path(path).suffix == ".fmu":
        names = [name.removeprefix("fmu.") for name in outputs]
        table = simulate_fmu(str(path), start_time=0, stop_time=steps * dt, output_interval=dt, output=names)
        return pd.DataFrame({output: table[name][1:] for output, name in zip(outputs, names, strict=True)})
    if host == "fmpy":
        return _in_fmpy(path, dt, steps, **options)[outputs]
    require(find_spec(PACKAGES[host]), f"{PACKAGES[host]} is not installed")
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder, "job.json")
        job.write_text(
            json.dumps({"path": str(path), "dt": dt, "steps": steps, "outputs": outputs, "inputs": inputs} | options)
        )
        command = [sys.executable, "-m", f"tests.hosts.{host}", job]
        subprocess.run(command, cwd=ROOT, env=os.environ | {"TMPDIR": folder}, check=True, timeout=1800)
        return pd.DataFrame(json.loads(job.read_text()), columns=outputs)


def _in_fmpy(path, dt, steps, start=0.0):
    with patch(f"{simulate_ssp.__module__}.FMU2Slave", lambda **arguments: strict(fmi2.FMU2Slave(**arguments))):
        return pd.DataFrame(simulate_ssp(str(path), start, start + (steps - 0.5) * dt, dt))


def like_omsimulator(package, folder, start, stop, dt):
    """Yields the FMUs by name after each step. It reads no conversion from the package, and gives no stop time."""
    root = structure(package)
    fmus = {
        c.get("name"): Fmu(part_of(package, c.get("name"), folder), start=False)
        for c in root.iterfind(".//{*}Component")
    }
    wires = [
        [c.get(end + part) for end in ("start", "end") for part in ("Element", "Connector")]
        for c in root.iterfind(".//{*}Connection")
    ]

    def exchange(nudge=0):
        for source, output, target, name in wires:
            value = fmus[source][output]
            fmus[target].set(**{name: value + nudge if isinstance(value, float) else value})

    for fmu in fmus.values():
        fmu.slave.setupExperiment(tolerance=1e-4, startTime=start)
        fmu.slave.enterInitializationMode()
    for nudge in (0, -1000.0, 0, 0, 0):  # its solver of algebraic loops perturbs the inputs without bounds
        exchange(nudge)
    for fmu in fmus.values():
        fmu.slave.exitInitializationMode()
    time = start
    while time < stop:
        exchange()
        following = min(time + dt, stop)
        for fmu in fmus.values():
            fmu.slave.doStep(time, following - time)
        time = following
        yield fmus
    for fmu in fmus.values():
        fmu.slave.terminate()
        fmu.slave.freeInstance()


def structure(package):
    """The root of a package's description."""
    with zipfile.ZipFile(package) as archive:
        return ElementTree.fromstring(archive.read("SystemStructure.ssd"))


def timing(package):
    """The start, the stop and the step that a package carries."""
    root = structure(package)
    experiment = root.find("{*}DefaultExperiment")
    step = root.find(".//{*}FixedStepMaster").get("stepSize")
    return float(experiment.get("startTime")), float(experiment.get("stopTime")), float(step)


def part_of(package, name, folder):
    """One FMU of a package, as a file."""
    with zipfile.ZipFile(package) as archive:
        return Path(archive.extract(f"resources/{name}.fmu", folder))
