import math

import pytest

from solarfmu.components import Fluid, Pipe
from tests.model_exchange.instances import Continuous
from tests.support import Fmu, one_step

UA = 10 / (math.log(0.062 / 0.022) / (2 * math.pi * 0.04) + 1 / (math.pi * 0.062 * 10))
CAPACITY = 10 * math.pi / 4 * (0.02**2 * 1000 * 4180 + (0.022**2 - 0.02**2) * 3.45e6)


@pytest.mark.parametrize("mass", [False, True])
def test_the_steady_outlet_is_the_exponential_of_plug_flow(mass, backend):
    with Fmu(Pipe, backend, fluid=Fluid.CONSTANT, thermal_mass=mass, m_dot=0.002, T_in=343.15) as pipe:
        for _ in range(20):
            pipe.step(3600)
        assert pipe.step(60)["T_out"] == pytest.approx(293.15 + 50 * math.exp(-UA / (0.002 * 4180)))


def test_a_still_pipe_cools_with_its_time_constant():
    out = one_step(Pipe, fluid=Fluid.CONSTANT, T_start=343.15)
    assert out["Q_loss"] * 3600 == pytest.approx(CAPACITY * 50 * (1 - math.exp(-UA * 3600 / CAPACITY)))
    assert (out["Q_u"], out["T_out"]) == (0, 293.15)


def test_flushing_a_hot_pipe_hands_over_the_heat_that_it_held():
    with Fmu(Pipe, fluid=Fluid.CONSTANT, insulation_conductivity=1e-6, T_start=343.15, m_dot=0.1) as pipe:
        assert sum(pipe.step(60)["Q_u"] * 60 for _ in range(20)) == pytest.approx(CAPACITY * 50, rel=1e-5)


INERT = {"insulation_conductivity": 0.0, "thermal_mass": False}
FLOWS = [0.0, 1e-14, 1e-6, 0.037, 900.0]


@pytest.mark.parametrize("thickness", [0.0, 0.02])
def test_a_pipe_without_loss_or_mass_passes_its_inlet_on_exactly(thickness, backend):
    with Fmu(Pipe, backend, **INERT, insulation_thickness=thickness, T_a=250.0) as pipe:
        for n, flow in enumerate(FLOWS * 4):
            out = pipe.step(60, m_dot=flow, T_in=300 + math.pi * n)
            assert (out["T_out"], out["Q_u"], out["Q_loss"], out["Q_stored"]) == (300 + math.pi * n, 0, 0, 0)


def test_it_does_so_in_model_exchange_too(native):
    with Continuous(Pipe, {"thermal_mass": False}, insulation_conductivity=0.0, T_a=250.0) as pipe:
        for n, flow in enumerate(FLOWS * 4):
            out = pipe.at({"m_dot": flow, "T_in": 300 + math.pi * n})
            assert (out["T_out"], out["Q_u"], out["Q_loss"]) == (300 + math.pi * n, 0, 0)


def test_a_pipe_without_loss_keeps_its_heat_while_it_rests(backend):
    with Fmu(Pipe, backend, fluid=Fluid.CONSTANT, insulation_conductivity=0.0, T_start=343.15) as pipe:
        out = pipe.step(1e7)
        assert (out["Q_loss"], out["Q_stored"]) == (0, 0)
        assert sum(pipe.step(60, m_dot=0.1)["Q_u"] * 60 for _ in range(20)) == pytest.approx(CAPACITY * 50)


def test_its_rates_are_those_of_the_flow_alone_in_model_exchange(native):
    with Continuous(Pipe, {"nodes": 1}, fluid=Fluid.CONSTANT, insulation_conductivity=0.0, T_start=343.15) as pipe:
        for flow in (0.1, 0.0, 1e-9):
            out = pipe.at({"m_dot": flow})
            assert out["der(T_cell[1])"] == pytest.approx(-flow * 4180 * 50 / CAPACITY, rel=1e-9, abs=0)
            assert out["T_out"] == pytest.approx(343.15)
