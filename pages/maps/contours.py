"""Contours by marching squares. Plotly's own would first fill in the whole sea, which is slow."""

import math

import numpy as np
import shapely

from ...solvers.arrays import Array

#: A square's corners in turn, as (row, column).
_CORNERS = np.array([(0, 0), (0, 1), (1, 1), (1, 0)])


def round_levels(top: float, most: int = 10) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, between 0 and `top`."""
    if not top > 0:
        return []
    power = 10.0 ** math.floor(math.log10(top / most))
    step = next(power * size for size in (1, 2, 5, 10) if top / (power * size) <= most)
    return [float(f"{step * count:.3g}") for count in range(1, math.ceil(top / step))]


def contour(x: Array, y: Array, values: Array, level: float) -> list[shapely.LineString]:
    """Longest first. A square with a gap at any corner has no part of it."""
    height, width = values.shape
    corners = np.stack([values[r : height - 1 + r, c : width - 1 + c] for r, c in _CORNERS], -1)
    above = corners > level
    crossed = (above != np.roll(above, -1, -1)) & np.isfinite(corners).all(-1, keepdims=True)
    row, column, side = np.nonzero(crossed)
    if not len(side):
        return []
    # Both squares at an edge take its ends in the same order, and so get the very same point.
    ends = _CORNERS[side], _CORNERS[(side + 1) % 4]
    start, end = (pick(*ends) + np.column_stack([row, column]) for pick in (np.minimum, np.maximum))
    first, second = values[*start.T], values[*end.T]
    places = start + (end - start) * ((level - first) / (second - first))[:, None]
    points = [np.interp(places[:, i], np.arange(len(a)), a) for i, a in ((1, x), (0, y))]
    segments = shapely.multilinestrings(np.column_stack(points).reshape(-1, 2, 2))
    return sorted(shapely.get_parts(shapely.line_merge(segments)), key=lambda line: -line.length)
