import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from fluids import one_phase_dP
from ht import Nu_cylinder_Zukauskas, Nu_horizontal_cylinder_Churchill_Chu, turbulent_Gnielinski
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from solarfmu.components import PRESETS, Annulus, Control, Fluid, TroughReceiver, celsius
from tests.support import Fmu, one_step, reference_data

SIGMA = 5.670374e-8
D2, D3, D4, D5 = 0.066, 0.07, 0.109, 0.115
CASE = {
    "I_T": 900,
    "T_a": 300,
    "v_wind": 3,
    "m_dot": 2.5,
    "T_in": 480,
    "length": 200,
    "theta": math.radians(20),
}


def properties(name, T, pressure):
    density, c_p, k, mu = (PropsSI(key, "T", T, "P", pressure, name) for key in "DCLV")
    return k, mu / density, c_p * mu / k, c_p, mu


def grashof(T_1, T_2, diameter, nu):
    return 9.80665 * abs(T_1 - T_2) / ((T_1 + T_2) / 2) * diameter**3 / nu**2


def radial(T1, air_filled):
    """Forristall's four balances, with CoolProp and ht: the gain per metre, and the surface temperatures."""
    optics = 0.974 * 0.994 * 0.98 * 0.96 * 0.93 * (1 + 0.93 / 0.935) / 2
    sun = 900 * 5 * optics * (math.cos(math.radians(20)) + 0.000884 * 20 - 0.00005369 * 400)
    k1, _, Pr1, _, mu1 = properties("INCOMP::S800", T1, 5e6)
    Re = 4 * 2.5 / (math.pi * D2 * mu1)

    def flows(T2, T3, T4, T5):
        Nu = turbulent_Gnielinski(Re, Pr1, (1.82 * math.log10(Re) - 1.64) ** -2)
        q12 = Nu * (Pr1 / properties("INCOMP::S800", T2, 5e6)[2]) ** 0.11 * k1 * math.pi * (T2 - T1)
        q23 = 2 * math.pi * (14.775 + 0.0153 * ((T2 + T3) / 2 - 273.15)) * (T3 - T2) / math.log(D3 / D2)
        q34 = SIGMA * math.pi * D3 * (T3**4 - T4**4) / (1 / (0.000327 * T3 - 0.065971) + 0.14 * D3 / (0.86 * D4))
        if air_filled:
            k, nu, Pr, *_ = properties("Air", (T3 + T4) / 2, 101325)
            Ra = grashof(T3, T4, D3, nu) * Pr
            q34 += 2.425 * k * (T3 - T4) * (Pr * Ra / (0.861 + Pr)) ** 0.25 / (1 + (D3 / D4) ** 0.6) ** 1.25
        q45 = 2 * math.pi * 1.04 * (T4 - T5) / math.log(D5 / D4)
        k, nu, Pr, *_ = properties("Air", 300, 101325)
        forced = k * Nu_cylinder_Zukauskas(3 * D5 / nu, Pr, properties("Air", T5, 101325)[2])
        k, nu, Pr, *_ = properties("Air", (T5 + 300) / 2, 101325)
        natural = k * Nu_horizontal_cylinder_Churchill_Chu(Pr, grashof(T5, 300, D5, nu))
        out = (forced**4 + natural**4) ** 0.25 * math.pi * (T5 - 300) + SIGMA * math.pi * D5 * 0.86 * (T5**4 - 292**4)
        return q12, [q12 - q23, sun * 0.935 * 0.92 - q34 - q23, q34 - q45, q45 + sun * 0.02 - out]

    surfaces = fsolve(lambda T: flows(*T)[1], [T1 + 10, T1 + 12, 330, 328])
    return flows(*surfaces)[0], surfaces


@pytest.mark.parametrize("annulus", [Annulus.VACUUM, Annulus.AIR])
def test_the_march_agrees_with_an_independent_scipy_solution(annulus, backend):
    def slopes(_, y):
        gain, surfaces = radial(y[0], annulus == Annulus.AIR)
        return [gain / (2.5 * properties("INCOMP::S800", y[0], 5e6)[3]), *surfaces / 200]

    expected = solve_ivp(slopes, (0, 200), [480, 0, 0, 0, 0], first_step=100, rtol=1e-5).y[:, -1]
    out = one_step(TroughReceiver, backend, **CASE, annulus=annulus, brackets=False, segments=12)
    assert [out[name] for name in ("T_out", "T_2", "T_3", "T_4", "T_5")] == pytest.approx(expected, abs=0.1)


def test_the_loss_to_the_surroundings_is_the_absorbers_own_plus_the_sun_in_the_glass():
    out = one_step(TroughReceiver, **CASE, annulus=Annulus.AIR)
    assert out["Q_loss_total"] == pytest.approx(out["Q_loss"] + out["Q_glass"])
    assert out["Q_loss"] == pytest.approx(out["Q_annulus_gas"] + out["Q_annulus_radiation"] + out["Q_bracket"])


@pytest.mark.parametrize(
    ("condition", "annulus", "pressure"),
    [
        ("vacuum", Annulus.VACUUM, 0),
        ("lost_vacuum", Annulus.AIR, 101325),
        ("hydrogen", Annulus.HYDROGEN, 133.3),
        ("broken_glass", Annulus.BROKEN_GLASS, 0),
    ],
)
def test_damaged_receivers_lose_about_what_nrels_correlations_give(condition, annulus, pressure):
    """These are fits to another model, with assumptions of its own, so they only catch gross errors."""
    table = np.genfromtxt(reference_data("heat_loss_correlations.csv"), delimiter=",", names=True, dtype=None)
    [row] = [row for row in table if (row["receiver"], row["condition"]) == ("PTR70_2008", condition)]
    terms = [1, 325, 350**2, 350**3, 0, math.sqrt(2.5), math.sqrt(2.5) * 325]
    expected = sum(row[f"A{i}"] * term for i, term in enumerate(terms))
    values = {"annulus": annulus, "annulus_pressure": pressure, "length": 1, "m_dot": 8, "v_wind": 2.5}
    if annulus in (Annulus.AIR, Annulus.BROKEN_GLASS):  # SAM's emittance for a coating that air has spoilt
        values |= {"emittance": 0.65, "emittance_curvature": 0}
    out = one_step(TroughReceiver, **PRESETS["ptr70"].values | values, T_in=celsius(350), T_a=celsius(25))
    assert -out["Q_u"] == pytest.approx(expected, rel=0.3)


def test_a_thinning_gas_goes_from_convection_through_conduction_to_vacuum():
    def gas(pressure):
        return one_step(TroughReceiver, **CASE, annulus=Annulus.AIR, annulus_pressure=pressure)

    out = gas(1000)
    k = PropsSI("L", "T", (out["T_3"] + out["T_4"]) / 2, "P", 1000, "Air")
    conduction = 200 * 2 * math.pi * k * (out["T_3"] - out["T_4"]) / math.log(D4 / D3)
    assert out["Q_annulus_gas"] == pytest.approx(conduction, rel=0.01)
    assert gas(101325)["Q_annulus_gas"] > 1.2 * conduction
    assert gas(0.0133)["Q_annulus_gas"] < 0.02 * conduction


@pytest.mark.parametrize("mass", [0, 7000])
def test_flow_control_holds_the_set_point_and_closes_at_night(mass):
    values = CASE | {
        "m_dot": 10,
        "control": Control.SET_POINT,
        "T_set": 600,
        "heat_capacity": mass,
        "T_start": 480,
    }
    with Fmu(TroughReceiver, **values) as trough:
        out = trough.step(3600)
        assert out["T_out"] == pytest.approx(600, abs=1e-5)
        rise = np.diff([PropsSI("H", "T", T, "P", 2e6, "INCOMP::S800") for T in (480, 600)])[0]
        assert out["Q_u"] == pytest.approx(out["m_dot_out"] * rise, rel=0.01)
        assert trough.step(3600, m_dot=2)["m_dot_out"] == 2
        trough.step(20000, I_T=0)
        assert trough.step(3600)["m_dot_out"] == 0
    assert one_step(TroughReceiver, **values | {"I_T": 0, "minimum_flow": 1.0})["m_dot_out"] == 1


def test_flow_control_converges_in_any_weak_sun():
    with Fmu(TroughReceiver, **CASE | {"control": Control.SET_POINT, "T_set": 553, "T_in": 420}) as trough:
        flows = [trough.step(60, I_T=sun)["m_dot_out"] for sun in np.arange(0, 200, 0.25)]
    assert flows[0] == 0
    assert (np.diff(flows) >= 0).all()


def test_defocusing_holds_the_limit_and_counts_what_it_gave_up():
    free, held = (one_step(TroughReceiver, **CASE, T_max=limit) for limit in (700, 550))
    assert (free["focus"], free["Q_defocused"]) == (1, 0)
    assert held["T_out"] == pytest.approx(550, abs=1e-5)
    assert held["Q_absorbed"] + held["Q_defocused"] == pytest.approx(free["Q_absorbed"])


@pytest.mark.parametrize("mass", [0, 7000])
def test_freeze_protection_makes_up_exactly_the_loss_at_its_temperature(mass):
    salt = {"fluid": Fluid.SOLAR_SALT, "heat_capacity": mass, "T_start": 560}
    with Fmu(TroughReceiver, **salt, freeze_protection=True, T_protect=540) as trough:
        out = [trough.step(3600) for _ in range(3)][-1]
    assert (out["T_sensor"], out["status"]) == (pytest.approx(540), 0)
    assert out["Q_freeze"] == pytest.approx(out["Q_loss"])
    short = one_step(TroughReceiver, **salt | {"T_start": 540}, T_in=540, m_dot=0.1, length=0.1)
    assert out["Q_loss"] == pytest.approx(500 * short["Q_loss"], rel=1e-3)


def test_pressure_drop_is_darcy_weisbach():
    density, viscosity = (PropsSI(key, "T", 300, "P", 2e6, "INCOMP::S800") for key in "DV")
    out = one_step(TroughReceiver, m_dot=24, loops=3, T_in=300, T_a=300)
    assert out["dp"] == pytest.approx(one_phase_dP(8, density, viscosity, D2, 4.5e-5, 50), rel=0.02)


def test_rows_and_ends_take_their_share_of_the_beam():
    plain = one_step(TroughReceiver, **CASE)["Q_absorbed"]
    shaded = one_step(TroughReceiver, **CASE, rows=10, theta_row=math.radians(-80))["Q_absorbed"]
    assert shaded / plain == pytest.approx(0.1 + 0.9 * 15 * math.cos(math.radians(80)) / 5)
    ends = one_step(TroughReceiver, **CASE, end_loss=True)["Q_absorbed"]
    assert ends / plain == pytest.approx(1 - 2.123 * math.tan(math.radians(20)) / 50, abs=1e-5)


@pytest.mark.parametrize(
    "values",
    [
        {"length": 400, "heat_capacity": 8000, "I_T": 800, "T_in": 450, "m_dot": 2},
        {"length": 400, "heat_capacity": 8000, "I_T": 800, "T_in": 450, "m_dot": 0.3},
        {"heat_capacity": 4000, "I_T": 700, "T_in": 320, "m_dot": 2, "control": Control.SET_POINT},
    ],
)
def test_a_loop_that_warms_up_under_control_gives_in_one_hourly_step_what_it_does_in_short_ones(values):
    with Fmu(TroughReceiver, **values) as trough:
        fine = np.mean([trough.step(10)["Q_u"] for _ in range(360)])
        trough.restart(**values)
        hour = trough.step(3600)
        assert hour["Q_u"] == pytest.approx(fine, rel=0.05)
        assert trough.step(0.01)["T_sensor"] < celsius(402)


@pytest.mark.parametrize("dt", [0.1, 1.0])
def test_the_valve_of_a_loop_with_mass_settles_at_short_steps_on_the_steady_loops_flow(dt):
    values = {"control": Control.SET_POINT, "I_T": 900, "T_in": 450, "T_set": 530, "m_dot": 2.0}
    steady = one_step(TroughReceiver, **values)["m_dot_out"]
    with Fmu(TroughReceiver, heat_capacity=7500, T_start=500, **values) as fmu:
        flows = [fmu.step(dt)["m_dot_out"] for _ in range(int(600 / dt))]
    assert flows[-2:] == pytest.approx([steady, steady], rel=1e-3)
