"""python plant_loop.py WEATHER.epw: a year of a collector FMU in an EnergyPlus plant loop, in the present folder."""

import math
import sys
from functools import cache
from pathlib import Path

import fmpy
from pyenergyplus.api import EnergyPlusAPI

import solarfmu

HERE = Path(__file__).parent
FLOW = 0.09  # kg/s
SUN = "Surface Outside Face Incident {}Solar Radiation Rate per Area"

[path] = solarfmu.build("FlatPlateCollector", backend="native", settings={"area": 4, "tilt": 30})
description = fmpy.read_model_description(str(path))
references = {variable.name: variable.valueReference for variable in description.modelVariables}
fmu = fmpy.instantiate_fmu(fmpy.extract(str(path), str(Path("collector").resolve())), description)
fmu.setDebugLogging(False, ["logStatusWarning"])  # EnergyPlus's trial calls without flow would warn of stagnation
fmu.setupExperiment()
fmu.enterInitializationMode()
fmu.exitInitializationMode()

api = EnergyPlusAPI()
exchange, state = api.exchange, api.state_manager.new_state()


class Collector:
    """EnergyPlus calls `step` several times in each time step, so each call starts from the saved state."""

    def __init__(self) -> None:
        self.saved = fmu.getFMUstate()
        self.time = 0.0
        self.heat = 0.0  # W, in the last call
        self.total = 0.0  # kWh

    def step(self, _: object) -> None:
        T_in = exchange.get_internal_variable_value(state, inlet("Temperature"))
        inputs = {
            "I_T": read(SUN.format(""), "Roof"),
            "I_d": read(SUN.format("Sky Diffuse "), "Roof"),
            "I_g": read(SUN.format("Ground Diffuse "), "Roof"),
            "theta": math.acos(read("Surface Outside Face Beam Solar Incident Angle Cosine Value", "Roof")),
            "T_a": read("Site Outdoor Air Drybulb Temperature", "Environment") + 273.15,
            "v_wind": read("Site Wind Speed", "Environment"),
            "T_in": T_in + 273.15,
            "m_dot": exchange.get_internal_variable_value(state, inlet("Mass Flow Rate")),
        }
        fmu.setFMUstate(self.saved)
        fmu.setReal([references[name] for name in inputs], list(inputs.values()))
        fmu.doStep(self.time, seconds())
        T_out, Q_u = fmu.getReal([references["T_out"], references["Q_u"]])
        # A valve leads the flow past the collector if it would cool it, or if the tank is hot enough.
        useful = Q_u > 0.0 and T_in < 85.0
        self.heat = Q_u if useful else 0.0
        actuate("Outlet Temperature", T_out - 273.15 if useful else T_in)
        actuate("Mass Flow Rate", FLOW)

    def accept(self, _: object) -> None:
        fmu.freeFMUstate(self.saved)
        self.saved = fmu.getFMUstate()
        self.time += seconds()
        if not exchange.warmup_flag(state):
            self.total += self.heat * seconds() / 3.6e6


def size(_: object) -> None:
    actuate("Minimum Mass Flow Rate", 0.0)
    actuate("Maximum Mass Flow Rate", FLOW)
    actuate("Design Volume Flow Rate", FLOW / 1000.0)


def seconds() -> float:
    return 3600.0 * (exchange.system_time_step(state) or exchange.zone_time_step(state))


@cache
def handle(find: object, *names: str) -> int:
    found = find(state, *names)
    if found < 0:
        raise LookupError(f"EnergyPlus does not know {names}")
    return found


def read(variable: str, key: str) -> float:
    return exchange.get_variable_value(state, handle(exchange.get_variable_handle, variable, key))


def inlet(quantity: str) -> int:
    return handle(exchange.get_internal_variable_handle, f"Inlet {quantity} for Plant Connection 1", "Collector")


def actuate(control: str, value: float) -> None:
    actuator = handle(exchange.get_actuator_handle, "Plant Connection 1", control, "Collector")
    exchange.set_actuator_value(state, actuator, value)


collector = Collector()
api.runtime.callback_user_defined_component_model(state, size, "SizeCollector")
api.runtime.callback_user_defined_component_model(state, collector.step, "StepCollector")
api.runtime.callback_end_system_timestep_after_hvac_reporting(state, collector.accept)
Path("in.idf").write_text((HERE / "site.idf").read_text() + (HERE / "plant_loop.idf").read_text())
status = api.runtime.run_energyplus(state, ["-w", sys.argv[1], "in.idf"])
print(f"The collector gave {collector.total:.1f} kWh")
sys.exit(status)
