"""The correlations that errors may have, and the weight of each before the times are seen."""

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Array

#: Correlation falls to 1/e within this range: from a share of these places' own radius, to a
#: number of the whole table's radii.
_SHORTEST, _LONGEST, _REACHES = 0.05, 2.0, 7
#: A reach is weighted by a power of itself. The longest errors pass for part of the line, the
#: more so the smoother they are, and equal weights would cover too seldom where they are there.
_LEANINGS = np.array([0.4, 0.6, 1.3])
#: Beside a front's own shape there are other shared errors: their variances, and their reach.
_BESIDES, _REACH_BESIDES = (0.01, 0.15), 0.3
#: Against a weight of 1 for a reach of one radius.
_SHAPE_WEIGHT = 0.1


def in_space(centres: Array) -> tuple[Array, Array]:
    """Exponential, Matérn 3/2 and Gaussian, each at every reach."""
    apart = cdist(centres, centres)
    reaches = np.geomspace(_SHORTEST * apart.max() / 2, _LONGEST, _REACHES)
    lags = apart / reaches[:, None, None]
    shapes = [np.exp(-lags), (1 + 2.15 * lags) * np.exp(-2.15 * lags), np.exp(-(lags**2))]
    # Tiny entries make the diagonalisation slow.
    return np.maximum(np.concatenate(shapes), 1e-20), (reaches ** _LEANINGS[:, None]).ravel()


def of_shape(centres: Array, from_origin: Array) -> tuple[Array, Array]:
    """Of a front whose speed changes with direction, or with distance.

    Without these, an oval or a bent front would pass for errors of the longest reach, which
    could tilt the line at will, and the clearest front would get no speed.
    """
    distance, bearing = np.hypot(*from_origin.T), np.arctan2(*from_origin.T)
    turn = bearing[:, None] - bearing
    oval = np.outer(distance, distance) * sum(
        share * np.cos(lobes * turn) for lobes, share in enumerate([0.3, 1, 0.03, 0.03], 1)
    )
    bent = np.exp(-abs(distance[:, None] - distance) / (0.3 * np.ptp(distance) + 1e-12))
    # A bend has no slope of its own, were the places evenly spread.
    line = np.linalg.qr(np.column_stack([np.ones(len(distance)), distance]))[0]
    off_line = np.eye(len(distance)) - line @ line.T
    bent = off_line @ bent @ off_line
    others = np.exp(-cdist(centres, centres) / _REACH_BESIDES)
    shapes = [shape / shape.diagonal().mean() for shape in (oval, bent)]
    matrices = np.array([shape + share * others for shape in shapes for share in _BESIDES])
    return matrices, np.full(len(matrices), _SHAPE_WEIGHT)
