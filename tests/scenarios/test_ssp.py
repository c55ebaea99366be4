import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from lxml import etree

import solarfmu
from solarfmu.components import MixedTank
from tests.scenarios.helpers import SUMMER_WEEK
from tests.support import in_libcosim, unpacked


@pytest.fixture(scope="module")
def package(tmp_path_factory, native):
    return solarfmu.export("domestic", tmp_path_factory.mktemp("ssp") / "plant.ssp", settings=SUMMER_WEEK)


def test_the_package_is_valid_against_the_ssp_schema(package):
    schemas = Path(fmpy.__file__).parent / "ssp" / "schema"
    with zipfile.ZipFile(package) as archive:
        root = etree.fromstring(archive.read("SystemStructure.ssd"))
        assert {element.get("source") for element in root.iter("{*}Component")} < set(archive.namelist())
    etree.XMLSchema(file=str(schemas / "SystemStructureDescription.xsd")).assertValid(root)
    for values in root.iter("{*}ParameterSet"):
        etree.XMLSchema(file=str(schemas / "SystemStructureParameterValues.xsd")).assertValid(values)


def solar_heat_in_libcosim(package, dt, folder):
    [Q_u] = [v.valueReference for v in unpacked(MixedTank, "native")[1].modelVariables if v.name == "Q_u"]
    job = {
        "path": str(package),
        "component": "tank",
        "dt": dt,
        "steps": 7 * 86400 // dt,
        "output_references": [Q_u],
    }
    return np.sum(in_libcosim(folder, **job)) * dt / 3.6e6


def test_a_summer_week_in_libcosim_is_within_a_percent_of_our_master(package, tmp_path):
    ours = solarfmu.run("domestic", settings=SUMMER_WEEK).summary["solar_kWh"]
    assert solar_heat_in_libcosim(package, 5, tmp_path) == pytest.approx(ours, rel=0.01)
