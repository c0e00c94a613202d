"""The endemic equilibrium: every compartment's gains equal its losses, with infection present.

The unknowns are logarithms and the residuals are log(gains/losses). That is nearly linear, and
the same in fractions and in head counts.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import leastsq

from ..arrays import TINY, Array
from ..budget import checkpoint
from ..model.model import Scenario


def space_free_jacobian(scenario: Scenario, state: Array) -> Array:
    """∂f/∂u at a constant state, with the delayed values counted as present ones."""
    rows = scenario.model.slot_rows
    return scenario.reactions.jacobian(state[rows]) @ np.eye(len(state))[rows]


def _flows(scenario: Scenario, state: Array) -> tuple[Array, Array]:
    reactions = scenario.reactions
    terms = reactions.matrix * reactions.shapes(state[scenario.model.slot_rows])
    return np.maximum(terms, 0).sum(axis=1), np.maximum(-terms, 0).sum(axis=1)


def _conserved(scenario: Scenario) -> Array:
    """Rows w with w·f = 0 at every state: the totals that the reactions keep."""
    matrix = scenario.reactions.matrix
    sizes = np.abs(matrix).max(axis=0)
    return null_space((matrix[:, sizes > 0] / sizes[sizes > 0]).T, rcond=1e-12).T


def _solve_from(scenario: Scenario, start: Array) -> Array | None:
    model, state = scenario.model, start.copy()
    for _ in start:  # What only loses ends at zero, and may take others with it.
        gains, losses = _flows(scenario, state)
        state[(gains == 0) & ((losses > 0) | (scenario.disease_free == 0))] = 0.0
    gains, losses = _flows(scenario, state)
    counters = (losses == 0) & (gains > 0)
    if not state[model.infected_rows].any() or (counters & model.feeds_back).any():
        return None
    free = (state > 0) & ~counters
    totals = _conserved(scenario)
    totals = totals[np.abs(totals[:, counters]).sum(axis=1) < 1e-12]
    targets = totals @ scenario.disease_free

    def residual(logs: Array) -> Array:
        checkpoint()
        state[free] = np.exp(np.clip(logs, -300, 300))
        gains, losses = _flows(scenario, state)
        drift = (totals @ state - targets) / (np.abs(totals) @ state + np.abs(targets) + TINY)
        balance = np.log((gains + TINY) / (losses + TINY))[free]
        return np.nan_to_num(np.concatenate([balance, drift]), nan=1e3)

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
    return np.where(counters, np.nan, state)


def endemic_state(scenario: Scenario, sizes: Array, search_widely: bool) -> Array | None:
    """The state, with NaN for a running total that never settles, or None if none is found.

    Of several, a stable one comes first, then the one with the most infection.
    """
    model, found = scenario.model, []
    with np.errstate(all="ignore"):
        for factor in (1, 10, 0.1, 1e2, 1e-2, 1e4, 1e-4):
            start = np.where(scenario.disease_free > 0, scenario.disease_free / 2, factor * sizes)
            state = _solve_from(scenario, start)
            if state is None or (state / sizes)[model.infected_rows].max() < 1e-9:
                continue
            jacobian = np.nan_to_num(space_free_jacobian(scenario, np.nan_to_num(state)))
            stable = np.linalg.eigvals(jacobian).real.max() <= 1e-9 * np.abs(jacobian).max()
            found.append((bool(stable), float(state[model.lead_row]), state))
            if stable and not search_widely:
                break
    return max(found, key=lambda entry: entry[:2])[2] if found else None
