"""Checks a pair's inequalities: d·L U − (c − v)·U′ + f ≤ 0 for each upper and ≥ 0 for each lower U.

The other compartments in f are taken from whichever side is least favourable. For the three
papers' models those are the mixed partners: the same side for an infected class, and the opposite
side's infection for a susceptible one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from ..arrays import Array
from ..dispersal import Diffusion
from ..linear.analysis import Analysis
from ..model.tree import states_in
from ..proofs.totals import Total
from .between import least_favourable, slot_ranges, within, without_gaps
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
    #: The sum, such as S + I + R, whose residual this is, if it is not the class's own.
    total: str = ""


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


def _lost_in_tail(analysis: Analysis) -> Array:
    """How much of each reaction rounding loses where the infection is faint, as in 1 − exp(−I)."""
    reactions, staged = analysis.scenario.staged_reactions, analysis.staged
    faint = np.outer(staged.sizes * staged.is_infected, np.geomspace(1e-20, 1e-9, 60))
    linear = reactions.jacobian(staged.rest) @ faint
    return np.abs(reactions(staged.rest[:, None] + faint) - linear).max(axis=1)


def check_pair(
    analysis: Analysis,
    speed: float,
    rate: float,
    upper: Mapping[str, Bound],
    lower: Mapping[str, Bound],
    limits: Sequence[Total] = (),
) -> list[Verdict]:
    """Only states that keep the `limits` count. A total's own inequality stands for its host's."""
    scenario, model = analysis.scenario, analysis.scenario.model
    operator, reactions, staged = scenario.operator, scenario.staged_reactions, analysis.staged
    reach = min(scenario.reach(0.0), 10 / rate)
    shifts = [*set(speed * scenario.delays), reach, -reach]
    z = check_grid([*upper.values(), *lower.values()], rate, shifts)
    sides = {"upper": upper, "lower": lower}
    with np.errstate(all="ignore"):
        rows = slot_ranges(analysis, sides, z, speed, rate)
        lost = _lost_in_tail(analysis) if analysis.tail_floor else np.zeros(0)
    rest, sizes = staged.rest[:, None], staged.sizes[:, None]
    react, sizes_of, changes_of = (
        without_gaps(function, staged)
        for function in (reactions, reactions.sizes, partial(reactions.sizes, about=rest))
    )

    def of_total(name: str, total: Total) -> Verdict:
        """The members' reactions added up, where the total stands at its level."""
        full = [replace(each, conserved=each.conserved or each == total) for each in limits]
        state, members = rows["upper"].copy(), np.isin(model.compartments, total.members)
        state[model.compartments.index(name)] = 0.0
        state = within(full, staged.slots, np.minimum(state, 1e3 * sizes), 0 * state, -1)[0]
        residual = react(state)[members].sum(axis=0)
        relative = residual / (sizes_of(state)[members].sum(axis=0) + 1e-280)
        worst = int(np.nan_to_num(relative, nan=np.inf).argmax())
        holds = bool(relative[worst] <= TOLERANCE)
        place, amount = (None, None) if holds else (float(z[worst]), float(residual[worst]))
        return Verdict(name, "upper", z, residual, relative, holds, place, amount, total=str(total))

    def verdict(name: str, side: Side) -> Verdict:
        for total in limits if side == "upper" else ():
            if total.host == name:
                return of_total(name, total)
        row, bound = model.compartments.index(name), sides[side][name]
        sign, other = (1, rows["lower"]) if side == "upper" else (-1, rows["upper"])
        partners = {staged.slots.index(slot): None for slot in states_in(model.staged[name])}
        partners.pop(row, None)
        state = least_favourable(lambda r: react(r)[row], sign, rows[side], other, [*partners])
        state, possible = within(limits, staged.slots, state, rows["lower"], row)
        mobility = scenario.dispersal_rates[row]
        spread = mobility * bound.dispersed(z, operator) if mobility else 0 * z
        carried = (speed - scenario.transport.drift[row]) * bound.slope(z)
        # A bound that no state within the limits touches has no inequality to meet.
        residual = np.where(possible | (sign < 0), spread - carried + react(state)[row], 0.0)
        # Terms that cancel without infection, like Λ − μS, would hide a failure in the tail.
        rounding = sizes_of(state)[row] + mobility * bound(z) * operator.has_kernel
        size = np.abs(spread) + np.abs(carried) + changes_of(state)[row] + 1e-5 * rounding
        if analysis.tail_floor:
            size = size + 1e-5 * analysis.passing_pace(speed, rate) * analysis.sizes[row]
            size = size + 4 * lost[row] / TOLERANCE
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
    arriving = bound.slope(np.nextafter(bound.corner, -np.inf))
    if diffuses and np.isfinite(bound.corner) and sign * arriving < 0:
        return "its corner bends the wrong way", bound.corner
    return "", None
