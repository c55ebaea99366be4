"""A collector, a tank and a controller as one system of equations, which scipy solves."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import solarfmu
from tests.model_exchange.instances import Continuous
from tests.scenarios.helpers import SUMMER_WEEK
from tests.support import timed_inputs

WINTER_WEEK = {"simulation.start": "01-10", "simulation.days": 7}


class System:
    """The last item of its state is the solar heat so far, in kWh."""

    def __init__(self, members):
        self.parts = {name: Continuous(member.component, member.values) for name, member in members.items()}
        self.collector, self.tank, self.controller = (self.parts[name] for name in ("collector", "tank", "controller"))
        self.states = [(part, name) for part in self.parts.values() for name in part.states]

    def state(self):
        return [part[name] for part, name in self.states]

    def go_to(self, x):
        """Set the states, and pass the values round the loop until they agree."""
        collector, tank, controller = self.collector, self.tank, self.controller
        for (part, name), value in zip(self.states, x, strict=False):
            part.set(**{name: value})
        collector.set(m_dot=controller["m_dot"])
        tank.set(m_dot=controller["m_dot"])
        T_in = tank["T_tank"]
        for _ in range(50):
            collector.set(T_in=T_in)
            tank.set(T_in=collector["T_out"])
            if abs(tank["T_out"] - T_in) < 1e-8:
                break
            T_in = tank["T_out"]
        controller.set(T_sensor=collector["T_sensor"], T_tank=tank["T_tank"], m_dot_in=collector["m_dot_out"])

    def rates(self, _, x):
        self.go_to(x)
        return [part[f"der({name})"] for part, name in self.states] + [self.tank["Q_u"] / 3.6e6]

    def due(self, _, x):
        self.go_to(x)
        return self.controller.indicators()[0] - 1e-7  # just past the root, as FMI wants of a host

    due.terminal, due.direction = True, 1

    def settle(self, x):
        """Switch until nothing more is due. Returns the state, and how many switches that took."""
        for count in range(5):
            if self.due(0, x) < -1e-7:
                return x, count
            self.controller.event()
            x = [*self.state(), x[-1]]
        raise AssertionError("the controller chatters")


@pytest.mark.parametrize(
    "settings",
    [SUMMER_WEEK | {"collector.area": 9}, WINTER_WEEK, SUMMER_WEEK | {"collector.heat_capacity": 7000}],
    ids=["steady, up to the tank's limit", "steady, in weak sun", "with mass"],
)
@pytest.mark.long
def test_a_week_of_domestic_is_within_1_percent_of_our_master_and_does_not_chatter(settings, native):
    hourly = solarfmu.run("domestic", settings=settings)
    ours = solarfmu.run("domestic", settings=settings, step=60).summary["solar_kWh"]
    system, switches = System(hourly.scenario.members), []
    x = [*system.state(), 0.0]
    scales = [float(part.variables[name].nominal) for part, name in system.states] + [1.0]
    for hour, (sun, draw) in enumerate(
        zip(timed_inputs(hourly, "collector"), timed_inputs(hourly, "tank"), strict=True)
    ):
        system.collector.set(**sun), system.tank.set(**draw)
        time, end = 3600.0 * hour, 3600.0 * (hour + 1)
        while time < end:
            x, count = system.settle(x)
            switches += [time] * count
            run = solve_ivp(
                system.rates, (time, end), x, "LSODA", events=system.due, rtol=1e-6, atol=1e-6 * np.array(scales)
            )
            time, x = run.t[-1], run.y[:, -1]
    assert x[-1] == pytest.approx(ours, rel=0.01)
    assert 10 < len(switches) < 60 and np.diff(switches).min() > 60
