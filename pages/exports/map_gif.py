"""The frames of a map's GIF: one compartment over the land, with its walls and zones."""

import numpy as np
import shapely
from PIL import Image, ImageColor, ImageDraw

from ...solvers.arrays import Array
from ...solvers.cache.map_records import Film
from ...solvers.maps.landscape import Landscape
from ..maps.outlines import curves_of, outline_of, region_unit
from ..palette import colours
from ..state import Page
from ..text import number, plot_label, plot_symbol, plot_text
from .gif import ticks_between
from .lettering import Lettering

#: Drawn at twice the size and reduced, which smooths the lines.
_SIZE, _ROOM, _CORNER = (1920, 1080), (1380, 820), (190, 120)
_LAND, _INK, _WALL = (236, 238, 241), "#1b2430", "#818c9b"


class MapPainter:
    def __init__(self, page: Page, landscape: Landscape, film: Film, name: str) -> None:
        self.lettering, self._landscape, self._film = Lettering(), landscape, film
        self._units, self._values = page.units, film.frames[name].values()
        self._span = film.frames[name].span
        self._colour = np.array(ImageColor.getrgb(colours(page.model)[name]))
        left, bottom, right, top = landscape.bounds
        self._scale = min(_ROOM[0] / (right - left), _ROOM[1] / (top - bottom))
        width, height = (right - left) * self._scale, (top - bottom) * self._scale
        self._origin = np.array(_CORNER) + (np.array(_ROOM) + [-width, height]) / 2
        self._land = Image.new("L", _SIZE)
        for polygon in shapely.get_parts(landscape.land):
            for index, ring in enumerate(curves_of(polygon)):
                ImageDraw.Draw(self._land).polygon(self._path(ring), 0 if index else 255)
        self._overlay = Image.new("RGBA", _SIZE)
        draw = ImageDraw.Draw(self._overlay)
        self._outlines(draw)
        self._axes(draw)
        label = plot_label(page.model, name)
        self._colour_bar(
            draw, label if self.lettering.width(label, 28) < 300 else plot_symbol(name)
        )
        title = self.lettering.shortened(landscape.title or page.model.title, 42, 1250)
        self.lettering.write(draw, (_CORNER[0], 50), title, 42)
        caveat = "An illustration of the model, not a forecast."
        self.lettering.write(draw, (_SIZE[0] - 50, _SIZE[1] - 30), caveat, 24, align=1)

    def _pixels(self, points: Array) -> Array:
        return self._origin + (points - self._landscape.bounds[:2]) * [self._scale, -self._scale]

    def _path(self, points: Array) -> list[float]:
        return self._pixels(points).ravel().tolist()

    def _outlines(self, draw: ImageDraw.ImageDraw) -> None:
        landscape = self._landscape
        for curve in curves_of(landscape.coasts):
            draw.line(self._path(curve), _WALL, 2)
        for index, zone in enumerate(landscape.zones):
            inside = shapely.clip_by_rect(outline_of(landscape, index), *landscape.bounds)
            for curve in curves_of(inside):
                draw.line(self._path(curve), _INK, 6 if zone.wall else 3)

    def _axes(self, draw: ImageDraw.ImageDraw) -> None:
        left, bottom, right, top = (land := self._landscape).bounds
        unit = region_unit(land) if land.region else plot_text(self._units.get("length", ""))
        names = [f"{name} ({unit})" if unit else name for name in "xy"]
        corners = self._pixels(np.array([[left, bottom], [right, top]]))
        (x0, y0), (x1, y1) = corners.tolist()
        write = self.lettering.write
        draw.line([x0 - 8, y1, x0 - 8, y0 + 8, x1, y0 + 8], _WALL, 2)
        for tick in ticks_between(left, right, max(round((x1 - x0) / 160), 2)):
            write(draw, (x0 + (tick - left) * self._scale, y0 + 36), number(tick), align=0.5)
        for tick in ticks_between(bottom, top, max(round((y0 - y1) / 120), 1)):
            write(draw, (x0 - 20, y0 - (tick - bottom) * self._scale), number(tick), align=1)
        write(draw, ((x0 + x1) / 2, y0 + 80), names[0], align=0.5)
        write(draw, (x0 - 20, y1 - 32), names[1], 26, align=1)

    def _shades(self, shares: Array) -> Image.Image:
        mixed = _LAND + np.nan_to_num(shares)[..., None] * (self._colour - _LAND)
        return Image.fromarray(mixed.round().astype(np.uint8))

    def _colour_bar(self, draw: ImageDraw.ImageDraw, title: str) -> None:
        x, y, height = 1640, 260, 560
        self._overlay.paste(self._shades(np.linspace(1, 0, height)[:, None].repeat(36, 1)), (x, y))
        high = self._span[1] or 1.0
        for tick in ticks_between(0, high, 5):
            self.lettering.write(draw, (x + 50, y + height * (1 - tick / high)), number(tick))
        self.lettering.write(draw, (x - 30, y - 50), title, 28)

    def frame(self, index: int) -> Image.Image:
        film, image = self._film, Image.new("RGB", _SIZE, "white")
        field = self._shades(self._values[index] / (self._span[1] or 1.0))
        # From pixels to the film's cells, whose centres lie half a cell into the field.
        x, y = self._landscape.bounds[:2]
        dx, dy = (np.ptp(axis) / max(len(axis) - 1, 1) or np.inf for axis in (film.x, film.y))
        left = (x - self._origin[0] / self._scale - film.x[0]) / dx + 1.5
        top = (y + self._origin[1] / self._scale - film.y[0]) / dy + 1.5
        terms = (1 / (self._scale * dx), 0, left, 0, -1 / (self._scale * dy), top)
        padded = Image.fromarray(np.pad(np.asarray(field), ((1, 1), (1, 1), (0, 0)), "edge"))
        drawn = padded.transform(
            _SIZE, Image.Transform.AFFINE, terms, Image.Resampling.BILINEAR, fillcolor=_LAND
        )
        image.paste(drawn, mask=self._land)
        image.paste(self._overlay, mask=self._overlay)
        clock = f"t = {number(film.t[index], 3)} {plot_text(self._units.get('time', ''))}"
        self.lettering.write(ImageDraw.Draw(image), (_SIZE[0] - 50, 50), clock, align=1)
        return image.reduce(2)
