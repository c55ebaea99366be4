"""`run`, `export` and the studies with the plant as one FMU, against the master that steps its separate FMUs."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import solarfmu
from solarfmu.fmu_src import compilers
from solarfmu.scenarios.reading.scenario import EXAMPLES
from solarfmu.scenarios.studies.sweeps import FIGURES
from tests.scenarios.helpers import SUMMER_WEEK, edited, year
from tests.scenarios.random_plants import RandomPlant
from tests.scenarios.test_random_plants import energies, seeds
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("native")
OWN = """
from dataclasses import dataclass
from enum import IntEnum
from solarfmu.components import Component, input_, output, parameter

class Fluid(IntEnum):
    TEA = 1
    COFFEE = 2

@dataclass
class Gain(Component):
    "Gives factor * u + offset, and the time."
    u: float = input_(0.0, "", "u", -100.0, 100.0, margin=5.0)
    y: float = output("", "y")
    clock: float = output("s", "The end of the step")
    factor: float = parameter(1.0, "", "factor")
    offset: float = parameter(0.0, "", "offset")
    divisor: float = parameter(1.0, "", "Of the time")
    jump: float = parameter(0.0, "", "What is added while u is below 0")
    drink: Fluid = parameter(Fluid.TEA, "", "It has no effect")

    def step(self, dt: float) -> None:
        self.y = self.factor * self.u + self.offset + (self.jump if self.u < 0.0 else 0.0)
        self.clock = (self.time + dt) / self.divisor
"""


def assert_same_totals(ours, masters):
    heat = max(masters["collected_kWh"], masters["load_kWh"])
    assert energies(ours) == pytest.approx(energies(masters), rel=1e-4, abs=1e-7 * heat)
    assert ours["unconverged_steps"] == masters["unconverged_steps"] == 0
    assert abs(ours["balance_error_kWh"] or 0) < 1e-5 * heat


def gains(folder, first, second, ring=False):
    (folder / "own.py").write_text(OWN)
    own = {"type": str(folder / "own.py")}
    return {
        "weather": {"inline": {"start": "2001-06-01T00:00:00", "interval": "1 h", "T_a": [20, 20], "I_T": [0, 0]}},
        "components": {"first-one": own | first, "status": own | second, "pipe": {"type": "Pipe", "m_dot": 0}},
        "connections": {"status.u": "first-one.y"} | ({"first-one.u": "status.y"} if ring else {}),
    }


@pytest.mark.long
@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_gives_the_totals_and_the_columns_of_the_master(example):
    ours, masters = solarfmu.run(example, one_fmu=True), year(example)
    assert ours.summary["backend"] == "native"
    assert_same_totals(ours.summary, masters.summary)
    assert list(ours.timeseries) == list(masters.timeseries)
    assert ours.summary["status_hours"].keys() == masters.summary["status_hours"].keys()
    for name in [name for name in masters.timeseries if ".T_tank " in name or ".T_a " in name]:
        assert np.abs(ours.timeseries[name] - masters.timeseries[name]).max() < 0.05


def test_every_column_of_a_week_with_cut_steps_is_the_masters(backend):
    ours = solarfmu.run("domestic", settings=SUMMER_WEEK, backend=backend, one_fmu=True).timeseries
    masters = solarfmu.run("domestic", settings=SUMMER_WEEK).timeseries
    assert masters["controller.locked_out [-]"].any()
    assert ours.to_numpy() == pytest.approx(masters.to_numpy(), rel=1e-6, abs=1e-6)


# In plant 214 a tank's inlet crosses its set point within a cut step, which must not look like a load of its own.
@pytest.mark.parametrize("seed", [*seeds(0, int(os.environ.get("SOLARFMU_PLANTS", 60))), pytest.param(214, id="cross")])
def test_a_random_plant_gives_the_totals_of_the_master(seed, monkeypatch):
    scenario = RandomPlant(seed).scenario
    masters = solarfmu.run(scenario).summary
    monkeypatch.setattr(compilers, "FLAGS", [*compilers.FLAGS, "-O0"])  # it compiles in a fifth of the time
    assert_same_totals(solarfmu.run(scenario, backend="native", one_fmu=True).summary, masters)


def test_a_users_class_beside_ours_on_both_back_ends(backend, tmp_path):
    shutil.copy(ROOT / "docs" / "examples" / "my_heater.py", tmp_path)
    changes = [('"tank.tap"', '"tank.tap -> heater"'), ('backup = "in-line"\nbackup_power = "12 kW"', "")]
    path = edited(tmp_path, "domestic", *changes, add='[components.heater]\ntype = "my_heater.py"\n', circuits=True)
    ours = solarfmu.run(path, settings={"simulation.days": 3}, backend=backend, one_fmu=True).summary
    assert ours["auxiliary_kWh"] > 10
    assert_same_totals(ours, solarfmu.run(path, settings={"simulation.days": 3}).summary)


def test_a_ring_of_users_classes_is_solved_or_warned_of_and_a_value_beyond_a_limit_is_named(backend, tmp_path):
    def run(*values, ring=False):
        return solarfmu.run(gains(tmp_path, *values, ring), backend=backend, one_fmu=True)

    last = run({"factor": 0.5, "offset": 3}, {"factor": -4}, ring=True).timeseries.iloc[-1]
    assert (last["first-one.y [-]"], last["status.y [-]"]) == pytest.approx((1, -4))
    assert last["status.clock [s]"] == 151 * 86400 + 7200
    summary = run({"factor": 0, "offset": -1, "jump": 2}, {}, ring=True).summary
    assert summary["unconverged_steps"] == 2
    assert any("through status.y did not converge in 2 steps" in text for text in summary["warnings"])

    result = run({"offset": 103}, {})
    assert result.timeseries["status.y [-]"].tolist() == [100, 100]
    assert result.summary["status_hours"] == {"status": {"input_at_limit": 2}}
    with pytest.raises(solarfmu.SimulationError, match=r"status_1.u, from first_one.y, must be from -100 to 100"):
        run({"offset": 106}, {})
    with pytest.raises(solarfmu.SimulationError, match=r"^first-one failed in the step from .*: the model divided by"):
        run({"divisor": 0}, {})


def test_a_scenario_with_an_fmu_file_is_refused_by_name_and_swept_by_the_master(tmp_path):
    [file] = solarfmu.build("MixedTank", backend="native", out=tmp_path)
    settings = SUMMER_WEEK | {"tank.type": str(file)}
    for action in (
        lambda: solarfmu.run("domestic", settings=settings, one_fmu=True),
        lambda: solarfmu.build("domestic", settings=settings, out=tmp_path),
        lambda: solarfmu.export("domestic", tmp_path / "plant.ssp", settings=settings, one_fmu=True),
    ):
        with pytest.raises(solarfmu.InputError, match=r'tank is the FMU file MixedTank.fmu.*type as "MixedTank"'):
            action()
    table = solarfmu.sweep("domestic", {"collector.area": [6]}, settings=settings, jobs=1).table
    assert table["solar_kWh"][0] == pytest.approx(solarfmu.run("domestic", settings=SUMMER_WEEK).summary["solar_kWh"])


def test_a_sweep_builds_one_fmu_for_all_designs_and_leaves_another_structure_to_the_master(tmp_path, monkeypatch):
    vary = {"collector.area": [3, 7], "tank.volume": ["50 L/m2", "80 L/m2"], "solar.flow_factor": [1, 0.8]}
    solarfmu.run("domestic", settings=SUMMER_WEEK)
    cache = Path(os.environ["SOLARFMU_CACHE"])
    monkeypatch.setenv("SOLARFMU_CACHE", str(shutil.copytree(cache, tmp_path / "cache", ignore=only_components)))
    table = solarfmu.sweep("domestic", vary, settings=SUMMER_WEEK, jobs=1).table
    assert len(list((tmp_path / "cache").glob("domestic-*"))) == 1
    for (_, row), area, litres, factor in zip(table.iterrows(), *table.iloc[:, :3].T.to_numpy(), strict=True):
        design = {"collector.area": area, "tank.volume": f"{litres * area} L", "solar.flow_factor": factor}
        masters = solarfmu.run("domestic", settings=SUMMER_WEEK | design).summary
        assert row[list(FIGURES)].to_dict() == pytest.approx({key: masters[key] for key in FIGURES}, abs=1e-4)


@pytest.mark.long
@pytest.mark.parametrize("choice", ["auto", "native"])
def test_a_sweep_keeps_native_fmus_for_a_class_whose_aperture_is_outside_the_subset(choice, tmp_path):
    source = """
from dataclasses import dataclass
from solarfmu.components import Pipe

@dataclass
class Hose(Pipe):
    def aperture(self) -> float:
        return sum([self.length, 1.0])
"""
    (tmp_path / "hose.py").write_text(source)
    hose = '[components.hose]\ntype = "hose.py"\nlength = 2\n'
    path = edited(tmp_path, "domestic", ("collector -> tank", "collector -> hose -> tank"), add=hose, circuits=True)
    row = solarfmu.sweep(path, {"collector.area": [3]}, settings=SUMMER_WEEK, backend=choice, jobs=1).table.iloc[0]
    assert row["collector_area_m2"] == 3 + 2 + 1
    assert "Python FMUs" not in row["warnings"]


def only_components(_, names):
    return [name for name in names if not name.startswith(("FlatPlate", "MixedTank", "Differential"))]


@pytest.mark.long
@pytest.mark.parametrize("example", EXAMPLES)
def test_a_sweep_records_all_that_the_totals_of_an_example_read(example):
    row = solarfmu.sweep(example, {"simulation.step": [year(example).summary["step_s"]]}, jobs=1).table.iloc[0]
    summary = solarfmu.run(example, one_fmu=True).summary
    figures = [key for key in FIGURES if summary[key] is not None]
    assert row[figures].tolist() == pytest.approx([summary[key] for key in figures], rel=1e-9, abs=1e-6)
    assert row["warnings"] == " | ".join(summary["warnings"])
