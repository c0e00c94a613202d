"""A scenario on a grid: its stencils, and its reactions with their delayed values and means."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..arrays import Array
from ..kernel.slopes import Faint
from ..linear.analysis import Analysis
from .history import Past, Record
from .machine import Machine
from .means import GridMean, Read
from .periods import periods_of
from .stencils import Convolver, Grid


class System:
    """`past(t)` is the state for t ≤ 0. A wave's solves the equations: that is `past_is_exact`."""

    def __init__(
        self,
        analysis: Analysis,
        grid: Grid,
        past: Callable[[float], Array],
        past_is_exact: bool = True,
    ) -> None:
        self.analysis, self.scenario, self.grid = analysis, analysis.scenario, grid
        self.model, staged = analysis.scenario.model, analysis.staged
        self.start = past(0.0)
        self.count, self.points = self.start.shape
        self.generators = self.scenario.transport.stencil(grid.spacing, grid.steepness)
        faint = Faint(staged.floors(analysis.tail_floor), self.model.is_infected)
        reactions = self.scenario.staged_reactions
        self.machine = Machine(reactions, self.scenario.values, self.points, faint)
        self.rows = self.machine.slots
        self._present = self.rows[: self.count]
        self.stage = self._present.reshape(-1)
        sources, self.delays = staged.rows[self.count :], staged.delays[self.count :]
        self.history = Past(past, sources, self.delays, self.transport(sources).table, grid)
        self._means = {
            slot: GridMean(analysis, staged.inners[slot - staged.plain], grid)
            for slot in staged.outermost
        }
        self.periods = [p for p in periods_of(analysis, grid) if not (p.strays and past_is_exact)]
        self._unexplained = [self.start[p.row] - p.level_at_start(past) for p in self.periods]
        self._restored = [0.0] * len(self.periods)
        ages = [mean.oldest for mean in self._means.values()] + [p.oldest for p in self.periods]
        self._record = None
        if any(ages):
            self._record = Record(past, max(ages) + max(staged.delays), grid.pace)
            self._move_all = self.transport(np.arange(self.count))
        self._recalled: dict[tuple[Any, ...], Array] = {}

    def transport(self, rows: Array) -> Convolver:
        """For these compartments."""
        return Convolver(list(self.generators[rows]), self.points, lines=self.grid.lines)

    def runs_alone(self, time: float) -> bool:
        """Whether the compiled loops have all that they need for the steps from this time on."""
        return not (self._means or self.periods) and time >= self.history.longest

    def remember(self, time: float, state: Array, reaction: Array) -> None:
        if self.delays:
            self.history.record(time, state, reaction)
        if self._record:
            self._record.record(time, state, reaction + self._move_all(state))
            self._recalled.clear()

    def restore_periods(self, time: float, state: Array) -> bool:
        """Set each class that is an integral to it, twice in its period. True if any was."""
        due = [
            index
            for index, period in enumerate(self.periods)
            if not period.strays and time > self._restored[index] + period.length / 2 > 0
        ]
        for index in due:
            period, self._restored[index] = self.periods[index], time
            knots = self._record.times if self._record else np.zeros(0)
            level = period.level(self._reader(time, 0.0), time, knots)
            left = period.unexplained(time)[0] * self._unexplained[index]
            state[period.row] = np.maximum(level + left, 0.0)
        return bool(due)

    def _reader(self, time: float, step: float) -> Read:
        """For a stage whose plain slots are in `rows`. An age within the step is a short delay."""
        staged = self.analysis.staged

        def read(slot: int, ages: Array) -> Array:
            if self._record is None or not ages.any():
                return np.broadcast_to(self.rows[slot], (len(ages), self.points))
            row, ages = staged.rows[slot], ages + staged.delays[slot]
            short, key = ages < step, (time, step, row, ages.tobytes())
            if key not in self._recalled:
                found = self._record(row, time - np.append(ages, 0.0))
                found[:-1][short] -= found[-1]
                self._recalled[key] = found[:-1]
            return np.maximum(self._recalled[key] + short[:, None] * self._present[row], 0.0)

        return read

    def mean_slopes(self, time: float, step: float) -> Iterator[tuple[int, int, Array, Array]]:
        """Each mean's slot with its `GridMean.slopes`, at the state that last reacted."""
        for slot, mean in self._means.items():
            for found in mean.slopes(self._reader(time, step), step):
                yield slot, *found

    @staticmethod
    def is_short(delay: float, step: float) -> bool:
        """A delay within one step is a correction to the stage, which is exact as τ → 0."""
        return delay < step * (1 - 1e-9) or delay == 0

    def react(self, time: float, state: Array, step: float = 0.0) -> Array:
        """f at a stage of a step of this length."""
        np.maximum(state, 0.0, out=self._present)
        return self.react_to_stage(time, step).copy()

    def react_to_stage(self, time: float, step: float, out: Array | None = None) -> Array:
        """The same for a state that was written into `stage`. The next call overwrites it."""
        if out is not None:
            out[:] = self.react(time, self._present, step)
            return out
        if self.delays:
            self.history.recall(self.rows, self.count, time, step)
        for slot, mean in self._means.items():
            self.rows[slot] = mean(self._reader(time, step))[0]
        reaction = self.machine.react()
        for period, amount in zip(self.periods, self._unexplained, strict=True):
            if time < period.length:
                reaction[period.row] -= period.unexplained(time)[1] * amount
        return reaction
