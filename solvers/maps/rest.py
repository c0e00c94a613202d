"""The landscape's own disease-free steady state. Hosts that move smooth out the zones' levels."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab, lgmres

from ..arrays import Array
from ..budget import checkpoint
from ..errors import SolverError
from .system import MapSystem

#: At rest, no class changes faster than this share of its size in the front's e-folding time.
_AT_REST = 1e-10
_NUDGE = 1e-6


def local_rest(system: MapSystem) -> Array:
    """Each cell at the disease-free state of its own values."""
    levels = np.array([each.disease_free for each in system.terrain.scenarios])
    return np.array([system.cells.filled(level) for level in levels.T])


def _level_out(system: MapSystem, state: Array, rows: Array) -> None:
    """A class that only disperses ends evenly spread over each piece of land that it can reach."""
    scenarios = system.terrain.scenarios
    for row in rows:
        rates = np.array([[s.transport.mobility[row], s.transport.drift[row]] for s in scenarios])
        if rates[:, 0].all() and not rates[:, 1].any():
            pieces = system.cells.pieces
            state[row] = (np.bincount(pieces, state[row]) / np.bincount(pieces))[pieces]


def unrenewed_rows(system: MapSystem) -> Array:
    """The uninfected classes that no reaction changes while there is no infection."""
    model, still = system.model, ~system.model.is_infected
    for patch in system.terrain.on_map:
        scenario = patch.scenario
        slopes = scenario.reactions.jacobian(scenario.disease_free[model.slot_rows])
        still &= ~slopes[:, ~model.is_infected[model.slot_rows]].any(axis=1)
    return np.flatnonzero(still)


def steady_rest(system: MapSystem) -> Array:
    """By Newton's method. Krylov steps are sums of slopes, so they keep every conserved total."""
    state, hosts = local_rest(system), ~system.model.is_infected
    sizes = np.maximum(state.max(axis=1), system.terrain.leading.analysis.sizes)[hosts, None]
    scale = sizes * (system.terrain.pace + 1e-4 * system.damping)

    def slope(values: Array) -> Array:
        checkpoint()
        system.registers[0] = state
        system.registers[0, hosts] = values
        return (system.slope()[hosts] / scale).ravel()

    def unrest() -> float:
        return float(np.abs(slope(state[hosts])).max(initial=0))

    if unrest() <= _AT_REST:
        return state
    _level_out(system, state, unrenewed_rows(system))
    # The quicker method breaks down on a drift.
    drifts = any(each.transport.drift[hosts].any() for each in system.terrain.scenarios)
    solve, most = (lgmres, 300) if drifts else (bicgstab, 5000)
    for _ in range(25):
        if not unrest() > _AT_REST:
            break
        here = state[hosts]
        residual = slope(here)

        def derivative(change: Array, here: Array = here, residual: Array = residual) -> Array:
            nudge = _NUDGE / (np.abs(change).max() or 1.0)
            return (slope(here + nudge * sizes * change.reshape(here.shape)) - residual) / nudge

        size = np.abs(residual).max()
        operator = LinearOperator((here.size, here.size), derivative, dtype=float)
        change, _ = solve(operator, -residual / size, rtol=1e-6, maxiter=most)
        state[hosts] = here + size * sizes * change.reshape(here.shape)
    is_negative = (state[hosts] < -1e-7 * sizes).any()
    if is_negative or not unrest() <= _AT_REST:
        raise SolverError(
            "No steady state of the uninfected classes was found on this landscape, so the run "
            "has no start. Zones that differ less may have one, or hosts that do not drift."
        )
    return np.maximum(state, 0.0)
