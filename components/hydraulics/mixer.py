"""A tee in which two flows join."""

from dataclasses import dataclass

from ..declaring.declaration import input_, output
from ..declaring.dynamics import Dependencies
from ..declaring.passage import BRANCH, MAIN, Passage
from ..declaring.port import NO_FLOW, T_HIGHEST, T_LOWEST, T_ROOM, loop_flow
from ..declaring.status import Status
from ..solving.numerics import clamp
from .fitting import Fitting


@dataclass
class Mixer(Fitting):
    """Joins two flows of the same fluid, and mixes them by enthalpy.

    With no flow at either inlet, the outlet shows T_in.
    """

    m_dot: float = loop_flow("Mass flow from the main way")
    T_in: float = input_(T_ROOM, "K", "Temperature of the main way", T_LOWEST, T_HIGHEST)
    m_dot_branch: float = loop_flow("Mass flow from the branch")
    T_branch: float = input_(T_ROOM, "K", "Temperature of the branch", T_LOWEST, T_HIGHEST)

    T_out: float = output("K", "Temperature of the mixture")
    Q_u: float = output("W", "Heat gained by the two flows together, which is 0")

    def passages(self) -> dict[str, Passage]:
        return {MAIN: Passage(), BRANCH: Passage(flow="m_dot_branch", inlet="T_branch")}

    def rates(self) -> None:
        main = self.inflow()
        branch = self.m_dot_branch if self.m_dot_branch > NO_FLOW else 0.0
        self.m_dot_out = main + branch
        self.T_out = self.T_in
        if branch > 0.0:
            self.T_out = self.mixed(branch / self.m_dot_out) if main > 0.0 else self.T_branch
        self.Q_u = 0.0
        self.status = Status.OK

    def mixed(self, share: float) -> float:
        """The temperature of a mixture in which the branch has this share of the mass."""
        enthalpy = (1.0 - share) * self.loop.enthalpy(self.T_in) + share * self.loop.enthalpy(self.T_branch)
        T = self.loop.temperature(enthalpy, self.T_in + share * (self.T_branch - self.T_in))
        return clamp(T, min(self.T_in, self.T_branch), max(self.T_in, self.T_branch))

    def narrow_dependencies(self, follows: Dependencies) -> None:
        flows = {"m_dot", "m_dot_branch"}
        follows.update(m_dot_out=flows, T_out=flows | {"T_in", "T_branch"}, Q_u=set())
