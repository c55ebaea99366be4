"""What an exported package holds. `tests/hosts` runs the examples' packages."""

import re
import zipfile
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu
from lxml import etree

import solarfmu
from solarfmu.components import Status
from tests.hosts.running import like_omsimulator, part_of, run_in, structure, timing
from tests.scenarios.foreign_fmus import changed, disguised, published
from tests.scenarios.helpers import SUMMER_WEEK, edited
from tests.support import ROOT, Fmu, long_except

DAY = 86400.0
JUNE_10 = 160 * DAY
METER = """
T: float = input_(20.0, "degC", "", -50.0, 200.0)
Q: float = input_(0.0, "kW", "")
code: float = input_(0.0, "", "")
on: bool = input_(False, "", "")
T_back: float = output("degC", "")
seen: float = output("", "")
def initialize(self) -> None:
    self.step(0.0)
def step(self, dt: float) -> None:
    self.T_back = self.T
    self.seen = self.Q if self.on else -1.0
"""


@pytest.fixture(scope="module")
def week(tmp_path_factory, native):
    return solarfmu.export("domestic", tmp_path_factory.mktemp("ssp") / "plant.ssp", settings=SUMMER_WEEK)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory, native):
    """Pyrgos, with a foreign FMU in its loop that has other units and types, and a name that is no identifier."""
    folder = tmp_path_factory.mktemp("mixed")
    disguised(folder / "meter.fmu", METER)
    wires = """collector.T_in = "heat-meter.T_back"
heat-meter = { T = "tank.T_out", Q = "tank.Q_u", code = "tank.status", on = "profiles.on" }"""
    added = '[components.heat-meter]\ntype = "meter.fmu"\n[profiles.on]\ndaily = [0, 1]'
    path = edited(folder, "pyrgos", ('collector.T_in = "tank.T_out"', wires), add=added)
    with pytest.warns(UserWarning) as caught:
        package = solarfmu.export(path, folder / "plant.ssp")
    assert "heat-meter is called heat_meter in the package" in [str(warning.message) for warning in caught]
    return package


@pytest.mark.parametrize("name", ["week", "mixed"])
def test_the_package_is_valid_against_the_ssp_schema_and_has_what_omsimulator_needs(name, request, tmp_path):
    package, schemas = request.getfixturevalue(name), Path(fmpy.__file__).parent / "ssp" / "schema"
    with zipfile.ZipFile(package) as archive:
        root = etree.fromstring(archive.read("SystemStructure.ssd"))
    etree.XMLSchema(file=str(schemas / "SystemStructureDescription.xsd")).assertValid(root)
    for values in root.iter("{*}ParameterSet"):
        etree.XMLSchema(file=str(schemas / "SystemStructureParameterValues.xsd")).assertValid(values)
    for component in root.iter("{*}Component"):
        assert validate_fmu(str(part_of(package, component.get("name"), tmp_path))) == []

    for named in (root, *root.iter("{*}System", "{*}Component")):
        assert re.fullmatch(r"[a-zA-Z][a-zA-Z0-9_]*", named.get("name"))
    annotation = root.find("{*}System/{*}Annotations")[0]
    solver = annotation.find("{*}Annotations/{*}SimulationInformation")
    assert (annotation.get("type"), solver.prefix) == ("org.openmodelica", "oms")
    assert solver.get("fixedStepSize") == solver.find("{*}FixedStepMaster").get("stepSize") == "5.0"


@pytest.mark.parametrize(
    ("example", "step", "carried"),
    [
        ("domestic", 3600, 60),
        pytest.param("domestic", 3450, 3450 / 58, marks=pytest.mark.long),
        ("water-heater", 3600, 3600),
    ],
)
def test_a_years_package_carries_a_short_step_only_if_components_are_coupled(example, step, carried, native, tmp_path):
    settings = {"simulation.days": 345 if step == 3450 else 365}
    assert timing(solarfmu.export(example, tmp_path / "x.ssp", step=step, settings=settings))[2] == carried


def test_every_unit_of_a_connector_is_defined(mixed):
    root = structure(mixed)
    units = {unit.get("name"): unit[0].attrib for unit in root.iterfind(".//{*}Unit")}
    assert {real.get("unit") for real in root.iterfind(".//{*}Connector/{*}Real")} - {None} == set(units)
    assert units["degC"] == {"K": "1", "offset": "273.15"}
    assert units["kW"] == {"kg": "1", "m": "2", "s": "-3", "factor": "1000.0"}


@pytest.mark.parametrize("host", ["omsimulator", "fmpy", "ecos", "libcosim"])
def test_units_and_types_are_converted_in_hosts_that_convert_none(host, mixed, tmp_path):
    start, stop, _ = timing(mixed)
    noon, names = round(5.5 * 3600 / 5), ["tank.T_tank", "tank.Q_u", "heat_meter.T_back", "heat_meter.seen"]
    if host == "omsimulator":
        run = like_omsimulator(mixed, tmp_path, start, stop, 5.0)
        rows = [[fmus[owner][name] for owner, name in (name.split(".") for name in names)] for fmus in run]
    else:
        options = {"start": start} if host == "fmpy" else {}
        rows = run_in(host, mixed, dt=5, steps=11 * 720, outputs=names, **options).to_numpy()
    T_tank, Q_u, T_back, seen = rows[noon + 360]
    assert (T_back, seen, rows[0][3]) == (
        pytest.approx(T_tank - 273.15, abs=0.1),
        pytest.approx(Q_u / 1e3, rel=0.01),
        -1,
    )
    assert rows[-1][0] - 273.15 == pytest.approx(78.19, abs=0.6)  # the exact end value, less the fluid in transit


def weather_of(package, folder, announced, first, hours):
    """The air temperature that the weather FMU offers for each hour, its codes, and its messages."""
    with Fmu(part_of(package, "weather", folder), start=False) as fmu:
        fmu.slave.setupExperiment(startTime=announced)
        fmu.slave.enterInitializationMode(), fmu.slave.exitInitializationMode()
        fmu.time = first
        rows = [fmu.outputs(), *(fmu.step(3600) for _ in range(hours))]
        return [row["collector_T_a"] - 273.15 for row in rows[:-1]], {row["status"] for row in rows}, fmu.messages


def air(settings):
    return solarfmu.run("domestic", settings=settings).timeseries["collector.T_a [degC]"].tolist()


@pytest.mark.parametrize(("announced", "first"), [(0.0, 0.0), (JUNE_10, 0.0), (12345.0, 12345.0), (3e7, 3e7)])
def test_a_part_year_begins_with_its_first_row_and_says_so_if_the_host_starts_outside_it(
    announced, first, week, tmp_path
):
    """Ecos steps from 0, even if it is told to announce another start."""
    offered, codes, messages = weather_of(week, tmp_path, announced, first, 168)
    assert offered == pytest.approx(air(SUMMER_WEEK))
    assert Status.WEATHER_SHIFTED in codes and Status.WEATHER_REPEATED not in codes
    assert "starts outside the package's weather" in messages[-1]


def test_a_part_year_follows_the_calendar_from_a_start_within_it_and_warns_when_it_repeats(week, tmp_path):
    ours = air(SUMMER_WEEK)
    assert weather_of(week, tmp_path, JUNE_10 + DAY, JUNE_10 + DAY, 144) == (pytest.approx(ours[24:]), {0}, [])
    offered, codes, [message] = weather_of(week, tmp_path, JUNE_10, JUNE_10, 169)
    assert (offered, codes) == (pytest.approx(ours + ours[:1]), {0, Status.WEATHER_REPEATED})
    assert "past the end" in message


def test_a_whole_year_follows_the_calendar_from_any_start(native, tmp_path):
    package, ours = solarfmu.export("domestic", tmp_path / "year.ssp"), air({})
    assert weather_of(package, tmp_path, 729 * DAY, 729 * DAY, 48) == (pytest.approx(ours[-24:] + ours[:24]), {0}, [])


@pytest.mark.filterwarnings("ignore:.*is replaced by this release")
@pytest.mark.parametrize("host", long_except(["fmpy"], ["fmpy", "ecos", "libcosim"]))
def test_our_fmus_keep_their_values_when_a_scenario_names_them_as_files(host, week, backend, tmp_path):
    """The fluid, the exchanger and the heater are enumerations, which these hosts do not bind."""
    [tank] = solarfmu.build("MixedTank", backend=backend, settings={"store_fluid": "water", "UA": 9}, out=tmp_path)
    [collector] = solarfmu.build("FlatPlateCollector", backend=backend, out=tmp_path)
    settings = SUMMER_WEEK | {"tank.type": str(tank), "collector.type": str(collector)}
    by_file = solarfmu.export("domestic", tmp_path / "files.ssp", settings=settings)
    job = {"dt": 60, "steps": 900, "outputs": ["tank.Q_u", "tank.Q_aux", "tank.T_out", "collector.T_out"]}
    job |= {"start": JUNE_10} if host == "fmpy" else {}
    found = run_in(host, by_file, **job)
    assert found["tank.Q_aux"].max() > 100
    assert found.equals(run_in(host, week, **job))


def test_so_does_an_fmu_of_a_users_component_which_also_keeps_what_it_was_built_with(native, tmp_path):
    [fmu] = solarfmu.build(ROOT / "docs/examples/my_heater.py", backend=native, settings={"power": 7}, out=tmp_path)
    heaters = "".join(f"[components.{name}]\ntype = '{fmu}'\nfluid = '{name}'\n" for name in ("air", "syltherm-800"))
    with pytest.warns(UserWarning):
        package = solarfmu.export(edited(tmp_path, "pyrgos", add=heaters), tmp_path / "x.ssp")
    paths = [part_of(package, name, tmp_path) for name in ("air", "syltherm_800")]
    assert len({fmpy.read_model_description(path).guid for path in (fmu, *paths)}) == 3
    for path, fluid in zip(paths, (8, 4), strict=True):
        with Fmu(path) as heater:
            assert (heater["fluid"], heater.variables["fluid"].start, heater["power"]) == (fluid, str(fluid), 7)


def test_values_that_can_only_be_bound_are_bound_with_a_warning(native, tmp_path):
    body = 'gas: Fluid = parameter(Fluid.WATER, "", "")\ndef step(self, dt: float) -> None:\n    pass'
    disguised(tmp_path / "other.fmu", body)
    path = edited(tmp_path, "pyrgos", add='[components.other]\ntype = "other.fmu"\ngas = "air"')
    with pytest.warns(UserWarning, match="other: the package can only bind gas"):
        package = solarfmu.export(path, tmp_path / "x.ssp")
    assert structure(package).find(".//{*}Parameter[@name='gas']/{*}Integer").get("value") == "8"


def test_a_truth_value_in_a_loop_is_kept_out_of_omsimulators_initial_equations(native, tmp_path):
    """It solves loops of initial dependencies for real numbers only, and crashes on any other."""
    body = """
    T: float = input_(0.0, "K", "")
    on: bool = output("", "")
    def step(self, dt: float) -> None:
        self.on = self.T > 320.0
    """
    disguised(tmp_path / "stat.fmu", body)
    wires = 'stat.T = "tank.T_tank"\ntank.Q_load = "stat.on"\n[components.stat]\ntype = "stat.fmu"'
    with pytest.warns(UserWarning, match="unconverted"):
        package = solarfmu.export(edited(tmp_path, "pyrgos", add=wires), tmp_path / "x.ssp")
    converter = fmpy.read_model_description(part_of(package, "converter", tmp_path))
    assert [unknown.dependencies for unknown in converter.initialUnknowns] == [[], []]
    demand = run_in("fmpy", package, start=timing(package)[0], dt=60, steps=660, outputs=["tank.Q_demand"])
    assert demand["tank.Q_demand"].iloc[[5, -1]].tolist() == [0, 1]


def test_a_component_is_renamed_where_omsimulator_would_lose_its_binding(native, tmp_path):
    path = edited(tmp_path, "pyrgos", add=f"[components.add]\ntype = '{published('add')}'\nadd.k1 = 2")
    with pytest.warns(UserWarning) as caught:
        solarfmu.export(path, tmp_path / "x.ssp")
    assert "add is called add_fmu in the package" in [str(warning.message) for warning in caught]


def test_a_foreign_fmus_fixed_step_is_the_packages(native, tmp_path):
    def fixed(root, _):
        root.find("CoSimulation").set("canHandleVariableCommunicationStepSize", "false")

    changed(disguised(tmp_path / "x.fmu", "def step(self, dt: float) -> None:\n    pass"), tmp_path / "x.fmu", fixed)
    with pytest.warns(UserWarning, match="x declares a fixed step of 60 s"):
        package = solarfmu.export(edited(tmp_path, "pyrgos", add='[components.x]\ntype = "x.fmu"'), tmp_path / "x.ssp")
    assert timing(package)[2] == 60
