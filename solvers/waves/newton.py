"""Newton's method on the wave equation, damped by pseudo-time while it is far from the wave.

The lead compartment keeps its value at the cell `anchor`, so Newton never has to move the front.
In exchange one number is free: the tail's amplitude, or its steepness and with that the speed.
"""

from collections.abc import Callable
from functools import cache, lru_cache, partial

import numpy as np

from ..arrays import Array
from ..budget import checkpoint
from .equation import WaveEquation

#: In the logarithm of a free steepness: the step of its difference quotient, and the largest step.
_NUDGE, _LEAP = 1e-6, 0.2
_MOST_STRIDES = 16


class FreeAmplitude:
    """For a wave of a given speed. The free number is the tail's logarithm at the first cell."""

    most_steps = 80

    def __init__(self, equation: WaveEquation, anchor: int) -> None:
        self.equation, self.anchor = equation, anchor
        rows, lead_row = list(equation.rows), equation.model.lead_row
        self.lead = rows.index(lead_row) if lead_row in rows else None
        #: What a change in each row is measured against.
        self.units = np.where(equation.form.logged, 1.0, equation.analysis.sizes)[rows, None]

    def residual(self, levels: Array, free: float) -> tuple[Array, Array]:
        return self.equation.residual(levels, free)

    def step(
        self, levels: Array, free: float, residual: Array, damping: float
    ) -> tuple[Array, float]:
        matrix, by_edge = self.equation.linearised(levels, free, damping)
        matrix.factorise()
        change = matrix.solve(residual)
        if self.lead is not None:
            response = matrix.solve(by_edge)
            # Under damping the far tail has no hold on the front, and keeps its amplitude.
            if response[self.lead, self.anchor] > 0.3:
                moved = float(-change[self.lead, self.anchor] / response[self.lead, self.anchor])
                return change + moved * response, moved
        return change, 0.0


class FreeSteepness(FreeAmplitude):
    """For a wave of its own speed. The free number, at first 0, sets the speed and the tail.

    `at` gives the equation for a free number, which stays within the `limits`.
    """

    most_steps = 40

    def __init__(
        self, at: Callable[[float], WaveEquation], anchor: int, limits: tuple[float, float]
    ) -> None:
        self._at, self._limits = lru_cache(4)(at), np.array(limits)
        super().__init__(self._at(0.0), anchor)

    def residual(self, levels: Array, free: float) -> tuple[Array, Array]:
        return self._at(free).residual(levels, 0.0)

    def step(
        self, levels: Array, free: float, residual: Array, damping: float
    ) -> tuple[Array, float]:
        equation, lead, anchor = self._at(free), self.lead or 0, np.array([self.anchor])
        matrix, _ = equation.linearised(levels, 0.0, damping)
        # A shifted wave is a wave, so the matrix is singular until the anchor is tied down.
        matrix.add(lead, anchor, lead, anchor, np.array([equation.pace / equation.cell_rate]))
        matrix.factorise()
        change = matrix.solve(residual)
        response = matrix.solve((residual - self.residual(levels, free - _NUDGE)[0]) / _NUDGE)
        moved = float(-change[lead, self.anchor] / response[lead, self.anchor])
        if not np.isfinite(moved):
            return change, 0.0
        moved = float(np.clip(moved, *np.clip((self._limits - free) / 2, -_LEAP, _LEAP)))
        return change + moved * response, moved


def _damped(
    unknowns: FreeAmplitude,
    levels: Array,
    free: float,
    damping: float,
    shortcut: Callable[[], tuple[Array, float] | None] = lambda: None,
) -> tuple[Array, float] | None:
    """Steps of pseudo-time, which grow while the residual falls. Short ones try the `shortcut`."""
    equation, rows = unknowns.equation, unknowns.equation.rows
    logged, units = equation.form.logged[rows, None], unknowns.units
    residual, sizes = unknowns.residual(levels, free)
    least = np.inf
    for _ in range(unknowns.most_steps):
        checkpoint()
        if damping > 1 and (found := shortcut()):
            return found
        change, free_change = unknowns.step(levels, free, residual, damping * equation.pace)
        before = float(np.linalg.norm(residual / sizes))
        least = min(least, before)
        # Growth even under short steps of pseudo-time means that this grid is too coarse.
        if damping > 4 and before > 3 * least:
            return None
        for share in (1.0, 0.5, 0.25):
            trial = levels.copy()
            moved = levels[rows] + share * change
            trial[rows] = np.where(logged, moved, np.maximum(moved, -1e-4 * units))
            new_residual, new_sizes = unknowns.residual(trial, free + share * free_change)
            after = np.linalg.norm(new_residual / sizes)
            if after < (1.5 if share == 1 else 1.0) * before or after < 1e-9:
                break
        else:
            if damping < 1e-6 and np.abs(residual / sizes).max() < 1e-7:
                return levels, free
            damping = max(8 * damping, 1e-3)
            if damping > 1e4:
                return None
            continue
        levels, free = trial, free + share * free_change
        residual, sizes = new_residual, new_sizes
        largest, left = np.abs(change / units).max(), np.abs(residual / sizes).max()
        # Rounding in a term like 1 − exp(−I) can keep the residual just above its goal.
        if (largest < 1e-4 and left < 1e-9) or (max(largest, damping) < 1e-6 and left < 1e-7):
            return levels, free
        if left < 1e-13:  # One step solves a linear equation, as a follower's often is.
            return levels, free
        if share == 1:
            damping *= min(0.5, after / before / 2)
    return None


def _plain(unknowns: FreeAmplitude, levels: Array, free: float) -> tuple[Array, float] | None:
    """Plain Newton steps of a bounded length, whatever they do to the residual.

    Near R0 = 1 fast rates hold the classes in proportion. A good step upsets that a little, which
    the next one mends, but the residual magnifies it so much that `_damped` turns the step down.
    """
    rows, units, levels = unknowns.equation.rows, unknowns.units, levels.copy()
    for _ in range(_MOST_STRIDES):
        checkpoint()
        change, free_change = unknowns.step(levels, free, unknowns.residual(levels, free)[0], 0.0)
        largest = float(np.abs(change / units).max())
        if largest < 1e-4:
            return _damped(unknowns, levels, free, 0.0)
        if not largest < 100:
            break
        levels[rows] += change / max(largest, 1.0)
        free += free_change / max(largest, 1.0)
    return None


def relax(
    unknowns: FreeAmplitude, levels: Array, free: float, damping: float
) -> tuple[Array, float] | None:
    """The levels and the free number that solve the equation, or None if it does not converge.

    `damping` is in units of the pace.
    """
    plain = cache(partial(_plain, unknowns, levels, free))
    # Where a model may have several waves, pseudo-time is what leads to the stable one.
    if unknowns.equation.analysis.caveat or unknowns.equation.analysis.c_star is None:
        return _damped(unknowns, levels, free, damping) or plain()
    return _damped(unknowns, levels, free, damping, plain) or plain()
