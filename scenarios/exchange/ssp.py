"""A scenario as an SSP 1.0 package that runs with nothing else."""

import re
from collections.abc import Iterable, Mapping, Sequence
from math import ceil

from ...components.declaring.variable import Causality
from ...fmu_src.archive import pack
from ...fmu_src.builder import fmu_bytes
from ...fmu_src.description import fmi_type
from ...fmu_src.model import Model
from ...fmu_src.start_values import with_start_values
from ..reading.members import Member
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import Pin
from .converter_fmu import Variables, converter_model, to_convert
from .foreign import FmuFile, is_ours, read_entries
from .signals_fmu import signals_model
from .ssd import Part, Timing, system_structure

WEATHER, CONVERTER = "weather", "converter "  # no component of a scenario can have these names
LOOP_STEP, SHORT_RUN_LOOP_STEP = 60.0, 5.0  # s
SHORT_RUN = 31 * 86400.0  # s


def ssp_bytes(scenario: Scenario, signals: Signals, platforms: Sequence[str], warnings: list[str]) -> bytes:
    """The package: an FMU for each component, one for the weather, and one for conversions if there are any."""
    variables = {name: member.variables for name, member in scenario.members.items()}
    between = {pin: link for pin, link in scenario.links.items() if link.source.owner in scenario.members}
    wires = {pin: link.source for pin, link in between.items()}
    generated: dict[str, Model] = {}
    if signals.series:
        generated[WEATHER], outputs = signals_model(scenario, signals)
        wires |= {pin: Pin(WEATHER, output) for pin, output in outputs.items()}
    if targets := to_convert(between, scenario.members):
        generated[CONVERTER], ports = converter_model(targets, between, variables)
        for pin, (given, converted) in ports.items():
            wires |= {Pin(CONVERTER, given): wires[pin], pin: Pin(CONVERTER, converted)}

    fmus, bound = {}, {}
    for name, member in scenario.members.items():
        fmus[name], has_values = _fmu_of(member, platforms, warnings)
        # Importers differ over some bindings, so those are made only where they must be.
        awkward = {key for key in member.values if variables[name][key].choices or _begins_with(key, name)}
        bound[name] = {key: value for key, value in member.values.items() if not (has_values and key in awkward)}
    if ends := [pin for pin in (*wires, *wires.values()) if pin.owner in bound and _is_enumeration(variables, pin)]:
        warnings.append(f"{ends[0]} is an enumeration, which Ecos and libcosim cannot connect")

    names = _identifiers({name: bound.get(name, {}) for name in (*generated, *bound)})
    warnings += [f"{name} is called {names[name]} in the package" for name in scenario.members if names[name] != name]
    parts = {
        name: Part(names[name], variables[name], values, _stays_model_exchange(scenario.members[name]))
        for name, values in bound.items()
    }
    for name, model in generated.items():
        fmus[name] = fmu_bytes(model, "native", platforms)
        parts[name] = Part(names[name], {variable.name: variable for variable in model.variables.values()}, {})

    files = {parts[name].source: data for name, data in fmus.items()}
    return pack(
        files | {"SystemStructure.ssd": system_structure(scenario.title, parts, wires, _timing(scenario, signals))}
    )


def _is_enumeration(variables: Variables, pin: Pin) -> bool:
    return fmi_type(variables[pin.owner][pin.variable]) == "Enumeration"


def _begins_with(variable: str, component: str) -> bool:
    """OMSimulator loses the binding of `boiler.k` in a component that is itself called boiler."""
    return variable.partition(".")[0] == component


def _identifiers(bound: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """Names as OMSimulator wants them: ASCII letters, digits and _, with a letter first. Those that fit are kept.

    `bound` gives each component's bound variables.
    """
    wanted = {}
    for name, keys in bound.items():
        plain = re.sub(r"^(?![A-Za-z])", "x", re.sub(r"\W", "_", name.strip(), flags=re.ASCII))
        wanted[name] = plain + "_fmu" * any(_begins_with(key, plain) for key in keys)
    found = {name: name for name in wanted if wanted[name] == name}
    for name, identifier in wanted.items():
        while name not in found and identifier.lower() in map(str.lower, found.values()):
            identifier += "_"
        found.setdefault(name, identifier)
    return found


def _fmu_of(member: Member, platforms: Sequence[str], warnings: list[str]) -> tuple[bytes, bool]:
    """The FMU, and whether it has the member's values as its start values, which no importer can skip."""
    file = member.file
    if file is None:
        assert member.component
        return fmu_bytes(Model(member.component, member.values), "native", platforms), True
    if file.takes_start_values:
        return pack(with_start_values(read_entries(file.path), member.values, platforms, file.built_in)), True
    if file.built_in and member.component:
        kind = ", as FMI 2.0 co-simulation, which every host runs" if file.model_exchange or file.version != 2 else ""
        warnings.append(f"{member.name}: {file.path.name} is replaced by this release's native {member.kind}{kind}")
        starts = {name: member.value(name) for name, v in member.variables.items() if v.causality != Causality.OUTPUT}
        return fmu_bytes(Model(member.component, starts), "native", platforms), True
    warnings += [f"{member.name}: {file.path.name} {text}" for text in _refused_by_hosts(file)]
    for platform in platforms:
        if not file.has_binary(platform):
            warnings.append(f"{member.name}: {file.path.name} has no binary for {platform}, so the package needs one")
    if file.needs_python:
        warnings.append(f"{member.name}: {file.path.name} is a Python FMU, so the package needs Python in its host")
    if changed := [name for name, value in member.values.items() if value != member.variables[name].start]:
        remedy = (
            "name its .py file, or a native FMU of this release for FMI 2.0 co-simulation"
            if is_ours(file.description)
            else "export the FMU with them"
        )
        warnings.append(
            f"{member.name}: the package can only bind {', '.join(changed)}. FMPy skips bindings, Ecos needs the "
            f"parameter set initialValues, and it and libcosim skip enumerations. To have the values built in, {remedy}"
        )
    return file.path.read_bytes(), not changed


def _stays_model_exchange(member: Member) -> bool:
    return bool(member.file and member.file.model_exchange and not member.file.built_in)


def _refused_by_hosts(file: FmuFile) -> list[str]:
    """Why hosts would refuse a package that has this FMU as it is. Each reason follows the FMU's name."""
    remedy = "name its .py file instead" if is_ours(file.description) else "export it for FMI 2.0 co-simulation"
    if file.model_exchange:
        return [
            "is for Model Exchange only, and the package has no solver for it. FMPy, Ecos and libcosim cannot run the "
            f"package, and OMSimulator needs the FMU moved to a strongly coupled system; {remedy}"
        ]
    if file.version == 3:
        return [
            f"is of FMI 3.0, which SSP 1.0 does not cover. Ecos runs it, but FMPy, libcosim and "
            f"OMSimulator 2.1.3 do not; {remedy}"
        ]
    return []


def _timing(scenario: Scenario, signals: Signals) -> Timing:
    """Hosts pass values on a step late, so connected components need short steps, and a short run shorter ones.

    The step divides the scenario's, so that each row of the weather gets as many. A foreign FMU that needs a
    step of its own has its way.
    """
    clock = signals.clock
    coupled = any(link.source.owner in scenario.members for link in scenario.links.values())
    longest = clock.step if not coupled else LOOP_STEP if clock.duration > SHORT_RUN else SHORT_RUN_LOOP_STEP
    fixed = [step for member in scenario.members.values() if member.file and (step := member.file.fixed_step)]
    step = min(fixed, default=clock.step / ceil(clock.step / longest))
    return Timing(clock.time_of_year, clock.time_of_year + clock.duration, step, clock.step)
