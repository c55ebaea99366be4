import re
import shlex

from solarfmu.cli import main
from tests.app import variables_page
from tests.support import ROOT


def test_the_variable_tables_are_up_to_date():
    assert variables_page.PATH.read_text("utf-8") == variables_page.page(), "run `make docs`"


def test_every_link_leads_to_a_file():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    links = [page.parent / link for page in pages for link in re.findall(r"\]\(([^):#]+)\)", page.read_text("utf-8"))]
    assert len(links) > 20
    assert [link for link in links if not link.exists()] == []


def test_the_readmes_commands_and_snippet_run(tmp_path, monkeypatch, capsys, native):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "README.md").read_text("utf-8")
    commands = re.findall(r"(?m)^    solarfmu (.*)", text)
    assert [main(shlex.split(command, comments=True)) for command in commands] == [0] * 5
    exec(re.search(r"```python\n(.*?)```", text, re.S)[1], {})
    assert "2001-12" in capsys.readouterr().out
