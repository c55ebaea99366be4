import io
import os
import subprocess
import sys
import zipfile

import fmpy
import pytest

import solarfmu
from solarfmu.components import DifferentialController
from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.model import Model
from solarfmu.fmu_src.user_files import load_source
from tests.scenarios.helpers import edited
from tests.support import ROOT, Fmu

HEATER = ROOT / "docs" / "examples" / "my_heater.py"
HEAD = "from dataclasses import dataclass\nfrom solarfmu.components import *\n"


def test_the_manuals_heater_builds_and_heats(backend, tmp_path):
    assert HEATER.read_text() in (ROOT / "docs" / "own-component.md").read_text()
    [path] = solarfmu.build(HEATER, backend=backend, settings={"power": "3 kW", "fluid": "constant"}, out=tmp_path)
    result = fmpy.simulate_fmu(str(path), stop_time=60, start_values={"m_dot": 0.1, "T_in": 300})
    assert result["T_out"][-1] == pytest.approx(300 + 3000 / 418)


def test_a_scenario_uses_the_heater_and_counts_its_heat(backend, tmp_path):
    wires = ('tank.T_in = "collector.T_out"', 'tank.T_in = "heater.T_out"')
    added = f"""heater = {{ T_in = "collector.T_out", m_dot = "collector.m_dot_out" }}
[components.heater]
type = '{HEATER}'
fluid = "constant"
power = 100
T_set = 150
"""
    summary = solarfmu.run(edited(tmp_path, "pyrgos", wires, add=added), backend=backend).summary
    assert summary["auxiliary_kWh"] == pytest.approx(1.1)
    assert summary["balance_error_kWh"] == pytest.approx(0, abs=1e-5)


def test_a_users_text_stays_text_in_xml_html_and_c(backend):
    text = '</td><script>"%s %n" */ ??/ \\ & é'
    [component] = load_source(
        f"""{HEAD}@dataclass
class Odd(Component):
    {text!r}
    x: float = input_(0.0, "%", {text!r}, 0.0, 1.0)
    def step(self, dt: float) -> None:
        {text!r}
""",
        "odd.py",
    )
    page = zipfile.ZipFile(io.BytesIO(fmu_bytes(Model(component), backend))).read("documentation/index.html")
    assert b"<script>" not in page
    with Fmu(component, backend) as fmu:
        assert fmu.variables["x"].description == text
        with pytest.raises(fmpy.fmi1.FMICallException):
            fmu.step(1, x=2)
        assert fmu.messages[0] == "x = 2 %%: must be from 0 to 1 %%"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = (", r"mine.py:3: SyntaxError"),
        ("x = 1 / 0", r"mine.py:3: ZeroDivisionError"),
        ("x = 1", "no component"),
        ("class A(Component):\n    def step(self, dt): pass", "put @dataclass"),
        (
            "@dataclass\nclass A(Component):\n    x: str = ''\n    def step(self, dt): pass",
            "x must be a float",
        ),
        (
            "import numpy\n@dataclass\nclass A(Component):\n    def step(self, dt): pass",
            "mine.py:3: an FMU cannot import numpy",
        ),
    ],
)
def test_a_faulty_file_is_refused(source, message, tmp_path):
    (tmp_path / "mine.py").write_text(HEAD + source + "\n")
    with pytest.raises(solarfmu.InputError, match=message):
        solarfmu.build(tmp_path / "mine.py", backend="python", out=tmp_path)


def test_the_cache_is_used_and_mends_a_damaged_entry(backend, tmp_path, monkeypatch):
    monkeypatch.setenv("SOLARFMU_CACHE", str(tmp_path))
    model = Model(DifferentialController)
    built = fmu_bytes(model, backend)
    [entry] = tmp_path.iterdir()
    written = entry.stat().st_mtime_ns
    assert (fmu_bytes(model, backend), entry.stat().st_mtime_ns) == (built, written)
    entry.write_bytes(built[:1000])
    assert fmu_bytes(model, backend) == built == entry.read_bytes()
    assert fmu_bytes(Model(DifferentialController, {"flow": 0.2}), backend) != built


@pytest.mark.long
def test_runs_that_start_together_share_an_empty_cache(tmp_path):
    env = os.environ | {"SOLARFMU_CACHE": str(tmp_path / "cache")}
    commands = [[sys.executable, "-m", "solarfmu", "run", "pyrgos", "--out", tmp_path / name] for name in "abc"]
    runs = [subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL) for command in commands]
    assert [run.wait() for run in runs] == [0, 0, 0]
    assert len({(tmp_path / name / "timeseries.csv").read_bytes() for name in "abc"}) == 1
    assert [path.suffix for path in (tmp_path / "cache").iterdir()] == [".fmu", ".fmu"]


def test_a_constant_from_another_file_is_part_of_the_cache_key(tmp_path, native):
    (tmp_path / "mine.py").write_text(f"""{HEAD}GAIN = float(open({str(tmp_path / "gain")!r}).read())
@dataclass
class Gain(Component):
    y: float = output("", "")
    def step(self, dt: float) -> None:
        self.y = GAIN
""")
    for gain in (1, 2):
        (tmp_path / "gain").write_text(str(gain))
        command = [sys.executable, "-m", "solarfmu", "build", "mine.py", "--backend", "native"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        assert fmpy.simulate_fmu(str(tmp_path / "dist/native/Gain.fmu"), stop_time=60)["y"][-1] == gain
