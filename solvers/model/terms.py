"""Splits reactions into terms, coefficient × shape.

The coefficient holds parameters only and the shape holds the compartments. All reactions
together are then one matrix times a short list of shapes.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..lazy import cached_property
from .tree import ONE, ZERO, Call, Node, Number, Product, State, Sum, states_in

#: A product is multiplied out only while that gives at most this many terms.
_MOST_TERMS, _MOST_OPENED = 24, 200

Factors = tuple[tuple[int, Node], ...]


@dataclass(frozen=True)
class Term:
    sign: int
    constants: Factors
    variables: Factors

    @cached_property
    def coefficient(self) -> Node:
        return Sum(((self.sign, Product(self.constants)),))

    @cached_property
    def shape(self) -> Node:
        if len(self.variables) == 1 and self.variables[0][0] == 1:
            return self.variables[0][1]
        return Product(self.variables) if self.variables else ONE

    @property
    def compartments(self) -> set[str]:
        return {state.name for state in states_in(self.shape)}

    @property
    def is_monomial(self) -> bool:
        return all(power == 1 and isinstance(part, State) for power, part in self.variables)


def joined(terms: Sequence[Term]) -> Node:
    """The terms as one expression."""
    parts = tuple((term.sign, Product(term.constants + term.variables)) for term in terms)
    return Sum(parts) if parts else ZERO


def summands(node: Node) -> list[Node]:
    """Each with its sign."""
    return [Sum((part,)) for part in node.parts] if isinstance(node, Sum) else [node]


def split(node: Node, infected: Sequence[str]) -> list[Term]:
    parts = node.parts if isinstance(node, Sum) else ((1, node),)
    return [
        replace(term, sign=sign * term.sign)
        for sign, part in parts
        for term in _expand(part, infected)
    ]


def multiplied_out(node: Node, infected: Sequence[str]) -> list[Term]:
    """The terms with every bracket opened, also one of parameters alone.

    They are the same however the brackets were typed. `split` gives fewer, for computing with.
    """
    if isinstance(node, Sum):
        return [
            replace(term, sign=sign * term.sign)
            for sign, part in node.parts
            for term in multiplied_out(part, infected)
        ]
    if isinstance(node, Call) and node.function == "^":
        base, exponent = node.arguments
        if isinstance(exponent, Number) and exponent.value in (1, 2, 3):
            node = Product(((1, base),) * int(exponent.value))
    if not isinstance(node, Product):
        return [_whole(node)]
    choices = [
        multiplied_out(part, infected)
        if power == 1 and not _cancels(part, infected)
        else [_whole(part, power)]
        for power, part in node.parts
    ]
    if math.prod(map(len, choices)) > _MOST_OPENED:
        return _expand(node, infected)
    return [_times(choice) for choice in itertools.product(*choices)]


def _cancels(node: Node, infected: Sequence[str]) -> bool:
    """Whether this is a bracket like 1 − exp(−I), whose halves mean nothing apart."""
    return isinstance(node, Sum) and any(
        isinstance(part, Call)
        and not vanishes(part, infected)
        and any(state.name in infected for state in states_in(part))
        for _, part in node.parts
    )


def _whole(node: Node, power: int = 1) -> Term:
    if node == ONE:
        return Term(1, (), ())
    return Term(1, (), ((power, node),)) if states_in(node) else Term(1, ((power, node),), ())


def _times(terms: Sequence[Term]) -> Term:
    variables = [factor for term in terms for factor in term.variables]
    return Term(
        math.prod(term.sign for term in terms),
        tuple(factor for term in terms for factor in term.constants),
        # One order for the factors, so that S*I and I*S are one shape.
        tuple(sorted(variables, key=lambda f: f[1].name if isinstance(f[1], State) else "\uffff")),
    )


def _expand(node: Node, infected: Sequence[str]) -> list[Term]:
    if isinstance(node, Sum) and (states_in(node) or len(node.parts) == 1):
        return split(node, infected)
    if isinstance(node, Call) and node.function == "^" and isinstance(node.arguments[0], State):
        base, exponent = node.arguments
        if isinstance(exponent, Number) and exponent.value in (1, 2, 3):
            return [Term(1, (), ((1, base),) * int(exponent.value))]
    if not isinstance(node, Product):
        return [_whole(node)]
    choices = [
        _expand(part, infected) if power == 1 else [_whole(part, -1)] for power, part in node.parts
    ]
    if math.prod(map(len, choices)) <= _MOST_TERMS:
        terms = [_times(choice) for choice in itertools.product(*choices)]
        # S·(1 − exp(−I)) stays whole: its halves are large and cancel.
        if all(term.is_monomial for term in terms) or all(
            vanishes(term.shape, infected) for term in terms
        ):
            return terms
    factors = [
        choice[0] if len(choice) == 1 else _whole(part)
        for choice, (_, part) in zip(choices, node.parts, strict=True)
    ]
    return [_times(factors)]


def vanishes(node: Node, infected: Sequence[str]) -> bool:
    """Whether the form of the expression alone makes it zero without infection."""
    if isinstance(node, State):
        return node.name in infected
    if isinstance(node, Sum):
        return all(vanishes(part, infected) for _, part in node.parts)
    if isinstance(node, Product):
        return any(power == 1 and vanishes(part, infected) for power, part in node.parts)
    if isinstance(node, Call) and node.function in ("^", "sqrt", "tanh", "abs", "conv"):
        return vanishes(node.arguments[0], infected)
    return False
