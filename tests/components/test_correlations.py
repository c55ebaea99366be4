import doctest
import importlib
import math
import pkgutil

import fluids
import ht
import numpy as np
import pvlib
import pytest

import solarfmu.components
from solarfmu.components.physics import convection, cover_optics, exchanger, fluid_fits, shading, trough_optics
from solarfmu.components.physics.fluids import gas_state
from solarfmu.fmu_src import base_units


def test_the_worked_examples_in_docstrings_hold():
    found = pkgutil.walk_packages(solarfmu.components.__path__, "solarfmu.components.")
    modules = [importlib.import_module(module.name) for module in found]
    results = [doctest.testmod(module) for module in [*modules, base_units]]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 10


@pytest.mark.parametrize("Re", [3e3, 2e4, 5e5])
def test_correlations_agree_with_the_ht_and_fluids_libraries(Re):
    friction = (1.82 * math.log10(Re) - 1.64) ** -2
    assert convection.gnielinski(Re, 7, 7) == pytest.approx(ht.turbulent_Gnielinski(Re, 7, friction))
    assert convection.zhukauskas(Re, 0.71, 0.69) == pytest.approx(ht.Nu_cylinder_Zukauskas(Re, 0.71, 0.69))
    assert convection.churchill_chu(0.7 * Re, 0.7) == pytest.approx(ht.Nu_horizontal_cylinder_Churchill_Chu(0.7, Re))
    assert convection.churchill_friction(Re, 1e-3) == pytest.approx(fluids.Churchill_1977(Re, 1e-3))


def test_a_riser_follows_sieder_tate_then_colburn_and_never_falls_below_developed_flow():
    assert convection.riser_nusselt(1500, 5, 0, 200, 1.2) == pytest.approx(
        ht.laminar_entry_Seider_Tate(1500, 5, 2.0, 0.01, 1.2, 1.0)
    )
    assert convection.riser_nusselt(8000, 5, 0, 200, 1.2) == pytest.approx(ht.turbulent_Colburn(8000, 5))
    assert convection.riser_nusselt(10, 5, 0, 200, 1.2) == 4.36


@pytest.mark.parametrize(
    "function",
    [convection.buchberg, convection.elsherbiny, lambda Re: convection.riser_nusselt(Re, 5, 2e4, 200, 1.2)],
)
def test_correlations_have_no_jumps_between_their_ranges(function):
    values = np.log([function(x) for x in np.geomspace(1, 1e6, 20000)])
    assert np.abs(np.diff(values)).max() < 0.003


@pytest.mark.parametrize("ratio", [0.0, 0.4, 1.0])
def test_exchanger_effectiveness_agrees_with_ht(ratio):
    expected = ht.effectiveness_from_NTU(1.7, ratio, "counterflow")
    assert exchanger.counterflow_effectiveness(1.7, ratio) == pytest.approx(expected)


@pytest.mark.parametrize("angle", [0, 30, 60, 85])
def test_one_cover_at_any_incidence_agrees_with_the_stokes_sum(angle):
    first, second = math.radians(max(angle, 1e-4)), math.asin(math.sin(math.radians(max(angle, 1e-4))) / 1.53)
    surfaces = [(f(first - second) / f(first + second)) ** 2 for f in (math.sin, math.tan)]
    expected = np.mean([sum((1 - r) ** 2 * r ** (2 * k) for k in range(500)) for r in surfaces])
    assert cover_optics.passage(1, math.radians(angle), 1.53, 0.0).tau == pytest.approx(expected)


@pytest.mark.parametrize(("zenith", "tilt"), [(20, 30), (70, 30), (80, 45), (75, 75)])
def test_row_shading_agrees_with_pvlib(zenith, tilt):
    inner = pvlib.shading.shaded_fraction1d(zenith, 180, 90, tilt, collector_width=2.3, pitch=3.1)
    ours = shading.sunlit_share(4, 3.1, 2.3, math.radians(tilt), math.radians(zenith))
    assert ours == pytest.approx(1 - 0.75 * inner)
    view = pvlib.bifacial.utils.vf_row_sky_2d_integ(tilt, 2.3 / 3.1) / ((1 + math.cos(math.radians(tilt))) / 2)
    assert shading.sky_share(4, 3.1, 2.3, math.radians(tilt)) == pytest.approx(0.25 + 0.75 * view)


def test_end_loss_is_the_mean_shift_of_rays_across_the_parabola():
    x = np.linspace(-2.5, 2.5, 10001)
    shift = np.hypot(x, 1.84 - x**2 / (4 * 1.84)).mean() * math.tan(0.7)
    assert trough_optics.end_loss_factor(0.7, 1.84, 5.0, 50.0) == pytest.approx(1 - shift / 50, abs=1e-5)


@pytest.mark.parametrize("tilt", [0, 30, 60, 80, 90])
def test_a_gap_takes_the_larger_of_its_two_correlations(tilt):
    air, angle = gas_state(fluid_fits.AIR, 320), math.radians(tilt)
    for gap in np.geomspace(0.002, 0.2, 300):
        Ra = convection.rayleigh(air, 340, 300, gap)
        nusselt = max(convection.buchberg(Ra * math.cos(angle)), convection.elsherbiny(Ra * math.sin(angle)))
        assert convection.gap_coefficient(340, 300, gap, angle) == nusselt * air.conductivity / gap
