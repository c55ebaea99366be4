"""The checks of a host's values and times, which are made when they are used. `runtime/checks.h` makes the same ones.

Standard library only: Python FMUs carry this file.
"""

from collections.abc import Iterator
from math import inf, isfinite
from operator import attrgetter
from typing import NamedTuple

from ..components.declaring.declaration import Component, conflicts, variables
from ..components.declaring.status import Status
from ..components.declaring.variable import Causality, Value, Variable

FIRST_STEPS = 10  # during which 0 K means that the host has no value yet


class Verdict(NamedTuple):
    """What becomes of an input that is outside its limits."""

    used: Value  # what the model runs on
    code: Status
    message: str


def refusal(variable: Variable, value: Value) -> str:
    return f"{variable.name} = {variable.show(value, si=True)}: must be {variable.limits(si=True)}"


def parameter_fault(component: Component) -> str:
    """What is wrong with the parameters; empty if nothing is."""
    declared = variables(type(component))
    values = {name: attrgetter(variable.path)(component) for name, variable in declared.items()}
    for name, variable in declared.items():
        if variable.causality is Causality.PARAMETER and not variable.allows(values[name]):
            return refusal(variable, values[name])
    return next(conflicts(type(component), values, si=True), "")


def judge_input(component: Component, variable: Variable, last: Value, steps: int) -> Verdict:
    """Judge an input that is outside its limits. `last` is its last value within them, after `steps` steps."""
    value = getattr(component, variable.path)
    if variable.only_if:
        choice, users = variable.only_if
        if attrgetter(variables(type(component))[choice].path)(component) not in users:
            return Verdict(last, Status.OK, "")
    if value == 0.0 and variable.zero_is_unset and steps < FIRST_STEPS:
        stands = f"{last:.10g} K stands in for it, during the first {FIRST_STEPS} steps only"
        return Verdict(last, Status.NO_VALUE_YET, f"{variable.name} = 0 K is taken as no value yet: {stands}")
    limit = float(variable.low if value < variable.low else variable.high)
    excess = abs(value - limit) if isfinite(value) and variable.kind is float else inf
    if excess <= variable.round_off + 1e-9 * abs(limit) < inf:
        return Verdict(limit, Status.OK, "")
    if excess <= variable.margin:
        given, used = variable.show(value, si=True), variable.show(limit, si=True)
        message = f"{variable.name} = {given} is just outside its limits, and counts as {used}"
        return Verdict(limit, Status.INPUT_AT_LIMIT, message)
    return Verdict(last, Status.BAD_VALUE, refusal(variable, value))


def time_faults(time: float, dt: float, time_reached: float, stop_time: float) -> Iterator[tuple[Status, str]]:
    """Hosts add up their times in different ways, so a thousandth of the step is taken as no difference."""
    slack = 1e-3 * dt + 1e-12 * abs(time)
    if abs(time - time_reached) > slack:
        effect = "counts twice; repeat a step only after a roll-back" if time < time_reached else "is left out"
        where = f"the step starts at {time:.10g} s, but the FMU stands at {time_reached:.10g} s"
        yield Status.STEP_OUT_OF_ORDER, f"{where} and goes on from there, so time {effect}"
    if time + dt > stop_time + slack:
        yield Status.PAST_STOP_TIME, f"the step ends at {time + dt:.10g} s, after the stop time of {stop_time:.10g} s"
