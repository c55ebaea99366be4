import json
import subprocess
import sys
import tempfile
import textwrap
import zipfile

import numpy as np
import pytest

import solarfmu
from tests.scenarios.helpers import SUMMER_WEEK, edited
from tests.support import long_except

HEAD = "from dataclasses import dataclass\nfrom solarfmu.components import *\n@dataclass\nclass Mine(Component):\n"


def with_own(folder, body, connections):
    (folder / "mine.py").write_text(HEAD + textwrap.indent(textwrap.dedent(body), "    "))
    return edited(folder, "pyrgos", add=f'{connections}\n[components.mine]\ntype = "mine.py"\n')


def test_a_failure_in_mid_run_names_component_and_time_and_spares_earlier_results(tmp_path, backend, monkeypatch):
    body = """
    def step(self, dt: float) -> None:
        if self.time % 86400.0 >= 36000.0:
            self.report(Status.NO_CONVERGENCE)
    """
    scratch = tmp_path / "temp %41 é"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    solarfmu.run("pyrgos", backend=backend, out=tmp_path)
    with pytest.raises(solarfmu.SimulationError, match=r"mine failed in the step from 1999-04-18 10:00:00: .*converge"):
        solarfmu.run(with_own(tmp_path, body, ""), backend=backend, out=tmp_path)
    whole, partial = (json.loads((tmp_path / f"summary{kind}.json").read_text()) for kind in ("", ".partial"))
    assert (whole["steps"], whole["partial"], partial["steps"], partial["partial"]) == (132, False, 30, True)
    assert len((tmp_path / "timeseries.partial.csv").read_text().splitlines()) == 31
    assert list(scratch.iterdir()) == []


def test_a_loop_with_no_solution_is_reported(tmp_path):
    body = """
    x: float = input_(0.0, "", "")
    y: float = output("", "")
    def step(self, dt: float) -> None:
        self.y = 1.0 if self.x < 0.5 else 0.0
    """
    summary = solarfmu.run(with_own(tmp_path, body, 'mine.x = "mine.y"')).summary
    assert summary["unconverged_steps"] == 132
    assert "mine.y did not converge in 132 steps, first at 1999-04-18 07:30" in summary["warnings"][-1]


def ring(folder, formula, unit="", signals="y"):
    """The results of outputs that each feed their own input, which is `u` in the formula."""
    body = "".join(f'{s}_in: float = input_(0.0, "{unit}", "")\n{s}: float = output("{unit}", "")\n' for s in signals)
    body += "def step(self, dt: float) -> None:\n"
    body += "".join(f"    u = self.{s}_in\n    self.{s} = {formula}\n" for s in signals)
    result = solarfmu.run(
        with_own(folder, body, "\n".join(f'mine.{s}_in = "mine.{s}"' for s in signals)), backend="python"
    )
    return result.summary, result.timeseries[f"mine.y [{unit or '-'}]"].to_numpy()


searches = pytest.mark.parametrize("search", [{}, {"unit": "kg/s"}, {"signals": "xy"}], ids=["one", "flow", "several"])


@searches
@pytest.mark.parametrize("formula", long_except(["u + 1.0"], ["u + 1.0", "u + 0.1", "u - 1e-5", "1.0 + abs(u) * 1.1"]))
def test_a_search_that_runs_away_is_not_taken_for_a_solution(formula, search, tmp_path):
    """Far enough from 0, a constant misfit is within any relative tolerance, or is lost in round-off."""
    summary, y = ring(tmp_path, formula, **search)
    assert summary["unconverged_steps"] == 132 and "did not converge in 132 steps" in summary["warnings"][-1]
    assert abs(y[0]) < 1e3


@searches
@pytest.mark.parametrize(
    ("formula", "solution"), [("0.5 * u + 1e12", 2e12), ("0.999 * u + 1.0", 1e3), ("min(u + 1.0, 50.0)", 50.0)]
)
def test_a_solution_far_from_the_first_guess_is_found(formula, solution, search, tmp_path):
    summary, y = ring(tmp_path, formula, **search)
    assert summary["unconverged_steps"] == 0 and y == pytest.approx(solution, rel=1e-5)


def test_a_loop_is_solved_again_once_it_has_a_solution(tmp_path):
    """It has none in the 30 steps before 10:00."""
    summary, y = ring(tmp_path, "u + 1.0 if self.time % 86400.0 < 36000.0 else 0.5 * u + 2.0")
    assert summary["unconverged_steps"] == 30 and y[30:] == pytest.approx(4.0)


def test_a_loop_with_several_tears_reaches_the_solution_of_its_equations(tmp_path):
    body = """
    a: float = input_(0.0, "", "")
    b: float = input_(0.0, "", "")
    x: float = output("", "")
    y: float = output("", "")
    def step(self, dt: float) -> None:
        self.x = 1.0 + 0.9 * self.a - 2.0 * self.b
        self.y = 3.0 + 1.5 * self.a + 0.2 * self.b
    """
    last = solarfmu.run(with_own(tmp_path, body, 'mine.a = "mine.x"\nmine.b = "mine.y"')).timeseries.iloc[0]
    assert [last["mine.x [-]"], last["mine.y [-]"]] == pytest.approx(np.linalg.solve([[0.1, 2], [-1.5, 0.8]], [1, 3]))


def test_a_full_disk_leaves_earlier_results_whole(tmp_path, monkeypatch):
    def full(_, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    solarfmu.run("pyrgos", out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr("solarfmu.scenarios.results.result._write_csv", full)
    with pytest.raises(OSError, match="No space"):
        solarfmu.run("pyrgos", step=60, out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_without_a_compiler_auto_uses_python_fmus_and_says_so(monkeypatch, tmp_path):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setattr("solarfmu.fmu_src.compilers.has_zig", lambda: False)
    summary = solarfmu.run("pyrgos").summary
    assert summary["backend"] == "python"
    assert "needs a C compiler" in summary["warnings"][0]
    with pytest.raises(solarfmu.InputError, match="needs a C compiler"):
        solarfmu.run("pyrgos", backend="native")


FOREIGN = """
import ctypes
from pythonfmu import Fmi2Causality, Fmi2Slave, Real
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))

class Cooler(Fmi2Slave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.inlet, self.outlet = 68.0, 66.2
        self.register_variable(Real("inlet", causality=Fmi2Causality.input))
        self.register_variable(Real("outlet", causality=Fmi2Causality.output))

    def to_xml(self, options={}):
        root = super().to_xml(options)
        for real in root.iter("Real"):
            real.set("unit", "degF")
        return root

    def do_step(self, time, dt):
        self.outlet = self.inlet - 1.8
        return True
"""


@pytest.mark.parametrize("rolls_back", [True, False])
def test_a_foreign_fmu_joins_a_loop_with_its_units_converted(rolls_back, tmp_path):
    script = tmp_path / f"cooler_{rolls_back}.py"
    script.write_text(FOREIGN)
    build = [sys.executable, "-m", "pythonfmu", "build", "-f", script, "-d", tmp_path / "cooler.fmu"]
    subprocess.run(build + ["--handle-state"] * rolls_back, check=True)
    wires = 'collector.T_in = "cooler.outlet"\ncooler.inlet = "tank.T_out"'
    path = edited(
        tmp_path,
        "pyrgos",
        ('collector.T_in = "tank.T_out"', wires),
        add='[components.cooler]\ntype = "cooler.fmu"',
    )
    result = solarfmu.run(path)
    returned = result.timeseries["tank.T_out [degC]"].shift(0 if rolls_back else 1)
    assert result.timeseries["collector.T_out [degC]"].iloc[1:].to_numpy() == pytest.approx(
        (returned - 1 + result.timeseries["collector.Q_u [W]"] / (0.02 * 4180)).iloc[1:].to_numpy(), abs=1e-5
    )
    assert any("cooler cannot roll back" in text for text in result.summary["warnings"]) != rolls_back
    assert "cooler: cooler.fmu" in solarfmu.report_html(result)


def test_one_of_our_fmus_by_its_path_counts_in_the_totals(tmp_path, backend):
    solarfmu.build("MixedTank", backend=backend, out=tmp_path)
    path = edited(tmp_path, "domestic", ('"MixedTank"', f'"{backend}/MixedTank.fmu"'))
    by_path, by_name = (solarfmu.run(scenario, settings=SUMMER_WEEK).summary for scenario in (path, "domestic"))
    assert by_path["solar_kWh"] == pytest.approx(by_name["solar_kWh"])


def test_an_archive_whose_entry_leaves_its_folder_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "odd.fmu", "w") as archive:
        archive.writestr("modelDescription.xml", "<x/>")
        archive.writestr("../outside.txt", "")
    with pytest.raises(solarfmu.InputError, match="points outside the archive"):
        solarfmu.run(edited(tmp_path, "pyrgos", ('"MixedTank"', '"odd.fmu"')))


def test_a_temperature_difference_of_a_foreign_fmu_is_converted_without_an_offset(tmp_path):
    body = """
    gap: float = parameter(1.0, "K", "", difference=True)
    y: float = output("K", "", difference=True)
    def step(self, dt: float) -> None:
        self.y = self.gap
    """
    path = with_own(tmp_path, body, "")
    [fmu] = solarfmu.build(tmp_path / "mine.py", backend="python", out=tmp_path)
    result = solarfmu.run(path, settings={"mine.type": str(fmu), "mine.gap": "9 degF"})
    assert result.timeseries["mine.y [K]"].iloc[0] == pytest.approx(5)


def test_a_pump_that_the_limit_stops_starts_again_within_the_same_step(native):
    """A heavy load cools a small tank by dT_reset within minutes, so the pump cycles many times in a sunny hour."""
    settings = {"simulation.start": "06-10", "simulation.days": 3, "tank.volume": "60 L", "tank.Q_load": 800}
    settings |= {"controller.T_tank_max": 50, "controller.T_collector_max": 400}
    sunny = solarfmu.run("domestic", settings=settings).timeseries.between_time("10:00", "14:00")
    assert sunny["tank.T_tank [degC]"].between(48, 50).all()
