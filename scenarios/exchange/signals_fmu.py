"""A run's weather and profiles as a component of their own, for hosts that have neither."""

import re
from collections.abc import Iterable

from ...components.declaring.variable import Variable
from ...fmu_src.errors import InputError
from ...fmu_src.model import Model
from ...fmu_src.user_files import load_source
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.units import Conversion
from ..reading.wiring import Pin
from .foreign_variables import ForeignVariable

MAX_VALUES = 2_000_000

SOURCE = '''\
from dataclasses import dataclass

from solarfmu.components import Component, Status, output

START = {start!r}
INTERVAL = {interval!r}
ROWS = {rows}
WHOLE_YEAR = {whole_year}
{tables}


@dataclass
class Weather(Component):
    """The weather and the profiles of a scenario, for each input that follows the clock.

    Time is in seconds since 1 January, 00:00 local standard time. Each value holds over its row. A whole year
    follows that calendar from any start, year after year.

    Any other span warns if the host starts outside it, and then begins with its first row. Past its end it
    starts again, also with a warning.
    """

{outputs}

    origin: float = START  # the host's time at the first row
    begun: bool = False

    def initialize(self) -> None:
        self.find_origin()
        self.look_up(self.time)

    def step(self, dt: float) -> None:
        if not self.begun:  # Ecos steps from 0, whatever start time it has announced
            self.find_origin()
            self.begun = True
        if not WHOLE_YEAR and not -1e-3 * dt <= self.time - self.origin <= ROWS * INTERVAL - 0.999 * dt:
            self.report(Status.WEATHER_REPEATED)
        self.look_up(self.time + dt)

    def find_origin(self) -> None:
        self.origin = START
        if not WHOLE_YEAR and not 0.0 <= self.time - START + 1e-6 < ROWS * INTERVAL:
            self.origin = self.time
            self.report(Status.WEATHER_SHIFTED)

    def look_up(self, time: float) -> None:
        row = int((time - self.origin + 1e-6) // INTERVAL) % ROWS
{look_ups}
'''


def field_names(pins: Iterable[Pin]) -> dict[Pin, str]:
    """A different Python name for each."""
    names: dict[Pin, str] = {}
    for index, pin in enumerate(pins):
        name = re.sub(r"^(?=__)", "x", re.sub(r"\W", "_", str(pin), flags=re.ASCII))
        names[pin] = f"{name}_{index}" if name in names.values() else name
    return names


def plain_kind(variable: Variable) -> type:
    """Its type, with int for an enumeration."""
    return variable.kind if variable.kind in (float, bool, str) else int


def safe_unit(variable: Variable) -> str:
    """The unit for a variable of ours that is wired to this one.

    OMSimulator converts by the definitions in the two FMUs, and refuses those that differ. So we name none against a
    unit that a foreign FMU defines in its own way.
    """
    return "" if isinstance(variable, ForeignVariable) and variable.base != ("K1", Conversion()) else variable.unit


def typed(number: str, variable: Variable) -> str:
    """An expression that gives a float expression the variable's type, as the master does."""
    return {float: number, int: f"round({number})", bool: f"round({number}) != 0"}[plain_kind(variable)]


def signals_model(scenario: Scenario, signals: Signals) -> tuple[Model, dict[Pin, str]]:
    """The model, and the name of its output for each input."""
    clock = signals.clock
    if clock.count * len(signals.series) > MAX_VALUES:
        raise InputError(
            f"{scenario.path}: the weather FMU would hold more than {MAX_VALUES} values; export with a longer "
            "simulation.step or fewer simulation.days (the host may still take short steps)"
        )
    names = field_names(signals.series)
    tables, outputs, look_ups = [], [], []
    for index, (pin, values) in enumerate(signals.series.items()):
        variable = scenario.members[pin.owner].variables[pin.variable]
        unit, about = safe_unit(variable), f"For {pin}, from {scenario.links[pin].source}"
        tables.append(f"TABLE_{index} = {tuple(values.tolist())!r}")
        outputs.append(f"    {names[pin]}: {plain_kind(variable).__name__} = output({unit!r}, {about!r})")
        look_ups.append(f"        self.{names[pin]} = {typed(f'TABLE_{index}[row]', variable)}")
    source = SOURCE.format(
        start=clock.time_of_year,
        interval=float(clock.step),
        rows=clock.count,
        whole_year=round(clock.duration, 3) in (365 * 86400, 366 * 86400),
        tables="\n".join(tables),
        outputs="\n".join(outputs),
        look_ups="\n".join(look_ups),
    )
    return Model(load_source(source, "solarfmu-weather.py")[0]), names
