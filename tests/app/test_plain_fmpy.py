"""The README's example, which steps built FMUs with nothing but fmpy."""

import re
import runpy

import pytest

import solarfmu
from tests.support import ROOT

EXAMPLE = ROOT / "docs" / "examples" / "plain_fmpy.py"
PLANT = """
[weather]
file = "pvlib:723170TYA.CSV"
[profiles.pump]
file = "pump.csv"
[components.collector]
v_wind = 1
{collector}
[components.tank]
type = "MixedTank"
{tank}
[connections]
collector = {{ m_dot = "profiles.pump", T_in = "tank.T_out" }}
tank = {{ m_dot = "collector.m_dot_out", T_in = "collector.T_out" }}
"""


@pytest.fixture
def example(native, tmp_path, monkeypatch, capsys):
    """Its variables, and the totals that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    solarfmu.build("FlatPlateCollector", "TroughReceiver", "MixedTank", backend=native)
    names = runpy.run_path(str(EXAMPLE))
    return names, dict(re.findall(r"(\w+): (\d+) kWh", capsys.readouterr().out))


def test_the_readme_shows_it_and_it_imports_nothing_of_ours():
    assert f"```python\n{EXAMPLE.read_text()}```" in (ROOT / "README.md").read_text("utf-8")
    assert "solarfmu" not in EXAMPLE.read_text()


def test_its_years_are_within_3_percent_of_our_masters(example, tmp_path):
    names, totals = example
    assert "It prints {} and {} kWh".format(*totals.values()) in (ROOT / "README.md").read_text("utf-8")
    glycol, oil = 'fluid = "propylene-glycol"\n', 'fluid = "syltherm-800"\n'
    for kind, weather, flow, collector, tank in [
        (
            "FlatPlateCollector",
            "level",
            0.03,
            f"{glycol}tilt = 0",
            f"{glycol}volume = 0.15\nexchanger = 'effectiveness'\nm_dot_load = 0.002",
        ),
        ("TroughReceiver", "tracking", 2.0, "", f"{oil}volume = 20\npressure = 2e6\nT_max = '570 K'\nQ_load = 25e3"),
    ]:
        pump = (names[weather]["I_T"] > 200) * flow
        pump.index = pump.index.shift(-1, "h").tz_localize(None).rename("time")
        pump.rename("flow [kg/s]").to_csv("pump.csv")
        (tmp_path / "plant.toml").write_text(PLANT.format(collector=f'type = "{kind}"\n{collector}', tank=tank))
        assert float(totals[kind]) == pytest.approx(solarfmu.run("plant.toml").summary["solar_kWh"], rel=0.03)


def test_the_readmes_figures_for_two_fluids_in_one_loop(example):
    """The default trough holds oil, and the default tank water."""
    names, _ = example
    trough, tank = names["Fmu"]("TroughReceiver"), names["Fmu"]("MixedTank")
    T_in, given, taken = 293.15, 0.0, 0.0
    for hour, inputs in enumerate(names["tracking"].to_dict("records")):
        m_dot = 2.0 if inputs["I_T"] > 200 else 0.0
        T_out, Q_u = trough.step(hour, m_dot=m_dot, T_in=T_in, **inputs)
        T_in, Q_tank = tank.step(hour, m_dot=m_dot, T_in=T_out)
        given, taken = given + Q_u / 1e6, taken + Q_tank / 1e6
    assert f"turn {given:.0f} MWh into {taken:.0f}" in " ".join((ROOT / "README.md").read_text("utf-8").split())
