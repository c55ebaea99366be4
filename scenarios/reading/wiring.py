"""The connections of a scenario, checked before anything runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...components import COMPONENTS, DifferentialController, Fluid
from ...components.declaring.declaration import Mount
from ...components.declaring.variable import Causality, Variable
from ...fmu_src.errors import InputError, suggest
from ..exchange.foreign_variables import refusal
from .members import AT_END, Member
from .profiles import Profile
from .sections import Section, match_name
from .settings import is_used, no_effect, to_variable, usual_unit
from .units import Conversion

WEATHER_UNITS = {"T_a": "K", "v_wind": "m/s", "T_mains": "K", "ghi": "W/m2", "dni": "W/m2", "dhi": "W/m2"}
SURFACE_UNITS = {"I_T": "W/m2", "I_d": "W/m2", "I_g": "W/m2", "theta": "rad", "theta_row": "rad"}
REQUIRED = ("m_dot", "T_in", "Q_in", "T_sensor", "T_tank", "m_dot_in")  # no start value can stand in for these


class Pin(NamedTuple):
    owner: str
    variable: str

    def __str__(self) -> str:
        return f"{self.owner}.{self.variable}"


class Link(NamedTuple):
    source: Pin
    convert: Conversion = Conversion()
    automatic: bool = False  # weather that a collector gets without being asked


def own_surface(member: str) -> str:
    """The owner of the sunlight on a collector. No name in a scenario can have this form."""
    return f"sun on {member}"


@dataclass
class Wiring:
    """Builds `links`, the source of each input that has one."""

    section: Section
    members: Mapping[str, Member]
    profiles: Mapping[str, Profile]
    surfaces: list[str]
    warnings: list[str]

    def links(self) -> dict[Pin, Link]:
        links: dict[Pin, Link] = {}
        for key in self.section.values:
            target = self._target(key)
            given = self.members[target.owner].section
            if target.variable in given.overrides and key not in self.section.overrides:
                continue
            if (target in links or target.variable in given.values) and key not in self.section.overrides:
                self.section.refuse(key, f"{target} has two sources: this, and another line or a value; remove one")
            self.members[target.owner].values.pop(target.variable, None)
            links[target] = self._link(key, target)
            member = self.members[target.owner]
            if not is_used(member.variables[target.variable], member.variables, member.values):
                self.warnings.append(no_effect(member.name, member.variables[target.variable], member.variables))
        for member in self.members.values():
            self._add_weather(member, links)
            self._check_open_inputs(member, links)
            self._check_controller(member)
        for target, link in links.items():
            if (link.source.variable, target.variable) == ("T_out", "T_in"):
                self._check_fluids(self.members[link.source.owner], self.members[target.owner])
            if (link.source.variable, target.variable) == ("Q_u", "Q_in"):
                self._check_heat(link.source.owner, self.members[target.owner], links)
            if target.variable == "T_tank" and self.members[target.owner].component:
                self._check_end_value(link.source, target)
        return links

    def _pin(self, key: str, text: str, owners: Mapping[str, list[str]], role: str) -> Pin:
        first, _, rest = text.strip().partition(".")
        owner = match_name(first, owners) or self.section.refuse(key, f"unknown name {first}; {suggest(first, owners)}")
        variable = match_name(rest, owners[owner])
        if variable is None:
            other = self.members[owner].variables.get(rest) if owner in self.members else None
            what = f"{owner}.{rest} is an {other.causality.value}" if other else f"{owner} has no {role} {rest}"
            advice = 'write `component.input = "component.output"`' if other else suggest(rest, owners[owner])
            self.section.refuse(key, f"{what.replace('an par', 'a par')}; {advice}")
        if owner in self.members and (reason := refusal(self.members[owner].variables[variable])):
            self.section.refuse(key, f"{owner}.{reason}")
        if owner in self.members and self.members[owner].variables[variable].kind is str:
            self.section.refuse(
                key,
                f"{owner}.{variable} is a string, and strings cannot be connected; remove this line, and give a "
                "string input its value in its component's table",
            )
        return Pin(owner, variable)

    def _target(self, key: str) -> Pin:
        return self._pin(key, key, {name: list(m.of(Causality.INPUT)) for name, m in self.members.items()}, "input")

    def _link(self, key: str, target: Pin) -> Link:
        owners = {name: list(member.of(Causality.OUTPUT)) for name, member in self.members.items()}
        owners |= {"weather": list(WEATHER_UNITS), "profiles": list(self.profiles)}
        owners |= {name: list(SURFACE_UNITS) for name in self.surfaces}
        text = self.section.values[key]
        if not isinstance(text, str):
            self.section.refuse(
                key, f"must name a source in quotes; a constant belongs under [components.{target.owner}]"
            )
        source = self._pin(key, text, owners, "output")
        try:
            return Link(source, self._conversion(source, target))
        except ValueError as error:
            self.section.refuse(key, f"{error}; connect variables of the same kind")

    def _conversion(self, source: Pin, target: Pin) -> Conversion:
        variable = self.members[target.owner].variables[target.variable]
        if source.owner == "profiles":
            unit = self.profiles[source.variable].unit
            if unit is None and self.members[target.owner].file and (usual := usual_unit(variable)):
                self.warnings.append(
                    f"{source} has no unit, and is read in {variable.display.unit}, the unit in which its FMU shows "
                    f"{target}, and not in {usual}; give the profile a `unit`"
                )
            if unit is None or (self._unknown_unit(target) and self._warn_unconverted(source, target)):
                return Conversion(*variable.display[1:]).inverse()
            return to_variable(unit, variable, water=True)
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

    def _add_weather(self, member: Member, links: dict[Pin, Link]) -> None:
        if member.mount is Mount.NONE:
            return
        inputs = member.of(Causality.INPUT)
        taken = {name for name in inputs if name in member.values or Pin(member.name, name) in links}
        sources = dict.fromkeys(("T_a", "v_wind"), "weather")
        if "I_T" not in taken:
            sources |= {name: own_surface(member.name) for name in SURFACE_UNITS}
        elif "theta" in inputs and "theta" not in taken:
            self.warnings.append(no_incidence(member.name))
        for name, owner in sources.items():
            if name in inputs and name not in taken:
                links[Pin(member.name, name)] = Link(Pin(owner, name), automatic=True)

    def _check_open_inputs(self, member: Member, links: dict[Pin, Link]) -> None:
        inputs = member.of(Causality.INPUT)
        left = [name for name in inputs if name not in member.values and Pin(member.name, name) not in links]
        if member.file and (clocks := member.file.input_clocks):
            left = [name for name in left if name not in clocks]
            self.warnings.append(f"{member.name}: the master never ticks these clocks: {', '.join(clocks)}")
        if member.component is None and left:
            self.warnings.append(f"{member.name}: these inputs keep their start values: {', '.join(left)}")
        port = {"m_dot", "T_in"} <= set(inputs) or member.component in COMPONENTS.values()
        for name in left if member.component and port else []:
            needed = is_used(inputs[name], member.variables, member.values) and (name != "Q_in" or inputs[name].only_if)
            if name in REQUIRED and needed and not (name in ("T_in", "Q_in") and member.values.get("m_dot") == 0.0):
                raise InputError(
                    f"{self.section.origin}: {member.name}.{name} is left open; connect it under [connections], "
                    f"or give it a value under [components.{member.name}]"
                )

    def _check_heat(self, source: str, tank: Member, links: dict[Pin, Link]) -> None:
        """A tank that is coupled by heat takes one component's, and so that of no other in its loop."""
        inlets = {pin.owner: link.source.owner for pin, link in links.items() if pin.variable == "T_in"}
        others = [name for name, feeder in inlets.items() if feeder == source and name != tank.name]
        others += (
            [inlets[source]] if inlets.get(source, tank.name) != tank.name and inlets[source] in self.members else []
        )
        if others and tank.variables["Q_in"].only_if and is_used(tank.variables["Q_in"], tank.variables, tank.values):
            self.warnings.append(
                f"{tank.name} takes the heat of {source} alone, so what {others[0]} adds or takes in that loop may not "
                "reach it; check the balance error, or couple by temperature"
            )

    def _check_controller(self, member: Member) -> None:
        if member.component is DifferentialController and member.file and member.file.model_exchange:
            self.warnings.append(
                f"{member.name} is a Model Exchange controller, which expects readings that follow its flow at once. "
                "Here they are held over each step, so the pump's hours and the yield may be wrong; use type = "
                '"DifferentialController", or a step of a minute or less'
            )

    def _check_end_value(self, source: Pin, target: Pin) -> None:
        member = self.members.get(source.owner)
        if member and member.file and member.file.model_exchange and source.variable not in member.at_end:
            self.warnings.append(
                f"{source} is a mean over the step, and {target} wants the value at its end; write "
                f'{AT_END} = ["{source.variable}"] under [components.{source.owner}]'
            )

    def _check_fluids(self, source: Member, target: Member) -> None:
        fluids = [_fluid(member) for member in (source, target)]
        if all(fluids) and fluids[0] != fluids[1]:
            raise InputError(
                f"{self.section.origin}: {source.name}.fluid is {fluids[0]}, and it flows into {target.name}, "
                f"whose fluid is {fluids[1]}; give every component of one loop the same fluid"
            )


def no_incidence(name: str) -> str:
    return f"{name}.theta stays at 0, so all sunlight counts as a beam at normal incidence, which overstates the yield"


def _fluid(member: Member) -> str:
    """The fluid in words that differ whenever its enthalpy does; empty if it is unknown."""
    if member.component is None or "fluid" not in member.variables:
        return ""
    fluid = member.value("fluid")
    glycol = fluid in (Fluid.PROPYLENE_GLYCOL, Fluid.ETHYLENE_GLYCOL)
    detail = "glycol_fraction" if glycol else "c_p" if fluid == Fluid.CONSTANT else ""
    text = member.variables["fluid"].show(fluid)
    return f"{text} with {detail} = {member.value(detail):.10g}" if detail in member.variables else text
