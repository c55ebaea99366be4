"""The picture by which a host shows an FMU."""

import io
from collections.abc import Callable
from math import cos, pi, sin

from PIL import Image, ImageDraw

from ..components import DifferentialController, MixedTank, Pipe, SolarWaterHeater
from ..components.declaring.declaration import Component, Mount

SIZE = 128  # pixels. The drawings are four times as large, and shrinking them smooths their edges.
INK, SUN, HOT, COLD, PLATE = "#33404d", "#f5b301", "#d9532c", "#3d85c6", "#1f3a5f"
Pen = ImageDraw.ImageDraw


def icon(component: type[Component]) -> bytes:
    """A PNG. A user's component looks like the one that it extends, or else shows the sun."""
    drawing = next((BY_CLASS[base] for base in component.__mro__ if base in BY_CLASS), BY_MOUNT[component.mount])
    image = Image.new("RGB", (4 * SIZE, 4 * SIZE), "white")
    drawing(ImageDraw.Draw(image))
    buffer = io.BytesIO()
    image.reduce(4).save(buffer, "PNG")
    return buffer.getvalue()


def _sun(pen: Pen, x: float = 256, y: float = 256, radius: float = 105) -> None:
    pen.ellipse((x - radius, y - radius, x + radius, y + radius), SUN)
    for ray in range(8):
        dx, dy = radius * cos(ray * pi / 4), radius * sin(ray * pi / 4)
        pen.line((x + 1.35 * dx, y + 1.35 * dy, x + 1.9 * dx, y + 1.9 * dy), SUN, round(radius / 4))


def _flat_plate(pen: Pen) -> None:
    _sun(pen, 115, 115, 48)
    pen.polygon([(225, 200), (485, 200), (345, 460), (85, 460)], PLATE, INK, 14)
    for x in (290, 355, 420):
        pen.line((x - 15, 228, x - 125, 432), COLD, 12)


def _trough(pen: Pen) -> None:
    _sun(pen, 256, 90, 38)
    mirror = [(256 + x, 420 - x * x / 520) for x in range(-220, 221, 10)]
    for x, y in (mirror[4], mirror[-5]):
        pen.line([(x, 130), (x, y), (256, 290)], SUN, 10)
    pen.line(mirror, PLATE, 26, "curve")
    pen.line((256, 420, 256, 490), INK, 22)
    pen.ellipse((224, 258, 288, 322), HOT, INK, 8)


def _tank(pen: Pen, left: int = 146, right: int = 366) -> None:
    pen.line((left - 110, 160, left, 160), HOT, 26)
    pen.line((left - 110, 390, left, 390), COLD, 26)
    pen.rounded_rectangle((left, 60, right, 470), 70, "#ee9c73", INK, 16)


def _pipe(pen: Pen) -> None:
    pen.rectangle((30, 226, 482, 286), HOT, INK, 10)
    pen.rounded_rectangle((110, 176, 402, 336), 24, "#d5dbe1", INK, 14)


def _controller(pen: Pen) -> None:
    pen.rounded_rectangle((50, 90, 462, 422), 30, "#eef2f5", INK, 16)
    pen.line([(100, 340), (310, 340), (310, 172), (412, 172)], HOT, 22, "curve")
    pen.line([(310, 172), (200, 172), (200, 330)], COLD, 22, "curve")


def _water_heater(pen: Pen) -> None:
    _tank(pen, 330, 490)
    _sun(pen, 85, 85, 36)
    pen.polygon([(140, 150), (280, 150), (225, 403), (25, 403)], PLATE, INK, 14)


BY_CLASS: dict[type, Callable[[Pen], None]] = {
    MixedTank: _tank,
    Pipe: _pipe,
    DifferentialController: _controller,
    SolarWaterHeater: _water_heater,
}
BY_MOUNT: dict[Mount, Callable[[Pen], None]] = {Mount.FIXED: _flat_plate, Mount.TRACKING: _trough, Mount.NONE: _sun}
