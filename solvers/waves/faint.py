"""Reactions that keep every digit of a faint infection, where 1 − exp(−I) would round it away."""

import numpy as np

from ..arrays import Array
from ..linear.analysis import Analysis
from ..model.reactions import Reactions

#: A fainter tail is scaled up to this share of its size, where the reactions are linear.
FLOOR = 1e-40
#: Gauss's two points on the way from no infection to a state.
_NODES = (1 + np.array([-1, 1]) / np.sqrt(3)) / 2
#: Below this share of its size an infection is faint, and that rule is exact to rounding.
_FAINT = 1e-3


def cancelling_sizes(analysis: Analysis, slots: list[int] | slice) -> Array | None:
    """The sizes of the infected slots, with infinity for the others. None if nothing cancels."""
    staged = analysis.staged
    return (
        np.where(staged.is_infected, staged.sizes, np.inf)[slots] if analysis.tail_floor else None
    )


def without_rounding(reactions: Reactions, rows: Array, sizes: Array | None) -> Array:
    """f as the integral of its slope, which a complex step gives without any subtraction."""
    if sizes is None:
        return reactions(rows)
    direct, shares = reactions(rows), np.abs(rows / sizes[:, None]).max(axis=0)
    faint = np.flatnonzero(shares < _FAINT)
    infection = rows[:, faint] * np.isfinite(sizes)[:, None]
    healthy = rows[:, faint] - infection
    path = healthy[..., None] + infection[..., None] * (_NODES + 1e-20j)
    integral = reactions(healthy) + reactions(path).imag.mean(axis=-1) / 1e-20
    # A gap that rounding cannot explain is a corner on the way, as in min(I, beds).
    terms = np.maximum(reactions.sizes(rows[:, faint]), np.abs(integral))
    agrees = np.abs(integral - direct[:, faint]) * shares[faint] <= 1e-10 * terms
    direct[:, faint] = np.where(agrees, integral, direct[:, faint])
    return direct
