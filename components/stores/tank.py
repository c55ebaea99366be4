"""A fully mixed tank, integrated in closed form."""

from dataclasses import dataclass
from math import floor, log1p

from ..solving.numerics import clamp, mean_decay
from .store import Backup, Coupling, Flows, Thermostat
from .tank_balance import TankBalance

__all__ = ["Backup", "Coupling", "MixedTank"]

GRID = 4.0  # K: the longest stretch over which the heat flows are taken as linear in the enthalpy


@dataclass
class MixedTank(TankBalance):
    """A fully mixed store with a solar loop, a hot-water draw or a heat load, and back-up heat.

    Each step is solved in closed form between the instants at which the thermostat, the tempering valve or
    a limit switches, so it may be of any length. The stored mass is the volume at T_start.

    In a host that does not iterate its loops, set `coupling` to heat and wire the collector's Q_u to Q_in.
    Energy is then conserved at any step. T_out is the return temperature that Q_in and m_dot imply.
    """

    def step(self, dt: float) -> None:
        self.read_load()
        self.exchange(dt)
        self.serve()

    def exchange(self, dt: float) -> None:
        """The part of a step that the solar loop's temperatures depend on."""
        self.clear()
        h_before = self.enthalpy
        self.integrate(dt)
        if dt > 0.0:
            self.Q_stored = self.mass * (self.enthalpy - h_before) / dt
        else:
            self.Q_stored = self.Q_u + self.Q_aux - self.Q_loss - self.Q_dump - self.Q_delivered
        self.pass_on()

    def integrate(self, dt: float) -> None:
        """Go through the step from one switching point to the next.

        Once the thermostat has gone through a whole cycle, the next one stands for all that still fit.
        """
        left = 1.0  # of the step
        cycle = -1.0  # share of the step since the heater last switched on
        repeats = 1.0
        while left > 0.0 and not self.overdrawn():
            was_on = self.heater_on
            self.switch_heater(Thermostat(self.cut_out() - self.deadband, self.cut_out()))
            if self.heater_on and not was_on and self.T_tank == self.cut_out() - self.deadband:
                repeats = max(1.0, left // cycle) if cycle > 0.0 else 1.0
                cycle = 0.0
            share = self.advance(dt, left / repeats, repeats)
            if share == left / repeats:
                break
            left -= share * repeats
            if cycle >= 0.0:
                cycle += share

    def advance(self, dt: float, most: float, repeats: float) -> float:
        """Move to the next switching point, or through the share `most` of the step; return the share used."""
        T = self.T_tank
        here = self.flows(T, self.enthalpy)
        heater_below = self.backup_power if self.heater_on else 0.0
        heater_above = heater_below if self.cut_out() > T else 0.0
        load_below = self.Q_load if self.T_load_min < T else 0.0
        load_above = self.Q_load if self.T_load_min <= T else 0.0
        rising = here.net() + heater_above - load_above
        if rising > 0.0 and self.T_max > T:
            return self.move(here, heater_above, load_above, self.next_point(1.0), dt, most, repeats)
        if here.net() + heater_below - load_below < 0.0:
            return self.move(here, heater_below, load_below, self.next_point(-1.0), dt, most, repeats)

        # Pinned at a switching point: dump what is too much, or heat and then shed load for what is lacking.
        lacking = max(0.0, -rising)
        extra = min(lacking, heater_below - heater_above)
        self.Q_dump += most * repeats * max(0.0, rising)
        self.count(here, heater_above + extra, load_above - lacking + extra, most * repeats)
        return most

    def move(
        self, here: Flows, heater: float, load: float, T_next: float, dt: float, most: float, repeats: float
    ) -> float:
        """Follow the exponential towards `T_next`. The position along the way runs from 0 to 1."""
        h_next = self.store.enthalpy(T_next)
        there = self.flows(T_next, h_next)
        net = here.net() + heater - load
        speed = abs(net) / max(self.mass * abs(h_next - self.enthalpy), 1e-9) * dt  # at first, per step
        slowing = (here.net() - there.net()) / net  # 1 or more if the tank settles before T_next

        share = most
        if slowing < 1.0 and speed * most > 1.0 + 0.5 * min(slowing, 0.0):  # or else it cannot get there
            distance = -log1p(-slowing) / slowing if slowing != 0.0 else 1.0
            if distance < speed * most:
                share = distance / speed
        travel = speed * share
        z = slowing * travel
        decay = mean_decay(z)
        if share < most:
            self.T_tank = T_next
            self.enthalpy = h_next
        elif travel > 0.0:
            position = min(1.0, travel * decay)
            self.enthalpy += position * (h_next - self.enthalpy)
            T = self.store.temperature(self.enthalpy, self.T_tank + position * (T_next - self.T_tank))
            self.T_tank = clamp(T, min(self.T_tank, T_next), max(self.T_tank, T_next))

        mean = travel * (0.5 - z / 6.0 + z * z / 24.0 if abs(z) < 1e-3 else (1.0 - decay) / z)
        flows = Flows(
            here.solar + mean * (there.solar - here.solar),
            here.loss + mean * (there.loss - here.loss),
            here.draw + mean * (there.draw - here.draw),
        )
        self.count(flows, heater, load, share * repeats)
        return share

    def next_point(self, direction: float) -> float:
        """The nearest temperature above (1) or below (-1) at which a flow switches or turns round.

        T_max stands in for the points of a flow that is absent, so that an idle variable changes nothing at all.
        """
        draws, heats = self.m_dot_load > 0.0, self.has_heater()
        T = direction * self.T_tank
        nearest = GRID * (floor(T / GRID) + 1.0)
        for point in (
            self.T_max,
            self.T_set if draws else self.T_max,
            self.T_mains if draws else self.T_max,
            self.T_load_min if self.Q_load > 0.0 else self.T_max,
            self.cut_out() if heats else self.T_max,
            self.cut_out() - self.deadband if heats else self.T_max,
            self.T_a if self.UA > 0.0 else self.T_max,
            self.T_in if self.m_dot > 0.0 and self.coupling == Coupling.TEMPERATURE else self.T_max,
            self.outrunning(self.backup_power),
            self.outrunning(self.backup_power - self.Q_load),
        ):
            if T < direction * point < nearest:
                nearest = direction * point
        return direction * nearest

    def outrunning(self, power: float) -> float:
        """The temperature below which the tap lacks more than `power`, if a heater in line could come to that."""
        most = self.m_dot_load * (self.h_wanted - min(self.h_mains, self.enthalpy))
        if self.backup != Backup.IN_LINE or not 0.0 < power < most:
            return self.T_max
        return self.store.temperature(self.h_wanted - power / self.m_dot_load, self.T_set)
