"""Connecting a plant's FMUs: each wired output gets a place in the plant's values, and each loop its solver."""

from math import inf

from ...components.declaring.variable import Meaning
from ...components.solving.loop_solver import LoopSolver
from ...components.solving.unknown import SWITCH_TOLERANCE, TOLERANCE, Unknown
from ..instances.instance import Instance
from ..reading.scenario import Scenario
from ..reading.wiring import Pin
from .loops import Guard, Loop, Tear
from .plant import Plant
from .schedule import Kind, Stage

SWITCHING = (Kind.COMMAND, Kind.FLOW)


def connect(plant: Plant, scenario: Scenario, stages: list[Stage]) -> None:
    """The scenario's links must be those between components only."""
    switch_times = _switch_times(plant, scenario, stages)
    read = {link.source for link in scenario.links.values()} | set(switch_times)
    for name, instance in plant.instances.items():
        groups = instance.by_group([output for output in instance.outputs() if Pin(name, output) in read])
        plant.slots |= {Pin(name, output): _allot(plant) for _, names, _ in groups for output in names}

    for stage in stages:
        guesses = {pin: _allot(plant) for pin in sorted(stage.tears, key=lambda pin: stage.tears[pin] not in SWITCHING)}
        for position, name in enumerate(stage.members):
            # All read a switch's guess, so that the temperatures belong to one flow.
            early = [pin for pin in guesses if stage.tears[pin] in SWITCHING or pin.owner in stage.members[position:]]
            inputs = {
                target.variable: ((guesses if link.source in early else plant.slots)[link.source], link.convert)
                for target, link in scenario.links.items()
                if target.owner == name
            }
            outputs = {pin.variable: slot for pin, slot in plant.slots.items() if pin.owner == name}
            plant.instances[name].connect(inputs, outputs)
        if guesses:
            plant.loops.append(loop := _loop(plant, scenario, stage, guesses))
            loop.switch_times = [plant.slots[pin] for pin in switch_times if pin.owner in stage.members]
        plant.stages.append(loop if guesses else plant.instances[stage.members[0]])

    plant.solvers = [loop.solver for loop in plant.loops]
    repeated = {*_up_to(stages, switch_times), *(name for stage in stages if stage.tears for name in stage.members)}
    plant.revocable = [instance for name, instance in plant.instances.items() if name in repeated]


def _allot(plant: Plant) -> int:
    plant.values.append(0.0)
    return len(plant.values) - 1


def _switch_times(plant: Plant, scenario: Scenario, stages: list[Stage]) -> list[Pin]:
    """The outputs at which steps are cut. There are none if one of the FMUs could not follow."""
    looped = [scenario.members[name] for stage in stages if stage.tears for name in stage.members]
    pins = [Pin(member.name, name) for member in looped for name in member.meaning(Meaning.SWITCH_TIME)]
    repeated = _up_to(stages, pins)
    for name, member in scenario.members.items():
        if (
            pins
            and member.file
            and not (member.file.can_vary_step and (member.file.can_roll_back or name not in repeated))
        ):
            lack = "roll back" if member.file.can_vary_step else "vary its step"
            for pin in pins:
                plant.uncut[pin] = (
                    f"{name} cannot {lack}, so no step was cut where {pin.owner} switched, and a pump that stopped "
                    "within a step ran at its mean flow; use a short step"
                )
            return []
    return pins


def _up_to(stages: list[Stage], switch_times: list[Pin]) -> list[str]:
    """The components that have already stepped when the last of these asks for a shorter step."""
    owners = {pin.owner for pin in switch_times}
    count = max((number for number, stage in enumerate(stages, 1) if owners & set(stage.members)), default=0)
    return [name for stage in stages[:count] for name in stage.members]


def _loop(plant: Plant, scenario: Scenario, stage: Stage, guesses: dict[Pin, int]) -> Loop:
    tears = []
    for pin, guess in guesses.items():
        nominal = scenario.members[pin.owner].variables[pin.variable].nominal
        tolerance = SWITCH_TOLERANCE if stage.tears[pin] in SWITCHING else TOLERANCE
        tears.append(Tear(str(pin), Unknown(*_limits(scenario, pin), nominal, tolerance), guess, plant.slots[pin]))
    solver = LoopSolver(
        [tear.unknown for tear in tears], len(tears), sum(kind in SWITCHING for kind in stage.tears.values())
    )

    instances: list[Instance] = [plant.instances[name] for name in stage.members]
    commanding = {pin.owner for pin, kind in stage.tears.items() if kind is Kind.COMMAND}
    forecasters = [one for one in instances if one.name in {pin.owner for pin in guesses} - commanding]
    loop = Loop(len(plant.loops), instances, plant.values, tears, solver, forecasters)
    for member in [scenario.members[name] for name in stage.members if scenario.members[name].aperture()]:
        outlets = [Pin(member.name, passage.outlet) for passage in member.passages.values()]
        passed_on = [pin for pin in outlets if pin in plant.slots and pin not in guesses]
        loop.guards[member.name] = [Guard(plant.slots[pin], *_limits(scenario, pin)) for pin in passed_on]
    return loop


def _limits(scenario: Scenario, pin: Pin) -> tuple[float, float]:
    """The range within which every input that this output goes to accepts it."""
    low, high = -inf, inf
    for target, link in scenario.links.items():
        if link.source == pin:
            reader = scenario.members[target.owner].variables[target.variable]
            least, most = sorted(link.convert.inverse()(limit) for limit in (reader.low, reader.high))
            low, high = max(low, least), min(high, most)
    return low, high
