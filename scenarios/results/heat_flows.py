"""The heat flows of a plant's circuits and loads, in W, from what its components declare."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ...components.declaring.declaration import is_built_in
from ...components.declaring.variable import ZERO_CELSIUS, Meaning, Tally
from ...components.physics.fluids import Medium
from ..master.record import pump_power
from ..reading.circuits import Circuit, Stop, source_of, stops_of
from ..reading.scenario import Scenario
from ..reading.wiring import Link, Pin
from .spans import Series, Spans

NOISE = 1e-5  # of a demand, of 10 kW, or of 10 kJ/kg: what the tolerance of a loop may leave


class Load(NamedTuple):
    demand: Series
    delivered: Series
    unmet: Series


def enthalpy(fluid: Medium, T: Series) -> Series:
    """`Medium.enthalpy` for a whole series at once."""
    if np.ndim(T) == 0:
        return fluid.enthalpy(T)
    low, high, *coefficients = fluid.fit.c_p
    found = 100.0 * polynomial.polyval(0.01 * (T - ZERO_CELSIUS), polynomial.polyint(coefficients))
    beyond = (low > T) | (high < T)
    found[beyond] = [fluid.enthalpy(one) for one in T[beyond].tolist()]
    return found


@dataclass
class HeatFlows:
    scenario: Scenario
    spans: Spans
    own_loads: dict[str, Load] = field(default_factory=dict)  # what components serve other than through a passage
    tapped: dict[Stop, Load] = field(default_factory=dict)  # the rest of their tallies

    def __post_init__(self) -> None:
        for name, member in self.scenario.members.items():
            if any(member.tallied(tally) for tally in (Tally.LOAD, Tally.DELIVERED, Tally.UNMET)):
                self._divide_tallies(name)

    def tally(self, tally: Tally, names: Iterable[str]) -> Series:
        return sum((self.spans.total(name, self.scenario.members[name].tallied(tally)) for name in names), 0.0)

    def flow(self, stop: Stop) -> Series:
        """What really passes. A class of the user's may throttle without saying so, or never set its `flow_out`."""
        joins = sum(other.flow_out == stop.flow_out for other in stops_of(self.scenario.members[stop.owner])) > 1
        told = stop.passage.throttles or self.scenario.members[stop.owner].divides(stop.passage)
        if stop.passage.flow_out and not joins and (told or np.any(self.spans[stop.flow_out])):
            return self.spans[stop.flow_out]
        return self.spans[stop.flow]

    def gain(self, stop: Stop) -> Series:
        """The heat that the fluid takes up in a passage."""
        if stop.passage.heat:
            return -self.spans[stop.inlet]
        if stop in self.tapped:
            return self.tapped[stop].delivered
        return self._heat(stop, self.spans[stop.inlet], self.spans[stop.outlet])

    def circuit_gain(self, circuit: Circuit) -> Series:
        return sum((self.gain(stop) for stop in circuit.stops), 0.0)

    def loads(self) -> dict[str, Load]:
        """Each is counted once, where its heat leaves the plant."""
        circuits = [circuit for circuit in self.scenario.circuits if circuit.wanted is not None]
        names = [f"circuits.{c.name}" if c.name in self.own_loads else c.name for c in circuits]
        return dict(zip(names, map(self._load, circuits), strict=True)) | self.own_loads

    def carried_off(self) -> Series:
        """The heat that leaves the plant in open circuits that want no temperature. Heat that enters is negative."""
        return sum((self.circuit_gain(circuit) for circuit in self.scenario.circuits if circuit.is_stream), 0.0)

    def pumping(self) -> Series:
        """Electric power."""
        pumps = [circuit.pump for circuit in self.scenario.circuits if circuit.pump]
        total = self.tally(Tally.PUMP, [n for n in self.scenario.members if all(n != pump.driver for pump in pumps)])
        for circuit in self.scenario.circuits:
            total += (
                self.spans.series[pin] if (pin := pump_power(circuit)) in self.spans.series else self._pump(circuit)
            )
        return total

    def _pump(self, circuit: Circuit) -> Series:
        """Where ways run in parallel, the pump must overcome the largest of their pressure drops."""
        if circuit.pump is None:
            return 0.0
        efficiency, joints, first, _ = circuit.pump
        after = {first.outlet: self.drop(first)}
        for up, down in joints:
            after[down.outlet] = np.maximum(after.get(down.outlet, 0.0), after[up.outlet] + self.drop(down))
        flow = self.spans[first.flow_out if first.passage.throttles else first.flow]
        last = joints[-1].downstream if joints else first
        return after[last.outlet] * flow / self._density(first) / efficiency

    def drop(self, stop: Stop) -> Series:
        return self.spans[Pin(stop.owner, stop.passage.pressure_drop)] if stop.passage.pressure_drop else 0.0

    def _fluid(self, stop: Stop) -> Medium:
        return self.scenario.members[stop.owner].medium(stop.passage.filling)

    def _density(self, stop: Stop) -> Series:
        T = self.spans[Pin(stop.owner, stop.passage.inlet)]
        grid = np.linspace(np.min(T, initial=ZERO_CELSIUS), np.max(T, initial=ZERO_CELSIUS), 200)
        return np.interp(T, grid, list(map(self._fluid(stop).density, grid)))

    def _heat(self, stop: Stop, T_from: Series, T_to: Series) -> Series:
        fluid = self._fluid(stop)
        return self.flow(stop) * (enthalpy(fluid, T_to) - enthalpy(fluid, T_from))

    def _divide_tallies(self, name: str) -> None:
        """A component's tallies of load cover its passage with a set point, and whatever else it serves."""
        demand, delivered, unmet = (self.tally(t, [name]) for t in (Tally.LOAD, Tally.DELIVERED, Tally.UNMET))
        tap = next((stop for stop in stops_of(self.scenario.members[name]) if stop.passage.set_point), None)
        if tap is None or not any(tap in circuit.stops for circuit in self.scenario.circuits):
            self.own_loads[name] = Load(demand, delivered, unmet)
            return
        T_in = self.spans[tap.inlet]
        other, served = self._beside(tap, demand), 0.0
        if np.any(other):
            served = np.clip(delivered - self._heat(tap, T_in, self.spans[tap.outlet]), 0.0, np.maximum(other, 0.0))
            self.own_loads[name] = Load(other, served, np.clip(other - served, 0.0, unmet))
        own = self.own_loads.get(name, Load(0.0, 0.0, 0.0))
        self.tapped[tap] = Load(demand - other, delivered - served, unmet - own.unmet)

    def _beside(self, tap: Stop, demand: Series) -> Series:
        """The part of a component's demand that is not its tap's. A user's class need not declare it."""
        member = self.scenario.members[tap.owner]
        if member.file.built_in if member.file else is_built_in(type(member.declared)):
            return self.spans.total(tap.owner, member.meaning(Meaning.OWN_LOAD))
        other = demand - np.maximum(0.0, self._heat(tap, self.spans[tap.inlet], self.spans[tap.set_point]))
        return np.where(np.abs(other) > NOISE * (np.abs(demand) + 1e4 * (1.0 + self.flow(tap))), other, 0.0)

    def _load(self, circuit: Circuit) -> Load:
        """What the far end of an open circuit wants, over what enters it."""
        wanted = circuit.wanted
        T = self.spans.wanted.get(circuit.name, wanted)
        T = self.spans.follow(T) if isinstance(T, Link) else T
        demand = sum(np.maximum(0.0, self._heat(stop, self.spans[stop.inlet], T)) for stop in circuit.inlets)
        unmet: Series = 0.0
        for stop in circuit.outlets:
            if stop in self.tapped and source_of(stop.set_point, self.scenario.members, self.scenario.links) == wanted:
                unmet += self.tapped[stop].unmet  # the component knows what lacked within a step
            else:
                unmet += np.maximum(0.0, self._heat(stop, self.spans[stop.outlet], T))
        return Load(demand, self.circuit_gain(circuit), unmet)
