"""Times that are rounded, as to whole years."""

import numpy as np

from ...arrays import Array


def step_between(time: Array) -> float:
    """The step that the times seem to be rounded to. It is tiny if they are not rounded."""
    gaps = np.diff(np.unique(time))
    if len(gaps) == 0:
        return 0.0
    # Where most dates are shared, a few exact ones do not make the others finer.
    return float(np.median(gaps) if 2 * len(gaps) < len(time) else gaps.min())


def rounding_variance(weights: Array, on_line: Array, residuals: Array, step: float) -> float:
    """What rounding adds to the variance of weights·time, over the unknown start of a step.

    The error of rounding is a sawtooth in the true time. More places do not average it away.
    Only other errors do, which damp each harmonic of the sawtooth.
    """
    scatter = residuals.var()
    if not 1e-6 * step**2 < scatter < step**2:
        return 0.0
    others = max(scatter / step**2 - 1 / 12, 0)
    variance = 0.0
    for harmonic in (1, 2):
        height = step / (np.pi * harmonic) * np.exp(-2 * (np.pi * harmonic) ** 2 * others)
        # The true times are known only as well as the slope is.
        turns = np.outer([0.93, 1, 1.07], 2 * np.pi * harmonic * on_line / step)
        variance += height**2 / 2 * np.mean(abs(np.exp(1j * turns) @ weights) ** 2)
    return float(variance)
