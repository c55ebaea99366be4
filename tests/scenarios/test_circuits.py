"""Circuits, declared or wired: what they give, and what they refuse."""

import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import solarfmu
from solarfmu.scenarios.reading.scenario import read_scenario
from tests.scenarios.helpers import SUMMER_WEEK, edited
from tests.support import ROOT

WINTER_WEEK = {"simulation.days": 7}
ENERGIES = ("collected_kWh", "solar_kWh", "auxiliary_kWh", "load_kWh", "unmet_kWh", "loss_kWh", "pump_kWh")
SOLAR_PATH = '"collector -> tank -> collector"'


def totals(scenario, settings):
    summary = solarfmu.run(scenario, settings=settings).summary
    return [summary[key] for key in ENERGIES]


def warned(summary, *words):
    return any(all(word in text for word in words) for text in summary["warnings"])


def declared(folder, *replacements, add=""):
    return edited(folder, "domestic", *replacements, add=add, circuits=True)


def bench(components, circuits, **tables):
    """A plant under four hours of steady sun and air."""
    weather = {"inline": {"start": "2001-06-01T10:00:00", "interval": "1 h", "I_T": [800] * 4, "T_a": [20] * 4}}
    return {"weather": weather, "components": components, "circuits": circuits, **tables}


PANEL = {"type": "RatedCollector", "area": 4, "theta": 0, "eta0b": 0.8, "a1": 4, "a2": 0}
CONSTANT = {"fluid": "constant", "c_p": 4000}


@pytest.mark.parametrize("example", ["domestic", "trough", "pyrgos", "water-heater"])
def test_an_example_gives_what_its_released_wiring_gives(example, tmp_path):
    settings = {} if example == "pyrgos" else SUMMER_WEEK
    assert totals(example, settings) == pytest.approx(totals(edited(tmp_path, example), settings), rel=1e-9)


@pytest.mark.parametrize(
    "settings",
    [
        {"tank.T_mains": 12, "tank.T_set": 45},
        {"tank.m_dot_load": 0.001},
        {"tank.m_dot_load": 0},
        {"collector.m_dot": 0.03},
        {"collector.T_in": 30},
        {"collector.fluid": "water", "tank.fluid": "water"},
        {"collector.glycol_fraction": 0.3, "tank.glycol_fraction": 0.3},
        {"tank.exchanger": "direct", "collector.fluid": "water", "tank.fluid": "water"},
        {"connections.tank.T_mains": "weather.T_a"},
    ],
    ids=str,
)
def test_a_setting_for_the_released_example_means_the_same_in_todays(settings, tmp_path):
    settings = SUMMER_WEEK | settings
    assert totals("domestic", settings) == pytest.approx(totals(edited(tmp_path, "domestic"), settings), rel=1e-6)


def test_a_circuits_key_is_set_by_its_name_even_if_a_component_has_that_name():
    scenario = read_scenario("district", {"circuits.network.T_set": 70, "network.T_supply": 72, "solar.pressure": 5e5})
    assert scenario.members["store"].values["T_set"] == pytest.approx(343.15)
    assert scenario.members["network"].values["T_supply"] == pytest.approx(345.15)
    assert scenario.members["supply"].values["pressure"] == 5e5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (SOLAR_PATH, '"collector -> tnk -> collector"', "no component 'tnk'; did you mean tank?"),
        (SOLAR_PATH, '"collector, tank"', 'put "->" between the names'),
        (SOLAR_PATH, '"collector -> tank.coil -> collector"', "tank has no passage 'coil'"),
        (SOLAR_PATH, '"collector -> controller -> collector"', "no fluid passes through controller"),
        (SOLAR_PATH, '"collector -> tank"', "solar.inlet: missing; .* or close the path with `-> collector`"),
        (
            SOLAR_PATH,
            f'[{SOLAR_PATH}, "collector -> spare"]',
            "the flow from collector is used twice, by tank and spare",
        ),
        (SOLAR_PATH, f'[{SOLAR_PATH}, "spare -> tank"]', "tank is fed by collector and spare; join .* Mixer"),
        (SOLAR_PATH, '["collector -> tee -> tank -> collector", "tee -> spare"]', "an outlet is left open.* spare"),
        (SOLAR_PATH, '"collector -> tee -> tank -> collector"', "an outlet is left open.* tee.branch"),
        (SOLAR_PATH, '"collector -> join -> tank -> collector"', "nothing flows into join.branch"),
        (SOLAR_PATH, '["collector -> join -> spare -> tee -> tank", "tee -> join"]', "circle"),
        ('"tank.tap"', '"tank"', "tank is in circuits.solar already; name another of its passages, such as tank.tap"),
        ('flow = "controller.m_dot"', "", "circuits.solar.flow: missing"),
        ('flow = "controller.m_dot"', 'flow = "controller.P_pump"', "W cannot be converted to kg/s"),
        ('flow = "controller.m_dot"', "flow = -1", "circuits.solar.flow = -1: must be from 0"),
        ('flow = "controller.m_dot"', 'flow = "controller.m_dot"\ninlet = 20', "this circuit is closed"),
        ("area = 6", "area = 6\nm_dot = 0.1", "collector.m_dot = 0.1: circuits.solar.flow gives this already"),
        ("area = 6", "area = 6\nT_in = 20", "circuits.solar gives collector.T_in already"),
        (
            "area = 6",
            'area = 6\nfluid = "water"',
            "collector.fluid is water; give .* the same fluid",
        ),
    ],
)
def test_a_mistake_in_a_circuit_is_refused_by_file_and_name(old, new, message, tmp_path):
    used = [name for name in ("spare", "tee", "join") if name in new]
    kinds = {"spare": "Pipe", "tee": "Splitter", "join": "Mixer"}
    path = declared(tmp_path, (old, new), add="".join(f'[components.{n}]\ntype = "{kinds[n]}"\n' for n in used))
    with pytest.raises(solarfmu.InputError, match=f"plant.toml.*({message})"):
        read_scenario(path)


def test_a_tank_without_an_exchanger_cannot_hold_two_fluids(tmp_path):
    path = declared(
        tmp_path, ('"effectiveness"\neffectiveness = 0.75', '"direct"'), ("T_set = 55", 'T_set = 55\nfluid = "water"')
    )
    with pytest.raises(solarfmu.InputError, match=r"tank has one fluid for both circuits.*exchanger"):
        read_scenario(path)


def test_two_branches_mix_to_the_closed_form():
    parts = {
        "a": PANEL,
        "b": PANEL | {"area": 2},
        "tee": {"type": "Splitter", "share": 0.25},
        "join": {"type": "Mixer"},
    }
    circuit = {"path": ["tee -> a -> join", "tee -> b -> join"], "flow": 0.04, "inlet": 20, "T_set": 70, **CONSTANT}
    result = solarfmu.run(bench(parts, {"water": circuit}))
    heat = sum(4000 * flow * 160 * -np.expm1(-4 * area / (4000 * flow)) for area, flow in ((4, 0.01), (2, 0.03)))
    assert result.timeseries["join.T_out [degC]"].to_numpy() == pytest.approx(20 + heat / 160)
    load = {"load_kWh": 160 * 50 * 4e-3, "delivered_kWh": heat * 4e-3, "unmet_kWh": (160 * 50 - heat) * 4e-3}
    assert result.summary["loads"] == {"water": pytest.approx(load)}
    assert result.summary["solar_kWh"] == pytest.approx(heat * 4e-3)


def test_a_loop_with_no_store_finds_the_temperature_at_which_its_load_takes_all_the_heat():
    """The load takes a fixed heat, so only the collector's loss can settle the two circuits."""
    load = {"type": "HeatLoad", "Q_load": 1500, "T_supply": 40, "T_return": 30}
    parts = {"panel": PANEL, "exchanger": {"type": "HeatExchanger", "effectiveness": 0.7}, "load": load}
    circuits = {
        "solar": {"path": "panel -> exchanger -> panel", "flow": 0.05, **CONSTANT},
        "heating": {
            "path": "exchanger.secondary -> load -> exchanger.secondary",
            "flow": "load.m_dot_wanted",
            **CONSTANT,
        },
    }
    result = solarfmu.run(bench(parts, circuits))
    assert result.summary["unconverged_steps"] == 0
    assert result.timeseries["panel.T_m [degC]"].to_numpy() == pytest.approx(20 + (640 - 1500 / 4) / 4, abs=1e-3)
    assert (result.summary["solar_kWh"], result.summary["solar_fraction"]) == pytest.approx((6.0, 1.0))


def test_heat_that_passes_from_one_tank_to_another_is_solar_only_once():
    tank = {"type": "MixedTank", "UA": 0}
    circuits = {
        "solar": {"path": "panel -> first -> panel", "flow": 0.05},
        "transfer": {"path": "first.tap -> second -> first.tap", "flow": 0.02, "T_set": 90},
    }
    result = solarfmu.run(bench({"panel": PANEL, "first": tank, "second": tank}, circuits))
    summary = result.summary
    assert result.timeseries["second.Q_u [W]"].mean() > 300
    assert (summary["solar_kWh"], summary["stored_kWh"]) == pytest.approx([summary["collected_kWh"]] * 2)
    assert (summary["load_kWh"], summary["loads"]) == (0, {})


def test_a_pump_follows_the_largest_pressure_drop_of_parallel_ways():
    parts = {name: PANEL | {"test_dp": dp, "test_flow": 0.01} for name, dp in (("a", 9e3), ("b", 4e3), ("c", 1e3))}
    parts |= {"tee": {"type": "Splitter"}, "join": {"type": "Mixer"}, "tank": {"type": "MixedTank"}}
    path = ["tank -> tee -> b -> join -> c -> tank", "tee -> a -> join"]
    circuit = {"path": path, "flow": 0.08, "pump_efficiency": 0.25, "density": 800, **CONSTANT}
    summary = solarfmu.run(bench(parts, {"solar": circuit})).summary
    assert summary["pump_kWh"] == pytest.approx((9e3 + 4 * 1e3) * 0.08 / 800 / 0.25 * 4e-3)


def test_a_flow_by_volume_and_per_m2_follows_its_own_circuit_and_is_shown():
    parts = {"a": PANEL, "b": PANEL | {"area": 10}, "one": {"type": "MixedTank"}, "two": {"type": "MixedTank"}}
    circuits = {
        "first": {"path": "a -> one -> a", "flow": "40 L/h/m2", "fluid": "ethylene-glycol", "glycol_fraction": 0.5},
        "second": {"path": "b -> two -> b", "flow": "0.01 kg/s/m2"},
    }
    result = solarfmu.run(bench(parts, circuits, connections={"two.T_a": "one.T_tank"}))
    flows = [result.timeseries[f"{name}.m_dot_out [kg/s]"].iloc[0] for name in "ab"]
    assert flows == pytest.approx(
        [0.16 / 3600 * PropsSI("D", "T", 293.15, "P", 3e5, "INCOMP::MEG[0.5]"), 0.1], rel=1e-3
    )
    assert "circuits.second.flow = 0.01 kg/s/m2 is 0.1 kg/s for 10 m2" in result.summary["notes"]


def test_a_controllers_flow_by_volume_is_weighed_with_the_fluid_that_it_drives(tmp_path):
    density = PropsSI("D", "T", 293.15, "P", 3e5, "INCOMP::MPG[0.45]")
    for scenario in ("domestic", edited(tmp_path, "domestic")):
        values = read_scenario(scenario, {"controller.flow": "40 L/h/m2"}).members["controller"].values
        assert values["flow"] == pytest.approx(0.24 / 3600 * density, rel=1e-3)
    heater = read_scenario("water-heater", {"controller.flow": "240 L/h", "collector.glycol_fraction": 0.45})
    assert heater.members["heater"].values["controller.flow"] == pytest.approx(0.24 / 3600 * density, rel=1e-3)


def test_a_drain_back_circuit_of_water_gives_no_frost_warning():
    drained, filled = (
        solarfmu.run("east-west", settings=WINTER_WEEK | {"solar.drain_back": on}) for on in (True, False)
    )
    assert warned(filled.summary, "freezing") and not warned(drained.summary, "freezing")


def test_a_pump_that_the_limit_stops_ran_at_full_flow():
    """With so small a loss, a trickle would leave the collector at over 1000 degC."""
    rated = {"type": "RatedCollector", "preset": "aet-ae-32", "area": 5.4, "FR_tau_alpha": 0.736, "FR_UL": 0.624}
    result = solarfmu.run("domestic", settings=SUMMER_WEEK | {"collector": rated})
    table = result.timeseries
    stopping = table[table["controller.locked_out [-]"].diff() == 1]
    assert len(stopping) >= 5 and stopping["controller.run_share [-]"].between(0.01, 0.99).any()
    assert table["collector.T_out [degC]"].max() < 90 + 0.736 * 1100 / (0.015 * 3700) / 0.75
    assert result.summary["unconverged_steps"] == 0


def test_a_cut_step_is_recorded_as_the_mean_of_its_parts():
    result = solarfmu.run("domestic", settings=SUMMER_WEEK)
    table = result.timeseries
    assert table["controller.P_pump [W]"].sum() / 1e3 == pytest.approx(result.summary["pump_kWh"])
    rise = np.diff(table["tank.T_tank [degC]"], prepend=20)
    assert table["tank.Q_stored [W]"].to_numpy() == pytest.approx(rise * 0.3 * 998.2 * 4192 / 3600, rel=0.006, abs=0.1)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("UA = 2.0", "absorbing_area = 2", ("tank.absorbing_area has no effect", "I_T")),
        ("[circuits.tap]", "[profiles.spare]\ndaily = [1]\n[circuits.tap]", ("profiles.spare has no effect",)),
        ("T_set = 55", "", ("circuits.tap has no T_set", "55 degC")),
        ('"propylene-glycol"', '"water"', ("circuits.solar.glycol_fraction has no effect",)),
        ('"collector.T_sensor"', '"collector.T_out"', ("may never start", "collector.T_sensor")),
        ("T_set = 55", "T_set = 55\ndrain_back = true", ("circuits.tap.drain_back has no effect",)),
        ("glycol_fraction = 0.45", "pump_efficiency = 0.2", ("controller.pump_power has no effect",)),
    ],
)
def test_what_has_no_effect_or_cannot_work_is_warned_of(old, new, words, tmp_path):
    warnings = read_scenario(declared(tmp_path, (old, new))).warnings
    assert len(warnings) == 1 and all(word in warnings[0] for word in words)


def wired(folder, *replacements, add="", settings=WINTER_WEEK):
    return solarfmu.run(edited(folder, "domestic", *replacements, add=add), settings=settings)


GLYCOL = 'fluid = "propylene-glycol"\nglycol_fraction = 0.45\n'


def test_wired_pipes_on_both_sides_converge_and_balance(tmp_path):
    wires = """up = { m_dot = "controller.m_dot", T_in = "tank.T_out" }
down = { m_dot = "collector.m_dot_out", T_in = "collector.T_out" }
"""
    changes = [
        ('collector.m_dot = "controller.m_dot"', 'collector.m_dot = "up.m_dot_out"'),
        ('collector.T_in = "tank.T_out"', 'collector.T_in = "up.T_out"'),
        ('tank.m_dot = "collector', 'tank.m_dot = "down'),
        ('tank.T_in = "collector', 'tank.T_in = "down'),
    ]
    pipes = "".join(f'[components.{name}]\ntype = "Pipe"\nlength = 15\n{GLYCOL}' for name in ("up", "down"))
    summary = wired(tmp_path, *changes, add=wires + pipes, settings={"simulation.days": 30}).summary
    assert summary["unconverged_steps"] == 0
    assert abs(summary["balance_error_kWh"]) < 1e-6 * summary["collected_kWh"]


def test_wired_tanks_in_a_chain_have_the_load_of_the_last_ones_set_point(tmp_path):
    second = """second = { m_dot_load = "profiles.draw", T_mains = "tank.T_delivered" }
[components.second]
type = "MixedTank"
m_dot = 0
T_start = 50
T_set = 45
T_backup = 50
backup = "in-tank"
"""
    settings = SUMMER_WEEK | {"tank.T_mains": 15}
    result = wired(
        tmp_path, ('backup = "in-line"\nbackup_power = "12 kW"', ""), ("T_set = 55", ""), add=second, settings=settings
    )
    assert result.summary["load_kWh"] == pytest.approx(1400 * 4180.5 * 30 / 3.6e6, rel=5e-4)
    assert result.summary["unmet_kWh"] == pytest.approx(0, abs=1e-9)
    assert result.timeseries["second.T_delivered [degC]"].to_numpy() == pytest.approx(45)


def test_a_wired_heater_after_the_tank_counts_as_one_in_line(tmp_path):
    heater = f"""heater = {{ T_in = "tank.T_delivered", m_dot = "profiles.draw" }}
[components.heater]
type = '{ROOT / "docs" / "examples" / "my_heater.py"}'
power = "12 kW"
T_set = 55
"""
    after = wired(tmp_path, ('backup = "in-line"\nbackup_power = "12 kW"', ""), add=heater).summary
    assert [after[key] for key in ENERGIES] == pytest.approx(totals("domestic", WINTER_WEEK), abs=1e-6)


def test_a_wired_flow_that_is_used_twice_and_an_open_outlet_are_named_and_so_is_the_heat_that_they_make(tmp_path):
    second = 'second = { m_dot = "collector.m_dot_out", T_in = "collector.T_out" }\n'
    result = wired(tmp_path, add=f'{second}[components.second]\ntype = "MixedTank"\n{GLYCOL}')
    assert warned(result.summary, "collector.m_dot_out", "used twice", "second and tank")
    assert warned(result.summary, "second.T_out is left open")
    made = result.timeseries["second.Q_u [W]"].sum() / 1e3
    text = next(text for text in result.summary["warnings"] if "energy balance" in text)
    assert float(re.search(r"arises: (\S+) kWh along", text)[1]) == pytest.approx(-made, rel=1e-3)


def test_a_wired_flow_that_differs_along_a_circuit_is_named(tmp_path):
    summary = wired(tmp_path, ('tank.m_dot = "collector.m_dot_out"', ""), ("UA = 2.0", "m_dot = 0.01")).summary
    assert warned(summary, "mass balance", "collector.T_out", "tank")


OWN = """from dataclasses import dataclass
from solarfmu.components import Component, Port, output, parameter

@dataclass
class Room(Component):
    Q: float = output("W", "Heat needed")
    volume: float = parameter(250.0, "m3", "Air volume")

    def step(self, dt: float) -> None:
        self.Q = 0.4 * self.volume

@dataclass
class Leak(Port):
    def step(self, dt: float) -> None:
        self.m_dot_out = self.m_dot
        self.T_out = self.loop.changed(self.T_in, -1000.0) if self.m_dot > 0.0 else self.T_in
"""


def test_a_rooms_volume_is_no_tanks_and_a_tanks_two_loads_are_told_apart(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    summary = wired(tmp_path, add='tank.Q_load = "room.Q"\n[components.room]\ntype = "own.py:Room"\n').summary
    assert summary["tank_volume_m3"] == pytest.approx(0.3)
    assert summary["loads"]["tank"]["load_kWh"] == pytest.approx(0.1 * 168)
    assert summary["loads"]["tank.tap"]["load_kWh"] == pytest.approx(totals("domestic", WINTER_WEEK)[3])


def test_a_component_that_does_not_tally_its_heat_is_named_as_the_place_of_the_balance_error(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    path = declared(
        tmp_path, ("collector -> tank", "collector -> leak -> tank"), add='[components.leak]\ntype = "own.py:Leak"\n'
    )
    result = solarfmu.run(path, settings=WINTER_WEEK)
    assert result.summary["balance_error_kWh"] == pytest.approx(result.timeseries["leak.m_dot [kg/s]"].sum(), rel=1e-4)
    assert warned(result.summary, "energy balance", "kWh in leak")


def test_hot_water_through_the_coil_does_not_count_against_the_solar_heat():
    parts = {"panel": PANEL, "tank": {"type": "MixedTank", "exchanger": "effectiveness", "tempering_valve": False}}
    circuits = {
        "solar": {"path": "tank.tap -> panel -> tank.tap", "flow": 0.05},
        "water": {"path": "tank", "flow": 0.01, "inlet": 10, "T_set": 50},
    }
    summary = solarfmu.run(bench(parts, circuits)).summary
    assert summary["delivered_kWh"] > 1 and summary["solar_kWh"] == pytest.approx(summary["collected_kWh"])
    assert summary["warnings"] == []


def test_an_inlet_that_reads_a_tanks_temperature_is_named_and_its_heat_is_a_balance_error(tmp_path):
    summary = wired(tmp_path, ('collector.T_in = "tank.T_out"', 'collector.T_in = "tank.T_tank"')).summary
    assert warned(summary, "collector.T_in reads tank.T_tank", "tank.T_out") and warned(summary, "energy balance")
    assert summary["balance_error_kWh"] == pytest.approx(summary["collected_kWh"] - summary["solar_kWh"])


def test_a_second_circuits_pump_efficiency_leaves_the_first_pump_and_a_missing_pressure_drop_is_named(tmp_path):
    changes = [("pump_efficiency = 0.6", ""), ("flow_factor = 0.9", "flow_factor = 0.9\npump_efficiency = 0.5")]
    result = solarfmu.run(edited(tmp_path, "district", *changes, circuits=True), settings={"simulation.days": 2})
    assert result.summary["pump_kWh"] == pytest.approx(result.timeseries["controller.P_pump [W]"].sum() / 1e3)
    assert warned(result.summary, "pump of charging", "pressure drop of 0 in exchanger.secondary")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tank.exchanger": "direct"}, ("tank.tap delivers propylene-glycol", "`exchanger`")),
        ({"tap.inlet": 283}, ("tap brings", "check its inlet")),
        ({"connections.controller.T_tank": "tank.T_out"}, ("controller.T_tank expects a store's temperature",)),
    ],
)
def test_a_likely_slip_is_warned_of(settings, words):
    assert warned(solarfmu.run("domestic", settings=WINTER_WEEK | settings).summary, *words)


def test_a_tank_that_tempers_to_more_than_its_circuit_wants_is_warned_of(tmp_path):
    summary = solarfmu.run(declared(tmp_path, ("UA = 2.0", "T_set = 65")), settings=WINTER_WEEK).summary
    assert warned(summary, "tap arrives hotter than its T_set")


def test_a_controller_that_a_constant_flow_has_replaced_is_refused_as_such():
    with pytest.raises(solarfmu.InputError, match="controller drives no circuit"):
        read_scenario("east-west", {"solar.flow": "160 L/h"})


def test_a_profile_by_volume_is_weighed_with_its_circuits_fluid():
    circuit = {"path": "panel", "flow": "profiles.pump", "inlet": 40, "fluid": "constant", "density": 1800}
    result = solarfmu.run(bench({"panel": PANEL}, {"once": circuit}, profiles={"pump": {"daily": [36], "unit": "L/h"}}))
    assert result.timeseries["panel.m_dot_out [kg/s]"].to_numpy() == pytest.approx(0.018)
    assert result.summary["carried_off_kWh"] == pytest.approx(result.summary["collected_kWh"])


@pytest.mark.parametrize("circuit", ["solar", "water"])
def test_a_circuit_with_no_flow_is_no_fault(circuit):
    parts = {"panel": PANEL, "tank": {"type": "MixedTank"}, "pipe": {"type": "Pipe"}, "riser": {"type": "Pipe"}}
    circuits = {
        "solar": {"path": "panel -> riser -> tank -> panel", "flow": 0.05},
        "water": {"path": "pipe -> tank.tap", "flow": 0.002, "inlet": 10, "T_set": 50},
    }
    summary = solarfmu.run(bench(parts, circuits), settings={f"{circuit}.flow": 0}).summary
    assert not warned(summary, "balance") and not warned(summary, "from nowhere") and not warned(summary, "left open")
    assert summary["solar_kWh" if circuit == "solar" else "load_kWh"] == 0


@pytest.mark.parametrize("closed", [False, True])
def test_a_pipe_that_loses_back_up_heat_beyond_the_exchanger_takes_nothing_from_the_solar_heat(closed):
    boiler = {"type": ROOT / "docs" / "examples" / "my_heater.py", "power": 2e4, "T_set": 80}
    parts = {
        "panel": PANEL,
        "exchanger": {"type": "HeatExchanger"},
        "boiler": boiler,
        "pipe": {"type": "Pipe", "length": 200},
    }
    water = {"path": "exchanger.secondary -> boiler -> pipe", "flow": 0.02, "inlet": 10, "T_set": 80}
    if closed:
        parts["load"] = {"type": "HeatLoad", "Q_load": 5000}
        water = {"path": water["path"] + " -> load -> exchanger.secondary", "flow": 0.02}
    summary = solarfmu.run(
        bench(parts, {"solar": {"path": "panel -> exchanger -> panel", "flow": 0.05}, "water": water})
    ).summary
    assert summary["loss_kWh"] > 1 and summary["solar_kWh"] == pytest.approx(summary["collected_kWh"], rel=1e-5)


def test_heat_tracing_is_not_solar_heat():
    traced = {"collector": {"I_T": 0, "control": "given-flow", "freeze_protection": True, "T_protect": 170}}
    summary = solarfmu.run("trough", settings={"simulation.days": 3} | traced).summary
    assert summary["freeze_protection_kWh"] > 0.5 * summary["load_kWh"]
    assert summary["solar_kWh"] < 0 and summary["solar_fraction"] < 0.01


@pytest.mark.parametrize("first", [True, False])
def test_a_controller_keeps_its_pump_power_while_one_of_its_fields_has_no_efficiency(first):
    parts = {"a": PANEL | {"test_dp": 1e3}, "b": PANEL | {"test_dp": 1e3}, "one": "MixedTank", "two": "MixedTank"}
    parts["pump"] = {"type": "DifferentialController", "flow": 0.08, "pump_power": 50}
    circuits = {
        name: {"path": path, "flow": "pump.m_dot"} for name, path in (("x", "a -> one -> a"), ("y", "b -> two -> b"))
    }
    circuits["x" if first else "y"] |= {"pump_efficiency": 0.1, **CONSTANT}
    wires = {"pump.T_sensor": "a.T_sensor", "pump.T_tank": "one.T_tank"}
    summary = solarfmu.run(bench(parts, circuits, connections=wires)).summary
    assert summary["pump_kWh"] == pytest.approx((50 + 1e3 * 0.08 / 1000 / 0.1) * 4e-3)


def test_a_wired_profile_by_volume_of_oil_is_warned_of(tmp_path):
    path = edited(
        tmp_path, "trough", add='tank.m_dot_load = "profiles.oil"\n[profiles.oil]\ndaily = [1]\nunit = "m3/h"\n'
    )
    assert any("takes a litre of profiles.oil as a kilogram" in text for text in read_scenario(path).warnings)


def test_wired_taps_of_different_fluids_run_as_they_did_with_a_warning(tmp_path):
    second = 'second = { m_dot_load = "profiles.draw", T_mains = "tank.T_delivered" }\n'
    second += '[components.second]\ntype = "MixedTank"\nm_dot = 0\nfluid = "constant"\n'
    assert warned(wired(tmp_path, add=second).summary, "flows into second.tap", "the same fluid")


def test_a_controller_that_is_shown_one_branchs_flow_is_warned_of():
    warnings = read_scenario("east-west", {"connections.controller.m_dot_in": "east.m_dot_out"}).warnings
    assert len(warnings) == 1 and "only a branch of the pump's flow" in warnings[0]


def test_a_branch_that_does_not_reach_its_mixer_is_refused_as_an_open_outlet():
    parts = {"panel": PANEL, "tee": "Splitter", "join": "Mixer", "one": "MixedTank", "two": "MixedTank"}
    circuit = {"path": ["join -> panel -> tee -> one -> join", "tee -> two"], "flow": 0.05}
    with pytest.raises(solarfmu.InputError, match=r"the outlet of two is left open.*`two -> join`"):
        read_scenario(bench(parts, {"solar": circuit}))


@pytest.mark.parametrize(("T_set", "warns"), [({}, True), ({"T_set": 45}, True), ({"T_set": 50}, False)])
def test_a_circuit_that_continues_another_is_warned_of_unless_both_want_the_same(T_set, warns):
    circuits = {
        "water": {"path": "tank.tap", "flow": 0.01, "inlet": 10, "T_set": 50},
        "drain": {"path": "pipe", "flow": 0.01, "inlet": "tank.T_delivered", **T_set},
    }
    summary = solarfmu.run(bench({"tank": "MixedTank", "pipe": "Pipe"}, circuits)).summary
    assert len(summary["loads"]) == 1
    assert warned(summary, "circuits.drain continues circuits.water", "after pipe", "same T_set") == warns
