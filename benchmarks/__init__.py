"""Times solarfmu beside PySAM: `python -m benchmarks`, from the project's root."""
