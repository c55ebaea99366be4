"""Pictures of the studies."""

import io
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .labels import TOTALS, unit_of
from .scenarios.studies.curves import Curves
from .scenarios.studies.fits import Fit
from .scenarios.studies.optima import Optimum
from .scenarios.studies.sweeps import Sweep

STYLE: Any = {
    "text.parse_math": False,  # users' names stay text
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ed",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": "small",
}
DASHES = ["-", "--", ":", "-."]
LABELS = {key: f"{label} [{unit_of(key)}]" for key, label in TOTALS.items()} | {
    "solar_fraction": "Solar fraction",
    "collector_area_m2": "Collector area [m2]",
    "yield_kWh": "Yield [kWh]",
    "solar_cost_per_kWh": "Cost of solar heat, per kWh",
    "total_cost_per_kWh": "Cost of all heat, per kWh",
}
MOST_NAMED = 20  # lines in a legend


def plot(study: Curves | Sweep | Optimum | Fit, column: str | None = None) -> Figure:
    """The picture of a study, as a matplotlib figure. `column` is what a sweep's shows."""
    with mpl.rc_context(STYLE):
        if isinstance(study, Curves):
            return _curves(study)
        if isinstance(study, Sweep):
            return _sweep(study, column)
        return _optimum(study) if isinstance(study, Optimum) else _fit(study)


def png(study: Curves | Sweep | Optimum | Fit, column: str | None = None) -> bytes:
    buffer = io.BytesIO()
    with mpl.rc_context(STYLE):
        plot(study, column).savefig(buffer, format="png", dpi=110)
    return buffer.getvalue()


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    rows = (count + 1) // 2
    figure = Figure((5.5 * min(count, 2) + 1.5 * (count == 1), 4.2 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, min(count, 2), n + 1) for n in range(count)]


def _curves(curves: Curves) -> Figure:
    sun = curves.irradiance
    surfaces = [f"{name} [degC]" for name, _ in curves.surfaces if f"{name} [degC]" in sun]
    plotted = [(column, label) for name, label in curves.plotted for column in sun.columns if column.split()[0] == name]
    panels = [
        (curves.efficiency, "reduced_mean [m2.K/W]", ["eta [-]"], "(T_m - T_a) / I_T [m2.K/W]", "Efficiency"),
        (sun, "I_T [W/m2]", ["eta [-]"], "I_T [W/m2]", "Efficiency"),
        *((sun, "I_T [W/m2]", [column], "I_T [W/m2]", f"{label} {column}") for column, label in plotted),
        (sun, "I_T [W/m2]", surfaces, "I_T [W/m2]", "Surface temperature [degC]"),
        (curves.loss, "T_1 [degC]", ["loss [W/m]"], "Fluid temperature [degC]", "Heat loss without sun [W/m]"),
    ]
    panels = [panel for panel in panels if panel[2] and panel[2][0] in panel[0] and len(panel[0])]
    names = curves.data_sheets["collector"].tolist()
    colours = dict(zip(names, cycle(mpl.colormaps["tab10" if len(names) <= 10 else "tab20"].colors)))  # type: ignore[attr-defined]
    figure, axes = _panels(len(panels))
    for panel, (table, x, columns, across, up) in zip(axes, panels, strict=True):
        for column, dashes in zip(columns, cycle(DASHES)):
            for name, rows in table.groupby("collector", sort=False):
                panel.plot(rows[x], rows[column], dashes, color=colours[name], label=str(name) * (panel is axes[0]))
            if columns is surfaces:
                panel.plot([], [], dashes, color="grey", label=dict(curves.surfaces)[column.split()[0]])
        panel.set(xlabel=across, ylabel=up)
        if up == "Efficiency":
            panel.set_ylim(0.0, max(0.1, 1.08 * table["eta [-]"].max()))
        if table is sun and sun["T_in [degC]"].nunique() == 1:
            panel.set_title(f"inlet at {sun['T_in [degC]'].iloc[0]:g} degC", fontsize="medium")
        if columns is surfaces:
            panel.legend()
    abreast = max(1, 130 // (8 + max(map(len, names))))
    figure.legend(handles=axes[0].lines, loc="outside lower center", ncols=min(len(names), abreast))
    if len(curves.crossings):
        axes[0].plot(curves.crossings["reduced_mean [m2.K/W]"], curves.crossings["eta [-]"], "ko", fillstyle="none")
    return figure


def _sweep(sweep: Sweep, column: str | None) -> Figure:
    """Against the number that has the most values, with a line for each combination of the rest."""
    table = sweep.table
    if (
        "weather" in sweep.varied
        and table["weather"].map(lambda name: Path(name).name).nunique() == table["weather"].nunique()
    ):
        table = table.assign(weather=table["weather"].map(lambda name: Path(name).name))
    x = max(sweep.varied, key=lambda name: (pd.api.types.is_float_dtype(table[name]), table[name].nunique()))
    others, numeric = [name for name in sweep.varied if name != x], pd.api.types.is_float_dtype(table[x])
    usual = ["solar_kWh" if table["balance_error_kWh"].notna().any() else "collected_kWh"]
    columns = [column] if column else usual + ["solar_fraction"] * bool(table["solar_fraction"].notna().any())
    lines = list(table.groupby(others, sort=False)) if others else [((), table)]
    colours = mpl.colormaps["viridis"](np.linspace(0.0, 0.9, len(lines)))
    figure, axes = _panels(len(columns))
    for panel, y in zip(axes, columns, strict=True):
        for n, ((key, rows), colour) in enumerate(zip(lines, colours, strict=True)):
            label = ", ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in key)
            if numeric:
                panel.plot(*rows.sort_values(x)[[x, y]].to_numpy().T, ".-", color=colour, label=label)
            else:
                height = 0.8 / len(lines)
                panel.barh(np.arange(len(rows)) - 0.4 + (n + 0.5) * height, rows[y], height, color=colour, label=label)
        if numeric:
            panel.set(xlabel=x, ylabel=LABELS.get(y, y))
        else:
            panel.set_yticks(range(len(rows)), rows[x].tolist() if panel is axes[0] else [""] * len(rows))
            panel.set(xlabel=LABELS.get(y, y), ylim=(len(rows) - 0.5, -0.5))
    if others:
        named = [*axes[0].lines, *axes[0].containers][:: (len(lines) - 1) // MOST_NAMED + 1]
        figure.legend(handles=named, title=",\n".join(others), loc="outside right upper")
    return figure


def _optimum(optimum: Optimum) -> Figure:
    table, y = optimum.table, optimum.figure
    figure, axes = _panels(len(optimum.varied))
    best = table[table["best"]]
    short = table["solar_fraction"] < (optimum.target or -np.inf)
    for panel, x in zip(axes, optimum.varied, strict=True):
        panel.plot(table.loc[~short, x], table.loc[~short, y], ".", color="#2a6fb0", label="tried")
        if short.any():
            panel.plot(
                table.loc[short, x], table.loc[short, y], "x", color="#b4bcc6", label="too little solar fraction"
            )
        panel.plot(best[x], best[y], "*", ms=15, color="#d9531e", label="best")
        panel.set(xlabel=x, ylabel=LABELS[y])
    axes[0].legend()
    return figure


def _fit(fit: Fit) -> Figure:
    measured, fitted = fit.heat["measured [W/m2]"], fit.heat["fitted [W/m2]"]
    figure, (left, right) = _panels(2)
    left.plot(measured, fitted, ".", ms=3, alpha=0.5)
    left.axline((measured.mean(),) * 2, slope=1.0, color="black", lw=0.8)
    left.set(xlabel="Measured heat [W/m2]", ylabel="Fitted heat [W/m2]", title=f"RMS {fit.rms:.3g} W/m2")
    right.plot(pd.DatetimeIndex(fit.heat.index).tz_localize(None), fitted - measured, ".", ms=3, alpha=0.5)
    right.set(ylabel="Fitted less measured [W/m2]")
    right.tick_params("x", labelrotation=30)
    return figure
