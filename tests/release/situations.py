"""The situations in which a recording saves each component's state.

Each has parameters that differ from the defaults, and the inputs of a few steps. The state is saved after the first
list of steps, while something is under way that the second list depends on. A step is its length in seconds and the
inputs that change. The first step after the save changes none, so it runs on the inputs that the state holds.
"""

from typing import NamedTuple

from solarfmu.components import (
    Annulus,
    Backup,
    Control,
    Exchanger,
    Fluid,
    Modifier,
    Rating,
    Sky,
    TopLoss,
    Wind,
    celsius,
)


class Situation(NamedTuple):
    component: str
    parameters: dict
    before: list
    after: list


SUN = {"I_T": 850.0, "I_d": 120.0, "I_g": 20.0, "theta": 0.5, "theta_row": 1.1, "T_a": celsius(12.0)}
CLOUD = {"I_T": 150.0, "I_d": 130.0, "I_g": 5.0}
GLYCOL = {"fluid": Fluid.PROPYLENE_GLYCOL, "glycol_fraction": 0.3}
PANEL_BEFORE = [(600.0, SUN | {"T_in": celsius(35.0), "v_wind": 4.0}), (45.0, {"m_dot": 0.03})]
PANEL_AFTER = [(30.0, {}), (120.0, CLOUD), (600.0, {"m_dot": 0.0})]
TROUGH_SUN = {"I_T": 900.0, "theta": 0.3, "theta_row": 0.9, "T_in": celsius(200.0), "m_dot": 2.0, "v_wind": 5.0}
TAP = {"m_dot_load": 0.02, "T_mains": celsius(9.0), "T_set": celsius(45.0)}

SITUATIONS = {
    "flat-plate-with-mass": Situation(
        "FlatPlateCollector",
        GLYCOL | {"heat_capacity": 8000.0, "covers": 2, "series": 2, "nodes": 4, "rows": 3, "row_pitch": 2.5},
        PANEL_BEFORE,
        PANEL_AFTER,
    ),
    "flat-plate-steady": Situation(
        "FlatPlateCollector",
        {"top_loss": TopLoss.KLEIN, "wind": Wind.MCADAMS, "sky": Sky.AMBIENT, "emittance": 0.9, "parallel": 2},
        PANEL_BEFORE,
        PANEL_AFTER,
    ),
    "rated-with-mass": Situation(
        "RatedCollector",
        GLYCOL | {"a5": 9000.0, "modifier": Modifier.TABLE, "K_b30": 0.95, "series": 3, "test_dp": 200.0},
        PANEL_BEFORE,
        PANEL_AFTER,
    ),
    "rated-steady": Situation(
        "RatedCollector",
        {"rating": Rating.ASHRAE93, "FR_tau_alpha": 0.72, "FR_UL": 4.5, "b0": 0.2, "area": 3.0},
        PANEL_BEFORE,
        PANEL_AFTER,
    ),
    "trough-with-mass": Situation(
        "TroughReceiver",
        {"heat_capacity": 7500.0, "length": 100.0, "segments": 6, "annulus": Annulus.AIR, "T_start": celsius(120.0)}
        | {"fluid": Fluid.THERMINOL_VP1, "freeze_protection": True, "T_protect": celsius(110.0)},
        [(120.0, TROUGH_SUN)],
        [(60.0, {}), (120.0, {"I_T": 300.0}), (1800.0, {"I_T": 0.0, "m_dot": 0.0})],
    ),
    "trough-with-valve": Situation(
        "TroughReceiver",
        {"control": Control.SET_POINT, "minimum_flow": 0.2, "T_max": celsius(300.0), "rows": 4, "end_loss": True},
        [(600.0, TROUGH_SUN | {"T_set": celsius(280.0)})],
        [(600.0, {}), (600.0, {"I_T": 500.0}), (600.0, {"I_T": 1000.0, "m_dot": 0.4})],
    ),
    # The tank is inside the heater's dead band when it is saved, and only the state says that the heater is on.
    "tank-with-heater": Situation(
        "MixedTank",
        GLYCOL
        | {"volume": 0.15, "exchanger": Exchanger.NTU, "exchanger_UA": 300.0, "secondary_flow": 0.05}
        | {"backup": Backup.IN_TANK, "backup_power": 4000.0, "deadband": 8.0, "T_start": celsius(50.0)},
        [(300.0, TAP), (900.0, {"m_dot": 0.04, "T_in": celsius(62.0)})],
        [(120.0, {}), (1800.0, {"m_dot_load": 0.0}), (1800.0, {"m_dot": 0.0, "m_dot_load": 0.05})],
    ),
    "tank-of-oil": Situation(
        "MixedTank",
        {"fluid": Fluid.SYLTHERM_800, "pressure": 2e6, "volume": 2.0, "T_start": celsius(160.0), "UA": 12.0}
        | {"T_max": celsius(190.0), "T_load_min": celsius(150.0), "backup": Backup.IN_LINE, "backup_power": 2e4},
        [(900.0, {"m_dot": 0.5, "T_in": celsius(240.0), "Q_load": 1e4})],
        [(300.0, {}), (3600.0, {}), (3600.0, {"m_dot": 0.0, "Q_load": 6e4})],
    ),
    # The difference lies between dT_stop and dT_start, so only the state says that the pump is on.
    "controller-running": Situation(
        "DifferentialController",
        {"flow": 0.06, "pump_power": 30.0, "dT_start": 10.0, "dT_stop": 3.0},
        [(60.0, {"T_sensor": celsius(70.0), "T_tank": celsius(40.0)}), (60.0, {"T_sensor": celsius(46.0)})],
        [(60.0, {}), (60.0, {"T_sensor": celsius(41.0)}), (60.0, {"T_sensor": celsius(60.0)})],
    ),
    "controller-locked-out": Situation(
        "DifferentialController",
        {"T_tank_max": celsius(70.0), "dT_reset": 6.0},
        [(60.0, {"T_sensor": celsius(95.0), "T_tank": celsius(72.0)}), (60.0, {"T_tank": celsius(67.0)})],
        [(60.0, {}), (60.0, {"T_tank": celsius(62.0)}), (60.0, {"m_dot_in": 0.1})],
    ),
    "pipe-with-a-front": Situation(
        "Pipe",
        GLYCOL | {"length": 30.0, "nodes": 7, "insulation_thickness": 0.01, "T_start": celsius(5.0)},
        [(120.0, {"m_dot": 0.04, "T_in": celsius(70.0), "T_a": celsius(0.0)})],
        [(120.0, {}), (600.0, {"m_dot": 0.0}), (120.0, {"m_dot": 0.1, "T_in": celsius(30.0)})],
    ),
    "water-heater-with-mass": Situation(
        "SolarWaterHeater",
        {"collector.a5": 7000.0, "collector.area": 4.0, "hot_pipe.length": 12.0, "cold_pipe.nodes": 2}
        | {"tank.exchanger": Exchanger.NTU, "tank.backup": Backup.IN_TANK, "tank.backup_power": 2000.0}
        | {"tank.volume": 0.2, "tank.T_start": celsius(52.0), "controller.flow": 0.05, "max_step": 300.0},
        [(1200.0, SUN), (300.0, TAP)],
        [(120.0, {}), (900.0, CLOUD), (3600.0, {"I_T": 0.0, "I_d": 0.0, "I_g": 0.0})],
    ),
    "water-heater-steady": Situation(
        "SolarWaterHeater",
        {"collector.rating": Rating.ASHRAE93, "hot_pipe.thermal_mass": False, "cold_pipe.thermal_mass": False},
        [(3600.0, SUN), (1800.0, TAP)],
        [(900.0, {}), (3600.0, CLOUD), (3600.0, SUN)],
    ),
    "users-component": Situation(
        "HeatedBlock",
        GLYCOL | {"power": 1500.0, "capacity": 5e4, "deadband": 8.0},
        [(300.0, {"m_dot": 0.01, "T_in": celsius(15.0)}), (600.0, {})],
        [(600.0, {}), (600.0, {}), (900.0, {}), (600.0, {"T_set": celsius(60.0)})],
    ),
}
