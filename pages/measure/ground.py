"""The plane in which a table's places are drawn. For longitudes and latitudes it has the coasts."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...solvers.arrays import Array
from ...solvers.arrivals.geometry import shortest_arc
from ...solvers.arrivals.record import Arrivals
from ...solvers.maps import atlas
from ...solvers.maps.projection import to_degrees
from ...solvers.maps.shapes import area_of, polygons_of
from ..figures.parts import Trace, axis
from ..maps.outlines import COAST, LAND_COLOUR, path

#: In degrees. On a smaller map the rounded coasts would put places in the wrong sea.
_LEAST_FOR_COASTS = 0.5
_MARGIN = 0.06


@dataclass(frozen=True)
class Ground:
    is_sphere: bool
    unit: str
    #: Longitudes are drawn within 180° of this one, so they run on across the 180° meridian.
    middle: float
    bounds: tuple[float, float, float, float]

    @classmethod
    def around(cls, arrivals: Arrivals, origin: tuple[float, ...]) -> "Ground":
        is_sphere, unreached = arrivals.geometry == "sphere", arrivals.unreached
        x = np.concatenate([arrivals.x, unreached.x, origin[:1]])
        y = np.concatenate([arrivals.y, unreached.y, origin[1:]])
        middle = (sum(shortest_arc(x)) / 2 + 180) % 360 - 180 if is_sphere else 0.0
        x = cls(is_sphere, "", middle, (0, 0, 0, 0)).across(x)
        room = _MARGIN * max(np.ptp(x), np.ptp(y)) or 1.0
        low, high = np.array([x.min(), y.min()]) - room, np.array([x.max(), y.max()]) + room
        return cls(is_sphere, arrivals.length_unit, middle, (*low.tolist(), *high.tolist()))

    def across(self, x: Any) -> Array:
        x = np.asarray(x, dtype=float)
        return x - 360 * np.round((x - self.middle) / 360) if self.is_sphere else x

    def circle(self, origin: tuple[float, float], radius: float) -> Array:
        """Its points, with a gap where it leaves by one side of the world for the other."""
        angles = np.linspace(0, 2 * np.pi, 181)
        east, north = radius * np.sin(angles), radius * np.cos(angles)
        if not self.is_sphere:
            return np.column_stack([east + origin[0], north + origin[1]])
        x, y = to_degrees(origin, east, north)
        x = self.across(x)
        x[np.abs(np.diff(x, prepend=x[0])) > 180] = np.nan
        return np.column_stack([x, y])

    def axes(self) -> tuple[Trace, Trace]:
        left, bottom, right, top = self.bounds
        plain: dict[str, Any] = {"showgrid": False, "exponentformat": "none"}
        if not self.is_sphere:
            names, ratio = [f"{n} ({self.unit})" if self.unit else n for n in "xy"], 1.0
        else:
            names = ["Longitude (° east)", "Latitude (° north)"]
            ratio = 1 / max(math.cos(math.radians((bottom + top) / 2)), 0.2)
        y = axis(names[1], (bottom, top), scaleanchor="x", scaleratio=ratio, **plain)
        return axis(names[0], (left, right), **plain), y

    @property
    def has_coasts(self) -> bool:
        return self.is_sphere and self._span >= _LEAST_FOR_COASTS

    @property
    def _span(self) -> float:
        left, bottom, right, top = self.bounds
        return max(right - left, top - bottom)

    def shapes(self) -> list[Trace]:
        """They reach well beyond the places, as one axis widens to keep the map's shape."""
        if not self.has_coasts:
            return []
        (left, bottom, right, top), span = self.bounds, self._span
        x, y, half = (left + right) / 2, (bottom + top) / 2, 1.3 * span
        box = (x - min(half, 180), max(y - half, -90), x + min(half, 180), min(y + half, 90))
        land, lakes = (
            area_of(polygons_of(atlas.areas(layer, box) or [None])) for layer in ("land", "lakes")
        )
        borders = shapely.GeometryCollection(atlas.border_lines(box))
        # The map is half as wide as a model's, so it needs half the detail.
        return [
            *path(land, 2 * span, "below", "Z", fillcolor=LAND_COLOUR, line=COAST | {"width": 0.7}),
            *path(lakes, 2 * span, "below", "Z", line=COAST | {"width": 0.4}),
            *path(borders, 2 * span, "below", line=COAST | {"width": 0.4}),
        ]
