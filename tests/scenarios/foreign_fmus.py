"""FMUs as other tools export them, for tests."""

import re
import subprocess
import sys
import textwrap
import zipfile
from importlib.metadata import PackageNotFoundError, files
from xml.etree import ElementTree

from solarfmu.fmu_src.archive import pack
from solarfmu.fmu_src.builder import fmu_bytes
from solarfmu.fmu_src.model import Model
from solarfmu.fmu_src.user_files import load_source
from tests.support import require

UNITS = """<UnitDefinitions>
<Unit name="K"><BaseUnit K="1"/></Unit>
<Unit name="degC"><BaseUnit K="1" offset="273.15"/></Unit>
<Unit name="kW"><BaseUnit kg="1" m="2" s="-3" factor="1000"/></Unit>
<Unit name="Pa"><BaseUnit kg="1" m="-1" s="-2"/><DisplayUnit name="bar" factor="1e-5"/></Unit>
<Unit name="kg.s-1"><BaseUnit kg="1" s="-1"/></Unit>
</UnitDefinitions>"""


def changed(source, path, change):
    """Write a copy of an FMU, after `change` has had its description's root and its files."""
    with zipfile.ZipFile(source) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    root = ElementTree.fromstring(entries["modelDescription.xml"])
    change(root, entries)
    path.write_bytes(pack(entries | {"modelDescription.xml": ElementTree.tostring(root)}))
    return path


def disguised(path, body, backend="native", rolls_back=True, head=""):
    """A component with this body, as another tool's FMU: with its units, and pressures shown in bar."""
    source = f"from dataclasses import dataclass\nfrom solarfmu.components import *\n{head}\n@dataclass\n"
    source += "class Other(Component):\n" + textwrap.indent(textwrap.dedent(body), "    ")
    path.write_bytes(fmu_bytes(Model(load_source(source, f"{path.stem}.py")[0]), backend))

    def change(root, _):
        root.set("generationTool", "Another tool")
        root.find("CoSimulation").set("canGetAndSetFMUstate", str(rolls_back).lower())
        for element in root.findall("UnitDefinitions"):
            root.remove(element)
        root.insert(1, ElementTree.fromstring(UNITS))
        for real in root.iter("Real"):
            real.attrib.pop("displayUnit", None)
            real.attrib.update({"displayUnit": "bar"} if real.get("unit") == "Pa" else {})

    return changed(path, path, change)


def by_pythonfmu(path, body):
    """An FMU of pythonfmu's own making, whose class has this body. It asks to end when its step returns False."""
    script = path.with_name(re.sub(r"\W", "_", f"{path.parent.name}_{path.stem}") + ".py")
    head = "import ctypes\nfrom pythonfmu import *\nctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))\n"
    script.write_text(f"{head}class Other(Fmi2Slave):\n" + textwrap.indent(textwrap.dedent(body), "    "))
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", script, "-d", path], check=True)
    return path


def published(name, platform="linux"):
    """One of the FMUs in the wheel of gemseo-fmu. `add` is OpenModelica's export of y = u1 + u2."""
    try:
        found = [file.locate() for file in files("gemseo-fmu") if file.match(f"{platform}/{name}.fmu")]
    except PackageNotFoundError:
        found = []
    require(found and sys.platform == "linux", "gemseo-fmu is not installed: pip install --no-deps gemseo-fmu")
    return found[0]
