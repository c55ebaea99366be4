"""The inputs that are known before a run: weather, sunlight on surfaces, and profiles."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...components.declaring.variable import Meaning
from ...fmu_src.errors import InputError
from ..weather import Surface, Weather, irradiance, mains_temperature
from .clock import Clock, make_clock, resample
from .scenario import Scenario
from .units import Conversion
from .weather_source import load_weather, sky
from .wiring import Link, Pin, no_incidence

SHORT_STEP = 120.0  # s
MEMO = 16  # series that are kept


@dataclass
class Signals:
    weather: Weather
    clock: Clock
    series: dict[Pin, np.ndarray]  # for each input that follows the clock, its value in every step
    warnings: list[str]
    wanted: dict[str, np.ndarray]  # for each circuit whose set point follows the clock, that temperature


def prepare_signals(scenario: Scenario, memo: dict[Any, Any] | None = None) -> Signals:
    """A study gives the same `memo` for each case, so that what the cases share is worked out once."""
    weather = load_weather(scenario.weather)
    warnings: list[str] = []
    clock = make_clock(scenario.simulation, weather, warnings)
    for name, member in scenario.members.items():
        if member.file and member.file.fixed_step not in (None, clock.step):
            fixed = f"{member.file.fixed_step:g}"
            warnings.append(f"{name} declares a fixed step of {fixed} s; if it fails, set simulation.step = {fixed}")
    warnings += [*_jumping_readings(scenario), *_spread_draws(scenario)] if clock.step > SHORT_STEP else []
    albedo, sky_model = sky(scenario.weather)
    known = {} if memo is None else memo

    def once(function: Callable[..., Any], *arguments: Any) -> Any:
        if (key := (function, *arguments)) not in known:
            if len(known) >= MEMO:
                known.clear()
            known[key] = function(*arguments)
        return known[key]

    def source(pin: Pin) -> np.ndarray | None:
        if pin.owner == "profiles":
            return scenario.profiles[pin.variable].on(clock)
        if pin.owner == "weather":
            return once(_weather_on_clock, weather, clock, pin.variable)
        return once(_sun_on_clock, weather, clock, scenario.surfaces[pin.owner], albedo, sky_model).get(pin.variable)

    series = {}
    for target, link in scenario.links.items():
        if link.source.owner in scenario.members:
            continue
        values = source(link.source)
        if values is not None:
            series[target] = values if link.convert == Conversion() else link.convert(values)
            _check_limits(scenario, target, series[target], clock)
        elif not link.automatic:
            raise InputError(
                f"{scenario.path}: {target} = {link.source}: this weather does not give it; use other weather"
            )
        elif target.variable == "theta":
            warnings.append(no_incidence(target.owner) + "; the weather gives no site or no beam")
    wanted = {}
    for circuit in scenario.circuits:
        if isinstance(circuit.wanted, Link) and circuit.wanted.source.owner not in scenario.members:
            link = circuit.wanted
            if (values := source(link.source)) is None:
                raise InputError(
                    f"{scenario.path}: {circuit.name}: this weather gives no {link.source}; use other weather"
                )
            wanted[circuit.name] = link.convert(values)
    return Signals(weather, clock, series, warnings, wanted)


def _jumping_readings(scenario: Scenario) -> list[str]:
    """A controller takes a store's temperature to change evenly from the end of one step to that of the next."""
    outlets = {stop.outlet for circuit in scenario.circuits for stop in circuit.stops}
    return [
        f"{target} expects a store's temperature, and {link.source} may jump from step to step, so it may switch a "
        f"step late; take steps of {SHORT_STEP:g} s or less"
        for target, link in scenario.links.items()
        if link.source in outlets
        and target.variable in scenario.members[target.owner].meaning(Meaning.STORE_TEMPERATURE)
    ]


def _spread_draws(scenario: Scenario) -> list[str]:
    """A tank's tap gives the same heat whether a draw is short or spread out. A coil or a pipe does not."""
    warnings = []
    for circuit in scenario.circuits:
        sources = [scenario.links[stop.flow].source for stop in circuit.stops if stop.flow in scenario.links]
        tapped = [pin for pin in sources if pin.owner == "profiles" and scenario.profiles[pin.variable].is_tapping]
        if tapped and (others := [str(stop) for stop in circuit.stops if not stop.passage.set_point]):
            warnings.append(
                f"each draw of {tapped[0]} is spread over a whole step, so {others[0]} sees far less than its real "
                f"flow; take steps of {SHORT_STEP:g} s or less"
            )
    return warnings


def _weather_on_clock(weather: Weather, clock: Clock, name: str) -> np.ndarray | None:
    if name != "T_mains" and name not in weather.table:
        return None
    rows = mains_temperature(weather) if name == "T_mains" else weather.table[name].to_numpy()
    return resample(rows, weather.interval, clock.offset, clock)


def _sun_on_clock(
    weather: Weather, clock: Clock, surface: Surface, albedo: float, sky_model: str
) -> dict[str, np.ndarray]:
    """Over a step that spans several rows, an angle is weighted by the beam that arrives under it."""
    rows = irradiance(weather, surface, albedo, sky_model)
    on_clock = partial(resample, interval=weather.interval, offset=clock.offset, clock=clock)
    steps = {name: on_clock(values) for name, values in rows.items()}
    if weather.interval % clock.step or clock.offset % clock.step:
        beam = np.maximum(rows["I_T"] - rows.get("I_d", 0.0) - rows.get("I_g", 0.0), 0.0)
        mean_beam = on_clock(beam)
        for name in {"theta", "theta_row"} & set(rows):
            np.divide(on_clock(beam * rows[name]), mean_beam, out=steps[name], where=mean_beam > 1e-3)
            steps[name] = np.clip(steps[name], rows[name].min(), rows[name].max())
    return steps


def _check_limits(scenario: Scenario, target: Pin, values: np.ndarray, clock: Clock) -> None:
    variable = scenario.members[target.owner].variables[target.variable]
    bad = np.flatnonzero(~((values >= variable.low) & (values <= variable.high) & np.isfinite(values)))
    if bad.size:
        raise InputError(
            f"{scenario.path}: {target} = {variable.show(values[bad[0]])} at {clock.times()[bad[0]]:%Y-%m-%d %H:%M}, "
            f"from {scenario.links[target].source}: must be {variable.limits()}"
        )
