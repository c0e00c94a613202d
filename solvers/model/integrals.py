"""Finds the classes that hold what entered them over a fixed period τ, less a loss at the rate μ.

    X′ = g − e^{−μτ}·g(t − τ) − μ·X   is the derivative of   X = ∫ e^{−μa}·g(t − a) da, 0 < a < τ

The derivative has a solution e^{−μt} that the integral has not: a false root, and at μ = 0 a false
conserved total. Where X and g are not 0 without infection, this holds for their changes.

If X diffuses, the same is true when a heat kernel spreads the outflow to where the people went.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .evaluate import bind, evaluate
from .means import Mean, pointwise
from .parameters import Parameter, ordinary_values
from .terms import Term, joined
from .tree import ZERO, Call, Name, Node, Number, Product, State, Sum, map_leaves, states_in

#: The identity is tried on a made-up past at each of these magnitudes.
_LEVELS = 10.0 ** np.arange(-6, 13, 3)
_AGE, _TINY = Name("#age"), Number(1e-300)


@dataclass(frozen=True, eq=False)
class Integral:
    name: str
    inflow: tuple[Term, ...]
    outflow: tuple[Term, ...]
    #: μ and τ.
    loss: Node
    period: Node
    disease_free: Mapping[str, Node]
    #: The inflow in the staged form, and the width of a Gaussian kernel on the outflow.
    source: Node
    outflow_width: Node = ZERO

    @cached_property
    def total(self) -> Call:
        """The mean stay."""
        surviving = Call("exp", (Sum(((-1, Product(((1, self.loss), (1, _AGE)))),)),))
        return Call("integral", (surviving, ZERO, self.period), _AGE.name)

    @cached_property
    def mean(self) -> Mean:
        """The class is `total` times this mean of its inflow."""
        share = Call("sqrt", (Product(((1, _AGE), (-1, Call("max", (self.period, _TINY))))),))
        width = Product(((1, self.outflow_width), (1, share)))
        kernels = (("gaussian", width),) if self.outflow_width != ZERO else ()
        return Mean(self.source, kernels, self.total, _AGE)

    def holds(self, values: Mapping[str, Any]) -> bool:
        """Whether what leaves is what entered one period ago and survived."""
        period, loss = evaluate(self.period, values), evaluate(self.loss, values)
        shape = np.broadcast_shapes(*map(np.shape, values.values()))
        levels, names = _LEVELS.reshape(-1, *[1] * len(shape)), list(self.disease_free)

        def flows(terms: Sequence[Term], ago: Any) -> list[Any]:
            slots = states_in(joined(terms))
            ages = (ago + (evaluate(slot.delay, values) if slot.delay else 0.0) for slot in slots)
            rows = [
                levels * (0.4 + 0.3 * np.sin(names.index(slot.name) + age / (period + 1e-300)))
                for slot, age in zip(slots, ages, strict=True)
            ]
            return [bind(joined([term]), values, slots)(rows) for term in terms]

        with np.errstate(all="ignore"):
            parts = [np.exp(-loss * period) * flow for flow in flows(self.inflow, period)]
            parts += flows(self.outflow, 0.0)
            gap, size = np.abs(sum(parts)), sum(map(np.abs, parts))
            return bool(np.isfinite(gap).any() and not (gap > 1e-9 * size + 1e-280).any())

    def entering(self, terms: Sequence[Term]) -> list[Term]:
        """These terms without the outflow, and switched off where the period is 0."""
        leaving, lasts = {term.shape for term in self.outflow}, Call("lasts", (self.period,))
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

        turnover = (1, Call("turnover", (self.loss, self.period)))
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

    for name, terms in equations.items():
        if any(means[index].total for s in states_in(joined(terms)) for index in s.through):
            continue
        losses = [
            t for t in terms if t.shape == State(name) and evaluate(t.coefficient, values) < 0
        ]
        by_time: dict[float, list[Term]] = {}
        delays: dict[float, Node] = {}
        for term in terms:
            if term.variables and term not in losses:
                by_time.setdefault(lag(latest(term)), []).append(term)
                delays[lag(latest(term))] = latest(term).delay or ZERO
        if len(by_time) == 2:
            first, last = sorted(by_time)
            period = Sum(((1, delays[last]), (-1, delays[first]))) if first else delays[last]
            loss = Sum(tuple((-1, term.coefficient) for term in losses)) if losses else ZERO
            inflow, outflow = tuple(by_time[first]), tuple(by_time[last])
            source = [
                term
                for term in (staged or equations)[name]
                if term.variables and term not in losses and lag(latest(term)) == first
            ]
            if width := _outflow_width(inflow, outflow, means):
                found.append(
                    Integral(
                        name, inflow, outflow, loss, period, disease_free, joined(source), width
                    )
                )
    return found
