"""Each example's package in the hosts that install here, against our master."""

import pytest

import solarfmu
from solarfmu.components import Status
from solarfmu.scenarios.reading.scenario import EXAMPLES
from tests.hosts.running import run_in, timing
from tests.scenarios.helpers import SUMMER_WEEK
from tests.support import long_except

ABOUT_THE_FLUID = {Status.OK, Status.OUT_OF_RANGE, Status.FROST, Status.BOILING}
SOLAR_HEAT = {
    "water-heater": ["heater.Q_u"],
    "combi": ["water.Q_u", "buffer.Q_u"],
    "district": ["store.Q_u"],
    "process": ["exchanger.Q_transferred"],
}
ONE_LOOP = ["domestic", "pyrgos", "trough", "water-heater"]
YEAR, WEEK = 365 * 86400, 7 * 86400


def compare(host, example, folder, settings, duration, dt=None):
    """The host's solar heat over our master's, and the codes that the FMUs showed after their first step.

    Ecos and libcosim do not pass on what each call returns. A call that fails leaves its code on `status` for good.
    """
    package = solarfmu.export(example, folder / "plant.ssp", settings=settings)
    ours = solarfmu.run(example, settings=settings)
    start, stop, carried = timing(package)
    dt = dt or carried
    heat = SOLAR_HEAT.get(example, ["tank.Q_u"])
    statuses = [f"{name}.status" for name in ["weather", *ours.scenario.members]]
    table = run_in(
        host,
        package,
        dt=None if host == "libcosim" and dt == carried else dt,
        steps=round(duration / dt),
        outputs=[*heat, *statuses],
        **({"start": start} if host == "fmpy" else {}),
    )
    within = round((stop - start) / dt)
    codes = set(table[statuses][1:within].to_numpy().ravel())
    assert set(table[statuses].to_numpy().ravel()) <= {code for code in Status if code < 100}
    return table[heat][:within].to_numpy().sum() * dt / 3.6e6 / ours.summary["solar_kWh"], codes


@pytest.mark.long
@pytest.mark.parametrize("example", ONE_LOOP)
@pytest.mark.parametrize("host", ["ecos", "libcosim"])
def test_a_package_runs_a_whole_year(host, example, native, tmp_path):
    """The one day of `pyrgos` repeats through the year, at steps of a minute, and only that day is compared."""
    ratio, codes = compare(host, example, tmp_path, {}, YEAR, 60 if example == "pyrgos" else None)
    assert codes <= ABOUT_THE_FLUID
    assert ratio == pytest.approx(1, abs=0.04 if example == "pyrgos" else 0.01)


@pytest.mark.parametrize("example", ONE_LOOP)
@pytest.mark.long
def test_a_package_runs_a_week_in_fmpy_which_gives_wired_inputs_0_at_first(example, native, tmp_path):
    ratio, codes = compare("fmpy", example, tmp_path, {} if example == "pyrgos" else SUMMER_WEEK, WEEK, 60)
    assert codes <= ABOUT_THE_FLUID
    assert ratio == pytest.approx(1, abs=0.04 if example == "pyrgos" else 0.01)


@pytest.mark.parametrize("host", long_except(["ecos"], ["ecos", "libcosim"]))
def test_a_summer_week_at_the_packages_own_step_is_within_half_a_percent_of_our_master(host, native, tmp_path):
    """Ecos starts at time 0, and libcosim on 10 June."""
    ratio, _ = compare(host, "domestic", tmp_path, SUMMER_WEEK, WEEK)
    assert ratio == pytest.approx(1, abs=0.005)


@pytest.mark.long
@pytest.mark.parametrize("example", [name for name in EXAMPLES if name not in ONE_LOOP])
def test_a_week_of_a_plant_with_several_circuits_is_within_half_a_percent_of_our_master(example, native, tmp_path):
    ratio, codes = compare("ecos", example, tmp_path, {"simulation.start": "04-10", "simulation.days": 7}, WEEK)
    assert codes <= ABOUT_THE_FLUID
    assert ratio == pytest.approx(1, abs=0.005)
