"""The components of a scenario."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import degrees, inf, nan
from typing import Any, NamedTuple

from ...components import COMPONENTS
from ...components.declaring.declaration import Component, Mount, conflicts, is_built_in, variables
from ...components.declaring.passage import Filling, Passage, Role, usual_passages
from ...components.declaring.port import T_ROOM
from ...components.declaring.variable import AT_THE_END, Causality, Meaning, Tally, Variable
from ...components.physics.fluids import Fluid, Medium, medium
from ...fmu_src.errors import InputError, suggest
from ...fmu_src.fields import assign
from ...fmu_src.user_classes import UserClass
from ...fmu_src.user_files import load_components
from ...fmu_src.variable_table import condition
from ..exchange.foreign import FmuFile, read_fmu
from ..exchange.foreign_variables import refusal
from .presets import preset_values
from .sections import Given, Section, match_name
from .settings import Derived, checked, quantity, scalable_value_of, value_of

ORIENTATION = {Mount.NONE: [], Mount.FIXED: ["tilt", "azimuth"], Mount.TRACKING: ["axis_azimuth"]}
AT_END = "at_end"  # the key that lists a Model Exchange FMU's outputs of which no mean is wanted
MAX_SOLVER_STEP = "max_solver_step"  # the key that limits the steps of a Model Exchange FMU's solver
SOLVER_STEP = quantity("s", 1e-3, 3600.0)
USUAL_SOLVER_STEP = 60.0  # s: short enough to see a draw of hot water
LEAST_DEFAULT_STEP = 10.0  # s: an FMU's suggestion shortens the default no further, since a year would take too long
ANGLES = {
    "tilt": quantity("rad", 0.0, 1.5707963267948966),
    "azimuth": quantity("rad", 0.0, 6.283185307179586),
    "axis_azimuth": quantity("rad", 0.0, 6.283185307179586),
}


class PerArea(NamedTuple):
    """What a value that was given per m2 follows."""

    value: float  # in the variable's unit per m2
    collectors: list[str]


@dataclass
class Member:
    """One named component, with its values in the units of its variables."""

    section: Section
    variables: dict[str, Variable]
    component: type[Component] | None  # None for a foreign FMU
    file: FmuFile | None = None
    values: dict[str, Any] = field(default_factory=dict)
    at_end: list[str] = field(default_factory=list)  # outputs of a Model Exchange FMU that are not means
    max_solver_step: float = inf  # s, for a Model Exchange FMU
    given_by: dict[str, Given] = field(default_factory=dict)  # where the values that a circuit gave it stand
    per_area: dict[str, PerArea] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.section.name

    @property
    def kind(self) -> str:
        """Its class, or the file of a foreign FMU."""
        return self.component.__name__ if self.component else self.file.path.name if self.file else ""

    @property
    def mount(self) -> Mount:
        return self.component.mount if self.component else Mount.NONE

    def value(self, name: str) -> Any:
        return self.values.get(name, self.variables[name].start)

    def of(self, causality: Causality) -> dict[str, Variable]:
        return {name: variable for name, variable in self.variables.items() if variable.causality is causality}

    def meaning(self, meaning: Meaning) -> list[str]:
        """The names of the variables that are declared to mean this."""
        return [name for name, variable in self.variables.items() if variable.meaning is meaning]

    def tallied(self, tally: Tally) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.tally is tally]

    def model(self, wired: Collection[str] = ()) -> Component:
        """An object of its class that has its values, to ask what it declares. What is not yet known is NaN there."""
        if self.component is None:
            return Component()
        instance = self.component()
        for name, variable in self.variables.items():
            if variable.causality is not Causality.OUTPUT and name in variables(self.component):
                value = self.value(name)
                assign(instance, variable.path, nan if name in wired or isinstance(value, Derived) else value)
        return instance

    @cached_property
    def declared(self) -> Component:
        """One such object, for what neither a circuit nor the collectors' area can change."""
        return self.model()

    @cached_property
    def passages(self) -> dict[str, Passage]:
        return self.declared.passages()

    @cached_property
    def role(self) -> Role:
        return self.declared.role()

    def port(self) -> dict[str, Passage]:
        """For one that declares no passages, those that its variables' names and units allow a path to use."""
        return usual_passages(self.variables)

    def divides(self, passage: Passage) -> bool:
        """Whether this passage gets only a part of the flow at its inlet."""
        return sum(other.inlet == passage.inlet for other in self.passages.values()) > 1

    def gives_mean(self, output: str) -> bool:
        """Whether an output is a mean over the step, and not a value at its end."""
        variable = self.variables[output]
        known = self.component or (self.file and self.file.model_exchange)
        at_end = output in self.at_end or variable.meaning in AT_THE_END
        return bool(known) and variable.kind is float and not at_end

    def aperture(self) -> float:
        return self.declared.aperture()

    def volume(self) -> float:
        return self.model().store_volume()

    def idle(self, wired: Collection[str] = ()) -> dict[str, str]:
        """For each variable that the other values leave without effect, the warning that giving it deserves."""
        # A class that extends ours may use what ours does not.
        trusted = self.component and (is_built_in(self.component) or "idle" in vars(self.component))
        conditions = dict(self.model(wired).idle()) if trusted else {}
        for name, variable in self.variables.items():
            if variable.only_if and self.value(variable.only_if[0]) not in variable.only_if[1]:
                conditions[name] = condition(variable, self.variables)
        return {
            name: f"{self.name}.{name} has no effect: ".lstrip(".")
            + (f"it is used only if {text}" if text else "it is never used")
            for name, text in conditions.items()
        }

    def unused(self) -> list[str]:
        """Warnings for the values that were given and have no effect, whatever a host will wire to the inputs."""
        idle = self.idle(self.of(Causality.INPUT))
        return [idle[name] for name in self.section.values if name in idle]

    def orientation(self) -> dict[str, float]:
        """The arguments of its `Surface`, in degrees. A tilt that the model declares serves both."""
        angles = orientation(self.section, [key for key in ORIENTATION[self.mount] if key not in self.variables])
        for name in self.variables:
            if (key := name.rpartition(".")[2]) in ORIENTATION[self.mount]:
                angles[key] = degrees(self.value(name))
        if self.mount is Mount.FIXED and "tilt" not in angles:
            self.section.refuse("tilt", "missing; give the tilt in degrees from the horizontal")
        return angles

    def derive(self, name: str, apertures: Mapping[str, float], density: float) -> str:
        """Turn a value that was given per m2 of these collectors, or by volume, into a number. Returns a note on it."""
        area = sum(apertures.values())
        section, key = self.given_by.get(name, (self.section, name))
        value, per_area, by_volume = self.values[name]
        if per_area and not area:
            section.refuse(key, "given per m2, but no collector is connected; give the whole value")
        if by_volume and not density:
            section.refuse(key, "given by volume, but its fluid is not known; give it by mass, as in kg/h")
        variable = self.variables[name]
        self.values[name] = checked(
            section, key, variable, value * (area if per_area else 1.0) * (density if by_volume else 1.0)
        )
        if per_area:
            self.per_area[name] = PerArea(value * (density if by_volume else 1.0), list(apertures))
        basis = [f"for {area:.6g} m2"] * per_area + [f"at {density:.4g} kg/m3"] * by_volume
        return (
            f"{section.name}.{key} = {section.values[key]} is {self.values[name]:.4g} {variable.unit} {' '.join(basis)}"
        )

    def size_alone(self) -> None:
        """Derive its values from its own area and fluid, and check the whole set."""
        for name in [name for name, value in self.values.items() if isinstance(value, Derived)]:
            self.derive(name, {self.name: self.aperture()}, self.density_of(name))
        self.check()

    def medium(self, filling: Filling) -> Medium:
        values = {key: self.value(name) for key, name in filling._asdict().items() if name in self.variables}
        return medium(**{"fluid": Fluid.WATER, **values})

    def density_of(self, flow: str) -> float:
        """Of the fluid whose flow this variable is, at 20 degC; 0 if it has none."""
        filling = self.model().filling_of(flow)
        return self.medium(filling).density(T_ROOM) if filling else 0.0

    def check(self) -> None:
        """Refuse values that contradict one another."""
        if self.component:
            for conflict in conflicts(self.component, {name: self.value(name) for name in self.variables}):
                origin = next((s for key, s in self.section.overrides.items() if key in conflict), self.section.origin)
                raise InputError(f"{origin}: {self.name}{'.' * bool(self.name)}{conflict}")


def orientation(section: Section, keys: list[str]) -> dict[str, float]:
    return {key: degrees(value_of(section, key, ANGLES[key])) for key in keys if key in section.values}


def component_types(section: Section, key: str, text: str) -> list[type[Component]]:
    """The classes that a name, `file.py` or `file.py:Class` stands for."""
    file, colon, name = text.rpartition(":")
    if not (colon and file.lower().endswith(".py")):
        file, name = (text, "") if text.lower().endswith(".py") else ("", text)
    known = {c.__name__: c for c in load_components(section.path(key, file))} if file else COMPONENTS
    if not name:
        return list(known.values())
    return [known[match_name(name, known) or section.refuse(key, f"unknown component; {suggest(name, known)}")]]


def read_member(section: Section) -> Member:
    keys = [key for key in section.values if key.strip().lower() == "type"]
    if not keys:
        section.refuse("type", f"missing; give one of {', '.join(COMPONENTS)}, or the path of a .py or .fmu file")
    key = keys[-1]
    if isinstance(given := section.values[key], UserClass):
        component = given.load()
        return _co_simulated(Member(section, variables(component), component))
    text = (section.get(key, str) or "").strip() or section.refuse(key, "must name a component")
    if text.lower().endswith(".fmu"):
        file = read_fmu(section.path(key, text))
        member = Member(section, file.variables, file.component, file)
        if not file.model_exchange:
            return _co_simulated(member)
        with_values(member, ["type", AT_END, MAX_SOLVER_STEP])
        member.at_end, member.max_solver_step = _at_end(member), _max_solver_step(member, file)
        return member
    first, *others = component_types(section, key, text)
    if others:
        section.refuse(key, f'the file has several components; name one, as in "{text}:{first.__name__}"')
    return _co_simulated(Member(section, variables(first), first))


def _co_simulated(member: Member) -> Member:
    for key in member.section.values:
        if match_name(key, [AT_END, MAX_SOLVER_STEP]) and not match_name(key, member.variables):
            problem = f"this is for Model Exchange only, and {member.kind} runs as co-simulation; remove it"
            member.section.refuse(key, problem)
    return with_values(member, ["type"])


def _max_solver_step(member: Member, file: FmuFile) -> float:
    """The solver cannot foresee what depends on the time alone. None of our own components does."""
    if MAX_SOLVER_STEP in member.section.values and MAX_SOLVER_STEP not in member.variables:
        return float(value_of(member.section, MAX_SOLVER_STEP, SOLVER_STEP))
    if file.built_in:
        return inf
    suggested = file.suggested_step or 0.0
    # A suggestion below 1 s is mostly a tool's default, such as OpenModelica's 0.002 s, and says nothing of the model.
    return max(suggested, LEAST_DEFAULT_STEP) if 1.0 <= suggested < USUAL_SOLVER_STEP else USUAL_SOLVER_STEP


def _at_end(member: Member) -> list[str]:
    """A store's temperature is always one of them, as it is in our co-simulation FMUs."""
    section, outputs = member.section, member.of(Causality.OUTPUT)
    given = [] if AT_END in member.variables else section.values.get(AT_END, [])
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        section.refuse(AT_END, 'must be a list of outputs, such as ["T"]')
    found = [match_name(n, outputs) or section.refuse(AT_END, f"no output {n}; {suggest(n, outputs)}") for n in names]
    return [name for name in outputs if name in found or outputs[name].meaning in AT_THE_END]


def with_values(member: Member, other_keys: list[str]) -> Member:
    """Fill in the preset's values and, over them, the section's."""
    section = member.section
    orienting = ORIENTATION[member.mount] if other_keys else []
    tilted = any(name.endswith(".tilt") for name in member.variables)
    section.keep_to(
        dict.fromkeys(
            [
                *other_keys,
                "preset",
                *(k for k in orienting if not (tilted and k == "tilt")),
                *member.variables,
            ]
        )
    )
    member.values = dict(preset_values(section, member.component))
    for key in section.values:
        if variable := member.variables.get(key):
            if variable.causality is Causality.OUTPUT:
                section.refuse(key, "this is an output; only parameters and inputs take values")
            if reason := refusal(variable):
                section.refuse(key, reason)
            member.values[key] = scalable_value_of(section, key, variable)
    return member
