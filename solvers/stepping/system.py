"""A scenario on a grid: its dispersal stencil, and its reactions with their delayed values."""

from collections.abc import Callable

import numpy as np

from ..arrays import TINY, Array
from ..linear.analysis import Analysis
from ..model.reactions import React
from .history import History
from .periods import periods_of
from .stencils import Convolver


class System:
    """`steepness` is the largest λ that has to stay accurate. `past(t)` is the state for t ≤ 0.

    With `past_is_exact`, the past solves the equations, as a wave's does.
    """

    def __init__(
        self,
        analysis: Analysis,
        spacing: float,
        steepness: float,
        past: Callable[[float], Array],
        past_is_exact: bool = True,
    ) -> None:
        self.analysis, self.scenario = analysis, analysis.scenario
        self.model = analysis.scenario.model
        self.start = past(0.0)
        self.count, self.points = self.start.shape
        self.cell_rate = steepness * spacing
        self.generator = self.scenario.operator.stencil(spacing, steepness)
        self.rows, self._react = self.scenario.reactions.workspace(self.points)
        self._present = self.rows[: self.count]
        self.stage = self._present.reshape(-1)
        self._sources = self.model.slot_rows[self.count :]
        self.delays = self.scenario.delays[self.count :].tolist()
        self.has_delay = any(self.delays)
        if analysis.tail_floor:
            self._react = self._lifted(self._react)
        if self.has_delay:
            self._history = History(lambda time: past(time)[self._sources], max(self.delays))
            self._disperse_delayed = self.dispersal(self._sources)
        self._last_lookup: tuple[tuple[float, float], list[Array]] = ((np.nan, np.nan), [])
        self.periods = [p for p in periods_of(analysis) if not (p.moves and past_is_exact)]
        self._unexplained = [self.start[p.row] - p.level_at_start(past) for p in self.periods]
        self._restored = [0.0] * len(self.periods)

    def dispersal(self, rows: Array) -> Convolver:
        """d·L for these compartments."""
        rates = self.scenario.dispersal_rates[rows]
        return Convolver([rate * self.generator for rate in rates], self.points)

    def remember(self, time: float, state: Array, reaction: Array) -> None:
        if self.has_delay:
            values = state[self._sources]
            slopes = reaction[self._sources] + self._disperse_delayed(values)
            self._history.record(time, values, slopes)

    def restore_periods(self, time: float, state: Array) -> bool:
        """Set each class that is an integral to it, twice in its period. True if any was."""
        due = [
            index
            for index, period in enumerate(self.periods)
            if not period.moves and time > self._restored[index] + period.length / 2 > 0
        ]
        for index in due:
            period, self._restored[index] = self.periods[index], time
            rows = {self.model.compartments[row]: slot for slot, row in enumerate(self._sources)}
            level = period.level(self._history, rows, time, np.array(self._history.times))
            left = period.unexplained(time)[0] * self._unexplained[index]
            state[period.row] = np.maximum(level + left, 0.0)
        return bool(due)

    def _lookup(self, time: float, step: float) -> list[Array]:
        """For each delayed slot its past value, or for a short delay the change since then."""
        if self._last_lookup[0] != (time, step):
            found = []
            for slot, delay in enumerate(self.delays):
                value = self._history(time - delay)[slot] if delay else np.zeros(1)
                if delay and self.is_short(delay, step):
                    value = value - self._history(time)[slot]
                found.append(value)
            self._last_lookup = ((time, step), found)
        return self._last_lookup[1]

    @staticmethod
    def is_short(delay: float, step: float) -> bool:
        """A delay within one step is a correction to the stage, which is exact as τ → 0."""
        return delay < step * (1 - 1e-9) or delay == 0

    def react(self, time: float, state: Array, step: float = 0.0) -> Array:
        """f at a stage of a step of this length."""
        np.maximum(state, 0.0, out=self._present)
        return self._react_now(time, step, None)

    def react_to_stage(self, time: float, step: float, out: Array) -> None:
        """The same for a state that was written into `stage`."""
        np.maximum(self.stage, 0.0, out=self.stage)
        self._react_now(time, step, out)

    def _react_now(self, time: float, step: float, out: Array | None) -> Array:
        if self.delays:
            for slot, value in enumerate(self._lookup(time, step)):
                if self.is_short(self.delays[slot], step):
                    value = value + self._present[self._sources[slot]]
                np.maximum(value, 0.0, out=self.rows[self.count + slot])
        reaction = self._react(out)
        for period, amount in zip(self.periods, self._unexplained, strict=True):
            if time < period.length:
                reaction[period.row] -= period.unexplained(time)[1] * amount
        return reaction

    def _lifted(self, react: React) -> React:
        """f, with a faint tail scaled up to where rounding spares it, and scaled back."""
        slots, infected = self.model.slot_rows, self.model.is_infected
        floor = self.analysis.tail_floor * self.analysis.sizes[slots][infected[slots], None]

        def lifted(out: Array | None) -> Array:
            level = np.clip((self.rows[infected[slots]] / floor).max(axis=0), TINY, 1.0)
            # The uninfected must not feel the scaled tail: it would set off one that is unstable.
            others = react(None)[~infected]
            self.rows[infected[slots]] /= level
            reaction = react(out)
            reaction[infected] *= level
            reaction[~infected] = others
            return reaction

        return lifted
