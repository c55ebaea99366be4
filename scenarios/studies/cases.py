"""A scenario packed with all that it names, so that any process on any machine can run its cases."""

import hashlib
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ...fmu_src.errors import BuildError, InputError
from ...fmu_src.model import Model, code_digest, generator, own_code
from ..exchange.plants.fmu import PlantFmu, fmu_files
from ..master.assembly import build_all, models_of
from ..master.one_fmu import simulate_as_one
from ..master.stepping import simulate
from ..reading.dicts import ORIGIN, flat_settings
from ..reading.python_values import fingerprint, plain
from ..reading.scenario import Scenario, ScenarioSource, find_scenario, read_scenario
from ..reading.signals import prepare_signals
from ..results.spans import read_by_totals
from ..results.totals import total
from ..weather import Weather

Case = Mapping[str, Any]  # settings
Outcome = dict[str, Any]  # a run's summary, or only `failure`

_ONE_AT_A_TIME = threading.Lock()  # loading an FMU changes the working folder of the whole process


def _code() -> tuple[str, bytes]:
    """Our version, and a digest of the code that a case's result depends on: the FMUs' and the master's."""
    return generator(), own_code() + code_digest(Path(__file__).parents[1])


def _plant_fmu(scenario: Scenario) -> PlantFmu | None:
    """None if it cannot be one FMU, or is one already."""
    return None if fmu_files(scenario) or len(scenario.members) == 1 else PlantFmu(scenario)


@dataclass
class Study:
    path: Path
    settings: dict[str, Any]
    backend: str
    files: dict[Path, bytes] = field(default_factory=dict)
    code: tuple[str, bytes] = field(default_factory=_code)
    memo: dict[Any, Any] = field(default_factory=dict)
    given: dict[str, Any] | None = None  # the scenario, if it is a dict and not the file at `path`
    plant: str = ""  # the digest of the plant FMU that was built for it, if it has one
    copies: dict[Path, Path] = field(default_factory=dict)  # of `files`, on the disk of this process

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "copies": {}}

    @classmethod
    def of(cls, scenario: ScenarioSource, settings: Mapping[str, Any], backend: str) -> "Study":
        if isinstance(scenario, Mapping):
            return cls(ORIGIN, flat_settings(settings), backend, given=plain(scenario, str(ORIGIN)))
        return cls(find_scenario(scenario), flat_settings(settings), backend)

    @property
    def source(self) -> ScenarioSource:
        return self.path if self.given is None else self.given

    def read(self, case: Case) -> Scenario:
        """Read a case from the disk, and keep the files that it names."""
        scenario = read_scenario(self.source, {**self.settings, **case}, self._keep)
        scenario.weather.locate = Path  # the weather travels as it was read
        return scenario

    def build(self, scenario: Scenario) -> None:
        """Build a case's FMUs here, and not in every worker. Cases of the first one's structure run as one FMU."""
        fmu = _plant_fmu(scenario)
        if fmu and self.plant in ("", fmu.digest) and self._builds_as_one(fmu):
            self.plant = fmu.digest
        else:
            self._build(models_of(scenario))

    def _builds_as_one(self, fmu: PlantFmu) -> bool:
        """Whether the plant FMU builds, and for a back end as fast as that of the separate FMUs.

        A user's class may translate to C but for its `aperture`, which only a plant calls. Separate FMUs serve it then.
        """
        try:
            is_native = self._build({"": Model(fmu.component)}) == "native"
        except BuildError:
            return False
        return is_native or self._build(models_of(fmu.scenario)) != "native"

    def _build(self, models: dict[str, Model]) -> str:
        """Build the FMUs into the cache, and return the back end that was used."""
        return build_all(models, self.backend, [])[0]

    def keep_files(self, values: Iterable[Any]) -> None:
        """Keep the files that these values of settings may name, as in `mine.py:Class`."""
        for text in {str(value).strip() for value in values if isinstance(value, str | Path)}:
            for name in (text, text.rpartition(":")[0]):
                self._keep(Path(name).expanduser())

    def _keep(self, path: Path) -> Path:
        try:
            if path not in self.files and path.is_file():
                self.files[path] = path.read_bytes()
        except (OSError, ValueError):
            pass  # whoever needs the file will say what is wrong with it
        return path

    @cached_property
    def digest(self) -> str:
        """A hash of everything that a case's result depends on, except the weather."""
        files = sorted((path.name, hashlib.sha256(data).hexdigest()) for path, data in self.files.items())
        values = fingerprint([self.given, self.settings])
        return hashlib.sha256(repr((self.code, self.backend, values, files)).encode()).hexdigest()

    def run(self, case: Case, weather: Weather) -> Outcome:
        """Never raises for a case's own fault. It needs no file of the machine that packed the study."""
        if self.code != _code():
            raise InputError(f"a worker has {generator()}, and not the client's {self.code[0]}; install the same")
        with _ONE_AT_A_TIME:
            try:
                settings = {**self.settings, **case, "weather.file": weather}
                return self._summary(read_scenario(self.source, settings, self._copy_of))
            except InputError as error:
                message = str(error)
                for path, copy in self.copies.items():
                    message = message.replace(str(copy), str(path))
                return {"failure": message}

    def _copy_of(self, path: Path) -> Path:
        """It lasts as long as the study, so a user's classes and their plant are loaded once for all the cases."""
        if path not in self.files:
            raise InputError(f"{path}: no such file; check the path")
        if path not in self.copies:
            folder = tempfile.mkdtemp(prefix="solarfmu-")
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            self.copies[path] = Path(folder, path.name)
            self.copies[path].write_bytes(self.files[path])
        return self.copies[path]

    def _summary(self, scenario: Scenario) -> Outcome:
        """A case of another structure would need a compilation of its own, which takes longer than the master does."""
        signals, wanted, fmu = prepare_signals(scenario, self.memo), read_by_totals(scenario), _plant_fmu(scenario)
        if fmu and fmu.digest == self.plant:
            record = simulate_as_one(fmu, signals, self.backend, wanted=wanted)
        else:
            record = simulate(scenario, signals, self.backend, wanted=wanted)
        return total(scenario, signals, record).summary
