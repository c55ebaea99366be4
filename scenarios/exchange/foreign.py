"""FMU files that a scenario names: reading what they declare, and unpacking them with care."""

import io
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree

import fmpy

from ...components import COMPONENTS
from ...components.declaring.declaration import Component, summary, variables
from ...components.declaring.variable import Variable
from ...fmu_src.archive import pack
from ...fmu_src.errors import InputError
from ...fmu_src.start_values import takes_start_values
from .foreign_variables import declared_variables

MAX_UNPACKED_BYTES = 4 << 30
MAX_DESCRIPTION_BYTES = 256 << 20
MAX_ENTRIES = 100_000
# The folders under binaries/ in FMI 3.0, for each of FMI 2.0.
PLATFORM_TUPLES = {
    "linux64": ("x86_64-linux",),
    "win64": ("x86_64-windows",),
    "darwin64": ("x86_64-darwin", "aarch64-darwin"),
}
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)  # what reading a damaged entry may raise


class FmuFile(NamedTuple):
    path: Path
    description: Any  # fmpy's
    names: list[str]  # of the files in it
    variables: dict[str, Variable]
    component: type[Component] | None  # the class that it was built from, if it has the name of one of ours

    @property
    def version(self) -> int:
        """The major version of FMI."""
        return int(self.description.fmiVersion[0])

    @property
    def model_exchange(self) -> bool:
        """Whether the master integrates it, which it does only if the FMU has no solver of its own."""
        return self.description.coSimulation is None and self.description.modelExchange is not None

    @property
    def can_roll_back(self) -> bool:
        interface = interface_of(self.description)
        return bool(interface and interface.canGetAndSetFMUstate)

    @property
    def input_clocks(self) -> list[str]:
        return [v.name for v in self.description.modelVariables if v.type == "Clock" and v.causality == "input"]

    @property
    def needs_python(self) -> bool:
        return "resources/slavemodule.txt" in self.names

    @property
    def can_vary_step(self) -> bool:
        return self.model_exchange or bool(self.description.coSimulation.canHandleVariableCommunicationStepSize)

    @property
    def fixed_step(self) -> float | None:
        """The step in s that it declares, if it says that it cannot vary its step."""
        return None if self.can_vary_step else self.suggested_step

    @property
    def suggested_step(self) -> float | None:
        """The step in s of its default experiment, if it gives one."""
        experiment = self.description.defaultExperiment
        return None if experiment is None else float(experiment.stepSize or 0.0) or None

    @property
    def built_in(self) -> bool:
        """Whether it is that class in more than name, and not a user's that extends it."""
        if self.component is None or self.description.description != summary(self.component)[0]:
            return False
        return set(self.variables) <= set(variables(self.component))

    @property
    def takes_start_values(self) -> bool:
        plain = self.version == 2 and not self.model_exchange
        return plain and is_ours(self.description) and takes_start_values(self.names, self.description.modelName)

    def has_binary(self, platform: str) -> bool:
        """Whether it has one for a platform, which is named as in FMI 2.0."""
        folders = PLATFORM_TUPLES.get(platform, ()) if self.version == 3 else (platform,)
        return any(name.startswith(f"binaries/{folder}/") for name in self.names for folder in folders)

    def obstacle(self) -> str:
        """Why a scenario cannot run it here, with the remedy; empty if one can."""
        interface = interface_of(self.description)
        if interface is None and self.description.scheduledExecution is not None:
            return "scheduled execution is not supported; export it for co-simulation or Model Exchange"
        if self.version == 1 or interface is None:
            return "this is not an FMU of FMI 2.0 or 3.0 for co-simulation or Model Exchange; export it as one"
        platform = fmpy.platform if self.version == 2 else fmpy.platform_tuple
        library = f"binaries/{platform}/{interface.modelIdentifier}{fmpy.sharedLibraryExtension}"
        return "" if library in self.names else f"it has no {library}; export it for {platform}"


def interface_of(description: Any) -> Any:
    """What an FMU declares about the interface that a scenario uses: co-simulation if it has it. It may be None."""
    return description.coSimulation or description.modelExchange


def read_description(xml: bytes) -> Any:
    """fmpy's model description. fmpy refuses the declared types of clocks and binaries, which we do not need."""
    if b"ClockType" in xml or b"BinaryType" in xml:
        root = ElementTree.fromstring(xml)
        for types in root.findall("TypeDefinitions"):
            types[:] = [element for element in types if element.tag not in ("ClockType", "BinaryType")]
        for variable in (*root.iter("Clock"), *root.iter("Binary")):
            variable.attrib.pop("declaredType", None)
        xml = ElementTree.tostring(root)
    return fmpy.read_model_description(io.BytesIO(pack({"modelDescription.xml": xml})), validate=False)


def is_ours(description: Any) -> bool:
    """Whether solarfmu built the FMU of this model description."""
    return (description.generationTool or "").startswith("solarfmu ")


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


def read_entries(path: Path) -> dict[str, bytes]:
    """The files in an FMU, by name."""
    with open_archive(path) as archive:
        try:
            return {entry.filename: archive.read(entry) for entry in archive.infolist() if not entry.is_dir()}
        except DAMAGE as error:
            raise InputError(f"{path}: the archive is damaged ({error}); export or copy it again") from None


def inspect_fmu(path: Path) -> FmuFile:
    """An FMU of any version, kind and platform."""
    with open_archive(path) as archive:
        names = [name.replace("\\", "/") for name in archive.namelist()]
        try:
            root = ElementTree.fromstring(xml := archive.read("modelDescription.xml"))
        except (ElementTree.ParseError, *DAMAGE) as error:
            raise InputError(f"{path}: its model description is damaged ({error}); export it again") from None
    try:
        description = read_description(xml)
        found = declared_variables(description, root)
    except Exception as error:  # fmpy raises plain exceptions
        raise InputError(f"{path}: its model description cannot be read ({error}); export it again") from None
    component = COMPONENTS.get(description.modelName) if is_ours(description) else None
    if component:
        declared = variables(component)
        found |= {name: _as_built(declared[name], found) for name in found if name in declared}
    return FmuFile(path, description, names, found, component)


def _as_built(declared: Variable, found: dict[str, Variable]) -> Variable:
    """Our declaration with the file's start value. An earlier release's FMU lacks the choices that came later."""
    only_if = declared.only_if if declared.only_if and declared.only_if[0] in found else None
    return replace(declared, start=found[declared.name].start, only_if=only_if)


def read_fmu(path: Path) -> FmuFile:
    """An FMU that a scenario can run."""
    file = inspect_fmu(path)
    if obstacle := file.obstacle():
        raise InputError(f"{path}: {obstacle}")
    return file
