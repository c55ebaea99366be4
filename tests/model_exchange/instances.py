"""Building Model Exchange FMUs and evaluating them from a test."""

import io
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import fmpy
import numpy as np

from solarfmu.components import (
    Backup,
    Control,
    DifferentialController,
    Exchanger,
    FlatPlateCollector,
    Fluid,
    HeatExchanger,
    HeatLoad,
    MixedTank,
    Mixer,
    Pipe,
    RatedCollector,
    SetPointController,
    Split,
    Splitter,
    StratifiedTank,
    TroughReceiver,
)
from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.model import MODEL_EXCHANGE, Model
from tests.support import SCRATCH

GLYCOL = {"fluid": Fluid.PROPYLENE_GLYCOL}
COILS = GLYCOL | {"exchanger": Exchanger.NTU, "solar_inlet": 0.45, "boiler_UA": 400.0}
DESIGNS = {
    "flat plate": (FlatPlateCollector, {"covers": 2, **GLYCOL}),
    "flat plate with mass": (FlatPlateCollector, {"heat_capacity": 7000.0, "series": 2, "nodes": 3}),
    "rated": (RatedCollector, {"test_dp": 200.0}),
    "rated with mass": (RatedCollector, {"a5": 8000.0, **GLYCOL}),
    "trough": (TroughReceiver, {"T_max": 520.0}),
    "trough with a set point": (TroughReceiver, {"control": Control.SET_POINT}),
    "trough with mass": (TroughReceiver, {"heat_capacity": 7500.0, "T_max": 520.0, "freeze_protection": True}),
    "trough with mass and a set point": (TroughReceiver, {"heat_capacity": 7500.0, "control": Control.SET_POINT}),
    "tank": (MixedTank, {"T_max": 335.0, "T_load_min": 305.0, "backup": Backup.IN_LINE, "absorbing_area": 0.1}),
    "tank with a heater": (MixedTank, {"exchanger": Exchanger.NTU, "backup": Backup.IN_TANK, **GLYCOL}),
    "stratified tank": (StratifiedTank, {"T_max": 335.0, "T_load_min": 305.0, "backup": Backup.IN_LINE, "layers": 5}),
    "stratified tank with a heater": (StratifiedTank, COILS | {"backup": Backup.IN_TANK, "mains_seeks": True}),
    "pipe": (Pipe, {"length": 30.0}),
    "pipe without mass": (Pipe, {"thermal_mass": False}),
    "controller": (DifferentialController, {}),
    "set-point controller": (SetPointController, {}),
}
FITTINGS = {  # which have no states
    "diverting valve": (Splitter, {"mode": Split.DIVERTING}),
    "tempering valve": (Splitter, {"mode": Split.TEMPERING}),
    "mixer": (Mixer, GLYCOL),
    "exchanger": (HeatExchanger, {"UA": 400.0, "nominal_dp": 2e4, "secondary_nominal_dp": 1e4, **GLYCOL}),
    "load": (HeatLoad, {"UA": 150.0, "backup_power": 1000.0}),
}
DESIGNS |= FITTINGS


@cache
def _folder(component, starts, kind, fmi):
    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
    data = fmu_bytes(Model(component, dict(starts), kind), "native", fmi=fmi)
    zipfile.ZipFile(io.BytesIO(data)).extractall(folder)
    (folder / "whole.fmu").write_bytes(data)
    return folder


def folder_of(component, starts, kind=MODEL_EXCHANGE, fmi=2):
    """The unpacked FMU, which holds the archive too as `whole.fmu`."""
    return _folder(component, tuple(starts.items()), kind, fmi)


class Continuous:
    """An instance in continuous-time mode, unless `start` is false. `values` are set before initialization."""

    def __init__(self, component, starts, fmi=2, start=True, **values):
        folder = folder_of(component, starts, fmi=fmi)
        self.description = about = fmpy.read_model_description(folder)
        self.variables = {variable.name: variable for variable in about.modelVariables}
        self.states = [unknown.variable.derivative.name for unknown in about.derivatives]
        self.inputs = [name for name, v in self.variables.items() if v.causality == "input"]
        self.unknowns = {
            u.variable.name: u for u in about.outputs + about.derivatives if u.variable.variability == "continuous"
        }
        self.messages, self.fmi = [], fmi
        self.fmu = fmpy.instantiate_fmu(folder, about, logger=lambda *words: self.messages.append(words[-1].decode()))
        self.set(**values)
        if start:
            self.fmu.enterInitializationMode()
            self.fmu.exitInitializationMode()
            self.settle()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.fmu.freeInstance()

    def _function(self, verb, name):
        kind = self.variables[name].type.replace("Enumeration", "Integer" if self.fmi == 2 else "Int64")
        return getattr(self.fmu, verb + kind)

    def set(self, **values):
        for name, value in values.items():
            self._function("set", name)([self.variables[name].valueReference], [value])

    def __getitem__(self, name):
        return self._function("get", name)([self.variables[name].valueReference])[0]

    def at(self, point):
        """The real outputs and the rates, for these inputs and states."""
        self.set(**point)
        return {name: self[name] for name in self.unknowns}

    def indicators(self):
        values = np.zeros(self.description.numberOfEventIndicators)
        self.fmu.getEventIndicators(np.ctypeslib.as_ctypes(values) if values.size else None, values.size)
        return values

    def settle(self):
        """End the event mode. Returns whether a state has jumped."""
        jumped = (self.fmu.newDiscreteStates if self.fmi == 2 else self.fmu.updateDiscreteStates)()[3]
        self.fmu.enterContinuousTimeMode()
        return jumped

    def event(self):
        self.fmu.enterEventMode()
        return self.settle()

    def accept(self, time):
        """Complete a step at this time. Returns whether the FMU asks for an event."""
        self.fmu.setTime(time)
        return bool(self.fmu.completedIntegratorStep()[0])


def random_point(rng, fmu, still=False):
    """Inputs and states as a plant meets them."""
    trough = "focus" in fmu.variables
    T = (400, 530) if trough else (285, 365)
    ranges = {"I_T": (150, 1000), "I_d": (0, 100), "I_g": (0, 30), "theta": (0, 1.2), "theta_row": (-1, 1)}
    ranges |= {"T_a": (265, 310), "v_wind": (0.2, 8), "m_dot": (0.3, 3) if trough else (0.005, 0.1)}
    ranges |= {"m_dot_load": (0.001, 0.05), "Q_load": (1, 2000), "Q_in": (0, 0), "T_mains": (278, 290)}
    ranges |= {"m_dot_in": (0.01, 0.1), "share": (0.1, 1), "T_set": (520, 570) if trough else (315, 335)}
    ranges |= dict.fromkeys(["m_dot_branch", "m_dot_secondary", "m_dot_boiler", "m_dot_heating"], (0.005, 0.1))
    ranges |= {"T_supply": (320, 350), "T_return": (295, 315)}
    point = {name: rng.uniform(*ranges.get(name, T)) for name in fmu.inputs + fmu.states}
    for name in [name for name in point if name.startswith(("enthalpy", "column.h"))]:  # of water from 15 to 65 degC
        point[name] = ENTHALPY_AT_20 + 4180 * rng.uniform(-5, 45)
    return point | ({"m_dot": 0.0} if still and "m_dot" in point else {})


ENTHALPY_AT_20 = MixedTank().store.enthalpy(293.15)
