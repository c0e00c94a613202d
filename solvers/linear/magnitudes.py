"""How large an outbreak gets before it feels the nonlinear terms, in the model's own units."""

import numpy as np

from ..arrays import Array
from ..model.model import Scenario
from .equilibrium import space_free_jacobian
from .linearisation import Linearisation, perron_vector

_AMPLITUDES = np.geomspace(1e-24, 1e24, 193)


def infection_profile(linear: Linearisation, rate: float) -> tuple[Array, Array]:
    """Positive right and left vectors: the mix of infected classes, and the worth of each."""
    matrix = np.abs(linear.total) * (1 - np.eye(len(linear.total))) + np.diag(np.diag(linear.total))
    # A faint link between all classes keeps both vectors positive in a reducible model.
    right = np.abs(perron_vector(matrix + 1e-9 * rate))
    left = np.abs(perron_vector(matrix.T + 1e-9 * rate))
    if not _paths(matrix).all():
        right = np.where(right < 1e-7, 1.0, right)
    return right, left / (left @ right)


def delay_inertia(linear: Linearisation, rate: float) -> float:
    """Σ τ·B along the outbreak's mix of classes: small when the delays hardly matter."""
    if not linear.delayed:
        return 0.0
    mix, worth = infection_profile(linear, rate)
    return float(sum(delay * (worth @ np.abs(matrix) @ mix) for delay, matrix in linear.delayed))


def _paths(matrix: Array) -> Array:
    """Which class leads to which, directly or through others."""
    return np.linalg.matrix_power((matrix != 0) + np.eye(len(matrix)), len(matrix)) > 0


def linked_groups(linear: Linearisation) -> list[Array]:
    """The largest groups of classes in which each leads to every other."""
    paths = _paths(np.abs(linear.present) + sum(np.abs(matrix) for _, matrix in linear.delayed))
    return [np.flatnonzero(group) for group in np.unique(paths & paths.T, axis=0)]


def typical_sizes(scenario: Scenario, linear: Linearisation, rate: float) -> Array:
    """A positive magnitude for each compartment, for an outbreak that changes at this rate."""
    model, rest = scenario.model, scenario.disease_free
    infected, others = model.infected_rows, np.flatnonzero(~model.is_infected)
    mix, worth = infection_profile(linear, rate)
    direction = np.zeros(len(rest))
    direction[infected] = mix
    with np.errstate(all="ignore"):
        jacobian = space_free_jacobian(scenario, rest)
        damping = rate + np.abs(np.diag(jacobian))[others]
        direction[others] = (jacobian @ direction)[others] / damping
        states = np.maximum(rest[:, None] + direction[:, None] * _AMPLITUDES, 0)
        actual = worth @ scenario.reactions(states[model.slot_rows])[infected] / _AMPLITUDES
        departure = np.abs(actual - worth @ linear.total @ mix)
    # With delays, a given change in the reactions changes the growth rate less.
    felt = departure > rate * min(1 + delay_inertia(linear, rate), 4.0) / 2
    # Rounding in a term such as 1 − exp(−I) also departs, at the smallest amplitudes.
    onsets = np.flatnonzero(felt[1:] & ~felt[:-1])
    exhausted = ((states == 0) & (rest[:, None] > 0)).any(axis=0)
    candidates = [*_AMPLITUDES[onsets[-1:] + 1], *_AMPLITUDES[exhausted][:1]]
    amplitude = min(candidates, default=rest.max() or 1.0)
    sizes = np.where(rest > 0, rest, np.abs(direction) * amplitude)
    return np.where(sizes > 0, sizes, amplitude)
