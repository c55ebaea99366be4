"""How a component declares its variables, and how the declaration is read back."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, fields, replace
from enum import Enum, IntEnum
from functools import cache
from inspect import cleandoc
from math import inf
from operator import attrgetter
from typing import Any, ClassVar, TypeVar, cast, get_type_hints

from .dynamics import Dependencies
from .passage import MAIN, Filling, Passage, Role
from .status import Status
from .trial import Trial
from .variable import ZERO_CELSIUS, Causality, Meaning, Tally, Value, Variable

OUR_MODULES = __name__.removesuffix("declaring.declaration")  # a Python FMU carries them under another name

V = TypeVar("V", bound=Value)
S = TypeVar("S")
F = TypeVar("F", bound=Callable[..., Any])
C = TypeVar("C", bound="Component")


def per_class(function: F) -> F:
    """`functools.cache`, whose own annotations do not accept a class as the key."""
    return cast(F, cache(function))


def celsius(degrees: float) -> float:
    """A temperature in K from one in degC."""
    return degrees + ZERO_CELSIUS


def parameter(
    start: V,
    unit: str,
    description: str,
    low: float = -inf,
    high: float = inf,
    *,
    difference: bool = False,
    below: str = "",
    up_to: str = "",
    only_if: tuple[str, tuple[Value, ...]] | None = None,
    added: int = 0,
    meaning: Meaning | None = None,
) -> V:
    """Declare a value that is fixed for a run. `Variable` explains the arguments."""
    variable = Variable(Causality.PARAMETER, start, unit, description, low, high, difference, below, up_to, only_if)
    return _field(replace(variable, added=added, meaning=meaning), start)


def input_(
    start: V,
    unit: str,
    description: str,
    low: float = -inf,
    high: float = inf,
    *,
    difference: bool = False,
    margin: float = 0.0,
    only_if: tuple[str, tuple[Value, ...]] | None = None,
    added: int = 0,
    meaning: Meaning | None = None,
    required: bool = False,
) -> V:
    """Declare a value that the host sets before each step, and that holds over the step."""
    variable = Variable(Causality.INPUT, start, unit, description, low, high, difference, only_if=only_if)
    return _field(replace(variable, margin=margin, added=added, meaning=meaning, required=required), start)


def output(
    unit: str,
    description: str,
    *,
    difference: bool = False,
    tally: Tally | None = None,
    added: int = 0,
    meaning: Meaning | None = None,
) -> Any:
    """Declare a value that `initialize` and `step` compute."""
    variable = Variable(Causality.OUTPUT, 0, unit, description, difference=difference, tally=tally)
    return _field(replace(variable, added=added, meaning=meaning), 0)


def array(length: int, start: V) -> list[V]:
    """Declare a list of fixed length."""
    return field(default_factory=lambda: [start] * length)


def scratch(start: S) -> S:
    """Declare a field that each step writes before it reads it. It is no state, so a saved state leaves it out."""
    return field(default_factory=lambda: copy(start), metadata={"scratch": True})


def part(component: type[C], hide: tuple[str, ...] = (), **starts: Value) -> C:
    """Declare a component inside this one. Its parameters become this one's, as `part.parameter`.

    Those in `hide` do not: this component sets them itself.
    """
    values: dict[str, Any] = starts
    return field(default_factory=lambda: component(**values), metadata={"part": (hide, starts)})


def shown(component: type["Component"], name: str, owner: str, causality: Causality, **changes: Any) -> Any:
    """Declare a field that a plant shows as `owner.name`, with the facts of that variable but for `changes`."""
    variable = _within(owner, variables(component)[name])
    facts: dict[str, Any] = {"causality": causality, "added": 0, "meaning": None, "tally": None}
    if causality is not Causality.INPUT:
        facts |= {"margin": 0.0, "required": False}
    if causality is Causality.OUTPUT:
        facts |= {"low": -inf, "high": inf, "only_if": None}
    if variable.choices and not is_built_in(variable.kind):  # two users' enumerations may have one name
        members = [(variable.kind(value).name, int(value)) for value in variable.choices.values()]
        facts["kind"] = cast(Any, IntEnum)(f"{owner}_{variable.kind.__name__}", members)
    return _field(replace(variable, **facts | changes), variable.start)


def named(name: str, declaration: Any) -> Any:
    """A declaration of a float, for a field that a plant shows under another name."""
    return _field(replace(declaration.metadata["variable"], name=name), declaration.default)


def _field(variable: Variable, start: V) -> V:
    return field(default=start, metadata={"variable": variable}, kw_only=variable.added > 0)


class Mount(Enum):
    """How a component faces the sun, which tells the master what weather to give it."""

    NONE = "none"
    FIXED = "fixed"
    TRACKING = "tracking"


@dataclass
class Component:
    """Base of every model. A subclass is a dataclass, and its fields are the model's whole state."""

    mount: ClassVar[Mount] = Mount.NONE
    # Outputs that `initialize` computes from the named inputs alone. Any other may follow every input.
    initial_dependencies: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # Fields of earlier releases that no later step read, and that a saved state may therefore drop without a warning.
    retired_fields: ClassVar[tuple[str, ...]] = ()

    status: Status = output("", "0 if all is well, 1 to 99 for a warning, 100 and up for a failure")
    time: float = 0.0  # s: the start of the present step, which the FMU keeps up to date

    def initialize(self) -> None:
        """Set states and outputs from the parameters and inputs. A host may cause several calls."""

    def step(self, dt: float) -> None:
        """Advance by `dt` seconds with the inputs held."""
        raise NotImplementedError

    def rates(self) -> None:
        """For Model Exchange: set each state's rate, the indicators and the outputs of this instant.

        They follow from the states, the inputs and what `switch` has set, and from nothing that an earlier call left.
        """
        raise NotImplementedError

    def switch(self) -> None:
        """For Model Exchange: at an event, after `rates`, flip what the indicators call for. States may jump too."""

    def narrow_dependencies(self, follows: Dependencies) -> None:
        """For Model Exchange: take out of `follows` what cannot act. This runs at build time, after `initialize`."""

    def report(self, code: Status) -> None:
        """Put `code` on the status output, unless a graver one is there."""
        if code > self.status:
            self.status = code

    def aperture(self) -> float:
        """The area in m2 that collects sunlight."""
        return 0.0

    def passages(self) -> dict[str, Passage]:
        """The ways that fluid takes through it, by name. They may follow its parameters. This runs outside the FMU."""
        return {}

    def role(self) -> Role:
        """What it is in a plant. This runs outside the FMU."""
        takes_solar_heat = any(variable.tally is Tally.SOLAR for variable in variables(type(self)).values())
        return Role.STORE if takes_solar_heat else Role.PART

    def filling_of(self, flow: str) -> Filling | None:
        """The fluid whose flow this variable is: its own passage's, or the main one's. This runs outside the FMU."""
        passages = self.passages()
        passage = next((passage for passage in passages.values() if passage.flow == flow), passages.get(MAIN))
        return passage.filling if passage else None

    def store_volume(self) -> float:
        """In m3. A store that marks no parameter as its volume may call it `volume`. This runs outside the FMU."""
        declared = variables(type(self))
        names = [name for name, variable in declared.items() if variable.meaning is Meaning.STORE_VOLUME]
        if not names and "volume" in declared and self.role() is Role.STORE:
            names = ["volume"]
        return sum(attrgetter(name)(self) for name in names)

    def trial(self) -> Trial:
        """For a collector: how `curve` is to test it. This runs outside the FMU."""
        return Trial()

    def idle(self) -> Iterator[tuple[str, str]]:
        """The variables that its other values leave without effect, each with the condition under which it would act.

        This runs outside the FMU, with NaN in each input that is connected. `only_if` covers the plain cases.
        """
        return iter(())


def is_built_in(component: type) -> bool:
    """Whether this class is one of ours, and not a user's."""
    return component.__module__.startswith(OUR_MODULES)


@per_class
def variables(component: type[Component]) -> dict[str, Variable]:
    """A component's declared variables by name, in the order of their value references.

    That is inputs, outputs and parameters, and then the same for each release that added some.
    """
    hints = get_type_hints(component)
    declared = [
        replace(
            given, path=item.name, name=given.name or item.name, kind=given.kind if given.name else hints[item.name]
        )
        for item in fields(component)
        if (given := item.metadata.get("variable"))
    ]
    for item in fields(component):
        if "part" in item.metadata:
            declared += _parameters_of(item.name, hints[item.name], *item.metadata["part"])
    order = [Causality.INPUT, Causality.OUTPUT, Causality.PARAMETER]
    declared.sort(key=lambda variable: (variable.added, order.index(variable.causality), variable.name == "status"))
    return {variable.name: variable for variable in declared}


@per_class
def parts(component: type[Component]) -> dict[str, type[Component]]:
    """The classes of the components that were declared inside it with `part`."""
    hints = get_type_hints(component)
    return {item.name: hints[item.name] for item in fields(component) if "part" in item.metadata}


def _parameters_of(
    part: str, component: type[Component], hide: tuple[str, ...], starts: Mapping[str, Value]
) -> list[Variable]:
    return [
        replace(_within(part, variable), start=starts.get(name, variable.start))
        for name, variable in variables(component).items()
        if variable.causality is Causality.PARAMETER and name not in hide
    ]


def _within(owner: str, variable: Variable) -> Variable:
    """The variable, and those that it refers to, with the name of their component in front."""
    return replace(
        variable,
        name=f"{owner}.{variable.name}",
        path=f"{owner}.{variable.path}",
        below=variable.below and f"{owner}.{variable.below}",
        up_to=variable.up_to and f"{owner}.{variable.up_to}",
        only_if=variable.only_if and (f"{owner}.{variable.only_if[0]}", variable.only_if[1]),
    )


def summary(component: type[Component]) -> list[str]:
    """The paragraphs of a component's docstring."""
    return [" ".join(paragraph.split()) for paragraph in cleandoc(component.__doc__ or "").split("\n\n")]


def conflicts(component: type[Component], values: Mapping[str, Value], si: bool = False) -> Iterator[str]:
    """Messages for the parameters that break a limit set by another parameter."""
    declared = variables(component)
    for name, variable in declared.items():
        other = variable.below or variable.up_to
        if not other:
            continue
        value, limit = values.get(name, variable.start), values.get(other, declared[other].start)
        if value > limit or (variable.below and value == limit):
            yield (
                f"{name} = {variable.show(value, si)}: must be {'below' if variable.below else 'at most'} "
                f"{other} = {variable.show(limit, si)}"
            )
