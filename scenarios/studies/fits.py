"""ISO 9806 parameters from measurements: the ones with which RatedCollector's FMU gives the measured heat."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import least_squares

from ...components import Fluid, RatedCollector, Rating
from ...components.collectors.rated import Modifier
from ...components.declaring.declaration import variables
from ...components.declaring.variable import Value
from ...components.presets import Preset
from ...fmu_src.errors import InputError
from ..master.stepping import Progress
from ..reading.members import Member
from .bench import SETTLING, bench
from .measurements import Measurements

HIGHEST = {"K_d": 1.57}  # above pi / 2, a rating may be refused as impossible
STARTS = {"eta0b": 0.75, "b0": 0.15, "K_d": 0.9, "a1": 3.0, "a2": 0.015, "a5": 7000.0}
LEAST_RATE = 2.0  # W/(m2 K) of m c_p; less counts as a stopped pump
WARM_UP = 1800.0  # s after the start of each stretch of data, in which the collector's state is unknown
BLOCK = 600.0  # s over which heat is averaged, which hides the fluid's travel time
LEAST_GROUPS = 8
CONFIDENCE = 0.95
C_P = 4000.0  # any value serves, as the flow is scaled to the measured m c_p


@dataclass
class Fit:
    """`table` has a row for each parameter, with its 95% interval. `heat` has the blocks that were scored."""

    table: pd.DataFrame
    heat: pd.DataFrame
    rms: float  # W/m2
    preset: Preset
    notes: list[str]
    warnings: list[str]


def fit_collector(data: Measurements, member: Member, backend: str, progress: Progress | None) -> Fit:
    """`member` is the RatedCollector that was measured. Parameters that it is given are held."""
    area, declared, notes, warnings = member.aperture(), variables(RatedCollector), list[str](), list[str]()
    if data.uses_fluid and "fluid" not in member.values:
        warnings.append("the fluid is taken as water; for another, set `fluid` and `glycol_fraction`")
    table = data.table[data.table["rate"] > LEAST_RATE * area]
    held = _undetermined(data, notes) | {k: v for k, v in member.values.items() if k in member.section.values}
    free = [name for name in STARTS if name not in held]
    if not free:
        raise InputError(f"{data.source}: every parameter is held; leave at least one of {', '.join(STARTS)} unset")
    lengths, blocks, starts = _blocks(table, data.interval, dynamic=held.get("a5") != 0.0)
    scored, counts = blocks >= 0, np.bincount(blocks[blocks >= 0])
    groups = _groups(starts, data.source, len(free))

    def heat(T_out: np.ndarray) -> np.ndarray:
        power = table["rate"].to_numpy() * (T_out - table["T_in"].to_numpy()) / area
        return np.bincount(blocks[scored], power[scored]) / counts

    inputs = {key: table[key].to_numpy() for key in ("I_T", "I_d", "theta", "T_a", "T_in") if key in table}
    inputs["m_dot"] = table["rate"].to_numpy() / C_P
    measured, scale = heat(table["T_out"].to_numpy()), np.array([STARTS[name] for name in free])
    fixed: dict[str, Value] = {"rating": Rating.ISO9806, "modifier": Modifier.B0}
    rig = member.values | held | fixed | {"fluid": Fluid.CONSTANT, "c_p": C_P, "rows": 1, "tolerance": 1e-8}
    with bench("the collector", RatedCollector, backend, warnings) as fmu:
        runs = 0

        def misfit(x: np.ndarray) -> np.ndarray:
            nonlocal runs
            if progress:
                progress(runs := runs + 1, 0)
            fmu.start(rig | dict(zip(free, (x - 1.0) * scale, strict=True)))
            return heat(fmu.series(inputs, lengths, "T_out")) - measured

        # The unknowns count from 1, since scipy's finite differences are relative and would vanish at 0.
        limits = np.array([(declared[name].low, HIGHEST.get(name, declared[name].high)) for name in free]).T / scale
        limits += [[1.0 + 1e-9], [1.0 - 1e-9]]
        solution = least_squares(misfit, np.full(len(free), 2.0), bounds=limits, diff_step=1e-4, xtol=1e-5, ftol=1e-7)
    if not solution.success:
        warnings.append("the fit did not settle; hold a parameter that the data say little about")
    values = (solution.x - 1.0) * scale
    margins = _margins(solution.jac, solution.fun, groups, free, data.source) * scale

    rows: dict[str, dict[str, Any]] = {name: {"value": held.get(name), "held": True} for name in STARTS}
    for name, value, margin in zip(free, values, margins, strict=True):
        variable = declared[name]
        low, high = max(variable.low, value - margin), min(variable.high, value + margin)
        rows[name] = {key: float(f"{x:.5g}") for key, x in (("value", value), ("low", low), ("high", high))}
        rows[name]["held"] = False
        if min(value - variable.low, variable.high - value) < 1e-3 * STARTS[name]:
            warnings.append(f"{name} ends at its limit; check the area, the units and the fluid, or hold it")
        elif margin > 0.5 * value:
            warnings.append(f"the data say little about {name}; add other conditions, or hold it at a known value")
    if "I_d" not in table and "K_d" not in member.section.values:
        rows["K_d"]["value"] = round(1.0 / (1.0 + rows["b0"]["value"]), 4)
    result = pd.DataFrame([{"parameter": k, "unit": declared[k].unit, **row} for k, row in rows.items()])
    span = f"{table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}"
    fitted = {"area": member.value("area"), **fixed} | {name: row["value"] for name, row in rows.items()}
    return Fit(
        result[["parameter", "value", "low", "high", "unit", "held"]],
        pd.DataFrame({"measured [W/m2]": measured, "fitted [W/m2]": measured + solution.fun}, starts.rename("time")),
        float(np.sqrt(np.mean(solution.fun**2))),
        Preset(RatedCollector, f"Fitted to {data.source}, {span}", fitted),
        notes,
        warnings,
    )


def _undetermined(data: Measurements, notes: list[str]) -> dict[str, Value]:
    held: dict[str, Value] = {}
    if "theta" not in data.table:
        held["b0"] = 0.0
        notes.append("without theta or a site, b0 is not fitted, and eta0b is a mean over the measured angles")
    if "I_d" not in data.table:
        held["K_d"] = 1.0
        notes.append("without I_d, all light counts as beam, and K_d is the beam modifier's mean over the sky")
    if data.interval > BLOCK:
        held["a5"] = 0.0
        notes.append(f"with rows over {BLOCK / 60:g} min apart, a5 is not fitted")
    return held


def _blocks(table: pd.DataFrame, interval: float, dynamic: bool) -> tuple[np.ndarray, np.ndarray, pd.DatetimeIndex]:
    """For each row the length of its step and its block, or -1 while it warms up; and each block's start."""
    times = pd.DatetimeIndex(table.index)
    seconds = (times - times.min()).total_seconds().to_numpy() if len(times) else np.empty(0)
    fresh = np.diff(seconds, prepend=-np.inf) > 1.5 * interval
    stretch = np.cumsum(fresh) - 1
    age = np.round((seconds - seconds[fresh][stretch]) / interval) * interval - WARM_UP * dynamic
    scored = age >= 0.0
    keys = np.c_[stretch, age // max(BLOCK, interval)][scored]
    _, firsts, numbers = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    blocks = np.full(len(times), -1)
    blocks[scored] = numbers.ravel()
    return np.where(fresh, SETTLING, interval), blocks, times[scored][firsts]


def _groups(starts: pd.DatetimeIndex, source: str, unknowns: int) -> np.ndarray:
    """Errors within one day are alike, so whole days count as the independent samples; with few days, hours do."""
    for span in ("D", "h"):
        groups, distinct = pd.factorize(starts.tz_localize(None).floor(span))
        if len(distinct) >= max(LEAST_GROUPS, 2 * unknowns):
            return groups
    raise InputError(
        f"{source}: only {len(distinct)} hours have complete rows with flow, after {WARM_UP / 60:g} min of it; "
        f"give at least {max(LEAST_GROUPS, 2 * unknowns)}, and check the area and the flow's unit"
    )


def _margins(jacobian: np.ndarray, misfit: np.ndarray, groups: np.ndarray, free: list[str], source: str) -> np.ndarray:
    """Half the width of each interval, by the jackknife over groups on the linearised problem."""
    _, sizes, directions = np.linalg.svd(jacobian, full_matrices=False)
    if sizes[-1] < 1e-5 * sizes[0]:
        names = [name for name, share in zip(free, directions[-1], strict=True) if abs(share) > 0.2]
        raise InputError(
            f"{source}: these data do not determine {' and '.join(names)}; hold one, as in {names[0]}=VALUE"
        )
    normal, count = jacobian.T @ jacobian, groups.max() + 1
    parts = [(jacobian[groups == group], misfit[groups == group]) for group in range(count)]
    shifts = np.array([np.linalg.lstsq(normal - part.T @ part, part.T @ errors)[0] for part, errors in parts])
    return stats.t.ppf(0.5 + 0.5 * CONFIDENCE, count - 1) * np.sqrt((count - 1) * shifts.var(axis=0))
