"""The wrappers, simulated in rumoca round blocks that stand in for the FMUs. They show ports, signs and enthalpy."""

from dataclasses import dataclass
from importlib.util import find_spec
from math import exp, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import trapezoid

from solarfmu.components import (
    Coupling,
    DifferentialController,
    FlatPlateCollector,
    Fluid,
    HeatExchanger,
    HeatLoad,
    MixedTank,
    Mixer,
    Pipe,
    Port,
    RatedCollector,
    Splitter,
    TroughReceiver,
    input_,
    output,
    parameter,
)
from solarfmu.fmu_src.model import MODEL_EXCHANGE, Model
from solarfmu.fmu_src.modelica import port_pairs, wrapper_files
from solarfmu.fmu_src.user_files import load_components
from tests.fmu_src.stand_ins import AREA, EFFECTIVENESS, LIBRARY, LOSS, MASS, RESISTANCE, stand_in
from tests.support import ROOT, require

C_P = 4184.0  # of the stand-in library's water
WATER = "Modelica.Media.Water.ConstantPropertyLiquidWater"
SUN, T_AIR, T_A, T_B = 800.0, 290.0, 310.0, 330.0  # T_A is what enters at port_a, and T_B at port_b
INPUTS = {"I_T": SUN, "T_a": T_AIR, "T_set": 400.0, "T_backup": 333.0, "v_wind": 1.0}


@dataclass
class Awkward(Port):
    """A user's component with "quotes", a \\ and names that Modelica or the wrapper has taken."""

    enabled: bool = input_(True, "", "A truth value")
    stage: int = input_(1, "", "A whole number", 0, 3)
    m_flow: float = output("kg/s", "The wrapper has an m_flow of its own")
    running: bool = output("", "A truth value")
    tau: float = parameter(0.9, "", 'The wrapper has a "tau" of its own', 0.0, 1.0)
    tau_: float = parameter(0.5, "furlongs per fortnight", "The first name that would be tried instead")
    flow: float = parameter(0.2, "kg/s", "A keyword", 0.0, 1.0)

    def step(self, dt: float) -> None:
        self.rates()

    def rates(self) -> None:
        self.T_out = self.T_in
        self.m_flow = self.m_dot_out = self.inflow()
        self.running = self.m_flow > 0.0
        self.Q_u = 0.0


def built(component, **starts):
    fluid = {"fluid": Fluid.CONSTANT, "c_p": C_P} if issubclass(component, Port) else {}
    return Model(component, fluid | starts, MODEL_EXCHANGE)


def wrapper(model):
    return wrapper_files(model, 2)[f"{model.name}Fluid.mo"].decode()


def simulate(texts, name, stop, dt):
    require(find_spec("rumoca"), "rumoca is not installed")
    import rumoca

    source = LIBRARY + "".join(text.removeprefix("within;") for text in texts)
    config = rumoca.SimConfig(rtol=1e-9, atol=1e-9, max_wall_seconds=60)
    return rumoca.Session().loads(source, model=name).simulate(float(stop), dt=float(dt), config=config)


def bench(model, flow, *settings, draw=0.0, medium=WATER, ends=("", ""), stop=60, inputs=INPUTS, **changes):
    """Simulate the wrapper `w` between a source and a boundary. `flow` may follow time; None leaves it to 600 Pa.

    `gained` is the integral of the enthalpy that the ports give off, less what they take in.
    """
    text = wrapper(model)
    signals = [line.split()[1].partition("(")[0] for line in text.splitlines() if "Input " in line]
    settings = [*settings, *(f"{name} = {inputs.get(name, 0)}" for name in signals)]
    parts, equations = [], []
    for pair, rate in zip(port_pairs(model), (flow, draw), strict=False):
        s = pair.suffix
        settings.append(f"redeclare package Medium{s} = M")
        parts.append(f"Modelica.Fluid.Sources.Source a{s}(redeclare package Medium = M, T = {T_A}{ends[0]});")
        parts.append(f"Modelica.Fluid.Sources.Boundary_pT b{s}(redeclare package Medium = M, T = {T_B}{ends[1]});")
        equations += [f"connect(a{s}.ports[1], w.port_a{s});", f"connect(w.port_b{s}, b{s}.ports[1]);"]
        equations.append(f"a{s}.ports[1].p = 100600;" if rate is None else f"a{s}.ports[1].m_flow = -({rate});")
    carried = " + ".join(f"w.port_{end}.m_flow * noEvent(actualStream(w.port_{end}.h_outflow))" for end in "ab")
    system = f"""
        model Bench
          package M = {medium};
          {model.name}Fluid w({", ".join(settings)});
          {" ".join(parts)}
          Real gained(start = 0, fixed = true), given(start = 0, fixed = true);
        equation
          {" ".join(equations)}
          der(gained) = -({carried});
          der(given) = w.fmu.Q_u;
        end Bench;
    """
    return simulate([stand_in(model, **changes), text, system], "Bench", stop, stop / 60)


def enthalpy(T):
    return C_P * (T - 273.15)


def heat(flow, T_in, sun=SUN, c_p=C_P):
    """What the stand-in for a collector or a pipe gives, in W."""
    return (AREA * sun - LOSS * (T_in - T_AIR)) * flow * c_p / (flow * c_p + LOSS)


@pytest.mark.parametrize("component", [FlatPlateCollector, RatedCollector, TroughReceiver, Pipe])
@pytest.mark.parametrize(("flow", "T_in", "outlet"), [(0.05, T_A, "port_b"), (-0.05, T_B, "port_a")])
def test_the_fluid_gains_the_heat_and_loses_the_pressure_in_either_direction(component, flow, T_in, outlet):
    result = bench(built(component), flow)
    gain = heat(0.05, T_in, sun=0.0 if component is Pipe else SUN)
    assert result["w.fmu.m_dot"][-1] == approx(0.05)
    assert result["w.port_b.m_flow"][-1] == approx(-flow)
    assert result["w.Q_u"][-1] == approx(gain)
    assert result[f"w.{outlet}.h_outflow"][-1] == approx(enthalpy(T_in) + gain / 0.05)
    assert result["w.port_a.p"][-1] - result["w.port_b.p"][-1] == approx(RESISTANCE * flow)


def test_the_tank_takes_heat_from_the_loop_and_gives_it_to_the_draw():
    flow, draw, stop = 0.2, 0.05, 1800
    result = bench(built(MixedTank), flow, "T_start = 350", "dp_nominal_load = 400", "tau = 1e-3", draw=draw, stop=stop)
    T_tank = T_A + (350 - T_A) * exp(-(EFFECTIVENESS * flow + draw) * stop / MASS)
    assert result["w.T_tank"][-1] == approx(T_tank)
    assert result["w.port_b.h_outflow"][-1] == approx(enthalpy(T_A + EFFECTIVENESS * (T_tank - T_A)))
    assert result["w.port_b_load.h_outflow"][-1] == approx(enthalpy(T_tank))
    assert result["w.port_b_load.m_flow"][-1] == approx(-draw)
    assert result["w.dp"][-1] == approx(0, abs=1e-6)
    assert result["w.dp_load"][-1] == approx(400 * 0.5**2, rel=1e-3)


def test_at_zero_flow_the_ports_keep_their_enthalpy_while_the_collector_stagnates():
    result = bench(built(RatedCollector), 0.0, "T_start = 300", "dp_nominal = 1000")
    assert result["w.T_sensor"][-1] == approx(T_AIR + AREA * SUN / LOSS)
    assert result["w.port_b.h_outflow"] == approx(enthalpy(300))
    assert result["w.dp"] == approx(0, abs=1e-6)


@pytest.mark.parametrize("peak", [0.05, 1e-6])
def test_energy_is_conserved_through_a_reversal_though_the_fluids_differ(peak):
    result = bench(built(FlatPlateCollector), f"{peak} * (1 - time / 30)", "c_p = 4000", "tau = 5")
    stored = 5 * 0.1 * (result["w.h_mixed"] - enthalpy(293.15))
    flows = np.linspace(0, peak, 100001)
    given = 30 * np.mean(heat(flows, T_A, c_p=4000) + heat(flows, T_B, c_p=4000))
    assert result["given"][-1] == approx(given, rel=1e-4)
    assert result["gained"] + stored == approx(result["given"], abs=1e-5 * given)


def test_a_medium_that_is_not_the_fmus_fluid_stops_the_run():
    with pytest.raises(Exception, match="Build the FMU with the fluid that Medium describes"):
        bench(built(RatedCollector), 0.05, "c_p = 3800")
    result = bench(built(RatedCollector), 0.05, "c_p = 3800", "c_p_tolerance = 0.2")
    assert result["w.port_b.h_outflow"][-1] == approx(enthalpy(T_A) + heat(0.05, T_A, c_p=3800) / 0.05)


def test_an_outlet_of_water_above_100_degC_is_not_judged():
    """Under a medium that boils, the pump's start after stagnation would end the run."""
    model = built(RatedCollector, fluid=Fluid.WATER, c_p=3800.0)
    assert bench(model, 0.002)["w.T_out"][-1] > 400
    with pytest.raises(Exception, match="Build the FMU with the fluid"):
        bench(model, 0.05)


@pytest.mark.parametrize(
    ("fluid", "offered"),
    [(Fluid.WATER, []), (Fluid.ETHYLENE_GLYCOL, ["glycol_fraction"]), (Fluid.CONSTANT, ["c_p", "density"])],
)
def test_parameters_that_cannot_act_are_left_out(fluid, offered):
    text = wrapper(built(Pipe, fluid=fluid))
    assert [name for name in ("glycol_fraction", "c_p", "density", "tolerance") if f"final {name} =" in text] == offered


def test_an_inlet_beyond_the_fmus_limits_stops_the_run(monkeypatch):
    monkeypatch.setitem(globals(), "T_A", 1100.0)
    with pytest.raises(Exception, match=r"inlet temperature of the fluid must be from 173\.15 to 1073\.15 K"):
        bench(built(Pipe), 0.05, "c_p_tolerance = 1e9")


def test_flow_that_a_valve_in_the_fmu_does_not_pass_goes_round_it():
    result = bench(built(TroughReceiver), 0.08, m_dot_out="0.25 * m_dot")
    assert result["w.port_b.m_flow"][-1] == approx(-0.08)
    assert result["w.port_b.h_outflow"][-1] == approx(enthalpy(T_A) + heat(0.02, T_A) / 0.08)


@pytest.mark.parametrize(
    ("settings", "flow"),
    [([], 600 / RESISTANCE), (["use_fmu_dp = false", "dp_nominal = 150"], 0.1 * sqrt(600 / 150))],
)
def test_a_pressure_difference_sets_the_flow(settings, flow):
    assert bench(built(Pipe), None, *settings)["w.m_flow"][-1] == approx(flow, rel=1e-4)


def test_without_flow_reversal_a_reverse_flow_passes_unchanged():
    result = bench(built(RatedCollector), -0.05, "allowFlowReversal = false")
    assert result["w.fmu.m_dot"] == approx(0)
    assert result["w.port_a.h_outflow"][-1] == approx(enthalpy(T_B))


@pytest.mark.parametrize(("flow", "outlet", "fraction", "trace"), [(0.05, "b", 0.1, 3), (-0.05, "a", 0.2, 4)])
def test_substances_pass_through(flow, outlet, fraction, trace):
    medium = f"Modelica.Media.Interfaces.PartialMedium(specificHeat = {C_P}, nXi = 1, nC = 1)"
    result = bench(built(Pipe), flow, medium=medium, ends=(", X = {0.1}, C = {3}", ", X = {0.2}, C = {4}"))
    assert result[f"w.port_{outlet}.Xi_outflow[1]"][-1] == approx(fraction)
    assert result[f"w.port_{outlet}.C_outflow[1]"][-1] == approx(trace)


def test_parameters_default_to_the_builds_values_and_reach_the_block():
    result = bench(
        built(RatedCollector, area=7.0, a1=2.5), 0.05, "a1 = 4.5", "parallel = 3", eta="area * a1 * parallel"
    )
    assert result["w.eta"][-1] == approx(7.0 * 4.5 * 3)


def test_a_users_component_keeps_its_variables_whatever_their_names():
    inputs = INPUTS | {"enabled": "true", "stage": 2}
    formulas = {"m_flow": "tau + 10 * tau_ + 100 * 'flow' + (if enabled then 1000 * stage else 0)"}
    result = bench(built(Awkward), 0.05, "tau__ = 0.25", "'flow' = 0.75", inputs=inputs, **formulas)
    assert result["w.m_flow_"][-1] == approx(0.25 + 5 + 75 + 2000)
    assert result["w.port_b.h_outflow"][-1] == approx(enthalpy(T_A) + heat(0.05, T_A) / 0.05)


def test_only_what_takes_fluid_by_its_temperature_gets_a_wrapper():
    (heater,) = load_components(ROOT / "docs" / "examples" / "my_heater.py")
    assert list(wrapper_files(Model(heater), 3)) == ["HeaterFluid.mo"]
    assert wrapper_files(built(DifferentialController), 2) == {}
    assert wrapper_files(built(MixedTank, coupling=Coupling.HEAT), 2) == {}


@pytest.mark.parametrize("component", [Splitter, Mixer])
def test_passages_that_divide_or_join_get_no_wrapper(component):
    assert wrapper_files(built(component), 2) == {}


@pytest.mark.parametrize(("flow", "T_in", "outlet"), [(0.1, T_B, "port_a_secondary"), (-0.1, T_A, "port_b_secondary")])
def test_the_exchanger_passes_heat_from_one_pair_of_ports_to_the_other(flow, T_in, outlet):
    """The flows oppose each other, so one side is fed at T_A and the other at T_B."""
    formulas = {
        "Q_transferred": "0.5 * m_dot * c_p * (T_in - T_in_secondary)",
        "Q_u": "-Q_transferred",
        "T_out": "T_in + Q_u / (m_dot * c_p)",
        "T_out_secondary": "T_in_secondary + Q_transferred / (m_dot_secondary * secondary_c_p)",
        "m_dot_out_secondary": "m_dot_secondary",
        "dp_secondary": "secondary_pressure * m_dot_secondary",
    }
    model = built(HeatExchanger, secondary_fluid=Fluid.CONSTANT, secondary_c_p=C_P)
    result = bench(model, flow, "use_fmu_dp = false", "secondary_pressure = 2e5", draw=-2 * flow, **formulas)
    T_main = T_A + T_B - T_in
    assert result[f"w.{outlet}.h_outflow"][-1] == approx(enthalpy(T_in + 0.25 * (T_main - T_in)))
    assert result["w.h_mixed"][-1] == approx(enthalpy(0.5 * (T_A + T_B)))
    assert (result["w.dp"][-1], result["w.dp_secondary"][-1]) == approx((0, -2 * flow * 2e5), abs=1e-3)


def test_the_load_takes_its_demand_as_a_signal_and_its_back_up_heat_stays_out_of_the_fluid():
    formulas = {"Q_u": "-0.75 * Q_load", "Q_delivered": "Q_load", "T_out": "T_in + Q_u / (m_dot * c_p)"}
    inputs = INPUTS | {"Q_load": 2000.0}
    result = bench(built(HeatLoad), 0.05, inputs=inputs, **formulas)
    assert result["w.port_b.h_outflow"][-1] == approx(enthalpy(T_A) - 1500 / 0.05)


def test_each_side_of_the_exchanger_offers_the_parameters_of_its_own_fluid():
    text = wrapper(built(HeatExchanger, fluid=Fluid.PROPYLENE_GLYCOL, secondary_fluid=Fluid.CONSTANT))
    names = [side + name for side in ("", "secondary_") for name in ("glycol_fraction", "c_p")]
    assert [name for name in names if f"final {name} =" in text] == ["glycol_fraction", "secondary_c_p"]


@pytest.mark.parametrize(
    ("component", "values"),
    [
        *((component, {}) for component in (FlatPlateCollector, RatedCollector, TroughReceiver, Pipe)),
        (MixedTank, {"m_dot_load": 0.01, "T_mains": 283.0}),
        (HeatExchanger, {"m_dot_secondary": 0.2, "secondary_fluid": Fluid.CONSTANT, "secondary_c_p": C_P}),
        (HeatLoad, {"Q_load": 1e5, "backup_power": 1e4}),
    ],
)
def test_the_real_components_give_their_heat_with_the_sign_that_the_wrapper_takes(component, values):
    instance = component(fluid=Fluid.CONSTANT, c_p=C_P, I_T=SUN, m_dot=0.5, T_in=T_B, **values)
    instance.initialize()
    instance.rates()
    pairs = port_pairs(built(component))
    assert len(pairs) == len(instance.passages())
    for pair in pairs:
        names = (pair.passed, pair.passage.inlet, pair.passage.outlet, pair.heat)
        flow, T_in, T_out, Q = (getattr(instance, name) for name in names)
        assert abs(Q) > 100
        assert (-Q if pair.sign else Q) == approx(flow * C_P * (T_out - T_in))


def test_the_guides_example_runs_and_its_energy_balance_closes():
    models = [built(component) for component in (RatedCollector, Pipe, MixedTank)]
    example = (ROOT / "docs" / "examples" / "HotWater.mo").read_text("utf-8")
    result = simulate([*map(stand_in, models), *map(wrapper, models), example], "HotWater", 86400, 60)

    def total(name):
        return trapezoid(result[name], result.time)

    # Until the sun rises, the draw alone cools the tank.
    assert np.interp(6 * 3600, result.time, result["tank.T_tank"]) == approx(285.15 + 8 * exp(-0.002 * 6 * 3600 / MASS))
    solar = result["solarHeat"][-1]
    assert 0.5 < solar / (AREA * 950 * 86400 / np.pi) < 1  # of the day's sun on the stand-in
    assert total("collector.Q_u") + total("pipe.Q_u") == approx(solar, rel=1e-3)
    at_tap = 0.002 * (total("tank.port_b_load.h_outflow") - 86400 * enthalpy(285.15))
    assert at_tap + MASS * 4180 * (result["tank.T_tank"][-1] - 293.15) == approx(solar, rel=1e-3)
