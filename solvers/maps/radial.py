"""A kernel J of the line as the radial kernel k of the plane whose marginal it is.

    k(r) = −(1/π) ∫ J′(y)/√(y² − r²) dy over y > r

A straight front then has the same c* as on the line. The share of jumps longer than r is
2·∫ J(√(r² + s²)) ds over s > 0, which needs no derivative and has no singularity.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.optimize import least_squares

from ..arrays import Array, lagrange_weights
from ..dispersal import Kernel
from ..errors import SolverError

_RULE = leggauss(48)
#: Jumps are left out where all longer ones carry this share of what the kernel does to the tail.
_LEFT_OUT = 3e-4


def longer_than(kernel: Kernel, radii: Array, reach: float) -> Array:
    """The share of the radial kernel's jumps that are longer than each radius."""
    span = np.sqrt(np.maximum(reach**2 - radii**2, 0))[:, None]
    # The square crowds the nodes near s = 0, where a kernel with a peak has a corner.
    node = (1 + _RULE[0]) / 2
    return 2 * (kernel.density(np.hypot(radii[:, None], span * node**2)) * span * node) @ _RULE[1]


@lru_cache(maxsize=64)
def longest_jump(kernel: Kernel, rate: float) -> float:
    """For a front that falls like e^{−rate·x}."""
    reach = kernel.reach(rate)
    lengths = np.linspace(0, reach, 401)
    logs = np.log(kernel.density(lengths) + 1e-300) + rate * lengths
    effect = np.exp(logs - logs.max()) * np.expm1(-rate * lengths) ** 2
    beyond = np.cumsum(effect[::-1])[::-1]
    return float(lengths[np.count_nonzero(beyond[:-1] > _LEFT_OUT * beyond[0])])


def _laid_on_grid(kernel: Kernel, rate: float, dx: float, dy: float) -> Array:
    """One quadrant's weights, each for all its mirror images. A jump is shared by nine nodes."""
    longest = longest_jump(kernel, rate)
    rings = max(math.ceil(4 * longest / min(dx, dy)), 24)
    edges = np.linspace(0, longest, rings + 1)
    masses = -np.diff(longer_than(kernel, edges, kernel.reach(rate))).clip(max=0)
    angles = (np.arange(2 * rings) + 0.5) * np.pi / (4 * rings)
    radii = (edges[1:] + edges[:-1])[:, None] / 2
    up, right = radii * np.sin(angles) / dy, radii * np.cos(angles) / dx
    weights = np.zeros((round(up.max()) + 2, round(right.max()) + 2))
    for rows, row_shares in _three_nodes(up):
        for columns, shares in _three_nodes(right):
            np.add.at(weights, (rows, columns), masses[:, None] * row_shares * shares)
    return weights.clip(0) / weights.clip(0).sum()


def _three_nodes(places: Array) -> list[tuple[Array, Array]]:
    """Nodes and their shares that keep the mean and the variance of a jump to each place."""
    nearest = np.rint(places).astype(int)
    shares = lagrange_weights(np.arange(-1.0, 2.0), (places - nearest).ravel()).T
    return [(abs(nearest + i - 1), share.reshape(places.shape)) for i, share in enumerate(shares)]


@lru_cache(maxsize=64)
def radial_weights(kernel: Kernel, rate: float, dx: float, dy: float) -> tuple[Array, Array]:
    """Jumps as (rows, columns) ≥ 0, and the weight of each with its mirror images. They add to 1.

    Dropping the negative weights at a sharp rim widens the kernel. A tilt by the exponential of a
    few smooth functions undoes that, keeps all weights positive, and gives the tail e^{−rate·x}
    its exact gain along both axes and the diagonal.
    """
    laid = _laid_on_grid(kernel, rate, dx, dy)
    jumps = np.argwhere(laid > 0)
    y, x = rate * dy * jumps[:, 0], rate * dx * jumps[:, 1]
    gain, slant = float(kernel.symbol(rate)), math.sqrt(0.5)
    measures = np.array(
        [
            2 * np.sinh(x / 2) ** 2 / gain,
            2 * np.sinh(y / 2) ** 2 / gain,
            (np.cosh(slant * x) * np.cosh(slant * y) - 1) / gain,
            (x**2 + y**2) / (2 * kernel.spread * rate**2),
        ]
    )
    square = (x**2 + y**2) / (x**2 + y**2).max()
    tilts = np.array([square, square**2, x**2 - y**2, (x * y) ** 2])
    tilts /= np.abs(tilts).max(axis=1, keepdims=True) + 1e-300
    logs = np.log(laid[laid > 0])

    def weights(strengths: Array) -> Array:
        tilted = logs + strengths @ tilts
        tilted = np.exp(tilted - tilted.max())
        return tilted / tilted.sum()

    def misses(strengths: Array) -> Array:
        # The variance gives way where a kernel has too few nodes to meet all four.
        return np.r_[np.log(measures @ weights(strengths)) * [1, 1, 1, 0.02], 1e-6 * strengths]

    fitted = least_squares(misses, np.zeros(4), method="lm", xtol=1e-12, ftol=1e-12)
    if not np.abs(fitted.fun[:3]).max() < 2e-3:
        raise SolverError(
            f"The {kernel.label.lower()} of width {kernel.width:.3g} could not be laid on cells of "
            f"{dx:.3g} × {dy:.3g}. Choose another kernel, or a map that is wider than a few cells."
        )
    return jumps, weights(fitted.x)
