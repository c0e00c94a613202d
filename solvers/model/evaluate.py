"""Turns a tree into NumPy calls. Every function also takes complex input, for derivatives."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import exprel

from ..arrays import Array
from ..budget import give_way, require
from ..quadrature import Rule, adaptive_rule, condensed
from .tree import Call, Name, Node, Number, Product, State, Sum, children, free_names, states_in

#: Operations on arrays.
_MOST_UNBROKEN = 12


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


@lru_cache(maxsize=4096)
def _of_parameters(node: Node) -> Any:
    """A number, or a function of the parameters' values: it is built once, and not at each move."""
    if isinstance(node, Number):
        return np.float64(node.value)
    if isinstance(node, Name):
        return lambda values: np.asarray(values[node.name], dtype=float)[()]
    if isinstance(node, Call) and node.function == "integral":
        # Only an integral of parameters is left in a tree: `staging.py` has taken out the others.
        return lambda values: _remembered(node, _used_by(node, values))[0]
    if isinstance(node, Call):
        return _apply(_FUNCTIONS[node.function], *map(_of_parameters, node.arguments))
    assert not isinstance(node, State)
    return _chain(node, [(sign, _of_parameters(part)) for sign, part in node.parts])


def bind(node: Node, values: Mapping[str, Any], slots: Sequence[State] = ()) -> Any:
    """The node's value if parameters alone decide it, otherwise a function of the slots' rows."""
    if isinstance(node, State):
        return operator.itemgetter(slots.index(node))
    if not states_in(node):
        constant = _of_parameters(node)
        return constant(values) if callable(constant) else constant
    assert not isinstance(node, Number | Name)
    if isinstance(node, Call):
        return _apply(_FUNCTIONS[node.function], *(bind(a, values, slots) for a in node.arguments))
    give_way()
    return _chain(node, [(sign, bind(part, values, slots)) for sign, part in node.parts])


def evaluate(node: Node, values: Mapping[str, Any]) -> Any:
    """The value of an expression in the parameters: NaN or infinity where it has none."""
    with np.errstate(all="ignore"):
        return bind(node, values)


def evaluate_each(nodes: Iterable[Node], values: Mapping[str, Any]) -> list[Any]:
    with np.errstate(all="ignore"):
        return [bind(node, values) for node in nodes]


def _marks(weight: Node, age: str) -> list[Node]:
    """The constants that are added to the age or compared with it, as in exp(-(a - tau)^2)."""
    parts = children(weight)
    compared = isinstance(weight, Sum) or (
        isinstance(weight, Call) and weight.function in ("min", "max")
    )
    found = [part for part in parts if compared and age not in free_names(part)]
    inside = [] if isinstance(weight, Call) and weight.function == "integral" else parts
    return found + [m for part in inside if age in free_names(part) for m in _marks(part, age)]


def rule_between(total: Call, values: Mapping[str, Any], low: Any, high: Any) -> Rule:
    """Ages and masses for the weight of this integral, between other limits."""
    weight, age = total.arguments[0], total.label
    known = {name: np.asarray(values[name]) for name in free_names(weight) - {age}}
    low, high, *_ = np.broadcast_arrays(low, high, *known.values())
    require(1e-4 * low.size, "Give the integral a simpler weight, or ask for fewer points.")
    wide = {name: value[..., None] for name, value in known.items()}
    marks = [np.abs(evaluate(mark, known)) for mark in list(dict.fromkeys(_marks(weight, age)))[:6]]
    with np.errstate(all="ignore"):
        return adaptive_rule(lambda ages: bind(weight, {**wide, age: ages}), low, high, marks)


_Values = tuple[tuple[str, tuple[int, ...], bytes], ...]


def _used_by(node: Node, values: Mapping[str, Any]) -> _Values:
    arrays = {name: np.asarray(values[name], dtype=float) for name in sorted(free_names(node))}
    return tuple((name, array.shape, array.tobytes()) for name, array in arrays.items())


@lru_cache(maxsize=32)
def _remembered(total: Call, used: _Values) -> tuple[Array, Rule]:
    values = {name: np.frombuffer(data).reshape(shape) for name, shape, data in used}
    ages, masses = rule_between(total, values, *(evaluate(n, values) for n in total.arguments[1:]))
    with np.errstate(all="ignore"):
        return masses.sum(axis=-1), (ages, masses) if ages.ndim == 1 else condensed(ages, masses)


def age_rule(total: Call, values: Mapping[str, Any]) -> Rule:
    """Ages and masses for this integral of a weight. Many scenarios get a shorter rule each."""
    return _remembered(total, _used_by(total, values))[1]


def _apply(function: Callable[..., Any], *arguments: Any) -> Any:
    """A long expression gives way as it goes, and a short one does not pay for that."""
    composed = _composed(function, *arguments)
    if not callable(composed):
        return composed
    composed.unbroken = 1 + sum(getattr(part, "unbroken", 0) for part in arguments)
    if composed.unbroken < _MOST_UNBROKEN:
        return composed

    def giving_way(rows: Any) -> Any:
        give_way()
        return composed(rows)

    return giving_way


def _composed(function: Callable[..., Any], first: Any, second: Any = None) -> Any:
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
