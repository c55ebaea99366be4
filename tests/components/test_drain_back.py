"""A loop that is empty while its pump rests."""

import math

import pytest

from solarfmu.components import FlatPlateCollector, Fluid, Pipe, RatedCollector, SolarWaterHeater, Status, celsius
from tests.components.test_pipe import UA
from tests.model_exchange.instances import Continuous
from tests.support import Fmu, one_step

WALL = 10 * math.pi / 4 * (0.022**2 - 0.02**2) * 3.45e6  # J/K
COLD = {"T_a": celsius(-20), "T_start": celsius(-20), "T_in": celsius(5)}
HOT = {"I_T": 1000.0, "T_a": celsius(35), "T_start": celsius(150), "T_in": celsius(150), "insulation_thickness": 1.0}
each_part = pytest.mark.parametrize("component", [Pipe, FlatPlateCollector, RatedCollector])
each_situation = pytest.mark.parametrize(
    ("values", "filled", "drained"),
    [
        (COLD, Status.FROST, Status.OK),
        (COLD | {"m_dot": 1e-4}, Status.FROST, Status.OK),
        (HOT, Status.BOILING, Status.OK),
        (HOT | {"m_dot": 0.1}, Status.BOILING, Status.BOILING),
        (HOT | {"m_dot": 0.1, "pressure": 2e6, "fluid": Fluid.PROPYLENE_GLYCOL}, *[Status.OUT_OF_RANGE] * 2),
    ],
)


def declared(component, values):
    return {name: value for name, value in values.items() if hasattr(component, name)}


@each_part
@each_situation
def test_it_warns_only_of_moving_fluid_that_is_too_hot(component, values, filled, drained, backend):
    values = declared(component, values)
    assert [one_step(component, backend, **values, drain_back=on)["status"] for on in (False, True)] == [
        filled,
        drained,
    ]


@each_part
@each_situation
def test_it_does_so_in_model_exchange_too(component, values, filled, drained, native):
    for drain_back, status in ((False, filled), (True, drained)):
        with Continuous(component, {"drain_back": drain_back}, **declared(component, values)) as fmu:
            assert fmu["status"] == status


def test_only_the_wall_of_a_drained_pipe_cools(backend):
    out = one_step(Pipe, backend, dt=600, drain_back=True, T_start=celsius(70))
    lost = WALL * 50 * (1 - math.exp(-UA * 600 / WALL))
    assert (out["Q_loss"] * 600, out["Q_stored"] * 600) == pytest.approx((lost, -lost))


def test_a_drained_pipe_without_a_wall_is_steady(native):
    design = {"drain_back": True, "diameter": 0.02}
    values = {"fluid": Fluid.CONSTANT, "m_dot": 0.002, "T_in": celsius(70)}
    conductance = 10 / (math.log(0.06 / 0.02) / (2 * math.pi * 0.04) + 1 / (math.pi * 0.06 * 10))
    expected = celsius(20) + 50 * math.exp(-conductance / (0.002 * 4180))
    assert one_step(Pipe, dt=1, **design, **values)["T_out"] == pytest.approx(expected)
    with Continuous(Pipe, design, **values) as pipe:
        assert (pipe.states, pipe["T_out"]) == ([], pytest.approx(expected))


def test_the_collector_of_a_water_heater_drains_its_pipes_too(backend):
    values = {"collector.fluid": Fluid.WATER, "tank.UA": 0.0, "T_a": celsius(-20)}
    assert one_step(SolarWaterHeater, backend, dt=86400, **values)["status"] == Status.FROST
    with Fmu(SolarWaterHeater, backend, **values, **{"collector.drain_back": True}) as heater:
        assert [name for name in heater.variables if "drain_back" in name] == ["collector.drain_back"]
        night = heater.step(86400)
        assert night["Q_loss"] * 86400 == pytest.approx(WALL * 40)  # two pipes of 5 m, from 20 degC
        day = heater.step(3600, I_T=900)
        assert day["Q_u"] > 1000
        assert day["Q_collected"] == pytest.approx(day["Q_loss"] + day["Q_stored"], rel=1e-5)
        assert heater.messages == []
