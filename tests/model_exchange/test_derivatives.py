"""Directional derivatives by small values, and where a result jumps."""

from dataclasses import dataclass
from math import log

import pytest
from fmpy.fmi1 import FMICallException

from solarfmu.components import (
    Annulus,
    Component,
    Exchanger,
    FlatPlateCollector,
    MixedTank,
    TroughReceiver,
    input_,
    output,
    parameter,
)
from tests.model_exchange.instances import Continuous

pytestmark = pytest.mark.usefixtures("native")


@dataclass
class Gauge(Component):
    """Results whose derivatives are known exactly."""

    p: float = input_(0.01, "Pa", "Pressure", 1e-9, 1e6)
    reading: float = output("", "The logarithm of p, times that of p_full")
    gain: float = output("", "The offset, or 5 if that is 0")
    stage: float = output("", "1 above a threshold of 1")
    p_full: float = parameter(1e-3, "Pa", "Full scale", 1e-9, 1e6)
    offset: float = parameter(0.0, "", "0 stands for 5")
    threshold: float = parameter(1.0, "", "What sets the stage")

    def rates(self) -> None:
        self.reading = log(self.p) * log(self.p_full)
        self.gain = self.offset if self.offset != 0.0 else 5.0
        self.stage = self.threshold + (1.0 if self.threshold > 1.0 else 0.0)


def initializing(component, **values):
    fmu = Continuous(component, {}, start=False, **values)
    fmu.fmu.enterInitializationMode()
    return fmu


def derivative(fmu, unknown, known):
    unknowns, knowns = ([fmu.variables[name].valueReference] for name in (unknown, known))
    return fmu.fmu.getDirectionalDerivative(unknowns, knowns, [1.0])[0]


@pytest.mark.parametrize(
    ("name", "value", "annulus"),
    [
        ("emittance_curvature", 2e-7, Annulus.VACUUM),
        ("annulus_pressure", 0.1, Annulus.AIR),
        ("annulus_pressure", 0.013, Annulus.HYDROGEN),
    ],
)
def test_a_derivative_by_a_small_parameter_matches_a_central_difference(name, value, annulus):
    with initializing(TroughReceiver, I_T=900.0, m_dot=2.0, T_in=570.0, annulus=annulus, **{name: value}) as fmu:
        found = derivative(fmu, "Q_loss", name)
        up, down = (fmu.at({name: value * factor})["Q_loss"] for factor in (1.001, 0.999))
    assert found == pytest.approx((up - down) / (0.002 * value), rel=1e-3)


def test_small_inputs_and_parameters_of_a_users_component_get_steps_to_match():
    with initializing(Gauge) as fmu:
        assert derivative(fmu, "reading", "p") == pytest.approx(log(1e-3) / 0.01, rel=1e-3)
        assert derivative(fmu, "reading", "p_full") == pytest.approx(log(0.01) / 1e-3, rel=1e-3)


@pytest.mark.parametrize(
    ("component", "values", "unknown", "known"),
    [
        (MixedTank, {"m_dot": 0.05, "T_in": 350.0, "exchanger": Exchanger.NTU}, "Q_u", "secondary_flow"),
        (FlatPlateCollector, {"m_dot": 0.03, "I_T": 900.0}, "Q_u", "tube_coefficient"),
        (Gauge, {}, "gain", "offset"),
        (Gauge, {}, "stage", "threshold"),
    ],
)
def test_a_derivative_by_a_parameter_is_discarded_where_the_result_jumps(component, values, unknown, known):
    with initializing(component, **values) as fmu:
        with pytest.raises(FMICallException, match="discard"):
            derivative(fmu, unknown, known)
        assert f"there is no derivative by {known}: {unknown} jumps at {known} = " in fmu.messages[-1]
        fmu.fmu.exitInitializationMode()


def test_a_derivative_just_beside_a_jump_is_that_of_its_own_side():
    with initializing(Gauge, threshold=1.0 + 1e-7) as fmu:
        assert derivative(fmu, "stage", "threshold") == pytest.approx(1.0, rel=1e-3)
