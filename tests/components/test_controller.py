import pytest

from solarfmu.components import DifferentialController, celsius
from tests.support import Fmu


def shares(controller, readings):
    return [
        controller.step(60, T_sensor=celsius(sensor), T_tank=celsius(tank), m_dot_in=flow)["run_share"]
        for sensor, tank, flow in readings
    ]


def test_without_feedback_it_is_a_thermostat_with_hysteresis(backend):
    with Fmu(DifferentialController, backend, T_tank=celsius(40), T_sensor=celsius(40)) as controller:
        assert shares(controller, [(T, 40, 0) for T in (46, 48, 43, 41, 46, 48)]) == [0, 1, 1, 0, 0, 1]


def test_in_weak_sun_the_share_is_the_one_that_gives_the_stop_difference():
    with Fmu(DifferentialController, T_tank=celsius(40)) as controller:
        assert shares(controller, [(41, 40, 0.1), (42, 40, 0.05)]) == pytest.approx([0.5, 0.5])
        assert (controller["m_dot"], controller["P_pump"]) == pytest.approx((0.05, 22.5))
        assert shares(controller, [(39, 40, 0.1)]) == [0]


def test_a_hot_collector_blocks_a_restart_only_after_the_tanks_limit_stopped_the_pump():
    with Fmu(DifferentialController, T_tank=celsius(80)) as controller:
        assert shares(controller, [(170, 80, 0), (99, 90, 0.1)]) == pytest.approx([1, 1])
        assert shares(controller, [(170, 89, 0), (120, 89, 0), (170, 80, 0)]) == [0, 0, 0]
        assert controller["locked_out"]
        assert shares(controller, [(120, 80, 0)]) == [1]
