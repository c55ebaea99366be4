"""The conversions of a scenario's connections as a component of their own.

SSP can spell out a conversion on a connection, but OMSimulator 2.1.3 and FMPy skip it without a word, and no host
joins variables of different types. Every host runs an FMU.
"""

from collections.abc import Mapping, Sequence

from ...components.declaring.variable import Variable
from ...fmu_src.model import Model
from ...fmu_src.user_files import load_source
from ..master.schedule import schedule
from ..reading.members import Member
from ..reading.units import Conversion
from ..reading.wiring import Link, Pin
from .signals_fmu import field_names, plain_kind, safe_unit, typed

Variables = Mapping[str, Mapping[str, Variable]]  # by component and name

SOURCE = '''\
from dataclasses import dataclass

from solarfmu.components import Component, input_, output


@dataclass
class Converter(Component):
    """Converts the units and types of a scenario's connections. Its outputs follow its inputs in the next step."""

    initial_dependencies = {dependencies!r}

{fields}

    def initialize(self) -> None:
{starts}

    def step(self, dt: float) -> None:
{equations}
'''


def to_convert(links: Mapping[Pin, Link], members: Mapping[str, Member]) -> list[Pin]:
    """The inputs whose connection needs the converter.

    That includes a whole number or truth value within a loop. OMSimulator solves loops while it initializes, and
    fails on any but real numbers. So the converter passes those on only once it steps.
    """
    loops = [stage.members for stage in schedule(members, links, ())[0] if stage.tears]
    targets = []
    for pin, link in links.items():
        kinds = {plain_kind(members[end.owner].variables[end.variable]) for end in (pin, link.source)}
        in_loop = any(pin.owner in loop and link.source.owner in loop for loop in loops)
        if link.convert != Conversion() or len(kinds) > 1 or (in_loop and kinds != {float}):
            targets.append(pin)
    return targets


def converter_model(
    targets: Sequence[Pin], links: Mapping[Pin, Link], variables: Variables
) -> tuple[Model, dict[Pin, tuple[str, str]]]:
    """The model, and for each of `targets` the names of its input and output."""
    names = {pin: (f"for_{name}", f"to_{name}") for pin, name in field_names(targets).items()}
    fields, starts, equations = [], [], []
    dependencies: dict[str, tuple[str, ...]] = {"status": ()}
    for pin, (given, converted) in names.items():
        link = links[pin]
        source, target = variables[link.source.owner][link.source.variable], variables[pin.owner][pin.variable]
        kinds = [plain_kind(source), plain_kind(target)]
        start = kinds[0](link.convert.inverse()(target.start))
        # With a lower limit, the 0 K that some hosts give at first counts as no value yet.
        limit = ", 1e-3" if source.unit == "K" and link.convert.offset and start > 1e-3 else ""
        about = [f"From {link.source}", f"For {pin}"]
        fields += [
            f"    {given}: {kinds[0].__name__} = input_({start!r}, {safe_unit(source)!r}, {about[0]!r}{limit})",
            f"    {converted}: {kinds[1].__name__} = output({safe_unit(target)!r}, {about[1]!r})",
        ]
        number = f"float(self.{given}) * {link.convert.factor!r} + {link.convert.offset!r}"
        equations.append(f"        self.{converted} = {typed(number, target)}")
        real = kinds == [float, float]
        starts.append(equations[-1] if real else f"        self.{converted} = {kinds[1](target.start)!r}")
        dependencies[converted] = (given,) if real else ()
    lines = {"fields": fields, "starts": starts, "equations": equations}
    text = SOURCE.format(dependencies=dependencies, **{key: "\n".join(value) for key, value in lines.items()})
    return Model(load_source(text, "solarfmu-converter.py")[0]), names
