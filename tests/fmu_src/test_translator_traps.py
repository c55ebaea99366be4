"""Python that a word-for-word translation would get wrong without a sign."""

import pytest

from solarfmu.fmu_src.model import Model
from solarfmu.fmu_src.model_c import model_c
from solarfmu.fmu_src.translator import SubsetError
from solarfmu.fmu_src.user_files import load_source
from tests.support import Fmu

SOURCE = """
import math
from dataclasses import dataclass, field
from typing import NamedTuple
from solarfmu.components import Component, input_, output

@dataclass
class Cell:
    count: int = 0

class Pair(NamedTuple):
    first: float
    def doubled(self) -> float:
        return 2.0 * self.first
    def after_change(self, holder: "Holder") -> float:
        holder.pair = Pair(9.0)
        return self.first

@dataclass
class Holder:
    pair: Pair = Pair(1.0)

@dataclass
class Trap(Component):
    a: float = input_(1.0, "", "")
    y: float = output("", "")
    holder: Holder = field(default_factory=Holder)
    cells: list[Cell] = field(default_factory=lambda: {cells})
    def step(self, dt: float) -> None:
        {body}
"""


def trap(body="pass", cells="[Cell(), Cell()]"):
    return load_source(SOURCE.format(body=body.replace("\n", "\n        "), cells=cells), "trap.py")[0]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("k = 0\nfor n in range(2):\n    for k in range(3): pass\nself.y = k", 2),
        ("k = 0\nfor n in range(2):\n    self.y = k\n    for k in range(3): pass", 2),
        ("k = 7\nfor k in range(0): pass\nself.y = k", 7),
        ("self.y = (100000 if self.a > 0 else 1) * 100000", 1e10),
        ("self.y = ((self.a > 0) + 99999) * 100000", 1e10),
        ("char = 1.0\nchar_ = 2.0\nself.y = char - char_", -1),
        ("self.y = Pair(3.0).doubled() + self.holder.pair.doubled()", 8),
        ("self.y = (Pair(3.0) if self.a > 0 else self.holder.pair).doubled()", 6),
        ("self.y = self.holder.pair.after_change(self.holder)", 1),
    ],
)
def test_counters_large_products_escaped_names_and_tuples_mean_the_same_in_c(body, expected, native):
    with Fmu(trap(body), native) as fmu:
        assert fmu.step(1.0)["y"] == expected


def test_a_variable_that_would_hide_a_constant_is_refused():
    with pytest.raises(SubsetError, match=r"trap\.py:31: .*rename the variable"):
        model_c(Model(trap("math_pi = 1.0\nself.y = math.pi + math_pi")))


def test_a_list_that_repeats_one_object_is_refused():
    with pytest.raises(SubsetError, match=r"Trap\.cells holds one object several times"):
        model_c(Model(trap(cells="[Cell()] * 2")))
