"""The fields of a generated plant."""

from ....components.solving.unknown import Unknown
from ...reading.wiring import Pin
from ..signals_fmu import plain_kind
from .code import Code, Lines
from .face import FOLLOW, PER_AREA

PER_AREA_UNITS = {"kg/s": "kg/(s.m2)", "m3": "m3/m2", "W": "W/m2", "W/K": "W/(m2.K)"}


def fields(code: Code) -> Lines:
    face = code.face
    for pin, causality in face.causality.items():
        variable = face.variable(pin)
        arguments = f"{code.kind(pin.owner)}, {pin.variable!r}, {face.owners[pin.owner]!r}, {causality}"
        if pin in face.per_area:
            yield _per_area_field(code, pin)
            about = f"{variable.description}; at {FOLLOW:g} it follows {face.name(pin)}{PER_AREA}"
            arguments += f", low={min(variable.low, FOLLOW)!r}, description={about!r}"
        if code.face.related(pin):
            arguments += ", below='', up_to=''"
        yield f"{code.fields[pin]}: {plain_kind(variable).__name__} = shown({arguments})"
    if code.plan.loops:
        about = "The number of a loop that did not converge in the step, counted from 1; 0 if all did"
        yield f"unsolved_loop: int = output('', {about!r})"
    for number, circuit in enumerate(face.pumped):
        efficiency, power = face.pump_names(circuit)
        declaration = "parameter(1.0, '', 'Hydraulic power of the pump over its electric power', 1e-3, 1.0)"
        yield f"efficiency_{number}: float = named({efficiency!r}, {declaration})"
        replaced = (
            f", in the place of {circuit.pump.driver}'s own figure" if circuit.pump and circuit.pump.driver else ""
        )
        about = f"Mean electric power of the pump, from the circuit's pressure drop{replaced}"
        yield f"power_{number}: float = named({power!r}, output('W', {about!r}))"
        yield f"pumped_{number}: Medium = WATER"
    for name, owner in face.owners.items():
        yield f"part_{owner}: {code.kind(name)} = field(default_factory={code.kind(name)})"
        if name in code.plan.revocable:
            yield f"before_{owner}: {code.kind(name)} = scratch({code.kind(name)}())"
    if code.weather:
        yield f"weather: {code.kinds[code.weather]} = field(default_factory={code.kinds[code.weather]})"


def _per_area_field(code: Code, pin: Pin) -> str:
    name, unit = code.face.name(pin), PER_AREA_UNITS[code.face.variable(pin).unit]
    about = f"{name} for each m2 of {' and '.join(code.face.owners[n] for n in code.face.per_area[pin].collectors)}"
    return f"per_{code.fields[pin]}: float = named({name + PER_AREA!r}, parameter(0.0, {unit!r}, {about!r}, 0.0))"


def solvers(code: Code, most: int) -> Lines:
    solvers = []
    for loop in code.plan.loops:
        unknowns = [*map(_declared, loop.unknowns.values()), *["Unknown()"] * (most - len(loop.unknowns))]
        solvers.append(f"Solver([{', '.join(unknowns)}], {len(loop.unknowns)}, {loop.switches})")
    if solvers:
        yield f"solvers: list[Solver] = field(default_factory=lambda: [{', '.join(solvers)}], kw_only=True)"


def _declared(unknown: Unknown) -> str:
    return f"Unknown({unknown.low!r}, {unknown.high!r}, {unknown.nominal!r}, {unknown.tolerance!r})"
