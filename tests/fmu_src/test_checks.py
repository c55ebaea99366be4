"""An FMU ends its host's run only when going on would give a wrong answer. `Fmu` fails on any status but OK."""

import math
import random

import pytest

from solarfmu.components import COMPONENTS, FlatPlateCollector, MixedTank, RatedCollector, Status
from solarfmu.components.declaring.declaration import variables
from solarfmu.components.declaring.variable import Causality
from tests import sampling
from tests.support import Fmu, one_step

each_component = pytest.mark.parametrize("component", COMPONENTS.values(), ids=COMPONENTS)
SUNNY = {"I_T": 300.0, "m_dot": 0.04, "T_in": 320.0}


def inputs_of(component):
    return [variable for variable in variables(component).values() if variable.causality is Causality.INPUT]


def but_status(outputs):
    return {name: value for name, value in outputs.items() if name != "status"}


@each_component
def test_round_off_beyond_any_limit_counts_as_the_limit_without_a_word(component, backend):
    with Fmu(component, backend) as exact, Fmu(component, backend) as rounded:
        for variable in inputs_of(component):
            for limit, beyond in ((variable.low, -1), (variable.high, 1)):
                if variable.name != "Q_in" and (beyond < 0 or variable.unit != "kg/s"):
                    exact.restart(), rounded.restart()
                    given = {variable.name: limit + beyond * 1e-12 * max(1, limit)}
                    assert rounded.step(60, **given) == exact.step(60, **{variable.name: limit})
        assert rounded.messages == exact.messages


@pytest.mark.parametrize(
    ("component", "name", "value", "unit"),
    [
        (FlatPlateCollector, "I_T", -50, "W/m2"),
        (RatedCollector, "I_d", -3.5, "W/m2"),
        (FlatPlateCollector, "m_dot", -0.0005, "kg/s"),
        (FlatPlateCollector, "v_wind", -0.1, "m/s"),
        (MixedTank, "m_dot_load", -1e-5, "kg/s"),
    ],
)
def test_a_sensors_offset_counts_as_the_limit_with_one_warning(component, name, value, unit, backend):
    with Fmu(component, backend, **SUNNY) as exact, Fmu(component, backend, **SUNNY) as fmu:
        for inputs in ({name: value}, {}, {name: value}):
            outputs = fmu.step(60, **inputs)
            assert but_status(outputs) == but_status(exact.step(60, **{name: 0.0}))
            assert (outputs["status"], fmu[name]) == (Status.INPUT_AT_LIMIT, value)
        assert fmu.messages == [f"{name} = {value:g} {unit} is just outside its limits, and counts as 0 {unit}"]
        assert fmu.step(60, **{name: 0.0})["status"] == Status.OK


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("I_T", -51),
        ("m_dot", -0.002),
        ("T_a", 20),
        ("T_in", -0.5),
        ("theta", 45),
        ("I_d", math.nan),
        ("m_dot", -math.inf),
    ],
)
def test_a_real_mistake_fails_by_name_in_a_step_and_at_the_end_of_initialization(name, value, backend):
    with Fmu(FlatPlateCollector, backend) as fmu:
        assert fmu.refusal(lambda: fmu.set(**{name: value})).startswith(f"{name} = {value:g}")
        assert fmu["status"] == Status.BAD_VALUE
        assert fmu.refusal(lambda: fmu.restart(**{name: value})).startswith(f"{name} = {value:g}")


def test_a_bad_value_that_is_replaced_before_it_is_used_does_no_harm(backend):
    with Fmu(FlatPlateCollector, backend) as fmu, Fmu(FlatPlateCollector, backend) as tidy:
        fmu.set(T_in=math.nan, m_dot=-5.0)
        assert fmu.step(3600, **SUNNY) == tidy.step(3600, **SUNNY)
        assert fmu.messages == []


def test_0_kelvin_leaves_the_last_value_standing_for_ten_steps_only(backend):
    with Fmu(MixedTank, backend, **SUNNY) as exact, Fmu(MixedTank, backend, **SUNNY) as fmu:
        fmu.set(T_in=0.0)
        for _ in range(10):
            outputs = fmu.step(60)
            assert (but_status(outputs), outputs["status"]) == (but_status(exact.step(60)), Status.NO_VALUE_YET)
        [message] = fmu.messages
        assert message.startswith("T_in = 0 K is taken as no value yet: 320 K stands in")
        assert fmu.refusal() == "T_in = 0 K: must be from 173.15 to 1073.15 K"


@pytest.mark.parametrize(
    ("component", "bad", "good"),
    [
        (MixedTank, {"T_in": math.nan, "m_dot": -3.0}, SUNNY),
        (MixedTank, {"volume": 0.0, "exchanger": 0}, {"volume": 1.0, "exchanger": 2}),
        (MixedTank, {"T_start": 400.0}, {"T_start": 400.0, "T_max": 410.0, "pressure": 1e6}),
        (RatedCollector, {"rating": 2, "test_flow": 1e-4}, {"rating": 2, "test_flow": 0.02}),
        (RatedCollector, {"series": 10**6, "a5": 1.0}, {"series": 2, "a5": 1.0}),
        (RatedCollector, {"I_T": 1000.0}, {"I_T": 100.0}),  # it would boil
    ],
)
def test_initialization_may_pass_through_bad_values(component, bad, good, backend):
    with Fmu(component, backend, start=False) as fmu:
        fmu.slave.enterInitializationMode()
        fmu.set(**bad)
        assert fmu["status"] != Status.OK
        assert all(map(math.isfinite, fmu.outputs().values()))
        fmu.set(**good)
        fmu.slave.exitInitializationMode()
        assert fmu.messages == []
        assert fmu.step(3600) == pytest.approx(one_step(component, backend, **good), rel=1e-6)


@pytest.mark.parametrize(("time", "words"), [(0, "counts twice"), (59, "counts twice"), (120, "is left out")])
def test_a_repeated_or_skipped_step_is_a_warning(time, words, backend):
    with Fmu(MixedTank, backend, **SUNNY) as steady, Fmu(MixedTank, backend, **SUNNY) as fmu:
        assert fmu.step(60) == steady.step(60)
        for _ in range(2):
            fmu.time = time
            outputs = fmu.step(60)
            assert (but_status(outputs), outputs["status"]) == (but_status(steady.step(60)), Status.STEP_OUT_OF_ORDER)
        [message] = fmu.messages
        assert message.startswith(f"the step starts at {time} s, but the FMU stands at 60 s") and words in message
        assert fmu.step(60)["status"] == Status.OK


def test_a_step_past_the_stop_time_is_a_warning(backend):
    with Fmu(MixedTank, backend, start=False) as fmu:
        fmu.slave.setupExperiment(startTime=0.0, stopTime=0.3)
        fmu.slave.enterInitializationMode(), fmu.slave.exitInitializationMode()
        codes = [fmu.step(0.1)["status"] for _ in range(5)]  # the third ends at 0.30000000000000004
        assert codes == [0, 0, 0, Status.PAST_STOP_TIME, Status.PAST_STOP_TIME]
        assert fmu.messages == ["the step ends at 0.4 s, after the stop time of 0.3 s"]


def test_a_models_warning_is_logged_even_while_a_higher_code_is_shown(backend):
    with Fmu(FlatPlateCollector, backend) as fmu:
        assert fmu.step(60, I_T=-2.0, T_a=250.0)["status"] == Status.INPUT_AT_LIMIT
        assert "freezing" in fmu.messages[1]


def test_a_host_that_tries_a_step_many_times_is_warned_once(backend):
    with Fmu(FlatPlateCollector, backend) as fmu:
        saved = fmu.save()
        for _ in range(3):
            fmu.restore(saved)
            assert fmu.step(60, I_T=1000.0, m_dot=-1e-4)["status"] == Status.INPUT_AT_LIMIT
        assert len(fmu.messages) == 2  # of the flow, and of boiling


def test_an_input_that_a_choice_leaves_unused_is_not_checked(backend):
    with Fmu(MixedTank, backend, coupling=2, T_in=0.0) as fmu:
        assert {fmu.step(60)["status"] for _ in range(12)} == {Status.OK}


def test_a_fixed_parameter_may_be_given_its_own_value_again(backend):
    with Fmu(MixedTank, backend, volume=0.5) as fmu:
        assert fmu.step(60, volume=0.5, tempering_valve=True)["status"] == Status.OK


@each_component
def test_both_back_ends_give_the_same_codes_and_messages_for_untidy_hosts(component, native):
    rng = random.Random(component.__name__)
    harmless = [v for v in inputs_of(component) if v.name != "T_supply"]  # at its lowest, that is a real mistake
    with Fmu(component, "python") as python, Fmu(component, "native") as compiled:
        for count in range(30):
            inputs = sampling.inputs(rng, component, usual=True)
            for variable in rng.sample(harmless, 2):
                untidy = [variable.low - variable.margin / 2, variable.low - variable.round_off / 2]
                inputs[variable.name] = rng.choice(untidy + [0.0] * (count < 10 and variable.zero_is_unset))
            python.time = compiled.time = python.time + rng.choice([0, 0, 0, -60, 7])
            assert compiled.step(60, **inputs) == pytest.approx(python.step(60, **inputs), rel=1e-9, abs=1e-6)
        assert python.messages == compiled.messages
