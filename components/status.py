"""The codes that a component puts on its `status` output."""

from enum import IntEnum


class Status(IntEnum):
    """Codes from `FIRST_FAILURE` up fail the step; the others are warnings. The highest code is shown."""

    OK = 0
    OUT_OF_RANGE = 1
    DIFFUSE_EXCEEDS_TOTAL = 2
    FROST = 3
    BOILING = 4
    NO_CONVERGENCE = 100
    IMPOSSIBLE_RATING = 101
    BAD_VALUE = 102
    ARITHMETIC = 103


FIRST_FAILURE = 100

MESSAGES = {
    Status.OUT_OF_RANGE: "a temperature is outside the range of the property data, which are extrapolated",
    Status.DIFFUSE_EXCEEDS_TOTAL: "I_d + I_g exceed I_T, of which they are parts, and were scaled down to it",
    Status.FROST: "the fluid is below its freezing point; it is treated as a liquid",
    Status.BOILING: "the fluid is above its boiling point at `pressure`; it is treated as a liquid",
    Status.NO_CONVERGENCE: "the heat balance did not converge; check the inputs and the parameters' units",
    Status.IMPOSSIBLE_RATING: "FR_UL must be below test_flow times test_c_p; test_flow is per m2 of area",
    Status.BAD_VALUE: "a parameter or an input is outside its limits",
    Status.ARITHMETIC: "the model divided by zero, or left the domain of a function or the end of a list",
}
