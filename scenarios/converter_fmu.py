"""The conversions of a scenario's connections as a component of their own.

SSP can spell out a conversion on a connection, but OMSimulator 2.1.3 and FMPy skip it without a word, and no host
joins variables of different types. Every host runs an FMU.
"""

from collections.abc import Mapping, Sequence

from ..components.variable import Variable
from ..fmu_src.model import Model
from ..fmu_src.user_files import load_source
from .signals_fmu import field_names, plain_kind, safe_unit, typed
from .units import Conversion
from .wiring import Link, Pin

Variables = Mapping[str, Mapping[str, Variable]]  # by component and name

SOURCE = '''\
from dataclasses import dataclass

from solarfmu.components import Component, input_, output


@dataclass
class Converter(Component):
    """Converts the units and types of a scenario's connections. Its outputs follow its inputs in the next step."""

{fields}

    def initialize(self) -> None:
        self.step(0.0)

    def step(self, dt: float) -> None:
{equations}
'''


def needs_converting(target: Pin, link: Link, variables: Variables) -> bool:
    kinds = {plain_kind(variables[pin.owner][pin.variable]) for pin in (target, link.source)}
    return link.convert != Conversion() or len(kinds) > 1


def converter_model(
    targets: Sequence[Pin], links: Mapping[Pin, Link], variables: Variables
) -> tuple[Model, dict[Pin, tuple[str, str]]]:
    """The model, and for each of `targets` the names of its input and output."""
    names = {pin: (f"for_{name}", f"to_{name}") for pin, name in field_names(targets).items()}
    fields, equations = [], []
    for pin, (given, converted) in names.items():
        link = links[pin]
        source, target = variables[link.source.owner][link.source.variable], variables[pin.owner][pin.variable]
        start = plain_kind(source)(link.convert.inverse()(target.start))
        # With a lower limit, the 0 K that some hosts give at first counts as no value yet.
        limit = ", 1e-3" if source.unit == "K" and link.convert.offset and start > 1e-3 else ""
        kinds = [plain_kind(variable).__name__ for variable in (source, target)]
        fields += [
            f"    {given}: {kinds[0]} = input_({start!r}, {safe_unit(source)!r}, {f'From {link.source}'!r}{limit})",
            f"    {converted}: {kinds[1]} = output({safe_unit(target)!r}, {f'For {pin}'!r})",
        ]
        number = f"float(self.{given}) * {link.convert.factor!r} + {link.convert.offset!r}"
        equations.append(f"        self.{converted} = {typed(number, target)}")
    text = SOURCE.format(fields="\n".join(fields), equations="\n".join(equations))
    return Model(load_source(text, "solarfmu-converter.py")[0]), names
