"""A run's weather and profiles as a component of their own, for hosts that have neither."""

import re

from ..fmu_src.errors import InputError
from ..fmu_src.model import Model
from ..fmu_src.user_files import load_source
from .scenario import Scenario
from .signals import Signals
from .wiring import Pin

MAX_VALUES = 2_000_000

SOURCE = '''\
from dataclasses import dataclass

from solarfmu.components import Component, output

START = {start!r}
INTERVAL = {interval!r}
ROWS = {rows}
{tables}


@dataclass
class Weather(Component):
    """The weather and the profiles of a scenario, for each input that follows the clock.

    Time is in seconds since 1 January, 00:00 local standard time. Each value holds over its row. Past its
    end, the table starts again.
    """

{outputs}

    def initialize(self) -> None:
        self.step(0.0)

    def step(self, dt: float) -> None:
        row = int((self.time + dt - START + 1e-6) // INTERVAL) % ROWS
{look_ups}
'''


def signals_model(scenario: Scenario, signals: Signals) -> tuple[Model, dict[Pin, str]]:
    """The model, and the name of its output for each input."""
    clock = signals.clock
    if clock.count * len(signals.series) > MAX_VALUES:
        raise InputError(
            f"{scenario.path}: the weather FMU would hold more than {MAX_VALUES} values; export with a longer "
            "simulation.step or fewer simulation.days (the host may still take short steps)"
        )
    names: dict[Pin, str] = {}
    tables, outputs, look_ups = [], [], []
    for index, (pin, values) in enumerate(signals.series.items()):
        name = re.sub(r"\W", "_", str(pin), flags=re.ASCII)
        names[pin] = name = f"{name}_{index}" if name in names.values() else name
        unit = scenario.members[pin.owner].variables[pin.variable].unit
        tables.append(f"TABLE_{index} = {tuple(values.tolist())!r}")
        outputs.append(f"    {name}: float = output({unit!r}, {f'For {pin}, from {scenario.links[pin].source}'!r})")
        look_ups.append(f"        self.{name} = TABLE_{index}[row]")
    source = SOURCE.format(
        start=clock.time_of_year,
        interval=float(clock.step),
        rows=clock.count,
        tables="\n".join(tables),
        outputs="\n".join(outputs),
        look_ups="\n".join(look_ups),
    )
    return Model(load_source(source, "solarfmu-weather.py")[0]), names
