"""A whole solar water heater in one component."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from math import ceil
from typing import ClassVar

from .collectors.flow_path import MAX_CELLS
from .collectors.rated import RatedCollector
from .controls.controller import DifferentialController
from .declaring.declaration import Component, Mount, array, celsius, input_, output, parameter, part, scratch, variables
from .declaring.passage import DRAW, TAP, Filling, Passage
from .declaring.port import T_HIGHEST, T_LOWEST, T_ROOM, each, irradiance, tap_flow
from .declaring.status import Status
from .declaring.variable import Meaning, Tally
from .hydraulics.pipe import MAX_NODES, Pipe
from .physics.exchanger import Exchanger
from .physics.fluids import Fluid
from .solving.fixed_point import ROUGH, FixedPoint, Trend
from .solving.numerics import clamp
from .stores.tank import Backup, MixedTank

FLUID = ("fluid", "glycol_fraction", "c_p", "density", "pressure")
LOOP = (*FLUID, "drain_back")  # the collector's parameters that hold for the whole loop
PARTS = ("collector", "hot_pipe", "tank", "cold_pipe", "controller")
T_TOLERANCE = 3e-6  # K, as in the master
FLOW_TOLERANCE = 1e-6  # of the pump's flow
MAX_CUTS = 200  # of one inner step; after that the controller meets the tank's limit with a mean flow


@dataclass
class SolarWaterHeater(Component):
    """A rated collector, two outdoor pipes, a controller and a tank, with the loop between them solved inside.

    It cuts a long step into equal ones of at most `max_step`, so the host's step may be of any length.
    Where the tank's limit stops the pump, such a step is cut again, so that the pump runs at full flow until then.
    The loop's fluid is the collector's, and `collector.drain_back` covers the pipes too.

    Wire theta, I_d and I_g. Without them all sunlight counts as a beam at normal incidence, which
    overstates a year's absorbed sun by about 7% for the default rating.
    """

    mount: ClassVar[Mount] = Mount.FIXED

    I_T: float = irradiance("Irradiance on the collector's plane")
    I_d: float = irradiance("The part of I_T that comes from the sky")
    I_g: float = irradiance("The part of I_T that comes from the ground")
    theta: float = input_(0.0, "rad", "Incidence angle of the beam", 0.0, 3.15)
    theta_row: float = input_(0.0, "rad", "Sun's angle from the zenith, seen along the rows", -3.15, 3.15)
    T_a: float = input_(T_ROOM, "K", "Outdoor air, round the collector and the pipes", T_LOWEST, celsius(100.0))
    T_room: float = input_(T_ROOM, "K", "Air round the tank", T_LOWEST, celsius(100.0))
    m_dot_load: float = tap_flow("Draw at the tap")
    T_mains: float = input_(celsius(15.0), "K", "Temperature of the mains", T_LOWEST, T_HIGHEST)
    T_set: float = input_(celsius(55.0), "K", "Temperature wanted at the tap", T_LOWEST, T_HIGHEST)
    T_backup: float = input_(celsius(60.0), "K", "Where a heater in the tank switches off", T_LOWEST, T_HIGHEST)

    T_out: float = output("K", "Temperature at the tap; with no draw, what the tank would give")
    T_tank: float = output("K", "Temperature of the store at the end of the step", meaning=Meaning.STORE_TEMPERATURE)
    T_sensor: float = output(
        "K", "Mean temperature at the collector's outlet end", meaning=Meaning.COLLECTOR_TEMPERATURE
    )
    Q_u: float = output("W", "Solar heat given to the store", tally=Tally.SOLAR)
    Q_aux: float = output("W", "Back-up heat", tally=Tally.AUXILIARY)
    P_pump: float = output("W", "Mean electric power of the pump", tally=Tally.PUMP)
    run_share: float = output("", "Share of the step that the pump runs", meaning=Meaning.RUN_SHARE)
    Q_collected: float = output("W", "Heat gained in the collector", tally=Tally.COLLECTED)
    Q_demand: float = output("W", "Heat wanted at the tap", tally=Tally.LOAD)
    Q_delivered: float = output("W", "Heat that the tap received", tally=Tally.DELIVERED)
    Q_unmet: float = output("W", "Heat that it lacked", tally=Tally.UNMET)
    Q_loss: float = output("W", "Loss of the tank and the pipes", tally=Tally.LOSS)
    Q_dump: float = output("W", "Heat thrown away to hold tank.T_max", tally=Tally.DUMPED)
    Q_stored: float = output("W", "Heat that went into the tank's and the pipes' store", tally=Tally.STORED)

    max_step: float = parameter(900.0, "s", "Longest step that is taken inside", 1.0, 3600.0)

    collector: RatedCollector = part(RatedCollector, area=6.0, fluid=Fluid.PROPYLENE_GLYCOL)
    hot_pipe: Pipe = part(Pipe, hide=LOOP, length=5.0)
    tank: MixedTank = part(
        MixedTank,
        hide=(*FLUID, "absorbing_area", "T_load_min", "coupling"),
        exchanger=Exchanger.EFFECTIVENESS,
        backup=Backup.IN_LINE,
        backup_power=1e5,
    )
    cold_pipe: Pipe = part(Pipe, hide=LOOP, length=5.0)
    controller: DifferentialController = part(DifferentialController, hide=("share_2",))

    flow_search: FixedPoint = field(default_factory=FixedPoint)
    inlet_search: FixedPoint = field(default_factory=FixedPoint)
    # The parts' states at the start of an inner step, to which each round through the loop goes back.
    saved_collector: list[float] = array(MAX_CELLS, 0.0)
    saved_hot_pipe: list[float] = array(MAX_NODES, 0.0)
    saved_cold_pipe: list[float] = array(MAX_NODES, 0.0)
    saved_T_tank: float = 0.0
    saved_enthalpy: float = 0.0
    saved_heater_on: bool = False
    trend: Trend = scratch(Trend())
    drift: float = scratch(0.0)  # K by which the inlet rose in the last inner step
    cuts: int = scratch(0)  # how often the tank's limit has shortened this inner step

    def aperture(self) -> float:
        return self.collector.aperture()

    def passages(self) -> dict[str, Passage]:
        loop = Filling(*(f"collector.{name}" for name in Filling()))
        content = loop if self.tank.exchanger == Exchanger.DIRECT else loop._replace(fluid="tank.store_fluid")
        return {TAP: DRAW._replace(outlet="T_out", filling=content)}

    def filling_of(self, flow: str) -> Filling | None:
        in_store = flow in (DRAW.flow, "tank.secondary_flow")
        return self.passages()[TAP].filling if in_store else Filling(*(f"collector.{name}" for name in Filling()))

    def idle(self) -> Iterator[tuple[str, str]]:
        """What its parts name, and what only their pressure drops follow, which are not among its outputs."""
        plant = replace(self, **{name: copy(getattr(self, name)) for name in PARTS})
        plant.fill_loop()
        plant.pass_inputs()
        plant.collector.test_dp = 0.0
        found = {name: condition for owner in PARTS for name, condition in plant.idle_in(owner)}
        found |= each("collector.test_dp collector.dp_exponent hot_pipe.roughness cold_pipe.roughness", "")
        if "collector.test_flow" in found:
            found["collector.test_flow"] = "collector.rating is ashrae93"
        for name, pipe in (("hot_pipe", self.hot_pipe), ("cold_pipe", self.cold_pipe)):
            if not pipe.thermal_mass:
                found[f"{name}.bore"] = f"{name}.thermal_mass is true"
        return iter(found.items())

    def idle_in(self, owner: str) -> Iterator[tuple[str, str]]:
        """What one part names, with each variable under the name that it has here."""
        declared = variables(type(self))
        names = {name: f"collector.{name}" for name in LOOP}
        names |= {name.partition(".")[2]: name for name in declared if name.startswith(f"{owner}.")}
        if owner == "tank":
            names["T_a"] = "T_room"
        # The sun and the outdoor air always act on the collector, and only the tank knows both fluids.
        passed_over = ("I_T",) if owner == "tank" else ("I_T", "T_a", *FLUID)
        for name, condition in getattr(self, owner).idle():
            if name not in passed_over and names.get(name, name) in declared:
                words = condition.replace(" or Q_load", "").split()  # there is no such input here
                yield names.get(name, name), " ".join(names.get(word, word) for word in words)

    def fill_loop(self) -> None:
        """Give the other parts what the collector says of the loop."""
        fluid = self.collector.fluid
        self.hot_pipe.fluid = self.tank.fluid = self.cold_pipe.fluid = fluid
        fraction = self.collector.glycol_fraction
        self.hot_pipe.glycol_fraction = self.tank.glycol_fraction = self.cold_pipe.glycol_fraction = fraction
        self.hot_pipe.c_p = self.tank.c_p = self.cold_pipe.c_p = self.collector.c_p
        self.hot_pipe.density = self.tank.density = self.cold_pipe.density = self.collector.density
        self.hot_pipe.pressure = self.tank.pressure = self.cold_pipe.pressure = self.collector.pressure
        self.hot_pipe.drain_back = self.cold_pipe.drain_back = self.collector.drain_back

    def initialize(self) -> None:
        self.fill_loop()
        self.pass_inputs()
        self.collector.m_dot = self.hot_pipe.m_dot = self.tank.m_dot = self.cold_pipe.m_dot = 0.0
        self.collector.T_in = self.tank.T_start
        self.collector.initialize()
        self.hot_pipe.initialize()
        self.tank.initialize()
        self.cold_pipe.initialize()
        self.read_sensors()
        self.controller.initialize()
        self.clear()
        self.record(1.0)
        self.pass_on_lasting_warning()

    def step(self, dt: float) -> None:
        self.pass_inputs()
        self.clear()
        # With no sun, no flow and no heat left in the collector, there is no loop to resolve.
        idle = self.I_T == 0.0 and self.controller.m_dot == 0.0
        idle = idle and max(self.T_a, self.collector.T_sensor) < self.T_tank
        parts = 1 if idle else max(1, ceil(dt / self.max_step))
        self.collector.status = Status.OK
        self.collector.take_sun()
        self.report(self.collector.status)
        self.tank.read_load()
        self.drift = 0.0
        self.inlet_search.slope = -1.0
        for _ in range(parts):
            left = 1.0  # of this inner step
            self.cuts = 0
            while left > 0.0:
                taken = self.solve_loop(left * dt / parts)
                self.record(left * taken / parts)
                left *= 1.0 - taken
        self.pass_on_lasting_warning()

    def pass_inputs(self) -> None:
        self.collector.I_T = self.I_T
        self.collector.I_d = self.I_d
        self.collector.I_g = self.I_g
        self.collector.theta = self.theta
        self.collector.theta_row = self.theta_row
        self.collector.T_a = self.hot_pipe.T_a = self.cold_pipe.T_a = self.T_a
        self.tank.T_a = self.T_room
        self.tank.m_dot_load = self.m_dot_load
        self.tank.T_mains = self.T_mains
        self.tank.T_set = self.T_set
        self.tank.T_backup = self.T_backup

    def read_sensors(self) -> None:
        self.controller.T_sensor = self.collector.T_sensor
        self.controller.T_tank = self.tank.T_tank
        self.controller.m_dot_in = self.collector.m_dot_out

    def solve_loop(self, dt: float) -> float:
        """Advance by `dt`, or until the tank's limit stops or releases the pump. Returns the share that was taken."""
        self.save()
        running = self.controller.m_dot > 0.0
        T_before = self.cold_pipe.T_out if running else self.tank.T_tank
        self.search(T_before, dt)
        share = 1.0
        while self.overshoots():
            # Dumping hides how far the tank would have risen, from which the time of its arrival follows.
            capacity = self.tank.mass * self.tank.store.c_p(self.tank.T_tank)
            self.controller.T_tank += self.tank.Q_dump * share * dt / capacity
            share *= self.controller.share_to_switch()
            self.cuts += 1
            self.search(T_before, share * dt)
        self.drift = self.cold_pipe.T_out - T_before if running and self.collector.m_dot > 0.0 else 0.0
        self.tank.serve()
        self.controller.step(share * dt)
        return share

    def search(self, T_before: float, dt: float) -> None:
        """Solve the loop over `dt`, from the inlet temperature `T_before` of the last inner step."""
        solved = self.find_flow(clamp(T_before + self.drift, T_LOWEST, T_HIGHEST), ROUGH, dt)
        if not solved:  # rough temperatures may have misled the search
            self.inlet_search.slope = -1.0
            solved = self.find_flow(T_before, 0.0, dt)
        if not solved:
            self.report(Status.NO_CONVERGENCE)

    def overshoots(self) -> bool:
        """Whether the last round took the tank past where the controller switches, so the step is to be shortened."""
        return self.cuts < MAX_CUTS and self.controller.share_to_switch() < 1.0

    def find_flow(self, T_in: float, rough: float, dt: float) -> bool:
        """Find the flow that the controller asks for when it sees what that flow does.

        The search ends early at a flow that overshoots the tank's limit.
        """
        flow = self.controller.m_dot
        self.trend.flow = 0.0
        self.flow_search.start(0.0, self.controller.flow)
        while True:
            wanted = self.circulate(flow, T_in, rough, dt)
            if wanted < 0.0:
                return False
            if self.overshoots():
                return True
            if self.flow_search.accepts(flow, wanted, FLOW_TOLERANCE * self.controller.flow):
                return True
            if self.flow_search.exhausted():
                return False
            T = self.inlet_search.estimate(self.collector.T_in, self.cold_pipe.T_out) if flow else self.tank.T_tank
            tried = flow
            flow = self.flow_search.next(flow, wanted)
            T = self.trend.predict(tried, T, flow)
            T_in = clamp(T, T_LOWEST, T_HIGHEST)

    def circulate(self, flow: float, T_in: float, rough: float, dt: float) -> float:
        """Find the inlet temperature that comes back round the loop. Returns the flow then wanted, or -1 for none."""
        self.collector.m_dot = self.hot_pipe.m_dot = self.tank.m_dot = self.cold_pipe.m_dot = flow
        self.collector.T_in = T_in
        self.inlet_search.start(T_LOWEST, T_HIGHEST, self.inlet_search.slope)
        while True:
            self.restore()
            self.collector.status = Status.OK
            self.collector.march(self.collector.inflow(), dt)
            self.collector.finish()
            self.hot_pipe.T_in = self.collector.T_out
            self.hot_pipe.carry(dt)
            self.tank.T_in = self.hot_pipe.T_out
            self.tank.exchange(dt)
            self.cold_pipe.T_in = self.tank.T_out
            self.cold_pipe.carry(dt)
            self.read_sensors()
            wanted = self.controller.decide().share * self.controller.flow
            misfit = abs(self.cold_pipe.T_out - self.collector.T_in)
            if flow == 0.0 or misfit <= max(T_TOLERANCE, rough * abs(wanted - flow) / self.controller.flow):
                return wanted
            if self.inlet_search.exhausted():
                return -1.0
            self.collector.T_in = self.inlet_search.next(self.collector.T_in, self.cold_pipe.T_out)

    def save(self) -> None:
        for i in range(self.collector.units * self.collector.cells):
            self.saved_collector[i] = self.collector.T_cell[i]
        for i in range(self.hot_pipe.cells):
            self.saved_hot_pipe[i] = self.hot_pipe.T_cell[i]
        for i in range(self.cold_pipe.cells):
            self.saved_cold_pipe[i] = self.cold_pipe.T_cell[i]
        self.saved_T_tank = self.tank.T_tank
        self.saved_enthalpy = self.tank.enthalpy
        self.saved_heater_on = self.tank.heater_on

    def restore(self) -> None:
        """Cells without mass have no state."""
        for i in range(self.collector.units * self.collector.cells if self.collector.capacity > 0.0 else 0):
            self.collector.T_cell[i] = self.saved_collector[i]
        for i in range(self.hot_pipe.cells if self.hot_pipe.thermal_mass else 0):
            self.hot_pipe.T_cell[i] = self.saved_hot_pipe[i]
        for i in range(self.cold_pipe.cells if self.cold_pipe.thermal_mass else 0):
            self.cold_pipe.T_cell[i] = self.saved_cold_pipe[i]
        self.tank.T_tank = self.saved_T_tank
        self.tank.enthalpy = self.saved_enthalpy
        self.tank.heater_on = self.saved_heater_on

    def clear(self) -> None:
        self.status = Status.OK
        self.T_out = self.T_sensor = self.Q_u = self.Q_aux = self.P_pump = self.run_share = self.Q_collected = 0.0
        self.Q_demand = self.Q_delivered = self.Q_unmet = self.Q_loss = self.Q_dump = self.Q_stored = 0.0

    def record(self, share: float) -> None:
        """Add an inner step, which is `share` of the host's, to the outputs."""
        tank = self.tank
        self.T_tank = tank.T_tank
        self.T_out += share * tank.T_delivered
        self.T_sensor += share * self.collector.T_sensor
        self.Q_u += share * tank.Q_u
        self.Q_aux += share * tank.Q_aux
        self.P_pump += share * self.controller.P_pump
        self.run_share += share * self.controller.run_share
        self.Q_collected += share * self.collector.Q_u
        self.Q_demand += share * tank.Q_demand
        self.Q_delivered += share * tank.Q_delivered
        self.Q_unmet += share * tank.Q_unmet
        self.Q_loss += share * (tank.Q_loss + self.hot_pipe.Q_loss + self.cold_pipe.Q_loss)
        self.Q_dump += share * tank.Q_dump
        self.Q_stored += share * (tank.Q_stored + self.hot_pipe.Q_stored + self.cold_pipe.Q_stored)
        self.report(self.collector.status)
        self.report(self.hot_pipe.status)
        self.report(self.cold_pipe.status)
        if tank.status != Status.BACKUP_ABOVE_LIMIT:
            self.report(tank.status)

    def pass_on_lasting_warning(self) -> None:
        """The warning of a T_backup above the tank's limit may last all year, so it must not hide another."""
        if self.status == Status.OK:
            self.status = self.tank.status
