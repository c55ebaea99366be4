"""Tappings, weekends, and factors for weekdays and months."""

import tracemalloc
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import solarfmu
from solarfmu import InputError
from solarfmu.components.declaring.variable import Causality, Variable
from solarfmu.scenarios.reading.clock import Clock
from solarfmu.scenarios.reading.profiles import read_profile
from solarfmu.scenarios.reading.scenario import read_scenario
from solarfmu.scenarios.reading.sections import Section

# Regulation (EU) No 814/2013, annex III, table 1: its last row, Q_ref in kWh, and the number of draws.
REGULATION = {
    "3XS": (0.345, 23),
    "XXS": (2.1, 20),
    "XS": (2.1, 3),
    "S": (2.1, 11),
    "M": (5.845, 23),
    "L": (11.655, 24),
    "XL": (19.07, 30),
    "XXL": (24.53, 30),
    "3XL": (46.76, 10),
    "4XL": (93.52, 10),
}
HEAT = 230.33e3 - 42.12e3  # J/kg of water from 10 to 55 degC at 1 atm, by IAPWS-95
MONDAY = "2001-01-01"
HOURS = pd.date_range("2023-06-09", periods=72, freq="h")  # from a Friday to a Sunday
FLAT = [1] * 12


def means(keys, unit="kg/s", start=MONDAY, days=1, step=3600.0):
    """What an input of this unit gets from a profile in each step."""
    profile = read_profile(Section("plant.toml", "draw", dict(keys)))
    clock = Clock(pd.Timestamp(start, tz="UTC+01:00"), step, round(days * 86400 / step), 0.0)
    return profile.conversion_to(Variable(Causality.INPUT, 0.0, unit, ""))(profile.on(clock))


def each_day(keys, unit="kg/s", **when):
    """The amount of each day, in kWh for a power and in kg for a flow."""
    return means(keys, unit, **when).reshape(-1, 24).sum(axis=1) * (1e-3 if unit == "W" else 3600.0)


def plant(draw, **tap):
    weather = pd.DataFrame({"ghi": 0.0, "T_a": 20.0}, HOURS)
    return {
        "weather": {"file": weather, "stamp": "start", "latitude": 48, "longitude": 0, "utc_offset": 0},
        "components": {"tank": {"type": "MixedTank"}},
        "profiles": {"draw": draw},
        "circuits": {"tap": {"path": "tank.tap", "flow": "profiles.draw", "inlet": 10, "T_set": 55, **tap}},
    }


def load(scenario, **settings):
    return solarfmu.run(scenario, backend="python", settings=settings).summary["load_kWh"]


@pytest.mark.parametrize("name", REGULATION)
def test_a_tapping_has_the_regulations_energy_and_number_of_draws(name):
    Q_ref, draws = REGULATION[name]
    power = means({"tapping": name.lower()}, "W", step=1.0)
    assert power.sum() / 3.6e6 == pytest.approx(Q_ref, rel=1e-9)
    assert np.count_nonzero(np.diff(np.sign(power)) > 0) == draws
    assert each_day({"tapping": name}) == pytest.approx(Q_ref * 3.6e6 / HEAT, rel=1e-3)


def test_the_morning_shower_of_m_runs_at_its_time_and_flow_rate():
    litres = 60.0 * means({"tapping": "M"}, step=60.0)
    assert not litres[: 7 * 60].any()
    assert litres[7 * 60 + 4 : 7 * 60 + 11] == pytest.approx([0, 6, 6, 6, 6, 1.4 * 3.6e6 / HEAT - 24, 0], abs=0.02)
    assert means({"tapping": "M"}, "W")[7] == pytest.approx(105 + 1400 + 105)
    assert means({"tapping": "M"}, "m3/s", step=60.0).max() == pytest.approx(6e-3 / 60)


def test_draws_that_overlap_keep_their_energy():
    keys = {"tapping": "XL", "T_hot": 20}
    assert each_day(keys, "W") == pytest.approx(19.07)
    assert 60.0 * means(keys, step=60.0).max() > 10.0


@pytest.mark.parametrize(
    ("draw", "tap", "share"),
    [
        ({}, {}, 1.0),
        ({"T_hot": "113 degF", "T_cold": 15}, {"T_set": 45, "inlet": 15}, 1.0),
        ({}, {"T_set": 45, "inlet": 15}, pytest.approx(30 / 45, rel=2e-3)),
    ],
)
def test_a_circuits_load_is_q_ref_at_the_profiles_temperatures(draw, tap, share):
    assert round(load(plant({"tapping": "M", **draw}, **tap)) / (3 * 5.845), 9) == share


def test_a_tapping_feeds_a_flow_and_a_power_at_once():
    scenario = plant({"tapping": "L"}) | {"connections": {"tank.Q_load": "profiles.draw"}}
    assert load(scenario) == pytest.approx(2 * 3 * 11.655)


def test_the_notes_give_a_tappings_mass_and_temperatures():
    [note] = read_scenario(plant({"tapping": "M", "weekend": "L"})).notes
    assert "111.8 kg (5.845 kWh) a day, or 222.9 kg (11.655 kWh) at weekends, heated from 10 degC to 55 degC" in note


def test_a_total_scales_the_flow_of_each_draw():
    one = means({"tapping": "M"}, step=60.0)
    assert means({"tapping": "M", "total": "58.45 kWh"}, step=60.0) == pytest.approx(10 * one)


@pytest.mark.parametrize(
    ("keys", "unit", "working_day", "weekend_day"),
    [
        ({"tapping": "M", "weekend": "L"}, "W", 5.845, 11.655),
        ({"tapping": "M", "weekend_total": "36 MJ"}, "W", 5.845, 10),
        ({"tapping": "M", "weekend": "L", "total": "1.2 m3"}, "kg/s", 1200, 1200),
        ({"daily": [1, 3], "weekend": [0, 1, 1], "total": "200 L"}, "kg/s", 200, 200),
        ({"daily": [1, 3], "total": "200 L", "weekend_total": "0.3 m3"}, "kg/s", 200, 300),
        ({"daily": [1, 3], "weekend": [0], "total": "200 L"}, "kg/s", 200, 0),
        ({"daily": [1, 3], "weekend": [0.5], "unit": "kW"}, "W", 48, 12),
        ({"daily": [1], "total": "200 L", "weekly": [1] * 5 + [2] * 2, "monthly": [0.5] * 12}, "kg/s", 100, 200),
    ],
)
def test_a_week_has_five_working_days_and_a_weekend(keys, unit, working_day, weekend_day):
    assert each_day(keys, unit, days=7) == pytest.approx([working_day] * 5 + [weekend_day] * 2)


def test_a_typical_year_begins_on_a_monday():
    scenario = plant({"tapping": "M", "weekly": [1, 0, 0, 0, 0, 0, 0]}) | {"weather": "pvlib:723170TYA.CSV"}
    assert load(scenario, simulation={"days": 1}) == pytest.approx(5.845)


def test_the_calendar_goes_on_over_years_and_a_leap_day():
    weekly, monthly = np.arange(1, 8), np.arange(1, 13)
    keys = {"tapping": "S", "weekly": weekly.tolist(), "monthly": monthly.tolist()}
    dates = [date(2023, 7, 19) + timedelta(number) for number in range(900)]
    expected = [2.1 * day.isoweekday() * day.month for day in dates]
    assert each_day(keys, "W", start="2023-07-19", days=900) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_each_step_has_the_mean_of_its_seconds(seed):
    """Every edge is on a whole second, so a table of seconds gives the exact means."""
    rng = np.random.default_rng(seed)
    month_begins = pd.Timestamp(int(rng.integers(2001, 2030)), int(rng.integers(1, 13)), 1)
    start = month_begins - pd.Timedelta(seconds=int(rng.integers(1, 2 * 86400)))
    step = int(rng.integers(1, 3601))
    count = 4 * 86400 // step
    seconds = pd.date_range(start, periods=count * step, freq="s")
    weekly, monthly = rng.integers(0, 4, 7), rng.uniform(0, 2, 12)
    if seed % 3 == 0:
        first, rows = start - pd.Timedelta(seconds=777), rng.uniform(-1, 1, 80)
        keys = {"values": pd.Series(rows, pd.date_range(first, periods=80, freq="5000s"))}
        values = rows[(777 + np.arange(len(seconds))) // 5000]
    elif seed % 3 == 1:
        daily, weekend = (rng.uniform(0, 1, rng.choice([1, 5, 24, 27, 96])) for _ in range(2))
        keys = {"daily": daily.tolist(), "weekend": weekend.tolist()}
        of_day = (seconds - seconds.normalize()).total_seconds().to_numpy(int)
        values = np.where(seconds.day_of_week < 5, *(day[of_day * len(day) // 86400] for day in (daily, weekend)))
    else:
        keys = {"monthly_values": rng.uniform(-1, 1, 12).tolist()}
        values = np.array(keys["monthly_values"])[seconds.month - 1]
    expected = (values * weekly[seconds.day_of_week] * monthly[seconds.month - 1]).reshape(count, step).mean(axis=1)
    keys |= {"weekly": weekly.tolist(), "monthly": monthly.tolist()}
    found = means(keys, start=start, days=count * step / 86400, step=float(step))
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("step", [0.3, 7.5, 2700.0])
def test_a_tapping_keeps_its_energy_at_any_step(step):
    power = means({"tapping": "XXL"}, "W", step=step)
    assert power.min() == 0.0
    assert power.sum() * step / 3.6e6 == pytest.approx(24.53, rel=1e-8)


def test_a_series_of_another_year_gets_the_runs_weekdays():
    keys = {"values": pd.Series(1.0, HOURS), "unit": "kW", "weekly": [1, 2, 3, 4, 5, 6, 7]}
    assert each_day(keys, "W", start="2001-06-09", days=3) == pytest.approx([6 * 24, 7 * 24, 24])  # from a Saturday


def test_a_year_of_tappings_needs_little_memory():
    tracemalloc.start()
    means({"tapping": "XL", "weekly": [1] * 7, "monthly": FLAT}, days=365)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


def with_set_point(keys):
    scenario = plant({"daily": [1], "total": "100 L"}, T_set="profiles.hot")
    scenario["profiles"]["hot"] = keys
    return scenario


@pytest.mark.parametrize("unit", [None, "degC", "K"])
def test_a_factor_on_a_temperature_is_refused(unit):
    with pytest.raises(InputError, match=r"hot\.monthly: this profile is a temperature.*`monthly_values`"):
        read_scenario(with_set_point({"daily": [330], "unit": unit, "monthly": FLAT}))


@pytest.mark.parametrize(
    ("keys", "rises"),
    [({"daily": [55], "weekend": [40]}, 45 + 30 + 30), ({"monthly_values": [20] * 5 + [50] + [20] * 6}, 3 * 40)],
)
def test_a_temperature_may_differ_at_weekends_and_by_month(keys, rises):
    assert load(with_set_point(keys)) == pytest.approx(100 * HEAT / 45 * rises / 3.6e6, rel=2e-3)


def test_a_temperature_difference_may_have_factors():
    profile = read_profile(Section("plant.toml", "margin", {"daily": [5], "monthly": FLAT}))
    profile.check_factors(Variable(Causality.INPUT, 0.0, "K", "", difference=True))


@pytest.mark.parametrize(
    ("old", "settings", "kWh"),
    [
        ({"daily": [1], "total": "9 L", "weekend": [2], "weekend_total": "1 L"}, {"tapping": "M"}, 3 * 5.845),
        ({"daily": [1], "unit": "L/h", "monthly": [2] * 12}, {"Tapping": "M", "total": "4 kWh"}, 24),
        ({"values": pd.Series(1.0, HOURS), "stamp": "start"}, {"tapping": "S"}, 6.3),
        ({"tapping": "M", "total": "4 kWh"}, {"tapping": "L"}, 12),
        ({"tapping": "M", "weekend": "L"}, {"weekend": None}, 3 * 5.845),
        ({"tapping": "M", "weekend": "L", "T_hot": 40}, {"daily": "1,2", "total": "36 L"}, 108 * HEAT / 3.6e6),
        ({"tapping": "M", "total": "4 kWh"}, {"values": pd.Series(1e-3, HOURS)}, 72e-3 * HEAT / 1e3),
        ({"tapping": "S"}, {"weekly": pd.Series(range(7))}, 2.1 * (4 + 5 + 6)),
    ],
)
def test_a_setting_replaces_what_no_longer_suits(old, settings, kWh):
    assert load(plant(old), draw=settings) == pytest.approx(kWh, rel=1e-3)


@pytest.mark.parametrize("text", ["[1, 0.5, 2]", "1,0.5,2,", " 1 0.5  2", "1; 0,5; 2"])
def test_a_list_may_be_typed_as_text(text):
    assert means({"daily": text})[::8] == pytest.approx([1, 0.5, 2])


def test_a_sweep_varies_tappings_and_lists():
    vary = {"draw.tapping": "3XS,M", "draw.weekly": "1,1,1,1,1,0,0;1,1,1,1,1,1,0"}
    table = solarfmu.sweep(plant({"daily": [1], "total": "9 L"}), vary, backend="python", jobs=1).table
    assert table["load_kWh"].tolist() == pytest.approx([0.345, 0.69, 5.845, 11.69])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tapping": "XXXL"}, 'draw.tapping = "XXXL": must name an EU tapping profile; choose from 3XS, XXS, '),
        ({"tapping": "M", "weekend": [1, 2]}, "draw.weekend: must name an EU tapping profile"),
        ({"tapping": "M", "daily": [1]}, "draw.daily: `tapping` gives the values too; remove one"),
        ({"tapping": "M", "unit": "L/h"}, "draw.unit = .*: this goes only with `daily` or `file`"),
        ({"tapping": "M", "total": 10}, "draw.total = 10: give a day's amount with its unit"),
        ({"tapping": "M", "total": "10 kW"}, "draw.total = .*: must be a day's energy, volume or mass"),
        ({"tapping": "M", "total": "-1 kWh"}, "draw.total = .*: must be 0 or more"),
        ({"tapping": "M", "T_hot": 328}, "draw.T_hot = 328: must be .*100 degC"),
        ({"tapping": "M", "T_cold": 50}, "draw.T_cold = 50: .*T_hot must be at least 10 K above T_cold"),
        ({"daily": [1], "T_hot": 50}, "draw.T_hot = 50: this goes only with `tapping`; remove it"),
        ({"daily": [1], "weekly": [1] * 5}, "draw.weekly: give 7 numbers, from Monday to Sunday; it has 5"),
        ({"daily": [1], "monthly": [1] * 11 + [-2]}, "draw.monthly: item 12 is -2: a factor must be 0 or more"),
        ({"daily": [1], "monthly": "1,nan"}, "draw.monthly = .*: must be a list of finite numbers"),
        ({"daily": [1], "weekend": "L"}, "draw.weekend = .*: 'L' is not a number; give a list"),
        ({"daily": [1], "weekend_total": "1 L"}, "draw.weekend_total = .*: give `total` too"),
        ({"daily": [1], "total": "1 L", "weekend_total": "1 kWh"}, "weekend_total = .*give it in the unit of `total`"),
        ({"daily": [1], "total": "1 L", "weekend": [0], "weekend_total": "1 L"}, "draw.weekend: .*must be above 0"),
        ({"file": "draw.csv", "weekend": [1]}, "draw.weekend: this goes only with `daily` or `tapping`"),
        ({"monthly": FLAT}, "give either `daily`, .* or `monthly_values`"),
        ({"daily": [1], "weekly": pd.Series({"Friday": 1, "Monday": 2})}, "weekly: the order of this Series is in"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(keys, message):
    with pytest.raises(InputError, match=f"^scenario: .*{message}"):
        read_scenario(plant(keys))


def test_a_tapping_cannot_feed_a_temperature():
    with pytest.raises(InputError, match=r"tap\.T_set = .*a tapping gives a flow or a power, and not K"):
        read_scenario(with_set_point({"tapping": "M"}))


def test_a_sweep_names_tappings_that_begin_with_a_digit():
    found = solarfmu.sweep("water-heater", vary={"draw.tapping": "3XL,4XL"}, settings={"simulation.days": 1}, jobs=1)
    assert found.table["draw.tapping"].tolist() == ["3XL", "4XL"]


def test_monthly_amounts_are_each_given_in_their_own_month():
    plant = {
        "weather": {"file": "pvlib:723170TYA.CSV"},
        "components": {"tank": {"type": "MixedTank", "m_dot": 0}},
        "profiles": {"bills": {"monthly_values": list(range(100, 1300, 100)), "unit": "kWh/month"}},
        "connections": {"tank.Q_load": "profiles.bills"},
    }
    assert solarfmu.run(plant).monthly["load_kWh"].tolist() == pytest.approx(list(range(100, 1300, 100)))


def test_a_flow_with_no_unit_is_noted():
    settings = {"simulation.days": 1, "draw.monthly_values": [0.002] * 12}
    assert any("read as kg/s" in note for note in solarfmu.run("water-heater", settings=settings).summary["notes"])
