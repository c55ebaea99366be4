"""The heat balance of a fully mixed tank: its flows, and its rates at one instant."""

from dataclasses import dataclass, field

from ..declaring.declaration import scratch
from ..declaring.dynamics import Dependencies, state
from ..solving.numerics import clamp
from .limit import BAND, Limit
from .store import Backup, Flows, Store


@dataclass
class TankBalance(Store):
    """A store with one temperature. `MixedTank` adds the stepping."""

    enthalpy: float = state(
        0.0, "J/kg", "Enthalpy of the store, from an arbitrary zero", rate="enthalpy_rate", nominal=1e5
    )
    enthalpy_rate: float = scratch(0.0)
    at_max: Limit = field(default_factory=Limit, kw_only=True)
    at_load_min: Limit = field(default_factory=Limit, kw_only=True)
    at_backup: Limit = field(default_factory=Limit, kw_only=True)

    def fill(self) -> None:
        self.at_max.held = self.at_load_min.held = self.at_backup.held = False

    def flows(self, T: float, enthalpy: float) -> Flows:
        loss = self.UA * (T - self.T_a) - self.absorbing_area * self.I_T
        return Flows(self.solar_heat(T), loss, self.drawn_heat(enthalpy))

    def rates(self) -> None:
        T = self.T_tank = self.store.temperature(self.enthalpy, self.store.temperature(self.enthalpy, self.T_start))
        self.read_load()
        self.clear()
        self.share_out(self.flows(T, self.enthalpy))
        self.enthalpy_rate = self.Q_stored / self.mass
        self.show_instant()
        self.at_max.watch(T - self.T_max)
        self.at_load_min.watch(T - self.T_load_min)
        self.at_backup.watch(T - self.cut_out() if self.modulates() else 1.0)

    def share_out(self, flows: Flows) -> None:
        """At a limit, the heater makes up what is lacking, then load is shed, and what is too much is dumped."""
        T, net = self.T_tank, flows.net()
        power = abs(net) + self.Q_load + (self.backup_power if self.backup == Backup.IN_TANK else 0.0)
        spare = net + self.heater(self.Q_load - net, power) - self.at_load_min.pull(T - self.T_load_min, power)
        load = clamp(spare, 0.0, self.Q_load)
        heater = self.heater(load - net, power)
        self.count(flows, heater, load, 1.0)
        surplus = net + heater - load
        self.Q_dump = max(0.0, surplus - self.at_max.pull(T - self.T_max, power))
        self.Q_stored = surplus - self.Q_dump

    def heater(self, lacking: float, power: float) -> float:
        """The heat from a heater in the tank. Even in a host without events, none of it is given to be dumped."""
        if self.modulates():
            return clamp(lacking + self.at_backup.pull(self.T_tank - self.cut_out(), power), 0.0, self.backup_power)
        if not self.heater_on:
            return 0.0
        if self.T_tank < self.T_max - BAND:
            return self.backup_power
        return clamp(lacking + self.at_max.pull(self.T_tank - self.T_max, power), 0.0, self.backup_power)

    def switch(self) -> None:
        self.at_max.switch()
        self.at_load_min.switch()
        self.at_backup.switch()
        super().switch()

    def narrow_dependencies(self, follows: Dependencies) -> None:
        loop, tap = {"enthalpy", "m_dot", "T_in", "Q_in"}, {"enthalpy", "m_dot_load", "T_mains", "T_set"}
        follows.update(T_out=loop, Q_u=loop, m_dot_out={"m_dot"}, T_tank={"enthalpy"}, T_delivered=tap)
        follows.update(Q_demand=tap - {"enthalpy"} | {"Q_load"}, Q_loss={"enthalpy", "T_a", "I_T"})
