import fmpy
import numpy as np
import pvlib

year, _ = pvlib.iotools.read_tmy3(f"{pvlib.__path__[0]}/data/723170TYA.CSV", coerce_year=2001)  # a pandas table
sun = pvlib.solarposition.get_solarposition(year.index.shift(-30, "min"), 36.1, -79.95).set_index(year.index)
tracked = pvlib.tracking.singleaxis(sun.zenith, sun.azimuth, backtrack=False).aoi.fillna(90)
level = year[[]].assign(I_T=year.ghi, I_d=year.dhi, theta=np.radians(sun.zenith), T_a=year.temp_air + 273.15)
tracking = level[["T_a"]].assign(I_T=year.dni, theta=np.radians(tracked))


class Fmu:
    def __init__(self, name: str, **values: float) -> None:
        about = fmpy.read_model_description(folder := fmpy.extract(f"dist/native/{name}.fmu"))
        self.fmu = fmpy.instantiate_fmu(folder, about)
        self.refs = {variable.name: variable.valueReference for variable in about.modelVariables}
        fmpy.simulation.apply_start_values(self.fmu, about, values)
        self.fmu.setupExperiment(), self.fmu.enterInitializationMode(), self.fmu.exitInitializationMode()

    def step(self, hour: int, **inputs: float) -> list[float]:
        self.fmu.setReal([self.refs[name] for name in inputs], list(inputs.values()))
        self.fmu.doStep(3600 * hour, 3600)
        return self.fmu.getReal([self.refs["T_out"], self.refs["Q_u"]])


for name, weather, flow, design, store in [  # fluid 2 is propylene glycol, and 4 is Syltherm 800
    ("FlatPlateCollector", level, 0.03, {"fluid": 2, "tilt": 0}, {"volume": 0.15, "exchanger": 2, "m_dot_load": 0.002}),
    ("TroughReceiver", tracking, 2.0, {"fluid": 4}, {"volume": 20, "pressure": 2e6, "T_max": 570, "Q_load": 25e3}),
]:
    collector, tank = Fmu(name, **design), Fmu("MixedTank", fluid=design["fluid"], coupling=2, **store)  # 2 is by heat
    T_in, kWh = 293.15, 0.0
    for hour, inputs in enumerate(weather.to_dict("records")):
        m_dot = flow if inputs["I_T"] > 200 else 0.0
        _, Q_u = collector.step(hour, m_dot=m_dot, T_in=T_in, **inputs)
        T_in, taken = tank.step(hour, m_dot=m_dot, Q_in=Q_u)
        kWh += taken / 1000
    print(f"{name}: {kWh:.0f} kWh")
