"""Giving a native FMU that solarfmu has built other start values, from the sources that it carries."""

import hashlib
import uuid
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from xml.etree import ElementTree

from ..components.declaring.variable import Value
from .description import to_bytes
from .documentation import licence_files
from .licences import native_licences
from .native_backend import binaries, fmi_header_folder, start_header


def takes_start_values(names: Sequence[str], model: str) -> bool:
    """Whether an FMU with these files keeps its start values apart. Python FMUs and the first release's do not."""
    return f"sources/{model}_start.h" in names


def with_start_values(
    files: Mapping[str, bytes], values: Mapping[str, Value], platforms: Sequence[str], built_in: bool
) -> dict[str, bytes]:
    """The FMU's content, compiled again with `values` by variable name. Its page would show the old ones, and goes."""
    root = ElementTree.fromstring(files["modelDescription.xml"])
    name = root.attrib["modelName"]
    starts: dict[int, Value] = {}
    for variable in root.iter("ScalarVariable"):
        typed = variable[0]
        if (value := values.get(variable.attrib["name"])) is not None:
            text = repr(float(value)) if typed.tag == "Real" else str(int(value))
            typed.set("start", str(bool(value)).lower() if typed.tag == "Boolean" else text)
        if start := typed.get("start"):
            number = start == "true" if typed.tag == "Boolean" else float(start)
            starts[int(variable.attrib["valueReference"])] = number
    # Hosts take two FMUs with one GUID for the same file.
    digest = hashlib.sha256(repr((root.get("guid"), starts)).encode()).hexdigest()
    root.set("guid", f"{{{uuid.UUID(digest[:32])}}}")

    kept = {path: data for path, data in files.items() if not path.startswith(("binaries/", "documentation/"))}
    kept[f"sources/{name}_start.h"] = start_header(root.attrib["guid"], starts)
    kept["modelDescription.xml"] = to_bytes(root)
    sources = {PurePosixPath(path).name: data for path, data in kept.items() if path.startswith("sources/")}
    licences = licence_files(name, built_in, native_licences(fmi_header_folder(), platforms))
    return kept | binaries(name, sources, platforms) | licences
