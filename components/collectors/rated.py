"""A collector from its test certificate."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from math import cos, degrees, log1p, pi, radians

from ..declaring.declaration import array, output, parameter
from ..declaring.dynamics import Dependencies
from ..declaring.port import each
from ..declaring.status import Status
from ..declaring.trial import Trial
from ..physics.cell import Line
from .panel_array import PanelArray, ground_angle, sky_angle


class Rating(IntEnum):
    ISO9806 = 1
    ASHRAE93 = 2


class Modifier(IntEnum):
    B0 = 1
    TABLE = 2


ISO = ("rating", (Rating.ISO9806,))
ASHRAE = ("rating", (Rating.ASHRAE93,))
TABLE = ("modifier", (Modifier.TABLE,))


def souka_safwat(b0: float, theta: float) -> float:
    """The incidence angle modifier 1 - b0 (1/cos - 1). It holds to 60 degrees, then falls straight to 0 at 90.

    >>> round(souka_safwat(0.2, pi / 3), 3)
    0.8
    """
    if theta <= pi / 3:
        return 1.0 - b0 * (1.0 / cos(theta) - 1.0)
    return (1.0 - b0) * max(0.0, (pi / 2 - theta) / (pi / 6))


@dataclass
class RatedCollector(PanelArray):
    """A collector described by an ISO 9806 or ASHRAE 93 rating, corrected to the real flow.

    Give the area that the rating refers to: the gross area on SRCC sheets and on Solar Keymark sheets to
    ISO 9806:2013 and later, the aperture on older ones. The rating holds the test's wind, so v_wind is unused.

    Wire theta, I_d and I_g. Without them all sunlight counts as a beam at normal incidence, which
    overstates a year's absorbed sun by about 7% for the default rating in a temperate climate, and by
    more for a larger b0.
    """

    K_b: float = output("", "Incidence angle modifier of the beam")
    T_m: float = output("K", "Mean temperature of the fluid")

    area: float = parameter(2.0, "m2", "Area of one panel that the rating refers to", 0.01, 1e5)
    rating: Rating = parameter(Rating.ISO9806, "", "Standard that the figures follow")
    eta0b: float = parameter(0.75, "", "Peak efficiency for beam irradiance", 0.0, 1.0, only_if=ISO)
    K_d: float = parameter(0.92, "", "Incidence angle modifier of diffuse light", 0.0, 2.0, only_if=ISO)
    a1: float = parameter(3.5, "W/(m2.K)", "Heat loss coefficient", 0.1, 50.0, only_if=ISO)
    a2: float = parameter(0.015, "W/(m2.K2)", "Growth of a1 with temperature", 0.0, 0.5, only_if=ISO)
    a5: float = parameter(0.0, "J/(m2.K)", "Effective thermal capacity; 0 for a steady model", 0.0, 1e6)
    FR_tau_alpha: float = parameter(0.7, "", "Intercept, F_R (tau alpha)", 0.0, 1.0, only_if=ASHRAE)
    FR_UL: float = parameter(4.0, "W/(m2.K)", "Slope, F_R U_L, without its sign", 0.1, 50.0, only_if=ASHRAE)
    test_flow: float = parameter(0.02, "kg/(s.m2)", "Flow per area in the test", 1e-4, 1.0)
    test_c_p: float = parameter(4180.0, "J/(kg.K)", "Specific heat of the test's fluid", 100.0, 20000.0, only_if=ASHRAE)
    modifier: Modifier = parameter(Modifier.B0, "", "Form of the beam's incidence angle modifier")
    b0: float = parameter(
        0.1, "", "Coefficient in K = 1 - b0 (1/cos theta - 1)", 0.0, 0.6, only_if=("modifier", (Modifier.B0,))
    )
    K_b10: float = parameter(1.0, "", "Beam modifier at 10 degrees", 0.0, 2.0, only_if=TABLE)
    K_b20: float = parameter(0.99, "", "Beam modifier at 20 degrees", 0.0, 2.0, only_if=TABLE)
    K_b30: float = parameter(0.98, "", "Beam modifier at 30 degrees", 0.0, 2.0, only_if=TABLE)
    K_b40: float = parameter(0.96, "", "Beam modifier at 40 degrees", 0.0, 2.0, only_if=TABLE)
    K_b50: float = parameter(0.92, "", "Beam modifier at 50 degrees", 0.0, 2.0, only_if=TABLE)
    K_b60: float = parameter(0.85, "", "Beam modifier at 60 degrees", 0.0, 2.0, only_if=TABLE)
    K_b70: float = parameter(0.7, "", "Beam modifier at 70 degrees", 0.0, 2.0, only_if=TABLE)
    K_b80: float = parameter(0.35, "", "Beam modifier at 80 degrees; at 90 it is 0", 0.0, 2.0, only_if=TABLE)
    test_dp: float = parameter(0.0, "Pa", "Pressure drop of one panel at test_flow", 0.0, 1e6)
    dp_exponent: float = parameter(2.0, "", "Power of the flow that the pressure drop follows", 1.0, 2.0)

    table: list[float] = array(10, 0.0)
    peak: float = 0.0  # F' (tau alpha)
    linear: float = 1.0  # F' U_L
    quadratic: float = 0.0
    S: float = 0.0  # W/m2 gained with the fluid at the air's temperature

    def initialize(self) -> None:
        super().initialize()
        self.lay_out_panels(self.a5)
        self.table[0] = 1.0
        self.table[1] = self.K_b10
        self.table[2] = self.K_b20
        self.table[3] = self.K_b30
        self.table[4] = self.K_b40
        self.table[5] = self.K_b50
        self.table[6] = self.K_b60
        self.table[7] = self.K_b70
        self.table[8] = self.K_b80
        if self.rating == Rating.ISO9806:
            self.peak = self.eta0b
            self.linear = self.a1
            self.quadratic = self.a2
        else:
            # Take the test's flow out of the figures; the march puts the real one in.
            test_rate = self.test_flow * self.test_c_p
            if test_rate <= self.FR_UL:
                self.status = Status.IMPOSSIBLE_RATING
                return
            self.linear = -test_rate * log1p(-self.FR_UL / test_rate)
            self.peak = self.FR_tau_alpha * self.linear / self.FR_UL
            self.quadratic = 0.0
        if self.peak > 1.0:
            self.status = Status.IMPOSSIBLE_RATING
        elif self.peak * self.largest_modifier() > 1.0:
            self.status = Status.IMPOSSIBLE_MODIFIER
        else:
            self.step(0.0)

    def largest_modifier(self) -> float:
        """The largest of its modifiers, each over the most that the shape of a tube could explain.

        A tube shows the same width to a beam from any side, and pi / 2 times its width to an even sky.
        """
        largest = max(1.0, self.K_d / (pi / 2)) if self.rating == Rating.ISO9806 else 1.0
        for i in range(len(self.table) if self.modifier == Modifier.TABLE else 0):
            largest = max(largest, self.table[i] * cos(radians(10.0 * i)))
        return largest

    def step(self, dt: float) -> None:
        self.status = Status.OK
        self.take_sun()
        self.march(self.inflow(), dt)
        self.finish()
        relative_flow = self.m_dot_out / (self.parallel * self.area * self.test_flow)
        self.dp = self.series * self.test_dp * relative_flow**self.dp_exponent

    def idle(self) -> Iterator[tuple[str, str]]:
        """`tilt` is never among them, since the sunlight that a plant gives to the collector follows it."""
        yield from super().idle()
        yield "v_wind", ""
        iso, diffuse = self.rating == Rating.ISO9806, self.I_d != 0.0 or self.I_g != 0.0
        if self.a5 == 0.0:
            yield from each("nodes T_start", "a5 is above 0")
        if self.rows == 1:
            yield "length", "rows is above 1"
        if self.test_dp == 0.0:
            yield "dp_exponent", "test_dp is above 0"
        if iso and self.test_dp == 0.0:
            yield "test_flow", "rating is ashrae93 or test_dp is above 0"
        if iso and not diffuse:
            yield "K_d", "I_d or I_g is given or connected"
        if self.theta == 0.0 and (iso or not diffuse):
            names = "b0" if self.modifier == Modifier.B0 else " ".join(f"K_b{angle}" for angle in range(10, 90, 10))
            yield from each(f"modifier {names}", "theta is given or connected")

    def trial(self) -> Trial:
        return Trial(held={"a5": 0.0}, heat_capacity=self.a5)

    def narrow_dependencies(self, follows: Dependencies) -> None:
        super().narrow_dependencies(follows)
        follows.update(K_b={"theta"}, dp={"m_dot"})
        for knowns in follows.values():
            knowns.discard("v_wind")

    def take_sun(self) -> None:
        light = self.sunlight()
        self.K_b = self.beam_modifier(self.theta)
        if self.rating == Rating.ISO9806:
            diffuse = self.K_d * (light.sky + light.ground)
        else:
            diffuse = self.beam_modifier(sky_angle(self.tilt)) * light.sky
            diffuse += self.beam_modifier(ground_angle(self.tilt)) * light.ground
        self.S = self.peak * (self.K_b * light.beam + diffuse)
        self.Q_absorbed = self.S * self.size()

    def beam_modifier(self, theta: float) -> float:
        if self.modifier == Modifier.B0:
            return souka_safwat(self.b0, theta)
        position = min(degrees(theta) / 10.0, 9.0)
        i = min(int(position), 8)
        return self.table[i] + (position - i) * (self.table[i + 1] - self.table[i])

    def loss(self) -> float:
        """In W/m2. The quadratic term keeps its sign below the air's temperature."""
        excess = self.T_fluid - self.T_a
        return (self.linear + self.quadratic * abs(excess)) * excess

    def linearize(self, flow: float) -> Line:
        slope = self.linear + 2.0 * self.quadratic * abs(self.T_fluid - self.T_a)
        return Line(self.S - self.loss() + slope * self.T_fluid, slope)

    def clear(self) -> None:
        super().clear()
        self.T_m = 0.0

    def record(self, share: float, flow: float) -> None:
        self.Q_loss += share * self.size() * self.loss()
        self.T_m += share * self.T_fluid
