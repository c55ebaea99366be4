"""What the commands show on the terminal."""

import math
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from . import labels
from .describing import Description

if TYPE_CHECKING:
    import pandas as pd

    from .scenarios.master import stepping as master
    from .scenarios.results.result import Result

MOST_ROWS = 40


def _console(stderr: bool = False) -> Console:
    """Names and units stay text, and a pipe gets lines that are not folded."""
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    return console


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]], right: Container[int] = ()) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, show_header=any(headers))
    for position, header in enumerate(headers):
        table.add_column(
            header, justify="right" if position in right else "left", no_wrap=not position, overflow="fold"
        )
    for row in rows:
        table.add_row(*row)
    return table


def _cell(value: Any) -> str:
    return ("" if math.isnan(value) else f"{value:.6g}") if isinstance(value, float) else str(value)


@contextmanager
def progress_bar() -> Iterator["master.Progress"]:
    console = _console(stderr=True)
    with Progress(
        *Progress.get_default_columns(),
        "{task.completed:,.0f}",
        console=console,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("Preparing", total=None)
        yield lambda done, total: bar.update(task, description="Simulating", completed=done, total=total or None)


def show_result(result: "Result") -> None:
    console, summary = _console(), result.summary
    console.print(summary["title"], style="bold")
    console.print(f"Weather: {summary['weather']}" + (f" ({summary['site']})" if summary["site"] else ""))
    console.print(f"{summary['steps']:,} steps of {summary['step_s']:g} s on {summary['backend']} FMUs\n")

    header, *rows = labels.months(result.monthly)
    console.print(_table(header, rows, right=range(1, len(header))), "")
    console.print(_table(["", "", ""], labels.totals(summary), right=[1]), "")
    _show_remarks(summary)


def show_weather(report: Mapping[str, Any]) -> None:
    facts = {
        key: value for key, value in report.items() if key not in ("warnings", "notes") and value not in (None, "")
    }
    _console().print(_table(["", ""], [(key, _cell(value)) for key, value in facts.items()]))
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
        console.print(_table([title, *header[1:]], rows), "")


def show_table(table: "pd.DataFrame", remarks: Sequence[str] = (), warnings: Sequence[str] = ()) -> None:
    """A study's result. Headers fold at their units, so that more columns fit."""
    headers = [str(name).replace(" [", "\n[") for name in table.columns]
    numeric = [position for position, kind in enumerate(table.dtypes) if kind.kind in "iuf"]
    rows = [[_cell(value) for value in row] for row in table.head(MOST_ROWS).itertuples(index=False)]
    console = _console()
    console.print(_table(headers, rows, numeric), f"... and {len(table) - MOST_ROWS} more\n" * (len(table) > MOST_ROWS))
    for remark in remarks:
        console.print(remark, soft_wrap=True)
    _show_remarks({"notes": [], "warnings": warnings})
