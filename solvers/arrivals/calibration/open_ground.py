"""Runs of one outbreak on ground without an end, or on a line: how large, how long, and how few."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ...budget import work_limit
from ...dispersal import Lattice
from ...errors import OverBudgetError
from ...model.model import Scenario
from .plan import rounded_up
from .runs import checked_run, scales_of, seconds_of, small_outbreak
from .similar import stretch
from .spread import Spread, Stretched
from .straight import Side, StraightFronts, unlagged_times

#: In widths 1/λ, beyond the outbreak's flat top: how far a run goes, by whether it is pulled.
_REACH = {True: 60.0, False: 40.0}
#: In widths: from this far the field's edge is not felt.
_ROOM = 5.0
#: A corner of a lattice is half a site off its mirror. Within this many sites that would show.
_FEW_SITES = 120
#: Fronts whose speeds and widths differ by less than this share have the same shape.
_ALIKE = 0.02
#: A run that is estimated to take longer is avoided, where another may stand in for it.
_COSTLY = 0.2
#: About so many runs make a calibration.
_RUNS = 8


@dataclass(frozen=True)
class _Design:
    field: dict[str, Any]
    duration: float
    #: As in `Spread`.
    reaches: tuple[float, float]
    is_mature: tuple[bool, bool]
    #: Points of the rim, east and north, that the front has to get to.
    ends: tuple[Array, Array]


class OpenGround:
    """In the model's units. It keeps its runs, as one often serves several questions."""

    def __init__(self, fronts: StraightFronts, on_line: bool, starts_small: bool) -> None:
        self._fronts, self._on_line, self._starts_small = fronts, on_line, starts_small
        self._runs: dict[tuple[float, float], list[Spread]] = {}

    def _stretched(self, spread: Spread, scenario: Scenario, within: float) -> Stretched | None:
        """Exactly, or if the two fronts' speeds and widths agree `within` this share."""
        if factor := stretch(spread.scenario, scenario):
            return Stretched(spread, factor, factor)
        ours, theirs = self._fronts.side(scenario), spread.sides[0]
        drifts = scenario.transport.drifts or spread.scenario.transport.drifts
        if drifts or ours.is_pulled != theirs.is_pulled:
            return None
        wider = scales_of(spread.scenario).steepness / scales_of(scenario).steepness
        faster = ours.speed / theirs.speed
        is_alike = max(abs(wider - 1), abs(faster - 1)) < within
        return Stretched(spread, wider, faster) if is_alike else None

    def spread(
        self,
        scenario: Scenario,
        east: Array,
        north: Array,
        level: float,
        refine: float,
        stand_in: Scenario | None,
    ) -> Stretched:
        """For these places. In place of a costly run, that of `stand_in` may be stretched."""
        runs = self._runs.setdefault((level, refine), [])
        for spread in reversed(runs):
            found = self._stretched(spread, scenario, _ALIKE)
            if found and found.covers(east, north):
                return found
        design = self._design(scenario, east, north)
        if stand_in and seconds_of(scenario, design.field, design.duration) > _COSTLY:
            wider = scales_of(stand_in).steepness / scales_of(scenario).steepness
            other = self.spread(stand_in, east / wider, north / wider, level, refine, None)
            if found := self._stretched(other.spread, scenario, math.inf):
                return found
        runs.append(self._simulate(scenario, design, level, refine))
        return Stretched(runs[-1])

    def _reach(self, scenario: Scenario, side: Side, distances: Array) -> tuple[float, bool]:
        scales = scales_of(scenario)
        most = scales.plateau + _REACH[side.is_pulled] / scales.steepness
        if scenario.transport.drifts and not self._on_line:
            most = math.inf  # No law is known across a drift.
        needed = 1.15 * distances.max(initial=0) + 2 / scales.steepness
        return rounded_up(min(needed, most)), bool(needed >= most)

    def _field(self, scenario: Scenario, reaches: tuple[float, float]) -> dict[str, Any]:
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

    def _design(self, scenario: Scenario, east: Array, north: Array) -> _Design:
        sides, distance = self._fronts.sides(scenario), np.hypot(east, north)
        right = left = self._reach(scenario, sides[0], distance)
        if scenario.transport.drifts:
            right = self._reach(scenario, sides[0], distance[east >= 0])
            left = self._reach(scenario.mirrored, sides[1], distance[east < 0])
        reaches = right[0], left[0]
        # The run lasts until the front is at the rim, in the direction of every place.
        rim = np.take(reaches, (east < 0).astype(int)) / np.maximum(distance, 1e-300)
        if scenario.transport.drifts and not self._on_line:
            rim = np.minimum(rim, 1.15)
        east, north = east * rim, north * rim
        unlagged = unlagged_times(sides[0].speed, sides[1].speed, east, north)
        duration = 1.1 * np.nanmax(unlagged, initial=0) + 10 / scales_of(scenario).pace
        ends = east[np.isfinite(unlagged)], north[np.isfinite(unlagged)]
        return _Design(self._field(scenario, reaches), duration, reaches, (right[1], left[1]), ends)

    def _simulate(self, scenario: Scenario, design: _Design, level: float, refine: float) -> Spread:
        if scenario.transport.drifts and not self._on_line:
            _require_affordable(scenario, design)
        sides = self._fronts.sides(scenario)
        start = (
            small_outbreak(scenario, *design.field["outbreaks"][0]) if self._starts_small else None
        )
        for longer in (1, 2.5):
            duration = rounded_up(longer * design.duration)
            run = checked_run(scenario, design.field, duration, level, refine, start)
            spread = Spread(scenario, run, self._on_line, sides, design.reaches, design.is_mature)
            if np.isfinite(spread.read(*design.ends)).all():
                break
        return spread


def _require_affordable(scenario: Scenario, design: _Design) -> None:
    seconds = _RUNS * seconds_of(scenario, design.field, design.duration)
    if seconds > work_limit():
        raise OverBudgetError(
            "With a drift the front is no circle, so it has to be simulated over all the places, "
            f"and it is too thin for that: the runs would take about {seconds:.2g} s, over the "
            f"work limit of {work_limit():g} s. Set the drift to 0, or give each place one "
            "distance along the current."
        )
