"""What a landscape looks like: land, borders and rivers as shapes, and what was drawn as traces."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from ...solvers.arrays import Array
from ...solvers.maps import world
from ...solvers.maps.landscape import Landscape
from ..figures.parts import Trace, line, points
from ..palette import FAINT, SKY
from ..text import compact, plot_text

LAND_COLOUR = "rgba(129,140,155,0.13)"
COAST = {"color": FAINT, "width": 1}
_WALL = {"fillcolor": FAINT}
_ZONE = {
    "fillcolor": "rgba(0,0,0,0)",
    "fillpattern": {"shape": "/", "size": 6, "solidity": 0.25, "fgcolor": FAINT, "fgopacity": 0.8},
}
#: Light within dark shows on any colour, in either theme.
OUTBREAK_MARKER = {
    "symbol": "x",
    "size": 11,
    "color": "#ffffff",
    "line": {"color": "#1b2430", "width": 1.3},
}
#: Detail below this share of the map is dropped from the coasts: it is under a pixel.
_FINEST = 4e-4
_MOST_LABELS, _LONGEST_LABEL = 12, 24


def extent(landscape: Landscape) -> float:
    left, bottom, right, top = landscape.bounds
    return max(right - left, top - bottom)


def region_unit(landscape: Landscape) -> str:
    return "km" if landscape.unit_km == 1 else f"× {compact(landscape.unit_km, 6)} km"


def belt_width(landscape: Landscape) -> float:
    """Of a new belt, until the list changes it."""
    return float(compact(extent(landscape) / 20, 1))


def curves_of(geometry: Any) -> list[Array]:
    """The points of each line and each ring. A hole runs the other way, and stays unfilled."""
    curves = []
    for part in shapely.get_parts(shapely.get_parts(geometry)):
        is_area = isinstance(part, shapely.Polygon)
        rings = shapely.get_rings(shapely.geometry.polygon.orient(part)) if is_area else [part]
        curves += [shapely.get_coordinates(ring) for ring in rings if not ring.is_empty]
    return curves


def joined(curves: Iterable[Array], span: float) -> tuple[Array, Array]:
    """x and y with a gap after each curve, to the digits that a close zoom can show."""
    parts = [np.vstack([curve, [np.nan, np.nan]]) for curve in curves]
    x, y = np.round(np.vstack([np.empty((0, 2)), *parts]), 5 - math.floor(math.log10(span))).T
    return x, y


def path(geometry: Any, span: float, layer: str, end: str = "", **look: Any) -> list[Trace]:
    decimals = max(4 - math.floor(math.log10(span)), 0)
    steps = "".join(
        "M" + "L".join(f"{x:.{decimals}f},{y:.{decimals}f}" for x, y in curve.tolist()) + end
        for curve in curves_of(shapely.simplify(geometry, _FINEST * span))
    )
    return [{"type": "path", "path": steps, "layer": layer, **look}] if steps else []


def _lines(curves: list[Array]) -> Any:
    return shapely.MultiLineString(curves)


def ground(landscape: Landscape) -> list[Trace]:
    """Shapes, which Plotly does not draw again for each frame."""
    span = extent(landscape)
    shapes = path(landscape.coasts, span, "below", "Z", fillcolor=LAND_COLOUR, line={"width": 0})
    if landscape.region:
        edge = COAST | {"width": 0.5, "dash": "dot"}
        shapes += path(landscape.frame, span, "below", "Z", line=edge)
        shapes += path(
            _lines(world.rivers(landscape)), span, "below", line={"color": SKY, "width": 0.6}
        )
        shapes += path(_lines(world.borders(landscape)), span, "above", line=COAST | {"width": 0.5})
    return shapes + path(landscape.coasts, span, "above", "Z", line=COAST)


def outline_of(landscape: Landscape, index: int) -> Any:
    """A zone in the plane. A wall without a width, or a faulty polygon, is the line as drawn."""
    zone = landscape.zones[index]
    drawn = landscape.outline(zone)
    if zone.polygon:
        return drawn if drawn.is_valid else shapely.LineString(drawn.exterior.coords)
    return landscape.zone_shapes[index] if zone.width else drawn


def _label(landscape: Landscape, index: int, outline: Any) -> tuple[float, float, str, str] | None:
    """Within a polygon, and beside a line. Its number is the one in the list."""
    zone, inside = landscape.zones[index], shapely.clip_by_rect(outline, *landscape.bounds)
    if inside.is_empty:
        return None
    text = plot_text(f" {index + 1} {zone.name[:_LONGEST_LABEL]}".rstrip() + " ")
    left, bottom, right, top = inside.bounds
    x, y = inside.representative_point().coords[0]
    if zone.polygon:
        return x, y, text, "middle center"
    half = (zone.width or 0) / 2
    if right - left <= top - bottom:
        is_far_right = x > np.quantile(landscape.bounds[::2], 0.8)
        return (
            (x - half, y, text, "middle left")
            if is_far_right
            else (x + half, y, text, "middle right")
        )
    if landscape.region:  # A belt from coast to coast has the sea at its end.
        x, y = max(shapely.get_coordinates(inside).tolist())
        return x, y, text, "middle right"
    return x, y + half, text, "top center"


def marks(landscape: Landscape) -> list[Trace]:
    """Zones, walls and outbreaks. They are in ink, as every colour may be a compartment's."""
    span, traces = extent(landscape), list[Trace]()
    outlines = [outline_of(landscape, index) for index in range(len(landscape.zones))]
    for is_wall, name, fill in ((False, "zone", _ZONE), (True, "wall", _WALL)):
        own = [o for o, zone in zip(outlines, landscape.zones, strict=True) if zone.wall == is_wall]
        for has_area in (True, False):
            if curves := [curve for o in own if (o.area > 0) == has_area for curve in curves_of(o)]:
                is_new = all(trace["name"] != name for trace in traces)
                trace = line(*joined(curves, span), name, legendgroup=name, showlegend=is_new)
                trace["line"]["width"] = 1 if has_area else 3 if is_wall else 2
                traces.append(trace | ({"fill": "toself", **fill} if has_area else {}))
    labelled = enumerate(outlines if len(outlines) <= _MOST_LABELS else ())
    if labels := [label for entry in labelled if (label := _label(landscape, *entry))]:
        x, y, text, sides = map(list, zip(*labels, strict=True))
        words = {"mode": "text", "text": text, "textposition": sides, "textfont": {"size": 11}}
        traces.append(line(x, y, "numbers", showlegend=False) | words)
    if landscape.outbreaks:
        starts = points(*landscape.project(*np.transpose(landscape.outbreaks)), "outbreak")
        traces.append(starts | {"marker": OUTBREAK_MARKER, "cliponaxis": True})
    return [trace | {"hoverinfo": "skip"} for trace in traces]
