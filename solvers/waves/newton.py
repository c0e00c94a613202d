"""Newton's method on the wave equation, damped by pseudo-time while it is far from the wave."""

import numpy as np

from ..arrays import Array
from ..budget import checkpoint
from .equation import WaveEquation

_MOST_STEPS = 80


def relax(
    equation: WaveEquation, levels: Array, edge: float, anchor: int, damping: float
) -> tuple[Array, float] | None:
    """The levels and tail amplitude that solve the equation, or None if it does not converge.

    The lead compartment keeps its value at the cell `anchor`, and the tail's amplitude is free
    in exchange. That way Newton never has to move the front. `damping` is in units of the pace.
    """
    model, rows = equation.model, equation.rows
    lead = list(rows).index(model.lead_row) if model.lead_row in rows else None
    infected = model.is_infected[rows, None]
    units = np.where(infected, 1.0, equation.analysis.sizes[rows, None])
    residual, sizes = equation.residual(levels, edge)
    least = np.inf
    for _ in range(_MOST_STEPS):
        checkpoint()
        matrix, by_edge = equation.linearised(levels, edge, damping * equation.pace)
        change, edge_change = matrix.solve(residual), 0.0
        if lead is not None:
            response = matrix.solve(by_edge)
            # Under damping the far tail has no hold on the front, and keeps its amplitude.
            if response[lead, anchor] > 0.3:
                edge_change = float(-change[lead, anchor] / response[lead, anchor])
                change = change + edge_change * response
        before = float(np.linalg.norm(residual / sizes))
        least = min(least, before)
        # Growth even under short steps of pseudo-time means that this grid is too coarse.
        if damping > 4 and before > 3 * least:
            return None
        for share in (1.0, 0.5, 0.25):
            trial = levels.copy()
            moved = levels[rows] + share * change
            trial[rows] = np.where(infected, moved, np.maximum(moved, -1e-4 * units))
            new_residual, new_sizes = equation.residual(trial, edge + share * edge_change)
            after = np.linalg.norm(new_residual / sizes)
            if after < (1.5 if share == 1 else 1.0) * before or after < 1e-9:
                break
        else:
            if damping < 1e-6 and np.abs(residual / sizes).max() < 1e-7:
                return levels, edge
            damping = max(8 * damping, 1e-3)
            if damping > 1e4:
                return None
            continue
        levels, edge = trial, edge + share * edge_change
        residual, sizes = new_residual, new_sizes
        largest, left = np.abs(change / units).max(), np.abs(residual / sizes).max()
        # Rounding in a term like 1 − exp(−I) can keep the residual just above its goal.
        if (largest < 1e-4 and left < 1e-9) or (max(largest, damping) < 1e-6 and left < 1e-7):
            return levels, edge
        if share == 1:
            damping *= min(0.5, after / before / 2)
    return None
