"""Filling weather's short gaps, and deriving the irradiance that it lacks."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pvlib

from ...fmu_src.errors import InputError

LONGEST_GAP = 3 * 3600.0  # s
LOW_SUN = 87.0  # degrees from the zenith, beyond which DNI cannot be told from horizontal irradiance
WHEN = "%d %b %H:%M"


@dataclass
class Gaps:
    """Fills the gaps of columns that lie on `times`, and reports them."""

    source: str
    times: pd.DatetimeIndex
    interval: float
    found: dict[tuple[int, int], list[str]] = field(default_factory=dict)  # the columns, by count and first row

    def filled(self, key: str, values: np.ndarray, night: np.ndarray | None) -> np.ndarray:
        """A sensor's offset below 0 is taken as 0, and so is the sunlight that a logger leaves blank at night."""
        if night is not None:
            values = np.where(night & np.isnan(values), 0.0, values)
        missing = np.isnan(values)
        if missing.any():
            edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
            for first, end in edges[(edges[:, 1] - edges[:, 0]) * self.interval > LONGEST_GAP]:
                raise long_gap(self.source, key, self.times[first], self.times[end - 1])
            self.found.setdefault((missing.sum(), edges[0, 0]), []).append(key)
            rows = np.arange(len(values))
            values = np.interp(rows, rows[~missing], values[~missing])
        return values if key == "T_a" else np.maximum(values, 0.0)

    def warnings(self) -> list[str]:
        return [
            f"{self.source}: {count} missing values of {', '.join(keys)} were interpolated, "
            f"the first at {self.times[first]:{WHEN}}"
            for (count, first), keys in self.found.items()
        ]


def long_gap(source: str, what: str, first: pd.Timestamp, last: pd.Timestamp) -> InputError:
    years = f"{first.year}" + f" to {last.year}" * (last.year != first.year)
    return InputError(
        f"{source}: {what} is missing from {first:{WHEN}} to {last:{WHEN}} ({years}); only gaps of up to "
        f"{LONGEST_GAP / 3600:g} h are filled, so fill it, or cut the file there"
    )


def derive(known: dict[str, np.ndarray], zenith: np.ndarray, days: np.ndarray) -> tuple[dict[str, np.ndarray], str]:
    """All three of GHI, DNI and DHI from GHI or from any two, and a note of how."""
    height = np.maximum(0.0, np.cos(np.radians(zenith)))
    if "ghi" not in known:
        return {"ghi": known["dni"] * height + known["dhi"], **known}, "GHI is derived as DNI cos z + DHI"
    ghi = known["ghi"]
    if "dni" in known:
        dhi = np.maximum(0.0, ghi - known["dni"] * height)
        return {**known, "dhi": dhi}, "DHI is derived as GHI - DNI cos z"
    if "dhi" in known:
        dhi, note = known["dhi"], "DNI is derived as (GHI - DHI) / cos z"
    else:
        dhi = pvlib.irradiance.erbs(ghi, zenith, days)["dhi"]
        note = "DNI and DHI are derived from GHI by the correlation of Erbs, Klein and Duffie"
    dni = np.divide(np.maximum(0.0, ghi - dhi), height, out=np.zeros_like(ghi), where=zenith < LOW_SUN)
    dni = np.minimum(dni, pvlib.irradiance.get_extra_radiation(days))
    return {"ghi": ghi, "dni": dni, "dhi": known.get("dhi", ghi - dni * height)}, note
