"""python water_heater.py WEATHER.epw: a year of SolarWaterHeater in EnergyPlus, in the present folder."""

import sys
from pathlib import Path

from pyenergyplus.api import EnergyPlusAPI

import solarfmu

HERE = Path(__file__).parent

[fmu] = solarfmu.build("SolarWaterHeater", fmi=1, settings={"collector.tilt": 30})
fmu.replace(fmu.name)
Path("in.idf").write_text((HERE / "site.idf").read_text() + (HERE / "water_heater.idf").read_text())

# The same as `energyplus -w WEATHER.epw in.idf`: from here on, no Python takes part.
api = EnergyPlusAPI()
sys.exit(api.runtime.run_energyplus(api.state_manager.new_state(), ["-w", sys.argv[1], "in.idf"]))
