"""The residuals of a pair of upper and lower solutions, far into large magnitudes."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d

from .case import Array, Case, jacobian
from .linear import KERNELS, width

Side = Callable[[Array], dict[str, Array]]


def _transport(
    case: Case, side: Callable[[Array], Array], z: Array, c: float, rate: float, fineness: int
) -> tuple[Array, Array]:
    """d·LU − cU′, and its tolerance: a millionth of its terms, and their rounding."""
    h = 0.004 / rate / fineness
    far_left, left, u, right, far_right = (side(z + k * h) for k in range(-2, 3))
    slope = (8 * (right - left) - (far_right - far_left)) / (12 * h)
    if case.dispersal == "diffusion":
        spread = (16 * (left + right) - 30 * u - far_left - far_right) / (12 * h**2)
    elif case.dispersal == "lattice":
        spread = side(z - 1) + side(z + 1) - 2 * u
    else:
        (density, reach), w = KERNELS[case.dispersal], width(case)
        if case.dispersal == "laplace":
            reach = 25 / (1 - rate * w)
        nodes, weights = np.polynomial.legendre.leggauss(24 * fineness)
        y = reach * (nodes + 1) / 2
        shares = density(y) * weights / (2 * density(y) @ weights)
        spread = sum(
            share * (side(z - w * jump) + side(z + w * jump) - 2 * u)
            for jump, share in zip(y, shares, strict=True)
        )
    spread = case.d[:, None] * spread
    gain = c / h + case.d[:, None] * (h**-2 if case.dispersal == "diffusion" else 1)
    return spread - c * slope, 1e-6 * (np.abs(spread) + c * np.abs(slope)) + 1e-13 * gain * u


def pair_fault(case: Case, upper: Side, lower: Side, c: float, rate: float) -> str | None:
    """Where an inequality fails, "" if none does, or None for a pair of another form.

    An infected class takes its partners from its own side, and a susceptible class takes the
    infected ones from the opposite side. A class that starts empty is tried from both.
    """
    given = set(upper(np.zeros(1)))
    returns = {"waning", "no immunity", "fixed immune"} & set(case.blocks)
    if given - set(case.names) or case.window in given:
        return None
    z = np.r_[np.arange(-60, -25, 0.25), np.arange(-25, 35, 0.02), np.arange(35, 150, 0.25)] / rate
    sick = np.isin(np.arange(len(case.names)), case.sick)[:, None]
    empty = (case.free == 0)[:, None] & ~sick
    paces = np.abs(np.diag(jacobian(case.steady, case.free)))[:, None]

    def stacked(side: Side) -> Callable[[Array], Array]:
        def values(at: Array) -> Array:
            found, pairs = side(at), zip(case.names, case.free, strict=True)
            return np.array([found.get(name, np.full(len(at), free)) for name, free in pairs])

        return values

    for label, sign, own, other in (("upper", 1, upper, lower), ("lower", -1, lower, upper)):
        own, other = stacked(own), stacked(other)
        rough = [_transport(case, own, z, c, rate, fineness)[0] for fineness in (1, 3)]
        transport, room = _transport(case, own, z, c, rate, 2)
        # The three steps disagree at a corner, which so drops out.
        room += 10 * maximum_filter1d(np.abs(transport - rough).max(axis=0), 5, axis=1)
        here, there = (own(z), other(z)), (own(z - c * case.tau), other(z - c * case.tau))
        for row, name in enumerate(case.names):
            if name not in given or empty[row] or (returns and not sick[row]):
                continue
            opposite = np.zeros_like(sick) if sick[row] else sick
            for swapped in (opposite, opposite | empty):
                now, then = (np.where(swapped, pair[1], pair[0]) for pair in (here, there))
                reaction = case.rhs(now, case.signal(then))[row]
                terms = np.abs(reaction) + paces[row] * now[row]
                excess = sign * (transport[row] + reaction) - room[row] - 1e-6 * terms
                if (failing := excess > 1e-250).any():
                    return f"the {label} {name} fails at z = {z[failing][0]:.4g}"
    return ""
