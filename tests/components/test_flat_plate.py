import itertools
import math
import random

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import solve_bvp, solve_ivp

from solarfmu.components import FlatPlateCollector, Fluid, Sky, TopLoss, Wind, celsius
from solarfmu.components.physics import absorber, cover_optics
from tests.support import FASTEST, Fmu, one_step


def held_plate(T_p, T_a, h_w, backend=FASTEST, **values):
    """The outputs with the plate held at a temperature by a torrent through a perfect absorber."""
    perfect = {"tube_spacing": 0.01, "bond_conductance": 1e9, "tube_coefficient": 1e7, "m_dot": 1e3}
    weather = {"T_a": celsius(T_a), "sky": Sky.AMBIENT, "wind": Wind.GIVEN, "wind_coefficient": h_w}
    outputs = one_step(FlatPlateCollector, backend, T_in=celsius(T_p), **perfect, **weather, **values)
    assert outputs["T_p"] == pytest.approx(celsius(T_p), abs=0.01)
    return outputs


def test_two_covers_give_the_optics_of_kaplanis_and_kaplani(backend):
    light = cover_optics.passage(2, 0.0, 1.53, 4 * 0.003)
    found = (light.reflectance, light.tau_r, light.tau, cover_optics.diffuse_reflectance(2, 1.53, 4 * 0.003))
    assert found == pytest.approx((0.0439, 0.8448, 0.8248, 0.1315), abs=2e-4)
    outputs = one_step(FlatPlateCollector, backend, covers=2, I_T=800)
    assert outputs["tau_alpha"] == pytest.approx(0.8248 * 0.95 / (1 - 0.05 * 0.1315), abs=2e-4)


def test_top_loss_of_the_textbook_plate(backend):
    def U_t(**values):
        return held_plate(100, 10, 10, backend, emittance=0.95, **values)["U_t"]

    assert U_t(top_loss=TopLoss.KLEIN) == pytest.approx(6.644, abs=1e-3)
    assert U_t(cover_thickness=0.0) == pytest.approx(6.65, rel=0.01)
    assert U_t(cover_thickness=0.003, cover_conductivity=1.0) == pytest.approx(6.52, rel=0.01)


def test_the_textbook_absorber_gives_its_three_factors(backend):
    U_t = held_plate(40, 20, 10)["U_t"]
    outputs = one_step(
        FlatPlateCollector, backend,
        insulation_conductivity=(8 - U_t) * 0.05, edge_height=0, sky=Sky.AMBIENT, wind=Wind.GIVEN,
        I_T=8 * 20 / 0.8629, T_in=celsius(40),  # sun that keeps the plate at 40 C, so that U_L is 8
        tube_spacing=0.15, tube_bore=0.01, tube_coefficient=300, bond_conductance=1e9,
        area=2, m_dot=0.03, fluid=Fluid.CONSTANT, c_p=4190,
    )  # fmt: skip
    assert outputs["U_L"] == pytest.approx(8, abs=0.01)
    assert (outputs["F"], outputs["F_prime"], outputs["F_R"]) == pytest.approx((0.9372, 0.8406, 0.797), abs=5e-4)


@pytest.mark.parametrize(("covers", "emittance", "h_w"), list(itertools.product([1, 2], [0.1, 0.95], [5, 20])))
def test_klein_is_within_8_percent_of_the_network(covers, emittance, h_w):
    for T_p in (30, 65, 100):
        klein, network = (
            held_plate(T_p, 20, h_w, covers=covers, emittance=emittance, top_loss=model)["U_t"]
            for model in (TopLoss.KLEIN, TopLoss.NETWORK)
        )
        assert klein == pytest.approx(network, rel=0.08)
    assert (klein < network) == (emittance == 0.1)


@pytest.mark.parametrize(("covers", "emittance"), list(itertools.product([1, 2, 3], [0.1, 0.95])))
def test_it_converges_to_a_millikelvin_in_13_iterations_from_any_start(covers, emittance):
    rng = random.Random(covers)
    with Fmu(FlatPlateCollector, start=False) as plate:
        for _ in range(40):
            case = {
                "I_T": rng.uniform(0, 1100),
                "T_in": rng.uniform(283, 363),
                "m_dot": rng.choice([0.0, 0.04]),
            }
            case |= {"covers": covers, "emittance": emittance, "v_wind": rng.uniform(0, 8)}
            plate.restart(**case, tolerance=1e-9)
            exact = plate["T_p"]
            plate.restart(**case, tolerance=1e-3, T_start=rng.uniform(230, 500))
            assert plate["iterations"] <= 13
            assert plate["T_p"] == pytest.approx(exact, abs=1e-3)


def test_the_outputs_satisfy_hottel_whillier_bliss():
    out = one_step(FlatPlateCollector, I_T=800, T_in=330, T_a=290, m_dot=0.03, sky=Sky.AMBIENT, extinction=0)
    assert out["Q_u"] == pytest.approx(2 * out["F_R"] * (800 * out["tau_alpha"] - out["U_L"] * 40))
    assert out["T_p"] == pytest.approx(330 + out["Q_u"] / 2 * (1 - out["F_R"]) / (out["F_R"] * out["U_L"]))
    assert out["eta"] == pytest.approx(out["Q_u"] / 1600)


def test_the_same_flux_passes_the_plate_and_the_outer_cover_under_a_cold_sky():
    out = one_step(FlatPlateCollector, covers=2, cover_thickness=0, T_in=350, T_a=280, m_dot=0.05, v_wind=3)
    top = out["Q_loss"] / 2 - (out["U_b"] + out["U_e"]) * (out["T_p"] - 280)
    radiation = 0.88 * 5.670374e-8 * (out["T_g2"] ** 4 - (0.0552 * 280**1.5) ** 4)
    assert top == pytest.approx((2.8 + 3.0 * 3) * (out["T_g2"] - 280) + radiation, rel=1e-5)


@pytest.mark.parametrize(("wind", "h_w"), [(Wind.MCADAMS, 13.3), (Wind.WATMUFF, 8.8), (Wind.LUNDE, 10.3)])
def test_wind_correlations_at_two_metres_a_second(wind, h_w):
    assert one_step(FlatPlateCollector, wind=wind, v_wind=2)["h_w"] == pytest.approx(h_w)


def test_still_air_follows_lloyd_and_moran():
    out = one_step(FlatPlateCollector, wind=Wind.STILL_AIR, emittance=0.95, T_in=370, m_dot=0.1)
    film, excess = (out["T_g1"] + 293.15) / 2, out["T_g1"] - 293.15
    density, c_p, k, mu = (PropsSI(key, "T", film, "P", 101325, "Air") for key in "DCLV")
    Ra = 9.81 * excess / film * density**2 * c_p / (mu * k)
    assert out["h_w"] == pytest.approx(0.15 * k * Ra ** (1 / 3), rel=0.01)


def test_pressure_drop_in_laminar_risers_is_hagen_poiseuille():
    out = one_step(FlatPlateCollector, m_dot=0.04, sky=Sky.AMBIENT, series=3)
    tube_flow = 0.04 / (1 / 0.12) / 998.2
    assert out["dp"] == pytest.approx(128 * 1.002e-3 * 3 * 2.0 * tube_flow / (math.pi * 0.009**4), rel=0.01)


def test_the_profiles_solve_their_differential_equations():
    x = np.linspace(0, 0.07, 20)
    fin = solve_bvp(
        lambda x, y: [y[1], (8 * (y[0] - 290) - 700) / (385 * 0.0005)],
        lambda middle, root: [middle[1], root[0] - 320],
        x,
        np.zeros((2, 20)),
        tol=1e-7,
    )
    assert [absorber.fin_temperature(p, 320, 290, 700, 8, 385, 0.0005, 0.07) for p in x] == pytest.approx(fin.sol(x)[0])
    tube = solve_ivp(lambda _, T: 2 * 0.84 * (700 - 8 * (T - 290)) / 20, (0, 0.6), [300], rtol=1e-9)
    assert absorber.fluid_temperature(0.6, 300, 290, 700, 8, 0.84, 2, 20) == pytest.approx(tube.y[0, -1])
