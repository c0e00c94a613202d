"""Eigenvalues, and roots and minima of a function, for many scenarios at once."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..budget import batches, checkpoint

Gap = Callable[[Array], Array]
#: Of the matrices whose eigenvalues are taken between two checkpoints.
_ENTRIES = 20_000


def eigenvalues(matrices: Array) -> Array:
    size = matrices.shape[-1]
    stack, found = matrices.reshape(-1, size, size), list[Array]()
    for part in batches(len(stack), _ENTRIES // size**2):
        if found:  # A few are still taken for the readouts, after a view's time has run out.
            checkpoint()
        found.append(np.linalg.eigvals(stack[part]))
    return np.concatenate(found).reshape(matrices.shape[:-1])


def valley_floor(function: Gap, near: Array, far: Array, rounds: int) -> Array:
    """The least value of a function with one valley, by golden sections."""
    golden = (np.sqrt(5) - 1) / 2
    inner = near + golden * (far - near)
    best = function(inner)
    for _ in range(rounds):
        checkpoint()
        probe = inner + (1 - golden) * (near - inner)
        value = function(probe)
        # Where both overflow, the valley lies toward the gentler edges.
        better = (value < best) | (np.isinf(best) & (probe < inner))
        near, far = np.where(better, near, far), np.where(better, inner, probe)
        inner, best = np.where(better, probe, inner), np.where(better, value, best)
    return best


def smooth_floor(five: Array) -> tuple[float, float] | None:
    """From evenly spaced values around a minimum: its place in steps from the middle, and itself.

    None unless a cubic passes through them, as none does at a kink or where rounding shows.
    """
    if len(five) < 5:
        return None
    a, b, _, d, e = (five - five[2]).tolist()
    slope, bend, twist = (8 * (d - b) - (e - a)) / 12, b + d, (e - a) / 2 - (d - b)
    if not (abs(a + e - 4 * bend) < 1e-5 * bend and abs(twist) < 1e-2 * bend and abs(slope) < bend):
        return None
    place = -slope / bend
    place -= twist * place**2 / (2 * bend)
    return place, float(five[2]) + place * (slope + place * (bend / 2 + place * twist / 6))


def root_between(gap: Gap, low: Array, high: Array) -> Array:
    """Regula falsi by Anderson and Björck's rule. A gap that is not finite counts as positive."""
    other, point = low, high
    other_value, value = gap(other), gap(point)
    done = np.isnan(point) | (value == 0)
    for _ in range(200):
        checkpoint()
        share = value / (value - other_value)
        # Beside a pole the secant would creep, so the bracket is halved there.
        trusted = (share > 1e-4) | (np.abs(point - other) < 1e-2 * np.abs(point))
        share = np.where(np.isfinite(other_value) & (share < 1) & trusted, share, 0.5)
        step = np.where(done, 0.0, share * (other - point))
        new_value = gap(point + step)
        same_side = (new_value <= 0) == (value <= 0)
        shrink = 1 - new_value / value
        shrunk = other_value * np.where(shrink > 0.01, shrink, 0.5)
        other, other_value = np.where(same_side, other, point), np.where(same_side, shrunk, value)
        point, value = point + step, new_value
        done |= (np.abs(step) <= 1e-14 * np.abs(point)) | (value == 0)
        if done.all():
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
