"""Solar heat comes from the collectors alone, whatever else heats or cools a plant."""

import random

import pytest

import solarfmu
from tests.scenarios.test_circuits import CONSTANT, PANEL, bench, warned
from tests.support import ROOT

HEATER = {"type": ROOT / "docs" / "examples" / "my_heater.py", "T_set": 80}
PIPE = {"type": "Pipe", "length": 40}
EXCHANGER = {"type": "HeatExchanger"}
TANK = {"type": "MixedTank", "T_start": 40, "exchanger": "effectiveness", "tempering_valve": False}
PUMP = {"type": "DifferentialController", "flow": 0.05}
SENSORS = {"pump.T_sensor": "panel.T_sensor", "pump.T_tank": "tank.T_tank"}


def run(parts, circuits, sun=(800,) * 4, **tables):
    plant = bench(parts, {name: CONSTANT | circuit for name, circuit in circuits.items()}, **tables)
    plant["weather"]["inline"] |= {"I_T": list(sun), "T_a": [20] * len(sun)}
    return solarfmu.run(plant)


def energy(result, *names):
    """In kWh, as the steps are hours."""
    return sum(result.timeseries[f"{name} [W]"].sum() for name in names) / 1e3


def after_pipes(result, *pipes):
    return energy(result, "panel.Q_u") - energy(result, *(f"{p}.Q_{use}" for p in pipes for use in ("loss", "stored")))


def noted(summary, *words):
    return any(all(word in text for word in words) for text in summary["notes"])


@pytest.mark.parametrize("at_rest", [True, False])
def test_heat_tracing_is_taken_off_only_while_the_fluid_flows(at_rest):
    trough = {"type": "TroughReceiver", "theta": 0, "freeze_protection": True, "T_protect": 120}
    parts = {"panel": trough, "tank": {"type": "MixedTank", "volume": 20, "T_start": 100, "T_max": 300}}
    flow = {"daily": [0.5] * 12 + [0.0 if at_rest else 0.5] * 12}
    circuits = {"oil": {"path": "panel -> tank -> panel", "flow": "profiles.flow"}}
    result = run(parts, circuits, (800, 800, 0, 0), profiles={"flow": flow})
    tracing = energy(result, "panel.Q_freeze")
    assert tracing > 1
    assert result.summary["solar_kWh"] == pytest.approx(energy(result, "tank.Q_u") - (0 if at_rest else tracing))


@pytest.mark.parametrize("sun", [300, 0])
def test_the_heat_of_a_warm_inlet_is_not_solar_and_is_warned_of(sun):
    parts = {"panel": PANEL, "pipe": PIPE, "load": {"type": "HeatLoad", "Q_load": 3000}}
    result = run(parts, {"network": {"path": "panel -> pipe -> load", "flow": 0.1, "inlet": 50}}, [sun] * 4)
    summary = result.summary
    assert summary["solar_kWh"] == pytest.approx(after_pipes(result, "pipe"))
    assert warned(summary, f"network brings {12 - after_pipes(result, 'pipe'):.4g} kWh", "solar_fraction")
    assert warned(summary, "the solar heat is -") == (sun == 0)


@pytest.mark.parametrize(
    ("solar", "stream"), [("tank -> exchanger", "exchanger.secondary"), ("exchanger", "exchanger.secondary -> tank")]
)
def test_a_warm_stream_behind_an_exchanger_adds_no_solar_heat(solar, stream):
    circuits = {
        "solar": {"path": f"panel -> pipe -> {solar} -> panel", "flow": 0.05},
        "waste": {"path": stream, "flow": 0.05, "inlet": 80},
    }
    result = run({"panel": PANEL, "pipe": PIPE, "exchanger": EXCHANGER, "tank": TANK | {"volume": 2}}, circuits)
    assert result.summary["carried_off_kWh"] < -1
    assert result.summary["solar_kWh"] == pytest.approx(after_pipes(result, "pipe"), rel=1e-5)


def test_heat_that_a_cooler_carries_off_is_not_solar():
    circuits = {
        "solar": {"path": "panel -> tank -> exchanger -> panel", "flow": 0.05},
        "cooler": {"path": "exchanger.secondary", "flow": 0.005, "inlet": 15},
    }
    result = run({"panel": PANEL, "exchanger": EXCHANGER, "tank": TANK}, circuits)
    assert result.summary["solar_kWh"] == pytest.approx(energy(result, "tank.Q_u"))
    assert noted(result.summary, f"cooler carries off {energy(result, 'exchanger.Q_transferred'):.4g} kWh")


@pytest.mark.parametrize("cooler", ["tower", "pipe"])
def test_heat_that_is_thrown_away_through_a_loop_with_its_own_pump_is_not_solar(cooler):
    parts = {"panel": PANEL, "exchanger": EXCHANGER, "tank": TANK, cooler: EXCHANGER if cooler == "tower" else PIPE}
    circuits = {
        "solar": {"path": "panel -> tank -> exchanger -> panel", "flow": 0.05},
        "brine": {"path": f"exchanger.secondary -> {cooler} -> exchanger.secondary", "flow": 0.04},
    } | ({"air": {"path": "tower.secondary", "flow": 0.005, "inlet": 15}} if cooler == "tower" else {})
    result = run(parts, circuits)
    assert energy(result, "exchanger.Q_transferred") > 0.5
    assert result.summary["solar_kWh"] == pytest.approx(energy(result, "tank.Q_u"), rel=1e-5)


def test_a_cooler_on_the_tanks_own_loop_takes_from_the_solar_heat():
    circuits = {
        "solar": {"path": "panel -> exchanger -> panel", "flow": 0.05},
        "second": {"path": "tank -> cooler -> exchanger.secondary -> tank", "flow": 0.04},
        "water": {"path": "cooler.secondary", "flow": 0.005, "inlet": 15},
    }
    result = run({"panel": PANEL, "exchanger": EXCHANGER, "cooler": EXCHANGER, "tank": TANK}, circuits)
    assert result.summary["solar_kWh"] == pytest.approx(energy(result, "tank.Q_u"), rel=1e-5)


def test_collectors_after_the_tank_on_a_network_give_it_nothing_and_the_heat_that_it_buys_is_warned_of():
    circuits = {"network": {"path": "tank -> panel", "flow": 0.01, "inlet": 50}}
    result = run({"panel": PANEL, "tank": TANK}, circuits, (0, 0, 1000, 1000))
    assert result.summary["carried_off_kWh"] > 0 and energy(result, "tank.Q_u") > 0.5
    assert result.summary["solar_kWh"] == pytest.approx(0, abs=1e-9)
    assert warned(result.summary, "network brings")


def test_an_open_circuit_carries_off_no_more_solar_heat_than_there_was():
    circuits = {
        "solar": {"path": "panel -> heater -> exchanger -> tank -> panel", "flow": 0.05},
        "feed": {"path": "exchanger.secondary", "flow": 0.05, "inlet": 30},
    }
    result = run({"panel": PANEL, "heater": HEATER, "exchanger": EXCHANGER, "tank": TANK | {"T_start": 70}}, circuits)
    assert result.summary["carried_off_kWh"] > energy(result, "panel.Q_u") > 1
    assert result.summary["solar_kWh"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("path", ["panel -> pipe", "exchanger.secondary -> pipe"])
def test_an_open_circuit_needs_a_set_point_for_its_heat_to_count_and_a_note_says_so(path):
    parts, circuits = {"panel": PANEL, "pipe": PIPE}, {"wash": {"path": path, "flow": 0.05, "inlet": 30}}
    if "exchanger" in path:
        parts["exchanger"] = EXCHANGER
        circuits["solar"] = {"path": "panel -> exchanger -> panel", "flow": 0.05}
    summary = run(parts, circuits).summary
    assert summary["solar_kWh"] == 0 and noted(summary, "wash carries off", "T_set")
    circuits["wash"]["T_set"] = 90
    result = run(parts, circuits)
    assert result.summary["solar_kWh"] == pytest.approx(energy(result, "panel.Q_u"), rel=1e-5)
    assert not noted(result.summary, "carries off")


@pytest.mark.parametrize(
    ("flow", "pipes"), [("pump.m_dot", ["pipe", "ring"]), ("panel.m_dot_out", ["pipe", "ring"]), (0.05, ["pipe"])]
)
def test_pipes_behind_an_exchanger_take_from_the_solar_heat_only_if_the_solar_pump_drives_them(flow, pipes):
    parts = {"panel": PANEL, "pipe": PIPE, "ring": PIPE, "exchanger": EXCHANGER, "tank": TANK, "pump": PUMP}
    circuits = {
        "solar": {"path": "panel -> pipe -> exchanger -> panel", "flow": "pump.m_dot"},
        "second": {"path": "tank -> ring -> exchanger.secondary -> tank", "flow": flow},
    }
    result = run(parts, circuits, (800, 800, 0, 0), connections=SENSORS)
    assert energy(result, "ring.Q_loss") > 0.1
    assert result.summary["solar_kWh"] == pytest.approx(after_pipes(result, *pipes), rel=1e-5)


@pytest.mark.parametrize("power", [0, 500])
def test_with_no_collector_a_tanks_given_inlet_is_taken_for_the_sun(power):
    circuits = {"given": {"path": "heater -> tank", "flow": 0.02, "inlet": 60}}
    result = run({"heater": HEATER | {"power": power}, "tank": TANK}, circuits)
    assert result.summary["solar_kWh"] == pytest.approx(energy(result, "tank.Q_u") - 4e-3 * power)


def mixed_plant(seed):
    """A collector among heaters, loads and streams. Nothing is colder than the air, so only the sun gives it heat."""
    rng = random.Random(seed)
    parts, circuits = {"panel": PANEL, "tank": TANK | {"backup": "in-tank"}}, {}

    def add(part):
        parts[name := f"part{len(parts)}"] = part
        return name

    def circuit(*names):
        extras = [PIPE, HEATER | {"power": 800}, {"type": "HeatLoad", "Q_load": 900}]
        line = [*names, *map(add, rng.sample(extras, rng.randint(0, 2)))]
        rng.shuffle(line)
        keys = {"flow": rng.choice(["profiles.pump", 0.03])}
        if rng.random() < 0.5:
            keys |= {"inlet": rng.uniform(25, 70)} | rng.choice([{}, {}, {"T_set": 75}])
        circuits[f"circuit{len(circuits)}"] = {"path": " -> ".join(line + line[:1] * ("inlet" not in keys)), **keys}

    exchanger, coil = add(EXCHANGER), rng.randrange(2)
    circuit("panel", exchanger, *["tank"] * coil)
    circuit(f"{exchanger}.secondary", *["tank"] * (1 - coil))
    return parts, circuits, {"profiles": {"pump": {"daily": [0.04] * 12 + [0] * 12}}}


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.long] * (seed >= 10)) for seed in range(100)])
def test_solar_heat_needs_sun_is_at_most_what_was_collected_and_ignores_a_heater_of_no_power(seed):
    parts, circuits, tables = mixed_plant(seed)
    assert run(parts, circuits, [0] * 4, **tables).summary["solar_kWh"] < 1e-4
    summary = run(parts, circuits, **tables).summary
    assert summary["solar_kWh"] < summary["collected_kWh"] + 1e-4
    circuit = circuits[f"circuit{seed % 2}"]
    first, arrow, rest = circuit["path"].partition(" -> ")
    circuit["path"] = f"{first} -> idle{arrow}{rest}"
    idle = run(parts | {"idle": HEATER | {"power": 0}}, circuits, **tables).summary
    assert idle["solar_kWh"] == pytest.approx(summary["solar_kWh"], abs=1e-4)
