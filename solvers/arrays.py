"""Array types and the few array helpers that several solvers share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import ModelError

Array = NDArray[Any]

#: The least density whose logarithm is taken. Smaller values count as zero.
TINY = 1e-280


def safe_log(values: Any) -> Array:
    return np.log(np.maximum(values, TINY))


def row_of(names: Sequence[str], name: str) -> int:
    """The row of a compartment in a result."""
    if name not in names:
        raise ModelError(f"There is no compartment {name!r}: choose from {', '.join(names)}.")
    return names.index(name)


def lagrange_weights(nodes: Array, points: Array) -> Array:
    """Weights, points × nodes, that interpolate values at `nodes` by one polynomial."""
    gaps = nodes[:, None] - nodes
    np.fill_diagonal(gaps, 1.0)
    # Points come last while the product is taken, as NumPy is slow along a short axis.
    factors = (points - nodes[:, None]) / gaps[..., None]
    factors[range(len(nodes)), range(len(nodes))] = 1.0
    return np.ascontiguousarray(factors.prod(axis=1).T)


def common_shape(values: Iterable[Any]) -> tuple[int, ...]:
    """That to which they all broadcast. It is quick for the plain numbers of one scenario."""
    shapes = [np.shape(value) for value in values if not isinstance(value, float)]
    return np.broadcast_shapes(*shapes) if shapes else ()
