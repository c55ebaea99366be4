"""A collector's measured time series, as `fit` needs it."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib

from ...components.declaring.variable import ZERO_CELSIUS
from ...components.physics.fluids import Medium
from ...fmu_src.errors import InputError
from ..tables.headers import Column, find_table, frame_columns, frame_place, frame_values
from ..tables.quantities import check_limits, in_unit, no_column, recognise, without_codes
from ..tables.sheet import read_sheet
from ..tables.timeline import STAMPS, Place, fixed_zone, in_zone, timeline
from ..weather import WeatherOptions
from ..weather.quantities import NAMES
from ..weather.record import NOWHERE, SITE_LIMITS


class Quantity(NamedTuple):
    names: str
    unit: str
    low: float
    high: float
    needed_as: str = ""


QUANTITIES = {
    "I_T": Quantity(NAMES["poa"], "W/m2", -50.0, 2000.0, "the irradiance on the collector's plane"),
    "T_a": Quantity(NAMES["T_a"], "degC", -90.0, 70.0, "the air's temperature"),
    "T_in": Quantity("tin inlet tinlet inlettemperature", "degC", -90.0, 260.0, "the inlet temperature"),
    "T_out": Quantity("tout outlet toutlet outlettemperature", "degC", -90.0, 260.0, "the outlet temperature"),
    "m_dot": Quantity("mdot massflow", "kg/s", -1e4, 1e4),
    "V_dot": Quantity("vdot volumeflow", "m3/s", -10.0, 10.0),
    "c_p": Quantity("cp", "J/(kg.K)", 500.0, 6000.0),
    "I_d": Quantity("id dti poadiffuse", "W/m2", -2000.0, 2000.0),  # often a difference of two sensors
    "theta": Quantity("theta aoi", "deg", 0.0, 180.0),
    "exclude": Quantity("exclude shaded", "", -np.inf, np.inf),
}


class Measurements(NamedTuple):
    """`table` has `I_T`, `T_a`, `T_in`, `T_out`, `rate` (m c_p, in W/K) and perhaps `I_d` and `theta`, in SI units."""

    table: pd.DataFrame  # indexed by time; a row that is incomplete or excluded is left out
    interval: float
    source: str
    uses_fluid: bool  # whether the table lacks a mass flow or c_p of its own


def read_measurements(
    data: str | Path | pd.DataFrame, options: WeatherOptions, fluid: Medium, tilt: float | None, azimuth: float | None
) -> Measurements:
    """`tilt` and `azimuth` are in degrees, and give the incidence angle where the table does not."""
    source = "table" if isinstance(data, pd.DataFrame) else str(data)
    times, found, values, place = _read(data, source, options)
    times = in_zone(times, options, place)
    interval = timeline(times, options, place).interval
    columns = {}
    for key, column in found.items():
        quantity = QUANTITIES[key]
        columns[key] = in_unit(
            source, key, without_codes(values[column.position]), column.unit, quantity.unit, interval
        )
        check_limits(place, key, columns[key], quantity.low, quantity.high, quantity.unit)
    table = pd.DataFrame(columns, times).sort_index()
    table = table[table.pop("exclude").fillna(0.0) == 0.0 if "exclude" in table else slice(None)].dropna()
    table[["T_a", "T_in", "T_out"]] += ZERO_CELSIUS
    table["I_T"] = table["I_T"].clip(lower=0.0)
    if "I_d" in table:
        table["I_d"] = table["I_d"].clip(0.0, table["I_T"])

    flow = table["m_dot"] if "m_dot" in table else table["V_dot"] * table["T_in"].map(fluid.density)
    c_p = table["c_p"] if "c_p" in table else [*map(fluid.mean_c_p, table["T_in"].tolist(), table["T_out"].tolist())]
    table = table.assign(rate=flow * c_p).drop(columns=["m_dot", "V_dot", "c_p"], errors="ignore")
    if "theta" in table:
        table["theta"] = np.radians(table["theta"])
    elif options.latitude is not None and len(table):
        middles = pd.DatetimeIndex(table.index) + pd.Timedelta(
            seconds=(0.5 - STAMPS[options.stamp or "start"]) * interval
        )
        table["theta"] = _incidence(middles, options, tilt, azimuth, source)
        if ((table["theta"] > 1.6) & (table["I_T"] > 400.0)).mean() > 0.02:
            raise InputError(f"{source}: it has strong sun from behind the collector; check the zone, site and azimuth")
    return Measurements(table, interval, source, not {"m_dot", "c_p"} <= set(found))


def _read(
    data: str | Path | pd.DataFrame, source: str, options: WeatherOptions
) -> tuple[pd.DatetimeIndex, dict[str, Column], dict[int, np.ndarray], Place]:
    if isinstance(data, pd.DataFrame):
        if not isinstance(data.index, pd.DatetimeIndex) or data.index.hasnans:
            raise InputError("table: index it by time, with a DatetimeIndex that has a time for every row")
        found = _recognise(source, frame_columns(data), options)
        return data.index, found, {c.position: frame_values(data, c) for c in found.values()}, frame_place
    table = find_table(read_sheet(Path(data), options))
    if table is None:
        raise InputError(f"{source}: no header with times under it; begin with `time,I_T,T_a,T_in,T_out,m_dot`")
    found = _recognise(source, table.columns, options)
    stamps, values = table.read(found.values())
    return stamps.times(), found, values, table.place


def _recognise(source: str, columns: list[Column], options: WeatherOptions) -> dict[str, Column]:
    names, setting = {key: quantity.names for key, quantity in QUANTITIES.items()}, options.key("columns")
    found = recognise(source, columns, names, options.columns or {}, setting)
    for key, quantity in QUANTITIES.items():
        if quantity.needed_as and key not in found:
            raise no_column(source, key, quantity.needed_as, columns, setting)
    if "m_dot" in found:
        found.pop("V_dot", None)
    elif "V_dot" not in found:
        raise no_column(source, "m_dot", "the flow (m_dot, or V_dot at the inlet)", columns, setting)
    elif not found["V_dot"].unit:
        raise InputError(f"{source}: {found['V_dot'].header} needs its unit, as in `V_dot [L/h]`")
    return found


def _incidence(
    times: pd.DatetimeIndex, options: WeatherOptions, tilt: float | None, azimuth: float | None, source: str
) -> np.ndarray:
    site = NOWHERE._replace(**{k: v for k in SITE_LIMITS if (v := getattr(options, k)) is not None}).checked(source)
    if tilt is None or options.longitude is None or (times.tz is None and options.utc_offset is None):
        raise InputError(f"{source}: the incidence angle needs tilt, latitude, longitude, and timezone or utc_offset")
    times = times if times.tz else times.tz_localize(fixed_zone(site.utc_offset))
    sun = pvlib.solarposition.ephemeris(times, site.latitude, site.longitude)
    facing = (180.0 if site.latitude >= 0.0 else 0.0) if azimuth is None else azimuth
    return np.radians(pvlib.irradiance.aoi(tilt, facing, sun["apparent_zenith"], sun["azimuth"]).to_numpy())
