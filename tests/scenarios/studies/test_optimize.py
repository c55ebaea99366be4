import numpy as np
import pytest

import solarfmu
from solarfmu.scenarios.studies.minimum import minimum

PRICES = {"per_m2": 400, "per_m3": 2000, "fixed": 1500, "pump_kWh": 0.3, "interest": 0.05, "years": 25, "upkeep": 0.02}
ANNUITY = 0.070952  # of 25 years at 5%, from a table of capital recovery factors


def fine(vary):
    return solarfmu.sweep("water-heater", vary, jobs=1).table


def test_the_greatest_yield_is_within_a_step_of_a_fine_sweeps(native):
    table = fine({"collector.tilt": "26:46:1"})
    optimum = solarfmu.optimize("water-heater", {"collector.tilt": (0, 90)})
    best = table.loc[table["solar_kWh"].idxmax()]
    assert 26 < best["collector.tilt"] < 46
    assert optimum.best["collector.tilt"] == pytest.approx(best["collector.tilt"], abs=1)
    assert solarfmu.run("water-heater", settings=optimum.best).summary["solar_kWh"] == optimum.value


@pytest.mark.parametrize(("goal", "fuel"), [("cost", {}), ("total-cost", {"auxiliary_kWh": 0.2})])
@pytest.mark.long
def test_the_lowest_cost_is_within_a_step_of_a_fine_sweeps(goal, fuel, native):
    table = fine({"collector.area": "1.6:3.2:0.2", "tank.volume": "120:300:20 L"})
    investment = 1500 + 400 * 2 * table["collector.area"] + 2 * table["tank.volume [L]"]
    yearly = investment * (ANNUITY + 0.02) + 0.3 * table["pump_kWh"]
    if goal == "cost":
        cost = yearly / (table["solar_fraction"] * table["load_kWh"])
    else:
        cost = (yearly + 0.2 * table["auxiliary_kWh"]) / table["load_kWh"]
    bounds = {"collector.area": "0.5:8", "tank.volume": "80:800 L"}
    optimum = solarfmu.optimize("water-heater", bounds, goal=goal, prices=PRICES | fuel)
    found, best = optimum.table[optimum.table["best"]].iloc[0], table.loc[cost.idxmin()]
    assert found["collector.area"] == pytest.approx(best["collector.area"], abs=0.2)
    assert found["tank.volume [L]"] == pytest.approx(best["tank.volume [L]"], abs=20)
    assert 0.99 * cost.min() < optimum.value < 1.00001 * cost.min()


@pytest.mark.parametrize(
    ("key", "bounds", "grid", "step"), [("area", "1:9", "2:3:0.05", 0.05), ("parallel", "1:9", "1:4:1", 0)]
)
def test_the_smallest_area_is_within_a_step_of_a_fine_sweeps(key, bounds, grid, step, native):
    table = fine({f"collector.{key}": grid})
    optimum = solarfmu.optimize("water-heater", {f"collector.{key}": bounds}, goal="area", solar_fraction=0.7)
    least = table.loc[table["solar_fraction"] >= 0.7, f"collector.{key}"].min()
    assert least - step <= optimum.best[f"collector.{key}"] <= least
    assert optimum.summary["solar_fraction"] >= 0.7


def test_an_optimum_at_a_bound_is_said_to_be():
    optimum = solarfmu.optimize("pyrgos", {"tank.UA": (0, 10)})
    assert optimum.best == {"tank.UA": 10}  # a colder tank takes more heat
    assert "ends at its bound" in optimum.warnings[0]


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_the_minimum_of_a_bowl_with_real_and_whole_values(seed):
    random = np.random.default_rng(seed)
    centre, whole = random.uniform(-2, 22, 3), [False, bool(seed % 2), seed % 3 == 0]
    found = minimum(lambda x: float(np.sum((x - centre) ** 2 * [1, 5, 0.3])), [(0.0, 20.0)] * 3, whole)
    assert found == pytest.approx(np.where(whole, centre.round(), centre).clip(0, 20), abs=0.15)
