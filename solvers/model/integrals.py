"""Finds the classes that hold what entered them over a period τ, less a loss at the rate μ.

    X′ = g − e^{−μτ}·g(t − τ) − μ·X   is the derivative of   X = ∫ e^{−μa}·g(t − a) da, 0 < a < τ

The derivative has a solution e^{−μt} that the integral has not: a false root, and at μ = 0 a false
conserved total. Where X and g are not 0 without infection, this holds for their changes.

If X diffuses, the same is true when a heat kernel spreads the outflow to where the people went.
If the outflow is a distributed delay of g, X is a mixture of such classes, one for each τ.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..arrays import common_shape
from ..dispersal import Gaussian
from ..lazy import cached_property
from ..operators import Average
from .evaluate import bind, evaluate
from .means import Mean, pointwise
from .parameters import Parameter, ordinary_values
from .terms import Term, joined
from .tree import ONE, ZERO, Call, Name, Node, Product, State, Sum, map_leaves, states_in

#: The identity is tried on a made-up past at each of these magnitudes.
_LEVELS = 10.0 ** np.arange(-6, 13, 3)
_GAUSS = leggauss(3)


def _entrants(leaving: Average, loss: Any) -> tuple[Average, Any]:
    """The periods of all who enter, from those of the survivors; and the share that survives."""
    logs = np.log(leaving.weights) + np.asarray(loss)[..., None] * leaving.ages
    largest = logs.max(axis=-1, keepdims=True)
    shares = np.exp(logs - largest)
    total = shares.sum(axis=-1, keepdims=True)
    return replace(leaving, weights=shares / total), (np.exp(-largest) / total)[..., 0]


def followed_spread(periods: Average) -> Any:
    """The variance that an outflow's kernel allows for each unit of time in the class."""
    return periods.variance / np.maximum(periods.mean_age, 1e-300)


@dataclass(frozen=True)
class _Held(Mean):
    """The mean over those who are still in a class, whose outflow has these ages and kernels."""

    loss: Node = ZERO

    def grid_operator(
        self, values: Mapping[str, Any], pace: float, horizon: float = np.inf
    ) -> Average:
        loss = float(evaluate(self.loss, values))
        with np.errstate(all="ignore"):
            periods = _entrants(super().grid_operator(values, pace, horizon), loss)[0]
        if not periods.has_past:
            return Average(np.zeros(1), np.ones(1))
        first = min(periods.ages.min(), horizon)
        panels = min(max(math.ceil(first * (pace + abs(loss))), 3), 20_000)
        edges = np.unique([*np.linspace(0, first, panels + 1), *periods.ages])
        half = np.diff(edges)[:, None] / 2
        ages = (edges[:-1, None] + half * (1 + _GAUSS[0])).ravel()
        order = periods.ages.argsort()
        staying = np.cumsum(periods.weights[order][::-1])[::-1]
        staying = staying[np.searchsorted(periods.ages[order], ages).clip(max=len(order) - 1)]
        weights = (half * _GAUSS[1]).ravel() * np.exp(-loss * ages) * staying
        kernels = (Gaussian(np.sqrt(followed_spread(periods) * ages)),) * bool(self.kernels)
        return Average(ages.clip(max=horizon), weights / weights.sum(), kernels)


@dataclass(frozen=True, eq=False)
class Integral:
    name: str
    inflow: tuple[Term, ...]
    outflow: tuple[Term, ...]
    #: μ, and the part of τ that is the same for all.
    loss: Node
    period: Node
    disease_free: Mapping[str, Node]
    #: The inflow in the staged form, with the further ages and the kernel of the outflow.
    leaving: Mean

    @property
    def is_fixed(self) -> bool:
        return self.leaving.total is None

    @cached_property
    def turnover(self) -> Node:
        """1 over the mean stay."""
        total, lag = self.leaving.total, self.leaving.lag
        if total is None:
            return Call("turnover", (self.loss, self.period))
        weight, *ends = total.arguments
        entered = ((1, weight), (1, Call("exp", (Product(((1, self.loss), (1, lag))),))))
        stay = (1, lag) if self.loss == ZERO else (-1, Call("turnover", (self.loss, lag)))
        people, time = (
            replace(total, arguments=(Product(parts), *ends))
            for parts in (entered, (*entered, stay))
        )
        return Product(((1, people), (-1, time)))

    @cached_property
    def mean(self) -> Mean:
        """On a grid, the class is its mean stay times this mean of its inflow."""
        leaving = self.leaving
        return _Held(leaving.inner, leaving.kernels, leaving.total, leaving.lag, self.loss)

    def periods(self, values: Mapping[str, Any]) -> Average:
        """Each τ as an age, with the share of the inflow that has it."""
        with np.errstate(all="ignore"):
            return _entrants(self.leaving.operator(values), evaluate(self.loss, values))[0]

    def mean_stay(self, values: Mapping[str, Any]) -> float:
        lasts = self.periods(values).has_past
        return 1 / float(evaluate(self.turnover, values)) if lasts else 0.0

    def holds(self, values: Mapping[str, Any]) -> bool:
        """Whether what leaves is what entered one period ago and survived."""
        period, loss = evaluate(self.period, values), evaluate(self.loss, values)
        shape = common_shape(values.values())
        levels, names = _LEVELS.reshape(-1, *[1] * len(shape)), list(self.disease_free)

        def flows(terms: Sequence[Term], ago: Any) -> list[Any]:
            slots = states_in(joined(terms))
            ages = (ago + (evaluate(slot.delay, values) if slot.delay else 0.0) for slot in slots)
            unit = np.where(period == 0, 1.0, period)
            rows = [
                levels * (0.4 + 0.3 * np.sin(names.index(slot.name) + age / unit))
                for slot, age in zip(slots, ages, strict=True)
            ]
            return [bind(joined([term]), values, slots)(rows) for term in terms]

        with np.errstate(all="ignore"):
            periods, surviving = _entrants(self.leaving.operator(values), loss)
            # One rate of diffusion has to account for the kernel at every age.
            followed = followed_spread(periods)[..., None] * periods.ages
            is_heat = all(np.allclose(width**2, followed, 1e-9, 0) for width in periods.widths)
            if not (self.is_fixed or (is_heat and (periods.ages >= 0).all())):
                return False
            parts = [surviving * flow for flow in flows(self.inflow, period)]
            parts += flows(self.outflow, 0.0)
            gap, size = np.abs(sum(parts)), sum(map(np.abs, parts))
            return bool(np.isfinite(gap).any() and not (gap > 1e-9 * size + 1e-280).any())

    def entering(self, terms: Sequence[Term]) -> list[Term]:
        """These terms without the outflow, and switched off where the period is 0."""
        leaving = {term.shape for term in self.outflow}
        lasts = Call("lasts", (self.period,)) if self.is_fixed else ONE
        return [
            replace(term, constants=(*term.constants, (1, lasts)))
            for term in terms
            if term.shape not in leaving
        ]

    @cached_property
    def folded_terms(self) -> list[Term]:
        """X′ = g − X/T, where T is the mean stay."""

        def at_rest(leaf: Name | State) -> Node:
            return self.disease_free[leaf.name] if isinstance(leaf, State) else leaf

        turnover = (1, self.turnover)
        usual = Term(-1, ((1, map_leaves(joined(self.inflow), at_rest)),), ())
        return [
            *self.entering([*self.inflow, usual]),
            Term(-1, (turnover,), ((1, State(self.name)),)),
            Term(1, (turnover, (1, self.disease_free[self.name])), ()),
        ]


def _outflow_width(
    inflow: Sequence[Term], outflow: Sequence[Term], means: Sequence[Mean]
) -> Node | None:
    """Of the one Gaussian kernel that the outflow has more than the inflow.

    0 if they have the same kernels, and None if they differ in another way.
    """

    def readings(terms: Sequence[Term]) -> set[tuple[str, tuple[tuple[str, Node], ...]]]:
        return {
            (state.name, tuple(k for index in state.through for k in means[index].kernels))
            for state in states_in(joined(terms))
        }

    entering, leaving = readings(inflow), readings(outflow)
    if entering == leaving:
        return ZERO
    outermost = {kernels[:1] for _, kernels in leaving}
    if len(outermost) == 1 and entering == {(name, kernels[1:]) for name, kernels in leaving}:
        kind, width = outermost.pop()[0]
        return width if kind == "gaussian" else None
    return None


def find_integrals(
    equations: Mapping[str, Sequence[Term]],
    parameters: Mapping[str, Parameter],
    disease_free: Mapping[str, Node],
    staged: Mapping[str, Sequence[Term]] | None = None,
    means: Sequence[Mean] = (),
) -> list[Integral]:
    """The classes whose terms act at just two times. `Integral.holds` tells if they match."""
    values, found = ordinary_values(parameters), []

    def lag(state: State) -> float:
        return float(f"{evaluate(state.delay, values):.12g}") if state.delay else 0.0

    def latest(term: Term) -> State:
        return min(states_in(pointwise(term.shape, means)), key=lag)

    def spread(term: Term) -> frozenset[tuple[Call | None, Node]]:
        """The integrals through which the term reads, each with its lag."""
        paths = (state.through for state in states_in(pointwise(term.shape, means)))
        aged = ([means[index] for index in path if means[index].total] for path in paths)
        return frozenset((path[0].total, path[0].lag) if path else (None, ZERO) for path in aged)

    for name, terms in equations.items():
        losses = [
            t for t in terms if t.shape == State(name) and evaluate(t.coefficient, values) < 0
        ]
        by_time: dict[tuple[Any, float], list[Term]] = {}
        for term in terms:
            if term.variables and term not in losses:
                by_time.setdefault((spread(term), lag(latest(term))), []).append(term)
        if len(by_time) != 2:
            continue
        first, last = sorted(by_time, key=lambda time: (time[0] != {(None, ZERO)}, time[1]))
        inflow, outflow = tuple(by_time[first]), tuple(by_time[last])
        width = _outflow_width(inflow, outflow, means)
        if width is None or first[0] != {(None, ZERO)} or len(last[0]) > 1:
            continue
        start, end = (latest(flow[-1]).delay or ZERO for flow in (inflow, outflow))
        period = Sum(((1, end), (-1, start))) if first[1] else end
        loss = Sum(tuple((-1, term.coefficient) for term in losses)) if losses else ZERO
        source = [
            term
            for term in (staged or equations)[name]
            if term.variables and term not in losses and (spread(term), lag(latest(term))) == first
        ]
        [(total, further)] = last[0]
        kernels = (("gaussian", width),) if width != ZERO else ()
        leaving = Mean(joined(source), kernels, total, Sum(((1, period), (1, further))))
        found.append(Integral(name, inflow, outflow, loss, period, disease_free, leaving))
    return found
