"""A scenario as a dict, with Series, frames and classes in it."""

import copy
import linecache
import runpy
import sys
import tomllib
import zipfile
from dataclasses import dataclass
from datetime import timedelta
from enum import IntEnum
from pathlib import Path
from types import MappingProxyType, ModuleType

import numpy as np
import pandas as pd
import pint
import pytest

import solarfmu
from solarfmu import InputError
from solarfmu.components import Component, Fluid, MixedTank, RatedCollector, input_, output, parameter
from solarfmu.scenarios.reading.scenario import read_scenario
from tests.app.manual import blocks
from tests.scenarios.helpers import as_dict
from tests.support import ROOT

HOURS = pd.date_range("2023-06-10", periods=96, freq="h")
FRAME = pd.DataFrame({"I_T": 500.0, "T_a": 20.0}, HOURS)
DRAW = pd.Series(np.arange(96.0), HOURS, name="draw [L/h]")
LOAD = "tank.m_dot_load [kg/s]"
GAIN = 2.0
TABLE = np.ones(3)


class Mode(IntEnum):
    PLAIN = 1
    NEGATIVE = 2


def gained(x: float) -> float:
    return GAIN * x


@dataclass
class Amplifier(Component):
    """Multiplies its input."""

    x: float = input_(3.0, "", "Input")
    mode: Mode = parameter(Mode.PLAIN, "", "Sign")
    y: float = output("", "Output")

    def step(self, dt: float) -> None:
        self.y = gained(self.x) if self.mode == Mode.PLAIN else -gained(self.x)


CELL = '''
@dataclass
class Lamp(RatedCollector):
    """A collector with an aperture of its own."""

    def aperture(self) -> float:
        return AREA
'''
IMPORTS = "from dataclasses import dataclass\nimport pandas\nfrom solarfmu.components import *\n"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def notebook(monkeypatch):
    """Runs cells as IPython does: in a module without a file, with each cell's text in `linecache`."""
    module = ModuleType("notebook")
    monkeypatch.setitem(sys.modules, "notebook", module)

    def run(text):
        name = f"<cell {len(linecache.cache)}>"
        monkeypatch.setitem(linecache.cache, name, (len(text), None, text.splitlines(keepends=True), name))
        exec(compile(text, name, "exec"), vars(module))
        return module

    run(IMPORTS)
    return run


def plant(draw=DRAW, **tank):
    return {
        "weather": {"file": FRAME, "stamp": "start", "utc_offset": 1},
        "components": {"tank": {"type": MixedTank, "m_dot": 0, "T_in": 20, **tank}},
        "profiles": {"draw": draw},
        "connections": {"tank.m_dot_load": "profiles.draw"},
    }


def alone(kind, **values):
    return {"weather": FRAME, "weather.stamp": "start", "components": {"one": {"type": kind, **values}}}


def litres(scenario, **options):
    return solarfmu.run(scenario, **options).timeseries[LOAD].to_numpy() * 3600.0


@pytest.mark.parametrize("name", ["domestic", "pyrgos"])
def test_a_loaded_file_gives_the_result_of_the_file_and_is_not_changed(name):
    given, settings = as_dict(name), {"simulation.days": 0.25}
    before = copy.deepcopy(given)
    ours, theirs = solarfmu.run(given, settings=settings), solarfmu.run(name, settings=settings)
    pd.testing.assert_frame_equal(ours.timeseries, theirs.timeseries, check_exact=True)
    assert given == before
    assert tomllib.loads(ours.scenario.text) == before


@pytest.mark.parametrize(
    "draw",
    [
        DRAW,
        {"values": DRAW.rename(None), "unit": "L/h"},
        {"file": DRAW.rename("draw [kg/s]"), "unit": "L/h"},
        {"values": DRAW.to_frame().assign(other=1.0), "column": "draw"},
        {"values": DRAW.shift(freq="h"), "stamp": "end"},
        {"values": DRAW.shift(freq="h"), "timezone": "Europe/Vienna"},
        DRAW.tz_localize("Etc/GMT-1").tz_convert("UTC"),
        DRAW.shift(freq="-365D"),
        DRAW[::-1].astype("Int64"),
        DRAW.to_period(),
        Path("draw.csv"),
    ],
)
def test_a_series_follows_the_rules_of_a_file(draw):
    DRAW.to_csv("draw.csv", index_label="time")
    assert litres(plant(draw)) == pytest.approx(np.arange(96))


@pytest.mark.parametrize("settings", [{"draw": DRAW}, {"profiles": {"draw": DRAW}}, {"draw.file": DRAW}])
@pytest.mark.parametrize("old", [{"daily": (1, 2), "total": "200 L"}, {"daily": np.ones(3), "unit": "kg/s"}])
def test_a_series_in_the_settings_replaces_the_profile(old, settings):
    assert litres(plant(old), settings=settings) == pytest.approx(np.arange(96))


@pytest.mark.parametrize(
    ("given", "expected"),
    [(np.float32(0.1), 0.1), (np.int64(2), 2.0), (np.array(0.5), 0.5), (pint.Quantity(300, "L"), 0.3)],
)
def test_numbers_may_come_from_numpy_or_pint(given, expected):
    for scenario in read_scenario(plant(volume=given)), read_scenario(plant(), {"tank": {"volume": given}}):
        assert scenario.members["tank"].values["volume"] == pytest.approx(expected, rel=1e-12)


def test_dotted_keys_any_mapping_and_any_form_of_weather_are_taken():
    given = {**plant(fluid=Fluid.WATER, preset=None), "simulation.step": timedelta(minutes=30)}
    given |= {"components.tank.volume": "50 L", "weather": solarfmu.read_weather(FRAME, stamp="start")}
    result = solarfmu.run(MappingProxyType(given), settings={"simulation.start": pd.Timestamp("2023-06-12")})
    assert (result.summary["steps"], result.summary["tank_volume_m3"]) == (96, pytest.approx(0.05))


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (plant(volume=-3), "scenario: tank.volume = -3: must be"),
        (plant(fluid=Mode.PLAIN), 'scenario: tank.fluid = "PLAIN": must be'),
        (plant(volume=FRAME), "scenario: tank.volume: must be a number"),
        (plant(T_mains=DRAW), "components.tank.T_mains: a Series can only be a profile"),
        (
            plant(DRAW.reset_index(drop=True)),
            "scenario: draw.values: its index holds no times; give it a DatetimeIndex",
        ),
        (plant(DRAW.where(DRAW != 5)), "draw.values, row 6: nan at 2023-06-10 05:00:00 .*fillna"),
        (plant(DRAW.drop(HOURS[5])), "draw.values, row 6: .* give evenly spaced rows"),
        (plant(DRAW[:50]), "scenario: draw.values: it runs from .* does not cover"),
        (plant(DRAW[:0]), "draw.values: it is empty"),
        (plant({"values": DRAW, "daily": [1]}), "`daily` gives the values too"),
        (plant({1: DRAW}), "scenario: profiles.draw: the key 1 is not a string"),
        ({**plant(), "components.tank.T_in": 5}, "components.tank.T_in: it is given twice"),
        ({**plant(), "simulation": 60}, "scenario: simulation = 60: must be a dict"),
        (alone(MixedTank()), "give the class MixedTank without"),
        (alone(dict), "components.one.type = dict: not a component"),
        (alone(type("Made", (Amplifier,), {})), "the source of Made cannot be read"),
        ([plant()], "must be a file, an example's name or a dict"),
    ],
)
def test_a_mistake_is_named_in_one_line(scenario, message):
    with pytest.raises(InputError, match=message) as error:
        solarfmu.run(scenario)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("backend", ["auto", "python"])
def test_a_class_brings_its_functions_and_the_present_value_of_its_constants(backend, monkeypatch):
    monkeypatch.setitem(globals(), "GAIN", 5.0)
    result = solarfmu.run(alone(Amplifier, mode=Mode.NEGATIVE), backend=backend)
    assert set(result.timeseries["one.y [-]"]) == {-15.0}


def test_a_class_is_checked_like_one_from_a_file(notebook):
    with pytest.raises(InputError, match="Lamp: put @dataclass above the class"):
        read_scenario(alone(notebook(CELL.replace("@dataclass", "")).Lamp))


def test_a_class_whose_declared_constant_has_changed_is_refused(notebook):
    notebook("A = 2.0\n@dataclass\nclass Big(RatedCollector):\n    area: float = parameter(A, 'm2', 'Area', 0.1, 9.0)")
    assert read_scenario(alone(notebook("").Big, tilt=0, m_dot=1, T_in=20)).members["one"].aperture() == 2.0
    with pytest.raises(InputError, match="Big differs from its source"):
        read_scenario(alone(notebook("A = 3.0").Big))


def test_a_class_is_refused_if_a_class_that_it_uses_was_changed(notebook):
    notebook("class Sizes:\n    area = 2.0").Sizes.area = 3.0
    with pytest.raises(InputError, match="Sizes differs from its source"):
        read_scenario(alone(notebook(CELL.replace("AREA", "Sizes.area")).Lamp))


def test_a_class_may_take_constants_from_another_module_but_not_an_array(notebook):
    data = notebook("").data = ModuleType("my_data")
    data.AREA = 7.0
    scenario = alone(notebook(CELL.replace("AREA", "data.AREA")).Lamp, tilt=0, m_dot=1, T_in=20)
    assert read_scenario(scenario).members["one"].aperture() == 7.0
    data.AREA = TABLE
    with pytest.raises(InputError, match="AREA, of type ndarray"):
        read_scenario(scenario)


def test_an_error_in_a_class_names_the_line_of_its_script():
    text = IMPORTS + "\n\n@dataclass\nclass Odd(Component):\n    y: float = output('', 'y')\n"
    Path("odd.py").write_text(text + "    def step(self, dt: float) -> None:\n        self.y = {1: 2.0}[1]\n")
    with pytest.raises(InputError, match=r"odd.py \[\w+\]:10:"):
        solarfmu.run(alone(runpy.run_path("odd.py")["Odd"]), backend="native")


def test_the_script_of_the_manual_runs_once(capsys):
    [script] = [text for name, _, text in blocks(ROOT / "docs" / "python.md") if name]
    Path("kettle.py").write_text(script)
    runpy.run_path("kettle.py", run_name="__main__")
    assert capsys.readouterr().out == "1800.0\n"


def test_a_notebooks_class_reaches_the_workers_and_the_journal_follows_its_constants(notebook):
    scenario = alone(notebook(CELL).Lamp, tilt=0, m_dot=0.1, T_in=20)
    for area, jobs, resumed in [(3.0, 2, 0), (3.0, 1, 2), (4.0, 1, 0)]:
        notebook(f"AREA = {area}")
        sweep = solarfmu.sweep(scenario, {"one": {"T_in": np.array([20, 30])}}, jobs=jobs, out="out")
        assert (sweep.resumed, list(sweep.table["collector_area_m2"])) == (resumed, [area, area])


def test_the_journal_tells_apart_series_that_print_alike():
    other = DRAW.where(DRAW != 48, 0.0)
    assert repr(other) == repr(DRAW)

    def sweep(scenario, vary, **settings):
        return solarfmu.sweep(scenario, vary, settings=settings, jobs=1, out="out")

    one = {"tank.volume": [0.3]}
    assert [sweep(plant(draw), one).resumed for draw in (DRAW, other, other.copy())] == [0, 0, 1]
    assert [sweep(plant(), one, draw=draw).resumed for draw in (DRAW, other)] == [0, 0]
    table = sweep(plant(), {"draw": [DRAW, other]}).table
    assert list(table["draw"]) == ["draw [L/h] 1", "draw [L/h] 2"]
    assert table["load_kWh"][1] / table["load_kWh"][0] == pytest.approx(1 - 48 / 4560)


def test_the_report_shows_a_series_in_one_line():
    page = solarfmu.report_html(solarfmu.run(plant(), settings={"draw": 2 * DRAW}))
    assert page.count("draw [L/h]&#34;, 96 rows from 2023-06-10 00:00:00 to 2023-06-13 23:00:00") == 2


def test_curve_takes_a_dict_or_a_class():
    sheets = solarfmu.curve(as_dict("domestic"), "domestic").data_sheets.drop(columns="collector")
    pd.testing.assert_series_equal(sheets.iloc[0], sheets.iloc[1], check_names=False)
    assert list(solarfmu.curve(RatedCollector).data_sheets["collector"]) == ["RatedCollector"]


def test_optimize_finds_that_the_coldest_inlet_collects_most():
    optimum = solarfmu.optimize(alone(RatedCollector, tilt=0, m_dot=0.1), {"one": {"T_in": np.array([20, 60])}})
    assert optimum.best == {"one.T_in": 20}


def test_export_packs_a_users_class():
    with zipfile.ZipFile(solarfmu.export(alone(Amplifier), "plant.ssp")) as package:
        assert 'name="one"' in package.read("SystemStructure.ssd").decode()
