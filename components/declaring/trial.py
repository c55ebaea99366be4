"""How a collector declares the steady test that gives its curves."""

from collections.abc import Mapping
from typing import NamedTuple

from .variable import Value


class Receiver(NamedTuple):
    """What a test of a receiver's heat loss without sun reads."""

    T_fluid: str  # these three are outputs
    T_absorber: str
    loss: str
    metres: float


class Trial(NamedTuple):
    """Values are in SI units, and names are those of the collector's variables."""

    held: Mapping[str, Value] = {}  # parameters that make it steady, and turn its own controls off
    usual: Mapping[str, float] = {}  # inputs, where a flat collector's usual ones would not suit it
    shown: tuple[str, ...] = ()  # outputs for the curves' tables
    surfaces: Mapping[str, str] = {}  # temperatures for those tables, each with its name in a picture
    plate: str = ""  # the mean temperature of its absorber
    heat_capacity: float = 0.0  # J/(m2 K), for the rating that is derived from it
    T_highest: float = 0.0  # of the inlet; 0 to go on until the gain ends
    receiver: Receiver | None = None
    plotted: Mapping[str, str] = {}  # outputs among `shown` that get a picture of their own, each with its name there
