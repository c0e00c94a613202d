"""Keeps a class that is an integral over a fixed period equal to that integral.

Its equation as typed never forgets an error: one in the start, or in a step, would stay in the
class for good, as a false source of infection or as a negative density.
"""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..arrays import TINY, Array
from ..linear.analysis import Analysis
from ..model.evaluate import evaluate
from ..model.integrals import Integral
from ..model.reactions import Reactions
from ..model.terms import joined
from ..model.tree import states_in

_GAUSS = leggauss(3)


class Period:
    def __init__(self, analysis: Analysis, integral: Integral) -> None:
        scenario = analysis.scenario
        model, self.name = scenario.model, integral.name
        self.row = model.compartments.index(integral.name)
        self.length = float(evaluate(integral.period, scenario.values))
        self.loss = float(evaluate(integral.loss, scenario.values))
        self.moves = bool(scenario.dispersal_rates[self.row])
        #: The slots that the inflow reads, and the inflow as a function of their rows.
        self.states = states_in(joined(integral.inflow))
        self.slots = [model.slots.index(state) for state in self.states]
        self.inflow = Reactions({self.name: integral.inflow}, self.states, scenario.values)
        self._lags = scenario.delays[self.slots]
        self._infected = model.is_infected[model.slot_rows[self.slots]]
        self._floor = (
            analysis.tail_floor
            * analysis.sizes[model.slot_rows[self.slots], None]
            * model.is_infected[self.row]
        )
        self._all_rows = {name: row for row, name in enumerate(model.compartments)}
        self._rest = scenario.disease_free[self.row]
        self._usual = self.inflow(scenario.disease_free[model.slot_rows[self.slots]])[0]

    def rule(self, ages: Array) -> tuple[Array, Array]:
        """Ages and weights for ∫ e^{−μa}·g da, on panels that end at those of `ages` inside."""
        edges = np.unique(np.clip([0.0, *ages, self.length], 0, self.length))
        half = np.diff(edges)[:, None] / 2
        nodes = (edges[:-1, None] + half * (1 + _GAUSS[0])).ravel()
        return nodes, (half * _GAUSS[1]).ravel() * np.exp(-self.loss * nodes)

    def _flow(self, rows: Array) -> Array:
        """The inflow, with a faint tail scaled up to where rounding spares it, and scaled back."""
        if not self._floor[self._infected].any():
            return self.inflow(rows)[0]
        share = np.clip((rows / self._floor)[self._infected].max(axis=0), TINY, 1.0)
        rows[self._infected] /= share
        return self.inflow(rows)[0] * share

    def level(
        self, past: Callable[[float], Array], rows: Mapping[str, int], time: float, knots: Array
    ) -> Array | float:
        """The class at this time. `past` is smooth between the `knots`, and has these `rows`."""
        even = np.linspace(0, self.length, 13)
        before_start = even[even > time - self._lags.min()]
        total = self._rest
        for age, weight in zip(
            *self.rule(np.append(time - self._lags.min() - knots, before_start)), strict=True
        ):
            then = {lag: past(time - age - lag) for lag in set(self._lags)}
            read = [then[lag][rows[s.name]] for s, lag in zip(self.states, self._lags, strict=True)]
            total = total + weight * (self._flow(np.maximum(read, 0.0)) - self._usual)
        return np.maximum(total, 0.0)

    def level_at_start(self, past: Callable[[float], Array]) -> Array | float:
        """`past` gives all compartments."""
        return self.level(past, self._all_rows, 0.0, np.zeros(0))

    def unexplained(self, time: float) -> tuple[float, float]:
        """The share still there of a start that the past does not explain, and its outflow.

        Such cases leave within one period. The square makes their outflow end smoothly.
        """
        if time >= self.length:
            return 0.0, 0.0
        left, surviving = 1 - time / self.length, np.exp(-self.loss * time)
        return surviving * left**2, 2 * surviving * left / self.length


def periods_of(analysis: Analysis) -> list[Period]:
    return [Period(analysis, integral) for integral in analysis.scenario.integrals]
