"""FMUs that run the component's Python, through pythonfmu."""

import ast
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from .. import components
from .description import describe
from .documentation import documentation
from .errors import BuildError
from .licences import python_licences
from .model import COMPONENTS_FOLDER, GUEST_IMPORT, HERE, Model

CARRIED = ("__init__.py", "checks.py", "fields.py", "saved_state.py", "slave.py")

SCRIPT = '''\
"""The entry point of the {name} FMU."""

import ctypes

from {package}.{module} import {name} as component_class
from {package}.fmu_src import slave

# pythonfmu runs this file at every instantiation, and then releases a reference that it does not own.
ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Entry(slave.Slave):
    component_class = component_class
    starts = {starts!r}
'''


def python_files(model: Model) -> dict[str, bytes]:
    """The FMU's content, by name in the archive."""
    # One process has one module of each name, so FMUs that differ must not share names.
    package = f"solarfmu_{model.digest[:16]}"
    code = {"__init__.py": ""}
    for path in COMPONENTS_FOLDER.rglob("*.py"):
        code[f"components/{path.relative_to(COMPONENTS_FOLDER).as_posix()}"] = path.read_text("utf-8")
    code |= {f"fmu_src/{name}": (HERE / name).read_text("utf-8") for name in CARRIED}
    if model.built_in:
        module = "components" + model.component.__module__.removeprefix(components.__name__)
    else:
        module = "user"
        code |= {f"{name}.py": _self_contained(one) for name, one in {module: model, **model.guests}.items()}
    starts = {name: value if isinstance(value, float | bool) else int(value) for name, value in model.starts.items()}

    with tempfile.TemporaryDirectory(prefix="solarfmu-") as scratch:
        folder = Path(scratch)
        for name, text in code.items():
            (folder / package / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / package / name).write_bytes(text.encode())
        script = folder / f"{package}_entry.py"
        text = SCRIPT.format(name=model.name, package=package, module=module, starts=dict(sorted(starts.items())))
        script.write_bytes(text.encode())
        files = _run_pythonfmu(script, folder / package)
    files["modelDescription.xml"] = describe(model, None)
    return files | documentation(model, python_licences(), native=False)


def _run_pythonfmu(script: Path, package: Path) -> dict[str, bytes]:
    """In a process of its own: here, `pythonfmu` may be the copy inside a loaded FMU, which has no binaries."""
    built = script.with_suffix(".fmu")
    command = [sys.executable, "-m", "pythonfmu", "build", "--file", str(script), "--dest", str(built), str(package)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise BuildError(f"pythonfmu could not build the FMU: {done.stderr.strip().rpartition(chr(10))[2]}")
    with zipfile.ZipFile(built) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _self_contained(model: Model) -> str:
    """A user's file, importing the copy of our components that the FMU carries."""
    source = re.sub(r"(?m)^(\s*from\s+)solarfmu(?=\.components\b)", r"\1", model.source)
    source = GUEST_IMPORT.sub(r"from .\1 import \2", source)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names = [node.module or ""]
        else:
            continue
        for name in names:
            if name.partition(".")[0] not in sys.stdlib_module_names:
                raise BuildError(
                    f"{sys.modules[model.component.__module__].__file__}:{node.lineno}: an FMU cannot import "
                    f"{name}; use the standard library, or `from solarfmu.components import ...`"
                )
    return source
