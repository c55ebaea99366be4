"""Fit the fluids to CoolProp, and write `components/physics/fluid_fits.py`. Run it with `make fluids`."""

from pathlib import Path

import numpy as np
from CoolProp import __version__ as coolprop_version
from CoolProp.CoolProp import PropsSI

C = 273.15
# Name: CoolProp's name, lowest and highest temperature, and the second state variable.
PURE = {
    "WATER": ("Water", C + 0.01, C + 220, ("Q", 0)),
    "SYLTHERM_800": ("INCOMP::S800", C - 40, C + 398, ("P", 5e6)),
    "THERMINOL_VP1": ("INCOMP::TVP1", C + 12, C + 397, ("P", 5e6)),
    "THERMINOL_66": ("INCOMP::T66", C, C + 380, ("P", 5e6)),
    "SOLAR_SALT": ("INCOMP::NaK", C + 300, C + 600, ("P", 5e6)),
    "AIR": ("Air", 170, 1300, ("P", 101325)),
    "HYDROGEN": ("Hydrogen", 200, 1000, ("P", 101325)),
}
GLYCOLS = {"PROPYLENE_GLYCOL": "INCOMP::MPG", "ETHYLENE_GLYCOL": "INCOMP::MEG"}
BOILING = {
    "WATER": (320, 620),
    "SYLTHERM_800": (450, 671),
    "THERMINOL_VP1": (480, 670),
    "THERMINOL_66": (570, 653),
}


def coolprop(name, T, state=("P", 5e6)):
    """Density, specific heat, conductivity and viscosity, each as an array over T."""
    return [np.array([PropsSI(key, "T", t, *state, name) for t in T]) for key in "DCLV"]


def freezing_point(name):
    return PropsSI("T_freeze", "T", 300, "P", 1e5, name)


def fit(basis, properties):
    """Coefficients of volume, c_p, conductivity and ln viscosity, with the worst relative error kept low."""
    density, c_p, conductivity, viscosity = properties
    targets = [(1 / density, density), (c_p, 1 / c_p), (conductivity, 1 / conductivity)]
    return [minimax(basis * w[:, None], y * w) for y, w in [*targets, (np.log(viscosity), c_p**0)]]


def minimax(basis, y):
    """Lawson's reweighted least squares."""
    weights = np.ones(len(y))
    for _ in range(30):
        root = np.sqrt(weights)
        coefficients = np.linalg.lstsq(basis * root[:, None], y * root, rcond=None)[0]
        weights *= np.abs(basis @ coefficients - y) + 1e-9
        weights /= weights.max()
    return coefficients


def row(values):
    return "(" + ", ".join(repr(float(f"{value:.9g}") if abs(value) > 1e-13 else 0.0) for value in values) + ")"


def pure(constant):
    name, low, high, state = PURE[constant]
    T = np.linspace(low + 1e-6, high - 1e-6, 200)
    curves = fit(np.vander((T - C) / 100, 8, increasing=True), coolprop(name, T, state))
    return [f"{constant} = Fit(", *(f"    Curve{row([low, high, *curve])}," for curve in curves), ")"]


def glycol(name):
    basis, properties = [], []
    for x in np.linspace(0, 0.6, 25):
        T = np.linspace(freezing_point(f"{name}[{x}]") + 0.01, C + 100, 30)
        basis += [np.outer(((t - C) / 100) ** np.arange(4), x ** np.arange(6)).ravel() for t in T]
        properties.append(coolprop(f"{name}[{x}]", T))
    lines = ["    ("]
    for coefficients in fit(np.array(basis), np.hstack(properties)):
        lines += ["        (", *(f"            {row(r)}," for r in coefficients.reshape(4, 6)), "        ),"]
    return [*lines, "    ),"]


def freezing(name):
    x = np.linspace(0, 0.6, 25)
    return row(np.polyfit(x, [freezing_point(f"{name}[{value}]") for value in x], 5)[::-1])


def boiling(constant):
    T = np.linspace(*BOILING[constant], 50)
    pressure = np.array([PropsSI("P", "T", t, "Q", 0, PURE[constant][0]) for t in T])
    return row(np.polyfit(np.log(pressure / 101325), 1000 / T, 2)[::-1])


def module():
    lines = [f'"""Property fits to CoolProp {coolprop_version}. `make fluids` writes this file."""', ""]
    lines += ["from .curves import Curve, Fit", "", "# fmt: off"]
    for constant in PURE:
        lines += pure(constant)
    lines += [
        "",
        "# Indexed by glycol (propylene, ethylene), field of Fit, power of t, power of mass fraction.",
    ]
    lines += ["GLYCOLS = (", *(line for name in GLYCOLS.values() for line in glycol(name)), ")"]
    lines += ["", "# Freezing point in K, by powers of the mass fraction.", "GLYCOL_FREEZING = ("]
    lines += [*(f"    {freezing(name)}," for name in GLYCOLS.values()), ")"]
    lines += ["", "# 1000 K / boiling point, by powers of ln(pressure / 1 atm).", "BOILING = ("]
    lines += [*(f"    {boiling(constant)},  # {constant}" for constant in BOILING), ")"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (Path(__file__).parents[2] / "components" / "physics" / "fluid_fits.py").write_text(module())
