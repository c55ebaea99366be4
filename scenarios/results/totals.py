"""A run's totals at the plant's boundary, by the month and in all."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...components.declaring.passage import Role
from ...components.declaring.status import MESSAGES
from ...components.declaring.variable import Tally
from ...fmu_src.model import generator
from ..master.record import Record
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import IRRADIANCE, Pin
from .balances import ALLOWED, GAINS, USES, energy_warning, mass_warnings
from .heat_flows import HeatFlows
from .remarks import (
    load_warnings,
    pump_warnings,
    sensor_warnings,
    solar_warnings,
    stagnation_hours,
    status_hours,
    stored_notes,
    unconverged_warnings,
    unused_notes,
)
from .solar_heat import SolarHeat
from .spans import Series, Spans, spans_of

FORMAT_VERSION = 1  # of the results
LOAD_KEYS = [f"{tally.value}_kWh" for tally in (Tally.LOAD, Tally.DELIVERED, Tally.UNMET)]
UNKNOWN_HEAT = (
    "heat that it adds or takes is counted as no auxiliary heat, loss or load. In a solar circuit it passes for solar "
    "heat and shows in the balance error, and after a tap it lies outside the plant"
)

Energies = dict[str, np.ndarray]  # for each month


class Totals(NamedTuple):
    summary: dict[str, Any]
    months: np.ndarray
    monthly: Energies


def total(scenario: Scenario, signals: Signals, record: Record) -> Totals:
    members = scenario.members
    months, firsts = signals.clock.months(record.steps)
    spans = spans_of(scenario, signals, record, firsts)
    flows = [HeatFlows(scenario, some) for some in spans]
    energies, loads = _energies(flows, len(months))
    keeps_heat = bool(loads) or any(member.role is Role.STORE for member in members.values())
    solar = SolarHeat(scenario, flows, len(months))
    if keeps_heat or any(member.tallied(Tally.SOLAR) for member in members.values()):
        energies["solar_kWh"] = solar.total()
    totals = {name: float(values.sum()) for name, values in energies.items()}
    balance = sum(totals[f"{tally.value}_kWh"] for tally in GAINS) - sum(totals[f"{t.value}_kWh"] for t in USES)
    balance -= totals["delivered_kWh"] + totals["carried_off_kWh"]
    statuses = {name: found for name, member in members.items() if (found := status_hours(member, spans))}
    stagnation = {name: hours for name, member in members.items() if (hours := stagnation_hours(member, spans))}

    warnings = [*signals.weather.warnings, *scenario.warnings, *signals.warnings, *record.warnings]
    warnings += [f"{name}: for {h:.4g} h, it stagnates above 100 degC with no flow" for name, h in stagnation.items()]
    for name, member in members.items():
        warnings += [f"{name}: for {h:.4g} h, {MESSAGES[code]}" for code, h in statuses.get(name, {}).items()]
        if member.component is None:
            warnings.append(f"{name} is a foreign FMU: {UNKNOWN_HEAT}")
    warnings += [*load_warnings(scenario, loads), *pump_warnings(scenario, flows), *mass_warnings(scenario, flows)]
    heat = max(abs(totals[f"{name}_kWh"]) for name in ("collected", "auxiliary", "delivered", "loss", "carried_off"))
    if abs(balance) > ALLOWED * heat > 1e-9:
        warnings.append(energy_warning(scenario, flows, balance, heat))
    warnings += solar_warnings(scenario, flows, totals["solar_kWh"], heat) if keeps_heat else []
    warnings += [*sensor_warnings(scenario, flows), *unconverged_warnings(record, signals.clock)]

    days = record.steps * signals.clock.step / 86400.0
    notes = [*unused_notes(solar.unused, heat), *stored_notes(totals["stored_kWh"], totals["load_kWh"], days)]
    site = signals.weather.site
    summary = {
        "format_version": FORMAT_VERSION,
        "generator": generator(),
        "title": scenario.title,
        "weather": signals.weather.source,
        "site": site and site.name,
        "backend": record.backend,
        "partial": bool(record.failure),
        "failure": str(record.failure) if record.failure else None,
        "start": signals.clock.start.isoformat(),
        "step_s": signals.clock.step,
        "steps": record.steps,
        "unconverged_steps": len({step for step, _ in record.unconverged}),
        "collector_area_m2": sum(member.aperture() for member in members.values()),
        "tank_volume_m3": sum(member.volume() for member in members.values()),
        **totals,
        "solar_fraction": _solar_fraction(totals) if totals["load_kWh"] > 0.0 else None,
        "balance_error_kWh": balance if keeps_heat else None,
        "loads": {name: load for name, load in loads.items() if any(load.values())},
        "status_hours": {name: {code.name.lower(): h for code, h in found.items()} for name, found in statuses.items()},
        "stagnation_hours": stagnation,
        "warnings": warnings,
        "notes": [*signals.weather.notes, *scenario.notes, *notes],
    }
    load = np.where(energies["load_kWh"] > 0.0, energies["load_kWh"], np.nan)
    return Totals(summary, months, energies | {"solar_fraction": _solar_fraction(energies | {"load_kWh": load})})


def _solar_fraction(energy: Any) -> Any:
    return 1.0 - (energy["auxiliary_kWh"] + energy["freeze_protection_kWh"] + energy["unmet_kWh"]) / energy["load_kWh"]


def _energies(flows: list[HeatFlows], months: int) -> tuple[Energies, dict[str, dict[str, float]]]:
    """The plant's totals by the month, and each load's for the whole run, in kWh."""
    keys = ["irradiation_kWh_m2", *(f"{tally.value}_kWh" for tally in Tally), "carried_off_kWh"]
    energies = {key: np.zeros(months) for key in keys}
    loads: dict[str, dict[str, float]] = {}
    for some in flows:
        for key, power in _powers(some):
            energies[key] += _by_month(power, some.spans, months)
        for name, load in some.loads().items():
            for key, power in zip(LOAD_KEYS, load, strict=True):
                energies[key] += (energy := _by_month(power, some.spans, months))
                loads.setdefault(name, dict.fromkeys(LOAD_KEYS, 0.0))[key] += float(energy.sum())
    return energies, loads


def _powers(flows: HeatFlows) -> Iterator[tuple[str, Series]]:
    """What each total but the loads' and the solar heat is made of, in W or W/m2."""
    members = flows.scenario.members
    areas = {name: area for name, m in members.items() if IRRADIANCE in m.variables and (area := m.aperture())}
    for name, area in areas.items():
        yield "irradiation_kWh_m2", flows.spans[Pin(name, IRRADIANCE)] * area / sum(areas.values())
    for tally in (*GAINS, *USES, Tally.DEFOCUSED, Tally.FREEZE_PROTECTION):
        yield f"{tally.value}_kWh", flows.tally(tally, sorted(members))
    yield "pump_kWh", flows.pumping()
    yield "carried_off_kWh", flows.carried_off()


def _by_month(power: Series, spans: Spans, months: int) -> np.ndarray:
    return np.bincount(spans.month, power * spans.seconds, months) / 3.6e6
