import re

import pandas as pd
import pytest

import solarfmu
from solarfmu.scenarios.reading.scenario import EXAMPLES, read_scenario
from tests.scenarios.helpers import SUMMER_WEEK, edited


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('volume = "300 L"', "volume = -3", "tank.volume = -3: must be from 0.001 to 1000000 m3"),
        ('volume = "300 L"', "volume = nan", "tank.volume = nan: must be from"),
        ('volume = "300 L"', 'volume = "3 kg"', "kg cannot be converted to m3"),
        ('volume = "300 L"', 'volume = "1,500 L"', "ambiguous"),
        ('volume = "300 L"', "volume = 300 L", "volume = 300 L: "),
        ('volume = "300 L"', "volme = 0.3", "did you mean volume?"),
        ('volume = "300 L"', "T_tank = 50", "this is an output"),
        ("area = 6", "area = 0", "collector.area = 0: must be from 0.01"),
        ("area = 6", "absorptance = 95", "collector.absorptance = 95: must be from 0 to 1"),
        ("area = 6", "covers = 1.5", "must be a whole number"),
        (
            "area = 6",
            'tube_bore = "12 mm"',
            "collector.tube_bore = 0.012 m: must be at most tube_diameter = 0.01 m",
        ),
        ('"selective-single"', '"ptr70"', "a preset of TroughReceiver"),
        ('"in-line"', '"inside"', "must be one of none, in-tank, in-line"),
        ('"MixedTank"', '"MixTank"', "did you mean MixedTank?"),
        ("version = 1", "version = 2", "upgrade solarfmu"),
        ("[simulation]", "[simulaton]", "did you mean simulation?"),
        ('step = "1 h"', "step = 0.5", "steps, and 1 to 11000000 are allowed"),
        ('step = "1 h"', 'start = "02-30"', "must be a month and day"),
        ('"tank.T_out"', '"tank.T_outt"', "tank has no output T_outt; did you mean T_out?"),
        ("collector.T_in =", "colector.T_in =", "did you mean collector?"),
        ('tank.T_in = "collector.T_out"', 'collector.T_out = "tank.T_in"', "collector.T_out is an output"),
        (
            'tank.T_in = "collector.T_out"',
            'tank.T_in = "collector.T_out"\ntank.T_in = "weather.T_a"',
            "tank.T_in",
        ),
        ("T_set = 55", "T_mains = 10", "tank.T_mains has two sources"),
        ('tank.T_in = "collector.T_out"', 'tank.T_in = "collector.Q_u"', "W cannot be converted to K"),
        ('tank.T_in = "collector.T_out"', "", "tank.T_in is left open"),
        ("0.45\nbackup", "0.3\nbackup", "the same fluid"),
        ('"200 L"', '"-200 L"', "tank.m_dot_load = -0.000555"),
    ],
)
def test_a_mistake_is_refused_by_file_and_name_before_the_first_step(old, new, message, tmp_path):
    with pytest.raises(solarfmu.InputError, match="plant.toml.*" + re.escape(message)):
        solarfmu.run(edited(tmp_path, "domestic", (old, new)))


def test_a_modifier_typed_where_b0_belongs_is_refused():
    with pytest.raises(solarfmu.InputError, match=r"collector.b0 = 0.92: must be from 0 to 0.6"):
        solarfmu.run("pyrgos", settings={"collector.b0": 0.92})


@pytest.mark.parametrize(
    ("key", "typed", "si"),
    [
        ("tank.T_set", 20, 293.15),
        ("tank.T_set", "131 degF", 328.15),
        ("tank.T_set", "330 K", 330),
        ("tank.T_set", "60 °C", 333.15),
        ("controller.dT_start", "18 degF", 10),
        ("controller.dT_start", 10, 10),
        ("collector.tilt", 90, 1.5707963268),
        ("tank.volume", "80 gallon", 0.30283294),
        ("tank.volume", "0,4", 0.4),
        ("tank.volume", "50 L/m2", 0.3),
        ("TANK.Volume", "400 L", 0.4),
        ("controller.flow", "360 kg/h", 0.1),
    ],
)
def test_values_are_in_display_units_unless_they_name_their_own(key, typed, si):
    name, variable = key.split(".")
    values = read_scenario("domestic", {key: typed}).members[name.lower()].values
    assert {k.lower(): v for k, v in values.items()}[variable.lower()] == pytest.approx(si)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_scenario_reads_the_same_however_it_was_saved(encoding, newline, tmp_path):
    path = tmp_path / "Über uns.toml"
    path.write_text(
        EXAMPLES["domestic"].read_text().replace("T_set = 55", 'T_set = "55 °C"'), encoding, newline=newline
    )
    assert read_scenario(path).members["tank"].values == pytest.approx(read_scenario("domestic").members["tank"].values)


def test_a_value_without_effect_and_an_unwired_incidence_angle_are_warned_of():
    warnings = solarfmu.run("domestic", settings=SUMMER_WEEK | {"tank.deadband": 3, "collector.I_T": 500}).summary[
        "warnings"
    ]
    assert "tank.deadband has no effect: it is used only if backup is in-tank" in warnings
    assert any("collector.theta stays at 0" in text for text in warnings)


@pytest.mark.parametrize("step", [60, 2700, 3600])
def test_any_step_keeps_the_days_draw_and_irradiation(step):
    settings = {"simulation.start": "06-10", "simulation.days": 3}
    result, hourly = (solarfmu.run("domestic", step=s, settings=settings) for s in (step, 3600))
    assert result.timeseries["tank.m_dot_load [kg/s]"].sum() * step == pytest.approx(600)
    assert result.summary["irradiation_kWh_m2"] == pytest.approx(hourly.summary["irradiation_kWh_m2"])


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ",", "encoding": "utf-16"}])
def test_a_load_file_of_another_year_is_matched_by_month_and_day(style, tmp_path):
    times = pd.date_range("2024-01-01", "2024-12-31 23:30", freq="30min", name="time")
    pd.DataFrame({"Heat [kW]": times.day / 10, "other": 1}, index=times).to_csv(tmp_path / "my load.csv", **style)
    path = edited(
        tmp_path,
        "domestic",
        add='tank.Q_load = "profiles.heat"\n[profiles.heat]\nfile = "my load.csv"\ncolumn = "heat"\n',
    )
    load = solarfmu.run(path, settings=SUMMER_WEEK).timeseries["tank.Q_load [W]"]
    assert load.to_numpy() == pytest.approx(load.index.day * 100)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2001-06-10 00:00,1\n2001-06-10 01:00,2", "does not cover the run"),
        ("2001-06-10 00:00,1\n2001-06-10 01:00,x", "load.csv:3: load: 'x' is not a number"),
        ("2001-06-10 00:00,nan\n2001-06-10 01:00,2", "load.csv:2: load: 'nan' is not a number"),
        ("01/06/2001 00:00,1\n01/06/2001 01:00,2", "load.csv:2: .*set heat.date_order to dmy or mdy"),
        ("2001-06-10 00:00,1\n2001-06-10 01:00,2\n2001-06-10 04:00,2", "evenly spaced"),
    ],
)
def test_a_bad_load_file_is_refused(rows, message, tmp_path):
    (tmp_path / "load.csv").write_text("time,load\n" + rows)
    path = edited(tmp_path, "domestic", add='tank.Q_load = "profiles.heat"\n[profiles.heat]\nfile = "load.csv"\n')
    with pytest.raises(solarfmu.InputError, match=message):
        solarfmu.run(path, settings=SUMMER_WEEK)


def test_a_preheating_tanks_load_is_not_counted_twice(tmp_path):
    second = """second = { m_dot_load = "profiles.draw", T_mains = "tank.T_delivered" }
[components.second]
type = "MixedTank"
m_dot = 0
T_start = 60
backup = "in-tank"
"""
    winter = {"simulation.days": 7}
    chained = solarfmu.run(
        edited(tmp_path, "domestic", ('backup = "in-line"', ""), add=second), settings=winter
    ).summary
    assert chained["load_kWh"] == pytest.approx(solarfmu.run("domestic", settings=winter).summary["load_kWh"], rel=1e-3)
    assert chained["unmet_kWh"] < 0.01 * chained["auxiliary_kWh"]
