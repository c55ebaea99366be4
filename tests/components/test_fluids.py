import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

from solarfmu.components import Fluid, MixedTank, Status
from solarfmu.components.physics import fluid_fits
from solarfmu.components.physics.fluids import Medium, medium
from tests.components.fit_fluids import BOILING, GLYCOLS, PURE, coolprop, freezing_point
from tests.support import Fmu


def assert_matches(fluid, name, T, state=("P", 5e6)):
    ours = (fluid.density, fluid.c_p, fluid.conductivity, fluid.viscosity)
    for function, expected, limit in zip(ours, coolprop(name, T, state), (0.01, 0.01, 0.01, 0.03), strict=True):
        assert [function(t) for t in T] == pytest.approx(expected, rel=limit), function.__name__


@pytest.mark.parametrize("constant", PURE)
def test_pure_fluids_match_coolprop(constant):
    name, low, high, state = PURE[constant]
    fluid = Medium(fluid_fits.HYDROGEN, 0, 0) if constant == "HYDROGEN" else medium(Fluid[constant])
    assert_matches(fluid, name, np.linspace(low + 0.01, high - 0.01, 37), state)


@pytest.mark.parametrize("fraction", [0.0, 0.13, 0.33, 0.47, 0.6])
@pytest.mark.parametrize("constant", GLYCOLS)
def test_glycols_match_coolprop(constant, fraction):
    name = f"{GLYCOLS[constant]}[{fraction}]"
    fluid = medium(Fluid[constant], fraction)
    assert fluid.T_freeze == pytest.approx(freezing_point(name), abs=0.1)
    assert_matches(fluid, name, np.linspace(freezing_point(name) + 0.1, 373.1, 17))


@pytest.mark.parametrize("constant", BOILING)
def test_boiling_points_match_coolprop(constant):
    T = np.mean(BOILING[constant])
    pressure = PropsSI("P", "T", T, "Q", 0, PURE[constant][0])
    assert medium(Fluid[constant], pressure=pressure).T_boil == pytest.approx(T, abs=1.5)


@pytest.mark.parametrize("kind", Fluid)
def test_properties_go_on_smoothly_and_stay_positive_beyond_the_data(kind):
    fluid = medium(kind)
    T = np.arange(100.0, 2000.0)
    for function in (fluid.density, fluid.c_p, fluid.conductivity, fluid.viscosity):
        values = np.array([function(t) for t in T])
        assert values.min() > 0
        assert np.abs(np.diff(np.log(values), 2)).max() < 0.005
    rise = quad(fluid.c_p, 150, 1500, limit=200)[0]
    assert fluid.enthalpy(1500) - fluid.enthalpy(150) == pytest.approx(rise, rel=1e-7)
    assert fluid.temperature(fluid.enthalpy(777.0), 200.0) == pytest.approx(777.0, abs=1e-9)


def test_leaving_the_data_is_shown_in_every_step_and_logged_once(backend):
    with Fmu(MixedTank, backend, fluid=Fluid.SYLTHERM_800, T_start=690, T_max=700, pressure=5e6) as tank:
        assert [tank.step(1)["status"] for _ in range(3)] == [Status.OUT_OF_RANGE] * 3
        assert len(tank.messages) == 1
        assert "extrapolated" in tank.messages[0]


def test_waters_expansion_and_grashof_number_agree_with_coolprop():
    water, state = medium(Fluid.WATER), ("T", 330, "P", 3e5, "Water")
    beta, nu = PropsSI("isobaric_expansion_coefficient", *state), PropsSI("V", *state) / PropsSI("D", *state)
    assert water.expansion(330) == pytest.approx(beta, rel=0.01)
    assert water.grashof(330, 5, 0.01, water.viscosity(330)) == pytest.approx(9.80665 * beta * 5e-6 / nu**2, rel=0.02)


@pytest.mark.parametrize("fluid", [Fluid.WATER, Fluid.PROPYLENE_GLYCOL, Fluid.THERMINOL_VP1])
@pytest.mark.parametrize("span", [(300, 300.001), (290, 370), (360, 300), (200, 700)])
def test_the_mean_specific_heat_is_scipys_integral(fluid, span):
    liquid = medium(fluid)
    edges = [T for T in liquid.fit.c_p[:2] if min(span) < T < max(span)]
    assert liquid.mean_c_p(*span) == pytest.approx(
        quad(liquid.c_p, *span, points=edges or None)[0] / np.diff(span)[0], rel=1e-10
    )
