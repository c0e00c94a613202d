"""The few operations on shapely's shapes that the map's geometry shares."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..budget import batches, give_way
from ..locks import YieldingLock

#: GEOS builds and uses a prepared shape's index without a lock, and threads share landscapes.
PREPARED = YieldingLock()
_AT_ONCE = 4


def polygons_of(shape: Any) -> Array:
    """The polygons of any shape or shapes, without the lines and points that an overlay leaves."""
    give_way()  # Every overlay ends here.
    parts = shapely.get_parts(shapely.get_parts(shape))
    return parts[(shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)]


def area_of(shape: Any) -> Any:
    """As one polygon or multipolygon, which may be empty. The parts must not overlap."""
    parts = polygons_of(shape)
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(list(parts))


def union_of(shapes: Sequence[Any] | Array) -> Any:
    """A few at a time, as no checkpoint can fall within one call of GEOS."""
    parts = list(shapes)
    while len(parts) > _AT_ONCE:
        parts = [shapely.union_all(parts[some]) for some in batches(len(parts), _AT_ONCE)]
    give_way()
    return shapely.union_all(parts)


def mended(shape: Any) -> Any:
    """A valid area, also from rings that cross or touch themselves."""
    if shape.is_valid:
        return area_of(shape)
    return area_of(shapely.make_valid(shape, method="structure", keep_collapsed=False))


def rings_of(shape: Any) -> tuple[Array, Array]:
    """The points of all rings, each closed and with the area on its left, and each point's ring."""
    parts = shapely.remove_repeated_points(shapely.orient_polygons(polygons_of(shape)))
    return shapely.get_coordinates(shapely.get_rings(parts), return_index=True)


def edges_of(shape: Any) -> tuple[Array, Array]:
    """The start and the end of every edge, each n × 2, with the area on its left."""
    points, ring = rings_of(shape)
    joined = np.flatnonzero(ring[1:] == ring[:-1])
    return points[joined], points[joined + 1]
