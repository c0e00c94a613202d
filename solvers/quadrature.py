"""Rules for ∫ k(a)·g(a) da, where the weight k is typed in and g is smooth.

Limits may be arrays, for many scenarios at once. A rule is its nodes and their masses, along a
last axis.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from .arrays import Array
from .budget import checkpoint

Rule = tuple[Array, Array]
Weight = Callable[[Array], Array]

_PANEL = leggauss(10)
#: Where the weight is looked for: as a share of a finite range, and on an infinite one.
_FAR = np.geomspace(1e12, 1e45, 45)[1:]
_SCAN = np.unique(np.r_[1 / _FAR, np.geomspace(1e-12, 1, 97), np.linspace(0, 1, 65)[1:]])
_ENDLESS_SCAN = np.unique(np.r_[1 / _FAR, np.geomspace(1e-12, 1e12, 385), _FAR])
_QUANTILES = np.array([1e-12, 1e-6, 1e-3, 0.03, 0.25, 0.5, 0.75, 0.97, 1 - 1e-3, 1 - 1e-6])
#: The relative error that is sought, and the largest that is accepted.
_SOUGHT, _ACCEPTED = 1e-13, 1e-9
#: Panels are laid in the fourth root of a − low, which tames a weight such as 1/√a.
_POWER = 4


def _sampled(weight: Weight, ages: Array) -> Array:
    """For ages in order. Once a weight has died away, ∞·0 in its formula stands for 0."""
    values = weight(ages) + np.zeros_like(ages)
    size = np.nan_to_num(np.abs(values), nan=np.inf, posinf=np.inf)
    peak = np.maximum.accumulate(np.where(size < np.inf, size, 0.0), axis=-1)
    died = np.logical_or.accumulate(size < 1e-60 * peak, axis=-1)
    return np.where(died & (size == np.inf), 0.0, values)


def _first_edges(weight: Weight, low: Array, span: Array, marks: Array) -> tuple[Array, Array]:
    """The distances from `low` at which panels meet, and whether the integral converges."""
    endless = np.isinf(span).any()
    marks = np.clip(marks - low, 0, _ENDLESS_SCAN[-1] if endless else span)
    scan = _ENDLESS_SCAN + 0 * low if endless else _SCAN * span
    scan = np.sort(np.concatenate([scan, np.where(marks > 0, marks, scan[..., :1])], -1), -1)
    size = np.abs(_sampled(weight, low + scan))
    # A weight may be infinite at one point, such as an end, and still have an integral.
    size = np.nan_to_num(size, nan=0.0, posinf=0.0)
    amounts = size * (np.gradient(scan, axis=-1) + 1e-300)
    total = amounts.sum(axis=-1, keepdims=True)
    shares = np.cumsum(amounts, axis=-1) / total
    places = (shares[..., None, :] < _QUANTILES[:, None]).sum(axis=-1)
    alive = amounts > 1e-60 * total
    after_last = alive.shape[-1] - alive[..., ::-1].argmax(axis=-1, keepdims=True)
    places = np.concatenate([places[..., :5] - 1, places[..., 5:] + 1, after_last], axis=-1)
    found = np.take_along_axis(scan, places.clip(0, scan.shape[-1] - 1), axis=-1)
    start, end = found[..., 3:4] / 4, found[..., -1:]
    graded = start * (end / (start + 1e-300)) ** np.linspace(0, 1, 12)
    edges = np.concatenate([0 * end, found, graded, marks], axis=-1)
    converges = (not endless) | (amounts[..., -3:].sum(axis=-1) <= _ACCEPTED * total[..., 0])
    return np.sort(np.minimum(edges, end), axis=-1), converges


def _panels(weight: Weight, low: Array, left: Array, right: Array) -> Rule:
    """Nodes and masses, as … × panels × nodes."""
    half = (right - left)[..., None] / 2
    roots = left[..., None] + half * (1 + _PANEL[0])
    ages = low[..., None] + roots**_POWER
    values = weight(ages.reshape(*ages.shape[:-2], -1)) + np.zeros(ages.shape[-2] * ages.shape[-1])
    widths = half * _PANEL[1] * _POWER * roots ** (_POWER - 1)
    values = np.broadcast_to(values, (*ages.shape[:-2], values.shape[-1])).reshape(ages.shape)
    return ages, np.where(widths > 0, values * widths, 0.0)


def adaptive_rule(weight: Weight, low: Array, high: Array, marks: Sequence[Any] = ()) -> Rule:
    """The masses are NaN where the integral has no value, or was not found to nine digits.

    `low` and `high` have the same shape. `marks` are ages at which the weight may peak or bend.
    """
    low, span = low[..., None], (high - low)[..., None]
    marked = np.stack([np.broadcast_to(mark, high.shape) for mark in (low[..., 0], *marks)], -1)
    edges, converges = _first_edges(weight, low, span, np.nan_to_num(marked))
    edges = edges ** (1 / _POWER)
    for _ in range(25):
        checkpoint()
        left, right = edges[..., :-1], edges[..., 1:]
        middle = (left + right) / 2
        ages, masses = _panels(weight, low, left, right)
        halves = (_panels(weight, low, *ends)[1] for ends in ((left, middle), (middle, right)))
        errors = np.abs((masses - sum(halves)).sum(axis=-1))
        error = errors.sum(axis=-1) / (np.abs(masses).sum(axis=(-1, -2)) + 1e-300)
        if not (error > _SOUGHT).any():
            break
        worst = np.argsort(errors, axis=-1)[..., -3:]
        start, end = (np.take_along_axis(side, worst, axis=-1) for side in (left, right))
        cuts = (start + share * (end - start) for share in (0.25, 0.5, 0.75))
        edges = np.sort(np.concatenate([edges, *cuts], axis=-1), axis=-1)
    sound = converges & (error <= _ACCEPTED) & (span[..., 0] >= 0)
    masses = np.where(sound[..., None, None], masses, np.nan)
    return ages.reshape(*high.shape, -1), masses.reshape(*high.shape, -1)


def gauss_rule(nodes: Array, masses: Array, count: int) -> Rule:
    """Gauss's rule of `count` nodes for these masses, which have one sign, by Lanczos's method."""
    total = masses.sum(axis=-1, keepdims=True)
    shares = np.nan_to_num(masses / total, posinf=0, neginf=0).clip(min=0)
    nodes = np.nan_to_num(nodes)
    centre = (shares * nodes).sum(axis=-1, keepdims=True)
    offsets, current, previous = nodes - centre, np.sqrt(shares), 0 * shares
    jacobi, norm = np.zeros((*nodes.shape[:-1], count + 1, count + 1)), 0 * centre
    for row in range(count):
        diagonal = (offsets * current**2).sum(axis=-1, keepdims=True)
        following = (offsets - diagonal) * current - norm * previous
        norm = np.linalg.norm(following, axis=-1, keepdims=True)
        jacobi[..., row, row], jacobi[..., row + 1, row] = diagonal[..., 0], norm[..., 0]
        previous, current = current, following / (norm + 1e-300)
    roots, vectors = np.linalg.eigh(jacobi[..., :count, :count])
    ends = nodes.min(axis=-1, keepdims=True), nodes.max(axis=-1, keepdims=True)
    return np.clip(centre + roots, *ends), total * vectors[..., 0, :] ** 2


def condensed(ages: Array, masses: Array, count: int = 24) -> Rule:
    """A short rule for g = e^{−sa}, over any range of s: Gauss's rule in the logarithm of a."""
    first = ages.min(axis=-1, keepdims=True)
    size = np.abs(masses)
    later = np.cumsum(size, axis=-1) >= size.sum(axis=-1, keepdims=True) / 2
    scale = np.take_along_axis(ages - first, later.argmax(axis=-1, keepdims=True), -1) / 2 + 1e-200
    logs, short = gauss_rule(np.log1p((ages - first) / scale), masses, count)
    mixed = size.sum(axis=-1) > np.abs(masses.sum(axis=-1)) * (1 + 1e-9)
    return first + scale * np.expm1(logs), np.where(mixed[..., None], np.nan, short)
