"""The quantities of weather: their usual names in tables, their units and their limits."""

IRRADIANCES = ("ghi", "dni", "dhi", "poa")
UNITS = {**dict.fromkeys(IRRADIANCES, "W/m2"), "T_a": "degC", "v_wind": "m/s"}
LIMITS = {"T_a": (-90.0, 70.0), "v_wind": (-1.0, 100.0), **dict.fromkeys(IRRADIANCES, (-50.0, 2000.0))}
NAMES = {
    "ghi": "ghi gh global globalhorizontal globalhorizontalirradiance globalhorizontalradiation globalirradiance "
    "globalradiation globhor ghor gglob globalstrahlung solarradiation shortwaveradiation allskysfcswdwn",
    "dni": "dni dn gbn bni beam directnormal directnormalirradiance directnormalradiation beamnormal",
    "dhi": "dhi df gdh dh dif diffuse diffusehorizontal diffusehorizontalirradiance diffusehorizontalradiation "
    "diffuseirradiance diffuseradiation diffhor",
    "poa": "it poa poaglobal gti gi gt gpoa poairradiance planeofarray planeofarrayirradiance globaltiltedirradiance",
    "T_a": "ta tempair tair tamb t2m tdry drybulb drybulbtemperature airtemperature airtemp airtc ambient "
    "ambienttemperature ambienttemp tambient tempamb outdoortemperature temperature2m lufttemperatur temperature "
    "temperatur temp",
    "v_wind": "vwind windspeed wspd ws ws10m ws2m wind windspeed10m windvel windvelocity windgeschwindigkeit",
}
