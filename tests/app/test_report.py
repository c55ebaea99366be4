import pytest

import solarfmu
from solarfmu.cli import main
from solarfmu.reporting.charts import sun_shares
from tests.scenarios.helpers import FRAGILE, edited, year
from tests.support import chromium

HOSTILE = "</script></pre><img src=x onerror='document.title=1'> & {{ 7 * 7 }} é"


@pytest.fixture(scope="module")
def browse():
    """Opens a page offline, and fails the test if the page has an error or asks for any other file."""

    def browse(path):
        page, faults = browser.new_context(offline=True).new_page(), []
        page.on("pageerror", faults.append)
        page.on(
            "request", lambda request: request.url.startswith(("data:", path.as_uri())) or faults.append(request.url)
        )
        page.goto(path.as_uri())
        page.wait_for_function("[...document.querySelectorAll('.chart')].every(chart => chart.querySelector('svg'))")
        assert faults == []
        return page

    with chromium() as browser:
        yield browse


def test_the_report_shows_the_run_and_zooms_in_a_browser(browse, tmp_path, native):
    result = solarfmu.run("domestic", out=tmp_path, settings={"tank.UA": 2.25})
    page, tank = browse(tmp_path / "report.html"), result.timeseries["tank.T_tank [degC]"]
    assert f"{100 * result.summary['solar_fraction']:.1f}" in page.inner_text(".card")
    assert (page.locator("#plant rect").count(), page.locator("#plant .wire").count()) == (3, 5)
    assert "stagnates" in page.inner_text(".warning")
    assert all(text in page.content() for text in (result.summary["generator"], "2.25 W/K", "[connections]"))
    assert page.evaluate("map0._fullData[0].z[15][171]") == pytest.approx(tank["2001-06-21 15:00"], abs=1e-4)
    assert page.evaluate("Array.from(series._fullData[0].y)") == pytest.approx(tank.tolist(), abs=1e-4)
    bars = page.evaluate("monthly.data.filter(d => d.type == 'bar').flatMap(d => d.y)")
    assert sum(bars) == pytest.approx(result.summary["load_kWh"])

    area = page.locator("#series .nsewdrag").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.57 * box["width"], box["y"] + 42, steps=4)
    page.mouse.up()
    page.wait_for_function("series._fullLayout.xaxis.range.every(time => time.startsWith('2001-07'))")


def test_the_report_shows_the_layers_through_the_year_and_through_a_day(browse, tmp_path, native):
    table = solarfmu.run("low-flow", out=tmp_path).timeseries
    page, top = browse(tmp_path / "report.html"), table["tank.T_top [degC]"]
    assert page.evaluate("layers0._fullData[0].z[9][171]") == pytest.approx(top["2001-06-21"].mean(), abs=1e-4)
    day = table["tank.T_tank [degC]"].resample("D").agg(lambda T: T.max() - T.min()).idxmax()
    assert f"tank on {day.day} {day:%B}" in page.inner_text("#day_layers0")
    drawn = page.evaluate("Array.from(day_layers0._fullData[0].y)")
    assert drawn[1:] == pytest.approx(top[f"{day:%Y-%m-%d}"].tolist(), abs=1e-4)


def test_a_users_text_stays_text(browse, tmp_path):
    path = edited(tmp_path, "domestic", ('"Domestic hot water"', f'"{HOSTILE}"'))
    solarfmu.run(path, out=tmp_path, step=60, settings={"simulation.days": 15})
    page = browse(tmp_path / "report.html")
    assert (page.title(), page.inner_text("h1"), page.locator("img").count()) == (HOSTILE, HOSTILE, 0)
    assert "means over 2 min" in page.inner_text("#series")


@pytest.mark.parametrize("example", ["pyrgos", "domestic", "water-heater", "trough"])
def test_the_shares_of_the_suns_energy_add_up_to_it(example, native):
    result = year(example)
    sun = result.timeseries.filter(regex=r"(collector|heater)\.I_T").to_numpy().sum() * result.summary["step_s"] / 3.6e6
    shares = sun_shares(result)
    assert sum(shares.values()) == pytest.approx(sun * result.summary["collector_area_m2"], rel=1e-6)
    assert min(value for label, value in shares.items() if label != "Left in store") > 0


def test_no_report_leaves_no_older_one_beside_the_new_results_but_spares_a_users_file(tmp_path):
    command = ["run", "pyrgos", "--out", str(tmp_path)]
    assert (main(command), (tmp_path / "report.html").exists()) == (0, True)
    assert (main([*command, "--no-report"]), (tmp_path / "report.html").exists()) == (0, False)
    (tmp_path / "report.html").write_text("mine")
    assert (main([*command, "--no-report"]), (tmp_path / "report.html").read_text()) == (0, "mine")


@pytest.mark.parametrize("x", [1, 0])
def test_a_plant_with_no_collector_has_a_report_even_if_its_first_step_fails(x, browse, tmp_path):
    (tmp_path / "fragile.py").write_text(FRAGILE)
    scenario = f'[weather]\nfile = "pvlib:12839.tm2"\n[components.odd]\ntype = "fragile.py"\nx = {x}'
    (tmp_path / "odd.toml").write_text(scenario)
    command = ["run", str(tmp_path / "odd.toml"), "--set", "simulation.days=0.0417", "--backend", "python"]
    assert main([*command, "--out", str(tmp_path)]) == 1 - x
    page = browse(tmp_path / ("report.html" if x else "report.partial.html"))
    assert (page.locator(".chart#series").count(), page.locator(".failure").count()) == (x, 1 - x)
