"""Turns frames into a Run: what happened, how fast, and how sure that is."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..linear.analysis import Analysis
from ..stepping.fronts import front_positions, infection_signal
from ..stepping.plan import Method
from .run import Outcome, Run
from .speed import Fit, fit_line, fit_pulled, fit_settling, with_error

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


def _fit(analysis: Analysis, t: Array, place: Array, has_edge: bool) -> tuple[Fit, Fit]:
    """The fit that suits this front: on its own, and with the bar that its edge's speed demands.

    No front stays slower than its own edge, so a shortfall is error. So is an excess of the pulled
    fit: a front between pulled and pushed lags less than that fit assumes, and reads too fast.
    """
    settling = fit_settling(t, place)
    if not has_edge or analysis.c_star is None:
        return settling, settling
    if not analysis.lambda_star:
        # Where only drift moves the infection, the seed's own tail adds a speed that fades slowly.
        spreads = analysis.linear.transport.disperses or len(analysis.scenario.operators) > 1
        bounded = analysis.why_not_bounded is None or not spreads
        excess = (settling.speed - analysis.c_star) * bounded
        wide = Fit(settling.speed, max(settling.error, excess))
        return (wide, wide) if analysis.linear.transport.drifts else (settling, settling)
    edges = [(analysis.c_star, analysis.lambda_star)]
    edges += [analysis.group_edge] if analysis.group_edge and analysis.group_edge[1] else []
    speed, steepness = min(edges, key=lambda edge: abs(edge[0] - settling.speed))
    least = analysis.c_star if analysis.group_speed is None else analysis.group_speed
    pulled = fit_pulled(t, place, steepness)
    # However well the fits agree, a short run has not yet shown its law.
    own = speed - analysis.mean_drift
    pulled = Fit(pulled.speed, pulled.error + own * 3 / (t[-1] * own * steepness) ** 2)
    if analysis.overtaken:
        # The front may stay slower than its edge, or catch up as the hosts ahead recover.
        unsure = settling.error > 4 * SETTLED * max(abs(settling.speed), own)
        wide = Fit(settling.speed, max(settling.error, unsure * (speed - settling.speed)))
        return wide, wide
    fits = [(pulled, Fit(pulled.speed, max(pulled.error, abs(pulled.speed - speed))))]
    if analysis.caveat:
        # After a large start the slope undershoots and turns, and no drift shows at the turn. The
        # lag that is still to be made up fades only as fast as the front outruns its edge.
        lead = max(settling.speed - speed, 0.0) * steepness * t[-1]
        hidden = 0.75 * np.exp(-lead) / (steepness * t[-1]) + max(least - settling.speed, 0.0)
        fits.append((settling, Fit(settling.speed, max(settling.error, hidden))))
    chosen = min(fits, key=lambda fit: fit[1].error)
    if _is_the_seed(analysis, settling):
        return (Fit(settling.speed, max(settling.error, settling.speed - least)),) * 2
    return min(chosen[0], settling, key=lambda fit: fit.error), chosen[1]


def _is_the_seed(analysis: Analysis, fit: Fit) -> bool:
    """Whether what leads may be the first cases themselves, which a drift carries until they fade.

    Where two groups of classes have speeds of their own, no edge's speed gives that away.
    """
    if analysis.why_not_bounded or not (analysis.group_edge and analysis.c_star):
        return False
    drifts = analysis.linear.transport.drift
    carried = (np.abs(drifts - fit.speed) < 0.05 * drifts).any()
    return bool(carried or (drifts.any() and fit.speed - fit.error > analysis.c_star))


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
    """Read from the frames. `peaks` are in units of the height that a front would have.

    The places and the fit are those seen from the drifting centre of a small outbreak.
    """
    last, middle = peaks[-1], peaks[(len(peaks) - 1) // 2]
    # What is left of a large seed fades ever more slowly, and can hide a low front.
    fading = last < 0.5 * min(middle, peaks[3 * (len(peaks) - 1) // 4])
    advances = fit is not None and fit.speed > fit.error + 1e-3 * step
    grows = analysis.c_star is not None
    is_still = analysis.c_star == 0 and not analysis.linear.transport.drifts
    if last == 0 or (fading and last < (1e-4 if grows else 1e-2) * min(peaks.max(), 1.0)):
        # An epidemic that cannot move has troughs everywhere at once, and comes back from them.
        return "stays" if is_still and last else "dies out"
    if grows and not (
        analysis.linear.transport.moves.any() or len(analysis.scenario.operators) > 1
    ):
        return "stays"
    if grows and not is_still and analysis.scenario.transport.drifts:
        return "unclear" if fit is None else "front"
    if grows:
        return "front" if advances else "stays" if is_still else "unclear"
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
    if analysis.dies_out or (analysis.c_star == 0 and not analysis.linear.transport.drifts):
        return f"linear theory allows no front, yet {moves}"
    if analysis.c_star and analysis.caveat is None and local:
        gap = abs(seen.speed - analysis.c_star)
        if gap > max(4 * seen.error, 2 * SETTLED * analysis.passing_pace(analysis.c_star, 1.0)):
            return f"linear theory gives c* = {analysis.c_star:.4g} in the long run, yet {moves}"
    return None


def _level(
    analysis: Analysis, x: Array, t: Array, signal: Array, peaks: Array, is_outbreak: bool
) -> float:
    """Where the front is read. With drift, one front can be far lower than the other."""
    late = t >= 0.5 * t[-1]
    level = _LEVEL * peaks[late].min()
    if is_outbreak and analysis.scenario.transport.drifts and analysis.lambda_star:
        middle = (analysis.mean_drift + analysis.spreading()[0]) / 2
        halfway = x[signal[0].argmax()] + t[late, None] * middle
        own = (signal[late] * (x >= halfway)).max(axis=1)
        # A front that is not proved to exist has to show that it lasts.
        if analysis.caveat is None or own[-1] > 0.3 * own.max():
            level = np.clip(0.02 * own.min(), 1e-4 * level, level)
    return float(level) or 1.0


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
    outcome: Outcome | None = None,
) -> Run:
    """Of the front toward larger x. An `outcome` is given where the other front has shown it.

    `local_start` means that no tail in the initial state can set the speed.
    """
    model, signal = analysis.scenario.model, infection_signal(analysis, values)
    peaks, late = signal.max(axis=1), t >= 0.2 * t[-1]
    place = front_positions(x, signal, _level(analysis, x, t, signal, peaks, local_start))
    # A start without one of two strains is no outbreak of the whole model.
    seeded = (values[row, -1].any() or values[row].any() for row in model.infected_rows)
    local = local_start and (any if analysis.caveat is None else all)(seeded)
    seen = fit = line = None
    if late.sum() >= _FEWEST_FRAMES and np.isfinite(place[late]).all():
        known = np.where(np.isnan(place), 0.0, place)
        line = fit_line(t, known)
        has_edge = local and analysis.cooperative and _meets_rest(analysis, x, values, known[-1])
        seen, fit = (line, line) if from_wave else _fit(analysis, t, known, has_edge)
        share = max(method.speed_error, _DELAY_ERROR * analysis.scenario.delays.any())
        allowance = share * analysis.passing_pace(fit.speed, 1.0) + grid_error
        seen, fit = (Fit(each.speed, each.error + allowance) for each in (seen, fit))
    carried = analysis.mean_drift
    relative = seen and Fit(seen.speed - carried, seen.error)
    step = (x[1] - x[0]) / t[-1]
    outcome = outcome or _outcome(analysis, peaks, (place - carried * t)[late], relative, step)
    conflict = _conflict(analysis, outcome, seen, local)
    run = Run(model.compartments, x, t, values, method.name, outcome, "", place, conflict=conflict)
    if outcome != "front" or fit is None or line is None:
        place = place if outcome == "unclear" else place * np.nan
        outcome = "unclear" if outcome == "front" else outcome
        return replace(run, outcome=outcome, note=_WITHOUT_FRONT[outcome], position=place)
    settled = fit.error <= SETTLED * abs(fit.speed)
    linear = carried if analysis.c_star is None else analysis.c_star
    faster = analysis.linearisable and fit.speed - 2 * fit.error > linear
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


def _motion(speed: float | None, error: float | None, side: str) -> str:
    if speed is None or error is None:
        return f"The front on the {side} could not be measured."
    if speed + error < 0:
        return f"The front on the {side} retreats at {with_error(-speed, error)}."
    does = "advances at" if speed > error else "has no clear direction, at"
    return f"The front on the {side} {does} {with_error(speed, error)}."


def measure_both(
    analysis: Analysis, x: Array, t: Array, values: Array, method: Method, **options: Any
) -> Run:
    """An outbreak on the whole line. The front that runs with the drift tells the outcome."""
    sides = [(analysis, x, values), (analysis.mirrored, -x[::-1], values[..., ::-1])]
    # Where only the hosts drift, the front that runs against them is the one to meet them.
    order = -1 if (analysis.mean_drift or -bool(analysis.overtaken)) < 0 else 1
    (first, first_x, first_values), (second, second_x, second_values) = sides[::order]
    downstream = measure(first, first_x, t, first_values, method, **options)
    upstream = measure(
        second, second_x, t, second_values, method, outcome=downstream.outcome, **options
    )
    right, left = [downstream, upstream][::order]
    conflict = right.conflict or (left.conflict and f"toward smaller x, {left.conflict}")
    retreats = (upstream.speed or 0.0) + (upstream.speed_error or 0.0) < 0
    run = replace(
        right,
        washed_out=retreats and analysis.mean_drift != 0 and downstream.speed is not None,
        conflict=conflict,
        position_left=-left.position,
        speed_left=left.speed,
        speed_left_error=left.speed_error,
    )
    if downstream.speed is None:
        return run
    motions = [
        _motion(r.speed, r.speed_error, side) for r, side in ((right, "right"), (left, "left"))
    ]
    if run.washed_out:
        motions.append("The outbreak is washed out: the drift carries it away from every place.")
    if right.pushed or left.pushed:
        which = "Both are" if right.pushed and left.pushed else "One is"
        motions.append(f"{which} pushed by the bulk, faster than the linear theory allows.")
    motions += ["The run is too short to know its speed to 0.5%."] * (not downstream.settled)
    return replace(run, note=" ".join(motions))
