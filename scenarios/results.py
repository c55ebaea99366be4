"""The results of a run: time series, monthly totals and a summary."""

import json
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..components.status import MESSAGES
from ..components.variable import Tally
from ..fmu_src.archive import replacing
from ..fmu_src.model import generator
from .master import Record
from .scenario import Scenario
from .signals import Signals
from .wiring import Pin

FORMAT_VERSION = 1
GAINS = (Tally.COLLECTED, Tally.AUXILIARY)
USES = (Tally.DELIVERED, Tally.DUMPED, Tally.LOSS, Tally.STORED)


@dataclass
class Result:
    """`timeseries` has a row for each step, stamped with its start, and its values in display units."""

    timeseries: pd.DataFrame
    monthly: pd.DataFrame
    summary: dict[str, Any]

    def save(self, folder: str | Path) -> list[Path]:
        """Write `timeseries.csv` and `summary.json`. Earlier ones stay as they are until both are written.

        The results of a failed run get `.partial` in their names, and so never replace whole ones.
        """
        whole = [Path(folder, "timeseries.csv"), Path(folder, "summary.json")]
        partial = [path.with_suffix(".partial" + path.suffix) for path in whole]
        paths = partial if self.summary["partial"] else whole
        with ExitStack() as stack:
            summary, table = (stack.enter_context(replacing(path)) for path in reversed(paths))
            _write_csv(self.timeseries, table)
            summary.write_text(json.dumps(self.summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")
        for stale in partial if paths is whole else []:
            with suppress(OSError):
                stale.unlink()
        return paths


class SimulationError(RuntimeError):
    """A component failed in mid-run. `result` holds the steps before that."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    """One format string a row is four times as quick as `to_csv`, which matters for a year by the minute."""
    # A spreadsheet would run a header that starts like a formula.
    headers = ["'" * name.startswith(("=", "+", "-", "@")) + name for name in table.columns]
    line = "%s" + ",%.10g" * len(headers) + "\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        pd.DataFrame(columns=["time", *headers]).to_csv(file, index=False, lineterminator="\n")
        for first in range(0, len(table), 4096):
            rows = table.iloc[first : first + 4096]
            file.writelines(
                line % (time, *row)
                for time, row in zip(rows.index.astype(str), (rows.to_numpy() + 0.0).tolist(), strict=True)
            )


def make_result(scenario: Scenario, signals: Signals, record: Record) -> Result:
    times = signals.clock.times()[: record.steps]
    table = record.table[:, : record.steps]
    series = dict(zip(record.columns, table, strict=True))
    monthly = _monthly(scenario, series, times, signals.clock.step)
    totals = {str(name): float(total) for name, total in monthly.sum().items()}
    monthly["solar_fraction"] = _solar_fraction(monthly)
    closed = any(v.tally is Tally.SOLAR for member in scenario.members.values() for v in member.variables.values())
    balance = sum(totals[f"{t.value}_kWh"] for t in GAINS) - sum(totals[f"{t.value}_kWh"] for t in USES)
    hours = _status_hours(scenario, series, signals.clock.step)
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
        **totals,
        "solar_fraction": _solar_fraction(totals) if totals["load_kWh"] > 0.0 else None,
        "balance_error_kWh": balance if closed else None,
        "status_hours": {name: {code.name.lower(): h for code, h in found.items()} for name, found in hours.items()},
        "warnings": _warnings(scenario, signals, record, hours),
        "notes": signals.weather.notes,
    }
    return Result(_timeseries(scenario, record.columns, table, times), monthly, summary)


def _solar_fraction(energy: Any) -> Any:
    load = energy["load_kWh"]
    return 1.0 - (energy["auxiliary_kWh"] + energy["unmet_kWh"]) / (load if np.ndim(load) == 0 else load[load > 0.0])


def _monthly(scenario: Scenario, series: dict[Pin, np.ndarray], times: pd.DatetimeIndex, step: float) -> pd.DataFrame:
    months = times.tz_localize(None).to_numpy().astype("datetime64[M]")
    labels, firsts = np.unique(months, return_index=True)

    def energy(power: Any) -> np.ndarray:
        return np.add.reduceat(np.broadcast_to(power, len(times)), firsts) * step / 3.6e6 if len(times) else np.zeros(0)

    areas = {name: area for name, m in scenario.members.items() if "I_T" in m.variables and (area := m.aperture())}
    columns = {name: np.zeros(len(labels)) for name in ("irradiation_kWh_m2", *(f"{t.value}_kWh" for t in Tally))}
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
    return pd.DataFrame(columns, index=pd.DatetimeIndex(labels).to_period("M").rename("month"))


def _status_hours(scenario: Scenario, series: dict[Pin, np.ndarray], step: float) -> dict[str, dict[Any, float]]:
    hours: dict[str, dict[Any, float]] = {}
    for name, member in scenario.members.items():
        if member.component:
            status = series[Pin(name, "status")]
            found = {code: steps * step / 3600.0 for code in MESSAGES if (steps := int((status == code).sum()))}
            hours |= {name: found} if found else {}
    return hours


def _warnings(scenario: Scenario, signals: Signals, record: Record, hours: dict[str, dict[Any, float]]) -> list[str]:
    warnings = [*signals.weather.warnings, *scenario.warnings, *signals.warnings, *record.warnings]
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


def _timeseries(scenario: Scenario, columns: list[Pin], table: np.ndarray, times: pd.DatetimeIndex) -> pd.DataFrame:
    """Converts and sorts `table` in place: a year by the minute is too large to copy."""
    order = [Pin(name, variable) for name, member in scenario.members.items() for variable in member.variables]
    order = [pin for pin in order if pin in columns]
    present, headers = list(columns), []
    for row, pin in enumerate(order):
        other = present.index(pin)
        table[[row, other]] = table[[other, row]]
        present[row], present[other] = pin, present[row]
        unit, factor, offset = scenario.members[pin.owner].variables[pin.variable].display
        if (factor, offset) != (1.0, 0.0):
            table[row] = table[row] * factor + offset
        headers.append(f"{pin} [{unit or '-'}]")
    return pd.DataFrame(table.T, index=times, columns=headers, copy=False)
