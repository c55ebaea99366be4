"""FMU files that a scenario names: reading their variables, and unpacking them with care."""

import zipfile
import zlib
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree

import fmpy

from ..components import COMPONENTS
from ..components.declaration import Component, variables
from ..components.variable import Causality, Display, Variable
from ..fmu_src.errors import InputError
from .units import Conversion

MAX_UNPACKED_BYTES = 4 << 30
MAX_DESCRIPTION_BYTES = 256 << 20
MAX_ENTRIES = 100_000
KINDS: dict[str, type] = {"Real": float, "Integer": int, "Enumeration": int, "Boolean": bool, "String": str}


@dataclass(frozen=True)
class ForeignVariable(Variable):
    """Its values are in its own unit, which need not be SI."""

    shown: Display = Display("")
    base: tuple[str, Conversion] = ("", Conversion())  # a unit that pint knows, and the way from ours to it

    @property
    def display(self) -> Display:
        return self.shown

    @property
    def nominal(self) -> float:
        return 300.0 if self.unit.startswith("deg") else super().nominal


class FmuFile(NamedTuple):
    path: Path
    variables: dict[str, Variable]
    can_roll_back: bool
    component: type[Component] | None  # the class that it was built from, if it is one of ours


def open_archive(source: Path | IO[bytes]) -> zipfile.ZipFile:
    """The archive, once it is known to be of a sane size and to stay within the folder it is unpacked to."""
    try:
        archive = zipfile.ZipFile(source)
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}; check the path") from None
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{source}: not a zip archive, as an FMU is; export or copy it again") from None
    entries = archive.infolist()
    problem = ""
    if len(entries) > MAX_ENTRIES or sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
        problem = f"it unpacks to more than {MAX_UNPACKED_BYTES >> 30} GiB or {MAX_ENTRIES} files, which is the limit"
    elif "modelDescription.xml" not in archive.namelist():
        problem = "it has no modelDescription.xml at its root, so it is not an FMU"
    elif archive.getinfo("modelDescription.xml").file_size > MAX_DESCRIPTION_BYTES:
        problem = f"its description is larger than {MAX_DESCRIPTION_BYTES >> 20} MiB, which is the limit"
    for entry in entries:
        path = PurePosixPath(entry.filename.replace("\\", "/"))
        if path.is_absolute() or ".." in path.parts or ":" in "".join(path.parts[:1]):
            problem = f"its entry {entry.filename} points outside the archive; export it again"
    if problem:
        archive.close()
        raise InputError(f"{source}: {problem}")
    return archive


def read_fmu(path: Path) -> FmuFile:
    with open_archive(path) as archive:
        names = [name.replace("\\", "/") for name in archive.namelist()]
        try:
            root = ElementTree.fromstring(archive.read("modelDescription.xml"))
        except (ElementTree.ParseError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
            raise InputError(f"{path}: its model description is damaged ({error}); export it again") from None
    try:
        description = fmpy.read_model_description(str(path), validate=False)
    except Exception as error:  # fmpy raises plain exceptions
        raise InputError(f"{path}: its model description cannot be read ({error}); export it again") from None
    if not description.fmiVersion.startswith("2.") or description.coSimulation is None:
        raise InputError(f"{path}: this is not an FMI 2.0 co-simulation FMU; export it as one")
    library = f"binaries/{fmpy.platform}/{description.coSimulation.modelIdentifier}{fmpy.sharedLibraryExtension}"
    if library not in names:
        raise InputError(f"{path}: it has no {library}; export it for {fmpy.platform}")

    units = {unit.name: unit for unit in description.unitDefinitions}
    # fmpy does not read this attribute of an FMI 2.0 variable.
    differences = {
        element.get("name")
        for element in root.iter("ScalarVariable")
        if any(child.get("relativeQuantity") in ("true", "1") for child in element)
    }
    found: dict[str, Variable] = {
        variable.name: _variable(variable, units, variable.name in differences)
        for variable in description.modelVariables
        if variable.causality in ("parameter", "input", "output")
    }
    ours = (description.generationTool or "").startswith("solarfmu ")
    component = COMPONENTS.get(description.modelName) if ours else None
    if component:
        declared = variables(component)
        found = {name: replace(declared[name], start=v.start) if name in declared else v for name, v in found.items()}
    return FmuFile(path, found, description.coSimulation.canGetAndSetFMUstate, component)


def _variable(variable: Any, units: dict[str, Any], difference: bool) -> ForeignVariable:
    def attribute(name: str) -> Any:
        return getattr(variable, name, None) or getattr(variable.declaredType, name, None)

    kind = KINDS[variable.type]
    unit = attribute("unit") or ""
    difference = difference or bool(attribute("relativeQuantity"))
    shown, base = Display(unit), (unit, Conversion())
    if definition := units.get(unit):
        for display in definition.displayUnits:
            if display.name == attribute("displayUnit"):
                shown = Display(display.name, display.factor, 0.0 if difference else display.offset)
        powers = {
            name: getattr(definition.baseUnit, name, 0) for name in ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
        }
        if any(powers.values()):
            to_base = Conversion(definition.baseUnit.factor, 0.0 if difference else definition.baseUnit.offset)
            base = (".".join(f"{name}{power}" for name, power in powers.items() if power), to_base)
    start = variable.start or 0
    return ForeignVariable(
        Causality(variable.causality),
        start if kind is str else start in ("true", "1") if kind is bool else kind(start),
        unit,
        variable.description or "",
        float(attribute("min") or -inf),
        float(attribute("max") or inf),
        difference,
        name=variable.name,
        kind=kind,
        shown=shown,
        base=base,
    )
