"""Running the blocks of a page of the manual, in the working folder."""

import re
import shlex
import shutil
from pathlib import Path

from solarfmu.cli import main
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """The file name, language and text of each."""
    return re.findall(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", page.read_text("utf-8"), re.S)


def follow(page):
    shutil.copy(ROOT / "docs" / "examples" / "my_heater.py", ".")
    for name, language, text in blocks(page):
        if name:
            Path(name).write_text(text, "utf-8")
        elif language == "python":
            exec(text, {"__name__": "builtins"})
        else:
            assert language == "sh", f"{page.name} has a block that nothing tests"
            for line in text.splitlines():
                program, *words = shlex.split(line, comments=True)
                assert (program, main(words)) == ("solarfmu", 0), line
