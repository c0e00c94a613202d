"""R0 as a formula. No number elsewhere depends on it.

The work is counted in steps, so a model gets the same formula, or none, however busy the machine.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import ArrayLike

from ..model.algebra import Ratio, TooHard, whole
from ..model.evaluate import evaluate
from ..model.latex import to_latex
from ..model.model import Model, Scenario
from ..model.terms import joined
from ..model.tree import Call, Node, Number, Product, Sum, walk
from .analysis import analyze
from .exact_slopes import ExactSlopes

#: For F and V, and as many again for each way to write R0.
_STEPS = 60_000
#: A longer formula would not be read.
_LONGEST = 1500
_NO_FORMULA = (TooHard, ZeroDivisionError, RecursionError)

Matrix = list[list[Ratio]]
Trees = list[list[Node]]


@dataclass(frozen=True)
class Formulas:
    """LaTeX, each None if it was too costly or too long."""

    new_infections: str | None = None
    transitions: str | None = None
    r0: str | None = None


def _stays(algebra: ExactSlopes, transitions: Matrix, entered: list[int]) -> Matrix:
    """The columns `entered` of V⁻¹, by Gauss's elimination."""
    size = len(transitions)
    rows = [[*row, *(whole(i == j) for j in entered)] for i, row in enumerate(transitions)]
    for column in range(size):
        pivot = next((i for i in range(column, size) if rows[i][column]), column)
        rows[column], rows[pivot] = rows[pivot], rows[column]
        inverse = rows[column][column] ** -1
        rows[column] = [entry and algebra.product(entry, inverse) for entry in rows[column]]
        for i in (i for i in range(size) if i != column and rows[i][column]):
            rows[i] = [
                algebra.add(own, algebra.product(-rows[i][column], other)) if other else own
                for own, other in zip(rows[i], rows[column], strict=True)
            ]
    return [row[size:] for row in rows]


def _has_rank_one(algebra: ExactSlopes, matrix: Matrix) -> bool:
    """Or is 0. Its one eigenvalue that is not 0 is then its trace."""
    rows = [row for row in matrix if any(row)]
    column = next((j for row in rows[:1] for j, entry in enumerate(row) if entry), 0)
    return not any(
        algebra.add(algebra.product(own, rows[0][column]), algebra.product(-row[column], first))
        for row in rows[1:]
        for own, first in zip(row, rows[0], strict=True)
    )


def _is_triangular(matrix: Matrix) -> bool:
    """In some order of its rows, as that of strains that do not turn into one another."""
    links = {i: [j for j, e in enumerate(row) if e and i != j] for i, row in enumerate(matrix)}
    try:
        TopologicalSorter(links).prepare()
    except CycleError:
        return False
    return True


def _spectral_radius(algebra: ExactSlopes, matrix: Matrix) -> Node:
    diagonal = [row[i] for i, row in enumerate(matrix)]
    if _has_rank_one(algebra, matrix):
        return algebra.tree(algebra.add(*diagonal))
    if _is_triangular(matrix):
        first, *others = dict.fromkeys(algebra.tree(entry) for entry in diagonal if entry)
        return Call("max", (first, *others)) if others else first
    if len(matrix) > 2:
        raise TooHard
    cycle = algebra.product(matrix[0][1], matrix[1][0])
    if not any(diagonal):
        return Call("sqrt", (algebra.tree(cycle),))
    gap = algebra.add(diagonal[0], -diagonal[1])
    squares = [algebra.tree(part) for part in (gap**2, whole(4) * cycle) if part]
    root = Call("sqrt", (Sum(tuple((1, part) for part in squares)),))
    total = Sum(tuple((1, part) for part in (*map(algebra.tree, filter(None, diagonal)), root)))
    return Product(((1, total), (-1, Number(2.0))))


def _r0_forms(algebra: ExactSlopes, gains: Matrix, transitions: Matrix) -> list[Node]:
    """In one piece, and as a sum over the routes of infection where it is one."""
    entered, forms = [i for i, row in enumerate(gains) if any(row)], []
    stays = _stays(algebra, transitions, entered)

    def routes(row: int, column: int) -> list[Ratio]:
        pairs = zip(gains[entered[row]], stays, strict=True)
        return [
            algebra.product(gain, stay[column]) for gain, stay in pairs if gain and stay[column]
        ]

    classes = range(len(entered))
    with suppress(*_NO_FORMULA):
        algebra.steps_left = _STEPS
        small = [[algebra.add(*routes(row, column)) for column in classes] for row in classes]
        forms.append(_spectral_radius(algebra, small))
    with suppress(*_NO_FORMULA):
        algebra.steps_left = _STEPS
        if _has_rank_one(algebra, gains):
            parts = [algebra.tree(route) for row in classes for route in routes(row, row)]
            forms += [Sum(tuple((1, part) for part in parts))] * (len(parts) > 1)
    return forms


@lru_cache(maxsize=32)
def _derived(model: Model) -> tuple[Trees | None, Trees | None, Node | None]:
    """F, V and R0."""
    algebra, names = ExactSlopes(model, _STEPS), model.infected
    try:
        gains, totals = (
            [[algebra.slope(tree, name) for name in names] for tree in system]
            for system in (
                [joined(terms[name]) for name in names]
                for terms in (model.new_infections, model.terms)
            )
        )
        transitions = [
            [algebra.add(gain, -total) for gain, total in zip(*rows, strict=True)]
            for rows in zip(gains, totals, strict=True)
        ]
        f, v = ([[*map(algebra.tree, row)] for row in each] for each in (gains, transitions))
    except _NO_FORMULA:
        return None, None, None
    try:
        algebra.steps_left = _STEPS
        forms = _r0_forms(algebra, gains, transitions) if any(map(any, gains)) else []
    except _NO_FORMULA:
        forms = []
    return f, v, min(forms, key=lambda form: len(to_latex(form)), default=None)


def _is_mean_stay(node: Node) -> bool:
    """Of a class with a distributed stay. Nobody typed that integral, or would recognise it."""
    return isinstance(node, Call) and node.function == "turnover"


def _number(tree: Node, scenario: Scenario) -> float:
    if isinstance(tree, Call) and tree.function == "max":  # It may have more than two arguments.
        return max(_number(part, scenario) for part in tree.arguments)
    return float(evaluate(tree, scenario.values))


def _checked_latex(trees: Trees, scenario: Scenario, expected: ArrayLike) -> str | None:
    """Rows of LaTeX, if they give the numbers that were computed without them."""
    if any(_is_mean_stay(node) for row in trees for tree in row for node in walk(tree)):
        return None
    rows = (" & ".join(map(to_latex, row)) for row in trees)
    text = re.sub(r"\\, (?!\\mathrm\{d\})", " ", r"\\".join(rows))
    if len(text) > _LONGEST:
        return None
    found = np.array([[_number(tree, scenario) for tree in row] for row in trees])
    return text if (np.abs(found - expected) <= 1e-8 * np.abs(expected).max()).all() else None


def r0_formulas(scenario: Scenario) -> Formulas:
    analysis = analyze(scenario)
    if analysis.r0 is None:
        return Formulas()
    gains, transitions, r0 = _derived(scenario.folded.model)
    linear = analysis.linear

    def matrix(trees: Trees | None, expected: ArrayLike) -> str | None:
        rows = _checked_latex(trees, scenario, expected) if trees else None
        return rows and rf"\left(\begin{{matrix}}{rows}\end{{matrix}}\right)"

    return Formulas(
        matrix(gains, linear.new_infections),
        matrix(transitions, linear.new_infections - linear.total),
        _checked_latex([[r0]], scenario, analysis.r0) if r0 else None,
    )
