"""A whole solar water heater in one component."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from math import inf
from typing import ClassVar

from .collectors.rated import RatedCollector
from .controls.controller import DifferentialController
from .declaring.copying import copy_state
from .declaring.declaration import Mount, celsius, input_, output, part, scratch, variables
from .declaring.passage import DRAW, TAP, Filling, Passage
from .declaring.port import T_HIGHEST, T_LOWEST, T_ROOM, each, irradiance, tap_flow
from .declaring.status import Status
from .declaring.variable import NOMINALS, Meaning, Tally
from .hydraulics.pipe import Pipe
from .physics.exchanger import Exchanger
from .physics.fluids import Fluid
from .plant import Plant, blend
from .solving.loop_solver import LoopSolver
from .solving.unknown import SWITCH_TOLERANCE, Unknown
from .stores.tank import Backup, MixedTank

FLUID = ("fluid", "glycol_fraction", "c_p", "density", "pressure")
LOOP = (*FLUID, "drain_back")  # the collector's parameters that hold for the whole loop
PARTS = ("collector", "hot_pipe", "tank", "cold_pipe", "controller")
FLOW, INLET = 0, 1  # the unknowns of its loop


@dataclass
class Solver(LoopSolver):
    unknowns: list[Unknown] = field(
        default_factory=lambda: [Unknown(0.0, tolerance=SWITCH_TOLERANCE), Unknown(T_LOWEST, T_HIGHEST, NOMINALS["K"])]
    )
    count: int = 2
    switches: int = 1


@dataclass
class SolarWaterHeater(Plant):
    """A rated collector, two outdoor pipes, a controller and a tank, with the loop between them solved inside.

    It cuts a long step into equal ones of at most `max_step`, so the host's step may be of any length.
    Where the tank's limit stops the pump, such a step is cut again, so that the pump runs at full flow until then.
    The loop's fluid is the collector's, and `collector.drain_back` covers the pipes too.

    Wire theta, I_d and I_g. Without them all sunlight counts as a beam at normal incidence, which
    overstates a year's absorbed sun by about 7% for the default rating.
    """

    mount: ClassVar[Mount] = Mount.FIXED
    retired_fields: ClassVar[tuple[str, ...]] = (
        *("flow_search", "inlet_search", "saved_collector", "saved_hot_pipe", "saved_cold_pipe"),
        *("saved_T_tank", "saved_enthalpy", "saved_heater_on"),
    )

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

    solvers: list[Solver] = field(default_factory=lambda: [Solver()], kw_only=True)  # type: ignore[assignment]
    collector_before: RatedCollector = scratch(RatedCollector())
    hot_pipe_before: Pipe = scratch(Pipe())
    tank_before: MixedTank = scratch(MixedTank())
    cold_pipe_before: Pipe = scratch(Pipe())
    controller_before: DifferentialController = scratch(DifferentialController())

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
        self.status = Status.OK
        self.record(1.0)

    def hold(self, time: float, longest: float) -> float:
        self.pass_inputs()
        self.collector.status = Status.OK
        self.collector.take_sun()
        self.note(self.collector.status, 0)
        self.tank.read_load()
        return longest

    def longest_step(self) -> float:
        """With no sun, no flow and no heat left in the collector, there is no loop to resolve."""
        idle = self.I_T == 0.0 and self.controller.m_dot == 0.0
        return inf if idle and max(self.T_a, self.collector.T_sensor) < self.T_tank else self.max_step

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

    def loop_has_mass(self) -> bool:
        """Without it, the collector and the pipes have no state to go back to."""
        return self.collector.capacity > 0.0 or self.hot_pipe.thermal_mass or self.cold_pipe.thermal_mass

    def save(self) -> None:
        copy_state(self.tank, self.tank_before)
        copy_state(self.controller, self.controller_before)
        if self.loop_has_mass():
            copy_state(self.collector, self.collector_before)
            copy_state(self.hot_pipe, self.hot_pipe_before)
            copy_state(self.cold_pipe, self.cold_pipe_before)

    def attempt(self, time: float, dt: float, may_cut: bool) -> float:
        share = self.solve(0, time, dt, may_cut)
        self.tank.serve()
        return share

    def forecast(self, loop: int, time: float, dt: float) -> None:
        flow, inlet = self.solvers[0].unknowns[FLOW], self.solvers[0].unknowns[INLET]
        flow.high = flow.nominal = self.controller.flow
        flow.result = self.controller.m_dot
        inlet.result = self.tank.T_tank
        if flow.result > 0.0:  # the return follows the tank, which goes on warming as it did
            inlet.result = self.cold_pipe.T_out + self.tank.Q_stored * dt / self.tank_capacity()

    def go_round(self, loop: int, time: float, dt: float) -> float:
        """Of each part's step, it takes only what the loop depends on."""
        flow, inlet = self.solvers[0].unknowns[FLOW], self.solvers[0].unknowns[INLET]
        copy_state(self.tank_before, self.tank)
        copy_state(self.controller_before, self.controller)
        if self.loop_has_mass():
            copy_state(self.collector_before, self.collector)
            copy_state(self.hot_pipe_before, self.hot_pipe)
            copy_state(self.cold_pipe_before, self.cold_pipe)
        self.collector.m_dot = self.hot_pipe.m_dot = self.tank.m_dot = self.cold_pipe.m_dot = flow.guess
        self.collector.T_in = inlet.guess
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
        self.controller.step(dt)
        flow.result = self.controller.m_dot
        inlet.result = self.cold_pipe.T_out
        if flow.guess == 0.0:  # the inlet then acts on nothing
            inlet.guess = inlet.result
        return self.controller.switch_share

    def tank_capacity(self) -> float:
        """In J/K."""
        return self.tank.mass * self.tank.store.c_p(self.tank.T_tank)

    def record(self, weight: float) -> None:
        tank, hot, cold = self.tank, self.hot_pipe, self.cold_pipe
        self.T_tank = tank.T_tank
        self.T_out = blend(self.T_out, tank.T_delivered, weight)
        self.T_sensor = blend(self.T_sensor, self.collector.T_sensor, weight)
        self.Q_u = blend(self.Q_u, tank.Q_u, weight)
        self.Q_aux = blend(self.Q_aux, tank.Q_aux, weight)
        self.P_pump = blend(self.P_pump, self.controller.P_pump, weight)
        self.run_share = blend(self.run_share, self.controller.run_share, weight)
        self.Q_collected = blend(self.Q_collected, self.collector.Q_u, weight)
        self.Q_demand = blend(self.Q_demand, tank.Q_demand, weight)
        self.Q_delivered = blend(self.Q_delivered, tank.Q_delivered, weight)
        self.Q_unmet = blend(self.Q_unmet, tank.Q_unmet, weight)
        self.Q_loss = blend(self.Q_loss, tank.Q_loss + hot.Q_loss + cold.Q_loss, weight)
        self.Q_dump = blend(self.Q_dump, tank.Q_dump, weight)
        self.Q_stored = blend(self.Q_stored, tank.Q_stored + hot.Q_stored + cold.Q_stored, weight)
        for code in (self.collector.status, hot.status, cold.status, tank.status):
            self.note(code, 0)
        if not self.solvers[0].solved:
            self.report(Status.NO_CONVERGENCE)
