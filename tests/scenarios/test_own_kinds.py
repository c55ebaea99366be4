"""Our own FMUs of FMI 3.0 and for Model Exchange, named as files in a scenario."""

import zipfile
from functools import cache
from math import inf
from xml.etree import ElementTree

import pytest

import solarfmu
from solarfmu.scenarios.reading.scenario import read_scenario
from tests.hosts.running import part_of
from tests.scenarios.foreign_fmus import changed
from tests.scenarios.helpers import edited

TWO_DAYS = {"simulation.start": "06-10", "simulation.days": 2}
TOTALS = ["collected_kWh", "solar_kWh", "auxiliary_kWh", "loss_kWh", "pump_kWh"]
KINDS = {"2-me": {"kind": "model-exchange"}, "3-me": {"kind": "model-exchange", "fmi": 3}, "3-cs": {"fmi": 3}}


@pytest.fixture(scope="module")
def built(tmp_path_factory, native):
    @cache
    def path(component, kind):
        return str(solarfmu.build(component, out=tmp_path_factory.mktemp(kind), **KINDS[kind])[0])

    return path


def compare(scenario, files, rel, **settings):
    """The results with these files and with the ordinary FMUs, whose totals agree."""
    plain = solarfmu.run(scenario, settings=TWO_DAYS | settings)
    result = solarfmu.run(scenario, settings=TWO_DAYS | settings | {f"{name}.type": files[name] for name in files})
    summary, margin = result.summary, rel * plain.summary["collected_kWh"]
    assert [summary[key] for key in TOTALS] == pytest.approx([plain.summary[key] for key in TOTALS], abs=margin)
    assert summary["unconverged_steps"] == 0 and not any("foreign" in text for text in summary["warnings"])
    return result, plain


def test_fmi_3_co_simulation_gives_the_same_numbers(built):
    names = {"collector": "FlatPlateCollector", "tank": "MixedTank", "controller": "DifferentialController"}
    result, plain = compare("domestic", {name: built(names[name], "3-cs") for name in names}, 0.0)
    assert result.timeseries.equals(plain.timeseries)


@pytest.mark.parametrize("kind", ["2-me", "3-me"])
def test_model_exchange_agrees_and_closes_the_balance(kind, built):
    """What is left is that the mean of a temperature is not quite the temperature of the mean enthalpy."""
    files = {"collector": built("FlatPlateCollector", kind), "tank": built("MixedTank", kind)}
    result, plain = compare("domestic", files, 2e-4)
    assert abs(result.summary["balance_error_kWh"]) < 2e-4 * result.summary["collected_kWh"]
    at_the_end = "tank.T_tank [degC]"
    assert result.timeseries[at_the_end].to_numpy() == pytest.approx(plain.timeseries[at_the_end], abs=0.02)


def test_with_a_constant_specific_heat_the_balance_closes_to_the_solvers_tolerance(built, tmp_path):
    """The collector has thermal mass, and so states of its own."""
    [heavy] = solarfmu.build("FlatPlateCollector", out=tmp_path, settings={"heat_capacity": 8000}, **KINDS["2-me"])
    files = {"collector": str(heavy), "tank": built("MixedTank", "3-me")}
    settings = {"collector.fluid": "constant", "tank.fluid": "constant", "collector.heat_capacity": 8000}
    result, _ = compare("domestic", files, 5e-3, **settings)
    assert abs(result.summary["balance_error_kWh"]) < 1e-6 * result.summary["collected_kWh"]


def test_a_model_exchange_pipe_counts_in_the_totals(built, tmp_path):
    wires = [
        ('tank.T_in = "collector.T_out"', 'pipe.T_in = "collector.T_out"\ntank.T_in = "pipe.T_out"'),
        ('tank.m_dot = "collector.m_dot_out"', 'pipe.m_dot = "collector.m_dot_out"\ntank.m_dot = "pipe.m_dot_out"'),
    ]
    pipe = "[components.pipe]\ntype = 'Pipe'\nfluid = 'propylene-glycol'\nglycol_fraction = 0.45\n"
    result, _ = compare(edited(tmp_path, "domestic", *wires, add=pipe), {"pipe": built("Pipe", "2-me")}, 2e-3)
    assert abs(result.summary["balance_error_kWh"]) < 2e-4 * result.summary["collected_kWh"]


def test_only_our_own_components_are_spared_the_limit_on_the_solvers_step(built, tmp_path):
    """A user's component may have the name of one of ours, and depend on the time."""
    ours = built("MixedTank", "2-me")
    users = changed(ours, tmp_path / "mine.fmu", lambda root, _: root.set("description", "A tank with a timer."))
    tanks = [read_scenario("domestic", {"tank.type": str(file)}).members["tank"] for file in (ours, users)]
    assert [tank.max_solver_step for tank in tanks] == [inf, 60]


def test_a_model_exchange_controller_is_warned_of(built):
    settings = TWO_DAYS | {"controller.type": built("DifferentialController", "2-me")}
    warnings = solarfmu.run("domestic", settings=settings).summary["warnings"]
    assert any(text.startswith("controller is a Model Exchange controller") for text in warnings)


@pytest.mark.parametrize("kind", KINDS)
def test_a_package_gets_the_ordinary_fmu_with_the_scenarios_values(kind, built, tmp_path):
    with pytest.warns(UserWarning, match="replaced by this release's native MixedTank, as FMI 2.0 co-simulation"):
        path = solarfmu.export("pyrgos", tmp_path / "p.ssp", settings={"tank.type": built("MixedTank", kind)})
    plain = solarfmu.export("pyrgos", tmp_path / "plain.ssp")
    with zipfile.ZipFile(path) as package:
        assert b"ModelExchange" not in package.read("SystemStructure.ssd")

    def starts(package):
        with zipfile.ZipFile(part_of(package, "tank", tmp_path)) as fmu:
            root = ElementTree.fromstring(fmu.read("modelDescription.xml"))
        assert root.get("fmiVersion") == "2.0" and root.find("CoSimulation") is not None
        return {variable.get("name"): variable[0].get("start") for variable in root.iter("ScalarVariable")}

    assert starts(path) == starts(plain)
