"""Record the imported solarfmu as a release: `python -m tests.release.record NAME` writes `tests/release/NAME`."""

import gzip
import json
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import solarfmu
from tests.release import HERE, INPUTS, usage
from tests.release.pickles import Pickler
from tests.release.situations import SITUATIONS
from tests.release.surface import whole_surface
from tests.support import Fmu


def record(release):
    """Write the record into the empty folder `release`. The working folder is used for scratch files."""
    surface = whole_surface(Path())  # this leaves the files of each study in the working folder
    write_json(release / "surface.json", surface, depth=2)

    shutil.copytree(INPUTS, release / "scenarios", ignore=shutil.ignore_patterns("__pycache__"))
    for example in surface["python"]["examples"]["has"]:
        solarfmu.new(example, release / "scenarios" / f"{example}.toml")
    copy_into(release / "presets", *Path("curve").glob("*.rated.toml"), "fit/fit.toml")
    copy_into(release / "results", "run/timeseries.csv", "run/summary.json")
    copy_into(release / "sweep", "sweep/sweep.journal", "sweep/sweep.csv")
    with (release / "results" / "result.pickle").open("wb") as file:
        Pickler(file, protocol=4).dump(solarfmu.run("domestic", settings=usage.TWO_DAYS))

    scenarios = [path for path in release.glob("scenarios/*.toml") if "[components." in path.read_text("utf-8")]
    results = {path: usage.run_copy(path, Path("copy")) for path in scenarios}
    results |= {path: usage.run_with_preset(path) for path in release.glob("presets/*.toml")}
    totals = {path.relative_to(release).as_posix(): usage.totals(result.summary) for path, result in results.items()}
    write_json(release / "totals.json", totals, depth=1)

    (release / "states").mkdir()
    for name, situation in SITUATIONS.items():
        save_state(situation, release / "states" / name)


def save_state(situation, stem):
    """Write a state as the FMU serialized it, and beside it what the FMU then held and did."""
    with Fmu(usage.all_components(INPUTS)[situation.component], **situation.parameters) as fmu:
        for dt, inputs in situation.before:
            fmu.step(dt, **inputs)
        state = fmu.slave.serializeFMUstate(fmu.slave.getFMUstate())
        sequel = {"component": situation.component, "time": fmu.time}
        given = [*situation.parameters, *(name for _, inputs in situation.before for name in inputs)]
        sequel["values"] = rounded({name: fmu[name] for name in given} | fmu.outputs())
        sequel["steps"] = [
            {"dt": dt, "inputs": inputs, "outputs": rounded(fmu.step(dt, **inputs))} for dt, inputs in situation.after
        ]
    stem.with_suffix(".state.gz").write_bytes(gzip.compress(state, mtime=0))
    write_json(stem.with_suffix(".json"), sequel, depth=2)


def rounded(values):
    return {name: float(f"{value:.10g}") if isinstance(value, float) else value for name, value in values.items()}


def copy_into(folder, *paths):
    folder.mkdir()
    for path in paths:
        shutil.copy(path, folder)


def write_json(path, value, depth):
    path.write_bytes((json_lines(value, depth) + "\n").encode())


def json_lines(value, depth):
    """Sorted JSON that has a line for each item down to `depth`, so that one line says all about one thing."""
    if depth and isinstance(value, dict):
        lines = [f"{json.dumps(key)}: {json_lines(value[key], depth - 1)}" for key in sorted(value)]
        return "{\n" + ",\n".join(lines) + "\n}"
    if depth and isinstance(value, list):
        return "[\n" + ",\n".join(json_lines(item, depth - 1) for item in value) + "\n]"
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def main(arguments):
    if len(arguments) != 1 or arguments[0].startswith("-"):
        sys.exit(__doc__)
    target = HERE / arguments[0]
    if target.exists():
        sys.exit(f"{target}: it exists already, and a release is recorded only once; choose another name")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        release = Path(scratch, "release")
        release.mkdir()
        record(release)
        shutil.copytree(release, target)
    print(f"Recorded {Path(solarfmu.__file__).parent} in {target}")


if __name__ == "__main__":
    main(sys.argv[1:])
