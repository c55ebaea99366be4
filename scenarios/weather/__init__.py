"""Weather: reading it, and the sunlight and mains temperature that follow from it."""

from .mains import mains_temperature
from .readers import read_weather
from .record import Weather, WeatherOptions
from .surfaces import SKY_MODELS, Surface, irradiance

__all__ = [
    "SKY_MODELS",
    "Surface",
    "Weather",
    "WeatherOptions",
    "irradiance",
    "mains_temperature",
    "read_weather",
]
