"""The rules that tell a break of a release's promise from an addition. Each function yields a sentence for a break."""

from math import inf, isclose

POSITIONAL = ("positional", "either")
STARRED = ("*", "**")


def breaks(released, present):
    """Compare two surfaces, each of which maps the name of a thing to its facts."""
    for name, facts in released.items():
        if name not in present:
            yield f"{name} is gone"
            continue
        for fact in sorted({*facts, *present[name]}):
            old, new = facts.get(fact), present[name].get(fact)
            if fact == "arguments" and old is not None and new is not None:
                yield from (f"{name}: {problem}" for problem in _argument_breaks(old, new))
            elif fact in ("has", "choices") and old is not None and new is not None:
                yield from (f"{name}: {item} is gone" for item in old if item not in new)
            elif not _is_kept(fact, old, new):
                yield f"{name}: {fact} was {old!r}, and is now {new!r}"


def _is_kept(fact, old, new):
    """A limit may widen or go, a demand may go, and any other fact must stay as it was."""
    if fact == "min":
        return (-inf if new is None else new) <= (-inf if old is None else old)
    if fact == "max":
        return (inf if new is None else new) >= (inf if old is None else old)
    if fact == "choices":
        return new is None
    if fact == "needs":
        return set(new or ()) <= set(old or ())
    return old == new


def _argument_breaks(released, present):
    """An argument is a list of its name, its kind and, if it is optional, its default."""
    by_name = {argument[0]: argument for argument in present}
    by_position = [argument for argument in present if argument[1] in POSITIONAL]
    matched = []
    for position, (name, kind, *default) in enumerate(released):
        if kind in STARRED:
            if kind not in [argument[1] for argument in present]:
                yield f"{kind}{name} is gone"
            elif kind == "*" and len(by_position) > position:
                yield f"{by_position[position][0]} takes a value that went to *{name}"
            continue
        at_position = by_position[position] if position < len(by_position) else None
        new = at_position if kind == "positional" else by_name.get(name)
        matched.append(new)
        if new is None or new[1] in STARRED:
            yield f"the argument {name} is gone"
        elif kind in POSITIONAL and new is not at_position:
            yield f"the argument {name} is no longer at position {position + 1}"
        elif kind != "positional" and new[1] == "positional":
            yield f"the argument {name} can no longer be given by name"
        elif default and new[2:] != default:
            yield f"the default of {name} was {default[0]}, and is now {new[2] if new[2:] else 'gone'}"
    for argument in present:
        if argument not in matched and argument[1] not in STARRED and not argument[2:]:
            yield f"the new argument {argument[0]} is not optional"


def differences(released, present, relative, absolute):
    """Compare two sets of numbers by name. `absolute` gives the absolute tolerance for a name."""
    for name, old in released.items():
        if name not in present:
            yield f"{name} is gone"
            continue
        new = present[name]
        same = old is new if None in (old, new) else isclose(old, new, rel_tol=relative, abs_tol=absolute(name))
        if not same:
            yield f"{name} was {old}, and is now {new}"
