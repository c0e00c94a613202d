"""An animation as a GIF for slides, drawn with Pillow from the figure's own traces."""

import io
import math
from collections.abc import Callable, Collection

import numpy as np
from PIL import Image, ImageDraw

from ...solvers.arrays import TINY, Array
from ...solvers.budget import checkpoint, require
from ..figures.animation import Animation, Camera
from ..figures.parts import Trace, is_on
from ..text import number, plot_symbol, plot_text
from .lettering import Lettering

Progress = Callable[[float], None]

#: Drawn at twice the size and reduced, which smooths the lines.
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _BOTTOM, _GAP, _LINE = 1920, 1080, 210, 50, 130, 50, 44
_FRAMES, _GRID = 61, "#dde2e8"
_DASHES = {"dash": (22, 14), "dot": (6, 10)}


def ticks_between(low: float, high: float, count: int) -> Array:
    rough = (high - low) / count
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * min(m for m in (1, 2, 5, 10) if m * power >= rough)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)


class _Panel:
    """One panel's rectangle, and the map from data to its pixels."""

    def __init__(self, x_axis: Trace, y_axis: Trace, top: int, height: int) -> None:
        self.span, self.log, self.top = x_axis["range"], y_axis.get("type") == "log", top
        self.size, self.title = (_WIDTH - _LEFT - _RIGHT, height), y_axis["title"]["text"]
        self.low, self.high = y_axis["range"]

    def across(self, x: Array) -> Array:
        return (x - self.span[0]) / (self.span[1] - self.span[0]) * self.size[0]

    def down(self, y: Array) -> Array:
        y = np.log10(np.maximum(y, TINY)) if self.log else y
        return np.clip((self.high - y) / (self.high - self.low), -3, 4) * self.size[1]

    def ticks(self) -> Array:
        ticks = ticks_between(self.low, self.high, 4)
        return 10.0**ticks if self.log else ticks

    def path(self, x: Array, y: Array) -> Array:
        return np.column_stack([self.across(x), self.down(y)])[np.isfinite(y)]


def _stroke(draw: ImageDraw.ImageDraw, path: Array, trace: Trace) -> None:
    colour, dash, width = (trace["line"][part] for part in ("color", "dash", "width"))
    if len(path) < 2:
        return
    if trace["mode"] == "markers" and len(path) <= 400:
        for x, y in path.tolist():
            draw.circle((x, y), 6, colour)
    elif dash == "solid":
        draw.line(path.ravel().tolist(), colour, round(2.4 * width))
    else:
        ink, gap = _DASHES[dash]
        along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(path, axis=0).T))])
        starts = np.arange(0, min(along[-1], 1e5), ink + gap)
        ends = np.array([np.interp([starts, starts + ink], along, axis) for axis in path.T])
        for x0, y0, x1, y1 in ends.transpose(2, 1, 0).reshape(-1, 4).tolist():
            if 0 <= x0 <= _WIDTH:
                draw.line([x0, y0, x1, y1], colour, 3)


class Painter:
    """`hidden` names the entries of the legend that are switched off."""

    def __init__(
        self, animation: Animation, camera: Camera, log: bool, hidden: Collection[str]
    ) -> None:
        self.animation, self.camera, self.lettering = animation, camera, Lettering()
        self.traces = {
            i: t for i, t in enumerate(animation.traces) if is_on(t, hidden) and "fill" not in t
        }
        self.background = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
        draw = ImageDraw.Draw(self.background)
        title = self.lettering.shortened(animation.subject.model.title, 42, _WIDTH - _LEFT - 450)
        self.lettering.write(draw, (_LEFT, 50), title, 42)
        top = self._legend(draw)
        x_axis, *y_axes = animation.axes(camera, log)
        off = {plot_symbol(name) for name in hidden}
        for label in (y_axis["title"] for y_axis in y_axes):
            label["text"] = ", ".join(part for part in label["text"].split(", ") if part not in off)
        height = (_HEIGHT - top - _BOTTOM + _GAP) // len(y_axes) - _GAP
        self.panels = {
            f"y{i + 1}" if i else "y": _Panel(x_axis, y_axis, top + i * (height + _GAP), height)
            for i, y_axis in enumerate(y_axes)
        }
        self._axes(draw, x_axis)

    def _legend(self, draw: ImageDraw.ImageDraw) -> int:
        """Gives the height at which the panels can start."""
        entries = [trace for trace in self.traces.values() if trace.get("showlegend", True)]
        x, y = float(_LEFT), 115
        for trace in sorted(entries, key=lambda entry: entry.get("legendrank", 0)):
            is_long = len(entries) > 8 or self.lettering.width(trace["name"], 30) > 700
            name = trace["name"].rpartition(" (")[2].rstrip(")") if is_long else trace["name"]
            width = 70 + self.lettering.width(name, 30)
            if x + width > _WIDTH - _RIGHT:
                x, y = _LEFT, y + _LINE
            _stroke(draw, np.array([[x, y], [x + 58, y]]), trace | {"mode": "lines"})
            self.lettering.write(draw, (x + 70, y), name)
            x += width + 36
        return y + _LINE

    def _axes(self, draw: ImageDraw.ImageDraw, x_axis: Trace) -> None:
        write = self.lettering.write
        for panel in self.panels.values():
            for tick, y in zip(panel.ticks(), panel.top + panel.down(panel.ticks()), strict=True):
                draw.line([_LEFT, y, _WIDTH - _RIGHT, y], _GRID, 2)
                write(draw, (_LEFT - 14, y), number(tick, 3), align=1)
            label = Image.new("RGB", (panel.size[1], 50), "white")
            write(ImageDraw.Draw(label), (panel.size[1] / 2, 25), panel.title, align=0.5)
            self.background.paste(label.rotate(90, expand=True), (10, panel.top))
        ticks = ticks_between(x_axis["range"][0], x_axis["range"][1], 8)
        for tick, x in zip(ticks, _LEFT + panel.across(ticks), strict=True):
            write(draw, (x, _HEIGHT - _BOTTOM + 30), number(tick, 6), align=0.5)
        write(draw, (_WIDTH / 2, _HEIGHT - 40), x_axis["title"]["text"], align=0.5)

    def frame(self, index: int) -> Image.Image:
        image, moved = self.background.copy(), self.animation.moved(self.camera, index)
        for name, panel in self.panels.items():
            part = image.crop((_LEFT, panel.top, _LEFT + panel.size[0], panel.top + panel.size[1]))
            for place, trace in self.traces.items():
                if trace["yaxis"] == name and place in moved:
                    _stroke(ImageDraw.Draw(part), panel.path(**moved[place]), trace)
            image.paste(part, (_LEFT, panel.top))
        unit = plot_text(self.animation.subject.units.get("time", ""))
        clock = f"t = {number(self.animation.t[index])} {unit}"
        self.lettering.write(ImageDraw.Draw(image), (_WIDTH - _RIGHT, 50), clock, align=1)
        return image.reduce(2)


def gif(painter: Painter, progress: Progress) -> bytes:
    animation = painter.animation
    require(_FRAMES * (0.02 + 0.002 * len(animation.overlays)), "Export the HTML file instead.")
    return gif_of(painter.frame, len(animation.t), progress)


def gif_of(frame: Callable[[int], Image.Image], count: int, progress: Progress) -> bytes:
    images: list[Image.Image] = []
    palette = frame(count // 2).quantize(128, Image.Quantize.FASTOCTREE)
    for index in np.unique(np.linspace(0, count - 1, _FRAMES).round().astype(int)):
        checkpoint()
        progress(0.9 * len(images) / _FRAMES)
        images.append(frame(index).quantize(palette=palette, dither=Image.Dither.NONE))
    file = io.BytesIO()
    images[0].save(
        file, "GIF", save_all=True, append_images=images[1:], duration=100, loop=0, optimize=False
    )
    return file.getvalue()
