"""Turns a tree into NumPy calls. Every function also takes complex input, for derivatives."""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import exprel

from .tree import Call, Name, Node, Number, Product, State, Sum


def turnover(loss: Any, period: Any) -> Any:
    """1 over the mean stay in a fixed period that a loss rate cuts short; 1 without a period."""
    return 1 / np.where(period > 0, period * exprel(-loss * period), 1.0)[()]


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "^": operator.pow,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "tanh": np.tanh,
    # NumPy orders complex numbers by the real part first, which picks the right branch.
    "abs": lambda x: np.maximum(x, -x),
    "min": np.minimum,
    "max": np.maximum,
    # No file can call these two. They stand in the equations that `integrals.py` writes.
    "turnover": turnover,
    "lasts": lambda period: 1.0 * (period > 0),
}


def bind(node: Node, values: Mapping[str, Any], slots: Sequence[State] = ()) -> Any:
    """The node's value if parameters alone decide it, otherwise a function of the slots' rows."""
    if isinstance(node, Number):
        return np.float64(node.value)
    if isinstance(node, Name):
        return np.asarray(values[node.name], dtype=float)[()]
    if isinstance(node, State):
        return operator.itemgetter(slots.index(node))
    if isinstance(node, Call):
        return _apply(_FUNCTIONS[node.function], *(bind(a, values, slots) for a in node.arguments))
    return _chain(node, [(sign, bind(part, values, slots)) for sign, part in node.parts])


def evaluate(node: Node, values: Mapping[str, Any]) -> Any:
    """The value of an expression in the parameters: NaN or infinity where it has none."""
    with np.errstate(all="ignore"):
        return bind(node, values)


def _apply(function: Callable[..., Any], first: Any, second: Any = None) -> Any:
    if second is None:
        return (lambda rows: function(first(rows))) if callable(first) else function(first)
    if callable(first) and callable(second):
        return lambda rows: function(first(rows), second(rows))
    if callable(first):
        return lambda rows: function(first(rows), second)
    if callable(second):
        return lambda rows: function(first, second(rows))
    return function(first, second)


def _chain(node: Sum | Product, parts: list[tuple[int, Any]]) -> Any:
    if isinstance(node, Sum):
        neutral, forward, inverse = np.float64(0), operator.add, operator.sub
    else:
        neutral, forward, inverse = np.float64(1), operator.mul, operator.truediv

    def joined(items: list[Any]) -> Any:
        # Halving keeps the depth of calls small however long the sum is.
        if len(items) < 2:
            return items[0] if items else neutral
        middle = len(items) // 2
        return _apply(forward, joined(items[:middle]), joined(items[middle:]))

    direct = joined([part for sign, part in parts if sign > 0])
    inverted = [part for sign, part in parts if sign < 0]
    return _apply(inverse, direct, joined(inverted)) if inverted else direct
