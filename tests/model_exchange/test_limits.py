"""A tank that rests at its limits in Model Exchange, with and without events, and under a coarse solver."""

import random
from dataclasses import dataclass
from math import sin

import fmpy
import numpy as np
import pytest
from scipy.integrate import solve_ivp, trapezoid

from solarfmu.components import Backup, Fluid, MixedTank
from tests.model_exchange.instances import Continuous, folder_of
from tests.support import one_step

pytestmark = pytest.mark.usefixtures("native")
TEXTBOOK = {"fluid": Fluid.CONSTANT, "c_p": 4000.0, "density": 1000.0, "volume": 0.1, "UA": 20.0}
HEATER = {"backup": Backup.IN_TANK, "deadband": 0.0}  # holds 333.15 K, where the tank loses 800 W
CHARGED = {"T_max": 320.0, "m_dot": 0.1, "T_in": 330.0}
each_rest = pytest.mark.parametrize(
    ("values", "T", "heats"),
    [
        (CHARGED, 320, {"Q_dump": 4000 - 20 * 26.85}),
        ({"T_load_min": 290.0, "Q_load": 5000.0}, 290, {"Q_delivered": 20 * 3.15}),
        (HEATER, 333.15, {"Q_aux": 800}),
        (HEATER | {"T_load_min": 333.15, "Q_load": 2000.0}, 333.15, {"Q_aux": 2800, "Q_delivered": 2000}),
        (HEATER | {"T_load_min": 333.15, "Q_load": 5000.0}, 333.15, {"Q_aux": 3000, "Q_delivered": 2200}),
        (HEATER | {"T_load_min": 340.0, "Q_load": 2000.0}, 333.15, {"Q_aux": 800, "Q_delivered": 0}),
        (HEATER | {"T_max": 333.15}, 333.15, {"Q_aux": 800, "Q_dump": 0}),
        (CHARGED | {"T_load_min": 320.0, "Q_load": 2000.0}, 320, {"Q_dump": 2000 - 20 * 26.85, "Q_delivered": 2000}),
    ],
)


@each_rest
def test_a_tank_rests_at_its_limits_without_chattering(values, T, heats):
    folder = folder_of(MixedTank, TEXTBOOK)
    result = fmpy.simulate_fmu(folder, stop_time=86400, output_interval=600, start_values=dict(values))
    assert result["T_tank"][-1] == pytest.approx(T, abs=0.011)
    assert {name: result[name][-1] for name in heats} == pytest.approx(heats, rel=0.005)
    assert len(result) <= 86400 / 600 + 5  # each event adds rows


@each_rest
def test_it_does_so_in_a_host_without_events_too(values, T, heats):
    with Continuous(MixedTank, TEXTBOOK, **values) as fmu:

        def rate(_, x):
            return [fmu.at({"enthalpy": x[0]})["der(enthalpy)"]]

        end = solve_ivp(rate, (0, 86400), [fmu["enthalpy"]], "Radau", rtol=1e-9).y[0, -1]
        found = fmu.at({"enthalpy": end})
    assert found["T_tank"] == pytest.approx(T, abs=1e-4)
    assert {name: found[name] for name in heats} == pytest.approx(heats, rel=1e-3, abs=0.5)


@dataclass
class Swung(MixedTank):
    """Its loop is 25 K warmer and cooler than T_in by turns. FMPy would give a changing input a step late."""

    def solar_heat(self, T: float) -> float:
        return self.m_dot * 4000.0 * (self.T_in + 25.0 * sin(self.time / 5000.0) - T)


@pytest.mark.parametrize(
    "values",
    [
        {"T_in": 370.0},
        {"T_in": 400.0},
        HEATER | {"T_in": 330.0},
        {"T_in": 325.0, "Q_load": 3000.0, "T_load_min": 315.0},
    ],
)
def test_a_solver_whose_error_is_wider_than_the_limits_band_still_keeps_to_them(values):
    """At 1e-4, the usual tolerance of Modelica tools, it may be 0.01 K out in each step."""
    rng = random.Random(5)
    for _ in range(3):
        case = values | {"volume": rng.uniform(0.05, 1), "T_start": rng.uniform(320, 365), "m_dot": 0.03}
        options = {"output_interval": 600, "relative_tolerance": 1e-4, "record_events": False}
        result = fmpy.simulate_fmu(folder_of(Swung, {}), stop_time=43200, start_values=dict(case), **options)
        stepped, expected = Swung(**case), []
        stepped.initialize()
        for time in range(0, 43200, 30):
            stepped.time = time + 15.0
            stepped.step(30.0)
            expected.append(stepped.T_tank)
        assert np.abs(result["T_tank"][1:] - expected[19::20]).max() < 0.15


@pytest.mark.parametrize(
    "values",
    [
        {"T_max": 333.15, "Q_load": 100.0},
        {"T_load_min": 328.15, "T_start": 333.15, "Q_load": 1000.0, "coupling": 2, "Q_in": 900.0, "m_dot": 0.05},
        {"T_load_min": 333.15, "Q_load": 5000.0},
        {
            "T_load_min": 318.15,
            "T_backup": 318.165,
            "deadband": 0.015,
            "Q_load": 800.0,
            "volume": 2.0,
            "T_start": 318.5,
        },
    ],
    ids=["off at T_max", "on at T_load_min", "off at T_load_min", "with a narrow dead band"],
)
def test_a_thermostat_whose_threshold_lies_on_a_limit_switches_as_in_co_simulation(values):
    values = {"backup": Backup.IN_TANK, "T_start": 323.15} | values
    heats, day = ["Q_aux", "Q_delivered", "Q_dump"], 86400
    result = fmpy.simulate_fmu(folder_of(MixedTank, TEXTBOOK), stop_time=day, output_interval=60, start_values=values)
    stepped = one_step(MixedTank, dt=day, **TEXTBOOK | values)
    means = [trapezoid(result[name], result["time"]) / day for name in heats]
    assert means == pytest.approx([stepped[name] for name in heats], rel=0.02, abs=1.0)
