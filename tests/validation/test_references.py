import json

import pytest

from solarfmu.components import PRESETS
from tests.support import reference_data
from tests.validation import CASES
from tests.validation.panels import graz_by_fit


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[pytest.mark.long] * (case is graz_by_fit)) for case in CASES]
)
def test_the_model_keeps_within_its_limits(case):
    assert [figure for figure in case().figures if not figure.holds()] == []


@pytest.mark.parametrize(
    ("preset", "name"),
    [
        ("arcon-3510", "Arcon"),
        ("greenonetec-3803", "Greenonetec 3803"),
        ("chappee-sol-200", "Chappee"),
        ("aet-ae-32", "AET"),
        ("solahart-kf", "Solahart"),
    ],
)
def test_presets_hold_their_data_sheets_figures(preset, name):
    sheets = json.loads(reference_data("datasheets.json").read_text("utf-8"))
    sheet = next(sheet for kind in sheets.values() for sheet in kind if sheet["name"].startswith(name))
    names = {"eta0b": "eta0b", "kd": "K_d", "a1": "a1", "a2": "a2", "a5_J_m2K": "a5", "b0_sam": "b0"}
    names |= {"FRta": "FR_tau_alpha", "FRUL": "FR_UL", f"{sheet.get('reference_area', 'gross')}_m2": "area"}
    expected = {ours: sheet[theirs] for theirs, ours in names.items() if theirs in sheet}
    table = zip(sheet.get("iam_deg", []), sheet.get("iam", []), strict=True)
    expected |= {f"K_b{angle}": K for angle, K in table if 0 < angle < 90}
    assert {key: PRESETS[preset].values[key] for key in expected} == expected
