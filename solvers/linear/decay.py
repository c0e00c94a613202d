"""The two steepnesses that a leading edge can have at a speed above c*."""

import numpy as np
from scipy.optimize import brentq

from .linearisation import Linearisation


def roots_around(linear: Linearisation, speed: float, lambda_star: float) -> tuple[float, float]:
    """The roots of Δ(λ, c) below and above λ*. The second is infinite if Δ stays negative."""

    def gap(rate: float) -> float:
        if not linear.cooperative:  # Δ has further roots then, which are not the edge's.
            return float(linear.growth(rate)) - rate * speed
        found = float(linear.characteristic(rate, speed))
        return max(found, -1e300) if found < 1e300 else 1e300

    steepest = min(float(linear.steepest), 1e12 * lambda_star)
    high = lambda_star
    while gap(high) < 0 and high < steepest:
        high = min(2 * high, steepest)
    slow = brentq(gap, 0, lambda_star, xtol=1e-300, rtol=1e-15, maxiter=500)
    if gap(high) < 0:
        return slow, np.inf
    return slow, brentq(gap, lambda_star, high, xtol=1e-300, rtol=1e-15, maxiter=500)
