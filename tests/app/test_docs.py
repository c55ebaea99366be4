import re

import pytest

from tests.app import variables_page
from tests.app.manual import PAGES, blocks, follow

# These pages run many years or compile many FMUs, and what they show has quick tests of its own.
SLOW = {"studies", "plant-fmu", "glazing", "model-exchange", "modelica", "energyplus", "stratified-tank"}


def test_the_variable_tables_are_up_to_date():
    assert variables_page.PATH.read_text("utf-8") == variables_page.page(), "run `make docs`"


def test_every_link_leads_to_a_file_and_its_heading():
    links = [
        (page, *link) for page in PAGES for link in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text("utf-8"))
    ]
    assert len(links) > 40
    for page, name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), (page.name, name)
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], (page.name, name, anchor)


@pytest.mark.parametrize(
    "page", [pytest.param(p, id=p.name, marks=[pytest.mark.long] * (p.stem in SLOW)) for p in PAGES if blocks(p)]
)
def test_a_pages_commands_and_snippets_run(page, tmp_path, monkeypatch, capsys, native):
    monkeypatch.chdir(tmp_path)
    follow(page)
    assert capsys.readouterr().out
