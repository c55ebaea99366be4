"""Published formats, against the reference totals, pvlib's readers, or the same weather in another format."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest

import solarfmu
from solarfmu.scenarios.weather import Surface, irradiance
from tests.scenarios.helpers import GREENSBORO
from tests.support import reference_data

SAN_FRANCISCO, DAGGETT, PVGIS = "USA_CA_SanFrancisco_724940_TMY3", "daggett_psmv3_60_tmy.csv", "pvgis_tmy_45N_8E"
FILES = {
    f"{SAN_FRANCISCO}.epw": "EPW",
    f"{SAN_FRANCISCO}.mos": "Modelica .mos",
    "CHL_Santiago_855740_TMYx.epw": "EPW",
    "IND_NewDelhi_421810_TMYx.epw": "EPW",
    "USA_AK_Barrow_700260_TMY3.epw": "EPW",
    DAGGETT: "NSRDB CSV",
    "daggett_psmv3_no_ghi.csv": "NSRDB CSV",
    f"{PVGIS}.csv": "PVGIS CSV",
    f"{PVGIS}.epw": "PVGIS EPW",
}


def shared(name):
    return solarfmu.read_weather(reference_data(f"weather/{name}"))


def lines_of(name):
    return reference_data(f"weather/{name}").read_text().splitlines()


def read(folder, lines, encoding="utf-8", **options):
    """The name tells nothing of the format."""
    (folder / "météo 1.txt").write_text("\n".join(lines), encoding)
    return solarfmu.read_weather(folder / "météo 1.txt", **options)


def with_cells(line, **cells):
    parts = line.split(",")
    for place, value in cells.items():
        parts[int(place[1:])] = str(value)
    return ",".join(parts)


def assert_same(weather, expected, rows=slice(None)):
    pd.testing.assert_frame_equal(weather.table[rows], expected.table[rows], check_freq=False, check_index_type=False)
    assert weather.sun.zenith[rows] == pytest.approx(expected.sun.zenith[rows], abs=1e-3)


@pytest.mark.parametrize("name", FILES)
def test_each_reference_file_gives_its_totals_with_the_sun_in_its_place(name):
    table = pd.read_csv(reference_data("weather/expected.csv"), index_col="file")
    assert set(table.index) == set(FILES)
    expected, report = table.loc[name], shared(name).report()
    assert (report["format"], report["rows"], report["warnings"]) == (FILES[name], 8760, [])
    zone = 1 if name == f"{PVGIS}.csv" else expected["tz"]  # that file names only UTC; its EPW twin names +1
    assert (report["latitude"], report["longitude"], report["utc_offset"]) == (expected["lat"], expected["lon"], zone)
    for key in expected[["ghi_kWh_m2", "dni_kWh_m2", "dhi_kWh_m2"]].dropna().index:
        assert report[key] == pytest.approx(expected[key], rel=1e-3)
    assert report["T_a_mean_degC"] == pytest.approx(expected["t_mean_C"], abs=1e-3)
    assert report["T_a_min_degC"] == pytest.approx(expected["t_min_C"])
    assert report["closure_rmse_W_m2"] <= np.nan_to_num(expected["closure_rmse_W_m2"]) + 1


def test_tmy2_agrees_with_pvlibs_reader():
    data, site = pvlib.iotools.read_tmy2(GREENSBORO.with_name("12839.tm2"))
    weather = solarfmu.read_weather("pvlib:12839.tm2")
    expected = np.c_[data[["GHI", "DNI", "DHI"]], data["DryBulb"] / 10 + 273.15, data["Wspd"] / 10]
    assert weather.table.to_numpy() == pytest.approx(expected)
    assert weather.site[:3] == pytest.approx((site["latitude"], site["longitude"], site["TZ"]))
    assert (weather.table.index.hour == data.index.hour).all()
    assert weather.warnings == []


def test_one_station_as_epw_tmy3_and_mos_has_the_same_sun_and_yield(tmp_path):
    data, site = pvlib.iotools.read_epw(reference_data(f"weather/{SAN_FRANCISCO}.epw"))
    tmy3 = [f'724940,"SAN FRANCISCO",CA,{site["TZ"]},{site["latitude"]},{site["longitude"]},2']
    tmy3 += ["Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),Dry-bulb (C),Wspd (m/s)"]
    tmy3 += [
        f"{r.month:02}/{r.day:02}/{r.year},{r.hour:02}:00,{r.etr},{r.ghi},{r.dni},{r.dhi},{r.temp_air},{r.wind_speed}"
        for r in data.itertuples()
    ]
    epw, *others = shared(f"{SAN_FRANCISCO}.epw"), shared(f"{SAN_FRANCISCO}.mos"), read(tmp_path, tmy3)
    heat = solarfmu.run("water-heater", weather=epw).summary["solar_kWh"]
    for other in others:
        assert_same(other, epw, slice(-1))
        assert solarfmu.run("water-heater", weather=other).summary["solar_kWh"] == pytest.approx(heat, rel=2e-3)


def test_a_tmy3_file_that_a_spreadsheet_saved_is_the_same(tmp_path):
    lines = GREENSBORO.read_text().splitlines()
    for row, line in enumerate(lines[2:], 2):
        date, time, rest = line.split(",", 2)
        month, day, year = map(int, date.split("/"))
        lines[row] = f"{day}.{month}.{year % 100:02};{int(time[:2]) % 24}:00;" + rest.replace(",", ";").replace(
            ".", ","
        )
    lines[:2] = [lines[0].replace(",", ";").replace(".", ",") + ";" * 60, lines[1].replace(",", ";")]
    assert_same(read(tmp_path, lines, "utf-16"), solarfmu.read_weather(GREENSBORO))


def test_a_typical_february_from_a_leap_year_gives_8760_hours_and_a_real_leap_year_8784(tmp_path):
    assert "\n02/28/1996,24:00" in GREENSBORO.read_text()
    assert len(solarfmu.read_weather(GREENSBORO).table) == 8760
    lines = lines_of(f"{SAN_FRANCISCO}.epw")
    rows = [with_cells(line, c0=2020) for line in lines[8:]]
    rows[59 * 24 : 59 * 24] = [with_cells(line, c2=29) for line in rows[58 * 24 : 59 * 24]]
    weather = read(tmp_path, lines[:8] + rows)
    assert solarfmu.run("water-heater", weather=weather).summary["steps"] == 8784
    assert weather.warnings == []


def test_several_years_keep_their_dates_and_a_missing_leap_day_is_reported(tmp_path):
    lines = lines_of(DAGGETT)
    weather = read(tmp_path, lines[:3] + [with_cells(line, c0=year) for year in (2019, 2020) for line in lines[3:]])
    assert (str(weather.table.index[0].date()), len(weather.table)) == ("2019-01-01", 8760 + 8784)
    assert "29 February 2020 is missing" in weather.warnings[0]
    assert weather.table.loc["2020-03", "ghi"].tolist() == shared(DAGGETT).table.loc["2001-03", "ghi"].tolist()
    monthly = solarfmu.run("water-heater", weather=weather).monthly
    assert monthly.loc["2020-07", "solar_kWh"] == pytest.approx(monthly.loc["2019-07", "solar_kWh"], rel=0.01)


def test_a_winter_cut_from_a_typical_year_runs_on_into_the_next(tmp_path):
    lines = lines_of(f"{SAN_FRANCISCO}.epw")
    report = read(tmp_path, lines[:8] + lines[-48:] + lines[8:56]).report()
    assert (report["start"][:13], report["end"][:13]) == ("2001-12-30T00", "2002-01-03T00")


def test_an_epw_by_the_quarter_hour_keeps_its_irradiation(tmp_path):
    lines = lines_of(f"{SAN_FRANCISCO}.epw")
    weather = read(tmp_path, lines[:8] + [with_cells(line, c4=m) for line in lines[8:104] for m in (15, 30, 45, 60)])
    hourly = weather.table["ghi"].resample("1h").mean()
    assert hourly.to_dict() == shared(f"{SAN_FRANCISCO}.epw").table["ghi"][:96].to_dict()


def test_pvgis_as_csv_json_and_epw_agree_and_honour_the_time_offset(tmp_path):
    data, _ = pvlib.iotools.read_pvgis_tmy(reference_data(f"weather/{PVGIS}.csv"), map_variables=False)
    records = data.assign(**{"time(UTC)": data.index.strftime("%Y%m%d:%H%M")})[["time(UTC)", *data]].to_dict("records")
    location = {"latitude": 45.0, "longitude": 8.0, "elevation": 250.0, "irradiance_time_offset": 0.1761}
    text = json.dumps({"inputs": {"location": location}, "outputs": {"tmy_hourly": records}}, indent=1)
    csv, epw = shared(f"{PVGIS}.csv"), shared(f"{PVGIS}.epw")
    assert_same(read(tmp_path, [text]), csv)
    assert irradiance(csv, Surface(35))["I_T"] == pytest.approx(irradiance(epw, Surface(35))["I_T"], abs=0.01)
    sun = pvlib.solarposition.get_solarposition(pd.DatetimeIndex(["2001-06-21 07:10:34Z"]), 45, 8)
    row = csv.table.index.get_loc("2001-06-21 08:00+01:00")
    assert csv.sun.zenith[row] == pytest.approx(sun["apparent_zenith"].iloc[0], abs=0.02)


def test_pvgis_hourly_series_gives_the_irradiance_on_its_plane(tmp_path):
    top = ["Latitude (decimal degrees):\t45.000", "Longitude (decimal degrees):\t8.000", "Slope: 30 deg. ", ""]
    rows = [f"20160621:{hour:02}10,{hour * 10},5,1,30.1,12.5,1.4,0.0" for hour in range(24)]
    legend = ["", "Gb(i): Beam (direct) irradiance on the inclined plane (W/m2)", "PVGIS (c) European Union, 2001-2025"]
    weather = read(tmp_path, [*top, "time,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int", *rows, *legend])
    assert weather.table.loc["2016-06-21 12:00+01:00"].tolist() == [116, 285.65, 1.4]


def test_nsrdb_in_utc_has_its_sun_at_local_noon_and_its_loads_in_local_time(tmp_path):
    lines = lines_of(DAGGETT)
    cells = [line.split(",", 5) for line in lines[3:]]
    rows = [",".join([*cells[row][:5], cells[row - 8][5]]) for row in range(8760)]
    weather = read(tmp_path, [lines[0], with_cells(lines[1], c7=0), lines[2], *rows])
    assert_same(weather, shared(DAGGETT))
    series = solarfmu.run("water-heater", weather=weather, settings={"simulation.days": 30}).timeseries
    peaks = series.groupby(series.index.hour).mean().idxmax()
    assert (peaks["heater.I_T [W/m2]"], peaks["heater.m_dot_load [kg/s]"]) in [(11, 8), (12, 8)]


def test_sam_csv_without_minutes_has_its_sun_in_the_middle_of_the_hour(tmp_path):
    data = pd.read_csv(reference_data(f"weather/{DAGGETT}"), skiprows=2)
    table = data[["Year", "Month", "Day", "Hour", "GHI", "DNI", "DHI", "Temperature", "Wind Speed"]]
    header = ["lat,lon,tz,elev", "34.85,-116.78,-8,561", "year,month,day,hour,gh,dn,df,tdry,wspd"]
    assert_same(read(tmp_path, [*header, table.to_csv(header=False, index=False)]), shared(DAGGETT))


def test_nsrdb_without_ghi_derives_it_and_the_summary_says_so(tmp_path):
    rows = [",".join(cells[:7] + cells[8:]) for cells in (line.split(",") for line in lines_of(DAGGETT)[2:])]
    weather = read(tmp_path, lines_of(DAGGETT)[:2] + rows)
    assert weather.table["ghi"].sum() == pytest.approx(shared(DAGGETT).table["ghi"].sum(), rel=1e-3)
    notes = solarfmu.run("pyrgos", weather=shared("daggett_psmv3_no_ghi.csv"), settings={"simulation.days": 1})
    assert ["minute 30" in notes.summary["notes"][0], "GHI is derived" in notes.summary["notes"][1]] == [True, True]


@pytest.mark.parametrize(("cell", "code", "key"), [("c6", 99.9, "T_a"), ("c14", 9999, "dni"), ("c21", 999, "v_wind")])
def test_missing_value_codes_are_filled_if_few_and_refused_with_their_dates_if_many(cell, code, key, tmp_path):
    lines = lines_of(f"{SAN_FRANCISCO}.epw")
    lines[0] = lines[0].replace("San Francisco", "São Paulo")
    lines[18:20] = [with_cells(line, **{cell: code}) for line in lines[18:20]]
    weather = read(tmp_path, lines, "latin-1")
    values = weather.table[key].to_numpy()
    assert values[9:13] == pytest.approx(np.linspace(values[9], values[12], 4))
    assert f"2 missing values of {key}" in weather.warnings[0]
    assert weather.site.name.startswith("São")
    lines[18:23] = [with_cells(line, **{cell: code}) for line in lines[18:23]]
    with pytest.raises(solarfmu.InputError, match=f"{key} is missing from 01 Jan 10:00 to 01 Jan 14:00"):
        read(tmp_path, lines)


def test_an_epw_with_a_header_line_less_or_with_semicolons_loses_nothing(tmp_path):
    lines, clean = lines_of(f"{SAN_FRANCISCO}.epw"), shared(f"{SAN_FRANCISCO}.epw")
    assert_same(read(tmp_path, [lines[0].replace(" Intl", ", Intl"), *lines[1:3], *lines[4:]]), clean)
    with pytest.raises(solarfmu.InputError, match=":9: year: 'x1999' is not a number"):
        read(tmp_path, [*lines[:8], with_cells(lines[8], c0="x1999"), *lines[9:]])
    assert_same(read(tmp_path, ["My weather", *(x.replace(",", ";").replace(".", ",") for x in lines)]), clean)


def test_a_setting_that_a_format_overrules_is_warned_of_and_a_wrong_one_refused():
    assert "weather.stamp has no effect" in solarfmu.read_weather(GREENSBORO, stamp="start").warnings[0]
    with pytest.raises(solarfmu.InputError, match="must be one of start, middle, end"):
        solarfmu.read_weather(GREENSBORO, stamp="centre")


@pytest.mark.parametrize("name", [f"{SAN_FRANCISCO}.epw", f"{SAN_FRANCISCO}.mos", DAGGETT, f"{PVGIS}.csv", None])
def test_a_damaged_file_is_read_or_refused_and_never_crashes(name, tmp_path):
    lines = (lines_of(name) if name else GREENSBORO.with_name("12839.tm2").read_text().splitlines())[:90]
    text, random, refused = "\n".join(lines), np.random.default_rng(6), 0
    for _ in range(60):
        at = int(len(text) * random.random() ** 2)
        damaged = text[:at] + random.choice(["", '"', ",", "\n", "-", "9e999", "x", "\0"])
        try:
            read(tmp_path, [damaged + text[at + int(random.choice([0, 1, 30, 10**6])) :]]).report()
        except solarfmu.InputError as error:
            assert "météo 1.txt" in str(error)
            refused += 1
    assert refused > 5


@pytest.mark.parametrize(
    "data", [b"", b"a,b\n1,2\n", b"LOCATION,x\n1,2\n", b"{}", b"{", b"PK\3\4", b"\xd0\xcf\x11\xe0"]
)
def test_another_kind_of_file_is_refused(data, tmp_path):
    (tmp_path / "w.csv").write_bytes(data)
    with pytest.raises(solarfmu.InputError, match=r"w\.csv"):
        solarfmu.read_weather(tmp_path / "w.csv")
