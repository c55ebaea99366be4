"""A user's class as a text of its own, which holds all that the class uses and nothing else of its script.

The text is loaded like a user's file. So the class gets the same checks, goes into either kind of FMU, and reaches
other processes, and the script around it never runs a second time.
"""

import ast
import hashlib
import re
import sys
from dataclasses import dataclass, field, fields, is_dataclass
from enum import Enum
from math import isfinite
from numbers import Integral, Real
from types import FunctionType, ModuleType
from typing import Any

from .. import components
from ..components.declaring.declaration import Component, variables
from .definitions import Definition, definition_of, functions_of, namespace_of, outer_names
from .errors import InputError
from .user_files import load_source

USE_A_FILE = 'or put the class in a file of its own, and give that as "file.py:Class"'


@dataclass(frozen=True)
class UserClass:
    """Its `repr` changes with the code and the constants, but not with their place in the script."""

    name: str
    digest: str
    source: str = field(repr=False)
    filename: str = field(repr=False)

    def __str__(self) -> str:
        return self.name

    def load(self) -> type[Component]:
        for component in load_source(self.source, self.filename):
            if component.__name__ == self.name:
                return component
        raise InputError(f"{self.name} has no `step`; add `def step(self, dt: float) -> None`")


def user_class(component: type[Component]) -> UserClass:
    """Gather and check a class, with the present values of the constants that it uses."""
    gathered = _Gathered(component.__module__.partition(".")[0])
    gathered.bind(component.__name__, component)
    source, file = gathered.text()
    digest = hashlib.sha256(re.sub(r"\n+", "\n", source).encode()).hexdigest()
    # Python keeps one text for each file name, so each version of the class needs a name of its own.
    version = hashlib.sha256(source.encode()).hexdigest()[:8]
    found = UserClass(component.__name__, digest, source, f"{file or component.__name__} [{version}]")
    try:
        copy = found.load()
    except InputError as error:
        if ": NameError: " not in str(error):
            raise
        raise InputError(f"{error}; define that name and the class outside any function, {USE_A_FILE}") from None
    copies = vars(sys.modules[copy.__module__])
    for name, thing in gathered.defined.items():
        if _outline(copies[name]) != _outline(thing):
            raise InputError(
                f"{name} differs from its source, since it was changed after its definition, or its file or a constant "
                "in its declarations was; run its definition again"
            )
    return found


def _outline(thing: type | FunctionType) -> object:
    """What shows that a definition is no longer what its text says: its variables, and the numbers in it."""
    declared = variables(thing) if isinstance(thing, type) and issubclass(thing, Component) else {}
    limits = [(name, v.unit, [float(x).hex() for x in (v.start, v.low, v.high)]) for name, v in declared.items()]
    attributes = {name: float(x).hex() for name, x in vars(thing).items() if isinstance(x, Real) and name[0] != "_"}
    methods = {
        name: (
            function.__name__,
            {x for x in function.__code__.co_consts if isinstance(x, float)},
            [float(x).hex() for x in function.__defaults__ or () if isinstance(x, Real)],
        )
        for name, function in functions_of(thing).items()
    }
    return limits, attributes, methods


class _Gathered:
    """The statements that give each name the value that it has in the user's program."""

    def __init__(self, package: str) -> None:
        self.package = package  # of the class, whose code is gathered even if it is installed
        self.bound: dict[str, Any] = {}
        self.defined: dict[str, type | FunctionType] = {}  # those whose text was taken
        self.ours: dict[str, list[str]] = {}  # the names that are imported from each of our modules
        self.head: list[str] = []  # other imports, and plain constants
        self.body: list[Definition] = []  # each stands after what it needs

    def bind(self, name: str, value: Any) -> str:
        if name in self.bound:
            other = self.bound[name]
            if other is not value and not (isinstance(value, Real) and isinstance(other, Real) and other == value):
                raise InputError(f"the class uses two different things called {name}; rename one, {USE_A_FILE}")
            return name
        self.bound[name] = value
        if isinstance(value, ModuleType):
            self.head.append(f"import {value.__name__} as {name}")
        elif home := self._home(value):
            module, own = home
            alias = own + f" as {name}" * (name != own)
            if module.startswith(components.__name__):
                self.ours.setdefault(module, []).append(alias)
            else:
                self.head.append(f"from {module} import {alias}")
        elif isinstance(value, type | FunctionType) and name == value.__name__:
            self._define(value)
        else:
            statement = f"{name} = {self._expression(name, value)}"
            if not set(outer_names(statement)) - {"float"}:
                self.head.append(statement)
            else:
                self.body.append(Definition(statement, "", 0, False))
        return name

    def _is_library(self, module: str) -> bool:
        top = module.partition(".")[0]
        if top in (self.package, "__main__"):
            return False
        file = getattr(sys.modules.get(top), "__file__", None) or ""
        return top == "solarfmu" or top in sys.stdlib_module_names or bool(re.search("(site|dist)-packages", file))

    def _home(self, value: Any) -> tuple[str, str] | None:
        """The module and the name under which a library offers this value."""
        name, module = getattr(value, "__name__", None), getattr(value, "__module__", None) or type(value).__module__
        if not isinstance(name, str) or not self._is_library(module):
            return None
        homes = (components.__name__, module)
        return next(((home, name) for home in homes if getattr(sys.modules.get(home), name, None) is value), None)

    def _define(self, thing: type | FunctionType) -> None:
        definition, names = definition_of(thing), namespace_of(thing)
        self.defined[thing.__name__], text = thing, definition.text
        for name in outer_names(text):
            if name in names and name != thing.__name__:
                text = self._use(name, names[name], text)
        self.body.append(definition._replace(text=text))

    def _use(self, name: str, value: Any, text: str) -> str:
        """Bind a name of `text`. Of a user's module only the used parts are taken: `data.K` becomes `data_dot_K`."""
        if not isinstance(value, ModuleType) or (self._is_library(value.__name__) and "solarfmu" not in value.__name__):
            self.bind(name, value)
            return text
        nodes = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Attribute)]
        for part in dict.fromkeys(node.attr for node in nodes if ast.unparse(node.value) == name):
            if hasattr(value, part):
                joined = f"{name}_dot_{part}"
                text = self._use(joined, getattr(value, part), re.sub(rf"(?<![\w.]){name}\.{part}\b", joined, text))
        return text

    def _expression(self, name: str, value: Any) -> str:
        """Python text for the value of the constant `name`."""
        kind = type(value)
        if isinstance(value, type | FunctionType):
            if not value.__name__.isidentifier():
                raise InputError(f"{name} is a lambda, which an FMU cannot hold; write it with `def`")
            return self.bind(value.__name__, value)
        if isinstance(value, Enum):
            return f"{self.bind(kind.__name__, kind)}.{value.name}"
        if value is None or kind in (bool, str, range):
            return repr(value)
        if isinstance(value, Integral):
            return repr(int(value))
        if isinstance(value, Real):
            return repr(float(value)) if isfinite(value) else f'float("{float(value)}")'
        if isinstance(value, tuple | list):
            items = "".join(f"{self._expression(name, item)}, " for item in value)
            maker = self.bind(kind.__name__, kind) if hasattr(value, "_fields") else ""
            return f"[{items}]" if isinstance(value, list) else f"{maker}({items})"
        if isinstance(value, dict):
            pairs = (f"{self._expression(name, key)}: {self._expression(name, item)}" for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        if is_dataclass(value):
            given = (f"{f.name}={self._expression(name, getattr(value, f.name))}" for f in fields(value) if f.init)
            return f"{self.bind(kind.__name__, kind)}({', '.join(given)})"
        raise InputError(
            f"the class uses {name}, of type {kind.__name__}, which an FMU cannot hold; make it a number or a tuple of "
            f"numbers, {USE_A_FILE}"
        )

    def text(self) -> tuple[str, str]:
        """The source, and the user's file if every definition could be put on the line that it has there."""
        lines = ["from __future__ import annotations"] * any(part.lazy_annotations for part in self.body)
        lines += [f"from {module} import {', '.join(names)}" for module, names in self.ours.items()]
        lines[-1:] = ["; ".join([*lines[-1:], *self.head])]
        files = set()
        for part in self._in_order():
            lines += [""] * (part.line - 1 - len(lines))
            if part.file:
                files.add(part.file if len(lines) + 1 == part.line else "")
            lines += part.text.split("\n")
        return "\n".join(lines) + "\n", files.pop() if len(files) == 1 else ""

    def _in_order(self) -> list[Definition]:
        """The definitions of one file keep their order, which is known to work."""
        one_file = len({part.file for part in self.body}) == 1
        return sorted(self.body, key=lambda part: part.line) if one_file else self.body
