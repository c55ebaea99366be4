"""Plants of a chosen size, for the cost of a component."""

from typing import Any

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
