"""The controller of a variable-speed pump that holds a collector's outlet temperature."""

from dataclasses import dataclass

from ..declaring.declaration import celsius, input_, output, parameter, scratch
from ..declaring.port import NO_FLOW, T_HIGHEST, T_LOWEST
from ..declaring.variable import Meaning
from ..solving.numerics import clamp
from .controller import STOPPING_SHARE, DifferentialController

USUAL_TURNDOWN = 0.2  # the share of `flow` that is the least flow, unless `minimum_flow` gives it


@dataclass
class SetPointController(DifferentialController):
    """Varies the solar pump's flow to hold the collector at T_set, and starts and stops it as a thermostat does.

    It never holds less than dT_stop above the tank. Where the least flow cannot reach T_set, the pump runs at that
    flow, and in still weaker sun for the share of the step that holds dT_stop. The tank's limit stops it.

    Wire m_dot_in to the collector's m_dot_out. The output m_dot is the flow that would meet the set point, judged
    from the readings at m_dot_in, so the two are equal once it is met. Without that wire the pump runs at full flow.
    In a plant without a tank, wire the return temperature to T_tank, and set T_tank_max above it.
    """

    T_set: float = input_(celsius(65.0), "K", "Temperature to hold at T_sensor", T_LOWEST, T_HIGHEST)

    run_share: float = output("", "Share of the step that the pump turns, at any speed", meaning=Meaning.RUN_SHARE)

    flow: float = parameter(0.1, "kg/s", "Flow at full speed", 1e-6, 1e5)
    pump_power: float = parameter(45.0, "W", "Electric power at full speed", 0.0, 1e8, meaning=Meaning.PUMP_POWER)
    minimum_flow: float = parameter(
        0.0, "kg/s", "Flow at the lowest speed; 0 for a fifth of `flow`", 0.0, 1e5, up_to="flow"
    )
    power_floor: float = parameter(0.1, "", "Share of pump_power that does not fall with the speed", 0.0, 1.0)
    response_time: float = parameter(
        120.0, "s", "Model Exchange only: time constant with which the flow seeks T_set, at full flow", 1.0, 1e5
    )

    turning_flow: float = scratch(0.1)  # kg/s while the pump turns

    def step(self, dt: float) -> None:
        # T_sensor is a mean over the step, so it is compared with the tank's mean.
        self.turning_flow = self.flow_for_set_point(0.5 * (self.T_tank_before + self.T_tank))
        super().step(dt)

    def rates(self) -> None:
        """The mean flow is a state, which seeks the lower of the flows that hold T_set and dT_stop.

        Fluid takes longer through the collector at a lower flow. The search for T_set slows down in proportion,
        or a collector with thermal mass would make it swing.
        """
        self.turning_flow = self.flow
        super().rates()
        mean_flow = self.m_dot
        self.turning_flow = max(mean_flow, self.least_flow())
        self.run_share = mean_flow / self.turning_flow
        self.drive()
        if self.running:
            wanted = self.flow_for_set_point(self.T_tank) / self.flow
            time_constant = self.response_time * self.flow / self.turning_flow
            self.share_rate = min(self.share_rate, (wanted - self.share) / time_constant)

    def least_flow(self) -> float:
        return max(self.minimum_flow, 2.0 * NO_FLOW) if self.minimum_flow > 0.0 else USUAL_TURNDOWN * self.flow

    def flow_for_set_point(self, T_tank: float) -> float:
        """The flow that would carry the present heat at the set point, within the pump's range.

        The heat changes little with the flow, so the rise above the tank varies about inversely with it.
        """
        if self.m_dot_in <= NO_FLOW:
            return self.flow
        factor = (self.reading() - T_tank) / max(self.T_set - T_tank, self.dT_stop)
        return clamp(factor * self.m_dot_in, self.least_flow(), self.flow)

    def scaled_share(self, factor: float) -> float:
        """The share of the time for which the pump must turn to give `factor` times m_dot_in."""
        return clamp(factor * self.m_dot_in / self.turning_flow, 0.0, 1.0)

    def drive(self) -> None:
        """The power follows the cube of the flow, as the affinity laws give it, above a floor for motor and drive."""
        speed = self.turning_flow / self.flow
        power = self.pump_power * (self.power_floor + (1.0 - self.power_floor) * speed * speed * speed)
        self.m_dot = self.run_share * self.turning_flow
        self.P_pump = self.run_share * power

    def toggling(self) -> float:
        """A running pump stops when it turns for too small a share of the time, and not at a small share of `flow`."""
        if self.running and self.m_dot_in > NO_FLOW:
            return STOPPING_SHARE - self.share * self.flow / self.least_flow()
        return super().toggling()
