"""Profiles that repeat: working days and weekends, from lists or the EU's tappings, or a value for each month."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...components.declaring.variable import ZERO_CELSIUS
from ...components.physics.fluids import WATER
from .pieces import DAY, Pieces
from .profile_keys import numbers_of
from .sections import Section, match_name
from .settings import quantity, value_of
from .tappings import KWH, TAPPINGS, tapping_day
from .units import conversion, split_quantity

SATURDAY = 5  # as pandas counts, from Monday
LIQUID = quantity("K", ZERO_CELSIUS, ZERO_CELSIUS + 100.0)
TEMPERATURES = {"T_cold": ZERO_CELSIUS + 10.0, "T_hot": ZERO_CELSIUS + 55.0}  # the regulation's, and a tank's T_set
LEAST_RISE = 10.0  # K


class Week(NamedTuple):
    """The two kinds of day, each from midnight to midnight."""

    working_day: Pieces
    weekend_day: Pieces

    def over(self, days: pd.DatetimeIndex) -> Pieces:
        """The pattern on these consecutive days, in seconds since the first one began."""
        shapes = [self.weekend_day if weekday >= SATURDAY else self.working_day for weekday in days.day_of_week]
        edges = [shape.edges[:-1] + DAY * number for number, shape in enumerate(shapes)]
        return Pieces(np.concatenate([*edges, [DAY * len(days)]]), np.concatenate([shape.values for shape in shapes]))


class Months(NamedTuple):
    """Twelve values, from January to December."""

    values: np.ndarray
    amounts: bool  # each is shared out over the days of its own month

    def over(self, days: pd.DatetimeIndex) -> Pieces:
        """The values on these consecutive days, in seconds since the first one began."""
        lengths = days.days_in_month.to_numpy() if self.amounts else 1
        return Pieces.even(self.values[days.month - 1] / lengths, 0.0, DAY * len(days))


class Tapping(NamedTuple):
    week: Week  # in kg/s
    heat: float  # J/kg from T_cold to T_hot
    note: str


def read_daily(section: Section) -> tuple[Week, str | None]:
    """The pattern of `daily` and `weekend`, and its unit."""
    weekend = "weekend" if "weekend" in section.values else "daily"
    days = [numbers_of(section, key) for key in ("daily", weekend)]
    unit = section.get("unit", str)
    if "total" in section.values:
        total, unit = _amount(section, "total")
        rest = _weekend_amount(section, unit) if "weekend_total" in section.values else total * bool(days[1].any())
        days = [_shared_out(section, "daily", days[0], total), _shared_out(section, weekend, days[1], rest)]
        unit = f"{unit}/day"
    elif "weekend_total" in section.values:
        section.refuse("weekend_total", "give `total` too, for the days from Monday to Friday")
    return Week(*(Pieces.even(values, 0.0, DAY) for values in days)), unit


def _amount(section: Section, key: str) -> tuple[float, str]:
    try:
        amount, unit = split_quantity(str(section.values[key]))
    except ValueError as error:
        section.refuse(key, str(error))
    if not unit or not np.isfinite(amount) or "unit" in section.values:
        section.refuse(key, 'give a day\'s amount with its unit, such as "200 L" or "12 kWh", and no `unit` key')
    return amount, unit


def _weekend_amount(section: Section, unit: str) -> float:
    amount, own = _amount(section, "weekend_total")
    try:
        return float(conversion(own, unit, water=True)(amount))
    except ValueError as error:
        section.refuse("weekend_total", f"{error}; give it in the unit of `total`")


def _shared_out(section: Section, key: str, weights: np.ndarray, amount: float) -> np.ndarray:
    """The rate, per day, in each part of a day. A weekend that has no amount needs no weights."""
    if weights.min() < 0.0 or (not weights.any() and (amount or key == "daily")):
        section.refuse(key, "with `total` these are weights: none may be negative, and one must be above 0")
    return amount * weights / weights.mean() if weights.any() else weights


def read_tapping(section: Section) -> Tapping:
    """A total changes the flow rate of every draw, and leaves its time and its length."""
    T_cold, T_hot = (value_of(section, key, LIQUID) if key in section.values else T for key, T in TEMPERATURES.items())
    span = f"from {LIQUID.show(T_cold)} to {LIQUID.show(T_hot)}"
    if T_hot - T_cold < LEAST_RISE - 1e-9:
        key = "T_hot" if "T_hot" in section.values else "T_cold"
        section.refuse(key, f"the water would go {span}; T_hot must be at least {LEAST_RISE:g} K above T_cold")
    heat = WATER.enthalpy(T_hot) - WATER.enthalpy(T_cold)

    def day(name_key: str, total_key: str) -> Pieces:
        draws = tapping_day(_tapping_name(section, name_key if name_key in section.values else "tapping"), heat)
        key = total_key if total_key in section.values else "total"
        return draws.scaled(_mass(section, key, heat) / draws.integral()) if key in section.values else draws

    week = Week(day("tapping", "total"), day("weekend", "weekend_total"))
    amounts = [f"{draws.integral():.1f} kg ({draws.integral() * heat / KWH:.6g} kWh)" for draws in week]
    note = (
        f"profiles.{section.name} draws {amounts[0]} a day"
        + f", or {amounts[1]} at weekends" * (amounts[0] != amounts[1])
        + ", before its factors" * ("weekly" in section.values or "monthly" in section.values)
        + f", heated {span}; as a flow between other temperatures, it has the same mass and another load"
    )
    return Tapping(week, heat, note)


def _tapping_name(section: Section, key: str) -> str:
    name = match_name(str(section.values[key]), TAPPINGS)
    idle = ", or give `weekly` factors of 0 for no draws" * (key == "weekend")
    return name or section.refuse(key, f"must name an EU tapping profile; choose from {', '.join(TAPPINGS)}{idle}")


def _mass(section: Section, key: str, heat: float) -> float:
    """A day's amount in kg, from an energy, a mass or a volume."""
    amount, unit = _amount(section, key)
    if amount < 0.0:
        section.refuse(key, "must be 0 or more")
    for base, per_kg in (("kg", 1.0), ("J", heat)):
        with suppress(ValueError):
            return float(conversion(unit, base, water=True)(amount)) / per_kg
    section.refuse(key, 'must be a day\'s energy, volume or mass, such as "58 kWh" or "1200 L"')
