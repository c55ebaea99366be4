"""The report's charts of a stratified store: its layers through the whole run, and through one day."""

from html import escape

import numpy as np
import pandas as pd

from ..components.declaring.variable import Meaning
from ..scenarios.results.result import Result
from .figures import THERMAL, Figure, columns_of, outputs_meaning, packed, time_axis

MOST_STORES = 6
HOURS_SHOWN = 21 * 24  # in a longer run, the days would be stripes, so their means are shown
MOST_POINTS = 300  # of one line


def layer_charts(result: Result) -> dict[str, Figure]:
    """By the id of their place on the page."""
    levels = outputs_meaning(result, Meaning.STORE_LEVEL)
    charts = {}
    for number, store in enumerate(list(dict.fromkeys(pin.owner for pin in levels))[:MOST_STORES]):
        table = result.timeseries[columns_of(result, [pin for pin in levels if pin.owner == store])].tz_localize(None)
        heights = [100.0 * (i + 0.5) / table.shape[1] for i in range(table.shape[1])]
        charts[f"layers{number}"] = _whole_run(escape(store), table, heights)
        charts[f"day_layers{number}"] = _one_day(escape(store), table, heights, result.summary["step_s"])
    return charts


def _whole_run(store: str, table: pd.DataFrame, heights: list[float]) -> Figure:
    by_day = table.index[-1] - table.index[0] > pd.Timedelta(hours=HOURS_SHOWN)
    span = pd.Timedelta(days=1) if by_day else pd.Timedelta(hours=1)
    means = table.resample(span).mean()
    heatmap = {
        "type": "heatmap",
        "z": packed(means.to_numpy().T),
        "x": [str(time + span / 2) for time in means.index],
        "y": heights,
        "colorscale": THERMAL,
        "colorbar": {"title": {"text": "°C"}, "thickness": 14},
        "hovertemplate": "%{x}, at %{y}%: %{z:.1f} °C<extra></extra>",
    }
    title = {"text": f"{store}, as {'daily' if by_day else 'hourly'} means", "font": {"size": 14}, "x": 0.5}
    axes = {"yaxis": {"title": {"text": "% of the height"}}, "xaxis": time_axis(pd.DatetimeIndex(means.index))}
    return {"data": [heatmap], "layout": {"title": title, "margin": {"b": 70}, **axes}}


def _one_day(store: str, table: pd.DataFrame, heights: list[float], step: float) -> Figure:
    """The day on which the store's mean swings most. Each value is drawn at the end of its step."""
    mean = table.mean(axis=1).resample("D")
    midnight = pd.Timestamp(str((mean.max() - mean.min()).idxmax()))
    hours = ((pd.DatetimeIndex(table.index) - midnight) / pd.Timedelta(hours=1)).to_numpy() + step / 3600.0
    rows = np.flatnonzero((hours >= 0.0) & (hours <= 24.0))
    rows = rows[:: 1 + len(rows) // MOST_POINTS]
    lines = [
        {
            "name": f"{height:g}%",
            "x": hours[rows].tolist(),
            "y": packed(table[name].to_numpy()[rows]),
            "mode": "lines",
            "line": {"width": 1.5, "color": f"rgb({30 + 2.0 * height:.0f}, 80, {200 - 1.8 * height:.0f})"},
        }
        for name, height in zip(table, heights, strict=True)
    ]
    layout = {
        "title": {
            "text": f"{store} on {midnight.day} {midnight:%B}, its day of most change",
            "font": {"size": 14},
            "x": 0.5,
        },
        "xaxis": {"title": {"text": "hour of the day"}, "dtick": 3, "range": [0, 24]},
        "yaxis": {"title": {"text": "°C"}, "hoverformat": ".1f"},
        "legend": {"orientation": "v", "y": 1, "title": {"text": "height"}},
        "hovermode": "x unified",
        "margin": {"b": 70},
    }
    return {"data": lines[::-1], "layout": layout}
