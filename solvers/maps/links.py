"""Diffusion, the lattice and drift, as flows along the links between neighbouring cells.

What leaves one cell enters another, so people are conserved. Each square of four nodes gives a
third to its sides and a sixth to its diagonals, which is the isotropic nine-point Laplacian.
A square that a wall touches gives a half to each side that is left, as on the square lattice, and
a quarter to a diagonal. That stands for the strip of ground between the last nodes and the wall.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..budget import give_way
from ..kernel.codes import BLOCK
from ..lazy import cached_property
from .cells import Cells, stretches

_SIDES = [(up, right) for up in (-1, 0, 1) for right in (-1, 0, 1)]
#: The strongest damping of a broken square, by the number of its sides that are left.
_BROKEN_DAMPING = np.array([0.5, 4 / 3, 1.5, 2.0, 2.0])


@dataclass(frozen=True)
class Motion:
    """How one compartment moves, by patch."""

    mobility: tuple[float, ...]
    drift: tuple[float, ...]
    #: Makes a drift that has to be taken from upstream exact on the front's tail.
    upwind_factor: float = 1.0

    @property
    def moves(self) -> bool:
        return any(self.mobility) or any(self.drift)


@dataclass(frozen=True)
class Links:
    """Cells whose neighbourhoods are alike form runs. The others are odd, and listed singly."""

    #: Where each block's runs begin, and where its odd cells do.
    first: Array
    #: A run's first cell, its length, and that cell's neighbours to the south-west and north-west.
    runs: Array
    #: motions × runs × (the three cells of a row above or below, the three of its own row).
    run_rates: Array
    #: An odd cell's nine neighbours, itself in the middle, and the rates at which they feed it.
    odd: Array
    odd_rates: Array
    #: An upper bound on the rate at which the movement damps any pattern.
    damping: float
    #: Whether some drift outweighs its dispersal within a cell, which costs an order of accuracy.
    leans_upstream: bool

    @cached_property
    def lag(self) -> int:
        """How many blocks lie between a cell and its farthest neighbour, at most."""
        odd = self.odd.astype(np.int64)
        gaps = (odd - odd[:, 4:5], self.runs[:, 2:] - self.runs[:, :1])
        return int(max(np.abs(gap).max(initial=0) for gap in gaps) + 2) // BLOCK + 1


class _Squares:
    """The squares between the nodes, with a margin. Square [r, c] is south-west of node [r, c]."""

    def __init__(self, cells: Cells, on_sites: bool) -> None:
        intact = np.pad(cells.grid.intact[1:, :], ((0, 0), (0, 0), (1, 1), (1, 1)))
        east, north = intact[0, 2], intact[1, 1]
        sides = [east[:-1, :-1], east[1:, :-1], north[:-1, :-1], north[:-1, 1:]]
        self.sides = np.asarray(np.sum(sides, axis=0, dtype=np.uint8))
        self.whole = (self.sides == 4) & intact[1, 2, :-1, :-1] & intact[1, 0, :-1, 1:]
        self.whole &= not on_sites

    @staticmethod
    def around(squares: Array) -> list[Array]:
        return [squares[:-1, :-1], squares[1:, :-1], squares[:-1, 1:], squares[1:, 1:]]


class _Mobility:
    """d in each cell. On a border it is the harmonic mean across, and the plain mean along."""

    def __init__(self, cells: Cells, by_patch: Array) -> None:
        self.along = cells.spread(by_patch)
        if isinstance(self.along, float):
            return
        still = cells.filled(by_patch == 0)
        self.along = np.where(still >= 0.5, 0.0, self.along)
        resistance = cells.filled(np.where(by_patch > 0, 1 / by_patch, 0.0))
        self.across = np.where(still >= 0.5, 0.0, (1 - still) ** 2 / resistance)
        self.cells = cells

    def toward(self, numbers: Array, up: int, right: int) -> Array:
        if isinstance(self.along, float):
            return np.full(len(numbers), self.along)
        slope = np.zeros((2, len(numbers)))
        for side in _SIDES:
            other = self.along[neighbours(self.cells, numbers, *side)]
            slope += np.outer(side, other - self.along[numbers]) * (1 if all(side) else 2)
        facing = (up * slope[0] + right * slope[1]) ** 2 / (slope**2).sum(axis=0)
        facing = np.nan_to_num(facing / (up**2 + right**2), nan=0.5)
        return facing * self._half(numbers, up, right) + (1 - facing) * self.along[numbers]

    def _half(self, numbers: Array, up: int, right: int) -> Array:
        """Across the half of a cell that faces this way, which is more like that neighbour."""
        here = 1 / self.across[numbers]
        ahead = 1 / self.across[neighbours(self.cells, numbers, up, right)] - here
        behind = here - 1 / self.across[neighbours(self.cells, numbers, -up, -right)]
        change = np.sign(ahead) * np.minimum(np.abs(ahead), np.abs(behind))
        return 1 / (here + np.where((ahead * behind > 0) & np.isfinite(change), change, 0.0))

    def between(self, here: Array, there: Array, up: int, right: int) -> Array:
        ours, theirs = self.toward(here, up, right), self.toward(there, -up, -right)
        return np.where(ours == theirs, ours, 2 * (ours * theirs) / (ours + theirs))


def neighbours(cells: Cells, numbers: Array, up: int, right: int) -> Array:
    """A cell stands in for a neighbour that it is cut off from."""
    give_way()
    rows, columns = cells.rows[numbers], cells.columns[numbers]
    linked = cells.grid.intact[1 + up, 1 + right, rows, columns]
    return cells.index[rows + up * linked, columns + right * linked]


def _conductance(
    cells: Cells, squares: _Squares, numbers: Array, up: int, right: int, on_sites: bool
) -> Array:
    grid, rows, columns = cells.grid, cells.rows[numbers], cells.columns[numbers]
    linked = grid.intact[1 + up, 1 + right, rows, columns]
    # In a strip one cell wide, cells can be far from square. It has no whole squares.
    corner = min((grid.dx**-2 + grid.dy**-2) / 12, max(grid.dx, grid.dy) ** -2 / 2)
    if up and right:
        whole = squares.whole[rows + (up > 0), columns + (right > 0)]
        return corner * np.where(whole, 1.0, 1.5 * (linked & (not on_sites)))
    if right:
        beside = squares.whole[[rows, rows + 1], columns + (right > 0)]
    else:
        beside = squares.whole[rows + (up > 0), [columns, columns + 1]]
    return linked * ((grid.dx if right else grid.dy) ** -2 - corner * beside.sum(axis=0))


def _rates(
    cells: Cells, numbers: Array, conductances: dict[tuple[int, int], Array], motion: Motion
) -> tuple[Array, bool]:
    """cells × 9: the rates at which its neighbours feed each cell, and in the middle its loss."""
    mobility, drift = _Mobility(cells, np.array(motion.mobility)), cells.filled(motion.drift)
    rates, dx, leans = np.zeros((len(numbers), 9)), cells.grid.dx, False
    for (up, right), conductance in conductances.items():
        others = neighbours(cells, numbers, up, right)
        spread, flow = mobility.between(numbers, others, up, right), drift[numbers] + drift[others]
        # Central differences keep densities positive only while dispersal outweighs the drift.
        central = np.clip(flow / 2, -2 * spread / dx, 2 * spread / dx)
        excess = (flow / 2 - central) * right * (up == 0) * (conductance > 0)
        excess *= motion.upwind_factor / dx
        carried = conductance * central * right * dx / 2
        rates[:, _SIDES.index((up, right))] = conductance * spread - carried + (-excess).clip(0)
        rates[:, 4] -= conductance * spread + carried + excess.clip(0)
        leans |= bool(excess.any())
    return rates, leans


def _alike(cells: Cells, squares: _Squares, on_sites: bool) -> Array:
    """For each cell, whether it and its eight neighbours are linked, and in one patch."""
    around = _Squares.around(squares.sides == 4 if on_sites else squares.whole)
    alike = around[0] & around[1] & around[2] & around[3]
    if cells.present.sum() > 1:
        numbers = np.arange(cells.shares.shape[1])
        mean, square = cells.shares @ numbers, cells.shares @ numbers**2
        patch = np.pad(cells.on_grid(np.where(np.abs(square - mean**2) < 1e-13, mean, np.nan)), 1)
        rows, columns = alike.shape
        for up, right in _SIDES:
            alike &= patch[1 + up :, 1 + right :][:rows, :columns] == patch[1:-1, 1:-1]
    return alike[cells.grid.open]


def link(cells: Cells, motions: Sequence[Motion], on_sites: bool) -> Links:
    squares, numbers = _Squares(cells, on_sites), np.arange(cells.count)
    alike = _alike(cells, squares, on_sites)
    starts, lengths = stretches(numbers % BLOCK == 0, alike)
    odd = numbers[~alike]
    asked = np.r_[starts, odd]
    conductances = {
        side: _conductance(cells, squares, asked, *side, on_sites) for side in _SIDES if any(side)
    }
    found = [_rates(cells, asked, conductances, motion) for motion in motions]
    rates = np.array([each for each, _ in found]).reshape(len(motions), len(asked), 9)
    edges = np.arange(0, cells.count + BLOCK, BLOCK)
    corners = [cells.index[cells.rows[starts] + up, cells.columns[starts] - 1] for up in (-1, 1)]
    return Links(
        np.array([np.searchsorted(starts, edges), np.searchsorted(odd, edges)], dtype=np.int64),
        np.column_stack([starts, lengths, *corners]).astype(np.int64),
        np.ascontiguousarray(rates[:, : len(starts), :6]),
        np.column_stack([neighbours(cells, odd, *side) for side in _SIDES]).astype(np.uint32),
        np.ascontiguousarray(rates[:, len(starts) :]),
        _damping(cells, squares, motions, rates, on_sites),
        any(leans for _, leans in found),
    )


def _damping(
    cells: Cells, squares: _Squares, motions: Sequence[Motion], rates: Array, on_sites: bool
) -> float:
    """Twice the largest loss is always a bound. Without drift, the squares give a closer one."""
    rough = -2 * rates[..., 4].min(initial=0.0)
    if on_sites or not motions or any(any(motion.drift) for motion in motions):
        return float(rough)
    each = np.where(squares.whole, 4 / 3, _BROKEN_DAMPING[squares.sides])
    fastest = max(np.array(motion.mobility)[cells.present].max() for motion in motions)
    close = (
        np.sum(_Squares.around(each), axis=0).max()
        * fastest
        / min(cells.grid.dx, cells.grid.dy) ** 2
    )
    return float(min(rough, close))
