"""A run's totals, by the month and in all, and what deserves a warning."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ...components.declaring.declaration import Mount, celsius
from ...components.declaring.status import MESSAGES
from ...components.declaring.variable import Tally
from ...fmu_src.model import generator
from ..master.stepping import Record
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import Pin

FORMAT_VERSION = 1  # of the results
STAGNATION = celsius(100.0)  # of a flat collector with no flow
GAINS = (Tally.COLLECTED, Tally.AUXILIARY)
USES = (Tally.DELIVERED, Tally.DUMPED, Tally.LOSS, Tally.STORED)

Energies = dict[str, np.ndarray]


class Totals(NamedTuple):
    summary: dict[str, Any]
    months: np.ndarray
    monthly: Energies


def total(scenario: Scenario, signals: Signals, record: Record) -> Totals:
    series = dict(zip(record.columns, record.table[:, : record.steps], strict=True))
    months, firsts = signals.clock.months(record.steps)
    energies = _monthly(scenario, series, firsts, record.steps, signals.clock.step)
    totals = {name: float(values.sum()) for name, values in energies.items()}
    closed = any(v.tally is Tally.SOLAR for member in scenario.members.values() for v in member.variables.values())
    balance = sum(totals[f"{t.value}_kWh"] for t in GAINS) - sum(totals[f"{t.value}_kWh"] for t in USES)
    hours = _status_hours(scenario, series, signals.clock.step)
    stagnation = _stagnation_hours(scenario, series, signals.clock.step)
    site = signals.weather.site
    summary = {
        "format_version": FORMAT_VERSION,
        "generator": generator(),
        "title": scenario.title,
        "weather": signals.weather.source,
        "site": site and site.name,
        "backend": record.backend,
        "partial": bool(record.failure),
        "failure": record.failure or None,
        "start": signals.clock.start.isoformat(),
        "step_s": signals.clock.step,
        "steps": record.steps,
        "unconverged_steps": len({step for step, _ in record.unconverged}),
        "collector_area_m2": sum(member.aperture() for member in scenario.members.values()),
        "tank_volume_m3": sum(member.volume() for member in scenario.members.values()),
        **totals,
        "solar_fraction": _solar_fraction(totals) if totals["load_kWh"] > 0.0 else None,
        "balance_error_kWh": balance if closed else None,
        "status_hours": {name: {code.name.lower(): h for code, h in found.items()} for name, found in hours.items()},
        "stagnation_hours": stagnation,
        "warnings": _warnings(scenario, signals, record, hours, stagnation),
        "notes": signals.weather.notes,
    }
    load = np.where(energies["load_kWh"] > 0.0, energies["load_kWh"], np.nan)
    return Totals(summary, months, energies | {"solar_fraction": _solar_fraction(energies | {"load_kWh": load})})


def _solar_fraction(energy: Any) -> Any:
    return 1.0 - (energy["auxiliary_kWh"] + energy["unmet_kWh"]) / energy["load_kWh"]


def _monthly(
    scenario: Scenario, series: dict[Pin, np.ndarray], firsts: np.ndarray, steps: int, step: float
) -> Energies:
    def energy(power: Any) -> np.ndarray:
        return np.add.reduceat(np.broadcast_to(power, steps), firsts) * step / 3.6e6 if steps else np.zeros(0)

    areas = {name: area for name, m in scenario.members.items() if "I_T" in m.variables and (area := m.aperture())}
    columns = {name: np.zeros(len(firsts)) for name in ("irradiation_kWh_m2", *(f"{t.value}_kWh" for t in Tally))}
    for name, area in areas.items():
        irradiance = series.get(Pin(name, "I_T"), scenario.members[name].value("I_T"))
        columns["irradiation_kWh_m2"] += energy(irradiance) * area / sum(areas.values())

    # What a preheating tank lacks is the demand of the tank that it feeds, and must not count twice.
    preheating = {link.source.owner for pin, link in scenario.links.items() if pin.variable == "T_mains"}
    for pin, power in series.items():
        tally = scenario.members[pin.owner].variables[pin.variable].tally
        if tally is Tally.UNMET and pin.owner in preheating:
            columns["load_kWh"] -= energy(power)
        elif tally:
            columns[f"{tally.value}_kWh"] += energy(power)
    return columns


def _status_hours(scenario: Scenario, series: dict[Pin, np.ndarray], step: float) -> dict[str, dict[Any, float]]:
    hours: dict[str, dict[Any, float]] = {}
    for name, member in scenario.members.items():
        if member.component:
            status = series[Pin(name, "status")]
            codes = status[status != 0.0]
            found = {code: steps * step / 3600.0 for code in MESSAGES if (steps := int((codes == int(code)).sum()))}
            hours |= {name: found} if found else {}
    return hours


def _stagnation_hours(scenario: Scenario, series: dict[Pin, np.ndarray], step: float) -> dict[str, float]:
    hours = {}
    for name, member in scenario.members.items():
        flow = series.get(Pin(name, "m_dot_out"), series.get(Pin(name, "run_share")))
        if member.mount is Mount.FIXED and flow is not None and Pin(name, "T_sensor") in series:
            hours[name] = float(((flow == 0.0) & (series[Pin(name, "T_sensor")] > STAGNATION)).sum()) * step / 3600.0
    return {name: found for name, found in hours.items() if found}


def _warnings(
    scenario: Scenario,
    signals: Signals,
    record: Record,
    hours: dict[str, dict[Any, float]],
    stagnation: dict[str, float],
) -> list[str]:
    warnings = [*signals.weather.warnings, *scenario.warnings, *signals.warnings, *record.warnings]
    warnings += [f"{name}: for {h:.4g} h, it stagnates above 100 degC with no flow" for name, h in stagnation.items()]
    for name, member in scenario.members.items():
        warnings += [f"{name}: for {h:.4g} h, {MESSAGES[code]}" for code, h in hours.get(name, {}).items()]
        if member.component is None:
            warnings.append(f"{name} is a foreign FMU: heat that it adds or takes is in no total but the balance error")
    for signal, count in Counter(signal for _, signal in record.unconverged).items():
        first = next(step for step, name in record.unconverged if name == signal)
        warnings.append(
            f"the loop through {signal} did not converge in {count} steps, first at "
            f"{signals.clock.times()[first]:%Y-%m-%d %H:%M}; their last iteration was kept, so check the balance "
            "error, and shorten the step"
        )
    return warnings
