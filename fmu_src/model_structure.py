"""The variables of a model description in their order, and its `ModelStructure`, for FMI 2.0 and 3.0 alike."""

from typing import NamedTuple

from ..components.declaring.variable import Causality, Variable
from .continuous import FIRST_INDICATOR
from .model import Model


class Entry(NamedTuple):
    """One variable of the description."""

    reference: int
    variable: Variable
    nominal: float
    local: bool = False  # a state, a rate or an indicator
    rate_of: int = 0  # the value reference of the state, if this is its rate

    @property
    def attributes(self) -> dict[str, str]:
        """Those that FMI 2.0 and 3.0 write alike."""
        variable = self.variable
        changes = "continuous" if variable.kind is float else "discrete"
        return {
            "name": variable.name,
            "valueReference": str(self.reference),
            "description": variable.description,
            "causality": "local" if self.local else variable.causality.value,
            "variability": "fixed" if variable.causality is Causality.PARAMETER else changes,
        }


Unknowns = dict[int, list[int] | None]  # by value reference: those that it follows, or None for all


def entries(model: Model, with_indicators: bool) -> list[Entry]:
    """The declared variables, then each state and its rate. FMI 3.0 has the event indicators as variables too."""
    found = [Entry(reference, variable, variable.nominal) for reference, variable in model.variables.items()]
    if model.continuous:
        for state in model.continuous.states:
            found.append(Entry(state.reference, state.variable, state.nominal, local=True))
            found.append(Entry(state.reference + 1, state.rate, 1.0, local=True, rate_of=state.reference))
        for place, (path, about) in enumerate(model.continuous.indicators.items() if with_indicators else []):
            variable = Variable(Causality.OUTPUT, 0.0, "", about, name=path)
            found.append(Entry(FIRST_INDICATOR + place, variable, 1.0, local=True))
    return found


def outputs(model: Model) -> Unknowns:
    """In co-simulation outputs change only in a step, so no host need see an algebraic loop.

    In Model Exchange those that are not real change only at an event, and so follow nothing at once either.
    """
    return {
        reference: _followed(model, variable.name)
        for reference, variable in model.variables.items()
        if variable.causality is Causality.OUTPUT
    }


def rates(model: Model) -> Unknowns:
    states = model.continuous.states if model.continuous else []
    return {state.reference + 1: _followed(model, state.path) for state in states}


def initial_unknowns(model: Model) -> Unknowns:
    """Initially they may follow every input and parameter, unless the component says otherwise."""
    references = {variable.name: reference for reference, variable in model.variables.items()}
    narrowed = {
        references[name]: sorted(references[other] for other in inputs)
        for name, inputs in model.component.initial_dependencies.items()
    }
    unknowns = [*outputs(model), *(reference for rate in rates(model) for reference in (rate - 1, rate))]
    # CasADi refuses FMI 3.0's short way of saying "all".
    every = [reference for reference, v in model.variables.items() if v.causality is not Causality.OUTPUT]
    return {reference: narrowed.get(reference, every if model.continuous else None) for reference in unknowns}


def indicators(model: Model) -> Unknowns:
    """Each may follow every input and state."""
    if not model.continuous:
        return {}
    knowns = [reference for reference, v in model.variables.items() if v.causality is Causality.INPUT]
    knowns += [state.reference for state in model.continuous.states]
    return {FIRST_INDICATOR + place: knowns for place in range(len(model.continuous.indicators))}


def _followed(model: Model, name: str) -> list[int]:
    if not model.continuous:
        return []
    references = {variable.name: reference for reference, variable in model.variables.items()}
    references |= {state.path: state.reference for state in model.continuous.states}
    return sorted(references[known] for known in model.continuous.dependencies.get(name, ()))
