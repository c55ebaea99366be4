"""Foreign FMUs of FMI 3.0, and those for Model Exchange, in a scenario."""

import zipfile
from math import log, pi, sqrt
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import pytest
from scipy.linalg import expm

import solarfmu
from solarfmu.scenarios.reading.scenario import read_scenario
from tests.scenarios.foreign_fmus import changed, published
from tests.scenarios.helpers import GREENSBORO, SUMMER_WEEK, edited
from tests.scenarios.store_fmus import ECHOED, store

KINDS = {"2-me": (2, "ModelExchange"), "3-me": (3, "ModelExchange"), "3-cs": (3, "CoSimulation")}
every_kind = pytest.mark.parametrize("kind", KINDS)
model_exchange = pytest.mark.parametrize("kind", ["2-me", "3-me"])
fmi_3 = pytest.mark.parametrize("kind", ["3-me", "3-cs"])
TAU, STEP = 2000.0, 3600.0  # s
COOLING = "u = 20\nT0 = 80\n"
ENDS = STEP * np.arange(1, 25)


def alone(folder, kind, values="", **options):
    """A day in June of one FMU, which is a kind of store or a file."""
    fmu = store(folder / "store.fmu", *KINDS[kind], **options) if kind in KINDS else kind
    path = folder / "alone.toml"
    head = f"version = 1\n[simulation]\nstart = '06-10'\ndays = 1\n[weather]\nfile = '{GREENSBORO}'\n"
    path.write_text(f"{head}[components.store]\ntype = '{fmu}'\n{values}")
    return path


def run(path, **options):
    """The series by the names of the variables, and the warnings."""
    result = solarfmu.run(path, **options)
    series = {name.split()[0].removeprefix("store."): column.to_numpy() for name, column in result.timeseries.items()}
    return series | {"warnings": " ".join(result.summary["warnings"])}


def only_model_exchange(source, path):
    return changed(source, path, lambda root, _: root.remove(root.find("CoSimulation")))


@every_kind
def test_a_heat_flow_is_the_mean_over_the_step(kind, tmp_path):
    found = run(alone(tmp_path, kind, COOLING))
    gained = 1e5 * 60 * (np.exp(-ENDS / TAU) - np.exp(-(ENDS - STEP) / TAU))
    assert found["Q"] == pytest.approx(gained / STEP, abs=2e-3)
    assert found["span"] == pytest.approx(86400)  # it is given the stop time


@model_exchange
def test_a_temperature_is_a_mean_too_unless_its_end_value_is_asked_for(kind, tmp_path):
    means = 20 + 60 * TAU / STEP * (np.exp(-(ENDS - STEP) / TAU) - np.exp(-ENDS / TAU))
    assert run(alone(tmp_path, kind, COOLING))["T"] == pytest.approx(means, abs=1e-4)
    found = run(alone(tmp_path, kind, COOLING + "at_end = ['T']"))
    assert found["T"] == pytest.approx(20 + 60 * np.exp(-ENDS / TAU), abs=1e-4)
    assert np.cumsum(found["Q"]) * STEP == pytest.approx(1e5 * (found["T"] - 80), rel=1e-8)
    with pytest.raises(solarfmu.InputError, match=r"store\.at_end.*no output u"):
        run(alone(tmp_path, kind, "at_end = ['u']"))


def test_co_simulation_is_preferred(tmp_path):
    fmu = store(tmp_path / "both.fmu", 3, "ModelExchange", "CoSimulation")
    assert run(alone(tmp_path, fmu, COOLING))["T"] == pytest.approx(20 + 60 * np.exp(-ENDS / TAU), abs=1e-10)
    assert "It runs as co-simulation" in solarfmu.describe(fmu)[0].paragraphs[-1]


@every_kind
def test_an_input_is_held_over_each_step(kind, tmp_path):
    found = run(alone(tmp_path, kind, "T0 = 20\n[connections]\nstore.u = 'weather.T_a'"))
    T = [20.0]
    for u in found["u"]:
        T.append(u + (T[-1] - u) * np.exp(-STEP / TAU))
    assert found["Q"] == pytest.approx(1e5 * np.diff(T) / STEP, abs=2e-3)


@model_exchange
def test_state_events_switch_a_thermostat_within_the_steps(kind, tmp_path):
    """It heats from 40 to 50 degC towards 80, and cools back towards 20."""
    found = run(alone(tmp_path, kind, "u = 20\nT0 = 40\npower = 3000\nT_on = 40\nT_off = 50"))
    on, off = TAU * log(40 / 30), TAU * log(30 / 20)
    cycles, rest = np.divmod(ENDS, on + off)
    assert np.cumsum(found["P"]) * STEP == pytest.approx(3000 * (cycles * on + np.minimum(rest, on)), rel=2e-5)


@model_exchange
@pytest.mark.parametrize("period", [1000.1, 1800.0])
def test_time_events_are_met_exactly_and_one_at_the_end_of_a_step_counts_in_the_next(kind, period, tmp_path):
    found = run(alone(tmp_path, kind, f"{COOLING}period = {period}"))
    assert list(found["ticks"]) == list(np.ceil(ENDS / period) - 1)


AT_REST = "u = 20\nT0 = 20\n"  # nothing but its limit keeps the solver's steps short
SIX_HOURS = {"simulation.days": 0.25}


def drawn(folder, kind, lasts, values=""):
    """The seconds that were counted of a draw that the time alone starts, at each of several times."""
    path = alone(folder, kind, f"{AT_REST}lasts = {lasts}\n{values}")
    runs = [run(path, settings=SIX_HOURS | {"store.opens": opens}) for opens in (4000, 7777, 12345, 16020)]
    return [found["draw"].sum() * STEP for found in runs]


@model_exchange
@pytest.mark.parametrize("lasts", [60, 120, 300])
def test_a_draw_of_a_minute_or_more_is_seen_at_an_hourly_step(kind, lasts, tmp_path):
    assert drawn(tmp_path, kind, lasts) == pytest.approx([lasts] * 4, abs=1e-3)


@pytest.mark.parametrize("period", [600, 450, 180])
def test_an_output_that_follows_the_time_alone_has_its_true_mean(period, tmp_path):
    """It is max(0, sin(x) - 1/2), which is 0 for two thirds of its period."""
    found = run(alone(tmp_path, "2-me", f"{AT_REST}lasts = {period}"), settings=SIX_HOURS)
    assert found["wave"] == pytest.approx((sqrt(3) - pi / 3) / (2 * pi), abs=1e-5)


def test_a_shorter_draw_is_seen_with_a_shorter_solver_step(tmp_path):
    assert drawn(tmp_path, "2-me", 6, "max_solver_step = '0.1 min'") == pytest.approx([6] * 4, abs=1e-3)
    for value, reason in [("0", "must be from 0.001 to 3600 s"), ("'5 kg'", "kg cannot be converted to s")]:
        with pytest.raises(solarfmu.InputError, match=rf"store\.max_solver_step = .*: {reason}"):
            run(alone(tmp_path, "2-me", f"max_solver_step = {value}"))


@pytest.mark.parametrize(("suggested", "longest"), [("20", 20), ("1", 10), ("0.002", 60), ("900", 60)])
def test_the_step_that_an_fmu_suggests_limits_the_solver_within_reason(suggested, longest, tmp_path):
    def suggest(root, _):
        root.insert(3, Element("DefaultExperiment", stepSize=suggested))

    fmu = changed(store(tmp_path / "plain.fmu", 2, "ModelExchange"), tmp_path / "store.fmu", suggest)
    assert read_scenario(alone(tmp_path, fmu)).members["store"].max_solver_step == longest
    assert drawn(tmp_path, fmu, longest) == pytest.approx([longest] * 4, abs=1e-3)


@pytest.mark.parametrize("line", ["at_end = ['T']", "Max_Solver_Step = 10"])
def test_a_key_for_model_exchange_is_refused_as_such_in_co_simulation(line, tmp_path):
    with pytest.raises(solarfmu.InputError, match=r"for Model Exchange only, and store\.fmu runs as co-simulation"):
        run(alone(tmp_path, "3-cs", line))


@model_exchange
def test_a_time_event_before_the_start_is_warned_of_once(kind, tmp_path):
    start = 160 * 86400
    warnings = run(alone(tmp_path, kind, COOLING + "alarm = 1"))["warnings"]
    assert warnings.count(f"store announces a time event at 1 s, but the run starts at {start} s") == 1
    for alarm in (start, start + 1000):
        assert "time event" not in run(alone(tmp_path, kind, f"{COOLING}alarm = {alarm}"))["warnings"]


@model_exchange
def test_a_step_event_is_handled(kind, tmp_path):
    found = run(alone(tmp_path, kind, "u = 80\nT0 = 20\nnotice = 75"))
    assert list(found["noticed"]) == list(TAU * log(60 / 5) < ENDS)


@model_exchange
def test_the_solver_goes_round_a_point_that_is_discarded(kind, tmp_path):
    """The FMU discards every try that is more than 200 s ahead."""
    found = run(alone(tmp_path, kind, f"{COOLING}reach = 200\nat_end = ['T']"))
    assert found["T"] == pytest.approx(20 + 60 * np.exp(-ENDS / TAU), abs=1e-4) and "reach" not in found["warnings"]


@every_kind
def test_a_discard_that_cannot_be_avoided_fails_in_the_words_of_the_fmu(kind, tmp_path):
    with pytest.raises(solarfmu.SimulationError, match=r"store failed .* 01:00:00: .*: T is below the floor"):
        run(alone(tmp_path, kind, COOLING + "floor = 25"))


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ("u = '100 K'", "its output root is not a finite number"),
        ("u = 20\npower = 3000\nT_on = 50\nT_off = 20", "did not settle in 1000 rounds"),
        ("u = 20\nT0 = 40\npower = 3000\nT_on = 39\nT_off = 39.0000001", "as when a switch has no dead band"),
    ],
)
def test_a_model_that_cannot_be_integrated_says_why(values, reason, tmp_path):
    with pytest.raises((solarfmu.SimulationError, solarfmu.InputError), match=reason):
        run(alone(tmp_path, "3-me", values))


@every_kind
def test_an_fmu_may_ask_to_end_only_when_the_run_does(kind, tmp_path):
    with pytest.raises(solarfmu.SimulationError, match=r"02:00:00: it asked to end the simulation at its") as error:
        run(alone(tmp_path, kind, COOLING + "after = 9000"))
    assert len(error.value.result.timeseries) == 2
    assert len(run(alone(tmp_path, kind, COOLING + "after = 86400"))["T"]) == 24


@every_kind
def test_an_enumeration_is_taken_by_name_and_a_warning_is_passed_on(kind, tmp_path):
    found = run(alone(tmp_path, kind, COOLING + "mode = 'boost'"))
    assert set(found["chosen"]) == {5} and "store: the mode is boost" in found["warnings"]


@every_kind
def test_each_type_of_number_is_set_wired_and_read(kind, tmp_path):
    """The first store gets each from the clock or as a value, and passes it to the second."""
    types = ECHOED[KINDS[kind][0]]
    large = {"Int8": -128, "UInt8": 255, "UInt16": 65535, "UInt32": 2**32 - 1, "Int64": -(2**40), "UInt64": 2**63}
    numbers = {name: 1 if name == "Boolean" else large.get(name, -7) for name in types}
    second = f"[components.second]\ntype = 'store.fmu'\n{COOLING}"
    wires = "[connections]\n" + "".join(f"second.given_{name} = 'store.echo_{name}'\n" for name in types)
    values = "".join(f"given_{name} = {'true' if name == 'Boolean' else float(n)}\n" for name, n in numbers.items())
    found = run(alone(tmp_path, kind, COOLING + values + second + wires))
    assert {name: found[f"second.echo_{name}"][-1] for name in types} == numbers

    wires += "".join(f"store.given_{name} = 'profiles.{name}'\n" for name in types)
    profiles = "".join(f"[profiles.{name}]\ndaily = [0, {float(number)}]\n" for name, number in numbers.items())
    found = run(alone(tmp_path, kind, COOLING + second + profiles + wires))
    assert {name: list(found[f"second.echo_{name}"][11:13]) for name in types} == {k: [0, numbers[k]] for k in types}


def test_a_number_that_does_not_fit_its_type_is_refused(tmp_path):
    with pytest.raises(solarfmu.InputError, match=r"given_UInt8 = 256: must be from 0 to 255"):
        run(alone(tmp_path, "3-cs", "given_UInt8 = 256"))
    wired = "given_Int16 = 300\n[components.second]\ntype = 'store.fmu'\n[connections]\n"
    with pytest.raises(solarfmu.SimulationError, match=r"given_Int8 = 300: must be from -128 to 127"):
        run(alone(tmp_path, "3-cs", wired + "second.given_Int8 = 'store.echo_Int16'"))


@pytest.mark.parametrize(
    ("kind", "name", "most"), [("3-cs", "Float32", "3.4028235e"), ("2-me", "Integer", "2147483647")]
)
def test_a_number_beyond_32_bits_is_refused_as_a_value_and_from_a_profile(kind, name, most, tmp_path):
    profile = f"[profiles.big]\ndaily = [1e39]\n[connections]\nstore.given_{name} = 'profiles.big'"
    for text in (f"given_{name} = 1e39", profile):
        with pytest.raises(solarfmu.InputError, match=rf"given_{name} = 1e\+39.*: must be from -.* to {most}"):
            run(alone(tmp_path, kind, text))


def test_a_wired_number_beyond_single_precision_is_refused(tmp_path):
    wired = "given_Float64 = 1e39\n[components.second]\ntype = 'store.fmu'\n[connections]\n"
    with pytest.raises(solarfmu.SimulationError, match=r"given_Float32 = 1e\+39: must be from .* as it is Float32"):
        run(alone(tmp_path, "3-cs", wired + "second.given_Float32 = 'store.echo_Float64'"))


@pytest.mark.parametrize("wire", ["store.label = 'store.text'", "store.u = 'store.text'", "store.label = 'profiles.p'"])
def test_a_string_cannot_be_connected(wire, tmp_path):
    def add_strings(root, _):
        for reference, (name, causality) in enumerate({"label": "input", "text": "output"}.items(), 90):
            SubElement(
                root.find("ModelVariables"), "String", name=name, valueReference=str(reference), causality=causality
            )

    fmu = changed(store(tmp_path / "plain.fmu", 3, "CoSimulation"), tmp_path / "store.fmu", add_strings)
    assert "text" not in run(alone(tmp_path, fmu, COOLING))
    with pytest.raises(solarfmu.InputError, match=r"store\.(label|text) is a string, and strings cannot be connected"):
        run(alone(tmp_path, fmu, f"[profiles.p]\ndaily = [1]\n[connections]\n{wire}"))


def test_an_fmu_for_scheduled_execution_is_refused_for_that(tmp_path):
    fmu = store(tmp_path / "store.fmu", 3, "ScheduledExecution")
    reason = "scheduled execution is not supported; export it for co-simulation or Model Exchange"
    assert solarfmu.describe(fmu)[0].paragraphs[-1] == f"A scenario cannot run it here: {reason}."
    with pytest.raises(solarfmu.InputError, match=reason):
        run(alone(tmp_path, fmu))


@fmi_3
def test_a_structural_parameter_is_set_and_a_difference_has_no_offset(kind, tmp_path):
    assert run(alone(tmp_path, kind, COOLING + "copies = 3"))["total"][-1] == pytest.approx(3 * 293.15)
    with pytest.raises(solarfmu.InputError, match="must be from 1 to 8"):
        run(alone(tmp_path, kind, "copies = 9"))


@fmi_3
def test_arrays_clocks_and_binaries_do_no_harm_until_they_are_used(kind, tmp_path):
    found = run(alone(tmp_path, kind, COOLING, unusable=True))
    assert not {"layers", "sampled"} & set(found) and "never ticks these clocks: tick" in found["warnings"]
    for text, reason in [
        ("table = [1, 2]", "table is an array"),
        ("blob = '00'", "blob is a binary value"),
        ("[connections]\nstore.u = 'store.layers'", "store.layers is an array"),
        ("[connections]\nstore.tick = 'store.noticed'", "store.tick is a clock"),
        ("[connections]\nstore.mode = 'store.sampled'", "store.sampled is a clocked variable"),
    ]:
        with pytest.raises(solarfmu.InputError, match=f"{reason}, which a scenario can neither set nor connect"):
            run(alone(tmp_path, kind, text, unusable=True))
    [about] = solarfmu.describe(tmp_path / "store.fmu")
    assert ["layers", "", "(an array, which a scenario leaves alone)"] in about.tables["Outputs"]


def pair(folder, kind, **options):
    """Two stores that warm each other."""
    second = "[components.second]\ntype = 'store.fmu'\nT0 = 20\n"
    return alone(folder, kind, f"T0 = 80\n{second}[connections]\nstore.u = 'second.T'\nsecond.u = 'store.T'", **options)


@every_kind
def test_a_loop_is_solved_by_rolling_back(kind, tmp_path):
    """Each sees the other's temperature, so both have the same difference to 50 degC, with opposite signs."""
    found = run(pair(tmp_path, kind))
    share = np.exp(-STEP / TAU) if kind == "3-cs" else -np.expm1(-STEP / TAU) * TAU / STEP
    assert found["T"][0] == pytest.approx(50 + 30 * share / (2 - share), abs=1e-4)
    assert found["Q"] == pytest.approx(-found["second.Q"], abs=2e-3)
    assert "converge" not in found["warnings"] and "roll back" not in found["warnings"]


@every_kind
def test_an_fmu_that_cannot_roll_back_says_so(kind, tmp_path):
    assert "store cannot roll back" in run(pair(tmp_path, kind, rolls_back=False))["warnings"]
    assert "It cannot roll back" in solarfmu.describe(tmp_path / "store.fmu")[0].paragraphs[-1]


def test_a_mean_that_goes_to_the_controller_as_an_end_value_is_reported(tmp_path):
    store(tmp_path / "store.fmu", 2, "ModelExchange")
    wire = ('controller.T_tank = "tank.T_tank"', 'controller.T_tank = "store.T"')
    path = edited(tmp_path, "domestic", wire, add=f"[components.store]\ntype = 'store.fmu'\n{COOLING}")
    assert 'write at_end = ["T"] under [components.store]' in run(path, settings={"simulation.days": 1})["warnings"]
    assert "at_end" not in run(path, settings={"simulation.days": 1, "store.at_end": "T"})["warnings"]


def test_openmodelicas_model_exchange_fmus_run(tmp_path):
    add = only_model_exchange(published("add"), tmp_path / "add.fmu")
    found = run(alone(tmp_path, add, "u2 = 1.5\n[connections]\nstore.u1 = 'weather.v_wind'"))
    assert found["y"] == pytest.approx(found["u1"] + 1.5)

    ramp = only_model_exchange(published("ramp"), tmp_path / "ramp.fmu")
    begins = 160 * 86400 + 1800
    found = run(alone(tmp_path, ramp, f"'ramp.startTime' = {begins}\n'ramp.duration' = 3600\n'ramp.height' = 8"))
    assert found["out"][:3] == pytest.approx([1, 7, 8], rel=1e-6)


def test_openmodelicas_masses_and_springs_follow_scipy(tmp_path):
    fmu = only_model_exchange(published("MassSpringSystem"), tmp_path / "masses.fmu")
    path = alone(tmp_path, fmu, "at_end = ['x1', 'x2', 'v1', 'v2']")
    found = run(path, step=0.864, settings={"simulation.days": 1e-4})
    states = np.transpose([found[name] for name in ("x1", "x2", "v1", "v2")])
    system = np.array([[0, 0, 1, 0], [0, 0, 0, 1], [-2, 1, 0, 0], [1, -2, 0, 0]])
    assert np.abs(states).max() > 0.1
    assert states[-1] == pytest.approx(expm(system * 0.864 * (len(states) - 1)) @ states[0], abs=1e-5)


@every_kind
def test_a_sweep_varies_the_fmu(kind, tmp_path):
    path = alone(tmp_path, kind, COOLING)
    errors = list(solarfmu.sweep(path, {"store.after": [3600, 86400]}, jobs=1).table["error"])
    assert "asked to end" in errors[0] and errors[1] == ""


def test_an_fmu_of_pythonfmu3_runs(tmp_path):
    found = run(alone(tmp_path, published("FMU3Model"), "increment = 2\nenumeration = 'blue'\nstring = 'text'"))
    assert "vector" not in found and list(np.diff(found["output"])) == [2] * 23


@pytest.mark.parametrize(
    ("kind", "warning"), [("2-me", "is for Model Exchange only"), ("3-cs", "is of FMI 3.0, which SSP 1.0 does not")]
)
def test_a_package_has_the_fmu_as_it_is_and_warns_of_the_hosts(kind, warning, native, tmp_path):
    path = alone(tmp_path, kind, "T0 = 20\n[connections]\nstore.u = 'weather.T_a'")
    with pytest.warns(Warning) as caught:
        solarfmu.export(path, tmp_path / "plant.ssp")
    texts = " ".join(str(item.message) for item in caught)
    assert warning in texts and "has no binary" not in texts
    with zipfile.ZipFile(tmp_path / "plant.ssp") as package:
        assert package.read("resources/store.fmu") == (tmp_path / "store.fmu").read_bytes()
        assert (b'implementation="ModelExchange"' in package.read("SystemStructure.ssd")) == (kind == "2-me")


def test_a_loop_through_single_precision_converges(tmp_path):
    """The tank's outlet reaches the collector rounded to 30 microkelvin, ten times the tolerance of a loop."""
    store(tmp_path / "store.fmu", 3, "CoSimulation")
    wires = 'collector.T_in = "store.echo_Float32"\nstore.given_Float32 = "tank.T_out"'
    add = f"[components.store]\ntype = 'store.fmu'\n{COOLING}"
    path = edited(tmp_path, "domestic", ('collector.T_in = "tank.T_out"', wires), add=add)
    settings = SUMMER_WEEK | {"tank.volume": 1}  # it stays below its limit, where this FMU would forbid cutting a step
    summary, plain = (solarfmu.run(plant, settings=settings).summary for plant in (path, "domestic"))
    assert (summary["unconverged_steps"], summary["solar_kWh"]) == (0, pytest.approx(plain["solar_kWh"], rel=1e-4))


@pytest.mark.parametrize("volume", [0.3, 1.0])
def test_an_fmu_that_cannot_vary_its_step_is_named_only_if_a_step_should_have_been_cut(volume, tmp_path):
    store(tmp_path / "store.fmu", 3, "CoSimulation")
    path = edited(tmp_path, "domestic", add=f"[components.store]\ntype = 'store.fmu'\n{COOLING}")
    result = solarfmu.run(path, settings=SUMMER_WEEK | {"tank.volume": volume})
    reached = result.timeseries["tank.T_tank [degC]"].max() > 89.99
    named = any("store cannot vary its step, so no step was cut" in text for text in result.summary["warnings"])
    assert named == reached == (volume == 0.3)
