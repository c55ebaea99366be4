"""The import paths of the first release, whose modules all lay side by side in this package."""

import sys

FOLDERS = ("collectors", "controls", "declaring", "hydraulics", "physics", "solving", "stores")
MODULES = (
    "absorber annulus controller declaration exchanger flat_plate fluids pipe port rated status tank top_loss trough "
    "variable"
)


def keep_import_paths(package: str) -> None:
    """Let programs and pickles find each module that held a public name where it was, as `components.absorber`."""
    for name in MODULES.split():
        paths = (f"{package}.{folder}.{name}" for folder in FOLDERS)
        module = sys.modules[f"{package}.{name}"] = next(sys.modules[path] for path in paths if path in sys.modules)
        setattr(sys.modules[package], name, module)
