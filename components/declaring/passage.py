"""How a component declares the ways that fluid takes through it, and what it is in a plant."""

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from .variable import Variable

MAIN = "main"  # the passage that a component's bare name stands for in a circuit
TAP = "tap"
BRANCH = "branch"
SECONDARY = "secondary"


class Role(Enum):
    """What a plant must know of a component beyond its passages and tallies."""

    PART = "part"  # what its passages take in, they give off again, but for what it tallies
    STORE = "store"  # solar heat ends here, and the circuits that draw on it are not solar
    CONTROLLER = "controller"  # its outputs are commands, which may jump, so a loop is solved for them


class Filling(NamedTuple):
    """The names of the parameters that say which fluid is in a passage."""

    fluid: str = "fluid"
    glycol_fraction: str = "glycol_fraction"
    c_p: str = "c_p"
    density: str = "density"
    pressure: str = "pressure"


class Passage(NamedTuple):
    """A way for fluid through a component, by the names of its variables.

    Passages that share an inlet divide its flow, and passages that share an outlet join there.
    """

    flow: str = "m_dot"
    inlet: str = "T_in"
    outlet: str = "T_out"
    flow_out: str = "m_dot_out"  # empty if no output gives it
    filling: Filling = Filling()
    pressure_drop: str = ""  # an output
    set_point: str = ""  # an input: the temperature wanted at the outlet. The load's tallies then cover this passage.
    heat: str = ""  # an input that gives the fluid's heat to the component, which then does not read `inlet`
    throttles: bool = False  # `flow` is the most that it is offered, and `flow_out` is what it lets through
    holds: bool = True  # whether it tempers or heats to its set point, and does not only count what is lacking
    gain: str = ""  # an output: the heat that the fluid gains. The main passage needs none, since the port has Q_u.
    loss: str = ""  # an output in place of `gain`: the heat that the fluid gives off

    def meets(self, other: "Passage") -> bool:
        """Whether two passages of one component share their inlet or their outlet."""
        return self.inlet == other.inlet or self.outlet == other.outlet


DRAW = Passage("m_dot_load", "T_mains", "T_delivered", "", set_point="T_set", gain="Q_delivered")


def usual_passages(declared: Mapping[str, Variable]) -> dict[str, Passage]:
    """The main passage and the tap, where these variables have the names and units that ours give them."""

    def named(name: str, unit: str) -> str:
        return name if name in declared and declared[name].unit == unit else ""

    found = {}
    for name, usual in {MAIN: Passage(pressure_drop="dp"), TAP: DRAW}.items():
        temperatures = filter(None, (usual.inlet, usual.outlet, usual.set_point))
        if named(usual.flow, "kg/s") and all(named(temperature, "K") for temperature in temperatures):
            found[name] = usual._replace(
                flow_out=named(usual.flow_out, "kg/s"),
                pressure_drop=named(usual.pressure_drop, "Pa"),
                gain=named(usual.gain, "W"),
            )
    return found
