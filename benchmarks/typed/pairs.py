"""The residuals of a pair of upper and lower solutions, far into large magnitudes."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d

from .case import Array, Case, jacobian
from .profiles import Profile, is_nested, reactions, transport

Side = Callable[[Array], dict[str, Array]]


def pair_fault(case: Case, upper: Side, lower: Side, c: float, rate: float) -> str | None:
    """Where an inequality fails, "" if none does, or None for a pair of another form.

    An infected class takes its partners from its own side, and a susceptible class takes the
    infected ones from the opposite side. A class that starts empty is tried from both.
    """
    given = set(upper(np.zeros(1)))
    returns = {"waning", "no immunity", "fixed immune"} & set(case.blocks)
    if given - set(case.names) or case.window in given or is_nested(case):
        return None
    z = np.r_[np.arange(-60, -25, 0.25), np.arange(-25, 35, 0.02), np.arange(35, 150, 0.25)] / rate
    if case.ages != "fixed" and (case.wander or case.lag_kernel):
        z = z[::6]  # Each point takes a double integral.
    sick = np.isin(np.arange(len(case.names)), case.sick)[:, None]
    empty = (case.free == 0)[:, None] & ~sick
    paces = np.abs(np.diag(jacobian(case.steady, case.free)))[:, None]

    def stacked(side: Side) -> Profile:
        def values(at: Array) -> Array:
            found, pairs = side(at), zip(case.names, case.free, strict=True)
            return np.array([found.get(name, np.full(len(at), free)) for name, free in pairs])

        return values

    def residual(own: Profile, other: Profile, swapped: Array) -> tuple[Array, Array]:
        """With its tolerance: a millionth of its terms, their rounding, and the rules' doubt."""

        def mixed(at: Array) -> Array:
            return np.where(swapped, other(at), own(at))

        steps = (2, 1, 3)
        moved = [transport(case, own, z, c, rate, k) for k in steps]
        made = [reactions(case, mixed, z, c, rate, k) for k in steps[: 1 if case.is_plain else 3]]
        # The three steps disagree at a corner, which so drops out.
        doubt = sum(np.abs(p[0] - p).max(axis=0) for p in (np.array(moved)[:, 0], np.array(made)))
        terms = moved[0][1] + np.abs(made[0]) + paces * mixed(z)
        room = 1e-6 * terms + moved[0][2] + 10 * maximum_filter1d(doubt, 5, axis=1)
        return moved[0][0] + made[0], room

    for label, sign, own, other in (("upper", 1, upper, lower), ("lower", -1, lower, upper)):
        for infected, opposite in ((True, np.zeros_like(sick)), (False, sick)):
            rows = [
                row
                for row, name in enumerate(case.names)
                if name in given and sick[row] == infected and not empty[row]
            ]
            if not rows or (returns and not infected):
                continue
            for swapped in (opposite, opposite | empty)[: 1 + empty.any()]:
                value, room = residual(stacked(own), stacked(other), swapped)
                for row in rows:
                    if (failing := sign * value[row] - room[row] > 1e-250).any():
                        return f"the {label} {case.names[row]} fails at z = {z[failing][0]:.4g}"
    return ""
