"""Writes `docs/validation.md` and its picture."""

import textwrap

from matplotlib.figure import Figure

from tests.support import ROOT
from tests.validation import CASES

INTRO = """\
# Validation

Every figure comes from a built FMU, and is a test. `make docs` writes this page again; it needs the reference
data, which are not ours to distribute, in `../shared/data`.

`FlatPlateCollector` is checked against published worked examples and closed forms only (see
[its page](flat-plate.md)): no measurement of a collector of known construction was at hand.
"""


def plot(comparisons, path):
    figure = Figure(figsize=(10, 13.2), layout="constrained")
    for number, item in enumerate(comparisons, 1):
        axes = figure.add_subplot(4, 3, number)
        many = len(item.model) > 100
        axes.scatter(item.reference, item.model, s=5 if many else 22, alpha=0.4 if many else 0.9, color="#c8501e", lw=0)
        axes.axline((min(item.reference),) * 2, slope=1, color="0.35", lw=0.8)
        axes.set(title=item.title, xlabel=f"reference {item.quantity}", ylabel="solarfmu", box_aspect=1)
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=80, metadata={"Software": None})


def main():
    comparisons = [case() for case in CASES]
    plot(comparisons, ROOT / "docs" / "images" / "validation.png")
    lines = [INTRO, "| Reference | Points | Error | Result | Limit |", "|---|---|---|---|---|"]
    for item in comparisons:
        for position, (name, value, unit, limit, lowest) in enumerate(item.figures):
            head = "| |" if position else f"| {item.title} | {len(item.model)}"
            allowed = f"{limit:g}" if lowest is None else f"{lowest:g} to {limit:g}"
            missed = "" if item.figures[position].holds() else ", **missed**"
            lines.append(f"{head} | {name} | {value:.2f} {unit} | {allowed}{missed} |")
    lines += [
        "",
        "![Model against reference for each case; the line is perfect agreement](images/validation.png)",
    ]
    for case, item in zip(CASES, comparisons, strict=True):
        lines += [
            "",
            f"## {item.title}",
            "",
            textwrap.fill(" ".join(case.__doc__.split()), 110, break_on_hyphens=False),
        ]
    (ROOT / "docs" / "validation.md").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
