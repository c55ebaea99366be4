"""What an FMU is built from: a component class and its start values."""

import hashlib
import inspect
import re
import sys
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path

from .. import components
from ..components.declaring.declaration import Component, is_built_in, variables
from ..components.declaring.variable import Value, Variable
from ..components.plant import About, Plant
from .continuous import Structure, structure

COMPONENTS_FOLDER = Path(components.__file__).parent
HERE = Path(__file__).parent
KINDS = CO_SIMULATION, MODEL_EXCHANGE = "co-simulation", "model-exchange"
GUEST = "solarfmu_guest_"
GUEST_IMPORT = re.compile(rf"^from ({GUEST}\w+) import (\w+)", re.MULTILINE)


@cache
def generator() -> str:
    return f"solarfmu {version('solarfmu')}"


def own_code() -> bytes:
    """A digest of all our code that goes into an FMU or makes one."""
    return code_digest(COMPONENTS_FOLDER, HERE)


@cache
def code_digest(*folders: Path) -> bytes:
    """A digest of our version and of the code in these folders."""
    digest = hashlib.sha256(generator().encode())
    for folder in folders:
        for path in sorted(folder.rglob("*"), key=Path.as_posix):
            if path.suffix in (".py", ".h", ".html"):
                digest.update(path.name.encode() + path.read_text(encoding="utf-8").encode())
    return digest.digest()


def module_of(component: type[Component], alias: str) -> str:
    """The module from which a generated plant imports this class. A user's is named by its text, and not its path."""
    if is_built_in(component):
        return component.__module__
    name = GUEST + hashlib.sha256((alias + Model(component).source).encode()).hexdigest()[:16]
    sys.modules[name] = sys.modules[component.__module__]
    return name


@dataclass(frozen=True)
class Model:
    component: type[Component]
    starts: Mapping[str, Value] = field(default_factory=dict)  # in SI, where they differ from the class's
    kind: str = CO_SIMULATION

    @property
    def name(self) -> str:
        return self.component.__name__

    @property
    def built_in(self) -> bool:
        return is_built_in(self.component)

    @cached_property
    def source(self) -> str:
        """The text of the file that defines a user's component; empty for ours."""
        module = inspect.getmodule(self.component)
        return "" if self.built_in or module is None else inspect.getsource(module)

    @property
    def about(self) -> About | None:
        """None unless it was generated from a scenario."""
        return self.component.about if issubclass(self.component, Plant) else None

    @cached_property
    def guests(self) -> dict[str, "Model"]:
        """The users' classes that a generated plant imports, by the name of each one's module there."""
        found = GUEST_IMPORT.findall(self.source) if self.about else []
        return {module: Model(getattr(sys.modules[module], name)) for module, name in found}

    @cached_property
    def variables(self) -> dict[int, Variable]:
        """The variables by value reference, with their start values. EnergyPlus refuses reference 0."""
        declared = variables(self.component).values()
        return {
            reference: replace(variable, start=self.starts.get(variable.name, variable.start))
            for reference, variable in enumerate(declared, 1)
        }

    @cached_property
    def continuous(self) -> Structure | None:
        """What Model Exchange shows of it; None for co-simulation. Raises BuildError if it does not state its rates."""
        return structure(self.component, self.starts) if self.kind == MODEL_EXCHANGE else None

    @cached_property
    def digest(self) -> str:
        starts = sorted((name, float(value)) for name, value in self.starts.items())
        return hashlib.sha256(own_code() + repr((self.name, self.source, starts, self.kind)).encode()).hexdigest()

    @property
    def guid(self) -> str:
        return f"{{{uuid.UUID(self.digest[:32])}}}"
