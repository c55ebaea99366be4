"""Finding the text that defines a class or a function, in a file or in a notebook's cell."""

import ast
import dis
import inspect
import linecache
import sys
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from .errors import InputError


class Definition(NamedTuple):
    text: str  # with its decorators, and without indentation
    file: str
    line: int
    lazy_annotations: bool  # whether its file has `from __future__ import annotations`


def functions_of(thing: type | FunctionType) -> dict[str, FunctionType]:
    """The function itself, or the methods of a class by name, without those that a decorator generated."""
    found: dict[str, FunctionType] = {}
    for name, value in vars(thing).items() if isinstance(thing, type) else [(thing.__name__, thing)]:
        function = value.fget if isinstance(value, property) else value
        function = inspect.unwrap(function) if callable(function) else getattr(function, "__func__", None)
        if isinstance(function, FunctionType) and function.__globals__.get("__name__") == thing.__module__:
            generated = name.startswith("__") and not function.__code__.co_qualname.startswith(thing.__qualname__)
            found |= {} if generated else {name: function}
    return found


def namespace_of(thing: type | FunctionType) -> dict[str, Any]:
    """What the names in a definition stand for now."""
    functions = list(functions_of(thing).values())
    names = dict(functions[0].__globals__ if functions else getattr(sys.modules.get(thing.__module__), "__dict__", {}))
    for base in getattr(thing, "__bases__", ()):
        names.setdefault(base.__name__, base)
    for function in functions:
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # the cell is still empty
                names[name] = cell.cell_contents
    return names


def outer_names(text: str) -> list[str]:
    """The names that a definition takes from outside itself."""

    def loaded(code: CodeType) -> Iterator[str]:
        yield from (step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
        for inner in code.co_consts:
            yield from loaded(inner) if isinstance(inner, CodeType) else ()

    # Python never evaluates the annotation of a local variable, but the translator does.
    hints = [node.annotation for node in ast.walk(ast.parse(text)) if isinstance(node, ast.AnnAssign)]
    hinted = [node.id for hint in hints for node in ast.walk(hint) if isinstance(node, ast.Name)]
    names = [*loaded(compile(text, "", "exec", dont_inherit=True)), *hinted]
    return [name for name in dict.fromkeys(names) if not name.startswith("__")]


def definition_of(thing: type | FunctionType) -> Definition:
    """Raises InputError if Python has not kept the text."""
    for file, line in _places(thing):
        lines = linecache.getlines(file)
        try:
            tree = ast.parse("".join(lines))
        except (SyntaxError, ValueError):
            continue
        spans = [
            (min(part.lineno for part in (node, *node.decorator_list)), node.end_lineno or 0, node.col_offset)
            for node in ast.walk(tree)
            if isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name == thing.__name__
        ]
        if spans := [span for span in spans if line is None or span[0] <= line <= span[1]]:
            first, last, indent = max(spans)
            text = "".join(row[indent:] if row[:indent].isspace() else row for row in lines[first - 1 : last])
            futures = [node for node in tree.body if isinstance(node, ast.ImportFrom) and node.module == "__future__"]
            return Definition(text.rstrip(), file, first, bool(futures))
    raise InputError(
        f"the source of {thing.__name__} cannot be read, and an FMU is built from it; "
        "define it with `class` or `def` in a .py file or a notebook's cell"
    )


def _places(thing: type | FunctionType) -> list[tuple[str, int | None]]:
    """The files that may hold a definition, each with a line inside it if one is known."""
    if functions := functions_of(thing).values():
        return [(function.__code__.co_filename, function.__code__.co_firstlineno) for function in functions]
    if file := getattr(sys.modules.get(thing.__module__), "__file__", None):
        return [(file, vars(thing).get("__firstlineno__"))]
    # A class without methods does not know its cell. Cells are the cached texts with no time, and the newest counts.
    cells = [file for file, entry in linecache.cache.items() if len(entry) == 4 and entry[1] is None]
    loaded = {getattr(module, "__file__", None) for name, module in sys.modules.items() if "solarfmu_user_" in name}
    return [(file, None) for file in reversed(cells) if file not in loaded]
