"""Ordinary least squares of time on distance."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array

#: Values that differ by less than this share of their size differ only by rounding.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Line:
    """time = start + slope × distance"""

    start: float
    slope: float
    r_squared: float

    def residuals(self, distance: Array, time: Array) -> Array:
        return time - self.start - self.slope * distance


def all_equal(values: Array) -> bool:
    return len(values) == 0 or bool(np.ptp(values) <= ROUNDING * abs(values).max())


def fit_line(distance: Array, time: Array) -> Line:
    """Where the distances or the times are all equal, the line is level and R² is 0."""
    if all_equal(distance) or all_equal(time):
        return Line(float(time.mean()) if len(time) else 0.0, 0.0, 0.0)
    # Scaled first, so that no unit makes a square overflow or vanish.
    length, duration = np.ptp(distance), np.ptp(time)
    across, later = (distance - distance.mean()) / length, (time - time.mean()) / duration
    shared, spread = across @ later, across @ across
    slope = float(shared / spread * duration / length)
    r_squared = min(float(shared**2 / (spread * (later @ later))), 1.0)
    return Line(float(time.mean() - slope * distance.mean()), slope, r_squared)
