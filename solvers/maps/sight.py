"""Reads a grid at any place, from the nodes that are in plain sight of it."""

from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from . import raster
from .ground import Landscape
from .shapes import PREPARED, edges_of

_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
_AROUND = np.array([[i, j] for j in range(-2, 3) for i in range(-2, 3)])


def in_sight(landscape: Landscape, starts: Array, ends: Array) -> Array:
    """For pairs of open points, each n × 2: whether the way between touches no wall or water."""
    ways = shapely.linestrings(np.stack([starts, ends], axis=1))
    with PREPARED:
        shapely.prepare(landscape.outlined)
        if landscape.region:
            clear = shapely.contains_properly(landscape.outlined, ways)
        else:
            clear = ~shapely.intersects(landscape.outlined, ways)
    return clear | (starts == ends).all(axis=1)


def _near_an_edge(landscape: Landscape, origin: Array, steps: Array, squares: Array) -> Array:
    """Whether an edge enters these squares between four nodes. Elsewhere all is in sight."""
    starts, ends = ((points - origin) / steps for points in edges_of(landscape.outlined))
    middles, _ = raster.pieces(starts, ends)
    entered = np.floor(middles[:, None] + (2 * _CORNERS - 1) * raster.NEAR).astype(np.int64)
    key = np.array([1, 2**32])
    return np.isin(squares @ key, entered @ key)


def weights_at(
    landscape: Landscape, x_nodes: Array, y_nodes: Array, open: Array, x: Any, y: Any
) -> tuple[Array, Array]:
    """For n points of the plane, flat indices of evenly spaced nodes and weights, each n × 4.

    The weights are bilinear among the four nodes around a point that are open and in its sight.
    Failing those, the nearest such node within two cells has it all. Otherwise all are 0.
    """
    points = np.column_stack([np.ravel(each) for each in np.broadcast_arrays(x, y)]).astype(float)
    axes, last = (x_nodes, y_nodes), np.array([len(x_nodes), len(y_nodes)]) - 1
    origin = np.array([axis[0] for axis in axes], dtype=float)
    spans = np.array([axis[-1] for axis in axes]) - origin
    extent = np.ptp(np.reshape(landscape.bounds, (2, 2)), axis=0)
    steps = np.where(last > 0, spans / np.maximum(last, 1), extent)

    def seen(chosen: Array, nodes: Array, wanted: Array) -> Array:
        which, slot = np.nonzero(wanted)
        column, row = nodes[which, slot].T
        ends = np.column_stack([x_nodes[column], y_nodes[row]])
        found = np.zeros_like(wanted)
        found[which, slot] = in_sight(landscape, points[chosen[which]], ends)
        return found

    on_ground = landscape.is_open(*points.T)
    place = np.where(on_ground[:, None], (points - origin) / steps, 0.0)
    squares = np.floor(place).astype(np.int64)
    nodes = np.clip(squares[:, None] + _CORNERS, 0, last)
    # Beyond the outer nodes two corners are one node, and its weights add up.
    weights = (1 - abs(place[:, None] - squares[:, None] - _CORNERS)).prod(axis=2)
    weights *= open[nodes[..., 1], nodes[..., 0]] & on_ground[:, None]
    chosen = np.flatnonzero(on_ground & _near_an_edge(landscape, origin, steps, squares))
    weights[chosen] *= seen(chosen, nodes[chosen], weights[chosen] > 0)

    chosen = np.flatnonzero(on_ground & ~weights.any(axis=1))
    around = np.clip(np.rint(place[chosen]).astype(int)[:, None] + _AROUND, 0, last)
    visible = seen(chosen, around, open[around[..., 1], around[..., 0]])
    distances = np.linalg.norm((around - place[chosen, None]) * steps, axis=2)
    nearest = np.where(visible, distances, np.inf).argmin(axis=1)
    nodes[chosen, 0] = around[np.arange(len(chosen)), nearest]
    weights[chosen, 0] = visible.any(axis=1)

    totals = weights.sum(axis=1, keepdims=True)
    return nodes @ [1, len(x_nodes)], weights / np.where(totals > 0, totals, 1)
