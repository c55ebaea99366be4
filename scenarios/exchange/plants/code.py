"""How things are called in the text of a generated plant."""

from collections.abc import Iterable, Iterator, Mapping
from textwrap import indent

from ....components.declaring.declaration import Component
from ....components.declaring.passage import Filling
from ....components.declaring.variable import Variable
from ...master.planning import plan_of
from ...reading.circuits import Stop
from ...reading.units import Conversion
from ...reading.wiring import Pin
from ..signals_fmu import field_names
from .face import Face
from .limits import Unwired

Lines = Iterator[str]


def nested(head: str, body: Iterable[str]) -> Lines:
    yield head
    yield from (indent(line, "    ") for line in list(body) or ["pass"])


def converted(text: str, convert: Conversion) -> str:
    return text + f" * {convert.factor!r}" * (convert.factor != 1.0) + f" + {convert.offset!r}" * bool(convert.offset)


def limits_of(variable: Variable) -> tuple[float, float]:
    numbers = variable.choices.values() or (variable.low, variable.high)
    return float(min(numbers)), float(max(numbers))


class Code:
    """Each component is a field `part_NAME`, with a copy `before_NAME` to go back to. Each variable is a field
    `shown_NAME_VARIABLE`, which is copied into its part, or blended from what the part did in a step.

    `weather` is the class that holds the series of `face.inside`, and `series` has its output for each input.
    """

    def __init__(
        self, face: Face, weather: type[Component] | None, series: Mapping[Pin, str], refused: Iterable[Unwired]
    ) -> None:
        self.face, self.weather, self.series, self.refused = face, weather, series, list(refused)
        self.members, self.plan = face.scenario.members, plan_of(face.scenario)
        self.fields = {pin: f"shown_{name}" for pin, name in field_names(face.causality).items()}
        classes = dict.fromkeys(filter(None, [*(member.component for member in self.members.values()), weather]))
        self.kinds = {kind: f"Kind{number}" for number, kind in enumerate(classes)}
        self.guesses = {
            pin: f"self.solvers[{number}].unknowns[{index}]"
            for number, loop in enumerate(self.plan.loops)
            for index, pin in enumerate(loop.unknowns)
        }
        self.guessing = self.plan.guessing
        self.places = {"": 0}

    def part(self, name: str) -> str:
        return f"self.part_{self.face.owners[name]}"

    def own(self, pin: Pin) -> str:
        return f"{self.part(pin.owner)}.{pin.variable}"

    def shown(self, pin: Pin) -> str:
        return f"self.{self.fields[pin]}"

    def place(self, text: str) -> int:
        return self.places.setdefault(f"{text}: ", len(self.places))

    def kind(self, name: str) -> str:
        component = self.members[name].component
        assert component
        return self.kinds[component]

    def number(self, pin: Pin) -> str:
        return self.own(pin) if self.face.variable(pin).kind is float else f"float({self.own(pin)})"

    def medium(self, stop: Stop) -> str:
        names = zip(Filling._fields, stop.passage.filling, strict=True)
        given = {key: self.own(Pin(stop.owner, n)) for key, n in names if n in self.members[stop.owner].variables}
        return f"medium({', '.join(f'{key}={text}' for key, text in given.items())})" if "fluid" in given else "WATER"
