"""The terms of the equations on a travelling profile U(z), where z = ct − x."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from .case import Array, Case
from .kernels import Kernel

Profile = Callable[[Array], Array]


def _mean(kernel: Kernel, profile: Profile, z: Array, rate: float, count: int) -> Array:
    y, shares = kernel.jumps(count, rate)
    values = profile(np.add.outer(z, np.r_[-y, y]).ravel())
    return values.reshape(*values.shape[:-1], len(z), -1) @ np.r_[shares, shares] / 2


def transport(
    case: Case, profile: Profile, z: Array, c: float, rate: float, fineness: int
) -> tuple[Array, Array, Array]:
    """d·LU − (c − v)·U′, the size of those terms, and their rounding."""
    h = 0.004 / rate / fineness
    far_left, left, u, right, far_right = (profile(z + k * h) for k in range(-2, 3))
    slope = (8 * (right - left) - (far_right - far_left)) / (12 * h)
    if case.dispersal == "diffusion":
        spread = (16 * (left + right) - 30 * u - far_left - far_right) / (12 * h**2)
    elif case.dispersal == "lattice":
        spread = profile(z - 1) + profile(z + 1) - 2 * u
    else:
        # Where only the uninfected disperse, the edge can be steeper than their kernel.
        tail = rate * case.d[case.sick].any()
        spread = _mean(case.jump, profile, z, tail, 24 * fineness) - u
    spread, flow = case.d[:, None] * spread, (c - case.v)[:, None]
    gain = np.abs(flow) / h + case.d[:, None] * (h**-2 if case.dispersal == "diffusion" else 1)
    return spread - flow * slope, np.abs(spread) + np.abs(flow * slope), 1e-13 * gain * u


def is_nested(case: Case) -> bool:
    """Whether a mean over space stands inside another mean."""
    return "NEAR" in case.lagged and (case.ages != "fixed" or bool(case.lag_kernel or case.wander))


def reactions(
    case: Case, profile: Profile, z: Array, c: float, rate: float, fineness: int
) -> Array:
    """With each `conv` and `integral` by quadrature. A nested mean needs a smooth profile."""
    count = 12 * fineness

    def near(at: Array) -> Array | float:
        if not case.contact:
            return 0.0
        return _mean(case.contact, lambda y: case.source(profile(y)), at, rate, 2 * count)

    def exact(at: Array) -> Array:
        return case.signal(profile(at), near(at) if "NEAR" in case.lagged else 0.0)

    lag, signal = 0.0, exact
    if is_nested(case):
        grid = np.linspace(z.min() - 40 / rate, z.max() + 40 / rate, 1500 * fineness)
        spline = CubicSpline(grid, exact(grid))

        def signal(at: Array) -> Array:
            return spline(at.clip(grid[0], grid[-1]))

    ages = case.period.ages(count, rate * c - case.wandering * rate**2) if case.lagged else ((), ())
    for age, share in zip(*ages, strict=True):
        heat = Kernel("gaussian", np.sqrt(2 * case.wandering * age)) if case.wander else None
        kernel, at = case.lag_jump or heat, z - c * age
        lag += share * (_mean(kernel, signal, at, rate, count) if kernel else signal(at))
    return case.rhs(profile(z), lag, near(z))
