"""What deserves a look in a run: the hours of each status and of stagnation, and loops with no solution."""

from collections import Counter
from collections.abc import Iterator

from ...components.declaring.declaration import Mount, celsius
from ...components.declaring.passage import MAIN
from ...components.declaring.status import MESSAGES, Status
from ...components.declaring.variable import Meaning
from ..master.record import Record
from ..reading.clock import Clock
from ..reading.members import Member
from ..reading.wiring import Pin
from .spans import Spans, hours

STAGNATION = celsius(100.0)  # of a flat collector with no flow


def status_hours(member: Member, spans: list[Spans]) -> dict[Status, float]:
    if not member.component:
        return {}
    pin = Pin(member.name, "status")
    seen = {code for some in spans for code in some[pin][some[pin] != 0.0].tolist()}
    return {code: _hours_of(pin, code, spans) for code in MESSAGES if code in seen}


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
