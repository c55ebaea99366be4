"""The names and units under which tables hold weather."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...fmu_src.errors import InputError, suggest
from ..sections import match_name
from ..tables.headers import Column, find_column, letters
from ..units import conversion
from .record import WeatherOptions

IRRADIANCES = ("ghi", "dni", "dhi", "poa")
UNITS = {**dict.fromkeys(IRRADIANCES, "W/m2"), "T_a": "degC", "v_wind": "m/s"}
# The plainest names come first, and win over later ones.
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
SPELT_UNITS = {
    **{"wm2": "W/m2", "wm": "W/m2", "wperm2": "W/m2", "wsqm": "W/m2", "kwm2": "kW/m2", "whm2": "Wh/m2"},
    **{"kwhm2": "kWh/m2", "mjm2": "MJ/m2", "kjm2": "kJ/m2", "jm2": "J/m2", "jcm2": "J/cm2", "kjhm2": "kJ/h/m2"},
    **{"c": "degC", "degc": "degC", "oc": "degC", "celsius": "degC", "degreesc": "degC", "ac": "degC"},
    **{"f": "degF", "degf": "degF", "fahrenheit": "degF", "k": "K", "kelvin": "K"},
    **{"ms": "m/s", "ms1": "m/s", "mps": "m/s", "meterssecond": "m/s", "kmh": "km/h", "kph": "km/h", "mph": "mph"},
    **{"kn": "knot", "kt": "knot", "kts": "knot", "knots": "knot"},
}
MEAN = re.compile(r"(avg|average|mean)$")


def recognise(source: str, columns: Sequence[Column], options: WeatherOptions) -> dict[str, Column]:
    """The column of each quantity that the table has."""
    found = chosen_columns(source, columns, options, {"I_T": "poa", **{key: key for key in NAMES}})
    for key, names in NAMES.items():
        for name in names.split() if key not in found else []:
            matches = [match for column in columns if (match := _called(column, name))]
            if len(matches) > 1:
                raise InputError(
                    f"{source}: {' and '.join(match.header for match in matches)} may each be {key}; "
                    f"remove or rename one, or choose with {options.key('columns')}"
                )
            if matches:
                found[key] = matches[0]
                break
    return found


def chosen_columns(
    source: str, columns: Sequence[Column], options: WeatherOptions, keys: Mapping[str, str]
) -> dict[str, Column]:
    found = {}
    for name, header in (options.columns or {}).items():
        if (key := match_name(name, keys)) is None:
            raise InputError(f"{options.key('columns')}: {name} is not known; {suggest(name, keys)}")
        found[keys[key]] = find_column(source, columns, header)
    return found


def _called(column: Column, name: str) -> Column | None:
    """The column, if it has that name with at most a unit after it, as in `GHI_W_m2` or `G(h)`."""
    if letters(column.header) == name:
        return column if column.name == column.header else column._replace(unit="")
    for text in (column.name, column.header):
        whole = MEAN.sub("", letters(text))
        if whole == name and text is column.name:
            return column
        ends = [letters(text[: found.start()]) for found in re.finditer(r"[\W_]+", text)]
        if name in ends and (unit := whole.removeprefix(name).removeprefix("in")) in SPELT_UNITS:
            return column._replace(unit=unit)
    return None


def in_our_unit(source: str, key: str, values: np.ndarray, unit: str, interval: float) -> np.ndarray:
    """Irradiation, such as Wh/m2, is that of one interval."""
    known = SPELT_UNITS.get(letters(unit), unit)
    if known in ("", "-", UNITS[key]):
        return values
    try:
        return conversion(known, UNITS[key])(values)
    except ValueError as error:
        if key in IRRADIANCES:
            try:
                return conversion(known, "J/m2")(values) / interval
            except ValueError:
                pass
        raise InputError(f"{source}: the unit of {key}: {error}; write it as in {key} [{UNITS[key]}]") from None
