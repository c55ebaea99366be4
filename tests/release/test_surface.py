"""All that a release offered to a program is still offered."""

import json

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
