"""Writes the manual's pictures of the report and of the glazing studies."""

import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import solarfmu
from tests.app.manual import follow
from tests.support import ROOT, chromium

IMAGES = ROOT / "docs" / "images"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        follow(ROOT / "docs" / "glazing.md")
        for name in ("top-loss", "glazing"):
            shutil.copy(Path(name, "curves.png"), IMAGES / f"{name}.png")
        solarfmu.run("domestic", out=".")
        with chromium() as browser:
            page = browser.new_page(viewport={"width": 1130, "height": 985})
            page.goto(Path("report.html").resolve().as_uri())
            page.wait_for_selector("#series svg")
            page.screenshot(path=IMAGES / "report.png")
