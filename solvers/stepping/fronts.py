"""Finds the front in each frame."""

import numpy as np

from ..arrays import Array
from ..kernel.compiled import load
from ..linear.analysis import Analysis


def infection_signal(analysis: Analysis, values: Array) -> Array:
    """All infected classes on one scale, so that whichever runs ahead marks the front."""
    rows = analysis.scenario.model.infected_rows
    among = slice(rows.min(), rows.max() + 1)
    weights = (analysis.scenario.model.is_infected / analysis.sizes)[among]
    return weights.dot(values[among].reshape(len(weights), -1)).reshape(values.shape[1:])


def front_positions(x: Array, signal: Array, level: float) -> Array:
    """The last place where each frame falls through `level`; NaN if it does not."""
    signal = np.require(signal, float, ["C", "W"])
    return x[0] + (x[1] - x[0]) * load("kernel.line").last_crossings(signal, level)
