"""Inputs that have broken other solar tools, for each collector."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from solarfmu.components import (
    PRESETS,
    FlatPlateCollector,
    Fluid,
    RatedCollector,
    Rating,
    Sky,
    Status,
    TroughReceiver,
    celsius,
)
from tests.support import Fmu, one_step

PANELS = [FlatPlateCollector, RatedCollector]
ALL = [*PANELS, TroughReceiver]
SUN = {"I_T": 800, "T_in": 320, "T_a": 290}
MASS = {FlatPlateCollector: "heat_capacity", RatedCollector: "a5", TroughReceiver: "heat_capacity"}
WARM_SKY = {
    FlatPlateCollector: {"sky": Sky.AMBIENT},
    RatedCollector: {},
    TroughReceiver: {"sky_depression": 0},
}


@pytest.mark.parametrize("collector", ALL)
def test_a_hundred_in_parallel_give_the_same_outlet_and_a_hundred_times_the_heat(collector):
    count, flow = ("loops", 2.0) if collector is TroughReceiver else ("parallel", 0.04)
    one, many = (one_step(collector, **SUN, m_dot=flow * n, **{count: n}) for n in (1, 100))
    assert many["T_out"] == pytest.approx(one["T_out"], abs=1e-6)
    assert many["Q_u"] == pytest.approx(100 * one["Q_u"])


@pytest.mark.parametrize("mass", [0, 8000])
@pytest.mark.parametrize("collector", PANELS)
def test_three_chained_panels_equal_an_array_of_three_in_series(collector, mass):
    values = {**SUN, "m_dot": 0.03, MASS[collector]: mass, "dt": 600}
    T = SUN["T_in"]
    for _ in range(3):
        T = one_step(collector, **values | {"T_in": T})["T_out"]
    assert one_step(collector, **values, series=3)["T_out"] == pytest.approx(T, abs=1e-5)


@pytest.mark.parametrize(
    ("collector", "values"),
    [*((collector, {}) for collector in ALL), (RatedCollector, PRESETS["arcon-3510"].values)],
)
def test_the_beam_fades_smoothly_to_nothing_at_90_degrees_and_stays_there(collector, values):
    with Fmu(collector, **values, **SUN, m_dot=5) as fmu:
        absorbed = np.array([fmu.step(1, theta=math.radians(angle))["Q_absorbed"] for angle in range(181)])
    falls = -np.diff(absorbed[60:]) / absorbed[0]
    assert falls.min() >= 0
    assert falls.max() < 0.06
    assert absorbed[70] > 0
    assert absorbed[90:].max() < 1e-9


def test_an_overcast_hour_takes_the_diffuse_modifier_whatever_the_beams_angle():
    overcast = {"I_T": 200, "I_d": 200, "theta": 0.1, "tilt": 0}
    assert one_step(RatedCollector, **overcast)["Q_absorbed"] == pytest.approx(2 * 200 * 0.75 * 0.92)
    for collector, values in ((FlatPlateCollector, {}), (RatedCollector, {"rating": Rating.ASHRAE93})):
        beam = one_step(collector, **values, I_T=200, theta=math.radians(59.7))
        assert one_step(collector, **values, **overcast)["Q_absorbed"] == pytest.approx(beam["Q_absorbed"])


@pytest.mark.parametrize("collector", ALL)
def test_a_trickle_on_a_freezing_night_leaves_at_the_no_flow_temperature(collector, backend):
    trickle, still = (one_step(collector, backend, T_a=celsius(-30), m_dot=flow) for flow in (1e-9, 0))
    assert trickle["T_out"] == pytest.approx(still["T_sensor"], abs=1e-3)


@pytest.mark.parametrize("collector", PANELS)
def test_heat_rises_with_the_flow_to_its_limit(collector):
    heats = [one_step(collector, **SUN, m_dot=0.04 * factor) for factor in (0.1, 1, 10, 100)]
    assert (np.diff([out["Q_u"] for out in heats]) > 0).all()
    last = heats[-1]
    limit = 2 * (0.75 * 800 - 3.5 * 30 - 0.015 * 900) if collector is RatedCollector else last["Q_u"] / last["F_flow"]
    assert 0.999 * limit < last["Q_u"] < limit


@pytest.mark.parametrize("collector", ALL)
def test_stagnation_shows_on_the_sensor_and_not_on_the_port(collector, backend):
    out = one_step(collector, backend, **SUN)
    assert (out["Q_u"], out["T_out"], out["m_dot_out"]) == (0, 320, 0)
    assert out["T_sensor"] > 400
    assert out["Q_loss"] == pytest.approx(out["Q_absorbed"])


def test_a_rated_collector_stagnates_at_the_root_of_its_curve():
    excess = max(np.roots([0.015, 3.5, -0.75 * 800]))
    assert one_step(RatedCollector, **SUN)["T_sensor"] == pytest.approx(290 + excess)


@pytest.mark.parametrize("collector", ALL)
def test_fluid_colder_than_air_and_sky_gains_heat_at_night(collector):
    assert one_step(collector, T_in=276, T_a=305, m_dot=0.05)["Q_u"] > 0


@pytest.mark.parametrize("collector", ALL)
def test_nothing_flows_when_all_is_at_one_temperature(collector, backend):
    out = one_step(collector, backend, m_dot=0.05, v_wind=0, **WARM_SKY[collector])
    assert out["Q_u"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("collector", PANELS)
def test_frost_and_boiling_are_reported_and_not_hidden(collector):
    frozen = one_step(collector, T_a=celsius(-10))
    assert (frozen["status"], frozen["T_sensor"] <= celsius(-10) + 1e-6) == (Status.FROST, True)
    assert one_step(collector, T_a=celsius(-10), fluid=Fluid.PROPYLENE_GLYCOL)["status"] == Status.OK
    assert one_step(collector, I_T=1100, T_a=305)["status"] == Status.BOILING
    assert one_step(collector, I_T=1100, T_a=305, pressure=4e6)["status"] == Status.OK


def test_an_ashrae_rating_is_met_at_its_test_flow_and_corrected_as_in_duffie_and_beckman():
    rating = {"rating": Rating.ASHRAE93, "FR_tau_alpha": 0.7, "FR_UL": 4.0, "fluid": Fluid.CONSTANT, **SUN}
    at_test = 2 * (0.7 * 800 - 4.0 * 30)
    assert one_step(RatedCollector, **rating, m_dot=0.04)["Q_u"] == pytest.approx(at_test)
    F_U = -0.02 * 4180 * math.log(1 - 4.0 / (0.02 * 4180))
    ratio = 0.002 * 4180 * (1 - math.exp(-F_U / (0.002 * 4180))) / 4.0
    assert one_step(RatedCollector, **rating, m_dot=0.004)["Q_u"] == pytest.approx(ratio * at_test)


def test_a_rated_pressure_drop_follows_the_flow_and_adds_up_in_series():
    out = one_step(RatedCollector, test_dp=100, series=2, parallel=3, m_dot=3 * 2 * 0.04)
    assert out["dp"] == pytest.approx(2 * 100 * 2**2)


@pytest.mark.parametrize(("dt", "limit"), [(10, 0.01), (600, 0.5), (3600, 0.5)])
def test_a_still_collector_with_mass_warms_as_scipy_finds(dt, limit):
    def slope(_, y):
        return [(0.75 * 900 - 3.5 * (y[0] - 293.15) - 0.015 * (y[0] - 293.15) ** 2) / 8000, y[0] / dt]

    exact = solve_ivp(slope, (0, 3600), [293.15, 0], t_eval=np.arange(0, 3601, dt), rtol=1e-10, atol=1e-9)
    with Fmu(RatedCollector, a5=8000, I_T=900) as fmu:
        assert [fmu.step(dt)["T_sensor"] for _ in range(3600 // dt)] == pytest.approx(np.diff(exact.y[1]), abs=limit)


def test_a_step_at_the_inlet_travels_through_the_nodes_like_mixed_cells_in_series():
    matrix = (np.eye(5, k=-1) - np.eye(5)) * 0.04 * 4180 / (8000 * 2 / 5)
    with Fmu(RatedCollector, a5=8000, a1=0.1, a2=0, fluid=Fluid.CONSTANT, m_dot=0.04, T_in=303.15) as fmu:
        outlet = [fmu.step(0.5)["T_out"] for _ in range(400)]
    expected = [303.15 - 10 * expm(matrix * (0.5 * i + 0.25))[-1].sum() for i in range(400)]
    assert outlet == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("collector", ALL)
def test_thermal_mass_settles_on_the_steady_result_at_any_step(collector):
    values = {**SUN, "m_dot": 2.0 if collector is TroughReceiver else 0.04}
    steady = one_step(collector, **values)["T_out"]
    for dt in (900, 1e7):
        with Fmu(collector, **values, **{MASS[collector]: 8000}) as fmu:
            outlets = [fmu.step(dt)["T_out"] for _ in range(6)]
        assert (np.diff(outlets) > -1e-6).all()
        assert outlets[-1] == pytest.approx(steady, abs=0.02)
