"""What linear theory predicts for the return of a perturbed wave."""

import numpy as np
from scipy.optimize import minimize_scalar

from ..arrays import Array, lagrange_weights
from ..budget import checkpoint
from ..linear.analysis import Analysis

_NODES = 16


def rate_ahead(analysis: Analysis, speed: float, sigma0: float) -> float:
    """The decay in the weighted norm ahead of the front: cλ − s(λ) at λ = σ0/2.

    Without a delay this is −Δ(σ0/2, c). With one, −Δ has the right sign but is too large.
    """
    return speed * sigma0 / 2 - float(analysis.linear.growth(sigma0 / 2))


def weight_window(analysis: Analysis, speed: float) -> tuple[float, float, float]:
    """The least, the best and the largest σ0 for which the rate ahead is not negative."""
    slow, fast = analysis.decay_rates(speed)
    if slow == fast:
        return 2 * slow, 2 * slow, 2 * slow
    best = minimize_scalar(
        lambda sigma0: -rate_ahead(analysis, speed, sigma0),
        bounds=(2 * slow, 2 * min(fast, 1e3 * slow)),
        method="bounded",
        options={"xatol": 1e-8 * slow},
    )
    return 2 * slow, float(best.x), 2 * fast


def _generator(present: Array, delayed: list[tuple[float, Array]]) -> Array:
    """A matrix with the rightmost roots of u′ = A·u + Σ B·u(t − τ), by Chebyshev collocation."""
    if not delayed:
        return present
    count, longest = len(present), max(delay for delay, _ in delayed)
    nodes = longest * (np.cos(np.pi * np.arange(_NODES) / (_NODES - 1)) - 1) / 2
    derivative = lagrange_weights(nodes, nodes + 1e-30j * longest).imag / (1e-30 * longest)
    generator = np.kron(derivative, np.eye(count))
    generator[:count] = sum(
        np.kron(lagrange_weights(nodes, np.array([-delay])), matrix)
        for delay, matrix in [(0.0, present), *delayed]
    )
    return generator


def rate_behind(analysis: Analysis) -> float | None:
    """The endemic state's slowest decay over all wave numbers; None without such a state."""
    if analysis.endemic_state is None:
        return None
    scenario, model = analysis.scenario, analysis.scenario.model
    rows, owners = np.flatnonzero(model.feeds_back), model.slot_rows
    slopes = scenario.reactions.jacobian(np.nan_to_num(analysis.endemic_state)[owners])
    by_delay = {
        delay: ((slopes * (scenario.delays == delay)) @ np.eye(len(slopes))[owners])[
            np.ix_(rows, rows)
        ]
        for delay in set(scenario.delays.tolist())
    }
    present, mobility = by_delay.pop(0.0), np.diag(scenario.dispersal_rates[rows])

    def growth(damping: float) -> float:
        checkpoint()
        generator = _generator(present - damping * mobility, list(by_delay.items()))
        return float(np.linalg.eigvals(generator).real.max())

    moving = mobility[mobility > 0]
    enough = 1e4 * np.abs(slopes).max() / moving.min(initial=np.inf)
    dampings = min(scenario.operator.strongest_damping, enough) * np.geomspace(1e-8, 1, 60)
    return -max(growth(damping) for damping in [0.0, *dampings])
