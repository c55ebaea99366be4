"""FMUs whose component is translated to C and compiled."""

import importlib.util
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..components.declaring.variable import Value
from . import compilers
from .description import describe
from .description_fmi1 import describe_fmi1
from .description_fmi3 import describe_build, describe_fmi3
from .documentation import documentation
from .licences import native_licences
from .model import HERE, Model
from .model_c import model_c
from .translator.c_text import number, string

CORE = ("arithmetic.h", "model.h", "instance.h", "checks.h", "stepping.h", "continuous.h", "values.h")
RUNTIME = {1: (*CORE, "interface1.h")} | {
    fmi: (*CORE, "derivatives.h", "saved_state.h", "roll_back.h", f"interface{fmi}.h") for fmi in (2, 3)
}
FMI2_HEADERS = ("fmi2Functions.h", "fmi2FunctionTypes.h", "fmi2TypesPlatform.h")
FMI3_HEADERS = ("fmi3Functions.h", "fmi3FunctionTypes.h", "fmi3PlatformTypes.h")

# Only the files that bear the model's name differ from one FMU to the next, so several can share a folder.
ENTRY = """\
/* The FMI functions of {name}. */

{preamble}

#define solarfmu_model {name}_solarfmu
#include "{name}_start.h"
#define SOLARFMU_MODEL_EXCHANGE {model_exchange:d}
#include "interface{fmi}.h"
"""
PREAMBLES = {
    1: "#define MODEL_IDENTIFIER {name}",
    2: '#define FMI2_FUNCTION_PREFIX {name}_\n#include "fmi2Functions.h"',
    3: '#ifndef FMI3_FUNCTION_PREFIX\n#define FMI3_FUNCTION_PREFIX {name}_\n#endif\n#include "fmi3Functions.h"',
}


def fmi_header_folder() -> Path:
    """The standard's headers, which fmpy ships. Importing fmpy for this would take a second."""
    spec = importlib.util.find_spec("fmpy")
    assert spec and spec.origin
    return Path(spec.origin).parent / "c-code"


def start_header(guid: str, starts: Mapping[int, Value]) -> bytes:
    """The text of `NAME_start.h`: the GUID, and start values by value reference that replace the class's."""
    pairs = "".join(f" {{{reference}, {number(float(value))}}}," for reference, value in sorted(starts.items()))
    return f"#define SOLARFMU_GUID {string(guid)}\n#define SOLARFMU_START_VALUES{pairs}\n".encode()


def c_sources(model: Model, fmi: int) -> dict[str, bytes]:
    """The files of `sources/`. The standard has the importer bring the headers of FMI 2.0 and 3.0."""
    texts = {name: (HERE / "runtime" / name).read_text("utf-8") for name in RUNTIME[fmi]}
    preamble, model_exchange = PREAMBLES[fmi].format(name=model.name), model.continuous is not None
    texts[f"{model.name}.c"] = ENTRY.format(name=model.name, fmi=fmi, preamble=preamble, model_exchange=model_exchange)
    texts[f"{model.name}_model.c"] = model_c(model)
    files = {name: text.encode() for name, text in texts.items()}
    starts = {reference: v.start for reference, v in model.variables.items() if v.name in model.starts}
    files[f"{model.name}_start.h"] = start_header(model.guid, starts)
    if fmi == 1:  # this header is not the standard's own, so no importer has it
        files["fmi1Functions.h"] = (fmi_header_folder() / "fmi1Functions.h").read_bytes()
    return files


def binaries(name: str, sources: Mapping[str, bytes], platforms: Sequence[str], fmi: int = 2) -> dict[str, bytes]:
    """The libraries, by name in the archive. With no platforms named there is one, for this machine."""
    headers = {header: (fmi_header_folder() / header).read_bytes() for header in (*FMI2_HEADERS, *FMI3_HEADERS)}
    targets: Sequence[str | None] = platforms or [None]
    files = {}
    for platform in targets:
        library = compilers.library(name, {**headers, **sources}, platform)
        for folder in compilers.tuples(platform) if fmi == 3 else [platform or compilers.HOST]:
            files[f"binaries/{folder}/{name}{compilers.SUFFIXES[platform or compilers.HOST]}"] = library
    return files


def native_files(model: Model, platforms: Sequence[str], fmi: int) -> dict[str, bytes]:
    """The FMU's content, by name in the archive."""
    sources = c_sources(model, fmi)
    files = {f"sources/{name}": text for name, text in sources.items()} | binaries(model.name, sources, platforms, fmi)
    units = sorted(name for name in sources if name.endswith(".c"))
    if fmi == 3:
        files["modelDescription.xml"] = describe_fmi3(model)
        files["sources/buildDescription.xml"] = describe_build(model.name, units)
    else:
        files["modelDescription.xml"] = describe(model, units) if fmi == 2 else describe_fmi1(model)
    return files | documentation(model, native_licences(fmi_header_folder(), platforms, fmi), native=True, fmi=fmi)
