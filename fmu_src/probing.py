"""Calling a component's methods at build time, at seeded points over wide ranges, and noting what each call does."""

import dis
import sys
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from inspect import isfunction
from math import isfinite
from random import Random
from types import FrameType
from typing import Any, NamedTuple

from ..components.declaring.copying import clone
from ..components.declaring.declaration import OUR_MODULES, Component, variables
from ..components.declaring.status import FIRST_FAILURE
from ..components.declaring.variable import Causality, Value, Variable
from ..components.solving.numerics import clamp

Values = dict[str, Any]  # by paths such as `pipe.T_cell[0]`

MOST_WORK = 200_000  # in one call, since a loop may never end at a point that no plant reaches
YEAR = 366 * 86400.0  # s


class Call(NamedTuple):
    before: Values
    after: Values
    written: set[str]  # the real fields that it assigned, and the others that it changed
    route: frozenset[tuple[str, int]]  # the instructions of the user's code that ran, by function and offset


class _Untouched(float):
    """A number of its own identity, which shows afterwards whether its field was assigned."""


class Probe:
    """An initialized component, whose methods can be called on any values of its fields."""

    def __init__(self, initialized: Component, states: Mapping[str, float]) -> None:
        """`states` has the nominal size of each state, by its path."""
        self._instance, self._random = clone(initialized), Random(0)
        declared = variables(type(initialized)).values()
        self.start = self._values()
        self.start |= {v.name: float(self.start[v.name]) for v in declared if v.kind is float}
        self.inputs = {v.name: v for v in declared if v.causality is Causality.INPUT}
        self.states = states
        self.work = 0  # the function calls and lines of user's code so far; unlike a clock, it is the same each time
        self._settings = [
            self.start[v.name] for v in declared if v.causality is Causality.PARAMETER and v.kind is float
        ]

    def _values(self) -> Values:
        return {path: holder[key] for path, holder, key in _slots(self._instance, "")}

    def call(self, method: str, values: Values, *arguments: float) -> Call | None:
        """Call a method with the fields at `values`. The result is None where the model cannot take them."""
        before = {path: _Untouched(value) if isinstance(value, float) else value for path, value in values.items()}
        before["status"] = type(before["status"])(0)
        for path, holder, key in _slots(self._instance, ""):
            holder[key] = before.get(path, holder[key])
        route: set[tuple[str, int]] = set()
        limit = self.work + MOST_WORK

        def trace(frame: FrameType, event: str, _: object) -> Any:
            self.work += event != "opcode"
            if self.work > limit:
                raise TimeoutError
            if event == "call" and frame.f_globals.get("__name__", "").startswith(OUR_MODULES):
                return None
            frame.f_trace_opcodes = True  # one line may hold several branches
            route.add((frame.f_code.co_name, frame.f_lasti))
            return trace

        tracer = sys.gettrace()
        sys.settrace(trace)
        try:
            getattr(self._instance, method)(*arguments)
        except Exception:  # the translator reports faulty code, and the FMU a point that it cannot take
            return None
        finally:
            sys.settrace(tracer)
        after = self._values()
        if after["status"] >= FIRST_FAILURE or any(isinstance(value, complex) for value in after.values()):
            return None
        written = {
            path
            for path, old in before.items()
            if path != "status" and after[path] is not old and (isinstance(old, float) or after[path] != old)
        }
        return Call(before, after, written, frozenset(route))

    def point(self) -> Values:
        """New values for the time, the inputs and the states. Half of the points stay near the start."""
        point: Values = {}
        reach = self._random.choice([0.2, 0.2, 2.0, 1000.0])
        for name, variable in self.inputs.items():
            point[name] = self._draw(variable, variable.nominal, reach, point)
        for path, nominal in self.states.items():
            point[path] = self._draw(Variable(Causality.OUTPUT, 0.0, "", "", name=path), nominal, reach, point)
        return point | {"time": YEAR * 10.0 ** self._random.uniform(-8.0, 0.0)}

    def _draw(self, variable: Variable, nominal: float, reach: float, drawn: Values) -> Value:
        """Thresholds lie near a parameter, near another variable or near 0, so many values are drawn close to those."""
        random, start = self._random, self.start[variable.name]
        if variable.kind is bool:
            return random.random() < 0.5
        if variable.choices:
            return random.choice(list(variable.choices.values()))
        size, way = max(abs(start), nominal), random.random()
        if variable.kind is int:
            return int(clamp(start + random.randint(-10, 10), variable.low, variable.high))
        if way < 0.5:
            value = start + size * random.uniform(-1.0, 1.0) * reach ** (random.random() if reach > 2.0 else 1.0)
        elif way < 0.65 and reach > 1.0 and isfinite(variable.high - variable.low):
            value = random.uniform(variable.low, variable.high)
        else:
            marks = [mark for mark in (*self._settings, *drawn.values()) if abs(mark - start) <= reach * size]
            mark = random.choice([start, *marks, *[0.0] * (abs(start) <= reach * size)])
            value = mark + random.choice([-size, size]) * 10.0 ** random.uniform(-4.0, -1.0)
        return clamp(float(value), variable.low, variable.high)


def _slots(owner: Any, prefix: str) -> Iterator[tuple[str, Any, Any]]:
    """The path of each value in a component, with the dict or list that holds it and its key there."""
    holder = vars(owner)
    for item in fields(owner):
        path, value = prefix + item.name, holder[item.name]
        if isinstance(value, list):
            for index, entry in enumerate(value):
                if hasattr(entry, "__dataclass_fields__"):
                    yield from _slots(entry, f"{path}[{index}].")
                else:
                    yield f"{path}[{index}]", value, index
        elif is_dataclass(value):
            yield from _slots(value, path + ".")
        else:
            yield path, holder, item.name


def may_assign(component: Component, method: str) -> set[str]:
    """The names of the fields that a method may assign on any path, itself or through what it calls.

    Calls are followed by name alone, through the component and its parts, so there may be too many.
    """
    classes = {base for kind in _classes(component) for base in kind.__mro__}
    waiting, seen, assigned = [getattr(type(component), method)], set(), set()
    while waiting:
        function = waiting.pop()
        function = getattr(function, "fget", getattr(function, "__func__", function))
        if not isfunction(function) or function in seen:
            continue
        seen.add(function)
        code = list(dis.get_instructions(function))
        assigned |= {step.argval for step in code if step.opname == "STORE_ATTR"}
        names = function.__code__.co_names
        if any(step.opname == "STORE_SUBSCR" for step in code):  # any list that it names may be the one
            assigned |= {f"{name}[]" for name in names}
        waiting += [space.get(name) for space in (function.__globals__, *map(vars, classes)) for name in names]
    return assigned


def name_of(path: str) -> str:
    """A field's name as `may_assign` gives it.

    >>> name_of("pipe.T_cell[3]"), name_of("pipe.T_out")
    ('T_cell[]', 'T_out')
    """
    name, listed, _ = path.rpartition(".")[2].partition("[")
    return name + "[]" * bool(listed)


def _classes(value: Any) -> Iterator[type]:
    if isinstance(value, list):
        yield from _classes(value[0] if value else None)
    elif is_dataclass(value):
        yield type(value)
        for item in fields(value):
            yield from _classes(getattr(value, item.name))
