"""Operators as local sums. An FFT would spread noise of 1e-16 ahead of the front and ignite it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..budget import checkpoint

_BLOCK = 16


@dataclass(frozen=True)
class Grid:
    """Where a run is computed, and how finely."""

    spacing: float
    #: The largest λ that has to stay accurate, and the rate at which a front changes things.
    steepness: float
    pace: float
    points: int
    #: The age beyond which the past is as good as constant.
    horizon: float
    #: The points may be several lines of equal length, which do not touch.
    lines: int = 1

    @property
    def cell_rate(self) -> float:
        return self.steepness * self.spacing


def trimmed(stencil: Array, cell_rate: float, negligible: float = 1e-11) -> Array:
    """Drop the outer weights that are negligible against e^{λx}, where cell_rate = λh."""
    half = len(stencil) // 2
    either_side = np.maximum(np.abs(stencil[half:]), np.abs(stencil[half::-1]))
    weight = either_side * np.exp(np.minimum(cell_rate * np.arange(half + 1), 600))
    kept = int((weight >= negligible * weight.max()).nonzero()[0][-1])
    return stencil[half - kept : half + kept + 1]


def exponential(generator: Array, cell_rate: float) -> Array:
    """The stencil of exp(generator), by scaling and squaring."""
    norm = np.abs(generator).sum()
    if norm == 0:
        return np.ones(1)

    def shortened(stencil: Array) -> Array:
        return trimmed(stencil, cell_rate, 1e-17) if len(stencil) > 200 else stencil

    squarings = max(0, math.ceil(math.log2(2 * norm)))
    small, stencil = generator / 2**squarings, np.ones(1)
    for order in range(11, 0, -1):
        stencil = np.convolve(stencil, small / order)
        stencil[len(stencil) // 2] += 1
        stencil = shortened(stencil)
    for _ in range(squarings):
        checkpoint()
        stencil = shortened(np.convolve(stencil, stencil))
    stencil = trimmed(stencil, cell_rate)
    return stencil / stencil.sum()


def neighbours(cells: Array, offsets: Array, points: int, lines: int = 1) -> Array:
    """The cells at these offsets, folded back into their own line: no flux through its ends."""
    length = points // lines
    period = 2 * (length - 1)
    wrapped = (cells % length + offsets) % period
    return cells - cells % length + np.minimum(wrapped, period - wrapped)


def whole_blocks(points: float) -> int:
    """The least number of grid points, at least this many, that a Convolver accepts."""
    return _BLOCK * math.ceil(points / _BLOCK)


class Convolver:
    """Applies one centred stencil to each compartment, for `layers` states at a time.

    Cutting the grid into overlapping blocks makes all of it one gather and one matrix product.
    """

    def __init__(
        self, stencils: Sequence[Array], points: int, layers: int = 1, lines: int = 1
    ) -> None:
        half, count = max(map(len, stencils)) // 2, len(stencils)
        window = np.arange(_BLOCK + 2 * half)
        padded = np.zeros((count, len(window) + _BLOCK - 1))
        for row, stencil in zip(padded, stencils, strict=True):
            start = _BLOCK - 1 + half - len(stencil) // 2
            row[start : start + len(stencil)] = stencil
        self._bands = padded.take(window[:, None] + np.arange(_BLOCK)[::-1], axis=1)
        cells = neighbours(np.arange(0, points, _BLOCK)[:, None], window - half, points, lines)
        self._sources = cells + points * np.arange(layers * count).reshape(layers, count, 1, 1)
        self._windows = np.empty(self._sources.shape)
        self._blocks = (layers, count, points // _BLOCK, _BLOCK)

    def __call__(self, states: Array, out: Array | None = None) -> Array:
        """`out`, if given, is contiguous."""
        out = np.empty(states.shape) if out is None else out
        states.take(self._sources, out=self._windows, mode="wrap")
        np.matmul(self._windows, self._bands, out=out.reshape(self._blocks))
        return out
