"""The mistakes in a user's `rates` that would give wrong numbers without a word, caught at build time.

An FMU calls `rates` on a copy of the fields as the last event left them, with the host's time, inputs and states put
in. The checks make the same calls in Python.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from functools import cached_property
from itertools import pairwise
from math import isfinite
from operator import attrgetter
from statistics import median
from typing import NamedTuple

from ..components.declaring.declaration import Component, is_built_in, variables
from ..components.declaring.dynamics import Dependencies
from ..components.declaring.variable import Causality
from .errors import BuildError
from .probing import Call, Probe, Values, may_assign, name_of

MOST_POINTS, FEWEST_POINTS = 200, 8
WORK = 200_000  # after which no more points are drawn, as `Probe.work` counts it
HALVINGS = 24  # of the way between two points, in the search for a branch that lies between them
MEMORY = 1e-3  # the share of a result that may follow earlier calls, as when an iteration starts from the last one
DEPENDENCE = 1e-5  # the share of a result that may follow what it does not declare


class Equations(NamedTuple):
    """What a component declares for Model Exchange. States and indicators are given by their paths."""

    nominals: Mapping[str, float]  # of each state
    rates: Mapping[str, str]  # the field of each state's rate
    indicators: Sequence[str]
    dependencies: Dependencies


class Finding(NamedTuple):
    text: str
    certain: bool = True


def check_rates(initialized: Component, equations: Equations) -> None:
    """Raise BuildError for what is surely wrong, and warn of what is doubtful."""
    trial, name, doubts = _Trial(initialized, equations), type(initialized).__name__, []
    checks = (_unset_rates, _memory, _unset_indicators, _unset_outputs, _stepped_fields, _changed_states)
    for check in (*checks, _unwatched_switch, _missing_dependencies) if trial.calls else ():
        for text, certain in check(trial):
            if certain:
                raise BuildError(f"{name}: {text}")
            doubts.append(text)
    for text in doubts if trial.calls else ["`rates` fails at every point that the build tried, so it is unchecked"]:
        warnings.warn(f"{name}: {text}", stacklevel=2)


class _Trial:
    """The calls of `rates` at seeded points, in the modes that events at those points lead to."""

    def __init__(self, initialized: Component, equations: Equations) -> None:
        self.component, self.equations = initialized, equations
        self.probe = Probe(initialized, equations.nominals)
        declared = variables(type(initialized)).values()
        self.outputs = {v.name: v for v in declared if v.causality is Causality.OUTPUT and v.name != "status"}
        self.knowns = ["time", *self.probe.inputs, *equations.nominals]
        # A whole number may count iterations, which no solver relies on.
        shown = [name for name, variable in self.outputs.items() if variable.kind is not int]
        self.results = [*shown, *equations.rates.values(), *equations.indicators]
        self.calls: list[Call] = []
        self.switched: set[str] = set()
        values = self.probe.start
        for count in range(MOST_POINTS):
            if self.probe.work > WORK and (len(self.calls) >= FEWEST_POINTS or count >= 2 * FEWEST_POINTS):
                break
            if not (call := self.rates(values | (self.probe.point() if count else {}))):
                continue
            self.calls.append(call)
            if count % 4 == 3 and (event := self.probe.call("switch", call.after)):
                values = event.after if count % 16 != 15 else self.probe.start
                self.switched |= event.written
        self.written = {path for call in self.calls for path in call.written}

    def rates(self, values: Values) -> Call | None:
        call = self.probe.call("rates", values)
        return call if call and all(isfinite(call.after[path]) for path in self.results) else None

    def point_of(self, call: Call) -> Values:
        return {path: call.before[path] for path in self.knowns}

    @cached_property
    def sizes(self) -> dict[str, float]:
        return {path: median(abs(call.after[path]) for call in self.calls) for path in self.results}

    def differing(self, one: Call, other: Call | None, share: float = MEMORY) -> list[str]:
        """The results that differ by more than this share of their size, here or at a usual point."""
        return [
            path
            for path in self.results
            if other
            and abs(one.after[path] - other.after[path]) > share * max(abs(one.after[path]), self.sizes[path]) + 1e-9
        ]

    def branch(self, call: Call) -> object:
        """What tells the paths through `rates` apart."""
        modes = [call.after[path] for path in sorted(self.written) if isinstance(call.after[path], bool)]
        return call.route, tuple(modes)

    @cached_property
    def borders(self) -> list[tuple[Call, Call]]:
        """Calls that close in on the borders between branches, each with a call from beyond the border.

        A dead band lies at such a border, and is too narrow for the seeded points to find.
        """
        examples = list({self.branch(call): call for call in self.calls}.values())[: len(self.calls) // 20]
        found: list[tuple[Call, Call]] = []
        for first, second in zip(examples, [*examples[1:], *examples[:1]], strict=True):
            near, far = first, self.rates(first.before | self.point_of(second))
            if not far or self.branch(far) == self.branch(near):
                continue
            beyond = far
            for _ in range(HALVINGS):
                reals = [path for path in self.knowns if isinstance(near.before[path], float)]
                middle = self.rates(near.before | {path: (near.before[path] + far.before[path]) / 2 for path in reals})
                if not middle:
                    break
                same = self.branch(middle) == self.branch(near)
                found += [(middle, beyond)] if same else [(middle, first), (middle, beyond)]
                near, far = (middle, far) if same else (near, middle)
        return found

    def is_users(self, path: str) -> bool:
        """Whether a class of the user's declares this field."""
        parent, _, name = path.rpartition(".")
        owner = type(attrgetter(parent)(self.component) if parent else self.component)
        ours = [base for base in owner.__mro__ if is_built_in(base) and hasattr(base, "__dataclass_fields__")]
        return all(item.name != name for base in ours for item in fields(base))

    def place(self, call: Call) -> str:
        """The point of a call in words, for a component with few enough inputs and states."""
        paths = self.knowns[1:] or self.knowns
        return f" (as at {', '.join(f'{path} = {call.before[path]:.6g}' for path in paths)})" * (len(paths) <= 6)

    @cached_property
    def steps(self) -> list[Call]:
        """Calls of `step` at some of the points, two in a row at each."""
        found: list[Call] = []
        for call in self.calls[: 1 + len(self.calls) // 4]:
            if first := self.probe.call("step", call.after, 1.0):
                found += filter(None, [first, self.probe.call("step", first.after, 1.0)])
        return found

    @cached_property
    def only_stepped(self) -> list[str]:
        """The fields that vary under `step`, and that nothing sets in Model Exchange."""
        kept = self.written | self.switched | set(self.knowns)
        assigned = may_assign(self.component, "switch")
        paths = {path for call in self.steps for path in call.written if name_of(path) not in assigned} - kept
        return sorted(path for path in paths if any(c.after[path] != self.steps[0].after[path] for c in self.steps))


def _unset_rates(trial: _Trial) -> Iterator[Finding]:
    for call in [*trial.calls, *(call for call, _ in trial.borders)]:
        for path in trial.equations.rates.values():
            if path not in call.written:
                where = f" on some paths{trial.place(call)}" if path in trial.written else ""
                yield Finding(f"`rates` does not set {path}{where}; set it on every path, if only to 0.0")


def _memory(trial: _Trial) -> Iterator[Finding]:
    """Call `rates` at each point again, with what a call at another point has left in the fields."""
    for call, other in [*zip(trial.calls, [*trial.calls[1:], trial.calls[0]], strict=True), *trial.borders]:
        if not (detour := trial.rates(call.before | trial.point_of(other))):
            continue
        left = {path: detour.after[path] for path in sorted(detour.written) if path not in trial.knowns}
        if changed := trial.differing(call, trial.rates(call.before | left)):
            for path, value in left.items():
                if results := trial.differing(call, trial.rates(call.before | {path: value})):
                    yield Finding(_remembered(trial, call, path, results[0]))
            yield Finding(_remembered(trial, call, " or ".join(left), changed[0]))


def _remembered(trial: _Trial, call: Call, path: str, result: str) -> str:
    """The message for a field that carries a value from one call of `rates` to a result of the next."""
    reason = f"{result} follows earlier calls of `rates`, of which the FMU keeps nothing"
    if isinstance(call.before.get(path), int):
        return (
            f"{reason}: `rates` changes the mode {path}. Change it in `switch`, and declare an `indicator` that "
            "changes sign where it is to change"
        )
    if path in call.written:
        fault = f"`rates` reads {path} before it sets it. Set {path} first"
    else:
        fault = f"`rates` does not set {path} on some paths{trial.place(call)}. Set it on every path"
    return f"{reason}: {fault}, or make what it remembers a `state`, or change that in `switch`"


def _unset_indicators(trial: _Trial) -> Iterator[Finding]:
    """One that the parameters leave unused is not set at any point either, but the code has an assignment to it."""
    for path in trial.equations.indicators:
        remedy = "set it on every path, to a number that changes sign where `switch` is to act"
        if path in trial.written:
            if unset := next((call for call in trial.calls if path not in call.written), None):
                yield Finding(f"`rates` does not always set the indicator {path}{trial.place(unset)}; {remedy}", False)
        else:
            certain = trial.is_users(path) and name_of(path) not in may_assign(trial.component, "rates")
            yield Finding(f"`rates` does not set the indicator {path}, so it marks no event; {remedy}", certain)


def _unset_outputs(trial: _Trial) -> Iterator[Finding]:
    rates, switch, initialize = (may_assign(trial.component, name) for name in ("rates", "switch", "initialize"))
    for name, variable in trial.outputs.items():
        real, own = variable.kind is float, trial.is_users(name)
        if name in trial.written or name in switch or (name in rates and not (real and own)):
            continue
        stays = f"so it stays at {trial.probe.start[name]:g}"
        if name in trial.only_stepped:
            yield Finding(f"only `step` sets the output {name}, {stays} in Model Exchange; set it in `rates`", real)
        elif name in rates:
            yield Finding(f"`rates` set the output {name} at no point that was tried; set it on every path", False)
        elif name not in initialize:
            yield Finding(f"`rates` does not set the output {name}, {stays}; set it there, if only to that", own)
        elif own:
            remedy = "if it is no constant, set it in `rates`"
            yield Finding(f"only `initialize` sets the output {name}, {stays}; {remedy}", False)


def _stepped_fields(trial: _Trial) -> Iterator[Finding]:
    """Give `rates` the value that a step leaves in a field, and see whether that matters."""
    for path in trial.only_stepped:
        for step in trial.steps:
            if step.after[path] == step.before[path] or not (call := trial.rates(step.before)):
                continue
            if trial.differing(call, trial.rates(step.before | {path: step.after[path]}), DEPENDENCE):
                remedy = (
                    "change it in `switch`, with an `indicator` that says when"
                    if isinstance(step.after[path], int)
                    else "declare it with `state(..., rate=NAME)` or `states`, and set its rate in `rates`"
                )
                yield Finding(f"`rates` reads {path}, which only `step` changes, so it would never move; {remedy}")


def _changed_states(trial: _Trial) -> Iterator[Finding]:
    """Our own components use their states as working space, so only a user's states are looked at."""
    for path in trial.equations.nominals:
        if trial.is_users(path.partition("[")[0]) and any(c.after[path] != c.before[path] for c in trial.calls):
            remedy = "use a local variable, or let the state jump in `switch`"
            yield Finding(f"`rates` changes the state {path}, and the FMU undoes that after each call; {remedy}", False)
            return


def _unwatched_switch(trial: _Trial) -> Iterator[Finding]:
    """A host stops by itself where an input jumps, so a `switch` that follows only such inputs needs no indicator."""
    if trial.equations.indicators or type(trial.component).switch is Component.switch:
        return

    def switched(values: Values) -> set[str] | None:
        call = trial.rates(values)
        event = call and trial.probe.call("switch", call.after)
        return event.written if event else None

    reals = [name for name, variable in trial.probe.inputs.items() if variable.kind is float]
    for paths, what in ((["time", *trial.equations.nominals], "the states or the time"), (reals, "real inputs")):
        for call, other in pairwise(trial.calls):
            here, there = switched(call.before), switched(call.before | {path: other.before[path] for path in paths})
            if here is not None and there is not None and here != there:
                yield Finding(
                    f"`switch` changes {min(here ^ there)} according to {what}, but no indicator tells the host when, "
                    'so it comes late. Add `due: float = indicator("...")`, and let `rates` set it to a number that '
                    "changes sign there",
                    paths is not reals,
                )
                return


def _missing_dependencies(trial: _Trial) -> Iterator[Finding]:
    """Move each input and state alone, and see what moves with it."""
    for known in trial.knowns[1:]:
        denied = [name for name, followed in trial.equations.dependencies.items() if known not in followed]
        calls = trial.calls[: 2 + 2 * len(trial.calls) // len(trial.knowns)] if denied else []
        for call, other in pairwise(calls):
            moved = trial.differing(call, trial.rates(call.before | {known: other.before[known]}), DEPENDENCE)
            for name in denied:
                if trial.equations.rates.get(name, name) in moved:
                    what = f"the rate of {name}" if name in trial.equations.rates else name
                    remedy = f'keep "{known}" in `follows["{name}"]`'
                    yield Finding(f"{what} follows {known}, which `narrow_dependencies` takes out; {remedy}")
