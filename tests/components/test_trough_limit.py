"""Valve and focus of a trough near T_max. The expected values come from the steady model and from short steps."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import solarfmu
from solarfmu.components import Control, Fluid, TroughReceiver
from tests.model_exchange.instances import DESIGNS, Continuous
from tests.support import Fmu, one_step

T_MAX = 543.0
LOOP = {"length": 150, "control": Control.SET_POINT, "T_max": T_MAX, "I_T": 900, "T_in": 423, "m_dot": 6}
each_set_point = pytest.mark.parametrize("T_set", [T_MAX - 0.01, T_MAX, T_MAX + 1, T_MAX + 50])


def unlimited(T_set):
    """The steady loop whose valve holds the lower of the two temperatures, and whose limit is far away."""
    return one_step(TroughReceiver, **LOOP | {"T_set": min(T_set, T_MAX), "T_max": 700})


@each_set_point
@pytest.mark.parametrize("mass", [0, 7500])
@pytest.mark.parametrize("dt", [3600, 300, 120, 20, 1])
def test_a_set_point_that_rises_to_the_limit_or_past_it_costs_no_sunlight(T_set, mass, dt, native):
    with Fmu(TroughReceiver, native, **LOOP, heat_capacity=mass, T_set=520, T_start=423) as trough:
        trough.step(3600)
        trough.set(T_set=T_set)
        steps = [trough.step(dt) for _ in range(max(1200 // dt, 12))]
    assert steps[-1]["Q_u"] == pytest.approx(unlimited(T_set)["Q_u"], rel=1e-4)
    assert {step["focus"] for step in steps} == {1}


@each_set_point
def test_model_exchange_settles_in_full_focus_and_meets_no_event(T_set, native):
    with Continuous(*DESIGNS["trough with mass and a set point"], **LOOP, T_set=T_set) as trough:

        def rates(_, T):
            trough.set(**dict(zip(trough.states, T, strict=True)))
            return [trough[f"der({name})"] for name in trough.states]

        path = solve_ivp(rates, (0, 1200), [450, 480, 510, 530], "LSODA", rtol=1e-7).y.T
        for T in path:
            rates(0, T)
            assert trough.indicators()[0] < 0
        assert trough["Q_u"] == pytest.approx(unlimited(T_set)["Q_u"], rel=1e-4)


def test_model_exchange_without_mass_holds_the_limit_with_the_valve(native):
    with Continuous(*DESIGNS["trough with a set point"], **LOOP, T_set=T_MAX + 10) as trough:
        assert (trough["Q_u"], trough["focus"]) == (pytest.approx(unlimited(T_MAX)["Q_u"]), 1)


@pytest.mark.parametrize("mass", [0, 7500])
def test_the_mirrors_defocus_once_the_valve_is_wide_open(mass):
    values = LOOP | {"m_dot": 1, "T_set": T_MAX + 10}
    given = one_step(TroughReceiver, **values | {"control": Control.GIVEN_FLOW})
    with Fmu(TroughReceiver, **values, heat_capacity=mass) as trough:
        out = [trough.step(60) for _ in range(120)][-1]
    assert (out["m_dot_out"], out["focus"]) == (1, pytest.approx(given["focus"], rel=1e-4))


@pytest.mark.parametrize("minimum", [0, 0.5])
def test_the_valve_closes_without_a_jump_as_the_inlet_nears_the_limit(minimum):
    with Fmu(TroughReceiver, **LOOP, T_set=500, minimum_flow=minimum) as trough:
        flows = [trough.step(60, T_in=T)["m_dot_out"] for T in np.arange(T_MAX - 3, T_MAX + 1, 0.05)]
    assert (flows[0], flows[20], flows[40], flows[-1]) == pytest.approx((6, 6, minimum, minimum), abs=1e-6)
    assert np.abs(np.diff(flows)).max() < 0.31


@pytest.mark.parametrize("step", [3600, 300, 60])
def test_the_example_collects_as_much_with_its_set_point_above_the_limit_as_just_below(step, native):
    def collected(T_set, step):
        settings = {"collector.heat_capacity": 7500, "collector.T_max": 270, "collector.T_set": T_set}
        settings |= {"simulation.start": "06-10", "simulation.days": 1, "simulation.step": step}
        summary = solarfmu.run("trough", settings=settings).summary
        assert summary["unconverged_steps"] == 0
        return summary["collected_kWh"]

    assert collected(280, step) == pytest.approx(collected(269.9, 120), rel=1e-3)


def series(trough, dt, duration, **inputs):
    """Each output's values over a time for which the inputs hold."""
    trough.set(**inputs)
    steps = [trough.step(dt) for _ in range(duration // dt)]
    return {name: np.array([step[name] for step in steps]) for name in steps[0]}


@pytest.mark.parametrize("dt", [180, 120, 60, 20])
@pytest.mark.parametrize("m_dot", [0, 0.5])
@pytest.mark.parametrize("control", Control)
def test_a_loop_that_warms_up_stops_at_the_limit_and_its_focus_settles(control, m_dot, dt, native):
    values = LOOP | {"control": control, "m_dot": m_dot, "T_set": T_MAX}
    with Fmu(TroughReceiver, native, **values, heat_capacity=7500, T_start=423) as trough:
        out = series(trough, dt, 10800)
    assert out["T_sensor"].max() == pytest.approx(T_MAX, abs=1e-5)
    assert out["focus"][-1] == pytest.approx(out["focus"][-2], abs=1e-4)


def test_a_given_flow_under_heavy_defocusing_gives_the_heat_of_short_steps(native):
    values = {"fluid": Fluid.PROPYLENE_GLYCOL, "length": 300, "segments": 8, "heat_capacity": 8000, "T_max": 340}
    values |= {"I_T": 950, "m_dot": 1.8, "T_in": 295, "T_start": 295}
    heats = []
    for dt in (2, 60, 120, 200, 240, 3600):
        with Fmu(TroughReceiver, native, **values) as trough:
            heats.append(series(trough, dt, 3600)["Q_u"].mean())
    assert heats == pytest.approx([heats[0]] * len(heats), rel=0.01)


def test_the_valve_of_an_air_loop_does_not_swing_after_stagnation(native):
    """Air is laminar in the steps of low flow, so a valve that swings loses a tenth of the hour's heat."""
    values = {"fluid": Fluid.AIR, "pressure": 1e7, "length": 5, "segments": 8, "heat_capacity": 8000, "I_T": 600}
    values |= {"control": Control.SET_POINT, "T_set": 642, "T_max": 652, "T_start": 652, "T_in": 385, "m_dot": 0.62}
    heats = []
    for dt in (2, 5, 10, 20, 30, 60):
        with Fmu(TroughReceiver, native, **values) as trough:
            heats.append(series(trough, dt, 3600)["Q_u"].mean())
    assert heats == pytest.approx([heats[0]] * len(heats), rel=0.025)
