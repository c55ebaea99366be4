"""Each construct, compiled into a native FMU, against what Python itself makes of it."""

import itertools
import math
import subprocess
import textwrap
from functools import cache

import pytest
from fmpy.fmi1 import FMICallException

from solarfmu.fmu_src import compilers
from solarfmu.fmu_src.model import Model
from solarfmu.fmu_src.model_c import model_c
from solarfmu.fmu_src.translator import SubsetError
from solarfmu.fmu_src.user_files import load_source
from tests.support import Fmu, unpacked

HEAD = """
import math
from dataclasses import dataclass, field
from enum import IntEnum
from math import *
from typing import NamedTuple
from solarfmu.components import Component, array, input_, output
del pow

TABLE = ((1, 2.5, 3), (4.0, 5.0, 6.0))
BIG = 3_000_000_000

class Colour(IntEnum):
    RED = 1
    BLUE = 2

class Pair(NamedTuple):
    first: float
    second: float = 7.0
    def total(self) -> float:
        return self.first + self.second

PAIRS = (Pair(1.0), Pair(2.0, 3.0))

def y1(double: float, scale: float = 2.0, *, shift: int = 0) -> float:
    return double * scale + shift

def first_above(x: float) -> int:
    n = 0
    while True:
        if n > x or n > 9:
            return n
        n += 1

@dataclass
class Counter:
    count: int = 0
    def bump(self) -> int:
        self.count += 1
        return self.count
    @property
    def twice(self) -> int:
        return 2 * self.count

def bump_twice(counter: Counter) -> None:
    counter.bump()
    counter.bump()

@dataclass
class Base(Component):
    which: int = input_(0, "", "")
    a: float = input_(0.0, "", "")
    b: float = input_(0.0, "", "")
    y: float = output("", "")
    items: list[float] = array(3, 1.5)
    counter: Counter = field(default_factory=Counter)
    counters: list[Counter] = field(default_factory=lambda: [Counter(5), Counter(6)])
    pair: Pair = Pair(0.0)
    def hook(self) -> float:
        return 1.0
    def template(self) -> float:
        return 10.0 * self.hook()

@dataclass
class Probe(Base):
    def hook(self) -> float:
        return super().hook() + self.a
"""
EXPRESSIONS = [
    *(f"{x} {op} {y}" for op in ("+", "-", "*", "/", "//", "%") for x, y in ("ab", "ij", "ib")),
    *(f"{f}(a)" for f in "sqrt exp expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh erf".split()),  # noqa: SIM905
    *(f"{f}(a)" for f in ("floor", "ceil", "trunc", "round", "int", "abs", "radians", "degrees", "bool", "isfinite")),
    *"""a ** b; a ** 2; i ** 3; -a ** 2; 2.0 ** -i; math.pow(a, 0.5); atan2(a, b); copysign(a, b); abs(i); fabs(i);
    min(a, b); max(a, b); min(a, b, 1); max(i, j); max(i, b); max(a * inf * 0.0, b); min(b, a * inf * 0.0);
    a - (b - 1); a / (b * 3); a - -b; (a + b) * 2; i / 2; float(i) / 4; 100000 * 100000 + i; BIG * i; (a > 0) + (b > 0);
    a < b <= 2; a == b; not a; (a < b) == (i < j); a > 0 and b > 0 or i == j; not (a > 0 or b > 0);
    b != 0 and a / b > 1;
    i in (1, 2); i not in (0, Colour.BLUE); a if a > b else b if b else -1; (a if i else b) * 2; Colour.RED + i;
    TABLE[i][j]; len(TABLE[0]); PAIRS[i].total(); self.items[i]; self.items[-1]; Pair(second=a, first=b).first;
    y1(a); y1(shift=i, double=b); first_above(a); self.template(); math.pi * e;
    copysign(1.0, a % b); copysign(1.0, a // b)
    """.replace("\n", "").split(";"),
]
BLOCKS = [
    "a, b = b, a + b\nreturn a - 2 * b",
    "x = z = a + 1\nx += 2\nz //= 2\nreturn x * z",
    "x: float = 1\nx /= 4\nreturn x + a",
    "first, _ = Pair(a, b)\nself.pair = Pair(self.pair.second, self.pair.first + first)\nreturn self.pair.second",
    "n = 0\nfor k in range(i, j):\n    n += k\n    j += 1\nreturn n",
    "n = 0\nfor k in range(9, i, -2):\n    if k == 7:\n        continue\n"
    "    if k < j:\n        break\n    n += k\nreturn n",
    "n = 0\nfor _ in range(3):\n    for _ in range(2):\n        n += i\nreturn n",
    "x = 0.0\nfor v in (a, b, 2):\n    x = 2 * x + v\nfor w in self.items:\n    x += w\n"
    "for p in PAIRS:\n    x += p.first\nreturn x",
    "if a > 1:\n    x = 1.0\nelif a > 0:\n    return b\nelse:\n    x = 3.0\nreturn x",
    "n = 0\nwhile a > 0.1 and n < 50:\n    a /= b\n    n += 1\nreturn n",
    "self.counter.count = 0\nbump_twice(self.counter)\nalias = self.counter\nalias.bump()\nreturn self.counter.twice",
    "self.counter.count = 0\nself.items[self.counter.count] = self.counter.bump()\n"
    "return self.items[0] + self.items[1]",
    "self.counters[i].count = j\nreturn self.counters[i].twice",
    "char = a\nerrno = b\nfmod = 2.0\nθ = 3.0\nNULL = 1\nunused = 0\nreturn char % fmod + errno * θ + NULL",
]
CASES = [f"return {expression.strip()}" for expression in EXPRESSIONS] + BLOCKS
VALUES = [-7.5, -2.0, -0.5, 0.0, 0.1, 1.0, 2.5, 3.0, 800.0]


def probe(bodies):
    source = HEAD
    for index, body in enumerate(bodies):
        source += f"    def case_{index}(self, a: float, b: float, i: int, j: int) -> float:\n"
        source += textwrap.indent(body, " " * 8) + "\n"
    source += "    def step(self, dt: float) -> None:\n"
    for index in range(len(bodies)):
        source += f"        if self.which == {index}:\n"
        source += f"            self.y = self.case_{index}(self.a, self.b, int(self.a), int(self.b))\n"
    return load_source(source, "probe.py")[0]


@cache
def all_cases():
    return probe(CASES)


@pytest.mark.parametrize("index", range(len(CASES)), ids=CASES)
def test_c_gives_pythons_result_and_fails_where_python_raises(index, native):
    with Fmu(all_cases(), native, start=False) as fmu:
        for a, b in itertools.product(VALUES, repeat=2):
            python = all_cases()(which=index, a=a, b=b)
            fmu.restart(which=index, a=a, b=b)
            try:
                python.step(1.0)
                fails = not math.isfinite(python.y)
            except (ArithmeticError, ValueError, IndexError, TypeError):  # a complex power is no float
                fails = True
            if fails:
                with pytest.raises(FMICallException):
                    fmu.step(1.0)
            else:
                assert fmu.step(1.0)["y"] == python.y, (a, b)


def test_all_constructs_compile_without_a_warning(native):
    component = all_cases()
    command = [
        *(compilers.host_compiler() or compilers.ZIG),
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-c",
        f"{component.__name__}_model.c",
    ]
    subprocess.run(command, cwd=unpacked(component, native)[0] / "sources", check=True)


@pytest.mark.parametrize(
    ("body", "remedy"),
    [
        ("x = [1.0, 2.0]", "array(length, start)"),
        ("x = {1: 2}", "use fields"),
        ("x = 'text'", "use a float"),
        ("x = sum(v for v in self.items)", "annotated function"),
        ("x = self.items[0:2]", "one item at a time"),
        ("x = self.items", "one at a time"),
        ("self.items.append(1.0)", "use indexing"),
        ("self.new = 1.0", "declare it"),
        ("x = Counter()", "make it a field"),
        ("self.counter = self.counters[0]", "copy its fields"),
        ("raise ValueError", "self.report()"),
        ("x = lambda: 1", "annotated `def`"),
        ("x = a or b", "compare first"),
        ("x = i & j", "use `and`"),
        ("x = 2 ** i", "make the base a float"),
        ("x = round(a, 2)", "1 plain argument"),
        ("i = 0.5", "0.0, not 0"),
        ("x = self.items[a]", "use int()"),
        ("x = TABLE[2]", "the length is 2"),
        ("x = self.counter.count + self.counter.bump()", "a line of its own"),
        ("x = self.case_0(a, b, i, j)", "write a loop"),
        ("x = y1()", "match its definition"),
        ("x = undefined", "spelling"),
        ("if a: x = 1.0\nreturn x", "assign it before"),
        ("for k in range(3): pass\nreturn k", "assign it before"),
        ("for k in range(3): k = 1", "another name"),
        ("for k in range(0, 9, i): pass", "constant step"),
    ],
)
def test_what_is_outside_the_subset_is_refused_with_file_line_and_remedy(body, remedy):
    with pytest.raises(SubsetError) as refusal:
        model_c(Model(probe([body + "\nreturn 0.0"])))
    assert str(refusal.value).startswith(f"probe.py:{(HEAD + body).count(chr(10)) + 2}: ")
    assert remedy in str(refusal.value)
