"""A table's places on any map, and how far their times are from the map's."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...arrays import Array
from ...errors import ModelError, guarded
from ...maps.landscape import Landscape, Point
from ...maps.projection import from_centre
from ...maps.run import MapRun
from ...maps.shapes import PREPARED
from ...maps.sight import weights_at
from ..record import Arrivals, Geometry, Places
from .result import Conversion

#: In km. The coasts are rounded, so a town may lie this far out at sea, and a cell more.
OFF_SHORE = 8.0


@dataclass(frozen=True, eq=False)
class Comparison:
    #: For each place that the table has a time for, on the table's clock. NaN if never reached.
    simulated: Array = field(repr=False)
    #: The table's time at the run's start, with which the mean residual is 0. NaN without any.
    shift: float
    #: Observed less simulated, so a place that was reached early is negative.
    residuals: Array = field(repr=False)

    @classmethod
    def of(cls, times: Array, arrivals: Arrivals, conversion: Conversion) -> "Comparison":
        """`times` are the model's."""
        elapsed = times * conversion.time
        gaps = (arrivals.time - elapsed)[np.isfinite(elapsed)]
        shift = float(gaps.mean()) if len(gaps) else np.nan
        return cls(elapsed + shift, shift, arrivals.time - elapsed - shift)


def on_landscape(
    places: Places, geometry: Geometry, landscape: Landscape, conversion: Conversion, offset: Point
) -> tuple[Array, Array]:
    """In the landscape's own coordinates, which are degrees in a region."""
    if landscape.size is None:
        if geometry != "sphere":
            raise ModelError("The table has no longitudes and latitudes to place on a region.")
        return places.x, places.y
    if geometry == "sphere":
        east, north = from_centre(offset, places.x, places.y)
        width, height = landscape.size
        return east / conversion.length + width / 2, north / conversion.length + height / 2
    return places.x / conversion.length + offset[0], places.y / conversion.length + offset[1]


def nearest_nodes(
    landscape: Landscape, x_nodes: Array, y_nodes: Array, is_open: Array, x: Array, y: Array
) -> Array:
    """For points of the plane, the flat index of an open node in sight, or on a shore close by.

    It is −1 far out at sea, in a wall, and off the map.
    """
    nodes, weights = weights_at(landscape, x_nodes, y_nodes, is_open, x, y)
    found = np.where(weights.any(axis=1), nodes[np.arange(len(x)), weights.argmax(axis=1)], -1)
    with PREPARED:
        is_lost = (found < 0) & shapely.intersects_xy(landscape.frame, x, y)
        is_lost &= ~shapely.intersects_xy(landscape.walls, x, y)
    if landscape.region and is_lost.any():
        rows, columns = np.nonzero(is_open)
        shore = KDTree(np.column_stack([x_nodes[columns], y_nodes[rows]]))
        gaps, nearest = shore.query(np.column_stack([x, y])[is_lost])
        cell = np.diff(x_nodes).max(initial=0)
        flat = rows[nearest] * len(x_nodes) + columns[nearest]
        found[is_lost] = np.where(gaps <= OFF_SHORE / landscape.unit_km + cell, flat, -1)
    return found


def times_on(run: MapRun, x: Array, y: Array) -> Array:
    """`arrival_at`, with the places that lie just off the shore moved onto it."""
    times, landscape = run.arrival_at(x, y), run.landscape
    if landscape.region and (lost := np.isnan(times)).any():
        nodes = nearest_nodes(
            landscape, run.x, run.y, run.open, *landscape.project(x[lost], y[lost])
        )
        times[lost] = np.where(nodes >= 0, run.arrival.ravel()[nodes], np.nan)
    return times


@guarded
def compare_with_map(
    run: MapRun, arrivals: Arrivals, conversion: Conversion, offset: Point
) -> Comparison:
    x, y = on_landscape(arrivals.reached, arrivals.geometry, run.landscape, conversion, offset)
    return Comparison.of(times_on(run, x, y), arrivals, conversion)
