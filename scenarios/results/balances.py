"""Where a plant's mass or energy does not add up."""

from collections.abc import Callable, Iterator

import numpy as np

from ...components.declaring.variable import Tally
from ..reading.circuits import Circuit, Stop
from ..reading.scenario import Scenario
from ..reading.wiring import Pin
from .heat_flows import HeatFlows
from .spans import Series

ALLOWED = 1e-4  # of the heat, or of a flow
GAINS = (Tally.COLLECTED, Tally.AUXILIARY)
USES = (Tally.DUMPED, Tally.LOSS, Tally.STORED)  # and what the loads get

Quantity = Callable[[HeatFlows], Series]


def integral(flows: list[HeatFlows], quantity: Quantity) -> float:
    """Over the whole run, in the quantity's unit times seconds."""
    return sum(float(np.sum(quantity(some) * some.spans.seconds)) for some in flows)


def by_month(flows: list[HeatFlows], power: Quantity, months: int) -> np.ndarray:
    """A power in W as kWh for each month."""
    parts = [np.bincount(some.spans.month, power(some) * some.spans.seconds, months) for some in flows]
    return np.sum(parts, axis=0) / 3.6e6


def energy_warning(scenario: Scenario, flows: list[HeatFlows], error: float, heat: float) -> str:
    """For a balance error in kWh. It names the components and circuits that make or lose most of it."""
    places: dict[str, Quantity] = {}
    for name in dict.fromkeys(name for circuit in scenario.circuits for name in circuit.members):
        places[f"in {name}, whose tallies are not the heat that its fluid takes or gives"] = _lost_in(name)
    for circuit in scenario.circuits:
        if not circuit.is_open or ((circuit.strangers or circuit.misfed) and circuit.wanted is None):
            through = f"along {', '.join(circuit.members)}, where an outlet's heat is not what the next inlet gets"
            strangers = f"in {' or '.join(circuit.strangers)}, whose heat is not known"
            places[strangers if circuit.strangers else through] = _lost_along(circuit)
    shares = {place: integral(flows, quantity) / 3.6e6 for place, quantity in places.items()}
    worst = sorted((p for p in shares if abs(shares[p]) >= 0.1 * abs(error)), key=lambda p: -abs(shares[p]))[:3]
    others = [n for n, m in scenario.members.items() if not m.passages and any(map(m.tallied, (*GAINS, *USES)))]
    where = "; ".join(f"{shares[place]:+.4g} kWh {place}" for place in worst)
    where = where or f"in {' or '.join(others) or 'a component'}, which is on no circuit"
    return f"the energy balance is off by {error:+.4g} kWh, or {abs(error) / heat:.2%} of the heat; it arises: {where}"


def _lost_in(name: str) -> Quantity:
    def lost(flows: HeatFlows) -> Series:
        stops = [stop for circuit in flows.scenario.circuits for stop in circuit.stops if stop.owner == name]
        served = flows.own_loads[name].delivered if name in flows.own_loads else 0.0
        tallied = sum(flows.tally(t, [name]) for t in GAINS) - sum(flows.tally(t, [name]) for t in USES)
        return tallied - served - sum(flows.gain(stop) for stop in stops)

    return lost


def _lost_along(circuit: Circuit) -> Quantity:
    return lambda flows: flows.circuit_gain(circuit)


def mass_warnings(scenario: Scenario, flows: list[HeatFlows]) -> Iterator[str]:
    """For each outlet whose flow is not that of the inlets that it feeds."""
    for circuit in scenario.circuits:
        joined: dict[Pin, tuple[set[Stop], set[Stop]]] = {}
        for up, down in circuit.joints:
            ups, downs = joined.setdefault(up.outlet, (set(), set()))
            ups.add(up)
            downs.add(down)
        for outlet, (ups, downs) in joined.items():
            given, taken = (integral(flows, _flow_of(stops)) for stops in (ups, downs))
            if abs(given - taken) > ALLOWED * max(given, taken):
                takers = " and ".join(sorted({stop.owner for stop in downs}))
                yield (
                    f"the mass balance is off: {given:.6g} kg leave by {outlet}, and {taken:.6g} kg enter {takers} "
                    "from it; give every component of one circuit the same flow"
                )


def _flow_of(stops: set[Stop]) -> Quantity:
    return lambda flows: sum(flows.flow(stop) for stop in stops)
