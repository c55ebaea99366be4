"""A rating that needs more than all the sunlight is refused, and no real certificate is."""

import json
import math

import pandas as pd
import pytest

from solarfmu.components import Modifier, RatedCollector, Rating, SolarWaterHeater, Status
from tests.model_exchange.instances import Continuous
from tests.support import Fmu, one_step, reference_data

SLOW_TEST = {"rating": Rating.ASHRAE93, "FR_tau_alpha": 0.7, "FR_UL": 4.0, "test_flow": 0.001}
ANGLES = range(10, 90, 10)
each_impossible = pytest.mark.parametrize(
    ("values", "code", "remedy"),
    [
        (SLOW_TEST, Status.IMPOSSIBLE_RATING, "give the certificate's test_flow"),
        (SLOW_TEST | {"FR_tau_alpha": 0.99, "test_flow": 0.02}, Status.IMPOSSIBLE_RATING, "test_flow"),
        ({"eta0b": 0.8, "K_d": 1.99}, Status.IMPOSSIBLE_MODIFIER, "check the modifiers"),
        ({"eta0b": 0.8, "modifier": Modifier.TABLE, "K_b30": 1.5}, Status.IMPOSSIBLE_MODIFIER, "gross area"),
        (
            SLOW_TEST | {"test_flow": 0.02, "modifier": Modifier.TABLE, "K_b10": 1.5},
            Status.IMPOSSIBLE_MODIFIER,
            "K_b10",
        ),
    ],
)


@each_impossible
@pytest.mark.parametrize(("component", "prefix"), [(RatedCollector, ""), (SolarWaterHeater, "collector.")])
def test_an_impossible_rating_is_refused_with_its_remedy(component, prefix, values, code, remedy, backend):
    with Fmu(component, backend, start=False) as fmu:
        assert remedy in fmu.refusal(lambda: fmu.start(**{prefix + name: value for name, value in values.items()}))
        assert fmu["status"] == code


@each_impossible
def test_it_is_refused_in_model_exchange_too(values, code, remedy, native):
    with Continuous(RatedCollector, {}, start=False, **values) as fmu:
        fmu.fmu.enterInitializationMode()
        with pytest.raises(Exception, match="fmi2ExitInitializationMode"):
            fmu.fmu.exitInitializationMode()
        assert fmu["status"] == code and remedy in fmu.messages[0]


def test_the_best_rating_that_is_accepted_absorbs_all_the_sunlight():
    """A perfect absorber has F_R = m c_p (1 - exp(-U_L / m c_p)) / U_L, by Hottel, Whillier and Bliss."""
    F_R = 4.18 * (1 - math.exp(-5 / 4.18)) / 5
    perfect = SLOW_TEST | {"FR_tau_alpha": F_R * (1 - 1e-9), "FR_UL": 5 * F_R}
    assert one_step(RatedCollector, **perfect, I_T=800, m_dot=100)["eta"] == pytest.approx(1, abs=1e-4)
    with Fmu(RatedCollector, start=False) as fmu:
        assert "impossible" in fmu.refusal(lambda: fmu.start(**perfect | {"FR_tau_alpha": F_R * 1.001}))


def test_a_modifier_that_is_not_in_use_is_not_judged():
    assert one_step(RatedCollector, rating=Rating.ASHRAE93, K_d=2.0, K_b50=2.0)["status"] == Status.OK


def table(modifiers):
    return {"modifier": Modifier.TABLE} | {f"K_b{angle}": K for angle, K in zip(ANGLES, modifiers, strict=False)}


def srcc(intercept, slope, test_flow):
    return {"rating": Rating.ASHRAE93, "FR_tau_alpha": intercept, "FR_UL": slope, "test_flow": test_flow}


def certificates():
    for row in pd.read_csv(reference_data("srcc_2007_energyplus.csv")).fillna(0.0).itertuples():
        secants = [1 / math.cos(math.radians(angle)) - 1 for angle in ANGLES if angle <= 60]  # as far as the fit holds
        modifiers = table(1 + row.iam_b1 * s + row.iam_b2 * s * s for s in secants)
        yield srcc(row.c0, -row.c1, 1000 * row.test_flow_m3_s / row.gross_m2) | modifiers
    for row in pd.read_csv(reference_data("iso9806_sheets.csv")).itertuples():
        yield {"eta0b": row.eta0b, "K_d": row.K_d} | table(map(float, row.K_T_10_to_80.split()))
    sheets = json.loads(reference_data("datasheets.json").read_bytes())
    for sheet in sheets["iso9806"]:
        yield {"eta0b": sheet["eta0b"], "K_d": sheet["kd"]} | table(sheet["iam"])
    for sheet in sheets["srcc_inlet_based"]:
        flow = sheet.get("test_flow_kg_s_m2") or sheet["test_flow_kg_s"] / sheet["gross_m2"]
        yield srcc(sheet["FRta"], sheet["FRUL"], flow)


def test_every_real_certificate_is_accepted():
    sheets = list(certificates())
    assert len(sheets) > 180
    with Fmu(RatedCollector) as fmu:
        for sheet in sheets:
            fmu.restart(**sheet)
            assert fmu["status"] == Status.OK, sheet
