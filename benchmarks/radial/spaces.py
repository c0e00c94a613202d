"""Grids, as sparse matrices: for dispersal and drift, and for reading off places in between."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .equations import Array
from .kernels import jumps

Matrix = sparse.csr_array
#: Differences of sixth order, over seven points.
_SECOND = np.array([2, -27, 270, -490, 270, -27, 2]) / 180
_FIRST = np.array([-1, 9, -45, 0, 45, -9, 1]) / 60


def _lagrange(offsets: Array, count: int) -> Array:
    """The weights of the points 0, 1, … count − 1 for a value at each offset."""
    weights = np.ones((len(offsets), count))
    for node in range(count):
        for other in set(range(count)) - {node}:
            weights[:, node] *= (offsets - other) / (node - other)
    return weights


class Axis:
    """Cells from 0, where every profile is mirrored. Beyond the far end it is constant."""

    def __init__(self, length: float, spacing: float) -> None:
        self.spacing, self.count = spacing, int(np.ceil(length / spacing))
        self.x = spacing * (np.arange(self.count) + 0.5)

    def _rows(self, first: Array, weights: Array) -> Matrix:
        columns = first[:, None] + np.arange(weights.shape[1])
        columns = np.minimum(np.where(columns < 0, -1 - columns, columns), self.count - 1)
        rows = np.repeat(np.arange(len(first)), weights.shape[1])
        return Matrix((weights.ravel(), (rows, columns.ravel())), (len(first), self.count))

    def stencil(self, weights: Array) -> Matrix:
        first = np.arange(self.count) - len(weights) // 2
        return self._rows(first, np.tile(weights, (self.count, 1)))

    def slope(self) -> Matrix:
        return self.stencil(_FIRST / self.spacing)

    def curvature(self) -> Matrix:
        return self.stencil(_SECOND / self.spacing**2)

    def at(self, places: Array) -> Matrix:
        cells = np.abs(places) / self.spacing - 0.5
        first = np.floor(cells).astype(int) - 3
        return self._rows(first, _lagrange(cells - first, 8))

    def laplacian(self, circular: bool) -> Matrix:
        return self.curvature() + circular * sparse.diags_array(1 / self.x) @ self.slope()

    def mean(self, kernel: str, width: float, circular: bool, count: int) -> Matrix:
        """The mean over jumps in the plane, by `count` lengths in as many directions."""
        angles = np.pi * (np.arange(count) + 0.5) / count
        total = Matrix((self.count, self.count))
        over_angles = sparse.kron(sparse.eye_array(self.count), np.ones((1, count)) / count, "csr")
        for length, chance in zip(*jumps(kernel, width, count), strict=True):
            along, across = self.x[:, None] + length * np.cos(angles), length * np.sin(angles)
            total += chance * over_angles @ self.at(np.hypot(along, circular * across).ravel())
        return total


class Pieces(Axis):
    """Finite volumes of second order, for coefficients that jump at `borders`.

    The borders must lie on faces.
    """

    def __init__(self, length: float, spacing: float, borders: Sequence[float]) -> None:
        super().__init__(length, spacing)
        faces = np.array(borders) / spacing
        assert np.allclose(faces, np.rint(faces))
        self._ends = np.r_[0, np.rint(faces).astype(int), self.count]

    def at(self, places: Array) -> Matrix:
        """From one side of a border only, as the profile has a corner there."""
        cells = np.abs(places) / self.spacing - 0.5
        piece = np.searchsorted(self._ends[1:-1], cells + 0.5)
        first = np.floor(cells).astype(int) - 1
        first = np.clip(first, self._ends[piece], self._ends[piece + 1] - 4)
        return self._rows(first, _lagrange(cells - first, 4))

    def fluxes(self, rate: Array, circular: bool) -> Matrix:
        """∇·(d∇u). Two half cells conduct in series."""
        between = 2 * rate[1:] * rate[:-1] / np.maximum(rate[1:] + rate[:-1], 1e-300)
        areas = (self.x[1:] - self.spacing / 2) ** circular
        shape = (self.count - 1, self.count)
        rise = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=shape) / self.spacing
        outflow = rise.T @ sparse.diags_array(areas * between) @ rise
        return Matrix(-sparse.diags_array(1 / self.x**circular) @ outflow)
