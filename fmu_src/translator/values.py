"""Values that are already in C: their literals, and the checks of their types."""

import ast

from .c_text import number
from .scope import Scope
from .types import BOOL, FLOAT, INT, NUMBERS, Binding, Code, Type, fits


def literal(value: float) -> Code:
    type_ = BOOL if isinstance(value, bool) else INT if isinstance(value, int) else FLOAT
    text = number(value)
    return Code(text, type_, Binding.UNARY if text.startswith("-") else Binding.ATOM, constant=value)


def widest(*codes: Code) -> Type:
    return FLOAT if any(code.type == FLOAT for code in codes) else INT


def number_only(node: ast.expr, code: Code, scope: Scope) -> Code:
    if code.type not in NUMBERS:
        scope.refuse(node, f"`{ast.unparse(node)}` is a {code.type.name}", "a number is needed here")
    return code


def converted(node: ast.AST, code: Code, place: Type, what: str, scope: Scope) -> str:
    """The text of `code` as a value for `what`, which is of the type `place`."""
    if not fits(code.type, place):
        remedy = (
            "make it a float from the start (0.0, not 0), or use int()" if code.type == FLOAT else "keep to one type"
        )
        scope.refuse(node, f"{what} is of type {place.name}, and cannot take a {code.type.name}", remedy)
    return code.text
