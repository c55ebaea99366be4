"""The connections of a scenario: which output, weather or profile each input follows, and in which unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...components.declaring.declaration import Mount
from ...components.declaring.variable import Causality, Variable
from ...fmu_src.errors import suggest
from ..exchange.foreign_variables import refusal
from .members import Member
from .profiles import Profile
from .sections import Section, match_name
from .settings import to_variable, usual_unit
from .units import Conversion

WEATHER_UNITS = {"T_a": "K", "v_wind": "m/s", "T_mains": "K", "ghi": "W/m2", "dni": "W/m2", "dhi": "W/m2"}
IRRADIANCE = "I_T"  # the port's input for the sun
SURFACE_UNITS = {IRRADIANCE: "W/m2", "I_d": "W/m2", "I_g": "W/m2", "theta": "rad", "theta_row": "rad"}


class Pin(NamedTuple):
    owner: str
    variable: str

    def __str__(self) -> str:
        return f"{self.owner}.{self.variable}"


AIR = Pin("weather", "T_a")


class Link(NamedTuple):
    source: Pin
    convert: Conversion = Conversion()
    automatic: bool = False  # weather that a collector gets without being asked


def own_surface(member: str) -> str:
    """The owner of the sunlight on a collector. No name in a scenario can have this form."""
    return f"sun on {member}"


def names_a_source(value: object) -> bool:
    """Whether a value is such as "weather.T_a", and not such as "20 degC"."""
    return isinstance(value, str) and bool(re.match(r"\s*(?!(nan|inf)\b)[^\W\d]", value))


@dataclass
class Wiring:
    """Builds `links`, the source of each input that has one."""

    section: Section  # [connections]
    members: Mapping[str, Member]
    profiles: Mapping[str, Profile]
    surfaces: list[str]
    warnings: list[str]
    links: dict[Pin, Link] = field(default_factory=dict)
    keys: dict[Pin, str] = field(default_factory=dict)  # the line of the section that gave each of its links
    exposed: list[Pin] = field(default_factory=list)  # inputs that a plant FMU leaves to its host

    def read_connections(self) -> None:
        inputs = {name: list(member.of(Causality.INPUT)) for name, member in self.members.items()}
        for key, text in self.section.values.items():
            target = self._pin(self.section, key, key, inputs, "input")
            given = self.members[target.owner].section
            if target.variable in given.overrides and key not in self.section.overrides:
                continue
            if (target in self.links or target.variable in given.values) and key not in self.section.overrides:
                self.section.refuse(key, f"{target} has two sources: this, and another line or a value; remove one")
            if not isinstance(text, str):
                self.section.refuse(
                    key, f"must name a source in quotes; a constant belongs under [components.{target.owner}]"
                )
            self.members[target.owner].values.pop(target.variable, None)
            self.links[target], self.keys[target] = self.link(self.section, key, target), key

    def read_exposed(self, section: Section) -> None:
        """From [fmu]. All connections must have been made."""
        section.keep_to(["inputs"])
        given = section.values.get("inputs", [])
        texts = given.split(",") if isinstance(given, str) else given
        if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
            section.refuse("inputs", 'must be a list of inputs, such as ["tank.T_a"]')
        known = {f"{name}.{key}": Pin(name, key) for name, m in self.members.items() for key in m.of(Causality.INPUT)}
        for text in [text.strip() for text in texts if not match_name(text, known)]:
            parameters = [f"{name}.{key}" for name, m in self.members.items() for key in m.of(Causality.PARAMETER)]
            remedy = suggest(text, [name for name, pin in known.items() if not self._supplier(pin)])
            if match_name(text, parameters):
                remedy = "it is a parameter, which the host can set at the start without this list"
            elif text.endswith(".flow"):
                remedy = "for a circuit's flow, name that of a component on its path, as in collector.m_dot"
            section.refuse("inputs", f"{text} is no input of a component; {remedy}")
        pins = [self._first_with_flow(known[name]) for text in texts if (name := match_name(text, known))]
        for pin in pins:
            if source := self._supplier(pin):
                section.refuse("inputs", f"{pin} is connected to {source} inside the plant; remove it from this list")
        self.exposed = list(dict.fromkeys(pins))

    def _supplier(self, pin: Pin) -> Pin | None:
        """The output of a component that this input is connected to."""
        link = self.links.get(pin)
        return link.source if link and link.source.owner in self.members else None

    def _first_with_flow(self, pin: Pin) -> Pin:
        """For a flow that components hand on, the input at which it enters their circuit. Any other is itself."""
        for _ in self.members:  # a flow may have been wired in a circle
            if (source := self._supplier(pin)) is None:
                break
            member = self.members[source.owner]
            ways = [way for way in member.passages.values() if way.flow_out == source.variable]
            if len(ways) != 1 or member.divides(ways[0]):
                break
            pin = Pin(source.owner, ways[0].flow)
        return pin

    def link(self, section: Section, key: str, target: Pin) -> Link:
        """From the source that a key of any table names."""
        owners = {name: list(member.of(Causality.OUTPUT)) for name, member in self.members.items()}
        owners |= {"weather": list(WEATHER_UNITS), "profiles": list(self.profiles)}
        owners |= {name: list(SURFACE_UNITS) for name in self.surfaces}
        source = self._pin(section, key, section.values[key], owners, "output")
        if source.owner == "profiles":
            self.profiles[source.variable].check_factors(self.members[target.owner].variables[target.variable])
        try:
            return Link(source, self._conversion(source, target))
        except ValueError as error:
            section.refuse(key, f"{error}; connect variables of the same kind")

    def _pin(self, section: Section, key: str, text: str, owners: Mapping[str, list[str]], role: str) -> Pin:
        first, _, rest = text.strip().partition(".")
        owner = match_name(first, owners) or section.refuse(key, f"unknown name {first}; {suggest(first, owners)}")
        variable = match_name(rest, owners[owner])
        if variable is None:
            other = self.members[owner].variables.get(rest) if owner in self.members else None
            what = f"{owner}.{rest} is an {other.causality.value}" if other else f"{owner} has no {role} {rest}"
            advice = 'write `component.input = "component.output"`' if other else suggest(rest, owners[owner])
            section.refuse(key, f"{what.replace('an par', 'a par')}; {advice}")
        if owner in self.members and (reason := refusal(self.members[owner].variables[variable])):
            section.refuse(key, f"{owner}.{reason}")
        if owner in self.members and self.members[owner].variables[variable].kind is str:
            section.refuse(
                key,
                f"{owner}.{variable} is a string, and strings cannot be connected; remove this line, and give a "
                "string input its value in its component's table",
            )
        return Pin(owner, variable)

    def _conversion(self, source: Pin, target: Pin) -> Conversion:
        variable = self.members[target.owner].variables[target.variable]
        if source.owner == "profiles":
            profile = self.profiles[source.variable]
            if profile.unit is None and self.members[target.owner].file and (usual := usual_unit(variable)):
                self.warnings.append(
                    f"{source} has no unit, and is read in {variable.display.unit}, the unit in which its FMU shows "
                    f"{target}, and not in {usual}; give the profile a `unit`"
                )
            if profile.unit is not None and self._unknown_unit(target) and self._warn_unconverted(source, target):
                return Conversion(*variable.display[1:]).inverse()
            return profile.conversion_to(variable)
        if source.owner in self.members:
            output = self.members[source.owner].variables[source.variable]
        else:
            output = Variable(Causality.OUTPUT, 0, (WEATHER_UNITS | SURFACE_UNITS)[source.variable], "")
        if output.kind is float and variable.kind is not float:
            raise ValueError(f"a {output.kind.__name__} cannot feed a variable of type {variable.kind.__name__}")
        if output.unit == variable.unit:
            return Conversion()
        if self._unknown_unit(source) or self._unknown_unit(target):
            self._warn_unconverted(source, target)
            return Conversion()
        base, to_base = getattr(output, "base", (output.unit, Conversion()))
        try:
            convert = to_base.then(to_variable(base, variable))
        except ValueError:
            units = (output.unit or "a plain number", variable.unit or "a plain number")
            raise ValueError("{} cannot be converted to {}".format(*units)) from None
        return Conversion(convert.factor) if output.difference or variable.difference else convert

    def _unknown_unit(self, pin: Pin) -> bool:
        member = self.members.get(pin.owner)
        return bool(member and not member.component and not member.variables[pin.variable].unit)

    def _warn_unconverted(self, source: Pin, target: Pin) -> bool:
        self.warnings.append(f"{source} goes to {target} unconverted, as one of them declares no unit")
        return True

    def add_weather(self, member: Member) -> None:
        """A collector gets the sun, the air and the wind, where the scenario has given it nothing else."""
        if member.mount is Mount.NONE:
            return
        inputs = member.of(Causality.INPUT)
        taken = {name for name in inputs if name in member.values or Pin(member.name, name) in self.links}
        sources = dict.fromkeys(("T_a", "v_wind"), "weather")
        if IRRADIANCE not in taken:
            sources |= {name: own_surface(member.name) for name in SURFACE_UNITS}
        elif "theta" in inputs and "theta" not in taken:
            self.warnings.append(no_incidence(member.name))
        for name, owner in sources.items():
            if name in inputs and name not in taken:
                self.links[Pin(member.name, name)] = Link(Pin(owner, name), automatic=True)


def no_incidence(name: str) -> str:
    return f"{name}.theta stays at 0, so all sunlight counts as a beam at normal incidence, which overstates the yield"
