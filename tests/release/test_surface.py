"""All that a release offered to a program is still offered."""

import json

import pytest

import solarfmu
from tests.release import RELEASES, each_release, surface
from tests.release.comparison import breaks


def recorded(release, part):
    return json.loads((release / "surface.json").read_bytes())[part]


def assert_kept(release, part, present):
    found = list(breaks(recorded(release, part), present))
    assert not found, "\n".join(found)


def test_the_first_release_is_on_record():
    assert "64b6a10" in [release.name for release in RELEASES]


@each_release
def test_names_signatures_presets_and_examples_are_kept(release):
    assert_kept(release, "python", surface.python_names())


@each_release
def test_commands_and_their_flags_are_kept(release):
    assert_kept(release, "commands", surface.commands())


@each_release
def test_the_variables_of_fmi_2_are_kept(release, backend):
    assert_kept(release, "fmi2", surface.fmu_variables(backend))


@each_release
def test_the_variables_of_fmi_1_are_kept(release):
    assert_kept(release, "fmi1", surface.fmi1_variables())


@each_release
def test_the_keys_and_columns_of_each_example_are_kept(release):
    assert_kept(release, "examples", surface.example_tables(recorded(release, "python")["examples"]["has"]))


@each_release
def test_the_tables_and_files_of_the_studies_are_kept(release, tmp_path):
    assert_kept(release, "studies", surface.study_tables(tmp_path))


def test_a_users_file_may_import_from_the_modules_of_the_first_release(backend, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from dataclasses import dataclass\n"
        "from solarfmu.components.declaration import Component, output\n"
        "from solarfmu.components.absorber import fin_efficiency\n"
        "@dataclass\n"
        "class Mine(Component):\n"
        "    y: float = output('', '')\n"
        "    def step(self, dt: float) -> None:\n"
        "        self.y = fin_efficiency(8.0, 385.0, 0.0005, 0.07)\n"
    )
    plant = {"weather": "pvlib:723170TYA.CSV", "simulation.days": 1, "components.mine": tmp_path / "mine.py"}
    assert solarfmu.run(plant, backend=backend).timeseries["mine.y [-]"].iloc[0] == pytest.approx(0.9372, abs=1e-4)
