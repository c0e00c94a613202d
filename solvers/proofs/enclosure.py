"""Writes an expression as a ratio of polynomials that takes every value that the expression can.

A function that is no ratio gets a further variable v ≥ 0 that covers what is known of it. For
a ≥ 0, tanh a becomes a/(1 + v), as it lies between 0 and a. Each v tends to 0 toward the
disease-free state, so the ratio has the expression's own linearisation.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction

from ..model.tree import Call, Node, Number, Product, State, Sum, states_in
from .exact import decimal
from .ratio import Algebra, Ratio, Undecided

#: Larger whole powers are enclosed like any other.
_MOST_FACTORS = 6


class Constants:
    """The value of each expression in the parameters: its exact number, or its sign alone.

    A proof from signs alone holds for every scenario with those signs. With `signs_only`, a value
    that is given as a fraction is still used as it is.
    """

    def __init__(
        self, algebra: Algebra, values: Mapping[Node, float | Fraction], signs_only: bool
    ) -> None:
        self.algebra, self.values, self.signs_only = algebra, values, signs_only
        self._known: dict[object, Ratio] = {}

    def __call__(self, node: Node) -> Ratio:
        value = node.value if isinstance(node, Number) else self.values[node]
        if isinstance(value, Fraction):
            return self.algebra.number(value)
        if not abs(value) < float("inf"):
            raise Undecided
        if isinstance(node, Number) or not self.signs_only or value == 0:
            return self.algebra.number(decimal(value))
        return self.positive(node) * (1 if value > 0 else -1)

    def positive(self, key: object) -> Ratio:
        """A positive number of which nothing else is known."""
        if key not in self._known:
            self._known[key] = self.algebra.variable("constant")
        return self._known[key]


def less_one(exponent: Node) -> Node:
    return Sum(((1, exponent), (-1, Number(1.0))))


def constants_in(node: Node) -> list[Node]:
    """Every expression whose value `Enclosure` may ask `Constants` for."""
    if not states_in(node):
        return [node]
    if isinstance(node, Sum | Product):
        return [found for _, part in node.parts for found in constants_in(part)]
    if not isinstance(node, Call):
        return []
    found = [found for part in node.arguments for found in constants_in(part)]
    fixed = [part for part in node.arguments if node.function == "^" and not states_in(part)]
    return found + [less_one(part) for part in fixed]


class Enclosure:
    """One attempt. Where a function has two enclosures, the next bit of `picks` chooses."""

    def __init__(self, constants: Constants, state: Callable[[State], Ratio], picks: int) -> None:
        self.constants, self.algebra = constants, constants.algebra
        self._state, self._picks = state, picks
        self.forks = 0
        self._known: dict[Node, Ratio] = {}

    def __call__(self, node: Node) -> Ratio:
        if node not in self._known:
            self.algebra.spend(4)
            self._known[node] = self._enclose(node)
        return self._known[node]

    def _enclose(self, node: Node) -> Ratio:
        if isinstance(node, Number) or node in self.constants.values:
            return self.constants(node)
        if isinstance(node, State):
            return self._state(node)
        if isinstance(node, Sum):
            signed = (self(part) if sign > 0 else -self(part) for sign, part in node.parts)
            return sum(signed, self.algebra.number(0))
        if isinstance(node, Product):
            result = self.algebra.number(1)
            for power, part in node.parts:
                result = result * self(part) if power > 0 else result / self(part)
            return result
        if not isinstance(node, Call):
            raise Undecided
        if node.function == "^":
            return self._power(*node.arguments)
        first, *others = map(self, node.arguments)
        rules: dict[str, Callable[[], Ratio]] = {
            "exp": lambda: self._exp(first),
            "log": lambda: self._log(first),
            "tanh": lambda: self._tanh(first),
            "sqrt": lambda: self._real_power(first, self.algebra.number(Fraction(1, 2)), False),
            "abs": lambda: self._max(first, -first),
            "max": lambda: self._max(first, others[0]),
            "min": lambda: -self._max(-first, -others[0]),
        }
        return rules[node.function]()

    def _second_choice(self) -> bool:
        self.forks += 1
        return bool(self._picks >> (self.forks - 1) & 1)

    def _slack(self) -> Ratio:
        return self.algebra.variable("slack")

    def _between(self, rest: Ratio, other: Ratio | int) -> Ratio:
        slack = self._slack()
        return (rest + slack * other) / (slack + 1)

    def _at_rest(self, function: str, *arguments: Ratio) -> Ratio:
        return self.constants.positive((function, *(argument.key for argument in arguments)))

    def _exp(self, argument: Ratio) -> Ratio:
        rest, one = argument.at_rest(), self.algebra.number(1)
        level, rise = one if rest.is_zero else self._at_rest("exp", rest), argument - rest
        if not rest.is_zero and (rest.never_negative or rest.never_positive):
            level = level + 1 if rest.never_negative else one / (level + 1)
        if rise.never_negative and argument.never_positive and not rise.is_zero:
            return self._between(level, one)
        if rise.never_negative:
            return level * (rise * (self._slack() + 1) + 1)
        if not rise.never_positive:
            return level * (self._slack() + 1) / (self._slack() + 1)
        # 1 − b ≤ e^{−b} ≤ 1/(1 + b). No one ratio is both positive and above the tangent.
        if self._second_choice():
            return level * (rise / (self._slack() + 1) + 1)
        return level / (one - rise * (self._slack() + 1))

    def _log(self, argument: Ratio) -> Ratio:
        rest = argument.at_rest()
        gap, rise = rest - 1, argument - rest
        if not (gap.never_negative or gap.never_positive):
            raise Undecided
        level = gap * self._at_rest("log", rest)
        if rise.never_negative:
            return level + rise / rest / (self._slack() + 1)
        if rise.never_positive and (argument - 1).never_negative:
            return level / (self._slack() + 1)
        if rise.never_positive:
            return level + rise / rest * (self._slack() + 1)
        raise Undecided

    def _tanh(self, argument: Ratio) -> Ratio:
        if argument.never_positive and not argument.is_zero:
            return -self._tanh(-argument)
        rest = argument.at_rest()
        if rest.is_zero and argument.never_negative:
            # a/(1 + a) ≤ tanh a, and it is below both a and 1.
            if self._second_choice():
                return argument / (self._slack() + 1)
            odds = argument * (self._slack() + 1)
            return odds / (odds + 1)
        if not (rest.never_negative or rest.never_positive):
            raise Undecided
        odds = rest * self._at_rest("tanh", rest)
        level = odds / (odds + 1) if rest.never_negative else -odds / (odds - 1)
        if (argument - rest).never_negative:
            return self._between(level, 1)
        if (argument - rest).never_positive:
            return self._between(level, 0 if argument.never_negative else -1)
        return self._between(self._between(level, 1), -1)

    def _power(self, base: Node, exponent: Node) -> Ratio:
        if states_in(exponent):
            if states_in(base) or self(base).never_positive:
                raise Undecided
            # b^a = e^{a·ln b}, and ln b has the sign of b − 1.
            return self._exp(
                self(exponent) * self(less_one(base)) * self._at_rest("ln", self(base))
            )
        value, power, one = self(base), self(exponent), self.algebra.number(1)
        whole = power.top.get(0, 0) if set(power.top) <= {0} and not power.bottom else 0.5
        if whole == int(whole) and abs(int(whole)) <= _MOST_FACTORS:
            result = one
            for _ in range(abs(int(whole))):
                result = result * value if whole > 0 else result / value
            return result
        excess = self(less_one(exponent))
        return value if excess.is_zero else self._real_power(value, power, excess.never_negative)

    def _real_power(self, value: Ratio, power: Ratio, above_one: bool) -> Ratio:
        rest = value.at_rest()
        if not value.never_negative or (rest.is_zero and power.never_positive):
            raise Undecided
        if rest.is_zero:
            return value * self._slack() if above_one or value.is_zero else self._slack()
        level = rest if (rest - 1).is_zero else self._at_rest("^", rest, power)
        rise, stretch = value / rest - 1, self._slack() + 1
        if rise.never_negative and (power.never_negative or self._second_choice()):
            # The tangent lies on one side of the curve, and the level at rest on the other.
            return level * ((power * rise * stretch if above_one else power * rise / stretch) + 1)
        if not (rise.never_negative or rise.never_positive):
            return level * stretch / (self._slack() + 1)
        return level * stretch if (rise * power).never_negative else level / stretch

    def _max(self, first: Ratio, second: Ratio) -> Ratio:
        gap = first - second
        if gap.never_negative or gap.never_positive:
            return first if gap.never_negative else second
        lead = gap.at_rest()
        if lead.is_zero:
            return (second if self._second_choice() else first) + self._slack()
        if not (lead.never_negative or lead.never_positive):
            raise Undecided
        # Near the disease-free state the maximum is `usual`.
        usual, other = (first, second) if lead.never_negative else (second, first)
        flat, level = self.algebra.variable("flat"), usual.at_rest()
        if usual.never_positive and other.never_positive:
            return usual / (flat + 1)
        below = (usual - level).never_positive and (other - level).never_positive
        if below and other.never_negative and not self._second_choice():
            return level / (self._slack() + 1)
        return usual + flat
