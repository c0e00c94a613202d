"""A model's means along a wave, and their slopes in the wave's levels.

A faint tail would underflow, so a slot's value is held as mantissa·e^{scale}. The scale of what
is not infected is 0. Cells are those of the grid with its ghost cells.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from ..arrays import Array
from ..linear.analysis import Analysis
from ..linear.staged import Inner
from .faint import FLOOR, cancelling_sizes, without_rounding


@dataclass(frozen=True)
class Slot:
    mantissa: Array
    scale: Array
    #: The mantissa's slopes, as cells × (compartments · cells), where they were asked for.
    slopes: sparse.csr_array | None = None


def banded(
    entries: Array, offsets: Array, compartment: int = 0, count: int = 1
) -> sparse.csr_array:
    """Each cell's entries at these offsets from it. Past an end, the end's cell stands in."""
    cells = len(entries)
    columns = np.clip(np.arange(cells)[:, None] + offsets, 0, cells - 1) + compartment * cells
    starts = len(offsets) * np.arange(cells + 1)
    return sparse.csr_array((entries.ravel(), columns.ravel(), starts), (cells, count * cells))


def lifted(slots: list[Slot], infected: Array, floor: float) -> tuple[Array, Array, Array]:
    """The values with a faint tail scaled up, what each mantissa was multiplied by, and the
    logarithm of that lift."""
    scales = np.array([slot.scale for slot in slots])
    strongest = scales[infected].max(axis=0, initial=-np.inf)
    lift = np.maximum(np.log(floor) - strongest, 0) if floor else np.zeros_like(strongest)
    factors = np.exp(np.maximum(scales + infected[:, None] * lift, -600))
    return np.array([slot.mantissa for slot in slots]) * factors, factors, lift


def chained(slopes: Array, factors: Array, slots: list[Slot]) -> sparse.csr_array:
    """Of a function that has these slopes in the slots' lifted values."""
    parts = zip(np.nan_to_num(slopes * factors), slots, strict=True)
    return sum(sparse.diags_array(weight) @ slot.slopes for weight, slot in parts)


class WaveMean:
    def __init__(
        self,
        analysis: Analysis,
        inner: Inner,
        speed: float,
        rate: float,
        spacing: float,
        pace: float,
    ) -> None:
        self.inner, self.floor = inner, FLOOR * inner.is_infected
        self._cancelling = cancelling_sizes(analysis, inner.slots) if inner.is_infected else None
        self._infected = analysis.staged.is_infected[inner.slots]
        pace = max(abs(speed) / spacing, 2 * pace)
        operator = inner.mean.grid_operator(analysis.scenario.values, pace)
        stencil = operator.stencil(spacing, rate, speed)[::-1]
        offsets = np.arange(len(stencil)) - len(stencil) // 2
        on_tail = np.abs(stencil) * np.exp(np.minimum(rate * spacing * offsets, 600))
        matters = (on_tail > 1e-13 * on_tail.max()) | (np.abs(stencil) > 1e-13)
        kept = slice(matters.argmax(), len(stencil) - matters[::-1].argmax())
        self.offsets, self.weights = offsets[kept], stencil[kept] / stencil[kept].sum()

    def _windows(self, line: Array) -> Array:
        before, after = max(-self.offsets[0], 0), max(self.offsets[-1], 0)
        windows = sliding_window_view(np.pad(line, (before, after), "edge"), len(self.offsets))
        return windows[before + self.offsets[0] :][: len(line)]

    def __call__(self, known: list[Slot]) -> Slot:
        """`known` has every slot that its expression reads."""
        slots = [known[index] for index in self.inner.slots]
        rows, factors, lift = lifted(slots, self._infected, self.floor)
        shares, scale, unit = np.broadcast_to(self.weights, (len(lift), len(self.weights))), lift, 1
        if self.inner.is_infected:
            own = np.array([slot.scale for slot in slots])[self._infected].max(axis=0)
            logs = self._windows(own) + np.log(np.abs(self.weights) + 1e-300)
            scale, unit = logs.max(axis=1), np.exp(-own - lift)
            shares = np.sign(self.weights) * np.exp(logs - scale[:, None])
        inside = without_rounding(self.inner.function, rows, self._cancelling)[0]
        mantissa = (shares * self._windows(inside * unit)).sum(axis=1)
        if slots[0].slopes is None:
            return Slot(mantissa, scale)
        slopes = chained(self.inner.function.jacobian(rows)[0] * unit, factors, slots)
        return Slot(mantissa, scale, banded(shares, self.offsets) @ slopes)
