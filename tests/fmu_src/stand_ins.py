"""Modelica blocks that stand in for imported FMUs, since rumoca imports none.

A block has the names, types and start values of the FMU's own model description. Its equations are not the FMU's: they
are linear, so that every result has a closed form.
"""

from pathlib import Path
from xml.etree import ElementTree

from solarfmu.fmu_src.description import describe

LIBRARY = Path(__file__).with_suffix(".mo").read_text("utf-8")
AREA, LOSS, RESISTANCE, EFFECTIVENESS, MASS = 2.0, 8.0, 3e4, 0.75, 300.0  # m2, W/K, Pa s/kg, 1, kg

PASSAGE = {
    "m_dot_out": "m_dot",
    "T_out": f"T_in + ({AREA} * I_T - {LOSS} * (T_in - T_a)) / (m_dot_out * c_p + {LOSS})",
    "T_sensor": "T_out",
    "Q_u": "m_dot_out * c_p * (T_out - T_in)",
    "dp": f"{RESISTANCE} * m_dot",
}
TANK = {
    "m_dot_out": "m_dot",
    "T_out": f"T_in - {EFFECTIVENESS} * (T_in - T_tank)",
    "Q_u": "m_dot * c_p * (T_in - T_out)",
    "T_tank": f"T_start + stored / ({MASS} * c_p)",
    "T_delivered": "T_tank",
    "Q_delivered": "m_dot_load * c_p * (T_tank - T_mains) + Q_load",
}


def stand_in(model, **changes):
    """The block `NAME_fmu`. An output with no equation above or in `changes` is its value reference."""
    scalars = ElementTree.fromstring(describe(model, ["model.c"])).iter("ScalarVariable")
    scalars = [scalar for scalar in scalars if scalar.get("causality") in ("input", "output", "parameter")]
    names = {scalar.get("name") for scalar in scalars}
    formulas = (TANK if "T_mains" in names else PASSAGE) | changes
    declarations, equations = [], []
    if "T_mains" in names:
        declarations.append("Real stored(start = 0, fixed = true, nominal = 1e6);")
        equations.append("der(stored) = Q_u - Q_delivered;")
    for scalar in scalars:
        name, causality, typed = scalar.get("name"), scalar.get("causality"), scalar[0]
        name = "'flow'" if name == "flow" else name
        if typed.tag == "Enumeration" or "." in name:  # the tools differ in these, so a wrapper must not use them
            continue
        if causality == "parameter":
            declarations.append(f"parameter {typed.tag} {name} = {typed.get('start')};")
            continue
        declarations.append(f"Modelica.Blocks.Interfaces.{typed.tag}{causality.title()} {name};")
        if causality == "output":
            other = "false" if typed.tag == "Boolean" else scalar.get("valueReference")
            equations.append(f"{name} = {formulas.get(name, other)};")
    return "\n".join([f"model {model.name}_fmu", *declarations, "equation", *equations, f"end {model.name}_fmu;\n"])
