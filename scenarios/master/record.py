"""What a run produced, in the units of its variables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...components.declaring.status import Status
from ..reading.members import Member
from ..reading.wiring import Pin


class Part(NamedTuple):
    """A part of a step that was cut where a component switched."""

    step: int
    length: float  # s
    outputs: np.ndarray


@dataclass
class Record:
    backend: str
    columns: list[Pin]  # the outputs, and then the connected inputs
    table: np.ndarray  # a row for each column, and in it a value for each step
    warnings: list[str]
    steps: int = 0  # that were completed
    failure: str = ""
    unconverged: list[tuple[int, str]] = field(default_factory=list)  # the step, and the worst signal
    parts: list[Part] = field(default_factory=list)


class Joiner:
    """Makes a step's outputs from those of its parts."""

    def __init__(self, outputs: list[Pin], members: Mapping[str, Member]) -> None:
        self.at_end = [not members[owner].gives_mean(name) for owner, name in outputs]
        self.gravest = [members[owner].variables[name].kind is Status for owner, name in outputs]
        self.carried = [  # an outlet's temperature, and the flow that carries it
            (outputs.index(Pin(name, passage.outlet)), outputs.index(Pin(name, passage.flow_out)))
            for name, member in members.items()
            for passage in member.passages.values()
            if passage.flow_out and not member.divides(passage)
        ]

    def join(self, parts: list[Part]) -> np.ndarray:
        rows, lengths = np.array([part.outputs for part in parts]), np.array([part.length for part in parts])
        joined = np.select([self.gravest, self.at_end], [rows.max(axis=0), rows[-1]], np.average(rows, 0, lengths))
        for temperature, flow in self.carried:
            if joined[flow] > 0.0:
                joined[temperature] = np.average(rows[:, temperature], 0, lengths * rows[:, flow])
        return joined
