"""The scenarios, presets, results and sweep journals that a release stored still open, and mean the same."""

import json
import shutil
import tomllib
from dataclasses import fields

import pandas as pd
import pytest

import solarfmu
from tests.release import HERE, RELEASES, each_file, each_release, usage
from tests.release.comparison import differences
from tests.release.pickles import Unpickler

# The master is good to about 0.1%, so a better one may move a total by that much. A value that is lost moves it more.
TOLERANCE = 3e-3
LEAST_ENERGY = 1e-3  # as a share of the collected heat; a smaller change in a total does not count


def recorded_totals(release):
    return json.loads((release / "totals.json").read_bytes())


def assert_same_totals(released, present):
    least = LEAST_ENERGY * abs(released["collected_kWh"])
    found = list(differences(released, present, TOLERANCE, lambda name: least if name.endswith("_kWh") else 0.0))
    assert not found, "\n".join(found)


SCENARIOS = [f"{r.name}/{name}" for r in RELEASES for name in recorded_totals(r) if name.startswith("scenarios/")]


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_gives_the_totals_that_it_gave(name, tmp_path):
    release, _, scenario = name.partition("/")
    assert_same_totals(recorded_totals(HERE / release)[scenario], usage.run_copy(HERE / name, tmp_path).summary)


@each_file("presets/*.toml")
def test_a_preset_gives_the_totals_that_it_gave(path):
    assert_same_totals(recorded_totals(path.parents[1])[f"presets/{path.name}"], usage.run_with_preset(path).summary)


@each_release
def test_a_time_series_is_fitted_as_it_was(release):
    fitted = usage.fit(release / "results" / "timeseries.csv").table.set_index("parameter")["value"].to_dict()
    preset = tomllib.loads((release / "presets" / "fit.toml").read_text(encoding="utf-8"))["values"]
    for name in ("eta0b", "b0", "a1"):
        assert fitted[name] == pytest.approx(preset[name], rel=0.01)


@each_release
def test_stored_results_make_a_result_that_saves_the_same_content(release, tmp_path):
    def read(folder):
        table = pd.read_csv(folder / "timeseries.csv", index_col="time", parse_dates=True)
        return table, json.loads((folder / "summary.json").read_bytes())

    timeseries, summary = read(release / "results")
    solarfmu.Result(timeseries, pd.DataFrame(), summary).save(tmp_path)
    new_timeseries, new_summary = read(tmp_path)
    pd.testing.assert_frame_equal(new_timeseries[timeseries.columns], timeseries)
    assert new_summary.items() >= summary.items()


@each_release
def test_a_pickled_result_opens_with_every_field(release):
    """A pickle names each class by its module. So a class that moves must stay importable from its old module."""
    with (release / "results" / "result.pickle").open("rb") as file:
        result = Unpickler(file).load()
    assert isinstance(result, solarfmu.Result)
    assert result.summary == json.loads((release / "results" / "summary.json").read_bytes())
    assert result.weather.site.name == result.summary["site"]
    for thing in (result, result.weather):
        assert [field.name for field in fields(thing) if not hasattr(thing, field.name)] == []


def journal_entries(folder):
    return [json.loads(line) for line in (folder / "sweep.journal").read_bytes().splitlines() if line]


@each_release
def test_a_sweep_into_a_stored_folder_gives_its_table_and_keeps_its_journal(release, tmp_path):
    """The cases may run again, since a case's key holds a hash of solarfmu's code."""
    shutil.copytree(release / "sweep", tmp_path, dirs_exist_ok=True)
    table = usage.sweep(release / "scenarios" / "pyrgos.toml", tmp_path).table
    stored = pd.read_csv(release / "sweep" / "sweep.csv").dropna(axis="columns")
    for old, new in zip(stored.to_dict("records"), table.to_dict("records"), strict=True):
        assert_same_totals(old, new)
    assert (tmp_path / "sweep.journal").read_bytes().startswith((release / "sweep" / "sweep.journal").read_bytes())


@each_release
def test_the_entries_of_a_journal_are_resumed_whole_where_their_keys_match(release, tmp_path):
    """The released entries get the keys that their cases have now, and must then give the released table."""
    scenario = release / "scenarios" / "pyrgos.toml"
    usage.sweep(scenario, tmp_path)
    pairs = zip(journal_entries(release / "sweep"), journal_entries(tmp_path), strict=True)
    lines = ["\n" + json.dumps(old | {"key": new["key"]}) for old, new in pairs]
    (tmp_path / "sweep.journal").write_bytes("".join(lines).encode())
    assert usage.sweep(scenario, tmp_path).resumed == len(lines)
    stored = pd.read_csv(release / "sweep" / "sweep.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "sweep.csv")[stored.columns], stored, check_exact=True)
