"""Fits a front's long-run speed with an error bar.

A front pulled by its leading edge lags: x(t) ≈ ct − (3/2λ)·ln t + a + b/√t + …. A pushed front
soon moves on a straight line. In every fit c is free.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..stepping.fronts import front_positions as front_positions  # Released under this name.

#: A fit: the shares of the run between which it lies, and its powers of t beside 1 and 0.
_Form = tuple[float, ...]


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


@lru_cache(maxsize=32)
def _fit_weights(shares: bytes, fits: tuple[_Form, ...]) -> Array:
    """A least-squares slope is a fixed sum of the places, for frames at these shares of a run."""
    share = np.frombuffer(shares)
    weights = np.zeros((len(fits), len(share)))
    for row, (first, last, *powers) in zip(weights, fits, strict=True):
        used = (share >= first) & (share <= last)
        row[used] = np.linalg.pinv(share[used, None] ** np.array([1, 0, *powers]))[0]
    return weights


def _slopes(t: Array, place: Array, *fits: _Form) -> list[float]:
    """The coefficient of t in each fit."""
    weights = _fit_weights((t / t[-1]).round(12).tobytes(), fits)
    return (weights.dot(place - place[-1]) / t[-1]).tolist()


def fit_line(t: Array, place: Array) -> Fit:
    """The late slope. Its error is what is left of the drift, if that fades as slowly as 1/t."""
    late, before, latest = _slopes(t, place, (0.6, 1), (0.3, 0.7), (0.8, 1))
    return Fit(late, max(1.7 * abs(late - before), abs(late - latest)))


def fit_settling(t: Array, place: Array) -> Fit:
    """Where the slope is heading, for a front whose law of approach is not known.

    The value continues the latest drift like 1/t, as in a pulled front. The bar reaches from no
    further drift, as in a pushed one, to a drift like 1/√t, as in one between the two.
    """
    late, before, latest, earlier = _slopes(t, place, (0.6, 1), (0.3, 0.7), (0.8, 1), (0.6, 0.8))
    drift = latest - earlier
    speed = latest + 3.5 * drift
    others = (late, latest + 7.5 * drift, late + 1.7 * (late - before))
    return Fit(speed, max(abs(speed - other) for other in others))


def fit_pulled(t: Array, place: Array, steepness: float) -> Fit:
    """The error is the spread over other windows, and over a form with fewer terms."""
    corrected = place + 1.5 / steepness * np.log(np.maximum(t / t[-1], 1e-9))
    forms = (0.45, 1, -0.5, -1), (0.25, 1, -0.5, -1), (0.25, 0.8, -0.5, -1), (0.45, 1, -0.5)
    speed, *others = _slopes(t, corrected, *forms)
    return Fit(speed, max(abs(speed - other) for other in others))
