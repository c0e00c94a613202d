"""Reads a figure as a person does: a curve's pixels, against the numbers printed on its axes."""

import re

import numpy as np
from scipy.spatial import KDTree

MAIN = ".player"
_READ = """([scope, colour, panel, dotted]) => {
  const graph = document.querySelector(scope);
  const onScreen = (node, x, y) => new DOMPoint(x, y).matrixTransform(node.getScreenCTM());
  const ticks = (name, along) => [...graph.querySelectorAll(`.${name}tick text`)].map((text) =>
    [text.textContent, onScreen(text, 0, 0)[along]]);
  const paint = document.createElement("i");
  paint.style.color = colour;
  const isWanted = ({ stroke, strokeDasharray: dashes }) =>
    stroke === paint.style.color && (dotted ? parseFloat(dashes) < 5 : !dashes);
  const lines = [...graph.querySelectorAll(`.x${panel} .js-line`)];
  const path = lines.findLast(({ style }) => isWanted(style));
  const corners = [...(path?.getAttribute("d") ?? "").matchAll(/[ML]([-\\d.e]+),([-\\d.e]+)/g)];
  return {
    x: ticks("x", "x"),
    y: ticks(panel, "y"),
    points: corners.map(([, x, y]) => onScreen(path, +x, +y)).map(({ x, y }) => [x, y]),
    area: graph.querySelector(`.draglayer .x${panel} .nsewdrag`).getBoundingClientRect().toJSON(),
  };
}"""


def _number(label, log):
    """On a log axis, the logarithm. Zero-width spaces set an exponent apart."""
    base, _, power = label.replace("−", "-").strip("\u200b").partition("\u200b")
    value = float(re.sub(",|×?10$" if power else ",", "", base) or 1) * 10 ** float(power or 0)
    return np.log10(value) if log else value


class Drawn:
    """The solid curve of one colour, or the dotted one. `panel` is "y" for the top, then "y2"."""

    def __init__(self, page, colour, panel="y2", *, scope=MAIN, log=False, dotted=False, seen=None):
        seen = seen or page.evaluate(_READ, [scope, colour, panel, dotted])
        self.area, self.log = seen["area"], log
        self._x, self._y = (
            np.poly1d(
                np.polyfit([_number(text, is_log) for text, _ in ticks], [at for _, at in ticks], 1)
            )
            for ticks, is_log in ((seen["x"], False), (seen["y"], log))
        )
        corners = np.reshape(seen["points"], (-1, 2))
        # Plotly leaves out the corners of a straight stretch, so the lines between them count too.
        pixels = np.linspace(corners[:-1], corners[1:], 8).reshape(-1, 2)
        low, high = (self.area["left"], self.area["top"]), (self.area["right"], self.area["bottom"])
        self.pixels = pixels[((pixels >= low) & (pixels <= high)).all(axis=1)]

    def x_at(self, pixel):
        return (pixel - self._x[0]) / self._x[1]

    def pixel_of(self, x):
        return float(self._x(x))

    @property
    def span(self):
        return self.x_at(self.area["left"]), self.x_at(self.area["right"])

    @property
    def height(self):
        """How far the curve rises, in pixels."""
        return np.ptp(self.pixels[:, 1])

    def miss(self, x, y):
        """The largest distance in pixels from the curve to the data."""
        assert len(self.pixels) > 5, "no curve is drawn"
        fine = np.linspace(*self.span, 8000)
        heights = np.log10(np.maximum(y, 1e-300)) if self.log else y
        exact = np.column_stack([self._x(fine), self._y(np.interp(fine, x, heights))])
        return KDTree(exact).query(self.pixels)[0].max()


def reading(colour, panel="y2", scope=MAIN):
    """A script that reads the curve, for a moment that only the page itself can catch."""
    return f"({_READ})({[scope, colour, panel, 0]})"
