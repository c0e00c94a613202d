"""The root of a falling function, for many scenarios at once."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array

Gap = Callable[[Array], Array]


def root_between(gap: Gap, low: Array, high: Array) -> Array:
    """Regula falsi with the Illinois rule. A gap that is not finite counts as positive."""
    above, below = gap(low), gap(high)
    side, point = np.zeros(np.shape(above)), high
    for _ in range(200):
        share = above / (above - below)
        # Beside a pole the secant would creep, so the bracket is halved there.
        share = np.where(np.isfinite(share) & (above < -1e3 * below), share, 0.5)
        point = np.where(below == 0, high, low + share * (high - low))
        value = gap(point)
        positive = ~(value <= 0)
        above = np.where(positive, value, np.where(side < 0, above / 2, above))
        below = np.where(positive, np.where(side > 0, below / 2, below), value)
        low, high = np.where(positive, point, low), np.where(positive, high, point)
        side = np.where(positive, 1.0, -1.0)
        if ((high - low <= 1e-14 * np.abs(point)) | (below == 0) | np.isnan(point)).all():
            break
    return point


def only_root(gap: Gap, scale: Array) -> Array:
    """The root of a gap that changes sign once, sought outward from 0 in steps of `scale`."""
    positive = ~(gap(0 * scale) <= 0)
    near, far = 0 * scale, np.where(positive, scale, -scale)
    for _ in range(60):
        short = ~(gap(far) <= 0) == positive
        if not short.any():
            break
        near, far = np.where(short, far, near), np.where(short, 3 * far, far)
    return root_between(gap, np.minimum(near, far), np.maximum(near, far))


def last_positive_root(gap: Gap, ceiling: Array) -> Array:
    """The largest root between 0 and `ceiling`, where the gap is negative; NaN if none shows."""
    low, high, previous = np.nan * ceiling, np.nan * ceiling, ceiling
    for share in [*np.geomspace(0.9, 1e-3, 30), 0.0]:
        first = np.isnan(low) & (gap(share * ceiling) > 0)
        low, high = np.where(first, share * ceiling, low), np.where(first, previous, high)
        previous = share * ceiling
        if not np.isnan(low).any():
            break
    return root_between(gap, low, high)
