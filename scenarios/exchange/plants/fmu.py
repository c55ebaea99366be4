"""A scenario as one FMU."""

import builtins
import hashlib
import keyword
import re
from dataclasses import replace
from functools import cached_property
from typing import Any

from ....components import COMPONENTS
from ....components.declaring.declaration import Component, variables
from ....components.declaring.variable import Causality
from ....components.plant import About
from ....fmu_src.errors import InputError
from ....fmu_src.model import Model
from ....fmu_src.user_files import load_source
from ...reading.clock import STEP
from ...reading.members import Member
from ...reading.scenario import Scenario
from ...reading.sections import Section
from ...reading.settings import value_of
from ...reading.signals import Signals
from ...reading.wiring import Pin
from ...weather import Surface
from ..diagram import diagram_svg
from ..foreign import FmuFile, is_ours
from ..signals_fmu import field_names, signals_model
from .code import Code
from .face import Face
from .limits import unwired, varying_inputs
from .source import HEAD, plant_source

DESCRIPTION = """\
{title}: a whole plant, with the loops between its components solved inside.

The host's step may be of any length. The FMU divides it into equal ones of at most max_step, and cuts those again
where a limit stops or releases a pump, or a valve turns. Variables are called COMPONENT.VARIABLE. An input of a
component that the plant supplies itself shows as an output, and one that is constant as a parameter.

{weather}"""
WEATHER_OUTSIDE = "It holds no weather and no profiles. An input that is left open keeps its start value."
WEATHER_INSIDE = """\
It holds the scenario's weather and profiles. Time is in seconds since 1 January, 00:00 local standard time. The
sunlight is that on the collectors as they face in the scenario, so their tilt cannot be set."""
# The generated text uses these names already, or a scenario would take the FMU for one of our components.
RESERVED = {*dir(builtins), *keyword.kwlist, *re.findall(r"\w+", HEAD), *COMPONENTS, "Solver"}


def fmu_files(scenario: Scenario) -> dict[str, FmuFile]:
    """The components that no plant FMU can hold."""
    return {name: member.file for name, member in scenario.members.items() if member.file}


def _in_words(surface: Surface) -> str:
    if surface.tilt is None:
        return f"a plane that tracks the sun about a level axis at an azimuth of {surface.axis_azimuth:g} deg"
    facing = "the equator" if surface.azimuth is None else f"an azimuth of {surface.azimuth:g} deg"
    return f"a plane with a tilt of {surface.tilt:g} deg that faces {facing}"


class PlantFmu:
    """With `signals`, the FMU holds their series. Only one `for_hosts` has a page and guards its wiring."""

    def __init__(self, scenario: Scenario, signals: Signals | None = None, for_hosts: bool = False) -> None:
        for name, file in fmu_files(scenario).items():
            remedy = f'give its type as "{file.description.modelName}"' if file.built_in else "give its .py file"
            raise InputError(
                f"{scenario.path}: {name} is the FMU file {file.path.name}, which cannot be compiled into one FMU with "
                f"the others; {f'{remedy}, or ' * is_ours(file.description)}keep the FMUs separate, with plain `run` "
                "or `export`"
            )
        self.scenario, self.signals, self.for_hosts = scenario, signals, for_hosts
        self.face = Face(scenario, [pin for pin in signals.series if pin not in scenario.exposed] if signals else None)

    @cached_property
    def source(self) -> str:
        face, signals = self.face, self.signals
        weather: type[Component] | None = None
        series: dict[Pin, str] = {}
        if signals and (inside := {pin: signals.series[pin] for pin in face.inside or () if pin not in face.leaders}):
            model, series = signals_model(self.scenario, replace(signals, series=inside))
            weather = model.component
        stem = field_names([self.scenario.path.stem])[self.scenario.path.stem]
        name = f"{stem}_plant" if stem in RESERVED or re.fullmatch(r"Kind\d+", stem) else stem
        title = " ".join(self.scenario.title.split())
        description = DESCRIPTION.format(title=title, weather=WEATHER_INSIDE if signals else WEATHER_OUTSIDE)
        refused = unwired(self.scenario) if self.for_hosts else ()
        return plant_source(Code(face, weather, series, refused), name, description, self._about())

    @cached_property
    def digest(self) -> str:
        """Scenarios that differ only in values that a host can set have the same."""
        return hashlib.sha256(self.source.encode()).hexdigest()

    @cached_property
    def component(self) -> type[Component]:
        # A user's file may have the same text and yet other constants, so its module counts too.
        modules = [member.component.__module__ for member in self.scenario.members.values() if member.component]
        folder = hashlib.sha256(repr((self.digest, modules)).encode()).hexdigest()[:16]
        return load_source(self.source, f"solarfmu-{folder}/generated.py")[0]

    def model(self) -> Model:
        """With the scenario's values as its start values."""
        simulation = self.scenario.simulation
        step = value_of(simulation, "step", STEP) if "step" in simulation.values else STEP.high
        return Model(self.component, self._values(self.signals.clock.step if self.signals else step))

    def alone(self, signals: Signals) -> tuple[Scenario, Signals]:
        """A scenario that has this FMU as its only component. The series move from `signals` into the new ones."""
        scenario, name = self.scenario, "plant"
        while name in scenario.surfaces:
            name += "_"
        member = Member(Section(str(scenario.path), name), variables(self.component), self.component)
        member.values = self._values(signals.clock.step)
        timed = {Pin(name, self.face.name(pin)): pin for pin in self.face.of(Causality.INPUT) if pin in signals.series}
        series = {new: signals.series[pin] for new, pin in timed.items()}
        signals.series.clear()
        links = {new: scenario.links[pin] for new, pin in timed.items()}
        return replace(scenario, members={name: member}, links=links, circuits=[]), replace(signals, series=series)

    def _values(self, step: float) -> dict[str, Any]:
        return self.face.values() | {"max_step": step}

    def _about(self) -> About:
        clock = self.signals.clock if self.signals else None
        span = (clock.time_of_year, clock.time_of_year + clock.duration, clock.step) if clock else None
        if not self.for_hosts:
            return About("", {}, span)
        wiring = {self.face.name(pin): self._origin(pin) for pin in self.face.of(Causality.INPUT)}
        return About(diagram_svg(self.scenario), wiring, span)

    def _origin(self, pin: Pin) -> str:
        scenario, text = self.scenario, "a constant, which is its start value"
        if link := scenario.links.get(pin):
            owner, name = link.source
            text = (
                f"{name} for {_in_words(scenario.surfaces[owner])}" if owner in scenario.surfaces else str(link.source)
            )
        given = scenario.members[pin.owner].given_by.get(pin.variable)
        if link and given and (factor := given.section.values.get("flow_factor")):
            text += f" times {factor}, the flow_factor, which the host must apply"
        idle = pin.variable in scenario.members[pin.owner].idle(varying_inputs(scenario, pin.owner))
        return text + "; with these values it has no effect, and may be left open" * idle
