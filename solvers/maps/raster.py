"""Where the edges of an area cross a grid. The work grows with the edges' length in cells.

All points here are in the grid's own coordinates: n × 2, in cells.
"""

import numpy as np

from ..arrays import Array

#: In cells. What comes this near touches.
NEAR = 1e-9


def _runs(first: Array, last: Array) -> tuple[Array, Array]:
    """For each edge all whole numbers from first to last: the edge's index, and the number."""
    counts = np.maximum(last - first + 1, 0).astype(int)
    edge = np.repeat(np.arange(len(counts)), counts)
    return edge, np.arange(len(edge)) + (first.astype(int) - np.cumsum(counts) + counts)[edge]


def _crossings(start: Array, end: Array) -> tuple[Array, Array, Array]:
    """Where one coordinate is whole: the edge, the whole number, and the share of the way."""
    first = np.ceil(np.minimum(start, end) - NEAR)
    last = np.where(start == end, first - 1, np.floor(np.maximum(start, end) + NEAR))
    edge, level = _runs(first, last)
    return edge, level, np.clip((level - start[edge]) / (end - start)[edge], 0, 1)


def touched_links(starts: Array, ends: Array, i: int, j: int) -> tuple[Array, Array]:
    """The column and row of each node whose link to (column + i, row + j) an edge touches.

    Nodes are at whole coordinates. The step is (1, 0), or has j = 1. An edge that runs along a
    link needs no test: the edges at its ends touch that link, or its nodes lie on the edge.
    """
    across = np.array([1, -i] if j else [0, 1])
    edge, level, share = _crossings(starts @ across, ends @ across)
    along = starts[edge, j] + share * (ends - starts)[edge, j]
    node = np.floor(np.concatenate([along - NEAR, along + NEAR])).astype(int)
    level = np.tile(level, 2)
    return (level + i * node, node) if j else (node, level)


def inside(starts: Array, ends: Array, shape: tuple[int, int]) -> Array:
    """The nodes with an odd number of edges to their left. On an edge it may go either way."""
    rows, columns = shape
    low, high = np.minimum(starts[:, 1], ends[:, 1]), np.maximum(starts[:, 1], ends[:, 1])
    edge, row = _runs(np.maximum(np.ceil(low), 0), np.minimum(np.ceil(high), rows) - 1)
    start, step = starts[edge], (ends - starts)[edge]
    column = np.ceil(start[:, 0] + (row - start[:, 1]) / step[:, 1] * step[:, 0])
    flips = np.zeros((rows, columns + 1), dtype=bool)
    np.logical_xor.at(flips, (row, np.clip(column, 0, columns).astype(int)), True)
    return np.logical_xor.accumulate(flips, axis=1)[:, :-1]


def pieces(starts: Array, ends: Array) -> tuple[Array, Array]:
    """The edges, cut at every whole coordinate: each piece's middle, and its step."""
    every = np.arange(len(starts))
    cuts = [_crossings(starts[:, axis], ends[:, axis]) for axis in (0, 1)]
    edge = np.concatenate([every, every, *(cut[0] for cut in cuts)])
    share = np.concatenate([0.0 * every, 0.0 * every + 1, *(cut[2] for cut in cuts)])
    order = np.lexsort((share, edge))
    edge, share = edge[order], share[order]
    points = starts[edge] + share[:, None] * (ends - starts)[edge]
    joined = np.flatnonzero(edge[1:] == edge[:-1])
    return (points[joined] + points[joined + 1]) / 2, points[joined + 1] - points[joined]


def coverage(starts: Array, ends: Array, shape: tuple[int, int]) -> tuple[Array, Array]:
    """The cells that an area covers, as flat indices, and the exact share of each.

    Cells have their corners at whole coordinates. By Green's theorem each piece of an edge adds
    its height to all cells on its right, and a part of it to its own.
    """
    if not len(starts):
        return np.zeros(0, dtype=int), np.zeros(0)
    middle, step = pieces(starts, ends)
    cell = np.clip(np.floor(middle).astype(int), 0, [shape[1] - 1, shape[0] - 1])
    left = np.clip(middle[:, 0] - cell[:, 0], 0, 1)
    corner = cell.min(axis=0)
    width, height = cell.max(axis=0) - corner + [2, 1]
    flat = (cell - corner) @ [1, width]
    changes = np.bincount(
        np.concatenate([flat, flat + 1]),
        np.concatenate([(left - 1) * step[:, 1], -left * step[:, 1]]),
        width * height,
    )
    shares = np.cumsum(changes.reshape(height, width), axis=1)[:, :-1]
    row, column = np.nonzero(shares > NEAR)
    return (row + corner[1]) * shape[1] + column + corner[0], np.minimum(shares[row, column], 1)
