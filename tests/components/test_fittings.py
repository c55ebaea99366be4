"""The splitter, the mixer, the heat exchanger and the load, through built FMUs."""

import math
import random

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.integrate import cumulative_trapezoid, quad, trapezoid
from scipy.optimize import brentq

from solarfmu.components import Fluid, HeatExchanger, HeatLoad, Mixer, Split, Splitter, Status, Tally, celsius
from solarfmu.components.declaring.declaration import variables
from solarfmu.components.physics.fluids import medium
from tests import sampling
from tests.model_exchange.instances import Continuous
from tests.support import Fmu, one_step

COOLPROP = {Fluid.WATER: "Water", Fluid.PROPYLENE_GLYCOL: "INCOMP::MPG[0.4]", Fluid.THERMINOL_66: "INCOMP::T66"}
OIL = {"fluid": Fluid.THERMINOL_66}
CONSTANT = {"fluid": Fluid.CONSTANT, "c_p": 4000.0}
THERMOSTAT = {"mode": Split.DIVERTING, "T_set": celsius(60), "deadband": 5.0, "m_dot": 0.1}


def c_p(fluid, T):
    return PropsSI("C", "T", T, "P", 1e6, COOLPROP[fluid])


def rise(fluid, T_from, T_to):
    """The change in enthalpy, from CoolProp's specific heat."""
    return quad(lambda T: c_p(fluid, T), T_from, T_to)[0]


def cases(component, backend):
    """A random design as an instance of the class, with the FMU's outputs. Flows include none and trickles."""
    rng = random.Random(component.__name__)
    with Fmu(component, backend, start=False) as fmu:
        for count in range(400 if backend == "native" else 30):
            values = sampling.parameters(rng, component, share=0.5) | sampling.inputs(rng, component, usual=count % 2)
            if component is HeatLoad:
                values["T_return"], values["T_supply"] = sorted([values["T_return"], values["T_supply"]])
                if values["T_return"] == values["T_supply"]:
                    continue
            fmu.restart(**values)
            yield component(**values), fmu.step(60)


def streams(design, out):
    """The fluid, the flow and the two temperatures of each passage, as the declaration names them."""
    for passage in design.passages().values():
        fluid, fraction, heat, density, pressure = (getattr(design, name) for name in passage.filling)
        flow = out[passage.flow_out] if isinstance(design, Splitter) else getattr(design, passage.flow)
        yield (
            medium(fluid, fraction, pressure, heat, density),
            flow,
            getattr(design, passage.inlet),
            out[passage.outlet],
        )


@pytest.mark.parametrize("component", [Splitter, Mixer, HeatExchanger, HeatLoad])
def test_the_declared_passages_and_tallies_conserve_mass_and_energy(component, backend):
    signs = {Tally.AUXILIARY: 1, Tally.DELIVERED: -1}
    for design, out in cases(component, backend):
        passages, flows = design.passages().values(), list(streams(design, out))
        entering = sum(getattr(design, name) for name in {passage.flow for passage in passages})
        assert sum(out[name] for name in {passage.flow_out for passage in passages}) == approx(entering, abs=2e-15)
        terms = [flow * (fluid.enthalpy(T_in) - fluid.enthalpy(T_out)) for fluid, flow, T_in, T_out in flows]
        terms += [signs[v.tally] * out[name] for name, v in variables(component).items() if v.tally in signs]
        nanokelvin = 1e-9 * sum(flow * fluid.c_p(T_in) for fluid, flow, T_in, _ in flows)
        assert abs(sum(terms)) <= 1e-13 * max(map(abs, terms)) + nanokelvin + 1e-8, design


@pytest.mark.parametrize("component", [Mixer, HeatExchanger])
def test_no_entropy_is_destroyed(component, native):
    for design, out in cases(component, native):
        terms = [
            flow * quad(lambda T, fluid=fluid: fluid.c_p(T) / T, T_in, T_out, epsrel=1e-7)[0]
            for fluid, flow, T_in, T_out in streams(design, out)
        ]
        assert sum(terms) >= -1e-6 * max(map(abs, terms)) - 1e-8 * design.m_dot - 1e-8 * out["m_dot_out"] - 1e-9, design


def test_a_splitters_two_flows_add_up_to_the_last_bit(backend):
    rng = random.Random(1)
    with Fmu(Splitter, backend) as splitter:
        for _ in range(200):
            share, flow = rng.random(), 10 ** rng.uniform(-12, 3)
            out = splitter.step(60, share=share, m_dot=flow, T_in=330.0)
            assert out["m_dot_out"] + out["m_dot_branch"] == flow
            assert (out["m_dot_out"] / flow, out["position"], out["T_out"]) == (approx(share), share, 330.0)


def test_a_diverting_valve_turns_for_the_next_step_and_back_below_its_dead_band(backend):
    with Fmu(Splitter, backend, **THERMOSTAT) as valve:
        steps = [valve.step(60, T_sensor=celsius(T)) for T in (59, 61, 58, 56, 54, 58, 59.99, 59)]
    assert [out["m_dot_out"] for out in steps] == [0.1, 0.1, 0, 0, 0, 0.1, 0.1, 0]
    assert [out["m_dot_branch"] for out in steps] == [0, 0, 0.1, 0.1, 0.1, 0, 0, 0.1]


@pytest.mark.parametrize(
    ("before", "after", "changes", "share"),
    [
        (50, 70, {}, 9.99 / 20),
        (65, 45, {}, 9.99 / 20),  # it starts diverted, and turns back at 55 degC
        (50, 59.99, {}, 1),
        (50, 70, {"m_dot": 0.0}, 1),
        (50, 70, {"T_set": celsius(45)}, 1),
        (50, 60, {}, 0.5),
    ],
)
def test_the_switch_share_aims_just_short_of_the_threshold(before, after, changes, share, backend):
    with Fmu(Splitter, backend, T_sensor=celsius(before), **THERMOSTAT) as valve:
        assert valve.step(60, T_sensor=celsius(after), **changes)["switch_share"] == approx(share)


@pytest.mark.parametrize(("start", "end", "threshold"), [(30, 90, 60), (70, 20, 55)])
def test_repeating_a_shortened_step_finds_when_an_exponential_reaches_the_threshold(start, end, threshold):
    with Fmu(Splitter, T_sensor=celsius(start), **THERMOSTAT) as valve:
        saved, dt, first = valve.save(), 3600.0, valve["position"]
        for _ in range(15):
            valve.restore(saved)
            T = end + (start - end) * math.exp(-dt / 3000)
            if (share := valve.step(dt, T_sensor=celsius(T))["switch_share"]) == 1:
                break
            dt *= share
        assert (share, valve["position"], valve.step(1)["position"]) == (1, first, 1 - first)
    assert dt == approx(3000 * math.log((start - end) / (threshold - end)), abs=2.5)


def test_in_model_exchange_a_diverting_valve_turns_at_events_only(native):
    with Continuous(Splitter, {"mode": Split.DIVERTING}, T_set=celsius(60), m_dot=0.1) as valve:
        seen = []
        for T in (59, 61, 56, 54):
            valve.set(T_sensor=celsius(T))
            due, before = valve.indicators()[0] > 0, valve["position"]
            valve.event()
            seen.append((due, before, valve["position"]))
    assert seen == [(False, 1, 1), (True, 1, 0), (False, 0, 0), (True, 0, 1)]


def test_a_tempering_valve_and_a_mixer_hold_the_set_point_in_an_oil(backend):
    """This oil's c_p grows by two fifths between the two ways, so mixing by temperature would miss by kelvins."""
    valve = one_step(Splitter, backend, mode=Split.TEMPERING, m_dot=2.0, T_in=320.0, T_hot=520.0, T_set=420.0, **OIL)
    assert valve["position"] == approx(rise(OIL["fluid"], 320, 420) / rise(OIL["fluid"], 320, 520), rel=1e-3)
    flows = {"m_dot": valve["m_dot_out"], "m_dot_branch": valve["m_dot_branch"]}
    assert one_step(Mixer, backend, T_in=520.0, T_branch=320.0, **flows, **OIL)["T_out"] == approx(420, abs=1e-9)


@pytest.mark.parametrize(("T_in", "T_hot", "position"), [(10, 50, 1), (10, 5, 1), (55, 80, 0), (60, 20, 0)])
def test_a_tempering_valve_that_cannot_hold_its_set_point_is_at_an_end(T_in, T_hot, position):
    assert one_step(Splitter, mode=Split.TEMPERING, T_in=celsius(T_in), T_hot=celsius(T_hot))["position"] == position


@pytest.mark.parametrize(
    ("main", "branch", "T_out"), [(3.0, 1.0, 310), (3e-12, 1e-12, 310), (0.0, 1.0, 340), (1.0, 0.0, 300), (0, 0, 300)]
)
def test_a_mixer_weighs_its_inlets_by_flow_however_small(main, branch, T_out, backend):
    out = one_step(Mixer, backend, m_dot=main, m_dot_branch=branch, T_in=300.0, T_branch=340.0, **CONSTANT)
    assert out["T_out"] == approx(T_out, abs=1e-9)


@pytest.mark.parametrize(("T_main", "T_secondary"), [(360.0, 290.0), (290.0, 360.0)])
@pytest.mark.parametrize("secondary_flow", [0.02, 0.16, 0.9])  # the second balances the two sides
@pytest.mark.parametrize("size", [{"UA": 500.0}, {"effectiveness": 0.6}])
def test_the_exchanger_agrees_with_ht_at_constant_c_p(size, secondary_flow, T_main, T_secondary):
    secondary = {"secondary_fluid": Fluid.CONSTANT, "secondary_c_p": 2500.0, "m_dot_secondary": secondary_flow}
    out = one_step(HeatExchanger, m_dot=0.1, T_in=T_main, T_in_secondary=T_secondary, **CONSTANT, **secondary, **size)
    least, most = sorted([400.0, 2500 * secondary_flow])
    effectiveness = size.get("effectiveness") or ht.effectiveness_from_NTU(500 / least, least / most, "counterflow")
    heat = effectiveness * least * (T_main - T_secondary)
    assert (out["Q_transferred"], out["Q_u"]) == approx((heat, -heat))
    assert out["T_out"] == approx(T_main - heat / 400)
    assert out["T_out_secondary"] == approx(T_secondary + heat / (2500 * secondary_flow))


def counterflow_heat(UA, hot, cold):
    """The heat for which dQ / (T_hot - T_cold) adds up to UA along the exchanger. Each side is (fluid, flow, inlet)."""
    T = np.linspace(cold[2], hot[2], 400)
    H_hot, H_cold = (flow * cumulative_trapezoid(c_p(fluid, T), T, initial=0) for fluid, flow, _ in (hot, cold))

    def excess(Q):
        q = np.linspace(0, Q, 2000)
        difference = np.interp(H_hot[-1] - Q + q, H_hot, T) - np.interp(q, H_cold, T)
        return trapezoid(1 / np.maximum(difference, 1e-9), q) - UA

    return brentq(excess, 0, min(H_hot[-1], H_cold[-1]))


@pytest.mark.parametrize(
    ("hot", "cold", "tolerance"),
    [
        ((Fluid.PROPYLENE_GLYCOL, 0.1, 363.0), (Fluid.WATER, 0.09, 283.0), 0.006),
        ((Fluid.THERMINOL_66, 0.2, 440.0), (Fluid.WATER, 0.09, 290.0), 0.025),
    ],
)
@pytest.mark.parametrize("UA", [100.0, 400.0, 1200.0, 4000.0])
def test_the_exchanger_is_close_to_one_integrated_along_its_length_with_real_fluids(hot, cold, UA, tolerance):
    names = ("fluid", "m_dot", "T_in", "secondary_fluid", "m_dot_secondary", "T_in_secondary")
    out = one_step(HeatExchanger, UA=UA, **dict(zip(names, hot + cold, strict=True)))
    assert out["Q_transferred"] == approx(counterflow_heat(UA, hot, cold), rel=tolerance)


def test_a_perfect_exchanger_stops_at_the_pinch_inside_it(backend):
    """The oil is heated by a fluid that has the same mean capacity rate, but they meet halfway."""
    mean = rise(OIL["fluid"], 300, 600) / 300
    secondary = {"secondary_fluid": Fluid.CONSTANT, "secondary_c_p": mean, "m_dot_secondary": 1.0}
    out = one_step(HeatExchanger, backend, effectiveness=1, m_dot=1, T_in=300, T_in_secondary=600, **OIL, **secondary)
    pinch = brentq(lambda T: c_p(OIL["fluid"], T) - mean, 300, 600)
    assert out["Q_u"] == approx(rise(OIL["fluid"], 300, pinch) + mean * (600 - pinch), rel=1e-3)
    assert out["Q_u"] < 0.95 * 300 * mean


@pytest.mark.parametrize(("size", "T_out"), [({"UA": 300.0}, 350), ({"effectiveness": 0.8}, 340)])
@pytest.mark.parametrize("flow", [0.0, 1e-12])
def test_a_side_at_rest_takes_no_heat_and_shows_the_outlet_of_a_trickle(flow, size, T_out):
    out = one_step(HeatExchanger, m_dot=flow, T_in=300, m_dot_secondary=0.1, T_in_secondary=350, **CONSTANT, **size)
    assert (out["T_out"], out["T_out_secondary"]) == approx((T_out, 350), abs=1e-8)
    assert out["Q_u"] == approx(flow * 4000 * (T_out - 300), rel=1e-9, abs=0)


def test_each_side_has_its_own_pressure_drop_and_its_own_warnings():
    drops = {"nominal_dp": 8000, "nominal_flow": 0.2, "secondary_nominal_dp": 1000, "secondary_nominal_flow": 0.01}
    with Fmu(HeatExchanger, fluid=Fluid.PROPYLENE_GLYCOL, m_dot=0.1, m_dot_secondary=0.03, **drops) as exchanger:
        out = exchanger.step(60, T_in=celsius(-1))
        assert (out["dp"], out["dp_secondary"], out["status"]) == approx((2000, 9000, Status.OK))
        assert exchanger.step(60, T_in=celsius(-15))["status"] == Status.FROST


def test_the_flow_that_a_load_wants_carries_its_demand_from_supply_to_return(backend):
    with Fmu(HeatLoad, backend, UA=200.0, Q_load=1000.0, T_a=celsius(0), T_supply=330.0, T_return=310.0) as load:
        wanted = load.step(60)["m_dot_wanted"]
        assert wanted == approx(5000 / rise(Fluid.WATER, 310, 330), rel=1e-3)
        out = load.step(60, m_dot=wanted, T_in=330.0)
        assert out["m_dot_wanted"] == wanted
        assert (out["T_out"], out["Q_delivered"], out["Q_unmet"]) == approx((310, 5000, 0), abs=1e-8)


@pytest.mark.parametrize(
    ("m_dot", "T_in", "T_out", "from_fluid", "aux", "unmet"),
    [
        (0.1, 340, 330, 4000, 0, 0),
        (0.1, 319, 310, 3600, 400, 0),
        (0.1, 315, 310, 2000, 1500, 500),
        (0.1, 300, 300, 0, 1500, 2500),
        (1e-13, 340, 310, 0, 1500, 2500),
        (0.0, 340, 310, 0, 1500, 2500),
    ],
)
def test_a_load_takes_what_the_fluid_can_give_and_then_back_up_heat(m_dot, T_in, T_out, from_fluid, aux, unmet):
    out = one_step(HeatLoad, Q_load=4000, backup_power=1500, T_return=310, m_dot=m_dot, T_in=T_in, **CONSTANT)
    found = [out[name] for name in ("T_out", "Q_u", "Q_aux", "Q_unmet", "Q_delivered")]
    assert found == approx([T_out, -from_fluid, aux, unmet, from_fluid + aux], abs=1e-6)


def test_a_buildings_demand_fades_out_over_the_last_kelvin_below_its_heating_limit():
    with Fmu(HeatLoad, UA=100.0, T_heating_limit=celsius(15)) as load:
        demands = [load.step(60, T_a=celsius(T))["Q_demand"] for T in (0, 14, 14.5, 15, 30)]
        assert demands == approx([2000, 600, 275, 0, 0])
    assert one_step(HeatLoad, UA=100.0, T_a=celsius(30), Q_load=50.0)["Q_demand"] == 50


def test_a_supply_no_warmer_than_the_return_fails_once_there_is_demand(backend):
    with Fmu(HeatLoad, backend, T_supply=300.0, T_return=300.0) as load:
        assert load.step(60)["status"] == Status.OK
        assert "T_supply must be above T_return" in load.refusal(lambda: load.set(Q_load=1.0))
        assert load["status"] == Status.SUPPLY_TOO_COLD


@pytest.mark.parametrize(
    ("values", "needed"),
    [({}, {"Q_load"}), ({"UA": 100.0}, {"T_a"}), ({"UA": 1, "Q_load": math.nan}, {"T_a", "Q_load"})],
)
def test_a_load_requires_the_source_of_its_demand(values, needed):
    required = {name for name, variable in variables(HeatLoad).items() if variable.required}
    assert required - dict(HeatLoad(**values).idle()).keys() == {"m_dot", *needed}
