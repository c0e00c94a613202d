"""Finds the front in each frame."""

import numpy as np

from ..arrays import Array, lagrange_weights, safe_log
from ..linear.analysis import Analysis


def infection_signal(analysis: Analysis, values: Array) -> Array:
    """All infected classes on one scale, so that whichever runs ahead marks the front."""
    weights = analysis.scenario.model.is_infected / analysis.sizes
    return np.tensordot(weights, values, axes=1)


def front_positions(x: Array, signal: Array, level: float) -> Array:
    """The last place where each frame falls through `level`; NaN if it does not."""
    above = signal >= level
    last = len(x) - 1 - above[:, ::-1].argmax(axis=1)
    found = above.any(axis=1) & (last < len(x) - 2)
    last = np.minimum(last, len(x) - 3)
    nodes = np.arange(-1.0, 3.0)
    cells = np.abs(last[:, None] + nodes.astype(int))
    logs = safe_log(np.take_along_axis(signal, cells, axis=1) / level).clip(min=-60)
    # The crossing of the cubic through four logarithms, by secants from the straight line's.
    fall = np.maximum(logs[:, 1] - logs[:, 2], 1e-300)
    share = np.clip(logs[:, 1] / fall, 0, 1)
    for _ in range(3):
        share = np.clip(share + (lagrange_weights(nodes, share) * logs).sum(axis=1) / fall, 0, 1)
    return np.where(found, x[last] + share * (x[1] - x[0]), np.nan)
