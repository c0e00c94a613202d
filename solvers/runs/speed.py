"""Fits a front's long-run speed with an error bar.

A front pulled by its leading edge lags: x(t) ≈ ct − (3/2λ)·ln t + a + b/√t + …. A pushed front
soon moves on a straight line. In every fit c is free.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..stepping.fronts import front_positions as front_positions  # Released under this name.


@dataclass(frozen=True)
class Fit:
    speed: float
    error: float


def with_error(value: float, error: float) -> str:
    """The error to two digits, rounded up, and the value to the same place."""
    place = math.floor(math.log10(error)) - 1
    error = math.ceil(error / 10.0**place) * 10.0**place
    if -8 <= place <= 0:
        return f"{value:z.{-place}f} ± {error:.{-place}f}"
    return f"{round(value, -place):.6g} ± {error:.2g}"


def _slope(t: Array, place: Array, window: tuple[float, float], *shapes: Array) -> float:
    """The coefficient of t in a least-squares fit over this share of the run."""
    used = (t >= window[0] * t[-1]) & (t <= window[1] * t[-1])
    if not shapes and used.sum() > 1:  # A plain line, which needs no costly lstsq.
        times = t[used] - t[used].mean()
        return float(times @ (place[used] - place[used][0]) / (times @ times))
    basis = np.column_stack([t / t[-1], np.ones_like(t), *shapes])[used]
    return float(np.linalg.lstsq(basis, place[used], rcond=None)[0][0] / t[-1])


def fit_line(t: Array, place: Array) -> Fit:
    """The late slope. Its error is what is left of the drift, if that fades as slowly as 1/t."""
    late, before = _slope(t, place, (0.6, 1)), _slope(t, place, (0.3, 0.7))
    latest = _slope(t, place, (0.8, 1))
    return Fit(late, max(1.7 * abs(late - before), abs(late - latest)))


def fit_settling(t: Array, place: Array) -> Fit:
    """Where the slope is heading, for a front whose law of approach is not known.

    The value continues the latest drift like 1/t, as in a pulled front. The bar reaches from no
    further drift, as in a pushed one, to a drift like 1/√t, as in one between the two.
    """
    late, before = _slope(t, place, (0.6, 1)), _slope(t, place, (0.3, 0.7))
    latest = _slope(t, place, (0.8, 1))
    drift = latest - _slope(t, place, (0.6, 0.8))
    speed = latest + 3.5 * drift
    others = (late, latest + 7.5 * drift, late + 1.7 * (late - before))
    return Fit(speed, max(abs(speed - other) for other in others))


def fit_pulled(t: Array, place: Array, steepness: float) -> Fit:
    """The error is the spread over other windows, and over a form with fewer terms."""
    share = np.maximum(t / t[-1], 1e-9)
    log, root, inverse = np.log(share), share**-0.5, 1 / share
    corrected = place + 1.5 / steepness * log
    speed = _slope(t, corrected, (0.45, 1), root, inverse)
    others = [
        _slope(t, corrected, (0.25, 1), root, inverse),
        _slope(t, corrected, (0.25, 0.8), root, inverse),
        _slope(t, corrected, (0.45, 1), root),
    ]
    return Fit(speed, max(abs(speed - other) for other in others))
