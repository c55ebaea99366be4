from dataclasses import dataclass

from solarfmu.components import Port, Status, Tally, array, celsius, input_, output, parameter


@dataclass
class HeatedBlock(Port):
    """A block of metal round a pipe, with a heater under a thermostat."""

    T_set: float = input_(celsius(40.0), "K", "Where the heater switches off", celsius(0.0), celsius(200.0))

    Q_aux: float = output("W", "Heat of the heater", tally=Tally.AUXILIARY)
    Q_stored: float = output("W", "Heat that went into the block", tally=Tally.STORED)
    T_mean: float = output("K", "Mean of the block's last three temperatures")
    starts: int = output("", "Times that the heater has started")
    last_start: float = output("s", "Time at which it last started")

    power: float = parameter(200.0, "W", "Power of the heater", 0.0, 1e6)
    capacity: float = parameter(2e5, "J/K", "Heat capacity of the block", 1.0, 1e9)
    deadband: float = parameter(5.0, "K", "Fall below T_set that starts the heater", 0.0, 50.0, difference=True)

    heating: bool = False
    history: list[float] = array(3, 0.0)  # K, with the newest first

    def initialize(self) -> None:
        super().initialize()
        self.heating = False
        self.starts = 0
        for i in range(3):
            self.history[i] = celsius(20.0)
        self.step(0.0)

    def step(self, dt: float) -> None:
        T = self.history[0]
        if self.T_set - self.deadband > T and not self.heating:
            self.heating = True
            self.starts += 1
            self.last_start = self.time
        elif self.T_set < T:
            self.heating = False
        flow = self.inflow()
        rate = flow * self.loop.c_p(self.T_in)
        self.Q_aux = self.power if self.heating else 0.0
        self.T_out = (self.capacity * T + dt * (self.Q_aux + rate * self.T_in)) / (self.capacity + dt * rate)
        self.Q_u = rate * (self.T_out - self.T_in)
        self.Q_stored = self.Q_aux - self.Q_u
        self.m_dot_out = flow
        self.history[2] = self.history[1]
        self.history[1] = T
        self.history[0] = self.T_out
        self.T_mean = (self.history[0] + self.history[1] + self.history[2]) / 3.0
        if self.T_out < celsius(0.0):
            self.report(Status.FROST)
