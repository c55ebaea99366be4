"""The calls that other tools make, replayed. PyFMI's and OMSimulator's were read from traces of the real hosts.

`Fmu` and `strict` fail on any status but OK, as these hosts do.
"""

import math

import fmpy
import numpy as np
import pytest

import solarfmu
from solarfmu.components import COMPONENTS, FlatPlateCollector, MixedTank, SolarWaterHeater, Status
from tests.hosts.running import like_omsimulator
from tests.support import Fmu, strict


def test_pyfmi_takes_the_default_water_heater_through_a_whole_year(backend):
    """It ends the run on the first status that is not OK, and this heater boils on many days."""
    hours = np.arange(8760 if backend == "native" else 96)
    sun = np.maximum(0, -1000 * np.cos(2 * np.pi * (hours + 0.5) / 24))
    with Fmu(SolarWaterHeater, backend) as fmu:
        codes = [fmu.step(3600, I_T=I_T, m_dot_load=0.002)["status"] for I_T in sun]
        assert Status.BOILING in codes
        assert len(fmu.messages) == len(set(fmu.messages)) and "boiling" in " ".join(fmu.messages)


def test_omsimulator_takes_domestic_through_the_days_on_which_it_boils(native, tmp_path):
    settings = {"simulation.start": "02-24", "simulation.days": 5}
    package = solarfmu.export("domestic", tmp_path / "plant.ssp", settings=settings)
    run = like_omsimulator(package, tmp_path, 54 * 86400.0, 59 * 86400.0, 60.0)
    heat, codes = zip(*((fmus["tank"]["Q_u"], fmus["collector"]["status"]) for fmus in run), strict=True)
    assert Status.BOILING in codes
    assert sum(heat) / 6e4 == pytest.approx(solarfmu.run("domestic", settings=settings).summary["solar_kWh"], rel=0.01)


def test_omsimulator_initializes_a_collector_in_full_sun(backend):
    """With no flow yet it stagnates, and even a get must then return OK."""
    with Fmu(FlatPlateCollector, backend, start=False) as fmu:
        fmu.slave.enterInitializationMode()
        fmu.set(I_T=1000.0, T_a=303.0)
        assert fmu["T_sensor"] > 420
        fmu.slave.exitInitializationMode()
        assert (fmu["status"], len(fmu.messages)) == (Status.BOILING, 1)


@pytest.mark.parametrize("component", COMPONENTS.values(), ids=COMPONENTS)
def test_omsimulator_ends_with_a_step_of_round_off(component, backend):
    """Ten steps of 0.1 s fall short of 1 s by 1e-16 s."""
    with Fmu(component, backend) as fmu:
        fmu.set(**{name: 0.5 for name, v in fmu.variables.items() if (v.causality, v.unit) == ("input", "kg/s")})
        before = [fmu.step(0.1) for _ in range(10)][-1]
        assert 0 < 1 - fmu.time < 1e-15
        after = fmu.step(1 - fmu.time)
        assert after["status"] == before["status"]
        assert after.get("T_out", 0) == pytest.approx(before.get("T_out", 0), abs=0.1)


@pytest.mark.parametrize("component", COMPONENTS.values(), ids=COMPONENTS)
def test_fmi_jl_gives_every_input_0_at_first(component, backend):
    with Fmu(component, backend, start=False) as fmu:
        starts = {name: float(v.start) for name, v in fmu.variables.items() if v.causality == "input"}
        fmu.slave.setupExperiment(startTime=0.0)
        fmu.slave.enterInitializationMode()
        fmu.set(**dict.fromkeys(starts, 0.0))
        fmu.slave.exitInitializationMode()
        assert fmu.step(60, **dict.fromkeys(starts, 0.0))["status"] == Status.NO_VALUE_YET
        assert fmu.step(60, **starts)["status"] == Status.OK


@pytest.mark.parametrize("component", COMPONENTS.values(), ids=COMPONENTS)
def test_a_modelica_network_gives_flows_and_sunlight_just_below_0(component, backend):
    with Fmu(component, backend) as fmu:
        below = {"kg/s": -1e-12, "W/m2": -1e-13}
        inputs = {
            name: below[v.unit] for name, v in fmu.variables.items() if v.causality == "input" and v.unit in below
        }
        assert (fmu.step(60, **inputs)["status"], fmu.messages) == (Status.OK, [])


@pytest.mark.parametrize("component", COMPONENTS.values(), ids=COMPONENTS)
def test_pathsim_and_cofmupy_read_every_output_as_a_real(component, backend):
    with Fmu(component, backend) as fmu:
        fmu.time = 60  # a skipped step, so that the status is not 0
        outputs = fmu.step(60)
        assert outputs["status"] > 0
        assert fmu.slave.getReal([fmu.variables[name].valueReference for name in outputs]) == list(outputs.values())


@pytest.mark.parametrize("new_step", [True, False])
def test_openmodelicas_fmi_1_wrapper_repeats_a_step(new_step, native, tmp_path):
    [path] = solarfmu.build(MixedTank, fmi=1, out=tmp_path)
    folder, description, messages = fmpy.extract(path, tmp_path / "open"), fmpy.read_model_description(path), []
    slave = strict(fmpy.fmi1.FMU1Slave(guid=description.guid, unzipDirectory=folder, modelIdentifier="MixedTank"))
    callbacks = fmpy.fmi1.fmi1CallbackFunctions()
    callbacks.logger = fmpy.fmi1.fmi1CallbackLoggerTYPE(lambda *arguments: messages.append(arguments[4].decode()))
    slave.instantiate(functions=callbacks)
    slave.initialize(stopTime=math.inf)
    [status] = [[v.valueReference] for v in description.modelVariables if v.name == "status"]
    slave.doStep(0.0, 60.0)
    assert (slave.getInteger(status), messages) == ([Status.OK], [])
    slave.doStep(0.0, 60.0, bytes([new_step]))
    assert slave.getInteger(status) == [Status.STEP_OUT_OF_ORDER]
    assert "counts twice" in messages[0]
    slave.freeInstance()
