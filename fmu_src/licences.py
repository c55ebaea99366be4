"""The licences of what goes into an FMU, as the installed packages give them."""

import re
import textwrap
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import NamedTuple

from . import compilers
from .errors import BuildError


class Licence(NamedTuple):
    file: str  # its name in the FMU
    covers: str
    text: str


def python_licences() -> list[Licence]:
    slave = "PythonFMU, in binaries/ and resources/pythonfmu/"
    return [_ours(), Licence("pythonfmu.txt", slave, _installed("pythonfmu", "LICENSE"))]


def native_licences(fmi_headers: Path, platforms: Sequence[str], fmi: int = 2) -> list[Licence]:
    """A library that ziglang builds has parts of that compiler's run-time libraries linked in."""
    header = fmi_headers / f"fmi{max(fmi, 2)}Functions.h"
    licences = [_ours(), Licence("fmi.txt", "the FMI headers, with which it is compiled", _of_fmi(header))]
    if compilers.uses_zig(platforms):
        licences.append(Licence("zig.txt", "Zig's run-time library, in binaries/", _installed("ziglang", "LICENSE")))
        if "win64" in (platforms or [compilers.HOST]):
            text = _installed("ziglang", "mingw/COPYING")
            licences.append(Licence("mingw-w64.txt", "the start-up code of mingw-w64, in the Windows binary", text))
    return licences


def _ours() -> Licence:
    return Licence("solarfmu.txt", "solarfmu's components and runtime", _installed("solarfmu", "LICENSE"))


def _installed(package: str, name: str) -> str:
    """The text of the package's topmost file of this name."""
    files = [file for file in distribution(package).files or [] if file.match(name)]
    if not files:
        raise BuildError(f"the installed {package} has no file {name}, which an FMU must carry; install it with pip")
    return min(files, key=lambda file: len(file.parts)).read_text("utf-8")


def _of_fmi(header: Path) -> str:
    """The licence ends the opening comment of the standard's header."""
    found = re.search(r"(?ms)^ *Copyright .*?(?=\*/)", header.read_text("utf-8"))
    assert found
    return textwrap.dedent(found[0])
