"""Plants to time: of a chosen size, for the cost of a component, and with either kind of tank."""

import tomllib
from copy import deepcopy
from typing import Any

from solarfmu.components import MixedTank
from solarfmu.components.declaring.declaration import variables
from solarfmu.scenarios.reading.scenario import EXAMPLES

from .peers import WEATHER

DRAW = [1, 0, 0, 0, 0, 2, 8, 12, 9, 6, 4, 3, 4, 4, 3, 2, 3, 5, 8, 9, 7, 5, 3, 2]


def houses(count: int) -> dict[str, Any]:
    """Hot-water systems of four components each. They differ in size, so their pumps switch at different times."""
    plant: dict[str, Any] = {"weather": WEATHER, "profiles": {"draw": {"total": "200 L", "daily": DRAW}}}
    plant |= {"components": {}, "circuits": {}, "connections": {}}
    for n in range(count):
        plant["components"] |= {
            f"collector{n}": {"type": "RatedCollector", "area": 5.0 + 0.2 * (n - 0.5 * (count - 1)), "tilt": 35},
            f"pipe{n}": {"type": "Pipe"},
            f"tank{n}": {"type": "MixedTank", "backup": "in-line", "backup_power": "12 kW"},
            f"controller{n}": {"type": "DifferentialController", "flow": "0.015 kg/s/m2"},
        }
        plant["circuits"] |= {
            f"solar{n}": {
                "path": f"collector{n} -> pipe{n} -> tank{n} -> collector{n}",
                "flow": f"controller{n}.m_dot",
            },
            f"tap{n}": {"path": f"tank{n}.tap", "flow": "profiles.draw", "inlet": "weather.T_mains", "T_set": 55},
        }
        plant["connections"] |= {
            f"controller{n}.T_sensor": f"collector{n}.T_sensor",
            f"controller{n}.T_tank": f"tank{n}.T_tank",
        }
    return plant


def field(count: int) -> dict[str, Any]:
    """One such system, whose collector and pipe are each cut into `count` pieces. All are in one loop."""
    plant = houses(1)
    parts = plant["components"]
    collector, pipe = parts["collector0"] | {"area": 5.0 / count}, {"type": "Pipe", "length": 10.0 / count}
    parts |= {f"{name}{n}": part for n in range(count) for name, part in (("collector", collector), ("pipe", pipe))}
    pairs = [f"collector{n} -> pipe{n}" for n in reversed(range(count))]
    plant["circuits"]["solar0"]["path"] = " -> ".join(["tank0", *pairs, "tank0"])
    return plant


def tank_pairs() -> dict[str, tuple[dict[str, Any], dict[str, Any]]]:
    """Three plants, each with a StratifiedTank and with a MixedTank."""
    low, fast, coil = (
        tomllib.loads(EXAMPLES[name].read_text("utf-8")) for name in ("low-flow", "low-flow", "domestic")
    )
    fast["components"]["controller"]["flow"] = "0.02 kg/s/m2"
    coil["components"]["tank"] |= {"type": "StratifiedTank", "solar_inlet": 0.4}
    coil["connections"]["controller"] |= {"T_tank": "tank.T_sensor_1", "T_top": "tank.T_top"}
    layered = {"`low-flow`": low, "`domestic`, with a coil": coil, "`low-flow` at five times its flow": fast}
    return {name: (plant, _mixed(plant)) for name, plant in layered.items()}


def _mixed(layered: dict[str, Any]) -> dict[str, Any]:
    plant = deepcopy(layered)
    tank, readings = plant["components"]["tank"], plant["connections"]["controller"]
    plant["components"]["tank"] = {key: tank[key] for key in tank if key in variables(MixedTank)} | {
        "type": "MixedTank"
    }
    readings["T_tank"] = "tank.T_tank"
    del readings["T_top"]
    return plant
