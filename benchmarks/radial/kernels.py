"""Jumps in the plane whose shadow on a line is the kernel J.

Their density is k(ρ) = −(1/π) ∫ J′(y)/√(y² − ρ²) dy, over y > ρ.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import k0

from .equations import Array


def _gauss(high: float, count: int) -> tuple[Array, Array]:
    nodes, weights = leggauss(count)
    return high * (nodes + 1) / 2, high * weights / 2


def _compact(name: str, lengths: Array) -> Array:
    """k for a width of 1. Putting y² = ρ² + s² removes the singularity."""
    if name == "uniform":
        return 1 / (2 * np.pi * np.sqrt(1 - lengths**2))
    shares, weights = _gauss(1, 24)
    chord = np.sqrt(1 - lengths**2)
    y = np.hypot(lengths[:, None], chord[:, None] * shares)
    fall = np.pi / 2 * np.sin(np.pi * y) if name == "cosine" else 15 / 4 * y * (1 - y**2)
    return chord * ((fall / y) @ weights) / np.pi


def jumps(name: str, width: float, count: int) -> tuple[Array, Array]:
    """Lengths, and the chance of each."""
    if name == "gaussian":
        lengths, weights = _gauss(10, count)
        density = np.exp(-(lengths**2) / 2) / (2 * np.pi)
    elif name == "laplace":
        # The tail is long, as e^{λρ} offsets most of its decay. The squares tame K0's logarithm.
        roots, weights = _gauss(10, 2 * count)
        lengths, weights = roots**2, 2 * roots * weights
        density = k0(lengths) / (2 * np.pi)
    else:
        angles, weights = _gauss(np.pi / 2, count)
        lengths, weights = np.sin(angles), np.cos(angles) * weights
        density = _compact(name, lengths)
    return width * lengths, 2 * np.pi * lengths * density * weights
