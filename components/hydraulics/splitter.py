"""A tee or a three-way valve that divides a flow."""

from dataclasses import dataclass
from enum import IntEnum

from ..declaring.declaration import celsius, input_, output, parameter
from ..declaring.dynamics import Dependencies, indicator
from ..declaring.passage import BRANCH, MAIN, Passage
from ..declaring.port import T_HIGHEST, T_LOWEST, T_ROOM
from ..declaring.status import Status
from ..declaring.variable import Meaning
from ..solving.numerics import clamp
from .fitting import Fitting

REACHED = 0.02  # K: a sensor this close to the thermostat's threshold has reached it


class Split(IntEnum):
    FIXED = 1
    DIVERTING = 2
    TEMPERING = 3


FIXED = ("mode", (Split.FIXED,))
DIVERTING = ("mode", (Split.DIVERTING,))
TEMPERING = ("mode", (Split.TEMPERING,))
THERMOSTATIC = ("mode", (Split.DIVERTING, Split.TEMPERING))


@dataclass
class Splitter(Fitting):
    """Divides a flow between a main way and a branch: by a given share, by a thermostat, or to temper it.

    A diverting valve sends all to the main way until T_sensor reaches T_set, and then all to the branch until
    T_sensor has fallen by `deadband`. In co-simulation it holds its position over a step, and turns for the next.
    A master that can roll back ends a part of the step at `switch_share`.

    A tempering valve uses the branch as a bypass. It sends as much along the main way, which comes back at T_hot,
    as makes the two ways mix to T_set.
    """

    share: float = input_(0.5, "", "Share of the flow that goes to the main way", 0.0, 1.0, only_if=FIXED)
    T_set: float = input_(
        celsius(55.0),
        "K",
        "Sensor temperature that diverts the flow, or temperature to mix to",
        T_LOWEST,
        T_HIGHEST,
        only_if=THERMOSTATIC,
    )
    T_sensor: float = input_(
        T_ROOM,
        "K",
        "The thermostat's reading at the end of the step, such as a tank's T_tank",
        T_LOWEST,
        T_HIGHEST,
        only_if=DIVERTING,
        meaning=Meaning.STORE_TEMPERATURE,
        required=True,
    )
    T_hot: float = input_(
        T_ROOM,
        "K",
        "Temperature at which the main way comes back to the mixer",
        T_LOWEST,
        T_HIGHEST,
        only_if=TEMPERING,
        required=True,
    )

    T_out: float = output("K", "Temperature of both outlets, which is T_in")
    Q_u: float = output("W", "Heat gained by the fluid, which is 0")
    m_dot_out: float = output("kg/s", "Mass flow into the main way")
    m_dot_branch: float = output("kg/s", "Mass flow into the branch")
    position: float = output("", "Share of the flow that went to the main way")
    switch_share: float = output(
        "",
        "Share of the step after which the thermostat turns the valve; 1 if it does not",
        meaning=Meaning.SWITCH_TIME,
    )

    mode: Split = parameter(Split.FIXED, "", "What sets the valve's position")
    deadband: float = parameter(
        5.0, "K", "Fall below T_set that turns the valve back", 0.1, 100.0, difference=True, only_if=DIVERTING
    )

    diverted: bool = False
    T_sensor_before: float = T_ROOM
    due: float = indicator("Above 0 when a diverting valve is due to turn, or a tempering valve's inlet is too hot")

    def passages(self) -> dict[str, Passage]:
        return {MAIN: Passage(), BRANCH: Passage(flow_out="m_dot_branch")}

    def initialize(self) -> None:
        self.diverted = False
        self.switch()
        self.T_sensor_before = self.T_sensor
        super().initialize()

    def step(self, dt: float) -> None:
        self.rates()
        if self.mode == Split.DIVERTING:
            self.switch_share = self.share_to_threshold()
            self.switch()
            self.T_sensor_before = self.T_sensor

    def rates(self) -> None:
        self.position = self.share
        self.due = -1.0
        if self.mode == Split.DIVERTING:
            self.position = 0.0 if self.diverted else 1.0
            self.due = self.past(self.T_sensor) + REACHED
        elif self.mode == Split.TEMPERING:
            self.position = self.tempering_share()
            self.due = self.T_in - self.T_set  # the position jumps there if the main way is colder than T_set

        # The larger of the two flows is rounded and the smaller is the exact rest, so that their sum is exact.
        flow = self.inflow()
        self.m_dot_branch = flow - self.position * flow
        self.m_dot_out = flow - self.m_dot_branch
        self.T_out = self.T_in
        self.Q_u = 0.0
        self.switch_share = 1.0
        self.status = Status.OK

    def switch(self) -> None:
        if self.mode == Split.DIVERTING and self.past(self.T_sensor) + REACHED > 0.0:
            self.diverted = not self.diverted

    def past(self, T_sensor: float) -> float:
        """The K by which this reading is past the threshold that turns the valve from its present position."""
        return self.T_set - self.deadband - T_sensor if self.diverted else T_sensor - self.T_set

    def share_to_threshold(self) -> float:
        """The share of the step that brings the sensor to the middle of the band in which it turns the valve."""
        before, after = self.past(self.T_sensor_before), self.past(self.T_sensor)
        if self.inflow() == 0.0 or before + REACHED > 0.0 or after < 0.0:
            return 1.0
        if after == 0.0:  # a tank's own limit holds it there, and hides when it arrived
            return 0.5
        return (-0.5 * REACHED - before) / (after - before)

    def tempering_share(self) -> float:
        """(h_set - h_in) / (h_hot - h_in), written with mean specific heats to keep its digits at small differences."""
        if self.T_in >= self.T_set:
            return 0.0
        if self.T_hot <= self.T_set:
            return 1.0
        wanted = self.loop.mean_c_p(self.T_in, self.T_set) * (self.T_set - self.T_in)
        offered = self.loop.mean_c_p(self.T_in, self.T_hot) * (self.T_hot - self.T_in)
        return clamp(wanted / offered, 0.0, 1.0)

    def narrow_dependencies(self, follows: Dependencies) -> None:
        # A host may still change `mode` after the build, so the position follows what it can in any mode.
        position = {"share", "T_in", "T_hot", "T_set"}
        follows.update(position=position, m_dot_out=position | {"m_dot"}, m_dot_branch=position | {"m_dot"})
        follows.update(T_out={"T_in"}, Q_u=set(), switch_share=set())
