"""python combi.py WEATHER.epw: a year of a room in EnergyPlus that `combi` heats, in the present folder."""

import sys
from pathlib import Path

from pyenergyplus.api import EnergyPlusAPI

import solarfmu

HERE = Path(__file__).parent
SETTINGS = {
    "fmu.inputs": ["house.Q_load", "water.T_a", "buffer.T_a"],
    "house.UA": 0,  # the whole demand comes from EnergyPlus
    "collector.tilt": 30,  # as the roof
}

[fmu] = solarfmu.build("combi", fmi=1, settings=SETTINGS)
fmu.replace(fmu.name)
Path("in.idf").write_text("".join((HERE / f"{name}.idf").read_text() for name in ("site", "room", "combi")))

# An installed EnergyPlus does the same with `energyplus -w WEATHER.epw in.idf`: from here on, no Python takes part.
api = EnergyPlusAPI()
sys.exit(api.runtime.run_energyplus(api.state_manager.new_state(), ["-w", sys.argv[1], "in.idf"]))
