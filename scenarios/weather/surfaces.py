"""Sunlight on a fixed or a tracking surface, through pvlib."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib

from .record import Weather

SKY_MODELS = ("perez", "reindl", "haydavies", "isotropic")
SOLAR_CONSTANT = 1366.1  # W/m2


class Surface(NamedTuple):
    """In degrees, with azimuths clockwise from north."""

    tilt: float | None  # None for one that tracks about a horizontal axis
    azimuth: float | None = None  # None faces the equator
    axis_azimuth: float = 0.0


def irradiance(
    weather: Weather, surface: Surface, albedo: float = 0.2, sky_model: str = "perez"
) -> dict[str, np.ndarray]:
    """The inputs `I_T`, `I_d`, `I_g`, `theta` and `theta_row` for each row, as far as they can be known."""
    table = weather.table
    if "poa" in table:
        return {"I_T": table["poa"].to_numpy()}
    assert weather.site
    zenith, azimuth = weather.sun
    dni, ghi, dhi = (table[name].to_numpy() for name in ("dni", "ghi", "dhi"))
    up = zenith < 90.0
    if surface.tilt is None:
        tracker = pvlib.tracking.singleaxis(zenith, azimuth, axis_azimuth=surface.axis_azimuth, backtrack=False)
        return {
            "I_T": np.where(up, dni, 0.0),
            "theta": np.radians(np.nan_to_num(tracker["aoi"], nan=90.0)),
            "theta_row": np.radians(np.nan_to_num(tracker["tracker_theta"])),
        }

    tilt = surface.tilt
    facing = (180.0 if weather.site.latitude >= 0.0 else 0.0) if surface.azimuth is None else surface.azimuth
    theta = pvlib.irradiance.aoi(tilt, facing, zenith, azimuth)
    incidence = np.where(up, np.maximum(0.0, np.cos(np.radians(theta))), 0.0)
    extra = pvlib.irradiance.get_extra_radiation(pd.DatetimeIndex(table.index).day_of_year.to_numpy(), SOLAR_CONSTANT)
    with np.errstate(divide="ignore", invalid="ignore"):
        sky = pvlib.irradiance.get_sky_diffuse(tilt, facing, zenith, azimuth, dni, ghi, dhi, extra, model=sky_model)
    sky = np.where(up & np.isfinite(sky), np.maximum(sky, 0.0), pvlib.irradiance.isotropic(tilt, dhi))
    ground = pvlib.irradiance.get_ground_diffuse(tilt, ghi, albedo)
    across = pvlib.shading.projected_solar_zenith_angle(zenith, azimuth, 0.0, facing - 90.0)
    return {
        "I_T": dni * incidence + sky + ground,
        "I_d": sky,
        "I_g": ground,
        "theta": np.radians(theta),
        "theta_row": np.radians(across),
    }
