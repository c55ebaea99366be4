import ctypes
import os

import pytest
from fmpy import fmi1, fmi2
from fmpy.logging import addLoggerProxy

from tests.support import FASTEST, require

PRINT = fmi2.fmi2CallbackLoggerTYPE(fmi1.printLogMessage)


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests that together take minutes")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]


@pytest.fixture(scope="session", autouse=True)
def private_build_cache(tmp_path_factory):
    """One cache for all workers of a test run, and not the user's."""
    folder = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "SOLARFMU_CACHE",
            str((folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder) / "cache"),
        )
        yield


@pytest.fixture(autouse=True)
def fmpys_own_logger():
    """FMPy keeps one logger for the process, and would call an earlier test's after that has been freed."""
    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = PRINT
    addLoggerProxy(ctypes.byref(callbacks))


@pytest.fixture(scope="session")
def native():
    require(FASTEST == "native", "no C compiler is installed")
    return "native"


@pytest.fixture(scope="session", params=["python", "native"])
def backend(request):
    return request.getfixturevalue("native") if request.param == "native" else "python"
