"""From a hand's stroke in the plane to a few points of a landscape. `pixel` is a length."""

import math

import numpy as np
import shapely

from ...solvers import ModelError
from ...solvers.arrays import Array
from ...solvers.maps import atlas, world
from ...solvers.maps.landscape import Landscape
from ...solvers.maps.shapes import mended, polygons_of
from ...solvers.maps.tangles import check_tangles
from ...solvers.maps.zones import Zone

#: In pixels: the shake of a hand, and how near counts as touching.
_SHAKE, _NEAR = 2.0, 9.0
#: A loop of a stroke with less than this share of its area is an overshoot, and not meant.
_OVERSHOOT = 0.1


def placed(landscape: Landscape, points: Array, pixel: float) -> list[list[float]]:
    """In the landscape's coordinates, with no more digits than a pixel has."""
    size = landscape.in_km(pixel) / (111 if landscape.region else 1)  # A degree is about 111 km.
    places = np.column_stack(landscape.unproject(*np.reshape(points, (-1, 2)).T))
    decimals = math.ceil(-math.log10(size))
    return [[round(value, decimals) + 0.0 for value in place] for place in places.tolist()]


def inland(landscape: Landscape) -> Array:
    """A place well inside the open land, and in the landscape's own country if it has one."""
    pieces, projection = polygons_of(landscape.open_ground), landscape.projection
    if projection and landscape.country in (country.id for country in world.countries()):
        # The region is that country's box with a margin, so it is the widest that lies within.
        box = shapely.box(*projection.box)
        whole = [s for s in atlas.areas("countries", projection.box) if box.contains_properly(s)]
        own = max(whole, key=lambda state: state.envelope.area, default=box)
        within = polygons_of(mended(projection.shape(own)) & landscape.open_ground)
        pieces = within if len(within) else pieces
    if not len(pieces):
        raise ModelError("This map has no open land for an outbreak.")
    return np.array(pieces[shapely.area(pieces).argmax()].representative_point().coords)


def _past_the_edge(landscape: Landscape, end: Array, pixel: float) -> list[Array]:
    """An end that nearly touches a coast or a wall is meant to: a slit would let the front by."""
    if not landscape.is_open(*end):
        return []
    edge = shapely.shortest_line(landscape.open_ground.boundary, shapely.Point(end))
    if edge is None or not 0 < edge.length <= _NEAR * pixel:
        return []
    return [end + (np.array(edge.coords[0]) - end) * (1 + _SHAKE * pixel / edge.length)]


def line_of(landscape: Landscape, stroke: Array, pixel: float) -> Array:
    if len(stroke) < 2 or np.ptp(stroke, axis=0).max() < _NEAR * pixel:
        raise ModelError("That stroke is too short. Hold the button down, and drag.")
    points = np.array(shapely.LineString(stroke).simplify(_SHAKE * pixel).coords)
    if len(points) > 3 and np.hypot(*(points[0] - points[-1])) <= _NEAR * pixel:
        return np.vstack([points, points[0]])
    before, after = (_past_the_edge(landscape, points[end], pixel) for end in (0, -1))
    return np.vstack([*before, points, *after])


def polygon_of(stroke: Array, pixel: float) -> Array:
    """A figure of eight stays as it was drawn, so that the page can say where it crosses."""
    points = stroke
    if len(stroke) > 2:
        points = np.array(shapely.LineString(stroke).simplify(_SHAKE * pixel).coords)
    if len(np.unique(points, axis=0)) < 3:
        raise ModelError("A zone is drawn as a loop around it. For a line, use Belt or Wall.")
    check_tangles([Zone(polygon=tuple(map(tuple, points)))], np.ptp(points, axis=0).max())
    loops = polygons_of(mended(shapely.Polygon(points)))
    areas = shapely.area(loops)
    if len(loops) and areas.max() > (1 - _OVERSHOOT) * areas.sum():
        return np.array(loops[areas.argmax()].exterior.simplify(_SHAKE * pixel / 2).coords)
    return points


def touched(landscape: Landscape, point: Array, pixel: float) -> tuple[str, int]:
    """The list of the landscape and the entry in it that a click means. Small things come first."""
    spot = shapely.Point(point)
    starts = [shapely.Point(*landscape.project(*place)) for place in landscape.outbreaks]
    for name, shapes in (("outbreaks", starts), ("zones", landscape.zone_shapes)):
        near = [i for i, shape in enumerate(shapes) if shape.distance(spot) <= _NEAR * pixel]
        if near:
            return name, min(near, key=lambda i: (shapes[i].area, shapes[i].distance(spot)))
    raise ModelError("There is no outbreak, wall or zone there to erase.")
