"""The base of the parts that hold no fluid and lose no heat."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..declaring.declaration import celsius, input_
from ..declaring.port import T_LOWEST, T_ROOM, Port, irradiance


@dataclass
class Fitting(Port):
    """A part with no thermal mass. Its inputs hold over a step, so its outputs are those of one instant."""

    I_T: float = irradiance("Unused: the part has the common port")
    T_a: float = input_(T_ROOM, "K", "Unused: the part has the common port", T_LOWEST, celsius(100.0))

    def initialize(self) -> None:
        super().initialize()
        self.rates()

    def step(self, dt: float) -> None:
        self.rates()

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        yield "I_T", ""
        yield "T_a", ""
