"""What deserves a look in a run: statuses, stagnation, odd loads, sources and pumps, and loops with no solution."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from ...components.declaring.declaration import Mount, celsius
from ...components.declaring.passage import MAIN, Role
from ...components.declaring.status import MESSAGES, Status
from ...components.declaring.variable import Meaning, Tally
from ..master.record import Record
from ..reading.circuits import Circuit, Stop
from ..reading.clock import Clock
from ..reading.members import Member
from ..reading.scenario import Scenario
from ..reading.wiring import Pin
from .balances import ALLOWED, integral
from .heat_flows import HeatFlows
from .spans import Series, Spans, hours

STAGNATION = celsius(100.0)  # of a flat collector with no flow
FLEETING = 0.05 / 3600.0  # h: less than any step, so only the shortest parts of one
NOTABLE = 0.01  # of the plant's largest total of heat


def status_hours(member: Member, spans: list[Spans]) -> dict[Status, float]:
    if not member.component:
        return {}
    pin = Pin(member.name, "status")
    seen = {code for some in spans for code in some[pin][some[pin] != 0.0].tolist()}
    found = {code: _hours_of(pin, code, spans) for code in MESSAGES if code in seen}
    return {code: time for code, time in found.items() if time > FLEETING}


def _hours_of(pin: Pin, code: Status, spans: list[Spans]) -> float:
    return hours(spans, lambda some: some[pin] == int(code))


def stagnation_hours(member: Member, spans: list[Spans]) -> float:
    sensors = member.meaning(Meaning.COLLECTOR_TEMPERATURE)
    flows = [member.passages[MAIN].flow_out] if MAIN in member.passages else member.meaning(Meaning.RUN_SHARE)
    if member.mount is not Mount.FIXED or not sensors or not any(flows):
        return 0.0
    sensor, flow = Pin(member.name, sensors[0]), Pin(member.name, flows[0])
    return hours(spans, lambda some: (some[flow] == 0.0) & (some[sensor] > STAGNATION))


def unconverged_warnings(record: Record, clock: Clock) -> Iterator[str]:
    for signal, count in Counter(signal for _, signal in record.unconverged).items():
        first = next(step for step, name in record.unconverged if name == signal)
        yield (
            f"the loop through {signal} did not converge in {count} steps, first at "
            f"{clock.times()[first]:%Y-%m-%d %H:%M}, so its signals disagree there; check the balance error and "
            "that the loop has a stable solution, and try a shorter step"
        )


def load_warnings(scenario: Scenario, loads: Mapping[str, Mapping[str, float]]) -> Iterator[str]:
    """`loads` has the demand, the delivered and the unmet heat of each, in kWh."""
    for circuit in scenario.circuits:
        if circuit.wanted is None or circuit.name not in loads:
            continue
        name = f"circuits.{circuit.name}" if f"circuits.{circuit.name}" in loads else circuit.name
        demand, delivered, unmet = loads[name].values()
        last = circuit.outlets[0]
        untempered = bool(last.passage.set_point) and not last.passage.holds  # it delivers what it has, by design
        if delivered < 0.0:
            yield f"{name} brings {-delivered:.4g} kWh into the plant, and takes none out; check its inlet"
        elif (surplus := delivered + unmet - demand) > 0.01 * demand > 0.0 and not untempered:
            yield (
                f"{name} arrives hotter than its T_set, and so takes {surplus:.4g} kWh more than its load; "
                "lower the set points on its path, or temper it with a Splitter and a Mixer"
            )


def solar_warnings(scenario: Scenario, flows: list[HeatFlows], solar: float, heat: float) -> Iterator[str]:
    """`solar` is the solar heat, and `heat` the plant's largest total, both in kWh."""
    for stream in [circuit for circuit in scenario.circuits if circuit.is_stream]:
        if (brought := integral(flows, partial(_brought_by, stream)) / 3.6e6) > NOTABLE * heat > 1e-9:
            yield (
                f"the open circuit {stream.name} brings {brought:.4g} kWh into the plant, which solar_fraction takes "
                "as free; if that heat is bought, add it to the auxiliary heat"
            )
    if -solar > ALLOWED * heat > 1e-9:
        yield (
            f"the solar heat is {solar:.4g} kWh, as the collectors' circuits lose more than they gain; stop their "
            "flow when there is no sun, or give the collectors a circuit of their own with a controller"
        )


def sensor_warnings(scenario: Scenario, flows: list[HeatFlows]) -> Iterator[str]:
    """For the solar circuits through a store with layers, whose controller may read it at the wrong height.

    Heat that one store of a circuit hands to another is not given back.
    """
    members = scenario.members
    read = {link.source.owner for pin, link in scenario.links.items() if members[pin.owner].role is Role.CONTROLLER}
    gains: dict[str, float] = {}
    for circuit in [c for c in scenario.circuits if any(members[name].aperture() for name in c.members)]:
        stores = [stop for stop in circuit.stops if members[stop.owner].role is Role.STORE]
        watched = [stop for stop in stores if stop.owner in read and members[stop.owner].meaning(Meaning.STORE_SENSOR)]
        if not watched:
            continue
        gained, lost = (integral(flows, partial(_given_in, stores, sign)) / 3.6e6 for sign in (1.0, -1.0))
        gains |= {stop.owner: gains.get(stop.owner, 0.0) + gained for stop in watched}
        if lost > NOTABLE * gained > 1e-9:
            yield (
                f"{watched[0]} gives {lost:.4g} kWh back to its solar loop, and the totals may then change with the "
                "step; put the controller's sensor in the middle of a coil or at the outlet of a direct loop, and "
                "compare with steps of 300 s"
            )
    for name, gained in gains.items():
        if (dumped := integral(flows, partial(_dumped_by, name)) / 3.6e6) > NOTABLE * gained > 1e-9:
            yield (
                f"{name} dumps {dumped:.4g} kWh at its T_max, which counts as solar heat; connect its T_top to that "
                "of the controller, and keep the controller's T_tank_max below T_max"
            )


def _given_in(stops: list[Stop], sign: float, flows: HeatFlows) -> Series:
    return np.maximum(0.0, -sign * sum(flows.gain(stop) for stop in stops))


def _dumped_by(name: str, flows: HeatFlows) -> Series:
    return flows.tally(Tally.DUMPED, [name])


def _brought_by(stream: Circuit, flows: HeatFlows) -> Series:
    """What it takes out at other times does not make up for it."""
    return np.maximum(0.0, -flows.circuit_gain(stream))


def unused_notes(unused: Mapping[str, np.ndarray], heat: float) -> Iterator[str]:
    """`unused` has the solar heat in kWh that each open circuit with no set point gives to no store or load."""
    for name, monthly in unused.items():
        if (energy := float(monthly.sum())) > NOTABLE * heat > 1e-9:
            yield (
                f"the open circuit {name} carries off {energy:.4g} kWh of the collectors' heat, which is not counted "
                "as solar heat; if that heat is used, give the circuit a T_set"
            )


def stored_notes(stored: float, load: float, days: float) -> Iterator[str]:
    """Both heats are in kWh. A large store takes longer than a year to forget how it began."""
    if days >= 360.0 and abs(stored) > 2.0 * NOTABLE * load > 0.0:
        yield (
            f"the heat in store changes by {stored:+.4g} kWh, so a later year would differ from this one; for such a "
            "year, start each store at the temperatures at which this run ends"
        )


def pump_warnings(scenario: Scenario, flows: list[HeatFlows]) -> Iterator[str]:
    for circuit in scenario.circuits:
        stops = [stop for stop in circuit.stops if circuit.pump and stop.passage.pressure_drop]
        flowing = [stop for stop in stops if any(np.any(some.flow(stop)) for some in flows)]
        if free := [str(stop) for stop in flowing if not any(np.any(some.drop(stop)) for some in flows)]:
            yield (
                f"the pump of {circuit.name} follows a pressure drop of 0 in {' and '.join(free)}, which understates "
                "its energy; give the pressure drop at a test flow or a nominal one"
            )
