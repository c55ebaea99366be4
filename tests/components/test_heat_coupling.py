"""A tank that takes the collector's heat on Q_in."""

import math
import random

import pytest

import solarfmu
from solarfmu.components import Coupling, Exchanger, Fluid, MixedTank, RatedCollector, Status
from tests import sampling
from tests.scenarios.helpers import SUMMER_WEEK, edited
from tests.support import Fmu, one_step, timed_inputs

BY_HEAT = {"coupling": Coupling.HEAT}
TEXTBOOK = {"fluid": Fluid.CONSTANT, "store_fluid": Fluid.CONSTANT, "c_p": 4000.0, "density": 1000.0, "UA": 0.0}
PLANT = """
[weather]
file = "pvlib:723170TYA.CSV"
[profiles.draw]
total = "200 L"
daily = [1, 0, 0, 0, 0, 2, 8, 12, 9, 6, 4, 3, 4, 4, 3, 2, 3, 5, 8, 9, 7, 5, 3, 2]
[profiles.pump]
unit = "kg/s"
daily = [0, {flow}, 0]
[connections]
collector.m_dot = "profiles.pump"
collector.T_in = "tank.T_out"
tank.m_dot = "collector.m_dot_out"
tank.T_in = "collector.T_out"
tank.m_dot_load = "profiles.draw"
[components.tank]
type = "MixedTank"
{tank}
[components.collector]
{collector}
"""
GLYCOL = 'fluid = "propylene-glycol"\n'
PLANTS = {
    "flat plate": {"collector": 'type = "FlatPlateCollector"\narea = 4\ntilt = 35', "tank": "", "flow": 0.06},
    "rated, with mass and an exchanger": {
        "collector": f'{GLYCOL}type = "RatedCollector"\narea = 4\ntilt = 35\na5 = 7000',
        "tank": f'{GLYCOL}exchanger = "ntu"\nexchanger_UA = 200',
        "flow": 0.06,
    },
    "trough": {
        "collector": 'type = "TroughReceiver"',
        "tank": 'fluid = "syltherm-800"\nvolume = 20\nT_max = 330\nQ_load = 25000\nT_load_min = 150',
        "flow": 2,
    },
}


@pytest.mark.parametrize("plant", PLANTS.values(), ids=PLANTS)
def test_in_one_pass_at_hourly_steps_no_heat_is_lost_and_the_year_is_within_3_percent_of_our_master(plant, tmp_path):
    (tmp_path / "plant.toml").write_text(PLANT.format(**plant))
    ours = solarfmu.run(tmp_path / "plant.toml")
    members, given, taken = ours.scenario.members, [], []
    with (
        Fmu(members["collector"].component, **members["collector"].values) as collector,
        Fmu(MixedTank, **members["tank"].values | BY_HEAT) as tank,
    ):
        for weather, draw in zip(timed_inputs(ours, "collector"), timed_inputs(ours, "tank"), strict=True):
            out = collector.step(3600, T_in=tank["T_out"], **weather)
            store = tank.step(3600, Q_in=out["Q_u"], m_dot=out["m_dot_out"], **draw)
            given.append(out["Q_u"])
            taken.append(store["Q_stored"] + store["Q_loss"] + store["Q_delivered"] + store["Q_dump"])
    assert taken == pytest.approx(given, abs=1e-10 * max(given))
    assert sum(taken) / 1000 == pytest.approx(ours.summary["solar_kWh"], rel=0.03)


@pytest.mark.parametrize(
    ("exchanger", "effectiveness"),
    [
        ({}, 1.0),
        ({"exchanger": Exchanger.EFFECTIVENESS, "effectiveness": 0.6}, 0.6),
        ({"exchanger": Exchanger.NTU, "exchanger_UA": 400.0}, 1 - math.exp(-2)),
        ({"exchanger": Exchanger.NTU, "exchanger_UA": 400.0, "secondary_flow": 0.05}, 2 / 3),
    ],
)
@pytest.mark.parametrize("Q_in", [3000.0, -500.0])
def test_the_return_temperature_is_the_one_that_the_exchanger_implies(exchanger, effectiveness, Q_in, backend):
    out = one_step(MixedTank, backend, Q_in=Q_in, m_dot=0.05, T_in=999.0, **BY_HEAT | TEXTBOOK | exchanger)
    T_tank = 293.15 + Q_in * 3600 / (300 * 4000)
    assert [out["T_tank"], out["T_out"]] == pytest.approx([T_tank, T_tank + Q_in / 200 * (1 / effectiveness - 1)])


def test_the_inlet_that_it_implies_would_give_the_same_heat_by_temperature(backend):
    design = {"fluid": Fluid.PROPYLENE_GLYCOL, "exchanger": Exchanger.NTU, "exchanger_UA": 90.0, "m_dot": 0.03}
    by_temperature = one_step(MixedTank, backend, dt=1e-3, T_in=360.0, **design)
    by_heat = one_step(MixedTank, backend, dt=1e-3, Q_in=by_temperature["Q_u"], **design | BY_HEAT)
    assert by_heat["T_out"] == pytest.approx(by_temperature["T_out"], abs=1e-3)


def test_any_design_takes_exactly_the_heat_that_it_is_given_whatever_its_inlet(backend):
    rng = random.Random(12)
    with Fmu(MixedTank, backend) as fmu, Fmu(MixedTank, backend) as twin:
        for _ in range(200 if backend == "native" else 30):
            design = sampling.parameters(rng, MixedTank) | BY_HEAT
            inputs = sampling.inputs(rng, MixedTank, usual=True)
            inputs["Q_in"], dt = abs(inputs["Q_in"]), rng.choice([1, 3600, 86400])
            fmu.restart(**design), twin.restart(**design)
            out = fmu.step(dt, **inputs)
            assert out == twin.step(dt, **inputs | {"T_in": rng.uniform(200, 1000)})
            assert out["Q_u"] == pytest.approx(inputs["Q_in"], rel=1e-12)
            terms = [out["Q_u"], out["Q_aux"], -out["Q_delivered"], -out["Q_dump"], -out["Q_loss"], -out["Q_stored"]]
            assert abs(sum(terms)) <= 1e-6 * max(map(abs, terms)) + 0.1 * design.get("volume", 0.3), design | inputs


def test_heat_that_the_flow_cannot_carry_is_still_taken_with_a_warning(backend):
    out = one_step(MixedTank, backend, Q_in=3000.0, m_dot=1e-6, exchanger=Exchanger.EFFECTIVENESS, **BY_HEAT)
    assert (out["Q_u"], out["T_out"], out["status"]) == (pytest.approx(3000), 1073.15, Status.FLOW_TOO_SMALL)
    assert one_step(MixedTank, backend, Q_in=3000.0, exchanger=2, **BY_HEAT)["status"] == Status.FLOW_TOO_SMALL


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("UA", [15.0, 60.0, 150.0])
def test_a_loop_through_a_weak_exchanger_settles_at_the_closed_form_with_a_warning(UA, late, backend):
    """The collector loses 180 W/K, which is more than the exchanger passes. F'_R is Kaplanis's (1.12)."""
    rating = {"rating": 2, "FR_tau_alpha": 0.7, "FR_UL": 6.0, "area": 30.0, "test_flow": 0.02, "test_c_p": 4000.0}
    store = {"exchanger": Exchanger.NTU, "exchanger_UA": UA, "volume": 1e6}
    with (
        Fmu(RatedCollector, backend, I_T=800.0, m_dot=0.6, fluid=Fluid.CONSTANT, c_p=4000.0, **rating) as collector,
        Fmu(MixedTank, backend, m_dot=0.6, **BY_HEAT | TEXTBOOK | store) as tank,
    ):
        for _ in range(400):
            before = collector["Q_u"]
            Q_u = collector.step(1, T_in=tank["T_out"])["Q_u"]
            out = tank.step(1, Q_in=before if late else Q_u)
    effectiveness = 1 - math.exp(-UA / 2400)
    assert out["Q_u"] == pytest.approx(30 * 0.7 * 800 / (1 + 180 / 2400 * (1 / effectiveness - 1)), rel=1e-3)
    assert out["status"] == Status.RETURN_DAMPED


def test_heat_for_a_tank_that_is_coupled_by_temperature_is_not_ignored_in_silence(backend):
    out = one_step(MixedTank, backend, Q_in=3000.0, m_dot=0.05)
    assert (out["Q_u"], out["status"]) == (0, Status.HEAT_IGNORED)


def test_taking_more_heat_than_the_tank_holds_fails_by_name(backend):
    with Fmu(MixedTank, backend, **BY_HEAT) as fmu:
        assert fmu.refusal(lambda: fmu.step(3600, Q_in=-1e10)).startswith("Q_in has cooled the tank")


def test_a_scenario_couples_by_heat_and_says_what_it_then_needs_and_ignores(tmp_path):
    settings = SUMMER_WEEK | {"tank.coupling": "heat", "simulation.step": 300}
    with pytest.raises(solarfmu.InputError, match=r"tank\.Q_in is left open"):
        solarfmu.run("domestic", settings=settings)
    path = edited(tmp_path, "domestic", ('tank.T_in = "collector.T_out"', 'tank.Q_in = "collector.Q_u"'))
    by_heat = solarfmu.run(path, settings=settings).summary
    both = solarfmu.run("domestic", settings=SUMMER_WEEK | {"connections.tank.Q_in": "collector.Q_u"}).summary
    assert "tank.Q_in has no effect: it is used only if coupling is heat" in both["warnings"]
    assert by_heat["solar_kWh"] == pytest.approx(both["solar_kWh"], rel=0.01)
    assert (by_heat["unconverged_steps"], by_heat["balance_error_kWh"]) == (0, pytest.approx(0, abs=1e-6))


@pytest.mark.parametrize(("source", "missed"), [("collector", "pipe"), ("pipe", "collector")])
def test_a_scenario_warns_of_a_component_whose_heat_bypasses_the_tank(source, missed, tmp_path):
    wires = f'tank.Q_in = "{source}.Q_u"\npipe = {{ T_in = "collector.T_out", m_dot = "collector.m_dot_out" }}'
    pipe = '[components.pipe]\ntype = "Pipe"\nfluid = "constant"'
    path = edited(tmp_path, "pyrgos", ('tank.T_in = "collector.T_out"', wires), add=pipe)
    warnings = solarfmu.run(path, settings={"tank.coupling": "heat"}).summary["warnings"]
    assert any(text.startswith(f"tank takes the heat of {source} alone, so what {missed} ") for text in warnings)
