"""Python statements as lines of C."""

import ast
from dataclasses import dataclass, field

from .c_text import identifier, indent
from .expressions import (
    binary,
    condition,
    expression,
    item,
    member,
    numeric,
    operand,
    subscript,
)
from .scope import Scope
from .types import INT, NONE, Array, Binding, Code, Record, Type, by_pointer, declare
from .values import converted, literal, widest

SET_STATUS = "test for the case, and call self.report() with a Status"
REMEDIES: dict[type[ast.AST], tuple[str, str]] = {
    ast.Raise: ("`raise`", SET_STATUS),
    ast.Try: ("`try`", SET_STATUS),
    ast.Assert: ("`assert`", SET_STATUS),
    ast.Global: ("`global`", "keep what changes in a field"),
    ast.Nonlocal: ("`nonlocal`", "keep what changes in a field"),
    ast.Match: ("`match`", "write `if` and `elif`"),
    ast.FunctionDef: ("a function inside a function", "move it to the top of the file"),
    ast.Import: ("an import inside a function", "move it to the top of the file"),
    ast.ImportFrom: ("an import inside a function", "move it to the top of the file"),
}


@dataclass
class Body:
    """Translates one function's statements, and follows which variables have a value where."""

    scope: Scope
    result: Type
    reachable: bool = True
    counters: list[str] = field(default_factory=list)  # of the `for` loops that are open
    breaks: list[list[set[str]]] = field(default_factory=list)  # what has a value at each loop's `break`s

    def block(self, nodes: list[ast.stmt]) -> list[str]:
        lines = []
        for node in nodes:
            if self.reachable:
                lines += self.statement(node)
        return lines

    def statement(self, node: ast.stmt) -> list[str]:
        scope = self.scope
        match node:
            case ast.Pass() | ast.Expr(value=ast.Constant()):
                return []
            case ast.Expr(value=value):
                code = expression(value, scope)
                return [f"{code.text};" if code.type == NONE else f"(void){code.within(Binding.UNARY)};"]
            case ast.Assign(targets=targets, value=value):
                return self.assignment(targets, value)
            case ast.AnnAssign(target=ast.Name(id=name) as target, value=ast.expr() as value):
                hint = eval(ast.unparse(node.annotation), scope.function.__globals__)
                scope.types.setdefault(name, scope.annotated(hint, node, name))
                return self.assignment([target], value)
            case ast.AugAssign(target=target, op=op, value=value):
                return self.store(target, binary(node, op, numeric(target, scope), numeric(value, scope), scope))
            case ast.If():
                return self.branches(node)
            case ast.While(orelse=[]):
                return self.while_loop(node)
            case ast.For(orelse=[], target=ast.Name(id=name)):
                return self.for_loop(node, name)
            case ast.While() | ast.For():
                scope.refuse(
                    node,
                    "a loop with `else` or several variables does not translate",
                    "use a flag or an index",
                )
            case ast.Return(value=value):
                code = expression(value, scope) if value else Code("", NONE)
                self.reachable = False
                text = converted(node, code, self.result, "the result", scope)
                return [f"return {text};"] if code.type != NONE else [f"{text};"] * bool(text) + ["return;"]
            case ast.Break() | ast.Continue():
                if isinstance(node, ast.Break):
                    self.breaks[-1].append(set(scope.assigned))
                self.reachable = False
                return [f"{type(node).__name__.lower()};"]
        what, remedy = REMEDIES.get(type(node), ("this statement", "use assignments, `if`, `while` and `for`"))
        scope.refuse(node, f"{what} does not translate", remedy)

    def assignment(self, targets: list[ast.expr], value: ast.expr) -> list[str]:
        lines: list[str] = []
        match targets, value:
            case [ast.Tuple(elts=names)], ast.Tuple(elts=values) if len(names) == len(values):
                held = [self.hold(operand(part, self.scope), "value", lines) for part in values]
                return lines + [line for name, code in zip(names, held, strict=True) for line in self.store(name, code)]
        code = expression(value, self.scope)
        if code.type == NONE or isinstance(code.type, Array):
            self.scope.refuse(value, f"a {code.type.name} cannot be assigned", "assign numbers, one at a time")
        first = targets[0]
        unpacks_itself = isinstance(first, ast.Tuple) and any(ast.unparse(n) == ast.unparse(value) for n in first.elts)
        if isinstance(first, ast.Tuple) and isinstance(value, ast.Name) and len(targets) == 1 and not unpacks_itself:
            return self.store(first, code)
        if len(targets) > 1 or isinstance(first, ast.Tuple) or (code.mutates and not isinstance(first, ast.Name)):
            code = self.hold(code, "value", lines)
        return lines + [line for target in targets for line in self.store(target, code)]

    def hold(self, code: Code, stem: str, lines: list[str]) -> Code:
        """Evaluate `code` once, now."""
        if code.constant is not None:
            return code
        name = self.scope.temporary(stem)
        lines.append(f"{declare(code.type, '*' * by_pointer(code.type) + name)} = {code.text};")
        return Code(name, code.type)

    def store(self, target: ast.expr, code: Code) -> list[str]:
        scope = self.scope
        match target:
            case ast.Name(id="_"):
                return [f"(void){code.within(Binding.UNARY)};"]
            case ast.Name(id=name):
                if name in self.counters:
                    scope.refuse(target, f"{name} counts a loop that is still running", "use another name")
                if code.type == NONE or isinstance(code.type, Array):
                    scope.refuse(target, f"a {code.type.name} cannot be given a name", "index it where it is")
                scope.assigned.add(name)
                type_ = scope.types.setdefault(name, code.type)
                return [f"{identifier(name)} = {converted(target, code, type_, name, scope)};"]
            case ast.Tuple(elts=names):
                if not isinstance(code.type, Record) or code.type.mutable or len(names) != len(code.type.members):
                    scope.refuse(target, "only a NamedTuple unpacks", "give one name for each of its fields")
                pairs = zip(names, code.type.members, strict=True)
                return [line for name, part in pairs for line in self.store(name, member(code, part))]
            case ast.Attribute(value=value, attr=name):
                parent = operand(value, scope)
                if not isinstance(parent.type, Record) or not parent.type.mutable or name not in parent.type.members:
                    scope.refuse(target, f"{name} is not a field that can be set", "declare it in a dataclass")
                place = member(parent, name)
            case ast.Subscript(value=value):
                parent = operand(value, scope)
                place = subscript(target, parent, scope)
                if not (isinstance(parent.type, Array) and parent.type.mutable):
                    scope.refuse(target, "a tuple cannot be changed", "declare a list field with `array`")
            case _:
                scope.refuse(target, "this target does not translate", "assign to a name, a field or an item")
        if by_pointer(place.type):
            scope.refuse(target, f"two fields cannot share one {place.type.name}", "copy its fields one by one")
        scope.mutates = True
        return [f"{place.text} = {converted(target, code, place.type, ast.unparse(target), scope)};"]

    def branches(self, node: ast.If) -> list[str]:
        test = condition(node.test, self.scope).text
        before = set(self.scope.assigned)
        blocks, ends = [], []
        for nodes in (node.body, node.orelse):
            self.scope.assigned, self.reachable = set(before), True
            blocks.append(self.block(nodes))
            ends += [self.scope.assigned] * self.reachable
        self.join(ends)
        yes, no = blocks
        if len(node.orelse) == 1 and isinstance(node.orelse[0], ast.If):
            return [f"if ({test}) {{", *indent(yes), "} else " + no[0], *no[1:]]
        return [f"if ({test}) {{", *indent(yes), *(["} else {", *indent(no)] if no else []), "}"]

    def join(self, ends: list[set[str]]) -> None:
        """Go on from wherever control may come."""
        self.reachable = bool(ends)
        self.scope.assigned = set.intersection(*ends) if ends else set()

    def loop_body(self, nodes: list[ast.stmt], before: set[str], endless: bool = False) -> list[str]:
        self.breaks.append([])
        lines = self.block(nodes)
        self.join(self.breaks.pop() + ([] if endless else [before]))
        return lines

    def while_loop(self, node: ast.While) -> list[str]:
        test = condition(node.test, self.scope)
        lines = self.loop_body(node.body, set(self.scope.assigned), endless=test.constant is True)
        return [f"while (py_alive() && {test.within(Binding.COMPARISON)}) {{", *indent(lines), "}"]

    def for_loop(self, node: ast.For, name: str) -> list[str]:
        scope = self.scope
        lines: list[str] = []
        before = set(scope.assigned)
        first: list[str] = []
        if isinstance(node.iter, ast.Call) and scope.lookup(node.iter.func) is range:
            # C's counter ends one further on than Python's, so a name that outlives the loop gets a copy.
            outlives = name in before
            head, counter = self.range_head(node.iter, "_" if outlives else name, lines)
            first = self.store(node.target, Code(counter, INT)) if outlives else []
        else:
            items = self.sequence(node.iter, lines)
            assert isinstance(items.type, Array)
            index = scope.temporary("index")
            head = f"int64_t {index} = 0; {index} < {items.type.length}; {index}++"
            first = self.store(node.target, item(items, index))
        self.counters += [name] if name != "_" else []
        body = self.loop_body(node.body, before)
        self.counters = [counter for counter in self.counters if counter != name]
        return [*lines, f"for ({head}) {{", *indent(first + body), "}"]

    def range_head(self, call: ast.Call, name: str, lines: list[str]) -> tuple[str, str]:
        """What stands in the brackets of C's `for`, and its counter."""
        scope = self.scope
        bounds = [numeric(argument, scope) for argument in call.args]
        for bound in bounds:
            converted(call, bound, INT, "a bound of range()", scope)
        if not 1 <= len(bounds) <= 3 or (len(bounds) == 3 and not bounds[2].constant):
            scope.refuse(call, "this range() does not translate", "give it a constant step, or use `while`")
        start, stop, step = [literal(0)] * (len(bounds) == 1) + bounds + [literal(1)] * (len(bounds) < 3)
        stop = self.hold(stop, "stop", lines)
        if name == "_":
            counter = scope.temporary("count")
            opening = f"int64_t {counter} = {start.text}"
        else:
            counter = identifier(name)
            opening = self.store(ast.copy_location(ast.Name(name), call), start)[0].rstrip(";")
            converted(call, Code("", scope.types[name]), INT, f"the counter {name}", scope)
            scope.read.add(name)
        advance = f"{counter}++" if step.constant == 1 else f"{counter} += {step.text}"
        comparison = ">" if (step.constant or 0) < 0 else "<"
        return f"{opening}; {counter} {comparison} {stop.text}; {advance}", counter

    def sequence(self, node: ast.expr, lines: list[str]) -> Code:
        if isinstance(node, ast.Tuple) and node.elts:
            values = [numeric(value, self.scope) for value in node.elts]
            type_, name = Array(widest(*values), len(values), False), self.scope.temporary("items")
            lines.append(f"const {declare(type_, name)} = {{{', '.join(value.text for value in values)}}};")
            return Code(name, type_)
        items = operand(node, self.scope)
        if not isinstance(items.type, Array):
            self.scope.refuse(node, f"cannot loop over a {items.type.name}", "use range(), a list or a tuple")
        if not isinstance(node, ast.Name | ast.Attribute):
            self.scope.refuse(node, "cannot loop over an item of a table", "loop over range(len(...))")
        return items
