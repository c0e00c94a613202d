"""Lays a grid on a landscape: which nodes are open, which links are whole, what each cell holds."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from ..arrays import Array
from ..errors import ModelError
from . import raster
from .ground import Landscape
from .shapes import PREPARED, area_of, edges_of
from .sight import weights_at

__all__ = ["MapGrid", "lay_grid", "weights_at"]


@dataclass(frozen=True, eq=False, repr=False)
class MapGrid:
    landscape: Landscape
    #: The nodes in the plane: the centres of the cells, or the sites of a lattice.
    x: Array
    y: Array
    dx: float
    dy: float
    #: ny × nx: on land, and neither in nor on a wall.
    open: Array
    #: [1 + j, 1 + i, row, column]: the way to the node (row + j, column + i) is over open ground.
    intact: Array
    #: Cells × (1 + patches): the share of a cell's open ground in no zone, and in each patch.
    #: Water and walls do not count, or a belt would be thinned just where it meets them.
    shares: sparse.csr_array

    def weights_at(self, x: Any, y: Any) -> tuple[Array, Array]:
        return weights_at(self.landscape, self.x, self.y, self.open, x, y)


def _axis(low: float, high: float, spacing: float, sites: bool) -> tuple[Array, float]:
    # A length that is a whole number of steps but for rounding counts as one.
    if sites:
        first, last = math.ceil(low / spacing - 1e-9), math.floor(high / spacing + 1e-9)
        if last < first:
            return np.array([first * spacing]), spacing
        return np.clip(np.arange(first, last + 1) * spacing, low, high), spacing
    count = max(1, math.ceil((high - low) / spacing - 1e-9))
    step = (high - low) / count
    return low + (np.arange(count) + 0.5) * step, step


def lay_grid(landscape: Landscape, spacing: float, sites: bool = False) -> MapGrid:
    """Cells of at most `spacing` that fill the land's bounds, or sites at its whole multiples."""
    if not 0 < spacing < math.inf:
        raise ModelError("A grid's spacing must be finite, and greater than 0.")
    if landscape.land.is_empty:
        raise ModelError("The region holds no land.", key="region")
    x0, y0, x1, y1 = landscape.land.bounds
    (x, dx), (y, dy) = _axis(x0, x1, float(spacing), sites), _axis(y0, y1, float(spacing), sites)
    is_open, intact = _links(landscape, x, y, (dx, dy))
    if sites:
        shares = _site_shares(landscape, x, y)
    else:
        shares = _cell_shares(landscape, (x0, y0), (dx, dy), (len(y), len(x)))
    return MapGrid(landscape, x, y, dx, dy, is_open, intact, shares)


def _edges(
    shape: Any, origin: tuple[float, float], steps: tuple[float, float]
) -> tuple[Array, Array]:
    starts, ends = edges_of(shape)
    return (starts - origin) / steps, (ends - origin) / steps


def _links(
    landscape: Landscape, x: Array, y: Array, steps: tuple[float, float]
) -> tuple[Array, Array]:
    ny, nx = len(y), len(x)
    starts, ends = _edges(landscape.outlined, (x[0], y[0]), steps)
    touched = {
        (i, j): raster.touched_links(starts, ends, i, j)
        for i, j in ((1, 0), (0, 1), (1, 1), (-1, 1))
    }

    def on_grid(column: Array, row: Array) -> tuple[Array, Array]:
        kept = (column >= 0) & (column < nx) & (row >= 0) & (row < ny)
        return row[kept], column[kept]

    is_open = raster.inside(starts, ends, (ny, nx)) == bool(landscape.region)
    # A node on an edge touches a link that starts at it, so only those need the exact test.
    doubtful = np.zeros_like(is_open)
    for step in ((1, 0), (0, 1)):
        doubtful[on_grid(*touched[step])] = True
    row, column = np.nonzero(doubtful)
    is_open[row, column] = landscape.is_open(x[column], y[row])

    intact = np.zeros((3, 3, ny, nx), dtype=bool)
    intact[1, 1] = is_open
    for (i, j), links in touched.items():
        here = slice(0, ny - j), slice(max(-i, 0), nx - max(i, 0))
        there = slice(j, ny), slice(max(i, 0), nx - max(-i, 0))
        forward = intact[1 + j, 1 + i]
        forward[here] = is_open[here] & is_open[there]
        forward[on_grid(*links)] = False
        intact[1 - j, 1 - i][there] = forward[here]
    return is_open, intact


def _table(columns: list[tuple[Array, Array]], count: int) -> sparse.csr_array:
    """From each patch's cells and shares. What is left of a cell is in no zone."""
    rest = np.ones(count)
    for cells, shares in columns:
        rest[cells] -= shares
    cells = np.flatnonzero(rest > 1e-12)
    columns = [(cells, rest[cells]), *columns]
    starts = np.cumsum([0, *(len(cells) for cells, _ in columns)])
    rows, values = (np.concatenate(part) for part in zip(*columns, strict=True))
    return sparse.csc_array((values, rows, starts), shape=(count, len(columns))).tocsr()


def _cell_shares(
    landscape: Landscape,
    corner: tuple[float, float],
    steps: tuple[float, float],
    shape: tuple[int, int],
) -> sparse.csr_array:
    count = shape[0] * shape[1]
    if not landscape.patches:
        return _table([], count)
    ground = landscape.open_ground
    areas = (area_of(patch.shape & ground) for patch in landscape.patches)
    columns = [raster.coverage(*_edges(area, corner, steps), shape) for area in areas]
    whole, zoned = np.zeros(count), np.zeros(count)
    cells, shares = raster.coverage(*_edges(ground, corner, steps), shape)
    whole[cells] = shares
    for cells, shares in columns:
        zoned[cells] += shares
    # A cell that is all in zones but for rounding keeps no trace of the values outside.
    whole = np.where(whole - zoned < 10 * raster.NEAR, zoned, whole)
    return _table([(cells, shares / whole[cells]) for cells, shares in columns], count)


def _site_shares(landscape: Landscape, x: Array, y: Array) -> sparse.csr_array:
    """A site on a zone's edge is in it, and between two patches in the later one."""
    patch_of = np.full((len(y), len(x)), -1)
    for index, patch in enumerate(landscape.patches):
        x0, y0, x1, y1 = patch.shape.bounds
        rows, columns = (y0 <= y) & (y <= y1), (x0 <= x) & (x <= x1)
        with PREPARED:
            holds = shapely.intersects_xy(patch.shape, x[columns], y[rows, None])
        window = np.ix_(rows, columns)
        patch_of[window] = np.where(holds, index, patch_of[window])
    found = (np.flatnonzero(patch_of == index) for index in range(len(landscape.patches)))
    return _table([(cells, np.ones(len(cells))) for cells in found], patch_of.size)
