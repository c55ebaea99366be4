"""Two mistakes in a user's `rates` that would give wrong numbers without a word, caught by calling it at build time."""

from collections.abc import Sequence
from math import isclose, nan
from operator import attrgetter

from ..components.declaring.declaration import Component, variables
from ..components.declaring.variable import Causality
from ..components.solving.numerics import clamp
from .errors import BuildError
from .fields import assign, clone


def check_rates(initialized: Component, rate_paths: Sequence[str]) -> None:
    """Raises BuildError."""
    try:
        mistake = _unset_rate(clone(initialized), rate_paths) or _memory(clone(initialized), rate_paths)
    except (ArithmeticError, ValueError, IndexError):
        return  # a point that the model cannot take, which the FMU will report if it meets one
    if mistake:
        raise BuildError(f"{type(initialized).__name__}: {mistake}")


def _unset_rate(instance: Component, rate_paths: Sequence[str]) -> str:
    for path in rate_paths:
        name, listed, _ = path.partition("[")
        assign(instance, name, [nan] * len(attrgetter(name)(instance)) if listed else nan)
    instance.rates()
    unset = [path for path in rate_paths if _read(instance, path) is nan]
    return f"`rates` does not set {unset[0]}; set it on every path, if only to 0.0" if unset else ""


def _memory(instance: Component, rate_paths: Sequence[str]) -> str:
    """Move the inputs up and down, and see whether the results at the start are still the same."""
    reals = [variable for variable in variables(type(instance)).values() if variable.kind is float]
    starts = {v: _read(instance, v.name) for v in reals if v.causality is Causality.INPUT}
    instance.rates()
    before = {name: _read(instance, name) for name in [v.name for v in reals if v.causality is Causality.OUTPUT]}
    before |= {path: _read(instance, path) for path in rate_paths}
    for share in (0.1, -0.1, 0.0):
        for v, start in starts.items():
            assign(instance, v.name, clamp(start + share * v.nominal, v.low, v.high))
        instance.rates()
    for name, value in before.items():
        if not isclose(_read(instance, name), value, rel_tol=1e-4, abs_tol=1e-6):
            return (
                f"{name} follows earlier calls of `rates`, but a solver tries points in any order and the FMU keeps "
                "nothing of them; make what it remembers a `state`, or change it in `switch`"
            )
    return ""


def _read(instance: Component, path: str) -> float:
    """The value at a path such as `pipe.T_rate[0]`."""
    name, listed, index = path.partition("[")
    value = attrgetter(name)(instance)
    number: float = value[int(index[:-1])] if listed else value
    return number
