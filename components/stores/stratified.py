"""A stratified tank, stepped by a Runge-Kutta method that keeps its layers in order and within their limits."""

from dataclasses import dataclass
from enum import IntEnum
from math import sqrt

from ..declaring.declaration import scratch
from ..declaring.status import Status, alive
from ..solving.roots import MAX_TRIALS, Bracket
from .column import MAX_LAYERS
from .hold import Hold
from .layer_balance import Exchanges, LayerBalance
from .store import Coupling, Flows, Thermostat

MOST_OF_A_LAYER = 0.9  # that a substep may renew; up to 1, no layer can overshoot
MOST_OF_THE_STORE = 0.05  # that it may renew, for accuracy
MOST_CHANGE = 16e3  # J/kg, about 4 K, by which given heat flows may move the store's mean in a substep
FEW_LAYERS = 8  # fewer are so quick that they get shorter substeps, in proportion
REACHED = 2e-6  # K from a threshold
LOCATED = 1e-4  # J/kg from a threshold, which is less than REACHED in any fluid
FAR = -1e30  # the overshoot of a threshold that is not watched
MOST_SWITCHES = 2000  # in a step; after so many, a heater gives the mean power that holds its thermostat
PATIENCE = 100_000  # substeps times layers, before a step begins to leap
SETTLING = 20.0  # times the store's mass that is renewed between two leaps, so that the quick changes die away
LEAP_ERROR = 0.1  # J/kg
ROUND_OFF = 1e-7  # J/kg: a substep that changes no layer by more shows no trend
MOST_SUBSTEPS = 3_000_000
NO_EXCHANGES = Exchanges(Flows(0.0, 0.0, 0.0), 0.0, 0.0, 0.0)


class Mode(IntEnum):
    """Of the heater or of Q_load, for one substep."""

    OFF = 1
    HELD = 2  # as much as keeps its layer at the threshold
    FULL = 3


@dataclass
class StratifiedTank(LayerBalance):
    """A store of layers, with passages for a solar loop, a tap, a boiler and a heating circuit.

    Each passage has an inlet and an outlet at any relative height, from 0 at the bottom to 1 at the top. It flows
    through the content or through an immersed coil, and an inflow may seek its own level. Warm water below cold mixes
    with it at once. With one layer this is the MixedTank, whose variables it has.

    A step may be of any length: it is cut into substeps, which also end where the thermostat or the load switches.
    """

    heater_mode: Mode = scratch(Mode.OFF)
    load_mode: Mode = scratch(Mode.OFF)
    switches: int = scratch(0)
    h_on: float = scratch(0.0)  # the thresholds, as enthalpies
    h_off: float = scratch(0.0)
    h_load_min: float = scratch(0.0)
    h_max: float = scratch(0.0)
    h_before: list[float] = scratch([0.0] * MAX_LAYERS)  # when the substep began
    first_gain: list[float] = scratch([0.0] * MAX_LAYERS)
    mean_gain: list[float] = scratch([0.0] * MAX_LAYERS)
    trend: list[float] = scratch([0.0] * MAX_LAYERS)  # J/(kg s) in the substep before
    at_start: Exchanges = scratch(NO_EXCHANGES)
    at_middle: Exchanges = scratch(NO_EXCHANGES)
    at_end: Exchanges = scratch(NO_EXCHANGES)
    heater_heat: float = scratch(0.0)  # this and the next two are mean W over the substep
    load_heat: float = scratch(0.0)
    dumped_heat: float = scratch(0.0)
    passed: float = scratch(0.0)  # the overshoot when it ended
    hold: Hold = scratch(Hold())
    search: Bracket = scratch(Bracket())

    def step(self, dt: float) -> None:
        self.read_inputs()
        if dt == 0.0:
            self.switch_heater(Thermostat(self.cut_out() - self.deadband, self.cut_out()))
            self.rates()
            self.pass_on()
            return
        mean_before = self.enthalpy
        self.hold.begin(self.column.T[self.solar.outlet], self.boiler.felt(self.column), self.heating.felt(self.column))
        finished = self.integrate(dt)
        self.show_layers()
        self.Q_stored = self.mass * (self.enthalpy - mean_before) / dt
        self.pass_on()
        self.show_sides()
        self.serve()
        self.switch_share = self.share_to_hold(dt)
        if not finished:
            self.report(Status.TOO_STIFF)

    def share_to_hold(self, dt: float) -> float:
        if self.layers == 1:
            return 1.0
        T = self.T_tank
        per_conductance = dt / (self.mass * self.store.c_p(T))
        self.hold.judge(self.m_dot_load * dt / self.mass)
        self.hold.judge_solar(per_conductance * self.solar_conductance(T), self.column.T[self.solar.outlet])
        swing = self.boiler.felt(self.column) - self.hold.T_boiler
        self.hold.judge_side(per_conductance * self.boiler.conductance(T), swing)
        swing = self.heating.felt(self.column) - self.hold.T_heating
        self.hold.judge_side(per_conductance * self.heating.conductance(T), swing)
        return self.hold.share(dt)

    def integrate(self, dt: float) -> bool:
        """All substeps but the last are of full length, so that the results are continuous in the inputs."""
        self.h_max = self.store.enthalpy(self.T_max)
        self.h_load_min = self.store.enthalpy(self.T_load_min)
        self.switches = 0
        for i in range(self.layers):
            self.trend[i] = 0.0
        left = dt
        for taken in range(MOST_SUBSTEPS):
            if not left > 0.0 or self.overdrawn() or not alive():
                return True
            self.begin()
            before = self.overshoot()
            length = self.longest(left)
            self.advance(length)
            if self.passed > LOCATED:
                length = self.end_at_switch(before, length)
            elif taken * self.layers >= PATIENCE:
                repeats = self.leap(length, left, before, taken)
                length *= repeats
            self.book(length / dt)
            left -= length
        return False

    def begin(self) -> None:
        """Choose the modes of a substep, and keep what each try at it starts from."""
        self.choose_heater_mode()
        excess = self.T_tap() - self.T_load_min
        self.load_mode = Mode.FULL if excess > REACHED else Mode.OFF if excess < -REACHED else Mode.HELD
        self.at_start = self.balance()
        for i in range(self.layers):
            self.h_before[i] = self.column.h[i]
            self.first_gain[i] = self.column.gain[i]

    def choose_heater_mode(self) -> None:
        self.heater_mode = Mode.OFF
        if not self.has_heater():
            return
        holds = self.modulates() or self.switches > MOST_SWITCHES
        T_off = self.cut_out()
        T_on = T_off if holds else T_off - self.deadband
        self.h_on = self.store.enthalpy(T_on)
        self.h_off = self.store.enthalpy(T_off)
        self.switch_heater(Thermostat(T_on + REACHED, T_off - REACHED))
        if holds and abs(self.T_thermostat() - T_off) <= REACHED:
            self.heater_mode = Mode.HELD
        elif self.heater_on:
            self.heater_mode = Mode.FULL

    def overshoot(self) -> float:
        """The J/kg by which a layer is past a threshold that ends the present modes. It is below 0 until then."""
        heater = load = FAR
        if self.has_heater() and self.heater_mode != Mode.HELD:
            h = self.column.h[self.thermostat_layer]
            heater = h - self.h_off if self.heater_mode == Mode.FULL else self.h_on - h
        if self.Q_load > 0.0 and self.load_mode != Mode.HELD and self.T_load_min <= self.T_max + REACHED:
            excess = self.column.h[self.tap.outlet] - self.h_load_min
            load = -excess if self.load_mode == Mode.FULL else excess
        return max(heater, load)

    def longest(self, left: float) -> float:
        """The length in s of the next substep."""
        given = self.absorbing_area * self.I_T + (abs(self.Q_in) if self.coupling == Coupling.HEAT else 0.0)
        given += self.backup_power if self.heater_mode == Mode.FULL else 0.0
        given += self.Q_load if self.load_mode == Mode.FULL else 0.0
        per_second = max(self.turnover() / self.renewed(), given / (MOST_CHANGE * self.mass * self.fineness()))
        return left if per_second * left <= 1.0 else 1.0 / per_second

    def fineness(self) -> float:
        return min(1.0, self.layers / FEW_LAYERS)

    def renewed(self) -> float:
        """The kg that a substep of full length may renew in a layer."""
        return min(MOST_OF_A_LAYER * self.layer_mass, MOST_OF_THE_STORE * self.mass * self.fineness())

    def advance(self, length: float) -> None:
        """Take the substep by the third-order method of Shu and Osher (1988), whose weights are Simpson's."""
        for i in range(self.layers):
            self.mean_gain[i] = self.first_gain[i]
        self.move(length)
        self.at_end = self.balance()
        for i in range(self.layers):
            self.mean_gain[i] = 0.5 * (self.first_gain[i] + self.column.gain[i])
        self.move(0.5 * length)
        self.at_middle = self.balance()
        for i in range(self.layers):
            self.mean_gain[i] += (self.column.gain[i] - self.mean_gain[i]) * (2.0 / 3.0)
        self.move(length)

    def move(self, length: float) -> None:
        """Let the mean gains act for this time, with the heater and the load. Then mix, and dump what is too much."""
        per_watt = length / self.layer_mass
        for i in range(self.layers):
            self.column.h[i] = self.h_before[i] + per_watt * self.mean_gain[i]
        self.load_heat = 0.0 if self.load_mode == Mode.OFF else self.Q_load
        self.column.h[self.tap.outlet] -= per_watt * self.load_heat
        self.heater_heat = 0.0 if self.heater_mode == Mode.OFF else self.backup_power
        if self.heater_mode == Mode.HELD:
            needed = self.column.lacking(self.heater_layer, self.thermostat_layer, self.h_off) / per_watt
            self.heater_heat = min(self.heater_heat, needed)
        self.column.h[self.heater_layer] += per_watt * self.heater_heat
        if self.load_mode == Mode.HELD:
            shed = min(
                self.load_heat, self.column.lacking(self.tap.outlet, self.tap.outlet, self.h_load_min) / per_watt
            )
            self.load_heat -= shed
            self.column.h[self.tap.outlet] += per_watt * shed
        self.column.mix()
        self.passed = self.overshoot()
        dumped = self.column.cap(self.h_max)
        self.dumped_heat = dumped / per_watt
        self.column.find_temperatures(self.store)

    def end_at_switch(self, before: float, length: float) -> float:
        """Take the substep again, as far as the threshold that it has passed. Returns its length."""
        self.switches += 1
        self.search.start(0.0, before, length, self.passed)
        for _ in range(MAX_TRIALS):
            length = self.search.guess()
            self.advance(length)
            if abs(self.passed) <= LOCATED:
                break
            self.search.update(length, self.passed)
        return length

    def leap(self, length: float, left: float, before: float, taken: int) -> float:
        """Let a substep stand for many while its trend holds, and return for how many (Gear and Kevrekidis, 2003).

        So a flow that flushes some layers a million times in a step does not make the step a million times as slow.
        """
        change = bend = 0.0
        for i in range(self.layers):
            moved = self.column.h[i] - self.h_before[i]
            change = max(change, abs(moved))
            bend = max(bend, abs(moved - self.trend[i] * length))
            self.trend[i] = moved / length
        settling = int(SETTLING * self.mass / self.renewed())  # substeps
        if taken % settling != settling - 1:
            return 1.0
        repeats = 0.1 * LEAP_ERROR / max(change, 1e-30)
        if change > ROUND_OFF:
            bend = max(bend, 1e-30)
            repeats = min(sqrt(2.0 * LEAP_ERROR / bend), 0.5 * change / bend, 0.25 * MOST_CHANGE / change)
        if self.passed > before:
            repeats = min(repeats, before / (before - self.passed))
        repeats = max(1.0, min(repeats, left / length - settling))
        for i in range(self.layers):
            self.column.h[i] += (repeats - 1.0) * (self.column.h[i] - self.h_before[i])
        self.column.find_temperatures(self.store)
        return repeats

    def book(self, share: float) -> None:
        """Add a substep that took this share of the step to the outputs."""
        self.count_all(self.at_start, self.heater_heat, self.load_heat, share / 6.0)
        self.count_all(self.at_middle, self.heater_heat, self.load_heat, share * (2.0 / 3.0))
        self.count_all(self.at_end, self.heater_heat, self.load_heat, share / 6.0)
        T_outlet = (self.at_start.T_outlet + 4.0 * self.at_middle.T_outlet + self.at_end.T_outlet) / 6.0
        self.hold.T_solar_mean += share * T_outlet
        self.Q_dump += share * self.dumped_heat
