"""A column of layers of equal mass, and the ways in which heat moves within it."""

from dataclasses import dataclass

from ..declaring.declaration import array, scratch
from ..declaring.dynamics import states
from ..declaring.port import T_ROOM
from ..physics.fluids import Medium
from ..solving.numerics import clamp

MAX_LAYERS = 100
ON_THE_EDGE = 1e-9  # of a layer's height: round-off must not decide which layer a port is in
ONSET = 40.0  # J/kg, about 0.01 K: the inversion over which `overturn` sets in smoothly


@dataclass
class Column:
    """The layers are numbered from the bottom. A balance begins with `clear`, and sums each layer's heat in `gain`."""

    count: int = 1
    h: list[float] = states(
        MAX_LAYERS, 0.0, "J/kg", "Enthalpy of a layer, from the bottom up", rate="rate", nominal=1e5, count="size"
    )
    T: list[float] = array(MAX_LAYERS, T_ROOM)
    rate: list[float] = scratch([0.0] * MAX_LAYERS)
    gain: list[float] = scratch([0.0] * MAX_LAYERS)  # W
    entering: list[float] = scratch([0.0] * MAX_LAYERS)  # kg/s from outside, less what leaves

    def size(self) -> int:
        return self.count

    def layer_at(self, height: float) -> int:
        """The layer that holds a relative height. The edge between two belongs to the upper one."""
        return min(int(height * self.count + ON_THE_EDGE), self.count - 1)

    def reading(self, height: float) -> float:
        """The temperature at a relative height, on straight lines between the layers' centres."""
        place = clamp(height * self.count - 0.5, 0.0, self.count - 1.0)
        below = int(place)
        return self.T[below] + (place - below) * (self.T[min(below + 1, self.count - 1)] - self.T[below])

    def mean_enthalpy(self) -> float:
        total = 0.0
        for i in range(self.count):
            total += self.h[i]
        return total / self.count

    def find_temperatures(self, fluid: Medium) -> None:
        """From the enthalpies. The last temperatures are the guesses."""
        for i in range(self.count):
            mixed = i > 0 and self.h[i] == self.h[i - 1]
            self.T[i] = self.T[i - 1] if mixed else fluid.temperature(self.h[i], self.T[i])

    def clear(self) -> None:
        for i in range(self.count):
            self.gain[i] = self.entering[i] = 0.0

    def let_in(self, layer: int, flow: float, enthalpy: float) -> None:
        self.entering[layer] += flow
        self.gain[layer] += flow * (enthalpy - self.h[layer])

    def let_settle(self, flow: float, enthalpy: float) -> None:
        """Let a flow in at its own level. The two layers round that level share it, so that it never jumps."""
        above = 0
        while above < self.count and self.h[above] < enthalpy:
            above += 1
        if above == 0 or above == self.count:
            self.let_in(max(above - 1, 0), flow, enthalpy)
            return
        upper = flow * (enthalpy - self.h[above - 1]) / (self.h[above] - self.h[above - 1])
        self.let_in(above, upper, enthalpy)
        self.let_in(above - 1, flow - upper, enthalpy)

    def carry(self, conductance: float) -> None:
        """Add what passes between neighbours: conduction, and the net of all flows at the upstream layer's enthalpy."""
        rising = 0.0
        for i in range(self.count - 1):
            rising += self.entering[i]
            step = self.h[i + 1] - self.h[i]
            conducted = conductance * (self.T[i + 1] - self.T[i])
            self.gain[i] += conducted + max(-rising, 0.0) * step
            self.gain[i + 1] -= conducted + max(rising, 0.0) * step

    def overturn(self, flow: float) -> None:
        """Buoyancy as a rate: a layer swaps `flow` kg/s with a colder one above it."""
        for i in range(self.count - 1):
            inversion = max(0.0, self.h[i] - self.h[i + 1])
            lifted = flow * inversion * inversion / (inversion + ONSET)
            self.gain[i] -= lifted
            self.gain[i + 1] += lifted

    def mix(self) -> None:
        """Buoyancy at once: each layer that is warmer than the one above mixes with as many neighbours as it must."""
        high = 1
        while high < self.count:
            if self.h[high] < self.h[high - 1]:
                low = high - 1
                total = self.h[low] + self.h[high]
                while True:
                    if low > 0 and self.h[low - 1] * (high - low + 1) > total:
                        low -= 1
                        total += self.h[low]
                    elif high < self.count - 1 and self.h[high + 1] * (high - low + 1) < total:
                        high += 1
                        total += self.h[high]
                    else:
                        break
                mean = total / (high - low + 1)
                for i in range(low, high + 1):
                    self.h[i] = mean
            high += 1

    def lacking(self, heated: int, watched: int, enthalpy: float) -> float:
        """The J/kg that layer `heated` needs, for `mix` to leave the layer `watched`, at or above it, at `enthalpy`.

        A layer ends at the largest, over the stretches that begin at or below it, of the least mean of such a stretch.
        """
        total = 0.0
        upwards = enthalpy - self.h[watched]
        for i in range(watched, self.count):
            total += enthalpy - self.h[i]
            upwards = max(upwards, total)
        total = least = upwards
        for i in range(watched - 1, -1, -1):
            if i >= heated and total <= 0.0:  # the layers above the heated one are warm enough by themselves
                return 0.0
            total += enthalpy - self.h[i]
            least = total if i >= heated else min(least, total)
        return max(least, 0.0)

    def cap(self, enthalpy: float) -> float:
        """Cut the layers down to this enthalpy, and return the sum of what they lose."""
        excess = 0.0
        for i in range(self.count):
            excess += max(0.0, self.h[i] - enthalpy)
            self.h[i] = min(self.h[i], enthalpy)
        return excess
