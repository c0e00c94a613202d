"""The equilibrium near a state: every compartment's gains equal its losses.

The unknowns are logarithms and the residuals are log(gains/losses). That is nearly linear, and
the same in fractions and in head counts.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import leastsq

from ..arrays import TINY, Array
from ..budget import checkpoint
from ..model.model import Scenario
from ..model.tree import states_in, undelayed


def space_free_jacobian(scenario: Scenario, state: Array) -> Array:
    """∂f/∂u at a constant state, with the delayed values counted as present ones."""
    rows = scenario.model.slot_rows
    return scenario.folded.reactions.jacobian(state[rows]) @ np.eye(len(state))[rows]


def _flows(scenario: Scenario, state: Array) -> tuple[Array, Array]:
    reactions = scenario.folded.reactions
    terms = reactions.matrix * reactions.shapes_at_point(state[scenario.model.slot_rows])
    return np.maximum(terms, 0).sum(axis=1), -np.minimum(terms, 0).sum(axis=1)


class _Totals:
    """What the reactions conserve. A flow that arrives after a delay counts while on its way."""

    def __init__(self, scenario: Scenario, among: Array) -> None:
        self.reactions, self.rows = scenario.reactions, scenario.model.slot_rows
        lag = dict(zip(scenario.model.slots, scenario.delays.tolist(), strict=True))
        flows: dict[object, int] = {}
        owners, lags = [], []
        for shape in self.reactions.columns:
            ages = [lag[state] for state in states_in(shape)] or [0.0]
            soonest = min(ages)
            flow = undelayed(shape), tuple(round(age - soonest, 12) for age in ages)
            owners.append(flows.setdefault(flow, len(flows)))
            lags.append(soonest)
        joining = np.eye(len(flows))[owners]
        matrix = self.reactions.matrix[among]
        sizes = np.abs(matrix).max(axis=0) @ joining
        net = (matrix @ joining)[:, sizes > 0] / sizes[sizes > 0]
        kept = (
            null_space(net.T, rcond=1e-12).T
            if np.abs(net).max(initial=0) > 1e-12
            else np.eye(len(net))
        )
        self.weights = kept @ np.eye(len(among))[among]
        self.lags = lags
        self.under_way = self.weights @ self.reactions.matrix * lags
        self.usual = self(scenario.disease_free)[0]

    def __call__(self, state: Array) -> tuple[Array, Array]:
        """The totals, and the sizes of their parts."""
        totals, sizes = self.weights @ state, np.abs(self.weights) @ state
        if self.under_way.any():
            totals = totals + self.under_way @ self.reactions.shapes(state[self.rows])
        return totals, sizes


def drift_shifts_totals(scenario: Scenario, state: Array) -> bool:
    """Whether the parts of a conserved total drift unlike one another.

    A front of speed c then conserves Σ (c − v)·u, so what it leaves depends on its speed and side.
    """
    drift = scenario.transport.drift
    if not drift.any():
        return False
    totals = _Totals(scenario, ~np.isnan(state))
    carried = totals.weights * drift / np.abs(drift).max()
    apart = carried - carried @ totals.weights.T @ totals.weights
    # Whoever is within a delay stays in place.
    delayed = totals.reactions.matrix * totals.lags
    waiting = np.abs(carried @ delayed) > 1e-9 * np.abs(delayed).sum(axis=0)
    return bool((np.abs(apart) > 1e-9).any() or waiting.any())


def equilibrium_near(scenario: Scenario, start: Array) -> Array | None:
    """The equilibrium with the disease-free totals in which the zeros of `start` stay zero.

    A class that only follows is NaN if it never settles, or settles wherever the epidemic left it.
    None if there is no such equilibrium nearby, or a whole line of them.
    """
    model, state = scenario.model, start.copy()
    gains, losses = _flows(scenario, state)
    counters = (losses == 0) & (gains > 0)
    reads = scenario.folded.model.reads
    # A tally can have negative terms, but none that empties it. What reads a tally is one too.
    counters |= ~model.feeds_back & ~np.diag(reads) & (gains > 0)
    for _ in state:
        counters |= reads[:, counters].any(axis=1)
    if not state[model.infected_rows].any() or (counters & model.feeds_back).any():
        return None
    free, totals = (state > 0) & ~counters, _Totals(scenario, ~counters)

    def residual(logs: Array) -> Array:
        checkpoint()
        state[free] = np.exp(logs.clip(-300, 300))
        gains, losses = _flows(scenario, state)
        found = np.log((gains + TINY) / (losses + TINY))[free]
        if len(totals.weights):
            held, sizes = totals(state)
            found = np.append(found, (held - totals.usual) / (sizes + np.abs(totals.usual) + TINY))
        return found if np.isfinite(found).all() else np.nan_to_num(found, nan=1e3)

    # The offset keeps the unknowns away from 0, where MINPACK's relative steps vanish.
    found = (
        leastsq(
            lambda shifted: residual(shifted - 50),
            np.log(state[free]) + 50,
            xtol=1e-15,
            ftol=1e-15,
            factor=0.05,
            full_output=True,
            maxfev=60 * (free.sum() + 1),
        )[0]
        - 50
    )
    if np.abs(residual(found)).max() > 1e-11:
        return None
    nudges = 0.01 * np.eye(len(found))
    slopes = np.column_stack(
        [residual(found + nudge) - residual(found - nudge) for nudge in nudges]
    )
    _, strengths, directions = np.linalg.svd(slopes, full_matrices=False)
    loose = np.zeros(len(state), dtype=bool)
    loose[free] = (np.abs(directions[strengths < 1e-13]) > 1e-3).any(axis=0)
    residual(found)
    gains, losses = _flows(scenario, state)
    refilled = (state == 0) & ~counters & ~(np.abs(gains - losses) <= 1e-11 * gains)
    if (loose & model.feeds_back).any() or refilled.any():
        return None
    return np.where(counters | loose, np.nan, state)
