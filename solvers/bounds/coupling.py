"""How far the reactions can fall short of their linearisation between a pair above c*.

With the hosts X short of X0 by at most the share s, and the infected Y ≤ t·η:

    f_X ≥ restoring_X·s − loss_X·t          f_Y ≥ (linear part) − gain_Y·s·t − Q_Y·t²

A class that the wave fills counts with t. The constants are bounded by interval arithmetic.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..linear.analysis import Analysis
from .cap import find_cap
from .roles import Roles, no_pair, roles_of
from .sampled import sampled_constants
from .slopes import BOXES, UNBOUNDED, Slopes, bounded_slopes

#: The shares of λ1 that are tried for a class that disperses too fast for λ1 itself.
_SLOWER = 0.7 ** np.arange(1, 25)


@dataclass(frozen=True)
class Coupling:
    #: The rows of the susceptible classes, and their constants.
    susceptible: Array
    restoring: Array
    loss: Array
    #: For each infected class.
    gain: Array
    curvature: Array
    #: A constant that may cap the upper solution of a single infected class.
    cap: float
    #: Whether the constants are bounded, and not sampled.
    exact: bool
    #: The infected classes' constants hold for s and t up to this.
    box: float = 1.0
    #: ρ of each filled class, and their rate if that is not λ1.
    heights: Mapping[str, float] = field(default_factory=dict)
    filled_rate: float | None = None


def _filled(
    roles: Roles, speed: float, rate: float, eta: Array, cap: float
) -> tuple[Array, float | None]:
    """ρ and its rate. Under a cap the infection lies below slower exponentials too."""
    if (heights := roles.filled_heights(rate, speed, eta)) is not None:
        return heights, None
    for share in _SLOWER.tolist() if cap < np.inf else ():
        infected = np.array([cap ** (1 - share)])
        # One step slower than the first that fits, as ρ has no bound near that edge.
        if roles.filled_heights(rate * share / _SLOWER[0], speed, infected) is not None:
            heights = roles.filled_heights(rate * share, speed, infected)
            if heights is not None:
                return heights, rate * share
    names = ", ".join(roles.names(roles.filled))
    raise no_pair(
        f"no multiple of the leading edge bounds {names}, which starts empty and feeds back. That "
        "needs cλ1 − d·ℓ(λ1) + (its loss rate) > 0, and an inflow in proportion to the infection: "
        "lower its dispersal rate, or raise the speed"
    )


def _summed(roles: Roles, slopes: Slopes, amplitudes: Array) -> list[Array]:
    """restoring, loss, gain and Q, where each slot departs by its amplitude times s or t."""
    is_host = np.isin(roles.model.slot_rows, roles.hosts)

    def totals(tables: list[dict[tuple[int, ...], float]], with_s: bool) -> Array:
        terms = [[(m, size) for m, size in t.items() if is_host[m[-1]] == with_s] for t in tables]
        return np.array([sum(size * amplitudes[list(m)].prod() for m, size in t) for t in terms])

    restoring = slopes.own * roles.scenario.disease_free[roles.hosts] - totals(slopes.losses, True)
    infected = [totals(slopes.shortfalls, with_s) for with_s in (True, False)]
    return [restoring, totals(slopes.losses, False), *infected]


def measure_coupling(analysis: Analysis, speed: float, rate: float, eta: Array) -> Coupling:
    """Raises SolverError, naming the hypothesis, where the construction does not apply."""
    roles = roles_of(analysis.scenario)
    model, rest = roles.model, roles.scenario.disease_free
    gains = roles.gains(rate, speed)
    if not np.isfinite(gains).all():
        raise no_pair("the mean of the upper solution's square has no finite value")
    cap = find_cap(roles)
    heights, filled_rate = _filled(roles, speed, rate, eta, cap)
    levels = rest.copy()
    levels[model.infected_rows], levels[roles.filled] = eta, heights
    # A symbol is convex and 1 at 0, so at a slower rate it is at most the larger of the two.
    slower = np.isin(model.slot_rows, [*roles.hosts, *(roles.filled if filled_rate else ())])
    levels[roles.still] = 0.0
    amplitudes = levels[model.slot_rows] * np.where(slower, np.maximum(gains, 1.0), gains)
    filled = dict(zip(roles.names(roles.filled), heights.tolist(), strict=True))

    def reach(box: float) -> Array:
        return np.where(roles.in_product & (amplitudes > 0), np.inf, box * amplitudes)

    for box in BOXES:
        if slopes := bounded_slopes(roles, reach(1.0), reach(box)):
            restoring, loss, gain, curvature = _summed(roles, slopes, amplitudes)
            bounded = restoring, loss, gain, curvature, cap, True, box
            return Coupling(roles.hosts, *bounded, filled, filled_rate)
    if filled:
        raise no_pair(UNBOUNDED)
    return sampled_coupling(roles, eta, gains, cap)


def sampled_coupling(roles: Roles, eta: Array, gains: Array, cap: float) -> Coupling:
    restoring, loss, gain, curvature = sampled_constants(roles, eta, gains)
    return Coupling(roles.hosts, restoring, loss, gain, curvature, cap, False)
