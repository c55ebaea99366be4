"""The collectors that `curve` compares, from their names, files or scenarios."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...components import COMPONENTS, PRESETS
from ...components.declaring.declaration import Component, Mount, parts, variables
from ...components.declaring.trial import Trial
from ...components.declaring.variable import Causality, Meaning, Value
from ...fmu_src.errors import InputError, suggest
from ...fmu_src.user_classes import UserClass
from ..reading.members import Member, component_types, with_values
from ..reading.presets import read_preset
from ..reading.python_values import plain
from ..reading.scenario import EXAMPLES, Scenario, ScenarioSource, read_scenario
from ..reading.sections import Section, match_name, parse_toml
from ..reading.text_files import read_text

PORT = ("I_T", "T_a", "m_dot", "T_in", "T_out", "Q_u")
MOST_DESIGNS = 24
Collector = ScenarioSource | type[Component]
Base = tuple[str, type[Component], dict[str, Value]]  # a name, a class and its values


class Design(NamedTuple):
    name: str
    component: type[Component]
    values: dict[str, Value]  # in SI: parameters, and the inputs that the user gave
    area: float
    trial: Trial
    sensors: list[str]  # the outputs that show stagnation


def read_designs(
    items: Sequence[Collector], settings: Mapping[str, Any], vary: Mapping[str, Sequence[Any]], warnings: list[str]
) -> list[Design]:
    """Each collector with each combination of `vary`. A setting goes to the collectors that have it."""
    dicts = sum(isinstance(item, Mapping) for item in items)
    bases = [base for n, item in enumerate(items, 1) for base in _bases_of(item, f" {n}" * (dicts > 1))]
    known = {name: None for _, component, _ in bases for name in variables(component)}
    for key in (*settings, *vary):
        if match_name(key, known) is None:
            raise InputError(f"{key}: none of these collectors has it; {suggest(key, known)}")
    designs: dict[str, Design] = {}
    for name, component, values in bases:
        declared = variables(component)
        axes = {key: choices for key, choices in vary.items() if match_name(key, declared)}
        for combination in product(*axes.values()):
            varied = dict(zip(axes, combination, strict=True))
            label = " ".join([name, *(f"{key}={value}" for key, value in varied.items())])
            if label in designs or len(designs) == MOST_DESIGNS:
                raise InputError(f"{label}: give each collector once, and at most {MOST_DESIGNS} in all")
            given = {key: value for key, value in {**settings, **varied}.items() if match_name(key, declared)}
            member = with_values(Member(Section(name, "", given), declared, component), [])
            alone = dict.fromkeys(member.meaning(Meaning.COUNT), 1)
            member.values = values | alone | member.values
            member.size_alone()
            warnings += member.unused()
            if component.mount is Mount.NONE or not member.aperture() or not set(PORT) <= set(declared):
                raise InputError(f"{name}: not a collector, with an aperture and {', '.join(PORT)}; name one")
            sensors = member.meaning(Meaning.COLLECTOR_TEMPERATURE)
            designs[label] = Design(label, component, member.values, member.aperture(), member.model().trial(), sensors)
    return list(designs.values())


def _bases_of(item: Collector, number: str) -> list[Base]:
    """A dict is named by its title. Without one, `number` tells it from other dicts."""
    if isinstance(item, Mapping):
        scenario = read_scenario(item)
        name = scenario.title + number * (scenario.title == scenario.path.stem)
        return _collectors_in(scenario, name, name)
    given = plain(item, "curve", "collector")
    return [(given.name, given.load(), {})] if isinstance(given, UserClass) else _bases(str(given))


def _bases(text: str) -> list[Base]:
    path = Path(text)
    if name := match_name(text, PRESETS):
        return [(name, PRESETS[name].component, PRESETS[name].values)]
    if match_name(text, COMPONENTS) or ".py" in text.lower():
        section = Section("", "", {"collector": text}, {"collector": "curve"})
        return [(kind.__name__, kind, {}) for kind in component_types(section, "collector", text)]
    if not (path.is_file() or match_name(text, EXAMPLES)):
        raise InputError(
            f"{text}: no such preset, component or file; {suggest(text, [*PRESETS, *COMPONENTS, *EXAMPLES])}"
        )
    if path.is_file() and "type" in map(str.lower, parse_toml(read_text(path), path)):
        preset = read_preset(path)
        return [(path.stem, preset.component, preset.values)]
    return _collectors_in(read_scenario(text), path.stem, text)


def _collectors_in(scenario: Scenario, name: str, origin: str) -> list[Base]:
    members = [member for member in scenario.members.values() if member.aperture()]
    if not members:
        raise InputError(f"{origin}: the scenario has no collector; name one that has")
    return [(name + f".{member.name}" * (len(members) > 1), *_collector_of(member)) for member in members]


def _collector_of(member: Member) -> tuple[type[Component], dict[str, Value]]:
    assert member.component
    values = {name: member.value(name) for name in member.of(Causality.PARAMETER)}
    for name, kind in parts(member.component).items():
        if getattr(member.model(), name).aperture():
            return kind, {k.removeprefix(f"{name}."): v for k, v in values.items() if k.startswith(f"{name}.")}
    return member.component, values
