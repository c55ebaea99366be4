"""The differential thermostat of a solar loop."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..declaring.declaration import Component, celsius, input_, output, parameter, scratch
from ..declaring.dynamics import Dependencies, indicator, state
from ..declaring.passage import Role
from ..declaring.port import NO_FLOW, T_HIGHEST, T_LOWEST, T_ROOM, loop_flow
from ..declaring.variable import Meaning, Tally
from ..solving.numerics import clamp

AT_LIMIT = 0.01  # K: a tank this close to its limit has reached it
SOFTENING = 0.5  # K: keeps the approach to the limit well conditioned without moving its end point
LEAST_SHARE = 1e-6
RESPONSE = 30.0  # s: the time constant with which the share follows weak sun, in Model Exchange
STOPPING_SHARE = 0.02  # below which the pump then stops


class Decision(NamedTuple):
    share: float
    locked_out: bool


@dataclass
class DifferentialController(Component):
    """Runs the solar pump while the collector is warmer than the tank, within the limits of both.

    It gives the share of the step that the pump runs, and the mean flow. In weak sun that share is the one
    that holds dT_stop, as a cycling pump does, and near T_tank_max it is the one that reaches the limit.
    A master that can roll back does better: it ends a part of the step at `switch_share`, at full flow.

    Wire m_dot_in to the collector's m_dot_out: it tells which flow the readings belong to. Without it this
    is a plain on/off thermostat, which has no consistent state in weak sun and needs short steps.
    """

    T_sensor: float = input_(
        T_ROOM, "K", "The collector's T_sensor", T_LOWEST, 1e5, meaning=Meaning.COLLECTOR_TEMPERATURE, required=True
    )
    T_tank: float = input_(
        T_ROOM, "K", "The tank's T_tank", T_LOWEST, T_HIGHEST, meaning=Meaning.STORE_TEMPERATURE, required=True
    )
    m_dot_in: float = loop_flow("The collector's m_dot_out", Meaning.FLOW_READING)
    T_sensor_2: float = input_(
        T_ROOM,
        "K",
        "The T_sensor of a second field",
        T_LOWEST,
        1e5,
        meaning=Meaning.COLLECTOR_TEMPERATURE,
        required=True,
        added=1,
    )
    T_top: float = input_(
        T_LOWEST,
        "K",
        "A second sensor in a stratified tank; T_tank_max then acts on the warmer of the two",
        T_LOWEST,
        T_HIGHEST,
        meaning=Meaning.STORE_TEMPERATURE,
        added=1,
    )

    m_dot: float = output("kg/s", "Mean flow over the step")
    run_share: float = output("", "Share of the step that the pump runs", meaning=Meaning.RUN_SHARE)
    P_pump: float = output("W", "Mean electric power of the pump", tally=Tally.PUMP)
    locked_out: bool = output("", "The tank's limit has stopped the pump, and it may not yet restart")
    switch_share: float = output(
        "",
        "Share of the step after which the tank's limit stops or releases the pump; 1 if it does neither",
        added=1,
        meaning=Meaning.SWITCH_TIME,
    )

    flow: float = parameter(0.1, "kg/s", "Flow while the pump runs", 1e-6, 1e5)
    pump_power: float = parameter(45.0, "W", "Electric power while the pump runs", 0.0, 1e8, meaning=Meaning.PUMP_POWER)
    dT_start: float = parameter(7.0, "K", "Difference that starts the pump", 0.1, 100.0, difference=True)
    dT_stop: float = parameter(2.0, "K", "Difference that stops it", 0.1, 100.0, difference=True, up_to="dT_start")
    T_tank_max: float = parameter(celsius(90.0), "K", "Tank temperature that stops it", T_LOWEST, T_HIGHEST)
    dT_reset: float = parameter(
        2.0, "K", "How far the tank must then cool before a restart", 0.1, 100.0, difference=True
    )
    T_collector_max: float = parameter(
        celsius(130.0), "K", "Collector temperature that then blocks a restart", T_LOWEST, 2000.0
    )
    share_2: float = parameter(0.0, "", "Share of the flow that passes a second field, in parallel", 0.0, 1.0, added=1)

    T_tank_before: float = T_ROOM
    T_top_before: float = field(default=T_LOWEST, kw_only=True)
    unanswered: bool = False  # the last step asked for flow, and m_dot_in showed none
    running: bool = False  # this and the three below serve Model Exchange
    share: float = state(1.0, "", "Share of `flow` that a running pump gives", rate="share_rate")
    share_rate: float = scratch(0.0)
    due: float = indicator("Above 0 when the pump is due to start or stop, or the tank's limit to lock or release it")

    def role(self) -> Role:
        return Role.CONTROLLER

    def idle(self) -> Iterator[tuple[str, str]]:
        if self.share_2 == 0.0:
            yield "T_sensor_2", "share_2 is above 0"

    def reading(self) -> float:
        """The collectors' temperature. Of two fields it is that of their mixed outlets, were the pump to run."""
        return self.T_sensor + self.share_2 * (self.T_sensor_2 - self.T_sensor)

    def hottest(self) -> float:
        """The tank's temperature on which its limit acts."""
        return max(self.T_tank, self.T_top)

    def hottest_before(self) -> float:
        return max(self.T_tank_before, self.T_top_before)

    def initialize(self) -> None:
        self.T_tank_before = self.T_tank
        self.T_top_before = self.T_top
        self.locked_out = False
        self.unanswered = self.running = False
        self.share = 1.0
        self.step(0.0)

    def step(self, dt: float) -> None:
        self.switch_share = self.share_to_switch()
        self.run_share, self.locked_out = self.decide()
        self.drive()
        self.unanswered = self.run_share > 0.0 and self.m_dot_in <= NO_FLOW
        self.T_tank_before = self.T_tank
        self.T_top_before = self.T_top

    def drive(self) -> None:
        self.m_dot = self.run_share * self.flow
        self.P_pump = self.run_share * self.pump_power

    def rates(self) -> None:
        """A thermostat with hysteresis. With m_dot_in, the share is a state that seeks the one that holds dT_stop.

        So the flow follows no input at once, and a collector without mass makes no algebraic loop and no chatter.
        """
        wanted = self.scaled_share((self.reading() - self.T_tank) / self.dT_stop) if self.m_dot_in > NO_FLOW else 1.0
        self.share_rate = (wanted - self.share) / RESPONSE if self.running else 0.0
        self.run_share = clamp(self.share, 0.0, 1.0) if self.running else 0.0
        self.drive()
        self.switch_share = 1.0
        self.due = self.cooling() if self.locked_out else max(self.toggling(), self.filling(self.hottest()))

    def toggling(self) -> float:
        """Above 0 if a pump at rest is to start, or a running one is to stop."""
        if not self.running:
            return self.reading() - self.T_tank - self.dT_start
        return STOPPING_SHARE - self.share if self.m_dot_in > NO_FLOW else self.dT_stop - self.reading() + self.T_tank

    def switch(self) -> None:
        self.locked_out = self.full(self.hottest()) or (self.locked_out and self.cooling() <= 0.0)
        if self.locked_out:
            self.running = False
        elif self.toggling() > 0.0:
            self.running = not self.running
            self.share = 1.0

    def narrow_dependencies(self, follows: Dependencies) -> None:
        follows.update(m_dot={"share"}, run_share={"share"}, P_pump={"share"}, switch_share=set())

    def decide(self) -> Decision:
        if self.full(self.hottest_before()):
            return Decision(0.0, True)
        # T_sensor is a mean over the step, so it is compared with the tank's mean.
        difference = self.reading() - 0.5 * (self.T_tank_before + self.T_tank)
        if self.m_dot_in > NO_FLOW:
            return Decision(self.share_while_running(difference), False)
        if self.locked_out and self.cooling() <= 0.0:
            return Decision(0.0, True)
        threshold = self.dT_stop if self.unanswered else self.dT_start
        return Decision(1.0 if difference > threshold and not self.full(self.hottest()) else 0.0, False)

    def share_to_switch(self) -> float:
        return min(self.share_to_limit(), self.share_to_release())

    def share_to_limit(self) -> float:
        """The share of the step that brings the tank to the middle of the band in which it counts as full."""
        before, after = self.hottest_before(), self.hottest()
        if self.m_dot_in <= NO_FLOW or self.full(before) or not self.full(after):
            return 1.0
        if after < self.T_tank_max:  # it is in that band, but perhaps by a trickle in strong sun
            strong = self.reading() - self.T_tank > 2.0 * self.dT_stop
            return 0.5 if strong and self.scaled_share(1.0) < 0.9 else 1.0
        if after == self.T_tank_max:  # the tank's own limit holds it there, and hides when it arrived
            return 0.5
        return (self.T_tank_max - 0.5 * AT_LIMIT - before) / (after - before)

    def share_to_release(self) -> float:
        """The share of the step that brings a cooling tank to just above where the pump may restart."""
        T_release, before = self.T_tank_max - self.dT_reset, self.hottest_before()
        locked = self.locked_out or self.full(before)
        if not locked or self.cooling() <= 0.0 or before <= T_release + AT_LIMIT:
            return 1.0
        return (before - T_release - 0.5 * AT_LIMIT) / (before - self.hottest())

    def full(self, T_tank: float) -> bool:
        return self.filling(T_tank) >= 0.0

    def filling(self, T_tank: float) -> float:
        """The K by which a tank at this temperature is past its limit."""
        return T_tank - (self.T_tank_max - AT_LIMIT)

    def cooling(self) -> float:
        """Above 0 once tank and collector have both cooled enough for a restart after the limit."""
        collector = max(self.T_sensor, self.T_sensor_2) if self.share_2 > 0.0 else self.T_sensor
        return min(self.T_tank_max - self.dT_reset - self.hottest(), self.T_collector_max - collector)

    def scaled_share(self, factor: float) -> float:
        """The share that m_dot_in shows, times `factor`."""
        return clamp(factor * self.m_dot_in / self.flow, 0.0, 1.0)

    def share_while_running(self, difference: float) -> float:
        """Scale the share that gave these readings to the one that meets the nearer of the two conditions.

        The heat collected changes little with the flow, so the difference varies about inversely with the
        share. The result equals the share seen exactly when a condition is met.
        """
        factor = difference / self.dT_stop
        rise = self.hottest() - self.hottest_before() + SOFTENING
        if rise > 0.0:
            factor = min(factor, (self.T_tank_max - self.hottest_before() + SOFTENING) / rise)
        share = self.scaled_share(factor)
        return share if share > LEAST_SHARE else 0.0
