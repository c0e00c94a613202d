"""Turns the `conv` and `integral` of an expression into means: the staged form of `means.py`."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ..errors import ModelError
from . import limits
from .means import Mean
from .terms import Term, joined, split
from .tree import (
    ONE,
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
    walk,
    with_children,
)


def _summands(node: Node, sign: int = 1) -> list[tuple[int, Node]]:
    if not isinstance(node, Sum):
        return [(sign, node)]
    return [found for own, part in node.parts for found in _summands(part, sign * own)]


def _sum(parts: Sequence[tuple[int, Node]]) -> Node:
    return parts[0][1] if len(parts) == 1 and parts[0][0] == 1 else Sum(tuple(parts))


def _product(parts: Sequence[tuple[int, Node]]) -> Node:
    if len(parts) == 1 and parts[0][0] == 1:
        return parts[0][1]
    return Product(tuple(parts)) if parts else ONE


def _plainly(terms: Sequence[Term]) -> Node:
    return _sum([(term.sign, _product(term.constants + term.variables)) for term in terms])


def _is_call(node: Node, function: str) -> bool:
    return isinstance(node, Call) and node.function == function


class Stager:
    """Turns resolved expressions into the staged form, and collects their means."""

    def __init__(self, infected: Collection[str]) -> None:
        self.infected = tuple(infected)
        #: Each comes after those that its expression reads.
        self.means: list[Mean] = []

    def __call__(self, node: Node) -> Node:
        if not any(_is_call(part, "conv") or _is_call(part, "integral") for part in walk(node)):
            return node
        assert isinstance(node, Call | Sum | Product | State)
        if isinstance(node, State) or not (states_in(node) or _is_call(node, "conv")):
            return self._constant(node)
        if isinstance(node, Call) and node.function == "conv":
            return self._mean(Mean(node.arguments[0], (self._kernel(node),)))
        if isinstance(node, Call) and node.function == "integral":
            return self._integral(node)
        return with_children(node, [self(part) for part in children(node)])

    def _constant(self, node: Node) -> Node:
        """The mean of a constant over space is that constant."""
        if _is_call(node, "conv"):
            return self._constant(children(node)[0])
        return with_children(node, [self._constant(part) for part in children(node)])

    def _kernel(self, node: Call) -> tuple[str, Node]:
        if states := states_in(node.arguments[1]):
            raise ModelError(
                f"A kernel's width may use parameters only, and {states[0].name} is not one: "
                "dispersal that depends on the state is not supported."
            )
        return node.label, self._constant(node.arguments[1])

    def _slot(self, mean: Mean) -> State:
        if mean not in self.means:
            if len(self.means) == limits.MEANS:
                raise ModelError(
                    f"The model has more than the limit of {limits.MEANS} terms in conv and "
                    "integral."
                )
            self.means.append(mean)
        return State(f"#{self.means.index(mean)}")

    def _mean(self, mean: Mean) -> Node:
        """Constants and linear terms come out of it, so that each is a plain product."""
        terms = split(mean.inner, self.infected)
        if len(terms) > 1 and any(
            term.variables and not (term.is_monomial or _is_call(term.shape, "conv"))
            for term in terms
        ):
            # The halves of 1 − exp(−I) would cancel.
            terms = [Term(1, (), ((1, mean.inner),))]
        staged = []
        for term in terms:
            shape, value = term.shape, None
            if isinstance(shape, Call) and shape.function == "conv":
                kernels = (*mean.kernels, self._kernel(shape))
                value = self._mean(replace(mean, inner=shape.arguments[0], kernels=kernels))
            elif isinstance(shape, Call) and shape.function == "integral" and not mean.total:
                value = self._integral(shape, mean.kernels)
            elif term.variables:
                if mean.total and any(_is_call(n, "integral") for n in walk(shape) if states_in(n)):
                    raise ModelError("An integral over a compartment cannot hold another one.")
                value = self._slot(replace(mean, inner=self(shape)))
            constants = tuple((power, self._constant(part)) for power, part in term.constants)
            staged.append(Term(term.sign, constants, ((1, value),) if value else ()))
        return _plainly(staged)

    def _integral(self, node: Call, kernels: tuple[tuple[str, Node], ...] = ()) -> Node:
        """Each term is a weight in the age, times an expression that is read at one age."""
        body, *ends = node.arguments
        age = node.label
        if states := [state for end in ends for state in states_in(end)]:
            raise ModelError(
                f"An integral's limits may use parameters only, and {states[0].name} is not one."
            )
        weights: dict[tuple[Mean, Node], list[Term]] = {}
        for weight, mean, outside in self._separated(body, age, kernels):
            weights.setdefault((mean, outside), []).append(weight)
        # Terms with the same weight share one mean, as the halves of 1 − exp(−I) have to.
        shared: dict[tuple[Mean, Node], list[Term]] = {}
        for (mean, outside), terms in weights.items():
            whole = terms[0] if len(terms) == 1 else Term(1, ((1, _plainly(terms)),), ())
            aged = [f for f in whole.constants if age in free_names(f[1])]
            fixed = tuple(f for f in whole.constants if f not in aged)
            total = self._constant(Call("integral", (_product(aged), *ends), age))
            assert isinstance(total, Call)
            part = Term(whole.sign, fixed, ((1, mean.inner),) if mean.inner != ONE else ())
            shared.setdefault((replace(mean, inner=ONE, total=total), outside), []).append(part)
        found = []
        for (mean, outside), parts in shared.items():
            assert mean.total
            value = self._mean(replace(mean, inner=joined(parts)))
            factors = [part for part in (mean.total, self(outside), value) if part != ONE]
            found.append((1, _product([(1, part) for part in factors])))
        return _sum(found)

    def _separated(
        self, body: Node, age: str, kernels: tuple[tuple[str, Node], ...]
    ) -> list[tuple[Term, Mean, Node]]:
        """For each term: its constants, what it reads by age, and what is the same at all ages."""
        found = []
        for term in split(body, self.infected):
            # Under a kernel, every factor is read at the other place.
            aged = [f for f in term.variables if kernels or age in free_names(f[1])]
            outside = _product([f for f in term.variables if f not in aged])
            weight, shape = Term(term.sign, term.constants, ()), _product(aged)
            if isinstance(shape, Call) and shape.function == "conv":
                within = self._separated(shape.arguments[0], age, (*kernels, self._kernel(shape)))
                found += [
                    (Term(w.sign * weight.sign, weight.constants + w.constants, ()), mean, outside)
                    for w, mean, _ in within
                ]
            else:
                found.append((weight, replace(_at_one_age(shape, age), kernels=kernels), outside))
        return found


def _at_one_age(shape: Node, age: str) -> Mean:
    """The expression without the age, and the part of its delays that the age makes."""
    lags: dict[Node, None] = {}

    def without_age(leaf: Name | State) -> Node:
        if isinstance(leaf, Name):
            return leaf
        parts = _summands(leaf.delay) if leaf.delay else []
        aged = [part for part in parts if age in free_names(part[1])]
        fixed = [part for part in parts if part not in aged]
        lags[_sum(aged) if aged else ZERO] = None
        return State(leaf.name, _sum(fixed) if fixed else None)

    inner = map_leaves(shape, without_age)
    if len(lags) > 1 or age in free_names(inner):
        raise ModelError(
            f"Each term of an integral must be a weight in {age}, times compartments that are all "
            f"read at one age, as in exp(-{age})*S(t - {age})*I(t - {age}). A factor without {age} "
            "may stand beside them."
        )
    return Mean(inner, lag=next(iter(lags), ZERO))
