"""The names that one function can see."""

import ast
import builtins
from dataclasses import dataclass, field
from types import FunctionType, ModuleType
from typing import Any, NoReturn, Protocol

from .source import SubsetError
from .types import Code, Function, Record, Type

NOT_GLOBAL = object()
ANNOTATE = "use float, int, bool, an IntEnum, a NamedTuple or a dataclass, and keep lists in fields"


class Definitions(Protocol):
    """What a function asks of the whole program, which translates each thing when it is first wanted."""

    def annotated(self, hint: Any) -> Type | None: ...

    def record(self, cls: type) -> Record: ...

    def constant(self, name: str, value: Any) -> Code | None: ...

    def function(
        self, target: FunctionType, receiver: Record | None, owner: type | None, call: ast.AST, caller: "Scope"
    ) -> Function: ...


@dataclass
class Scope:
    program: Definitions
    function: FunctionType
    receiver: Record | None  # the concrete class of `self`, in a method
    owner: type | None  # the class whose body holds the method
    types: dict[str, Type] = field(default_factory=dict)  # of parameters and local variables
    assigned: set[str] = field(default_factory=set)  # those that surely have a value at this point
    read: set[str] = field(default_factory=set)
    mutates: bool = False
    borrowed: str = ""  # the parameter that is a pointer to a NamedTuple

    def refuse(self, node: ast.AST, problem: str, remedy: str) -> NoReturn:
        raise SubsetError(f"{self.function.__code__.co_filename}:{getattr(node, 'lineno', 0)}: {problem}; {remedy}")

    def annotated(self, hint: Any, node: ast.AST, what: str) -> Type:
        return self.program.annotated(hint) or self.refuse(node, f"{what} needs another annotation", ANNOTATE)

    def lookup(self, node: ast.expr) -> Any:
        """The object that `name` or `module.name` or `Enum.NAME` stands for, or else NOT_GLOBAL."""
        if isinstance(node, ast.Name) and node.id not in self.function.__code__.co_varnames:
            if node.id in self.function.__code__.co_freevars:
                self.refuse(node, f"{node.id} belongs to an enclosing function", "pass it as an argument")
            for names in (self.function.__globals__, vars(builtins)):
                if node.id in names:
                    return names[node.id]
            self.refuse(node, f"{node.id} is not defined", "check its spelling")
        if isinstance(node, ast.Attribute) and isinstance(parent := self.lookup(node.value), ModuleType | type):
            if not hasattr(parent, node.attr):
                self.refuse(node, f"{ast.unparse(node)} is not defined", "check its spelling")
            return getattr(parent, node.attr)
        return NOT_GLOBAL

    def temporary(self, stem: str) -> str:
        """A C name that no variable of this function has."""
        taken = {*self.function.__code__.co_varnames, *self.function.__code__.co_names, *self.read}
        name = next(name for i in range(1, 10000) if (name := f"{stem}_{i}") not in taken)
        self.read.add(name)
        return name
