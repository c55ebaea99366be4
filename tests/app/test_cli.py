import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
import zipfile

import fmpy
import pandas as pd
import pytest

import solarfmu
from solarfmu.cli import main
from solarfmu.components import COMPONENTS
from tests.support import FASTEST, ROOT, long_except, require


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_new_scenario_runs_and_writes_its_results(tmp_path, capsys):
    assert main(["new", "domestic", "my house.toml"]) == 0
    settings = ["--set", "simulation.days=40", "--set", "tank.T_start=131 degF", "--set", "tank.UA=0"]
    assert main(["run", "my house.toml", "--step", "1800", *settings, "--out", "out"]) == 0
    shown = capsys.readouterr().out
    assert all(word in shown for word in ("Jan", "Feb", "Solar fraction", f"{FASTEST} FMUs"))
    table = pd.read_csv(tmp_path / "out" / "timeseries.csv", index_col="time", parse_dates=True)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (len(table), summary["steps"], summary["format_version"]) == (1920, 1920, 1)
    assert table["tank.T_tank [degC]"].iloc[0] == pytest.approx(55, abs=0.2)
    assert summary["solar_kWh"] == pytest.approx(table["tank.Q_u [W]"].sum() / 2000)
    assert summary["solar_fraction"] == pytest.approx(1 - summary["auxiliary_kWh"] / summary["load_kWh"])


def test_new_never_replaces_a_file(tmp_path):
    (tmp_path / "trough.toml").write_text("mine")
    assert main(["new", "trough"]) == 2
    assert (tmp_path / "trough.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run domestc", "did you mean domestic?"),
        ("run domestic --set tank.volume=-3", "tank.volume"),
        ("run domestic --set tnak.volume=3", "did you mean tank?"),
        ("run domestic --weather none.epw", "none.epw: No such file"),
        ("run domestic --step 0", "simulation.step"),
        ("run pyrgos --set collector.test_flow=0.0005", "FR_UL must be below"),
        ("build MixedTank --set volume=0", "volume"),
        ("build --set volume=1", "name it"),
        ("build none.py", "none.py: No such file"),
        ("curve selectiv-single", "did you mean selective-single?"),
        ("curve MixedTank", "not a collector"),
        ("curve ptr70 --vary covers=1,2", "none of these collectors has it"),
        ("sweep domestic", "nothing to sweep"),
        ("sweep domestic --vary collector.aera=1,2", "did you mean area?"),
        ("sweep domestic --vary collector.area=1:9", "give the step too"),
        ("sweep domestic --vary collector.area=1:9:1e-9", "fewer than 1,000,000"),
        ("sweep domestic --weather pvlib:12839.tm2 none.epw", "none.epw: No such file"),
        ("optimize domestic --vary collector.tilt=0:120", "collector.tilt = 120: must be from 0 to 90"),
        ("optimize domestic --vary collector.tilt=30", "a lower and a higher number"),
        ("optimize domestic --vary collector.area=1:9 --goal cost", "prices go together"),
        ("optimize domestic --vary collector.area=1:9 --price per_m=3", "did you mean per_m"),
        (
            "optimize water-heater --vary collector.area=1:2 --solar-fraction 0.9",
            "the most within these bounds is 0.62",
        ),
        ("optimize domestic --vary weather.latitude=0:50", "use a sweep"),
        ("sweep pyrgos --vary tank.UA=1,2 --set simulation.days=9 --jobs 1", "every case failed"),
        ("curve aet-ae-32 --set test_flow=0.0005", "FR_UL must be below"),
        ("fit none.csv", "give the area"),
        ("describe Tank", "did you mean MixedTank?"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(command, message, capsys):
    assert main(command.split()) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


def test_describe_lists_components_then_variables_and_presets(capsys):
    main(["describe"])
    listed = capsys.readouterr().out
    assert all(name in listed for name in COMPONENTS)
    main(["describe", "TroughReceiver"])
    shown = capsys.readouterr().out
    assert all(word in shown for word in ("T_in", "20 degC", "ptr70", "Direct normal"))


def test_weather_shows_what_was_read(capsys):
    assert main(["weather", "pvlib:703165TY.csv", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["rows"], report["latitude"], report["utc_offset"]) == (8760, 55.317, -9)


def test_a_preset_and_values_become_start_values(backend, tmp_path):
    assert main(["build", "RatedCollector", "--backend", backend, "--preset", "arcon-3510", "--set", "T_in=50"]) == 0
    path = str(tmp_path / "dist" / backend / "RatedCollector.fmu")
    starts = {variable.name: variable.start for variable in fmpy.read_model_description(path).modelVariables}
    assert (starts["a1"], starts["T_in"]) == ("2.067", "323.15")
    assert fmpy.simulate_fmu(path, stop_time=60, output=["T_out", "a1"])[-1].tolist() == (60, 323.15, 2.067)


def test_build_fmu_py_builds_every_component(tmp_path):
    subprocess.run([sys.executable, ROOT / "build_fmu.py"], check=True, capture_output=True)
    for backend in {"python", FASTEST}:
        assert {path.stem for path in (tmp_path / "dist" / backend).iterdir()} == set(COMPONENTS)


@pytest.mark.long
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_runs_the_examples_from_another_folder(way, tmp_path):
    require(shutil.which("git") and (ROOT / ".git").exists(), "this is not a git checkout")
    pip, source = [sys.executable, "-m", "pip", "--quiet"], f"git+{ROOT.as_uri()}"
    if way == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", source], check=True)
        [source] = tmp_path.glob("*.whl")
        assert {name.split("/")[0].split("-")[0] for name in zipfile.ZipFile(source).namelist()} == {"solarfmu"}
    subprocess.run([*pip, "install", "--no-deps", "--target", "site", source], check=True)
    # Without `site`, the editable install's hook stays out, and only the dependencies come from here.
    path = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])
    for example, backend in (("domestic", "python"), ("trough", "auto")):
        command = [
            sys.executable,
            "-S",
            "-m",
            "solarfmu",
            "run",
            example,
            "--backend",
            backend,
            "--set",
            "simulation.days=3",
        ]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, check=True, capture_output=True)
        assert json.loads((tmp_path / "results" / "summary.json").read_text())["solar_kWh"] > 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize("name", long_except(["SIGTERM"], ["SIGINT", "SIGTERM", "SIGKILL"]))
def test_a_run_that_is_stopped_while_it_writes_leaves_earlier_results_whole(name, tmp_path, native):
    out, scratch = tmp_path / "out", tmp_path / "scratch"
    scratch.mkdir()
    solarfmu.run("pyrgos", out=out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    command = [sys.executable, "-m", "solarfmu", "run", "water-heater", "--step", "120", "--out", out]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(scratch)}, stderr=subprocess.PIPE) as process:
        while not list(out.glob(".*.part")):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(getattr(signal, name))
        assert b"Traceback" not in process.stderr.read()
    assert {path: path.read_bytes() for path in before} == before
    assert not list(scratch.iterdir())
    if name == "SIGKILL":
        for path in out.glob(".*.part"):
            os.utime(path, (0, 0))
        solarfmu.run("pyrgos", out=out)
    assert set(out.iterdir()) == set(before)
