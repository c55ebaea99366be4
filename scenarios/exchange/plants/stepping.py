"""How a generated plant moves its parts. These are the methods that `Stepper` and `Plant` call."""

from collections.abc import Iterable
from math import inf

from ....components.declaring.variable import Causality
from ...master.planning import LoopPlan
from ..signals_fmu import typed
from .code import Code, Lines, converted, limits_of, nested


def set_inputs(code: Code) -> Lines:
    yield from (f"{code.own(pin)} = {code.shown(pin)}" for pin in code.face.of(Causality.INPUT))
    yield from (f"{code.own(pin)} = self.weather.{output}" for pin, output in code.series.items())
    yield from (f"{code.own(pin)} = {code.own(leader)}" for pin, leader in code.face.leaders.items())


def hold(code: Code) -> Lines:
    if code.weather:
        yield "longest = self.weather.hold(time, longest)"
        yield f"self.note(self.weather.status, {code.place('weather')})"
    yield "self.set_inputs()"
    yield "return longest"


def attempt(code: Code) -> Lines:
    for stage in code.plan.stages:
        if isinstance(stage, LoopPlan):
            yield f"share = self.solve({code.plan.loops.index(stage)}, time, dt, may_cut)"
            yield from nested("if share < 1.0:", ["return share"])
        else:
            yield from _steps(code, [stage])
    yield "return 1.0"


def forecast(code: Code) -> Lines:
    for number, loop in enumerate(code.plan.loops):
        yield from nested(f"if loop == {number}:", [*_steps(code, loop.forecasters), f"self.read_{number}()"])


def go_round(code: Code) -> Lines:
    yield "share = 1.0"
    for number, loop in enumerate(code.plan.loops):
        shares = [f"share = min(share, {code.own(pin)})" for pin in loop.switch_times]
        yield from nested(f"if loop == {number}:", [*_steps(code, loop.members), f"self.read_{number}()", *shares])
    yield "return share"


def wire(code: Code, name: str) -> Lines:
    """A try on a poor guess may give any value, so each is held within its limits. `record` judges the last."""
    for target, link in code.plan.links.items():
        if target.owner == name:
            variable = code.face.variable(target)
            source = f"{code.guesses[link.source]}.guess" if target in code.guessing else code.number(link.source)
            value, (low, high) = converted(source, link.convert), limits_of(variable)
            held = value if (low, high) == (-inf, inf) else f"clamp({value}, {low!r}, {high!r})"
            line = f"{code.own(target)} = {typed(held, variable)}"
            yield from nested(f"if {value} != 0.0:", [line]) if variable.zero_is_unset else [line]


def call(code: Code, name: str, time: str, method: str) -> Lines:
    yield f"self.enter({code.place(code.face.owners[name])})"
    yield f"{code.part(name)}.time = {time}"
    yield f"{code.part(name)}.status = Status.OK"
    yield f"{code.part(name)}.{method}"
    yield "self.enter(0)"


def step(code: Code, name: str) -> Lines:
    owner = code.face.owners[name]
    if name in code.plan.revocable:
        yield f"copy_state(self.before_{owner}, self.part_{owner})"
    yield f"self.wire_{owner}()"
    yield from call(code, name, "time", "step(dt)")


def _steps(code: Code, names: Iterable[str]) -> Lines:
    return (f"self.step_{code.face.owners[name]}(time, dt)" for name in names)
