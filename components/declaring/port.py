"""The variables that every component with fluid running through it shares."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..physics.fluids import WATER, Fluid, Medium, medium
from .declaration import Component, celsius, input_, output, parameter, variables
from .passage import Passage, usual_passages
from .variable import Meaning

T_LOWEST = celsius(-100.0)  # low enough for any weather, and high enough to catch degC given as K
T_HIGHEST = celsius(800.0)
T_ROOM = celsius(20.0)
NO_FLOW = 1e-15  # kg/s: anything less is treated as none


def irradiance(description: str) -> float:
    """Declare an input of sunlight. A pyranometer reads below zero at night, so it has a margin."""
    return input_(0.0, "W/m2", description, 0.0, 2000.0, margin=50.0)


def loop_flow(description: str, meaning: Meaning | None = None) -> float:
    """Declare an input of a loop's mass flow. With the pump off, a meter or a solver may show a little reverse flow."""
    return input_(0.0, "kg/s", description, 0.0, 1e5, margin=1e-3, meaning=meaning, required=True)


def tap_flow(description: str) -> float:
    """Declare an input of drawn water. Its margin is narrow, since a household's mean draw is only 0.002 kg/s."""
    return input_(0.0, "kg/s", description, 0.0, 1e5, margin=1e-4)


def each(names: str, condition: str) -> Iterator[tuple[str, str]]:
    """For `idle`: several variables, with spaces between their names, that would act under the same condition."""
    return ((name, condition) for name in names.split())


def drain_back_switch() -> bool:
    """Declare the parameter that says that a component is empty while its pump rests."""
    description = "Whether the fluid drains out at rest, so that it cannot freeze or boil there"
    return parameter(False, "", description, added=1, meaning=Meaning.DRAIN_BACK)


@dataclass
class Port(Component):
    """A component with an inlet and an outlet."""

    I_T: float = irradiance("Irradiance on the plane")
    T_a: float = input_(T_ROOM, "K", "Temperature of the air", T_LOWEST, celsius(100.0))
    m_dot: float = loop_flow("Mass flow at the inlet, for the whole component")
    T_in: float = input_(T_ROOM, "K", "Inlet temperature", T_LOWEST, T_HIGHEST)

    T_out: float = output("K", "Temperature of the mean outlet enthalpy over the step")
    Q_u: float = output("W", "Mean heat gained by the fluid")
    m_dot_out: float = output("kg/s", "Mass flow at the outlet: pass it on with T_out")

    fluid: Fluid = parameter(Fluid.WATER, "", "Fluid that enters at T_in")
    glycol_fraction: float = parameter(0.4, "", "Mass fraction of glycol in a glycol mixture", 0.0, 0.6)
    c_p: float = parameter(4180.0, "J/(kg.K)", "Specific heat of the fluid `constant`", 100.0, 20000.0)
    density: float = parameter(1000.0, "kg/m3", "Density of the fluid `constant`", 0.1, 20000.0)
    pressure: float = parameter(3e5, "Pa", "Absolute pressure, which sets the boiling point", 1e4, 2e7)

    loop: Medium = WATER

    def initialize(self) -> None:
        self.loop = self.medium_of(self.fluid)

    def passages(self) -> dict[str, Passage]:
        """The main one, and a tap if it declares the variables of a draw as our tank does."""
        return usual_passages(variables(type(self)))

    def idle(self) -> Iterator[tuple[str, str]]:
        """The properties that the fluids of its passages do not use."""
        choices = list(dict.fromkeys(passage.filling.fluid for passage in self.passages().values())) or ["fluid"]
        fluids = {getattr(self, choice) for choice in choices}
        subject = " or ".join(choices)
        if not fluids & {Fluid.PROPYLENE_GLYCOL, Fluid.ETHYLENE_GLYCOL}:
            yield "glycol_fraction", f"{subject} is propylene-glycol or ethylene-glycol"
        if Fluid.CONSTANT not in fluids:
            yield from each("c_p density", f"{subject} is constant")
        if fluids <= {Fluid.SOLAR_SALT, Fluid.CONSTANT}:
            yield "pressure", f"{subject} is air or a liquid that can boil"

    def medium_of(self, fluid: Fluid) -> Medium:
        return medium(fluid, self.glycol_fraction, self.pressure, self.c_p, self.density)

    def inflow(self) -> float:
        return self.m_dot if self.m_dot > NO_FLOW else 0.0
