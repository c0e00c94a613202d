"""Neighbouring places in blocks, so that the work does not grow with the table."""

import heapq
from dataclasses import dataclass

import numpy as np

from ...arrays import Array


@dataclass(frozen=True, eq=False)
class Blocks:
    #: For each place, its block.
    of: Array
    counts: Array

    def __len__(self) -> int:
        return len(self.counts)

    def sums(self, values: Array) -> Array:
        """Of one value for each place, or of each column."""
        if values.ndim == 1:
            return np.bincount(self.of, values, len(self))
        return np.column_stack([self.sums(column) for column in values.T])

    def means(self, values: Array) -> Array:
        return (self.sums(values).T / self.counts).T


def split(points: Array, most: int) -> Blocks:
    """Halve the most scattered block until there are `most`, or each is a single point."""
    if len(points) == 0:
        return Blocks(np.zeros(0, dtype=int), np.zeros(0, dtype=int))
    # Whole numbers in a fixed order: ties fall the same way for any unit and order of rows.
    east, north = np.rint(points.T * 999_983)
    order = np.lexsort((north, east))
    whole = np.array([east[order], north[order]])

    def entry(members: Array) -> tuple[float, int, Array, Array]:
        gaps = whole[:, members]
        gaps -= gaps.sum(axis=1, keepdims=True) / len(members)
        scatter = (gaps * gaps).sum(axis=1)
        return -float(scatter.sum()), int(members[0]), members, gaps[scatter.argmax()] > 0

    heap = [entry(np.arange(len(points)))]
    while len(heap) < most and heap[0][0] < 0:
        _, _, members, beyond = heapq.heappop(heap)
        heapq.heappush(heap, entry(members[beyond]))
        heapq.heappush(heap, entry(members[~beyond]))
    of = np.empty(len(points), dtype=int)
    for block, (_, _, members, _) in enumerate(heap):
        of[order[members]] = block
    return Blocks(of, np.bincount(of))
