"""Jumps where the origin is fitted. A group of them pulls the origin toward itself, and hides."""

import numpy as np

from ...arrays import Array
from .blocks import split
from .estimate import Table
from .jumps import FEWEST, KEPT, find_jumps
from .line import all_equal
from .origin import candidates, fit_origin

_BLOCKS = 120


def suspects(table: Table) -> Array:
    """The jumps as seen from an origin that is fitted only to the places that suit it best."""
    blocks = split(table.points, _BLOCKS)
    if len(blocks) < FEWEST or all_equal(table.time):
        return np.zeros(len(table.time), dtype=bool)
    frame, centres = table.frame, blocks.means(table.points)
    time = blocks.means((table.time - table.time.mean()) / np.ptp(table.time))
    tried = frame.distances(candidates(frame, centres, 21), frame.in_space(centres))

    # A trimmed line for every candidate at once, starting from the places nearest to it.
    kept = _least_in_rows(tried)
    for _ in range(4):
        shares = kept / kept.sum(axis=1, keepdims=True)
        across = tried - (shares * tried).sum(axis=1, keepdims=True)
        slopes = (shares * across) @ time / ((shares * across**2).sum(axis=1) + 1e-24)
        squares = (time - (shares @ time)[:, None] - np.maximum(slopes, 0)[:, None] * across) ** 2
        kept = _least_in_rows(squares)
    best = kept[np.average(squares, axis=1, weights=kept).argmin()]

    x, y = centres[best].T
    origin = fit_origin("line" if frame.geometry == "line" else "plane", x, y, time[best])
    distance = frame.distances(np.array([origin]), frame.in_space(table.points))[0]
    return find_jumps(distance, table.time, table.step)


def _least_in_rows(values: Array) -> Array:
    rank = int(KEPT * values.shape[1])
    return values <= np.partition(values, rank, axis=1)[:, [rank]] * (1 + 1e-9)
