"""What an FMU carries for people: its page, its icon, its licences and what it depends on."""

from collections.abc import Sequence

from jinja2 import Environment, FileSystemLoader

from ..components.declaring.declaration import summary
from ..components.declaring.status import MESSAGES
from .checks import FIRST_STEPS
from .icons import icon
from .licences import Licence
from .model import HERE, Model, generator
from .variable_table import tables

NEEDS = {
    True: "This FMU is compiled C. It needs only the system's C and maths libraries.",
    False: "This FMU runs Python code. Its host must have Python 3.11 or later loaded, and needs no further package.",
}


def documentation(model: Model, licences: Sequence[Licence], native: bool, fmi: int = 2) -> dict[str, bytes]:
    """The files, by name in the archive."""
    return licence_files(model.name, model.built_in or (bool(model.about) and not model.guests), licences) | {
        "terminalsAndIcons/icon.png" if fmi == 3 else "model.png": icon(model.component),
        "documentation/_main.html" if fmi == 1 else "documentation/index.html": _page(model, native, fmi),
        "documentation/externalDependencies.txt": f"{NEEDS[native]}\n".encode(),
    }


def licence_files(name: str, built_in: bool, licences: Sequence[Licence]) -> dict[str, bytes]:
    """Each licence's text, and `license.txt`, which says what each one covers."""
    lines = [f"The FMU {name} contains the parts below. The named files hold their licences.", ""]
    lines += [f"{licence.file}: {licence.covers}" for licence in licences]
    lines += (
        [] if built_in else ["", f"The component {name} itself is not part of solarfmu. Its author sets its terms."]
    )
    texts = {"license.txt": "\n".join(lines) + "\n"} | {licence.file: licence.text for licence in licences}
    return {f"documentation/licenses/{file}": text.encode() for file, text in texts.items()}


def _continuous_tables(model: Model) -> dict[str, list[list[str]]]:
    if not model.continuous:
        return {}
    states = [[v.name, v.unit, v.description] for v in (state.variable for state in model.continuous.states)]
    found = {"States": [["Name", "Unit", "Meaning"], *states]}
    found["Event indicators"] = [["Name", "Meaning"], *map(list, model.continuous.indicators.items())]
    return {title: rows for title, rows in found.items() if rows[1:]}


def _wiring(model: Model) -> dict[str, list[list[str]]]:
    origins = model.about.wiring if model.about else {}
    rows = [[v.name, v.unit, origins[v.name]] for v in model.variables.values() if v.name in origins]
    return {"What to wire": [["Input", "Unit", "In the scenario it is"], *rows]} if rows else {}


def _page(model: Model, native: bool, fmi: int) -> bytes:
    environment = Environment(loader=FileSystemLoader(HERE / "templates"), autoescape=True, trim_blocks=True)
    variables = tables(model.variables.values(), si=True)
    codes = [
        ["Code", "Name", "Meaning"],
        *([str(int(code)), code.name, text] for code, text in MESSAGES.items()),
    ]
    return (
        environment.get_template("page.html")
        .render(
            name=model.name,
            paragraphs=summary(model.component),
            native=native,
            fmi=fmi,
            continuous=model.continuous,
            needs=NEEDS[native],
            first_steps=FIRST_STEPS,
            picture=model.about and model.about.picture,
            tables=_wiring(model) | variables | _continuous_tables(model) | {"Status codes": codes},
            generator=generator(),
        )
        .encode()
    )
