"""A collector's steady curves, and the data sheet that follows from them."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, lsq_linear, minimize_scalar

from ...components import RatedCollector, Rating
from ...components.collectors.rated import Modifier, souka_safwat
from ...components.declaring.declaration import Mount, celsius, variables
from ...components.declaring.status import MESSAGES, Status
from ...components.declaring.trial import Receiver
from ...components.declaring.variable import ZERO_CELSIUS, Value
from ...components.presets import Preset
from ...fmu_src.errors import InputError
from .bench import Bench, bench
from .designs import Design

TEST_FLOW = 0.02  # kg/(s m2)
CONDITIONS = {"I_T": 1000.0, "T_a": celsius(20.0), "T_in": celsius(50.0), "v_wind": 3.0}
STAGNATION = {"I_T": 1000.0, "T_a": celsius(30.0), "v_wind": 1.0, "m_dot": 0.0}
SHOWN = ("I_T", "T_in", "eta", "Q_u", "T_out")
AT_CROSSING = ("I_T [W/m2]", "T_in [degC]", "reduced_inlet [m2.K/W]", "reduced_mean [m2.K/W]", "eta [-]")
POINTS = 41
RATED_SUN = (400.0, 700.0, 1000.0)  # W/m2, and the rises of the inlet over the air that a data sheet is fitted to
RATED_RISES = {Mount.FIXED: np.linspace(0.0, 80.0, 5), Mount.TRACKING: np.linspace(100.0, 350.0, 6)}
CARRIED = ("area", "tilt", "length", "fluid", "glycol_fraction", "c_p", "density")


@dataclass
class Curves:
    """Tidy tables in display units, whose first column names the collector."""

    efficiency: pd.DataFrame  # against the inlet temperature
    irradiance: pd.DataFrame  # against the irradiance
    loss: pd.DataFrame  # of troughs without sun, against their temperature
    data_sheets: pd.DataFrame
    crossings: pd.DataFrame  # where one collector's efficiency overtakes another's
    presets: dict[str, Preset]  # the flat collectors' data sheets, for RatedCollector
    warnings: list[str]
    surfaces: tuple[tuple[str, str], ...] = ()  # the temperatures in the tables, and what each is of
    plotted: tuple[tuple[str, str], ...] = ()  # the other outputs there that get a picture, and what each is


class Rig:
    """One design on the bench, under the conditions that the user gave or the usual ones."""

    def __init__(self, design: Design, fmu: Bench) -> None:
        self.design, self.fmu, self.declared = design, fmu, variables(design.component)
        self.trial = design.trial
        values = {
            **CONDITIONS,
            "m_dot": TEST_FLOW * design.area,
            **self.trial.usual,
            **design.values,
            **self.trial.held,
        }
        self.values = {name: value for name, value in values.items() if name in self.declared}
        self.inputs = {name: value for name, value in self.values.items() if name in (*CONDITIONS, "m_dot")}
        self.inputs |= {name: self.value(name) for name in ("theta", "I_d", "I_g") if name in self.declared}
        if self.inputs["I_T"] < 1.0 or self.inputs["m_dot"] <= 0.0:
            raise InputError(f"{design.name}: an efficiency needs sun and flow; give I_T and m_dot above 0")
        self.statuses: set[Status] = set()
        fmu.start(self.values)

    def value(self, name: str) -> Any:
        return self.design.values.get(name, self.declared[name].start)

    def at(self, **inputs: float) -> dict[str, float]:
        given = self.inputs | {name: value for name, value in inputs.items() if name in self.declared}
        point = given | self.fmu.steady(**given)
        point["q"] = point["Q_u"] / self.design.area
        point["eta"] = point["q"] / point["I_T"] if point["I_T"] else np.nan
        point["excess"] = 0.5 * (point["T_in"] + point["T_out"]) - point["T_a"]
        return point

    def row(self, point: dict[str, float]) -> dict[str, Any]:
        self.statuses.add(Status(int(point["status"])))
        row: dict[str, Any] = {"collector": self.design.name}
        for name in (*SHOWN, *self.trial.shown, *self.trial.surfaces):
            if name in self.declared:
                unit, factor, offset = self.declared[name].display
                row[f"{name} [{unit or '-'}]"] = point[name] * factor + offset
        if point["I_T"]:
            row["eta [-]"] = point["eta"]
            rises = {"mean": point["excess"], "inlet": point["T_in"] - point["T_a"]}
            rises |= {"plate": point[self.trial.plate] - point["T_a"]} if self.trial.plate else {}
            row |= {f"reduced_{name} [m2.K/W]": rise / point["I_T"] for name, rise in rises.items()}
        return row

    def hottest(self) -> float:
        """The inlet temperature at which the gain ends, or else the highest that is of use."""
        T_a = self.inputs["T_a"]
        top = max(T_a + 50.0, self.trial.T_highest) if self.trial.T_highest else T_a + 400.0
        if self.at(T_in=top)["q"] >= 0.0 or self.at(T_in=T_a)["q"] <= 0.0:
            return top
        return brentq(lambda T: self.at(T_in=T)["q"], T_a, top, xtol=1e-4)


def trace_curves(designs: Sequence[Design], backend: str, warnings: list[str]) -> Curves:
    efficiency, irradiance, loss, sheets, presets = [], [], [], [], {}
    with ExitStack() as stack:
        rigs = [Rig(d, stack.enter_context(bench(d.name, d.component, backend, warnings))) for d in designs]
        ends = {rig: rig.hottest() for rig in rigs}
        for rig in rigs:
            name, inlets = rig.design.name, np.linspace(rig.inputs["T_a"], ends[rig], POINTS)
            efficiency += [rig.row(rig.at(T_in=T)) for T in inlets]
            irradiance += [rig.row(rig.at(I_T=sun)) for sun in np.linspace(50.0, 1100.0, 22)]
            loss += [_loss_row(rig, rig.trial.receiver, T) for T in inlets] if rig.trial.receiver else []
            sheet = _data_sheet(rig)
            sheets.append({"collector": name, **sheet})
            if rig.design.component.mount is Mount.FIXED:
                presets[name] = _preset(rig, sheet, warnings)
            warnings += [f"{name}: in part of the curves, {MESSAGES[code]}" for code in sorted(rig.statuses) if code]
        crossings = [row for a, b in combinations(rigs, 2) for row in _crossings(a, b, min(ends[a], ends[b]))]
    return Curves(
        pd.DataFrame(efficiency),
        pd.DataFrame(irradiance),
        pd.DataFrame(loss, columns=["collector", "T_1 [degC]", "T_3 [degC]", "loss [W/m]"]),
        pd.DataFrame(sheets),
        pd.DataFrame(crossings, columns=["collector", "overtakes", *AT_CROSSING]),
        presets,
        list(dict.fromkeys(warnings)),
        tuple({name: label for design in designs for name, label in design.trial.surfaces.items()}.items()),
        tuple({name: label for design in designs for name, label in design.trial.plotted.items()}.items()),
    )


def _loss_row(rig: Rig, receiver: Receiver, T_in: float) -> tuple[str, float, float, float]:
    point = rig.at(T_in=T_in, I_T=0.0)
    fluid, absorber = (point[name] - ZERO_CELSIUS for name in (receiver.T_fluid, receiver.T_absorber))
    return rig.design.name, fluid, absorber, point[receiver.loss] / receiver.metres


def _data_sheet(rig: Rig) -> dict[str, float]:
    """As a test to ISO 9806 would give it: a least-squares fit over the usual range of sun and temperature."""
    mount, T_a, sensors = rig.design.component.mount, rig.inputs["T_a"], rig.design.sensors
    at = partial(rig.at, theta=0.0, I_d=0.0, I_g=0.0)
    points = pd.DataFrame(at(I_T=sun, T_in=T_a + rise) for sun in RATED_SUN for rise in RATED_RISES[mount])
    excess = points["excess"]
    terms = np.c_[points["I_T"], -excess, -excess * excess.abs()]
    solution = lsq_linear(terms, points["q"], bounds=(0.0, np.inf), method="bvls")
    eta0, a1, a2 = solution.x
    sheet = {"eta0 [-]": eta0, "a1 [W/(m2.K)]": a1, "a2 [W/(m2.K2)]": a2}

    def light_used(**inputs: float) -> float:
        """Of 1000 W/m2, over what the fluid would take at normal incidence; the loss is the same in both."""
        point, normal = at(I_T=1000.0, T_in=T_a + 30.0, **inputs), at(I_T=1000.0, T_in=T_a + 30.0)
        gain, reference = (p["q"] + (a1 + a2 * p["excess"]) * p["excess"] for p in (point, normal))
        return 1.0 + (gain - reference) / (1000.0 * eta0) if eta0 else 1.0

    if mount is Mount.FIXED:
        angles = np.radians(np.arange(10.0, 90.0, 10.0))
        modifiers = np.array([light_used(theta=angle) for angle in angles])
        weights = np.sin(2.0 * angles) * np.cos(angles)  # about a year's beam on a tilted plane

        def misfit(b0: float) -> float:
            return float(weights @ (np.array([souka_safwat(b0, angle) for angle in angles]) - modifiers) ** 2)

        sheet["b0 [-]"] = minimize_scalar(misfit, bounds=(0.0, 0.6), options={"xatol": 1e-6}).x
        sheet["K_d [-]"] = light_used(I_d=950.0, I_g=50.0)
        sheet["T_stagnation [degC]"] = at(**STAGNATION)[sensors[0]] - ZERO_CELSIUS if sensors else np.nan
    sheet["fit_rms [W/m2]"] = np.sqrt(np.mean(solution.fun**2))
    return {name: float(f"{value:.5g}") for name, value in sheet.items()}


def _preset(rig: Rig, sheet: dict[str, float], warnings: list[str]) -> Preset:
    declared, figures = variables(RatedCollector), {name.split()[0]: value for name, value in sheet.items()}
    values: dict[str, Value] = {"rating": Rating.ISO9806, "modifier": Modifier.B0}
    for name in ("eta0b", "a1", "a2", "b0", "K_d"):
        found, variable = figures[name.replace("eta0b", "eta0")], declared[name]
        values[name] = min(max(found, variable.low), variable.high)
        if values[name] != found:
            warnings.append(f"{rig.design.name}: {name} is {found:g}, and its preset must have {values[name]:g}")
    values["a5"] = rig.trial.heat_capacity
    values |= {name: rig.value(name) for name in CARRIED if name in rig.declared and name in rig.design.values}
    values["area"] = rig.design.area
    if "tilt" in rig.declared:
        values["tilt"] = rig.value("tilt")
    wind = f" in {rig.inputs['v_wind']:g} m/s of wind" if "v_wind" in rig.inputs else ""
    return Preset(RatedCollector, f"Computed, not measured: {rig.design.name}{wind}", values)


def _crossings(first: Rig, second: Rig, T_highest: float) -> list[dict[str, Any]]:
    """At equal inlet temperatures, and only between collectors under the same sun and air."""
    if any(first.inputs[name] != second.inputs[name] for name in ("I_T", "T_a")):
        return []

    def lead(T_in: float) -> float:
        return second.at(T_in=T_in)["eta"] - first.at(T_in=T_in)["eta"]

    inlets = np.linspace(first.inputs["T_a"], T_highest, POINTS)
    leads = np.array([lead(T) for T in inlets])
    rows = []
    for n in np.flatnonzero((leads[:-1] * leads[1:] < 0.0) & (np.abs(np.diff(leads)) > 1e-7)):
        winner, loser = (second, first) if leads[n + 1] > 0.0 else (first, second)
        row = winner.row(winner.at(T_in=brentq(lead, inlets[n], inlets[n + 1], xtol=1e-6)))
        rows.append(row | {"overtakes": loser.design.name})
    return rows
