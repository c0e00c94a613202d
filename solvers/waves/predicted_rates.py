"""What linear theory predicts for the return of a perturbed wave."""

import math

from scipy.optimize import minimize_scalar

from ..linear.analysis import Analysis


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


def rate_behind(analysis: Analysis) -> float | None:
    """The endemic state's slowest decay over all wave numbers; None without such a state."""
    roots = analysis.endemic_spectrum
    if roots is None or math.isinf(roots.abscissa):
        return None
    # A neutral root comes out as rounding, of either sign.
    return -roots.abscissa if roots.abscissa == roots.growth else 0.0
