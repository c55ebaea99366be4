"""A field of parabolic troughs: optics, flow control and defocusing round the receiver tube."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import ClassVar

from ..declaring.declaration import Mount, celsius, input_, output, parameter, scratch
from ..declaring.dynamics import Dependencies, indicator
from ..declaring.passage import MAIN, Passage
from ..declaring.port import T_HIGHEST, T_LOWEST, each, irradiance
from ..declaring.status import Status
from ..declaring.trial import Receiver, Trial
from ..declaring.variable import Meaning, Tally
from ..physics.annulus import Annulus
from ..physics.fluids import Fluid
from ..physics.shading import sunlit_share
from ..physics.trough_optics import end_loss_factor, incidence_modifier, mirror_efficiency
from ..solving.fixed_point import MAX_ROUNDS, FixedPoint
from ..solving.numerics import clamp
from ..solving.roots import MAX_TRIALS, Bracket
from .flow_path import EXACT, MAX_CELLS
from .linear_loop import Targets
from .linearized_tube import LinearizedTube

LEAST_FLOW = 1e-4  # of m_dot: a set point that needs less than this closes the valve
LEAST_RISE = 1.0  # K: the valve closes rather than pass fluid that gains less
MAX_ROUGH_TRIALS = 8
TRIM = 2.0  # per K that is close enough: the share by which the last flow may change without a trial, as the heat stays
ROUGHEST = 10.0  # K that the first rough trial may leave in a surface
CONTROL_STEP = 120.0  # s: the longest step of a loop with thermal mass for which valve and focus are set only once
LOOK_AHEAD = 2.0  # s: the least time over which valve and focus of such a loop hold its mean outlet


class Control(IntEnum):
    GIVEN_FLOW = 1
    SET_POINT = 2


@dataclass
class TroughReceiver(LinearizedTube):
    """Loops of parabolic troughs, with the five-surface balance of the receiver marched along the tube.

    With `control` at set-point, m_dot is the most that the pump can give, and m_dot_out is what a valve
    lets through to hold the outlet at T_set. The mirrors defocus to keep T_sensor at or below T_max.

    Wire theta. Left at 0, it overstates a year's absorbed sun by about 19%.
    """

    mount: ClassVar[Mount] = Mount.TRACKING

    I_T: float = irradiance("Direct normal irradiance")
    T_set: float = input_(celsius(300.0), "K", "Outlet set point, if `control` is set-point", T_LOWEST, T_HIGHEST)

    K: float = output("", "Incidence angle modifier, with the cosine and the end loss")
    shaded: float = output("", "Share of the beam that other rows intercept")
    focus: float = output("", "Share of the mirrors that is in focus")
    Q_glass: float = output("W", "Sunlight absorbed in the glass")
    Q_loss_total: float = output("W", "Loss to the surroundings: Q_loss and Q_glass")
    Q_defocused: float = output("W", "Sunlight that the absorber was spared", tally=Tally.DEFOCUSED)
    Q_freeze: float = output("W", "Heat tracing against freezing", tally=Tally.FREEZE_PROTECTION)

    fluid: Fluid = parameter(Fluid.SYLTHERM_800, "", "Fluid in the absorber")
    pressure: float = parameter(2e6, "Pa", "Absolute pressure, which sets the boiling point", 1e4, 2e7)
    length: float = parameter(50.0, "m", "Length of receiver in one loop", 0.1, 5000.0)
    width: float = parameter(5.0, "m", "Width of the aperture", 0.1, 12.0)
    loops: int = parameter(1, "", "Loops in parallel", 1, 10000, meaning=Meaning.COUNT)
    segments: int = parameter(4, "", "Segments along a loop", 1, MAX_CELLS)
    reflectivity: float = parameter(0.93, "", "Of the mirrors as they are", 0.0, 1.0, up_to="clean_reflectivity")
    clean_reflectivity: float = parameter(0.935, "", "Of clean mirrors", 0.1, 1.0)
    shadowing: float = parameter(0.974, "", "Optical factor for bellows and supports", 0.0, 1.0)
    tracking: float = parameter(0.994, "", "Optical factor for tracking error", 0.0, 1.0)
    geometry: float = parameter(0.98, "", "Optical factor for the mirrors' alignment", 0.0, 1.0)
    unaccounted: float = parameter(0.96, "", "Optical factor for all other losses", 0.0, 1.0)
    glass_transmittance: float = parameter(0.935, "", "Solar transmittance of the glass", 0.0, 1.0)
    glass_absorptance: float = parameter(0.02, "", "Solar absorptance of the glass", 0.0, 0.2)
    absorptance: float = parameter(0.92, "", "Solar absorptance of the absorber", 0.0, 1.0)
    modifier_linear: float = parameter(0.000884, "", "Term of K per degree", -0.005, 0.005)
    modifier_quadratic: float = parameter(-0.00005369, "", "Term of K per degree squared", -0.001, 0.0)
    end_loss: bool = parameter(False, "", "Add the geometric end loss; only for a modifier that lacks it")
    focal_length: float = parameter(1.84, "m", "Focal length", 0.05, 5.0, only_if=("end_loss", (True,)))
    assembly_length: float = parameter(
        50.0, "m", "Length of mirror between two gaps", 0.1, 5000.0, only_if=("end_loss", (True,))
    )
    rows: int = parameter(1, "", "Rows beside one another; 1 for no shading", 1, 10000, meaning=Meaning.COUNT)
    row_pitch: float = parameter(15.0, "m", "Distance between the axes of two rows", 0.1, 1000.0)
    heat_capacity: float = parameter(
        0.0, "J/(m.K)", "Thermal mass per length, fluid included; 0 for a steady model", 0.0, 1e6
    )
    T_max: float = parameter(
        celsius(400.0), "K", "Outlet temperature at which the mirrors defocus", T_LOWEST, T_HIGHEST
    )
    control: Control = parameter(Control.GIVEN_FLOW, "", "What sets the flow")
    minimum_flow: float = parameter(
        0.0, "kg/s", "Flow that the valve always passes", 0.0, 1e5, only_if=("control", (Control.SET_POINT,))
    )
    freeze_protection: bool = parameter(False, "", "Whether heat tracing keeps the fluid at T_protect or above")
    T_protect: float = parameter(
        celsius(60.0),
        "K",
        "Temperature that the tracing holds",
        T_LOWEST,
        T_HIGHEST,
        only_if=("freeze_protection", (True,)),
    )

    concentrated: float = 0.0  # W/m that reach the receiver in full focus
    bracket: Bracket = field(default_factory=Bracket)
    search: FixedPoint = scratch(FixedPoint())
    overheating: float = indicator("K by which the outlet would pass T_max in full focus")

    def aperture(self) -> float:
        return self.loops * self.length * self.width

    def passages(self) -> dict[str, Passage]:
        return {MAIN: Passage(pressure_drop="dp", throttles=self.control == Control.SET_POINT)}

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if self.control == Control.GIVEN_FLOW:
            yield "T_set", "control is set-point"
        if self.heat_capacity == 0.0:
            yield "T_start", "heat_capacity is above 0"
        if self.rows == 1:
            yield from each("row_pitch theta_row", "rows is above 1")
        if self.theta == 0.0:
            yield from each("modifier_linear modifier_quadratic end_loss", "theta is given or connected")
            if self.end_loss:
                yield from each("focal_length assembly_length", "theta is given or connected")
        if self.annulus == Annulus.BROKEN_GLASS:
            for fact in ("bore", "diameter", "conductivity", "emittance", "transmittance", "absorptance"):
                yield f"glass_{fact}", "annulus is vacuum or air or hydrogen"

    def initialize(self) -> None:
        super().initialize()
        self.lay_out(self.loops, 1, self.segments, self.length, self.heat_capacity)
        self.T_floor = self.T_protect if self.freeze_protection else 0.0
        self.step(0.0)

    def step(self, dt: float) -> None:
        self.begin_step()
        controlled = self.concentrated > 0.0 or self.control == Control.SET_POINT
        if self.capacity > 0.0 and controlled and dt > CONTROL_STEP:
            self.operate_in_parts(dt)
        elif self.capacity > 0.0 and controlled and dt < LOOK_AHEAD and (dt > 0.0 or self.exact):
            self.operate_ahead(dt)
        else:
            self.operate(dt)
            self.finish()
        self.sum_up()

    def trial(self) -> Trial:
        return Trial(
            held={"heat_capacity": 0.0, "control": Control.GIVEN_FLOW, "T_max": T_HIGHEST, "freeze_protection": False},
            usual={"T_in": celsius(250.0), "m_dot": 5.0},  # so that an oil flows turbulently
            surfaces={"T_3": "absorber", "T_5": "glass"},
            T_highest=self.T_max,
            receiver=Receiver("T_1", "T_3", "Q_loss", self.loops * self.length),
        )

    def narrow_dependencies(self, follows: Dependencies) -> None:
        """Valve and focus join every cell to every other."""
        super().narrow_dependencies(follows)
        follows.update(K={"theta"}, shaded={"theta_row"})
        if count := self.state_count():
            follows.update(T_out={f"T_cell[{count - 1}]"}, T_sensor={f"T_cell[{count - 1}]"})

    def begin_step(self) -> None:
        self.status = Status.OK
        super().begin_step()
        self.concentrate()

    def close_enough(self) -> float:
        """The K by which valve and focus may miss their targets."""
        return 10.0 * (10.0 * EXACT if self.exact else self.tolerance)

    def sum_up(self) -> None:
        self.Q_absorbed = self.sun_3 * self.size()
        self.Q_glass = self.sun_5 * self.size()
        self.Q_loss_total = self.Q_wind + self.Q_sky + self.Q_bracket
        self.Q_defocused = (1.0 - self.focus) * self.concentrated * self.absorbed_share() * self.size()
        self.Q_freeze = self.heating

    def operate(self, dt: float) -> None:
        """Set the valve and the focus."""
        self.set_focus(1.0)
        m_dot = self.most_flow()
        if self.control == Control.SET_POINT and m_dot > self.minimum_flow:
            self.throttle(m_dot, dt)
        else:
            self.march(m_dot, dt)
        self.overheating = self.outlet_peak() - self.T_max
        if self.overheating > 0.0 and self.concentrated > 0.0:
            self.defocus(dt)

    def operate_ahead(self, dt: float) -> None:
        """Valve and focus cannot move the outlet of a loop with mass at once, so they are set for a moment ahead.

        To reach their targets within a shorter step they would go from one end of their range to the other, and in
        Model Exchange the step has no length at all.
        """
        self.operate(LOOK_AHEAD)
        self.march(self.m_dot_out, dt)
        self.finish()

    def operate_in_parts(self, dt: float) -> None:
        """One setting for a long step would let a warming loop end far above the limit that its mean keeps."""
        most = self.most_flow()
        least = min(self.minimum_flow, most) if self.control == Control.SET_POINT else most
        self.set_focus(1.0)
        focus = self.run_in_parts(Targets(least, most, self.target(), self.T_max, self.close_enough()), dt)
        self.set_focus(focus)

    def outlet_peak(self) -> float:
        """What valve and focus hold: the outlet's mean in the last `march`, or its final temperature if that is higher.

        If they held only the mean, an outlet with mass would end each step as far to one side of its target as it
        began on the other. It would pass T_max, and valve and focus would swing from step to step.
        """
        return max(self.T_sensor, self.T_trial[self.cells - 1]) if self.capacity > 0.0 else self.T_sensor

    def target(self) -> float:
        """The outlet temperature that the valve holds.

        It is below T_max by at least the valve's tolerance, so the mirrors defocus only when the valve can do no more.
        With a higher target the valve would throttle to warm the outlet while the mirrors defocus to cool it.
        """
        return min(max(self.T_set, self.T_in + LEAST_RISE), self.T_max - self.close_enough())

    def most_flow(self) -> float:
        """The flow with the valve as far open as it may be.

        Fluid that enters within LEAST_RISE of T_max cannot gain that much, so the valve passes only `minimum_flow`.
        It closes gradually over the LEAST_RISE below that, since a master could not solve a loop through a jump.
        """
        offered = self.inflow()
        if self.control == Control.GIVEN_FLOW or offered <= self.minimum_flow:
            return offered
        opening = clamp((self.T_max - self.T_in - LEAST_RISE) / LEAST_RISE, 0.0, 1.0)
        return max(opening * offered, self.minimum_flow)

    def concentrate(self) -> None:
        self.K = incidence_modifier(self.theta, self.modifier_linear, self.modifier_quadratic)
        if self.end_loss:
            self.K *= end_loss_factor(self.theta, self.focal_length, self.width, self.assembly_length)
        self.shaded = 1.0 - sunlit_share(self.rows, self.row_pitch, self.width, self.theta_row, self.theta_row)
        others = self.shadowing * self.tracking * self.geometry * self.unaccounted
        mirrors = mirror_efficiency(self.reflectivity, self.clean_reflectivity, others)
        self.concentrated = self.I_T * self.width * self.K * (1.0 - self.shaded) * mirrors

    def absorbed_share(self) -> float:
        return self.absorptance * (1.0 if self.annulus == Annulus.BROKEN_GLASS else self.glass_transmittance)

    def set_focus(self, focus: float) -> None:
        self.focus = focus
        self.sun_3 = focus * self.concentrated * self.absorbed_share()
        glass = min(self.glass_absorptance, 1.0 - self.glass_transmittance)
        self.sun_5 = 0.0 if self.annulus == Annulus.BROKEN_GLASS else focus * self.concentrated * glass

    def throttle(self, most: float, dt: float) -> None:
        """Find the largest flow that reaches the set point.

        The heat gained hardly depends on the flow, so the flow that it could bring to the set point is nearly
        the answer. The search comes down to it from above.
        """
        T_target = self.target()
        rise = self.loop.enthalpy(T_target) - self.loop.enthalpy(self.T_in)
        least = max(self.minimum_flow, LEAST_FLOW * most)
        flow = most
        # Without stored or traced heat, and above the air's temperature, a loop has only its sun to give.
        only_sun = self.capacity == 0.0 and self.T_floor < self.T_in > self.T_a
        slope = -1.0
        if only_sun:
            flow = self.estimate_flow(T_target, rise, least, most, dt)
            slope = self.search.slope
        self.search.start(least, most, slope)
        while True:
            if flow == least and only_sun and self.minimum_flow == 0.0:
                self.march(0.0, dt)
                if self.T_sensor < T_target:  # no flow is hotter than stagnation
                    return
            self.march(flow, dt)
            T_peak = self.outlet_peak()
            wanted = self.heat_carried(flow, self.T_in, T_peak) / rise
            miss = abs(T_peak - T_target)
            if miss < self.close_enough() or (flow == most and wanted >= most):
                return
            if only_sun and miss < TRIM * self.close_enough() * (T_target - self.T_in) and least <= wanted <= most:
                self.m_dot_out = wanted
                self.T_out = self.T_sensor = T_target
                return
            if flow == least and wanted < least:
                if least > self.minimum_flow:
                    self.march(self.minimum_flow, dt)
                return
            if self.search.exhausted():
                if self.search.rounds >= MAX_ROUNDS:
                    self.report(Status.NO_CONVERGENCE)
                return
            flow = self.next_flow(flow, wanted)

    def next_flow(self, flow: float, wanted: float) -> float:
        """A long stride down could pass over the flows at which the oil is still turbulent."""
        guess = self.search.next(flow, wanted)
        return guess if self.search.has_under or wanted <= 0.0 else max(guess, 0.25 * flow)

    def estimate_flow(self, T_target: float, rise: float, least: float, most: float, dt: float) -> float:
        """Start from the flow that would carry all the sunlight, and take trials that are as rough as they are far."""
        flow = clamp((self.sun_3 + self.sun_5) * self.size() / rise, least, most)
        self.search.start(least, most)
        self.slack = ROUGHEST
        if least < flow < 100.0 * least and self.minimum_flow == 0.0:  # so weak a sun seldom reaches the set point
            self.march(0.0, dt)
            flow = least if self.T_sensor < T_target - 2.0 * ROUGHEST else flow
        while least < flow and self.slack > 1e-4 * ROUGHEST and self.search.rounds < MAX_ROUGH_TRIALS:
            self.march(flow, dt)
            wanted = self.Q_u / rise
            if flow == most and wanted >= most:
                break
            flow = self.next_flow(flow, wanted)
            self.slack = min(ROUGHEST, 0.1 * abs(self.T_out - T_target))
        self.slack = 0.0
        return flow

    def defocus(self, dt: float) -> None:
        """Find the focus that holds the outlet's peak at T_max. `march` has just found it higher in full focus."""
        self.set_focus(0.0)
        self.march(self.m_dot_out, dt)
        excess = self.outlet_peak() - self.T_max
        if excess >= 0.0:
            return
        self.bracket.start(1.0, self.overheating, 0.0, excess)
        for _ in range(MAX_TRIALS):
            self.set_focus(self.bracket.guess())
            self.march(self.m_dot_out, dt)
            excess = self.outlet_peak() - self.T_max
            self.bracket.update(self.focus, excess)
            if abs(excess) < self.close_enough() or self.bracket.width() < 1e-12:
                return
        self.report(Status.NO_CONVERGENCE)
