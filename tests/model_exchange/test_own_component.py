"""A user's own component in Model Exchange."""

import fmpy
import pytest
from fmpy.fmi1 import FMICallException

import solarfmu

pytestmark = pytest.mark.usefixtures("native")
HEAD = "from dataclasses import dataclass\nfrom solarfmu.components import *\n@dataclass\n"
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
PEAK = """class Peak(Component):
    power: float = input_(0.0, "W", "")
    peak: float = output("W", "")
    def rates(self) -> None:
        self.peak = max(self.peak, self.power)
"""


@pytest.mark.parametrize("fmi", [2, 3])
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
            "A has a `step` of its own, but inherits its `rates`",
        ),
        (BALL.replace("self.a = -10.0", "pass"), "Ball: `rates` does not set a; set it on every path"),
        (PEAK, "Peak: peak follows earlier calls of `rates`.*make what it remembers a `state`"),
        (BALL.replace('rate="a"', 'rate="b"'), r"the rate of v needs a field; add `b: float = scratch\(0.0\)`"),
    ],
)
def test_a_component_without_its_rates_is_told_what_to_add(source, message, tmp_path):
    (tmp_path / "mine.py").write_text(HEAD + source + "\n")
    with pytest.raises(solarfmu.InputError, match=message):
        solarfmu.build(tmp_path / "mine.py", kind="model-exchange", out=tmp_path)
