"""What the command `build` does, for Python."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from .api import Settings, WeatherSource, make_folder, platforms_of, read_with
from .components import COMPONENTS
from .components.declaring.declaration import Component, variables
from .fmu_src.archive import write_whole
from .fmu_src.builder import BACKENDS, fmu_bytes
from .fmu_src.continuous import has_rates
from .fmu_src.errors import BuildError, InputError, suggest
from .fmu_src.model import CO_SIMULATION, KINDS, MODEL_EXCHANGE, Model
from .fmu_src.modelica import wrapper_files
from .scenarios.exchange.plants.fmu import PlantFmu
from .scenarios.reading.members import Member, component_types, with_values
from .scenarios.reading.scenario import EXAMPLES, Scenario, ScenarioSource
from .scenarios.reading.sections import Section, match_name
from .scenarios.reading.signals import prepare_signals


def build(
    *components: ScenarioSource | type[Component],
    backend: str | None = None,
    platforms: Sequence[str] = (),
    fmi: int = 2,
    preset: str | None = None,
    settings: Settings = None,
    out: str | Path = "dist",
    kind: str = CO_SIMULATION,
    with_weather: bool = False,
    weather: WeatherSource | None = None,
    step: float | str | None = None,
) -> list[Path]:
    """Write `out/BACKEND/COMPONENT.fmu` for components given by name, file or class; by default for all ours.

    Without `backend`, each one is built that can be, with a warning for the other. `preset` and `settings`
    become the start values. With `kind="model-exchange"`, a component with fluid ports also gets a Modelica model
    beside its FMU. The paths that are returned are those of the FMUs.

    A scenario becomes one FMU of the whole plant, `out/BACKEND/STEM.fmu`. `settings`, `weather` and `step` are then
    as for `run`, and `with_weather` puts the weather and the profiles inside.
    """
    if backend not in (None, *BACKENDS):
        raise InputError(f"backend = {backend}: must be {' or '.join(BACKENDS)}")
    if fmi not in (1, 2, 3):
        raise InputError(f"fmi = {fmi}: must be 2, 3 or 1")
    if kind not in KINDS:
        raise InputError(f"kind = {kind}: must be {' or '.join(KINDS)}")
    if kind == MODEL_EXCHANGE and fmi == 1:
        raise InputError("Model Exchange FMUs are built for FMI 2.0 and 3.0; choose one of those")
    if platforms or fmi != 2 or kind == MODEL_EXCHANGE:
        if backend == "python":
            only = "only native FMUs are built for a named platform, for FMI 1.0 or 3.0, or for Model Exchange"
            raise InputError(f"{only}; use that back end")
        backend = "native"
    if not components and (preset or settings):
        raise InputError("a preset or a value is for one kind of component; name it, as in `build MixedTank`")
    chosen = components or [c for c in COMPONENTS.values() if kind == CO_SIMULATION or has_rates(c)]
    models = []
    for item in chosen:
        if not isinstance(item, type) and _is_scenario(item):
            models.append(_plant(read_with(item, weather, step, settings), preset, kind, with_weather))
        elif with_weather or weather is not None or step is not None:
            raise InputError("the weather and the step are for a scenario; name one, as in `build domestic`")
        else:
            models += [(c.__name__, _model(c, preset, settings, kind)) for c in _classes(item)]
    for stem, model in models:
        if any(stem == other and model.digest != its.digest for other, its in models):
            raise InputError(f"two of these would be written as {stem}.fmu; rename one, or build them into two folders")
    make_folder(Path(out))
    paths = []
    for way in [backend] if backend else BACKENDS:
        for stem, model in models:
            try:
                data = fmu_bytes(model, way, platforms_of(platforms), fmi)
            except BuildError as error:
                if backend or way == "python":
                    raise
                warnings.warn(f"no native FMU, since {error}", stacklevel=2)
            else:
                paths.append(write_whole(Path(out, way, f"{stem}.fmu"), data))
                for name, text in (wrapper_files(model, fmi) if model.continuous else {}).items():
                    write_whole(Path(out, way, name), text)
    return paths


def _is_scenario(item: ScenarioSource) -> bool:
    if isinstance(item, Mapping):
        return True
    text = str(item).strip().lower()
    if match_name(text, COMPONENTS) or text.endswith(".py") or ".py:" in text:
        return False
    return text.endswith(".toml") or bool(match_name(text, EXAMPLES)) or Path(item).is_file()


def _plant(plan: Scenario, preset: str | None, kind: str, with_weather: bool) -> tuple[str, Model]:
    """The name of its file, and its model."""
    if preset:
        raise InputError(f"preset = {preset}: name the component that it is for, as in --set collector.preset={preset}")
    if kind != CO_SIMULATION:
        raise InputError(f"{plan.path}: a plant is built for co-simulation only; for {kind}, build its components")
    if plan.weather.overrides and not with_weather:
        raise InputError(f"{plan.path}: the FMU is to hold no weather, so none is read; add --with-weather")
    signals = prepare_signals(plan) if with_weather else None
    fmu = PlantFmu(plan, signals, for_hosts=True)
    for text in [*plan.warnings, *([*signals.weather.warnings, *signals.warnings] if signals else [])]:
        warnings.warn(text, stacklevel=3)
    return plan.path.stem, fmu.model()


def _classes(item: ScenarioSource | type[Component]) -> list[type[Component]]:
    if isinstance(item, type):
        return [item]
    if not (match_name(str(item), COMPONENTS) or ".py" in str(item).lower()):
        raise InputError(f"{item}: unknown component, example or file; {suggest(str(item), [*COMPONENTS, *EXAMPLES])}")
    section = Section("", "")
    section.override("component", str(item), "build")
    return component_types(section, "component", str(item))


def _model(component: type[Component], preset: str | None, settings: Settings, kind: str) -> Model:
    section = Section(component.__name__, "", {**(settings or {}), **({"preset": preset} if preset else {})})
    member = with_values(Member(section, variables(component), component), [])
    member.size_alone()
    for text in member.unused():
        warnings.warn(text, stacklevel=3)
    return Model(component, member.values, kind)
