"""Putting the report together."""

from importlib.resources import files
from pathlib import Path

import jinja2

from .. import labels
from ..fmu_src.errors import InputError
from ..scenarios.exchange.diagram import diagram_svg
from ..scenarios.reading.members import Member
from ..scenarios.reading.python_values import brief
from ..scenarios.reading.scenario import Scenario
from ..scenarios.results.result import Result
from . import charts

HEADLINE = ("Solar fraction", "Solar heat", "Auxiliary heat", "Load", "Sun on the collectors")


def report_html(result: Result) -> str:
    """The text of `report.html`, for a result of `run`."""
    scenario, weather, summary = result.scenario, result.weather, result.summary
    if scenario is None or weather is None:
        raise InputError("a report needs the result as `run` returned it, in the same process")
    totals = labels.totals(summary)
    shown = HEADLINE if summary["balance_error_kWh"] is not None else ("Heat collected", HEADLINE[-1])
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
    return template.render(
        summary=summary,
        hours=summary["steps"] * summary["step_s"] / 3600.0,
        headline=[row for label in shown for row in totals if row[0] == label and row[1] != "0"],
        totals=totals,
        months=labels.months(result.monthly),
        diagram=diagram_svg(scenario),
        charts=charts.all_charts(result) if summary["steps"] else {},
        members=[(member.name, member.kind, _values(member)) for member in scenario.members.values()],
        settings=_settings(scenario),
        scenario_name=scenario.path.name,
        scenario_text=scenario.text,
        weather={key: value for key, value in weather.report().items() if isinstance(value, str | int | float)},
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
    )


def _values(member: Member) -> list[tuple[str, str, str]]:
    """Those that the scenario or a preset gives. The rest are the component's defaults."""
    declared = member.variables
    return [
        (name, value if isinstance(value, str) else declared[name].show(value), declared[name].description)
        for name, value in member.values.items()
    ]


def _settings(scenario: Scenario) -> dict[str, str]:
    return {key: brief(value) for key, value in scenario.overrides.items()}
