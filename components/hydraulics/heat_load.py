"""A consumer of heat in a closed circuit."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..declaring.declaration import celsius, input_, output, parameter
from ..declaring.dynamics import Dependencies
from ..declaring.port import NO_FLOW, T_HIGHEST, T_LOWEST, T_ROOM
from ..declaring.status import Status
from ..declaring.variable import Tally
from ..solving.numerics import clamp
from .fitting import Fitting

FADE = 1.0  # K below the heating limit, over which the building's demand falls to 0


@dataclass
class HeatLoad(Fitting):
    """Takes heat from a circuit for space heating or a process, and returns the fluid no colder than T_return.

    The demand is Q_load, and UA times the kelvins by which the air is colder than T_room. The fluid meets as much
    of it as it can by cooling to T_return, and a back-up heater may add the rest. Demand that is not met is not
    made up later.

    The output m_dot_wanted is the flow that carries the demand from T_supply to T_return. It does not follow m_dot
    or T_in, so it can drive the circuit's pump.
    """

    T_a: float = input_(T_ROOM, "K", "Temperature of the outdoor air", T_LOWEST, celsius(100.0), required=True)
    T_supply: float = input_(celsius(45.0), "K", "Inlet temperature that m_dot_wanted assumes", T_LOWEST, T_HIGHEST)
    T_return: float = input_(celsius(35.0), "K", "Lowest temperature to which it cools the fluid", T_LOWEST, T_HIGHEST)
    Q_load: float = input_(0.0, "W", "Demand from a profile, added to the building's", 0.0, 1e10, required=True)

    T_out: float = output("K", "Outlet temperature")
    Q_u: float = output("W", "Heat gained by the fluid, which is 0 or less")
    m_dot_wanted: float = output("kg/s", "Flow that carries the demand from T_supply to T_return")
    Q_demand: float = output("W", "Heat wanted", tally=Tally.LOAD)
    Q_delivered: float = output("W", "Heat received from the fluid and the back-up heater", tally=Tally.DELIVERED)
    Q_unmet: float = output("W", "Heat that was lacking", tally=Tally.UNMET)
    Q_aux: float = output("W", "Back-up heat", tally=Tally.AUXILIARY)

    UA: float = parameter(0.0, "W/K", "Heat loss coefficient of the building", 0.0, 1e8)
    T_room: float = parameter(
        T_ROOM, "K", "Air temperature below which the building needs heat", T_LOWEST, celsius(100.0)
    )
    T_heating_limit: float = parameter(
        celsius(100.0), "K", "Air temperature from which the building's heating is off", T_LOWEST, celsius(100.0)
    )
    backup_power: float = parameter(0.0, "W", "Power of a back-up heater that adds what is lacking", 0.0, 1e10)

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from (entry for entry in super().idle() if entry[0] != "T_a")
        if self.UA == 0.0:
            yield from ((name, "UA is above 0") for name in ("T_a", "T_room", "T_heating_limit"))
        elif self.Q_load == 0.0:  # a building needs no profile, but a load with neither has been forgotten
            yield "Q_load", "it is above 0"

    def rates(self) -> None:
        heating = clamp((self.T_heating_limit - self.T_a) / FADE, 0.0, 1.0)
        self.Q_demand = self.Q_load + heating * self.UA * max(0.0, self.T_room - self.T_a)

        # Fluid at rest is given the least flow here, so that its outlet temperature is continuous.
        offered = max(0.0, self.above_return(self.T_in))
        taken = min(offered, self.Q_demand / max(self.m_dot, NO_FLOW))
        coldest = min(self.T_in, self.T_return)
        self.T_out = clamp(self.loop.changed(self.T_in, -taken), coldest, self.T_in) if taken < offered else coldest
        self.m_dot_out = self.inflow()

        given = min(self.Q_demand, self.m_dot_out * offered)
        lacking = self.Q_demand - given
        self.Q_u = 0.0 - given
        self.Q_aux = min(lacking, self.backup_power)
        self.Q_unmet = lacking - self.Q_aux
        self.Q_delivered = given + self.Q_aux

        self.status = self.loop.condition(self.T_out, self.T_in, True) if self.m_dot_out > 0.0 else Status.OK
        self.m_dot_wanted = 0.0
        if self.T_supply > self.T_return:
            self.m_dot_wanted = self.Q_demand / self.above_return(self.T_supply)
        elif self.Q_demand > 0.0:  # without demand, a heating curve may well bring the two together
            self.report(Status.SUPPLY_TOO_COLD)

    def above_return(self, T: float) -> float:
        """The heat in J/kg that fluid at this temperature gives by cooling to T_return."""
        return self.loop.mean_c_p(self.T_return, T) * (T - self.T_return)

    def narrow_dependencies(self, follows: Dependencies) -> None:
        for knowns in follows.values():
            knowns -= {"I_T", "T_supply"}
        demand = {"Q_load", "T_a"}
        follows.update(Q_demand=demand, m_dot_wanted=demand | {"T_supply", "T_return"}, m_dot_out={"m_dot"})
