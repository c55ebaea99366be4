"""The stratified tank's FMU against the mixed tank, closed forms and a plain model of layers."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import isotonic_regression
from scipy.special import erf, gammainc

from solarfmu.components import Backup, Coupling, Exchanger, Fluid, MixedTank, Status, StratifiedTank, celsius
from tests.support import Fmu, one_step

C_P = 4180.0
PLAIN = {"fluid": Fluid.CONSTANT, "UA": 0, "conductivity": 0, "tempering_valve": False}  # 300 kg
LEVELS = [f"T_at_{percent}" for percent in range(5, 100, 10)]
HALF_HOT = {"T_start": 290.0, "T_start_top": 340.0, "start_height": 0.5}


def levels(out):
    return np.array([out[name] for name in LEVELS])


@pytest.mark.parametrize("seed", range(60))
def test_one_layer_is_the_mixed_tank_at_any_step(seed):
    rng = random.Random(seed)
    case = {
        "fluid": rng.choice([Fluid.WATER, Fluid.PROPYLENE_GLYCOL, Fluid.SYLTHERM_800, Fluid.CONSTANT]),
        "exchanger": rng.choice(list(Exchanger)),
        "secondary_flow": rng.choice([0, 0.05]),
        "coupling": rng.choice([Coupling.TEMPERATURE, Coupling.TEMPERATURE, Coupling.HEAT]),
        "backup": rng.choice([*Backup, Backup.IN_TANK]),
        "deadband": rng.choice([0, 5]),
        "tempering_valve": rng.random() < 0.7,
        "T_start": rng.uniform(285, 345),
        "T_max": 350,
        "T_backup": rng.choice([333.15, 333.15, 308, 360]),
        "T_load_min": 308,
        "volume": rng.choice([0.05, 0.3]),
        "absorbing_area": rng.choice([0, 1]),
        "UA": 5,
    }
    # In a real fluid, the mixed tank's own small error adds up over the many cycles of a thermostat in a day's step.
    exact = case["fluid"] == Fluid.CONSTANT and case["exchanger"] == Exchanger.DIRECT
    longest = 7200 if case["backup"] == Backup.IN_TANK and case["deadband"] and not exact else 86400
    with Fmu(MixedTank, **case) as mixed, Fmu(StratifiedTank, layers=1, **case) as layered:
        for dt in rng.sample([1, 60, 900, 3600, longest], 5):
            inputs = {
                "m_dot": rng.choice([0, 0.02, 0.2]),
                "T_in": rng.uniform(280, 375),
                "Q_in": rng.uniform(0, 4000) * (case["coupling"] == Coupling.HEAT),
                "T_a": rng.uniform(275, 300),
                "I_T": rng.uniform(0, 900),
                "m_dot_load": rng.choice([0, 0.005, 0.1]),
                "T_mains": 283,
                "T_set": rng.uniform(310, 335),
                "Q_load": rng.choice([0, 1500, 5000]),
            }
            expected, out = mixed.step(dt, **inputs), layered.step(dt, **inputs)
            worth = 0.01 * case["volume"] * 4.2e6 / dt + 0.01 * C_P * (inputs["m_dot"] + inputs["m_dot_load"])
            for name, value in expected.items():
                allowed = 0.01 if name.startswith("T_") else worth if name.startswith("Q_") else 0
                assert out[name] == pytest.approx(value, abs=allowed), (name, dt)


@pytest.mark.parametrize("layers", [2, 10, 30, 100])
@pytest.mark.parametrize("steps", [1, 20])
def test_a_draw_follows_the_closed_form_for_tanks_in_series(layers, steps):
    """The top layer's response to a step at the inlet is the regularised incomplete gamma function."""
    for volumes in (0.5, 0.9, 1.2, 4.0):
        with Fmu(StratifiedTank, **PLAIN, layers=layers, T_start=338.15, m_dot_load=0.1) as tank:
            out = [tank.step(3000 * volumes / steps) for _ in range(steps)][-1]
        assert out["T_top"] == pytest.approx(338.15 - 50 * gammainc(layers, layers * volumes), abs=0.1)


def test_with_more_layers_a_front_approaches_the_closed_form_for_conduction():
    """After a day the front is still far from both ends, so it is the error function."""
    heights = np.arange(0.05, 1, 0.1) * 2.0
    exact = 315 + 25 * erf((heights - 1.0) / math.sqrt(4 * 1.2 / (1000 * C_P) * 86400))
    values = PLAIN | HALF_HOT | {"height": 2, "conductivity": 1.2, "dt": 86400}
    errors = [np.abs(levels(one_step(StratifiedTank, **values, layers=n)) - exact).max() for n in (10, 30, 90)]
    assert errors[2] < 0.03
    assert errors[0] > 5 * errors[1] > 25 * errors[2]


def test_the_shell_loses_heat_through_its_lid_its_side_and_its_floor(backend):
    """A cylinder as high as it is wide has a sixth of its surface at each end."""
    values = PLAIN | HALF_HOT | {"UA": 6, "height": (1.2 / math.pi) ** (1 / 3), "T_a": 280, "dt": 1}
    assert one_step(StratifiedTank, backend, **values)["Q_loss"] == pytest.approx(3 * 10 + 3 * 60, rel=1e-4)
    out = one_step(StratifiedTank, backend, **values, top_loss_factor=0, bottom_loss_factor=2)
    assert out["Q_loss"] == pytest.approx(2 * 10 + 2 * 10 + 2 * 60, rel=1e-4)


def test_hot_water_that_enters_halfway_up_mixes_with_all_above_it_as_one_tank(backend):
    out = one_step(StratifiedTank, backend, **PLAIN, solar_inlet=0.55, T_start=290, T_in=340, m_dot=0.02)
    assert levels(out)[5:] == pytest.approx([340 - 50 * math.exp(-72 / 150)] * 5, abs=0.01)
    assert out["T_bottom"] < 291


def test_an_inflow_that_seeks_its_level_leaves_the_hotter_water_alone(backend):
    values = PLAIN | HALF_HOT | {"T_in": 315, "m_dot": 0.005}
    seeking, fixed = (one_step(StratifiedTank, backend, **values, solar_seeks=seeks) for seeks in (True, False))
    assert levels(seeking)[6:] == pytest.approx([340] * 4, abs=1e-9)
    assert fixed["T_top"] < 338
    assert (seeking["Q_u"], fixed["Q_u"]) == pytest.approx([0.005 * C_P * 25] * 2, rel=1e-3)


@pytest.mark.parametrize("layers", [2, 10, 100])
def test_a_coil_passes_its_layers_in_the_order_of_its_flow(layers):
    """A third of it lies in the cold half. Along each part, the fluid nears the water's temperature exponentially."""
    values = PLAIN | HALF_HOT | {"store_fluid": Fluid.CONSTANT, "exchanger": Exchanger.NTU, "exchanger_UA": 627}
    values |= {"m_dot": 0.1, "T_in": 350, "layers": layers, "dt": 1e-3}
    down = one_step(StratifiedTank, **values, solar_inlet=0.9, solar_outlet=0.3)
    up = one_step(StratifiedTank, **values, solar_inlet=0.3, solar_outlet=0.9)
    assert down["T_out"] == pytest.approx(290 + (50 + 10 * math.exp(-1)) * math.exp(-0.5), abs=1e-3)
    assert up["T_out"] == pytest.approx(340 + (-50 + 60 * math.exp(-0.5)) * math.exp(-1), abs=1e-3)


def test_a_heater_warms_only_the_water_above_it_and_stops_at_its_thermostat(backend):
    values = PLAIN | {"backup": Backup.IN_TANK, "heater_height": 0.6, "thermostat_height": 0.8, "dt": 4 * 3600}
    out = one_step(StratifiedTank, backend, **values)
    assert levels(out) == pytest.approx([celsius(20)] * 6 + [celsius(60)] * 4, abs=1e-5)
    assert out["Q_aux"] * 4 * 3600 == pytest.approx(120 * C_P * 40)


def test_a_tempered_draw_takes_just_the_hot_water_that_it_needs(backend):
    values = PLAIN | {"tempering_valve": True, "layers": 30, "T_start": celsius(75), "T_set": celsius(45)}
    out = one_step(StratifiedTank, backend, **values, m_dot_load=300 / 3600)
    assert (out["T_delivered"], out["Q_unmet"]) == pytest.approx((celsius(45), 0), abs=1e-6)
    assert (out["T_top"], out["T_bottom"]) == pytest.approx((celsius(75), celsius(15)), abs=0.1)


def test_a_sensor_reads_between_the_centres_of_the_layers():
    heights = {"sensor_1_height": 0.0, "sensor_2_height": 0.475, "sensor_3_height": 1.0}
    out = one_step(StratifiedTank, **PLAIN, **HALF_HOT, **heights)
    assert [out[f"T_sensor_{n}"] for n in (1, 2, 3)] == pytest.approx([290, 302.5, 340])


def plain_layers(case, seconds):
    """Ten layers by Euler steps of 0.25 s. The two flows through the content are netted, and inversions pooled."""
    T, dt, heats = np.full(10, 300.0), 0.25, np.zeros(4)
    for _ in range(round(seconds / dt)):
        gain, entering, flows = np.zeros(10), np.zeros(10), []
        tempered = case["m_dot_load"] * min(1, (case["T_set"] - 285) / (T[9] - 285))
        for flow, T_in, inlet, outlet in (
            (tempered, 285, 0, 9),
            (case["m_dot_heating"], case["T_in_heating"], 3, 6),
            (case["m_dot_boiler"], case["T_in_boiler"], 9, 7),
        ):
            gain[inlet] += flow * C_P * (T_in - T[inlet])
            entering[inlet] += flow
            entering[outlet] -= flow
            flows.append(flow * C_P * (T_in - T[outlet]))
        T_coil = case["T_in"]
        for layer in (3, 2, 1, 0):
            given = case["m_dot"] * C_P * (1 - math.exp(-150 / (case["m_dot"] * C_P))) * (T_coil - T[layer])
            gain[layer] += given
            T_coil -= given / (case["m_dot"] * C_P)
        rising, steps = np.cumsum(entering)[:-1] * C_P, np.diff(T)
        gain[:-1] += (np.maximum(-rising, 0) + 1.0 * 0.2 / 0.15) * steps
        gain[1:] -= (np.maximum(rising, 0) + 1.0 * 0.2 / 0.15) * steps
        heats += (
            np.array([case["m_dot"] * C_P * (case["T_in"] - T_coil), -flows[0], -flows[1], flows[2]]) * dt / seconds
        )
        T = isotonic_regression(T + gain * dt / (30 * C_P)).x
    return T, heats


@pytest.mark.parametrize("seed", range(4))
def test_four_passages_at_once_agree_with_a_plain_model_in_small_steps(seed):
    rng = random.Random(seed)
    case = {name: rng.uniform(0.01, 0.08) for name in ("m_dot", "m_dot_load", "m_dot_heating", "m_dot_boiler")}
    case |= {"T_in": rng.uniform(310, 360), "T_in_boiler": 345, "T_in_heating": rng.uniform(295, 310), "T_set": 320}
    coil = {"exchanger": Exchanger.NTU, "store_fluid": Fluid.CONSTANT, "solar_inlet": 0.4}
    tank = PLAIN | coil | {"tempering_valve": True, "conductivity": 1, "height": 1.5, "T_start": 300, "T_mains": 285}
    out = one_step(StratifiedTank, **tank, **case, dt=1800)
    T, heats = plain_layers(case, 1800)
    assert levels(out) == pytest.approx(T, abs=0.1)
    assert [out[name] for name in ("Q_u", "Q_delivered", "Q_heating", "Q_boiler")] == pytest.approx(
        heats, rel=3e-3, abs=3
    )


def random_design(rng):
    heights = "solar_inlet solar_outlet mains_inlet tap_outlet boiler_inlet boiler_outlet heating_inlet heating_outlet"
    design = {name: rng.choice([0, 1, rng.random(), rng.random()]) for name in heights.split()}
    design |= {f"{name}_seeks": rng.random() < 0.4 for name in ("solar", "mains", "boiler", "heating")}
    design |= {f"{name}_UA": rng.choice([0, 0, 300, 1e5]) for name in ("boiler", "heating")}
    design["heater_height"], design["thermostat_height"] = sorted([rng.random(), rng.random()])
    return design | {
        "layers": rng.choice([2, 3, 10, 10, 25]),
        "volume": rng.choice([0.02, 0.3, 50]),
        "fluid": rng.choice([Fluid.WATER, Fluid.PROPYLENE_GLYCOL, Fluid.SYLTHERM_800]),
        "exchanger": rng.choice(list(Exchanger)),
        "secondary_flow": rng.choice([0, 0.1]),
        "backup": rng.choice(list(Backup)),
        "deadband": rng.choice([0, 0.5, 5]),
        "tempering_valve": rng.random() < 0.5,
        "T_max": 350,
        "T_load_min": 308,
        "UA": rng.choice([0, 2, 200]),
    }


def random_inputs(rng, flows):
    inputs = {f"m_dot{way}": rng.choice([0, rng.choice(flows)]) for way in ("", "_load", "_boiler", "_heating")}
    inputs |= {name: rng.uniform(280, 370) for name in ("T_in", "T_in_boiler", "T_in_heating", "T_set", "T_backup")}
    return inputs | {"T_mains": rng.uniform(278, 320), "T_a": rng.uniform(275, 310), "Q_load": rng.choice([0, 2000])}


@pytest.mark.parametrize("seed", range(40))
def test_at_any_step_and_flow_it_keeps_its_energy_its_order_and_its_bounds(seed, native):
    rng = random.Random(seed)
    design = random_design(rng)
    with Fmu(StratifiedTank, native, **design) as tank:
        before = tank.outputs()
        for dt in rng.sample([0.01, 60, 3600, 3600, 86400], 5):
            inputs = random_inputs(rng, [1e-6, 0.02, 0.2, 3, 100])
            out = tank.step(dt, **inputs)
            terms = [out[name] for name in ("Q_u", "Q_aux", "Q_boiler")]
            terms += [-out[name] for name in ("Q_delivered", "Q_heating", "Q_loss", "Q_dump", "Q_stored")]
            assert abs(sum(terms)) <= 1e-7 * max(map(abs, terms)) + 1e-6 * design["volume"] / dt + 1e-4
            profile = [out["T_bottom"], *levels(out), out["T_top"]]
            assert np.diff(profile).min() > -1e-9
            met = [before["T_bottom"], before["T_top"], *(T for name, T in inputs.items() if name.startswith("T_"))]
            assert min(*met, 308) - 1e-4 <= out["T_bottom"] <= out["T_top"] <= min(max(met), 350) + 1e-4
            for name in ("T_out", "T_out_boiler", "T_out_heating", "T_delivered"):
                assert min(*met, 308) - 1e-4 <= out[name] <= max(met) + 1e-4
            before = out


@pytest.mark.parametrize("seed", range(30))
def test_an_hour_in_one_step_is_an_hour_in_sixty(seed, native):
    rng = random.Random(seed)
    design = random_design(rng) | HALF_HOT | {"volume": 0.3}
    inputs = random_inputs(rng, [0.005, 0.02, 0.2])
    with Fmu(StratifiedTank, native, **design, **inputs) as tank:
        short = [tank.step(60) for _ in range(60)]
    long = one_step(StratifiedTank, native, **design, **inputs)
    assert levels(long) == pytest.approx(levels(short[-1]), abs=0.3)
    for name in ("Q_u", "Q_aux", "Q_boiler", "Q_heating", "Q_delivered", "Q_dump"):
        assert long[name] == pytest.approx(np.mean([out[name] for out in short]), rel=0.005, abs=35), name  # 0.1 K


def test_a_torrent_through_the_lower_half_leaves_the_upper_half_to_cool_slowly(native):
    """The lower layers are flushed a million times each. With no loss through the lid, the upper ones cool alike."""
    values = PLAIN | HALF_HOT | {"UA": 5, "top_loss_factor": 0, "bottom_loss_factor": 0, "T_a": 280}
    out = one_step(StratifiedTank, native, **values, solar_inlet=0.45, m_dot=400, T_in=285, dt=86400)
    assert out["T_bottom"] == pytest.approx(285, abs=1e-4)
    assert out["T_top"] == pytest.approx(280 + 60 * math.exp(-5 * 86400 / (300 * C_P)), abs=0.02)


def test_a_thermostat_that_would_cycle_a_million_times_covers_the_loss(native):
    values = {"backup": Backup.IN_TANK, "heater_height": 0, "T_start": celsius(60), "deadband": 0.02, "dt": 3e8}
    assert one_step(StratifiedTank, native, **values)["Q_aux"] == pytest.approx(2 * 40, rel=1e-3)


def test_the_hottest_layer_boils_and_the_coldest_freezes():
    assert one_step(StratifiedTank, T_max=450, T_start_top=420, start_height=0.9, dt=1)["status"] == Status.BOILING
    assert one_step(StratifiedTank, T_start=270, T_start_top=330, start_height=0.1, dt=1)["status"] == Status.FROST
