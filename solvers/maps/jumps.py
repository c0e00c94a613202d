"""A radial kernel on the map, as local sums. An FFT would spread noise and ignite the far field.

A jump that would cross a wall or water is not made. The map's edge reflects it, as the ends of a
line do, so that a straight front keeps its speed in a strip of any width.
"""

import numpy as np
from scipy.ndimage import maximum_filter

from ..arrays import Array
from ..budget import checkpoint
from ..dispersal import Kernel
from .cells import Cells, stretches
from .compiled import loops
from .radial import radial_weights

_MIRRORS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
#: A run stays in the fastest cache while all jumps are added to it.
_LONGEST_RUN = 512


class Jumps:
    """Calling it writes Σ k(y − x)·u(y) into `out`, over the other cells y that x can see."""

    def __init__(self, cells: Cells, kernel: Kernel, rate: float) -> None:
        jumps, weights = radial_weights(kernel, rate, cells.grid.dx, cells.grid.dy)
        away = jumps.any(axis=1)
        jumps, self._weights = jumps[away, None] * _MIRRORS, weights[away] / 4
        reach = jumps.max(axis=(0, 1))
        self._sources = np.pad(cells.index.clip(0), reach[:, None].repeat(2, 1), "symmetric")
        self._padded = np.empty(self._sources.size)
        width = self._sources.shape[1]
        self._jumps = np.ascontiguousarray(jumps @ [width, 1], dtype=np.int64)
        places = (cells.rows + reach[0]) * width + cells.columns + reach[1]
        hindered = maximum_filter(cells.beside_barrier, 2 * reach + 1)[cells.grid.open]
        breaks = (np.diff(places, prepend=-2) != 1) | (cells.columns % _LONGEST_RUN == 0)
        free = stretches(breaks, ~hindered)
        runs = [np.column_stack([free[0], places[free[0]], free[1], np.full(len(free[0]), -1)])]
        flags, used = [np.zeros(0, dtype=np.uint8)], 0
        for start, length in zip(*stretches(breaks, hindered), strict=True):
            checkpoint()
            seen = cells.in_sight(np.arange(start, start + length), jumps.reshape(-1, 2))
            flags.append(np.packbits(seen.reshape(-1, 4, length), 1, "little").ravel())
            runs.append(np.array([[start, places[start], length, used]]))
            used += flags[-1].size
        self._runs, self._clear = np.vstack(runs).astype(np.int64), np.concatenate(flags)
        self._sum = loops().sum_jumps

    def __call__(self, values: Array, out: Array) -> Array:
        values.take(self._sources.ravel(), out=self._padded, mode="clip")
        self._sum(self._padded, self._runs, self._jumps, self._weights, self._clear, out)
        return out
