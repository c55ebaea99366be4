"""The ways that fluid takes through a column of layers: through its content, or through a coil."""

from dataclasses import dataclass
from math import expm1, log1p

from ..declaring.declaration import scratch
from ..declaring.port import NO_FLOW, T_ROOM
from ..physics.exchanger import counterflow_effectiveness
from ..physics.fluids import WATER, Medium
from ..solving.numerics import clamp
from .column import Column


@dataclass
class Way:
    """From an inlet to an outlet. A coil is wound evenly between the two, and passes its layers in that order."""

    inlet: int = 0
    outlet: int = 0
    seeks: bool = False  # the inflow finds its own level
    coil: bool = False
    first_share: float = 1.0  # of the coil, in the inlet's layer
    middle_share: float = 0.0  # in each layer between the two
    last_share: float = 0.0  # in the outlet's
    effectiveness: float = scratch(1.0)  # of the whole coil, and below of those three parts
    first: float = scratch(1.0)
    middle: float = scratch(0.0)
    last: float = scratch(0.0)

    def place(self, column: Column, inlet: float, outlet: float, seeks: bool, coil: bool) -> None:
        """The two heights are relative."""
        self.inlet = column.layer_at(inlet)
        self.outlet = column.layer_at(outlet)
        self.seeks = seeks
        self.coil = coil
        self.first_share = 1.0
        self.middle_share = self.last_share = 0.0
        if self.inlet != self.outlet:
            span = abs(inlet - outlet) * column.count  # in layers
            edge = self.inlet if inlet > outlet else self.inlet + 1
            between = abs(self.inlet - self.outlet) - 1
            self.middle_share = 1.0 / span if between > 0 else 0.0
            self.first_share = min(abs(inlet * column.count - edge) / span, 1.0)
            self.last_share = max(0.0, 1.0 - self.first_share - between * self.middle_share)

    def rate_coil(self, effectiveness: float) -> None:
        """Share the coil's transfer units out over its layers."""
        self.effectiveness = clamp(effectiveness, 1e-9, 1.0 - 1e-12)
        units = -log1p(-self.effectiveness)
        self.first = -expm1(-units * self.first_share)
        self.middle = -expm1(-units * self.middle_share)
        self.last = -expm1(-units * self.last_share)

    def length(self) -> int:
        return abs(self.inlet - self.outlet) + 1

    def layer(self, position: int) -> int:
        return self.inlet - position if self.inlet > self.outlet else self.inlet + position

    def effectiveness_in(self, layer: int) -> float:
        return self.first if layer == self.inlet else self.last if layer == self.outlet else self.middle

    def felt(self, column: Column) -> float:
        """The temperature of a mixed store that would exchange the same heat with this way."""
        if not self.coil:
            return column.T[self.outlet]
        T_first, change = column.T[self.inlet], 0.0  # of fluid that enters at T_first
        for position in range(self.length()):
            layer = self.layer(position)
            change += self.effectiveness_in(layer) * (column.T[layer] - T_first - change)
        return T_first + change / self.effectiveness

    def pour(self, column: Column, flow: float, heat: float) -> None:
        """Take `flow` kg/s of the content out at the outlet, and bring it back with `heat` W more."""
        column.entering[self.outlet] -= flow
        if self.seeks and flow > 0.0:
            column.let_settle(flow, column.h[self.outlet] + heat / flow)
        else:
            column.let_in(self.inlet, flow, column.h[self.outlet])
            column.gain[self.inlet] += heat

    def wind(self, column: Column, T_felt: float, conductance: float, heat: float) -> None:
        """Share out the heat of a coil that passes `conductance` W/K between its inlet and `T_felt`."""
        capacity_rate = conductance / self.effectiveness
        carried = heat / self.effectiveness  # W that the fluid has above T_felt
        for position in range(self.length()):
            layer = self.layer(position)
            given = self.effectiveness_in(layer) * (carried + capacity_rate * (T_felt - column.T[layer]))
            column.gain[layer] += given
            carried -= given

    def grip(self, conductance: float) -> float:
        """The most W/K by which a coil of this conductance holds any one layer."""
        return conductance * max(self.first, self.middle, self.last) / self.effectiveness


@dataclass
class Side(Way):
    """A further circuit, which is given its flow and its inlet temperature. It has a coil if `UA` is above 0."""

    fluid: Medium = WATER
    UA: float = 0.0
    flow: float = scratch(0.0)
    T_in: float = scratch(T_ROOM)

    def feed(self, flow: float, T_in: float) -> None:
        self.flow = flow if flow > NO_FLOW else 0.0
        self.T_in = T_in
        if self.coil:
            self.rate_coil(self.effectiveness_at(T_in))

    def effectiveness_at(self, T: float) -> float:
        if not self.coil:
            return 1.0
        return counterflow_effectiveness(self.UA / (max(self.flow, NO_FLOW) * self.fluid.mean_c_p(T, self.T_in)), 0.0)

    def conductance(self, T: float) -> float:
        return self.effectiveness_at(T) * self.flow * self.fluid.mean_c_p(T, self.T_in)

    def exchange(self, column: Column) -> float:
        """Add its heat to the column's balance, and return that heat."""
        if self.flow == 0.0:
            return 0.0
        T = self.felt(column)
        conductance = self.conductance(T)
        heat = conductance * (self.T_in - T)
        if self.coil:
            self.wind(column, T, conductance, heat)
        else:
            self.pour(column, self.flow, heat)
        return heat

    def turnover(self, column: Column, c_p: float) -> float:
        """The kg/s of content, of this specific heat, that it renews in any one layer at the most."""
        if self.coil and self.flow > 0.0:
            return self.grip(self.conductance(column.T[self.inlet])) / c_p
        return self.flow

    def T_out(self, column: Column, heat: float) -> float:
        """After giving this heat. At rest it is the temperature of the least flow, and so continuous."""
        if self.flow > 0.0:
            return self.fluid.changed(self.T_in, -heat / self.flow)
        return self.felt(column)
