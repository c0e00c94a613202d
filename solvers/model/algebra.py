"""Exact ratios of polynomials, kept in factors, for solving a few equations and for R0's formula.

SymPy's `solve` and `cancel` can run for hours on a short text. Here every step is counted, so the
same text always gives the same answer, or the same refusal.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ..budget import checkpoint
from .tree import ONE, Call, Name, Node, Number, Product, State, Sum, states_in, walk

#: Steps of a few microseconds each.
_MOST_STEPS, _STEPS_UNCHECKED = 300_000, 200
_MOST_BITS, HIGHEST_POWER = 1000, 24

#: The numbers of its symbols, in order and with repeats: x²·y is (0, 0, 1).
Monomial = tuple[int, ...]
Terms = Mapping[Monomial, Fraction]
#: A polynomial with whole coefficients that have no common divisor, the leading term first.
Factor = tuple[tuple[Monomial, int], ...]


class TooHard(Exception):
    """The work or a number would pass its limit."""


@dataclass(frozen=True)
class Ratio:
    """A number times powers of factors."""

    number: Fraction
    powers: Mapping[Factor, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        bits = max(self.number.numerator.bit_length(), self.number.denominator.bit_length())
        if bits > _MOST_BITS or any(abs(n) > HIGHEST_POWER for n in self.powers.values()):
            raise TooHard

    def __bool__(self) -> bool:
        return bool(self.number)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.number, self.powers)

    def __mul__(self, other: "Ratio") -> "Ratio":
        powers = Counter(self.powers)
        powers.update(other.powers)
        number = self.number * other.number
        return Ratio(number, {factor: n for factor, n in powers.items() if n and number})

    def __pow__(self, power: int) -> "Ratio":
        return Ratio(self.number**power, {f: n * power for f, n in self.powers.items() if power})

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * other**-1


def whole(number: int) -> Ratio:
    return Ratio(Fraction(number))


def _rank(monomial: Monomial) -> tuple[int, Monomial]:
    return len(monomial), monomial


def _without(monomial: Monomial, divisor: Monomial) -> Monomial | None:
    rest = list(monomial)
    for symbol in divisor:
        if symbol not in rest:
            return None
        rest.remove(symbol)
    return tuple(rest)


def symbols_of(factor: Iterable[tuple[Monomial, object]]) -> set[int]:
    return {symbol for monomial, _ in factor for symbol in monomial}


class Algebra:
    """One calculation. A symbol is a parameter, a compartment, or a call that cannot be opened."""

    #: A higher power stays one symbol, and is written as a product.
    highest_opened = 4

    def __init__(self, most_steps: int = _MOST_STEPS) -> None:
        self.symbols: list[Node] = []
        #: The compartments in each symbol.
        self.compartments: list[set[str]] = []
        self._numbers: dict[Node, int] = {}
        self._sizes: list[int] = []
        self._factors: dict[Factor, set[int]] = {}
        self.steps_left = most_steps

    def spend(self, steps: int) -> None:
        if steps > self.steps_left % _STEPS_UNCHECKED:
            checkpoint()
        self.steps_left -= steps
        if self.steps_left < 0:
            raise TooHard

    def symbol(self, node: Node) -> Ratio:
        if node not in self._numbers:
            self._numbers[node] = len(self.symbols)
            self.symbols.append(node)
            self._sizes.append(sum(1 for _ in walk(node)))
            self.compartments.append({state.name for state in states_in(node)})
        return Ratio(Fraction(1), {(((self._numbers[node],), 1),): 1})

    def read(self, node: Node, levels: Mapping[str, Ratio]) -> Ratio:
        """The tree at rest, with these levels put in. A level can make it divide by zero."""
        self.spend(3)
        if isinstance(node, Number):
            return Ratio(Fraction(repr(float(node.value))))
        # An integral that is left in a resolved tree is one of parameters.
        if isinstance(node, Name) or (isinstance(node, Call) and node.label):
            return self.symbol(node)
        if isinstance(node, State):
            return levels[node.name] if node.name in levels else self.symbol(State(node.name))
        if isinstance(node, Sum):
            return self.add(*(whole(sign) * self.read(part, levels) for sign, part in node.parts))
        if isinstance(node, Product):
            parts = (self.read(part, levels) ** power for power, part in node.parts)
            return math.prod(parts, start=whole(1))
        return self.call(node.function, *(self.read(part, levels) for part in node.arguments))

    def call(self, function: str, *arguments: Ratio) -> Ratio:
        first, last = arguments[0], arguments[-1]
        if function == "^" and not last.powers and last.number.denominator == 1:
            if abs(last.number) <= self.highest_opened:
                return first ** int(last.number)
        elif function in ("min", "max") and not first.powers and not last.powers:
            return Ratio((min if function == "min" else max)(first.number, last.number))
        if function in ("^", "sqrt", "abs") and first in (whole(0), whole(1)):
            return first
        if (function, first) in (("tanh", whole(0)), ("log", whole(1))):
            return whole(0)
        if function == "exp" and not first:
            return whole(1)
        return self.symbol(Call(function, tuple(map(self.tree, arguments))))

    def add(self, *parts: Ratio) -> Ratio:
        parts = tuple(filter(None, parts))
        if len(parts) < 2:
            return parts[0] if parts else whole(0)
        factors = dict.fromkeys(factor for part in parts for factor in part.powers)
        self.spend(len(factors) * len(parts))
        least = {factor: min(part.powers.get(factor, 0) for part in parts) for factor in factors}
        common = Ratio(Fraction(1), {factor: n for factor, n in least.items() if n})
        total: dict[Monomial, Fraction] = defaultdict(Fraction)
        for part in parts:
            for monomial, number in self._opened(part / common).items():
                total[monomial] += number
        return common * self.factored(total)

    def _opened(self, ratio: Ratio) -> Terms:
        terms: Terms = {(): ratio.number}
        for factor in Counter(ratio.powers).elements():
            self.spend(len(terms) * len(factor))
            product: dict[Monomial, Fraction] = defaultdict(Fraction)
            for first, number in terms.items():
                for second, other in factor:
                    product[tuple(sorted(first + second))] += number * other
            terms = product
        return terms

    def factored(self, terms: Terms) -> Ratio:
        """Takes out common symbols, and each factor met before: elimination brings those back."""
        terms = {monomial: number for monomial, number in terms.items() if number}
        if not terms:
            return whole(0)
        shared = Counter(next(iter(terms)))
        for monomial in terms:
            shared &= Counter(monomial)
        powers: Counter[Factor] = Counter({(((s,), 1),): n for s, n in shared.items()})
        terms = {_without(m, tuple(shared.elements())) or (): n for m, n in terms.items()}
        present = symbols_of(terms.items())
        self.spend(len(terms) + len(self._factors) // 10)
        for factor, symbols in self._factors.items():
            while symbols <= present and (quotient := self._divided(terms, factor)):
                terms = quotient
                powers[factor] += 1
        order = sorted(terms, key=_rank, reverse=True)
        number = Fraction(
            math.gcd(*(n.numerator for n in terms.values())) * (1 if terms[order[0]] > 0 else -1),
            math.lcm(*(n.denominator for n in terms.values())),
        )
        if order != [()]:
            rest = tuple((monomial, int(terms[monomial] / number)) for monomial in order)
            if max(n.bit_length() for _, n in rest) > _MOST_BITS:
                raise TooHard
            self._factors[rest] = symbols_of(rest)
            powers[rest] += 1
        return Ratio(number, dict(powers))

    def _divided(self, terms: Terms, factor: Factor) -> Terms | None:
        rest, quotient = dict(terms), {}
        while rest:
            self.spend(len(factor) + len(rest) // 10)
            leading = max(rest, key=_rank)
            if (step := _without(leading, factor[0][0])) is None:
                return None
            quotient[step] = rest[leading] / factor[0][1]
            for monomial, number in factor:
                product = tuple(sorted(step + monomial))
                rest[product] = rest.get(product, Fraction(0)) - quotient[step] * number
                if not rest[product]:
                    del rest[product]
        return quotient

    def coefficients(self, factor: Factor, symbol: int) -> dict[int, Ratio]:
        """By the power of the symbol."""
        groups: dict[int, dict[Monomial, Fraction]] = defaultdict(dict)
        for monomial, number in factor:
            others = tuple(other for other in monomial if other != symbol)
            groups[monomial.count(symbol)][others] = Fraction(number)
        return {power: self.factored(terms) for power, terms in groups.items()}

    def tree(self, ratio: Ratio) -> Node:
        """As a person would write it. Equal factors give equal trees, in whichever order."""
        number, above, below = ratio.number, list[Node](), list[Node]()
        for factor in sorted(ratio.powers, key=lambda factor: (len(factor), factor)):
            power = ratio.powers[factor]
            self.spend(abs(power) * sum(self._sizes[s] for m, _ in factor for s in m))
            turned = number < 0 and power % 2 and any(n < 0 for _, n in factor)
            sign = -1 if turned else 1
            number *= sign
            signed = [(1 if n * sign > 0 else -1, self._term(m, abs(n))) for m, n in factor[::-1]]
            signed.sort(key=lambda part: -part[0])
            base = Sum(tuple(signed)) if len(signed) > 1 else signed[0][1]
            (above if power > 0 else below).append(self._raised(base, abs(power)))
        size = abs(number)
        if Fraction(f"{float(size):.6g}") == size and (size.numerator > 1 or not above):
            above.insert(0, Number(float(size)))
        else:
            above.insert(0, Number(float(size.numerator)))
            below.insert(0, Number(float(size.denominator)))
        top, bottom = _multiplied(above), _multiplied(below)
        node = top if bottom == ONE else Product(((1, top), (-1, bottom)))
        return Sum(((-1, node),)) if number < 0 else node

    def _term(self, monomial: Monomial, number: int) -> Node:
        powers = (self._raised(self.symbols[s], n) for s, n in Counter(monomial).items())
        return _multiplied([Number(float(number)), *powers])

    def _raised(self, base: Node, power: int) -> Node:
        if power > self.highest_opened:
            return Product(((1, base),) * power)
        return base if power == 1 else Call("^", (base, Number(float(power))))


def _multiplied(parts: list[Node]) -> Node:
    parts = [part for part in parts if part != ONE] or [ONE]
    return parts[0] if len(parts) == 1 else Product(tuple((1, part) for part in parts))
