"""How the totals of a run are named and rounded, on the terminal and in the report."""

from collections.abc import Mapping
from typing import Any

TOTALS = {
    "irradiation_kWh_m2": "Sun on the collectors",
    "collected_kWh": "Heat collected",
    "solar_kWh": "Solar heat",
    "load_kWh": "Load",
    "auxiliary_kWh": "Auxiliary heat",
    "unmet_kWh": "Unmet load",
    "loss_kWh": "Tank and pipe losses",
    "carried_off_kWh": "Heat carried off",
    "dumped_kWh": "Dumped heat",
    "defocused_kWh": "Defocused",
    "freeze_protection_kWh": "Freeze protection",
    "pump_kWh": "Pump electricity",
}
MONTHLY = {
    "irradiation_kWh_m2": "Sun",
    "collected_kWh": "Collected",
    "solar_kWh": "Solar",
    "auxiliary_kWh": "Auxiliary",
    "load_kWh": "Load",
}


def amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100.0 else f"{value + 0.0:.3g}" if abs(value) >= 0.005 else "0"


def unit_of(key: str) -> str:
    return "kWh/m2" if key.endswith("m2") else "kWh"


def totals(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """The label, amount and unit of each total that says something."""
    shown = [key for key in TOTALS if key in MONTHLY or abs(summary[key]) > 1e-9]
    rows = [(TOTALS[key], amount(summary[key]), unit_of(key)) for key in shown]
    for name, load in summary["loads"].items() if len(summary["loads"]) > 1 else ():
        rows.append((f"Load of {name}", amount(load["load_kWh"]), "kWh"))
        rows += [(f"Unmet load of {name}", amount(load["unmet_kWh"]), "kWh")] * (load["unmet_kWh"] > 1e-9)
    if summary["solar_fraction"] is not None:
        rows.append(("Solar fraction", f"{100.0 * summary['solar_fraction']:.1f}", "%"))
    if summary["balance_error_kWh"] is not None:
        rows.append(("Balance error", f"{summary['balance_error_kWh']:.1e}", "kWh"))
    return rows


def months(monthly: Any) -> list[list[str]]:
    """A header, and a row for each month."""
    rows = [["Month", *(f"{label}\n{unit_of(key)}" for key, label in MONTHLY.items()), "Solar\nfraction"]]
    for month, row in monthly.iterrows():
        share = f"{row['solar_fraction']:.0%}" if row["load_kWh"] > 0.0 else "-"
        rows.append(
            [month.strftime("%b" if len(monthly) <= 12 else "%b %Y"), *(amount(row[k]) for k in MONTHLY), share]
        )
    return rows
