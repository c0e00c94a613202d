"""Finds the states at which all reactions rest, as formulas, by eliminating one unknown at a time.

A formula may be negative, complex or no solution at all at given values: the caller tries each.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

from .algebra import Algebra, Factor, Ratio, TooHard, symbols_of, whole
from .evaluate import evaluate
from .tree import Call, Node, State, states_in

_MOST_SOLUTIONS = 256

#: By the compartment whose rate of change is to be 0.
Equations = dict[str, Ratio]
Levels = dict[str, Ratio]


def resting_states(
    equations: Mapping[str, Node], known: Mapping[str, Node], values: Mapping[str, float]
) -> list[dict[str, Node]]:
    """Each has the compartments that are not known. One that is free stands as its own `State`.

    The values only choose between equal ways to write a root. Raises TooHard.
    """
    search, found = _Search(values), list[dict[str, Node]]()
    algebra = search.algebra
    unknown = [name for name in equations if name not in known]
    try:
        levels = {name: algebra.read(node, {}) for name, node in known.items()}
        # An unknown is taken from its own equation if possible, and the first is left till last.
        order = [*reversed(unknown), *known]
        rates = {name: algebra.read(equations[name], levels) for name in order}
        for solved in search.solutions(rates, {}):
            state = {n: algebra.tree(solved[n]) if n in solved else State(n) for n in unknown}
            found += [state] * (state not in found)
            if len(found) > _MOST_SOLUTIONS:
                raise TooHard
    except ZeroDivisionError:
        return []
    except RecursionError:
        raise TooHard from None
    return found


class _Search:
    def __init__(self, values: Mapping[str, float]) -> None:
        self.algebra, self.values = Algebra(), values

    def unknowns(self, *factors: Factor) -> set[str]:
        self.algebra.spend(sum(map(len, factors)) // 4 + 1)
        symbols = (symbol for factor in factors for symbol in symbols_of(factor))
        return {name for symbol in symbols for name in self.algebra.compartments[symbol]}

    def vanishing(self, rate: Ratio) -> list[Factor]:
        """The factors by which the unknowns can make this 0."""
        return [f for f, power in rate.powers.items() if power > 0 and self.unknowns(f)]

    def solutions(self, rates: Equations, solved: Levels) -> Iterator[Levels]:
        choices = {row: found for row, rate in rates.items() if (found := self.vanishing(rate))}
        if not choices:
            yield solved
            return
        rates = {row: rates[row] for row in choices}
        row = min(choices, key=lambda row: self.difficulty(row, choices[row]))
        if self.difficulty(row, choices[row])[0] > 1:
            # The total can stand in for this equation, which is one of its parts.
            if not (total := self.vanishing(self.total(rates, row))):
                del rates[row]
                yield from self.solutions(rates, solved)
                return
            choices[row] = min(choices[row], total, key=lambda f: self.difficulty(row, f)[0])
        for factor in choices[row]:
            with suppress(ZeroDivisionError):
                yield from self.where_zero(factor, row, rates, solved)

    def total(self, rates: Equations, row: str) -> Ratio:
        """The sum over one population, which is simple where its classes share a logistic law."""
        algebra, names = self.algebra, self.unknowns(*rates[row].powers)
        algebra.add(*(algebra.symbol(State(name)) for name in sorted(names)))  # a likely factor
        return algebra.add(*(r for r in rates.values() if self.unknowns(*r.powers) == names))

    def difficulty(self, row: str, factors: list[Factor]) -> tuple[int, bool, int, int]:
        ways = [self.way(factor, row) for factor in factors]
        foreign = any(self.algebra.symbols[symbol] != State(row) for _, symbol in ways)
        return max(ways)[0], foreign, len(factors), len(self.unknowns(*factors))

    def way(self, factor: Factor, row: str) -> tuple[int, int]:
        """How hard the easiest way to solve it is, from 0 to 4, and for which symbol."""
        algebra, ways = self.algebra, []
        symbols = sorted(s for s in symbols_of(factor) if algebra.compartments[s])
        algebra.spend(len(symbols) * len(factor))
        for symbol in symbols:
            node, others = algebra.symbols[symbol], set(symbols) - {symbol}
            powers = {monomial.count(symbol) for monomial, _ in factor} - {0}
            if isinstance(node, Call):
                algebraic = node.function in ("min", "max", "abs", "sqrt")
                hardness = 4 if powers != {1} else 1 if not others else 3 if algebraic else 4
            elif any(algebra.compartments[symbol] <= algebra.compartments[s] for s in others):
                hardness = 4
            elif powers == {1}:
                hardness = 2 * any(symbol in m and not others.isdisjoint(m) for m, _ in factor)
            else:
                hardness = 1 if not others and (len(powers) == 1 or powers == {1, 2}) else 4
            ways.append((hardness, node != State(row), symbol))
        hardness, _, symbol = min(ways)
        return hardness, symbol

    def where_zero(
        self, factor: Factor, row: str, rates: Equations, solved: Levels
    ) -> Iterator[Levels]:
        algebra = self.algebra
        hardness, symbol = self.way(factor, row)
        if hardness == 4:
            raise TooHard
        node = algebra.symbols[symbol]
        rest = {other: rate for other, rate in rates.items() if other != row}
        for root in self.roots(algebra.coefficients(factor, symbol)):
            with suppress(ZeroDivisionError):
                if isinstance(node, Call):
                    for simpler in self.inverted(node, root):
                        yield from self.solutions({row: simpler, **rest}, solved)
                elif isinstance(node, State):
                    level = {node.name: root}
                    yield from self.solutions(
                        self.put(level, rest), self.put(level, solved) | level
                    )

    def put(self, level: Levels, ratios: Mapping[str, Ratio]) -> dict[str, Ratio]:
        algebra = self.algebra
        return {
            name: algebra.read(algebra.tree(ratio), level)
            if self.unknowns(*ratio.powers) & level.keys()
            else ratio
            for name, ratio in ratios.items()
        }

    def roots(self, coefficients: dict[int, Ratio]) -> list[Ratio]:
        algebra, degree = self.algebra, max(coefficients)
        a, c = coefficients[degree], coefficients.get(0, whole(0))
        if degree == 1:
            return [-c / a]
        if 1 not in coefficients:
            return [algebra.call("^", -c / a, Ratio(Fraction(1, degree)))]
        b = coefficients[1]
        root = algebra.call("sqrt", algebra.add(b**2, whole(-4) * a * c))
        # Of the two ways to write each root, this one subtracts no nearly equal numbers.
        root = root if evaluate(algebra.tree(b), self.values) >= 0 else -root
        half = algebra.add(b, root) / whole(-2)
        return [half / a, c / half]

    def inverted(self, call: Call, value: Ratio) -> list[Ratio]:
        """Expressions of which one is 0 where the call has this value."""
        algebra = self.algebra
        first, last = (algebra.read(call.arguments[index], {}) for index in (0, -1))
        if call.function == "exp":
            sign = 1 if first.number > 0 else -1
            pairs = [(first, whole(sign) * algebra.call("log", value**sign))] if value else []
        elif call.function == "log":
            pairs = [(first, algebra.call("exp", value))]
        elif call.function == "sqrt":
            pairs = [(first, value**2)]
        elif call.function == "abs":
            pairs = [(first, value), (first, -value)]
        elif call.function in ("min", "max"):
            pairs = [(first, value), (last, value)]
        elif call.function == "^" and not states_in(call.arguments[1]):
            pairs = [(first, algebra.call("^", value, last**-1))]
        else:
            raise TooHard
        return [algebra.add(argument, -target) for argument, target in pairs]
