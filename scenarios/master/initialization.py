"""Initializing a plant's FMUs, each from values that are known."""

from ...components.declaring.variable import Causality
from ..instances.instance import Instance
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from .loops import Loop
from .planning import PASSES
from .plant import Plant


def initialize(plant: Plant, scenario: Scenario, signals: Signals) -> None:
    """Raises StepFailed."""
    for instance in plant.instances.values():
        _enter(instance, scenario, signals)
    _read_first_outputs(plant, scenario)
    for _ in range(PASSES):
        for stage in plant.stages:
            if isinstance(stage, Loop):
                stage.carry_over()
            for instance in stage.instances if isinstance(stage, Loop) else [stage]:
                _evaluate(instance, plant, scenario)
    for instance in plant.instances.values():
        instance.exit_initialization()


def _enter(instance: Instance, scenario: Scenario, signals: Signals) -> None:
    """Give it the run's span, its values, and the first of the inputs that follow the clock."""
    clock, member = signals.clock, scenario.members[instance.name]
    start = clock.time_of_year
    last_step_ends = start + (clock.count - 1) * clock.step + clock.step  # round-off may put it after the sum below
    inputs = {key: value for key, value in member.values.items() if key in member.of(Causality.INPUT)}
    parameters = {key: value for key, value in member.values.items() if key not in inputs}
    stop = max(start + clock.duration, last_step_ends)
    instance.fmu.enter_initialization(start, stop, instance.tolerance, parameters)
    timed = {pin.variable: series[0] for pin, series in signals.series.items() if pin.owner == instance.name}
    instance.fmu.set(inputs | {k: v if member.variables[k].kind is float else round(v) for k, v in timed.items()})


def _read_first_outputs(plant: Plant, scenario: Scenario) -> None:
    """Our components give sound outputs on their start values. A foreign FMU's inputs often start at 0, and it may
    pass that on, so it waits until its sources are known. Only in a loop of foreign FMUs does one go without them.
    """
    waiting = dict(plant.instances)

    def is_ready(name: str) -> bool:
        return not any(pin.owner == name and link.source.owner in waiting for pin, link in scenario.links.items())

    for name in [name for name, instance in waiting.items() if instance.fmu.ours]:
        _evaluate(waiting.pop(name), plant, scenario, write=False)
    while waiting:
        for loop in plant.stages:
            if isinstance(loop, Loop):
                loop.carry_over()
        ready = next(filter(is_ready, waiting), None)
        _evaluate(waiting.pop(ready or next(iter(waiting))), plant, scenario, write=ready is not None)


def _evaluate(instance: Instance, plant: Plant, scenario: Scenario, write: bool = True) -> None:
    """Set its inputs and read its outputs.

    Some foreign FMUs compute nothing before their first step. Where a reader would refuse such an output, that
    reader's start value stands in for it. A real mistake is still refused, in the first step that uses it.
    """
    instance.fmu.call(instance.step, None, None, write)
    for pin, link in scenario.links.items():
        if link.source.owner == instance.name and not scenario.members[instance.name].component:
            reader, slot = scenario.members[pin.owner].variables[pin.variable], plant.slots[link.source]
            if not reader.allows(link.convert(plant.values[slot])):
                plant.values[slot] = link.convert.inverse()(reader.start)
