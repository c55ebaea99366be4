import numpy as np
import pytest

import solarfmu
from solarfmu.components import COMPONENTS
from solarfmu.components.declaring.declaration import variables
from solarfmu.scenarios.reading.scenario import EXAMPLES, read_scenario
from tests.scenarios.helpers import SUMMER_WEEK, edited, year

YEARLY = [name for name in EXAMPLES if name != "pyrgos"]


def test_the_pyrgos_table_is_reproduced(backend):
    table = solarfmu.run("pyrgos", backend=backend).timeseries
    heat = table["tank.Q_u [W]"].to_numpy().reshape(11, 12).mean(axis=1) * 3.6
    temperature = table["tank.T_tank [degC]"].to_numpy()[11::12]
    assert heat == pytest.approx([421, 909, 1206, 1479, 1640, 1816, 1729, 1439, 971, 498, 68], abs=3)
    assert temperature == pytest.approx([22, 26, 32, 39, 46, 55, 63, 70, 75, 77, 78], abs=1.1)
    assert temperature[-1] == pytest.approx(78.19, abs=0.02)


@pytest.mark.parametrize("secondary", [0.01, 0.05])
def test_a_collector_and_an_exchanger_reproduce_the_penalised_heat_removal_factor(secondary, backend):
    exchanger = {"exchanger": "effectiveness", "effectiveness": 0.6, "store_fluid": "constant"}
    tank = {f"tank.{key}": value for key, value in {**exchanger, "secondary_flow": secondary, "volume": 1e5}.items()}
    first = solarfmu.run("pyrgos", backend=backend, settings=tank).timeseries.iloc[0]
    rate, least = 0.02 * 4180, min(0.02, secondary) * 4180
    penalty = 1 / (1 + 3.5 / rate * (rate / (0.6 * least) - 1))
    assert first["tank.Q_u [W]"] == pytest.approx(penalty * (0.69 * 200 - 3.5 * (20 - 15)), rel=1e-6)


@pytest.mark.parametrize("example", YEARLY)
def test_a_year_converges_in_every_step_and_its_balance_closes(example, native):
    summary = year(example).summary
    assert (summary["steps"], summary["unconverged_steps"]) == (8760, 0)
    assert 0.15 < summary["solar_fraction"] < 0.95
    assert abs(summary["balance_error_kWh"]) < 1e-4 * summary["collected_kWh"]


def test_the_stored_heat_in_the_summary_is_what_the_tanks_temperature_says():
    result = solarfmu.run("domestic", settings=SUMMER_WEEK)
    rise = result.timeseries["tank.T_tank [degC]"].iloc[-1] - 20
    assert result.summary["stored_kWh"] == pytest.approx(0.3 * 998.2 * 4185 * rise / 3.6e6, rel=2e-3)


@pytest.mark.long
@pytest.mark.parametrize("example", YEARLY)
def test_hourly_steps_give_the_totals_of_steps_of_a_minute(example, native):
    hourly, fine = year(example).summary, solarfmu.run(example, step=60).summary
    assert fine["unconverged_steps"] == 0
    for key, limit in {"solar_kWh": 0.002, "auxiliary_kWh": 0.002, "pump_kWh": 0.01}.items():
        assert hourly[key] == pytest.approx(fine[key], rel=limit)
    if example == "domestic":
        assert hourly["stagnation_hours"] == pytest.approx(fine["stagnation_hours"], rel=0.05)


@pytest.mark.long
@pytest.mark.parametrize("example", EXAMPLES)
def test_both_back_ends_agree_over_the_examples(example, native):
    """Those with many parts run for a week."""
    members = read_scenario(example).members
    settings = SUMMER_WEEK if len(members) > 3 else {}
    results = [solarfmu.run(example, backend=backend, settings=settings) for backend in ("native", "python")]
    ours, theirs = (result.timeseries for result in results)
    for column in ours:
        name, _, variable = column.split()[0].partition(".")
        assert np.abs(ours[column] - theirs[column]).max() <= 1e-9 * members[name].variables[variable].nominal


def test_the_pump_never_cools_the_tank_and_stops_at_its_limit(native):
    table = year("domestic").timeseries
    assert table["tank.Q_u [W]"].min() >= 0
    assert 89.99 < table["tank.T_tank [degC]"].max() <= 90
    cycling = table[table["controller.run_share [-]"].between(0.01, 0.99) & (table["tank.T_tank [degC]"] < 85)]
    mean_tank = table["tank.T_tank [degC]"].rolling(2).mean()[cycling.index]
    assert len(cycling) > 200
    assert (cycling["collector.T_sensor [degC]"] - mean_tank).to_numpy() == pytest.approx(2, abs=1e-3)


def test_a_flow_given_per_area_follows_the_panel_count():
    table = solarfmu.run("domestic", settings=SUMMER_WEEK | {"collector.parallel": 3}).timeseries
    assert table["collector.m_dot [kg/s]"].max() == pytest.approx(0.015 * 18)


def test_the_load_and_the_sunlight_are_those_that_sam_gives_for_its_default(native):
    summary = year("water-heater").summary
    assert summary["load_kWh"] == pytest.approx(3158, rel=2e-3)
    assert summary["irradiation_kWh_m2"] == pytest.approx(1707.8, rel=2e-3)


WIRING = """
collector.m_dot = "controller.m_dot"
collector.T_in = "cold_pipe.T_out"
hot_pipe = { m_dot = "collector.m_dot_out", T_in = "collector.T_out", T_a = "weather.T_a" }
tank.m_dot = "hot_pipe.m_dot_out"
tank.T_in = "hot_pipe.T_out"
tank.m_dot_load = "profiles.draw"
tank.T_mains = "weather.T_mains"
cold_pipe = { m_dot = "tank.m_dot_out", T_in = "tank.T_out", T_a = "weather.T_a" }
controller = { T_sensor = "collector.T_sensor", m_dot_in = "collector.m_dot_out", T_tank = "tank.T_tank" }
"""


def test_the_water_heater_agrees_with_the_same_plant_wired_from_separate_fmus(tmp_path, native):
    parts = """[components]
collector.type = "RatedCollector"
controller.type = "DifferentialController"
tank.type = "MixedTank"
tank.exchanger = "effectiveness"
tank.backup = "in-line"
tank.backup_power = 1e5
hot_pipe.type = "Pipe"
cold_pipe.type = "Pipe"
""" + "".join(
        f'{name}.fluid = "propylene-glycol"\n{name}.glycol_fraction = 0.5\n'
        for name in ("tank", "hot_pipe", "cold_pipe")
    )
    path = edited(
        tmp_path,
        "water-heater",
        ('[components.heater]\ntype = "SolarWaterHeater"\nT_room = 20\nT_set = 55\n', parts),
        ('heater.m_dot_load = "profiles.draw"\nheater.T_mains = "weather.T_mains"\n', WIRING),
    )
    wired = solarfmu.run(path).summary
    assert wired["unconverged_steps"] == 0
    for key in ("solar_kWh", "auxiliary_kWh"):
        assert wired[key] == pytest.approx(year("water-heater").summary[key], rel=0.002)


@pytest.mark.parametrize("preset", ["arcon-3510", "solahart-kf"])
def test_loops_with_thermal_mass_converge_too(preset, tmp_path, native):
    path = edited(tmp_path, "domestic", ("FlatPlateCollector", "RatedCollector"), ("selective-single", preset))
    summary = solarfmu.run(path).summary
    assert summary["unconverged_steps"] == 0
    assert abs(summary["balance_error_kWh"]) < 1e-4 * summary["collected_kWh"]


def test_every_component_with_a_fluid_has_the_common_port():
    for name in ("FlatPlateCollector", "TroughReceiver", "MixedTank", "RatedCollector", "Pipe"):
        units = {key: variable.unit for key, variable in variables(COMPONENTS[name]).items()}
        assert [units[key] for key in ("I_T", "T_a", "m_dot", "T_in", "T_out", "Q_u")] == [
            "W/m2",
            "K",
            "kg/s",
            "K",
            "K",
            "W",
        ]


def test_the_water_heater_gives_the_same_days_at_steps_of_a_second(native):
    days = {"simulation.start": "04-10", "simulation.days": 2}
    fine, hourly = (solarfmu.run("water-heater", step=step, settings=days).summary for step in (1, 3600))
    assert hourly["solar_kWh"] == pytest.approx(fine["solar_kWh"], rel=0.002)


def test_two_chained_collectors_equal_two_in_series(tmp_path):
    second = """second = { T_in = "collector.T_out", m_dot = "collector.m_dot_out" }
[components.second]
type = "FlatPlateCollector"
area = 6
tilt = 35
fluid = "propylene-glycol"
glycol_fraction = 0.45
"""
    downstream = [(f'{pin} = "collector.', f'{pin} = "second.') for pin in ("tank.T_in", "tank.m_dot", "T_sensor")]
    week = {"simulation.days": 7}
    chained = solarfmu.run(edited(tmp_path, "domestic", *downstream, add=second), settings=week).summary
    series = solarfmu.run("domestic", settings=week | {"collector.series": 2}).summary
    for key in ("solar_kWh", "collected_kWh", "collector_area_m2"):
        assert chained[key] == pytest.approx(series[key], rel=1e-5)


@pytest.mark.long
def test_a_trough_with_thermal_mass_gives_the_same_days_at_hourly_steps_as_by_the_minute(native):
    days = {"simulation.start": "04-01", "simulation.days": 10, "collector.heat_capacity": 7500}
    fine, hourly = (solarfmu.run("trough", step=step, settings=days).summary for step in (60, 3600))
    assert (fine["unconverged_steps"], hourly["unconverged_steps"]) == (0, 0)
    assert hourly["solar_kWh"] == pytest.approx(fine["solar_kWh"], rel=0.005)
