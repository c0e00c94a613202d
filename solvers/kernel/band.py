"""Gauss's elimination with row exchanges, on a band in LAPACK's layout.

On a narrow band LAPACK spends more time in calling BLAS for each column than in computing.
"""

import numpy as np

from ..arrays import Array
from .jit import compiled, uint64


@compiled("i8[::1](f8[:, ::1], i8, i8)")
def factorise(band: Array, lower: int, upper: int) -> Array:
    """In place. Gives the row that each was exchanged with."""
    (size, height), flat, last = band.shape, band.ravel(), 0
    pivots, factors = np.empty(size, np.int64), np.empty(lower)
    for j in range(size):
        below, diagonal, best = min(lower, size - 1 - j), j * height + lower + upper, 0
        largest = abs(flat[uint64(diagonal)])
        for k in range(1, below + 1):
            if abs(flat[uint64(diagonal + k)]) > largest:
                best, largest = k, abs(flat[uint64(diagonal + k)])
        pivots[j], last = j + best, max(last, min(j + upper + best, size - 1))
        for column in range(last - j + 1 if best else 0):
            at = uint64(diagonal + column * (height - 1))
            flat[at], flat[at + uint64(best)] = flat[at + uint64(best)], flat[at]
        inverse, first = 1 / flat[uint64(diagonal)], uint64(diagonal + 1)
        for k in range(uint64(below)):
            factors[k] = flat[first + k] = flat[first + k] * inverse
        for column in range(1, last - j + 1):
            at = diagonal + column * (height - 1)
            entry, first = flat[uint64(at)], uint64(at + 1)
            if entry != 0:
                for k in range(uint64(below)):
                    flat[first + k] -= entry * factors[k]
    return pivots


@compiled("void(f8[:, ::1], i8, i8, i8[::1], f8[::1])")
def solve(band: Array, lower: int, upper: int, pivots: Array, right: Array) -> None:
    """Turns the right side into the solution."""
    size, middle = len(band), lower + upper
    for j in range(size):
        value = right[pivots[j]]
        right[pivots[j]], right[j] = right[j], value
        for k in range(uint64(min(lower, size - 1 - j))):
            right[uint64(j + 1) + k] -= value * band[j, uint64(middle + 1) + k]
    for j in range(size - 1, -1, -1):
        value, above = right[j] / band[j, middle], min(middle, j)
        right[j] = value
        for k in range(uint64(above)):
            right[uint64(j - above) + k] -= value * band[j, uint64(middle - above) + k]
