"""Running a study's cases here, on this machine's cores, or on a Dask cluster. Each yields outcomes as they come."""

import pickle
import signal
import tempfile
import warnings
from collections import deque
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ...fmu_src.errors import InputError
from ..weather import Weather
from .cases import Case, Outcome, Study

CRASH = "the process that ran this case died; run it alone to see why"


class Task(NamedTuple):
    case: Case
    weather: Weather


Outcomes = Generator[tuple[str, Outcome], None, None]


def serially(study: Study, tasks: Mapping[str, Task]) -> Outcomes:
    for key, task in tasks.items():
        yield key, study.run(*task)


def on_cores(study: Study, tasks: Mapping[str, Task], jobs: int) -> Outcomes:
    """A crash breaks every case under way, so those are run again one at a time, to find whose it was."""
    from loky import ProcessPoolExecutor  # unlike the standard one, it needs no `__main__` guard in a user's script

    waiting, suspects = deque(tasks), deque[str]()
    with tempfile.TemporaryDirectory(prefix="solarfmu-", ignore_cleanup_errors=True) as scratch:

        @lru_cache(maxsize=None)  # noqa: UP033
        def stored(weather: Weather | None) -> Path:
            path = Path(scratch, f"{stored.cache_info().currsize}.pickle")
            path.write_bytes(pickle.dumps(weather or study))
            return path

        while waiting or suspects:
            pool = ProcessPoolExecutor(1 if suspects else jobs, initializer=_prepare_worker, initargs=(scratch,))
            queue, room = (suspects, 1) if suspects else (waiting, 2 * jobs)
            running: dict[Future[Outcome], str] = {}
            try:
                while queue or running:
                    while queue and len(running) < room:
                        case, weather = tasks[queue[0]]
                        running[pool.submit(_run_stored, stored(None), stored(weather), case)] = queue[0]
                        queue.popleft()
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        outcome = future.result()
                        yield running.pop(future), outcome
            except BrokenExecutor:
                if queue is suspects:
                    yield from ((key, {"failure": CRASH}) for key in running.values())
                else:
                    suspects.extend(running.values())
            finally:
                pool.shutdown(kill_workers=True)


def _prepare_worker(scratch: str) -> None:
    """The client handles an interrupt, and removes the scratch files of workers that it kills."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tempfile.tempdir = scratch


@lru_cache(maxsize=3)
def _loaded(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


def _run_stored(study: Path, weather: Path, case: Case) -> Outcome:
    return _loaded(study).run(case, _loaded(weather))


def on_cluster(study: Study, tasks: Mapping[str, Task], address: str) -> Outcomes:
    """The study and each weather are tasks too, so that the scheduler restores them if their worker dies."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, set_as_default=False, timeout=15)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler = {address}: {error}; check the address, such as tcp://host:8786") from None
    with client:
        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet; the sweep waits for them", stacklevel=2)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(pickle.loads, pickle.dumps(study))
            weathers = {task.weather: None for task in tasks.values()}
            places = {weather: client.submit(pickle.loads, pickle.dumps(weather)) for weather in weathers}
        keys = {
            client.submit(_run_shared, shared, places[weather], pickle.dumps(case), pure=False): key
            for key, (case, weather) in tasks.items()
        }
        for future in as_completed(keys, loop=client.loop):
            try:
                yield keys[future], future.result()
            except KilledWorker:
                yield keys[future], {"failure": CRASH}
            except ImportError as error:
                raise InputError(f"{address}: a worker says: {error}; install solarfmu on every worker") from None


def _run_shared(study: Study, weather: Weather, case: bytes) -> Outcome:
    return study.run(pickle.loads(case), weather)
