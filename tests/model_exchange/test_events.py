"""Switches, checks and saved states in Model Exchange."""

import math

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException

import solarfmu
from solarfmu.components import (
    COMPONENTS,
    Backup,
    DifferentialController,
    FlatPlateCollector,
    Fluid,
    MixedTank,
    Pipe,
    Status,
)
from tests.model_exchange.instances import Continuous, folder_of
from tests.support import Fmu

pytestmark = pytest.mark.usefixtures("native")
each_version = pytest.mark.parametrize("fmi", [2, 3])
TEXTBOOK = {"fluid": Fluid.CONSTANT, "c_p": 4000.0, "density": 1000.0, "volume": 0.1, "UA": 20.0}


def simulate(component, starts, fmi, stop, **options):
    folder = folder_of(component, starts, fmi=fmi)
    return fmpy.simulate_fmu(folder, stop_time=stop, output_interval=600, relative_tolerance=1e-9, **options)


@each_version
def test_a_heaters_thermostat_switches_at_the_instants_of_the_closed_form(fmi):
    result = simulate(MixedTank, TEXTBOOK | {"backup": Backup.IN_TANK}, fmi, 12000)
    tau, top = 4e5 / 20, 3000 / 20  # s, and the K above the room at which the heater would hold the tank
    off = -tau * math.log(1 - 40 / top)
    on = off + tau * math.log(40 / 35)
    instants = result["time"][1:][np.diff(result["Q_aux"]) != 0]
    assert instants == pytest.approx([off, on, on + tau * math.log((top - 35) / (top - 40))], abs=0.1)


@each_version
def test_without_m_dot_in_the_controller_is_a_plain_thermostat_that_switches_at_events_only(fmi):
    with Continuous(DifferentialController, {}, fmi, T_tank=300.0, T_sensor=300.0) as fmu:
        steps = [(306.9, 300, 0), (307.1, 300, 1), (302.1, 300, 1), (301.9, 300, 0), (380, 363.2, 0), (380, 362, 0)]
        for T_sensor, T_tank, runs in [*steps, (410, 361, 0), (380, 361, 1)]:
            before = fmu["m_dot"], fmu["locked_out"]
            fmu.set(T_sensor=T_sensor, T_tank=T_tank)
            assert (fmu["m_dot"], fmu["locked_out"]) == before
            due = fmu.indicators()[0] > 0
            assert fmu.accept(0.0) == due
            fmu.event()
            assert (fmu["m_dot"], (fmu["m_dot"], fmu["locked_out"]) != before) == (0.1 * runs, due)
            assert fmu.indicators()[0] < 0


@each_version
def test_an_indicator_that_is_0_at_an_event_does_not_delay_the_switch(fmi):
    ramp = np.array([(0, 300, 300), (14400, 314, 300)], [(name, float) for name in ("time", "T_sensor", "T_tank")])
    folder = folder_of(DifferentialController, {}, fmi=fmi)
    result = fmpy.simulate_fmu(folder, stop_time=14400, output_interval=3600, input=ramp)
    assert result["time"][result["m_dot"] > 0][0] == pytest.approx(7200)


@each_version
def test_a_warning_waits_for_a_step_that_the_solver_accepts_and_then_makes_an_event(fmi):
    with Continuous(FlatPlateCollector, {}, fmi) as fmu:
        assert fmu.at({"I_T": 1000.0})["T_out"] > 420
        assert (fmu["status"], fmu.messages) == (Status.OK, [])
        assert fmu.accept(1.0) and "boiling" in fmu.messages[0]
        fmu.event()
        assert (fmu["status"], fmu.accept(2.0)) == (Status.BOILING, False)


@each_version
def test_a_bad_point_is_discarded_while_it_is_tried_and_fails_by_name_once_it_is_accepted(fmi):
    with Continuous(Pipe, {}, fmi) as fmu:
        good = fmu.at({"m_dot": -1e-12})
        for bad in ({"T_in": 20.0}, {"T_cell[2]": math.nan}):
            before = {name: fmu[name] for name in bad}
            for _ in range(2):
                with pytest.raises(FMICallException, match="discard"):
                    fmu.at(bad)
            assert fmu.at(before) == good
        assert fmu.messages == ["T_in = 20 K: must be from 173.15 to 1073.15 K", "T_cell[2] is not a finite number"]
        fmu.set(T_in=20.0)
        with pytest.raises(FMICallException, match="error"):
            fmu.accept(1.0)
        assert fmu["status"] == Status.BAD_VALUE


@pytest.mark.parametrize("values", [{"nodes": 5}, {"thermal_mass": False}])
def test_a_parameter_that_changes_the_number_of_states_is_refused_with_the_remedy(values):
    with Continuous(Pipe, {}, start=False, **values) as fmu:
        fmu.fmu.enterInitializationMode()
        with pytest.raises(FMICallException):
            fmu.fmu.exitInitializationMode()
        assert "number of states, which is 4" in fmu.messages[0] and "solarfmu build --set" in fmu.messages[0]


def test_a_parameter_may_follow_initialization_until_time_has_passed():
    """OpenModelica sets them so. States that the host has set stay, since CasADi sets those only when they change."""
    with Continuous(MixedTank, TEXTBOOK) as fmu:
        fmu.set(T_start=320.0)
        assert fmu["T_tank"] == pytest.approx(320)
        fmu.set(enthalpy=fmu["enthalpy"] + 4000, UA=10.0)
        assert fmu["Q_loss"] == pytest.approx(10 * (321 - 293.15))
        fmu.accept(1.0)
        with pytest.raises(FMICallException):
            fmu.set(UA=5.0)


@each_version
def test_a_saved_state_holds_states_and_modes(fmi):
    design = (MixedTank, TEXTBOOK | {"backup": Backup.IN_TANK})
    with Continuous(*design, fmi) as fmu, Continuous(*design, 5 - fmi, T_start=340.0) as other:
        fmu.set(enthalpy=fmu["enthalpy"] + 4000 * 37)  # within the dead band, with the heater on
        source, target = fmu.fmu, other.fmu
        data = (
            source.serializeFMUstate(source.getFMUstate())
            if fmi == 2
            else source.serializeFMUState(source.getFMUState())
        )
        assert other["Q_aux"] == 0
        target.setFMUState(target.deserializeFMUState(data)) if fmi == 2 else target.setFMUstate(
            target.deSerializeFMUstate(data)
        )
        assert other.at({}) == fmu.at({}) and other["Q_aux"] == 3000
    with Fmu(MixedTank, "native") as stepped:
        assert "not one of MixedTank" in stepped.refusal(lambda: stepped.load(data, 0.0))


@pytest.mark.long
def test_build_leaves_the_water_heater_out_and_says_why_if_it_is_named(tmp_path):
    assert len(solarfmu.build(kind="model-exchange", out=tmp_path)) == len(COMPONENTS) - 1
    assert len(list(tmp_path.glob("native/*Fluid.mo"))) == 8  # the controllers, the splitter and the mixer have none
    for options, message in [
        ({}, "for co-simulation only; build its parts"),
        ({"fmi": 1}, "for FMI 2.0 and 3.0"),
        ({"backend": "python"}, "only native FMUs"),
    ]:
        with pytest.raises(solarfmu.InputError, match=message):
            solarfmu.build("SolarWaterHeater", kind="model-exchange", out=tmp_path, **options)
