"""Programs and files that were made for a release keep working in every later one.

Each folder with a `surface.json` is the record of one release. That release wrote it, through `record.py`, and it is
not written again. The folder `inputs` holds the files that a recording starts from.
"""

from pathlib import Path

import pytest

HERE = Path(__file__).parent
INPUTS = HERE / "inputs"
RELEASES = sorted(path.parent for path in HERE.glob("*/surface.json"))

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def each_file(pattern):
    """Run a test with `path` set to each file of each release that matches `pattern`."""
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(HERE).as_posix())
