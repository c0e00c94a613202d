"""The checks of a landscape that need its geometry: is everything where it can be?"""

import math
import re

import numpy as np
import shapely

from ..budget import paced
from ..errors import ModelError
from .ground import Landscape
from .projection import EARTH_RADIUS
from .shapes import PREPARED
from .world import land_and_lakes
from .zones import Point, Zone

#: In degrees from a region's centre. Toward the antipode the projection tears.
_FARTHEST = 120
_SWAPPED = " Longitude and latitude look swapped: a point is [longitude, latitude]."


def check_landscape(landscape: Landscape) -> None:
    if landscape.land.is_empty:
        raise ModelError(
            "The region holds no land. A region is [west, south, east, north], in degrees, "
            "with negative numbers west of Greenwich and south of the equator.",
            key="region",
        )
    for index, zone in enumerate(paced(landscape.zones)):
        if fault := _outline_fault(landscape, zone):
            raise ModelError(f"{zone.called(index)} {fault}", key="zones")
    for index, (zone, shape) in enumerate(
        paced(zip(landscape.zones, landscape.zone_shapes, strict=True))
    ):
        if not (shape & landscape.frame).area:
            fault = _off_the_map(landscape, zone.points)
            raise ModelError(f"{zone.called(index)} lies wholly {fault}", key="zones")
    if landscape.open_ground.is_empty:
        raise ModelError("The walls cover all the land.", key="zones")
    for number, point in enumerate(landscape.outbreaks, start=1):
        if fault := _outbreak_fault(landscape, point):
            raise ModelError(f"Outbreak {number}, at {_place(*point)}, is {fault}", key="outbreaks")
    _ = landscape.patches


def _place(x: float, y: float) -> str:
    return f"[{round(float(x), 12) + 0:.6g}, {round(float(y), 12) + 0:.6g}]"


def _outline_fault(landscape: Landscape, zone: Zone) -> str:
    outline = landscape.outline(zone)
    points = shapely.get_coordinates(outline)
    if landscape.region:
        longitudes = np.array(zone.points)[:, 0]
        far = landscape.in_km(np.hypot(*points.T).max()) > math.radians(_FARTHEST) * EARTH_RADIUS
        if far or (np.ptp(longitudes) >= 360 and len(set(longitudes % 360)) == 1):
            swapped = _SWAPPED * _fits_swapped(landscape, zone.points)
            return f"reaches the far side of the globe: keep it near the map.{swapped}"
    if zone.line:
        return ""
    if outline.convex_hull.area <= 1e-12 * outline.length**2:
        return "has no area, as its points lie on one line: make it a line with a width."
    if outline.is_valid:
        return ""
    reason = shapely.is_valid_reason(outline)
    found = re.search(r"\[([^\s\[]+) ([^\s\[]+)\]", reason)
    x, y = landscape.unproject(*map(float, found.groups() if found else points[0]))
    place = _place(float(x), float(y))
    if shapely.Polygon(outline.exterior).is_valid:
        return f"has a hole that leaves it, or crosses a hole, near {place}."
    return f"crosses itself near {place}: put its points in order around its edge."


def _fits_swapped(landscape: Landscape, points: tuple[Point, ...]) -> bool:
    y, x = np.array(points).T
    if not landscape.region or abs(y).max() > 90:
        return False
    swapped = shapely.multipoints(np.column_stack(landscape.project(x, y))).convex_hull
    return bool(swapped.intersects(landscape.frame))


def _off_the_map(landscape: Landscape, points: tuple[Point, ...]) -> str:
    x0, y0, x1, y1 = landscape.region or landscape.bounds
    swapped = _SWAPPED * _fits_swapped(landscape, points)
    return f"off the map, which runs from {_place(x0, y0)} to {_place(x1, y1)}.{swapped}"


def _outbreak_fault(landscape: Landscape, point: Point) -> str:
    x, y = landscape.project(*point)
    if landscape.is_open(x, y):
        return ""
    spot = shapely.Point(x, y)
    with PREPARED:
        if not landscape.frame.intersects(spot):
            return _off_the_map(landscape, (point,))
        for index, zone in enumerate(landscape.zones):
            if zone.wall and landscape.zone_shapes[index].distance(spot) <= landscape.hair:
                return f"inside a wall, {zone.called(index)}: move it onto open ground."
        if landscape.frame.boundary.distance(spot) <= landscape.hair or not landscape.projection:
            return "on the very edge of the map: move it inward."
        lakes = land_and_lakes(landscape.projection)[1]
        water = "in a lake" if lakes.intersects(spot) else "at sea"
        shore = shapely.shortest_line(landscape.land, spot)
    x, y = landscape.unproject(*shore.coords[0])
    return (
        f"{water}: move it onto land. This map's nearest shore is "
        f"{landscape.in_km(shore.length):,.1f} km away, at [{x:.3f}, {y:.3f}]."
    )
