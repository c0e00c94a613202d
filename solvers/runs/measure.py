"""Turns frames into a Run: what happened, how fast, and how sure that is."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..linear.analysis import Analysis
from ..stepping.march import Method
from .run import Outcome, Run
from .speed import Fit, fit_line, fit_pulled, front_positions, with_error

#: A speed counts as settled when it is known to this share.
SETTLED = 0.005
#: What interpolating the past can do to a speed, relatively.
_DELAY_ERROR = 8e-4
#: The front is where the infection is this share of its peak: on the edge, where it is smooth.
_LEVEL = 0.005
_FEWEST_FRAMES = 20
_WITHOUT_FRONT: dict[Outcome, str] = {
    "dies out": "The outbreak dies out: no front forms.",
    "stays": "No front advances: the infection does not spread beyond where it started.",
    "unclear": "The run is too short, or has too few frames, to measure a speed.",
}


def infection_signal(analysis: Analysis, values: Array) -> Array:
    """All infected classes on one scale, so that whichever runs ahead marks the front."""
    weights = analysis.scenario.model.is_infected / analysis.sizes
    return np.tensordot(weights, values, axes=1)


def _fit(analysis: Analysis, t: Array, place: Array, exact_edge: bool) -> tuple[Fit, Fit]:
    """The fit that suits this front, and the straight line."""
    line = fit_line(t, place)
    if not (analysis.c_star and analysis.lambda_star):
        return line, line
    edges = [(analysis.c_star, analysis.lambda_star)]
    edges += [analysis.group_edge] if analysis.group_edge and analysis.group_speed else []
    speed, steepness = min(edges, key=lambda edge: abs(edge[0] - line.speed))
    pulled = fit_pulled(t, place, steepness)
    # However well the fits agree, a short run has not yet shown its law.
    e_folds = t[-1] * speed * steepness
    pulled = Fit(pulled.speed, pulled.error + speed * 3 / e_folds**2)
    if exact_edge:
        return pulled, line
    if analysis.irreducible or speed == analysis.group_speed:
        # No front stays slower than its own edge, so any shortfall is error.
        line = Fit(line.speed, max(line.error, speed - line.speed))
    if line.speed - line.error > speed or line.error < pulled.error:
        return line, line
    # A front between pulled and pushed lags less than the fit assumes, and would read too fast.
    return Fit(pulled.speed, max(pulled.error, (pulled.speed - speed) / 2)), line


def _outcome(
    analysis: Analysis, peaks: Array, late: Array, fit: Fit | None, step: float
) -> Outcome:
    fading = peaks[-1] < 0.5 * peaks[len(peaks) // 2] or peaks[-1] == 0
    if analysis.c_star is None and (analysis.sublinear or fading):
        return "dies out"
    if analysis.c_star == 0 or not peaks.any():
        return "stays" if peaks.any() else "dies out"
    if fit is None:
        return "unclear"
    if analysis.c_star is None and fit.speed <= fit.error + 1e-3 * step:
        shrinking = late[-1] < late[0] - step
        return "dies out" if shrinking else "stays" if abs(fit.speed) < 1e-3 * step else "unclear"
    return "front" if fit.speed > 0 else "unclear"


def measure(
    analysis: Analysis,
    x: Array,
    t: Array,
    values: Array,
    method: Method,
    *,
    local_start: bool,
    from_wave: bool = False,
    grid_error: float = 0.0,
) -> Run:
    """`local_start` means that no tail in the initial state can set the speed."""
    signal = infection_signal(analysis, values)
    peaks, late = signal.max(axis=1), t >= 0.2 * t[-1]
    place = front_positions(x, signal, _LEVEL * peaks[t >= 0.5 * t[-1]].min() or 1.0)
    exact_edge = local_start and analysis.caveat is None
    fit = line = None
    if late.sum() >= _FEWEST_FRAMES and np.isfinite(place[late]).all():
        fit, line = _fit(analysis, t, np.nan_to_num(place), exact_edge)
        fit = line if from_wave else fit
    outcome = _outcome(analysis, peaks, place[late], fit, (x[1] - x[0]) / t[-1])
    run = Run(analysis.scenario.model.compartments, x, t, values, method.name, outcome, "", place)
    if outcome != "front" or fit is None or line is None:
        place = place if outcome == "unclear" else place * np.nan
        return replace(run, note=_WITHOUT_FRONT[outcome], position=place)
    stepping_error = max(method.speed_error, _DELAY_ERROR * analysis.scenario.delays.any())
    error = fit.error + stepping_error * fit.speed + grid_error
    linear = analysis.c_star or 0.0
    # Where theory fixes the speed, a fit that misses it has not settled, whatever its error bar.
    settled = error <= SETTLED * fit.speed and not (
        exact_edge and abs(fit.speed - linear) > SETTLED * linear
    )
    faster = fit is line and fit.speed - 2 * error > linear
    pushed = local_start and faster and not analysis.sublinear
    note = f"The front moves at {with_error(fit.speed, error)}."
    if pushed:
        note += " It is pushed: the bulk drives it faster than the linear theory allows."
    if not settled:
        note += " The run is too short to know this speed to 0.5%."
    return replace(
        run,
        note=note,
        speed=fit.speed,
        speed_error=float(error),
        line_speed=line.speed,
        settled=bool(settled),
        pushed=bool(pushed),
    )
