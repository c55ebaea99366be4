"""Weather in one vocabulary, whatever it was read from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pvlib

from ...components.declaring.variable import ZERO_CELSIUS
from ...fmu_src.errors import InputError
from ..tables.options import TableOptions, option

SITE_LIMITS = {"latitude": 90.0, "longitude": 180.0, "utc_offset": 14.0}


@dataclass(frozen=True, kw_only=True)
class WeatherOptions(TableOptions):
    """What a table does not say itself. A site given here replaces a file's own."""

    latitude: float | None = option("degrees north")
    longitude: float | None = option("degrees east")
    utc_offset: float | None = option("hours that local standard time is ahead of UTC")
    columns: Mapping[str, str] | None = option("headers that are not understood, as in T_a=Air,ghi=Pyranometer")


class Site(NamedTuple):
    latitude: float
    longitude: float
    utc_offset: float
    name: str

    def checked(self, source: str) -> "Site":
        for key, limit in SITE_LIMITS.items():
            if abs(value := getattr(self, key)) > limit:
                raise InputError(f"{source}: {key} = {value:g}: must be from {-limit:g} to {limit:g}")
        return self


NOWHERE = Site(np.nan, np.nan, np.nan, "")


class Sun(NamedTuple):
    """In degrees, for each row."""

    zenith: np.ndarray
    azimuth: np.ndarray


@dataclass(frozen=True, eq=False)
class Weather:
    """`table` is indexed by the start of each interval, in local standard time.

    Its columns are `T_a` in K, `v_wind`, and either `ghi`, `dni` and `dhi` or, on the collector's plane, `poa`.
    """

    table: pd.DataFrame
    interval: float
    site: Site | None
    source: str
    sun_delay: float  # seconds from an interval's start to the instant that its irradiance stands for
    warnings: list[str]
    notes: list[str]
    format: str = ""
    convention: str = ""  # what a row's time means in that format

    @cached_property
    def sun(self) -> Sun:
        """Where the sun stands. In an interval of sunrise or sunset, it is in the middle of the lit part."""
        assert self.site
        site, starts = self.site, pd.DatetimeIndex(self.table.index).tz_convert(None)  # pvlib takes these as UTC

        def position(rows: Any, delay: Any) -> tuple[np.ndarray, np.ndarray]:
            times = starts[rows] + pd.to_timedelta(delay, unit="s")
            if times.empty:
                return np.empty(0), np.empty(0)
            found = pvlib.solarposition.ephemeris(times, site.latitude, site.longitude)
            return found["apparent_zenith"].to_numpy(copy=True), found["azimuth"].to_numpy(copy=True)

        zenith, azimuth = position(slice(None), self.sun_delay)
        if self.sun_delay == 0.5 * self.interval:
            low = np.flatnonzero(np.abs(zenith - 90.0) < 7.6 * self.interval / 3600.0)
            first, last = np.split(90.0 - position(np.tile(low, 2), np.repeat([0.0, self.interval], len(low)))[0], 2)
            crossing = first * last < 0.0
            rows, first, last = low[crossing], first[crossing], last[crossing]
            horizon = first / (first - last)
            zenith[rows], azimuth[rows] = position(rows, np.round(0.5 * self.interval * (horizon + (last > 0.0))))
        return Sun(zenith, azimuth)

    def closure_error(self) -> float:
        """The RMS of GHI less DNI cos z + DHI, in W/m2. It is small only if the clock and the site are right."""
        beam = self.table["dni"] * np.maximum(0.0, np.cos(np.radians(self.sun.zenith)))
        return float(np.sqrt(np.mean((self.table["ghi"] - beam - self.table["dhi"]) ** 2)))

    def report(self) -> dict[str, Any]:
        totals = self.table.sum() * self.interval / 3.6e6
        return {
            "source": self.source,
            "format": self.format,
            "time_convention": self.convention,
            **(self.site._asdict() if self.site else {}),
            "rows": len(self.table),
            "start": self.table.index[0].isoformat(),
            "end": (self.table.index[-1] + pd.Timedelta(seconds=self.interval)).isoformat(),
            "interval_s": self.interval,
            **{f"{name}_kWh_m2": float(totals[name]) for name in ("ghi", "dni", "dhi", "poa") if name in totals},
            "T_a_mean_degC": float(self.table["T_a"].mean()) - ZERO_CELSIUS,
            "T_a_min_degC": float(self.table["T_a"].min()) - ZERO_CELSIUS,
            "T_a_max_degC": float(self.table["T_a"].max()) - ZERO_CELSIUS,
            "v_wind_mean_m_s": float(self.table["v_wind"].mean()),
            "closure_rmse_W_m2": self.closure_error() if "ghi" in self.table else None,
            "warnings": self.warnings,
            "notes": self.notes,
        }
