"""The slopes of a model's reactions at the disease-free state, as exact ratios of parameters."""

import math
from fractions import Fraction

from ..model.algebra import HIGHEST_POWER, Algebra, Ratio, TooHard, symbols_of, whole
from ..model.model import Model
from ..model.tree import ONE, Call, Name, Node, Number, Product, State, Sum, children

_NOUGHT, _UNIT = whole(0), whole(1)


class ExactSlopes(Algebra):
    """Raises TooHard past its count of steps, and ZeroDivisionError where a slope is infinite."""

    highest_opened = HIGHEST_POWER

    def __init__(self, model: Model, most_steps: int) -> None:
        super().__init__(most_steps)
        self.model = model
        for name in model.parameters:  # Formulas then follow the order of the file.
            self.symbol(Name(name))
        # By identity, since hashing a tree visits all of it. Holding the node keeps its id taken.
        self._values: dict[int, tuple[Node, Ratio]] = {}
        self._reads: dict[int, tuple[Node, frozenset[str]]] = {}

    def value(self, node: Node) -> Ratio:
        if id(node) not in self._values:
            self.spend(3)
            self._values[id(node)] = node, self._value(node)
        return self._values[id(node)][1]

    def _value(self, node: Node) -> Ratio:
        if isinstance(node, Number) and not math.isfinite(node.value):
            raise TooHard
        if isinstance(node, Number | Name):
            return self.read(node, {})
        if isinstance(node, State):
            return self.value(self.model.disease_free[node.name])
        if isinstance(node, Sum):
            return self.add(*(whole(sign) * self.value(part) for sign, part in node.parts))
        if isinstance(node, Product):
            return self.product(*(self.value(part) ** power for power, part in node.parts))
        if node.function == "integral":
            weight, low, high = node.arguments
            if weight == ONE:
                return self.add(self.value(high), -self.value(low))
            return self.symbol(Sum(((1, node),)))  # It stays as it was typed, in brackets.
        if node.function == "lasts":
            return _UNIT
        arguments = [self.value(part) for part in node.arguments]
        if node.function == "turnover":
            loss, period = arguments
            left = self.add(_UNIT, -self.call("exp", -loss * period))
            return loss / left if loss else period**-1
        if node.function in ("abs", "min", "max") and (side := self._side(node)):
            return whole(side[0]) * self.value(side[1])
        return self.call(node.function, *arguments)

    def product(self, *factors: Ratio) -> Ratio:
        result = _UNIT
        for factor in factors:
            self.spend(2 + len(result.powers))
            result *= factor
        return result

    def reads(self, node: Node) -> frozenset[str]:
        """The compartments in it."""
        if id(node) not in self._reads:
            own = [node.name] if isinstance(node, State) else []
            self._reads[id(node)] = node, frozenset(own).union(*map(self.reads, children(node)))
        return self._reads[id(node)][1]

    def slope(self, node: Node, name: str) -> Ratio:
        """As this compartment rises, at all times and places alike."""
        if name not in self.reads(node):
            return _NOUGHT
        self.spend(3 + len(children(node)) // 4)
        if isinstance(node, Sum):
            return self.add(*(whole(sign) * self.slope(part, name) for sign, part in node.parts))
        if isinstance(node, Product):
            return self._product_slope(node, name)
        return self._call_slope(node, name) if isinstance(node, Call) else _UNIT

    def _product_slope(self, node: Product, name: str) -> Ratio:
        factors, terms = [self.value(part) ** power for power, part in node.parts], []
        for index, (power, part) in enumerate(node.parts):
            others = factors[:index] + factors[index + 1 :]
            # Beside a factor of 0 a slope need not exist, as that of sqrt(I) in I·sqrt(I).
            if name in self.reads(part) and all(others):
                outer = _UNIT if power > 0 else -(factors[index] ** 2)
                terms.append(self.product(outer, self.slope(part, name), *others))
        return self.add(*terms)

    def _call_slope(self, node: Call, name: str) -> Ratio:
        first, last = node.arguments[0], node.arguments[-1]
        if node.function in ("abs", "min", "max"):
            if side := self._side(node):
                return whole(side[0]) * self.slope(side[1], name)
            if self._gap(node):
                raise TooHard  # The parameters' values decide which side counts.
            return self.call(node.function, *(self.slope(part, name) for part in node.arguments))
        inner, value, slope = self.value(first), self.value(node), self.slope(first, name)
        if node.function == "^" and not inner:
            # A power below 1 has no slope here, and `analyze` has refused it.
            return slope if self.value(last) == _UNIT else _NOUGHT
        if node.function == "^":
            by_power = self.call("log", inner) * self.slope(last, name)
            return value * self.add(self.value(last) * slope / inner, by_power)
        if node.function == "exp":
            return value * slope
        if node.function == "log":
            return slope / inner
        if node.function == "sqrt":
            return Ratio(Fraction(1, 2)) * slope / value
        if node.function == "tanh":
            return self.add(_UNIT, -(value**2)) * slope
        raise TooHard

    def _gap(self, node: Call) -> Ratio:
        first, *others = map(self.value, node.arguments)
        return self.add(first, *(-other for other in others))

    def _side(self, node: Call) -> tuple[int, Node] | None:
        """The argument that abs, min or max gives at all positive values, with its sign."""
        gap = self._gap(node)
        symbols = [self.symbols[symbol] for factor in gap.powers for symbol in symbols_of(factor)]
        parameters = self.model.parameters
        positive = all(
            isinstance(s, Name) and not parameters[s.name].may_be_negative for s in symbols
        )
        if not (gap and positive) or any(n < 0 for factor in gap.powers for _, n in factor):
            return None
        if node.function == "abs":
            return 1 if gap.number > 0 else -1, node.arguments[0]
        return 1, node.arguments[(gap.number > 0) == (node.function == "min")]
