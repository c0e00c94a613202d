"""Keeps a class that is an integral over a period equal to that integral.

Its equation as typed never forgets an error: one in the start, or in a step, would stay in the
class for good, as a false source of infection or as a negative density.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..arrays import Array
from ..linear.analysis import Analysis
from ..model.evaluate import evaluate
from ..model.integrals import Integral
from ..operators import Average
from .means import GridMean, Read
from .stencils import Grid

_GAUSS = leggauss(3)


class Period:
    def __init__(self, analysis: Analysis, integral: Integral, grid: Grid) -> None:
        scenario, self._staged = analysis.scenario, analysis.staged
        self.name, self.row = integral.name, scenario.model.compartments.index(integral.name)
        self.length = float(integral.periods(scenario.values).mean_age)
        self.loss = float(evaluate(integral.loss, scenario.values))
        self.strays = scenario.strays(integral)
        self.reads_itself = any(self.name in term.compartments for term in integral.inflow)
        inner = self._staged.inner(integral.mean)
        self._mean = GridMean(analysis, inner, grid)
        self._total = integral.mean_stay(scenario.values)
        self._is_plain = integral.is_fixed and not self._mean.operator.kernels
        self.oldest = max(self._mean.oldest, self.length)
        self._usual = inner.function(self._staged.rest[inner.slots])[0]
        self._rest = scenario.disease_free[self.row]
        plain = (slot for slot in inner.slots if slot < self._staged.plain)
        self._lag = min((self._staged.delays[slot] for slot in plain), default=0.0)

    def _between_knots(self, time: float, knots: Array) -> Average | None:
        """A rule on panels that end where the past has kinks. Any other keeps its own ages."""
        if not (self._is_plain and self.length):
            return None
        even = np.linspace(0, self.length, 13)
        ages = np.append(time - self._lag - knots[knots >= 0], even[even > time - self._lag])
        edges = np.unique(np.clip([0.0, *ages, self.length], 0, self.length))
        half = np.diff(edges)[:, None] / 2
        nodes = (edges[:-1, None] + half * (1 + _GAUSS[0])).ravel()
        return Average(nodes, (half * _GAUSS[1]).ravel() * np.exp(-self.loss * nodes) / self._total)

    def level(self, read: Read, time: float, knots: Array) -> Array:
        """The class at this time. What `read` gives is smooth between the `knots`."""
        inflow = self._mean(read, operator=self._between_knots(time, knots))[0]
        return np.maximum(self._rest + self._total * (inflow - self._usual), 0.0)

    def level_at_start(self, past: Callable[[float], Array]) -> Array:
        """`past` gives all compartments."""

        def read(slot: int, ages: Array) -> Array:
            row, delay = self._staged.rows[slot], self._staged.delays[slot]
            return np.maximum([past(-age - delay)[row] for age in ages.tolist()], 0.0)

        return self.level(read, 0.0, np.zeros(0))

    def unexplained(self, time: float) -> tuple[float, float]:
        """The share still there of a start that the past does not explain, and its outflow.

        Such cases leave within one period. The square makes their outflow end smoothly.
        """
        if time >= self.length:
            return 0.0, 0.0
        left, surviving = 1 - time / self.length, np.exp(-self.loss * time)
        return surviving * left**2, 2 * surviving * left / self.length


def periods_of(analysis: Analysis, grid: Grid) -> list[Period]:
    return [Period(analysis, integral, grid) for integral in analysis.scenario.integrals]
