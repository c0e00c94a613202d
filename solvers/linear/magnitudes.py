"""How large an outbreak gets before it feels the nonlinear terms, in the model's own units."""

import numpy as np

from ..arrays import Array
from ..lazy import remembers_last
from ..model.model import Scenario
from .equilibrium import space_free_jacobian
from .linearisation import Linearisation, perron_vector

_AMPLITUDES = np.geomspace(1e-24, 1e24, 193)


@remembers_last
def infection_profile(linear: Linearisation, rate: float) -> tuple[Array, Array]:
    """Positive right and left vectors: the mix of infected classes, and the worth of each."""
    matrix = np.abs(linear.total) * (1 - np.eye(len(linear.total))) + np.diag(np.diag(linear.total))
    # A faint link between all classes keeps both vectors positive in a reducible model.
    right = np.abs(perron_vector(matrix + 1e-9 * rate))
    left = np.abs(perron_vector(matrix.T + 1e-9 * rate))
    if not _paths(matrix).all():
        right = np.where(right < 1e-7, 1.0, right)
    return right, left / (left @ right)


@remembers_last
def delay_inertia(linear: Linearisation, rate: float) -> float:
    """Σ τ·B along the outbreak's mix of classes: small when the delays hardly matter."""
    if not (linear.delayed or linear.periods):
        return 0.0
    mix, worth = infection_profile(linear, rate)
    inertia = sum(each.mean_age * (worth @ np.abs(matrix) @ mix) for each, matrix in linear.delayed)
    # The outflow of an integral is as large as its inflow, and comes one period later.
    inflows = np.abs(linear.total + np.diag(linear.turnovers)) @ mix
    held = (stay.periods.mean_age * worth[stay.row] * inflows[stay.row] for stay in linear.periods)
    return float(inertia + sum(held))


def _paths(matrix: Array) -> Array:
    """[i, j]: whether class j leads to class i, directly or through others."""
    return np.linalg.matrix_power((matrix != 0) + np.eye(len(matrix)), len(matrix)) > 0


def linked_groups(linear: Linearisation) -> list[tuple[Array, Array]]:
    """The largest groups of classes in which each leads to every other, and all that they reach."""
    paths = _paths(np.abs(linear.present) + sum(np.abs(matrix) for _, matrix in linear.readings))
    groups = [np.flatnonzero(group) for group in sorted(set(map(tuple, paths & paths.T)))]
    return [(group, paths[:, group[0]]) for group in groups]


def typical_sizes(scenario: Scenario, linear: Linearisation, rate: float) -> Array:
    """A positive magnitude for each compartment, for an outbreak that changes at this rate."""
    model, rest, reactions = scenario.model, scenario.disease_free, scenario.folded.reactions
    infected, others = model.infected_rows, np.flatnonzero(~model.is_infected)
    mix, worth = infection_profile(linear, rate)
    direction = np.zeros(len(rest))
    direction[infected] = mix
    with np.errstate(all="ignore"):
        jacobian = np.nan_to_num(space_free_jacobian(scenario, rest), posinf=0, neginf=0)
        damping = rate + np.abs(np.diag(jacobian))[others]
        direction[others] = (jacobian @ direction)[others] / damping
        states = np.maximum(rest[:, None] + direction[:, None] * _AMPLITUDES, 0)
        actual = worth @ reactions(states[model.slot_rows])[infected] / _AMPLITUDES
        departure = np.abs(actual - worth @ linear.total @ mix)
    # With delays, a given change in the reactions changes the growth rate less.
    felt = departure > rate * min(1 + delay_inertia(linear, rate), 4.0) / 2
    # Rounding in a term such as 1 − exp(−I) also departs, at the smallest amplitudes.
    onsets = np.flatnonzero(felt[1:] & ~felt[:-1])
    exhausted = ((states == 0) & (rest[:, None] > 0)).any(axis=0)
    candidates = [*_AMPLITUDES[onsets[-1:] + 1], *_AMPLITUDES[exhausted][:1]]
    # An outbreak that grows stops where its growth first does, whatever happens far above that.
    linear_rate = worth @ linear.total @ mix
    stops = (actual < 0) & np.logical_or.accumulate(departure < 0.01 * linear_rate)
    candidates += [*_AMPLITUDES[stops][:1]]
    amplitude = min(candidates, default=rest.max() or 1.0)
    sizes = np.where(rest > 0, rest, np.abs(direction) * amplitude * model.is_infected)
    # The rest are judged by what fills them at that size, since a term like I³ has no slope.
    for _ in others:
        with np.errstate(all="ignore"):
            rows = sizes[model.slot_rows]
            filled = np.nan_to_num(np.abs(reactions(rows))[others] / damping, posinf=0)
        filled = np.maximum(filled, np.abs(direction[others]) * amplitude * (filled > 0))
        sizes[others] = np.where(sizes[others] > 0, sizes[others], filled)
    return np.where(sizes > 0, sizes, amplitude)
