"""A native FMU's model in C: the translated component, and the tables through which the runtime reaches it."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from ..components.declaring.status import MESSAGES
from ..components.declaring.variable import Causality, Value, Variable
from ..components.plant import Plant
from .continuous import Structure
from .fields import leaves
from .model import Model, generator
from .translator import Program
from .translator.c_text import identifier, number, string
from .translator.types import Record

TEMPLATE = """\
/* {name}, translated from Python by {generator}. */

#define solarfmu_model {name}_solarfmu

#include "arithmetic.h"
#include "model.h"

{program}

/* What the runtime knows of the model. */

static const {struct} solarfmu_declared = {declared};

static const SolarfmuVariable solarfmu_variables[] = {{
{variables}
}};

static const size_t solarfmu_inputs[] = {{{inputs}}};
static const size_t solarfmu_outputs[] = {{{outputs}}};

static const SolarfmuField solarfmu_fields[] = {{
{fields}
}};

static const SolarfmuMessage solarfmu_messages[] = {{
{messages}
}};

static void solarfmu_initialize(void *self) {{ {initialize}(self); }}
{advancing}
const SolarfmuModel solarfmu_model = {{
    .name = "{state_name}",
    .size = sizeof({struct}),
    .declared = &solarfmu_declared,
    .status = offsetof({struct}, status),
    .time = offsetof({struct}, time),
    .variables = solarfmu_variables,
    .variable_count = SOLARFMU_COUNT(solarfmu_variables),
    .inputs = solarfmu_inputs,
    .input_count = SOLARFMU_COUNT(solarfmu_inputs) - 1,
    .outputs = solarfmu_outputs,
    .output_count = SOLARFMU_COUNT(solarfmu_outputs) - 1,
    .fields = solarfmu_fields,
    .field_count = SOLARFMU_COUNT(solarfmu_fields),
    .retired_fields = (const char *const[]){{{retired}NULL}},
    .messages = solarfmu_messages,
    .message_count = SOLARFMU_COUNT(solarfmu_messages),
{places}    .initialize = solarfmu_initialize,
    {way},
}};
"""

STEPPING = "static void solarfmu_step(void *self, double dt) {{ {step}(self, dt); }}\n"

CONTINUOUS = """\
static void solarfmu_rates(void *self) {{ {rates}(self); }}
static void solarfmu_switch(void *self) {{ {switch}(self); }}
static bool solarfmu_same_count(void *self) {{ return self{counts}; }}

/* The three tables end with a row that is not counted, since C has no empty arrays. */
static const SolarfmuVariable solarfmu_states[] = {{
{states}
}};
static const SolarfmuVariable solarfmu_state_rates[] = {{
{state_rates}
}};
static const SolarfmuVariable solarfmu_indicators[] = {{
{indicators}
}};

static const SolarfmuContinuous solarfmu_continuous = {{
    .states = solarfmu_states,
    .rates = solarfmu_state_rates,
    .state_count = SOLARFMU_COUNT(solarfmu_states) - 1,
    .indicators = solarfmu_indicators,
    .indicator_count = SOLARFMU_COUNT(solarfmu_indicators) - 1,
    .compute = solarfmu_rates,
    .switch_modes = solarfmu_switch,
    .same_count = solarfmu_same_count,
}};
"""


def model_c(model: Model) -> str:
    instance = model.component()
    program = Program()
    record = program.record(model.component)
    initialize = program.entry_point(record, "initialize", 0)
    if model.continuous:
        advancing, way = _continuous(program, record, model.continuous), ".continuous = &solarfmu_continuous"
    else:
        advancing, way = STEPPING.format(step=program.entry_point(record, "step", 1).name), ".step = solarfmu_step"
    references = {variable.name: reference for reference, variable in model.variables.items()}
    return TEMPLATE.format(
        name=model.name,
        state_name=f"{model.name}/{model.kind}" if model.continuous else model.name,  # the kinds' states differ
        advancing=advancing,
        way=way,
        generator=generator(),
        struct=record.c,
        declared=program.initializer(instance, record),
        program=program.text(),
        variables="\n".join(_variable(record.c, v, references) for v in model.variables.values()),
        inputs=_references(model, Causality.INPUT),
        outputs=_references(model, Causality.OUTPUT),
        fields="\n".join(_fields(record.c, instance)),
        messages="\n".join(f"    {{{int(code)}, {string(text)}}}," for code, text in MESSAGES.items()),
        initialize=initialize.name,
        retired="".join(f"{string(name)}, " for name in model.component.retired_fields),
        places=_places(record.c, instance.places) if isinstance(instance, Plant) else "",
    )


def _continuous(program: Program, record: Record, structure: Structure) -> str:
    """The part that only Model Exchange has. It adds the functions that it calls to `program`."""

    def table(role: str, rows: Iterable[tuple[str, str, float]]) -> str:
        lines = [
            f"    {{.name = {string(name)}, .causality = SOLARFMU_{role}, .offset = {_offset(record.c, path)}, "
            f".low = -INFINITY, .high = INFINITY, .nominal = {number(float(nominal))}}},\n"
            for name, path, nominal in rows
        ]
        return "".join(lines) + "    {.name = NULL},"

    counts = ""
    for owner, kind, method, count in structure.counters:
        function = program.entry_point(program.record(kind), method, 0)
        address = f"(void *)((char *)self + {_offset(record.c, owner)})" if owner else "self"
        counts += f" && {function.name}({address}) == {count}"
    return CONTINUOUS.format(
        rates=program.entry_point(record, "rates", 0).name,
        switch=program.entry_point(record, "switch", 0).name,
        counts=counts,
        states=table("STATE", ((state.variable.name, state.path, state.nominal) for state in structure.states)),
        state_rates=table("COMPUTED", ((state.rate.name, state.rate_path, 1.0) for state in structure.states)),
        indicators=table("COMPUTED", ((path, path, 1.0) for path in structure.indicators)),
    )


def _places(struct: str, places: Iterable[str]) -> str:
    texts = "".join(f"        {string(text)},\n" for text in places)
    fields = "".join(f"    .{name} = {_offset(struct, name)},\n" for name in ("place", "busy"))
    return f"    .places = (const char *const[]){{\n{texts}    }},\n{fields}"


def _references(model: Model, causality: Causality) -> str:
    """They end with a 0, since C has no empty arrays."""
    return "".join(f"{reference}, " for reference, v in model.variables.items() if v.causality is causality) + "0"


def _kind(kind: type) -> str:
    return "SOLARFMU_REAL" if kind is float else "SOLARFMU_BOOLEAN" if kind is bool else "SOLARFMU_INTEGER"


def _offset(struct: str, path: str) -> str:
    member = re.sub(r"[^\W\d]\w*", lambda match: identifier(match[0]), path)
    return f"offsetof({struct}, {member})"


def _integers(values: Iterable[Value]) -> str:
    """An array and its length."""
    numbers = [str(int(value)) for value in values]
    return f"(const int64_t[]){{{', '.join(numbers)}}}, {len(numbers)}" if numbers else "NULL, 0"


def _variable(struct: str, variable: Variable, references: dict[str, int]) -> str:
    choice, users = variable.only_if if variable.only_if and variable.causality is Causality.INPUT else ("", ())
    what = [string(variable.name), _kind(variable.kind), f"SOLARFMU_{variable.causality.name}"]
    where = [_offset(struct, variable.path)]
    sizes = (variable.low, variable.high, variable.nominal, variable.round_off, variable.margin)
    where += [number(float(size)) for size in sizes]
    checks = [number(variable.zero_is_unset), _integers(variable.choices.values())]
    checks += [str(references.get(choice, 0)), _integers(users)]
    checks += [str(references.get(other, 0)) for other in (variable.below, variable.up_to)]
    words = [string(f" {variable.unit}".rstrip()), string(variable.limits(si=True))]
    return f"    {{{', '.join(what + where)},\n     {', '.join(checks + words)}}},"


def _fields(struct: str, instance: object) -> Iterator[str]:
    """A row for each number, and one for each list of numbers."""
    for path, group in groupby(leaves(instance), key=lambda leaf: re.sub(r"\[\d+\]$", "", leaf[0])):
        items = list(group)
        length = len(items) if items[0][0] != path else 0
        yield f"    {{{string(path)}, {_kind(items[0][1])}, {_offset(struct, path)}, {length}}},"
