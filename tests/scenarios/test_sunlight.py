import numpy as np
import pandas as pd
import pvlib
import pytest

import solarfmu
from solarfmu.scenarios.weather import SKY_MODELS, Surface, irradiance, mains_temperature
from tests.scenarios.helpers import GREENSBORO
from tests.support import reference_data

SANTIAGO, BARROW = "CHL_Santiago_855740_TMYx.epw", "USA_AK_Barrow_700260_TMY3.epw"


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
