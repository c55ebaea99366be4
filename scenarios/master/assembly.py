"""A scenario's FMUs: built or found, unpacked, instantiated and connected."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ...fmu_src.builder import BACKENDS, fmu_bytes
from ...fmu_src.errors import BuildError, InputError
from ...fmu_src.model import Model
from ..exchange.foreign import DAMAGE, open_archive
from ..instances.instance import Instance, load
from ..instances.model_exchange import ModelExchange
from ..reading.members import Member
from ..reading.scenario import Scenario
from .connecting import connect
from .planning import plan_of
from .plant import Plant


def models_of(scenario: Scenario) -> dict[str, Model]:
    """Of the components that have no FMU yet."""
    return {name: Model(m.component) for name, m in scenario.members.items() if m.component and not m.file}


def build_all(models: dict[str, Model], backend: str, warnings: list[str]) -> tuple[str, dict[str, bytes]]:
    """The back end that was used, and an FMU for each model."""
    if backend not in ("auto", *BACKENDS):
        raise InputError(f"backend = {backend}: must be one of auto, {', '.join(BACKENDS)}")
    chosen = "native" if backend == "auto" else backend
    try:
        return chosen, {name: fmu_bytes(model, chosen) for name, model in models.items()}
    except BuildError as error:
        if backend != "auto":
            raise
        warnings.append(f"using Python FMUs, which are slower, since {error}")
        return build_all(models, "python", warnings)


@contextmanager
def assemble(scenario: Scenario, backend: str) -> Iterator[Plant]:
    members = scenario.members
    plant = Plant("", [])
    plant.backend, archives = build_all(models_of(scenario), backend, plant.warnings)
    plan = plan_of(scenario)
    plant.warnings += plan.warnings
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="solarfmu-", ignore_cleanup_errors=True)))
        for index, name in enumerate(plan.order):
            file = members[name].file
            folder = unpack(file.path if file else archives[name], scratch / str(index))
            plant.instances[name] = _instance(members[name], folder, plant.values)
            stack.callback(plant.instances[name].close)
        connect(plant, members, plan)
        yield plant


def _instance(member: Member, folder: Path, values: list[float]) -> Instance:
    fmu = load(member.name, folder)
    if fmu.model_exchange:
        return ModelExchange(fmu, member.variables, values, member.at_end, member.max_solver_step)
    return Instance(fmu, member.variables, values)


def unpack(fmu: Path | bytes, folder: Path) -> Path:
    """A file, or what `build_all` made."""
    source = fmu if isinstance(fmu, Path) else io.BytesIO(fmu)
    with open_archive(source) as archive:
        try:
            for entry in archive.infolist():
                entry.filename = entry.filename.replace("\\", "/")  # as some Windows tools write them
                if source is fmu or not entry.filename.startswith(("sources/", "documentation/")):
                    archive.extract(entry, folder)
        except DAMAGE as error:
            raise InputError(f"{source}: the archive is damaged ({error}); export or copy it again") from None
    return folder
