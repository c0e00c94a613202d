"""Exact ratios of polynomials in variables that are never negative.

Such a polynomial has a proved sign if all its coefficients have that sign. A denominator is kept
as a list of factors that are positive in this way.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from ..budget import give_way, paced

#: A monomial is an integer with one byte for each variable's exponent: a product is then a sum.
Polynomial = dict[int, Fraction | int]
Factor = frozenset[tuple[int, Fraction | int]]
#: A constant is positive. The others are 0 at the disease-free state; a flat one is 0 near it too.
Kind = Literal["constant", "infected", "slack", "flat"]


class Undecided(Exception):
    """The rules at hand do not settle this, or not within the work allowed."""


class Algebra:
    """Makes variables, and counts work in products of terms, so that no clock decides a proof."""

    def __init__(self, work: int) -> None:
        self.work = work
        self.masks: dict[Kind, int] = {"constant": 0, "infected": 0, "slack": 0, "flat": 0}
        self._count = self._overflow = 0

    def number(self, value: Fraction | int) -> "Ratio":
        return Ratio(self, {0: int(value) if value == int(value) else value} if value else {})

    def variable(self, kind: Kind) -> "Ratio":
        self.spend(1 + self._count // 64)
        unit = 1 << 8 * self._count
        self._count += 1
        self._overflow |= 128 * unit
        self.masks[kind] |= 255 * unit
        return Ratio(self, {unit: 1})

    def spend(self, work: int) -> None:
        give_way()
        self.work -= work
        if self.work < 0:
            raise Undecided

    def product(self, first: Polynomial, second: Polynomial) -> Polynomial:
        self.spend(len(first) * len(second))
        result: Polynomial = {}
        for left, a in paced(first.items()):
            for right, b in second.items():
                result[left + right] = result.get(left + right, 0) + a * b
        if any(monomial & self._overflow for monomial in result):
            raise Undecided
        return {monomial: value for monomial, value in result.items() if value}

    def times_all(self, top: Polynomial, factors: Counter[Factor]) -> Polynomial:
        for factor in factors.elements():
            top = self.product(top, dict(factor))
        return top


@dataclass(frozen=True, eq=False)
class Ratio:
    algebra: Algebra
    top: Polynomial
    bottom: Counter[Factor] = field(default_factory=Counter)

    @property
    def never_negative(self) -> bool:
        return all(value > 0 for value in self.top.values())

    @property
    def never_positive(self) -> bool:
        return all(value < 0 for value in self.top.values())

    @property
    def is_zero(self) -> bool:
        return not self.top

    @property
    def key(self) -> object:
        """Equal for ratios that are written alike."""
        return frozenset(self.top.items()), frozenset(self.bottom.items())

    def _like(self, other: "Ratio | int") -> "Ratio":
        return other if isinstance(other, Ratio) else self.algebra.number(other)

    def __neg__(self) -> "Ratio":
        return Ratio(self.algebra, {m: -value for m, value in self.top.items()}, self.bottom)

    def __add__(self, other: "Ratio | int") -> "Ratio":
        other = self._like(other)
        if self.is_zero or other.is_zero:
            return other if self.is_zero else self
        bottom = self.bottom | other.bottom
        total = dict(self.algebra.times_all(self.top, bottom - self.bottom))
        for monomial, value in self.algebra.times_all(other.top, bottom - other.bottom).items():
            total[monomial] = total.get(monomial, 0) + value
        self.algebra.spend(len(total))
        return Ratio(self.algebra, {m: value for m, value in total.items() if value}, bottom)

    def __sub__(self, other: "Ratio | int") -> "Ratio":
        return self + -self._like(other)

    def __mul__(self, other: "Ratio | int") -> "Ratio":
        other = self._like(other)
        top = self.algebra.product(self.top, other.top)
        return Ratio(self.algebra, top, self.bottom + other.bottom if top else Counter())

    def __truediv__(self, other: "Ratio | int") -> "Ratio":
        other = self._like(other)
        if other.is_zero or not (other.never_negative or other.never_positive):
            raise Undecided
        if other.never_positive:
            return -self / -other
        top = self.algebra.times_all(self.top, other.bottom - self.bottom)
        bottom = self.bottom - other.bottom
        if set(other.top) == {0}:
            return Ratio(
                self.algebra, self.algebra.product(top, {0: 1 / Fraction(other.top[0])}), bottom
            )
        return Ratio(self.algebra, top, bottom + Counter([frozenset(other.top.items())]))

    def terms_with(self, variables: Iterable["Ratio"]) -> "Ratio":
        """The terms that hold one of these variables."""
        mask = 255 * sum(monomial for variable in variables for monomial in variable.top)
        return Ratio(self.algebra, {m: v for m, v in self.top.items() if m & mask}, self.bottom)

    def _over_rest(self, top: Polynomial) -> "Ratio":
        """`top` over the denominator's value at the disease-free state."""
        result, varying = Ratio(self.algebra, top), ~self.algebra.masks["constant"]
        for factor in self.bottom.elements():
            result /= Ratio(self.algebra, {m: value for m, value in factor if not m & varying})
        return result

    def at_rest(self) -> "Ratio":
        varying = ~self.algebra.masks["constant"]
        return self._over_rest({m: value for m, value in self.top.items() if not m & varying})

    def linearisation(self) -> "Ratio":
        """The part of first order in the infected variables, for a ratio that is 0 without them."""
        masks = self.algebra.masks
        if any(not monomial & (masks["infected"] | masks["flat"]) for monomial in self.top):
            raise Undecided

        def is_linear(monomial: int) -> bool:
            part = monomial & ~masks["constant"]
            single = part.bit_count() == 1 and part.bit_length() % 8 == 1
            return single and bool(part & masks["infected"])

        return self._over_rest({m: value for m, value in self.top.items() if is_linear(m)})
