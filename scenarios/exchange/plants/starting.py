"""How a generated plant takes its parameters, checks them and starts."""

from ....components.declaring.variable import Causality
from ...master.planning import PASSES, LoopPlan
from ...reading.fluids import fluid_in_words
from ...reading.wiring import Pin
from ..signals_fmu import plain_kind
from .code import Code, Lines, nested
from .face import FOLLOW


def initialize(code: Code) -> Lines:
    """As the master does it: each part on its start values, and then along the connections."""
    owners = code.face.owners
    yield "self.status = Status.OK"
    yield "self.set_parameters()"
    yield "self.check_parameters()"
    yield from nested("if self.status >= FIRST_FAILURE:", ["return"])
    if code.weather:
        yield from ("self.weather.time = self.time", "self.weather.status = Status.OK", "self.weather.initialize()")
        yield f"self.note(self.weather.status, {code.place('weather')})"
    yield "self.set_inputs()"
    for target in code.plan.links:
        variable = code.face.variable(target)
        yield f"{code.own(target)} = {plain_kind(variable)(variable.start)!r}"
    yield from (f"self.start_{owners[name]}()" for name in code.plan.order)
    passing = []
    for stage in code.plan.stages:
        if isinstance(stage, LoopPlan):
            number = code.plan.loops.index(stage)
            passing += [f"self.read_{number}()", f"self.solvers[{number}].carry_over()"]
        for name in stage.members if isinstance(stage, LoopPlan) else [stage]:
            passing += [f"self.wire_{owners[name]}()", f"self.start_{owners[name]}()"]
    yield from nested(f"for _ in range({PASSES}):", passing)
    yield "self.record(1.0)"


def set_parameters(code: Code) -> Lines:
    face = code.face
    yield from (f"{code.own(pin)} = {code.shown(pin)}" for pin in face.of(Causality.PARAMETER))
    for name, member in code.members.items():
        for key in [key for key in member.variables if Pin(name, key) not in face.causality]:
            yield f"{code.own(Pin(name, key))} = {float(member.value(key))!r}"
    for pin, per_area in face.per_area.items():
        area = " + ".join(f"{code.part(name)}.aperture()" for name in per_area.collectors)
        follow = f"{code.own(pin)} = self.per_{code.fields[pin]} * ({area})"
        yield from nested(f"if {code.shown(pin)} == {FOLLOW}:", [follow])
    for number, circuit in enumerate(face.pumped):
        assert circuit.pump
        yield f"self.pumped_{number} = {code.medium(circuit.pump.first)}"


def check_parameters(code: Code) -> Lines:
    """What the limits of single variables cannot say."""
    face = code.face
    for pin in face.per_area:
        variable = face.variable(pin)
        place = code.place(f"{face.name(pin)}, as set or as the area makes it, must be {variable.limits(si=True)}")
        yield f"self.admit({code.own(pin)}, {variable.low!r}, {variable.high!r}, 0.0, 0.0, {place})"
    for pin in face.causality:
        if other := code.face.related(pin):
            sign, words = (">=", "below") if face.variable(pin).below else (">", "at most")
            place = code.place(f"{face.name(pin)} must be {words} {face.name(other)}")
            failure = f"self.note(Status.BAD_VALUE, {place})"
            yield from nested(f"if {code.own(pin)} {sign} {code.own(other)}:", [failure])
    for up, down in [joint for circuit in face.scenario.circuits for joint in circuit.joints]:
        fluids = {fluid_in_words(code.members[stop.owner], stop.passage.filling) for stop in (up, down)}
        if len(fluids) == 1 and "" not in fluids:  # else the scenario has its own warning
            place = code.place(f"{face.owners[up.owner]} and {face.owners[down.owner]}")
            yield f"self.compare({code.medium(up)}, {code.medium(down)}, {place})"
    for pin, value, lacking in code.refused:
        condition = f"{code.own(pin)} != 0.0" if value is None else f"int({code.own(pin)}) == {int(value)}"
        text = face.name(pin) + (" above 0" if value is None else f" = {face.variable(pin).show(value)}")
        if lacking:
            condition += f" and {code.number(lacking)} == {float(face.variable(lacking).start)!r}"
            text += f" needs {face.name(lacking)}"
        yield from nested(f"if {condition}:", [f"self.note(Status.NOT_WIRED, {code.place(text)})"])
