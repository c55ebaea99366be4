"""The codes that a component puts on its `status` output."""

from enum import IntEnum


class Status(IntEnum):
    """Codes from `FIRST_FAILURE` up fail the step; the others are warnings. The highest code is shown."""

    OK = 0
    OUT_OF_RANGE = 1
    DIFFUSE_EXCEEDS_TOTAL = 2
    FROST = 3
    BOILING = 4
    INPUT_AT_LIMIT = 5
    NO_VALUE_YET = 6
    STEP_OUT_OF_ORDER = 7
    PAST_STOP_TIME = 8
    WEATHER_SHIFTED = 9
    WEATHER_REPEATED = 10
    FLOW_TOO_SMALL = 11
    HEAT_IGNORED = 12
    RETURN_DAMPED = 13
    BACKUP_ABOVE_LIMIT = 14
    LOOP_UNSOLVED = 15
    NO_CONVERGENCE = 100
    IMPOSSIBLE_RATING = 101
    BAD_VALUE = 102
    ARITHMETIC = 103
    OVERDRAWN = 104
    IMPOSSIBLE_MODIFIER = 105
    FLUIDS_DIFFER = 106
    NOT_WIRED = 107
    TOO_STIFF = 108
    SUPPLY_TOO_COLD = 110


FIRST_FAILURE = 100


def alive() -> bool:
    """False after a fault of arithmetic, which C runs past until the step ends. Python has raised by then."""
    return True


MESSAGES = {
    Status.OUT_OF_RANGE: "a temperature is outside the range of the property data, which are extrapolated",
    Status.DIFFUSE_EXCEEDS_TOTAL: "I_d + I_g exceed I_T, of which they are parts, and were scaled down to it",
    Status.FROST: "the fluid is below its freezing point; it is treated as a liquid",
    Status.BOILING: "the fluid is above its boiling point at `pressure`; it is treated as a liquid",
    Status.INPUT_AT_LIMIT: "an input is just outside its limits, and counts as at the limit",
    Status.NO_VALUE_YET: "a temperature of 0 K is taken as no value yet, and the last one stands",
    Status.STEP_OUT_OF_ORDER: "the step does not start where the last one ended, so time counts twice or is left out",
    Status.PAST_STOP_TIME: "the step ends after the stop time that the host gave",
    Status.WEATHER_SHIFTED: "the host starts outside the package's weather, so that begins with its first row now",
    Status.WEATHER_REPEATED: "the host has run past the end of the package's weather, which starts again",
    Status.FLOW_TOO_SMALL: "m_dot cannot carry Q_in through the exchanger, so T_out is not to be trusted; take both "
    "from the collector, and check the exchanger's size",
    Status.HEAT_IGNORED: "Q_in is ignored, since `coupling` is temperature; set that to heat (2), or leave Q_in at 0",
    Status.RETURN_DAMPED: "the exchanger is so weak that T_out swung from step to step, and is now damped; take steps "
    "of a minute or less, or check the exchanger's size",
    Status.BACKUP_ABOVE_LIMIT: "T_backup is above the tank's T_max, so the heater cuts out at T_max instead; lower "
    "T_backup, or raise T_max",
    Status.LOOP_UNSOLVED: "a loop inside the plant did not converge, so its signals disagree; check that it has a "
    "stable solution, and try a shorter max_step",
    Status.NO_CONVERGENCE: "the heat balance did not converge; check the inputs and the parameters' units",
    Status.IMPOSSIBLE_RATING: "the rating is impossible: FR_UL must be below test_flow times test_c_p, and so far "
    "below that FR_tau_alpha needs no more than all the sunlight; give the certificate's test_flow in kg/s per m2 of "
    "area, which is usually near 0.02",
    Status.BAD_VALUE: "a parameter or an input is outside its limits",
    Status.ARITHMETIC: "the model divided by zero, or left the domain of a function or the end of a list",
    Status.OVERDRAWN: "Q_in has cooled the tank to -100 degC; check its sign and unit, or shorten the step",
    Status.IMPOSSIBLE_MODIFIER: "the rating is impossible: with K_d or one of K_b10 to K_b80 it takes more than all "
    "the sunlight; check the modifiers, and rate tubes on their gross area",
    Status.FLUIDS_DIFFER: "two components of one circuit have different fluids; set the same for all of them",
    Status.NOT_WIRED: "the plant is not wired for this value; set it in the scenario, and build the FMU again",
    Status.TOO_STIFF: "a flow or a conductance is too large for layers this small; check the units of the flows, the "
    "volume and the height, or take fewer layers or shorter steps",
    Status.SUPPLY_TOO_COLD: "T_supply must be above T_return while there is demand, or no flow can carry the heat",
}
