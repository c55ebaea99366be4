"""Each kind of break is found, and no addition is taken for one. The surfaces here are made up."""

import argparse
from enum import IntEnum
from math import nan

import pytest

from tests.release.comparison import breaks, differences
from tests.release.surface import class_surface, parser_surface, signature_facts

VARIABLE = {"ref": 3, "type": "Real", "is": "fixed parameter", "unit": "m2", "start": 2.0, "min": 0.01, "max": 100.0}


def between(released, present):
    return list(breaks({"it": released}, {"it": present}))


def test_a_name_may_come_but_not_go():
    assert list(breaks({"run": {}}, {"run": {}, "walk": {}})) == []
    assert list(breaks({"run": {}, "walk": {}}, {"run": {}})) == ["walk is gone"]


def test_a_column_may_come_but_not_go():
    assert between({"has": ["a", "c"]}, {"has": ["a", "b", "c"]}) == []
    assert between({"has": ["a", "c"]}, {"has": ["a", "b"]}) == ["it: c is gone"]


@pytest.mark.parametrize(
    "change",
    [
        {"ref": 4},
        {"type": "Integer"},
        {"is": "continuous input"},
        {"unit": "cm2"},
        {"unit": None},
        {"start": 2.5},
        {"min": 0.1},
        {"max": 99.0},
    ],
    ids=str,
)
def test_a_changed_variable_is_a_break(change):
    [(fact, value)] = change.items()
    assert between(VARIABLE, VARIABLE | change) == [f"it: {fact} was {VARIABLE[fact]!r}, and is now {value!r}"]


def test_a_limit_may_widen_or_go_but_not_come():
    assert between(VARIABLE, VARIABLE | {"min": 0.0, "max": 1e3}) == []
    assert between({"min": 0.0, "max": 1.0}, {}) == []
    assert len(between({}, {"min": 0.0, "max": 0.0})) == 2


def released_function(a, b=1, *, c=2): ...


@pytest.mark.parametrize(
    ("present", "expected"),
    [
        (lambda a, b=1, *, c=2: 0, []),
        (lambda a, b=1, d=3, *, e=4, c=2, **more: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, b=1, *, c=2, d: 0, ["the new argument d is not optional"]),
        (lambda a, b=1: 0, ["the argument c is gone"]),
        (lambda x, b=1, *, c=2: 0, ["the argument a is gone", "the new argument x is not optional"]),
        (lambda a, d=3, b=1, *, c=2: 0, ["the argument b is no longer at position 2"]),
        (lambda a, *, b=1, c=2: 0, ["the argument b is no longer at position 2"]),
        (lambda a, /, b=1, *, c=2: 0, ["the argument a can no longer be given by name"]),
        (lambda a, b=5, *, c=2: 0, ["the default of b was 1, and is now 5"]),
        (lambda a, b=1, *, c: 0, ["the default of c was 2, and is now gone"]),
    ],
)
def test_a_signature_may_only_gain_optional_arguments(present, expected):
    assert between(signature_facts(released_function), signature_facts(present)) == [f"it: {x}" for x in expected]


def test_starred_arguments_may_be_renamed_but_must_take_what_they_took():
    released = signature_facts(lambda *items, **options: 0)
    assert between(released, signature_facts(lambda *things, new=1, **more: 0)) == []
    assert between(released, signature_facts(lambda *items: 0)) == ["it: **options is gone"]
    assert between(released, signature_facts(lambda first=0, *items, **options: 0)) == [
        "it: first takes a value that went to *items"
    ]


def test_an_enumeration_may_gain_members_but_not_renumber_them():
    def surface(names):
        return class_surface("Fluid", IntEnum("Fluid", names))

    assert list(breaks(surface("WATER OIL"), surface("WATER OIL AIR"))) == []
    assert list(breaks(surface("WATER OIL"), surface("WATER AIR OIL"))) == ["Fluid: OIL=2 is gone"]


def test_a_class_must_keep_its_methods_and_its_bases():
    released = class_surface("Error", type("Error", (ValueError,), {"explain": lambda self: 0}))
    present = class_surface("Error", type("Error", (Exception,), {}))
    assert list(breaks(released, present)) == ["Error extends: ValueError is gone", "Error.explain is gone"]


FLAGS = {"file": {}, "--mode": {"choices": ["a", "b"], "default": "a"}, "--set": {"action": "append"}}


def command(flags):
    parser = argparse.ArgumentParser()
    for name, options in flags.items():
        if options is not None:
            parser.add_argument(name, **options)
    return parser_surface("run", parser)


@pytest.mark.parametrize(
    ("change", "count"),
    [
        ({"--new": {}, "second": {"nargs": "?"}}, 0),
        ({"--mode": {"choices": ["a", "b", "c"], "default": "a"}}, 0),
        ({"--mode": {"default": "a"}}, 0),
        ({"file": {"nargs": "*"}}, 0),
        ({"file": None, "renamed": {}}, 0),
        ({"--set": None}, 1),
        ({"--set": {}}, 1),
        ({"--set": {"action": "append", "nargs": 2}}, 1),
        ({"--set": {"action": "append", "choices": ["x"]}}, 1),
        ({"--mode": {"choices": ["a"], "default": "a"}}, 1),
        ({"--mode": {"choices": ["a", "b"], "default": "b"}}, 1),
        ({"--new": {"required": True}}, 1),
        ({"second": {}}, 1),
    ],
    ids=str,
)
def test_a_command_must_take_what_it_took(change, count):
    assert len(list(breaks(command(FLAGS), command(FLAGS | change)))) == count


@pytest.mark.parametrize(
    ("present", "count"),
    [
        ({"big": 1000.5, "zero": 0.005, "null": None, "new": 1.0}, 0),
        ({"big": 1002.0, "zero": 0.0, "null": None}, 1),
        ({"big": 1000.0, "zero": 0.02, "null": None}, 1),
        ({"big": nan, "zero": None, "null": 0.0}, 3),
        ({"big": 1000.0, "zero": 0.0}, 1),
    ],
    ids=str,
)
def test_a_number_must_stay_within_its_tolerance(present, count):
    released = {"big": 1000.0, "zero": 0.0, "null": None}
    assert len(list(differences(released, present, 1e-3, lambda name: 0.01))) == count
