"""Serialized states are read by name, on both back ends. `tests/release` has those that releases wrote."""

import random
import zlib

import pytest

import solarfmu
from solarfmu.components import COMPONENTS, MixedTank, Pipe, Status
from solarfmu.fmu_src.user_files import load_source
from tests.support import Fmu

LEFT_OUT = "this FMU has no place for {} of the saved state's values, and leaves them out; the first is {}"
WARM = {"length": 30.0, "m_dot": 0.01, "T_in": 350.0}


@pytest.fixture(scope="module")
def later_pipe():
    """A Pipe of a later version, with one more parameter and one more list."""
    source = """
from dataclasses import dataclass
from solarfmu.components import Pipe as Earlier, array, parameter
@dataclass
class Pipe(Earlier):
    fittings: float = parameter(1.5, "", "New")
    spare: list[float] = array(3, 7.0)
"""
    return load_source(source, "later_pipe.py")[0]


def sealed(lines):
    """A state from its header and its lines."""
    body = b"".join(line + b"\n" for line in lines)
    return body + b"crc32=%016x\n" % zlib.crc32(body)


@pytest.mark.parametrize("component", COMPONENTS.values(), ids=COMPONENTS)
def test_both_back_ends_serialize_the_same_bytes(component, native):
    with Fmu(component, "python", start=False) as python, Fmu(component, "native", start=False) as compiled:
        assert python.serialized() == compiled.serialized()
        for fmu in (python, compiled):
            fmu.start(**{"T_tank" if "T_tank" in fmu.variables and "T_a" not in fmu.variables else "T_a": 0.0})
        assert python.serialized() == compiled.serialized()


def test_a_new_field_takes_the_start_value_of_its_class(later_pipe, backend):
    with Fmu(Pipe, backend, **WARM) as earlier, Fmu(later_pipe, backend, fittings=9.0) as later:
        earlier.step(600)
        later.load(earlier.serialized(), earlier.time)
        assert (later["fittings"], later["length"], later.messages) == (1.5, 30.0, [])
        assert later.step(600) == earlier.step(600)


def test_a_retired_field_is_left_out_with_a_warning(later_pipe, backend):
    with Fmu(later_pipe, backend, **WARM) as later, Fmu(Pipe, backend) as earlier:
        later.step(600)
        earlier.load(later.serialized(), later.time)
        assert earlier.messages == [LEFT_OUT.format(4, "fittings")]
        assert earlier.step(600) == later.step(600)


def test_a_state_without_a_field_does_not_take_the_value_that_the_fmu_was_built_with(backend, tmp_path):
    """An FMU that was built to couple by heat goes on by temperature from a state that knows no other way."""
    [path] = solarfmu.build("MixedTank", backend=backend, settings={"coupling": "heat"}, out=tmp_path)
    with Fmu(MixedTank, backend) as plain, Fmu(path) as by_heat:
        lines = [line for line in plain.serialized().splitlines()[:-1] if not line.startswith(b"coupling:int=")]
        assert by_heat["coupling"] == 2
        by_heat.load(sealed(lines), 0.0)
        assert by_heat["coupling"] == 1


def test_the_bits_of_a_field_are_not_taken_for_another_type(backend):
    source = """
from dataclasses import dataclass
from solarfmu.components import Component, output
@dataclass
class Counter(Component):
    y: float = output("", "")
    count: {0} = {0}(5)
    def step(self, dt: float) -> None:
        self.count += 1
        self.y = float(self.count)
"""
    whole, real = (load_source(source.format(kind), f"{kind}_counter.py")[0] for kind in ("int", "float"))
    for writer, reader, name in ((whole, real, "count:int"), (real, whole, "count")):
        with Fmu(writer, backend) as first, Fmu(reader, backend) as second:
            first.step(1)
            second.load(first.serialized(), first.time)
            assert (second.step(1)["y"], second.messages) == (6, [LEFT_OUT.format(1, name)])


def test_the_order_of_the_lines_does_not_matter(backend):
    with Fmu(Pipe, backend, **WARM) as fmu, Fmu(Pipe, backend) as other:
        fmu.step(600)
        header, *lines, _ = fmu.serialized().splitlines()
        random.Random(1).shuffle(lines)
        other.load(sealed([header, *lines]), fmu.time)
        assert other.serialized() == fmu.serialized()


def test_a_state_keeps_its_time_and_what_stood_in_for_an_input(backend):
    with Fmu(Pipe, backend, **WARM) as fmu, Fmu(Pipe, backend) as other:
        fmu.step(600, T_in=0.0)
        other.load(fmu.serialized(), fmu.time)
        assert other.step(600) == fmu.step(600)
        other.load(fmu.serialized(), 0.0)
        assert other.step(600)["status"] == Status.STEP_OUT_OF_ORDER


DAMAGES = {
    "truncated": lambda data: data[:-30],
    "without its last line": lambda data: data[: data.rindex(b"crc32")],
    "flipped": lambda data: data.replace(b"\nT_in=4", b"\nT_in=5"),
    "of a later version": lambda data: sealed(data.replace(b"state 2", b"state 3").splitlines()[:-1]),
    "of another component": lambda data: sealed(data.replace(b"MixedTank", b"MixedTanks").splitlines()[:-1]),
    "without a phase": lambda data: sealed([line for line in data.splitlines()[:-1] if b"$phase" not in line]),
    "with a line that is no entry": lambda data: sealed([*data.splitlines()[:-1], b"volume=0.3"]),
    "only a header": lambda data: data.splitlines(keepends=True)[0],
}


@pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)
def test_a_damaged_or_foreign_state_is_refused(damage, backend):
    with Fmu(MixedTank, backend) as tank:
        message = tank.refusal(lambda: tank.load(damage(tank.serialized()), 0.0))
    assert message == "the saved state is damaged, or not one of MixedTank in a format version up to 2"
