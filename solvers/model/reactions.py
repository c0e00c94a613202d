"""The reaction terms f of one scenario, as a matrix of coefficients times a list of shapes.

Functions here take `rows`, with one row for each of the model's slots.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..budget import paced
from .evaluate import bind
from .terms import Term
from .tree import ONE, Node, State

#: f′(u) = Im f(u + ih)/h has no subtraction, so it is exact to rounding for any tiny h.
COMPLEX_STEP = 1e-100

#: Gives f for the state in a workspace, in the array passed to it if there is one.
React = Callable[[Array | None], Array]


class Reactions:
    def __init__(
        self,
        terms: Mapping[str, Sequence[Term]],
        slots: Sequence[State],
        values: Mapping[str, Any],
    ) -> None:
        self.slot_count = len(slots)
        shapes = (term.shape for row in terms.values() for term in row)
        columns: dict[Node, int] = {
            shape: column for column, shape in enumerate(dict.fromkeys([*slots, ONE, *shapes]))
        }
        #: The shape that each column of the matrix multiplies.
        self.columns = list(columns)
        self.matrix = np.zeros((len(terms), len(columns)))
        self._magnitudes = np.zeros_like(self.matrix)
        with np.errstate(all="ignore"):
            self._nonlinear = [bind(s, values, slots) for s in self.columns[len(slots) + 1 :]]
            for row, equation in enumerate(terms.values()):
                for term in equation:
                    coefficient = bind(term.coefficient, values)
                    self.matrix[row, columns[term.shape]] += coefficient
                    self._magnitudes[row, columns[term.shape]] += abs(coefficient)

    def shapes(self, rows: Array) -> Array:
        shapes = np.empty((self.matrix.shape[1], *rows.shape[1:]), dtype=rows.dtype)
        shapes[: self.slot_count] = rows
        shapes[self.slot_count] = 1
        for column, function in enumerate(paced(self._nonlinear), start=self.slot_count + 1):
            shapes[column] = function(rows)
        return shapes

    @staticmethod
    def _combine(matrix: Array, shapes: Array) -> Array:
        flat = shapes.reshape(len(shapes), math.prod(shapes.shape[1:]))
        return matrix.dot(flat).reshape(len(matrix), *shapes.shape[1:])

    def __call__(self, rows: Array) -> Array:
        return self._combine(self.matrix, self.shapes(rows))

    def sizes(self, rows: Array, about: Array | None = None) -> Array:
        """The sum of the terms' magnitudes; with `about`, of their changes from that state."""
        shapes = self.shapes(rows) - (0 if about is None else self.shapes(about))
        return self._combine(self._magnitudes, np.abs(shapes))

    def with_sizes(self, rows: Array, among: Array) -> Array:
        """f and `sizes` of these equations, as one array. `rows` is slots × points."""
        shapes, both = self.shapes(rows), np.empty((2, len(among), rows.shape[1]))
        self.matrix[among].dot(shapes, both[0])
        self._magnitudes[among].dot(np.abs(shapes, out=shapes), both[1])
        return both

    def shapes_at_point(self, slots: Array) -> list[float]:
        """With little overhead: NumPy's scalars are far quicker than its shortest arrays."""
        rows = [slots[index] for index in range(len(slots))]
        return [*rows, 1.0, *[function(rows) for function in self._nonlinear]]

    def at_point(self, slots: Array) -> Array:
        return self.matrix.dot(self.shapes_at_point(slots))

    def jacobian(self, rows: Array) -> Array:
        """∂f_k/∂slot_j, indexed [k, j, ...]."""
        count, points = self.slot_count, rows.shape[1:]
        nudged = np.empty((count, count, *points), dtype=complex)
        nudged[:] = rows[:, None]
        nudged.reshape(count * count, *points)[:: count + 1] += 1j * COMPLEX_STEP
        slopes = np.empty((len(self._nonlinear), count, *points))
        for slope, function in zip(slopes, self._nonlinear, strict=True):
            slope[:] = function(nudged).imag
        slopes /= COMPLEX_STEP
        found = self._combine(self.matrix[:, count + 1 :], slopes)
        found += self.matrix[:, :count].reshape(-1, count, *[1] * len(points))
        return found

    def workspace(self, points: int) -> tuple[Array, React]:
        """Rows to write a state into, and a function that gives f there with little overhead."""
        shapes = np.ones((self.matrix.shape[1], points))
        rows = list(shapes)
        nonlinear = list(zip(rows[self.slot_count + 1 :], self._nonlinear, strict=True))
        matrix = self.matrix

        def react(out: Array | None) -> Array:
            for row, function in nonlinear:
                row[:] = function(rows)
            return matrix.dot(shapes, out)

        return shapes[: self.slot_count], react
