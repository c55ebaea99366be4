"""What a value can be, and a piece of C that has such a value."""

from dataclasses import dataclass, field
from enum import IntEnum


@dataclass(frozen=True)
class Scalar:
    name: str
    c: str


FLOAT = Scalar("float", "double")
INT = Scalar("int", "int64_t")
BOOL = Scalar("bool", "bool")
NONE = Scalar("None", "void")
NUMBERS = (BOOL, INT, FLOAT)  # each can stand for those after it


@dataclass(frozen=True)
class Record:
    """A NamedTuple, which is passed by value, or a mutable dataclass, which is passed as a pointer."""

    cls: type
    c: str = field(compare=False)
    mutable: bool = field(compare=False)
    members: dict[str, "Type"] = field(compare=False)

    @property
    def name(self) -> str:
        return self.cls.__name__


@dataclass(frozen=True)
class Array:
    """A list in a field, or a constant tuple."""

    item: "Type"
    length: int
    mutable: bool

    @property
    def name(self) -> str:
        return "list" if self.mutable else "tuple"


Type = Scalar | Record | Array


def fits(value: Type, place: Type) -> bool:
    if value in NUMBERS and place in NUMBERS:
        return NUMBERS.index(value) <= NUMBERS.index(place)
    return value == place


def by_pointer(type_: Type) -> bool:
    return isinstance(type_, Record) and type_.mutable


def declare(type_: Type, name: str) -> str:
    """The C declaration of a place that holds the value itself."""
    if isinstance(type_, Array):
        return declare(type_.item, f"{name}[{type_.length}]")
    return f"{type_.c} {name}"


class Binding(IntEnum):
    """How tightly C's operators bind."""

    CHOICE = 1
    LOGIC = 2
    COMPARISON = 3
    SUM = 4
    PRODUCT = 5
    UNARY = 6
    ATOM = 7


@dataclass(frozen=True)
class Code:
    """A C expression. For a mutable record the text is a pointer."""

    text: str
    type: Type
    binding: Binding = Binding.ATOM
    mutates: bool = False  # evaluating it changes a field
    constant: float | None = None  # its value, if it is a number that is known now

    def within(self, binding: int) -> str:
        """The text, in brackets if it binds less tightly than this."""
        return self.text if self.binding >= binding else f"({self.text})"


@dataclass(frozen=True)
class Function:
    """A translated function."""

    name: str
    parameters: dict[str, Type]
    result: Type
    mutates: bool
    borrows: bool = False  # it is a NamedTuple's method, and takes a pointer to the tuple instead of a copy
