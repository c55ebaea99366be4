"""What FMI 2.0 asks of an FMU, on both back ends."""

import ctypes
import io
import math
import random
import zipfile
from xml.etree import ElementTree

import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from solarfmu.components import COMPONENTS, PRESETS, Control, FlatPlateCollector, MixedTank, TroughReceiver
from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.model import Model
from tests import sampling
from tests.support import Fmu, unpacked

each_component = pytest.mark.parametrize("component", COMPONENTS.values(), ids=COMPONENTS)
DESIGNS = {name: (component, {}) for name, component in COMPONENTS.items()}
DESIGNS |= {name: (preset.component, preset.values) for name, preset in PRESETS.items()}


@each_component
def test_it_validates_and_its_start_values_are_the_codes(component, backend, tmp_path):
    (tmp_path / "x.fmu").write_bytes(data := fmu_bytes(Model(component), backend))
    assert validate_fmu(str(tmp_path / "x.fmu")) == []
    page = zipfile.ZipFile(io.BytesIO(data)).read("documentation/index.html").decode()
    with Fmu(component, backend) as fmu:
        for name, variable in fmu.variables.items():
            assert f"<td>{name}</td>" in page
            assert variable.description
            assert (variable.start is None) == (variable.causality == "output")
            if variable.start:
                assert fmu[name] == float({"true": 1, "false": 0}.get(variable.start, variable.start))


def test_units_limits_and_structure_are_declared(backend):
    description = unpacked(MixedTank, backend)[1]
    variables = {variable.name: variable for variable in description.modelVariables}
    units = {unit.name: unit for unit in description.unitDefinitions}
    assert [(d.name, d.factor, d.offset) for d in units["K"].displayUnits] == [("degC", 1, -273.15)]
    assert (
        units["W/K"].baseUnit.kg,
        units["W/K"].baseUnit.m,
        units["W/K"].baseUnit.s,
        units["W/K"].baseUnit.K,
    ) == (1, 2, -3, -1)
    assert (variables["T_in"].displayUnit, variables["m_dot"].min) == ("degC", "0.0")
    deadband = ElementTree.parse(unpacked(MixedTank, backend)[0] / "modelDescription.xml").find(
        ".//*[@name='deadband']/Real"
    )
    assert (deadband.get("relativeQuantity"), deadband.get("displayUnit")) == ("true", None)
    outputs = [variable for variable in variables.values() if variable.causality == "output"]
    assert [unknown.variable for unknown in description.initialUnknowns] == outputs


@pytest.mark.parametrize(("component", "values"), DESIGNS.values(), ids=DESIGNS)
def test_both_back_ends_agree_on_random_inputs(component, values, native):
    rng = random.Random(3)
    with Fmu(component, "python", **values) as python, Fmu(component, "native", **values) as compiled:
        for _ in range(40):
            dt, inputs = rng.choice([1, 60, 3600]), sampling.inputs(rng, component, usual=True)
            expected = python.step(dt, **inputs)
            for name, value in compiled.step(dt, **inputs).items():
                assert abs(value - expected[name]) <= 1e-9 * float(python.variables[name].nominal or 1)
        assert python.messages == compiled.messages


REPEATED = {name: (kind, {}) for name, kind in COMPONENTS.items()}
REPEATED["set point"] = (TroughReceiver, {"control": Control.SET_POINT, "length": 200.0})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("component", "values"), REPEATED.values(), ids=REPEATED)
def test_a_step_repeats_bit_for_bit_after_a_roll_back_a_round_trip_or_a_reset(component, values, seed, backend):
    rng = random.Random(5 + seed)
    first, second, detour = (sampling.inputs(rng, component, usual=True) for _ in range(3))
    with Fmu(component, backend, **values) as fmu, Fmu(component, backend) as other:
        other.step(3600, **detour)  # which leaves its scratch fields with other values
        fmu.step(600, **first)
        state = fmu.save()
        expected = fmu.step(3600, **second)
        for _ in range(2):
            fmu.step(3600, **detour)
            fmu.restore(state)
            assert fmu.step(3600, **second) == expected
        other.load(fmu.slave.serializeFMUstate(state[0]), state[1])
        assert other.step(3600, **second) == expected
        fmu.restart(**values)
        fmu.step(600, **first)
        assert fmu.step(3600, **second) == expected


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"T_in": math.nan}, "T_in = nan K: must be from 173.15 to 1073.15 K"),
        ({"m_dot": -0.1}, "m_dot = -0.1 kg/s: must be from 0 to 100000 kg/s"),
        ({"I_T": math.inf}, "I_T = inf W/m2: must be from 0 to 2000 W/m2"),
        ({"T_a": 20}, "T_a = 20 K: must be from 173.15 to 373.15 K"),
        ({"area": 3}, "area is a fixed parameter: set it before initialization ends"),
        ({"T_out": 300}, "T_out is an output, and cannot be set"),
    ],
)
def test_a_bad_input_is_named_and_the_instance_recovers(values, message, backend):
    with Fmu(FlatPlateCollector, backend, I_T=800, m_dot=0.04) as fmu:
        state = fmu.save()
        expected = fmu.step(60)
        assert fmu.refusal(lambda: fmu.set(**values)) == message
        with pytest.raises(FMICallException):
            fmu.step(60)
        fmu.restore(state)
        assert fmu.step(60) == expected
        fmu.refusal(lambda: fmu.set(**values))
        fmu.restart(I_T=800, m_dot=0.04)
        assert fmu.step(60) == expected


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"area": 0}, "area = 0 m2: must be from 0.01 to 100000 m2"),
        ({"absorptance": 95}, "absorptance = 95: must be from 0 to 1"),
        ({"covers": 4}, "covers = 4: must be from 1 to 3"),
        ({"sky": 0}, "sky = 0: must be one of 1 (swinbank), 2 (ambient)"),
        ({"tube_bore": 0.02}, "tube_bore = 0.02 m: must be at most tube_diameter = 0.01 m"),
    ],
)
def test_a_bad_parameter_is_named(values, message, backend):
    with Fmu(FlatPlateCollector, backend, start=False) as fmu:
        assert fmu.refusal(lambda: fmu.start(**values)) == message


def test_calls_out_of_turn_are_refused(backend):
    with Fmu(MixedTank, backend, start=False) as fmu:
        assert fmu.refusal() == "fmi2DoStep is not allowed in this state"
        for action in (fmu.slave.terminate, fmu.slave.enterInitializationMode):
            fmu.restart()
            assert "is not allowed in this state" in fmu.refusal(action)
        for dt in (0, -1, math.nan):
            fmu.restart()
            assert "must be above 0 s" in fmu.refusal(lambda dt=dt: fmu.slave.doStep(0, dt))
        fmu.restart()
        assert "value reference 999" in fmu.refusal(lambda: fmu.slave.getReal([999]))


def test_during_initialization_outputs_follow_what_was_set(backend):
    with Fmu(MixedTank, backend, start=False) as fmu:
        fmu.slave.enterInitializationMode()
        for T in (300, 310):
            fmu.set(T_start=T)
            assert fmu["T_out"] == T


def test_a_native_fmu_reuses_a_given_state_and_nulls_a_freed_one(native):
    with Fmu(MixedTank, native) as fmu:
        state = fmu.slave.getFMUstate()
        address = state.value
        fmu.slave.fmi2GetFMUstate(fmu.slave.component, ctypes.byref(state))
        assert state.value == address
        fmu.slave.freeFMUstate(state)
        assert state.value is None
