"""Long steps of a trough with thermal mass. Steps of up to 120 s take another method, and serve as the reference."""

import random

import numpy as np
import pytest

import solarfmu
from solarfmu.components import Annulus, Control, Fluid, TroughReceiver
from tests import sampling
from tests.support import Fmu, one_step

LOOP = {"length": 150, "heat_capacity": 7500, "control": Control.SET_POINT, "T_set": 553, "T_max": 573}
LOOP |= {"I_T": 800, "T_in": 430, "m_dot": 6, "T_a": 290}
HOURS = {
    "morning": {},
    "weak sun": {"I_T": 200, "T_start": 500},
    "evening": {"I_T": 0, "T_start": 570},
    "hot inlet": {"T_in": 560, "T_start": 540},
    "given flow": {"control": Control.GIVEN_FLOW, "m_dot": 1},
    "no flow": {"m_dot": 0},
    "minimum flow": {"I_T": 300, "minimum_flow": 1.0, "loops": 3, "segments": 8},
    "segments that share a balance": {"segments": 40, "T_start": 500, "control": Control.GIVEN_FLOW, "m_dot": 2},
    "tracing": {"I_T": 0, "freeze_protection": True, "T_protect": 420, "T_start": 440},
    "broken glass": {"annulus": Annulus.BROKEN_GLASS, "T_start": 500},
}
each_hour = pytest.mark.parametrize("values", [LOOP | hour for hour in HOURS.values()], ids=HOURS)


@each_hour
def test_an_hour_gives_the_means_of_short_steps(values, native):
    heats = ["Q_u", "Q_loss", "Q_stored", "Q_defocused", "Q_freeze"]
    with Fmu(TroughReceiver, native, **values) as trough:
        steps = [trough.step(5) for _ in range(720)]
    fine = {name: np.mean([step[name] for step in steps]) for name in steps[0]}
    hour = one_step(TroughReceiver, native, **values)
    assert [hour[name] for name in heats] == pytest.approx([fine[name] for name in heats], abs=1000)  # of 450 kW
    assert hour["m_dot_out"] == pytest.approx(fine["m_dot_out"], abs=0.01)
    flushed = values == LOOP | HOURS["evening"]  # the valve shuts in mid-part, and the outlet is left too cold
    assert hour["T_sensor"] == pytest.approx(fine["T_sensor"], abs=6 if flushed else 1)


@each_hour
def test_the_balances_of_absorber_and_glass_close(values):
    out = one_step(TroughReceiver, **values)
    given = out["Q_absorbed"] + out["Q_freeze"]
    assert out["Q_u"] + out["Q_loss"] + out["Q_stored"] == pytest.approx(given, abs=1e-4)
    assert out["Q_loss_total"] == pytest.approx(out["Q_loss"] + out["Q_glass"], abs=1e-4)


def test_a_settled_loop_passes_the_flow_of_one_without_mass():
    steady = one_step(TroughReceiver, **LOOP | {"heat_capacity": 0})
    with Fmu(TroughReceiver, **LOOP) as trough:
        settled = [trough.step(3600) for _ in range(3)][-1]
    for name in ("m_dot_out", "Q_u", "Q_loss", "Q_sky", "T_3", "T_5", "dp"):
        assert settled[name] == pytest.approx(steady[name], rel=1e-5), name


def test_a_given_flow_and_full_focus_are_passed_on_to_the_last_digit():
    out = one_step(TroughReceiver, **LOOP | {"control": Control.GIVEN_FLOW, "m_dot": 7.3, "loops": 3})
    assert (out["m_dot_out"], out["focus"], out["Q_defocused"]) == (7.3, 1, 0)


def test_a_steady_hour_takes_a_few_radial_balances_for_each_segment():
    class Counting(TroughReceiver):
        balances = 0

        def linearize(self, flow):
            self.balances += 1
            return super().linearize(flow)

    trough = Counting(**LOOP)
    trough.initialize()
    for _ in range(3):
        trough.balances = 0
        trough.step(3600.0)
    assert trough.balances <= 20 * trough.segments


def test_the_heat_follows_the_inlet_without_a_jump_while_the_number_of_parts_changes(native):
    """A cloud passes over a settled loop. A jump would stand out among the third differences."""
    with Fmu(TroughReceiver, native, **LOOP) as trough:
        trough.step(7200)
        start, heats = trough.save(), []
        for T_in in np.arange(420, 470, 0.05):
            trough.restore(start)
            heats.append(trough.step(3600, T_in=T_in, I_T=600)["Q_u"])
    assert np.abs(np.diff(heats, 3)).max() < 1e-5 * np.mean(heats)


def test_a_valve_that_is_just_about_to_open_does_not_upset_the_iteration(native):
    values = LOOP | {"length": 50, "segments": 1, "heat_capacity": 1000, "fluid": Fluid.THERMINOL_66, "I_T": 575}
    values |= {"T_max": 673}  # or the valve would open sooner, to keep the limit
    with Fmu(TroughReceiver, native, start=False) as trough:
        rounds = []
        for T_start in np.arange(490, 500, 0.02):
            trough.restart(**values, T_start=T_start)
            rounds.append(trough.step(240)["iterations"])
    assert 20 < max(rounds) < 100, "some of these starts should need the valve to be held"


def test_both_back_ends_agree_and_repeat_a_step_after_a_roll_back(native):
    rng = random.Random(1)
    with Fmu(TroughReceiver, "python", **LOOP) as python, Fmu(TroughReceiver, native, **LOOP) as compiled:
        for _ in range(10):
            inputs, detour = (sampling.inputs(rng, TroughReceiver, usual=True) for _ in range(2))
            expected, state = python.step(3600, **inputs), (compiled.serialized(), compiled.time)
            out = compiled.step(3600, **inputs)
            assert out == pytest.approx(expected, rel=1e-9, abs=1e-9)
            with Fmu(TroughReceiver, native, **LOOP) as other:
                other.step(3600, **detour)  # which leaves its scratch fields with other values
                other.load(*state)
                assert other.step(3600, **inputs) == out


@pytest.mark.parametrize(
    ("example", "pipes"), [("trough", []), ("process", []), ("process", ["hot.thermal_mass", "cold.thermal_mass"])]
)
def test_the_examples_loops_converge_with_mass(example, pipes, native):
    settings = {"simulation.start": "04-01", "simulation.days": 20, "collector.heat_capacity": 7500}
    summary = solarfmu.run(example, settings=settings | dict.fromkeys(pipes, True)).summary
    assert summary["unconverged_steps"] == 0
    assert abs(summary["balance_error_kWh"]) < 1e-7 * summary["collected_kWh"]
