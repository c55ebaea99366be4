"""The results of a run: time series, monthly totals and a summary."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...fmu_src.archive import write_together
from ..master.record import Record
from ..reading.scenario import Scenario
from ..reading.signals import Signals
from ..reading.wiring import Pin
from ..weather import Weather
from .totals import total

REPORT_MARK = b'<meta name="generator" content="solarfmu'


@dataclass
class Result:
    """`timeseries` has a row for each step, stamped with its start, and its values in display units."""

    timeseries: pd.DataFrame
    monthly: pd.DataFrame
    summary: dict[str, Any]
    scenario: Scenario | None = field(default=None, repr=False, compare=False)
    weather: Weather | None = field(default=None, repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """Without the scenario, which may hold classes from a user's file that another process cannot find."""
        return {**vars(self), "scenario": None}

    def save(self, folder: str | Path, report: str | None = None) -> list[Path]:
        """Write `timeseries.csv`, `summary.json` and, if its text is given, `report.html`.

        Earlier ones stay as they are until all are written. The results of a failed run get `.partial` in their
        names, and so never replace whole ones.
        """
        whole = [Path(folder, name) for name in ("timeseries.csv", "summary.json", "report.html")]
        unfinished = [path.with_suffix(".partial" + path.suffix) for path in whole]
        table, summary, page = unfinished if self.summary["partial"] else whole
        paths = write_together(
            {
                table: partial(_write_csv, self.timeseries),
                summary: (json.dumps(self.summary, indent=2, allow_nan=False) + "\n").encode(),
                **({} if report is None else {page: report.encode(errors="replace")}),
            }
        )
        for stale in {*unfinished, page} - set(paths):
            with suppress(OSError):
                if stale.suffix != ".html" or REPORT_MARK in stale.read_bytes()[:500]:
                    stale.unlink()
        return paths


class SimulationError(RuntimeError):
    """A component failed in mid-run. `result` holds the steps before that."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


def as_text(cell: Any) -> Any:
    """A spreadsheet would run a text that starts like a formula."""
    return "'" + cell if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    """One format string a row is four times as quick as `to_csv`, which matters for a year by the minute."""
    headers = [as_text(name) for name in table.columns]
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
    summary, months, energies = total(scenario, signals, record)
    monthly = pd.DataFrame(energies, index=pd.DatetimeIndex(months).to_period("M").rename("month"))
    times, table = signals.clock.times()[: record.steps], record.table[:, : record.steps]
    return Result(_timeseries(scenario, record.columns, table, times), monthly, summary, scenario, signals.weather)


def _timeseries(scenario: Scenario, columns: list[Pin], table: np.ndarray, times: pd.DatetimeIndex) -> pd.DataFrame:
    """The components' variables. `table` is converted in place: a year by the minute is too large to copy."""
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
    return pd.DataFrame(table[: len(order)].T, index=times, columns=headers, copy=False)
