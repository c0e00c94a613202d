"""Knows a Gaussian or an exponential kernel by its formula, with its width and its total weight."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ..model.evaluate import evaluate
from ..model.tree import ONE, Call, Name, Node, Number, Product, walk
from .trees import (
    Parts,
    names_of,
    product_of,
    signed_terms,
    substituted,
    sum_of,
    unrelated_values,
)

_PLACE = Name("x")
_DISTANCES = (-2.3, -0.6, 0.45, 1.7)


@dataclass(frozen=True)
class WrittenKernel:
    kind: str
    width: Node
    #: The other factors, with the kernel's total weight among them.
    rest: Parts
    #: Whether it is written in x − y, and not in y.
    is_shifted: bool


def factors_of(node: Node, power: int = 1) -> Parts:
    if not isinstance(node, Product):
        return [(power, node)]
    return [factor for own, part in node.parts for factor in factors_of(part, power * own)]


def _value(node: Node, **changed: float) -> float:
    """NaN for what is no formula in names alone."""
    try:
        return float(evaluate(node, unrelated_values(node) | changed))
    except KeyError:
        return math.nan


def _is_formula(node: Node) -> bool:
    return not math.isnan(_value(node))


def _number(value: float) -> Parts:
    ratio = Fraction(value).limit_denominator(1000)
    if not math.isclose(ratio, value, rel_tol=1e-12):
        return [(1, Number(float(f"{value:.15g}")))]
    return [(1, Number(float(ratio.numerator))), (-1, Number(float(ratio.denominator)))]


def _shortened(node: Node) -> Node:
    """A number times powers of names, or the root of that, if the node is one."""
    values, size = unrelated_values(node), _value(node)
    if not 1e-30 < size < 1e30:
        return node
    powers = {}
    for name, value in values.items():
        ratio = _value(node, **{name: 4 * value}) / size
        if not 1e-6 < ratio < 1e6:
            return node
        powers[name] = round(math.log2(ratio))
    number = size**2 / math.prod(values[name] ** power for name, power in powers.items())
    is_root = any(power % 2 for power in powers.values())
    parts = _number(number if is_root else math.sqrt(number))
    for name, power in powers.items():
        times = abs(power) if is_root else abs(power) // 2
        factor = Name(name) if times == 1 else Call("^", (Name(name), Number(float(times))))
        parts += [(1 if power > 0 else -1, factor)] * bool(times)
    short = product_of(sorted(parts, key=lambda part: -part[0]))
    short = Call("sqrt", (short,)) if is_root else short
    trials = ({n: v ** (k + 0.37) * k for n, v in values.items()} for k in (1, 2, 5))
    is_same = all(
        math.isclose(_value(short, **v), _value(node, **v), rel_tol=1e-11) for v in trials
    )
    return short if is_same else node


def _follows(exponent: Node, place: Name, shape: Callable[[float], float], at_one: float) -> bool:
    """Whether it is at_one·shape(x − y), or at_one·shape(y) where it has no x."""
    shift = 0.8 * (_PLACE in walk(exponent) and place != _PLACE)
    return at_one < 0 and all(
        math.isclose(_value(exponent, **{"x": shift, place.name: y}), at_one * shape(shift - y))
        for y in _DISTANCES
    )


def written_kernel(factors: Parts, place: Name) -> WrittenKernel | None:
    """Among these factors, the one exponential in the distance that is such a kernel."""
    found = [
        (power, part)
        for power, part in factors
        if isinstance(part, Call) and part.function == "exp" and place in walk(part)
        if _is_formula(part)
    ]
    if len(found) != 1 or found[0][0] < 0:
        return None
    terms = signed_terms(found[0][1].arguments[0])
    exponent = sum_of([term for term in terms if place in walk(term[1])])
    steady = sum_of([term for term in terms if place not in walk(term[1])])
    at_one = substituted(exponent, {"x": Number(0.0), place.name: ONE})
    scale = Product(((1, Number(-1.0)), (-1, at_one)))
    width: Node
    if _follows(exponent, place, lambda y: y * y, _value(at_one)):
        kind, weight = "gaussian", math.sqrt(2 * math.pi)
        width = _shortened(Call("sqrt", (product_of([(1, scale), (-1, Number(2.0))]),)))
    elif _follows(exponent, place, abs, _value(at_one)):
        kind, weight, width = "laplace", 2.0, _shortened(scale)
    else:
        return None
    others = [factor for factor in factors if factor != found[0]]
    # The factors that were meant to make the total weight 1.
    scaling = [
        (power, part)
        for power, part in others
        if _is_formula(part)
        and set(names_of(part)) <= set(names_of(width))
        and not any(isinstance(p, Call) and p.function == "exp" for p in walk(part))
    ]
    total = _shortened(product_of([*scaling, (1, Number(weight)), (1, width)]))
    rest = [(1, total), *(factor for factor in others if factor not in scaling)]
    rest += [(1, Call("exp", (steady,)))] * any(place not in walk(part) for _, part in terms)
    return WrittenKernel(kind, width, rest, _PLACE in walk(exponent) and place != _PLACE)
