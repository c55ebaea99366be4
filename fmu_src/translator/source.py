"""The syntax tree of a function, and errors that point into its file."""

import ast
import inspect
from contextlib import suppress
from types import FunctionType

from ..errors import BuildError


class SubsetError(BuildError):
    """Code that is outside the subset of Python that translates to C."""


def place_of(thing: type | FunctionType, member: str = "") -> str:
    """`file:line` of a function, a class, or the line that annotates one of a class's fields."""
    if isinstance(thing, FunctionType):
        return f"{thing.__code__.co_filename}:{thing.__code__.co_firstlineno}"
    owner = next((base for base in thing.__mro__ if member in inspect.get_annotations(base)), thing)
    with suppress(OSError, TypeError):
        lines, first = inspect.getsourcelines(owner)
        offset = next((i for i, line in enumerate(lines) if line.lstrip().startswith(f"{member}:")), 0)
        return f"{inspect.getfile(owner)}:{first + offset}"
    return thing.__qualname__


def syntax_tree(function: FunctionType) -> ast.FunctionDef:
    """The function's definition, with the line numbers of its file."""
    try:
        lines, first = inspect.getsourcelines(function.__code__)
        nested = lines[0][0].isspace()
        [tree] = ast.parse("if 1:\n" * nested + "".join(lines)).body
    except (OSError, SyntaxError, ValueError):
        raise SubsetError(f"{place_of(function)}: cannot read {function.__name__}; use `def` in a file") from None
    ast.increment_lineno(tree, first - 1 - nested)
    definition = tree.body[0] if isinstance(tree, ast.If) else tree
    if not isinstance(definition, ast.FunctionDef):
        raise SubsetError(f"{place_of(function)}: a lambda does not translate; write an annotated `def`")
    return definition
