"""Every native FMU in other hosts and under other compilers, against what FMPy makes of it."""

import io
import os
import random
import re
import shutil
import struct
import subprocess
import sys
import sysconfig
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from solarfmu.components import COMPONENTS, MixedTank
from solarfmu.fmu_src import compilers
from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.model import Model
from solarfmu.fmu_src.native_backend import fmi_header_folder
from tests import sampling
from tests.hosts.running import run_in
from tests.support import Fmu, require, unpacked

HOST_C = Path(__file__).with_name("host.c")
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-ffp-contract=off", "-shared", "-fPIC"]
STRICT += ["-DFMI2_OVERRIDE_FUNCTION_PREFIX"]
DT = 600.0


@pytest.fixture(params=COMPONENTS.values(), ids=COMPONENTS)
def component(request, native):
    require(sys.platform == "linux" and shutil.which("gcc"), "these hosts are set up for Linux with gcc")
    return request.param


class Job:
    """Random inputs for a component, and its real outputs in FMPy."""

    def __init__(self, component):
        rng = random.Random(7)
        self.folder, self.description = unpacked(component, "native")
        self.name = component.__name__
        self.inputs = [sampling.inputs(rng, component, usual=True) for _ in range(30)]
        outputs = [v for v in self.description.modelVariables if v.causality == "output" and v.type == "Real"]
        with Fmu(component, "native") as fmu:
            steps = [fmu.step(DT, **inputs) for inputs in self.inputs]
            self.input_references = [fmu.variables[name].valueReference for name in self.inputs[0]]
        self.outputs = [v.name for v in outputs]
        self.output_references = [v.valueReference for v in outputs]
        self.expected = np.array([[step[v.name] for v in outputs] for step in steps])
        self.nominal = np.array([float(v.nominal) for v in outputs])

    def in_c_host(self, command, library, mode="run", env=None):
        counts = [len(self.inputs), len(self.input_references), len(self.output_references)]
        rows = [value for inputs in self.inputs for value in (DT, *inputs.values())]
        text = " ".join(map(repr, [*counts, *self.input_references, *self.output_references, *rows]))
        done = subprocess.run(
            [*command, library, self.description.guid, mode],
            input=text,
            capture_output=True,
            text=True,
            env=env,
            timeout=300,
        )
        assert done.returncode == 0, done.stderr[-3000:]
        return np.array(done.stdout.split(), float).reshape(self.expected.shape)

    def check(self, results, limit=1e-9):
        assert (np.abs(np.array(results) - self.expected) / self.nominal).max() <= limit

    def rebuilt(self, command, output):
        sources = self.folder / "sources"
        subprocess.run(
            [*command, *STRICT, f"-I{fmi_header_folder()}", *sorted(sources.glob("*.c")), "-o", output, "-lm"],
            check=True,
        )
        return output


job_of = cache(Job)


def compile_host(command, output):
    subprocess.run([*command, f"-I{fmi_header_folder()}", HOST_C, "-o", output], check=True)
    return output


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    require(sys.platform == "linux" and shutil.which("gcc"), "the C host is set up for Linux with gcc")
    return [compile_host(["gcc", "-pthread"], tmp_path_factory.mktemp("host") / "host")]


def test_a_c_host_with_no_python_gives_the_same_numbers(component, host):
    job = job_of(component)
    job.check(job.in_c_host(host, job.folder / "binaries" / "linux64" / f"{job.name}.so"))


@pytest.mark.parametrize("compiler", ["gcc", "zig"])
@pytest.mark.long
def test_its_own_sources_compile_without_a_warning_and_give_the_same_numbers(component, compiler, host, tmp_path):
    require(compiler == "gcc" or compilers.has_zig(), "ziglang is not installed")
    job = job_of(component)
    job.check(
        job.in_c_host(
            host,
            job.rebuilt(["gcc", "-O2"] if compiler == "gcc" else [*compilers.ZIG, "-O2"], tmp_path / "x.so"),
        )
    )


@pytest.mark.long
def test_the_sanitizers_find_nothing_in_random_calls_many_instances_and_threads(component, tmp_path):
    gcc = [
        "gcc",
        "-g",
        "-O1",
        "-fsanitize=address,undefined,float-cast-overflow",
        "-fno-sanitize-recover=all",
    ]
    job = job_of(component)
    command = [compile_host([*gcc, "-pthread"], tmp_path / "host")]
    job.check(job.in_c_host(command, job.rebuilt(gcc, tmp_path / "x.so"), "abuse"))


def fmu_file(component, folder):
    path = folder / f"{component.__name__}.fmu"
    path.write_bytes(fmu_bytes(Model(component), "native"))
    return path


def test_libcosim_gives_the_same_numbers(component, tmp_path):
    job = job_of(component)
    results = run_in(
        "libcosim",
        fmu_file(component, tmp_path),
        dt=DT,
        steps=len(job.inputs),
        inputs=job.inputs,
        outputs=[f"fmu.{name}" for name in job.outputs],
    )
    job.check(results.to_numpy())


def test_the_fmu_manipulation_toolbox_finds_it_compliant(component, tmp_path):
    tool = shutil.which("fmutool", path=sysconfig.get_path("scripts"))
    require(tool, "fmu-manipulation-toolbox is not installed")
    done = subprocess.run(
        [tool, "-input", fmu_file(component, tmp_path), "-check"],
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert done.returncode == 0
    assert "seems to be compliant with FMI-2.0" in done.stdout + done.stderr
    assert "ERROR" not in done.stdout + done.stderr


def inspect(library):
    """The names that a Linux library exports, the libraries that it needs, and the newest glibc among them."""
    require(shutil.which("objdump"), "binutils are not installed")
    text = subprocess.run(["objdump", "-pT", library], capture_output=True, text=True, check=True).stdout
    exports = set(re.findall(r"(?m)^\w+ [g ].* \.(?:text|data\S*|rodata|bss)\s.*\s(\S+)$", text))
    return (
        exports,
        set(re.findall(r"NEEDED\s+(\S+)", text)),
        max(map(int, re.findall(r"GLIBC_2\.(\d+)", text))),
    )


def test_it_exports_every_fmi_function_and_nothing_else(component):
    exports, needs, _ = inspect(job_of(component).folder / "binaries" / "linux64" / f"{component.__name__}.so")
    assert (len(exports), {name[:4] for name in exports}) == (34, {"fmi2"})
    assert needs <= {"libc.so.6", "libm.so.6"}


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    require(shutil.which("wine") and compilers.has_zig(), "Wine or ziglang is not installed")
    folder = tmp_path_factory.mktemp("wine")
    env = os.environ | {
        "WINEPREFIX": str(folder / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=",
    }
    yield ["wine", compile_host([*compilers.ZIG, "-target", "x86_64-windows-gnu"], folder / "host.exe")], env
    subprocess.run(["wineserver", "-k"], env=env)
    shutil.rmtree(folder, ignore_errors=True)


@pytest.mark.long
def test_one_fmu_for_all_platforms_runs_on_linux_and_under_wine(component, host, wine, tmp_path):
    job = job_of(component)
    zipfile.ZipFile(io.BytesIO(fmu_bytes(Model(component), "native", list(compilers.SUFFIXES)))).extractall(tmp_path)
    linux, windows, mac = (tmp_path / "binaries" / name / (job.name + end) for name, end in compilers.SUFFIXES.items())
    job.check(job.in_c_host(host, linux))
    job.check(job.in_c_host(wine[0], windows, env=wine[1]), limit=1e-6)
    exports, needs, glibc = inspect(linux)
    assert (len(exports), glibc <= 17, needs <= {"libc.so.6", "libm.so.6"}) == (34, True, True)

    data = mac.read_bytes()
    assert struct.unpack_from(">II", data) == (0xCAFEBABE, 2)
    for entry, processor in ((8, 0x01000007), (28, 0x0100000C)):  # x86_64, arm64
        listed, _, offset, size, _ = struct.unpack_from(">5I", data, entry)
        assert (listed, struct.unpack_from("<II", data, offset)) == (processor, (0xFEEDFACF, processor))
        assert b"_fmi2DoStep" in data[offset : offset + size]


@pytest.mark.long
@pytest.mark.parametrize("arguments", ["--backend python", "--backend native", "--platform all"])
def test_the_same_inputs_give_the_same_bytes(arguments, tmp_path, native):
    require("all" not in arguments or compilers.has_zig(), "ziglang is not installed")
    for name in "ab":
        (tmp_path / name).mkdir()
        env = os.environ | {"SOLARFMU_CACHE": str(tmp_path / name / "cache")}
        command = [sys.executable, "-m", "solarfmu", "build", "MixedTank", *arguments.split()]
        subprocess.run(command, cwd=tmp_path / name, env=env, check=True, capture_output=True)
    first, second = (next((tmp_path / name / "dist").rglob("*.fmu")).read_bytes() for name in "ab")
    assert first == second


def test_ziglang_alone_builds_for_this_machine(monkeypatch, host, tmp_path):
    require(compilers.has_zig(), "ziglang is not installed")
    job = job_of(MixedTank)
    monkeypatch.setenv("CC", "no-such-compiler")
    zipfile.ZipFile(io.BytesIO(fmu_bytes(Model(MixedTank), "native"))).extractall(tmp_path)
    job.check(job.in_c_host(host, tmp_path / "binaries" / "linux64" / "MixedTank.so"))
