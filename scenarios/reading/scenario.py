"""A scenario file, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ...components.declaring.declaration import Mount
from ...fmu_src.errors import InputError, suggest
from ..weather import Surface
from . import weather_source
from .circuits import Circuit
from .dicts import ORIGIN, flat_settings, scenario_tables, scenario_text
from .layout import connect
from .members import Member, orientation, read_member
from .profiles import Profile, read_profile
from .sections import Locate, Section, match_name, parse_toml
from .text_files import read_text
from .wiring import Link, Pin, Wiring, own_surface

FORMAT_VERSION = 1
MAX_COMPONENTS = 200
EXAMPLES = {path.stem: path for path in sorted((Path(__file__).parents[1] / "examples").glob("*.toml"))}
TABLES = ("simulation", "weather", "connections")
GROUPS = ("components", "profiles", "surfaces")
CIRCUITS = "circuits"  # their names are apart from all others, so that a circuit may be called after its load
FMU = "fmu"  # this table is apart too, since a component of a released scenario may have its name
ScenarioSource = str | Path | Mapping[str, Any]  # a file, a shipped example, or a dict in the shape of a file


@dataclass
class Scenario:
    path: Path
    title: str
    simulation: Section
    weather: Section
    members: dict[str, Member]
    profiles: dict[str, Profile]
    surfaces: dict[str, Surface]
    links: dict[Pin, Link]
    circuits: list[Circuit]
    warnings: list[str]
    notes: list[str]
    text: str
    overrides: dict[str, Any]
    exposed: list[Pin]  # further inputs that its plant FMU leaves to the host


def find_scenario(name: str | Path) -> Path:
    """A file, or else a shipped example."""
    if not isinstance(name, str | PathLike):
        raise InputError(f"scenario: must be a file, an example's name or a dict, and is of type {type(name).__name__}")
    path = Path(name)
    if path.is_file():
        return path
    if example := match_name(str(name), EXAMPLES):
        return EXAMPLES[example]
    raise InputError(f"{name}: no such scenario file or example; {suggest(path.stem, EXAMPLES)}")


def _load(name: ScenarioSource, locate: Locate | None) -> tuple[Path, str, dict[str, Any]]:
    """The path that messages name, the text that a report shows, and the top table."""
    if isinstance(name, Mapping):
        values = scenario_tables(name, (*TABLES, FMU), (*GROUPS, CIRCUITS))
        return ORIGIN, scenario_text(values, (*GROUPS, CIRCUITS)), values
    path = Path(name) if locate else find_scenario(name)
    text = read_text(locate(path) if locate else path)
    return path, text, parse_toml(text, path)


def read_scenario(
    name: ScenarioSource, settings: Mapping[str, Any] | None = None, locate: Locate | None = None
) -> Scenario:
    """`settings` replace values of the file, by `NAME.KEY`. With `locate`, `name` is a path for it to find."""
    path, text, values = _load(name, locate)
    origin, locate, settings = str(path), locate or Path, flat_settings(settings)
    top = Section(origin, "", values, locate=locate)
    top.check_version(FORMAT_VERSION)
    top.keep_to(["version", "title", *TABLES, *GROUPS, CIRCUITS, FMU])
    tables = {key: Section.of(origin, key, top.values.get(key, {}), locate) for key in TABLES}
    groups = _groups(top)
    circuit_tables = _circuit_tables(top)
    fmu = Section.of(origin, FMU, top.values.get(FMU, {}))
    named = tables | {name: section for group in groups.values() for name, section in group.items()}
    for key, value in (settings or {}).items():
        _override({FMU: fmu} | _named_for(key, named, circuit_tables), key, value, f"{path.name}, as overridden")
    tables["simulation"].keep_to(["step", "start", "days"])
    tables["weather"].keep_to(weather_source.KEYS)

    members = {name: read_member(section) for name, section in groups["components"].items()}
    profiles = {name: read_profile(section) for name, section in groups["profiles"].items()}
    surfaces = {name: _surface(section) for name, section in groups["surfaces"].items()}
    wiring = Wiring(tables["connections"], members, profiles, list(surfaces), [])
    circuits, notes = connect(wiring, list(circuit_tables.values()), fmu)
    notes += [profile.note for profile in profiles.values() if profile.note]
    flows = {
        link.source for pin, link in wiring.links.items() if members[pin.owner].variables[pin.variable].unit == "kg/s"
    }
    bare = [pin for pin in sorted(flows) if pin.owner == "profiles" and profiles[pin.variable].unit is None]
    notes += [f"{pin} has no `unit` and no `total`, so its values are read as kg/s" for pin in bare]
    for name, member in members.items():
        if member.mount is not Mount.NONE:
            surfaces[own_surface(name)] = Surface(**{"tilt": None, **member.orientation()})  # type: ignore[arg-type]
    title = top.get("title", str) or path.stem
    return Scenario(
        path,
        title,
        tables["simulation"],
        tables["weather"],
        members,
        profiles,
        surfaces,
        wiring.links,
        circuits,
        wiring.warnings,
        notes,
        text,
        dict(settings or {}),
        wiring.exposed,
    )


def _groups(top: Section) -> dict[str, dict[str, Section]]:
    groups: dict[str, dict[str, Section]] = {group: {} for group in GROUPS}
    taken = {*TABLES, *GROUPS}
    for group in GROUPS:
        for name, table in (top.get(group, dict) or {}).items():
            if name.lower() in taken or not name.replace("-", "_").isidentifier():
                top.refuse(
                    f"{group}.{name}",
                    "choose a name that is not in use, of letters, digits, _ and -, with a letter first",
                )
            taken.add(name.lower())
            groups[group][name] = Section.of(top.origin, name, table, top.locate)
    if not 1 <= len(groups["components"]) <= MAX_COMPONENTS:
        top.refuse("[components.NAME]", f"a scenario needs from 1 to {MAX_COMPONENTS} of these tables")
    return groups


def _circuit_tables(top: Section) -> dict[str, Section]:
    tables = top.get(CIRCUITS, dict) or {}
    for name in tables:
        if not name.replace("-", "_").isidentifier():
            top.refuse(f"{CIRCUITS}.{name}", "choose a name of letters, digits, _ and -")
    return {name: Section.of(top.origin, f"{CIRCUITS}.{name}", table, top.locate) for name, table in tables.items()}


def _named_for(key: str, named: dict[str, Section], circuits: dict[str, Section]) -> dict[str, Section]:
    """The tables that a setting may mean. `circuits.` before a name is needed only if another table has it too."""
    return circuits if circuits and key.strip().lower().startswith(f"{CIRCUITS}.") else circuits | named


def _override(named: dict[str, Section], key: str, value: Any, source: str) -> None:
    first, _, rest = key.strip().partition(".")
    if first.lower() in (*GROUPS, CIRCUITS) and not match_name(first, named):
        first, _, rest = rest.partition(".")
    name = match_name(first, named)
    if name is None:
        # `tank.volume` may mean the part of that name in the only component that has one.
        holders = [s for s in named.values() if any(known.startswith(f"{first}.") for known in s.values)]
        holders = [section for section in holders if section.name not in TABLES]
        if len(holders) != 1:
            raise InputError(f"{source}: {key}: the scenario has no {first}; {suggest(first, named)}")
        name, rest = holders[0].name, key.strip()
    if not rest:
        raise InputError(f"{source}: {key}: write NAME.PARAMETER, such as tank.volume")
    named[name].override(rest, value, source)


def _surface(section: Section) -> Surface:
    keys = ["tilt", "azimuth", "axis_azimuth"]
    section.keep_to(keys)
    if ("axis_azimuth" in section.values) == ("tilt" in section.values):
        section.refuse("tilt", "give either `tilt` for a fixed surface, or `axis_azimuth` for a tracking one")
    return Surface(**{"tilt": None, **orientation(section, keys)})  # type: ignore[arg-type]
