"""Taylor's formula with an interval remainder, valid in a whole box of states.

Each slot departs from its disease-free level by δ ≥ 0: a host downward, and an empty class upward.
To order n, an expression is a polynomial of degree n in the δ. The coefficients of the lower
degrees are those of its Taylor series. Those of degree n are intervals, and hold the remainder:

    β·S·I/(1 + αI)  ∈  β·S0·δ_I + [−β, 0]·δ_S·δ_I + [−αβ·S0, 0]·δ_I²
"""

from collections.abc import Callable, Mapping
from functools import lru_cache, reduce

from flint import arb

from ..budget import checkpoint
from ..model.terms import Factors, multiplied_out, vanishes
from ..model.tree import ONE, ZERO, Call, Node, Number, Product, State, Sum, states_in
from .ratio import Undecided
from .spans import EVERYTHING, Balls, Span

#: A monomial is the sorted tuple of its slots' numbers.
Series = dict[tuple[int, ...], Span]
_MOST_FACTORS = 6


def _sum(*all_series: Series) -> Series:
    total: Series = {}
    for series in all_series:
        for monomial, span in series.items():
            total[monomial] = total[monomial] + span if monomial in total else span
    return {monomial: span for monomial, span in total.items() if not span.is_zero}


def _scaled(series: Series, factor: Span, monomial: tuple[int, ...] = ()) -> Series:
    return {tuple(sorted(own + monomial)): span * factor for own, span in series.items()}


def _minus(first: Node, second: Node) -> Node:
    return Sum(((1, first), (-1, second)))


def _flat(factors: Factors) -> Factors:
    return tuple(
        (power * inner, part)
        for power, node in factors
        for inner, part in (_flat(node.parts) if isinstance(node, Product) else ((1, node),))
    )


@lru_cache(maxsize=512)
def _in_few_functions(node: Call) -> Node | None:
    """The same with exp, log, tanh, a constant power and max(0, ·), or None if it is one."""
    first, *others = node.arguments
    if node.function == "sqrt":
        return Call("^", (first, Number(0.5)))
    if node.function == "abs":
        return Call("max", (first, _minus(ZERO, first)))
    if node.function == "min":
        return _minus(first, Call("max", (ZERO, _minus(first, others[0]))))
    if node.function == "max" and first != ZERO:
        return Sum(((1, first), (1, Call("max", (ZERO, _minus(others[0], first))))))
    if node.function == "^" and states_in(others[0]):
        return Call("exp", (Product(((1, others[0]), (1, Call("log", (first,))))),))
    return None


@lru_cache(maxsize=512)
def _as_multiple(whole: Node, part: Node) -> tuple[Node, Node] | None:
    """k and the rest, where whole = k·part + rest."""
    terms = multiplied_out(whole, ())
    holding = [term for term in terms if term.variables == ((1, part),)]
    others = (t for t in terms if t not in holding)
    rest = Sum(tuple((t.sign, Product(t.constants + t.variables)) for t in others))
    return (Sum(tuple((1, term.coefficient) for term in holding)), rest) if holding else None


class Ranges:
    """The range of an expression while each slot stays within its own."""

    def __init__(self, balls: Balls, box: Mapping[State, Span]) -> None:
        self.balls, self.box = balls, box
        self._known: dict[Node, Span] = {}

    def __call__(self, node: Node) -> Span:
        if (span := self._known.get(node)) is None:
            span = self._known[node] = self._range(node)
        return span

    def _range(self, node: Node) -> Span:
        if isinstance(node, State):
            return self.box[node]
        if not states_in(node):
            return Span.of(self.balls(node))
        if isinstance(node, Sum):
            spans = (self(part) if sign > 0 else -self(part) for sign, part in node.parts)
            return reduce(Span.__add__, spans)
        if isinstance(node, Product):
            return self.product(_flat(node.parts))
        assert isinstance(node, Call)
        first, *others = map(self, node.arguments)
        if node.function == "min":
            return -(-first).larger(-others[0])
        if node.function in ("max", "abs"):
            return first.larger(others[0] if others else (-first).larger(Span.of(0)))
        if (plainer := _in_few_functions(node) or self.as_product(node)) is not None:
            return self(plainer)
        return first.power(*others) if others else getattr(first, node.function)()

    def as_product(self, node: Call) -> Node | None:
        """A small whole power, whose base may be negative."""
        power = self.balls.exact(node.arguments[1]) if node.function == "^" else None
        if power is None or power.denominator != 1 or abs(power) > _MOST_FACTORS:
            return None
        return Product(
            ((1 if power > 0 else -1, node.arguments[0]),) * abs(int(power)) or ((1, ONE),)
        )

    def product(self, factors: Factors) -> Span:
        above = [part for power, part in factors if power > 0]
        # A factor that hardly varies gains nothing from being taken with its denominator.
        above.sort(key=lambda part: self(part).low > 0)
        result = Span.of(1)
        for whole in (part for power, part in factors if power < 0):
            shares = ((part, self._share(part, whole)) for part in above)
            part, share = next((each for each in shares if each[1]), (None, None))
            if part is not None:
                above.remove(part)
            result *= share or self(whole).inverse()
        return reduce(Span.__mul__, map(self, above), result)

    def _share(self, part: Node, whole: Node) -> Span | None:
        """S/(S + I) as 1/(1 + I/S), which stays bounded where both vanish."""
        split = _as_multiple(whole, part) if isinstance(part, State) else None
        if split is None:
            return None
        times, rest, own = self(split[0]), self(split[1]), self(part)
        if not (times.low > 0 and rest.low >= 0 and own.low >= 0 and own.high > 0):
            return None
        return (times + rest * own.inverse()).inverse()


class Expansion:
    """`departures` has the range of each slot's δ, in the order that numbers them.

    `about` is a state to take in place of the disease-free one.
    """

    def __init__(
        self,
        balls: Balls,
        departures: Mapping[State, Span],
        about: Mapping[State, Span] | None = None,
    ) -> None:
        self.balls, self._numbers = balls, {slot: n for n, slot in enumerate(departures)}
        self._departures, self._at_rest = departures, about is None
        rest = about or {slot: Span.of(balls(slot)) for slot in departures}
        box = {
            slot: reach if rest[slot].is_zero else (rest[slot] - reach).larger(Span.of(0))
            for slot, reach in departures.items()
        }
        self.ranges, self._rest = Ranges(balls, box), rest
        self._known: dict[tuple[Node, int], Series] = {}

    def __call__(self, node: Node, order: int) -> Series:
        if (series := self._known.get((node, order))) is None:
            checkpoint()
            series = self._known[node, order] = _sum(self._expand(node, order))
        return series

    def range(self, node: Node) -> Span:
        """By the mean value theorem. In a small box it is tighter than that of `Ranges`."""
        reach = list(self._departures.values())
        parts = (span * reach[m[0]] if m else span for m, span in self(node, 1).items())
        return reduce(Span.__add__, parts, Span.of(0))

    def _expand(self, node: Node, order: int) -> Series:
        if order == 0 or not states_in(node):
            return {(): self.ranges(node)}
        if isinstance(node, State):
            way = 0 if self._departures[node].is_zero else 1 if self._rest[node].is_zero else -1
            return {(): self._rest[node], (self._numbers[node],): Span.of(way)}
        if isinstance(node, Sum):
            series = _sum(*(_scaled(self(part, order), Span.of(s)) for s, part in node.parts))
            level = series.get(()) if self._at_rest else None
            # Balls alone cannot tell that Λ − μ·S0 is exactly 0.
            if level and level.low <= 0 <= level.high and self.balls.exact.is_zero(node):
                del series[()]
            return series
        if isinstance(node, Product):
            return self._product(_flat(node.parts), order)
        assert isinstance(node, Call)
        plainer = _in_few_functions(node) or self.ranges.as_product(node)
        return self._function(node, order) if plainer is None else self(plainer, order)

    def _product(self, factors: Factors, order: int) -> Series:
        """A factor that is 0 at rest comes first: the others are then needed to a lower order."""
        infected = self.balls.scenario.model.infected

        def turn(factor: tuple[int, Node]) -> tuple[bool, ...]:
            power, part = factor
            late = not vanishes(part, infected), () in self(part, 1)
            return power < 0, bool(states_in(part)), late[1], late[0]

        (power, first), *others = sorted(factors, key=turn)
        series = self(first, order) if power > 0 else self._reciprocal(first, order)
        if not others:
            return series
        rest = Product(tuple(others))
        return _sum(*(_scaled(self(rest, order - len(m)), span, m) for m, span in series.items()))

    def _level(self, node: Node) -> Span:
        return self(node, 1).get((), Span.of(0))

    def _composed(
        self, inner: Node, order: int, level: Span, slope: Span, remainder: Span
    ) -> Series:
        """Of a function with this level and slope at rest, and this divided difference."""

        def change(to_order: int) -> Series:
            return {monomial: span for monomial, span in self(inner, to_order).items() if monomial}

        first = change(1)
        if order == 1:
            return _sum({(): level}, _scaled(first, remainder))
        squares = (_scaled(first, span * remainder, m) for m, span in first.items())
        return _sum({(): level}, _scaled(change(2), slope), *squares)

    def _reciprocal(self, inner: Node, order: int) -> Series:
        level, anywhere = self._level(inner).inverse(), self.ranges(inner).inverse()
        remainder = -(level * anywhere) if order == 1 else level * level * anywhere
        return self._composed(inner, order, level, -(level * level), remainder)

    def _function(self, node: Call, order: int) -> Series:
        if node.function == "max":
            return self._positive_part(node.arguments[1], order)
        inner, one = node.arguments[0], Span.of(1)
        power = self.ranges(node.arguments[-1])
        derivatives: dict[str, list[Callable[[Span], Span]]] = {
            "exp": [Span.exp] * 3,
            "log": [Span.log, Span.inverse, lambda x: -(x * x).inverse()],
            "tanh": [
                Span.tanh,
                lambda x: one - x.tanh() * x.tanh(),
                lambda x: Span.of(-2) * x.tanh() * (one - x.tanh() * x.tanh()),
            ],
            "^": [
                lambda x: x.power(power),
                lambda x: power * x.power(power - one),
                lambda x: power * (power - one) * x.power(power - one - one),
            ],
        }
        if node.function not in derivatives:
            raise Undecided
        each, level = derivatives[node.function], self._level(inner)
        remainder = each[order](self.ranges(inner)) * Span.of(order).inverse()
        return self._composed(inner, order, each[0](level), each[1](level), remainder)

    def _positive_part(self, inner: Node, order: int) -> Series:
        level, anywhere, zero = self._level(inner), self.ranges(inner), Span.of(0)
        if anywhere.low >= 0 or anywhere.high <= 0:
            return self(inner, order) if anywhere.low >= 0 else {}
        if order == 1:
            return self._composed(inner, 1, level.larger(zero), zero, Span.up_to(arb(1)))
        if not (level.low > 0 or level.high < 0):
            return {(): EVERYTHING}
        # Past a corner at the distance g, the excess u − g is at most u²/(4g).
        bend = Span.up_to((Span.of(4) * level.larger(-level)).inverse().high)
        return self._composed(inner, 2, level.larger(zero), Span.of(int(level.low > 0)), bend)
