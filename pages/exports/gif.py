"""An animation as a GIF for slides, drawn with Pillow."""

import io
import math
import unicodedata
from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ...solvers.arrays import Array
from ...solvers.budget import checkpoint, require
from ...solvers.model.syntax import spelled_out
from ..animation import Animation
from ..figures import LOG_DEPTH, Panel
from ..palette import colours
from ..text import compartment_label

Progress = Callable[[float], None]

#: Drawn at twice the size and reduced, which smooths the lines.
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 1920, 1080, 170, 50, 150, 130, 50
_FRAMES, _INK, _GRID = 61, "#1b2430", "#dde2e8"
_KEYS = {
    "upper": "dashed: upper solution",
    "lower": "dotted: lower",
    "plain": "dashed: unperturbed",
}
_DASHES = {"upper": (22, 14), "lower": (6, 10), "plain": (14, 10)}


def _plain(text: str) -> str:
    """Pillow's own font has Latin letters only."""
    decomposed = unicodedata.normalize("NFKD", spelled_out(text.replace("–", "-")))
    return " ".join(decomposed.encode("ascii", "ignore").decode().split())


def _ticks(low: float, high: float, count: int) -> Array:
    rough = (high - low) / count
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * min(m for m in (1, 2, 5, 10) if m * power >= rough)
    return step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)


class _Frame:
    """One panel's rectangle, and the map from data to its pixels."""

    def __init__(self, panel: Panel, log: bool, span: tuple[float, float], height: int) -> None:
        self.panel, self.log, self.span = panel, log and panel.infected, span
        self.size = (_WIDTH - _LEFT - _RIGHT, height)
        self.low, self.high = panel.axis(log)["range"]

    def across(self, x: Array) -> Array:
        return (x - self.span[0]) / (self.span[1] - self.span[0]) * self.size[0]

    def down(self, y: Array) -> Array:
        y = np.log10(np.maximum(y, LOG_DEPTH * self.panel.top / 100)) if self.log else y
        return np.clip((self.high - y) / (self.high - self.low), -1, 2) * self.size[1]

    def ticks(self) -> Array:
        ticks = _ticks(self.low, self.high, 4)
        return 10.0**ticks if self.log else ticks

    def path(self, x: Array, y: Array) -> Array:
        return np.column_stack([self.across(x), self.down(y)])


def _dashed(draw: ImageDraw.ImageDraw, path: Array, colour: str, role: str, width: int) -> None:
    ink, gap = _DASHES[role]
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(path, axis=0).T))])
    starts = np.arange(0, min(along[-1], 1e5), ink + gap)
    ends = np.array([np.interp([starts, starts + ink], along, axis) for axis in path.T])
    for x0, y0, x1, y1 in ends.transpose(2, 1, 0).reshape(-1, 4).tolist():
        if 0 <= x0 <= width:
            draw.line([x0, y0, x1, y1], colour, 3)


class _Painter:
    def __init__(self, animation: Animation) -> None:
        self.animation, self.page = animation, animation.page
        self.colour, self.font = colours(self.page.model), ImageFont.load_default(32)
        camera = self.page.choice("camera-mode", ("fixed", "follow"))
        self.follows = animation.moving_frame or camera == "follow"
        half, panels = animation.window / 2, animation.panels
        span = (-half, half) if self.follows else (animation.x[0], animation.x[-1])
        log = self.page.choice("y-axis", ("linear", "log")) == "log"
        height = (_HEIGHT - _TOP - _BOTTOM + _GAP) // len(panels) - _GAP
        self.frames = {
            _TOP + i * (height + _GAP): _Frame(p, log, span, height) for i, p in enumerate(panels)
        }
        self.background = self._axes(span)

    def _axes(self, span: tuple[float, float]) -> Image.Image:
        image, model = Image.new("RGB", (_WIDTH, _HEIGHT), "white"), self.page.model
        draw, left = ImageDraw.Draw(image), float(_LEFT)
        draw.text((_LEFT, 25), _plain(model.title)[:70], _INK, ImageFont.load_default(42))
        for name in model.compartments:
            label = _plain(compartment_label(model, name) if len(model.compartments) < 6 else name)
            draw.line([left, 112, left + 36, 112], self.colour[name], 7)
            draw.text((left + 46, 112), label[:28], _INK, self.font, "lm")
            left += 80 + draw.textlength(label[:28], self.font)
        roles = dict.fromkeys(curve.role for curve in self.animation.overlays)
        key = "   ".join(_KEYS[role] for role in roles)
        draw.text((_WIDTH - _RIGHT, _HEIGHT - 25), key, _INK, ImageFont.load_default(26), "rb")
        for top, frame in self.frames.items():
            for tick, y in zip(frame.ticks(), top + frame.down(frame.ticks()), strict=True):
                draw.line([_LEFT, y, _WIDTH - _RIGHT, y], _GRID, 2)
                draw.text((_LEFT - 14, y), f"{tick:.3g}", _INK, self.font, "rm")
        ticks = _ticks(*span, 8)
        for tick, x in zip(ticks, _LEFT + frame.across(ticks), strict=True):
            draw.text((x, _HEIGHT - _BOTTOM + 14), f"{tick:.6g}", _INK, self.font, "mt")
        title = self.page.titled(
            "Place in the moving frame" if self.follows else "Place x", "length"
        )
        draw.text((_WIDTH / 2, _HEIGHT - 25), _plain(title), _INK, self.font, "mb")
        return image

    def frame(self, index: int) -> Image.Image:
        animation, image = self.animation, self.background.copy()
        time, origin = animation.t[index], animation.camera[index] if self.follows else 0.0
        for top, frame in self.frames.items():
            part = image.crop((_LEFT, top, _LEFT + frame.size[0], top + frame.size[1]))
            draw = ImageDraw.Draw(part)
            for curve in animation.overlays:
                if curve.name in frame.panel.names:
                    path = frame.path(curve.speed * time - curve.z - origin, curve.values)
                    _dashed(draw, path, self.colour[curve.name], curve.role, frame.size[0])
            for name in frame.panel.names:
                row = self.page.model.compartments.index(name)
                path = frame.path(animation.x - origin, animation.values[row, index])
                if animation.on_sites and len(path) <= 400:
                    for x, y in path.tolist():
                        draw.circle((x, y), 6, self.colour[name])
                else:
                    draw.line(path.ravel().tolist(), self.colour[name], 6)
            image.paste(part, (_LEFT, top))
        clock = _plain(f"t = {time:.4g} {self.page.units.get('time', '')}")
        ImageDraw.Draw(image).text((_WIDTH - _RIGHT, 35), clock, _INK, self.font, "rt")
        return image.reduce(2)


def gif(animation: Animation, progress: Progress) -> bytes:
    require(_FRAMES * (0.02 + 0.002 * len(animation.overlays)), "Export the HTML file instead.")
    painter = _Painter(animation)
    images: list[Image.Image] = []
    palette = painter.frame(len(animation.t) // 2).quantize(128, Image.Quantize.FASTOCTREE)
    for index in np.unique(np.linspace(0, len(animation.t) - 1, _FRAMES).round().astype(int)):
        checkpoint()
        progress(0.9 * len(images) / _FRAMES)
        images.append(painter.frame(index).quantize(palette=palette, dither=Image.Dither.NONE))
    file = io.BytesIO()
    images[0].save(
        file, "GIF", save_all=True, append_images=images[1:], duration=100, loop=0, optimize=False
    )
    return file.getvalue()
