"""Refuses a scribble before its geometry is built, which could take minutes."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..budget import paced
from ..errors import ModelError
from .zones import Zone

MOST_CROSSINGS = 10_000
#: All edges together, in lengths of the map's longer side.
LONGEST_DRAWING = 400
_BLOCK = 64


def check_tangles(zones: Sequence[Zone], side: float) -> None:
    rings = [(*ring, ring[0]) for zone in zones for ring in (zone.polygon, *zone.holes) if ring]
    paths = [np.array(path) for path in (*rings, *(zone.line for zone in zones if zone.line))]
    if not paths:
        return
    points = [path[:, 0] + 1j * path[:, 1] for path in paths]
    starts, ends = np.concatenate([p[:-1] for p in points]), np.concatenate([p[1:] for p in points])
    if np.minimum(abs(ends - starts), side).sum() > LONGEST_DRAWING * side:
        fault = f"are together more than {LONGEST_DRAWING} times as long as the map"
    elif (count := _crossings(starts, ends)) > MOST_CROSSINGS:
        fault = f"cross {count:,} times, and the limit is {MOST_CROSSINGS:,}"
    else:
        return
    raise ModelError(
        f"The zones' edges {fault}. Draw an area as a polygon, with its points in order.",
        key="zones",
    )


def _parts(start: Array, end: Array, one: Array, other: Array) -> Array:
    """Whether the line from start to end has the two points on different sides."""
    turned = (end - start).conj()
    return ((one - start) * turned).imag * ((other - end) * turned).imag < 0


def _crossings(starts: Array, ends: Array) -> int:
    count = 0
    for first in paced(range(0, len(starts), _BLOCK)):
        a, b = starts[first : first + _BLOCK, None], ends[first : first + _BLOCK, None]
        c, d = starts[first:], ends[first:]
        near = np.ones(len(c), dtype=bool)
        for axis in (np.real, np.imag):
            block = axis(np.append(a, b))
            near &= np.minimum(axis(c), axis(d)) <= block.max()
            near &= np.maximum(axis(c), axis(d)) >= block.min()
        later = np.flatnonzero(near) > np.arange(len(a))[:, None]
        c, d = c[near], d[near]
        apart = (a != c) & (a != d) & (b != c) & (b != d)
        count += int((later & apart & _parts(a, b, c, d) & _parts(c, d, a, b)).sum())
    return count
