"""Seeded random parameters and inputs over their whole ranges, through built FMUs."""

import math
import random

import pytest

from solarfmu.components import FlatPlateCollector, MixedTank, Pipe, RatedCollector, TroughReceiver
from tests import sampling
from tests.support import Fmu

COLLECTORS = [FlatPlateCollector, RatedCollector, TroughReceiver]
SLACK = 1e-4  # K


def cases(component, backend, fixed=None):
    """All parameters and inputs with the outputs, for three steps of each of many random designs."""
    rng = random.Random(component.__name__)
    with Fmu(component, backend, start=False) as fmu:
        starts = {name: float(v.start) for name, v in fmu.variables.items() if v.type == "Real" and v.start}
        for count in range(300 if backend == "native" else 20):
            design = starts | sampling.parameters(rng, component)
            steps = [sampling.inputs(rng, component, usual=count % 2) | (fixed or {}) for _ in range(3)]
            fmu.restart(**design | steps[0])
            for position, inputs in enumerate(steps):
                yield position, design | inputs, fmu.step(rng.choice([1, 60, 3600, 86400]), **inputs)


@pytest.mark.parametrize("component", [*COLLECTORS, MixedTank, Pipe])
def test_outputs_are_finite_and_the_energy_balance_closes(component, backend):
    for _, values, out in cases(component, backend):
        assert all(map(math.isfinite, out.values()))
        if component is MixedTank:
            terms = [out["Q_u"], out["Q_aux"], -out["Q_delivered"], -out["Q_dump"]]
            size = values["volume"] * 1e3
        else:
            terms = [out.get("Q_absorbed", 0), out.get("Q_freeze", 0), -out["Q_u"]]
            size = values.get("area", values.get("length")) * values.get("parallel", values.get("loops", 1))
        terms += [-out["Q_loss"], -out["Q_stored"]]
        # Heat flows are resolved to what a tenth of a microkelvin is worth.
        resolution = 1e-7 * (4000 * values["m_dot"] + 1000 * size)
        assert abs(sum(terms)) <= 1e-6 * max(map(abs, terms)) + resolution, values


@pytest.mark.parametrize("component", [*COLLECTORS, Pipe])
def test_in_the_dark_the_outlet_stays_between_the_temperatures_that_it_has_met(component, backend):
    for position, values, out in cases(component, backend, {"I_T": 0.0}):
        if position == 0:
            met = [values["T_start"]]
        sky = {
            FlatPlateCollector: 0.0552 * values["T_a"] ** 1.5,
            TroughReceiver: values["T_a"] - values.get("sky_depression", 0),
        }
        met += [values["T_in"], values["T_a"], min(values["T_a"], sky.get(component, math.inf))]
        met += [values["T_protect"]] if values.get("freeze_protection") else []
        assert min(met) - SLACK <= out["T_out"] <= max(met) + SLACK, values


@pytest.mark.parametrize("component", COLLECTORS)
def test_no_flow_however_slow_leaves_hotter_than_stagnation(component, backend):
    flow, values = (2.0, {"T_max": 1073.15, "I_T": 200}) if component is TroughReceiver else (0.04, {"I_T": 1000})
    with Fmu(component, backend, **values) as fmu:
        stagnation = fmu.step(1)["T_sensor"]
        hottest = max(fmu.step(1, m_dot=flow * 0.8**power)["T_out"] for power in range(60))
    assert stagnation - 0.01 < hottest < stagnation + 0.05


def test_a_tank_passes_heat_only_from_hot_to_cold(backend):
    for position, values, out in cases(MixedTank, backend, {"I_T": 0.0, "Q_load": 0.0}):
        if position == 0:
            before = values["T_start"]
        met = [before, values["T_in"], values["T_a"], values["T_mains"]]
        hottest = max(*met, values["T_backup"])
        assert min(met) - SLACK <= out["T_tank"] <= min(hottest, values["T_max"]) + SLACK, values
        assert min(met) - SLACK <= out["T_out"] <= hottest + SLACK, values
        before = out["T_tank"]
