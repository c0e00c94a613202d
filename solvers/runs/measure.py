"""Turns frames into a Run: what happened, how fast, and how sure that is."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..linear.analysis import Analysis
from ..stepping.march import Method
from .run import Outcome, Run
from .speed import Fit, fit_line, fit_pulled, fit_settling, front_positions, with_error

#: A speed counts as settled when it is known to this share.
SETTLED = 0.005
#: What interpolating the past can do to a speed, relatively.
_DELAY_ERROR = 8e-4
#: The front is where the infection is this share of its peak: on the edge, where it is smooth.
_LEVEL = 0.005
_FEWEST_FRAMES = 20
_WITHOUT_FRONT: dict[Outcome, str] = {
    "dies out": "This outbreak fades away, and leaves no front.",
    "stays": "No front advances: the infection does not spread beyond where it started.",
    "unclear": "The run is too short, or has too few frames, to measure a speed.",
}


def infection_signal(analysis: Analysis, values: Array) -> Array:
    """All infected classes on one scale, so that whichever runs ahead marks the front."""
    weights = analysis.scenario.model.is_infected / analysis.sizes
    return np.tensordot(weights, values, axes=1)


def _fit(analysis: Analysis, t: Array, place: Array, has_edge: bool) -> tuple[Fit, Fit]:
    """The fit that suits this front: on its own, and with the bar that its edge's speed demands.

    No front stays slower than its own edge, so a shortfall is error. So is an excess of the pulled
    fit: a front between pulled and pushed lags less than that fit assumes, and reads too fast.
    """
    settling = fit_settling(t, place)
    if not (has_edge and analysis.c_star and analysis.lambda_star):
        return settling, settling
    edges = [(analysis.c_star, analysis.lambda_star)]
    edges += [analysis.group_edge] if analysis.group_edge and analysis.group_speed else []
    speed, steepness = min(edges, key=lambda edge: abs(edge[0] - settling.speed))
    least = analysis.c_star if analysis.group_speed is None else analysis.group_speed
    pulled = fit_pulled(t, place, steepness)
    # However well the fits agree, a short run has not yet shown its law.
    pulled = Fit(pulled.speed, pulled.error + speed * 3 / (t[-1] * speed * steepness) ** 2)
    fits = [(pulled, Fit(pulled.speed, max(pulled.error, abs(pulled.speed - speed))))]
    if analysis.caveat:
        # After a large start the slope undershoots and turns, and no drift shows at the turn. The
        # lag that is still to be made up fades only as fast as the front outruns its edge.
        lead = max(settling.speed - speed, 0.0) * steepness * t[-1]
        hidden = 0.75 * np.exp(-lead) / (steepness * t[-1]) + max(least - settling.speed, 0.0)
        fits.append((settling, Fit(settling.speed, max(settling.error, hidden))))
    chosen = min(fits, key=lambda fit: fit[1].error)
    return min(chosen[0], settling, key=lambda fit: fit.error), chosen[1]


def _meets_rest(analysis: Analysis, x: Array, values: Array, front: float) -> bool:
    """Whether the uninfected classes are at rest just ahead of the front, in the last frame."""
    if not (analysis.host_front and analysis.lambda_star):
        return True
    ahead = values[:, -1, np.abs(x - front - 3 / analysis.lambda_star).argmin()]
    change = np.abs(ahead - analysis.scenario.disease_free) / analysis.sizes
    return bool((change[analysis.scenario.model.is_host] < 0.02).all())


def _outcome(
    analysis: Analysis, peaks: Array, late: Array, fit: Fit | None, step: float
) -> Outcome:
    """Read from the frames. `peaks` are in units of the height that a front would have."""
    last, middle = peaks[-1], peaks[(len(peaks) - 1) // 2]
    # What is left of a large seed fades ever more slowly, and can hide a low front.
    fading = last < 0.5 * min(middle, peaks[3 * (len(peaks) - 1) // 4])
    advances = fit is not None and fit.speed > fit.error + 1e-3 * step
    grows = analysis.c_star is not None
    if last == 0 or (fading and last < (1e-4 if grows else 1e-2) * min(peaks.max(), 1.0)):
        # An epidemic that cannot move has troughs everywhere at once, and comes back from them.
        return "stays" if analysis.c_star == 0 and last else "dies out"
    scenario = analysis.scenario
    if grows and not scenario.dispersal_rates[scenario.model.infected_rows].any():
        return "stays"
    if grows:
        return "front" if advances else "stays" if analysis.c_star == 0 else "unclear"
    if fit is not None and advances and last > 0.95 * middle and fit.error < 0.2 * fit.speed:
        return "front"
    if analysis.dies_out and last < middle:
        return "dies out"
    if fit is None or advances:
        return "dies out" if fading and not advances else "unclear"
    if late[-1] < late[0] - step or fading:
        return "dies out"
    return "stays" if abs(fit.speed) < 1e-3 * step and last > 0.95 * middle else "unclear"


def _conflict(analysis: Analysis, outcome: Outcome, seen: Fit | None, local: bool) -> str | None:
    """Where the run contradicts what the theory said of an outbreak."""
    if outcome == "dies out" and analysis.c_star is not None and local:
        return "a small outbreak grows at first, yet this one fades away"
    if outcome != "front" or seen is None:
        return None
    moves = f"this front moves at {with_error(seen.speed, seen.error)}"
    if analysis.dies_out or analysis.c_star == 0:
        return f"linear theory allows no front, yet {moves}"
    if analysis.c_star and analysis.caveat is None and local:
        gap = abs(seen.speed - analysis.c_star)
        if gap > max(4 * seen.error, 2 * SETTLED * analysis.c_star):
            return f"linear theory gives c* = {analysis.c_star:.4g} in the long run, yet {moves}"
    return None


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
    model, signal = analysis.scenario.model, infection_signal(analysis, values)
    peaks, late = signal.max(axis=1), t >= 0.2 * t[-1]
    place = front_positions(x, signal, _LEVEL * peaks[t >= 0.5 * t[-1]].min() or 1.0)
    # A start without one of two strains is no outbreak of the whole model.
    seeded = values[model.infected_rows].any(axis=(1, 2))
    local = local_start and bool(seeded.any() if analysis.caveat is None else seeded.all())
    seen = fit = line = None
    if late.sum() >= _FEWEST_FRAMES and np.isfinite(place[late]).all():
        known = np.nan_to_num(place)
        line = fit_line(t, known)
        has_edge = local and analysis.cooperative and _meets_rest(analysis, x, values, known[-1])
        seen, fit = (line, line) if from_wave else _fit(analysis, t, known, has_edge)
        share = max(method.speed_error, _DELAY_ERROR * analysis.scenario.delays.any())
        seen, fit = (Fit(f.speed, f.error + share * abs(f.speed) + grid_error) for f in (seen, fit))
    outcome = _outcome(analysis, peaks, place[late], seen, (x[1] - x[0]) / t[-1])
    conflict = _conflict(analysis, outcome, seen, local)
    run = Run(model.compartments, x, t, values, method.name, outcome, "", place, conflict=conflict)
    if outcome != "front" or fit is None or line is None:
        place = place if outcome == "unclear" else place * np.nan
        return replace(run, note=_WITHOUT_FRONT[outcome], position=place)
    settled = fit.error <= SETTLED * fit.speed
    faster = analysis.linearisable and fit.speed - 2 * fit.error > (analysis.c_star or 0.0)
    pushed = local_start and faster and not analysis.proved
    note = f"The front moves at {with_error(fit.speed, fit.error)}."
    if pushed:
        note += " It is pushed: the bulk drives it faster than the linear theory allows."
    if not settled:
        note += " The run is too short to know this speed to 0.5%."
    return replace(
        run,
        note=note,
        speed=fit.speed,
        speed_error=float(fit.error),
        line_speed=line.speed,
        settled=bool(settled),
        pushed=bool(pushed),
    )
