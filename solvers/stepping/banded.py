"""A banded linear system that couples compartments at a point, and points in a compartment."""

import numpy as np

from ..arrays import Array
from ..kernel.compiled import load
from .long_factorisation import dgbtrf

#: Diagonals below the main one. On a wider band LAPACK's blocks pay off.
_NARROW = 48


class BandedSystem:
    """Unknowns are ordered point by point. Entries reach `behind` and `ahead` points.

    `across` is how far those between different compartments reach, where that is less.
    """

    def __init__(
        self,
        count: int,
        points: int,
        behind: int,
        ahead: int,
        across: tuple[int, int] | None = None,
    ) -> None:
        self.count, self.points = count, points
        self._lower, self._upper = (
            max(count * min(own, points - 1), count * (min(other, points - 1) + 1) - 1)
            for own, other in zip((behind, ahead), across or (behind, ahead), strict=True)
        )
        #: In LAPACK's order, as unknowns × diagonals, and the place of the main diagonal.
        self.band = np.zeros((count * points, 2 * self._lower + self._upper + 1))
        self.middle = self._lower + self._upper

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
        places = unknown * (self.band.shape[1] - 1) + equation + self.middle
        places, entries = np.broadcast_arrays(places, entries)
        np.add.at(self.band.reshape(-1), places.ravel(), entries.ravel())

    def factorise(self) -> None:
        if self._lower <= _NARROW:
            self._pivots = load("kernel.band").factorise(self.band, self._lower, self._upper)
            return
        factors, pivots, _ = dgbtrf(self.band.T, self._lower, self._upper, overwrite_ab=True)
        self.band, self._pivots = factors.T, pivots.astype(np.int64)

    def solve(self, right: Array) -> Array:
        """The solution for a right side of compartments × points. Not finite if singular."""
        solution = right.T.astype(float, order="C")
        load("kernel.band").solve(
            self.band, self._lower, self._upper, self._pivots, solution.ravel()
        )
        return solution.T
