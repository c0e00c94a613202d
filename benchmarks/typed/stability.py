"""Whether a constant state is stable, with its delays and at every wave number."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.optimize import minimize_scalar

from .case import Array, Case
from .kernels import KERNELS
from .linear import diffusivity, perron


def _dampings(case: Case, pace: float) -> Array:
    """Values of −ℓ(ik), from the longest ripples to the shortest."""
    moving = case.d[case.d > 0]
    if jump := case.jump:
        waves = np.linspace(0, 10, 200) / jump.width
        top = 1.0 if KERNELS[jump.kind][1] > 1 else -min(map(jump.ripple, waves))
    else:
        top = 4.0 if case.dispersal == "lattice" else 1e3 * pace / moving.min()
    return np.geomspace(min(1e-5 * pace / moving.max(), top / 100), top, 40)


def _wave_numbers(case: Case, pace: float) -> Array:
    """Over every length of the model, and closely over the first ripples of each kernel."""
    widths = [kernel.width for kernel in (case.jump, case.contact, case.lag_jump) if kernel]
    widths += [1.0] * (case.dispersal == "lattice")
    rates = np.append(diffusivity(case) * case.d, case.wandering)
    lengths = np.r_[np.sqrt(rates / pace), np.abs(case.v) / pace, widths]
    if not len(lengths := lengths[lengths > 0]):
        return np.zeros(1)
    close = [np.linspace(0.5, 12, 24) / width for width in widths]
    return np.unique(np.r_[np.geomspace(3e-3 / lengths.max(), 30 / lengths.min(), 50), *close])


def _dispersed(case: Case, k: float) -> float:
    """ℓ(ik)."""
    if case.jump:
        return case.jump.ripple(k)
    return -(k**2) if case.dispersal == "diffusion" else -4 * np.sin(k / 2) ** 2


def _generator(case: Case, state: Array) -> tuple[Callable[[float], Array], float]:
    """The reactions' matrix at each wave number, and their fastest rate.

    The delayed quantity's wait is collocated at Chebyshev points, and its stages follow that.
    """
    (now, b, q), (far, far_q) = case.linearised(state), case.distant(state)
    now, far = (matrix * case.scale / case.scale[:, None] for matrix in (now, far))
    b, q, far_q = b / case.scale, q * case.scale, far_q * case.scale
    n, pace = len(state), float(np.abs(np.linalg.eigvals(now)).max()) or 1.0
    period, size = case.period, np.abs(q).max()
    stages, longest = (period.stages, period.longest_wait) if size else (0, 0.0)
    points = int(min(16 + pace * longest, 48)) if longest else 0
    waits, shares = period.waits()
    slope, look_up = np.zeros((1, 1)), np.ones((1, 1))
    if points:
        ages = longest * (np.cos(np.pi * np.arange(points + 1) / points) - 1) / 2
        signs = np.r_[2, np.ones(points - 1), 2] * (-1.0) ** np.arange(points + 1)
        slope = np.outer(signs, 1 / signs) / (ages[:, None] - ages + np.eye(points + 1))
        slope -= np.diag(slope.sum(axis=1))
        look_up = BarycentricInterpolator(ages, np.eye(points + 1), wi=1 / signs)(-waits)

    def at(k: float) -> Array:
        near, jump = (each.ripple(k) if each else 0.0 for each in (case.contact, case.lag_jump))
        unknowns = np.eye(n + points + stages)
        matrix = 0 * unknowns
        matrix[:n, :n] = now + near * far
        if size:
            past = np.vstack([(q + near * far_q) / size @ unknowns[:n], unknowns[n : n + points]])
            matrix[n : n + points] = slope[1:] @ past
            lag = (shares * np.exp(-case.wandering * k**2 * waits)) @ look_up @ past
            for row in range(n + points, len(matrix)):
                matrix[row] = (lag - unknowns[row]) / period.survivors_step
                matrix[row, row] -= case.wandering * k**2
                lag = unknowns[row]
            matrix[:n] += np.outer(b * size * (1 + jump), lag)
        return matrix

    return at, pace


def growth_near(case: Case, state: Array) -> tuple[float, float]:
    """The fastest growth of an even disturbance, and of a ripple, over the fastest rate."""
    at, pace = _generator(case, state)
    even = at(0.0)

    def growth(ripple: float) -> float:
        """`ripple` is the damping where the model only disperses, and else the wave number."""
        matrix, moved = even, -ripple * case.d
        if not case.is_plain:
            matrix, moved = at(ripple), _dispersed(case, ripple) * case.d
            moved = moved - 1j * ripple * case.v if case.drifts else moved
        return perron(matrix + np.diag(np.pad(moved, (0, len(matrix) - len(moved))))) / pace

    if case.is_plain and not case.d.any():
        return growth(0), growth(0)
    ripples = (_dampings if case.is_plain else _wave_numbers)(case, pace)
    rates = np.array([growth(ripple) for ripple in ripples])
    best = rates.max()
    for k in np.flatnonzero((rates[1:-1] > rates[:-2] + 1e-9) & (rates[1:-1] > rates[2:])):
        span = ripples[k], ripples[k + 2]
        best = max(best, -minimize_scalar(lambda x: -growth(x), bounds=span, method="bounded").fun)
    return growth(0), float(best)


def is_stable(growth: float) -> bool | None:
    """A conserved total gives a growth of 0, up to rounding."""
    return True if growth < 1e-8 else False if growth > 1e-6 else None
