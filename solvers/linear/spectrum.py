"""Whether a constant state is stable: the roots of its linearisation, at every wave number."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, lagrange_weights
from ..budget import checkpoint
from ..model.evaluate import evaluate
from ..model.model import Scenario

#: The fewest points that stand for the past, and the largest matrix that more may make.
_NODES, _LARGEST = 16, 160


@dataclass(frozen=True)
class Spectrum:
    #: The rightmost root of an even change that is not neutral; −∞ if all are.
    even: complex
    #: The fastest growth at any wave number that is not neutral, and with the neutral ones.
    growth: float
    abscissa: float
    #: False if a long delay allows oscillations too fast to have been seen.
    resolved: bool

    @property
    def stable(self) -> bool | None:
        """A neutral root, which a conserved total has, does not count against it."""
        return False if self.growth > 0 else True if self.resolved else None


def _generator(present: Array, delayed: dict[float, Array], count: int) -> Array:
    """A matrix with the rightmost roots of u′ = A·u + Σ B·u(t − τ), by Chebyshev collocation."""
    if not delayed:
        return present
    size, longest = len(present), max(delayed)
    nodes = longest * (np.cos(np.pi * np.arange(count) / (count - 1)) - 1) / 2
    derivative = lagrange_weights(nodes, nodes + 1e-30j * longest).imag / (1e-30 * longest)
    generator = np.kron(derivative, np.eye(size))
    generator[:size] = sum(
        np.kron(lagrange_weights(nodes, np.array([-delay])), matrix)
        for delay, matrix in [(0.0, present), *delayed.items()]
    )
    # Only a class that is read with a delay needs a past.
    read = sum(np.abs(matrix) for matrix in delayed.values()).any(axis=0)  # type: ignore[union-attr]
    kept = np.concatenate([np.ones(size, dtype=bool), np.tile(read, count - 1)])
    return generator[np.ix_(kept, kept)]


def _nodes_needed(present: Array, delayed: dict[float, Array]) -> float:
    """Enough for the highest frequency at which the delayed terms can outweigh the others."""
    feedback, longest = sum(np.abs(matrix) for matrix in delayed.values()), max(delayed)
    frequencies = np.geomspace(8, 1e4, 30) / longest
    response = np.linalg.pinv(1j * frequencies[:, None, None] * np.eye(len(present)) - present)
    gain = np.abs(np.linalg.eigvals(np.abs(response) @ feedback)).max(axis=1)
    return 10 + 0.8 * longest * frequencies[gain >= 1].max(initial=0.0)


def spectrum(scenario: Scenario, state: Array, among: Array) -> Spectrum | None:
    """Of the compartments marked in `among`. None where the reactions have no finite slope."""
    model, rows = scenario.model, np.flatnonzero(among)
    owners = np.eye(len(state))[model.slot_rows][:, rows]
    with np.errstate(all="ignore"):
        slopes = scenario.reactions.jacobian(np.nan_to_num(state)[model.slot_rows])[rows]
    slopes[:, ~among[model.slot_rows]] = 0.0
    if not np.isfinite(slopes).all():
        return None
    delayed = {d: (slopes * (scenario.delays == d)) @ owners for d in set(scenario.delays.tolist())}
    present, rates = delayed.pop(0.0), scenario.dispersal_rates[rows]
    delayed = {delay: matrix for delay, matrix in delayed.items() if matrix.any()}
    needed = _nodes_needed(present, delayed) if delayed else 0.0
    count = int(max(_NODES, min(needed, _LARGEST / len(rows))))
    generator = _generator(present, delayed, count)
    scale = np.abs(np.linalg.eigvals(np.abs(slopes) @ owners)).max() or 1.0
    mobility = np.diag(np.pad(rates, (0, len(generator) - len(rows))))
    strongest = min(
        scenario.operator.strongest_damping, 1e4 * scale / rates[rates > 0].min(initial=np.inf)
    )
    dampings = strongest * np.geomspace(1e-8, 1, 60 if len(generator) <= 32 else 20)
    false_roots = [
        -float(evaluate(found.loss, scenario.values))
        for found in scenario.integrals
        if among[model.compartments.index(found.name)] and not scenario[f"d_{found.name}"]
    ]

    def roots(damping: float) -> Array:
        checkpoint()
        found = np.linalg.eigvals(generator - damping * mobility)
        for false in false_roots:
            found = np.delete(found, np.abs(found - false).argmin())
        return found

    def telling(found: Array, damping: float) -> Array:
        """Rounding splits a double root at 0 by its square root."""
        noise = 1e-13 * (scale + damping * rates.max())
        return found[(np.abs(found) > 3e-7 * scale) & (np.abs(found.real) > noise)]

    def fastest(damping: float) -> float:
        return float(telling(spread[damping], damping).real.max(initial=-np.inf))

    spread = {damping: roots(damping) for damping in {0.0, *dampings.tolist()}}
    # A narrow band of growing ripples shows on the grid only as a peak below 0.
    for _ in range(4):
        tried = sorted(spread)
        heights = np.array([fastest(damping) for damping in tried])
        room = 1e-3 * np.abs(heights[1:-1])
        peaks = (heights[1:-1] > heights[:-2] + room) & (heights[1:-1] >= heights[2:])
        for peak in np.flatnonzero(peaks)[:3] if heights.max() <= 0 else []:
            spread |= {d: roots(d) for d in np.linspace(tried[peak], tried[peak + 2], 8)[1:-1]}
    even = max(telling(spread[0.0], 0.0), key=lambda root: root.real, default=-np.inf)
    growth = max(map(fastest, spread))
    abscissa = max(found.real.max(initial=-np.inf) for found in spread.values())
    return Spectrum(complex(even), float(growth), float(abscissa), needed <= count + 1)
