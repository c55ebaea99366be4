"""The trough receiver's references. Each docstring is its entry on the validation page."""

import pandas as pd

from solarfmu.components import PRESETS, Fluid, TroughReceiver, celsius
from solarfmu.components.physics.fluids import medium
from tests.support import Fmu, reference_data
from tests.validation.comparison import Comparison, Figure, rms, worst


def steady(cases):
    with Fmu(TroughReceiver, start=False) as trough:
        return pd.DataFrame([trough.restart(**case) or trough.step(3600) for case in cases])


def ls2(name):
    data = pd.read_csv(reference_data(name))
    cases = [
        PRESETS[f"ls2-{row.coating.replace('_', '-')}-{row.annulus}"].values
        | {
            "I_T": getattr(row, "dni_W_m2", 0.0),
            "T_a": celsius(row.T_amb_C),
            "T_in": celsius(row.T_in_C),
            "v_wind": row.wind_m_s,
            "m_dot": row.flow_L_min / 60000 * medium(Fluid.SYLTHERM_800).density(celsius(row.T_in_C)),
        }
        for row in data.itertuples()
    ]
    return data, steady(cases)


def ls2_on_sun():
    """Measurements on Sandia's LS-2 module with two coatings, in vacuum and in air (Dudley et al. 1994,
    SAND94-1884). The `ls2-*` presets run at normal incidence, with the flow metered at the inlet. The rows are
    a sample from public transcriptions: the report was not opened, and its error bars were not found."""
    data, out = ls2("ls2_on_sun.csv")
    error = 100 * out["eta"] - data["efficiency_pct"]
    figures = [
        Figure("efficiency, RMS", rms(error), "points", 1.4),
        Figure("efficiency, worst", worst(error), "points", 3),
        Figure("outlet, RMS", rms(out["T_out"] - celsius(data["T_out_C"])), "K", 0.4),
    ]
    return Comparison("LS-2 on sun", "efficiency in %", data["efficiency_pct"], 100 * out["eta"], figures)


def ls2_off_sun():
    """The same module's heat loss in the shade, per m2 of aperture; second-hand too. Each loss was found from
    a drop of 0.1 to 4 K in the oil, so the smallest are the least certain."""
    data, out = ls2("ls2_off_sun.csv")
    measured, loss = data["heat_loss_W_m2_aperture"], -out["Q_u"] / 39.2
    figures = [
        Figure("loss, RMS", rms(loss - measured), "W/m2", 5.5),
        Figure("loss, worst", worst(loss - measured), "W/m2", 10),
    ]
    return Comparison("LS-2 off sun", "loss in W/m2", measured, loss, figures)


def ptr70_laboratory():
    """Indoor loss of the Schott PTR70 at a held absorber temperature (Burkholder and Kutscher 2009,
    NREL/TP-550-45633; second-hand), with no sun, wind or bracket. A torrent of fluid holds the temperature
    here. The preset's emittance was fitted in the same report, so this is not an independent test."""
    data = pd.read_csv(reference_data("ptr70_lab_heat_loss.csv")).fillna({"T_amb_nominal_C": 23.0})
    room = {
        "length": 1,
        "m_dot": 1e3,
        "v_wind": 0,
        "brackets": False,
        "sky_depression": 0,
        "wall_conductivity": 500,
    }
    out = steady(
        PRESETS["ptr70"].values | room | {"T_in": celsius(row.T_absorber_C), "T_a": celsius(row.T_amb_nominal_C)}
        for row in data.itertuples()
    )
    assert worst(out["T_3"] - celsius(data["T_absorber_C"])) < 0.05
    error = out["Q_loss"] - data["heat_loss_W_m"]
    figures = [Figure("loss, RMS", rms(error), "W/m", 5), Figure("loss, worst", worst(error), "W/m", 12)]
    return Comparison("PTR70 laboratory", "loss in W/m", data["heat_loss_W_m"], out["Q_loss"], figures)


def sam_trough():
    """Near-steady hours of a year in Daggett from SAM's physical trough model (PySAM 7.1.1): four loops of
    460 m with Therminol VP-1. This is another model, not a measurement. SAM's optical factors for each hour are
    applied to `I_T`, so it tests the receiver and the march, and not the optics."""
    data = pd.read_csv(reference_data("sam_trough_steady_hours.csv"))
    field = PRESETS["ptr70"].values | {
        "fluid": Fluid.THERMINOL_VP1, "loops": 4, "length": 460, "width": 5280 / 460, "T_max": 800,
        "absorber_bore": 0.076, "absorber_diameter": 0.08, "glass_transmittance": 0.964, "absorptance": 0.963,
        "reflectivity": 0.935, "tracking": 0.99, "geometry": 0.98, "shadowing": 0.935,
        "unaccounted": 0.97 * 0.99 * 0.98,
    }  # fmt: skip
    out = steady(
        field
        | {
            "I_T": row.dni_W_m2 * row.cos_incidence * row.iam * row.row_shadow * row.end_loss,
            "T_a": celsius(row.T_amb_C),
            "T_in": celsius(row.T_loop_in_C),
            "v_wind": row.wind_m_s,
            "m_dot": 4 * row.m_dot_loop_kg_s,
        }
        for row in data.itertuples()
    )
    heat, loss = out["Q_u"] / 1e6, out["Q_loss"] / 1e6
    figures = [
        Figure("heat, RMS", 100 * rms(heat / data["q_rec_abs_MW"] - 1), "%", 1),
        Figure("loss, RMS", 100 * rms(loss / data["q_rec_loss_MW"] - 1), "%", 6),
        Figure("outlet, RMS", rms(out["T_out"] - celsius(data["T_loop_out_C"])), "K", 3),
    ]
    return Comparison("SAM's trough", "heat in MW", data["q_rec_abs_MW"], heat, figures)
