"""Model Exchange under other people's solvers, against co-simulation at steps of a second."""

import random
from functools import cache
from importlib.util import find_spec

import fmpy
import numpy as np
import pytest

from tests.model_exchange.instances import DESIGNS, FITTINGS, Continuous, folder_of
from tests.support import Fmu, long_except, require

HOLD, CHANGES = 1800, 48  # s for which inputs hold, and how often in a day
CASES = [name for name in DESIGNS if "controller" not in name and name not in FITTINGS]
pytestmark = pytest.mark.usefixtures("native")


@cache
def day(name):
    """Seeded inputs for each half-hour, in which the pump stops and starts and clouds pass."""
    rng, trough, tank = random.Random(name), name.startswith("trough"), "tank" in name
    rows = []
    for count in range(CHANGES):
        sun = max(0.0, -np.cos(2 * np.pi * count / CHANGES)) * rng.choice([950, 950, 300])
        row = {"I_T": sun, "T_a": rng.uniform(275, 300), "T_in": rng.uniform(*(420, 480) if trough else (295, 325))}
        row["m_dot"] = 0.0 if rng.random() < 0.3 else rng.uniform(*(0.6, 3) if trough else (0.02, 0.06))
        if tank:
            row["T_in"] = 300 + sun / 12
            row |= {"m_dot_load": rng.choice([0, 0, 0.01]), "Q_load": rng.choice([0, 0, 2500])}
            if "stratified" in name:
                row |= {"m_dot_boiler": rng.choice([0, 0, 0.02]), "m_dot_heating": rng.choice([0, 0.03])}
                row |= {"T_in_boiler": 340.0, "T_in_heating": 300.0}
        elif not name.startswith("pipe"):
            row |= {"theta": rng.uniform(0, 1), "v_wind": rng.uniform(0, 6)}
        rows.append(row | ({"T_set": 530.0} if trough else {}))
    return rows


def watched(name):
    """The heat flows and the temperature that are compared."""
    if "tank" in name:
        return ["Q_u", "Q_aux", "Q_delivered", "Q_dump"], "T_tank"
    return ["Q_u", "Q_loss"], "T_out" if name.startswith("pipe") else "T_sensor"


@cache
def stepped(name):
    """The day's heats in J, and the temperature at the end of each half-hour."""
    (component, starts), (flows, temperature) = DESIGNS[name], watched(name)
    heats, temperatures = np.zeros(len(flows)), []
    with Fmu(component, "native", **starts | day(name)[0]) as fmu:
        references, slave = [fmu.variables[key].valueReference for key in flows], fmu.slave
        for count, row in enumerate(day(name)):
            fmu.set(**row)
            for time in np.arange(count * HOLD, (count + 1) * HOLD, 1.0).tolist():
                slave.doStep(time, 1.0)
                heats += slave.getReal(references)
            temperatures.append(fmu[temperature])
    return heats, np.array(temperatures)


def compare(name, heats, temperatures):
    expected_heats, expected = stepped(name)
    # With no flow, a pipe in co-simulation shows its inlet.
    shown = [row["m_dot"] > 0 or not name.startswith("pipe") for row in day(name)]
    assert heats == pytest.approx(expected_heats, rel=1e-3)
    assert temperatures[shown] == pytest.approx(expected[shown], abs=0.05)


def under_fmpy(name):
    """The same as `stepped` gives."""
    rows, (flows, temperature) = day(name), watched(name)
    table = [(time, *row.values()) for i, row in enumerate(rows) for time in (i * HOLD, (i + 1) * HOLD)]
    result = fmpy.simulate_fmu(
        folder_of(*DESIGNS[name], fmi=2 + CASES.index(name) % 2),
        stop_time=CHANGES * HOLD,
        input=np.array(table, [(key, float) for key in ("time", *rows[0])]),
        output=[*flows, temperature],
        output_interval=1 if "mass and a set point" in name else 5,  # its valve opens wide for a few seconds
        relative_tolerance=1e-7,
        logger=lambda *_: None,
    )
    time = result["time"]
    heats = np.array([np.sum(np.diff(time) * (result[key][1:] + result[key][:-1]) / 2) for key in flows])
    return heats, result[temperature][np.searchsorted(time, HOLD * np.arange(1, CHANGES + 1) - 1e-6)]


@pytest.mark.parametrize("name", CASES)
@pytest.mark.long
def test_a_day_under_fmpys_cvode(name):
    compare(name, *under_fmpy(name))


@pytest.mark.parametrize("name", long_except(["pipe", "rated"], [n for n in CASES if "a heater" not in n]))
def test_a_day_under_casadi(name):
    """CasADi handles no events of an FMU, so a thermostat does not switch there."""
    require(find_spec("casadi"), "casadi is not installed")
    import casadi

    (flows, temperature), fmi = watched(name), 3 - CASES.index(name) % 2
    dae = casadi.DaeBuilder("model", str(folder_of(*DESIGNS[name], fmi=fmi)))
    with Continuous(*DESIGNS[name], fmi, **day(name)[0]) as fmu:
        x0, starts = [fmu[key] for key in dae.x()], {key: fmu[key] for key in dae.u()}
    model = dae.create("model", ["x", "u"], ["ode", "y"])
    x, u = casadi.MX.sym("x", len(x0)), casadi.MX.sym("u", len(starts))
    ode, y = model(x, u)
    rates, read = y[[dae.y().index(key) for key in flows]], casadi.Function("read", [x, u], [y])
    if x0:
        options = {"reltol": 1e-8, "abstol": 1e-8, "quad_err_con": True, "max_num_steps": 100000}
        advance = casadi.integrator(
            "advance", "cvodes", {"x": x, "p": u, "ode": ode, "quad": rates / 1e3}, 0, HOLD, options
        )
    heats, temperatures = np.zeros(len(flows)), []
    for row in day(name):
        inputs = list((starts | row).values())
        if x0:
            end = advance(x0=x0, p=inputs)
            x0, heats = end["xf"].full().ravel().tolist(), heats + 1e3 * end["qf"].full().ravel()
        outputs = dict(zip(dae.y(), read(x0, inputs).full().ravel(), strict=True))
        heats += [0 if x0 else HOLD * outputs[key] for key in flows]
        temperatures.append(outputs[temperature])
    compare(name, heats, np.array(temperatures))


@pytest.mark.parametrize("fmi", [2, 3])
@pytest.mark.parametrize(
    ("name", "factor", "warned"), [("pipe", 10, True), ("pipe", 1, False), ("pipe", None, False), ("mixer", 10, False)]
)
def test_an_fmu_with_states_warns_of_a_tolerance_looser_than_its_default(name, factor, warned, fmi):
    with Continuous(*DESIGNS[name], fmi, start=False) as fmu:
        tolerance = factor and factor * float(fmu.description.defaultExperiment.tolerance)
        (fmu.fmu.setupExperiment if fmi == 2 else fmu.fmu.enterInitializationMode)(tolerance=tolerance)
        assert ["1e-05 is looser than this FMU's default of 1e-06" in text for text in fmu.messages] == [True] * warned
