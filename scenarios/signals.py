"""The inputs that are known before a run: weather, sunlight on surfaces, and profiles."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..fmu_src.errors import InputError
from .clock import Clock, make_clock, resample
from .scenario import Scenario
from .weather import Weather, irradiance, mains_temperature
from .weather_source import load_weather, sky
from .wiring import Pin, no_incidence


@dataclass
class Signals:
    weather: Weather
    clock: Clock
    series: dict[Pin, np.ndarray]  # for each input that follows the clock, its value in every step
    warnings: list[str]


def prepare_signals(scenario: Scenario) -> Signals:
    weather = load_weather(scenario.weather)
    warnings: list[str] = []
    clock = make_clock(scenario.simulation, weather, warnings)
    albedo, sky_model = sky(scenario.weather)

    def on_clock(rows: np.ndarray) -> np.ndarray:
        return resample(np.asarray(rows), weather.interval, clock.offset, clock)

    @cache
    def sunlight(surface: str) -> dict[str, np.ndarray]:
        return _sun_on_clock(
            irradiance(weather, scenario.surfaces[surface], albedo, sky_model), on_clock, weather, clock
        )

    def source(pin: Pin) -> np.ndarray | None:
        if pin.owner == "profiles":
            return scenario.profiles[pin.variable].on(clock)
        if pin.owner != "weather":
            return sunlight(pin.owner).get(pin.variable)
        if pin.variable == "T_mains":
            return on_clock(mains_temperature(weather))
        return on_clock(weather.table[pin.variable].to_numpy()) if pin.variable in weather.table else None

    series = {}
    for target, link in scenario.links.items():
        if link.source.owner in scenario.members:
            continue
        values = source(link.source)
        if values is not None:
            series[target] = link.convert(values)
            _check_limits(scenario, target, series[target], clock)
        elif not link.automatic:
            raise InputError(
                f"{scenario.path}: {target} = {link.source}: this weather does not give it; use other weather"
            )
        elif target.variable == "theta":
            warnings.append(no_incidence(target.owner) + "; the weather gives no site or no beam")
    return Signals(weather, clock, series, warnings)


def _sun_on_clock(
    rows: dict[str, np.ndarray], on_clock: Callable[[np.ndarray], np.ndarray], weather: Weather, clock: Clock
) -> dict[str, np.ndarray]:
    """Over a step that spans several rows, an angle is weighted by the beam that arrives under it."""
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
