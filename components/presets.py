"""Named sets of parameter values, in SI units, each with its source."""

from typing import NamedTuple

from .collectors.flat_plate import FlatPlateCollector
from .collectors.rated import Modifier, RatedCollector, Rating
from .collectors.trough import TroughReceiver
from .declaring.declaration import Component, celsius
from .declaring.variable import ZERO_CELSIUS, Value
from .physics.annulus import Annulus
from .physics.fluids import Fluid


class Preset(NamedTuple):
    component: type[Component]
    source: str
    values: dict[str, Value]


def _plate(what: str, **values: Value) -> Preset:
    source = f"{what}. A typical construction, not a product; glass as in Kaplanis and Kaplani 2012"
    return Preset(FlatPlateCollector, source, values)


def _table(modifiers: tuple[float, ...]) -> dict[str, Value]:
    return {"modifier": Modifier.TABLE} | {f"K_b{10 * i}": K for i, K in enumerate(modifiers, 1)}


def _iso(source: str, modifiers: tuple[float, ...], **values: Value) -> Preset:
    return Preset(RatedCollector, source, {"rating": Rating.ISO9806, **values, **_table(modifiers)})


def _srcc(source: str, **values: Value) -> Preset:
    return Preset(RatedCollector, source, {"rating": Rating.ASHRAE93, **values})


def _ls2(coating: str, annulus: Annulus, absorptance: float, at_0_K: float, slope: float) -> Preset:
    source = (
        f"Sandia's LS-2 test module, {coating}, {annulus.name.lower()} in the annulus. "
        "Dudley et al. 1994, SAND94-1884, and Forristall 2003, NREL/TP-550-34169; second-hand"
    )
    values: dict[str, Value] = {
        "fluid": Fluid.SYLTHERM_800,
        "length": 7.8,
        "width": 39.2 / 7.8,
        "plug_diameter": 0.0508,
        "absorptance": absorptance,
        "emittance": at_0_K + slope * ZERO_CELSIUS,
        "emittance_slope": slope,
        "annulus": annulus,
        "T_max": celsius(450.0),
    }
    return Preset(TroughReceiver, source, values)


PRESETS = {
    "black-single": _plate("Black paint under one cover", covers=1, absorptance=0.95, emittance=0.95),
    "selective-single": _plate("Selective coating under one cover", covers=1, absorptance=0.95, emittance=0.1),
    "black-double": _plate("Black paint under two covers", covers=2, absorptance=0.95, emittance=0.95),
    "selective-double": _plate("Selective coating under two covers", covers=2, absorptance=0.95, emittance=0.1),
    "arcon-3510": _iso(
        "Arcon 3510, gross area. Solar Keymark SP SC0843-14, second-hand",
        (1.0, 0.99, 0.97, 0.94, 0.9, 0.82, 0.65, 0.32),
        area=13.57, eta0b=0.745, K_d=0.93, a1=2.067, a2=0.009, a5=7313.0,
    ),
    "greenonetec-3803": _iso(
        "Greenonetec 3803, aperture area. Solar Keymark 011-7S2565 F, second-hand",
        (1.0, 0.99, 0.98, 0.96, 0.91, 0.82, 0.53, 0.27),
        area=7.41, eta0b=0.814, K_d=0.931, a1=2.102, a2=0.016, a5=9664.0,
    ),
    "chappee-sol-200": _iso(
        "Chappee SOL 200 LH, gross area. Solar Keymark sheet to CENER test report 30.4062.0",
        (1.0, 0.99, 0.98, 0.97, 0.94, 0.9, 0.8, 0.5),
        area=2.02, eta0b=0.739, K_d=0.91, a1=3.51, a2=0.017, a5=10620.0, test_flow=0.02,
    ),
    "aet-ae-32": _srcc(
        "AET AE-32, gross area. SRCC 2002001E, second-hand",
        area=2.96, FR_tau_alpha=0.691, FR_UL=3.4, b0=0.19, test_flow=0.0388 / 2.96,
    ),
    "solahart-kf": _srcc(
        "Solahart Kf, gross area. SRCC 2012021A, second-hand",
        area=2.003, FR_tau_alpha=0.775, FR_UL=5.103, test_flow=0.0194, test_dp=93.89,
        **_table((0.9979, 0.9913, 0.9792, 0.9597, 0.929, 0.8796, 0.7979, 0.724)),
    ),
    "ptr70": Preset(
        TroughReceiver,
        "Schott PTR70 (2008) receiver on the default mirrors. "
        "Burkholder and Kutscher 2009, NREL/TP-550-45633; second-hand",
        {
            "glass_bore": 0.115,
            "glass_diameter": 0.12,
            "glass_emittance": 0.89,
            "glass_transmittance": 0.963,
            "absorptance": 0.96,
            "emittance": 0.062,
            "emittance_slope": 0.0,
            "emittance_curvature": 2e-7,
        },
    ),
    "ls2-cermet-vacuum": _ls2("cermet", Annulus.VACUUM, 0.92, -0.065971, 0.000327),
    "ls2-cermet-air": _ls2("cermet", Annulus.AIR, 0.92, -0.065971, 0.000327),
    "ls2-black-chrome-vacuum": _ls2("black chrome", Annulus.VACUUM, 0.95, -0.0856, 0.0005333),
    "ls2-black-chrome-air": _ls2("black chrome", Annulus.AIR, 0.95, -0.0856, 0.0005333),
}  # fmt: skip
