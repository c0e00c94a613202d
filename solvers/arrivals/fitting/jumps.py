"""Places that were reached far too early, judged against a line that they cannot pull."""

import numpy as np
from scipy import special

from ...arrays import Array
from .estimate import LEAST_R_SQUARED
from .line import Line, all_equal, fit_line

_FEWEST = 10
#: The first line is fitted to the share of the places that suits it best.
_KEPT = 0.75
#: Independent normal errors would mark a place in this share of tables.
_FALSE_ALARMS = 0.005
#: In standard deviations: earlier places are left out of the line, and no later one is a jump.
_SUSPECT, _LEAST = 3.0, 4.0
#: In steps between dates. Rounding alone makes a place up to one step early against another.
_LEAST_STEPS = 1.25


def find_jumps(distance: Array, time: Array, step: float) -> Array:
    none = np.zeros(len(time), dtype=bool)
    if len(time) < _FEWEST or all_equal(distance) or all_equal(time):
        return none
    distance = (distance - distance.min()) / np.ptp(distance)
    time, step = (time - time.min()) / np.ptp(time), step / np.ptp(time)
    floor = max(_LEAST_STEPS * step, 1e-6)

    line, kept = _trimmed_line(distance, time), ~none
    for _ in range(10):
        residuals = line.residuals(distance, time)
        deviation = _deviations(distance, residuals, kept)
        before, kept = kept, residuals > -np.maximum(_SUSPECT * deviation, floor)
        line = fit_line(distance[kept], time[kept])
        if (before == kept).all():
            break
    if line.slope <= 0 or line.r_squared < LEAST_R_SQUARED:
        return none

    residuals, count = line.residuals(distance, time), kept.sum()
    # The line itself is less sure far from the places that it rests on.
    leverage = (1 + (distance - distance[kept].mean()) ** 2 / distance[kept].var()) / count
    deviation = _deviations(distance, residuals, kept) * np.sqrt(1 + leverage)
    limit = max(-special.stdtrit(count - 2, _FALSE_ALARMS / len(time)), _LEAST)
    return residuals < -np.maximum(limit * deviation, floor)


def _trimmed_line(distance: Array, time: Array) -> Line:
    """Least trimmed squares, from starts of which one is likely to be free of jumps."""
    plain = fit_line(distance, time)
    late = plain.residuals(distance, time)
    starts = [_least(distance, 0.5), _least(distance, _KEPT), _least(-distance, _KEPT)]
    best, least = plain, np.inf
    for kept in [*starts, _least(-late, _KEPT)]:
        for _ in range(5):
            line = fit_line(distance[kept], time[kept])
            misses = abs(line.residuals(distance, time))
            kept = _least(misses, _KEPT)
        cost = np.mean(misses[kept] ** 2)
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
    overall = sizes[_least(sizes, _KEPT)].max() / special.ndtri((1 + _KEPT) / 2)
    late = residuals > 0
    growth = fit_line(distance[late], residuals[late] * np.sqrt(np.pi / 2))
    return np.maximum(overall, growth.start + growth.slope * distance)
