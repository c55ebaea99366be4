"""The FMU that `build` makes of a scenario, driven as a host would."""

import zipfile
from functools import cache
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu

import solarfmu
from solarfmu.cli import main
from solarfmu.components import Status, celsius
from solarfmu.fmu_src.compilers import has_zig
from tests.scenarios.helpers import SUMMER_WEEK, edited
from tests.support import SCRATCH, Fmu, chromium, require, timed_inputs

pytestmark = pytest.mark.usefixtures("native")
JUNE_10 = 160 * 86400.0
ROOM = {"fmu.inputs": ["tank.T_a"]}
SUN = {"collector.I_T": 800.0, "tank.m_dot_load": 0.002}


@cache
def built(backend, with_weather=False, fmi=2):
    """`domestic`, with the room's temperature left to the host."""
    out = Path(SCRATCH.name, f"domestic-{with_weather}-{fmi}")
    settings = SUMMER_WEEK | ROOM
    return solarfmu.build("domestic", backend=backend, fmi=fmi, settings=settings, with_weather=with_weather, out=out)[
        0
    ]


def named(path, causality):
    return {v.name for v in fmpy.read_model_description(path).modelVariables if v.causality == causality}


def solar_heat(fmu, rows, dt=3600.0):
    return sum(fmu.step(dt, **row)["tank.Q_u"] for row in rows) * dt / 3.6e6


def weeks_inputs(result):
    rows = zip(*(timed_inputs(result, name) for name in ("collector", "tank")), strict=True)
    return [{f"collector.{k}": v for k, v in a.items()} | {f"tank.{k}": v for k, v in b.items()} for a, b in rows]


def test_what_followed_the_weather_or_is_named_is_an_input_and_a_constant_is_a_parameter(backend):
    path = built(backend)
    assert (path.name, path.parent.name) == ("domestic.fmu", backend)
    sun = {f"collector.{name}" for name in ("I_T", "I_d", "I_g", "theta", "theta_row", "T_a", "v_wind")}
    assert named(path, "input") == sun | {"tank.m_dot_load", "tank.T_mains", "tank.T_a"}
    assert {"collector.area", "collector.tilt", "tank.T_set", "controller.flow_per_m2"} < named(path, "parameter")
    assert {"tank.Q_u", "tank.T_in", "controller.m_dot", "tank.status", "status"} < named(path, "output")
    assert not validate_fmu(str(path))


@pytest.mark.parametrize(
    ("values", "settings"),
    [
        ({}, {}),
        ({"collector.area": 3.0}, {"collector.area": 3}),
        ({"controller.flow_per_m2": 0.004}, {"controller.flow": "0.024 kg/s"}),
        ({"collector.area": 9.0, "controller.flow": 0.03}, {"collector.area": 9, "controller.flow": 0.03}),
        ({"tank.volume": 0.5, "tank.T_set": celsius(45)}, {"tank.volume": 0.5, "tap.T_set": 45}),
        ({"tank.backup": 1, "tank.exchanger": 3}, {"tank.backup": "none", "tank.exchanger": "ntu"}),
        ({"max_step": 600.0}, {"simulation.step": 600}),
    ],
)
def test_a_parameter_set_in_the_fmu_acts_as_the_same_setting_in_the_scenario(values, settings):
    rows = weeks_inputs(solarfmu.run("domestic", settings=SUMMER_WEEK))
    with Fmu(built("native"), **values | rows[0]) as fmu:
        wanted = solarfmu.run("domestic", settings=SUMMER_WEEK | settings).summary["solar_kWh"]
        assert solar_heat(fmu, rows) == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"tank.volume": -1.0}, "tank.volume = -1 m3: must be"),
        ({"controller.dT_stop": 9.0}, "must be at most controller.dT_start = 7 K"),
        ({"controller.flow_per_m2": 0.0}, "controller.flow, as set or as the area makes it, must be from 1e-06 to"),
        ({"collector.glycol_fraction": 0.3}, "two components of one circuit have different fluids"),
        ({"controller.flow": 0.0}, "controller.flow, as set or"),
        ({"tank.coupling": 2}, "tank.coupling = heat: the plant is not wired for this value"),
        ({"controller.share_2": 0.5}, "controller.share_2 above 0 needs controller.T_sensor_2: the plant is not wired"),
        ({"tank.T_a": 20.0}, "tank.T_a = 20 K: must be"),
    ],
)
def test_a_value_that_would_give_a_wrong_result_is_refused_by_name(values, message, backend):
    with Fmu(built(backend), start=False) as fmu:
        assert message in fmu.refusal(lambda: fmu.start(**values))


def test_a_warning_names_its_component_and_shows_on_both_statuses(backend):
    with Fmu(built(backend), **{"collector.T_a": celsius(-45)}) as fmu:
        outputs = fmu.step(3600)
    assert (outputs["status"], outputs["collector.status"], outputs["tank.status"]) == (Status.FROST, Status.FROST, 0)
    assert fmu.messages[0].startswith("collector: the fluid is below its freezing point")


def test_a_saved_state_goes_on_alike_in_a_fresh_fmu_of_either_back_end(backend):
    with Fmu(built("native"), **{"collector.area": 7.0}) as first, Fmu(built(backend)) as second:
        solar_heat(first, [SUN] * 5)
        state, data = first.save(), first.serialized()
        wanted = [first.step(3600) for _ in range(8)]
        assert wanted[-1]["controller.locked_out"], "the steps include one that is cut"
        first.restore(state)
        assert [first.step(3600) for _ in range(8)] == wanted
        second.load(data, 5 * 3600.0)
        assert [second.step(3600) for _ in range(8)] == [pytest.approx(one, rel=1e-6, abs=1e-4) for one in wanted]


def test_with_its_weather_inside_it_gives_the_masters_heat_at_steps_that_ignore_the_rows(backend):
    path = built(backend, with_weather=True)
    assert named(path, "input") == {"tank.T_a"}
    assert "collector.tilt" not in named(path, "parameter")
    experiment = fmpy.read_model_description(path).defaultExperiment
    assert (float(experiment.startTime), float(experiment.stopTime)) == (JUNE_10, JUNE_10 + 7 * 86400)
    masters = solarfmu.run("domestic", settings=SUMMER_WEEK).summary["solar_kWh"]
    for dt, tolerance in ((3600, 1e-6), (86400, 1e-6), (5400, 2e-3), (1440, 2e-3)):
        with Fmu(path, start=False) as fmu:
            fmu.start_at(JUNE_10)
            assert solar_heat(fmu, [{}] * (7 * 86400 // dt), dt) == pytest.approx(masters, rel=tolerance)
            assert fmu.step(60)["status"] == Status.WEATHER_REPEATED


def test_a_state_goes_on_at_its_date_in_an_fmu_that_holds_another_span_of_the_weather(tmp_path):
    settings = ROOM | {"simulation.start": "06-05", "simulation.days": 10}
    [earlier] = solarfmu.build("domestic", backend="python", settings=settings, with_weather=True, out=tmp_path)
    with Fmu(built("python", with_weather=True), start=False) as first, Fmu(earlier) as second:
        first.start_at(JUNE_10)
        first.step(3600)
        second.load(first.serialized(), first.time)
        assert second.step(86400) == pytest.approx(first.step(86400), rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("listed", ["preheat", "tank"])
def test_an_input_that_the_host_gives_serves_the_whole_circuit(listed, tmp_path):
    changes = ('"tank.tap"', '"preheat.tap -> tank.tap"')
    scenario = edited(tmp_path, "domestic", changes, add='[components.preheat]\ntype = "MixedTank"\n', circuits=True)
    inputs = {f"{listed}.m_dot_load": 0.01, f"{listed}.T_set": celsius(42)}
    [path] = solarfmu.build(scenario, backend="python", settings={"fmu.inputs": list(inputs)}, out=tmp_path)
    with Fmu(path) as fmu:
        fmu.step(600, **inputs)
        assert [fmu[f"{tank}.{name}"] for tank in ("preheat", "tank") for name in ("m_dot_load", "T_set")] == [
            *inputs.values()
        ] * 2


def test_any_component_of_a_closed_circuit_may_name_its_flow_as_an_input(tmp_path):
    [path] = solarfmu.build("pyrgos", backend="python", settings={"fmu.inputs": "tank.m_dot"}, out=tmp_path)
    with Fmu(path) as fmu:
        assert fmu.step(600, **{"collector.m_dot": 0.03})["tank.m_dot"] == pytest.approx(0.03)


@pytest.mark.long
@pytest.mark.parametrize("fmi", [1, 3])
def test_the_other_versions_of_fmi_give_the_results_of_version_2(fmi):
    def run(path):
        span = {"start_time": JUNE_10, "stop_time": JUNE_10 + 86400, "output_interval": 3600}
        return fmpy.simulate_fmu(str(path), start_values={"collector.area": 4}, output=["tank.T_tank"], **span)

    assert not validate_fmu(str(built("native", True, fmi)))
    temperatures = run(built("native", True, fmi))["tank.T_tank"]
    assert temperatures.max() > celsius(40)
    assert temperatures.tolist() == run(built("native", True))["tank.T_tank"].tolist()


@pytest.mark.long
def test_the_command_builds_for_all_platforms_whatever_the_file_is_called(tmp_path, capsys):
    require(has_zig(), "ziglang is not installed")
    path = edited(tmp_path, "pyrgos").rename(tmp_path / "2 häuser.toml")
    main(["build", str(path), "--platform", "all", "--with-weather", "--out", str(tmp_path)])
    assert capsys.readouterr().out.strip() == str(fmu := tmp_path / "native" / "2 häuser.fmu")
    assert {"linux64", "win64", "darwin64"} < set(fmpy.supported_platforms(str(fmu)))
    assert fmpy.simulate_fmu(str(fmu))["tank.T_tank"][-1] == pytest.approx(celsius(78.19), abs=0.02)


def test_two_taps_in_a_row_take_one_flow_and_a_pump_follows_its_pressure_drop(tmp_path):
    added = '[components.preheat]\ntype = "MixedTank"\n[components.pipe]\ntype = "Pipe"\nthermal_mass = false\n'
    changes = [('"tank.tap"', '"preheat.tap -> tank.tap"'), ("collector -> tank", "collector -> pipe -> tank")]
    changes += [("pump_power = 45", ""), ("glycol_fraction = 0.45", "pump_efficiency = 0.25")]
    [path] = solarfmu.build(
        edited(tmp_path, "domestic", *changes, add=added, circuits=True), backend="python", out=tmp_path
    )
    assert {name for name in named(path, "input") if "m_dot" in name} == {"preheat.m_dot_load"}
    with Fmu(path, **{"circuits.solar.pump_efficiency": 0.5}) as fmu:
        outputs = fmu.step(600, **{"collector.I_T": 800.0, "preheat.m_dot_load": 0.01})
    assert outputs["tank.m_dot_load"] == 0.01
    hydraulic = (outputs["pipe.dp"] + outputs["collector.dp"]) * 0.09 / 1031  # 40% glycol at 22 degC
    assert outputs["circuits.solar.P_pump"] == pytest.approx(hydraulic / 0.5, rel=0.005)


def test_the_page_shows_the_plant_and_says_what_to_wire(tmp_path):
    zipfile.ZipFile(built("native")).extractall(tmp_path)
    with chromium() as browser:
        page = browser.new_page()
        page.goto((tmp_path / "documentation" / "index.html").as_uri())
        assert page.locator("#plant rect").count() == 3
        rows = page.locator("h2:text('What to wire') + table tr").all_inner_texts()
    assert "tank.m_dot_load\tkg/s\tprofiles.draw" in rows
    assert "collector.I_T\tW/m2\tI_T for a plane with a tilt of 35 deg that faces the equator" in rows
    assert [row.split()[0] for row in rows if "no effect" in row] == ["collector.theta_row"]
    assert len(rows) == 1 + len(named(built("native"), "input"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"settings": {"fmu.inputs": "tank.T_in"}}, "tank.T_in is connected to collector.T_out inside the plant"),
        ({"settings": {"fmu.inputs": "tank.T_a, tank.UA"}}, "tank.UA is no input of a component; it is a parameter"),
        ({"settings": {"fmu.inputs": "solar.flow"}}, "name that of a component on its path"),
        ({"settings": {"fmu.inputs": ["tank.Ta"]}}, "tank.Ta is no input of a component; did you mean tank.T_a"),
        ({"settings": {"fmu.inputs": 3}}, "must be a list of inputs"),
        ({"settings": {"fmu.input": "tank.T_a"}}, "did you mean inputs"),
        ({"kind": "model-exchange"}, "co-simulation only"),
        ({"preset": "selective-single"}, "--set collector.preset=selective-single"),
        ({"settings": {"weather.latitude": 40}}, "add --with-weather"),
        ({"weather": "pvlib:723170TYA.CSV"}, "add --with-weather"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(arguments, message, tmp_path):
    with pytest.raises(solarfmu.InputError, match=message):
        solarfmu.build("domestic", out=tmp_path, **arguments)


def test_two_plants_of_one_name_and_a_misspelt_example_are_refused(tmp_path):
    path = edited(tmp_path, "trough").rename(tmp_path / "domestic.toml")
    with pytest.raises(solarfmu.InputError, match=r"two of these would be written as domestic.fmu"):
        solarfmu.build("domestic", path, out=tmp_path)
    with pytest.raises(solarfmu.InputError, match="did you mean domestic"):
        solarfmu.build("domestik", out=tmp_path)


def test_a_component_has_no_weather_to_hold_and_an_input_without_effect_is_warned_of(tmp_path):
    with pytest.raises(solarfmu.InputError, match="are for a scenario"):
        solarfmu.build("MixedTank", with_weather=True, out=tmp_path)
    with pytest.warns(UserWarning, match="tank.T_backup has no effect"):
        solarfmu.build("domestic", settings={"fmu.inputs": "tank.T_backup"}, backend="python", out=tmp_path)


def test_an_input_that_only_the_host_gives_is_not_refused_as_open_and_a_run_warns_of_it():
    settings = {"house.UA": 0, "simulation.days": 1}
    with pytest.raises(solarfmu.InputError, match=r"house.Q_load is left open"):
        solarfmu.run("combi", settings=settings)
    warnings = solarfmu.run("combi", settings=settings | {"fmu.inputs": "house.Q_load"}).summary["warnings"]
    assert "house.Q_load has no source but the host of the plant's FMU, and without one is 0 W" in warnings


def test_a_released_scenario_may_call_a_component_fmu():
    scenario = {"weather": "pvlib:723170TYA.CSV", "components": {"fmu": {"type": "MixedTank", "m_dot": 0}}}
    summary = solarfmu.run(scenario, settings={"fmu.volume": 2, "simulation.days": 1}).summary
    assert summary["tank_volume_m3"] == 2
