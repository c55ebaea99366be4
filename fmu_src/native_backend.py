"""FMUs whose component is translated to C and compiled."""

import importlib.util
from collections.abc import Sequence
from pathlib import Path

from . import compilers
from .description import describe
from .description_fmi1 import describe_fmi1
from .model import HERE, Model
from .model_c import model_c
from .page import page

CORE = ("arithmetic.h", "model.h", "instance.h")
RUNTIME = {1: (*CORE, "fmi1.c"), 2: (*CORE, "saved_state.h", "fmi2.c")}
FMI_HEADERS = {1: ("fmi1Functions.h",), 2: ("fmi2Functions.h", "fmi2FunctionTypes.h", "fmi2TypesPlatform.h")}


def fmi_header_folder() -> Path:
    """The standard's headers, which fmpy ships. Importing fmpy for this would take a second."""
    spec = importlib.util.find_spec("fmpy")
    assert spec and spec.origin
    return Path(spec.origin).parent / "c-code"


def c_sources(model: Model, fmi: int) -> dict[str, bytes]:
    """All that it takes to compile the FMU, by file name."""
    texts = {name: (HERE / "runtime" / name).read_text("utf-8") for name in RUNTIME[fmi]}
    texts["model.c"] = model_c(model)
    texts["identifier.h"] = f"#define MODEL_IDENTIFIER {model.name}\n#define solarfmu_model {model.name}_solarfmu\n"
    headers = {name: (fmi_header_folder() / name).read_bytes() for name in FMI_HEADERS[fmi]}
    return headers | {name: text.encode() for name, text in texts.items()}


def native_files(model: Model, platforms: Sequence[str], fmi: int) -> dict[str, bytes]:
    """The FMU's content, by name in the archive. With no platforms named it is for this machine."""
    sources = c_sources(model, fmi)
    files = {f"sources/{name}": text for name, text in sources.items()}
    targets: Sequence[str | None] = platforms or [None]
    for platform in targets:
        folder = platform or compilers.HOST
        name = f"binaries/{folder}/{model.name}{compilers.SUFFIXES[folder]}"
        files[name] = compilers.library(model.name, sources, platform)
    units = sorted(name for name in sources if name.endswith(".c"))
    files["modelDescription.xml"] = describe(model, units) if fmi == 2 else describe_fmi1(model)
    files["documentation/_main.html" if fmi == 1 else "documentation/index.html"] = page(model, True)
    return files
