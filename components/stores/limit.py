"""A temperature that a store may rest at in Model Exchange, where a plain switch would chatter."""

from dataclasses import dataclass

from ..declaring.dynamics import indicator
from ..solving.numerics import clamp

BAND = 0.01  # K


@dataclass
class Limit:
    """An event holds the store once it is within BAND of the limit, which suits a solver of any tolerance.

    In a host without events it is drawn to the limit instead. That is stiff, and needs a fine tolerance.
    """

    held: bool = False
    below: float = indicator("Above 0 while the store is clear below this limit")
    above: float = indicator("Above 0 while the store is clear above this limit")

    def pull(self, excess: float, power: float) -> float:
        """The net gain, in W, that this limit allows a store `excess` K above it. At most it is `power`.

        That bound keeps the stiff stretch narrow. A solver whose trial lands in it takes its slope for the store's.
        """
        # A host without events never ends a hold that began at initialization.
        return 0.0 if self.held and abs(excess) < 3.0 * BAND else power * clamp(-excess / BAND, -1.0, 1.0)

    def watch(self, excess: float) -> None:
        edge = 2.0 * BAND if self.held else BAND
        self.below = -excess - edge
        self.above = excess - edge

    def switch(self) -> None:
        self.held = max(self.below, self.above) < (-0.5 if self.held else 0.5) * BAND
