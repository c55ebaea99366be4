"""The picture by which a host shows an FMU."""

import io
from collections.abc import Callable
from math import cos, dist, exp, pi, sin

from PIL import Image, ImageDraw

from ..components import (
    DifferentialController,
    HeatExchanger,
    HeatLoad,
    MixedTank,
    Mixer,
    Pipe,
    SetPointController,
    Splitter,
    StratifiedTank,
)
from ..components.declaring.declaration import Component, Mount
from ..components.plant import Plant

SIZE = 128  # pixels. The drawings are four times as large, and shrinking them smooths their edges.
INK, SUN, HOT, COLD, PLATE = "#33404d", "#f5b301", "#d9532c", "#3d85c6", "#1f3a5f"
WARM, CASING = "#ee9c73", "#eef2f5"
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
    pen.rounded_rectangle((left, 60, right, 470), 70, WARM, INK, 16)


def _stratified_tank(pen: Pen) -> None:
    _tank(pen)
    pen.rounded_rectangle((146, 60, 366, 200), 69, HOT, corners=(True, True, False, False))
    pen.rounded_rectangle((146, 330, 366, 470), 69, COLD, corners=(False, False, True, True))
    pen.rounded_rectangle((146, 60, 366, 470), 70, None, INK, 16)


def _pipe(pen: Pen) -> None:
    pen.rectangle((30, 226, 482, 286), HOT, INK, 10)
    pen.rounded_rectangle((110, 176, 402, 336), 24, "#d5dbe1", INK, 14)


def _controller(pen: Pen) -> None:
    pen.rounded_rectangle((50, 90, 462, 422), 30, CASING, INK, 16)
    pen.line([(100, 340), (310, 340), (310, 172), (412, 172)], HOT, 22, "curve")
    pen.line([(310, 172), (200, 172), (200, 330)], COLD, 22, "curve")


def _water_heater(pen: Pen) -> None:
    _tank(pen, 330, 490)
    _sun(pen, 85, 85, 36)
    pen.polygon([(140, 150), (280, 150), (225, 403), (25, 403)], PLATE, INK, 14)


def _arrow(pen: Pen, start: tuple[int, int], tip: tuple[int, int], colour: str) -> None:
    length = dist(start, tip)
    dx, dy = (tip[0] - start[0]) / length, (tip[1] - start[1]) / length
    x, y = tip[0] - 70 * dx, tip[1] - 70 * dy
    pen.line([start, (x, y)], colour, 34)
    pen.polygon([tip, (x + 50 * dy, y - 50 * dx), (x - 50 * dy, y + 50 * dx)], colour)


def _splitter(pen: Pen) -> None:
    pen.line((20, 190, 130, 190), HOT, 34)
    _arrow(pen, (340, 190), (500, 190), HOT)
    _arrow(pen, (236, 300), (236, 480), HOT)
    for base in ([(116, 120), (116, 260)], [(356, 120), (356, 260)], [(166, 310), (306, 310)]):
        pen.polygon([(236, 190), *base], CASING, INK, 14)


def _mixer(pen: Pen) -> None:
    _arrow(pen, (20, 190), (190, 190), HOT)
    _arrow(pen, (256, 480), (256, 256), COLD)
    _arrow(pen, (300, 190), (495, 190), WARM)
    pen.ellipse((190, 124, 322, 256), WARM, INK, 14)


def _heat_exchanger(pen: Pen) -> None:
    pen.line((15, 150, 150, 150), HOT, 34)
    _arrow(pen, (150, 362), (12, 362), WARM)
    pen.line((362, 362, 497, 362), COLD, 34)
    _arrow(pen, (362, 150), (500, 150), WARM)
    pen.polygon([(146, 70), (366, 70), (146, 442)], HOT)
    pen.polygon([(366, 442), (366, 70), (146, 442)], COLD)
    pen.line((360, 76, 152, 436), INK, 14)
    pen.rectangle((140, 64, 372, 448), None, INK, 16)


def _set_point(pen: Pen) -> None:
    pen.rounded_rectangle((50, 90, 462, 422), 30, CASING, INK, 16)
    for x in range(100, 400, 56):
        pen.line((x, 175, x + 32, 175), COLD, 16)
    pen.line([(100 + x, 175 + 175 * exp(-x / 60)) for x in range(0, 313, 8)], HOT, 22, "curve")


def _heat_load(pen: Pen) -> None:
    pen.line((15, 160, 400, 160), HOT, 30)
    pen.line((15, 370, 400, 370), COLD, 30)
    for x in range(120, 420, 92):
        pen.rounded_rectangle((x, 90, x + 76, 440), 36, WARM, INK, 14)


BY_CLASS: dict[type, Callable[[Pen], None]] = {
    MixedTank: _tank,
    StratifiedTank: _stratified_tank,
    Pipe: _pipe,
    DifferentialController: _controller,
    Plant: _water_heater,
    Splitter: _splitter,
    Mixer: _mixer,
    HeatExchanger: _heat_exchanger,
    SetPointController: _set_point,
    HeatLoad: _heat_load,
}
BY_MOUNT: dict[Mount, Callable[[Pen], None]] = {Mount.FIXED: _flat_plate, Mount.TRACKING: _trough, Mount.NONE: _sun}
