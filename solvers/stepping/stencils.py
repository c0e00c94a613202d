"""Operators as local sums. An FFT would spread noise of 1e-16 ahead of the front and ignite it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..budget import checkpoint
from ..kernel.codes import PASS
from ..kernel.compiled import load

#: Grids come in whole blocks, so that every row starts on a cache line.
_BLOCK = 16
#: Stencils as the compiled loops take them: a row of weights for each, and how far it reaches.
Table = tuple[Array, Array]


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
    stencil = np.array(stencil, dtype=float, order="C")
    return load("kernel.sums").trimmed(stencil, cell_rate, negligible)


def exponential(generator: Array, cell_rate: float, negligible: float = 1e-11) -> Array:
    """The stencil of exp(generator), by scaling and squaring."""
    norm = np.abs(generator).sum()
    if norm == 0:
        return np.ones(1)
    loops, squarings = load("kernel.sums"), max(0, math.ceil(math.log2(2 * norm)))
    stencil = loops.short_exponential(generator / 2**squarings, cell_rate)
    for _ in range(squarings):
        checkpoint()
        stencil = loops.composed(stencil, stencil, 1.0, 0.0, cell_rate)
    stencil = loops.trimmed(stencil, cell_rate, negligible)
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


def table_of(stencils: Sequence[Array]) -> Table:
    weights = np.zeros((len(stencils), PASS * (max(map(len, stencils), default=0) // PASS + 1)))
    for row, stencil in zip(weights, stencils, strict=True):
        row[: len(stencil)] = stencil
    return weights, np.array([len(stencil) // 2 for stencil in stencils], dtype=np.int64)


class Convolver:
    """Applies one centred stencil to each compartment, for any number of `layers` of states."""

    def __init__(
        self, stencils: Sequence[Array], points: int, layers: int = 1, lines: int = 1
    ) -> None:
        self.table, self._shape = table_of(stencils), (lines, points)

    def __call__(self, states: Array, out: Array | None = None) -> Array:
        """`out`, if given, is contiguous."""
        out = np.empty(states.shape) if out is None else out
        flat = np.require(states, float, ["C", "W"]).reshape(-1)
        load("kernel.sums").convolve(flat, out.reshape(-1), self.table, *self._shape)
        return out
