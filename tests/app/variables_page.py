"""Writes `docs/variables.md` from the components' declarations."""

import solarfmu
from solarfmu.components import COMPONENTS
from tests.support import ROOT

PATH = ROOT / "docs" / "variables.md"


def page():
    lines = [
        "# Variables",
        "",
        "Values are in the display units that scenarios take. `make docs` writes this page.",
        "",
    ]
    lines.append(", ".join(f"[{name}](#{name.lower()})" for name in COMPONENTS))
    for name in COMPONENTS:
        [description] = solarfmu.describe(name)
        lines += ["", f"## {name}", "", description.paragraphs[0]]
        for title, (header, *rows) in description.tables.items():
            lines += ["", f"| {' | '.join([title, *header[1:]])} |", "|---" * len(header) + "|"]
            lines += [f"| `{first}` | {' | '.join(rest)} |" for first, *rest in rows]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PATH.write_text(page(), encoding="utf-8")
