"""CasADi finds the pump flow for each hour of a clear day that gives the most heat for its electricity.

First build the two FMUs:  solarfmu build FlatPlateCollector MixedTank --kind model-exchange
"""

import casadi
import fmpy
import numpy as np

HOURS = np.arange(6, 18)
SUN = 900 * np.sin(np.pi * (HOURS + 0.5 - 6) / 12) ** 2  # W/m2 on the collector
MOST_FLOW = 0.08  # kg/s
PUMP = 60.0  # W at that flow; the power goes with the cube of the flow
WORTH = 3.0  # kWh of heat that one kWh of electricity is worth


class Part:
    """A Model Exchange FMU, as a function that CasADi can differentiate."""

    def __init__(self, name: str, **parameters: float) -> None:
        folder = fmpy.extract(f"dist/native/{name}.fmu")
        self.dae = casadi.DaeBuilder(name, str(folder))
        for key, value in parameters.items():
            self.dae.set(key, value)
        self.function = self.dae.create(name, ["x", "u"], ["ode", "y"])
        # CasADi does not ask an FMU where its states start, so FMPy does.
        start = fmpy.simulate_fmu(folder, stop_time=1, start_values=parameters, output=self.dae.x())[0]
        self.x0 = [start[key] for key in self.dae.x()]

    def __call__(self, x: casadi.MX, **inputs: casadi.MX) -> dict[str, casadi.MX]:
        """The outputs by name, and the states' rates as `ode`. An input that is not given keeps its start value."""
        ode, y = self.function(x, casadi.vcat([inputs.get(key, self.dae.start(key)) for key in self.dae.u()]))
        return dict(zip(self.dae.y(), casadi.vertsplit(y), strict=True)) | {"ode": ode}


collector, tank = Part("FlatPlateCollector", area=4.0), Part("MixedTank", volume=0.2, T_start=303.15)


def rates(x: casadi.MX, flow: casadi.MX, sun: float) -> casadi.MX:
    """Of the tank's state, and of the heat that it has been given, in kWh."""
    T_out = collector([], I_T=sun, m_dot=flow, T_in=tank(x[0])["T_tank"])["T_out"]
    store = tank(x[0], m_dot=flow, T_in=T_out)
    return casadi.vertcat(store["ode"], store["Q_u"] / 3.6e6)


problem = casadi.Opti()
shares = problem.variable(len(HOURS))  # of the most flow
x = casadi.vertcat(*tank.x0, 0)
for share, sun in zip(casadi.vertsplit(shares), SUN, strict=True):
    for _ in range(2):  # the midpoint rule, over half an hour
        x += 1800 * rates(x + 900 * rates(x, MOST_FLOW * share, sun), MOST_FLOW * share, sun)
electricity = casadi.sum1(PUMP * shares**3) / 1000
problem.minimize(WORTH * electricity - x[1])
problem.subject_to(problem.bounded(0, shares, 1))
problem.set_initial(shares, 0.3)
quiet = {"print_level": 0, "sb": "yes"}
problem.solver(
    "ipopt",
    {"print_time": False, "detect_simple_bounds": True},
    quiet | {"hessian_approximation": "limited-memory", "tol": 1e-5},
)
best = problem.solve()

flows, heat = MOST_FLOW * best.value(shares), best.value(x[1])
for hour, flow in zip(HOURS, flows, strict=True):
    print(f"{hour:2}:00  {3600 * max(flow, 0):3.0f} kg/h")
print(f"{heat:.2f} kWh of heat for {best.value(electricity):.3f} kWh of electricity")
