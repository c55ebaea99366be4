"""Loggers' and spreadsheets' tables, made from the Greensboro year as pvlib reads it."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

import solarfmu
from solarfmu.scenarios.reading import text_files
from solarfmu.scenarios.tables import sheet
from solarfmu.scenarios.weather import Surface, irradiance
from tests.scenarios.helpers import GREENSBORO

PLACE = {"latitude": 36.1, "longitude": -79.95}
SITE = PLACE | {"utc_offset": -5}


@cache
def year():
    """Stamped with the start of each hour of 2023, in local standard time."""
    data = pvlib.iotools.read_tmy3(GREENSBORO)[0][["ghi", "dni", "dhi", "temp_air", "wind_speed"]].astype(float)
    times = pd.date_range("2023", periods=8760, freq="h", name="time")
    return data.set_axis(times).set_axis(["ghi", "dni", "dhi", "T_a", "v_wind"], axis=1)


def days():
    """Day and month can be mistaken in all of these, and GHI passes 1,000 W/m2."""
    return year().loc["2023-06-09":"2023-06-11"]


def read(folder, text, **options):
    (folder / "log.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return solarfmu.read_weather(folder / "log.csv", **options)


def assert_holds(weather, expected):
    assert weather.table.index.tz_localize(None).tolist() == expected.index.tolist()
    assert (weather.table - [0, 0, 0, 273.15, 0]).to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)
    assert weather.warnings == []


def timed(table, **columns):
    return pd.concat([pd.DataFrame(columns), table.reset_index(drop=True)], axis=1).to_csv(index=False)


def grouped(table):
    return table.map(lambda value: f"{value:,.1f}".translate(str.maketrans(",.", ".,"))).to_csv(sep=";")


def in_other_units(table):
    table = table * [1e-3, 3.6e-3, 1, 1.8, 3.6] + [0, 0, 0, 32, 0]
    return table.to_csv(header=["GHI (kW/m²)", " DNI [MJ/m2] ", "dhi_Wh_m2", "Air temperature °F", "Wind km/h"])


SAVED = {
    "bom": lambda t: t.to_csv().encode("utf-8-sig"),
    "utf-16 with tabs": lambda t: t.to_csv(sep="\t", lineterminator="\r\n").encode("utf-16"),
    "code page": lambda t: t.rename(columns={"T_a": "Température [°C]"}).to_csv(lineterminator="\r").encode("cp1252"),
    "decimal commas": lambda t: t.to_csv(sep=";", decimal=","),
    "quoted decimal commas": lambda t: t.to_csv(decimal=","),
    "thousands": grouped,
    "title and empty rows": lambda t: (
        "Roof logger, Greensboro\nSaved,2023-07-01\n" + t.to_csv(lineterminator="\n,,\n\n")
    ),
    "legend": lambda t: t.to_csv() + "\nTotal,1,2,3,4,5\nMeasured by the caretaker\n",
    "spaces": lambda t: t.to_csv().replace(",", " , "),
    "units": in_other_units,
    "logger rows": lambda t: (
        '"TOA5","Roof","CR1000"\n"TIMESTAMP","GHI_Avg","DNI_Avg","DHI_Avg","AirTC_Avg","WS_ms_Avg"\n'
        + '"TS","W/m^2","W/m^2","W/m^2","K","meters/second"\n"","Avg","Avg","Avg","Avg","Avg"\n'
        + t.assign(T_a=t["T_a"] + 273.15).to_csv(header=False)
    ),
    "time last": lambda t: t.reset_index().iloc[:, ::-1].to_csv(index=False),
    "newest first": lambda t: t[::-1].to_csv(),
    "jitter": lambda t: t.set_axis(t.index + pd.to_timedelta(np.arange(len(t)) * 7 % 5 - 2, "s")).to_csv(),
    "date and time apart": lambda t: timed(t, Date=t.index.strftime("%d/%m/%Y"), Time=t.index.strftime("%H:%M")),
    "hour ending": lambda t: timed(t, Date=t.index.date, Hour=t.index.hour + 1),
    "calendar columns": lambda t: timed(t, Year=2023, Month=6, Day=t.index.day, Hour=t.index.hour, Minute=30),
    "serials": lambda t: timed(t, time=np.round(45086 + np.arange(len(t)) / 24, 5)),
    "unix": lambda t: timed(t, time=1686286800 + 3600 * np.arange(len(t))),
    "utc header": lambda t: t.shift(freq="5h").to_csv(index_label="Time (UTC)"),
    "offsets": lambda t: t.tz_localize("Etc/GMT+5").tz_convert("Asia/Kolkata").to_csv(),
}
SPELLINGS = ["%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d/%m/%y %H:%M", "%Y/%m/%d %H:%M", "%Y%m%d%H%M"]
SPELLINGS += ["%d-%b-%Y %H:%M", "%A, %B %d, %Y %H:%M", "%Y-%m-%dT%H:%M:%S.000", "%Y%m%dT%H%M%S", "%d.%m.%Y %H.%M"]


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(way, tmp_path):
    assert_holds(read(tmp_path, SAVED[way](days()), **SITE), days())


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_reads_the_same_however_its_dates_are_spelt(spelling, tmp_path):
    assert_holds(read(tmp_path, days().to_csv(date_format=spelling), **SITE), days())


def test_a_workbook_is_read_and_asks_which_of_several_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        days().to_excel(book, sheet_name="June", startrow=2, startcol=1)
        apart = days().assign(date=days().index.date, clock=days().index.time)
        apart.to_excel(book, sheet_name="Apart", index=False)
    with pytest.raises(solarfmu.InputError, match=r"set weather\.sheet: choose from June, Apart"):
        solarfmu.read_weather(tmp_path / "log.xlsx", **SITE)
    for name in ("june", "Apart"):
        assert_holds(solarfmu.read_weather(tmp_path / "log.xlsx", sheet=name, **SITE), days())


@pytest.mark.parametrize(
    ("text", "message", "setting", "first"),
    [
        ("time,I_T,T_a\n01/02/2024 10:00,1,2\n01/02/2024 11:00,1,2", ":2: .*date_order to dmy or mdy", "dmy", 1),
        ("time;I_T;T_a\n2024-02-01 10:00;1.100;2\n2024-02-01 11:00;900;2", r":2: I_T: 1\.100 .*decimal", "comma", 1100),
        (
            "time,Pyr,T_a\n2024-02-01 10:00,1,2\n2024-02-01 11:00,1,2",
            "columns .*are: Pyr, T_a",
            "I_T=Pyr [kW/m2]",
            1000,
        ),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_setting_that_decides_it(text, message, setting, first, tmp_path):
    with pytest.raises(solarfmu.InputError, match=message):
        read(tmp_path, text)
    key = {"dmy": "date_order", "comma": "decimal"}.get(setting, "columns")
    assert read(tmp_path, text, **{key: setting}).table.loc["2024-02-01 10:00", "poa"] == first


def test_a_point_among_decimal_commas_separates_thousands(tmp_path):
    weather = read(tmp_path, "time;I_T;T_a\n2024-02-01 10:00;1.234;2\n2024-02-01 11:00;987,5;2")
    assert weather.table["poa"].tolist() == [1234, 987.5]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2023-06-09 03:00,0,0,0,abc,1", "log.csv:5: T_a: 'abc' is not a number"),
        ("2023-06-09 03:00,0,0,0,20,5,1", "log.csv:5: the row has 7 cells, and most have 6"),
        ("2023-06-09 03:00,0,0,20,1", "log.csv:5: the row has 5 cells"),
        ("2023-06-09 03:00,0,0,0,293,1", "log.csv:5: T_a = 293: must be from -90 to 70 degC"),
        ("2023-06-31 03:00,0,0,0,20,1", "log.csv:5: '2023-06-31' is not a date"),
        ("2023-06-09 25:00,0,0,0,20,1", "log.csv:5: '25:00' is not a time of day"),
        ("2023-06-09 03:00Z,0,0,0,20,1", "log.csv:5: only some times name their zone"),
        ("2023-06-09 03:25,0,0,0,20,1", "log.csv:5: .* is out of step"),
        ("2023-06-09 01:00,0,0,0,20,1", "log.csv:5: .* in order"),
    ],
)
def test_a_bad_row_is_refused_by_its_line(row, message, tmp_path):
    lines = days().to_csv().splitlines()
    with pytest.raises(solarfmu.InputError, match=message):
        read(tmp_path, "\n".join([*lines[:4], row, *lines[5:]]), **SITE)


@pytest.mark.parametrize("row", [1, -1])
def test_a_first_or_last_row_with_a_bad_time_is_refused_and_not_dropped(row, tmp_path):
    lines = days().to_csv().splitlines()
    lines[row] = "x" + lines[row]
    with pytest.raises(solarfmu.InputError, match=r"log\.csv:(2|73): "):
        read(tmp_path, "\n".join(lines), **SITE)


def test_missing_rows_are_filled_if_few_and_refused_with_their_dates_if_many(tmp_path):
    weather = read(tmp_path, days().drop(days().index[10:12]).to_csv(), **SITE)
    assert weather.table["ghi"].iloc[9:13].tolist() == pytest.approx(np.linspace(*days()["ghi"].iloc[[9, 12]], 4))
    assert (
        "2 missing values of ghi, dni, dhi, T_a, v_wind were interpolated, the first at 09 Jun 10:00"
        in weather.warnings[0]
    )
    with pytest.raises(solarfmu.InputError, match=r"missing from 09 Jun 10:00 to 10 Jun 05:00 \(2023\)"):
        read(tmp_path, days().drop(days().index[10:30]).to_csv(), **SITE)


@pytest.mark.parametrize("night", [-3.2, np.nan, -9999])
def test_irradiance_that_is_negative_or_blank_at_night_is_zero(night, tmp_path):
    table = days().copy()
    table.loc[(table.index.hour < 4) | (table.index.hour > 20), "ghi"] = night
    assert_holds(read(tmp_path, table.to_csv(), **SITE), days())


@pytest.mark.parametrize("stamp", ["start", "end"])
@pytest.mark.parametrize("interval", ["1h", "10min"])
def test_local_time_across_daylight_saving_loses_and_doubles_no_hour(stamp, interval, tmp_path):
    table = year()["2023-03":"2023-11"].resample(interval).ffill()
    wall = table.shift(int(stamp == "end"), interval).tz_localize("Etc/GMT+5").tz_convert("America/New_York")
    text = wall.tz_localize(None).to_csv()
    with pytest.raises(solarfmu.InputError, match=r"went back from summer time, set weather\.timezone"):
        read(tmp_path, text, **SITE)
    with pytest.raises(solarfmu.InputError, match=r"goes on to summer time; set weather\.timezone"):
        read(tmp_path, wall[:"2023-06"].tz_localize(None).to_csv(), **SITE)
    for weather in (
        read(tmp_path, text, timezone="america/new york", stamp=stamp, **PLACE),
        read(tmp_path, wall.to_csv(), stamp=stamp, **PLACE),
    ):
        assert_holds(weather, table)


@pytest.mark.parametrize(
    ("columns", "limit", "note"),
    [(["ghi"], 0.02, "Erbs"), (["ghi", "dni"], 0.002, "DHI is derived"), (["ghi", "dhi"], 0.005, "DNI is derived")],
)
def test_missing_parts_of_the_irradiance_are_derived_and_the_summary_says_so(columns, limit, note, tmp_path):
    weather = read(tmp_path, year()[[*columns, "T_a"]].to_csv(), **SITE)
    measured = irradiance(solarfmu.read_weather(GREENSBORO), Surface(35))["I_T"].sum()
    assert irradiance(weather, Surface(35))["I_T"].sum() == pytest.approx(measured, rel=limit)
    summary = solarfmu.run("water-heater", weather=weather, settings={"simulation.days": 1}).summary
    assert note in " ".join(summary["notes"])
    assert weather.warnings == []


def in_summer_time(table):
    summer = table.index.month.isin(range(4, 11))
    return pd.concat([table[~summer], table.shift(1)[summer]]).sort_index()


@pytest.mark.parametrize("columns", [["ghi", "dni", "dhi"], ["ghi"]])
@pytest.mark.parametrize(
    ("spoil", "options", "advice"),
    [
        (lambda t: t.shift(freq="1h"), {"stamp": "start"}, "set weather.stamp to end"),
        (lambda t: t, {"stamp": "middle"}, "set weather.stamp to start"),
        (lambda t: t.shift(freq="5h"), {}, "likely UTC: set weather.timezone to UTC"),
        (lambda t: t, {"longitude": 79.95}, "set it to -79.95"),
        (lambda t: t, {"utc_offset": 5}, "set weather.utc_offset to -5"),
        (lambda t: t, {"utc_offset": -7}, "set weather.utc_offset to -5"),
        (in_summer_time, {}, "changes to summer time: set weather.timezone"),
    ],
)
def test_a_wrong_clock_is_named(columns, spoil, options, advice, tmp_path):
    (warning,) = read(tmp_path, spoil(year())[[*columns, "T_a"]].to_csv(), **SITE | options).warnings
    assert "does not fit the sun's position" in warning
    assert advice in warning


@pytest.mark.parametrize(("interval", "step"), [("1min", 3600), ("10min", 900), ("1h", 420)])
def test_any_interval_and_step_keep_the_irradiation_on_a_plane(interval, step, tmp_path):
    times = pd.date_range("2023-06-01", "2023-06-08", freq=interval, inclusive="left", name="time")
    table = pd.DataFrame({"I_T": np.random.default_rng(1).uniform(0, 900, len(times)), "T_a": 20}, times)
    settings = {"heater.T_mains": 12}
    summary = solarfmu.run("water-heater", weather=read(tmp_path, table.to_csv()), step=step, settings=settings).summary
    assert summary["irradiation_kWh_m2"] == pytest.approx(table["I_T"].mean() * 7 * 24 / 1000, rel=1e-9)


def test_a_typical_year_that_pandas_saved_is_one_year(tmp_path):
    weather = read(tmp_path, pvlib.iotools.read_tmy3(GREENSBORO)[0].to_csv(index_label="time"), **PLACE)
    assert weather.table.equals(solarfmu.read_weather(GREENSBORO).table)


def test_a_dataframe_needs_its_time_convention_and_keeps_its_zone():
    data = days().tz_localize("Etc/GMT+5")
    with pytest.raises(solarfmu.InputError, match=r"weather\.stamp"):
        solarfmu.read_weather(data, **PLACE)
    assert_holds(solarfmu.read_weather(data.tz_convert("UTC").shift(freq="1h"), **SITE, stamp="end"), days())
    assert "loads follow UTC+0" in solarfmu.read_weather(data.tz_convert("UTC"), **PLACE, stamp="start").warnings[0]
    on_plane = solarfmu.read_weather(data[["ghi", "T_a"]].rename(columns={"ghi": "I_T"}), stamp="start")
    assert on_plane.report()["start"] == "2023-06-09T00:00:00-05:00"
    with pytest.raises(solarfmu.InputError, match="ghi and ghi may each be ghi"):
        solarfmu.read_weather(data[["ghi", "ghi", "T_a"]], **PLACE, stamp="start")


@pytest.mark.parametrize(("module", "limit"), [(sheet, "MAX_ROWS"), (text_files, "MAX_BYTES")])
def test_a_file_past_a_limit_is_refused(module, limit, tmp_path, monkeypatch):
    monkeypatch.setattr(module, limit, 50)
    with pytest.raises(solarfmu.InputError, match="which is the limit; split it"):
        read(tmp_path, days().to_csv(), **SITE)
