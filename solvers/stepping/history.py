"""The past of the delayed compartments, as cubic Hermite pieces between the steps taken."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Array


def _hermite(s: Any, width: Any) -> list[Any]:
    """The weights of a piece's first value and slope, and of its last, at the share s of it."""
    left = (1 - s) ** 2
    return [(1 + 2 * s) * left, width * s * left, s * s * (3 - 2 * s), width * s * s * (s - 1)]


class History:
    """For a look-up at one time, which a delay makes."""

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
