"""Checks a pair's inequalities: d·L U − cU′ + f ≤ 0 for each upper and ≥ 0 for each lower U.

The other compartments in f are taken from whichever side is least favourable. For the three
papers' models those are the mixed partners: the same side for an infected class, and the opposite
side's infection for a susceptible one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Array
from ..dispersal import Diffusion
from ..linear.analysis import Analysis
from ..model.tree import states_in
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


def check_pair(
    analysis: Analysis,
    speed: float,
    rate: float,
    upper: Mapping[str, Bound],
    lower: Mapping[str, Bound],
) -> list[Verdict]:
    scenario, model = analysis.scenario, analysis.scenario.model
    operator, reactions = scenario.operator, scenario.reactions
    reach = min(operator.reach(0.0), 10 / rate)
    shifts = [*set(speed * scenario.delays), reach, -reach]
    z = check_grid([*upper.values(), *lower.values()], rate, shifts)
    sides = {"upper": upper, "lower": lower}
    rows = {
        side: np.array(
            [
                bounds[slot.name](z - speed * delay) if slot.name in bounds else 0 * z
                for slot, delay in zip(model.slots, scenario.delays, strict=True)
            ]
        )
        for side, bounds in sides.items()
    }
    rest = scenario.disease_free[model.slot_rows, None]

    def verdict(name: str, side: Side) -> Verdict:
        row, bound = model.compartments.index(name), sides[side][name]
        sign, other = (1, rows["lower"]) if side == "upper" else (-1, rows["upper"])
        state = rows[side].copy()
        partners = [model.slots.index(slot) for slot in states_in(model.equations[name])]
        for slot in 2 * [partner for partner in partners if partner != row]:
            trial = state.copy()
            trial[slot] = np.where(state[slot] == other[slot], rows[side][slot], other[slot])
            state = np.where(
                sign * (reactions(trial)[row] - reactions(state)[row]) > 0, trial, state
            )
        mobility = scenario.dispersal_rates[row]
        spread = mobility * bound.dispersed(z, operator) if mobility else 0 * z
        carried = speed * bound.slope(z)
        residual = spread - carried + reactions(state)[row]
        # Terms that cancel without infection, like Λ − μS, would hide a failure in the tail.
        rounding = reactions.sizes(state)[row] + mobility * bound(z) * operator.has_kernel
        size = (
            np.abs(spread) + np.abs(carried) + reactions.sizes(state, rest)[row] + 1e-5 * rounding
        )
        if analysis.tail_floor:
            size = size + 1e-5 * speed * rate * analysis.sizes[row]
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
