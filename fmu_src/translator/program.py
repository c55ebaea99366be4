"""A whole C program: the structs, constants and functions that a class reaches."""

import ast
import inspect
import textwrap
from dataclasses import is_dataclass
from pathlib import Path
from types import FunctionType
from typing import Any, get_args, get_origin, get_type_hints

from ..fields import is_record, members
from .c_text import comment, identifier, indent, number
from .calls import find_method
from .scope import ANNOTATE, Scope
from .source import SubsetError, place_of, syntax_tree
from .statements import Body
from .types import (
    BOOL,
    FLOAT,
    INT,
    NONE,
    NUMBERS,
    Array,
    Code,
    Function,
    Record,
    Type,
    by_pointer,
    declare,
    fits,
)
from .values import literal


class Program:
    def __init__(self) -> None:
        self._names: set[str] = set()
        self._records: dict[type, Record] = {}
        self._constants: dict[tuple[str, str], Code] = {}
        self._functions: dict[tuple[FunctionType, Record | None], Function | None] = {}
        self._struct_text: list[str] = []
        self._constant_text: list[str] = []
        self._function_text: list[str] = []

    def text(self) -> str:
        return "\n\n".join([*self._struct_text, "\n".join(self._constant_text), *self._function_text])

    def _name(self, wanted: str) -> str:
        name, count = identifier(wanted), 1
        while name in self._names:
            count += 1
            name = f"{identifier(wanted)}_v{count}"
        self._names.add(name)
        return name

    def annotated(self, hint: Any) -> Type | None:
        """The type that an annotation stands for, if it is in the subset."""
        if hint is type(None):
            return NONE
        if isinstance(hint, type) and issubclass(hint, int | float):
            return BOOL if hint is bool else INT if issubclass(hint, int) else FLOAT
        return self.record(hint) if isinstance(hint, type) and is_record(hint) else None

    def record(self, cls: type) -> Record:
        if cls not in self._records:
            types = {name: self._member(cls, name, hint) for name, hint in members(cls).items()}
            if not types:
                raise SubsetError(f"{place_of(cls)}: {cls.__name__} has no fields; give it one, or use functions")
            record = self._records[cls] = Record(cls, f"struct {self._name(cls.__name__)}", is_dataclass(cls), types)
            lines = [f"{declare(type_, identifier(name))};" for name, type_ in types.items()]
            self._struct_text.append("\n".join([record.c + " {", *indent(lines), "};"]))
        return self._records[cls]

    def _member(self, cls: type, name: str, hint: Any) -> Type:
        is_list = get_origin(hint) is list and is_dataclass(cls)
        type_ = self.annotated(get_args(hint)[0] if is_list else hint)
        if type_ is None or type_ == NONE:
            raise SubsetError(f"{place_of(cls, name)}: {name} needs another annotation; {ANNOTATE}")
        if by_pointer(type_) and not is_dataclass(cls):
            raise SubsetError(f"{place_of(cls, name)}: a NamedTuple cannot hold a dataclass; make both the same")
        if not is_list:
            return type_
        default = cls.__dataclass_fields__[name].default_factory  # type: ignore[attr-defined]
        if not callable(default) or not default():
            raise SubsetError(f"{place_of(cls, name)}: {name} needs a length; declare it with `array(length, start)`")
        return Array(type_, len(default()), True)

    def _type_of(self, value: Any) -> Type | None:
        if isinstance(value, int | float):
            return literal(value).type
        if not isinstance(value, tuple) or not value:
            return None
        if is_record(value):
            return self.record(type(value))
        types = {self._type_of(part) for part in value}
        for candidate in types:
            if candidate and all(other and _holds(candidate, other) for other in types):
                return Array(candidate, len(value), False)
        return None

    def constant(self, name: str, value: Any) -> Code | None:
        """None if the value cannot be a constant."""
        key = (name, repr(value))
        if key not in self._constants:
            type_ = self._type_of(value)
            if type_ is None:
                return None
            c_name = self._name(name)
            self._constant_text.append(f"static const {declare(type_, c_name)} = {self.initializer(value, type_)};")
            self._constants[key] = Code(c_name, type_, constant=value if type_ in NUMBERS else None)
        return self._constants[key]

    def initializer(self, value: Any, type_: Type, path: str = "") -> str:
        if isinstance(type_, Record) and type(value) is type_.cls:
            parts = [
                f".{identifier(name)} = " * type_.mutable
                + self.initializer(getattr(value, name), member, f"{path or type_.name}.{name}")
                for name, member in type_.members.items()
            ]
        elif isinstance(type_, Array) and isinstance(value, list | tuple) and len(value) == type_.length:
            if by_pointer(type_.item) and len({id(part) for part in value}) < len(value):
                raise SubsetError(f"{path} holds one object several times; make a new one for each item")
            parts = [self.initializer(part, type_.item, path) for part in value]
        elif isinstance(value, int | float) and (fits(literal(value).type, type_) or (type_ in NUMBERS and not value)):
            return number(float(value) if type_ == FLOAT else int(value) if type_ == INT else bool(value))
        else:
            raise SubsetError(f"{path} starts as {value!r}; give it a value that fits its type, {type_.name}")
        text = ", ".join(parts)
        if len(text) < 90 and "\n" not in text:
            return f"{{{text}}}"
        lines = ",\n".join(parts).splitlines() if "{" in text or "=" in text else textwrap.wrap(text, 100)
        return "\n".join(["{", *indent(lines), "}"])

    def entry_point(self, record: Record, name: str, arguments: int) -> Function:
        """A method that the runtime calls with this many floats."""
        target, owner = find_method(record, name)
        function = self._translate(target, record, owner)
        if list(function.parameters.values())[1:] != [FLOAT] * arguments:
            wanted = f"def {name}(self{', dt: float' * arguments}) -> None"
            raise SubsetError(f"{place_of(target)}: the runtime cannot call this; write `{wanted}`")
        return function

    def function(
        self, target: FunctionType, receiver: Record | None, owner: type | None, call: ast.AST, caller: Scope
    ) -> Function:
        if (target, receiver) in self._functions and self._functions[target, receiver] is None:
            caller.refuse(call, f"{target.__name__} calls itself", "write a loop")
        if "return" not in target.__annotations__:
            caller.refuse(call, f"{target.__name__} ({place_of(target)}) is not annotated", "annotate it in full")
        return self._translate(target, receiver, owner)

    def _translate(self, target: FunctionType, receiver: Record | None, owner: type | None) -> Function:
        if known := self._functions.get((target, receiver)):
            return known
        self._functions[target, receiver] = None
        tree = syntax_tree(target)
        scope = Scope(self, target, receiver, owner)
        if tree.args.vararg or tree.args.kwarg:
            scope.refuse(tree, "* and ** arguments do not translate", "name each argument")
        hints = get_type_hints(target)
        for index, name in enumerate(inspect.signature(target).parameters):
            scope.types[name] = receiver if receiver and not index else scope.annotated(hints.get(name), tree, name)
        parameters = dict(scope.types)
        scope.assigned = set(parameters)
        # Copying a fluid's coefficients costs more than using them. Nothing can change the original meanwhile.
        if (
            receiver
            and not any(map(by_pointer, parameters.values()))
            and not _assigns(tree, first := next(iter(parameters)))
        ):
            scope.borrowed = first
        body = Body(scope, scope.annotated(hints.get("return"), tree, "the result"))
        if by_pointer(body.result):
            scope.refuse(tree, "a dataclass cannot be returned", "return a NamedTuple")
        lines = body.block(tree.body)
        if body.reachable and body.result != NONE:
            scope.refuse(tree, f"{tree.name} may end without a result", "end it with `return`")

        name = self._name(f"{owner.__name__}_{tree.name}" if owner else tree.name)
        function = self._functions[target, receiver] = Function(
            name, parameters, body.result, scope.mutates, bool(scope.borrowed)
        )
        self._function_text.append(_definition(function, scope, tree, lines))
        return function


def _assigns(tree: ast.AST, name: str) -> bool:
    return any(isinstance(n, ast.Name) and n.id == name and isinstance(n.ctx, ast.Store) for n in ast.walk(tree))


def _holds(wide: Type, other: Type) -> bool:
    if isinstance(wide, Array) and isinstance(other, Array):
        return wide.length == other.length and _holds(wide.item, other.item)
    return fits(other, wide)


def _definition(function: Function, scope: Scope, tree: ast.FunctionDef, lines: list[str]) -> str:
    def variable(name: str) -> str:
        if name == scope.borrowed:
            return "const " + declare(scope.types[name], "*" + identifier(name))
        return declare(scope.types[name], "*" * by_pointer(scope.types[name]) + identifier(name))

    def zero(type_: Type) -> str:
        return "0" if type_ in NUMBERS or by_pointer(type_) else "{0}"

    declarations = [
        f"{variable(name)} = {zero(type_)};" for name, type_ in scope.types.items() if name not in function.parameters
    ]
    declarations += [f"(void){identifier(name)};" for name in scope.types if name not in scope.read]
    if function.result != NONE and any(isinstance(node, ast.While) for node in ast.walk(tree)):
        # A fault may end a loop that Python would leave only by `return`.
        ends = lines[-1].startswith("return")
        lines = lines if ends else [*lines, f"return ({declare(function.result, '').strip()}){{0}};"]
    about = (ast.get_docstring(tree) or "").partition("\n\n")[0]
    origin = f"{Path(scope.function.__code__.co_filename).name}:{tree.lineno}"
    head = (
        f"static {declare(function.result, function.name)}({', '.join(map(variable, function.parameters)) or 'void'})"
    )
    return "\n".join([comment(f"{origin} {about}"), head + " {", *indent(declarations + lines), "}"])
