"""Arrival times from one outbreak on ground without an end, or on a line, at any distance.

A map is run out to some tens of the front's widths. Beyond them the time goes on as

    t = r/c + k·ln r + b/√r + const,    k = 2/(c*λ*) for a pulled circle, 3/(2c*λ*) on a line

with b from the run. A front of its own speed lags by its curvature alone, and k is from the run.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...budget import work_limit
from ...dispersal import Lattice
from ...errors import OverBudgetError, SolverError
from ...linear.analysis import analyze
from ...maps.run import MapRun
from ...model.model import Scenario
from ...runs.scales import Scales, outbreak_scales
from .plan import rounded_up
from .runs import checked_run, seconds_of
from .similar import stretch
from .straight import Side, StraightFronts, unlagged_times

#: In widths 1/λ, beyond the outbreak's flat top: how far a run goes, by whether it is pulled.
_REACH = {True: 60.0, False: 40.0}
#: In widths: from this far the field's edge is not felt, and so far an outbreak reaches.
_ROOM, _OUTBREAK = 5.0, 6.0
#: The law is joined to the run from this share of the way between the outbreak and the end.
_JOINED_FROM = 0.6
#: A corner of a lattice is half a site off its mirror. Within this many sites that would show.
_FEW_SITES = 120
#: About so many runs make a calibration.
_RUNS = 8


def scales_of(scenario: Scenario) -> Scales:
    return outbreak_scales(analyze(scenario))


@dataclass(frozen=True, eq=False)
class Spread:
    """One run, in its own scenario's lengths."""

    scenario: Scenario
    run: MapRun
    on_line: bool
    #: Toward larger and smaller x: the front, and how far the run has followed it.
    sides: tuple[Side, Side]
    reaches: tuple[float, float]
    #: For each side, whether the run is long enough for the law to take over.
    is_mature: tuple[bool, bool]

    def covers(self, east: Array, north: Array) -> bool:
        distance, side = np.hypot(east, north), (east < 0).astype(int)
        return bool(
            (np.take(self.is_mature, side) | (distance <= np.take(self.reaches, side))).all()
        )

    @property
    def _outbreak_radius(self) -> float:
        scales = scales_of(self.scenario)
        return scales.plateau + _OUTBREAK / scales.steepness

    def _read(self, east: Array, north: Array) -> Array:
        """The field holds only the part that the rest mirrors."""
        x, y = self.run.landscape.outbreaks[0]
        east = east if self.scenario.transport.drifts else np.abs(east)
        return self.run.arrival_at(x + east, y + np.abs(north))

    def _law(self, index: int, reach: float, distance: Array) -> Array:
        """The time from `reach` on to these distances, along x."""
        side, flat = self.sides[index], min(self._outbreak_radius, 0.6 * reach)
        radii = flat + (reach - flat) * np.linspace(_JOINED_FROM, 1, 25)
        if not side.speed > 0:
            return np.full(len(distance), np.nan)
        rate = analyze(self.scenario.mirrored if index else self.scenario).lambda_star
        lag = (1.5 if self.on_line else 2.0) / (rate * side.speed) if side.is_pulled and rate else 0

        def known(radius: Array) -> Array:
            return (radius - reach) / side.speed + lag * np.log(radius / reach)

        def fading(radius: Array) -> Array:
            if side.is_pulled or self.on_line:
                return 1 - np.sqrt(reach / radius)
            return np.log(radius / reach)

        rest = self._read(radii * (-1) ** index, 0 * radii) - known(radii)
        size = np.polyfit(fading(radii), rest, 1)[0] if np.isfinite(rest).all() else math.nan
        if not self.is_mature[index]:
            size = 0.0  # The law only tells the search which way to go.
        elif not abs(size) < (0.1 if side.is_pulled else 0.3) * reach / side.speed:
            raise SolverError(
                "The simulated front has not settled to a straight front's speed within the run, "
                "so its arrival at the far places is not known. Another arrival level, or other "
                "values, may give a steadier front."
            )
        return known(distance) + size * fading(distance)

    def _slowness(self, east: Array, north: Array) -> Array | float:
        """On a lattice: in the direction of these points, as a multiple of that along x."""
        if not isinstance(self.scenario.operator, Lattice) or self.on_line:
            return 1.0
        east, north = np.r_[np.hypot(east[0], north[0]), east], np.r_[0, north]
        taken = self._read(east, north) - self._read(_JOINED_FROM * east, _JOINED_FROM * north)
        return taken[1:] / taken[0]

    def times(self, east: Array, north: Array, trusted: float = 1.0) -> Array:
        """The law takes over at the share `trusted` of a mature run."""
        distance, side = np.hypot(east, north), (east < 0).astype(int)
        reaches = np.where(self.is_mature, trusted, 1.0) * self.reaches
        within = reaches[side] / np.maximum(distance, reaches[side])
        east, north = east * within, north * within
        times = self._read(east, north)
        for index in (0, 1):
            if (far := (within < 1) & (side == index)).any():
                further = self._law(index, reaches[index], distance[far])
                times[far] += further * self._slowness(east[far], north[far])
        return times


class OpenGround:
    """In the model's units. It keeps its runs, as one often serves several questions."""

    def __init__(self, fronts: StraightFronts, on_line: bool) -> None:
        self._fronts, self._on_line = fronts, on_line
        self._runs: dict[tuple[float, float], list[Spread]] = {}

    def spread(
        self, scenario: Scenario, east: Array, north: Array, level: float, refine: float = 1.0
    ) -> tuple[Spread, float]:
        """A run that serves these places, and the factor by which its lengths are too short."""
        runs = self._runs.setdefault((level, refine), [])
        for spread in runs:
            factor = stretch(spread.scenario, scenario)
            if factor and spread.covers(east / factor, north / factor):
                return spread, factor
        runs.append(self._simulate(scenario, east, north, level, refine))
        return runs[-1], 1.0

    def _reach(self, scenario: Scenario, side: Side, distances: Array) -> tuple[float, bool]:
        scales = scales_of(scenario)
        most = scales.plateau + _REACH[side.is_pulled] / scales.steepness
        if scenario.transport.drifts and not self._on_line:
            most = math.inf  # No law is known across a drift.
        needed = 1.15 * distances.max(initial=0) + 2 / scales.steepness
        return rounded_up(min(needed, most)), bool(needed >= most)

    def _field(self, scenario: Scenario, reaches: tuple[float, float]) -> dict[str, object]:
        widths = [1 / scales_of(each).steepness for each in (scenario, scenario.mirrored)]
        room = _ROOM * max(widths) + scales_of(scenario).plateau * scenario.transport.drifts
        right, left = (rounded_up(reach + room) for reach in reaches)
        on_lattice = isinstance(scenario.operator, Lattice)
        if on_lattice:
            right, left = math.ceil(right), math.ceil(left)
        is_centred = on_lattice and right <= _FEW_SITES
        x = left if is_centred or scenario.transport.drifts else 0
        if self._on_line:
            height = 0.5 if is_centred else rounded_up(min(widths) / 3)
            return {"size": [x + right, height], "outbreaks": [[x, 0]]}
        y = right if is_centred else 0
        return {"size": [x + right, y + max(right, left)], "outbreaks": [[x, y]]}

    def _simulate(
        self, scenario: Scenario, east: Array, north: Array, level: float, refine: float
    ) -> Spread:
        sides, distance = self._fronts.sides(scenario), np.hypot(east, north)
        right = left = self._reach(scenario, sides[0], distance)
        if scenario.transport.drifts:
            right = self._reach(scenario, sides[0], distance[east >= 0])
            left = self._reach(scenario.mirrored, sides[1], distance[east < 0])
        reaches, is_mature = (right[0], left[0]), (right[1], left[1])
        field = self._field(scenario, reaches)
        # The run lasts until the front is at the rim, in the direction of every place.
        rim = np.take(reaches, (east < 0).astype(int)) / np.maximum(distance, 1e-300)
        if scenario.transport.drifts and not self._on_line:
            rim = np.minimum(rim, 1.15)
        ends = east * rim, north * rim
        unlagged = unlagged_times(sides[0].speed, sides[1].speed, *ends)
        duration = 1.1 * np.nanmax(unlagged, initial=0) + 10 / scales_of(scenario).pace
        if scenario.transport.drifts and not self._on_line:
            _require_affordable(scenario, field, duration)
        ends = ends[0][np.isfinite(unlagged)], ends[1][np.isfinite(unlagged)]
        for longer in (1, 2.5):
            run = checked_run(scenario, field, rounded_up(longer * duration), level, refine)
            spread = Spread(scenario, run, self._on_line, sides, reaches, is_mature)
            if np.isfinite(spread._read(*ends)).all():
                break
        return spread


def _require_affordable(scenario: Scenario, field: dict[str, object], duration: float) -> None:
    seconds = _RUNS * seconds_of(scenario, field, duration)
    if seconds > work_limit():
        raise OverBudgetError(
            "With a drift the front is no circle, so it has to be simulated over all the places, "
            f"and it is too thin for that: the runs would take about {seconds:.2g} s, over the "
            f"work limit of {work_limit():g} s. Set the drift to 0, or give each place one "
            "distance along the current."
        )
