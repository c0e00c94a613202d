"""Where the simulated outbreak stands, if the origin was fitted.

A young front is slow, and a coast bends it, so the origin that fits best is not the true one, and
the speed from there differs too. The simulation has to share that bias with the data: the outbreak
goes where the simulated times have the data's fitted origin. Where the data are so exact that their
residuals tell more, those count too.

One run serves the search: its times are moved with the outbreak, and stretched with the value. Only
for exact data between coasts, which cut a wide outbreak short, does each try get a map of its own.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.optimize import minimize

from ...arrays import Array
from ...budget import checkpoint
from ...maps.landscape import Point
from ...maps.projection import to_degrees
from ..fitting.line import fit_line
from .branches import Branch
from .experiment import Experiment, Setup
from .matching import Match
from .runs import scales_of

#: How far the outbreak may be from the fitted origin: in the front's widths, and, where a coast
#: or a drift bends the front, as a share of the extent.
_MOVE_IN_WIDTHS, _MOVE_IF_BENT = 15.0, 0.3
#: In the logarithm of the residuals' variance: what the farthest move costs, and what a move by
#: the whole extent adds for each share of the data's variance that their line leaves unexplained.
_RELUCTANCE, _RELUCTANCE_IF_NOISY = 0.3, 300.0
_TRIES, _TRIES_BY_MAP = 40, 16
#: In e-folding times: two grids alone make this much scatter.
_LEAST_SCATTER = 0.03
#: The longest that one of those maps may be estimated to take.
_MAP_SECONDS = 0.1
_ANGLES, _RADII = 13, 400


def origin_error(east: Array, north: Array, times: Array) -> float:
    """The length of the first Gauss–Newton step of the search for an origin, from (0, 0)."""
    distance = np.hypot(east, north)
    scale, toward = distance.max(), np.array([east, north]) / np.maximum(distance, 1e-300)
    terms = np.column_stack([distance / scale, *-toward])
    # Far to one side of the places, or on one side of a line, some moves change nothing.
    slope, *step = np.linalg.lstsq(terms - terms.mean(axis=0), times - times.mean(), rcond=1e-2)[0]
    return float(scale * math.hypot(*step) / slope) if slope > 0 else math.inf


def _tabulated(
    times: Callable[[Array, Array], Array], reach: float, on_line: bool
) -> Callable[[Array, Array], Array]:
    """The same function, far quicker. Its radii are closest near the outbreak."""
    angles = np.linspace(0, np.pi, 2 if on_line else _ANGLES)[:, None]
    radii = reach * np.linspace(0, 1, _RADII) ** 2
    east, north = radii * np.cos(angles), radii * np.sin(angles) * (not on_line)
    table = times(east.ravel(), north.ravel()).reshape(east.shape)

    def read(east: Array, north: Array) -> Array:
        row = np.abs(np.arctan2(north, east)) / np.pi * (len(angles) - 1)
        column = np.sqrt(np.hypot(east, north) / reach) * (_RADII - 1)
        return map_coordinates(table, [row, column], order=1, mode="nearest")

    return read


def _place(experiment: Experiment, move: Array) -> Point:
    origin, (east, north) = experiment.fit.origin, move * experiment.conversion.length
    if experiment.arrivals.geometry != "sphere":
        return origin[0] + float(east), origin[1] + float(north)
    longitude, latitude = to_degrees(origin, east, north)
    place = float(longitude), float(latitude)
    return experiment.shores.ashore(place)[0] if experiment.shores else place


def _descent(misfit: Callable[[Array], float], start: Array, ways: Array, tries: int) -> Array:
    """The rows of `ways` are the first steps. No slope is used, as coasts make the misfit jump."""
    simplex = np.vstack([np.zeros(len(ways)), np.eye(len(ways))])
    best = minimize(
        lambda steps: misfit(start + steps @ ways),
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "maxfev": tries, "xatol": 0.01, "fatol": math.inf},
    )
    return start + best.x @ ways


class _Search:
    """Lengths and times are the model's, and a move is east and north of the fitted origin."""

    def __init__(self, experiment: Experiment, branch: Branch, found: Match, setup: Setup) -> None:
        self._experiment, value, few = experiment, found.value, experiment.few
        unit, table = experiment.conversion.length, experiment.arrivals
        self.width, extent = experiment.width(value) / unit, experiment.plan.extent / unit
        is_bent = bool(experiment.shores) or experiment.at(value).transport.drifts
        self.farthest = min(_MOVE_IN_WIDTHS * self.width + is_bent * _MOVE_IF_BENT * extent, extent)
        noisy = _RELUCTANCE_IF_NOISY * (1 - experiment.fit.r_squared)
        self._reluctance = _RELUCTANCE + noisy * (self.farthest / extent) ** 2
        self._close = 0.3 * self.width + 0.003 * extent
        self._observed = table.time[few] / experiment.conversion.time
        self._seen = np.array(experiment.offsets(experiment.fit.origin, few))
        self._slope = experiment.fit.slope * experiment.speed_unit
        self._times = _tabulated(
            experiment.spread(value, setup.without_map).times,
            4 * (np.hypot(*self._seen).max() + self.farthest),
            table.geometry == "line",
        )
        #: What coasts and edges add to the times is taken to stay as the outbreak moves.
        on_map, in_the_open = (experiment.times(value, s) for s in (setup, setup.without_map))
        self._added = (on_map - in_the_open)[few]
        #: The front's width goes with this power of its speed.
        faster = branch.value_for(1.02 * found.straight_speed)
        self._widening = math.log(experiment.width(faster) / unit / self.width, 1.02)

    def misfit(self, move: Array) -> float:
        checkpoint()
        if (share := math.hypot(*move) / self.farthest) > 1:
            return math.inf
        has_way, east, north = self._experiment.ways(
            _place(self._experiment, move), self._experiment.few
        )
        seen, added, faster = self._seen[:, has_way], self._added[has_way], 1.0
        for _ in range(5):
            wider = faster**self._widening
            times = (self._times(east / wider, north / wider) + added) * wider / faster
            known = np.isfinite(times)
            if known.mean() < 0.8 or known.sum() < 5:
                return math.inf
            ratio = fit_line(np.hypot(*seen)[known], times[known]).slope / self._slope
            if not ratio > 0:
                return math.inf
            # Half steps, as a wide front's fitted speed rises faster than its own.
            faster *= min(max(ratio, 0.5), 2.0) ** 0.6
        variance = np.var((self._observed[has_way] - times / ratio)[known]) + 1e-300
        error = origin_error(seen[0, known], seen[1, known], times[known]) / self._close
        return math.log(variance) + math.log1p(error**2) / 2 + self._reluctance * share**2


def better_source(
    experiment: Experiment, branch: Branch, found: Match, setup: Setup, look_around: bool
) -> Point:
    """Near the present source, or with `look_around` near the best of a coarse pattern."""
    search, ways = _Search(experiment, branch, found, setup), np.eye(2)
    starts, angles = [experiment.move_to(setup.source)], np.arange(8) * np.pi / 4
    if experiment.arrivals.geometry == "line":
        ways, angles = ways[:1], np.array([0, np.pi])
    if look_around:
        ring = np.column_stack([np.cos(angles), np.sin(angles)]) * search.farthest
        starts += [*0.15 * ring, *0.5 * ring]
    misfits = list(map(search.misfit, starts))
    if not math.isfinite(min(misfits)):
        return setup.source
    start, step = starts[np.argmin(misfits)], search.farthest / (8 if look_around else 16)
    return _place(experiment, _descent(search.misfit, start, step * ways, _TRIES))


def scatter(experiment: Experiment, value: float, setup: Setup) -> float:
    """Of the data about the simulated times, in e-folding times."""
    observed = experiment.arrivals.time / experiment.conversion.time
    known = np.isfinite(times := experiment.times(value, setup))
    residuals = fit_line(times[known], observed[known]).residuals(times[known], observed[known])
    return float(residuals.std() * scales_of(experiment.at(value)).pace)


def source_by_maps(experiment: Experiment, value: float, setup: Setup) -> Point | None:
    """None if there is little left to explain, or the maps are not quick."""

    def misfit(move: Array) -> float:
        moved = replace(setup, source=_place(experiment, move))
        return scatter(experiment, value, experiment.on_map(value, moved))

    if scatter(experiment, value, setup) < _LEAST_SCATTER:
        return None
    if experiment.map_seconds(value, setup) > _MAP_SECONDS:
        return None
    ways = experiment.width(value) / experiment.conversion.length * np.eye(2)
    start = experiment.move_to(setup.source)
    return _place(experiment, _descent(misfit, start, ways, _TRIES_BY_MAP))
