"""A component's variables as rows of text, for its FMU's page, the command line and the manual."""

from collections.abc import Iterable
from math import inf

from ..components.declaring.variable import Causality, Variable


def tables(variables: Iterable[Variable], si: bool) -> dict[str, list[list[str]]]:
    """A table for each of inputs, outputs and parameters. The first row of each is its header."""
    by_name = {variable.name: variable for variable in variables}
    result = {}
    for causality in (Causality.INPUT, Causality.OUTPUT, Causality.PARAMETER):
        chosen = [variable for variable in by_name.values() if variable.causality is causality]
        if causality is Causality.OUTPUT:
            header = ["Name", "Unit", "Meaning"]
            rows = [[v.name, v.unit if si else v.display.unit, v.description] for v in chosen]
        else:
            header = ["Name", "Start", "Limits", "Meaning"]
            rows = [[v.name, v.show(v.start, si), _limits(v, si), _meaning(v, by_name)] for v in chosen]
        if rows:
            result[causality.value.capitalize() + "s"] = [header, *rows]
    return result


def _limits(variable: Variable, si: bool) -> str:
    unlimited = variable.kind is not bool and not variable.choices and (variable.low, variable.high) == (-inf, inf)
    parts = [] if unlimited else [variable.limits(si).removeprefix("from ").removeprefix("one of ")]
    parts += [f"below {variable.below}"] if variable.below else []
    parts += [f"at most {variable.up_to}"] if variable.up_to else []
    parts += [f"margin {variable.margin:g} {variable.unit}".rstrip()] if variable.margin else []
    return "; ".join(parts)


def condition(variable: Variable, by_name: dict[str, Variable]) -> str:
    """When a parameter is used, such as `wind is given`; empty if always."""
    if not variable.only_if:
        return ""
    name, values = variable.only_if
    return f"{name} is {' or '.join(by_name[name].show(value) for value in values)}"


def _meaning(variable: Variable, by_name: dict[str, Variable]) -> str:
    used = condition(variable, by_name)
    return f"{variable.description} (if {used})" if used else variable.description
