import math
from functools import cache

import numpy as np
import pytest

import solarfmu
from solarfmu.components import PRESETS, FlatPlateCollector, celsius
from tests.support import long_except, one_step

PLATES = ["black-single", "black-double", "selective-single", "selective-double"]


@cache
def plates():
    return solarfmu.curve(*PLATES)


@pytest.mark.parametrize("design", long_except(["selective-single"], PLATES))
def test_a_rating_derived_from_a_design_gives_its_yearly_yield(design, tmp_path, native):
    solarfmu.curve(design, settings={"area": 6, "tilt": 35, "fluid": "propylene-glycol"}, out=tmp_path)
    rated = {"collector.type": "RatedCollector", "collector.preset": str(tmp_path / f"{design}.rated.toml")}
    heat = [solarfmu.run("domestic", settings=s).summary["solar_kWh"] for s in (rated, {"collector.preset": design})]
    assert heat[0] == pytest.approx(heat[1], rel=0.02)


def test_a_rated_collector_gives_back_its_own_data_sheet(backend):
    given = {"eta0b": 0.78, "a1": 3.2, "a2": 0.012, "b0": 0.14, "K_d": 0.88}
    curves = solarfmu.curve("RatedCollector", settings=given, backend=backend)
    values = curves.presets["RatedCollector"].values
    assert {name: values[name] for name in given} == pytest.approx(given, rel=2e-3)
    stagnation = 30 + (math.sqrt(3.2**2 + 4 * 0.012 * 780) - 3.2) / (2 * 0.012)
    assert curves.data_sheets["T_stagnation [degC]"].item() == pytest.approx(stagnation, abs=0.01)
    reduced = curves.efficiency["reduced_mean [m2.K/W]"]
    assert curves.efficiency["eta [-]"].to_numpy() == pytest.approx(0.78 - 3.2 * reduced - 12 * reduced**2, abs=5e-4)


def test_two_straight_ratings_cross_where_their_lines_do():
    line = {"rating": "ashrae93", "fluid": "constant", "FR_tau_alpha": 0.7, "I_T": 800, "T_a": 10}
    first = solarfmu.curve("RatedCollector", settings=line, vary={"FR_UL": [3, 5]})
    assert first.crossings.empty  # they part at the air's temperature
    both = solarfmu.curve("aet-ae-32", "solahart-kf", settings={"fluid": "constant", "test_flow": 0.02})
    crossing = both.crossings.iloc[0]
    assert (crossing["collector"], crossing["overtakes"]) == ("aet-ae-32", "solahart-kf")
    assert crossing["reduced_inlet [m2.K/W]"] == pytest.approx((0.775 - 0.691) / (5.103 - 3.4), rel=1e-4)


@pytest.mark.parametrize("coating", ["black", "selective"])
def test_double_glazing_overtakes_single_where_their_fmus_give_equal_heat(coating):
    crossing = plates().crossings.set_index(["collector", "overtakes"]).loc[f"{coating}-double", f"{coating}-single"]
    for offset, sign in ((-0.1, -1), (0.1, 1)):
        inputs = {"I_T": 1000, "v_wind": 3, "m_dot": 0.04, "T_in": celsius(crossing["T_in [degC]"] + offset)}
        double, single = (
            one_step(FlatPlateCollector, **PRESETS[f"{coating}-{n}"].values, **inputs) for n in ("double", "single")
        )
        assert np.sign(double["Q_u"] - single["Q_u"]) == sign


def test_surfaces_grow_cooler_outwards_and_the_top_loss_grows_with_the_sun():
    rows = plates().irradiance.set_index("collector").loc["selective-double"]
    assert (rows["T_p [degC]"] > rows["T_g1 [degC]"]).all()
    assert (rows["T_g1 [degC]"] > rows["T_g2 [degC]"]).all()
    assert rows["U_t [W/(m2.K)]"].is_monotonic_increasing
    assert plates().irradiance.set_index("collector").loc["black-single", "T_g2 [degC]"].isna().all()


def test_a_troughs_loss_is_that_of_the_laboratorys_correlation():
    curves = solarfmu.curve("ptr70", settings={"brackets": False, "v_wind": 0, "T_a": 25, "sky_depression": 0})
    hot = curves.loss[curves.loss["T_3 [degC]"] > 250]
    T = hot["T_3 [degC]"]
    assert hot["loss [W/m]"].to_numpy() == pytest.approx(0.141 * T + 6.48e-9 * T**4, abs=10)  # Burkholder and Kutscher
    assert curves.presets == {}


def test_a_preset_file_of_format_1_serves_a_run_a_build_and_a_curve(tmp_path):
    path = tmp_path / "my sheet.toml"
    path.write_text(
        'version = 1\ntype = "RatedCollector"\n[values]\nrating = "iso9806"\na1 = 2.5\ntilt = 30\n', "utf-16"
    )
    assert solarfmu.curve(path).presets["my sheet"].values["a1"] == pytest.approx(2.5, rel=1e-3)
    assert solarfmu.build("RatedCollector", preset=str(path), backend="python", out=tmp_path)[0].exists()
    heater = solarfmu.run("water-heater", settings={"heater.preset": str(path), "simulation.days": 1}).scenario
    assert heater.members["heater"].values["collector.a1"] == 2.5
    for old, new, message in [
        ("a1 =", "a11 =", "did you mean a1"),
        ("2.5", "-1", "values.a1 = -1"),
        ("= 1", "= 2", "upgrade"),
    ]:
        (tmp_path / "bad.toml").write_text(path.read_text("utf-16").replace(old, new))
        with pytest.raises(solarfmu.InputError, match=rf"bad\.toml: .*{message}"):
            solarfmu.curve(tmp_path / "bad.toml")
