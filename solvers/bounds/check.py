"""Checks a pair's inequalities: d·L U − (c − v)·U′ + f ≤ 0 for each upper and ≥ 0 for each lower U.

The other compartments in f are taken from whichever side is least favourable. For the three
papers' models those are the mixed partners: the same side for an infected class, and the opposite
side's infection for a susceptible one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Array
from ..budget import checkpoint, require
from ..dispersal import Diffusion
from ..linear.analysis import Analysis
from ..model.tree import State, states_in
from .function import Bound

Side = Literal["upper", "lower"]
#: A residual of the wrong sign counts once it passes this share of the local terms.
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Verdict:
    compartment: str
    side: Side
    z: Array
    residual: Array
    #: The residual over the local size of its terms.
    relative: Array
    holds: bool
    #: Where it fails most, and the residual there.
    worst_z: float | None
    worst_residual: float | None
    #: What fails, if that is not the residual.
    remark: str = ""


def check_grid(bounds: list[Bound], rate: float, shifts: list[float]) -> Array:
    """Points over every scale of the pair, and on both sides of each corner and its echoes."""
    corners = sorted({bound.corner for bound in bounds if np.isfinite(bound.corner)})
    rates = sorted({r for bound in bounds for _, r in bound.terms} | {0.0})
    slowest = max(min(np.diff(rates)), 1e-3 * rate)
    first, last = min([*corners, 0.0]), max([*corners, 0.0]) + max(shifts) + 8 / rate
    special = np.add.outer(corners, shifts).ravel()
    pieces = [np.linspace(first - 25 / slowest, last, 400)]
    pieces += [np.linspace(first - 12 / rate, last, 500)]
    pieces += [corner + np.linspace(-6, 3, 150) / rate for corner in corners]
    pieces += [special + side * 1e-9 * (np.abs(special) + 1 / rate) for side in (-1, 1)]
    grid = np.unique(np.concatenate(pieces))
    return grid[rate * grid < 500]


def _least_favourable(
    function: Callable[[Array], Array], sign: int, ours: Array, others: Array, slots: Sequence[int]
) -> Array:
    """The rows, with each of these slots from the side that raises sign·function."""
    state = ours.copy()
    for slot in 2 * list(slots):
        trial = state.copy()
        trial[slot] = np.where(state[slot] == others[slot], ours[slot], others[slot])
        state = np.where(sign * (function(trial) - function(state)) > 0, trial, state)
    return state


def _rows(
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
        operator = inner.mean.short_operator(values, rate, rate * speed)
        shifts, weights = operator.samples(2 * rate, speed)
        require(3e-8 * len(z) * len(shifts) * len(inner.slots) ** 2)
        totals = dict.fromkeys(sides, 0 * z)
        for start in range(0, len(shifts), 100):
            checkpoint()
            at, share = z[:, None] - shifts[start : start + 100], weights[start : start + 100]
            upper, lower = (plain(side, inner.slots, at) for side in ("upper", "lower"))
            for side, sign, pair in (("upper", 1, (upper, lower)), ("lower", -1, (lower, upper))):
                free = range(len(upper) * (not isinstance(inner.mean.inner, State)))
                state = _least_favourable(inner.function, sign, *pair, free)
                totals[side] = totals[side] + inner.function(state)[0] @ share
        for side in sides:
            rows[side].append(totals[side])
    return {side: np.array(found) for side, found in rows.items()}


def check_pair(
    analysis: Analysis,
    speed: float,
    rate: float,
    upper: Mapping[str, Bound],
    lower: Mapping[str, Bound],
) -> list[Verdict]:
    scenario, model = analysis.scenario, analysis.scenario.model
    operator, reactions, staged = scenario.operator, scenario.staged_reactions, analysis.staged
    reach = min(scenario.reach(0.0), 10 / rate)
    shifts = [*set(speed * scenario.delays), reach, -reach]
    z = check_grid([*upper.values(), *lower.values()], rate, shifts)
    sides = {"upper": upper, "lower": lower}
    with np.errstate(all="ignore"):
        rows = _rows(analysis, sides, z, speed, rate)
    rest = staged.rest[:, None]

    def verdict(name: str, side: Side) -> Verdict:
        row, bound = model.compartments.index(name), sides[side][name]
        sign, other = (1, rows["lower"]) if side == "upper" else (-1, rows["upper"])
        partners = {staged.slots.index(slot): None for slot in states_in(model.staged[name])}
        partners.pop(row, None)
        state = _least_favourable(lambda r: reactions(r)[row], sign, rows[side], other, [*partners])
        mobility = scenario.dispersal_rates[row]
        spread = mobility * bound.dispersed(z, operator) if mobility else 0 * z
        carried = (speed - scenario.transport.drift[row]) * bound.slope(z)
        residual = spread - carried + reactions(state)[row]
        # Terms that cancel without infection, like Λ − μS, would hide a failure in the tail.
        rounding = reactions.sizes(state)[row] + mobility * bound(z) * operator.has_kernel
        size = (
            np.abs(spread) + np.abs(carried) + reactions.sizes(state, rest)[row] + 1e-5 * rounding
        )
        if analysis.tail_floor:
            size = size + 1e-5 * analysis.passing_pace(speed, rate) * analysis.sizes[row]
        relative = residual / (size + 1e-280)
        wrong = ~(sign * relative <= TOLERANCE)
        if wrong.any():
            excess = np.where(wrong, np.nan_to_num(sign * relative, nan=0.0), -1.0)
            worst = int((excess >= excess.max() * (1 - 1e-9)).argmax())
            return Verdict(
                name, side, z, residual, relative, False, float(z[worst]), float(residual[worst])
            )
        diffuses = bool(mobility) and isinstance(operator, Diffusion)
        remark, place = _other_fault(
            bound, sign, z, rows["upper"][row], rows["lower"][row], diffuses
        )
        return Verdict(name, side, z, residual, relative, not remark, place, None, remark)

    with np.errstate(all="ignore"):
        return [verdict(name, side) for side in ("upper", "lower") for name in upper]


def _other_fault(
    bound: Bound, sign: int, z: Array, upper: Array, lower: Array, diffuses: bool
) -> tuple[str, float | None]:
    if sign < 0 and (crossed := lower > upper * (1 + TOLERANCE)).any():
        return "it lies above the upper function", float(z[crossed.argmax()])
    # Under diffusion a corner is a spike in U″, which needs the right sign too.
    arriving = sum(rate * size * np.exp(rate * bound.corner) for size, rate in bound.terms)
    if diffuses and np.isfinite(bound.corner) and sign * arriving < 0:
        return "its corner bends the wrong way", bound.corner
    return "", None
