"""The set-point controller, on a collector whose outlet has a closed form and on real ones."""

from math import exp, log

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import solarfmu
from solarfmu.components import RatedCollector, SetPointController, celsius
from tests.model_exchange.instances import Continuous
from tests.scenarios.helpers import SUMMER_WEEK, edited
from tests.support import Fmu, one_step

T_TANK, LOSS, C_P = celsius(30), 24.0, 4000.0  # K, W/K, J/(kg K)


def outlet(stagnation, flow):
    """The outlet of plug flow from the tank, for a collector that stagnates so many K above the tank."""
    return T_TANK + stagnation * (1 - exp(-LOSS / (flow * C_P)) if flow else 1)


def flow_for(stagnation, rise):
    return -LOSS / C_P / log(1 - rise / stagnation)


def settled(stagnation, backend, **values):
    """The outputs once the wanted flow has been fed back until it stays, and the rounds that this took."""
    with Fmu(SetPointController, backend, T_tank=T_TANK, **values) as controller:
        saved, flow = controller.save(), 0.0
        for rounds in range(1, 100):
            controller.restore(saved)
            out = controller.step(600, m_dot_in=flow, T_sensor=outlet(stagnation, flow))
            if out["m_dot"] == approx(flow, rel=1e-9, abs=0):
                return out, rounds
            flow = out["m_dot"]
    raise AssertionError("the flow does not settle")


@pytest.mark.parametrize(
    ("stagnation", "values", "flow", "run_share"),
    [
        (180, {}, flow_for(180, 35), 1),
        (180, {"T_set": celsius(35)}, 0.1, 1),
        (60, {}, 0.02, 1),
        (60, {"minimum_flow": 0.002}, flow_for(60, 35), 1),
        (20, {"T_set": celsius(10)}, flow_for(20, 2), 1),
        (7.5, {"minimum_flow": 0.05}, flow_for(7.5, 2), flow_for(7.5, 2) / 0.05),
        (6, {}, 0, 0),
    ],
    ids=["at T_set", "full flow", "a fifth", "a given minimum", "T_set below the tank", "cycling", "no start"],
)
def test_it_settles_at_the_flow_of_the_closed_form(stagnation, values, flow, run_share, backend):
    out, rounds = settled(stagnation, backend, **values)
    assert (out["m_dot"], out["run_share"]) == approx((flow, run_share))
    assert rounds < 30


def test_at_the_set_point_it_wants_exactly_the_flow_that_it_is_shown(backend):
    assert one_step(SetPointController, backend, T_set=341.7, T_sensor=341.7, m_dot_in=0.0437)["m_dot"] == 0.0437


def test_it_stops_a_pump_that_would_cool_the_tank_whatever_the_set_point():
    out = one_step(SetPointController, T_set=celsius(20), T_tank=celsius(50), T_sensor=celsius(49), m_dot_in=0.05)
    assert (out["m_dot"], out["P_pump"]) == (0, 0)


@pytest.mark.parametrize(
    ("flow", "rise", "power"), [(0.1, 35, 100), (0.05, 35, 10 + 90 / 8), (0.01, 2, 0.5 * (10 + 90 / 125))]
)
def test_the_pumps_power_is_a_floor_and_the_cube_of_its_flow_while_it_turns(flow, rise, power):
    out = one_step(SetPointController, pump_power=100, T_tank=T_TANK, T_sensor=T_TANK + rise, m_dot_in=flow)
    assert (out["m_dot"], out["P_pump"]) == approx((flow, power))


def test_the_tanks_limit_stops_the_pump_and_locks_it_out():
    with Fmu(SetPointController, T_set=celsius(100), T_tank=celsius(86)) as controller:
        out = controller.step(600, T_sensor=celsius(100), T_tank=celsius(94), m_dot_in=0.05)
        assert out["switch_share"] == approx(0.5, abs=0.01)
        steps = [controller.step(600, T_sensor=celsius(120), T_tank=celsius(T), m_dot_in=0) for T in (89, 89, 87)]
    assert [(out["m_dot"], out["locked_out"]) for out in steps] == [(0, True), (0, True), (0.1, False)]


def test_in_a_plant_it_holds_the_set_point_whenever_the_flow_is_within_its_range(tmp_path, native):
    path = edited(tmp_path, "domestic", ("DifferentialController", "SetPointController"))
    settings = {"controller.T_set": 70, "controller.minimum_flow": "0.002 kg/s/m2", "tank.volume": 1.0}
    result = solarfmu.run(path, settings=SUMMER_WEEK | settings)
    series = result.timeseries
    within = series["controller.m_dot [kg/s]"].between(0.0121, 0.089) & (series["tank.T_tank [degC]"] < 66)
    assert result.summary["unconverged_steps"] == 0 and within.sum() > 15
    assert series["collector.T_sensor [degC]"][within].to_numpy() == approx(70, abs=1e-3)
    assert series["tank.Q_u [W]"].min() >= 0


@pytest.mark.parametrize(("a5", "flow", "sun"), [(0.0, 0.06, 900), (7000.0, 0.06, 900), (7000.0, 0.02, 500)])
def test_in_model_exchange_it_settles_at_the_set_point_and_stops_after_sunset(a5, flow, sun, native):
    with (
        Continuous(RatedCollector, {"a5": a5}, area=4.0, I_T=sun, T_in=T_TANK, T_start=320.0) as collector,
        Continuous(SetPointController, {}, flow=flow, T_tank=T_TANK, T_sensor=320.0, T_set=celsius(60)) as controller,
    ):
        states = [(part, name) for part in (collector, controller) for name in part.states]

        def rates(_, x):
            for (part, name), value in zip(states, x, strict=True):
                part.set(**{name: value})
            collector.set(m_dot=controller["m_dot"])
            controller.set(T_sensor=collector["T_sensor"], m_dot_in=collector["m_dot_out"])
            return [part[f"der({name})"] for part, name in states]

        def sensor(x):
            rates(0, x)
            return collector["T_sensor"]

        def due(time, x):
            rates(time, x)
            return controller.indicators()[0] - 1e-7  # just past the root, as FMI wants of a host

        due.terminal = True
        options = {"method": "LSODA", "events": due, "rtol": 1e-7, "atol": 1e-9}
        start = [part[name] for part, name in states]
        second_hour = solve_ivp(rates, (0, 7200), start, t_eval=np.arange(3600, 7200, 120), **options).y.T
        assert [sensor(x) for x in second_hour] == approx([celsius(60)] * 30, abs=0.5)
        assert controller["run_share"] == 1

        collector.set(I_T=0.0)
        [[stopped]] = solve_ivp(rates, (0, 3600), second_hour[-1], **options).y_events
        assert sensor(stopped) < T_TANK + 2
        controller.event()
        assert controller["m_dot"] == 0


def test_in_model_exchange_a_pump_may_run_at_a_hundredth_of_its_flow(native):
    with Continuous(SetPointController, {}, minimum_flow=0.001, T_sensor=330.0, m_dot_in=0.001) as controller:
        out = controller.at({"share": 0.01})
        assert (out["m_dot"], out["run_share"], out["der(share)"]) == approx((0.001, 1, 0))
        assert controller.indicators()[0] < 0
