"""Plants with a stratified tank."""

import pytest

import solarfmu
from tests.scenarios.helpers import SUMMER_WEEK, as_dict, year

SPRING = {"simulation.start": "04-01", "simulation.days": 20}
HIGH_FLOW = {"controller.flow": "0.02 kg/s/m2"}
COIL = {"tank.solar_seeks": False, "tank.exchanger": "ntu", "tank.solar_inlet": 0.4}
VARIANTS = {
    "high flow": HIGH_FLOW,
    "high flow into the top": HIGH_FLOW | {"tank.solar_seeks": False},
    "a small tank": HIGH_FLOW | {"tank.volume": "120 L"},
    "a coil and a heater": HIGH_FLOW
    | COIL
    | {"tank.backup": "in-tank", "connections.controller.T_tank": "tank.T_sensor_1"},
    "a low limit": {"controller.T_tank_max": 60},
}


@pytest.mark.parametrize(
    ("variant", "span", "step"),
    [(name, SPRING, 120) for name in VARIANTS]
    + [pytest.param(name, {}, 60, marks=pytest.mark.long) for name in VARIANTS],
)
def test_hourly_steps_give_the_solar_heat_of_short_ones(variant, span, step, native):
    settings = VARIANTS[variant] | span
    hourly = solarfmu.run("low-flow", settings=settings).summary
    fine = solarfmu.run("low-flow", settings=settings, step=step, one_fmu=not span).summary
    assert (hourly["unconverged_steps"], fine["unconverged_steps"]) == (0, 0)
    assert hourly["solar_kWh"] == pytest.approx(fine["solar_kWh"], rel=0.005)


def test_a_plant_with_one_layer_is_the_plant_with_a_mixed_tank():
    mixed = solarfmu.run("domestic", settings=SUMMER_WEEK).timeseries
    layered = solarfmu.run("domestic", settings=SUMMER_WEEK | {"tank.type": "StratifiedTank", "tank.layers": 1})
    for name in ("tank.T_tank [degC]", "tank.T_out [degC]", "tank.T_delivered [degC]"):
        assert layered.timeseries[name].to_numpy() == pytest.approx(mixed[name].to_numpy(), abs=0.01)


@pytest.mark.long
def test_layers_make_low_flow_the_better_choice(native):
    vary = {"tank.layers": [1, 10], "controller.flow": [0.016, 0.08]}
    mixed_low, mixed_high, low, high = solarfmu.sweep("low-flow", vary=vary, jobs=1).table["auxiliary_kWh"]
    assert mixed_low > mixed_high > high > low


def test_the_controllers_limit_acts_on_the_top_while_its_difference_is_to_the_bottom():
    table = solarfmu.run("low-flow", settings=SUMMER_WEEK | {"controller.T_tank_max": 60}, step=300).timeseries
    assert 59.9 < table["tank.T_top [degC]"].max() <= 60
    assert table["tank.T_bottom [degC]"].max() < 50


def test_a_sensor_below_a_long_coil_is_warned_of():
    """The coil carries the top's heat out to the collector, which stays warmer than the bottom after sunset."""
    settings = SPRING | {"tank.type": "StratifiedTank", "connections.controller.T_tank": "tank.T_bottom"}
    for inlet, count in ((1.0, 1), (0.1, 0)):
        warnings = solarfmu.run("domestic", settings=settings | {"tank.solar_inlet": inlet}).summary["warnings"]
        assert sum("back to its solar loop" in text for text in warnings) == count


def warned(plant, words, **options):
    return any(words in text for text in solarfmu.run(plant, **options).summary["warnings"])


def test_a_store_that_dumps_because_its_controller_cannot_see_its_top_is_warned_of():
    plant, settings = as_dict("low-flow"), SUMMER_WEEK | {"collector.area": 12}
    assert not warned(plant, "dumps", settings=settings)
    del plant["connections"]["controller"]["T_top"]
    assert warned(plant, "dumps", settings=settings)


@pytest.mark.parametrize("example", ["low-flow", "combi", "district"])
@pytest.mark.long
def test_the_examples_have_their_sensors_in_the_right_places(example, native):
    assert not [text for text in year(example).summary["warnings"] if "gives" in text or "dumps" in text]


def test_a_tapping_through_a_coil_is_warned_of_at_long_steps():
    settings = {"simulation.days": 1, "draw.tapping": "M"}
    coil = settings | {"tap.path": "tank.heating", "tank.heating_UA": 900}
    cases = [(coil, 3600), (coil, 60), (settings, 3600)]
    assert [warned("low-flow", "is spread", settings=given, step=step) for given, step in cases] == [True, False, False]


@pytest.mark.long
def test_a_store_that_ends_its_year_much_warmer_is_noted(native):
    notes = [solarfmu.run("low-flow", settings={"tank.volume": volume}).summary["notes"] for volume in (0.3, 100)]
    assert [any("a later year would differ" in note for note in some) for some in notes] == [False, True]


def test_a_boiler_that_cycles_under_a_heating_circuit_gives_the_same_days_at_hourly_steps(native):
    """The heating's outlet is too cold for a part of each cycle, which its mean over a long step would hide."""
    store = {"type": "StratifiedTank", "T_start": 50, "boiler_UA": 1200, "boiler_outlet": 0.55, "sensor_2_height": 0.7}
    plant = {
        "simulation": {"days": 2},
        "weather": {"file": "pvlib:723170TYA.CSV"},
        "components": {
            "store": store | {"heating_outlet": 0.68},
            "thermostat": {"type": "DifferentialController", "flow": 0.08, "T_sensor": 90, "T_tank_max": 55},
            "house": {"type": "HeatLoad", "UA": 180, "T_supply": 45, "T_return": 33},
        },
        "circuits": {
            "charging": {"path": "store.boiler", "flow": "thermostat.m_dot", "inlet": 75},
            "heating": {"path": "store.heating -> house -> store.heating", "flow": "house.m_dot_wanted"},
        },
        "connections": {"thermostat.T_tank": "store.T_sensor_2", "house.T_a": "weather.T_a"},
    }
    settings = {"thermostat.dT_reset": 8, "thermostat.T_tank_max": 62, "store.layers": 20, "store.heating_inlet": 0.35}
    hourly, fine = (solarfmu.run(plant, settings=settings, step=step).summary for step in (3600, 30))
    assert fine["unmet_kWh"] > 0.01 * fine["load_kWh"]
    assert hourly["delivered_kWh"] == pytest.approx(fine["delivered_kWh"], rel=0.005)


def sams_plant(tank):
    """The example `water-heater` from separate parts, with these values for its tank."""
    plant = as_dict("water-heater")
    inner = plant["components"].pop("heater")
    kinds = {
        "collector": "RatedCollector",
        "hot_pipe": "Pipe",
        "cold_pipe": "Pipe",
        "controller": "DifferentialController",
    }
    plant["components"] = {name: inner[name] | {"type": kind} for name, kind in kinds.items()}
    plant["components"]["tank"] = (
        inner["tank"] | {"exchanger": "effectiveness", "backup": "in-line", "backup_power": 1e5} | tank
    )
    plant["circuits"]["tap"]["path"] = "tank.tap"
    plant["circuits"]["solar"] = {
        "path": "collector -> hot_pipe -> tank -> cold_pipe -> collector",
        "flow": "controller.m_dot",
    }
    plant["connections"] = {"controller.T_sensor": "collector.T_sensor", "controller.T_tank": "tank.T_tank"}
    plant["connections"] |= {f"{pipe}.T_a": "weather.T_a" for pipe in ("hot_pipe", "cold_pipe")}
    if tank["type"] == "StratifiedTank":
        plant["connections"] |= {"controller.T_tank": "tank.T_bottom", "controller.T_top": "tank.T_top"}
    return plant


def test_without_a_tempering_valve_it_needs_the_auxiliary_heat_of_sams_water_heater(native):
    """PySAM 7.1.1 gives 716 kWh. Its tank delivers 2,847 and loses 588, which is 124 more than it says comes in."""
    tank = {"type": "StratifiedTank", "height": 1.152, "secondary_flow": 0.091, "tempering_valve": False}
    summary = solarfmu.run(sams_plant(tank)).summary
    assert summary["auxiliary_kWh"] == pytest.approx(716, rel=0.05)
    assert summary["solar_kWh"] == pytest.approx(2847 + 588, rel=0.03)
