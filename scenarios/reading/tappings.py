"""The EU's load profiles for water heaters, as a day of draws.

The figures are those of Commission Regulation (EU) No 814/2013, annex III, table 1 (OJ L 239, 6.9.2013, p. 162).
Its useful and peak temperatures are conditions for passing the test, and are left out.
"""

import numpy as np

from .pieces import DAY, Pieces

KWH = 3.6e6  # J

# For each size of draw, as (Q_tap in kWh, f in L/min), the times of day at which one begins.
_SMALL_DRAWS_OF_XL = (
    "07:00 07:26 08:01 08:15 08:30 08:45 09:00 09:30 10:00 10:30 11:00 11:30 11:45 "
    "14:30 15:00 15:30 16:00 16:30 17:00 18:00 18:15 18:30 19:00 21:15"
)
_DRAWS_OF_3XL = {
    (0.84, 24): "10:30",
    (1.68, 24): "09:00 11:45",
    (2.52, 24): "15:30",
    (2.52, 32): "12:45",
    (3.36, 24): "18:30",
    (5.04, 24): "08:01",
    (5.88, 32): "20:30",
    (11.2, 48): "07:00",
    (12.04, 48): "21:30",
}
TAPPINGS: dict[str, dict[tuple[float, int], str]] = {
    "3XS": {
        (0.015, 2): "07:00 07:05 07:15 07:26 07:30 09:00 09:30 11:30 11:45 12:00 12:30 12:45 "
        "14:30 15:00 15:30 16:00 18:30 19:00 19:30 21:15 21:30 21:35 21:45"
    },
    "XXS": {
        (0.105, 2): "07:00 07:30 08:30 09:30 11:30 11:45 12:00 12:30 12:45 "
        "18:00 18:15 18:30 19:00 19:30 20:00 20:45 21:00 21:15 21:35 21:45"
    },
    "XS": {(0.525, 3): "07:30 12:45", (1.05, 3): "20:30"},
    "S": {
        (0.105, 3): "07:00 07:30 08:30 09:30 11:30 11:45 18:00 18:15",
        (0.315, 4): "12:45",
        (0.42, 4): "20:30",
        (0.525, 5): "21:30",
    },
    "M": {
        (0.105, 3): "07:00 07:30 08:01 08:15 08:30 08:45 09:00 09:30 10:30 11:30 11:45 "
        "14:30 15:30 16:30 18:00 18:15 18:30 19:00 21:15",
        (0.315, 4): "12:45",
        (0.735, 4): "20:30",
        (1.4, 6): "07:05 21:30",
    },
    "L": {
        (0.105, 3): "07:00 07:30 07:45 08:25 08:30 08:45 09:00 09:30 10:30 11:30 11:45 "
        "14:30 15:30 16:30 18:00 18:15 18:30 19:00 21:30",
        (0.315, 4): "12:45",
        (0.735, 4): "20:30",
        (1.4, 6): "07:05",
        (3.605, 10): "08:05 21:00",
    },
    "XL": {
        (0.105, 3): _SMALL_DRAWS_OF_XL,
        (0.735, 4): "12:45 20:30",
        (1.82, 6): "07:15",
        (4.42, 10): "07:45 20:46 21:30",
    },
    "XXL": {
        (0.105, 3): _SMALL_DRAWS_OF_XL,
        (0.735, 4): "12:45 20:30",
        (1.82, 6): "07:15",
        (6.24, 16): "07:45 20:46 21:30",
    },
    "3XL": _DRAWS_OF_3XL,
    "4XL": {(2 * energy, 2 * flow): times for (energy, flow), times in _DRAWS_OF_3XL.items()},
}


def tapping_day(name: str, heat: float) -> Pieces:
    """The mass flow in kg/s from midnight to midnight, for water that gains `heat` J/kg.

    Each draw runs at its flow rate f, with a litre as a kilogram, for the time Q_tap / (f heat). Draws that overlap
    add up. The last one ends before midnight if the water is heated by 3 K or more.

    >>> round(tapping_day("M", 188e3).integral() * 188e3 / KWH, 3)
    5.845
    """
    draws = [
        (3600.0 * int(time[:2]) + 60.0 * int(time[3:]), KWH * energy, flow / 60.0)
        for (energy, flow), times in TAPPINGS[name].items()
        for time in times.split()
    ]
    starts, energies, flows = np.array(draws).T
    ends = starts + energies / (flows * heat)
    edges = np.unique([0.0, *starts, *ends, DAY])
    running = (starts <= edges[:-1, None]) & (edges[:-1, None] < ends)
    return Pieces(edges, running @ flows)
