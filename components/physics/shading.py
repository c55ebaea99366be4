"""How long parallel rows on level ground shade each other. The first row is never shaded."""

from math import cos, sqrt


def sunlit_share(rows: int, pitch: float, width: float, tilt: float, theta_row: float) -> float:
    """Share of a field that the beam reaches.

    `width` is a row's slant height or aperture, and `theta_row` the sun's angle from the zenith in the
    vertical plane across the rows.

    >>> round(sunlit_share(2, 2.0, 2.0, 1.0, 1.0), 3)  # tracking, so the second row gets cos(1)
    0.77
    """
    facing = width * cos(theta_row - tilt)
    if rows == 1 or facing <= 0.0:
        return 1.0
    inner = min(1.0, max(0.0, pitch * cos(theta_row)) / facing)
    return (1.0 + (rows - 1) * inner) / rows


def sky_share(rows: int, pitch: float, width: float, tilt: float) -> float:
    """Share of an isotropic sky that a field sees, against a lone row. Hottel's crossed strings."""
    across = sqrt(max(0.0, width * width + pitch * pitch - 2.0 * width * pitch * cos(tilt)))
    inner = (width + pitch - across) / (width * (1.0 + cos(tilt)))
    return (1.0 + (rows - 1) * inner) / rows
