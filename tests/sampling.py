"""Seeded random values for a component's variables."""

import math

from solarfmu.components import Modifier, RatedCollector, Rating
from solarfmu.components.declaring.declaration import conflicts, variables
from solarfmu.components.declaring.variable import Causality

# What a plant meets, where that is narrower than what an input accepts.
USUAL = {
    "I_T": (0, 1100),
    "I_d": (0, 100),
    "I_g": (0, 30),
    "T_a": (250, 320),
    "T_room": (280, 300),
    "T_in": (280, 420),
    "m_dot": (0, 2),
    "m_dot_in": (0, 0.1),
    "v_wind": (0, 15),
    "theta": (0, 1.7),
    "m_dot_load": (0, 0.05),
    "Q_load": (0, 3000),
    "Q_in": (-100, 5000),
    **dict.fromkeys(["T_sensor", "T_tank", "T_top", "T_set", "T_backup"], (300, 370)),
    "T_mains": (275, 300),
    **dict.fromkeys(["T_hot", "T_branch", "T_in_secondary", "T_in_boiler", "T_in_heating"], (280, 420)),
    **dict.fromkeys(["m_dot_branch", "m_dot_secondary"], (0, 2)),
    **dict.fromkeys(["m_dot_boiler", "m_dot_heating"], (0, 0.2)),
    "T_supply": (320, 350),
    "T_return": (295, 315),
}


def draw(rng, variable, low, high):
    """Anywhere in the range: at its ends, evenly, or evenly in the logarithm."""
    if variable.kind is bool:
        return rng.random() < 0.5
    if variable.choices:
        return rng.choice(list(variable.choices.values()))
    way = rng.random()
    if way < 0.15:
        value = rng.choice([low, high])
    elif way < 0.6 and low >= 0:
        value = math.exp(rng.uniform(math.log(max(low, high * 1e-9)), math.log(high)))
    else:
        value = rng.uniform(low, high)
    value = min(max(value, low), high)
    return round(value) if variable.kind is int else float(value)


def inputs(rng, component, usual=False):
    declared = [v for v in variables(component).values() if v.causality is Causality.INPUT]
    limits = USUAL if usual else {}
    return {v.name: draw(rng, v, *limits.get(v.name, (v.low, v.high))) for v in declared}


def parameters(rng, component, share=0.25, keep=("tolerance", "coupling")):
    """A consistent set in which about `share` of the parameters leave their start values.

    A tank that is coupled by heat obeys other laws, and has tests of its own.
    """
    declared = [v for v in variables(component).values() if v.causality is Causality.PARAMETER]
    while True:
        chosen = [v for v in declared if rng.random() < share and v.name.rpartition(".")[2] not in keep]
        values = {v.name: draw(rng, v, v.low, v.high) for v in chosen}
        if not list(conflicts(component, values)) and (component is not RatedCollector or is_possible(values)):
            return values


def is_possible(values):
    """Whether a RatedCollector with these values takes no more than all the sunlight."""
    sheet = RatedCollector(**values)
    angles = range(10, 90, 10) if sheet.modifier == Modifier.TABLE else ()
    modifiers = [getattr(sheet, f"K_b{angle}") * math.cos(math.radians(angle)) for angle in angles]
    if sheet.rating == Rating.ISO9806:
        return sheet.eta0b * max([sheet.K_d * 2 / math.pi, *modifiers]) <= 1
    share = sheet.FR_UL / (sheet.test_flow * sheet.test_c_p)
    return share < 1 and sheet.FR_tau_alpha * max([1, *modifiers]) * -math.log1p(-share) <= share
