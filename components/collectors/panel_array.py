"""What the two flat collectors share: panels in series and parallel, in rows, under beam and diffuse sun."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import degrees, pi, radians
from typing import ClassVar, NamedTuple

from ..declaring.declaration import Mount, output, parameter
from ..declaring.dynamics import Dependencies, along_the_flow
from ..declaring.port import drain_back_switch, each, irradiance
from ..declaring.status import Status
from ..declaring.variable import Meaning
from ..physics.shading import sky_share, sunlit_share
from .flow_path import FlowPath

SUN = {"I_T", "I_d", "I_g", "theta", "theta_row"}


class Sunlight(NamedTuple):
    """Irradiance on the plane by origin, in W/m2."""

    beam: float
    sky: float
    ground: float


def sky_angle(tilt: float) -> float:
    """The incidence at which a beam passes covers as the sky's light does. Brandemuehl and Beckman 1980."""
    slope = degrees(tilt)
    return radians(59.7 - 0.1388 * slope + 0.001497 * slope * slope)


def ground_angle(tilt: float) -> float:
    """The same for light that the ground reflects."""
    slope = degrees(tilt)
    return radians(90.0 - 0.5788 * slope + 0.002693 * slope * slope)


@dataclass
class PanelArray(FlowPath):
    """An array of equal panels at a fixed tilt."""

    mount: ClassVar[Mount] = Mount.FIXED

    I_d: float = irradiance("The part of I_T that comes from the sky")
    I_g: float = irradiance("The part of I_T that comes from the ground")

    shaded: float = output("", "Share of the beam that other rows intercept")

    area: float = parameter(2.0, "m2", "Area of one panel", 0.01, 1e5)
    series: int = parameter(1, "", "Panels in series", 1, 20, meaning=Meaning.COUNT)
    parallel: int = parameter(1, "", "Strings of panels in parallel", 1, 100000, meaning=Meaning.COUNT)
    tilt: float = parameter(radians(45.0), "rad", "Tilt from the horizontal", 0.0, pi / 2)
    length: float = parameter(2.0, "m", "Length of a panel up its slope", 0.1, 20.0)
    rows: int = parameter(1, "", "Rows behind one another; 1 for no shading", 1, 10000, meaning=Meaning.COUNT)
    row_pitch: float = parameter(4.0, "m", "Distance from one row to the same point of the next", 0.1, 1000.0)
    nodes: int = parameter(5, "", "Nodes of thermal mass along one panel", 3, 10)
    drain_back: bool = drain_back_switch()

    def aperture(self) -> float:
        return self.area * self.series * self.parallel

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if self.rows == 1:
            yield from each("row_pitch theta_row", "rows is above 1")

    def fluid_condition(self) -> Status:
        if self.drain_back:
            return self.loop.drained_condition(self.T_lowest, self.T_highest, self.m_dot_out > 0.0)
        return super().fluid_condition()

    def lay_out_panels(self, capacity: float) -> None:
        self.lay_out(self.parallel, self.series, self.nodes if capacity > 0.0 else 1, self.area, capacity)

    def narrow_dependencies(self, follows: Dependencies) -> None:
        super().narrow_dependencies(follows)
        along_the_flow(follows, [f"T_cell[{i}]" for i in range(self.state_count())], {*SUN, "T_a", "v_wind", "m_dot"})
        follows.update(T_sensor=follows["T_out"], eta=follows["Q_u"] | {"I_T"})
        follows.update(m_dot_out={"m_dot"}, Q_absorbed=set(SUN), shaded={"theta_row"})

    def sunlight(self) -> Sunlight:
        """Split I_T, and take off what other rows intercept."""
        sky = self.I_d
        ground = self.I_g
        diffuse = sky + ground
        if diffuse > self.I_T:
            if diffuse > self.I_T + 1.0:
                self.report(Status.DIFFUSE_EXCEEDS_TOTAL)
            sky *= self.I_T / diffuse
            ground *= self.I_T / diffuse
        beam = max(0.0, self.I_T - diffuse)
        self.shaded = 0.0
        if self.rows > 1:
            self.shaded = 1.0 - sunlit_share(self.rows, self.row_pitch, self.length, self.tilt, self.theta_row)
            sky *= sky_share(self.rows, self.row_pitch, self.length, self.tilt)
        return Sunlight(beam * (1.0 - self.shaded), sky, ground)
