"""What the commands show on the terminal."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from .describing import Description

if TYPE_CHECKING:
    from .scenarios import master
    from .scenarios.results import Result

TOTALS = {
    "irradiation_kWh_m2": "Sun on the collectors",
    "collected_kWh": "Heat collected",
    "solar_kWh": "Solar heat into the tank",
    "load_kWh": "Load",
    "auxiliary_kWh": "Auxiliary heat",
    "unmet_kWh": "Unmet load",
    "loss_kWh": "Tank and pipe losses",
    "dumped_kWh": "Dumped heat",
    "defocused_kWh": "Defocused",
    "freeze_protection_kWh": "Freeze protection",
    "pump_kWh": "Pump electricity",
}
MONTHLY = {
    "irradiation_kWh_m2": "Sun\nkWh/m2",
    "collected_kWh": "Collected\nkWh",
    "solar_kWh": "Solar\nkWh",
    "auxiliary_kWh": "Auxiliary\nkWh",
    "load_kWh": "Load\nkWh",
}


def _console(stderr: bool = False) -> Console:
    """Names and units stay text, and a pipe gets lines that are not folded."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    return console


def _table(*headers: str, justify: Any = "left") -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, show_header=any(headers))
    for position, header in enumerate(headers):
        table.add_column(header, justify=justify if position else "left", no_wrap=not position, overflow="fold")
    return table


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100.0 else f"{value + 0.0:.3g}" if abs(value) >= 0.005 else "0"


@contextmanager
def progress_bar() -> Iterator["master.Progress"]:
    console = _console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Preparing", total=None)
        yield lambda done, total: bar.update(task, description="Simulating", completed=done, total=total)


def show_result(result: "Result") -> None:
    console, summary = _console(), result.summary
    console.print(summary["title"], style="bold")
    console.print(f"Weather: {summary['weather']}" + (f" ({summary['site']})" if summary["site"] else ""))
    console.print(f"{summary['steps']:,} steps of {summary['step_s']:g} s on {summary['backend']} FMUs\n")

    months = _table("Month", *MONTHLY.values(), "Solar\nfraction", justify="right")
    one_year = len(result.monthly) <= 12
    for month, row in result.monthly.iterrows():
        share = f"{row['solar_fraction']:.0%}" if row["load_kWh"] > 0.0 else "-"
        label = month.strftime("%b" if one_year else "%b %Y")  # type: ignore[attr-defined]
        months.add_row(label, *(_amount(row[key]) for key in MONTHLY), share)
    console.print(months, "")

    totals = _table("", "", "")
    totals.columns[1].justify = "right"
    for key, label in TOTALS.items():
        if key in MONTHLY or abs(summary[key]) > 1e-9:
            totals.add_row(label, _amount(summary[key]), "kWh/m2" if key.endswith("m2") else "kWh")
    if summary["solar_fraction"] is not None:
        totals.add_row("Solar fraction", f"{100.0 * summary['solar_fraction']:.1f}", "%", style="bold")
    if summary["balance_error_kWh"] is not None:
        totals.add_row("Balance error", f"{summary['balance_error_kWh']:.1e}", "kWh")
    console.print(totals, "")
    _show_remarks(summary)


def show_weather(report: Mapping[str, Any]) -> None:
    table = _table("", "")
    for key, value in report.items():
        if key not in ("warnings", "notes") and value is not None:
            table.add_row(key, f"{value:.6g}" if isinstance(value, float) else str(value))
    _console().print(table)
    _show_remarks(report)


def _show_remarks(report: Mapping[str, Any]) -> None:
    for note in report["notes"]:
        _console().print(f"note: {note}", soft_wrap=True)
    for warning in report["warnings"]:
        _console().print(f"warning: {warning}", style="yellow", soft_wrap=True)


def show_description(description: Description) -> None:
    console = _console()
    console.print(description.name, style="bold")
    for paragraph in description.paragraphs:
        console.print(paragraph + "\n")
    for title, (header, *rows) in description.tables.items():
        table = _table(title, *header[1:])
        for row in rows:
            table.add_row(*row)
        console.print(table, "")
