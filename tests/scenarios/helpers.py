import tomllib
from functools import cache
from pathlib import Path

import pvlib

import solarfmu
from solarfmu.scenarios.reading.scenario import EXAMPLES
from tests.release import HERE

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
SUMMER_WEEK = {"simulation.start": "06-10", "simulation.days": 7}
FRAGILE = '''
import os
from dataclasses import dataclass
from solarfmu.components import Component, output, parameter

@dataclass
class Fragile(Component):
    """Divides by x, and ends its process if x is 13."""
    y: float = output("", "1 / x")
    x: float = parameter(1.0, "", "x")

    def step(self, dt: float) -> None:
        if self.x == 13.0:
            os._exit(1)
        self.y = 1.0 / self.x
'''


@cache
def year(example, backend="auto"):
    return solarfmu.run(example, backend=backend)


def edited(folder, example, *replacements, add="", circuits=False):
    """A copy of an example with each (old, new) pair replaced, and text added at its end.

    It is wired signal by signal, as the first release wrote it, unless `circuits` asks for today's form.
    """
    text = (EXAMPLES[example] if circuits else HERE / "64b6a10" / "scenarios" / f"{example}.toml").read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    path = folder / "plant.toml"
    path.write_text(text + add, encoding="utf-8")
    return path


def as_dict(example):
    return tomllib.loads(EXAMPLES[example].read_text("utf-8"))
