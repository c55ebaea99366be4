"""Calls: to built-in and maths functions, to the model's functions and methods, and to NamedTuples."""

import ast
import inspect
import math
import re
from collections.abc import Callable
from functools import reduce
from types import FunctionType
from typing import Any, NamedTuple

from .scope import Scope
from .types import BOOL, FLOAT, INT, NONE, Array, Binding, Code, Function, Record, Type, by_pointer, declare
from .values import converted, literal, widest

_ONE_FLOAT = "sqrt exp expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh erf erfc radians degrees"
# The C function, its number of arguments and its result.
LIBRARY: dict[Any, tuple[str, int, Type]] = {
    **{getattr(math, name): (f"py_{name}", 1, FLOAT) for name in _ONE_FLOAT.split()},
    **{getattr(math, name): (f"py_{name}", 1, BOOL) for name in ("isfinite", "isinf", "isnan")},
    math.floor: ("py_floor", 1, INT),
    math.ceil: ("py_ceil", 1, INT),
    math.trunc: ("py_int", 1, INT),
    math.fabs: ("fabs", 1, FLOAT),
    math.atan2: ("py_atan2", 2, FLOAT),
    math.copysign: ("copysign", 2, FLOAT),
    math.pow: ("py_pow", 2, FLOAT),
    int: ("py_int", 1, INT),
    round: ("py_round", 1, INT),
}


class Arguments(NamedTuple):
    positional: list[Code]
    keywords: dict[str, Code]


Translate = Callable[[], Arguments]  # called last, so that a call that cannot translate is refused before its arguments


def function(node: ast.Call, target: FunctionType, scope: Scope, given: Translate) -> Code:
    return _invoke(node, scope.program.function(target, None, None, node, scope), target, [], given(), scope)


def named_tuple(node: ast.Call, target: type, scope: Scope, given: Translate) -> Code:
    record = scope.program.record(target)
    values = _arguments(node, target, record.members, [], given(), scope)
    return Code(f"({record.c}){{{', '.join(values)}}}", record, Binding.UNARY)


def copied(node: ast.Call, given: Arguments, scope: Scope) -> Code:
    """A call of `copy_state`."""
    types = [argument.type for argument in given.positional]
    if given.keywords or len(types) != 2 or types[0] != types[1] or not by_pointer(types[0]):
        scope.refuse(node, "this form of copy_state() does not translate", "give it two dataclasses of one class")
    source, target = (argument.within(Binding.UNARY) for argument in given.positional)
    scope.mutates = True
    return Code(f"*{target} = *{source}", NONE, mutates=True)


def check_built_in(node: ast.Call, target: Any, scope: Scope) -> None:
    if isinstance(target, type) and hasattr(target, "__dataclass_fields__"):
        scope.refuse(node, f"a new {target.__name__} would be an allocation", "make it a field, or a NamedTuple")
    name = ast.unparse(node.func)
    if not callable(target) or (target not in LIBRARY and target not in (len, bool, float, abs, min, max)):
        scope.refuse(node, f"{name}() does not translate", "write it out as an annotated function")
    count = 2 if target in (min, max) else LIBRARY[target][1] if target in LIBRARY else 1
    if node.keywords or len(node.args) < count or (len(node.args) > count and target not in (min, max)):
        scope.refuse(node, f"this form of {name}() does not translate", f"give it {count} plain argument(s)")


def built_in(target: Any, arguments: list[Code]) -> Code:
    type_ = widest(*arguments)
    texts = [argument.text for argument in arguments]
    if target is float:
        return Code(f"(double){arguments[0].within(Binding.UNARY)}", FLOAT, Binding.UNARY)
    if target is abs:
        return Code(f"{'fabs' if type_ == FLOAT else 'py_iabs'}({texts[0]})", type_)
    if target in (min, max):
        helper = f"py_{'i' if type_ == INT else ''}{target.__name__}"
        return Code(reduce(lambda so_far, text: f"{helper}({so_far}, {text})", texts), type_)
    helper, _, result = LIBRARY[target]
    if result == INT and arguments[0].type == INT:
        return arguments[0]
    if target is math.fabs:
        texts = [f"(double){arguments[0].within(Binding.UNARY)}"]
    return Code(f"{helper}({', '.join(texts)})", result)


def length(node: ast.expr, array: Code, scope: Scope) -> Code:
    if not isinstance(array.type, Array):
        scope.refuse(node, f"a {array.type.name} has no length", "use len() on a list or a constant tuple")
    text = array.within(Binding.ATOM)
    return Code(f"(int64_t)(sizeof {text} / sizeof {text}[0])", INT, Binding.UNARY, constant=array.type.length)


def find_method(record: Record, name: str, after: type | None = None) -> tuple[Any, type | None]:
    """The method and the class that defines it. As the concrete class is known, no call is virtual."""
    order = record.cls.__mro__
    for owner in order[order.index(after) + 1 if after else 0 :]:
        if name in vars(owner):
            found = vars(owner)[name]
            return found.fget if isinstance(found, property) else found, owner
    return None, None


def method(
    node: ast.expr, receiver: Code, name: str, scope: Scope, given: Translate, after: type | None = None
) -> Code:
    if not isinstance(receiver.type, Record):
        scope.refuse(node, f"a {receiver.type.name}'s methods do not translate", "use indexing and a `for` loop")
    target, owner = find_method(receiver.type, name, after)
    if not isinstance(target, FunctionType):
        scope.refuse(node, f"{receiver.type.name} has no plain method {name}", "define it with `def` and `self`")
    function = scope.program.function(target, receiver.type, owner, node, scope)
    return _invoke(node, function, target, [receiver], given(), scope)


def _invoke(
    node: ast.expr, function: Function, target: FunctionType, first: list[Code], given: Arguments, scope: Scope
) -> Code:
    arguments = _arguments(node, target, function.parameters, first, given, scope)
    if function.borrows:
        has_address = re.fullmatch(r"(\(\*\w+\)|\w+)(\.\w+|->\w+|\[\w+\])*", arguments[0])
        arguments[0] = f"&{arguments[0]}" if has_address else f"({declare(first[0].type, '[1]')}){{{arguments[0]}}}"
    scope.mutates |= function.mutates
    return Code(f"{function.name}({', '.join(arguments)})", function.result, mutates=function.mutates)


def _arguments(
    node: ast.expr,
    target: Callable[..., Any],
    parameters: dict[str, Type],
    first: list[Code],
    given: Arguments,
    scope: Scope,
) -> list[str]:
    """The C arguments in order, with keywords placed and defaults filled in."""
    try:
        bound = inspect.signature(target).bind(*first, *given.positional, **given.keywords)
    except TypeError as error:
        scope.refuse(node, f"{target.__name__}(): {error}", "match its definition")
    bound.apply_defaults()
    texts = []
    for name, value in bound.arguments.items():
        if isinstance(value, int | float):
            value = literal(value)
        elif not isinstance(value, Code):
            scope.refuse(node, f"the default of {name} is not a number", "pass it explicitly")
        texts.append(converted(node, value, parameters[name], name, scope))
    return texts
