import fmpy
import numpy as np
import pvlib

weather, _ = pvlib.iotools.read_tmy3(f"{pvlib.__path__[0]}/data/723170TYA.CSV", coerce_year=2001)  # Greensboro
sun = pvlib.solarposition.get_solarposition(weather.index.shift(-30, "min"), 36.1, -79.95).set_index(weather.index)
tracked = pvlib.tracking.singleaxis(sun.zenith, sun.azimuth, backtrack=False).aoi.fillna(90)
level = weather.assign(I_T=weather.ghi, I_d=weather.dhi, theta=np.radians(sun.zenith))[["I_T", "I_d", "theta"]]
tracking = weather.assign(I_T=weather.dni, theta=np.radians(tracked))[["I_T", "theta"]]


def start(name, **values):  # gives a function that sets inputs, steps an hour, and returns T_out and Q_u
    folder = fmpy.extract(f"dist/native/{name}.fmu")
    about = fmpy.read_model_description(folder)
    fmu, refs = fmpy.instantiate_fmu(folder, about), {v.name: v.valueReference for v in about.modelVariables}
    fmpy.simulation.apply_start_values(fmu, about, values)
    fmu.setupExperiment(), fmu.enterInitializationMode(), fmu.exitInitializationMode()

    def step(hour, **inputs):
        fmu.setReal([refs[key] for key in inputs], list(inputs.values()))
        fmu.doStep(3600 * hour, 3600)
        return fmu.getReal([refs["T_out"], refs["Q_u"]])

    return step


for name, light, fluid, flow, store in [  # fluid 2 is glycol, and 4 is Syltherm 800; coupling 2 is by heat
    ("FlatPlateCollector", level, 2, 0.03, {"volume": 0.15, "m_dot_load": 0.0015, "exchanger": 2}),
    ("TroughReceiver", tracking, 4, 2.0, {"volume": 20, "pressure": 2e6, "T_max": 570, "Q_load": 25e3}),
]:
    collector, tank = start(name, fluid=fluid), start("MixedTank", fluid=fluid, coupling=2, **store)
    T_in, heat = 293.15, []
    for hour, row in enumerate(light.assign(T_a=weather.temp_air + 273.15).to_dict("records")):
        m_dot = flow if row["I_T"] > 200 else 0.0
        _, Q_u = collector(hour, m_dot=m_dot, T_in=T_in, **row)
        T_in, taken = tank(hour, m_dot=m_dot, Q_in=Q_u)
        heat.append(taken / 1000)
    print(name, weather.assign(kWh=heat).groupby(weather.index.month).kWh.sum().round().tolist())
