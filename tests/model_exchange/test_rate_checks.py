"""The build's checks of a user's `rates`: what they refuse, what they warn of, and what they let through."""

import warnings

import pytest

from solarfmu.cli import main
from solarfmu.fmu_src.continuous import structure
from solarfmu.fmu_src.errors import BuildError
from solarfmu.fmu_src.rate_checks import check_rates
from solarfmu.fmu_src.user_files import load_source
from tests.model_exchange.instances import DESIGNS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HEAD = """from dataclasses import dataclass
from solarfmu.components import *
@dataclass
class Body(Component):
    power: float = input_(0.0, "W", "", -1e6, 1e6)
    reset: bool = input_(False, "", "")
    y: float = output("K", "")
    T: float = state(293.15, "K", "", rate="T_rate")
    T_rate: float = scratch(0.0)
    q: float = 0.0
    on: bool = True
"""
COOL, SHOW = "self.T_rate = 290.0 - self.T", "self.y = self.T"
DUE, SIZE = 'due: float = indicator("")', 'size: float = output("m2", "")'
JUMP = ["if self.T > 330.0: self.T = 300.0"]
ARGUMENTS = {"step": ", dt: float", "narrow_dependencies": ", follows"}


def body(*fields, rates=(COOL, SHOW), **methods):
    """The source of a body that cools, with more fields, and with methods given by their lines."""
    text = HEAD + "".join(f"    {field}\n" for field in fields)
    for name, lines in (methods | {"rates": rates}).items():
        text += f"    def {name}(self{ARGUMENTS.get(name, '')}) -> None:\n"
        text += "".join(f"        {line}\n" for line in lines)
    return text


def thermostat(field, on, off):
    """A `rates` with a dead band of 0.01 K, far from the start."""
    turns = [f"if self.T < 350.0: self.{field} = {on}", f"if self.T > 350.01: self.{field} = {off}"]
    return body(rates=[*turns, f"self.T_rate = 5.0 if self.{field} == {on} else -2.0", SHOW])


def check(source):
    return structure(load_source(source, "body.py")[-1], {})


WRONG = {
    "reads q before it sets it": body(rates=["self.T_rate = -self.q", "self.q = self.T - 290.0", SHOW]),
    "reads y before it sets it": body(rates=["self.T_rate = 290.0 - self.y", SHOW]),
    "reads T_rate before it sets it": body(rates=["self.T_rate -= self.T", SHOW]),
    "reads q, which only `step` changes.*declare it with `state": body(
        rates=[COOL, "self.y = self.q"], step=["self.q += dt * self.T"]
    ),
    "reads on, which only `step` changes.*change it in `switch`": body(
        rates=["self.T_rate = 1.0 if self.on else -1.0", SHOW], step=["self.on = self.T < 300.0"]
    ),
    "does not set the output y, so it stays at 0": body(rates=[COOL]),
    "only `step` sets the output y": body(rates=[COOL], step=[SHOW]),
    "does not set y on some paths": body(rates=[COOL, f"if self.T > 280.0: {SHOW}"]),
    r"does not set T_rate on some paths \(as at .*T = ": body(rates=[f"if self.T > 280.0: {COOL}", SHOW]),
    r"does not set T_rate on some paths \(as at .*T = 350": body(
        rates=["if self.T < 350.0:", "    self.T_rate = 1.0", "elif self.T > 350.01:", f"    {COOL}", SHOW]
    ),
    "does not set T_rate on some paths.*reset = 1": body(rates=[f"if not self.reset: {COOL}", SHOW]),
    "does not set T_rate on some paths.*set it on every path": body(
        DUE, rates=[f"if self.on: {COOL}", SHOW, "self.due = self.T - 330.0"], switch=["self.on = self.due < 0.0"]
    ),
    "changes the mode on. Change it in `switch`": body(
        rates=["self.on = self.T < (350.01 if self.on else 350.0)", "self.T_rate = 1.0 if self.on else -1.0", SHOW]
    ),
    "changes the mode on": thermostat("on", True, False),
    "T_rate follows earlier calls.*set q on some paths": thermostat("q", 1.0, 0.0),
    "does not set the indicator due": body(DUE, switch=JUMP),
    "`switch` changes T according to the states.*Add `due": body(switch=JUMP),
    "`switch` changes on according to the states or the time": body(switch=["if self.time > 60.0: self.on = False"]),
    "T and U both have their rate in T_rate": body('U: float = state(1.0, "", "", rate="T_rate")'),
    "y follows T, which `narrow_dependencies` takes out": body(narrow_dependencies=['follows["y"] = set()']),
    "the rate of T follows power": body(
        rates=[f"{COOL} + 1e-3 * self.power", SHOW], narrow_dependencies=['follows["T"] = {"T"}']
    ),
    r"write `def switch\(self\) -> None`": body(switch=JUMP).replace("switch(self", "switch(self, dt: float"),
    "does not initialize.*AttributeError": body(initialize=["self.T = self.T_strat"]),
}
DOUBTFUL = {
    "only `initialize` sets the output size, so it stays at 2": body(SIZE, initialize=["self.size = 2.0"]),
    "set the output size at no point": body(SIZE, rates=[COOL, SHOW, "if not self.on: self.size = 1.0"]),
    "does not set the indicator due": body(DUE, rates=[COOL, SHOW, "if not self.on: self.due = self.T"]),
    "changes the state T": body(rates=["self.T = max(self.T, 280.0)", COOL, SHOW]),
    "`switch` changes on according to real inputs": body(switch=["self.on = self.power > 0.0"]),
    "fails at every point": body(rates=["self.T_rate = 1.0 / self.q", SHOW]),
}
RIGHT = {
    "a thermostat": body(
        DUE,
        rates=["self.T_rate = 1.0 if self.on else -1.0", SHOW, "self.due = self.T - 335 if self.on else 330 - self.T"],
        switch=["if self.due > 0.0: self.on = not self.on"],
        step=["self.rates()", "self.switch()", "self.T += dt * self.T_rate"],
    ),
    "a reset by a discrete input": body(switch=["if self.reset: self.T = 293.15"]),
    "an output that events set": body(
        DUE, SIZE, rates=[COOL, SHOW, "self.due = self.T - 330.0"], switch=["if self.due > 0.0: self.size += 1.0"]
    ),
    "a flag that is set before it is read": body(
        rates=["self.on = self.T < 330.0", "self.T_rate = 1.0 if self.on else -1.0", SHOW]
    ),
    "an iteration that starts from the last one, and never ends below 0 K": body(
        rates=[
            "self.q = max(self.q, 1.0)",
            "while abs(self.q * self.q - self.T) > 1e-6: self.q = 0.5 * (self.q + self.T / self.q)",
            "self.T_rate = 17.0 - self.q",
            SHOW,
        ]
    ),
    "a root that is not real at every point": body(rates=["self.T_rate = -((self.T - 290.0) ** 0.5)", SHOW]),
    "a total that only step reads": body(step=["self.rates()", "self.q += dt", "self.T += dt * self.T_rate"]),
    "a step size that step hands to rates": body(
        rates=["self.T_rate = (290.0 - self.T) / (1.0 + self.q)", SHOW], step=["self.q = dt", "self.rates()"]
    ),
    "true dependencies": body(narrow_dependencies=['follows.update(y={"T"}, T={"T"})']),
    "a subclass of ours": HEAD + "@dataclass\nclass Mine(MixedTank):\n    pass\n",
}


@pytest.mark.parametrize("message", WRONG)
def test_what_is_surely_wrong_is_refused_with_the_field_and_the_remedy(message):
    with pytest.raises(BuildError, match=message):
        check(WRONG[message])


@pytest.mark.parametrize("message", DOUBTFUL)
def test_what_is_doubtful_builds_with_one_warning(message):
    with pytest.warns(UserWarning, match=message) as caught:
        check(DOUBTFUL[message])
    assert len(caught) == 1


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_component_passes_without_a_word(name):
    assert check(RIGHT[name]).states


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("brief", [True, pytest.param(False, marks=pytest.mark.long)])
def test_our_own_components_pass_without_a_word(name, brief, monkeypatch):
    if brief:  # the collectors are slow in Python
        monkeypatch.setattr("solarfmu.fmu_src.rate_checks.WORK", 10_000)
        monkeypatch.setattr("solarfmu.fmu_src.rate_checks.FEWEST_POINTS", 3)
    component, starts = DESIGNS[name]
    instance = component(**starts)
    instance.initialize()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        check_rates(instance, structure(component, starts).equations)
    assert caught == []


def test_rates_with_a_step_size_is_bad_input_at_the_command_line(tmp_path, capsys):
    (tmp_path / "body.py").write_text(body(initialize=["self.rates()"]).replace("rates(self", "rates(self, dt: float"))
    assert main(["build", str(tmp_path / "body.py"), "--kind", "model-exchange", "--out", str(tmp_path)]) == 2
    assert "write `def rates(self) -> None`" in capsys.readouterr().err
