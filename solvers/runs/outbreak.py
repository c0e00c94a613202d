"""A local outbreak on x ≥ 0, with no flux through 0: one half of a symmetric outbreak."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..budget import work_limit
from ..dispersal import Lattice
from ..errors import ModelError, OverBudgetError, SolverError
from ..linear.analysis import Analysis
from ..stepping.march import March, Plan, plan_march
from ..stepping.periods import periods_of
from ..stepping.stencils import whole_blocks
from ..stepping.system import System
from ..wake import Wake, observed_wake
from .measure import SETTLED, infection_signal, measure
from .run import Run
from .scales import outbreak_scales
from .start import Initial, Start

#: The default run in e-folding times of the front, and its grid in units of 1/λ.
_E_FOLDS, _CELL = 60, 0.25
#: A run that is lengthened only for its speed's sake does with a coarser grid.
_LONG_RUN_CELL = 0.4
#: An outbreak that dies is followed for this many e-folding times.
_DYING_E_FOLDS = 12


@dataclass(frozen=True)
class _Layout:
    duration: float
    length: float
    refine: float
    #: The grid's spacing in units of 1/λ.
    cell: float = _CELL


class Outbreak:
    def __init__(
        self, analysis: Analysis, initial: Initial | None, outbreaks: Sequence[float], frames: int
    ) -> None:
        self.analysis, self.frames = analysis, frames
        self.scales = outbreak_scales(analysis)
        self.start = Start(analysis.scenario, self.scales, initial, outbreaks)
        if initial and not analysis.sublinear:
            self.scales = outbreak_scales(analysis, self.start.highest())
            self.start = replace(self.start, scales=self.scales)
        self.extent, self.local = self.start.extent()
        #: Whether the linear theory gives the front's width. At a kink it can be far steeper.
        self.width_is_known = analysis.why_not_bounded is None and not (
            analysis.group_edge or analysis.host_front
        )
        if analysis.c_star is None and initial and (name := self.start.richer_equilibrium()):
            raise ModelError(
                f"The initial {name} stays above its disease-free value far ahead, where this "
                "scenario's R0 does not apply. Raise the disease-free value instead."
            )

    def _layout(self, duration: float, refine: float, speed: float | None = None) -> _Layout:
        travel = (self.scales.speed if speed is None else speed) * duration
        return _Layout(duration, self.extent + travel + self.scales.room_ahead(duration), refine)

    def _spacing(self, layout: _Layout) -> tuple[float, bool]:
        """The grid's spacing, and whether point values do justice to the initial state."""
        operator = self.analysis.scenario.operator
        for finer in (1, 2):
            spacing = operator.spacing(layout.cell / self.scales.steepness / layout.refine / finer)
            if (isinstance(operator, Lattice) and spacing == 1) or self.start.resolves(
                spacing, self.extent
            ):
                return spacing, True
        return spacing, False

    def _plan(self, layout: _Layout, spacing: float) -> Plan:
        return plan_march(
            self.analysis,
            spacing,
            self.scales.steepness,
            self.scales.pace,
            layout.length / spacing + 8,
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

    def _once(self, layout: _Layout, compared_with: Run | None = None) -> Run:
        spacing, resolved = self._spacing(layout)
        plan = self._plan(layout, spacing)
        x = spacing * np.arange(whole_blocks(layout.length / spacing + 4))
        state = self.start.at(x) if resolved else self.start.averaged(x)
        past = self.start.history(self.start.with_periods(state, periods_of(self.analysis)))
        system = System(self.analysis, spacing, self.scales.steepness, past, past_is_exact=False)
        march = March(system, plan)
        t = np.linspace(0, layout.duration, self.frames)
        values = march.frames(t)
        run = measure(self.analysis, x, t, values, march.method, local_start=self.local)
        if compared_with and compared_with.line_speed and run.line_speed:
            moved = abs(run.line_speed - compared_with.line_speed)
            return measure(
                self.analysis, x, t, values, march.method, local_start=self.local, grid_error=moved
            )
        return run

    def _reaches_the_end(self, run: Run) -> bool:
        far: Array = run.values[:, :, run.x >= run.x[-1] - 4 / self.scales.steepness]
        at_end = infection_signal(self.analysis, far).max(axis=1)
        peaks = infection_signal(self.analysis, run.values).max(axis=1)
        # A pulse that has left through the end looks like an outbreak that died.
        reached, peak = (
            (at_end.max(), peaks.max()) if run.outcome == "dies out" else (at_end[-1], peaks[-1])
        )
        share = 1e-2 if run.outcome == "dies out" else 1e-3
        # Infection that starts everywhere has no front to run out of room.
        return bool(reached > share * peak > 0 and at_end[0] < 1e-6 * peak)

    def _with_room(self, layout: _Layout) -> tuple[Run, _Layout]:
        """Run, and again on a longer domain if the front was faster than expected."""
        for _ in range(6):
            run = self._once(layout)
            if not self._reaches_the_end(run):
                return run, layout
            layout = replace(layout, length=2 * layout.length)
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
            if moved < SETTLED / 3 * (run.speed or 0.0):
                break
            if not self._affordable(replace(layout, refine=1.5 * layout.refine)):
                break
        return run

    def _wake(self, run: Run) -> Wake:
        """Read where the front passed after a third of the run: the origin is not typical."""
        if run.speed is None:
            return Wake("disease-free" if run.outcome == "dies out" else "unknown")
        arrival = len(run.t) // 3
        series = run.values[:, arrival:, np.abs(run.x - run.position[arrival]).argmin()]
        if not self.start.at_rest_ahead():  # Theory speaks of the disease-free state alone.
            return Wake("measured", self.analysis.named(series[:, -1]))
        return observed_wake(self.analysis, run.t[arrival:], series)

    def run(self, duration: float | None, length: float | None, refine: float) -> Run:
        run = self._measured(duration, length, refine)
        return replace(run, wake=self._wake(run))

    def _measured(self, duration: float | None, length: float | None, refine: float) -> Run:
        analysis = self.analysis
        dying = analysis.c_star is None and analysis.sublinear
        natural = (_DYING_E_FOLDS if dying else _E_FOLDS) / self.scales.pace
        layout = self._layout(duration or natural, refine)
        if length is not None:
            layout = replace(layout, length=length)
            run = self._once(layout)
            if self._reaches_the_end(run):
                note = "The front reached the end of the domain, so its speed was not measured."
                return Run(
                    run.names, run.x, run.t, run.values, run.method, "unclear", note, run.position
                )
            return self._grid_checked(run, layout)
        run, layout = self._with_room(layout)
        while duration is None and _needs_longer(run):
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


def _needs_longer(run: Run) -> bool:
    if run.speed is None:
        return run.outcome == "unclear" and len(run.t) >= 30
    return not run.settled
