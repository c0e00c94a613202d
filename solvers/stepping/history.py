"""The past of the delayed compartments, as cubic Hermite pieces between the steps taken."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Array
from ..kernel.compiled import load
from .stencils import Grid, Table


def _hermite(s: Any, width: Any) -> list[Any]:
    """The weights of a piece's first value and slope, and of its last, at the share s of it."""
    left = (1 - s) ** 2
    return [(1 + 2 * s) * left, width * s * left, s * s * (3 - 2 * s), width * s * s * (s - 1)]


class Past:
    """For a look-up at one time, which a delay makes. `kernel/line.py` reads and writes it.

    Each delayed slot has its compartment in `sources`, its delay, and its transport in `moves`.
    """

    def __init__(
        self,
        before_start: Callable[[float], Array],
        sources: Array,
        delays: Sequence[float],
        moves: Table,
        grid: Grid,
    ) -> None:
        self._before_start, self.moves, self._lines = before_start, moves, grid.lines
        self._sources, self._delays = sources.astype(np.int64), np.array(delays, dtype=float)
        self.longest, self._loops = max(delays, default=0.0), load("kernel.line")
        #: How many knots are filled, and the time for which `_before` is.
        self.known, self._looked_back = 0, np.nan
        self._before = np.zeros((len(sources), grid.points))
        self._keep(np.empty(0), np.empty((0, 2, self._before.size)))

    def _keep(self, times: Array, knots: Array) -> None:
        self._times, self._knots = times, knots
        self.parts = self._sources, self._delays, times, knots, self._before

    def make_room(self, more: int) -> None:
        """For more knots. Those that no look-up can reach give way."""
        if not len(self._sources) or self.known + more <= len(self._times):
            return
        times = self._times[: self.known]
        reached = np.searchsorted(times, times[-1] - self.longest) if self.known else 0
        kept = slice(max(int(reached) - 2, 0), self.known)
        times, knots, self.known = times[kept], self._knots[kept], self.known - kept.start
        if (room := self.known + more + self.known // 2 + 8) > len(self._times):
            self._keep(np.empty(room), np.empty((room, *knots.shape[1:])))
        self._times[: self.known], self._knots[: self.known] = times, knots

    def count_in(self, knots: int) -> None:
        """The knots that a compiled loop has added."""
        self.known += knots * bool(len(self._sources))

    def record(self, time: float, state: Array, reaction: Array) -> None:
        self.make_room(1)
        flat = state.reshape(-1), reaction.reshape(-1)
        self._loops.remember(*flat, self.parts, self.known, time, self.moves, self._lines)
        self.count_in(1)

    def recall(self, slots: Array, count: int, time: float, step: float) -> None:
        """Fill the delayed slots, which follow the `count` compartments of a stage."""
        if time <= self.longest and time != self._looked_back:
            for slot, delay in enumerate(self._delays.tolist()):
                if time <= delay:
                    self._before[slot] = self._before_start(time - delay)[self._sources[slot]]
            self._looked_back = time
        self._loops.recall(slots, count, self.parts, self.known, time, step)


class History:
    """`Past` in plain NumPy, for any array. It is released, and `Past` is tested against it."""

    def __init__(self, before_start: Callable[[float], Array], longest_delay: float) -> None:
        self._before_start = before_start
        self._longest_delay = longest_delay
        self._times: list[float] = []
        self._knots: list[tuple[Array, Array]] = []

    def record(self, time: float, values: Array, slopes: Array) -> None:
        self._times.append(time)
        self._knots.append((values, slopes))
        while len(self._times) > 3 and self._times[2] < time - self._longest_delay:
            del self._times[0], self._knots[0]

    def __call__(self, time: float) -> Array:
        """The values at any time. Past the last step, the last piece is continued."""
        if time <= 0:
            return self._before_start(time)
        if len(self._times) == 1:
            return self._knots[0][0] + time * self._knots[0][1]
        after = min(max(bisect_left(self._times, time), 1), len(self._times) - 1)
        width = self._times[after] - self._times[after - 1]
        s = (time - self._times[after - 1]) / width
        (first, first_slope), (last, last_slope) = self._knots[after - 1 : after + 1]
        weights = _hermite(s, width)
        return (
            weights[0] * first
            + weights[2] * last
            + weights[1] * first_slope
            + weights[3] * last_slope
        )


class Record:
    """For look-ups at many times at once, which an integral makes.

    The time before the start is laid down as pieces too, each a quarter of an e-folding long.
    """

    def __init__(self, before_start: Callable[[float], Array], oldest: float, pace: float) -> None:
        self._oldest, self._first, self._count = oldest, 0, 0
        count, points = before_start(0.0).shape
        self._times, self._knots = np.empty(16), np.empty((count, 16, 2, points))
        pieces, nudge = max(math.ceil(4 * pace * oldest), 1), 1e-5 / pace
        for time in np.linspace(-max(oldest, nudge), 0, pieces + 1).tolist():
            now, before, earlier = (before_start(time - steps * nudge) for steps in range(3))
            self.record(time, now, (3 * (now - before) - (before - earlier)) / (2 * nudge))

    @property
    def times(self) -> Array:
        """Where the pieces meet. The start is there twice, as the slope jumps."""
        return self._times[self._first : self._count]

    def record(self, time: float, values: Array, slopes: Array) -> None:
        if self._count == len(self._times):
            kept, room = slice(self._first, self._count), len(self.times) + 8
            self._knots = np.pad(self._knots[:, kept], ((0, 0), (0, room), (0, 0), (0, 0)))
            self._times, self._count = np.pad(self.times, (0, room)), len(self.times)
            self._first = 0
        self._times[self._count] = time
        self._knots[:, self._count, 0], self._knots[:, self._count, 1] = values, slopes
        self._count += 1
        self._first += max(int(np.searchsorted(self.times, time - self._oldest)) - 3, 0)

    def __call__(self, source: int, times: Array) -> Array:
        """As times × points. Past the last step, the last piece is continued."""
        knots = self.times
        after = np.searchsorted(knots, times).clip(1, len(knots) - 1)
        width = knots[after] - knots[after - 1]
        weights = np.array(_hermite((times - knots[after - 1]) / np.where(width, width, 1), width))
        # Before the first step there is only the slope at the start.
        weights[:, width == 0] = np.outer([0, 0, 0, 1], times[width == 0]) + np.eye(4)[2, :, None]
        columns = 2 * (self._first + after[:, None] - 1) + np.arange(4)
        rows = self._knots[source].reshape(-1, self._knots.shape[-1])
        starts = 4 * np.arange(len(times) + 1)
        return (
            csr_array((weights.T.ravel(), columns.ravel(), starts), (len(times), len(rows))) @ rows
        )
