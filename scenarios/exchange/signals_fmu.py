"""A run's weather and profiles as a component of their own, for hosts that have neither."""

import re
from collections.abc import Iterable
from typing import TypeVar

from ...components.declaring.variable import Variable
from ...fmu_src.errors import InputError
from ...fmu_src.model import Model
from ...fmu_src.user_files import load_source
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.units import Conversion
from ..reading.wiring import Pin
from .foreign_variables import ForeignVariable

T = TypeVar("T")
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

    origin: float = START  # the host's time at the first row, unless that follows the calendar
    on_calendar: bool = False  # a state from weather of another span then gets the right rows too
    begun: bool = False

    def initialize(self) -> None:
        self.find_origin()
        self.look_up(self.time)

    def step(self, dt: float) -> None:
        self.begin()
        self.check_end(dt)
        self.look_up(self.time + dt)

    def hold(self, time: float, longest: float) -> float:
        """For a plant that has it inside: look up this time's row. Returns for how long it holds, up to `longest`."""
        self.status = Status.OK
        self.time = time
        self.begin()
        left = INTERVAL - (self.since_first_row(time) + 1e-6) % INTERVAL + 1e-6
        span = longest if longest < left + 1e-6 else left
        self.check_end(span)
        self.look_up(time)
        return span

    def begin(self) -> None:
        if not self.begun:  # Ecos steps from 0, whatever start time it has announced
            self.find_origin()
            self.begun = True

    def check_end(self, dt: float) -> None:
        if not WHOLE_YEAR and not -1e-3 * dt <= self.since_first_row(self.time) <= ROWS * INTERVAL - 0.999 * dt:
            self.report(Status.WEATHER_REPEATED)

    def find_origin(self) -> None:
        self.on_calendar = WHOLE_YEAR or 0.0 <= self.time - START + 1e-6 < ROWS * INTERVAL
        if not self.on_calendar:
            self.origin = self.time
            self.report(Status.WEATHER_SHIFTED)

    def since_first_row(self, time: float) -> float:
        return time - (START if self.on_calendar else self.origin)

    def look_up(self, time: float) -> None:
        row = int((self.since_first_row(time) + 1e-6) // INTERVAL) % ROWS
{look_ups}
'''


def field_names(things: Iterable[T], taken: Iterable[str] = ()) -> dict[T, str]:
    """A different name in ASCII letters, digits and _ for each. One that has such a name keeps it, if it is free."""
    names = {thing: re.sub(r"^(?=__|\d)", "x", re.sub(r"\W", "_", str(thing), flags=re.ASCII)) for thing in things}
    used = set(taken)
    for index, thing in sorted(enumerate(names), key=lambda item: names[item[1]] != str(item[1])):
        while names[thing] in used:
            names[thing] += f"_{index}"
        used.add(names[thing])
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
            f"{scenario.path}: the weather in the FMU would be more than {MAX_VALUES} values; give a longer "
            "simulation.step or fewer simulation.days (the host may still take short steps)"
        )
    names = field_names(signals.series)
    tables: dict[str, str] = {}  # the name of each, by its text
    outputs, look_ups = [], []
    for pin, values in signals.series.items():
        variable = scenario.members[pin.owner].variables[pin.variable]
        unit, about = safe_unit(variable), f"For {pin}, from {scenario.links[pin].source}"
        table = tables.setdefault(repr(tuple(values.tolist())), f"TABLE_{len(tables)}")
        outputs.append(f"    {names[pin]}: {plain_kind(variable).__name__} = output({unit!r}, {about!r})")
        look_ups.append(f"        self.{names[pin]} = {typed(f'{table}[row]', variable)}")
    source = SOURCE.format(
        start=clock.time_of_year,
        interval=float(clock.step),
        rows=clock.count,
        whole_year=round(clock.duration, 3) in (365 * 86400, 366 * 86400),
        tables="\n".join(f"{name} = {text}" for text, name in tables.items()),
        outputs="\n".join(outputs),
        look_ups="\n".join(look_ups),
    )
    return Model(load_source(source, "solarfmu-weather.py")[0]), names
