"""Where a simulated outbreak has to stand for the fit to find its origin where the data's is.

A young front is slow, and a coast bends it, so the origin that fits best is not the true one,
and the speed from there differs too. The simulation has to share that bias with the data.
"""

from collections.abc import Callable

import numpy as np

from ...arrays import Array

_ROUNDS = 3
#: What a move costs, against the same miss of the origin. It keeps a move that gains little small.
_RELUCTANCE = 0.03


def origin_error(east: Array, north: Array, times: Array) -> Array:
    """The first Gauss–Newton step of the search for an origin, from (0, 0)."""
    reached = np.isfinite(times)
    places, times = np.column_stack([east, north])[reached], times[reached]
    distance = np.hypot(*places.T)
    if len(times) < 5 or not np.ptp(times) > 0:
        return np.full(2, np.nan)
    scale, toward = distance.max(), places / np.maximum(distance, 1e-300)[:, None]
    terms = np.column_stack([distance / scale, -toward])
    # Far to one side of the places, or on one side of a line, some moves change nothing.
    slope, *step = np.linalg.lstsq(terms - terms.mean(axis=0), times - times.mean(), rcond=1e-2)[0]
    return scale * np.array(step) / slope if slope > 0 else np.full(2, np.nan)


def best_move(error_at: Callable[[Array], Array], start: Array, farthest: float) -> Array:
    """The move from the fitted origin, within `farthest`, at which that error vanishes."""

    def misfit(move: Array) -> Array:
        return np.r_[error_at(move), _RELUCTANCE * move]

    move, now, probe = start, misfit(start), farthest / 16
    for _ in range(_ROUNDS):
        slopes = np.column_stack([(misfit(move + probe * way) - now) / probe for way in np.eye(2)])
        if not np.isfinite(slopes).all():
            break
        step = np.linalg.lstsq(slopes, -now, rcond=None)[0]
        for share in (1, 0.5, 0.25):
            tried = move + share * step
            tried *= farthest / max(float(np.hypot(*tried)), farthest)
            if np.linalg.norm(then := misfit(tried)) < np.linalg.norm(now):
                break
        else:
            break
        move, now = tried, then
    return move
