"""From a subset of Python to C99.

`Program` starts at a class and translates each function when it is first called, so only what is reachable
appears, and in an order that needs no prototypes. `statements` and `expressions` walk a function's syntax
tree, `calls` binds arguments, `types` and `values` say what a value can be, and `c_text` spells things in C.
"""

from .program import Program
from .source import SubsetError

__all__ = ["Program", "SubsetError"]
