"""Computes a model's means on a grid, from its compartments now and in the past."""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import TINY, Array
from ..linear.analysis import Analysis
from ..linear.staged import Inner
from ..operators import Average, centred
from .stencils import Convolver, Grid, trimmed

#: Gives a plain slot at each of these ages, as ages × points.
Read = Callable[[int, Array], Array]
_NOW = np.zeros(1)


class GridMean:
    def __init__(self, analysis: Analysis, inner: Inner, grid: Grid) -> None:
        staged, self.inner, self.grid = analysis.staged, inner, grid
        self._staged, self.slots = staged, inner.slots
        self.operator = inner.mean.grid_operator(analysis.scenario.values, grid.pace, grid.horizon)
        self._nested = {
            slot: GridMean(analysis, staged.inners[slot - staged.plain], grid)
            for slot in inner.slots
            if slot >= staged.plain
        }
        self._infected = staged.is_infected[inner.slots]
        self._floor = analysis.tail_floor * inner.is_infected
        self._sizes = staged.sizes[inner.slots][self._infected, None, None]
        self._stencils = [
            trimmed(stencil, grid.cell_rate)
            for stencil in self.operator.stencils_in_space(grid.spacing, grid.steepness)
        ]
        self._convolver = Convolver(self._stencils, grid.points, lines=grid.lines)

    @property
    def oldest(self) -> float:
        """How far back it reads, before the delays of its own slots."""
        return self.operator.ages.max() + max((m.oldest for m in self._nested.values()), default=0)

    def _expression(self, rows: Array) -> Array:
        """With a faint tail scaled up to where rounding spares it, and scaled back."""
        if not self._floor:
            return self.inner.function(rows)[0]
        share = np.abs(rows[self._infected] / self._sizes).max(axis=0) / self._floor
        share = np.clip(share, TINY, 1.0)
        rows[self._infected] /= share
        return self.inner.function(rows)[0] * share

    def _smoothed(self, layers: Array) -> Array:
        """`layers` is any × stencils × points."""
        if not self.operator.kernels:
            return layers
        smoothed = self._convolver(layers)
        # A stencil's faint negative weights must not make a mean of densities negative.
        return np.maximum(smoothed, 0.0) if layers.min() >= 0 else smoothed

    def __call__(self, read: Read, ages: Array = _NOW, operator: Average | None = None) -> Array:
        """As ages × points. `operator` may give other ages, where there is no kernel."""
        operator = operator or self.operator
        earlier = np.add.outer(ages, operator.ages).ravel()
        rows = [
            self._nested[slot](read, earlier) if slot in self._nested else read(slot, earlier)
            for slot in self.slots
        ]
        values = self._expression(np.array(rows)).reshape(len(ages), len(operator.ages), -1)
        if len(self._stencils) > 1:
            return operator.weights @ self._smoothed(values)
        return self._smoothed((operator.weights @ values)[:, None])[:, 0]

    def slopes(self, read: Read, step: float) -> Iterator[tuple[int, Array, Array]]:
        """How it follows a stage of this step: compartments, each with a stencil and its slopes."""
        nested = self._nested
        rows = [nested[slot](read) if slot in nested else read(slot, _NOW) for slot in self.slots]
        slopes = self.inner.function.jacobian(np.concatenate(rows))[0]
        stencils = centred(self._stencils)
        for slot, slope in zip(self.slots, np.nan_to_num(slopes, posinf=0, neginf=0), strict=True):
            ages = self.operator.ages + (0.0 if slot in nested else self._staged.delays[slot])
            within = self.operator.weights * (ages < step)
            stencil = within @ stencils if len(stencils) > 1 else within.sum() * stencils[0]
            if slot in nested:
                for row, further, factor in nested[slot].slopes(read, step):
                    yield row, np.convolve(stencil, further), slope * factor
            elif within.any():
                yield self._staged.rows[slot], stencil, slope


def means_cost(analysis: Analysis, grid: Grid) -> float:
    """Seconds to compute every mean once."""
    seconds, values = 0.0, analysis.scenario.values
    for inner in analysis.staged.inners:
        ages = 3 * inner.mean.panel_count(values, grid.pace, grid.horizon) + 1
        operator = inner.mean.operator(values)
        cells = 2 * operator.reach(grid.steepness) / grid.spacing + 16 * bool(operator.kernels)
        smoothing = 3e-10 * cells * (1 if operator.same_at_all_ages else ages)
        seconds += 6e-5 + grid.points * (4e-9 * ages * (1 + len(inner.slots)) + smoothing)
    return seconds
