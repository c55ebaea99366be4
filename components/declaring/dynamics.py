"""How a component declares what a host's solver integrates in Model Exchange, and what it watches for events."""

from dataclasses import field
from typing import NamedTuple

Dependencies = dict[str, set[str]]  # for each real output, and each state's rate: the inputs and states that it follows


class Integrated(NamedTuple):
    """The facts about a state, or a list of them."""

    unit: str
    description: str
    rate: str  # the field in which `rates` puts its derivative
    nominal: float  # its usual size; 0 for that of its unit
    counter: str = ""  # of a list: the method that says how many of its items are states; all, if empty


def state(start: float, unit: str, description: str, *, rate: str, nominal: float = 0.0) -> float:
    """Declare a continuous state. `initialize` sets it, and `rates` puts its derivative in the field named `rate`."""
    return field(default=start, metadata={"state": Integrated(unit, description, rate, nominal)})


def states(
    length: int, start: float, unit: str, description: str, *, rate: str, nominal: float = 0.0, count: str = ""
) -> list[float]:
    """Declare a list of continuous states. If only its first items are states, the method `count` says how many."""
    facts = Integrated(unit, description, rate, nominal, count)
    return field(default_factory=lambda: [start] * length, metadata={"state": facts})


def indicator(description: str) -> float:
    """Declare a number that `rates` computes, and at whose change of sign the host stops and calls `switch`."""
    return field(default=1.0, metadata={"scratch": True, "indicator": description})


def along_the_flow(follows: Dependencies, cells: list[str], inputs: set[str]) -> None:
    """Note that each cell of a row follows `inputs`, itself and what lies upstream. The last is the outlet."""
    for cell, upstream in zip(cells, ["T_in", *cells], strict=False):
        follows[cell] = {*inputs, cell, upstream}
    if cells:
        follows["T_out"] = {cells[-1]}
        follows["Q_u"] = {"m_dot", "T_in", cells[-1]}
