"""Each example as one FMU in the hosts that install here, at any step."""

import pytest

import solarfmu
from solarfmu.scenarios.reading.scenario import EXAMPLES
from tests.hosts.running import run_in, timing
from tests.hosts.test_examples import SOLAR_HEAT

HOSTS = ["fmpy", "ecos", "libcosim"]
pytestmark = [pytest.mark.long, pytest.mark.usefixtures("native")]


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_heat_moves_by_less_than_a_fifth_of_a_percent_from_hourly_steps_to_steps_of_ten_seconds(example, tmp_path):
    """The FMU holds the weather of ten days. Ecos and libcosim start at time 0, and so get its first row then."""
    settings = {} if example == "pyrgos" else {"simulation.start": "04-10", "simulation.days": 10}
    [path] = solarfmu.build(example, backend="native", settings=settings, with_weather=True, out=tmp_path)
    ours = solarfmu.run(example, settings=settings)
    duration, heat = ours.summary["steps"] * ours.summary["step_s"], SOLAR_HEAT.get(example, ["tank.Q_u"])
    masters = ours.timeseries[[f"{name} [W]" for name in heat]].to_numpy().mean()
    for host in HOSTS:
        for dt in (3600, 400, 10):
            table = run_in(host, path, dt=dt, steps=round(duration / dt), outputs=[f"fmu.{name}" for name in heat])
            assert table.to_numpy().mean() == pytest.approx(masters, rel=1e-4 if dt == 3600 else 2e-3), (host, dt)


@pytest.mark.parametrize("host", HOSTS)
def test_a_package_with_the_plant_as_one_fmu_gives_the_masters_year_at_hourly_steps(host, tmp_path):
    package = solarfmu.export("domestic", tmp_path / "plant.ssp", one_fmu=True)
    assert timing(package) == (0, 365 * 86400, 3600)
    table = run_in(host, package, dt=3600, steps=8760, outputs=["plant.tank.Q_u"])
    assert table.to_numpy().sum() / 1000 == pytest.approx(solarfmu.run("domestic").summary["solar_kWh"], rel=1e-4)
