"""A scenario on a grid: its dispersal stencil, and its reactions with their delayed values."""

from collections.abc import Callable

import numpy as np

from ..arrays import TINY, Array
from ..linear.analysis import Analysis
from ..model.reactions import React
from .history import History
from .stencils import Convolver


class System:
    """`steepness` is the largest λ that has to stay accurate. `past(t)` is the state for t ≤ 0."""

    def __init__(
        self,
        analysis: Analysis,
        spacing: float,
        steepness: float,
        past: Callable[[float], Array],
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

    def dispersal(self, rows: Array) -> Convolver:
        """d·L for these compartments."""
        rates = self.scenario.dispersal_rates[rows]
        return Convolver([rate * self.generator for rate in rates], self.points)

    def remember(self, time: float, state: Array, reaction: Array) -> None:
        if self.has_delay:
            values = state[self._sources]
            slopes = reaction[self._sources] + self._disperse_delayed(values)
            self._history.record(time, values, slopes)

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
        return self._react(out)

    def _lifted(self, react: React) -> React:
        """f, with a faint tail scaled up to where rounding spares it, and scaled back."""
        slots, infected = self.model.slot_rows, self.model.is_infected
        floor = self.analysis.tail_floor * self.analysis.sizes[slots][infected[slots], None]

        def lifted(out: Array | None) -> Array:
            level = np.clip((self.rows[infected[slots]] / floor).max(axis=0), TINY, 1.0)
            self.rows[infected[slots]] /= level
            reaction = react(out)
            reaction[infected] *= level
            return reaction

        return lifted
