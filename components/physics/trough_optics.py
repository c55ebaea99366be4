"""How much of the direct sun a trough's mirrors put on its receiver."""

from math import cos, degrees, pi, tan


def incidence_modifier(theta: float, linear: float, quadratic: float) -> float:
    """K = cos(theta) + linear theta + quadratic theta^2, with theta in degrees in the last two terms.

    It holds the cosine, so it multiplies the direct normal irradiance. Dudley et al. 1994.

    >>> round(incidence_modifier(pi / 6, 0.000884, -0.00005369), 4)
    0.8442
    """
    if theta >= pi / 2:
        return 0.0
    angle = degrees(theta)
    return max(0.0, cos(theta) + angle * (linear + angle * quadratic))


def end_loss_factor(theta: float, focal_length: float, width: float, length: float) -> float:
    """Share of the reflected light that does not run off the end of a trough `length` m long."""
    if theta >= pi / 2:
        return 0.0
    mean_distance = focal_length + width * width / (48.0 * focal_length)  # from the mirror to the focus
    return max(0.0, 1.0 - mean_distance * tan(theta) / length)


def mirror_efficiency(reflectivity: float, clean_reflectivity: float, other_factors: float) -> float:
    """Forristall's optical chain up to the glass. The receiver is taken as half as dirty as the mirrors."""
    return other_factors * reflectivity * 0.5 * (1.0 + reflectivity / clean_reflectivity)
