"""The stratified tank against a measured store, and in plants against two other tools."""

import numpy as np
import pandas as pd

import solarfmu
from solarfmu.components import StratifiedTank, celsius
from solarfmu.components.physics.fluids import WATER
from tests.scenarios.helpers import as_dict
from tests.support import Fmu, reference_data
from tests.validation.comparison import Comparison, Figure, bias, rms, worst

STORE = {"volume": 0.225, "height": 1.02, "UA": 3.0, "conductivity": 1.2, "solar_inlet": 0.62, "mains_inlet": 0.1}
enthalpy = np.vectorize(lambda degrees: WATER.enthalpy(celsius(degrees)))


def start_from(heights, readings):
    """Two zones at the temperatures of the lowest and the highest sensor, with the mean that all the sensors give."""
    low, high, mean = readings[0], readings[-1], np.interp(np.linspace(0, 1, 1001), heights, readings).mean()
    if high - low < 1.0:
        return {"T_start": mean}
    return {"T_start": low, "T_start_top": high, "start_height": (high - mean) / (high - low)}


def replay(name, layers):
    """The measured and the modelled sensors, the RMS error of the drawn water, and each phase's error in heat."""
    data = pd.read_csv(reference_data(f"measured/tank_en12977_{name}.csv"))
    sensors = data.filter(regex=r"T_\d+mm_C").iloc[:, ::-1]
    heights, measured = [int(column[2:-4]) / 1020 for column in sensors], celsius(sensors.to_numpy())
    flows = {"m_dot": data.charge_kg_s, "m_dot_load": data.draw_kg_s}
    temperatures = {"T_a": data.T_room_C, "T_in": data.charge_in_C, "T_mains": data.draw_in_C}
    rows = pd.DataFrame(flows | {key: celsius(value) for key, value in temperatures.items()}).to_dict("records")
    values = STORE | start_from(heights, measured[0]) | {"layers": layers, "tempering_valve": False}

    read = []
    for first in range(0, len(heights), 3):  # the FMU has three sensors
        placed = {f"sensor_{n}_height": height for n, height in enumerate(heights[first : first + 3], 1)}
        with Fmu(StratifiedTank, **values | placed) as tank:
            out = pd.DataFrame([tank.step(60, **row) for row in rows])
        read += [out[f"T_sensor_{n + 1}"] for n in range(len(placed))]

    drawn = data.draw_kg_s * (out.T_delivered - celsius(data.draw_out_C)) ** 2
    heat = data.charge_kg_s * (enthalpy(data.charge_in_C) - enthalpy(data.charge_out_C))
    heat -= data.draw_kg_s * (enthalpy(data.draw_out_C) - enthalpy(data.draw_in_C))
    flowing = [rows for _, rows in data.groupby("phase") if (rows.charge_kg_s + rows.draw_kg_s).mean() > 0.001]
    phases = [bias((out.Q_u - out.Q_delivered)[rows.index], heat[rows.index]) for rows in flowing]
    water = np.sqrt(drawn.sum() / data.draw_kg_s.sum()) if data.draw_kg_s.any() else 0.0
    return measured[1:], np.transpose(read)[:-1], water, phases


def measured_store():
    """Four test sequences to EN 12977-3 on a store of 225 L, by the minute, from the CARNOT blockset (Solar-Institut
    Juelich, BSD-3): full and short charges, up to 48 h of standing, and discharges. The tank has 30 layers and the
    settings of CARNOT's own model, which its authors may have fitted: 1.02 m, 3.0 W/K, 1.2 W/(m K), the charge from
    0.62 of the height to 0, and the draw from 0.1 to 1. It starts as two zones with the first row's mean. Each figure
    is that of the worst sequence, or of the worst phase with flow. With 10 layers the three are 2.2 K, 2.8 K and 12%,
    and with 100 they are 2.1 K, 1.3 K and 8.4%: the number of layers stands for the mixing in the real store. The ports
    are direct, so no coil, heater or stratifier was compared with a measurement.
    """
    measured, model, water, phases = zip(*(replay(name, 30) for name in ("C", "CD", "NA", "NB")), strict=True)
    figures = [
        Figure("ten sensors, RMS", max(rms(a - b) for a, b in zip(model, measured, strict=True)), "K", 2.0),
        Figure("drawn water, RMS by flow", max(water), "K", 1.5),
        Figure("heat of a phase", worst(np.concatenate(phases)), "%", 8.0),
    ]
    reference, ours = (np.concatenate(tables).ravel() - celsius(0) for tables in (measured, model))
    return Comparison("Measured store", "temperature, degC", reference, ours, figures)


def energyplus_plant(flow, layers):
    plant = as_dict("low-flow")
    plant["weather"]["file"] = str(reference_data("weather/USA_CA_SanFrancisco_724940_TMY3.epw"))
    parts = plant["components"]
    parts["collector"] |= {"rating": "ashrae93", "FR_tau_alpha": 0.7, "FR_UL": 4, "b0": 0.1, "test_flow": 0.02}
    parts["tank"] = {"type": "StratifiedTank", "height": 1.5, "layers": layers, "solar_seeks": True}
    parts["tank"] |= {"tempering_valve": False, "T_max": 99}
    parts["controller"] |= {"flow": flow, "dT_start": 2, "dT_stop": 0.5, "T_tank_max": 98}
    plant["circuits"]["tap"]["inlet"] = 15
    return plant


def energyplus_gain():
    """A year in San Francisco of 4 m2 on 300 L, direct, with 200 L a day and no back-up, in EnergyPlus 25.2
    at steps of 5 minutes. The loop's return seeks its own level. Ten layers collect 13.6% more
    than one there at 0.08 kg/s, and 23.7% more at 0.016 kg/s. Our runs are hourly. They collect 3% more with either
    tank, so the gains are compared.
    """
    theirs = pd.read_csv(reference_data("peers/energyplus_water_heater_monthly.csv"))
    reference = {case: rows.collected_kWh.to_numpy() for case, rows in theirs.groupby(["flow_kg_s", "nodes"])}
    model = {
        case: solarfmu.run(energyplus_plant(float(case[0]), int(case[1]))).monthly.collected_kWh for case in reference
    }
    figures = []
    for flow in (0.08, 0.016):
        ours, its = (bias(heat[flow, 10], heat[flow, 1]) for heat in (model, reference))
        figures.append(Figure(f"gain from layers at {flow} kg/s", ours - its, "points", 5.0))
    months = (np.concatenate(list(heat.values())) for heat in (reference, model))
    return Comparison("EnergyPlus's tank", "month's heat, kWh", *months, figures)
