"""The values that a host could give to a plant FMU's parameters, but for which the plant was not wired."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ....components.declaring.variable import Causality, Value, Variable
from ...reading.members import Member
from ...reading.scenario import Scenario
from ...reading.wiring import Pin


class Unwired(NamedTuple):
    parameter: Pin
    value: Value | None  # None stands for any number but 0
    lacking: Pin | None  # the input that it leaves open, which the host may set too; None if other pipes are needed


def unwired(scenario: Scenario) -> Iterator[Unwired]:
    """Each parameter is tried on its own."""
    for name, member in scenario.members.items():
        varying = varying_inputs(scenario, name)
        ways, spare = _ways(member), _left_open(member, varying)
        for key, variable in member.of(Causality.PARAMETER).items():
            for value in _alternatives(variable, member.value(key)):
                other = replace(member, values=member.values | {key: value})
                pin, told = Pin(name, key), None if variable.kind is float else value
                if not _ways(other) <= ways:
                    yield Unwired(pin, told, None)
                else:
                    yield from (Unwired(pin, told, Pin(name, k)) for k in _left_open(other, varying) if k not in spare)


def varying_inputs(scenario: Scenario, name: str) -> list[str]:
    """Those of a component that are connected, or left to the host."""
    return [key for owner, key in (*scenario.links, *scenario.exposed) if owner == name]


def _alternatives(variable: Variable, value: Value) -> list[Value]:
    """A number switches something on only by leaving 0."""
    if variable.kind is float:
        return [min(variable.nominal, 0.5 * variable.high)] if value == 0.0 else []
    choices = (False, True) if variable.kind is bool else variable.choices.values()
    return [choice for choice in choices if choice != value]


def _ways(member: Member) -> set[tuple[str, ...]]:
    """What its circuits must connect. The flow out of a valve is handed on, where another's may be taken as known."""
    passages = member.passages.values()
    ends = {(way.flow, way.heat or way.inlet, way.outlet) for way in passages}
    return {*ends, *((way.flow_out,) for way in passages if way.throttles)}


def _left_open(member: Member, varying: list[str]) -> list[str]:
    settled = {*varying, *member.values, *member.idle(varying)}
    return [name for name, variable in member.variables.items() if variable.required and name not in settled]
