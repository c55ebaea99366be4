"""A back-up heater and a solar pump at the limits of their tank."""

import fmpy
import pytest
from scipy.integrate import solve_ivp

import solarfmu
from solarfmu.components import Backup, Exchanger, Fluid, MixedTank, SolarWaterHeater, Status, celsius
from tests.model_exchange.instances import Continuous, folder_of
from tests.support import Fmu, one_step

TEXTBOOK = {"fluid": Fluid.CONSTANT, "c_p": 4000.0, "density": 1000.0, "volume": 0.1, "UA": 20.0}
HEATED = TEXTBOOK | {"backup": Backup.IN_TANK, "T_max": celsius(58)}
DAY = 86400
each_thermostat = pytest.mark.parametrize(
    ("T_backup", "deadband"), [(60, 5), (58, 5), (70, 5), (60, 0), (58, 0), (57.995, 1)]
)


@pytest.mark.parametrize("backup", Backup)
@pytest.mark.parametrize("tempering_valve", [False, True])
def test_a_tank_above_its_set_point_needs_no_back_up_though_the_mains_are_hotter(backup, tempering_valve, backend):
    values = {"backup": backup, "tempering_valve": tempering_valve, "T_start": celsius(70), "m_dot_load": 0.02}
    values |= {"T_mains": celsius(80), "T_set": celsius(55)}
    out = one_step(MixedTank, backend, **values)
    assert (out["Q_aux"], out["Q_unmet"], out["Q_demand"]) == (0, 0, 0)
    if backend == "native":
        with Continuous(MixedTank, {}, **values) as tank:
            assert (tank["Q_aux"], tank["Q_unmet"], tank["Q_demand"]) == (0, 0, 0)


def thermostat(T_off, deadband):
    """The temperature after a day from 20 degC, with 3 kW into 400 kJ/K that lose 20 W/K. Temperatures are in degC."""
    if not deadband:
        return T_off
    time, T, on = 0.0, 20.0, True
    while time < DAY:

        def switch(_, y, on=on):
            return y[0] - T_off + (0 if on else deadband)

        switch.terminal = True
        run = solve_ivp(
            lambda _, y, on=on: (3000 * on - 20 * (y - 20)) / 4e5, (time, DAY), [T], events=switch, rtol=1e-10
        )
        time, T, on = run.t[-1], run.y[0, -1], not on
    return T


@each_thermostat
def test_a_heater_cuts_out_at_the_tanks_limit(T_backup, deadband, backend):
    out = one_step(MixedTank, backend, dt=DAY, **HEATED, T_backup=celsius(T_backup), deadband=deadband)
    assert out["T_tank"] == pytest.approx(celsius(thermostat(min(T_backup, 58), deadband)), abs=1e-3)
    assert out["Q_dump"] == 0
    assert out["status"] == (Status.BACKUP_ABOVE_LIMIT if T_backup > 58 else Status.OK)


@each_thermostat
def test_it_does_so_in_model_exchange_too(T_backup, deadband, native):
    values = HEATED | {"T_backup": celsius(T_backup), "deadband": deadband}
    result = fmpy.simulate_fmu(folder_of(MixedTank, {}), stop_time=DAY, output_interval=60, start_values=values)
    late = result[result["time"] > DAY / 2]
    assert (late["T_tank"].min(), late["T_tank"].max()) == pytest.approx(
        (celsius(58 - deadband), celsius(58)), abs=0.03
    )
    assert result["Q_dump"].max() == pytest.approx(0, abs=1e-6)
    assert set(result["status"]) == {Status.BACKUP_ABOVE_LIMIT if T_backup > 58 else Status.OK}


def test_in_a_host_without_events_it_holds_the_limit_and_feeds_no_dump(native):
    with Continuous(MixedTank, {}, **HEATED) as tank:
        run = solve_ivp(
            lambda _, x: [tank.at({"enthalpy": x[0]})["der(enthalpy)"]],
            (0, DAY),
            [tank["enthalpy"]],
            "Radau",
            rtol=1e-9,
        )
        out = tank.at({"enthalpy": run.y[0, -1]})
    assert (out["T_tank"], out["Q_aux"], out["Q_dump"]) == pytest.approx((celsius(58), 20 * 38, 0), abs=0.5)


def test_its_warning_hides_no_other():
    values = {"tank.backup": Backup.IN_TANK, "tank.T_max": celsius(58), "controller.T_tank_max": celsius(10)}
    with Fmu(SolarWaterHeater, **values) as heater:
        assert heater.step(3600)["status"] == Status.BACKUP_ABOVE_LIMIT
        assert heater.step(3600, I_T=1100, T_a=celsius(35))["status"] == Status.BOILING
    assert one_step(MixedTank, backup=Backup.IN_TANK, T_max=celsius(58), T_start=celsius(-50))["status"] == Status.FROST


def plain_heater(**values):
    """6 m2 that lose next to nothing, straight on 300 kg of 4000 J/(kg K), which only the sun warms."""
    plant = {"collector.fluid": Fluid.CONSTANT, "collector.c_p": 4000.0, "collector.a1": 0.1, "collector.a2": 0.0}
    plant |= {"tank.exchanger": Exchanger.DIRECT, "tank.UA": 0.0, "controller.T_tank_max": celsius(60)}
    for pipe in ("hot_pipe", "cold_pipe"):
        plant |= {f"{pipe}.thermal_mass": False, f"{pipe}.insulation_conductivity": 0.0}
    return plant | values


@pytest.mark.parametrize("T_max", [60, 95])
@pytest.mark.parametrize("T_start", [55, 59, 59.9])
@pytest.mark.parametrize("sun_before", [0, 10])
def test_the_pump_runs_at_full_flow_until_the_tank_is_full(T_start, T_max, sun_before, backend):
    """A moment of weak sun before leaves the pump at a small mean flow, from which the solver then starts."""
    values = plain_heater(**{"tank.T_start": celsius(T_start), "tank.T_max": celsius(T_max)})
    with Fmu(SolarWaterHeater, backend, **values) as heater:
        before = heater.step(1, I_T=sun_before, T_a=celsius(T_start))
        assert (0 < before["run_share"] < 0.1) == (sun_before > 0)
        out = heater.step(3600, I_T=1000, T_a=celsius(60))
    assert out["T_tank"] == pytest.approx(celsius(59.995), abs=0.005)
    running = 1.2e6 * (out["T_tank"] - before["T_tank"]) / (0.75 * 6000)
    assert (out["run_share"] * 3600, out["P_pump"] * 3600) == pytest.approx((running, 45 * running), rel=2e-3)
    assert out["Q_dump"] == 0


def test_a_collector_that_hardly_loses_heat_gives_the_same_summer_by_the_hour_and_by_the_minute(native):
    settings = {"collector.FR_tau_alpha": 0.736, "collector.FR_UL": 0.624, "collector.area": 2.7}
    settings = {f"heater.{name}": value for name, value in settings.items()}
    settings |= {"simulation.start": "06-01", "simulation.days": 30}
    hourly, fine = (solarfmu.run("water-heater", step=step, settings=settings) for step in (3600, 60))
    for key, limit in (("solar_kWh", 0.002), ("pump_kWh", 0.01)):
        assert hourly.summary[key] == pytest.approx(fine.summary[key], rel=limit)
    assert hourly.summary["dumped_kWh"] == 0
    assert hourly.timeseries["heater.T_tank [degC]"].max() > 98.9
