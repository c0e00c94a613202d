"""Reads a field between its nodes, to third order where it is smooth."""

import numpy as np

from ..arrays import Array
from ..budget import give_way


def _curvature(field: Array, rows: Array, columns: Array, up: int, right: int) -> Array:
    """The least second difference at the four nodes, or 0 where they disagree or there is none.

    A jump across a wall, or a crease where two fronts meet, then adds nothing.
    """
    give_way()
    padded = np.pad(field, 1, mode="edge")
    found = padded[rows + 1 + up, columns + 1 + right] + padded[rows + 1 - up, columns + 1 - right]
    found = np.nan_to_num(found - 2 * field[rows, columns])
    return found.min(axis=1).clip(0) + found.max(axis=1).clip(max=0)


def bend(field: Array, x_nodes: Array, y_nodes: Array, x: Array, y: Array) -> Array:
    """What a field's curvature adds to its bilinear value at these points."""
    (rows, up), (columns, right) = _around(y_nodes, y), _around(x_nodes, x)
    rows, columns = rows[:, [0, 0, 1, 1]], columns[:, [0, 1, 0, 1]]
    along_x, along_y = (_curvature(field, rows, columns, *side) for side in ((0, 1), (1, 0)))
    return -(right * (1 - right) * along_x + up * (1 - up) * along_y) / 2


def _around(nodes: Array, points: Array) -> tuple[Array, Array]:
    """The two nodes beside each point, and its share of the way between them."""
    place = np.interp(np.nan_to_num(points), nodes, np.arange(len(nodes)))
    below = place.astype(int)
    return np.column_stack([below, np.ceil(place).astype(int)]), place - below


def between_nodes(field: Array, x_nodes: Array, y_nodes: Array, x: Array, y: Array) -> Array:
    """It knows of no walls, and is NaN beside a node that is."""
    (rows, up), (columns, right) = _around(y_nodes, y), _around(x_nodes, x)
    low, high = (field[rows[:, [side]], columns] for side in (0, 1))
    west, east = (low + up[:, None] * (high - low)).T
    return west + right * (east - west) + bend(field, x_nodes, y_nodes, x, y)
