"""The text of a scenario as one component, in the subset of Python that translates to C.

The text has the plant's structure, and none of the values that a host can set, so all designs of a study share it.
"""

from collections.abc import Iterable, Iterator

from ....components.plant import About
from ....fmu_src.model import module_of
from . import fields, recording, starting, stepping
from .code import Code, nested

TRY = "time: float, dt: float"

HEAD = """\
from dataclasses import dataclass, field
from math import inf

from solarfmu.components.declaring.copying import copy_state
from solarfmu.components.declaring.declaration import named, output, parameter, scratch, shown
from solarfmu.components.declaring.status import FIRST_FAILURE, Status
from solarfmu.components.declaring.variable import Causality
from solarfmu.components.physics.fluids import WATER, Medium, medium
from solarfmu.components.plant import About, Plant, blend, carried, gravest
from solarfmu.components.solving.loop_solver import LoopSolver
from solarfmu.components.solving.numerics import clamp
from solarfmu.components.solving.unknown import Unknown
"""


def plant_source(code: Code, name: str, description: str, about: About) -> str:
    methods = [line for head, body in _methods(code) for line in ("", *nested(f"def {head}:", body))]
    imports = [f"from {module_of(cls, alias)} import {cls.__name__} as {alias}" for cls, alias in code.kinds.items()]
    facts = [repr(description), f"about = {about!r}", f"places = {tuple(code.places)!r}"]
    most = max((len(loop.unknowns) for loop in code.plan.loops), default=1)
    unknowns = f"unknowns: list[Unknown] = field(default_factory=lambda: [Unknown() for _ in range({most})])"
    solver = nested("@dataclass\nclass Solver(LoopSolver):", [unknowns])
    plant = nested(
        f"@dataclass\nclass {name}(Plant):", [*facts, *fields.fields(code), *fields.solvers(code, most), *methods]
    )
    return "\n".join([HEAD, *imports, "", *solver, "", *plant, ""])


def _methods(code: Code) -> Iterator[tuple[str, Iterable[str]]]:
    yield "initialize(self) -> None", starting.initialize(code)
    yield "set_parameters(self) -> None", starting.set_parameters(code)
    yield "check_parameters(self) -> None", starting.check_parameters(code)
    yield "set_inputs(self) -> None", stepping.set_inputs(code)
    yield "hold(self, time: float, longest: float) -> float", stepping.hold(code)
    owners = [code.face.owners[name] for name in code.plan.revocable]
    yield "save(self) -> None", [f"copy_state(self.part_{owner}, self.before_{owner})" for owner in owners]
    yield f"attempt(self, {TRY}, may_cut: bool) -> float", stepping.attempt(code)
    if code.plan.loops:
        yield f"forecast(self, loop: int, {TRY}) -> None", stepping.forecast(code)
        yield f"go_round(self, loop: int, {TRY}) -> float", stepping.go_round(code)
    for number, loop in enumerate(code.plan.loops):
        yield (
            f"read_{number}(self) -> None",
            [f"{code.guesses[p]}.result = {code.number(p)}" for p in loop.unknowns],
        )
    for name, owner in code.face.owners.items():
        yield f"wire_{owner}(self) -> None", stepping.wire(code, name)
        yield f"start_{owner}(self) -> None", stepping.call(code, name, "self.time", "initialize()")
        yield f"step_{owner}(self, {TRY}) -> None", stepping.step(code, name)
    yield "record(self, weight: float) -> None", recording.record(code)
