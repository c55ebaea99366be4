"""The report's charts, as figures for plotly.js."""

from html import escape
from math import ceil

import numpy as np
import pandas as pd

from ..components.declaring.variable import Meaning, Tally
from ..labels import amount
from ..scenarios.reading.wiring import AIR, IRRADIANCE, Pin
from ..scenarios.results.result import Result
from .figures import THERMAL, Figure, columns_of, outputs_meaning, packed, time_axis
from .layers import layer_charts

SUN, HEAT, GREY, BLUE = "#f2a900", "#d9531e", "#8793a1", "#2a6fb0"
MOST_POINTS = 20_000  # of one line; a longer run is shown as means
MOST_LINES = 12  # in one panel
POWERS: dict[Tally | None, str] = {Tally.COLLECTED: SUN, Tally.AUXILIARY: GREY, Tally.LOAD: BLUE, Tally.DUMPED: HEAT}


def all_charts(result: Result) -> dict[str, Figure]:
    """By the id of their place on the page."""
    tanks = columns_of(result, outputs_meaning(result, Meaning.STORE_TEMPERATURE))
    maps = {f"map{n}": _day_by_hour(result.timeseries[name]) for n, name in enumerate(tanks[:6])}
    shares = {"shares": _shares(result)} if result.summary["irradiation_kWh_m2"] > 0.0 else {}
    return {"monthly": _monthly(result), **shares, **maps, **layer_charts(result), "series": _series(result)}


def sun_shares(result: Result) -> dict[str, float]:
    """What became of the sunlight on the collectors, in kWh. The parts add up to it, but for the balance error."""
    assert result.scenario
    summary = result.summary
    sun, defocused = summary["irradiation_kWh_m2"] * summary["collector_area_m2"], summary["defocused_kWh"]
    columns = columns_of(result, outputs_meaning(result, Meaning.ABSORBED))
    if len(columns) == sum(bool(member.aperture()) for member in result.scenario.members.values()):
        absorbed = float(result.timeseries[columns].to_numpy().sum()) * summary["step_s"] / 3.6e6
        shares = {"Optical losses": sun - absorbed - defocused, "Lost from the collectors": absorbed}
    else:
        shares = {"Optical and heat losses of the collectors": sun - defocused}
    shares[list(shares)[-1]] -= summary["collected_kWh"]
    shares |= {"Defocused": defocused, "Lost from tanks and pipes": summary["loss_kWh"]}
    shares |= {"Dumped": summary["dumped_kWh"], "Left in store": summary["stored_kWh"]}
    if summary["balance_error_kWh"] is None:
        shares["Heat delivered"] = summary["collected_kWh"] - summary["loss_kWh"] - summary["stored_kWh"]
    else:
        shares["Served the load"] = summary["delivered_kWh"] - summary["auxiliary_kWh"]
        shares["Carried off by open circuits"] = summary["carried_off_kWh"]
    return {label: energy for label, energy in shares.items() if abs(energy) > 1e-9 * sun}


def _monthly(result: Result) -> Figure:
    monthly = result.monthly
    x = [month.strftime("%b" if len(monthly) <= 12 else "%b %Y") for month in monthly.index]
    served = monthly["load_kWh"] - monthly["auxiliary_kWh"] - monthly["unmet_kWh"]
    bars = [("Load met by the sun", served, SUN), ("Auxiliary heat", monthly["auxiliary_kWh"], GREY)]
    bars += [("Unmet load", monthly["unmet_kWh"], BLUE)]
    collected = {"name": "Heat collected", "x": x, "y": monthly["collected_kWh"].tolist(), "marker": {"color": HEAT}}
    data: list[Figure] = [collected | {"type": "bar"}]
    if result.summary["load_kWh"] > 0.0:
        data = [
            {"type": "bar", "name": name, "x": x, "y": values.tolist(), "marker": {"color": colour}}
            for name, values, colour in bars
            if values.abs().max() > 1e-6
        ] + [collected | {"mode": "lines+markers"}]
    axis = {"title": {"text": "kWh"}, "hoverformat": ",.0f"}
    return {
        "data": data,
        "layout": {"barmode": "relative", "yaxis": axis, "showlegend": True, "hovermode": "x unified"},
    }


def _shares(result: Result) -> Figure:
    sun = result.summary["irradiation_kWh_m2"] * result.summary["collector_area_m2"]
    shares = {label: energy for label, energy in sun_shares(result).items() if abs(energy) >= 5e-4 * sun}
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(shares),
        "x": list(shares.values()),
        "text": [f"{energy / sun:.1%}" for energy in shares.values()],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [SUN if label in ("Served the load", "Heat delivered") else GREY for label in shares]},
        "hovertemplate": "%{y}: %{x:,.1f} kWh<extra></extra>",
    }
    axes = {
        "yaxis": {"autorange": "reversed", "ticksuffix": "  "},
        "xaxis": {"title": {"text": f"kWh, of {amount(sun)}"}},
    }
    return {"data": [bars], "layout": axes | {"margin": {"t": 10, "r": 50}}}


def _day_by_hour(series: "pd.Series[float]") -> Figure:
    times = pd.DatetimeIndex(series.index).tz_localize(None)
    first = times[0].normalize()
    hours = ((times - first) // pd.Timedelta(hours=1)).to_numpy()
    size = (hours[-1] // 24 + 1) * 24
    with np.errstate(invalid="ignore"):
        means = np.bincount(hours, series.to_numpy(), size) / np.bincount(hours, minlength=size)
    heatmap = {
        "type": "heatmap",
        "z": packed(means.reshape(-1, 24).T),
        "x": [f"{day:%Y-%m-%d} 12:00" for day in pd.date_range(first, periods=size // 24)],
        "y0": 0.5,
        "dy": 1,
        "colorscale": THERMAL,
        "colorbar": {"title": {"text": "°C"}, "thickness": 14},
        "hovertemplate": "%{x|%d %b}, %{y} h: %{z:.1f} °C<extra></extra>",
    }
    title = {"text": escape(str(series.name).partition(".")[0]), "font": {"size": 14}, "x": 0.5}
    axes = {"yaxis": {"title": {"text": "hour of the day"}, "dtick": 6}, "xaxis": time_axis(times)}
    if size <= 14 * 24:  # or the ticks would be hours
        axes["xaxis"] = {"tickvals": heatmap["x"], "tickformat": "%d %b"}
    return {"data": [heatmap], "layout": {"title": title, **axes}}


def _series(result: Result) -> Figure:
    assert result.scenario
    table, step = result.timeseries, result.summary["step_s"]
    tallies = {
        f"{name}.{key} [W]": variable.tally
        for name, member in result.scenario.members.items()
        for key, variable in member.variables.items()
    }
    links, members = result.scenario.links, result.scenario.members
    tanks = columns_of(result, outputs_meaning(result, Meaning.STORE_TEMPERATURE))
    strangers = [Pin(name, way.outlet) for name, m in members.items() if not m.passages for way in m.port().values()]
    outlets = columns_of(result, [*(stop.outlet for c in result.scenario.circuits for stop in c.stops), *strangers])
    outlets += columns_of(result, outputs_meaning(result, Meaning.STORE_SENSOR))
    air = columns_of(result, [pin for pin, link in links.items() if link.source == AIR])[:1]
    panels: dict[str, list[str]] = {
        "°C": [*tanks, *air, *outlets],
        "W": [name for name in map(str, table) if tallies.get(name) in POWERS and table[name].any()],
        "W/m²": columns_of(result, [Pin(name, IRRADIANCE) for name in members]),
    }
    panels = {unit: names for unit, names in panels.items() if names} or {"": list(map(str, table))}
    group = ceil(len(table) / MOST_POINTS)
    edges = np.arange(0, len(table), group)
    times = pd.DatetimeIndex(table.index).tz_localize(None)
    buttons = [{"step": "day", "count": 2, "label": "2 days"}, {"step": "day", "count": 14, "label": "2 weeks"}]
    axis = time_axis(times) | {"anchor": f"y{len(panels)}" if len(panels) > 1 else "y"}
    axis["rangeselector"] = {"buttons": [*buttons, {"step": "all"}], "y": 1.02}
    axis["title"] = {"text": "local standard time" + f"; means over {group * step / 60.0:g} min" * (group > 1)}
    data, layout = [], {"xaxis": axis, "hovermode": "x unified", "height": 130 + 190 * len(panels)}
    for row, (unit, names) in enumerate(panels.items()):
        suffix, share = str(row + 1) * bool(row), 1.0 / len(panels)
        domain = [1.0 - (row + 1) * share + 0.04 * (row + 1 < len(panels)), 1.0 - row * share]
        layout[f"yaxis{suffix}"] = {"title": {"text": unit}, "domain": domain, "fixedrange": True, "hoverformat": ".4r"}
        for name in names[:MOST_LINES]:
            label, tally = str(name).partition(" [")[0], tallies.get(str(name))
            usual = HEAT if name in tanks[:1] else BLUE if name in air else SUN if unit == "W/m²" else None
            data.append(
                {
                    "name": escape(label),
                    "x0": str(times[0]),
                    "dx": 1000.0 * step * group,
                    "y": packed(np.add.reduceat(table[name].to_numpy(), edges) / np.diff(edges, append=len(table))),
                    "yaxis": f"y{suffix}",
                    "mode": "lines",
                    "line": {"width": 1, "color": POWERS.get(tally, usual)},
                    "visible": "legendonly" if name in outlets and tanks else True,
                }
            )
    return {"data": data, "layout": layout | {"legend": {"orientation": "v", "y": 1}}}
