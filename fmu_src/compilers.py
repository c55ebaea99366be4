"""Turning C sources into a shared library for each platform."""

import importlib.util
import os
import shlex
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from platform import machine

from .errors import BuildError

# Contraction into fused multiply-adds would part the results from Python's.
FLAGS = ["-std=c99", "-O2", "-ffp-contract=off", "-fwrapv", "-fvisibility=hidden", "-shared"]
FLAGS += [f"-DFMI{fmi}_OVERRIDE_FUNCTION_PREFIX" for fmi in (2, 3)]  # a shared library has the functions' plain names
SUFFIXES = {"linux64": ".so", "win64": ".dll", "darwin64": ".dylib"}
ZIG_TARGETS = {
    "linux64": ["x86_64-linux-gnu.2.17"],
    "win64": ["x86_64-windows-gnu"],
    "darwin64": ["x86_64-macos.11.0", "aarch64-macos.11.0"],
}
HOST = {"win32": "win64", "darwin": "darwin64"}.get(sys.platform, "linux64")
ZIG = [sys.executable, "-m", "ziglang", "cc"]
GET_ZIG = "install the cross compiler with `pip install ziglang`"


def has_zig() -> bool:
    return importlib.util.find_spec("ziglang") is not None


@cache
def _zig_version() -> str:
    return version("ziglang")


def host_compiler() -> list[str] | None:
    """The command in $CC, or the first usual one on the PATH."""
    if command := shlex.split(os.environ.get("CC", ""), posix=os.name != "nt"):
        return command if shutil.which(command[0]) else None
    return next(([path] for path in map(shutil.which, ("cc", "gcc", "clang")) if path), None)


def identity() -> str:
    """What tells this machine's compilers from others, for the build cache."""
    command = host_compiler() or []
    changed = [Path(shutil.which(word) or word).stat().st_mtime for word in command[:1]]
    return repr((HOST, command, changed, has_zig() and _zig_version()))


def tuples(platform: str | None) -> list[str]:
    """FMI 3.0's names for what `library` builds for this platform, such as `x86_64-linux`."""
    system = {"linux64": "linux", "win64": "windows", "darwin64": "darwin"}[platform or HOST]
    if platform and has_zig():
        return [f"{target.partition('-')[0]}-{system}" for target in ZIG_TARGETS[platform]]
    return [f"{'aarch64' if machine().lower() in ('arm64', 'aarch64') else 'x86_64'}-{system}"]


def uses_zig(platforms: Sequence[str]) -> bool:
    """Whether `library` would compile for these platforms, or with none for this machine, with ziglang."""
    return has_zig() and bool(platforms or not host_compiler())


def library(name: str, sources: Mapping[str, bytes], platform: str | None) -> bytes:
    """Compile for a named platform, as portably as can be, or with None for this machine alone."""
    compiler = host_compiler()
    if platform and has_zig():
        commands = [[*ZIG, "-target", target] for target in ZIG_TARGETS[platform]]
    elif platform not in (None, HOST):
        raise BuildError(f"cannot build for {platform} on this machine: {GET_ZIG}")
    elif compiler or has_zig():
        commands = [compiler or ZIG]
    else:
        raise BuildError(f"a native FMU needs a C compiler: put cc, gcc or clang on the PATH, or {GET_ZIG}")
    platform = platform or HOST
    binaries = [_compile(command, name, sources, platform) for command in commands]
    return binaries[0] if len(binaries) == 1 else _universal(binaries)


def _compile(command: list[str], name: str, sources: Mapping[str, bytes], platform: str) -> bytes:
    output = name + SUFFIXES[platform]
    flags = [*FLAGS, "-s"] if platform == "win64" else [*FLAGS, "-s", "-fPIC"]
    with tempfile.TemporaryDirectory(prefix="solarfmu-") as scratch:
        for file, text in sources.items():
            Path(scratch, file).write_bytes(text)
        units = sorted(file for file in sources if file.endswith(".c"))
        done = subprocess.run(
            [*command, *flags, *units, "-o", output, "-lm"],
            cwd=scratch,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode or not Path(scratch, output).exists():
            raise BuildError(f"{shlex.join(command)} could not compile {name}:\n{done.stderr.strip()[-2000:]}")
        return Path(scratch, output).read_bytes()


def _universal(binaries: list[bytes]) -> bytes:
    """Mach-O files for several processors as one, each on a 16 KiB page of its own."""
    page = 1 << 14
    header = struct.pack(">II", 0xCAFEBABE, len(binaries))
    body = b""
    for binary in binaries:
        body += bytes(-len(body) % page)
        processor, variant = struct.unpack_from("<II", binary, 4)
        header += struct.pack(">5I", processor, variant, page + len(body), len(binary), 14)
        body += binary
    return header.ljust(page, b"\0") + body
