"""What the mixed and the stratified tank share: their variables, exchanger, tap and back-up heater."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from ..declaring.declaration import celsius, input_, output, parameter, scratch
from ..declaring.dynamics import indicator
from ..declaring.passage import DRAW, MAIN, TAP, Filling, Passage
from ..declaring.port import NO_FLOW, T_HIGHEST, T_LOWEST, T_ROOM, Port, each, irradiance, loop_flow, tap_flow
from ..declaring.status import Status
from ..declaring.variable import Meaning, Tally
from ..physics.exchanger import Exchanger, counterflow_effectiveness
from ..physics.fluids import WATER, Fluid, Medium
from ..solving.numerics import clamp
from .limit import BAND
from .return_damper import ReturnDamper

NO_DRAW = 1e-12  # kg/s
ON_THE_LIMIT = 1e-9  # K of round-off


class Backup(IntEnum):
    NONE = 1
    IN_TANK = 2
    IN_LINE = 3


class Coupling(IntEnum):
    TEMPERATURE = 1
    HEAT = 2


class Thermostat(NamedTuple):
    T_on: float
    T_off: float


class Flows(NamedTuple):
    """The heat flows, in W, that change continuously with the tank's temperature."""

    solar: float
    loss: float
    draw: float

    def net(self) -> float:
        return self.solar - self.loss - self.draw


INDIRECT = ("exchanger", (Exchanger.EFFECTIVENESS, Exchanger.NTU))
IN_TANK = ("backup", (Backup.IN_TANK,))
BY_TEMPERATURE = ("coupling", (Coupling.TEMPERATURE,))
BY_HEAT = ("coupling", (Coupling.HEAT,))


@dataclass
class Store(Port):
    """What flows into and out of a store. A subclass says how the heat lies within it, and steps it."""

    I_T: float = irradiance("Sun on the shell, over `absorbing_area`")
    T_a: float = input_(T_ROOM, "K", "Temperature of the surroundings", T_LOWEST, celsius(100.0))
    m_dot: float = loop_flow("Mass flow of the solar loop")
    T_in: float = input_(T_ROOM, "K", "Inlet temperature", T_LOWEST, T_HIGHEST, only_if=BY_TEMPERATURE)
    Q_in: float = input_(0.0, "W", "Heat from the solar loop", -1e10, 1e10, only_if=BY_HEAT, added=1)
    m_dot_load: float = tap_flow("Draw at the tap, replaced from the mains")
    T_mains: float = input_(celsius(15.0), "K", "Temperature of the mains", T_LOWEST, T_HIGHEST)
    T_set: float = input_(celsius(55.0), "K", "Temperature wanted at the tap", T_LOWEST, T_HIGHEST)
    Q_load: float = input_(
        0.0, "W", "Heat load, served while the tank is above T_load_min", 0.0, 1e10, meaning=Meaning.OWN_LOAD
    )
    T_backup: float = input_(celsius(60.0), "K", "Where a heater in the tank switches off", T_LOWEST, T_HIGHEST)

    Q_u: float = output("W", "Mean heat given to the store by the solar loop", tally=Tally.SOLAR)
    T_tank: float = output("K", "Temperature of the store at the end of the step", meaning=Meaning.STORE_TEMPERATURE)
    T_delivered: float = output("K", "Temperature at the tap; with no draw, what the tank would give")
    Q_demand: float = output("W", "Heat wanted by the draw and the load", tally=Tally.LOAD)
    Q_delivered: float = output("W", "Heat that they received", tally=Tally.DELIVERED)
    Q_unmet: float = output("W", "Heat that they lacked", tally=Tally.UNMET)
    Q_aux: float = output("W", "Back-up heat", tally=Tally.AUXILIARY)
    Q_loss: float = output("W", "Loss through the shell, less the sun on it", tally=Tally.LOSS)
    Q_dump: float = output("W", "Heat thrown away to hold T_max", tally=Tally.DUMPED)
    Q_stored: float = output("W", "Change of the store's enthalpy", tally=Tally.STORED)

    volume: float = parameter(0.3, "m3", "Volume of the store", 0.001, 1e6, meaning=Meaning.STORE_VOLUME)
    UA: float = parameter(2.0, "W/K", "Loss coefficient of the shell", 0.0, 1e6)
    absorbing_area: float = parameter(0.0, "m2", "Sunlit area of the shell times its absorptance", 0.0, 1e5)
    T_start: float = parameter(T_ROOM, "K", "Initial temperature", T_LOWEST, T_HIGHEST, up_to="T_max")
    T_max: float = parameter(celsius(95.0), "K", "Temperature at which heat is dumped", T_LOWEST, T_HIGHEST)
    coupling: Coupling = parameter(
        Coupling.TEMPERATURE, "", "Whether the loop's heat is given by T_in or Q_in", added=1
    )
    exchanger: Exchanger = parameter(Exchanger.DIRECT, "", "How the solar loop meets the store")
    store_fluid: Fluid = parameter(Fluid.WATER, "", "Fluid behind the exchanger", only_if=INDIRECT)
    effectiveness: float = parameter(
        0.75,
        "",
        "Effectiveness of the exchanger",
        0.0,
        1.0,
        only_if=("exchanger", (Exchanger.EFFECTIVENESS,)),
    )
    exchanger_UA: float = parameter(
        600.0,
        "W/K",
        "Conductance of a counterflow exchanger",
        0.0,
        1e9,
        only_if=("exchanger", (Exchanger.NTU,)),
    )
    secondary_flow: float = parameter(
        0.0,
        "kg/s",
        "Flow on the store's side of the exchanger; 0 for an immersed coil",
        0.0,
        1e5,
        only_if=INDIRECT,
    )
    tempering_valve: bool = parameter(True, "", "Whether mains water is mixed in to hold the tap at T_set")
    T_load_min: float = parameter(celsius(10.0), "K", "Lowest temperature that serves Q_load", T_LOWEST, T_HIGHEST)
    backup: Backup = parameter(Backup.NONE, "", "Where the back-up heater is")
    backup_power: float = parameter(
        3000.0,
        "W",
        "Power of the back-up heater",
        0.0,
        1e10,
        only_if=("backup", (Backup.IN_TANK, Backup.IN_LINE)),
    )
    deadband: float = parameter(
        5.0,
        "K",
        "Fall below T_backup that switches the heater on",
        0.0,
        50.0,
        difference=True,
        only_if=IN_TANK,
    )

    store: Medium = WATER
    mass: float = 1.0
    enthalpy: float = 0.0  # J/kg: the mean
    heater_on: bool = False
    h_mains: float = 0.0  # these two hold for one step
    h_set: float = 0.0  # of the tempering valve, which cannot go below the mains
    tap_heat: float = 0.0  # mean W in the draw at the tap
    damper: ReturnDamper = field(default_factory=ReturnDamper, kw_only=True)
    h_wanted: float = scratch(0.0)  # at T_set
    thermostat: float = indicator("Above 0 when the heater in the tank is due to switch")

    def initialize(self) -> None:
        super().initialize()
        self.store = self.medium_of(self.fluid if self.exchanger == Exchanger.DIRECT else self.store_fluid)
        self.mass = self.volume * self.store.density(self.T_start)
        self.T_tank = self.T_start
        self.enthalpy = self.store.enthalpy(self.T_start)
        self.heater_on = False
        self.damper.excess = 0.0
        self.damper.share = 1.0
        self.fill()
        self.step(0.0)

    def fill(self) -> None:
        """Set the subclass's own states, once the content's mass and enthalpy are known."""

    def T_loop(self) -> float:
        """The temperature that the solar loop meets. This and the next four are all one in a mixed tank."""
        return self.T_tank

    def T_tap(self) -> float:
        return self.T_tank

    def T_thermostat(self) -> float:
        return self.T_tank

    def T_coldest(self) -> float:
        return self.T_tank

    def T_hottest(self) -> float:
        return self.T_tank

    def passages(self) -> dict[str, Passage]:
        content = Filling() if self.exchanger == Exchanger.DIRECT else Filling(fluid="store_fluid")
        return {
            MAIN: Passage(heat="Q_in" if self.coupling == Coupling.HEAT else ""),
            TAP: DRAW._replace(filling=content, holds=self.tempering_valve or self.backup == Backup.IN_LINE),
        }

    def filling_of(self, flow: str) -> Filling | None:
        return super().filling_of(DRAW.flow if flow == "secondary_flow" else flow)

    def idle(self) -> Iterator[tuple[str, str]]:
        """Without a draw, T_delivered still shows what the tap would get. That does not count as an effect."""
        yield from super().idle()
        if self.I_T == 0.0:
            yield "absorbing_area", "I_T is given or connected"
        if self.absorbing_area == 0.0:
            yield "I_T", "absorbing_area is above 0"
        if self.UA == 0.0:
            yield "T_a", "UA is above 0"
        if self.backup != Backup.IN_TANK:
            yield "T_backup", "backup is in-tank"
        elif self.backup_power == 0.0:
            yield from each("T_backup deadband", "backup_power is above 0")
        if self.Q_load == 0.0:
            yield "T_load_min", "Q_load is given or connected"
        if self.m_dot_load == 0.0:
            yield from each("T_mains T_set tempering_valve", "m_dot_load is given or connected")
        if self.backup == Backup.IN_LINE and self.m_dot_load == 0.0 and self.Q_load == 0.0:
            yield from each("backup backup_power", "m_dot_load or Q_load is given or connected")
        elif self.backup != Backup.NONE and self.backup_power == 0.0:
            yield "backup", "backup_power is above 0"

    def read_load(self) -> None:
        self.h_mains = self.store.enthalpy(self.T_mains)
        self.h_wanted = self.store.enthalpy(self.T_set)
        self.h_set = max(self.h_mains, self.h_wanted)
        self.Q_demand = self.m_dot_load * (self.h_set - self.h_mains) + self.Q_load

    def clear(self) -> None:
        """Zero what `count` adds to."""
        self.Q_u = self.Q_loss = self.Q_aux = self.Q_dump = self.Q_delivered = self.Q_unmet = self.tap_heat = 0.0

    def drawn_heat(self, enthalpy: float) -> float:
        """The heat that the draw takes from content of this enthalpy."""
        return self.m_dot_load * ((min(enthalpy, self.h_set) if self.tempering_valve else enthalpy) - self.h_mains)

    def solar_heat(self, T: float) -> float:
        if self.coupling == Coupling.HEAT:
            return self.Q_in
        return self.loop_conductance(self.m_dot, T, self.T_in) * (self.T_in - T) if self.inflow() > 0.0 else 0.0

    def loop_conductance(self, m_dot: float, T: float, T_in: float) -> float:
        """The heat that a running loop gives to the store at `T`, per kelvin that `T_in` is warmer, in W/K."""
        primary = m_dot * self.loop.mean_c_p(T, T_in)
        if self.exchanger == Exchanger.DIRECT:
            return primary
        least = primary
        ratio = 0.0
        if self.has_secondary_flow():
            secondary = self.secondary_flow * self.store.mean_c_p(T, T_in)
            least = min(primary, secondary)
            ratio = least / max(primary, secondary)
        if self.exchanger == Exchanger.NTU:
            return counterflow_effectiveness(self.exchanger_UA / least, ratio) * least
        return self.effectiveness * least

    def loop_effectiveness(self, m_dot: float, T: float) -> float:
        """That conductance over the loop's capacity rate, with both sides at `T`."""
        return self.loop_conductance(m_dot, T, T) / (m_dot * self.loop.c_p(T))

    def has_secondary_flow(self) -> bool:
        return self.secondary_flow > 1e-12

    def implied_return(self, m_dot: float) -> float:
        """The outlet temperature of a loop that gives Q_in to the store as it stands.

        The inlet must stand Q_in / conductance from the store. The conductance follows c_p, and so that inlet.
        Where no inlet within the port's limits could pass the heat, the result is at the limit.
        """
        T_in = T = self.T_loop()
        if self.exchanger == Exchanger.DIRECT or self.Q_in == 0.0:
            return T
        for _ in range(4):
            conductance = self.loop_conductance(m_dot, T, T_in)
            if conductance * (T_HIGHEST - T) <= self.Q_in:
                return T_HIGHEST
            if conductance * (T_LOWEST - T) >= self.Q_in:
                return T_LOWEST
            T_in = T + self.Q_in / conductance
        return clamp(self.loop.changed(T_in, -self.Q_in / m_dot), T_LOWEST, T_HIGHEST)

    def pass_on(self) -> None:
        """Set the solar loop's outlet, after a step."""
        self.m_dot_out = self.inflow()
        self.T_out = T = self.T_loop()
        if self.m_dot_out == 0.0:
            self.damper.excess = 0.0
        elif self.coupling == Coupling.HEAT:
            effectiveness = self.loop_effectiveness(self.m_dot, T)
            # The host uses this in its next step, which the store's end suits better than its mean.
            excess = self.damper.follow(self.implied_return(self.m_dot) - T, effectiveness)
            self.T_out = clamp(T + excess, T_LOWEST, T_HIGHEST)
        else:
            self.T_out = self.loop.changed(self.T_in, -self.Q_u / self.m_dot)

    def count(self, flows: Flows, heater: float, load: float, share: float) -> None:
        """Add flows that lasted for `share` of the step to the outputs. A heater in line serves the tap first."""
        tap_lacks = max(0.0, self.m_dot_load * (self.h_wanted - self.h_mains) - flows.draw)
        lacking = tap_lacks + self.Q_load - load
        in_line = min(lacking, self.backup_power) if self.backup == Backup.IN_LINE else 0.0
        self.Q_u += share * flows.solar
        self.Q_loss += share * flows.loss
        self.Q_aux += share * (heater + in_line)
        self.Q_delivered += share * (flows.draw + load + in_line)
        self.Q_unmet += share * (lacking - in_line)
        self.tap_heat += share * (flows.draw + min(in_line, tap_lacks))

    def serve(self) -> None:
        self.T_delivered = min(self.T_tap(), self.T_set) if self.tempering_valve else self.T_tap()
        if self.m_dot_load > NO_DRAW:
            self.T_delivered = self.store.temperature(self.h_mains + self.tap_heat / self.m_dot_load, self.T_set)
        self.status = self.store.condition(self.T_coldest(), self.T_hottest(), True)
        if self.Q_in != 0.0:
            self.report(self.heat_condition())
        if self.status == Status.OK and self.has_heater() and self.T_backup > self.T_max:
            self.status = Status.BACKUP_ABOVE_LIMIT  # it may last all year, so it must not hide another warning

    def heat_condition(self) -> Status:
        """What is amiss with a Q_in that is not 0."""
        if self.coupling == Coupling.TEMPERATURE:
            return Status.HEAT_IGNORED
        if self.overdrawn():
            return Status.OVERDRAWN
        at_limit = not T_LOWEST + 1e-6 < self.T_out < T_HIGHEST - 1e-6
        if self.exchanger != Exchanger.DIRECT and (at_limit or self.m_dot_out == 0.0):
            return Status.FLOW_TOO_SMALL
        return Status.RETURN_DAMPED if self.damper.share < 1.0 else Status.OK

    def overdrawn(self) -> bool:
        """A given heat flow, unlike every other, does not dwindle as the store cools."""
        return self.coupling == Coupling.HEAT and self.Q_in < 0.0 and self.T_coldest() <= T_LOWEST

    def has_heater(self) -> bool:
        """Whether a heater in the tank can give heat."""
        return self.backup == Backup.IN_TANK and self.backup_power > 0.0

    def cut_out(self) -> float:
        """The temperature at which a heater in the tank stops. Past T_max its heat would only be dumped."""
        return min(self.T_backup, self.T_max)

    def early_thermostat(self) -> Thermostat:
        """For Model Exchange, where a store that is held just short of a limit never reaches a threshold on it."""
        margin, limit = 2.0 * BAND, self.T_load_min
        T_off = min(self.T_backup, self.T_max - margin)
        if limit - margin < T_off < limit + ON_THE_LIMIT:
            T_off = limit - margin
        T_on = self.cut_out() - self.deadband
        if limit - ON_THE_LIMIT < T_on < limit + margin:
            T_on = limit + margin
            T_off = min(max(T_off, T_on + BAND), self.T_max - margin) if T_off > limit else T_off
        return Thermostat(min(T_on, T_off - BAND), T_off)

    def switch_heater(self, thermostat: Thermostat) -> None:
        if not self.has_heater() or self.T_thermostat() >= thermostat.T_off:
            self.heater_on = False
        if self.has_heater() and self.T_thermostat() <= thermostat.T_on:
            self.heater_on = True

    def modulates(self) -> bool:
        """A heater in the tank with no dead band does not switch, but gives what holds T_backup."""
        return self.has_heater() and self.deadband < BAND

    def show_instant(self) -> None:
        """For Model Exchange: the outlets and the thermostat's indicator, once the heat flows are counted."""
        self.m_dot_out = self.inflow()
        self.T_out = self.instant_return()
        self.serve()
        if self.m_dot_load <= NO_DRAW:  # what the least draw would get
            tempered = min(self.T_tap(), max(self.T_set, self.T_mains)) if self.tempering_valve else self.T_tap()
            boosted = self.backup == Backup.IN_LINE and self.backup_power > 0.0
            self.T_delivered = max(tempered, self.T_set) if boosted else tempered
        T_on, T_off = self.early_thermostat()
        turn = self.T_thermostat() - T_off if self.heater_on else T_on - self.T_thermostat()
        self.thermostat = turn if self.has_heater() and not self.modulates() else -1.0

    def switch(self) -> None:
        if not self.modulates():
            self.switch_heater(self.early_thermostat())

    def instant_return(self) -> float:
        """The outlet temperature. With no flow it is that of the least flow, and so continuous."""
        m_dot, T = max(self.m_dot, NO_FLOW), self.T_loop()
        if self.coupling == Coupling.HEAT:
            return self.implied_return(m_dot)
        if self.exchanger == Exchanger.DIRECT:
            return T
        heat = self.loop_conductance(m_dot, T, self.T_in) * (self.T_in - T)
        return self.loop.changed(self.T_in, -heat / m_dot)
