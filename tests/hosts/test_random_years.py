"""Whole years of two random plants whose heat moves by over 1% between hourly steps and short ones."""

import pytest

from tests.hosts.random_years import RandomYear

pytestmark = pytest.mark.long


@pytest.fixture(scope="module", params=[10, 21])
def year(request, native, tmp_path_factory):
    return RandomYear(request.param, tmp_path_factory.mktemp("plant"))


def test_at_hourly_steps_every_host_gives_the_masters_heat(year):
    masters = year.by_master(3600)
    for host in ("fmpy", "ecos", "libcosim"):
        assert year.in_host(host, 3600) == pytest.approx(masters, rel=1e-4), host


def test_at_a_shorter_host_step_the_heat_is_the_masters_at_that_step(year):
    assert year.in_fmpy(1200) == pytest.approx(year.by_master(1200), rel=1e-4)


def test_with_a_max_step_of_five_minutes_the_heat_moves_by_less_than_a_fifth_of_a_percent(year):
    hourly = year.in_fmpy(3600, max_step=300.0)
    for dt in (1000, 60):
        assert year.in_fmpy(dt, max_step=300.0) == pytest.approx(hourly, rel=2e-3), dt
