"""The rated collector's references. Each docstring is its entry on the validation page."""

import json
import math
from functools import cache

import numpy as np
import pandas as pd
import pvlib
from scipy.optimize import brentq, newton
from sunpeek_exampledata import FHW

import solarfmu
from solarfmu.components import PRESETS, Fluid, RatedCollector, Rating, celsius
from solarfmu.scenarios.weather import Surface, irradiance
from tests.support import Fmu, reference_data
from tests.validation.comparison import Comparison, Figure, bias, rms, worst


def outlets(fmu, inputs, dt):
    """T_out for each row of a table of inputs."""
    references, outlet = (
        [fmu.variables[name].valueReference for name in inputs],
        [fmu.variables["T_out"].valueReference],
    )
    result = []
    for row in inputs.to_numpy().tolist():
        fmu.slave.setReal(references, row)
        fmu.slave.doStep(dt * len(result), dt)
        result += fmu.slave.getReal(outlet)
    return np.array(result)


def trnsys_year():
    """A TRNSYS year of a 5 m2 ASHRAE 93 collector in San Francisco, run by Lawrence Berkeley National
    Laboratory for the Modelica IBPSA library (BSD-3). Ours starts from the EPW file, with the Reindl sky, at
    hourly steps; hours with flow throughout are scored. The inlet stays at 15 degC, so this tests weather and
    optics more than heat loss."""
    data = pd.read_csv(reference_data("trnsys_flatplate_15min.csv.gz"))
    hours = data.groupby((data["time_end_s"] - 1) // 3600)
    mean, flowing = hours.mean(), (hours["mdot_kg_s"].min() > 0).to_numpy()
    weather = solarfmu.read_weather(reference_data("weather/USA_CA_SanFrancisco_724940_TMY3.epw"))
    inputs = pd.DataFrame(irradiance(weather, Surface(45), 0.2, "reindl") | {"T_a": weather.table["T_a"].to_numpy()})
    inputs = inputs.assign(m_dot=mean["mdot_kg_s"], T_in=celsius(mean["t_in_C"]))[flowing]
    rating = {"rating": Rating.ASHRAE93, "FR_tau_alpha": 0.8, "FR_UL": 3.6111, "b0": 0.2, "test_flow": 0.0111}
    with Fmu(RatedCollector, **rating, area=5, fluid=Fluid.CONSTANT, c_p=4190, test_c_p=4190) as fmu:
        rise = outlets(fmu, inputs, 3600) - inputs["T_in"]
    expected = (mean["expected_t_out_C"] - mean["t_in_C"])[flowing]
    figures = [
        Figure("energy", bias(rise * inputs["m_dot"], expected * inputs["m_dot"]), "%", 0.5),
        Figure("hourly outlet, RMS", rms(rise - expected), "K", 0.2),
    ]
    return Comparison("TRNSYS year", "temperature rise in K", expected, rise, figures)


def keymark_table():
    """The power table on the Solar Keymark sheet of the `chappee-sol-200` preset, at 850 W/m2 of beam and 150
    of diffuse light, and at the test's flow. The sheet computes it from the same coefficients, so this checks
    that they are read as the standard means them."""
    sheet = json.loads(reference_data("datasheets.json").read_text("utf-8"))["iso9806"][-1]
    values = PRESETS["chappee-sol-200"].values | {"I_T": 1000, "I_d": 150, "m_dot": 0.02 * 2.02}
    powers = []
    with Fmu(RatedCollector, **values) as fmu:

        def mean_excess(T_in, wanted):
            fmu.step(1e5, T_in=T_in)
            return (T_in + fmu.step(1e5)["T_out"]) / 2 - 293.15 - wanted

        for excess in sheet["published_dT_K"]:
            mean_excess(brentq(mean_excess, 275, 400, (excess,)), excess)
            powers.append(fmu["Q_u"] / 2.02)
    published = np.array(sheet["published_W_m2"])
    figures = [Figure("power, worst", worst(powers - published), "W/m2", 1)]
    return Comparison("Keymark power table", "power in W/m2", published, np.array(powers), figures)


GRAZ_AREA = 515.66


@cache
def graz_measured():
    """What was measured, with the mass flow and c_p from the packaged fluid tables."""
    data = pd.read_csv(FHW.DEMO_DATA_PATH_1YEAR, sep=";", index_col=0, parse_dates=True).tz_localize("UTC")
    data = data[["vf", "te_in", "te_out", "rd_gti", "rd_dti", "te_amb", "is shadowed"]].dropna()
    density, c_p = (pd.read_csv(path).to_numpy().T for path in (FHW.DEMO_FLUID_RHO_PATH, FHW.DEMO_FLUID_CP_PATH))
    data["flow"] = data["vf"].clip(lower=0) * np.interp(data["te_in"] - 273.15, *density)
    data["c_p"] = 1000 * np.interp((data["te_in"] + data["te_out"]) / 2 - 273.15, *c_p)
    return data


@cache
def graz_minutes():
    """The inputs for each minute of the hours to score and the two before each, and what was measured."""
    data = graz_measured()
    hour = data.index.floor("h")
    usable = ((data["flow"] > 0.5) & (data["is shadowed"] == 0)).groupby(hour).sum()
    scored = usable.index[usable == 60]
    data = data[hour.isin(scored.union(scored - pd.Timedelta("1h")).union(scored - pd.Timedelta("2h")))]
    sun = pvlib.solarposition.ephemeris(data.index, 47.047201, 15.436428)
    zenith, azimuth, total = sun["apparent_zenith"], sun["azimuth"], data["rd_gti"].clip(lower=0)
    inputs = {
        "I_T": total,
        "I_d": data["rd_dti"].clip(0, total),
        "theta": np.radians(pvlib.irradiance.aoi(30, 180, zenith, azimuth)),
        "T_a": data["te_amb"],
        "T_in": data["te_in"],
        "m_dot": data["flow"] * data["c_p"] / 3900,  # the same heat capacity rate in the model's constant fluid
    }
    return pd.DataFrame(inputs), data, scored


@cache
def graz_hours(**values):
    inputs, data, scored = graz_minutes()
    sheet = PRESETS["arcon-3510"].values
    field = {
        "area": GRAZ_AREA / 38,
        "parallel": 38,
        "tilt": math.radians(30),
        "fluid": Fluid.CONSTANT,
        "c_p": 3900,
    }
    with Fmu(RatedCollector, **sheet | field | values) as fmu:
        outlet = outlets(fmu, inputs, 60)
    rate = data["flow"] * data["c_p"] / GRAZ_AREA
    minutes = {"measured": rate * (data["te_out"] - data["te_in"]), "model": rate * (outlet - data["te_in"])}
    return pd.DataFrame(minutes | {"outlet_error": outlet - data["te_out"]}).resample("h").mean().loc[scored]


def graz_comparison(title, hours, power, energy, lowest, outlet):
    figures = [
        Figure("hourly power, RMS", rms(hours["model"] - hours["measured"]), "W/m2", power),
        Figure("energy", bias(hours["model"], hours["measured"]), "%", energy, lowest),
        Figure("hourly outlet, RMS", rms(hours["outlet_error"]), "K", outlet),
    ]
    return Comparison(title, "power in W/m2", hours["measured"], hours["model"], figures)


def graz_data_sheet():
    """A year of measurements by the minute on 516 m2 of Arcon 3510 in Graz (SOLID Solar Energy Systems,
    doi:10.5281/zenodo.7741084, CC BY-SA 4.0, from the `sunpeek-exampledata` package). The `arcon-3510` preset
    runs with its thermal mass on the measured irradiance, inlet and flow, as 38 panels in parallel. Complete,
    unshaded hours above 0.5 kg/s are scored. The field gives less than its data sheet; dirt, ageing, pipes and
    the sky that the rows hide from each other are not in this run."""
    return graz_comparison("Graz field, data sheet", graz_hours(), 30, 8, 0, 2)


def graz_fitted():
    """The same, with one factor on `eta0b` fitted to the energy of the odd days of the year, and scored on the
    even days."""

    def odd_days_bias(factor):
        hours = graz_hours(eta0b=factor * PRESETS["arcon-3510"].values["eta0b"])
        odd = hours[hours.index.day_of_year % 2 == 1]
        return bias(odd["model"], odd["measured"])

    factor = newton(odd_days_bias, 1.0, x1=0.95, tol=1e-3)
    hours = graz_hours(eta0b=factor * PRESETS["arcon-3510"].values["eta0b"])
    return graz_comparison(
        f"Graz field, factor {factor:.3f}", hours[hours.index.day_of_year % 2 == 0], 10, 1, None, 0.7
    )


def graz_by_fit():
    """The same even days, predicted with all six ISO 9806 parameters as `solarfmu fit` finds them from the odd
    days. This row and the one before are the only fitted ones on this page."""
    names = {"rd_gti": "I_T", "rd_dti": "I_d", "te_amb": "T_a [K]", "te_in": "T_in [K]", "te_out": "T_out [K]"}
    data = graz_measured().rename(columns=names | {"flow": "m_dot", "is shadowed": "exclude"})
    field = {"area": GRAZ_AREA / 38, "parallel": 38, "tilt": 30}
    fit = solarfmu.fit(data[data.index.day_of_year % 2 == 1], settings=field, latitude=47.047201, longitude=15.436428)
    hours = graz_hours(**fit.preset.values)
    return graz_comparison("Graz field, by `fit`", hours[hours.index.day_of_year % 2 == 0], 10, 1, None, 0.7)
