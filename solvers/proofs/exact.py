"""The exact value of an expression in the parameters, where that is a ratio of whole numbers.

A parameter stands for the decimal that was typed, and one that follows others for its formula.
So 0.1 + 0.2 is 0.3, and Λ − μ·(Λ/μ) is 0.
"""

import math
from fractions import Fraction
from functools import lru_cache

from ..model.model import Scenario
from ..model.tree import Call, Name, Node, Number, Product, State, Sum
from .ratio import Algebra, Ratio, Undecided

#: A power with more bits than this counts as irrational.
_MOST_BITS = 20_000
_MOST_WORK = 5_000
_AT_ZERO = {"exp": 1, "tanh": 0, "sqrt": 0}
_AT_ONE = {"log": 0, "sqrt": 1}


@lru_cache(maxsize=256)
def decimal(value: float) -> Fraction:
    return Fraction(repr(float(value)))


class Exact:
    """Gives None for a value that is not known to be rational. A class stands at rest."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._known: dict[str, Fraction | None] = {}

    def meaning(self, name: str) -> Node:
        """A parameter's formula, or its number."""
        follows = self.scenario.model.parameters[name].follows
        tied = follows is not None and name not in self.scenario.changes
        return follows if follows and tied else Number(self.scenario.values[name])

    def __call__(self, node: Node) -> Fraction | None:
        if isinstance(node, Number):
            return decimal(node.value) if math.isfinite(node.value) else None
        if isinstance(node, State):
            return self(self.scenario.model.disease_free[node.name])
        if isinstance(node, Name):
            if node.name not in self._known:
                self._known[node.name] = self(self.meaning(node.name))
            return self._known[node.name]
        if isinstance(node, Call):
            return None if node.label else self._call(node)
        parts = [(sign, self(part)) for sign, part in node.parts]
        known = [(sign, value) for sign, value in parts if value is not None]
        if isinstance(node, Product) and ((-1, 0) in known or (1, 0) in known):
            return None if (-1, 0) in known else Fraction(0)
        if len(known) < len(parts):
            return None
        if isinstance(node, Sum):
            return sum((sign * value for sign, value in known), Fraction(0))
        result = math.prod((value**power for power, value in known), start=Fraction(1))
        return result if _bits(result) < _MOST_BITS else None

    def is_zero(self, node: Node) -> bool:
        """Also where irrational parts cancel, as in Λ·e^{−a} − μ·(Λ·e^{−a}/μ)."""
        if (value := self(node)) is not None:
            return value == 0
        algebra, atoms = Algebra(_MOST_WORK), dict[Node, Ratio]()

        def as_ratio(part: Node) -> Ratio:
            if (value := self(part)) is not None:
                return algebra.number(value)
            if isinstance(part, Name):
                return as_ratio(self.meaning(part.name))
            if isinstance(part, State):
                return as_ratio(self.scenario.model.disease_free[part.name])
            if isinstance(part, Sum):
                return sum((as_ratio(each) * sign for sign, each in part.parts), algebra.number(0))
            if isinstance(part, Product):
                result = algebra.number(1)
                for power, each in part.parts:
                    result = result * as_ratio(each) if power > 0 else result / as_ratio(each)
                return result
            return atoms.setdefault(part, algebra.variable("constant"))

        try:
            return as_ratio(node).is_zero
        except Undecided:
            return False

    def _call(self, node: Call) -> Fraction | None:
        values = [value for value in map(self, node.arguments) if value is not None]
        if len(values) < len(node.arguments):
            return None
        if node.function == "^":
            base, power = values
            if base == 1 or (base == 0 and power > 0):
                return base
            whole = base and power.denominator == 1 and abs(power) * _bits(base) < _MOST_BITS
            return base ** int(power) if whole else None
        if node.function == "abs":
            return abs(values[0])
        if node.function in ("min", "max"):
            return min(values) if node.function == "min" else max(values)
        special = _AT_ZERO if values[0] == 0 else _AT_ONE if values[0] == 1 else {}
        return Fraction(special[node.function]) if node.function in special else None


def _bits(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()
