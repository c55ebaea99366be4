"""Components from a user's own Python file."""

import hashlib
import linecache
import sys
import tokenize
import traceback
from dataclasses import is_dataclass
from math import inf
from pathlib import Path
from types import ModuleType
from typing import get_origin

from ..components.declaring.declaration import Component, variables
from ..components.declaring.variable import Causality
from .errors import InputError
from .fields import is_record, members


def load_components(path: Path) -> list[type[Component]]:
    """Run the file, and return the components that it defines with a `step` or `rates`, of their own or of ours."""
    try:
        with tokenize.open(path) as file:
            source = file.read()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (SyntaxError, UnicodeDecodeError):
        raise InputError(f"{path}: not Python text in UTF-8; save it as that") from None
    return load_source(source, str(path))


def load_source(source: str, filename: str) -> list[type[Component]]:
    name = "solarfmu_user_" + hashlib.sha256((filename + source).encode()).hexdigest()[:16]
    # With no modification time, `inspect` keeps reading this text even if the file changes or is gone.
    linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = filename
        try:
            exec(compile(source, filename, "exec", dont_inherit=True), vars(module))
        except Exception as error:
            del sys.modules[name]
            lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename]
            line = lines[-1] if lines else getattr(error, "lineno", 1)
            raise InputError(f"{filename}:{line}: {type(error).__name__}: {getattr(error, 'msg', error)}") from None

    found = [
        value
        for value in vars(sys.modules[name]).values()
        if isinstance(value, type)
        and issubclass(value, Component)
        and value.__module__ == name
        and (value.step is not Component.step or value.rates is not Component.rates)
    ]
    if not found:
        raise InputError(f"{filename}: no component; define a dataclass that extends Component and has a `step`")
    for component in found:
        if problem := _declaration_problem(component):
            raise InputError(f"{filename}: {component.__name__}: {problem}")
    return found


def _declaration_problem(component: type[Component]) -> str:
    if "__dataclass_fields__" not in vars(component):
        return "put @dataclass above the class"
    if not component.__name__.isascii():
        return "an FMU's name must be in ASCII"
    for name, value in vars(component).items():
        if type(value).__name__ == "Field":
            return f"{name} needs an annotation, such as `{name}: float = ...`"
    try:
        component()
    except TypeError as error:
        return f"every field needs a start value ({error})"
    for name, hint in members(component).items():
        plain = isinstance(hint, type) and (issubclass(hint, int | float) or is_dataclass(hint) or is_record(hint))
        if not plain and get_origin(hint) is not list:
            return f"{name} must be a float, int, bool, IntEnum, NamedTuple, dataclass or list[...] of these"
    declared = variables(component)
    for name, variable in declared.items():
        if not issubclass(variable.kind, int | float):
            return f"{name} must be a float, int, bool or IntEnum"
        if variable.causality is not Causality.OUTPUT and not variable.allows(variable.start):
            return f"{name} starts at {variable.show(variable.start)}: must be {variable.limits()}"
        if not 0.0 <= variable.margin < inf:
            return f"{name} has a margin of {variable.margin}: must be a finite number, at least 0"
        for other in (variable.below, variable.up_to, *(variable.only_if or [""])[:1]):
            if other and other not in declared:
                return f"{name} refers to {other}, which is not declared"
    return ""
