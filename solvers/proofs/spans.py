"""Interval arithmetic, on the balls of python-flint (Arb).

A ball encloses one number. A `Span` encloses a whole range, which may be wide or unbounded, so it
keeps two ends, and rounds each outward through a ball.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from ..model.evaluate import evaluate
from ..model.model import Scenario
from ..model.tree import Call, Name, Node, Number, State, Sum
from .exact import Exact
from .ratio import Undecided

#: A narrow kernel's symbol and its derivatives cancel to many digits.
_BITS = 512
#: The library has one precision for all threads. For each open block: the precision before it.
_earlier_bits: list[int] = []
_precision_lock = threading.Lock()
#: An exact ball, or an infinite float.
End = Any
_FUNCTIONS: dict[str, Callable[..., arb]] = {"^": pow, "abs": abs, "max": arb.max, "min": arb.min}
_FUNCTIONS |= {"exp": arb.exp, "log": arb.log, "sqrt": arb.sqrt, "tanh": arb.tanh}


@contextmanager
def precise() -> Iterator[None]:
    """The last block to end restores the precision, so no thread waits for another's proof."""
    with _precision_lock:
        _earlier_bits.append(ctx.prec)
        ctx.prec = _BITS
    try:
        yield
    finally:
        with _precision_lock:
            ctx.prec = _earlier_bits.pop()


def ball(value: Fraction | float) -> arb:
    if isinstance(value, Fraction):
        return arb(fmpq(value.numerator, value.denominator))
    return arb(float(value))


def _is_infinite(end: End) -> bool:
    return isinstance(end, float)


def _down(value: End) -> End:
    return value if _is_infinite(value) else value.lower() if value.is_finite() else -math.inf


def _up(value: End) -> End:
    return value if _is_infinite(value) else value.upper() if value.is_finite() else math.inf


def _plus(first: End, second: End) -> End:
    return first if _is_infinite(first) else second if _is_infinite(second) else first + second


def _times(first: End, second: End) -> End:
    if not (_is_infinite(first) or _is_infinite(second)):
        return first * second
    if first == 0 or second == 0:
        return arb(0)
    return math.inf if (first > 0) == (second > 0) else -math.inf


@dataclass(frozen=True, slots=True)
class Span:
    low: End
    high: End

    @classmethod
    def of(cls, value: arb | int) -> "Span":
        return cls(_down(arb(value)), _up(arb(value)))

    @classmethod
    def up_to(cls, high: End) -> "Span":
        return cls(arb(0), _up(high))

    @property
    def is_zero(self) -> bool:
        return self.low == 0 and self.high == 0

    @property
    def is_finite(self) -> bool:
        return not (_is_infinite(self.low) or _is_infinite(self.high))

    def as_ball(self) -> arb:
        if not self.is_finite:
            raise Undecided
        return self.low.union(self.high)

    def __neg__(self) -> "Span":
        return Span(-self.high, -self.low)

    def __add__(self, other: "Span") -> "Span":
        return Span(_down(_plus(self.low, other.low)), _up(_plus(self.high, other.high)))

    def __sub__(self, other: "Span") -> "Span":
        return self + -other

    def __mul__(self, other: "Span") -> "Span":
        ends = [_times(a, b) for a in (self.low, self.high) for b in (other.low, other.high)]
        return Span(min(map(_down, ends)), max(map(_up, ends)))

    def inverse(self) -> "Span":
        if self.low >= 0 and self.high > 0:
            low = arb(0) if _is_infinite(self.high) else _down(1 / self.high)
            return Span(low, _up(1 / self.low) if self.low > 0 else math.inf)
        return -(-self).inverse() if self.high <= 0 and self.low < 0 else EVERYTHING

    def _rising(self, function: Callable[[arb], arb], first: End, last: End) -> "Span":
        """Of a rising function, which has these limits at −∞ and ∞."""
        low = first if _is_infinite(self.low) else max(_down(function(self.low)), first)
        high = last if _is_infinite(self.high) else min(_up(function(self.high)), last)
        return Span(low, high)

    def exp(self) -> "Span":
        return self._rising(arb.exp, arb(0), math.inf)

    def tanh(self) -> "Span":
        return self._rising(arb.tanh, arb(-1), arb(1))

    def log(self) -> "Span":
        if not (self.low >= 0 and self.high > 0):
            return EVERYTHING
        return self._rising(arb.log, -math.inf, math.inf)

    def power(self, exponent: "Span") -> "Span":
        """Of a base that is never negative."""
        if self.is_zero and exponent.low > 0:
            return self
        return (exponent * self.log()).exp() if self.low >= 0 else EVERYTHING

    def larger(self, other: "Span") -> "Span":
        return Span(max(self.low, other.low), max(self.high, other.high))


EVERYTHING = Span(-math.inf, math.inf)


class Balls:
    """Encloses expressions in the parameters. A class stands at rest."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.exact = scenario, Exact(scenario)
        #: Whether an integral has been taken at the value that quadrature gives it.
        self.used_quadrature = False

    def __call__(self, node: Node) -> arb:
        if (value := self.exact(node)) is not None:
            return ball(value)
        if isinstance(node, Number):
            raise Undecided
        if isinstance(node, Name):
            return self(self.exact.meaning(node.name))
        if isinstance(node, State):
            return self(self.scenario.model.disease_free[node.name])
        if isinstance(node, Call):
            return self._call(node)
        if isinstance(node, Sum):
            return sum((sign * self(part) for sign, part in node.parts), arb(0))
        return math.prod((self(part) ** power for power, part in node.parts), start=arb(1))

    def _call(self, node: Call) -> arb:
        if node.function in _FUNCTIONS:
            return _FUNCTIONS[node.function](*map(self, node.arguments))
        self.used_quadrature = True
        return ball(float(evaluate(node, self.scenario.values)))
