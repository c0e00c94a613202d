"""`conv` and `integral` are one thing: a linear operator's mean of an expression.

A model that has them is kept in two forms.

- **Staged:** each mean is a slot of its own, `State("#0")`. Runs, waves and bounds compute it.
- **Pointwise:** each mean is replaced by its expression at one of the places and ages that it
  reads, and those states are marked with `through`. This form is exact for a constant state and
  for the linearisation, so the rest of the engine treats such a state as it does a delayed one.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..dispersal import KERNELS
from ..operators import Average
from ..quadrature import Rule, condensed, gauss_rule
from .evaluate import age_rule, evaluate, rule_between
from .tree import (
    ZERO,
    Call,
    Name,
    Node,
    Product,
    State,
    Sum,
    children,
    free_names,
    map_leaves,
    states_in,
)

#: Ages that hold less than this share of an integral's weight are taken together.
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Mean:
    """The mean of `inner` over space with these kernels, and over ages if it has a `total`."""

    inner: Node
    #: Each kernel's name and width.
    kernels: tuple[tuple[str, Node], ...] = ()
    #: The integral of the weight alone, and how long ago each age reads.
    total: Call | None = None
    lag: Node = ZERO

    def _at(self, values: Mapping[str, Any], rule: Rule | None) -> Average:
        ages, masses = rule or (np.zeros(1), np.ones(1))
        nodes = [self.lag, *(width for _, width in self.kernels)]
        used = set().union(*map(free_names, nodes)) & set(values)
        known = {name: np.asarray(values[name], dtype=float)[..., None] for name in used}
        known |= {self.total.label: ages} if self.total else {}
        lags, *widths = (evaluate(node, known) + 0 * ages for node in nodes)
        total = masses.sum(axis=-1, keepdims=True)
        # A weight of 0 has no mean, and any will do.
        with np.errstate(all="ignore"):
            weights = np.where(total == 0, 1 / masses.shape[-1], masses / total)
        kinds = (KERNELS[name] for name, _ in self.kernels)
        weights = np.where(np.abs(weights) < 1e-15, np.abs(weights), weights)
        return Average(lags, weights, tuple(k(w) for k, w in zip(kinds, widths, strict=True)))

    def operator(self, values: Mapping[str, Any]) -> Average:
        """Its symbol is right to nine digits or more. The values may be arrays."""
        if self.lag == Sum(()) and not (self.kernels or self.total):
            return Average(np.zeros(1), np.ones(1))
        return self._at(values, age_rule(self.total, values) if self.total else None)

    def short_operator(self, values: Mapping[str, Any], rate: float, growth: float) -> Average:
        """With few ages, and yet the same symbol at this λ and s."""
        whole = self.operator(values)
        for count in (24, 64, 128) if self.total else ():
            assert self.total
            with np.errstate(all="ignore"):
                short = self._at(values, condensed(*age_rule(self.total, values), count))
            if np.isclose(short.symbol(rate, growth), whole.symbol(rate, growth), 1e-12, 0):
                return short
        return whole

    def fault(self, values: Mapping[str, Any]) -> str | None:
        """What makes it meaningless at these values, if anything does."""
        operator = self.operator(values)
        if self.total:
            low, high = (float(evaluate(end, values)) for end in self.total.arguments[1:])
            if not -np.inf < low <= high:
                return f"an integral runs from {low:g} to {high:g}: the lower limit comes first"
            if not np.isfinite(operator.weights).all():
                return (
                    "an integral has no finite value, or none that could be found to nine digits: "
                    "its weight must be finite, and on an infinite range die away"
                )
            if operator.weights.clip(max=0).sum() < -1e-12:
                return "the weight of an integral changes its sign: split the integral there"
            if not (operator.ages >= 0).all():
                return "an integral reads the future: its delay must be 0 or more at every age"
        if not all(((width >= 0) & (width < np.inf)).all() for width in operator.widths):
            return "the width of a kernel must be finite, and 0 or more"
        return None

    def _edges(self, values: Mapping[str, Any], pace: float, horizon: float) -> Array:
        """Of panels one e-folding long, and longer where little of the weight is left."""
        assert self.total
        ages, fine = age_rule(self.total, values)[0], self.operator(values)
        low, high = (float(evaluate(end, values)) for end in self.total.arguments[1:])
        before, after = np.cumsum(fine.weights), np.cumsum(fine.weights[::-1])[::-1]
        weighty = np.flatnonzero(after > _NEGLIGIBLE)
        near = weighty[fine.ages[weighty] <= max(horizon, fine.ages[weighty].min())]
        kept = slice(0, near[-1] + 2)
        need = pace * np.minimum(before + 0.01, after)[kept].clip(0, 0.5) ** 0.125
        count = np.cumsum(need * np.abs(np.diff(fine.ages[kept], prepend=fine.ages[0])))
        inside = np.linspace(0, count[-1], min(max(math.ceil(count[-1]), 3), 20_000) + 1)[1:]
        return np.r_[low, np.interp(inside, count, ages[kept]), min(high, ages[-1] * 2 + 1)]

    def panel_count(self, values: Mapping[str, Any], pace: float, horizon: float) -> int:
        return len(self._edges(values, pace, horizon)) - 1 if self.total else 0

    def grid_operator(
        self, values: Mapping[str, Any], pace: float, horizon: float = np.inf
    ) -> Average:
        """With ages that follow a past which changes at this `pace`.

        Ages beyond `horizon`, and those of negligible weight, are read as the last one before.
        """
        if self.total is None:
            return self.operator(values)
        edges = self._edges(values, pace, horizon)
        with np.errstate(all="ignore"):
            ages, masses = gauss_rule(*rule_between(self.total, values, edges[:-2], edges[1:-1]), 3)
        ages, masses = np.append(ages, edges[-2]), np.nan_to_num(masses.ravel())
        rest = float(evaluate(self.total, values)) - masses.sum()
        masses = np.append(masses, rest if rest * masses.sum() >= 0 else 0.0)
        used = np.abs(masses) >= 1e-14 * np.abs(masses).max()
        return self._at(values, (ages[used], masses[used]))


def mean_index(state: State) -> int | None:
    """The place in the model's `means` that this slot of the staged form stands for."""
    return int(state.name[1:]) if state.name.startswith("#") else None


def pointwise(node: Node, means: Sequence[Mean], through: tuple[int, ...] = ()) -> Node:
    def expand(leaf: Name | State) -> Node:
        if isinstance(leaf, Name):
            return leaf
        if (index := mean_index(leaf)) is None:
            return replace(leaf, through=(*through, *leaf.through))
        return pointwise(means[index].inner, means, (*through, index))

    return map_leaves(node, expand) if means else node


def _is_linear_in(node: Node, state: State) -> bool:
    holding = [part for part in children(node) if state in states_in(part)]
    if isinstance(node, Product) and holding:
        once = len(holding) == 1 and (1, holding[0]) in node.parts
        return once and _is_linear_in(holding[0], state)
    if isinstance(node, Sum):
        return all(_is_linear_in(part, state) for part in holding)
    return not holding


def pointwise_bounds_carry_over(staged: Collection[Node], means: Sequence[Mean]) -> bool:
    """Whether an inequality that the pointwise form meets in a box holds for the model itself.

    The mean of one compartment is a point of the box. Any other mean has to enter linearly.
    """
    nodes = [*staged, *(mean.inner for mean in means)]
    curved = (State(f"#{i}") for i, mean in enumerate(means) if not isinstance(mean.inner, State))
    return all(_is_linear_in(node, state) for state in curved for node in nodes)
