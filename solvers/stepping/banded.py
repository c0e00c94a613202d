"""A banded linear system that couples compartments at a point, and points in a compartment."""

import numpy as np
from scipy.linalg.lapack import dgbtrs

from ..arrays import Array
from .long_factorisation import dgbtrf


class BandedSystem:
    """Unknowns are ordered point by point. Entries reach `behind` and `ahead` points."""

    def __init__(self, count: int, points: int, behind: int, ahead: int) -> None:
        self.count, self.points = count, points
        self._lower = count * (min(behind, points - 1) + 1) - 1
        self._upper = count * (min(ahead, points - 1) + 1) - 1
        self._height = 2 * self._lower + self._upper + 1
        self._places: list[Array] = []
        self._entries: list[Array] = []

    @staticmethod
    def cost(count: int, points: float, reach: float) -> float:
        """Seconds to assemble and factorise."""
        band = count * (min(reach, points) + 1)
        return 3e-4 + count * points * band * (3e-8 + 2e-10 * band)

    def add(
        self, row: Array | int, at: Array, column: Array | int, source: Array, entries: Array
    ) -> None:
        """Add to the equation of compartment `row` at point `at`, for `column` at `source`."""
        equation, unknown = at * self.count + row, source * self.count + column
        places = unknown * (self._height - 1) + equation + (self._lower + self._upper)
        places, entries = np.broadcast_arrays(places, entries)
        self._places.append(places.ravel())
        self._entries.append(entries.ravel())

    def factorise(self) -> None:
        size = self.count * self.points
        band = np.bincount(
            np.concatenate(self._places), np.concatenate(self._entries), size * self._height
        )
        self._factors, self._pivots, _ = dgbtrf(
            band.reshape(size, self._height).T, self._lower, self._upper, overwrite_ab=True
        )

    def solve(self, right: Array) -> Array:
        """The solution for a right side of compartments × points. Not finite if singular."""
        solution, _ = dgbtrs(self._factors, self._lower, self._upper, right.T.ravel(), self._pivots)
        return solution.reshape(self.points, self.count).T
