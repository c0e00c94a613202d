"""Places that were reached far too early, judged against a line that they cannot pull."""

import numpy as np
from scipy import special

from ...arrays import Array
from .estimate import LEAST_R_SQUARED
from .line import Line, all_equal, fit_line

FEWEST = 10
#: The first line is fitted to the share of the places that suits it best.
KEPT = 0.75
#: Independent normal errors would pass the limit in this share of tables.
_FALSE_ALARMS, _FALSE_ALARMS_FAR_OUT = 0.005, 0.05
#: In standard deviations: earlier places are left out of the line, and no later one is a jump.
_SUSPECT, _LEAST = 3.0, 4.0
#: In steps between dates. Rounding alone makes a place up to one step early against another.
_LEAST_STEPS = 1.25
#: However exact the times, a jump gains this share of their span.
_LEAST_SHARE = 0.03
#: A place is far out beyond this many times the mean distance of those reached by then.
_FAR_OUT = 3.0


def find_jumps(distance: Array, time: Array, step: float) -> Array:
    """For each place, whether it is a likely long jump. `step` is that between rounded times."""
    everywhere = np.ones(len(time), dtype=bool)
    if len(time) < FEWEST or all_equal(distance) or all_equal(time):
        return ~everywhere
    far_out = distance > _FAR_OUT * _mean_distance_by_then(distance, time)
    floor = max(_LEAST_STEPS * step / np.ptp(time), _LEAST_SHARE)
    distance, time = ((each - each.min()) / np.ptp(each) for each in (distance, time))

    lead = _lead_over_nearer_places(distance, time)

    def too_early(line: Line, kept: Array, false_alarms: float) -> Array:
        if line.slope <= 0:
            return ~everywhere
        residuals, count = line.residuals(distance, time), kept.sum()
        # The line itself is less sure far from the places that it rests on.
        leverage = (1 + (distance - distance[kept].mean()) ** 2 / distance[kept].var()) / count
        deviation = _deviations(distance, residuals, kept) * np.sqrt(1 + leverage)
        limit = max(-special.stdtrit(count - 2, false_alarms / len(time)), _LEAST)
        # A bent line leaves places early too, but they have overtaken no others.
        overtook = far_out | (lead > _SUSPECT * deviation)
        return overtook & (residuals < -np.maximum(limit * deviation, floor))

    # Shared errors tilt a trimmed line, so the places that suit it well enough are taken back.
    trimmed = _trimmed_line(distance, time)
    line, kept = trimmed, everywhere
    for _ in range(10):
        residuals = line.residuals(distance, time)
        deviation = _deviations(distance, residuals, kept)
        before, kept = kept, residuals > -np.maximum(_SUSPECT * deviation, floor)
        line = fit_line(distance[kept], time[kept])
        if (before == kept).all():
            break
    if line.r_squared < LEAST_R_SQUARED:
        return ~everywhere
    # Jumps of every length are taken back one after another. The longest are still far out.
    longest = far_out & too_early(trimmed, everywhere, _FALSE_ALARMS_FAR_OUT)
    return too_early(line, kept, _FALSE_ALARMS) | longest


def _mean_distance_by_then(distance: Array, time: Array) -> Array:
    _, date, counts = np.unique(time, return_inverse=True, return_counts=True)
    return (np.cumsum(np.bincount(date, distance)) / np.cumsum(counts))[date]


def _lead_over_nearer_places(distance: Array, time: Array) -> Array:
    order = np.lexsort((time, distance.round(9)))
    latest = np.empty_like(time)
    latest[order] = np.maximum.accumulate(time[order])
    return latest - time


def _trimmed_line(distance: Array, time: Array) -> Line:
    """Least trimmed squares, from starts of which one is likely to be free of jumps."""
    best, least = fit_line(distance, time), np.inf
    late = best.residuals(distance, time)
    for kept in _least(distance, 0.5), _least(-distance, KEPT), _least(-late, KEPT):
        for _ in range(10):
            line = fit_line(distance[kept], time[kept])
            misses = abs(line.residuals(distance, time))
            kept = _least(misses, KEPT)
        cost = float(np.mean(misses[kept] ** 2))
        if line.slope > 0 and cost < least:
            best, least = line, cost
    return best


def _least(values: Array, share: float) -> Array:
    """That share of the values, and those that tie with the last of them."""
    rank = int(share * len(values))
    return values <= np.partition(values, rank)[rank] + 1e-9


def _deviations(distance: Array, residuals: Array, kept: Array) -> Array:
    """The errors' standard deviation at each place.

    Late places are never jumps, so they tell whether the errors grow with distance.
    """
    sizes = abs(residuals[kept])
    overall = sizes[_least(sizes, KEPT)].max() / special.ndtri((1 + KEPT) / 2)
    late = residuals > 0
    growth = fit_line(distance[late], residuals[late] * np.sqrt(np.pi / 2))
    return np.maximum(overall, growth.start + growth.slope * distance)
