"""R0 as a formula, by SymPy, within a time limit. No number elsewhere depends on it."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from ..model.evaluate import evaluate
from ..model.latex import name_latex, to_latex
from ..model.model import Model, Scenario
from ..model.terms import joined
from ..model.tree import ONE, Call, Name, Node, Number, Product, State, Sum, children, walk
from .analysis import analyze

_SECONDS = 2.0
#: A longer formula would not be read.
_LONGEST = 1500

Result = TypeVar("Result")


@dataclass(frozen=True)
class Formulas:
    """LaTeX, each None if it was too costly or too long."""

    new_infections: str | None = None
    transitions: str | None = None
    r0: str | None = None


class _TimeIsUp(BaseException):
    """Not an Exception, which SymPy would catch in places."""


def _within(seconds: float, work: Callable[[], Result]) -> Result | None:
    """A profile hook is the only way to interrupt SymPy in a thread that is not the main one."""
    deadline, previous = time.monotonic() + seconds, sys.getprofile()

    def watch(*_: object) -> None:
        if time.monotonic() > deadline:
            raise _TimeIsUp

    sys.setprofile(watch)
    try:
        return work()
    except (_TimeIsUp, ArithmeticError, ValueError, TypeError, RecursionError, NotImplementedError):
        return None
    finally:
        sys.setprofile(previous)


def _stacked_powers(node: Node) -> int:
    own = isinstance(node, Call) and node.function == "^"
    return own + max(map(_stacked_powers, children(node)), default=0)


def _is_mean_stay(integral: Node) -> bool:
    """Of a class with a distributed stay. Nobody typed that integral, or would recognise it."""
    return any(isinstance(n, Call) and n.function == "turnover" for n in walk(integral))


class _Algebra:
    def __init__(self, model: Model) -> None:
        import sympy  # A third of a second, which the server's start does without.

        self.sympy, self.model = sympy, model
        self.symbols = {
            name: sympy.Symbol(
                f"p{index:03}", **{"real" if p.may_be_negative else "positive": True}
            )
            for index, (name, p) in enumerate(model.parameters.items())
        }
        self.states = {name: sympy.Dummy(nonnegative=True) for name in model.compartments}
        #: An integral of parameters stays as it was typed, and stands for one number.
        self.integrals: dict[Call, Any] = {}
        self.matrices: Any = None
        self.r0: Any = None
        # Powers of powers of integers are the one step that no hook can interrupt.
        self.equations = {name: joined(terms) for name, terms in model.terms.items()}
        trees = [*self.equations.values(), *model.disease_free.values()]
        trees += [joined(terms) for terms in model.new_infections.values()]
        if max(map(_stacked_powers, trees)) <= 2:
            _within(_SECONDS, self.derive)

    def convert(self, node: Node) -> Any:
        sympy = self.sympy
        if isinstance(node, Number):
            exact = node.value.is_integer() and abs(node.value) < 1e6
            return sympy.Integer(int(node.value)) if exact else sympy.Float(node.value)
        if isinstance(node, Name | State):
            return (self.symbols if isinstance(node, Name) else self.states)[node.name]
        if isinstance(node, Sum):
            return sympy.Add(*(sign * self.convert(part) for sign, part in node.parts))
        if isinstance(node, Product):
            return sympy.Mul(*(self.convert(part) ** power for power, part in node.parts))
        if node.function == "integral":
            weight, low, high = node.arguments
            if weight == ONE:
                return self.convert(high) - self.convert(low)
            return self.integrals.setdefault(node, sympy.Symbol(f"q{len(self.integrals):03}"))
        if node.function == "lasts":
            return sympy.Integer(1)
        if node.function == "turnover":
            loss, period = map(self.convert, node.arguments)
            return loss / (1 - sympy.exp(-loss * period)) if loss else 1 / period
        name = {"^": "Pow", "abs": "Abs", "min": "Min", "max": "Max"}.get(node.function)
        return getattr(sympy, name or node.function)(*map(self.convert, node.arguments))

    def derive(self) -> None:
        sympy, model = self.sympy, self.model
        rest = {self.states[name]: self.convert(node) for name, node in model.disease_free.items()}

        def jacobian(nodes: list[Node]) -> Any:
            rows = sympy.Matrix([self.convert(node) for node in nodes])
            return rows.jacobian([self.states[name] for name in model.infected]).xreplace(rest)

        gains = jacobian([joined(model.new_infections[name]) for name in model.infected])
        transitions = gains - jacobian([self.equations[name] for name in model.infected])
        self.matrices = gains, transitions.applyfunc(sympy.factor)
        entered = [row for row in range(gains.rows) if any(gains.row(row))]
        if not 0 < len(entered) <= 2:
            return
        stays = self.matrices[1].LUsolve(sympy.eye(gains.rows)[:, entered])
        small = (gains[entered, :] * stays).applyfunc(sympy.factor)
        trace, determinant = sympy.factor(small.trace()), sympy.factor(small.det("berkowitz"))
        if len(entered) == 1 or determinant == 0:
            self.r0 = trace
        elif trace == 0:
            self.r0 = sympy.sqrt(-determinant, evaluate=False)
        elif small[0, 1] * small[1, 0] == 0:
            self.r0 = sympy.Max(*small.diagonal(), evaluate=False)
        else:
            self.r0 = (trace + sympy.sqrt(trace**2 - 4 * determinant)) / 2

    def checked_latex(self, expression: Any, scenario: Scenario, expected: Any) -> str | None:
        """The expression in LaTeX, if it gives the number that was computed without it."""
        sympy = self.sympy
        if any(expression.has(s) and _is_mean_stay(n) for n, s in self.integrals.items()):
            return None
        values = {symbol: sympy.Float(scenario[name]) for name, symbol in self.symbols.items()}
        values |= {s: sympy.Float(evaluate(n, scenario.values)) for n, s in self.integrals.items()}
        found, wanted = sympy.Matrix([expression]).xreplace(values), sympy.Matrix(expected)
        scale = max(abs(entry) for entry in wanted)
        if not all(abs(complex(a) - b) <= 1e-8 * scale for a, b in zip(found, wanted, strict=True)):
            return None
        names = {symbol: name_latex(name) for name, symbol in self.symbols.items()}
        names |= {s: rf"\left({to_latex(node)}\right)" for node, s in self.integrals.items()}
        text: str = sympy.latex(expression, symbol_names=names, mat_delim="(")
        return text if len(text) <= _LONGEST else None


_algebra = lru_cache(maxsize=32)(_Algebra)


def r0_formulas(scenario: Scenario) -> Formulas:
    analysis = analyze(scenario)
    if analysis.r0 is None or (algebra := _algebra(scenario.folded.model)).matrices is None:
        return Formulas()
    gains = analysis.linear.new_infections

    def write(expression: Any, expected: Any) -> str | None:
        if expression is None:
            return None
        return _within(_SECONDS / 4, lambda: algebra.checked_latex(expression, scenario, expected))

    return Formulas(
        write(algebra.matrices[0], gains),
        write(algebra.matrices[1], gains - analysis.linear.total),
        write(algebra.r0, [analysis.r0]),
    )
