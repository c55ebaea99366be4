"""The manual's example, in which CasADi finds a day's best pump flow."""

import runpy
from importlib.util import find_spec

import numpy as np
import pytest

import solarfmu
from solarfmu.components import FlatPlateCollector, MixedTank
from tests.support import ROOT, Fmu, require


def heat_in_co_simulation(flows, suns):
    """In kWh, at steps of 20 s."""
    with Fmu(FlatPlateCollector, area=4.0) as collector, Fmu(MixedTank, volume=0.2, T_start=303.15, coupling=2) as tank:
        heat = 0.0
        for flow, sun in zip(flows, suns, strict=True):
            collector.set(I_T=sun, m_dot=max(flow, 0.0))
            for _ in range(180):
                collector.set(T_in=tank["T_tank"])
                collector.slave.doStep(tank.time, 20)
                heat += tank.step(20, Q_in=collector["Q_u"], m_dot=collector["m_dot_out"])["Q_u"] * 20 / 3.6e6
        return heat


def test_its_flows_give_the_heat_that_it_says_and_no_nearby_plan_is_better(native, tmp_path, monkeypatch, capsys):
    require(find_spec("casadi"), "casadi is not installed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    solarfmu.build("FlatPlateCollector", "MixedTank", kind="model-exchange")
    found = runpy.run_path(str(ROOT / "docs" / "examples" / "best_flow.py"))
    flows, suns = found["flows"], found["SUN"]

    def worth(plan):
        electricity = found["PUMP"] * np.sum((plan / found["MOST_FLOW"]) ** 3) / 1000
        return heat_in_co_simulation(plan, suns) - found["WORTH"] * electricity

    assert heat_in_co_simulation(flows, suns) == pytest.approx(found["heat"], rel=0.002)
    rivals = [0.8 * flows, 1.2 * flows, np.roll(flows, 1), np.where(flows > 1e-3, flows.max(), 0), np.full(12, 0.03)]
    assert worth(flows) > max(map(worth, rivals))
    assert capsys.readouterr().out.splitlines()[-1] in (ROOT / "docs" / "model-exchange.md").read_text("utf-8")
