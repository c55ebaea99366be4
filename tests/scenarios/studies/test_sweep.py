import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from importlib.util import find_spec

import pandas as pd
import pytest

import solarfmu
from solarfmu.scenarios.studies.cases import Study
from solarfmu.scenarios.studies.ranges import values_of
from tests.scenarios.helpers import FRAGILE, GREENSBORO, SUMMER_WEEK, edited
from tests.support import require

GRID = {"collector.area": [0, 2, 4, 6, 8], "tank.volume": "200:400:100 L"}


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """A scenario that needs three more files, all in a folder that it names by relative paths."""
    folder = tmp_path / "client"
    folder.mkdir()
    monkeypatch.chdir(folder)
    (folder / "here.csv").write_bytes(GREENSBORO.read_bytes())
    (folder / "sheet.toml").write_text('type = "FlatPlateCollector"\n[values]\ncovers = 2\n')
    pd.Series(100, pd.date_range("2001", periods=8760, freq="h", name="time"), name="load [W]").to_csv("load.csv")
    load = 'tank.Q_load = "profiles.heat"\n[profiles.heat]\nfile = "load.csv"\n'
    return edited(folder, "domestic", ('"selective-single"', '"sheet.toml"'), add=load).name


def sweep(plant, **options):
    return solarfmu.sweep(plant, GRID, weather=["here.csv", "pvlib:12839.tm2"], settings=SUMMER_WEEK, **options)


def test_each_row_is_what_a_run_gives_and_a_failed_case_is_recorded(plant):
    table = sweep(plant, jobs=1).table.set_index(["weather", "collector.area", "tank.volume [L]"])
    settings = SUMMER_WEEK | {"collector.area": 4, "tank.volume": 0.2}
    summary = solarfmu.run(plant, weather="pvlib:12839.tm2", settings=settings).summary
    row = table.loc["pvlib:12839.tm2", 4, 200]
    assert (row["solar_kWh"], row["solar_fraction"]) == (summary["solar_kWh"], summary["solar_fraction"])
    failed = table[table["error"] != ""]
    assert (len(table), len(failed)) == (30, 6)
    assert failed["error"].str.contains("collector.area = 0: must be").all()
    assert failed["solar_kWh"].isna().all()


def test_all_cores_give_the_same_table_as_one(plant):
    pd.testing.assert_frame_equal(sweep(plant, jobs=2).table, sweep(plant, jobs=1).table, check_exact=True)


@pytest.mark.long
def test_dask_gives_the_same_table_without_the_files_and_with_a_worker_killed(plant, tmp_path):
    require(find_spec("distributed"), "Dask is not installed")
    from distributed import LocalCluster

    expected = sweep(plant, jobs=1).table
    with ExitStack() as stack:
        local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "protocol": "tcp://"}
        cluster = stack.enter_context(LocalCluster(n_workers=0, processes=False, **local))
        workers = []
        for name in "ab":  # each in an empty folder, where the client's relative paths lead nowhere
            (tmp_path / name).mkdir()
            command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
            command += ["--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard"]
            own = os.environ | dict.fromkeys(("TMPDIR", "SOLARFMU_CACHE"), str(tmp_path / name))
            workers.append(stack.enter_context(subprocess.Popen(command, cwd=tmp_path / name, env=own)))
            stack.callback(workers[-1].kill)
        cluster.wait_for_workers(2, timeout=120)

        def kill_midway(done, total):
            if done == total // 3:
                workers[0].kill()

        table = sweep(plant, scheduler=cluster.scheduler_address, progress=kill_midway).table
        assert workers[0].wait(10) != 0
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


def test_an_interrupted_sweep_resumes_but_not_after_an_input_changed(plant, tmp_path, monkeypatch):
    def interrupt(done, total):
        if done == 12:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(plant, jobs=1, out="out", progress=interrupt)
    with open("out/sweep.journal", "a") as journal:  # noqa: PTH123
        journal.write('\n{"format_version": 1, "key": "cut sh')
    runs, run = [], Study.run
    monkeypatch.setattr(Study, "run", lambda *arguments: runs.append(1) or run(*arguments))
    resumed = sweep(plant, jobs=1, out="out")
    assert (resumed.resumed, len(runs)) == (9, 21)  # the three that failed are tried again
    pd.testing.assert_frame_equal(resumed.table, sweep(plant, jobs=1).table, check_exact=True)
    assert pd.read_csv("out/sweep.csv")["solar_kWh"].to_numpy() == pytest.approx(
        resumed.table["solar_kWh"], nan_ok=True
    )
    (tmp_path / "client" / "sheet.toml").write_text('type = "FlatPlateCollector"\n[values]\ncovers = 1\n')
    assert sweep(plant, jobs=1, out="out").resumed == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.long
def test_ctrl_c_on_all_cores_ends_cleanly_and_keeps_what_was_done(tmp_path, native):
    (scratch := tmp_path / "scratch").mkdir()
    command = [
        sys.executable,
        "-m",
        "solarfmu",
        "sweep",
        "domestic",
        "--vary",
        "collector.area=1:9:0.01",
        "--jobs",
        "2",
    ]
    options = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(scratch)}, "start_new_session": True}
    journal = tmp_path / "results" / "sweep.journal"
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options) as process:
        while not (journal.exists() and journal.read_text().count("\n") >= 4):
            assert process.poll() is None
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert (process.returncode, list(scratch.iterdir())) == (130, [])


@pytest.mark.long
def test_a_case_that_fails_or_kills_its_process_spares_the_others(tmp_path):
    (tmp_path / "fragile.py").write_text(FRAGILE)
    path = edited(tmp_path, "pyrgos", add='\n[components.odd]\ntype = "fragile.py"\n')
    errors = solarfmu.sweep(path, {"odd.x": [1, 0, 13, 2, 3]}, backend="python", jobs=2).table["error"]
    assert [bool(error) for error in errors] == [False, True, True, False, False]
    assert "odd failed in the step from" in errors[1]
    assert "died" in errors[2]


def test_a_users_text_stays_text_in_the_table_and_the_picture(tmp_path):
    solarfmu.sweep("pyrgos", {"weather.sky_model": ["perez", "=$\\frac{1$"]}, jobs=1, out=tmp_path)
    assert pd.read_csv(tmp_path / "sweep.csv")["weather.sky_model"].tolist() == ["perez", "'=$\\frac{1$"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("200:400:200 L", ["200 L", "400 L"]),
        ("0.2 m3:400 L:200 L", ["200 L", "400 L"]),
        ("200, 300 L", ["200 L", "300 L"]),
        ("1,5; 2,5", ["1,5", "2,5"]),
        ("water,propylene-glycol", ["water", "propylene-glycol"]),
        ("1,2.toml", ["1", "2.toml"]),
    ],
)
def test_values_are_a_list_or_a_range(text, values):
    assert values_of("key", text) == values
