"""Searches for a state at which a hypothesis fails, where `proofs/` could not prove it.

A state that is found is a fact. Finding none proves nothing.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..model.evaluate import evaluate
from ..model.model import Scenario
from ..model.terms import joined
from ..proofs.enclosure import constants_in
from ..proofs.sublinear import Proof
from .spectrum import spectrum

#: A class may fill only above a threshold, as hospitals do.
_AMPLITUDES = np.resize(np.append(np.ones(3), np.geomspace(1e-6, 1e12, 10)), 400)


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
        rows = sample_fractions(len(slots)) * (sizes * ~empty)[slots, None] * _AMPLITUDES
        with np.errstate(all="ignore"):
            filled = empty & (np.abs(scenario.reactions(rows)) > 0).any(axis=1)
        if not filled.any():
            break
        empty &= ~filled
    return empty


def _magnitudes(scenario: Scenario, size: float) -> Array:
    """Densities from far below the model's least scale to far above its largest."""
    nodes = [
        node for terms in scenario.model.terms.values() for node in constants_in(joined(terms))
    ]
    constants = np.abs([evaluate(node, scenario.values) for node in dict.fromkeys(nodes)])
    constants = np.unique(constants[np.isfinite(constants) & (constants > 0)])[:40]
    scales = np.concatenate([constants, 1 / constants, [size, 1.0]])
    low, high = np.log10([scales.min(), scales.max()]).clip(-20, 20) + [-8, 8]
    # A narrow bump sits at one of the constants, where a grid could step over it.
    close = np.outer(constants, [0.9, 0.99, 1, 1.01, 1.1]).ravel()
    return np.unique(np.concatenate([10 ** np.arange(low, high, 0.125), close]))


def find_excess(scenario: Scenario, sizes: Array, proof: Proof, lost_below: float) -> str | None:
    """How the reactions exceed their linearisation, if that is seen.

    `sizes` are 0 for what stays empty. Rounding spoils f below the share `lost_below` of them.
    """
    model, reactions, rest = scenario.model, scenario.folded.reactions, scenario.disease_free
    slots, infected, size = model.slot_rows, model.is_infected, sizes[model.lead_row]
    amplitudes = _magnitudes(scenario, size) / size
    amplitudes = amplitudes[amplitudes >= 1e3 * lost_below]
    count, at_rest = len(amplitudes), rest[slots, None]
    # Every magnitude is tried in each infected class alone, in all at once, and in seeded mixes.
    alone = np.eye(len(rest))[np.ix_(slots, model.infected_rows)][:, : 8 * (infected.sum() > 1)]
    mixes = np.hstack([infected[slots, None], alone]).repeat(count, axis=1)
    mixes = np.hstack([mixes, sample_fractions(len(slots), 3 * count)])
    levels = np.resize(amplitudes, mixes.shape[1])
    capped = np.isin(model.compartments, list(proof.saturate))[slots, None]
    rows = mixes * np.where(
        at_rest > 0, at_rest, sizes[slots, None] * np.where(capped, 0.1, levels)
    )
    # An excess shows best while everyone is susceptible, so only the last two sets deplete them.
    hosts = ~infected[slots]
    rows[hosts, : -2 * count] = at_rest[hosts]
    floored = hosts & np.isin(model.compartments, list(proof.never_fall))[slots]
    rows[floored] = np.maximum(rows[floored], at_rest[floored])
    with np.errstate(all="ignore"):
        tangent = reactions.jacobian(rest[slots]) @ (rows * infected[slots, None])
        excess = reactions(rows) - tangent > 1e-10 * reactions.sizes(rows)
        for row in model.infected_rows:
            if excess[row].any():
                return f"the reaction of {model.compartments[row]} can exceed its linearisation"
        for row in np.flatnonzero(model.feeds_back & (rest > 0)):
            full, name = rows.copy(), model.compartments[row]
            full[row] = rest[row]
            rises = reactions(full)[row] > 1e-10 * reactions.sizes(full)[row]
            if rises.any() and name not in proof.never_rise:
                return f"{name} can rise above its disease-free level"
    return None


def find_host_front(scenario: Scenario, sizes: Array) -> str | None:
    """How the uninfected classes can move away from their state by themselves, if that is seen."""
    model, reactions, rest = scenario.model, scenario.folded.reactions, scenario.disease_free
    hosts = model.is_host & (sizes > 0)
    roots = spectrum(scenario, rest, hosts) if hosts.any() else None
    for row in np.flatnonzero(hosts):
        name = model.compartments[row]
        alone = spectrum(scenario, rest, np.arange(len(rest)) == row)
        if roots and roots.growth > 0 and alone and alone.growth > 0:
            return f"{name} moves away from its disease-free level even without infection"
    if roots and roots.growth > 0:
        return "the disease-free state is unstable even without infection"
    for row in np.flatnonzero(hosts):
        name, levels = model.compartments[row], _magnitudes(scenario, sizes[row])
        states = np.repeat(rest[:, None], len(levels) + 99, axis=1)
        states[row] = [*levels, *rest[row] * np.linspace(0.01, 0.99, 99)]
        with np.errstate(all="ignore"):
            rows = states[model.slot_rows]
            away = reactions(rows)[row] * np.sign(states[row] - rest[row])
            departs = away > 1e-9 * reactions.sizes(rows)[row]
        if (departs & (states[row] < rest[row])).any():
            return f"{name} can collapse by itself once it is depleted"
        if departs.any():
            return f"{name} can go on rising by itself once it is set off"
    return None


def cancels_in_tail(scenario: Scenario, sizes: Array) -> bool:
    """Whether rounding loses faint infection, as in 1 − exp(−I). That would slow the front."""
    model, reactions = scenario.model, scenario.folded.reactions
    rest = scenario.disease_free[model.slot_rows]
    faint = 1e-40 * (sizes * model.is_infected)[model.slot_rows]
    with np.errstate(all="ignore"):
        slopes = reactions.jacobian(rest)
        lost = np.abs(reactions(rest + faint) - slopes @ faint) > 1e-9 * (np.abs(slopes) @ faint)
    return bool(lost[model.infected_rows].any())
