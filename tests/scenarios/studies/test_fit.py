"""Synthetic measurements come from the ISO 9806 equation along a tube, solved by scipy, and not from our model."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import solarfmu

TRUE = {"eta0b": 0.78, "b0": 0.12, "K_d": 0.9, "a1": 3.4, "a2": 0.014}
AREA, FLOW, C_P, A5 = 4.0, 0.08, 4000.0, 9000.0


def conditions(days, minutes):
    random = np.random.default_rng(0)
    times = pd.date_range("2024-06-01", periods=days * 1440 // minutes, freq=f"{minutes}min", name="time")
    times = times[(times.hour >= 8) & (times.hour < 16)]
    theta = 14.5 * np.abs(times.hour + times.minute / 60 - 12)
    clear = np.repeat(random.uniform(0, 1.3, len(times)), max(1, 20 // minutes))[: len(times)].clip(0, 1)
    table = pd.DataFrame({"theta": theta, "I_d": 300 - 200 * clear, "T_a": 20.0, "m_dot": FLOW, "c_p": C_P}, times)
    table["I_T"] = table["I_d"] + 900 * clear * np.cos(np.radians(table["theta"]))
    table["T_in"] = random.uniform(20, 95, days)[times.day - 1]
    modifier = 1 - TRUE["b0"] * (1 / np.cos(np.radians(table["theta"])) - 1)
    return table, (TRUE["eta0b"] * (modifier * (table["I_T"] - table["I_d"]) + TRUE["K_d"] * table["I_d"])).to_numpy()


def loss(T):
    return (TRUE["a1"] + TRUE["a2"] * (T - 20)) * (T - 20)


@cache
def steady():
    table, gain = conditions(20, 30)
    along = solve_ivp(
        lambda _, T: (gain - loss(T)) * AREA / (FLOW * C_P), (0, 1), table["T_in"], rtol=1e-10, atol=1e-10
    )
    return table.assign(T_out=along.y[:, -1])


@cache
def dynamic():
    """Five mixed nodes in series, which lose heat at the mean of their inlet and outlet."""
    table, gain = conditions(12, 2)
    T, outlets = np.zeros(6), []

    def slopes(_, state, T_in, S):
        before = np.r_[T_in, state[:4]]
        return np.r_[(S - loss((before + state[:5]) / 2) - 5 * FLOW * C_P / AREA * (state[:5] - before)) / A5, state[4]]

    for T_in, S in zip(table["T_in"], gain, strict=True):
        T = solve_ivp(slopes, (0, 120), np.r_[T[:5], 0], args=(T_in, S), rtol=1e-7, atol=1e-7).y[:, -1]
        outlets.append(T[5] / 120)
    return table.assign(T_out=outlets)


def noisy(table, seed):
    """Each day has an offset of its own, as a drifting sensor gives."""
    random = np.random.default_rng(seed)
    drift = random.normal(0, 0.02, 31)[table.index.day - 1]
    return table.assign(T_out=table["T_out"] + drift + random.normal(0, 0.05, len(table)))


def covered(fit, true):
    rows = fit.table.set_index("parameter")
    return [rows.loc[name, "low"] <= value <= rows.loc[name, "high"] for name, value in true.items()]


def test_the_intervals_hold_the_true_parameters_about_95_times_in_100(native):
    fits = [solarfmu.fit(noisy(steady(), seed), settings={"area": AREA}) for seed in range(40)]
    assert 0.9 <= np.mean([covered(fit, TRUE) for fit in fits]) <= 0.99
    assert fits[0].table["high"][0] - fits[0].table["low"][0] < 0.01
    assert "a5 is not fitted" in fits[0].notes[0]


@pytest.mark.long
def test_the_heat_capacity_is_recovered_too(native):
    true, exact = TRUE | {"a5": A5}, solarfmu.fit(dynamic(), settings={"area": AREA}).preset.values
    assert {name: exact[name] for name in true} == pytest.approx(true, rel=1e-3)
    fits = [solarfmu.fit(noisy(dynamic(), seed), settings={"area": AREA}) for seed in range(10)]
    assert np.mean([covered(fit, true) for fit in fits]) >= 0.88


def test_a_file_in_other_units_gives_a_preset_that_runs(tmp_path, backend):
    table = steady().assign(Flow=FLOW * 3600, Hot=steady()["T_out"] + 273.15).drop(columns=["m_dot", "c_p", "T_out"])
    table.to_csv(tmp_path / "log.csv", sep=";", decimal=",")
    settings = {"area": AREA, "fluid": "constant", "c_p": C_P, "a2": 0.014}
    columns = "V_dot=Flow [L/h], T_out=Hot [K]"
    fit = solarfmu.fit(tmp_path / "log.csv", settings=settings, columns=columns, backend=backend, out=tmp_path)
    assert {name: fit.preset.values[name] for name in TRUE} == pytest.approx(TRUE, rel=1e-3)
    assert fit.table.set_index("parameter")["held"]["a2"]
    assert solarfmu.curve(tmp_path / "fit.toml").presets["fit"].values["a1"] == pytest.approx(3.4, rel=2e-3)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(columns="T_out"), "no column is known as the outlet temperature"),
        (lambda t: t.assign(T_in=t["T_in"] + 273.15), "T_in = .*must be from -90 to 260 degC"),
        (lambda t: t[:6], "only 3 hours"),
        (lambda t: t.assign(m_dot=0), "only 0 hours"),
        (lambda t: t.assign(theta=0), "do not determine b0"),
    ],
)
def test_data_that_cannot_give_the_parameters_are_refused(spoil, message):
    with pytest.raises(solarfmu.InputError, match=message):
        solarfmu.fit(spoil(steady()), settings={"area": AREA})
