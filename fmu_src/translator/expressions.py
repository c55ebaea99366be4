"""Python expressions as C expressions."""

import ast
from enum import IntEnum
from itertools import pairwise
from types import FunctionType
from typing import Any

from ...components.declaring.copying import copy_state
from ...components.declaring.status import alive
from . import calls
from .c_text import identifier
from .scope import NOT_GLOBAL, Scope
from .types import BOOL, FLOAT, INT, Array, Binding, Code, Record, Type, by_pointer, fits
from .values import converted, literal, number_only, widest

COMPARISONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
PLAIN = {ast.Add: ("+", Binding.SUM), ast.Sub: ("-", Binding.SUM), ast.Mult: ("*", Binding.PRODUCT)}
HELPERS = {ast.FloorDiv: "floordiv", ast.Mod: "mod", ast.Pow: "pow"}
LOOP_INSTEAD = "fill a list field with a `for` loop"
REMEDIES: dict[type[ast.AST], tuple[str, str]] = {
    ast.List: ("a new list", "declare it as a field with `array(length, start)`"),
    ast.Tuple: ("a plain tuple", "use a NamedTuple, or a constant at the top of the file"),
    ast.Dict: ("a dict", "use fields, or a constant tuple indexed by an IntEnum"),
    ast.Set: ("a set", "write `x in (a, b)`"),
    ast.ListComp: ("a comprehension", LOOP_INSTEAD),
    ast.GeneratorExp: ("a generator", "write a `for` loop"),
    ast.Lambda: ("a lambda", "write an annotated `def` at the top of the file"),
    ast.JoinedStr: ("a string", "report through the `status` output"),
    ast.NamedExpr: ("`:=`", "assign on a line of its own"),
    ast.Slice: ("a slice", "index one item at a time in a `for` loop"),
}


def expression(node: ast.expr, scope: Scope) -> Code:
    if (value := scope.lookup(node)) is not NOT_GLOBAL:
        return _global(node, value, scope)
    match node:
        case ast.Constant(value=bool() | int() | float() as value):
            return literal(value)
        case ast.Constant():
            scope.refuse(node, f"{ast.unparse(node)} is not a number", "use a float, int, bool or IntEnum")
        case ast.Name(id=name):
            if name not in scope.assigned:
                scope.refuse(node, f"{name} may have no value here", "assign it before the `if` or the loop")
            scope.read.add(name)
            return Code(f"(*{identifier(name)})" if name == scope.borrowed else identifier(name), scope.types[name])
        case ast.Attribute():
            return _attribute(node, scope)
        case ast.Subscript():
            return subscript(node, operand(node.value, scope), scope)
        case ast.BinOp():
            return binary(node, node.op, numeric(node.left, scope), numeric(node.right, scope), scope)
        case ast.UnaryOp():
            return _unary(node, scope)
        case ast.BoolOp():
            return _logic(node, scope)
        case ast.Compare():
            return _comparison(node, scope)
        case ast.IfExp():
            return _choice(node, scope)
        case ast.Call():
            return _call(node, scope)
    what, remedy = REMEDIES.get(type(node), (f"`{ast.unparse(node)}`", "use arithmetic, fields and calls"))
    scope.refuse(node, f"{what} does not translate", remedy)


def operand(node: ast.expr, scope: Scope) -> Code:
    """An expression among others, which C may evaluate in any order."""
    code = expression(node, scope)
    if code.mutates:
        scope.refuse(node, f"`{ast.unparse(node)}` changes a field", "assign its result on a line of its own")
    return code


def numeric(node: ast.expr, scope: Scope) -> Code:
    return number_only(node, operand(node, scope), scope)


def condition(node: ast.expr, scope: Scope) -> Code:
    """An expression for its truth."""
    if isinstance(node, ast.BoolOp):
        return _logic(node, scope, for_truth=True)
    code = number_only(node, expression(node, scope), scope)
    if code.type == BOOL:
        return code
    return Code(f"{code.within(Binding.SUM)} != 0", BOOL, Binding.COMPARISON, code.mutates)


def _call(node: ast.Call, scope: Scope) -> Code:
    def arguments() -> calls.Arguments:
        positional = [operand(value, scope) for value in node.args]
        return calls.Arguments(positional, {item.arg or "**": operand(item.value, scope) for item in node.keywords})

    target = scope.lookup(node.func)
    if target is NOT_GLOBAL:
        match node.func:
            case ast.Attribute(value=ast.Call(func=ast.Name(id="super"), args=[]), attr=name) if scope.owner:
                receiver = expression(ast.Name(scope.function.__code__.co_varnames[0]), scope)
                return calls.method(node, receiver, name, scope, arguments, after=scope.owner)
            case ast.Attribute(value=value, attr=name):
                return calls.method(node, operand(value, scope), name, scope, arguments)
        scope.refuse(node, "a function is not a value here", "call it by its name")
    if target is alive:
        return Code("py_alive()", BOOL)
    if target is copy_state:
        return calls.copied(node, arguments(), scope)
    if isinstance(target, FunctionType):
        return calls.function(node, target, scope, arguments)
    if isinstance(target, type) and hasattr(target, "_fields"):
        return calls.named_tuple(node, target, scope, arguments)
    calls.check_built_in(node, target, scope)
    if target is bool:
        return condition(node.args[0], scope)
    if target is len:
        return calls.length(node, operand(node.args[0], scope), scope)
    return calls.built_in(target, [numeric(value, scope) for value in node.args])


def _global(node: ast.expr, value: Any, scope: Scope) -> Code:
    name = f"{type(value).__name__}.{value.name}" if isinstance(value, IntEnum) else ast.unparse(node)
    code = scope.program.constant(name.replace(".", "_"), value)
    if code is None:
        remedy = "a constant is a number, a NamedTuple or a tuple of like items; keep what changes in a field"
        scope.refuse(node, f"{name} is a {type(value).__name__}", remedy)
    if code.text in scope.function.__code__.co_varnames:
        scope.refuse(node, f"in C, the variable {code.text} would hide {name}", "rename the variable")
    return code


def member(record: Code, name: str) -> Code:
    assert isinstance(record.type, Record)
    if record.text.startswith("&"):
        text = f"{record.text[1:]}.{identifier(name)}"
    else:
        text = f"{record.within(Binding.ATOM)}{'->' if record.type.mutable else '.'}{identifier(name)}"
    return _place(text, record.type.members[name], record.mutates)


def _place(text: str, type_: Type, mutates: bool) -> Code:
    return Code(f"&{text}", type_, Binding.UNARY, mutates) if by_pointer(type_) else Code(text, type_, mutates=mutates)


def _attribute(node: ast.Attribute, scope: Scope) -> Code:
    parent = expression(node.value, scope)
    if not isinstance(parent.type, Record):
        scope.refuse(node, f"a {parent.type.name} has no field {node.attr}", "use it as a plain value")
    if node.attr in parent.type.members:
        return member(parent, node.attr)
    value = getattr(parent.type.cls, node.attr, NOT_GLOBAL)
    if isinstance(value, property):
        return calls.method(node, parent, node.attr, scope, lambda: calls.Arguments([], {}))
    if value is NOT_GLOBAL:
        scope.refuse(node, f"{parent.type.name} has no field {node.attr}", "declare it in the class")
    return _global(ast.copy_location(ast.Name(f"{parent.type.name}.{node.attr}"), node), value, scope)


def subscript(node: ast.Subscript, array: Code, scope: Scope) -> Code:
    if not isinstance(array.type, Array):
        scope.refuse(node, f"a {array.type.name} cannot be indexed", "name its field")
    index = numeric(node.slice, scope)
    converted(node, index, INT, "an index", scope)
    length = array.type.length
    if index.constant is not None and not -length <= index.constant < length:
        scope.refuse(node, f"index {index.constant} is past the end", f"the length is {length}")
    known = index.constant is not None and index.constant >= 0
    return item(array, index.text if known else f"py_index({index.text}, {length})")


def item(array: Code, index: str) -> Code:
    assert isinstance(array.type, Array)
    return _place(f"{array.within(Binding.ATOM)}[{index}]", array.type.item, False)


def _has_64_bits(code: Code) -> bool:
    """C gives only 32 to literals, to truth values and to choices between them."""
    computed = code.binding in (Binding.ATOM, Binding.PRODUCT, Binding.SUM)
    return code.type == INT and code.constant is None and computed


def binary(node: ast.AST, op: ast.operator, left: Code, right: Code, scope: Scope) -> Code:
    type_ = widest(left, right)
    if type(op) in PLAIN:
        symbol, binding = PLAIN[type(op)]
        narrow = type_ == INT and not _has_64_bits(left) and not _has_64_bits(right)
        first = f"(int64_t){left.within(Binding.UNARY)}" if narrow else left.within(binding)
        return Code(f"{first} {symbol} {right.within(binding + 1)}", type_, binding)
    if isinstance(op, ast.Div):
        if not right.constant:
            return Code(f"{left.within(Binding.PRODUCT)} / py_nonzero({right.text})", FLOAT, Binding.PRODUCT)
        divisor = right.within(Binding.UNARY) if type_ == FLOAT else f"(double){right.within(Binding.UNARY)}"
        return Code(f"{left.within(Binding.PRODUCT)} / {divisor}", FLOAT, Binding.PRODUCT)
    if type(op) not in HELPERS:
        scope.refuse(node, "bit and matrix operators do not translate", "use `and`, `or`, `//` and `%`")
    if isinstance(op, ast.Pow) and type_ == INT and (right.constant is None or right.constant < 0):
        scope.refuse(node, "an int to this power may be a float", "make the base a float, as in 2.0 ** n")
    return Code(f"py_{'i' if type_ == INT else ''}{HELPERS[type(op)]}({left.text}, {right.text})", type_)


def _unary(node: ast.UnaryOp, scope: Scope) -> Code:
    if isinstance(node.op, ast.Not):
        inner = condition(node.operand, scope)
        return Code(f"!{inner.within(Binding.ATOM)}", BOOL, Binding.UNARY, inner.mutates)
    if isinstance(node.op, ast.Invert):
        scope.refuse(node, "`~` does not translate", "use `not`")
    inner = numeric(node.operand, scope)
    if isinstance(node.op, ast.UAdd):
        return inner
    constant = None if inner.constant is None else -inner.constant
    return Code(f"-{inner.within(Binding.ATOM)}", widest(inner), Binding.UNARY, constant=constant)


def _logic(node: ast.BoolOp, scope: Scope, for_truth: bool = False) -> Code:
    parts = [(condition if for_truth else expression)(value, scope) for value in node.values]
    if any(part.type != BOOL for part in parts):
        scope.refuse(node, "`and` and `or` give one of their operands", "compare first, or write `a if a else b`")
    text = (" && " if isinstance(node.op, ast.And) else " || ").join(p.within(Binding.COMPARISON) for p in parts)
    return Code(text, BOOL, Binding.LOGIC, any(part.mutates for part in parts))


def _comparison(node: ast.Compare, scope: Scope) -> Code:
    def side(value: ast.expr) -> str:
        code = numeric(value, scope)
        return code.within(Binding.ATOM if code.type == BOOL else Binding.SUM)

    match node:
        case ast.Compare(ops=[ast.In() | ast.NotIn() as op], comparators=[ast.Tuple(elts=[_, *_] as options)]):
            symbol, joint = ("==", " || ") if isinstance(op, ast.In) else ("!=", " && ")
            return Code(joint.join(f"{side(node.left)} {symbol} {side(o)}" for o in options), BOOL, Binding.LOGIC)
    if any(type(op) not in COMPARISONS for op in node.ops):
        scope.refuse(node, "this comparison does not translate", "use `==`, `<` and the like, or `x in (a, b)`")
    sides = pairwise(side(value) for value in (node.left, *node.comparators))
    tests = [f"{a} {COMPARISONS[type(op)]} {b}" for op, (a, b) in zip(node.ops, sides, strict=True)]
    return Code(" && ".join(tests), BOOL, Binding.COMPARISON if len(tests) == 1 else Binding.LOGIC)


def _choice(node: ast.IfExp, scope: Scope) -> Code:
    test, yes, no = condition(node.test, scope), expression(node.body, scope), expression(node.orelse, scope)
    type_ = no.type if fits(yes.type, no.type) else yes.type
    if not fits(no.type, type_) or isinstance(type_, Array):
        scope.refuse(node, f"cannot choose between a {yes.type.name} and a {no.type.name}", "use an `if` statement")
    text = f"{test.within(Binding.LOGIC)} ? {yes.within(Binding.LOGIC)} : {no.text}"
    return Code(text, type_, Binding.CHOICE, test.mutates or yes.mutates or no.mutates)
