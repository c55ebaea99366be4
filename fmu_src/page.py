"""The documentation page inside an FMU."""

from jinja2 import Environment, FileSystemLoader

from ..components.declaration import summary
from ..components.status import MESSAGES
from .model import HERE, Model, generator
from .variable_table import tables


def page(model: Model, native: bool) -> bytes:
    environment = Environment(loader=FileSystemLoader(HERE / "templates"), autoescape=True, trim_blocks=True)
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
            tables=tables(model.variables.values(), si=True) | {"Status codes": codes},
            generator=generator(),
        )
        .encode()
    )
