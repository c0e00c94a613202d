"""Frames and the curves that move with them, for the player and for the exports."""

from base64 import urlsafe_b64encode
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..solvers.arrays import Array, safe_log
from ..solvers.bounds.function import Bound
from .figures import Panel, layout, panels, thinned
from .palette import colours
from .state import Page
from .text import compartment_label, plot_text
from .widgets import Content, opaque, own

#: Frames travel as 16-bit logarithms: this many e-foldings, each value right to 0.03%.
_DEPTH, _LEVELS = 40.0, 65535
_MOST_POINTS, _MOST_VALUES = 460, 260_000


@dataclass(frozen=True)
class Overlay:
    """A curve of z = speed·t − x. Its role is "upper", "lower" or "plain"."""

    name: str
    role: str
    speed: float
    z: Array
    values: Array


@dataclass(frozen=True)
class Animation:
    page: Page
    x: Array
    t: Array
    values: Array
    #: Where a following camera looks in each frame, and how wide its view is.
    camera: Array
    window: float
    overlays: list[Overlay] = field(default_factory=list)
    pinned: "Animation | None" = None
    moving_frame: bool = False

    @property
    def panels(self) -> list[Panel]:
        tops = self.values.max(axis=(1, 2))
        if self.pinned:
            tops = np.maximum(tops, self.pinned.values.max(axis=(1, 2)))
        return panels(self.page.model, tops)

    @property
    def on_sites(self) -> bool:
        return self.page.scenario.dispersal == "lattice"

    def frames(self, most_values: int) -> dict[str, Any]:
        count = len(self.values)
        kept = thinned(len(self.x), max(min(_MOST_POINTS, most_values // count // len(self.t)), 60))
        values = self.values[:, :, kept]
        tops = np.maximum(values.max(axis=(1, 2)), 1e-200)
        depths = -safe_log(values / tops[:, None, None])
        codes = np.rint(np.minimum(depths / _DEPTH, 1) * _LEVELS).astype("<u2")
        # Differences along x are small, and with their high and low bytes apart they deflate well.
        steps = np.diff(codes, axis=2, prepend=np.uint16(0)).astype("<u2")
        block = steps.view(np.uint8).reshape(-1, 2).T.tobytes()
        return {
            "x": self.x[kept].tolist(),
            "t": self.t.tolist(),
            "tops": tops.tolist(),
            "depth": _DEPTH,
            "block": urlsafe_b64encode(block).decode(),
            "camera": self.camera.tolist(),
        }

    def payload(self) -> dict[str, Any]:
        page, model, shown = self.page, self.page.model, self.panels
        colour, budget = colours(model), _MOST_VALUES // (2 if self.pinned else 1)
        panel_of = {name: index for index, panel in enumerate(shown) for name in panel.names}
        return {
            "frames": self.frames(budget),
            "pinned": self.pinned and self.pinned.frames(budget),
            "series": [
                {
                    "label": plot_text(compartment_label(model, name)),
                    "colour": colour[name],
                    "panel": panel_of[name],
                }
                for name in model.compartments
            ],
            "overlays": [
                {
                    "row": model.compartments.index(curve.name),
                    "role": curve.role,
                    "speed": curve.speed,
                    "z": _short(curve.z, 9),
                    "values": _short(curve.values, 5),
                }
                for curve in self.overlays
            ],
            "layouts": {
                scale: layout({}, *(panel.axis(scale == "log") for panel in shown))
                for scale in ("linear", "log")
            },
            "xTitle": plot_text(page.titled("Site x" if self.on_sites else "Place x", "length")),
            "timeUnit": page.units.get("time", ""),
            "window": self.window,
            "sites": self.on_sites,
            "movingFrame": self.moving_frame,
        }

    def player(self, title: str) -> Content:
        return own("Player", title=title, data=opaque(self.payload()))


def _short(values: Array, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]


def _sample_points(bound: Bound, z: tuple[float, float], rate: float, ceiling: float) -> Array:
    """Dense where the bound bends: before its corner, or before it leaves the top of the axis."""
    if not bound.terms:
        return np.array(z)
    if len(bound.terms) == 1:
        end = min(np.log(ceiling / bound.terms[0][0]) / rate, bound.corner)
    else:
        end = bound.corner
    back = np.concatenate([[0], np.geomspace(1e-3, 0.3, 8), np.arange(0.4, 9, 0.15)]) / rate
    return np.unique(np.concatenate([np.linspace(*z, 40), end - back]).clip(*z))


def bound_curves(
    bounds: Mapping[str, Bound],
    role: str,
    speed: float,
    rate: float,
    z: tuple[float, float],
    shown: list[Panel],
) -> list[Overlay]:
    ceilings = {name: 20 * panel.top for panel in shown for name in panel.names}
    places = {name: _sample_points(b, z, rate, ceilings[name]) for name, b in bounds.items()}
    return [
        Overlay(name, role, speed, at, np.minimum(bounds[name](at), ceilings[name]))
        for name, at in places.items()
    ]
