"""The open cells of a grid, numbered row by row. The sea takes neither memory nor time."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..arrays import Array
from ..kernel.tape import Spread as Spread
from ..lazy import cached_property
from .compiled import loops
from .grid import MapGrid


class Cells:
    def __init__(self, grid: MapGrid, shares: csr_array | None = None) -> None:
        self.grid = grid
        self.rows, self.columns = np.nonzero(grid.open)
        self.count = len(self.rows)
        #: Each node's number, and −1 for a closed one.
        self.index = np.full(grid.open.shape, -1, dtype=np.int64)
        self.index[grid.open] = np.arange(self.count)
        #: cells × patches, with the ground outside all zones first.
        self.shares = csr_array(grid.shares)[grid.open.ravel()] if shares is None else shares

    @cached_property
    def x(self) -> Array:
        return self.grid.x[self.columns]

    @cached_property
    def y(self) -> Array:
        return self.grid.y[self.rows]

    @cached_property
    def present(self) -> Array:
        """For each patch, whether any of it is on open ground."""
        return self.shares.sum(axis=0) > 0

    def spread(self, by_patch: Sequence[float] | Array) -> Spread:
        """A cell on a border gets the mean over its area."""
        values = np.asarray(by_patch, dtype=float)
        found = values[self.present]
        return float(found[0]) if (found == found[0]).all() else self.shares @ values

    def filled(self, by_patch: Sequence[float] | Array) -> Array:
        return np.full(self.count, self.spread(by_patch))

    def on_grid(self, values: Array, closed: float = np.nan) -> Array:
        whole = np.full(self.grid.open.shape, closed, dtype=values.dtype)
        whole[self.grid.open] = values
        return whole

    def in_sight(self, cells: Array, jumps: Array) -> Array:
        """jumps × cells: whether no wall or water lies in the way. A jump is (rows, columns)."""
        seen = np.ones((len(jumps), len(cells)), dtype=bool)
        places = np.column_stack([self.rows[cells], self.columns[cells]]).astype(np.int64)
        jumps = np.ascontiguousarray(jumps, dtype=np.int64)
        path = np.zeros((2, np.abs(jumps).max(initial=0) + 1), dtype=np.int64)
        loops().mark_sight(np.ascontiguousarray(self.grid.intact), places, jumps, seen, path)
        return seen

    @cached_property
    def pieces(self) -> Array:
        """For each cell, the number of the piece of land that the links join it to."""
        ends = []
        for up, right in ((0, 1), (1, -1), (1, 0), (1, 1)):
            rows, columns = np.nonzero(self.grid.intact[1 + up, 1 + right])
            ends.append([self.index[rows, columns], self.index[rows + up, columns + right]])
        here, there = np.hstack(ends)
        graph = csr_array((np.ones(len(here), bool), (here, there)), (self.count, self.count))
        return connected_components(graph, directed=False)[1]

    @cached_property
    def beside_barrier(self) -> Array:
        """For each node, whether a wall or water cuts a link of it. The map's edge cuts none."""
        cut = ~self.grid.intact
        cut[0, :, 0] = cut[2, :, -1] = cut[:, 0, :, 0] = cut[:, 2, :, -1] = False
        return np.asarray(cut.any(axis=(0, 1)))

    @cached_property
    def has_barriers(self) -> bool:
        return bool(self.beside_barrier.any())

    @cached_property
    def parted(self) -> Array:
        """For each node, whether a thin wall or a strait parts it from an open neighbour."""
        around = sliding_window_view(np.pad(self.grid.open, 1), self.grid.open.shape)
        return (around & ~self.grid.intact).any(axis=(0, 1))


def stretches(starts: Array, members: Array) -> tuple[Array, Array]:
    """The first cell and the length of each run of `members`. A run also begins at each start."""
    begins = members & (starts | ~np.r_[False, members[:-1]])
    ends = members & np.r_[(begins | ~members)[1:], True]
    first = np.flatnonzero(begins)
    return first, np.flatnonzero(ends) - first + 1
