"""The variables of a stratified tank, and what a plant must know of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..declaring.declaration import input_, output, parameter
from ..declaring.passage import TAP, Filling, Passage
from ..declaring.port import T_HIGHEST, T_LOWEST, T_ROOM, each
from ..declaring.variable import Meaning
from ..physics.exchanger import Exchanger
from ..physics.fluids import Fluid
from .column import MAX_LAYERS, Column
from .store import IN_TANK, Backup, Store

BOILER, HEATING = "boiler", "heating"


def height_of(what: str, start: float) -> float:
    return parameter(start, "", f"Relative height of {what}", 0.0, 1.0)


def seeking(whose: str) -> bool:
    return parameter(False, "", f"Whether {whose} inflow finds its own level, as through a stratifier")


def side_flow(name: str) -> float:
    return input_(0.0, "kg/s", f"Mass flow of the {name} passage", 0.0, 1e5, margin=1e-3)


def local(where: str, meaning: Meaning = Meaning.STORE_SENSOR) -> float:
    temperature: float = output("K", f"Temperature {where} at the end of the step", meaning=meaning)
    return temperature


def level(percent: int) -> float:
    return local(f"at {percent}% of the height", Meaning.STORE_LEVEL)


@dataclass
class LayeredStore(Store):
    """A store with a column of layers. `LayerBalance` adds the heat flows, and `StratifiedTank` the stepping."""

    m_dot_boiler: float = side_flow(BOILER)
    T_in_boiler: float = input_(T_ROOM, "K", "Inlet temperature of the boiler passage", T_LOWEST, T_HIGHEST)
    m_dot_heating: float = side_flow(HEATING)
    T_in_heating: float = input_(T_ROOM, "K", "Inlet temperature of the heating passage", T_LOWEST, T_HIGHEST)

    T_tank: float = output("K", "Mean temperature at the end of the step", meaning=Meaning.STORE_TEMPERATURE)
    T_top: float = local("of the top layer")
    T_bottom: float = local("of the bottom layer")
    T_sensor_1: float = local("at sensor_1_height")
    T_sensor_2: float = local("at sensor_2_height")
    T_sensor_3: float = local("at sensor_3_height")
    T_out_boiler: float = output("K", "Temperature of the boiler passage's mean outlet enthalpy")
    m_dot_out_boiler: float = output("kg/s", "Mass flow at that outlet: pass it on with T_out_boiler")
    Q_boiler: float = output("W", "Mean heat given to the store by the boiler passage")
    T_out_heating: float = output("K", "Temperature of the heating passage's mean outlet enthalpy")
    m_dot_out_heating: float = output("kg/s", "Mass flow at that outlet: pass it on with T_out_heating")
    Q_heating: float = output("W", "Mean heat taken from the store by the heating passage")
    switch_share: float = output(
        "", "Share of the step for which a loop may hold its inlet; 1 if for all of it", meaning=Meaning.SWITCH_TIME
    )
    T_at_5: float = level(5)
    T_at_15: float = level(15)
    T_at_25: float = level(25)
    T_at_35: float = level(35)
    T_at_45: float = level(45)
    T_at_55: float = level(55)
    T_at_65: float = level(65)
    T_at_75: float = level(75)
    T_at_85: float = level(85)
    T_at_95: float = level(95)

    height: float = parameter(0.0, "m", "Height of the upright cylinder; 0 for three times its diameter", 0.0, 200.0)
    layers: int = parameter(10, "", "Number of layers, of equal mass", 1, MAX_LAYERS)
    conductivity: float = parameter(1.0, "W/(m.K)", "Vertical conductivity, of content and wall together", 0.0, 100.0)
    top_loss_factor: float = parameter(1.0, "", "Loss per m2 of the lid, over that of the side", 0.0, 100.0)
    bottom_loss_factor: float = parameter(1.0, "", "Loss per m2 of the floor, over that of the side", 0.0, 100.0)
    start_height: float = height_of("the level above which the content starts at T_start_top", 1.0)
    T_start_top: float = parameter(
        T_ROOM, "K", "Initial temperature above start_height, if above T_start", T_LOWEST, T_HIGHEST, up_to="T_max"
    )
    solar_inlet: float = height_of("the solar loop's inlet", 1.0)
    solar_outlet: float = height_of("its outlet", 0.0)
    solar_seeks: bool = seeking("the solar loop's")
    mains_inlet: float = height_of("the tap's inlet", 0.0)
    tap_outlet: float = height_of("its outlet, where Q_load is taken too", 1.0)
    mains_seeks: bool = seeking("the tap's")
    boiler_inlet: float = height_of("the inlet of the boiler passage", 1.0)
    boiler_outlet: float = height_of("its outlet", 0.7)
    boiler_seeks: bool = seeking("the boiler passage's")
    boiler_UA: float = parameter(0.0, "W/K", "Conductance of its coil; 0 if it flows through the content", 0.0, 1e9)
    boiler_fluid: Fluid = parameter(Fluid.WATER, "", "Fluid in that coil")
    heating_inlet: float = height_of("the inlet of the heating passage", 0.3)
    heating_outlet: float = height_of("its outlet", 0.6)
    heating_seeks: bool = seeking("the heating passage's")
    heating_UA: float = parameter(0.0, "W/K", "Conductance of its coil; 0 if it flows through the content", 0.0, 1e9)
    heating_fluid: Fluid = parameter(Fluid.WATER, "", "Fluid in that coil")
    heater_height: float = parameter(
        0.6, "", "Relative height of a heater in the tank", 0.0, 1.0, up_to="thermostat_height", only_if=IN_TANK
    )
    thermostat_height: float = parameter(0.7, "", "Relative height of its thermostat", 0.0, 1.0, only_if=IN_TANK)
    sensor_1_height: float = height_of("T_sensor_1", 0.2)
    sensor_2_height: float = height_of("T_sensor_2", 0.5)
    sensor_3_height: float = height_of("T_sensor_3", 0.8)
    mixing_time: float = parameter(
        60.0, "s", "Model Exchange only: time in which buoyancy mixes the whole height", 0.01, 1e5
    )

    column: Column = field(default_factory=Column, kw_only=True)

    def has_coil(self) -> bool:
        """Whether the solar loop passes an immersed coil."""
        return self.exchanger != Exchanger.DIRECT and not self.has_secondary_flow()

    def show_layers(self) -> None:
        """Set the outputs that are temperatures within the store."""
        self.enthalpy = self.column.mean_enthalpy()
        self.T_tank = self.store.temperature(self.enthalpy, self.column.reading(0.5))
        self.T_top = self.column.T[self.layers - 1]
        self.T_bottom = self.column.T[0]
        self.T_sensor_1 = self.column.reading(self.sensor_1_height)
        self.T_sensor_2 = self.column.reading(self.sensor_2_height)
        self.T_sensor_3 = self.column.reading(self.sensor_3_height)
        self.T_at_5 = self.column.reading(0.05)
        self.T_at_15 = self.column.reading(0.15)
        self.T_at_25 = self.column.reading(0.25)
        self.T_at_35 = self.column.reading(0.35)
        self.T_at_45 = self.column.reading(0.45)
        self.T_at_55 = self.column.reading(0.55)
        self.T_at_65 = self.column.reading(0.65)
        self.T_at_75 = self.column.reading(0.75)
        self.T_at_85 = self.column.reading(0.85)
        self.T_at_95 = self.column.reading(0.95)

    def passages(self) -> dict[str, Passage]:
        found = super().passages()
        for name, heat in ((BOILER, Passage(loss="Q_boiler")), (HEATING, Passage(gain="Q_heating"))):
            filling = Filling(fluid=f"{name}_fluid") if getattr(self, f"{name}_UA") > 0.0 else found[TAP].filling
            found[name] = heat._replace(
                flow=f"m_dot_{name}",
                inlet=f"T_in_{name}",
                outlet=f"T_out_{name}",
                flow_out=f"m_dot_out_{name}",
                filling=filling,
            )
        return found

    def idle(self) -> Iterator[tuple[str, str]]:
        found: dict[str, str] = {}
        for name, condition in (*super().idle(), *self._idle_in_layers()):
            found.setdefault(name, condition)
        return iter(found.items())

    def _idle_in_layers(self) -> Iterator[tuple[str, str]]:
        yield "mixing_time", "the FMU is built for Model Exchange"
        if self.layers == 1:
            ports = "solar_inlet solar_outlet solar_seeks mains_inlet tap_outlet mains_seeks"
            sides = " ".join(f"{name}_{key}" for name in (BOILER, HEATING) for key in ("inlet", "outlet", "seeks"))
            shape = "height conductivity top_loss_factor bottom_loss_factor heater_height thermostat_height"
            yield from each(
                f"{ports} {sides} {shape} sensor_1_height sensor_2_height sensor_3_height", "layers is above 1"
            )
        if self.UA == 0.0:
            yield from each("top_loss_factor bottom_loss_factor", "UA is above 0")
        if self.start_height == 1.0:
            yield "T_start_top", "start_height is below 1"
        if self.T_start_top <= self.T_start:
            yield from each("start_height T_start_top", "T_start_top is above T_start")
        if self.backup == Backup.IN_TANK and self.backup_power == 0.0:
            yield from each("heater_height thermostat_height", "backup_power is above 0")
        if self.has_coil():
            yield "solar_seeks", "the loop has no coil: exchanger is direct, or secondary_flow is above 0"
        elif self.solar_seeks:
            yield "solar_inlet", "solar_seeks is false"
        if self.m_dot_load == 0.0:
            yield from each("mains_inlet mains_seeks", "m_dot_load is given or connected")
        elif self.mains_seeks:
            yield "mains_inlet", "mains_seeks is false"
        for name in (BOILER, HEATING):
            if getattr(self, f"m_dot_{name}") == 0.0:
                keys = " ".join(f"{name}_{key}" for key in ("inlet", "outlet", "seeks", "UA", "fluid"))
                yield from each(f"{keys} T_in_{name}", f"m_dot_{name} is given or connected")
            elif getattr(self, f"{name}_UA") > 0.0:
                yield f"{name}_seeks", f"{name}_UA is 0"
            else:
                yield f"{name}_fluid", f"{name}_UA is above 0"
                if getattr(self, f"{name}_seeks"):
                    yield f"{name}_inlet", f"{name}_seeks is false"
