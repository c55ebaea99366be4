"""Seeded plants of every layout keep the laws that any plant must."""

import random

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import solarfmu
from tests.scenarios.random_plants import HOURS, RandomPlant, shuffled, with_inert_pipe

QUICK, ALL = 6, 300
HARMLESS = ("stagnates", "boiling point", "property data", "hotter than its T_set", "into the plant")
pytestmark = pytest.mark.usefixtures("native")


def seeds(quick, count):
    return [pytest.param(seed, marks=[pytest.mark.long] * (seed >= quick)) for seed in range(count)]


def water_enthalpy(degrees):
    return PropsSI("H", "T", degrees + 273.15, "P", 3e5, "Water")


def energies(summary):
    return {key: value for key, value in summary.items() if key.endswith("_kWh") and key != "balance_error_kWh"}


def ways(result, circuit):
    """The flow, the inlet temperature and the outlet temperature of each passage."""
    table = result.timeseries
    for stop in circuit.stops:
        flow = stop.flow_out if stop.passage.flow_out and "split" in stop.owner else stop.flow
        yield stop, table[f"{flow} [kg/s]"], table.get(f"{stop.inlet} [degC]"), table[f"{stop.outlet} [degC]"]


def assert_mass_is_conserved(result):
    for circuit in result.scenario.circuits:
        flows = {stop: flow for stop, flow, _, _ in ways(result, circuit)}
        for outlet in {joint.upstream.outlet for joint in circuit.joints}:
            joints = [joint for joint in circuit.joints if joint.upstream.outlet == outlet]
            given, taken = (sum(flows[stop] for stop in set(ends)) for ends in zip(*joints, strict=True))
            assert given.to_numpy() == pytest.approx(taken.to_numpy(), abs=1e-6)  # loops are solved to 1e-6 of a flow


def assert_heat_flows_downhill(plant, result):
    """Nothing gets colder than the coldest source, and without a collector nothing gets hotter than the hottest."""
    table = result.timeseries
    temperatures = table[[name for name in table if name.endswith(("T_tank [degC]", "T_delivered [degC]"))]]
    coldest = min(*plant.air, *(inlet for _, inlet, _ in plant.taps.values()))
    assert temperatures.min().min() >= coldest - 1e-3
    outlets = [
        table[f"{name}.T_out [degC]"][table[f"{name}.m_dot [kg/s]"] > 0] for name in plant.parts if "collector" in name
    ]
    hottest_store = table[[name for name in table if name.startswith("tank") and "T_tank" in name]].max().max()
    assert hottest_store <= max(
        65,
        *(table[f"{name}.T_sensor [degC]"].max() for name in plant.parts if "collector" in name),
        *(one.max() for one in outlets),
    )

    steady = [name for name, part in plant.parts.items() if part["type"] == "Pipe" and not part["thermal_mass"]]
    for name in steady:
        if f"{name}.T_in [degC]" in table:
            moving = table[table[f"{name}.m_dot [kg/s]"] > 0]
            T_in, T_out = moving[f"{name}.T_in [degC]"], moving[f"{name}.T_out [degC]"]
            assert ((T_out - T_in) * (T_out - 20) <= 1e-3).all(), "an outlet lies between the inlet and the room"
    for name in [name for name in plant.parts if "exchanger" in name]:
        moving = table[table[f"{name}.m_dot [kg/s]"] > 0]
        first, second = moving[f"{name}.T_in [degC]"], moving[f"{name}.T_in_secondary [degC]"]
        for outlet in (moving[f"{name}.T_out [degC]"], moving[f"{name}.T_out_secondary [degC]"]):
            assert ((outlet - first) * (outlet - second) <= 1e-3).all(), "an outlet lies between the two inlets"


@pytest.mark.parametrize("seed", seeds(QUICK, ALL))
def test_a_random_plant_converges_keeps_the_laws_and_has_the_load_of_a_calculation_by_hand(seed):
    plant = RandomPlant(seed)
    result = solarfmu.run(plant.scenario)
    summary = result.summary
    assert summary["unconverged_steps"] == 0
    assert not [text for text in summary["warnings"] if not any(words in text for words in HARMLESS)]
    assert abs(summary["balance_error_kWh"]) < 1e-5 * max(summary["collected_kWh"], summary["load_kWh"])
    assert summary["solar_kWh"] <= summary["collected_kWh"] + 1.0  # cold pipes may gain a little from the room
    assert_mass_is_conserved(result)
    assert_heat_flows_downhill(plant, result)

    by_hand = {name: UA * sum(max(0, 20 - T) for T in plant.air) / 1e3 for name, UA in plant.loads.items()}
    for name, (draw, inlet, T_set) in plant.taps.items():
        mass = 3600 * sum(draw[(5 + hour) % 24] for hour in range(HOURS))
        by_hand[name] = mass * (water_enthalpy(T_set) - water_enthalpy(inlet)) / 3.6e6
    assert {name: load["load_kWh"] for name, load in summary["loads"].items()} == pytest.approx(by_hand, rel=3e-4)
    assert summary["load_kWh"] == pytest.approx(sum(by_hand.values()), rel=3e-4)
    assert summary["delivered_kWh"] + summary["unmet_kWh"] >= summary["load_kWh"] * (1 - 1e-6)


@pytest.mark.parametrize("seed", seeds(2, 60))
def test_an_inert_pipe_and_the_order_of_the_sections_change_no_total(seed):
    scenario, rng = RandomPlant(seed).scenario, random.Random(seed)
    plain = energies(solarfmu.run(scenario).summary)
    assert energies(solarfmu.run(shuffled(scenario, rng)).summary) == pytest.approx(plain, rel=1e-12, abs=1e-12)
    assert energies(solarfmu.run(with_inert_pipe(scenario, rng)).summary) == pytest.approx(plain, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("seed", seeds(2, 60))
def test_with_stratified_tanks_a_random_plant_converges_and_keeps_the_laws(seed):
    plant, rng = RandomPlant(seed), random.Random(seed)
    for part in [part for part in plant.scenario["components"].values() if part["type"] == "MixedTank"]:
        part |= {"type": "StratifiedTank", "layers": rng.choice([3, 10, 20]), "solar_inlet": rng.uniform(0.2, 1)}
        part |= {"solar_seeks": rng.random() < 0.4, "mains_seeks": rng.random() < 0.3}
    result = solarfmu.run(plant.scenario)
    summary = result.summary
    assert summary["unconverged_steps"] == 0
    assert abs(summary["balance_error_kWh"]) < 1e-5 * max(summary["collected_kWh"], summary["load_kWh"])
    assert_mass_is_conserved(result)
    assert_heat_flows_downhill(plant, result)


def test_the_plants_have_every_feature_that_they_are_meant_to_try():
    plants = [RandomPlant(seed) for seed in range(ALL)]
    counts = np.array(
        [
            [sum(stem in name for name in plant.parts) for plant in plants]
            for stem in ("split", "pump", "tank", "exchanger", "house", "pipe")
        ]
    )
    assert ((counts > [[0], [1], [1], [0], [0], [2]]).sum(axis=1) > 50).all()
