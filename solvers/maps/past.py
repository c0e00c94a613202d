"""The past of one quantity on the map, for a delay or an integral over ages."""

import math
from bisect import bisect_left

import numpy as np
from scipy.linalg.blas import daxpy

from ..arrays import Array
from ..operators import Average

#: A polynomial goes through this many steps, and through fewer where it has to look ahead.
_KNOTS, _KNOTS_AHEAD = 6, 4


class Past:
    """Before t = 0 the quantity has left `rest` like e^{pace·t}. A pace of 0 holds it constant."""

    def __init__(self, oldest: float, pace: float, rest: Array) -> None:
        self._oldest, self._pace = oldest, pace
        self._before = [rest]
        self._times: list[float] = []
        self._knots: list[Array] = []

    def record(self, time: float, values: Array) -> None:
        if self._times and time <= self._times[-1]:
            return
        self._times.append(time)
        self._knots.append(values.copy())
        if time == 0:
            self._before.append(self._knots[0])
        while len(self._times) > _KNOTS and self._times[_KNOTS // 2] < time - self._oldest:
            del self._times[0], self._knots[0]

    def _add(self, time: float, weight: float, count: int, shares: list[float]) -> None:
        """Add to the shares of the resting value, of the start, and of each knot."""
        if time <= 0:
            grown = math.exp(self._pace * time)
            shares[0] += weight * (1 - grown)
            shares[1] += weight * grown
            return
        after = bisect_left(self._times, time)
        first = max(min(after - count // 2, len(self._times) - count), 0)
        nodes = self._times[first : first + count]
        for index, node in enumerate(nodes, start=2 + first):
            shares[index] += weight * math.prod(
                (time - other) / (node - other) for other in nodes if other != node
            )

    def mean(self, time: float, step: float, over: Average, now: Array, out: Array) -> None:
        """Σ weight·value(time − age), where `now` is the stage's own value.

        An age within the step is a correction to the stage, which is exact as the age goes to 0.
        """
        shares, young = [0.0] * (2 + len(self._times)), 0.0
        for age, weight in zip(over.ages.tolist(), over.weights.tolist(), strict=True):
            is_young = age < step * (1 - 1e-9) or age == 0
            self._add(time - age, weight, _KNOTS_AHEAD if is_young else _KNOTS, shares)
            young += weight * is_young
        self._add(time, -young, _KNOTS_AHEAD, shares)
        np.multiply(now, young, out=out)
        for share, values in zip(shares, [*self._before, *self._knots], strict=True):
            if share:
                daxpy(values, out, a=share)
