"""What a Model Exchange FMU shows of a component: its states, its event indicators, and what follows what."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from inspect import signature
from operator import attrgetter
from typing import Any, NamedTuple

from ..components.declaring.declaration import Component, is_built_in, variables
from ..components.declaring.dynamics import Dependencies, Integrated
from ..components.declaring.variable import Causality, Value, Variable
from .errors import BuildError
from .fields import assign, members
from .rate_checks import Equations, check_rates

# These value references lie far beyond the declared variables', so that neither moves when the other grows.
FIRST_STATE, FIRST_INDICATOR = 1_000_000, 2_000_000
# The methods that Model Exchange calls, with their arguments.
METHODS = {"initialize": [], "rates": [], "switch": [], "narrow_dependencies": ["follows"]}


class ContinuousState(NamedTuple):
    path: str  # as Python reaches it, such as `T_cell[0]`
    rate_path: str
    reference: int  # its rate has the next one
    variable: Variable  # named as Modelica would, such as `T_cell[1]`
    nominal: float

    @property
    def rate(self) -> Variable:
        above, _, below = (self.variable.unit or "1").partition("/")
        unit = f"{above}/({below.strip('()')}.s)" if below else f"{above}/s"
        name = self.variable.name
        return Variable(Causality.OUTPUT, 0.0, unit, f"Rate of {name}", difference=True, name=f"der({name})")


class Counter(NamedTuple):
    """A method that says how many states a list has, which the parameters must not change after the build."""

    owner: str  # the path of the part that has it; empty for the component itself
    kind: type
    method: str
    built: int


class Structure(NamedTuple):
    states: list[ContinuousState]
    indicators: dict[str, str]  # descriptions by path
    counters: list[Counter]
    dependencies: Dependencies  # by an output's name, or by a state's path for its rate

    @property
    def equations(self) -> Equations:
        nominals = {state.path: state.nominal for state in self.states}
        rates = {state.path: state.rate_path for state in self.states}
        return Equations(nominals, rates, list(self.indicators), self.dependencies)


def has_rates(component: type[Component]) -> bool:
    return not _obstacle(component)


def _obstacle(component: type[Component]) -> str:
    """Why it cannot be built for Model Exchange, with the remedy; empty if it can."""
    name, order = component.__name__, component.__mro__
    of_step, of_rates = (next(owner for owner in order if method in vars(owner)) for method in ("step", "rates"))
    ours = is_built_in(of_step)
    if of_rates is Component and ours:
        return f"{name} solves its loop step by step, so it is for co-simulation only; build its parts instead"
    if of_rates is Component or not callable(component.rates):
        return (
            f"{name} does not state its rates, which Model Exchange needs. Add `def rates(self) -> None`, which sets "
            'the outputs of one instant. Declare each continuous state as in `T: float = state(293.15, "K", '
            '"Temperature", rate="T_rate")`, with `T_rate: float = scratch(0.0)`, and set that rate there too'
        )
    if not ours and order.index(of_step) < order.index(of_rates):
        return (
            f"{name} has a `step` of its own, but inherits its `rates`, which would leave its change "
            "out of Model Exchange. Add `def rates(self) -> None`, which may call `super().rates()`"
        )
    return ""


def structure(component: type[Component], starts: Mapping[str, Value]) -> Structure:
    """For these start values, which fix the number of states. Raises BuildError."""
    if obstacle := _obstacle(component):
        raise BuildError(obstacle)
    instance = component()
    _check_signatures(instance)
    for name, value in starts.items():
        assign(instance, name, value)
    try:
        instance.initialize()
    except Exception as error:  # a user's code may raise anything
        raise BuildError(f"{component.__name__} does not initialize on its start values ({error!r})") from None

    found = Structure([], {}, [], {})
    for prefix, owner, name, metadata in _fields(instance, ""):
        if "indicator" in metadata:
            found.indicators[prefix + name] = metadata["indicator"]
        if "state" in metadata:
            _add_states(found, prefix, owner, name, metadata["state"])

    declared = variables(component).values()
    knowns = {v.name for v in declared if v.causality is Causality.INPUT} | {state.path for state in found.states}
    unknowns = [v.name for v in declared if v.causality is Causality.OUTPUT and v.kind is float]
    found.dependencies.update({name: set(knowns) for name in [*unknowns, *(state.path for state in found.states)]})
    if _narrowing_holds(component):
        instance.narrow_dependencies(found.dependencies)
    for name, followed in found.dependencies.items():
        if unknown := followed - knowns:
            raise BuildError(f"{component.__name__}: {name} is said to follow {min(unknown)}, no input or state of it")
    if not is_built_in(component):  # the tests check ours
        check_rates(instance, found.equations)
    return found


def _check_signatures(instance: Component) -> None:
    for name, arguments in METHODS.items():
        try:
            signature(getattr(instance, name)).bind(*arguments)
        except TypeError:
            wanted = f"def {name}({', '.join(['self', *arguments])}) -> None"
            hint = ". It describes one instant, so it has no step size" if name == "rates" else ""
            raise BuildError(f"{type(instance).__name__}: `{name}` cannot be called; write `{wanted}`{hint}") from None


def _narrowing_holds(component: type[Component]) -> bool:
    """A user's subclass may change any equation, so it follows everything unless it narrows that itself."""
    return is_built_in(component) or "narrow_dependencies" in vars(component)


def _fields(owner: Any, prefix: str) -> Iterator[tuple[str, Any, str, Mapping[str, Any]]]:
    """Each field of a component and of its parts, with the path to its owner, that owner, and its metadata."""
    for item in fields(owner):
        yield prefix, owner, item.name, item.metadata
        if is_dataclass(part := getattr(owner, item.name)):
            yield from _fields(part, f"{prefix}{item.name}.")


def _add_states(found: Structure, prefix: str, owner: Any, name: str, facts: Integrated) -> None:
    kind, value = type(owner), getattr(owner, name)
    is_list = isinstance(value, list)
    alike = members(kind).get(facts.rate) == members(kind)[name] and facts.rate != name
    if not alike or (is_list and len(attrgetter(facts.rate)(owner)) != len(value)):
        example = f"list[float] = scratch([0.0] * {len(value)})" if is_list else "float = scratch(0.0)"
        raise BuildError(f"{kind.__name__}: the rate of {name} needs a field; add `{facts.rate}: {example}`")
    if other := next((s for s in found.states if s.rate_path.partition("[")[0] == prefix + facts.rate), None):
        raise BuildError(
            f"{kind.__name__}: {other.path.partition('[')[0]} and {prefix}{name} both have their rate in {facts.rate}; "
            f'give each a field of its own, as with `rate="{name}_rate"`'
        )
    count = len(value) if is_list else 1
    if facts.counter:
        method = getattr(owner, facts.counter, None)
        if not callable(method) or not 0 <= (count := method()) <= len(value):
            raise BuildError(f"{kind.__name__}: `{facts.counter}` must be a method that gives 0 to {len(value)}")
        found.counters.append(Counter(prefix.rstrip("."), kind, facts.counter, count))
    for i in range(count):
        index, shown = (f"[{i}]", f"[{i + 1}]") if is_list else ("", "")
        variable = Variable(Causality.OUTPUT, 0.0, facts.unit, facts.description, name=prefix + name + shown)
        reference, nominal = FIRST_STATE + 2 * len(found.states), facts.nominal or variable.nominal
        found.states.append(
            ContinuousState(prefix + name + index, prefix + facts.rate + index, reference, variable, nominal)
        )
