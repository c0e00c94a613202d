"""The states between a pair at which the grid check tries each inequality."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..budget import checkpoint, require
from ..linear.analysis import Analysis
from ..linear.staged import Staged
from ..model.tree import State
from ..proofs.totals import Total
from .function import Bound


def without_gaps(
    function: Callable[[Array], Array], staged: Staged, slots: Sequence[int] | slice = slice(None)
) -> Callable[[Array], Array]:
    """Where nobody is left, S·I/(S + I) is 0/0. It gets its limit with a trace of infection."""
    faint = 1e-150 * (staged.sizes * (staged.rest == 0))[slots]

    def filled_in(rows: Array) -> Array:
        values = function(rows)
        if not np.isnan(values).any():
            return values
        limit = function(np.maximum(rows, faint.reshape(-1, *[1] * (rows.ndim - 1))))
        return np.where(np.isnan(values), np.where(np.abs(limit) < 1e-100, 0.0, limit), values)

    return filled_in


def least_favourable(
    function: Callable[[Array], Array], sign: int, ours: Array, others: Array, slots: Sequence[int]
) -> Array:
    """The rows, with each of these slots from the side that raises sign·function."""
    state = ours.copy()
    for slot in 2 * list(slots):
        checkpoint()
        trial = state.copy()
        trial[slot] = np.where(state[slot] == others[slot], ours[slot], others[slot])
        state = np.where(sign * (function(trial) - function(state)) > 0, trial, state)
    return state


def slot_ranges(
    analysis: Analysis,
    sides: Mapping[str, Mapping[str, Bound]],
    z: Array,
    speed: float,
    rate: float,
) -> dict[str, Array]:
    """The most and the least that each staged slot can be between the pair."""
    staged, values = analysis.staged, analysis.scenario.values

    def plain(side: str, slots: Sequence[int], at: Array) -> Array:
        bounds = (sides[side].get(staged.slots[slot].name) for slot in slots)
        return np.array(
            [
                bound(at - speed * staged.delays[slot]) if bound else 0 * at
                for slot, bound in zip(slots, bounds, strict=True)
            ]
        )

    rows = {side: list(plain(side, range(staged.plain), z)) for side in sides}
    for inner in staged.inners:
        if max(inner.slots) >= staged.plain:  # Only a class that does not feed back reads this.
            for side in sides:
                rows[side].append(0 * z)
            continue
        # A rule of positive weights that is exact on exponentials keeps every inequality.
        is_linear = isinstance(inner.mean.inner, State)
        operator = inner.mean.short_operator(values, rate, rate * speed)
        shifts, weights = operator.samples(rate * (1 if is_linear else 2), speed)
        require(3e-8 * len(z) * len(shifts) * len(inner.slots) ** 2)
        function = without_gaps(inner.function, staged, inner.slots)
        free = range(len(inner.slots) * (not is_linear))
        totals = dict.fromkeys(sides, 0 * z)
        for start in range(0, len(shifts), 100):
            checkpoint()
            at, share = z[:, None] - shifts[start : start + 100], weights[start : start + 100]
            upper, lower = (plain(side, inner.slots, at) for side in ("upper", "lower"))
            for side, sign, pair in (("upper", 1, (upper, lower)), ("lower", -1, (lower, upper))):
                state = least_favourable(function, sign, *pair, free)
                totals[side] = totals[side] + function(state)[0] @ share
        for side in sides:
            rows[side].append(totals[side])
    return {side: np.array(found) for side, found in rows.items()}


def within(
    limits: Sequence[Total], slots: Sequence[State], state: Array, lower: Array, own: int
) -> tuple[Array, Array]:
    """The state with each total brought to its level where it must be, and where that can be done.

    The slot `own` is kept, and the others move toward their `lower` values.
    """
    state, possible = state.copy(), np.ones(state.shape[1], dtype=bool)
    for total in limits:
        for where in {replace(slot, name="") for slot in slots if slot.name in total.members}:
            wanted = [replace(where, name=member) for member in total.members]
            rows = [row for row, slot in enumerate(slots) if slot in wanted]
            free = [row for row in rows if row != own]
            # Just inside, so that rounding cannot make 1 − I − R negative.
            excess = state[rows].sum(axis=0) - total.level * (1 - 1e-14)
            spare = (state[free] - lower[free]).sum(axis=0)
            possible &= excess <= spare + 1e-12 * total.level
            given_up = np.where(excess > 0, np.minimum(excess / (spare + 1e-300), 1.0), 0.0)
            state[free] = lower[free] + (1 - given_up) * (state[free] - lower[free])
            if total.conserved and len(rows) == len(wanted):
                host = slots.index(replace(where, name=total.host or ""))
                # Where the host itself is held at 0, the others are everyone.
                taker, fills = (free[-1], state[own] == 0) if host == own else (host, True)
                state[taker] -= np.minimum(excess, 0.0) * fills
    return state, possible
