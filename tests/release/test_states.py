"""An FMU state that a release saved in mid-run opens in a fresh FMU, which then goes on as the release did."""

import gzip
import json

from tests.release import each_file, usage
from tests.release.comparison import differences
from tests.support import Fmu

TOLERANCE = 1e-6  # of a variable's nominal value, or of the value itself if that is larger
FIRST_FAILURE = 100  # of the codes of `status`


def assert_same(fmu, released):
    """A later release may give other warnings, and its solvers may take another number of iterations."""
    expected = {name: value for name, value in released.items() if name not in ("status", "iterations")}
    present = {name: fmu[name] for name in expected if name in fmu.variables}
    found = list(differences(expected, present, TOLERANCE, lambda name: TOLERANCE * nominal(fmu.variables[name])))
    assert not found, f"at {fmu.time} s:\n" + "\n".join(found)
    assert fmu["status"] < FIRST_FAILURE


def nominal(variable):
    return float(variable.nominal or 1.0)


@each_file("states/*.json")
def test_a_restored_state_goes_on_as_it_did(path, backend):
    sequel = json.loads(path.read_bytes())
    state = gzip.decompress(path.with_suffix(".state.gz").read_bytes())
    with Fmu(usage.all_components(path.parents[1] / "scenarios")[sequel["component"]], backend) as fmu:
        fmu.load(state, sequel["time"])
        assert_same(fmu, sequel["values"])
        for step in sequel["steps"]:
            fmu.step(step["dt"], **step["inputs"])
            assert_same(fmu, step["outputs"])
        assert not [text for text in fmu.messages if "saved state" in text], "nothing may be left out"
