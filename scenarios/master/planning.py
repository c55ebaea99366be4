"""How a plant takes a step. The master follows this plan with separate FMUs, and a plant FMU is generated from it."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from ...components.declaring.variable import Meaning
from ...components.solving.unknown import SWITCH_TOLERANCE, TOLERANCE, Unknown
from ..reading.members import Member
from ..reading.scenario import Scenario
from ..reading.wiring import Link, Pin
from .schedule import Kind, Stage, direct_links, schedule

SWITCHING = (Kind.COMMAND, Kind.FLOW)
PASSES = 2  # along the connections during initialization, so that each loop's readers get their values too


class LoopPlan(NamedTuple):
    members: list[str]  # in the order of a round
    unknowns: dict[Pin, Unknown]  # for each output that is guessed, with the switching ones first
    switches: int
    guessing: set[Pin]  # the inputs that read a guess, and not the output itself
    forecasters: list[str]  # on their last inputs they give good first guesses, and at rest the solution
    switch_times: list[Pin]  # the outputs at which steps are cut


class Plan(NamedTuple):
    stages: list[str | LoopPlan]  # a component that steps once, or a loop
    links: dict[Pin, Link]  # those between components
    revocable: list[str]  # the components that may have to take a step again
    uncut: dict[Pin, str]  # switch times that are not heeded, and the warning for each
    warnings: list[str]

    @property
    def order(self) -> list[str]:
        return [name for stage in self.stages for name in ([stage] if isinstance(stage, str) else stage.members)]

    @property
    def loops(self) -> list[LoopPlan]:
        return [stage for stage in self.stages if isinstance(stage, LoopPlan)]

    @property
    def guessing(self) -> set[Pin]:
        return {target for loop in self.loops for target in loop.guessing}


def plan_of(scenario: Scenario) -> Plan:
    members = scenario.members
    irreversible = [name for name, member in members.items() if member.file and not member.file.can_roll_back]
    links = direct_links(members, scenario.links)
    stages, lagging = schedule(members, links, irreversible)
    warnings = [
        f"{name} cannot roll back, so it is coupled in one pass: the loop sees its outputs a step late, and "
        "energy is not conserved exactly; use a short step"
        for name in lagging
    ]
    looped = [name for stage in stages if stage.tears for name in stage.members]
    pins = [Pin(name, output) for name in looped for output in members[name].meaning(Meaning.SWITCH_TIME)]
    uncut = _uncut(members, pins, _up_to(stages, pins))
    switch_times = [] if uncut else pins
    return Plan(
        [_loop(stage, members, links, switch_times) if stage.tears else stage.members[0] for stage in stages],
        links,
        list(dict.fromkeys([*_up_to(stages, switch_times), *looped])),
        uncut,
        warnings,
    )


def _uncut(members: Mapping[str, Member], switch_times: list[Pin], repeated: list[str]) -> dict[Pin, str]:
    """No step is cut if one of the FMUs could not follow."""
    for name, member in members.items():
        if member.file and not (member.file.can_vary_step and (member.file.can_roll_back or name not in repeated)):
            lack = "roll back" if member.file.can_vary_step else "vary its step"
            return {
                pin: f"{name} cannot {lack}, so no step was cut where {pin.owner} asked for that, as when a pump "
                "stops within a step; use a short step"
                for pin in switch_times
            }
    return {}


def _up_to(stages: list[Stage], switch_times: list[Pin]) -> list[str]:
    """The components that have already stepped when the last of these asks for a shorter step."""
    owners = {pin.owner for pin in switch_times}
    count = max((number for number, stage in enumerate(stages, 1) if owners & set(stage.members)), default=0)
    return [name for stage in stages[:count] for name in stage.members]


def _loop(stage: Stage, members: Mapping[str, Member], links: Mapping[Pin, Link], switch_times: list[Pin]) -> LoopPlan:
    switching = [pin for pin, kind in stage.tears.items() if kind in SWITCHING]
    unknowns = {
        pin: Unknown(
            *accepted_range(pin, members, links),
            members[pin.owner].variables[pin.variable].nominal,
            SWITCH_TOLERANCE if pin in switching else TOLERANCE,
        )
        for pin in dict.fromkeys([*switching, *stage.tears])
    }
    place = {name: position for position, name in enumerate(stage.members)}
    # All read a switch's guess, so that the temperatures belong to one flow.
    guessing = {
        target
        for target, (source, *_) in links.items()
        if target.owner in place
        and source in unknowns
        and (source in switching or place[source.owner] >= place[target.owner])
    }
    commanding = {pin.owner for pin, kind in stage.tears.items() if kind is Kind.COMMAND}
    forecasters = [name for name in stage.members if name in {pin.owner for pin in unknowns} - commanding]
    own_times = [pin for pin in switch_times if pin.owner in place]
    return LoopPlan(stage.members, unknowns, len(switching), guessing, forecasters, own_times)


def accepted_range(output: Pin, members: Mapping[str, Member], links: Mapping[Pin, Link]) -> tuple[float, float]:
    """The range within which every input that this output goes to accepts it."""
    low, high = -inf, inf
    for target, link in links.items():
        if link.source == output:
            reader = members[target.owner].variables[target.variable]
            least, most = sorted(link.convert.inverse()(limit) for limit in (reader.low, reader.high))
            low, high = max(low, least), min(high, most)
    return low, high
