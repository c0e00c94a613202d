"""What linear theory predicts for a wave's edge, and for the return of a perturbed wave."""

import math

from scipy.optimize import brentq, minimize_scalar

from ..lazy import remembers_last
from ..linear.analysis import Analysis
from ..stepping.scales import outbreak_scales


def front_pace(analysis: Analysis, speed: float, rate: float) -> float:
    """The rate at which a front takes shape. One that stands still has it from its edge's decay."""
    passing = (speed - analysis.mean_drift) * rate
    return max(abs(passing), passing - analysis.growth_rate)


def steep_root(analysis: Analysis, speed: float) -> float | None:
    """The larger λ at which e^{λz} has this speed. For a speed too low, one a little above λ*.

    None if there is none, or if a kernel in a nonlinear term has a longer tail than that.
    """
    linear = analysis.linear
    if not (linear.transport.disperses or any(each.kernels for each, _ in linear.readings)):
        return None
    steepest = 0.999 * min(float(linear.steepest), analysis.scenario.steepest)

    def gap(rate: float) -> float:
        return min(float(linear.growth(rate)) / rate - speed, 1e300)

    if analysis.lambda_star:
        low = high = min(1.02 * analysis.lambda_star, (analysis.lambda_star + steepest) / 2)
    else:
        low = high = min(outbreak_scales(analysis).steepness, steepest)
        while gap(low) >= 0 and low > 1e-6 * high:
            low /= 2
    if gap(low) >= 0:
        return low
    for _ in range(40):
        if gap(high) > 0:
            return float(brentq(gap, low, high, xtol=1e-300, rtol=1e-14))
        low, high = high, min(2 * high, steepest)
    return None


def rate_ahead(analysis: Analysis, speed: float, sigma0: float) -> float:
    """The decay in the weighted norm ahead of the front: cλ − s(λ) at λ = σ0/2.

    Without a delay this is −Δ(σ0/2, c). With one, −Δ has the right sign but is too large.
    """
    return speed * sigma0 / 2 - float(analysis.linear.growth(sigma0 / 2))


@remembers_last
def weight_window(analysis: Analysis, speed: float) -> tuple[float, float, float]:
    """The least, the best and the largest σ0 for which the rate ahead is not negative."""
    if analysis.c_star is None and analysis.caveat and analysis.linearisable:
        # A faint infection dies without any weight. The best σ0 is kept to a weight that shows.
        slow, fast = 0.0, steep_root(analysis, speed) or math.inf
        gentlest = (fast if fast < math.inf else outbreak_scales(analysis).steepness) / 20
    else:
        slow, fast = analysis.decay_rates(speed)
        gentlest = slow
    if slow == fast:
        return 2 * slow, 2 * slow, 2 * slow
    best = minimize_scalar(
        lambda sigma0: -rate_ahead(analysis, speed, sigma0),
        bounds=(2 * gentlest, 2 * min(fast, (1e3 if slow else 20) * gentlest)),
        method="bounded",
        options={"xatol": 1e-8 * gentlest},
    )
    return 2 * slow, float(best.x), 2 * fast


def rate_behind(analysis: Analysis) -> float | None:
    """The endemic state's slowest decay over all wave numbers; None without such a state."""
    roots = analysis.endemic_spectrum
    if roots is None or math.isinf(roots.abscissa):
        return None
    # A neutral root comes out as rounding, of either sign.
    return -roots.abscissa if roots.abscissa == roots.growth else 0.0
