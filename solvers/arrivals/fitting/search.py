"""What searching for the origin does to the slope, from searches of simulated tables."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..geometry import Frame
from .blocks import Blocks
from .origin import allowed, candidates, standardised

#: Every table is searched at the linear estimates of this many of them, besides a fixed grid.
_NEARBY = 100


@dataclass(frozen=True, eq=False)
class Searches:
    #: For each simulated front, the origin that was found, and its slope less the true one.
    origins: Array
    slope_errors: Array
    #: The share of tables of errors alone in which a front is found that rises as much.
    by_chance: float


def derivatives(frame: Frame, origin: Array, points: Array) -> Array:
    """Of each place's distance, by each coordinate of the origin."""
    steps = 1e-5 * np.eye(2)[: 1 if frame.geometry == "line" else 2]
    places = frame.in_space(points)
    change = frame.distances(origin + steps, places) - frame.distances(origin - steps, places)
    return change.T / 2e-5


def repeat_search(
    frame: Frame, points: Array, counts: Array, origin: Array, slope: float, errors: Array
) -> Searches:
    """`points` each stand for `counts` places, and each row of `errors` has a value for each."""
    shares, places = counts / counts.sum(), frame.in_space(points)
    distance = frame.distances(origin[None], places)[0]
    design = np.column_stack([np.ones(len(points)), distance, derivatives(frame, origin, points)])
    root = np.sqrt(shares)
    moves = np.linalg.pinv(design * root[:, None], rcond=1e-7)[2:] * root / slope
    shifts = errors[:: len(errors) // _NEARBY] @ moves.T
    shifts = np.pad(shifts, [(0, 0), (0, 2 - shifts.shape[1])])
    nearby = allowed(frame, points, origin + np.vstack([shifts, -shifts, shifts / 3]))
    tried = np.vstack([origin, nearby, candidates(frame, points, 19)])

    patterns, spreads = standardised(frame.distances(tried, places), shares)
    patterns *= shares
    # A score is the standard deviation of the fitted times.
    alone = errors @ patterns.T
    scores = alone + slope * (patterns @ distance)
    best = scores.argmax(axis=1)
    by_chance = np.mean(alone.max(axis=1) >= slope * spreads[0])
    return Searches(tried[best], scores.max(axis=1) / spreads[best] - slope, float(by_chance))


def slope_variance_over(
    frame: Frame, origins: Array, blocks: Blocks, points: Array, time: Array
) -> float:
    """How much the slope of some of the places depends on which of these origins is right."""
    shares = blocks.counts / len(time)
    distances = frame.distances(origins, frame.in_space(blocks.means(points)))
    patterns, spreads = standardised(distances, shares)
    low, high = np.quantile(patterns @ (shares * blocks.means(time)) / spreads, [0.05, 0.95])
    return float(((high - low) / 3.29) ** 2)
