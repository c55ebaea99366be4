"""PySAM's models, from the weather file to their results."""

from PySAM import Swh, TroughPhysicalIph

from solarfmu.scenarios.weather.readers import weather_path

WEATHER = "pvlib:723170TYA.CSV"  # which the examples use too


def water_heater() -> None:
    model = Swh.default("SolarWaterHeatingResidential")
    model.SolarResource.solar_resource_file = str(weather_path(WEATHER))
    model.SWH.tilt, model.SWH.azimuth = 30.0, 180.0
    model.execute()


def trough() -> None:
    model = TroughPhysicalIph.default("PhysicalTroughIPHNone")
    model.Weather.file_name = str(weather_path(WEATHER))
    model.execute()
