"""Solar-thermal components as FMUs, and a master that runs them through real weather."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Result, SimulationError, export, new, read_weather, run
    from .building import build
    from .describing import describe
    from .fmu_src.errors import InputError
    from .plots import plot
    from .reporting import report_html
    from .studies import Curves, Fit, Optimum, Sweep, curve, fit, optimize, sweep

__all__ = [
    "Curves",
    "Fit",
    "InputError",
    "Optimum",
    "Result",
    "SimulationError",
    "Sweep",
    "build",
    "curve",
    "describe",
    "export",
    "fit",
    "new",
    "optimize",
    "plot",
    "read_weather",
    "report_html",
    "run",
    "sweep",
]

_HOMES = {"describe": ".describing", "InputError": ".fmu_src.errors", "plot": ".plots", "report_html": ".reporting"}
_HOMES |= {"build": ".building"}
_HOMES |= dict.fromkeys(["Curves", "Fit", "Optimum", "Sweep", "curve", "fit", "optimize", "sweep"], ".studies")


def __getattr__(name: str) -> Any:
    """Import on first use, so that `solarfmu --help` and `solarfmu.components` need not wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'solarfmu' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, ".api"), __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
