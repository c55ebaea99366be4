"""Our master as the host of other tools' FMUs."""

import re

import pytest

import solarfmu
from solarfmu.cli import main
from tests.scenarios.foreign_fmus import by_pythonfmu, changed, disguised, published
from tests.scenarios.helpers import SUMMER_WEEK, edited

PASSES_ON = """
u1: float = input_(0.0, "K", "")
y: float = output("K", "")
def initialize(self) -> None:
    self.y = {at_first}
def step(self, dt: float) -> None:
    self.y = self.u1
"""
BOILER = """
p: float = parameter(2e5, "Pa", "Pressure of the drum", 0.0, 1e11)
T: float = parameter(300.0, "K", "")
power: float = parameter(1.0, "kW", "")
flow: float = parameter(1.0, "kg.s-1", "")
mode: Mode = parameter(Mode.Off, "", "")
p_set: float = input_(0.0, "Pa", "")
y: float = output("", "")
chosen: int = output("", "")
def step(self, dt: float) -> None:
    self.y = self.p
    self.chosen = self.mode
"""
MODES = "from enum import IntEnum\nclass Mode(IntEnum):\n    Off = 1\n    SteadyState = 2\n    FixedInitial = 5"
SIDES = {"inlet": ("collector.T_in", "tank.T_out"), "outlet": ("tank.T_in", "collector.T_out")}


def beside_the_collector(folder, example, fmu, side):
    target, source = SIDES[side]
    wires = (f'{target} = "{source}"', f'{target} = "other.y"\nother.u1 = "{source}"')
    return edited(folder, example, wires, add=f"[components.other]\ntype = '{fmu}'\n")


def with_pyrgos(folder, fmu, values=""):
    return edited(folder, "pyrgos", add=f"[components.other]\ntype = '{fmu}'\n{values}")


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("at_first", ["self.u1", "0.0", "self.u1 - 2.0", "self.u1 + 1.0 / self.u1"])
def test_an_fmu_that_starts_at_0_and_passes_it_on_works_on_either_side_of_a_collector(at_first, side, native, tmp_path):
    """As Dymola's exports do. The last of these cannot even be evaluated on its own start value."""
    fmu = disguised(tmp_path / "other.fmu", PASSES_ON.format(at_first=at_first))
    summary = solarfmu.run(beside_the_collector(tmp_path, "domestic", fmu, side), settings=SUMMER_WEEK).summary
    plain = solarfmu.run("domestic", settings=SUMMER_WEEK).summary
    assert summary["solar_kWh"] == pytest.approx(plain["solar_kWh"], rel=1e-4)
    assert (summary["unconverged_steps"], summary["status_hours"]) == (0, plain["status_hours"])


@pytest.mark.parametrize("side", SIDES)
def test_an_fmu_that_openmodelica_exported_works_on_either_side_of_a_collector(side, tmp_path, backend):
    """It cannot roll back, so the loop sees it a step late."""
    path = beside_the_collector(tmp_path, "pyrgos", published("add"), side)
    result = solarfmu.run(path, step=10, backend=backend)
    target, source = (result.timeseries[f"{name} [degC]"] for name in SIDES[side])
    assert result.summary["status_hours"] == {}
    assert target.to_numpy() == pytest.approx(source.to_numpy())
    assert result.timeseries["tank.T_tank [degC]"].iloc[-1] == pytest.approx(78.19, abs=0.3)  # the exact end value


def test_a_foreign_output_in_degrees_celsius_that_declares_no_unit_still_fails_by_name(native, tmp_path):
    body = PASSES_ON.format(at_first="self.u1 - 273.15").replace("= self.u1\n", "= self.u1 - 273.15\n")
    fmu = disguised(tmp_path / "other.fmu", body.replace('"K"', '""'), rolls_back=False)
    with pytest.raises(solarfmu.SimulationError, match=r"collector failed .*: T_in = 2\d\.\d+ K: must be from"):
        solarfmu.run(beside_the_collector(tmp_path, "pyrgos", fmu, "inlet"))


ENDS = """
def __init__(self, **kwargs):
    super().__init__(**kwargs)
    self.stop, self.after = 0.0, 1e9
    self.register_variable(Real("stop", causality=Fmi2Causality.output))
    self.register_variable(Real("after", causality=Fmi2Causality.parameter, variability=Fmi2Variability.fixed))
def setup_experiment(self, start_time, stop_time, tolerance):
    self.start, self.stop = start_time, stop_time - start_time
def do_step(self, time, dt):
    return time - self.start < self.after
"""


def test_an_fmu_is_given_the_stop_time(tmp_path):
    """EnergyPlusToFMU's exports need it."""
    result = solarfmu.run(with_pyrgos(tmp_path, by_pythonfmu(tmp_path / "other.fmu", ENDS)))
    assert result.timeseries["other.stop [-]"].iloc[0] == 11 * 3600


def test_an_fmu_that_asks_to_end_is_reported_and_the_steps_before_are_kept(tmp_path):
    path = with_pyrgos(tmp_path, by_pythonfmu(tmp_path / "other.fmu", ENDS), "after = 3600")
    with pytest.raises(solarfmu.SimulationError, match=r"other failed .* 08:30:00: it asked to end the sim") as error:
        solarfmu.run(path)
    assert len(error.value.result.timeseries) == 12


@pytest.fixture(scope="module")
def boiler(tmp_path_factory, native):
    return disguised(tmp_path_factory.mktemp("boiler") / "boiler.fmu", BOILER, head=MODES)


@pytest.mark.parametrize(("given", "number"), [("SteadyState", 2), ("fixed-initial", 5), (5, 5), ("2", 2), (2.0, 2)])
def test_an_enumeration_is_taken_by_name_or_by_number(given, number, boiler, tmp_path):
    result = solarfmu.run(with_pyrgos(tmp_path, boiler), settings={"other.mode": given})
    assert result.timeseries["other.chosen [-]"].iloc[0] == number


@pytest.mark.parametrize("given", ["Steady", 3, True])
def test_an_unknown_item_is_refused_with_the_choices(given, boiler, tmp_path):
    with pytest.raises(solarfmu.InputError, match=r"other\.mode = .*: must be one of 1 \(Off\), 2 \(SteadyState\), 5"):
        solarfmu.run(with_pyrgos(tmp_path, boiler), settings={"other.mode": given})


def readings(result):
    return [text for text in result.summary["warnings"] if "is read" in text]


def test_a_bare_number_is_reported_where_the_fmu_reads_it_in_another_unit_than_we_would(boiler, tmp_path):
    """Dymola shows a pressure in bar."""
    result = solarfmu.run(with_pyrgos(tmp_path, boiler, "p = 300000\nT = 60\npower = '5'\nflow = 2"))
    assert result.timeseries["other.y [-]"].iloc[0] == pytest.approx(3e10)
    found = [re.match(r"other\.(\w+) = \d+ is read as (\d+ \w+), .* not in (\w+);", text) for text in readings(result)]
    assert [match.groups() for match in found] == [
        ("p", "300000 bar", "Pa"),
        ("T", "60 K", "degC"),
        ("power", "5 kW", "SI"),
    ]

    result = solarfmu.run(with_pyrgos(tmp_path, boiler, "p = '300000 Pa'\nT = '60 degC'\npower = '5 kW'"))
    assert (result.timeseries["other.y [-]"].iloc[0], readings(result)) == (pytest.approx(3e5), [])


def test_so_is_a_profile_without_a_unit(boiler, tmp_path):
    path = with_pyrgos(tmp_path, boiler, "[profiles.p]\ndaily = [3]")
    [text] = readings(solarfmu.run(path, settings={"connections.other.p_set": "profiles.p"}))
    assert text.startswith("profiles.p has no unit, and is read in bar")


def test_an_fmu_of_ours_that_lacks_later_variables_still_runs(native, tmp_path):
    def as_released(root, _):
        variables = root.find("ModelVariables")
        variables[:] = [variable for variable in variables if variable.get("name") not in ("coupling", "Q_in")]

    fmu = changed(*solarfmu.build("MixedTank", backend=native, out=tmp_path), tmp_path / "old.fmu", as_released)
    by_path = solarfmu.run("pyrgos", settings={"tank.type": str(fmu)}).summary
    assert by_path["solar_kWh"] == solarfmu.run("pyrgos").summary["solar_kWh"]


def test_describe_shows_an_fmu_file_with_its_units_and_choices(boiler, capsys):
    assert main(["describe", str(boiler)]) == 0
    text = capsys.readouterr().out
    assert "FMI 2.0 FMU for co-simulation. It was made by Another tool" in text and "A scenario can run it" in text
    assert re.search(r"p +2 bar +0 to 1000000 bar +Pressure of the drum", text)
    assert re.search(r"mode +Off +1 \(Off\), 2 \(SteadyState\), 5 \(FixedInitial\)", text)


def test_describe_shows_what_a_scenario_cannot_run_and_says_why(native, tmp_path):
    [fmi1] = solarfmu.build("Pipe", fmi=1, out=tmp_path)
    for path, facts, reason, variable in [
        (fmi1, "FMI 1.0", "not an FMU of FMI 2.0 or 3.0", "length"),
        (published("Mass_Damper", "win32"), "co-simulation and Model Exchange", "export it for linux64", "mass.m"),
    ]:
        [about] = solarfmu.describe(path)
        assert facts in about.paragraphs[-2] and reason in about.paragraphs[-1]
        assert variable in [row[0] for table in about.tables.values() for row in table]
    with pytest.raises(solarfmu.InputError, match="check the path"):
        solarfmu.describe(tmp_path / "none.fmu")
