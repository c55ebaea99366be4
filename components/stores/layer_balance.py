"""The heat balance of each layer of a stratified tank, and its rates at one instant."""

from dataclasses import dataclass, field
from math import pi, sqrt
from typing import NamedTuple

from ..declaring.dynamics import Dependencies
from ..declaring.port import NO_FLOW
from ..physics.exchanger import Exchanger
from ..solving.numerics import clamp
from .layered_store import BOILER, HEATING, LayeredStore
from .limit import BAND
from .store import Coupling, Flows
from .ways import Side, Way

SLENDERNESS = 3.0  # height over diameter, unless the height is given
FLATTEST = 0.01  # m: conduction evens out so flat a store within seconds
MOST_STIRRING = 4.0  # times the loop's capacity rate: a small mean flow stands for two pumps that cycle together


class Exchanges(NamedTuple):
    """The heat flows, in W, that follow the layers' temperatures, and the temperature at the solar loop's outlet."""

    flows: Flows
    boiler: float
    heating: float
    T_outlet: float


@dataclass
class LayerBalance(LayeredStore):
    """Each way's heat follows from the mixed tank's equations, at the temperature that this way meets."""

    solar: Way = field(default_factory=Way, kw_only=True)
    tap: Way = field(default_factory=Way, kw_only=True)
    boiler: Side = field(default_factory=Side, kw_only=True)
    heating: Side = field(default_factory=Side, kw_only=True)
    heater_layer: int = 0
    thermostat_layer: int = 0
    layer_mass: float = 1.0
    between_layers: float = 0.0  # W/K
    side_UA: float = 0.0  # of one layer
    lid_UA: float = 0.0
    floor_UA: float = 0.0

    def fill(self) -> None:
        self.column.count = self.layers
        self.layer_mass = self.mass / self.layers
        self.shape()
        self.place_ways()
        h_top = self.store.enthalpy(max(self.T_start, self.T_start_top))
        for i in range(self.layers):
            above = clamp(i + 1.0 - self.start_height * self.layers, 0.0, 1.0)
            self.column.h[i] = self.enthalpy + above * (h_top - self.enthalpy)
        self.find_temperatures_afresh()
        self.show_layers()

    def shape(self) -> None:
        """Share `UA` out over the faces of an upright cylinder."""
        height = self.height if self.height > 0.0 else (4.0 * self.volume * SLENDERNESS**2 / pi) ** (1.0 / 3.0)
        height = max(height, FLATTEST)
        section = self.volume / height
        side = 2.0 * sqrt(pi * section) * height
        U = self.UA / (side + (self.top_loss_factor + self.bottom_loss_factor) * section)
        self.side_UA = U * side / self.layers
        self.lid_UA = U * self.top_loss_factor * section
        self.floor_UA = U * self.bottom_loss_factor * section
        self.between_layers = self.conductivity * section * self.layers / height if self.layers > 1 else 0.0

    def place_ways(self) -> None:
        self.solar.place(self.column, self.solar_inlet, self.solar_outlet, self.solar_seeks, self.has_coil())
        self.tap.place(self.column, self.mains_inlet, self.tap_outlet, self.mains_seeks, False)
        self.boiler.place(self.column, self.boiler_inlet, self.boiler_outlet, self.boiler_seeks, self.boiler_UA > 0.0)
        self.boiler.UA = self.boiler_UA
        self.boiler.fluid = self.medium_of(self.boiler_fluid) if self.boiler.coil else self.store
        self.heating.place(
            self.column, self.heating_inlet, self.heating_outlet, self.heating_seeks, self.heating_UA > 0.0
        )
        self.heating.UA = self.heating_UA
        self.heating.fluid = self.medium_of(self.heating_fluid) if self.heating.coil else self.store
        self.heater_layer = self.column.layer_at(self.heater_height)
        self.thermostat_layer = self.column.layer_at(self.thermostat_height)

    def find_temperatures_afresh(self) -> None:
        """They then owe nothing to an earlier call, to the last digit."""
        for i in range(self.layers):
            self.column.T[i] = self.store.temperature(self.column.h[i], self.T_start)
        self.column.find_temperatures(self.store)

    def T_loop(self) -> float:
        return self.solar.felt(self.column)

    def T_tap(self) -> float:
        return self.column.T[self.tap.outlet]

    def T_thermostat(self) -> float:
        return self.column.T[self.thermostat_layer]

    def T_coldest(self) -> float:
        return self.column.T[0]

    def T_hottest(self) -> float:
        return self.column.T[self.layers - 1]

    def read_inputs(self) -> None:
        """Work out what holds while the inputs do, and zero what `count_all` adds to."""
        self.read_load()
        self.clear()
        self.Q_boiler = self.Q_heating = 0.0
        self.boiler.feed(self.m_dot_boiler, self.T_in_boiler)
        self.heating.feed(self.m_dot_heating, self.T_in_heating)
        if self.solar.coil:  # this only shares the heat out, so any c_p will do
            self.solar.rate_coil(self.loop_effectiveness(max(self.m_dot, NO_FLOW), self.T_start))

    def balance(self) -> Exchanges:
        """Put each layer's gain in the column, but for buoyancy, the heater, Q_load and the dump."""
        self.column.clear()
        solar = self.charge()
        draw = self.discharge()
        loss = self.lose()
        boiler = self.boiler.exchange(self.column)
        heating = self.heating.exchange(self.column)
        self.column.carry(self.between_layers)
        return Exchanges(Flows(solar, loss, draw), boiler, heating, self.column.T[self.solar.outlet])

    def charge(self) -> float:
        if self.inflow() == 0.0 and self.coupling == Coupling.TEMPERATURE:
            return 0.0
        T = self.T_loop()
        heat = self.solar_heat(T)
        if self.solar.coil:
            self.solar.wind(self.column, T, self.solar_conductance(T), heat)
        else:
            self.solar.pour(self.column, self.charging_flow(), heat)
        return heat

    def solar_conductance(self, T: float) -> float:
        T_in = self.T_in if self.coupling == Coupling.TEMPERATURE else T
        return self.loop_conductance(self.m_dot, T, T_in) if self.inflow() > 0.0 else 0.0

    def charging_flow(self) -> float:
        """The content that a solar loop with no coil moves: itself, or by the pump behind its exchanger."""
        if self.exchanger == Exchanger.DIRECT:
            return self.inflow()
        matched = self.inflow() * self.loop.c_p(self.T_start) / self.store.c_p(self.T_start)
        return min(self.secondary_flow, MOST_STIRRING * matched)

    def discharge(self) -> float:
        """Of a tempered draw, only the part that carries its heat passes the store."""
        if self.m_dot_load == 0.0:
            return 0.0
        enthalpy = self.column.h[self.tap.outlet]
        heat = self.drawn_heat(enthalpy)
        tempered = self.tempering_valve and enthalpy > self.h_set
        self.tap.pour(self.column, heat / (enthalpy - self.h_mains) if tempered else self.m_dot_load, -heat)
        return heat

    def lose(self) -> float:
        sun = self.absorbing_area * self.I_T / self.layers
        total = 0.0
        for i in range(self.layers):
            UA = self.side_UA + (self.floor_UA if i == 0 else 0.0) + (self.lid_UA if i == self.layers - 1 else 0.0)
            loss = UA * (self.column.T[i] - self.T_a) - sun
            self.column.gain[i] -= loss
            total += loss
        return total

    def turnover(self) -> float:
        """The most kg/s at which the flows and the conductances together renew the heat of any one layer."""
        c_p = min(self.store.c_p(self.T_coldest()), self.store.c_p(self.T_hottest()))
        conductance = 2.0 * self.between_layers + self.side_UA + self.lid_UA + self.floor_UA
        flow = self.m_dot_load + self.boiler.turnover(self.column, c_p) + self.heating.turnover(self.column, c_p)
        if self.solar.coil:
            conductance += self.solar.grip(self.solar_conductance(self.T_coldest()))
        else:
            flow += self.charging_flow()
        return flow + conductance / c_p

    def count_all(self, exchanges: Exchanges, heater: float, load: float, share: float) -> None:
        self.count(exchanges.flows, heater, load, share)
        self.Q_boiler += share * exchanges.boiler
        self.Q_heating -= share * exchanges.heating

    def show_sides(self) -> None:
        self.m_dot_out_boiler = self.boiler.flow
        self.T_out_boiler = self.boiler.T_out(self.column, self.Q_boiler)
        self.m_dot_out_heating = self.heating.flow
        self.T_out_heating = self.heating.T_out(self.column, -self.Q_heating)

    def rates(self) -> None:
        """Each limit acts over BAND, so that only the thermostat needs an event."""
        self.find_temperatures_afresh()
        self.show_layers()
        self.read_inputs()
        exchanges = self.balance()
        self.column.overturn(self.mass * self.layers / self.mixing_time)

        load = self.Q_load * clamp(0.5 + (self.T_tap() - self.T_load_min) / BAND, 0.0, 1.0)
        heater = self.backup_power if self.heater_on else 0.0
        if self.modulates():
            T_held = min(self.T_backup + 0.5 * BAND, self.T_max - BAND)
            heater = self.backup_power * clamp((T_held - self.T_thermostat()) / BAND, 0.0, 1.0)
        self.column.gain[self.tap.outlet] -= load
        self.column.gain[self.heater_layer] += heater
        self.count_all(exchanges, heater, load, 1.0)

        self.Q_stored = 0.0
        for i in range(self.layers):
            dumped = max(0.0, self.column.gain[i]) * clamp(1.0 + (self.column.T[i] - self.T_max) / BAND, 0.0, 1.0)
            self.Q_dump += dumped
            self.Q_stored += self.column.gain[i] - dumped
            self.column.rate[i] = (self.column.gain[i] - dumped) / self.layer_mass
        self.switch_share = 1.0
        self.show_sides()
        self.show_instant()

    def narrow_dependencies(self, follows: Dependencies) -> None:
        layers = {f"column.h[{i}]" for i in range(self.layers)}
        for name in follows:
            if name.startswith(("T_tank", "T_top", "T_bottom", "T_sensor", "T_at")):
                follows[name] = layers
        loop, tap = layers | {"m_dot", "T_in", "Q_in"}, {"m_dot_load", "T_mains", "T_set"}
        follows.update(T_out=loop, Q_u=loop, m_dot_out={"m_dot"}, T_delivered=layers | tap, switch_share=set())
        follows.update(Q_demand=tap | {"Q_load"}, Q_loss=layers | {"T_a", "I_T"})
        for name in (BOILER, HEATING):
            follows[f"m_dot_out_{name}"] = {f"m_dot_{name}"}
            follows[f"T_out_{name}"] = follows[f"Q_{name}"] = layers | {f"m_dot_{name}", f"T_in_{name}"}
