"""Whether the reactions lie below their linearisation, which makes c* the true speed.

The test samples the states that an outbreak can reach, so "found" means on those samples.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..model.model import Scenario


@lru_cache(maxsize=32)
def sample_fractions(rows: int, count: int = 400) -> Array:
    """Seeded points of the unit cube, many of them on its faces. The first is all ones."""
    random = np.random.default_rng(rows)
    fractions = np.clip(random.uniform(-0.3, 1.5, (rows, count)), 0, 1)
    fractions[:, : count // 4] = fractions[:, : count // 4].round()
    fractions[:, 0] = 1
    return fractions


def stays_empty(scenario: Scenario, sizes: Array) -> Array:
    """The uninfected classes that start empty and that nothing fills, as V without vaccination."""
    slots = scenario.model.slot_rows
    empty = (scenario.disease_free == 0) & ~scenario.model.is_infected
    while empty.any():
        rows = sample_fractions(len(slots)) * (sizes * ~empty)[slots, None]
        with np.errstate(all="ignore"):
            filled = empty & np.nan_to_num(scenario.reactions(rows)).any(axis=1)
        if not filled.any():
            break
        empty &= ~filled
    return empty


def why_not_sublinear(scenario: Scenario, sizes: Array) -> str | None:
    """The hypothesis that fails, or None. `sizes` are the magnitudes that an outbreak reaches."""
    model, reactions, rest = scenario.model, scenario.reactions, scenario.disease_free
    slots, infected = model.slot_rows, model.is_infected
    fractions = np.tile(sample_fractions(len(slots)), 2)
    amplitudes = np.geomspace(1e-4, 1e4, 37)[np.arange(fractions.shape[1]) % 37]
    at_rest = rest[slots, None]
    rows = fractions * np.where(at_rest > 0, at_rest, sizes[slots, None] * amplitudes)
    # Half the samples keep everyone susceptible, where an excess over the tangent shows best.
    half = rows.shape[1] // 2
    rows[~infected[slots], half:] = at_rest[~infected[slots]]
    with np.errstate(all="ignore"):
        tangent = reactions.jacobian(rest[slots]) @ (rows * infected[slots, None])
        excess = reactions(rows) - tangent > 1e-10 * reactions.sizes(rows)
        for row in model.infected_rows:
            if excess[row].any():
                name = model.compartments[row]
                return f"the reaction of {name} can exceed its linearisation"
        for row in np.flatnonzero(model.feeds_back & (rest > 0)):
            full = rows.copy()
            full[row] = rest[row]
            if (reactions(full)[row] > 1e-10 * reactions.sizes(full)[row]).any():
                return f"{model.compartments[row]} can rise above its disease-free level"
    return None


def cancels_in_tail(scenario: Scenario, sizes: Array) -> bool:
    """Whether rounding loses faint infection, as in 1 − exp(−I). That would slow the front."""
    model, reactions = scenario.model, scenario.reactions
    rest = scenario.disease_free[model.slot_rows]
    faint = 1e-40 * (sizes * model.is_infected)[model.slot_rows]
    with np.errstate(all="ignore"):
        slopes = reactions.jacobian(rest)
        lost = np.abs(reactions(rest + faint) - slopes @ faint) > 1e-9 * (np.abs(slopes) @ faint)
    return bool(lost[model.infected_rows].any())
