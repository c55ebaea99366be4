"""Connecting a plant's FMUs: each wired output gets a place in the plant's values, and each loop its solver."""

from collections.abc import Mapping

from ...components.solving.loop_solver import LoopSolver
from ..reading.members import Member
from ..reading.wiring import Pin
from .loops import Guard, Loop, Tear
from .planning import LoopPlan, Plan, accepted_range
from .plant import Plant


def connect(plant: Plant, members: Mapping[str, Member], plan: Plan) -> None:
    read = {link.source for link in plan.links.values()} | {pin for loop in plan.loops for pin in loop.switch_times}
    for name, instance in plant.instances.items():
        groups = instance.by_group([output for output in instance.outputs() if Pin(name, output) in read])
        plant.slots |= {Pin(name, output): _allot(plant) for _, names, _ in groups for output in names}
    guesses = {pin: _allot(plant) for loop in plan.loops for pin in loop.unknowns}
    guessing = plan.guessing

    for name, instance in plant.instances.items():
        inputs = {
            target.variable: ((guesses if target in guessing else plant.slots)[link.source], link.convert)
            for target, link in plan.links.items()
            if target.owner == name
        }
        instance.connect(inputs, {pin.variable: slot for pin, slot in plant.slots.items() if pin.owner == name})
    for stage in plan.stages:
        if isinstance(stage, str):
            plant.stages.append(plant.instances[stage])
        else:
            plant.loops.append(loop := _loop(plant, stage, guesses))
            loop.guards = {name: _guards(plant, members, plan, name) for name in stage.members}
            plant.stages.append(loop)
    plant.solvers = [loop.solver for loop in plant.loops]
    plant.revocable = [plant.instances[name] for name in plan.revocable]
    plant.uncut = plan.uncut


def _allot(plant: Plant) -> int:
    plant.values.append(0.0)
    return len(plant.values) - 1


def _loop(plant: Plant, stage: LoopPlan, guesses: Mapping[Pin, int]) -> Loop:
    return Loop(
        len(plant.loops),
        [plant.instances[name] for name in stage.members],
        plant.values,
        [Tear(str(pin), unknown, guesses[pin], plant.slots[pin]) for pin, unknown in stage.unknowns.items()],
        LoopSolver(list(stage.unknowns.values()), len(stage.unknowns), stage.switches),
        [plant.instances[name] for name in stage.forecasters],
        [plant.slots[pin] for pin in stage.switch_times],
    )


def _guards(plant: Plant, members: Mapping[str, Member], plan: Plan, name: str) -> list[Guard]:
    """For the outlets of a collector that are passed on as they are."""
    outlets = [Pin(name, passage.outlet) for passage in members[name].passages.values() if members[name].aperture()]
    passed_on = [pin for pin in outlets if pin in plant.slots and not any(pin in loop.unknowns for loop in plan.loops)]
    return [Guard(plant.slots[pin], *accepted_range(pin, members, plan.links)) for pin in passed_on]
