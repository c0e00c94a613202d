"""A run with its error: a coarse grid goes first, and finer ones until the error is small."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..arrays import Array
from ..budget import part_of_work, work_limit
from ..costs import concerning, cost_of
from ..errors import SolverError
from ..lazy import cached_property
from .estimate import arrival_error, corrected_arrival
from .resolution import UnresolvedError, map_advice, require_affordable, seconds_for
from .trace import Setting, Trace

Result = TypeVar("Result")
#: A run refines itself above the first error, or the second with walls, coasts or zones.
_AIM, _AIM_WITH_BORDERS = 0.009, 0.04
#: Above this error a picture is no result.
_UNRESOLVED = 0.08
#: Seconds that a run may add for the sake of its aim, and for the sake of any result.
_SPARE_SECONDS, _LAST_RESORT_SECONDS = 1.5, 12.0


@dataclass(frozen=True)
class Study(Generic[Result]):
    fine: Trace
    coarse: Trace
    duration: float
    error: float | None
    #: What `follow` gave on the fine grid.
    result: Result

    @cached_property
    def arrival_or_soon(self) -> Array:
        """In the fine grid's cells. Times after the duration are extrapolated, and no result."""
        return corrected_arrival(self.fine, self.coarse)

    @property
    def arrival(self) -> Array:
        return np.where(self.arrival_or_soon <= self.duration, self.arrival_or_soon, np.nan)


@cost_of.register
def _cost(setting: Setting) -> str:
    return map_advice(setting.terrain, setting.resolution)


def _aim(fine: Trace) -> float:
    terrain = fine.terrain
    is_plain = len(terrain.on_map) == 1 and not fine.cells.has_barriers
    has_front = terrain.decay_rates and not terrain.leading.analysis.dies_out
    if not (is_plain and has_front) or fine.system.links.leans_upstream:
        return _AIM_WITH_BORDERS
    if not terrain.has_pulled_tail(terrain.leading):
        return 2 * _AIM  # Its error is one of speed, the same everywhere, and corrects well.
    # Only the error of a Laplacian is taken out of the arrival times afterwards.
    return _AIM / 2 if terrain.only_jumps(terrain.leading) else _AIM


def study(
    setting: Setting,
    duration: float | None,
    refine: float | None,
    follow: Callable[[Trace, float], Result],
    kept_per_cell: float = 0.0,
    trace: Callable[[Setting, float], Trace] = Trace,
) -> Study[Result]:
    """`follow` takes a trace to the duration. A `refine` of None leaves the grid to the error."""
    for start in (1.0, 1.5, 2.25):
        try:
            with concerning(setting, alone=True):
                return _study(
                    setting, duration, refine or start, refine is None, follow, kept_per_cell, trace
                )
        except UnresolvedError as fault:
            if refine or start > 2 or setting.resolution.on_sites:
                raise SolverError(str(fault)) from None
    raise AssertionError


def _study(
    setting: Setting,
    duration: float | None,
    refine: float,
    may_refine: bool,
    follow: Callable[[Trace, float], Result],
    kept_per_cell: float,
    trace: Callable[[Setting, float], Trace],
) -> Study[Result]:
    terrain, resolution = setting.terrain, setting.resolution

    def seconds(refine: float, duration: float) -> float:
        return seconds_for(terrain, resolution, refine, duration, setting.caution)

    def require(refine: float, duration: float, further: float = 0.0) -> None:
        estimate = seconds(refine, duration) + further
        require_affordable(terrain, resolution, refine, estimate, kept_per_cell)

    expected = duration or terrain.crossing_time
    first = seconds(refine / 2, expected)
    require(refine, expected, first)
    share = first / (first + seconds(refine, expected))
    with part_of_work(0.0, share):
        coarse = trace(setting, refine / 2)
        if duration is None:
            duration = coarse.run_until_done(expected, 8 * expected)
        else:
            coarse.run_for(duration)
    while True:
        require(refine, duration)
        with part_of_work(share, 1.0):
            fine = trace(setting, refine)
            result = follow(fine, duration)
        error = arrival_error(fine, coarse)
        if error is None or not may_refine:
            break
        shortfall = max(error / _aim(fine), 1.01 * (fine.is_averaged != coarse.is_averaged))
        finer = refine * min(max(math.sqrt(shortfall) * 1.15, 1.4), 2.0)
        spare = _LAST_RESORT_SECONDS if error > _UNRESOLVED else _SPARE_SECONDS
        if shortfall <= 1 or refine >= 4 or seconds(finer, duration) > min(spare, work_limit() / 2):
            break
        coarse, refine = fine, finer
    if may_refine and error is not None and error > _UNRESOLVED:
        raise SolverError(
            f"On cells of {fine.cells.grid.dx:.3g}, the finest that fit into the time, the arrival "
            f"times are still unsure by {error:.0%}, so there is no result. A smaller map, a level "
            "far below the peak, or wider gaps may give one."
        )
    return Study(fine, coarse, duration, error, result)
