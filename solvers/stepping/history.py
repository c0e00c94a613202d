"""The past of the delayed compartments, as cubic Hermite pieces between the steps taken."""

from bisect import bisect_left
from collections.abc import Callable

from ..arrays import Array


class History:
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

    @property
    def times(self) -> list[float]:
        """Where the pieces meet."""
        return self._times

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
        return (
            ((1 + 2 * s) * (1 - s) ** 2) * first
            + (s * s * (3 - 2 * s)) * last
            + (width * s * (1 - s) ** 2) * first_slope
            + (width * s * s * (s - 1)) * last_slope
        )
