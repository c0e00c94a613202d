"""A local outbreak on x ≥ 0, with no flux through 0: one half of a symmetric outbreak.

With a drift term it is not symmetric, and the run covers both sides of 0.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Array
from ..budget import work_limit
from ..errors import ModelError, OverBudgetError, SolverError, guarded
from ..linear.analysis import Analysis
from ..origin import Origin
from ..stepping.fronts import infection_signal
from ..stepping.march import Held, March
from ..stepping.periods import periods_of
from ..stepping.plan import Plan, plan_march
from ..stepping.scales import Scales, outbreak_scales
from ..stepping.system import System
from ..wake import Wake, observed_wake
from .measure import SETTLED, measure, measure_both
from .run import Run
from .start import Initial, Start

#: The default run in e-folding times of the front, and its grid in units of 1/λ.
_E_FOLDS, _CELL = 60, 0.25
#: A run that is lengthened only for its speed's sake does with a coarser grid.
_LONG_RUN_CELL = 0.4
#: An outbreak that dies is followed for this many e-folding times.
_DYING_E_FOLDS = 12
_MARGIN = 16


@dataclass(frozen=True)
class _Layout:
    duration: float
    #: How far the domain reaches toward larger x, and with drift toward smaller x.
    lengths: tuple[float, ...]
    refine: float
    #: The grid's spacing in units of 1/λ.
    cell: float = _CELL


class Outbreak:
    def __init__(
        self, analysis: Analysis, initial: Initial | None, outbreaks: Sequence[float], frames: int
    ) -> None:
        self.analysis, self.frames = analysis, frames
        #: The analysis of each front, and further down its scales and its start.
        self.fronts = [analysis, analysis.mirrored][: 1 + analysis.scenario.model.has_drift]
        self._set_scales([outbreak_scales(front) for front in self.fronts], initial, outbreaks)
        if initial and not analysis.sublinear:
            highest = np.max([start.highest() for start in self.starts], axis=0)
            self._set_scales([outbreak_scales(f, highest) for f in self.fronts], initial, outbreaks)
        self.extents, local = zip(*(start.extent() for start in self.starts), strict=True)
        self.local = all(local)
        #: Whether the linear theory gives the front's width. At a kink it can be far steeper.
        self.width_is_known = analysis.why_not_bounded is None and not (
            analysis.host_front
            or any(front.group_edge for front in self.fronts)
            or (analysis.c_star and not analysis.lambda_star)
        )
        for start in self.starts if analysis.c_star is None and initial else ():
            if name := start.richer_equilibrium():
                raise ModelError(
                    f"The initial {name} stays above its disease-free value far ahead, where this "
                    "scenario's R0 does not apply. Raise the disease-free value instead."
                )

    def _set_scales(
        self, sides: list[Scales], initial: Initial | None, outbreaks: Sequence[float]
    ) -> None:
        self.sides, steepest = sides, max(sides, key=lambda scales: scales.steepness)
        self.steepness = steepest.steepness
        self.pace = max(
            front.passing_pace(scales.speed, scales.steepness)
            for front, scales in zip(self.fronts, sides, strict=True)
        )
        self.start = Start(self.analysis.scenario, steepest, initial, outbreaks, self.pace)
        self.starts = [self.start, self.start.mirrored][: len(sides)]

    def _layout(self, duration: float, refine: float, speed: float | None = None) -> _Layout:
        """`speed` is what the front toward larger x was seen to need."""
        speeds = [self.sides[0].speed if speed is None else speed]
        speeds += [scales.speed for scales in self.sides[1:]]
        lengths = (
            extent + max(expected, 0) * duration + scales.room_ahead(duration)
            for extent, expected, scales in zip(self.extents, speeds, self.sides, strict=True)
        )
        return _Layout(duration, tuple(lengths), refine)

    def _spacing(self, layout: _Layout) -> tuple[float, bool]:
        """The grid's spacing, and whether point values do justice to the initial state."""
        scenario, starts = self.analysis.scenario, list(zip(self.starts, self.extents, strict=True))
        for finer in (1, 2):
            spacing = scenario.spacing(layout.cell / self.steepness / layout.refine / finer)
            if (scenario.on_sites and spacing == 1) or all(
                start.resolves(spacing, extent) for start, extent in starts
            ):
                return spacing, True
        return spacing, False

    @property
    def _margin(self) -> int:
        """The cells beyond each end that take in what flows out, and are no part of the result."""
        return _MARGIN * (len(self.sides) - 1)

    def _plan(self, layout: _Layout, spacing: float) -> Plan:
        return plan_march(
            self.analysis,
            spacing,
            self.steepness,
            self.pace,
            sum(layout.lengths) / spacing + 4 + 2 * self._margin,
            layout.duration,
            self.frames,
            layout.refine,
        )

    def _affordable(self, layout: _Layout) -> bool:
        """A run that only sharpens an answer may take a share of the work limit."""
        try:
            seconds = self._plan(layout, self._spacing(layout)[0]).seconds
        except OverBudgetError:
            return False
        return seconds < min(work_limit() / 2, 20)

    def _open_ends(self, state: Array) -> Held | None:
        """Clean water flows in. A closed end would keep a trace, and seed the river for ever."""
        if not self._margin:
            return None
        infected = self.analysis.scenario.model.infected_rows
        where = np.zeros(state.shape, dtype=bool)
        for end in (slice(self._margin), slice(-self._margin, None)):
            where[infected, end] = state[infected, end].max() <= 1e-9 * state[infected].max()
        return Held(where, lambda times: np.zeros((len(times), where.sum())))

    def _once(self, layout: _Layout, compared_with: Run | None = None) -> Run:
        spacing, resolved = self._spacing(layout)
        plan, margin = self._plan(layout, spacing), self._margin
        first = math.ceil(sum(layout.lengths[1:]) / spacing) + margin
        x = spacing * (np.arange(plan.grid.points) - first)
        state = self.start.at(x) if resolved else self.start.averaged(x)
        state = self.start.with_periods(state, periods_of(self.analysis, plan.grid))
        system = System(self.analysis, plan.grid, self.start.history(state), past_is_exact=False)
        march = March(system, plan, self._open_ends(state))
        t, shown = np.linspace(0, layout.duration, self.frames), slice(margin, len(x) - margin)
        frames = x[shown], t, np.ascontiguousarray(march.frames(t)[..., shown]), march.method
        measured = measure_both if margin else measure
        run = measured(self.analysis, *frames, local_start=self.local)
        if compared_with and compared_with.line_speed and run.line_speed:
            moved = abs(run.line_speed - compared_with.line_speed)
            moved = max(moved, abs((run.speed_left or 0.0) - (compared_with.speed_left or 0.0)))
            return measured(self.analysis, *frames, local_start=self.local, grid_error=moved)
        return run

    def _ends_reached(self, run: Run) -> list[bool]:
        frames = slice(None, None, 1 if run.outcome == "dies out" else len(run.t) - 1)
        signal = infection_signal(self.analysis, run.values[:, frames])
        peaks, reached = signal.max(axis=1), []
        for scales, distance in zip(
            self.sides, (run.x[-1] - run.x, run.x - run.x[0]), strict=False
        ):
            at_end = signal[:, distance <= 4 / scales.steepness].max(axis=1)
            # A pulse that has left through the end looks like an outbreak that died.
            if run.outcome == "dies out":
                level, peak, share = at_end.max(), peaks.max(), 1e-2
            else:
                level, peak, share = at_end[-1], peaks[-1], 1e-3
            # Infection that starts everywhere has no front to run out of room.
            reached.append(bool(level > share * peak > 0 and at_end[0] < 1e-6 * peak))
        return reached

    def _with_room(self, layout: _Layout) -> tuple[Run, _Layout]:
        """Run, and again on a longer domain if the front was faster than expected."""
        for _ in range(6):
            run = self._once(layout)
            if not any(reached := self._ends_reached(run)):
                return run, layout
            lengths = zip(layout.lengths, reached, strict=True)
            layout = replace(layout, lengths=tuple(n * (2 if short else 1) for n, short in lengths))
        raise SolverError(
            "The front outruns every domain that was tried: it seems to accelerate."
            + " Start from an outbreak with a steeper edge." * (not self.local)
        )

    def _grid_checked(self, run: Run, layout: _Layout) -> Run:
        """Without the linear theory's scales, only a finer grid can vouch for a speed."""
        while not self.width_is_known and run.speed and run.line_speed:
            layout = replace(layout, refine=1.5 * layout.refine)
            finer = self._once(layout, compared_with=run)
            moved = abs((finer.line_speed or 0.0) - run.line_speed)
            run = finer
            if moved < SETTLED / 3 * max(abs(run.speed or 0.0), abs(run.speed_left or 0.0)):
                break
            if not self._affordable(replace(layout, refine=1.5 * layout.refine)):
                break
        return run

    def _wake(self, run: Run) -> Wake | Callable[[], Wake]:
        """Read where the front passed after a third of the run: the origin is not typical."""
        if run.speed is None:
            return Wake("disease-free" if run.outcome == "dies out" else "unknown")
        if run.washed_out:
            return Wake("washed out")
        arrival, places = len(run.t) // 3, run.position
        if run.position_left is not None and (run.speed_left or 0.0) > run.speed:
            places = run.position_left
        series = run.values[:, arrival:, np.abs(run.x - places[arrival]).argmin()]
        # Theory speaks of the disease-free state alone.
        if not all(start.at_rest_ahead() for start in self.starts):
            return Wake("measured", self.analysis.named(series[:, -1]))
        return partial(guarded(observed_wake), self.analysis, run.t[arrival:].copy(), series.copy())

    def run(
        self,
        duration: float | None,
        length: float | None,
        refine: float,
        origin: Origin | None = None,
    ) -> Run:
        run = self._measured(duration, length, refine)
        return replace(run, wake=self._wake(run), origin=origin)

    def _measured(self, duration: float | None, length: float | None, refine: float) -> Run:
        analysis = self.analysis
        dying = analysis.c_star is None and analysis.sublinear
        slowest = min(scales.pace for scales in self.sides)
        natural = (_DYING_E_FOLDS if dying else _E_FOLDS) / slowest
        layout = self._layout(duration or natural, refine)
        if length is not None:
            layout = replace(layout, lengths=(length,) * len(self.sides))
            run = self._once(layout)
            if any(self._ends_reached(run)):
                note = "The front reached the end of the domain, so its speed was not measured."
                return Run(
                    run.names, run.x, run.t, run.values, run.method, "unclear", note, run.position
                )
            return self._grid_checked(run, layout)
        run, layout = self._with_room(layout)
        # A front that is only carried has no speed of its own to wait for.
        carried = analysis.c_star and not any(front.lambda_star for front in self.fronts)
        while duration is None and not carried and _needs_longer(run, layout.duration == natural):
            expected = None if self.width_is_known or not run.speed else 1.2 * run.speed
            longer = self._layout(2.5 * layout.duration, refine, expected)
            if self.width_is_known:
                longer = replace(longer, cell=_LONG_RUN_CELL)
            if not self._affordable(longer):
                break
            try:
                run, layout = self._with_room(longer)
            except OverBudgetError:
                break  # The shorter run stands, and says that it has not settled.
        return self._grid_checked(run, layout)


def _needs_longer(run: Run, is_first: bool) -> bool:
    """The slower of two fronts gets one longer run, as a pulse's rear may never settle."""
    if run.speed is None:
        return run.outcome == "unclear" and len(run.t) >= 30
    if run.speed_left is None:
        return not run.settled
    fits = (run.speed, run.speed_error or 0.0), (run.speed_left, run.speed_left_error or 0.0)
    (_, slow_error), (fast, fast_error) = sorted(fits)
    return max(fast_error, is_first * slow_error / 4) > SETTLED * fast
