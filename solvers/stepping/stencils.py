"""Dispersal as local sums. An FFT would spread noise of 1e-16 ahead of the front and ignite it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..arrays import Array
from ..budget import checkpoint

_BLOCK = 32


def trimmed(stencil: Array, cell_rate: float, negligible: float = 1e-13) -> Array:
    """Drop the outer weights that are negligible against e^{λx}, where cell_rate = λh."""
    half = len(stencil) // 2
    weight = np.abs(stencil[half:]) * np.exp(np.minimum(cell_rate * np.arange(half + 1), 600))
    kept = int((weight >= negligible * weight.max()).nonzero()[0][-1])
    return stencil[half - kept : half + kept + 1]


def exponential(generator: Array, cell_rate: float) -> Array:
    """The stencil of exp(generator), by scaling and squaring."""
    norm = np.abs(generator).sum()
    if norm == 0:
        return np.ones(1)
    squarings = max(0, math.ceil(math.log2(2 * norm)))
    small, stencil = generator / 2**squarings, np.ones(1)
    for order in range(11, 0, -1):
        stencil = np.convolve(stencil, small / order)
        stencil[len(stencil) // 2] += 1
        if len(stencil) > 200:
            stencil = trimmed(stencil, cell_rate, 1e-17)
    for _ in range(squarings):
        checkpoint()
        stencil = trimmed(np.convolve(stencil, stencil), cell_rate, 1e-17)
    stencil = trimmed(stencil, cell_rate)
    return stencil / stencil.sum()


def mirrored(indices: Array, points: int) -> Array:
    """Fold indices back into the grid: no flux through either end."""
    period = 2 * (points - 1)
    wrapped = indices % period
    return np.minimum(wrapped, period - wrapped)


def _selector(indices: Array) -> Array | slice:
    """The same indices as a slice, which is quicker, if they only count down."""
    if len(indices) and indices[-1] > 0 and (np.diff(indices) == -1).all():
        return slice(indices[0], indices[-1] - 1, -1)
    return indices


class Convolver:
    """Applies one symmetric stencil to each compartment, for `layers` states at a time.

    Cutting the grid into blocks makes all of it a single small matrix product.
    """

    def __init__(self, stencils: Sequence[Array], points: int, layers: int = 1) -> None:
        half = max(map(len, stencils)) // 2
        count, blocks, window = len(stencils), -(-points // _BLOCK), _BLOCK + 2 * half
        spread = np.zeros((count, window + _BLOCK - 1))
        for row, stencil in zip(spread, stencils, strict=True):
            start = _BLOCK - 1 + half - len(stencil) // 2
            row[start : start + len(stencil)] = stencil
        diagonals = np.arange(window)[:, None] + np.arange(_BLOCK)[::-1]
        self._bands = np.ascontiguousarray(spread[:, None, diagonals])
        padded = np.zeros((count, layers, blocks * _BLOCK + 2 * half))
        self._padded = padded
        self._left, self._right = padded[..., :half], padded[..., half + points :]
        self._from_left = _selector(half + mirrored(np.arange(-half, 0), points))
        beyond = np.arange(points, padded.shape[-1] - half)
        self._from_right = _selector(half + mirrored(beyond, points))
        step = padded.strides[-1]
        self._windows = as_strided(
            padded, (count, layers, blocks, window), (*padded.strides[:2], _BLOCK * step, step)
        )
        self._copied = np.empty(self._windows.shape)
        self._result = np.empty((count, layers, blocks, _BLOCK))
        flat = self._result.reshape(count, layers, -1)
        #: Write the states into `inputs`, call `apply`, and read `outputs`.
        self.inputs = [padded[:, layer, half : half + points] for layer in range(layers)]
        self.outputs = [flat[:, layer, :points] for layer in range(layers)]

    def apply(self) -> None:
        self._left[...] = self._padded[..., self._from_left]
        self._right[...] = self._padded[..., self._from_right]
        self._copied[...] = self._windows
        np.matmul(self._copied, self._bands, out=self._result)

    def __call__(self, state: Array) -> Array:
        self.inputs[0][...] = state
        self.apply()
        return self.outputs[0]
