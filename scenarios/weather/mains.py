"""The temperature of mains water through the year."""

import numpy as np
import pandas as pd

from ...components.declaring.variable import ZERO_CELSIUS
from ...fmu_src.errors import InputError
from .record import Weather

COLDEST = ZERO_CELSIUS + 1.0  # mains are laid so that they do not freeze


def mains_temperature(weather: Weather) -> np.ndarray:
    """In K for each row, from the year's air temperatures. Burch and Christensen 2007, who fitted it in degF."""
    times = pd.DatetimeIndex(weather.table.index)
    air = (weather.table["T_a"] - ZERO_CELSIUS) * 1.8 + 32.0
    months = air.groupby(times.month).mean()
    if len(months) < 12:
        raise InputError(
            f"{weather.source}: weather.T_mains follows from a whole year's air temperatures, and this weather has "
            f"{len(months)} month(s); give the input a value instead, as in --set tank.T_mains=12"
        )
    mean = air.mean()
    ratio, lag = max(0.0, 0.4 + 0.01 * (mean - 44.0)), 35.0 - (mean - 44.0)
    south = weather.site is not None and weather.site.latitude < 0.0
    season = np.sin(np.radians(0.986 * (times.day_of_year.to_numpy() - 15.0 - lag) + (90.0 if south else -90.0)))
    mains = mean + 6.0 + ratio * 0.5 * (months.max() - months.min()) * season
    return np.maximum(COLDEST, (mains - 32.0) / 1.8 + ZERO_CELSIUS)
