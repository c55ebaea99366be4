"""Running a scenario as one FMU, into a record like that of its separate FMUs."""

from collections.abc import Set

import numpy as np

from ...components.declaring.variable import Causality
from ..exchange.plants.fmu import PlantFmu
from ..reading.signals import Signals
from ..reading.wiring import Pin
from .planning import plan_of
from .record import Failure, Record, pump_power
from .stepping import Progress, simulate


def simulate_as_one(
    fmu: PlantFmu, signals: Signals, backend: str, progress: Progress | None = None, wanted: Set[Pin] | None = None
) -> Record:
    """As `simulate`. The record has no parts of steps, since the FMU gives only their means."""
    scenario, face = fmu.scenario, fmu.face
    varying = [
        pin
        for pin, causality in face.causality.items()
        if causality is Causality.INPUT
        or (causality is Causality.OUTPUT and pin in scenario.links)
        or face.variable(pin).causality is Causality.OUTPUT
    ]
    alone, inputs = fmu.alone(signals)
    [plant] = alone.members
    unsolved = Pin(plant, "unsolved_loop")
    pins = {Pin(plant, face.name(pin)): pin for pin in varying if wanted is None or pin in wanted}
    pins |= {Pin(plant, face.pump_names(circuit)[1]): pump_power(circuit) for circuit in face.pumped}
    record = simulate(alone, inputs, backend, progress, {*pins, unsolved})
    if record.failure:  # the FMU's message begins with the part that failed, if one did
        owner, _, reason = record.failure.reason.partition(": ")
        names = {in_fmu: name for name, in_fmu in face.owners.items()}
        if owner in names:
            record.failure = Failure(names[owner], record.failure.start, reason)

    if unsolved in record.columns and (numbers := record.table[record.columns.index(unsolved), : record.steps]).any():
        guessed = [" and ".join(map(str, loop.unknowns)) for loop in plan_of(scenario).loops]
        record.unconverged = [(step, guessed[int(numbers[step]) - 1]) for step in np.flatnonzero(numbers).tolist()]
    record.columns = [pins.get(pin, Pin("", str(pin))) for pin in record.columns]
    return record
