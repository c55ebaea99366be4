from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

import solarfmu
from solarfmu.scenarios.weather import SKY_MODELS, Surface, irradiance, mains_temperature
from tests.support import reference_data

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
SAN_FRANCISCO = "USA_CA_SanFrancisco_724940_TMY3.epw"
SANTIAGO, BARROW = "CHL_Santiago_855740_TMYx.epw", "USA_AK_Barrow_700260_TMY3.epw"


@pytest.mark.parametrize(
    "name", [SAN_FRANCISCO, SANTIAGO, BARROW, "IND_NewDelhi_421810_TMYx.epw", "pvgis_tmy_45N_8E.epw"]
)
def test_epw_files_give_their_totals_with_the_sun_in_its_place(name):
    expected = pd.read_csv(reference_data("weather/expected.csv"), index_col="file").loc[name]
    report = solarfmu.read_weather(reference_data(f"weather/{name}")).report()
    assert (report["rows"], report["utc_offset"], report["warnings"]) == (8760, expected["tz"], [])
    for key in ("ghi_kWh_m2", "dni_kWh_m2", "dhi_kWh_m2"):
        assert report[key] == pytest.approx(expected[key], rel=1e-3)
    assert report["T_a_mean_degC"] == pytest.approx(expected["t_mean_C"], abs=1e-3)
    assert report["closure_rmse_W_m2"] < expected["closure_rmse_W_m2"] + 1


@pytest.mark.parametrize("model", SKY_MODELS)
def test_tmy3_on_a_tilted_plane_agrees_with_pvlibs_own_reader_and_chain(model):
    data, site = pvlib.iotools.read_tmy3(GREENSBORO, coerce_year=2001)
    data.index -= pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(data.index, site["latitude"], site["longitude"])
    extra = pvlib.irradiance.get_extra_radiation(data.index)
    expected = pvlib.irradiance.get_total_irradiance(
        35,
        150,
        sun["apparent_zenith"],
        sun["azimuth"],
        data["dni"],
        data["ghi"],
        data["dhi"],
        extra,
        albedo=0.3,
        model=model,
    )["poa_global"].to_numpy()
    ours = irradiance(solarfmu.read_weather(GREENSBORO), Surface(35, 150), 0.3, model)
    high = (sun["elevation"] > 8).to_numpy() & np.isfinite(expected)
    assert ours["I_T"][high] == pytest.approx(expected[high], abs=1)
    assert (ours["I_d"] + ours["I_g"] <= ours["I_T"] + 1e-9).all()


def test_a_north_south_tracker_has_the_incidence_of_the_closed_form():
    weather = solarfmu.read_weather(GREENSBORO)
    zenith, azimuth = np.radians(weather.sun)
    up = zenith < np.pi / 2
    sun = irradiance(weather, Surface(None))
    assert np.sin(sun["theta"][up]) == pytest.approx(np.abs(np.sin(zenith) * np.cos(azimuth))[up], abs=1e-7)
    fixed = irradiance(weather, Surface(30))["theta_row"]
    assert np.tan(fixed[up]) == pytest.approx((-np.tan(zenith) * np.cos(azimuth))[up])


def test_in_the_south_a_collector_faces_north_and_the_mains_are_warmest_in_january_or_february():
    weather = solarfmu.read_weather(reference_data(f"weather/{SANTIAGO}"))
    assert (irradiance(weather, Surface(30))["I_T"] == irradiance(weather, Surface(30, 0))["I_T"]).all()
    assert weather.table.index[mains_temperature(weather).argmax()].month in (1, 2)


@pytest.mark.parametrize("example", ["domestic", "water-heater"])
def test_a_year_with_polar_night_runs_and_warns_of_frost(example, native):
    summary = solarfmu.run(example, weather=reference_data(f"weather/{BARROW}")).summary
    assert summary["unconverged_steps"] == 0
    assert any("freezing" in text for text in summary["warnings"])


@pytest.mark.parametrize(("hours", "refused"), [(2, False), (5, True)])
def test_missing_value_codes_are_filled_if_few_and_refused_if_many(hours, refused, tmp_path):
    lines = reference_data(f"weather/{SAN_FRANCISCO}").read_text().replace("San Francisco", "São Paulo").splitlines()
    for row in range(18, 18 + hours):
        cells = lines[row].split(",")
        lines[row] = ",".join([*cells[:6], "99.9", *cells[7:]])
    (tmp_path / "gap.epw").write_text("\n".join(lines), "latin-1")
    if refused:
        with pytest.raises(solarfmu.InputError, match="T_a is missing from 01 Jan 10:00 to 01 Jan 14:00"):
            solarfmu.read_weather(tmp_path / "gap.epw")
    else:
        weather = solarfmu.read_weather(tmp_path / "gap.epw")
        assert weather.table["T_a"].max() < 310
        assert "2 missing values of T_a" in weather.warnings[0]
        assert weather.site.name.startswith("São")


def test_a_dataframe_needs_its_time_convention_and_is_warned_of_a_wrong_one():
    data, _ = pvlib.iotools.read_tmy3(GREENSBORO, coerce_year=2001)
    site = {"latitude": 36.1, "longitude": -79.95}
    with pytest.raises(solarfmu.InputError, match=r"weather\.stamp"):
        solarfmu.read_weather(data, **site)
    right = solarfmu.read_weather(data.tz_convert("UTC"), **site, stamp="end", utc_offset=-5)
    assert right.table.to_numpy().sum() == pytest.approx(solarfmu.read_weather(GREENSBORO).table.to_numpy().sum())
    assert right.warnings == []
    assert "does not fit the sun" in solarfmu.read_weather(data, **site, stamp="start").warnings[0]


@pytest.mark.parametrize("text", ["", "a,b\n1,2\n", "LOCATION,x\n1,2\n"])
def test_another_kind_of_file_is_refused(text, tmp_path):
    (tmp_path / "w.csv").write_text(text)
    with pytest.raises(solarfmu.InputError, match=r"w\.csv"):
        solarfmu.read_weather(tmp_path / "w.csv")
