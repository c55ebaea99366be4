"""Switches, checks and saved states in Model Exchange, and a user's own component."""

import math

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException

import solarfmu
from solarfmu.components import Backup, DifferentialController, FlatPlateCollector, Fluid, MixedTank, Pipe, Status
from tests.model_exchange.instances import Continuous, folder_of
from tests.support import Fmu

pytestmark = pytest.mark.usefixtures("native")
each_version = pytest.mark.parametrize("fmi", [2, 3])
TEXTBOOK = {"fluid": Fluid.CONSTANT, "c_p": 4000.0, "density": 1000.0, "volume": 0.1, "UA": 20.0}
HEAD = "from dataclasses import dataclass\nfrom solarfmu.components import *\n@dataclass\n"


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


@pytest.mark.parametrize(
    ("values", "T", "name", "heat"),
    [
        ({"T_max": 320.0, "m_dot": 0.1, "T_in": 330.0}, 320, "Q_dump", 4000 - 20 * 26.85),
        ({"T_load_min": 290.0, "Q_load": 5000.0}, 290, "Q_delivered", 20 * 3.15),
        ({"backup": Backup.IN_TANK, "deadband": 0.0}, 333.15, "Q_aux", 800),
    ],
)
def test_a_tank_rests_at_a_limit_without_chattering(values, T, name, heat):
    result = simulate(MixedTank, TEXTBOOK | values, 2, 86400)
    assert (result["T_tank"][-1], result[name][-1]) == (pytest.approx(T, abs=0.011), pytest.approx(heat, rel=0.005))
    assert len(result) <= 86400 / 600 + 5  # each event adds rows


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


BALL = """class Ball(Component):
    bounces: int = output("", "")
    y: float = output("m", "")
    h: float = state(5.0, "m", "Height", rate="v_now")
    v: float = state(0.0, "m/s", "Speed", rate="a")
    v_now: float = scratch(0.0)
    a: float = scratch(0.0)
    above: float = indicator("Height")
    def rates(self) -> None:
        self.v_now = self.v
        self.a = -10.0
        self.y = self.above = self.h
    def switch(self) -> None:
        if self.h <= 0.0 and self.v < 0.0:
            self.v = -0.5 * self.v
            self.bounces += 1
"""


@each_version
def test_a_users_component_gets_model_exchange_by_stating_its_rates_and_its_states_may_jump(fmi, tmp_path):
    (tmp_path / "ball.py").write_text(HEAD + BALL)
    [path] = solarfmu.build(tmp_path / "ball.py", kind="model-exchange", fmi=fmi, out=tmp_path)
    result = fmpy.simulate_fmu(path, stop_time=1.5, relative_tolerance=1e-9)
    assert (result["bounces"][-1], result["y"][-1]) == (1, pytest.approx(1.25, abs=1e-5))
    with pytest.raises(solarfmu.InputError, match="Ball has no `step`"):
        solarfmu.build(tmp_path / "ball.py", out=tmp_path)


def test_the_states_of_a_part_are_its_owners(tmp_path):
    source = """class Lagged(Component):
    pipe: Pipe = part(Pipe, nodes=2, m_dot=0.01, T_in=330.0, insulation_conductivity=1e-6)
    y: float = output("K", "")
    def initialize(self) -> None:
        self.pipe.initialize()
    def rates(self) -> None:
        self.pipe.rates()
        self.y = self.pipe.T_out
"""
    (tmp_path / "lagged.py").write_text(HEAD + source)
    [path] = solarfmu.build(tmp_path / "lagged.py", kind="model-exchange", out=tmp_path)
    names = [unknown.variable.name for unknown in fmpy.read_model_description(path).derivatives]
    assert names == ["der(pipe.T_cell[1])", "der(pipe.T_cell[2])"]
    assert fmpy.simulate_fmu(path, stop_time=1e4)["y"][[0, -1]] == pytest.approx([293.15, 330], abs=0.01)
    with pytest.raises(FMICallException):
        fmpy.simulate_fmu(path, start_values={"pipe.nodes": 3})


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            "class A(Component):\n    def step(self, dt: float) -> None: pass",
            r"A does not state its rates.*Add `def rates",
        ),
        (
            "class A(Pipe):\n    def step(self, dt: float) -> None: pass",
            "A has a `step` of its own, but the `rates` of Pipe",
        ),
        (BALL.replace('rate="a"', 'rate="b"'), r"the rate of v needs a field; add `b: float = scratch\(0.0\)`"),
    ],
)
def test_a_component_without_its_rates_is_told_what_to_add(source, message, tmp_path):
    (tmp_path / "mine.py").write_text(HEAD + source + "\n")
    with pytest.raises(solarfmu.InputError, match=message):
        solarfmu.build(tmp_path / "mine.py", kind="model-exchange", out=tmp_path)


def test_build_leaves_the_water_heater_out_and_says_why_if_it_is_named(tmp_path):
    assert len(solarfmu.build(kind="model-exchange", out=tmp_path)) == 6
    assert len(list(tmp_path.glob("native/*Fluid.mo"))) == 5  # the controller has no port
    for options, message in [
        ({}, "for co-simulation only; build its parts"),
        ({"fmi": 1}, "for FMI 2.0 and 3.0"),
        ({"backend": "python"}, "only native FMUs"),
    ]:
        with pytest.raises(solarfmu.InputError, match=message):
            solarfmu.build("SolarWaterHeater", kind="model-exchange", out=tmp_path, **options)
