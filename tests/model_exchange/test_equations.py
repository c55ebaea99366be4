"""What a solver relies on: outputs that follow from the point alone, true dependencies, and their derivatives."""

import math
import random

import pytest
from fmpy import read_model_description
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from solarfmu.components import MixedTank, Split, StratifiedTank
from tests import sampling
from tests.model_exchange.instances import DESIGNS, FITTINGS, Continuous, folder_of, random_point

each_design = pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
each_version = pytest.mark.parametrize("fmi", [2, 3])
pytestmark = pytest.mark.usefixtures("native")


def size(fmu, name):
    """What a change of this variable is compared with."""
    variable = fmu.variables[name]
    return float(variable.derivative.nominal) / 1000 if variable.derivative else float(variable.nominal)


@each_version
@each_design
@pytest.mark.long
def test_it_validates_and_has_the_variables_of_co_simulation(design, fmi):
    assert validate_fmu(str(folder_of(*design, fmi=fmi) / "whole.fmu")) == []
    with Continuous(*design, fmi) as fmu:
        stepped = read_model_description(folder_of(*design, kind="co-simulation")).modelVariables
        assert [(v.name, v.valueReference, v.unit) for v in stepped] == [
            (name, v.valueReference, v.unit)
            for name, v in fmu.variables.items()
            if v.causality not in ("local", "independent")
        ]
        assert all(float(fmu.variables[name].nominal) > 0 for name in fmu.states)
        assert len(fmu.indicators()) == fmu.description.numberOfEventIndicators


@each_design
def test_outputs_do_not_depend_on_earlier_calls(design):
    """One instance goes straight to each point. The other starts elsewhere, and takes detours and events."""
    rng = random.Random(1)
    with (
        Continuous(*design) as straight,
        Continuous(*design, **{"T_a": 260.0} if "T_a" in straight.inputs else {}) as winding,
    ):
        has_modes = (
            "locked_out" in straight.variables or "backup" in design[1] or design[1].get("mode") == Split.DIVERTING
        )
        for count in range(20):
            point = random_point(rng, straight, still=count % 5 == 0)
            winding.at(random_point(rng, winding))
            if not has_modes:
                winding.event()
            assert winding.at(point) == straight.at(point)


def central_difference(fmu, point, name, step):
    up, down = (fmu.at(point | {name: point[name] + sign * step}) for sign in (1, -1))
    return {unknown: (up[unknown] - down[unknown]) / (2 * step) for unknown in up}


@pytest.mark.parametrize(
    ("design", "fmi"),
    [
        pytest.param(design, fmi, id=f"{name}-{fmi}", marks=[pytest.mark.long] * (fmi == 3 and name != "pipe"))
        for name, design in DESIGNS.items()
        for fmi in (2, 3)
    ],
)
def test_directional_derivatives_match_central_differences(design, fmi):
    rng = random.Random(2)
    with Continuous(*design, fmi) as fmu:
        unknowns = [fmu.variables[name].valueReference for name in fmu.unknowns]
        for _ in range(4):
            point = random_point(rng, fmu)
            point.pop("Q_in", None)
            seeds = {name: rng.uniform(-1, 1) * size(fmu, name) / (300 if "T_" in name else 10) for name in point}
            up, down = (fmu.at({name: point[name] + sign * 1e-3 * seeds[name] for name in point}) for sign in (1, -1))
            fmu.set(**point)
            knowns = [fmu.variables[name].valueReference for name in point]
            found = fmu.fmu.getDirectionalDerivative(unknowns, knowns, list(seeds.values()))
            for name, derivative in zip(fmu.unknowns, found, strict=True):
                expected = (up[name] - down[name]) / 2e-3
                assert derivative == pytest.approx(expected, rel=1e-3, abs=1e-6 * size(fmu, name)), name


def test_a_difference_quotient_of_the_flat_plate_holds_down_to_a_microkelvin():
    """Its heat falls with the inlet temperature by about area times F_R U_L, and a little more as U_L grows."""
    with Continuous(DESIGNS["flat plate"][0], {}) as fmu:
        point = {"I_T": 800.0, "m_dot": 0.03, "T_in": 330.0}
        slopes = [central_difference(fmu, point, "T_in", step)["Q_u"] for step in (1e-1, 1e-3, 1e-6)]
        hottel_whillier = -2.0 * fmu["F_R"] * fmu["U_L"]
    assert slopes == pytest.approx([slopes[0]] * 3, rel=1e-3)
    assert 1.0 < slopes[0] / hottel_whillier < 1.25


def test_a_derivative_by_the_flow_is_one_sided_at_rest():
    with Continuous(MixedTank, {"fluid": 9, "c_p": 4000.0}, T_in=303.15) as fmu:
        [Q_u], [m_dot] = ([fmu.variables[name].valueReference] for name in ("Q_u", "m_dot"))
        assert fmu.fmu.getDirectionalDerivative([Q_u], [m_dot], [2.0]) == pytest.approx([2 * 4000 * 10])


def test_during_initialization_derivatives_are_by_parameters_too():
    """OMSimulator passes them all, whatever their type, with a seed of 0."""
    with Continuous(MixedTank, {"UA": 5.0}, start=False, T_start=320.0, T_a=290.0) as fmu:
        fmu.fmu.enterInitializationMode()
        seeds = {"UA": 1.0, "T_start": 2.0, "T_a": 0.5, "fluid": 0.0, "tempering_valve": 0.0}
        unknowns, knowns = ([fmu.variables[n].valueReference for n in names] for names in (["Q_loss", "T_out"], seeds))
        found = fmu.fmu.getDirectionalDerivative(unknowns, knowns, list(seeds.values()))
        assert (found, fmu["Q_loss"]) == (pytest.approx([30 + 5 * (2 - 0.5), 2]), pytest.approx(150))
        fmu.fmu.exitInitializationMode()
        with pytest.raises(FMICallException):
            fmu.fmu.getDirectionalDerivative(unknowns, knowns, list(seeds.values()))
        assert "so not by UA" in fmu.messages[0]


def influences(design, points=6):
    """For each output and rate, the inputs and states that were seen to move it, and those that it declares."""
    rng = random.Random(3)
    with Continuous(*design) as fmu:
        seen = {name: set() for name in fmu.unknowns}
        for count in range(points):
            point = random_point(rng, fmu, still=count == 1)
            fmu.set(**point)
            fmu.event()
            base, other = fmu.at(point), random_point(rng, fmu)
            for known in point:
                moved = fmu.at(point | {known: other[known] + (known == "Q_in")})
                for name in base:
                    seen[name] |= {known} if abs(moved[name] - base[name]) > 1e-9 * size(fmu, name) else set()
        return seen, {name: {v.name for v in unknown.dependencies} for name, unknown in fmu.unknowns.items()}


@each_design
def test_nothing_follows_what_it_does_not_declare(design):
    seen, declared = influences(design)
    assert any(seen.values())
    assert {name: seen[name] - declared[name] for name in seen if seen[name] - declared[name]} == {}


@pytest.mark.parametrize(
    ("design", "names"),
    [
        ("rated with mass", ["T_out", "T_sensor", "Q_u", "m_dot_out", "dp"]),
        ("flat plate with mass", ["T_out", "Q_u"]),
        ("trough with mass", ["T_out", "T_sensor"]),
        ("pipe", ["T_out", "Q_u", "der(T_cell[1])", "der(T_cell[3])"]),
        ("tank", ["T_tank", "Q_loss", "Q_demand", "m_dot_out"]),
        ("controller", ["m_dot", "P_pump"]),
        ("set-point controller", ["m_dot", "P_pump"]),
        ("mixer", ["T_out", "m_dot_out"]),
        ("exchanger", ["T_out", "T_out_secondary", "m_dot_out_secondary", "dp", "dp_secondary"]),
        ("load", ["m_dot_wanted", "Q_demand", "T_out"]),
    ],
)
def test_the_outputs_that_close_loops_declare_no_more_than_they_follow(design, names):
    component, starts = DESIGNS[design]
    seen, declared = influences((component, starts | ({"test_dp": 100.0} if "a5" in starts else {})), points=12)
    assert {name: declared[name] for name in names} == {name: seen[name] for name in names}


@each_design
def test_outputs_are_continuous_through_zero_flow(design):
    rng = random.Random(4)
    with Continuous(*design) as fmu:
        for _ in range(5):
            point = random_point(rng, fmu)
            flows = [name for name in ("m_dot", "m_dot_load", "m_dot_boiler", "m_dot_heating") if name in fmu.inputs]
            still, creeping = (fmu.at(point | dict.fromkeys(flows, flow)) for flow in (0.0, 1e-10))
            for name in still:
                assert creeping[name] == pytest.approx(still[name], rel=1e-4, abs=1e-4 * size(fmu, name)), name


@each_design
def test_the_heat_flows_of_an_instant_balance(design):
    rng = random.Random(5)
    with Continuous(*design) as fmu:
        for count in range(20 * ("Q_u" in fmu.variables)):
            out = fmu.at(random_point(rng, fmu, still=count % 5 == 0))
            if design[0] in (MixedTank, StratifiedTank):
                terms = [out["Q_u"], out["Q_aux"], -out["Q_delivered"], -out["Q_dump"]]
                terms += [out.get("Q_boiler", 0), -out.get("Q_heating", 0)]
            elif design in FITTINGS.values():
                terms = [out.get("Q_aux", 0), -out["Q_u"], -out.get("Q_delivered", 0), -out.get("Q_transferred", 0)]
            else:
                terms = [out.get("Q_absorbed", 0), out.get("Q_freeze", 0), -out["Q_u"]]
            terms += [-out.get("Q_loss", 0), -out.get("Q_stored", 0)]
            assert abs(sum(terms)) <= 1e-8 * max(map(abs, terms)) + 1e-7
        assert fmu["status"] < 100


@each_design
def test_random_designs_can_be_evaluated_wherever_a_plant_may_be(design):
    """All parameters but those that fix the number of states vary over their whole ranges."""
    (component, starts), rng = design, random.Random(6)
    fixed = (
        "nodes",
        "layers",
        "series",
        "segments",
        "thermal_mass",
        "heat_capacity",
        "a5",
        "tolerance",
        "coupling",
        "rating",
        "T_start",
        "T_start_top",
    )
    for _ in range(25):
        with Continuous(*design, **sampling.parameters(rng, component, share=0.15, keep=(*fixed, *starts))) as fmu:
            for count in range(4):
                assert all(map(math.isfinite, fmu.at(random_point(rng, fmu, still=count == 0)).values()))
