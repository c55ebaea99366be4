"""What `idle` names has no effect in the built FMU, and what it leaves out has one."""

import math
import random

import pytest

from solarfmu.components import (
    Annulus,
    Backup,
    Control,
    Exchanger,
    FlatPlateCollector,
    Fluid,
    MixedTank,
    Modifier,
    Pipe,
    RatedCollector,
    Rating,
    SolarWaterHeater,
    StratifiedTank,
    TopLoss,
    TroughReceiver,
    Wind,
)
from solarfmu.components.declaring.declaration import conflicts, variables
from solarfmu.components.declaring.variable import Causality
from solarfmu.fmu_src.fields import assign
from tests import sampling
from tests.support import Fmu

GLYCOL, CONSTANT = {"fluid": Fluid.PROPYLENE_GLYCOL}, {"fluid": Fluid.CONSTANT}
NO_DRAW = {"m_dot_load": 0.0}
NO_ANGLES = {"theta": 0.0, "I_d": 0.0, "I_g": 0.0}
# An input that a design does not give is connected.
DESIGNS = {
    Pipe: [
        {},
        GLYCOL | {"thermal_mass": False},
        CONSTANT | {"insulation_conductivity": 0.0},
        {"insulation_thickness": 0.0, "drain_back": True, "diameter": 0.02},
    ],
    MixedTank: [
        {"I_T": 0.0, "Q_load": 0.0, "Q_in": 0.0},
        GLYCOL | {"exchanger": Exchanger.NTU, "backup": Backup.IN_TANK, "absorbing_area": 0.5, "Q_in": 0.0},
        {"exchanger": Exchanger.EFFECTIVENESS, "fluid": Fluid.SOLAR_SALT, "store_fluid": Fluid.CONSTANT, "UA": 0.0}
        | NO_DRAW,
        {"store_fluid": Fluid.ETHYLENE_GLYCOL, "backup": Backup.IN_LINE, "Q_load": 0.0, "Q_in": 0.0} | NO_DRAW,
        {"backup": Backup.IN_LINE, "T_load_min": 330.0, "Q_in": 0.0} | NO_DRAW,
        {"backup": Backup.IN_TANK, "backup_power": 0.0, "Q_in": 0.0},
    ],
    StratifiedTank: [
        {
            "Q_in": 0.0,
            "m_dot_boiler": 0.0,
            "mains_inlet": 0.3,
            "heating_seeks": True,
            "start_height": 0.5,
            "T_start_top": 330.0,
        },
        {"Q_in": 0.0, "exchanger": Exchanger.NTU, "backup": Backup.IN_TANK, "boiler_UA": 300.0, "mains_seeks": True}
        | {"mains_inlet": 0.3},
        {"Q_in": 0.0, "solar_seeks": True, "UA": 0.0, "m_dot_heating": 0.0} | NO_DRAW,
        {"Q_in": 0.0, "layers": 1, "backup": Backup.IN_TANK, "heating_UA": 300.0},
    ],
    RatedCollector: [
        {},
        GLYCOL | {"a5": 8000.0, "rows": 3, "test_dp": 200.0, "modifier": Modifier.TABLE},
        {"rating": Rating.ASHRAE93, "theta": 0.0},
        CONSTANT | NO_ANGLES,
        {"rating": Rating.ASHRAE93, "modifier": Modifier.TABLE} | NO_ANGLES,
    ],
    FlatPlateCollector: [
        {},
        GLYCOL | {"covers": 2, "heat_capacity": 7000.0, "rows": 3, "wind": Wind.GIVEN, "edge_height": 0.0},
        {"top_loss": TopLoss.KLEIN, "wind": Wind.STILL_AIR},
        {"cover_thickness": 0.0, "insulation_conductivity": 0.0, "tube_spacing": 0.1, "tube_diameter": 0.1},
    ],
    TroughReceiver: [
        {},
        {"control": Control.SET_POINT, "heat_capacity": 7500.0, "rows": 3, "end_loss": True, "annulus": Annulus.AIR},
        {
            "fluid": Fluid.SOLAR_SALT,
            "annulus": Annulus.BROKEN_GLASS,
            "theta": 0.0,
            "end_loss": True,
            "T_protect": 600.0,
        },
    ],
    SolarWaterHeater: [
        {"tank.T_start": 335.0, "collector.parallel": 4},
        {"collector.fluid": Fluid.WATER, "tank.store_fluid": Fluid.CONSTANT, "hot_pipe.thermal_mass": False} | NO_DRAW,
        {"tank.backup": Backup.IN_TANK, "tank.UA": 0.0, "cold_pipe.insulation_conductivity": 0.0, "collector.a5": 7e3},
    ],
}
each_design = pytest.mark.parametrize(
    ("component", "design"),
    [
        pytest.param(component, design, id=f"{component.__name__}-{number}")
        for component, designs in DESIGNS.items()
        for number, design in enumerate(designs)
    ],
)
# These are not idle, though they may change no output of the component itself.
EXCEPTIONS = {
    "tilt",  # the plant turns the sunlight to it
    "density",  # the plant turns a flow by volume into a mass flow with it
    "drain_back",  # it tells the plant of the loop, even if the fluid can neither freeze nor boil
    "tolerance",  # it changes only the error that iteration leaves
    "dT_reset",  # these two act only on a restart soon after the tank's limit, which the controller's tests cover
    "T_collector_max",
}


def idle(component, design):
    """What a scenario would be told."""
    instance = component()
    connected = {v.name: math.nan for v in variables(component).values() if v.causality is Causality.INPUT}
    for name, value in (connected | design).items():
        assign(instance, name, value)
    return list(instance.idle())


def weather(component):
    """Seeded steps from frost to stagnation, with and without flow."""
    rng, steps = random.Random(component.__name__), []
    for number in range(24):
        inputs = sampling.inputs(rng, component, usual=True)
        flow = [0.0, 0.05, 2.0][number % 3]
        fixed = {"m_dot": flow, "theta": 0.15 * (number % 10), "theta_row": rng.uniform(-1.4, 1.4)}
        fixed |= {"I_T": rng.uniform(200, 1100), "T_set": rng.uniform(310, 350), "T_mains": rng.uniform(278, 290)}
        if component is TroughReceiver:
            fixed |= {"T_in": rng.uniform(400, 600), "T_set": rng.uniform(550, 650)}
        steps.append((rng.choice([60, 3600]), inputs | {name: fixed[name] for name in fixed if name in inputs}))
    return steps


def history(fmu, component, design):
    """All outputs of all steps, each in units of its nominal value."""
    declared, steps, found = variables(component), weather(component), []
    constant = {name: value for name, value in design.items() if declared[name].causality is Causality.INPUT}
    fmu.restart(**steps[0][1] | design)
    # The outlet temperature of a passage that never has a flow is one that nobody gets.
    unread = {"iterations", *(way.outlet for way in component().passages().values() if design.get(way.flow) == 0)}
    for dt, inputs in steps:
        out = fmu.step(dt, **inputs | constant)
        found += [value / declared[name].nominal for name, value in out.items() if name not in unread]
    return found


def alternatives(component, design, name):
    """Designs that differ in this variable alone: by a little, and then by much."""
    variable = variables(component)[name]
    value = design.get(name, variable.start)
    if variable.choices:
        others = [Backup.NONE] if value is Backup.IN_LINE else list(variable.choices.values())
    elif variable.kind is bool:
        others = [not value]
    elif variable.kind is int:
        others = [value + 1]
    elif variable.zero_is_unset:
        others = [value + 30, value - 30, value - 70]
    else:
        others = (
            [0.9 * value, 1.1 * value, 1.01 * value, 0.04 * value, 10 * value] if value else [1e-6, 0.01, 0.5, 100.0]
        )
    for other in others:
        changed = design | {name: other}
        if other != value and variable.allows(other) and not list(conflicts(component, changed)):
            yield changed


def acts(fmu, component, design, name, before):
    """Whether some other value moves an output by more than a collector's first guess can."""
    noise = 1e-5 if issubclass(component, (FlatPlateCollector, TroughReceiver)) else 1e-8
    changes = list(alternatives(component, design, name))
    assert changes, name
    runs = (history(fmu, component, changed) for changed in changes)
    return any(
        not math.isclose(a, b, rel_tol=noise, abs_tol=noise) for run in runs for a, b in zip(run, before, strict=True)
    )


@each_design
def test_an_idle_variable_changes_no_output(component, design, native):
    names = [name for name, _ in idle(component, design)]
    assert names and len(set(names)) == len(names)
    with Fmu(component, native) as fmu:
        before = history(fmu, component, design)
        assert [name for name in names if acts(fmu, component, design, name, before)] == []


@each_design
def test_every_other_parameter_changes_some_output(component, design, native):
    declared, named = variables(component), dict(idle(component, design))
    rest = [
        name
        for name, variable in declared.items()
        if variable.causality is Causality.PARAMETER and is_used(variable, declared, design) and name not in named
        if name.rpartition(".")[2] not in EXCEPTIONS
    ]
    with Fmu(component, native) as fmu:
        before = history(fmu, component, design)
        assert [name for name in rest if not acts(fmu, component, design, name, before)] == []


def test_a_variable_that_is_never_used_has_no_condition():
    assert dict(idle(Pipe, {}))["I_T"] == dict(idle(RatedCollector, {}))["v_wind"] == ""


def test_a_water_heater_speaks_of_its_parts_by_their_dotted_names():
    found = dict(idle(SolarWaterHeater, NO_DRAW | {"tank.UA": 0.0}))
    assert found["collector.row_pitch"] == found["theta_row"] == "collector.rows is above 1"
    assert found["collector.c_p"] == "collector.fluid or tank.store_fluid is constant"
    assert found["T_backup"] == "tank.backup is in-tank"
    assert found["T_room"] == "tank.UA is above 0"
    assert found["tank.backup_power"] == "m_dot_load is given or connected"


def is_used(variable, declared, design):
    choice, users = variable.only_if or (None, ())
    return not choice or design.get(choice, declared[choice].start) in users
