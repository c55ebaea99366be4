import math
import random

import pytest
from scipy.integrate import solve_ivp

from solarfmu.components import Backup, Exchanger, Fluid, MixedTank, celsius
from solarfmu.components.physics.fluids import medium
from tests.support import Fmu, one_step


def reference(case, T, heater_on, dt, mass):
    """The tank as an ODE in temperature, with scipy finding the thermostat's switches.

    The limit and the load's threshold, on which the tank can rest, are ramps a millikelvin wide.
    """
    loop = medium(case["fluid"])
    store = loop if case["exchanger"] == Exchanger.DIRECT else medium(Fluid.WATER)
    h = store.enthalpy

    def ramp(excess):
        return min(1.0, max(0.0, 0.5 + excess / 1e-3))

    def slopes(_, y):
        T = y[0]
        solar = case["m_dot"] * (loop.enthalpy(case["T_in"]) - loop.enthalpy(T))
        if case["exchanger"] == Exchanger.EFFECTIVENESS:
            solar *= 0.75
        elif case["exchanger"] == Exchanger.NTU and solar:
            solar *= 1 - math.exp(-600 * (case["T_in"] - T) / solar)
        tap = min(T, case["T_set"]) if case["tempering_valve"] else T
        draw = case["m_dot_load"] * (h(tap) - h(case["T_mains"]))
        heater = 3000 * heater_on * (1 if case["deadband"] else ramp(case["T_backup"] - T))
        net = solar + heater - draw - 5 * (T - case["T_a"]) - case["Q_load"] * ramp(T - case["T_load_min"])
        dump = max(net, 0) * ramp(T - case["T_max"])
        return [(net - dump) / (mass * store.c_p(T)), solar / dt, heater / dt, dump / dt]

    def switch(_, y):
        return y[0] - case["T_backup"] + (0 if heater_on else case["deadband"])

    switch.terminal = True
    cycling = case["backup"] == Backup.IN_TANK and case["deadband"] > 0
    time, y = 0.0, [T, 0, 0, 0]
    while time < dt:
        switch.direction = 1 if heater_on else -1
        solution = solve_ivp(slopes, (time, dt), y, "LSODA", events=[switch] * cycling, rtol=1e-9, atol=1e-7)
        time, y = solution.t[-1], solution.y[:, -1]
        heater_on = heater_on != (solution.status == 1)
    return y, heater_on


@pytest.mark.parametrize("seed", range(40))
def test_any_step_agrees_with_scipy_to_a_hundredth_of_a_kelvin(seed):
    rng = random.Random(seed)
    case = {
        "fluid": rng.choice([Fluid.WATER, Fluid.PROPYLENE_GLYCOL, Fluid.SYLTHERM_800, Fluid.CONSTANT]),
        "exchanger": rng.choice(list(Exchanger)),
        "backup": rng.choice([Backup.NONE, Backup.IN_TANK, Backup.IN_TANK]),
        "deadband": rng.choice([0, 5]),
        "tempering_valve": rng.random() < 0.7,
        "T_start": rng.uniform(285, 345),
        "T_max": 350,
        "T_backup": 333.15,
        "T_load_min": 308,
        "volume": rng.choice([0.05, 0.3]),
        "UA": 5,
    }
    store = medium(case["fluid"] if case["exchanger"] == Exchanger.DIRECT else Fluid.WATER)
    mass, T = case["volume"] * store.density(case["T_start"]), case["T_start"]
    heater_on = case["backup"] == Backup.IN_TANK and (T <= 333.15 - 5 or not case["deadband"])
    with Fmu(MixedTank, **case) as tank:
        for dt in rng.sample([1, 60, 900, 3600, 86400], 5):
            inputs = {
                "m_dot": rng.choice([0, 0.02, 0.2]),
                "T_in": rng.uniform(280, 375),
                "T_a": rng.uniform(275, 300),
                "m_dot_load": rng.choice([0, 0.005, 0.1]),
                "T_mains": 283,
                "T_set": rng.uniform(310, 335),
                "Q_load": rng.choice([0, 1500, 5000]),
            }
            (T, *powers), heater_on = reference(case | inputs, T, heater_on, dt, mass)
            out = tank.step(dt, **inputs)
            assert out["T_tank"] == pytest.approx(T, abs=0.01)
            ramp = 1e-3 * mass * store.c_p(T) / dt  # the power that the reference's ramps are worth
            assert [out["Q_u"], out["Q_aux"], out["Q_dump"]] == pytest.approx(powers, rel=1e-3, abs=ramp + 0.5)


def test_with_no_flow_the_outlet_follows_the_tank_as_it_cools(backend):
    out = one_step(MixedTank, backend, fluid=Fluid.CONSTANT, T_start=343.15, T_in=400, dt=86400)
    expected = 293.15 + 50 * math.exp(-2 * 86400 / (300 * 4180))
    assert (out["T_out"], out["T_tank"], out["Q_u"]) == pytest.approx((expected, expected, 0), abs=1e-9)


def test_colder_return_water_cools_the_tank():
    out = one_step(MixedTank, fluid=Fluid.CONSTANT, UA=0, T_start=340, T_in=300, m_dot=0.05)
    assert out["T_tank"] == pytest.approx(300 + 40 * math.exp(-0.05 * 3600 / 300))
    assert out["Q_u"] == pytest.approx(0.05 * 4180 * (300 - out["T_out"]))


@pytest.mark.parametrize("volumes", [3, 300])
def test_drawing_many_volumes_in_a_step_never_leaves_it_colder_than_the_mains(volumes):
    values = {"fluid": Fluid.CONSTANT, "UA": 0, "tempering_valve": False, "T_start": 338.15}
    out = one_step(MixedTank, **values, m_dot_load=volumes * 300 / 3600)
    assert out["T_tank"] >= 288.15
    assert out["T_tank"] == pytest.approx(288.15 + 50 * math.exp(-volumes))


def test_a_hot_tank_delivers_at_the_set_point_through_its_valve():
    out = one_step(MixedTank, T_start=celsius(85), m_dot_load=0.01, T_set=celsius(45))
    assert (out["T_delivered"], out["Q_delivered"], out["Q_unmet"]) == pytest.approx((celsius(45), out["Q_demand"], 0))


@pytest.mark.parametrize("power", [500, 5000])
def test_a_heater_in_line_makes_up_what_it_can_and_the_rest_is_unmet(power):
    values = {"fluid": Fluid.CONSTANT, "volume": 1e5, "T_start": celsius(30), "backup": Backup.IN_LINE}
    out = one_step(MixedTank, **values, backup_power=power, m_dot_load=0.01)
    lacking = 0.01 * 4180 * 25
    assert (out["Q_aux"], out["Q_unmet"]) == pytest.approx((min(power, lacking), max(0, lacking - power)), abs=0.01)


def test_a_heater_in_line_reaches_its_power_at_the_right_moment_within_a_step():
    """The tank falls from 50 degC towards the mains at 15, and below 43 the heater can no longer make up 55."""
    values = {"fluid": Fluid.CONSTANT, "UA": 0, "T_start": celsius(50), "backup": Backup.IN_LINE}
    out = one_step(MixedTank, **values, backup_power=0.05 * 4180 * 12, m_dot_load=0.05)
    moment = 6000 * math.log(35 / 28)
    lacked = 28 * (3600 - moment) - 6000 * (28 - 35 * math.exp(-0.6))  # K s
    assert out["Q_unmet"] == pytest.approx(0.05 * 4180 * lacked / 3600, rel=1e-9)


@pytest.mark.parametrize(("T_tank", "T_tap"), [(57, 57), (40, 55)])
@pytest.mark.parametrize("tempering_valve", [False, True])
def test_a_heater_in_line_heats_to_the_set_point_only_though_the_inlet_is_hotter(T_tank, T_tap, tempering_valve):
    values = {"fluid": Fluid.CONSTANT, "volume": 1e5, "T_start": celsius(T_tank), "backup": Backup.IN_LINE}
    out = one_step(MixedTank, **values, tempering_valve=tempering_valve, T_mains=celsius(67), m_dot_load=0.01)
    expected = (0.01 * 4180 * (T_tap - T_tank), 0, celsius(T_tap))
    assert (out["Q_aux"], out["Q_unmet"], out["T_delivered"]) == pytest.approx(expected, abs=0.01)


def test_a_thermostat_that_cycles_a_billion_times_in_a_step_covers_the_loss():
    out = one_step(MixedTank, backup=Backup.IN_TANK, deadband=1e-9, T_start=celsius(60), dt=3e7)
    assert out["Q_aux"] == pytest.approx(2 * 40, rel=1e-4)


def test_sun_on_the_shell_lifts_the_resting_temperature():
    out = one_step(MixedTank, I_T=100, absorbing_area=0.5, dt=1e8)
    assert out["T_tank"] == pytest.approx(293.15 + 50 / 2)
