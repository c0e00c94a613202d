"""Solves an equation for its derivative in time, and parts its movement from its reaction."""

import math
from dataclasses import dataclass, replace

from ..errors import ModelError
from ..model.evaluate import evaluate
from ..model.tree import Call, Node, Product, State, Sum, walk
from .grammar import OPERATOR
from .places import CONV
from .remarks import STATE_DEPENDENT, Question
from .trees import Parts, has_state, names_of, product_of, sum_of, unrelated_values


@dataclass(frozen=True)
class Dispersal:
    rate: Node
    #: diffusion, lattice, or a kernel, which has a width.
    kind: str = "diffusion"
    width: Node | None = None


@dataclass(frozen=True)
class Equation:
    reaction: Parts
    dispersal: list[Dispersal]
    #: The coefficients of u_x, each with its sign.
    drift: Parts
    #: The letter of the place, if anything moves along one.
    axis: str = ""


@dataclass(frozen=True)
class _Term:
    sign: int
    constants: tuple[tuple[int, Node], ...]
    core: Node
    #: The operators on the core, such as "xx" or "▷".
    operator: str = ""

    @property
    def coefficient(self) -> Node:
        return product_of(list(self.constants))

    @property
    def size(self) -> float:
        """The coefficient at unrelated values, which tells whether two are the same formula."""
        try:
            return self.sign * float(evaluate(self.coefficient, unrelated_values(self.coefficient)))
        except KeyError:
            return math.nan


def has_operator(node: Node) -> bool:
    return any(isinstance(p, Call) and OPERATOR.fullmatch(p.function) for p in walk(node))


def _averages(node: Node, own: State) -> bool:
    return isinstance(node, Call) and node.function.startswith(CONV) and node.arguments[0] == own


def _opened(node: Node, own: State, wholly: bool = False) -> list[_Term]:
    """Opens the brackets around movement, and no others."""
    if not (wholly or has_operator(node) or any(_averages(part, own) for part in walk(node))):
        return [_Term(1, (), node)]
    if isinstance(node, Sum) and has_state(node):
        return [
            replace(term, sign=sign * term.sign)
            for sign, part in node.parts
            for term in _opened(part, own, wholly)
        ]
    if isinstance(node, Product):
        varying = [(p, part) for p, part in node.parts if has_state(part) or has_operator(part)]
        if len(varying) == 1 and varying[0][0] == 1:
            constants = tuple(part for part in node.parts if part != varying[0])
            terms = _opened(varying[0][1], own, wholly)
            return [_signed(replace(t, constants=constants + t.constants)) for t in terms]
    if isinstance(node, Call) and OPERATOR.fullmatch(node.function):
        operator = {"Δ": "xx", "∇": "x"}.get(node.function, node.function.removeprefix("∂_"))
        terms = _opened(node.arguments[0], own, wholly=True)
        return [replace(term, operator=operator + term.operator) for term in terms]
    return [_Term(1, (), node)]


def _signed(term: _Term) -> _Term:
    """The minus of (-v)*u_x belongs to the term."""
    sign, constants = term.sign, []
    for power, part in term.constants:
        while isinstance(part, Sum) and len(part.parts) == 1:
            sign, part = sign * part.parts[0][0], part.parts[0][1]
        constants.append((power, part))
    return replace(term, sign=sign, constants=tuple(constants))


def _take_loss(terms: list[_Term], own: State, size: float) -> bool:
    """Removes the term −size·u, if there is one."""
    for term in terms:
        inner = _opened(term.core, own, wholly=True)
        if term.operator or len(inner) != 1 or inner[0].core != own:
            continue
        if math.isclose(term.size * inner[0].size, -size, rel_tol=1e-12):
            terms.remove(term)
            return True
    return False


def _summands(node: Node, sign: int) -> Parts:
    return [(sign * s, part) for s, part in node.parts] if isinstance(node, Sum) else [(sign, node)]


def solved(name: str, left: Node, right: Node, shown: str) -> tuple[Equation, list[str]]:
    """The equation, and the readings that were made of it."""
    own, readings = State(name), []
    terms = [
        replace(term, sign=sign * term.sign)
        for sign, part in _summands(right, 1) + _summands(left, -1)
        for term in _opened(part, own)
        if term.core != sum_of([])
    ]
    rates = [term for term in terms if "t" in term.operator]
    if len(rates) != 1 or (rates[0].operator, rates[0].core) != ("t", own):
        raise ModelError(
            f"The derivative of {shown} in time must stand once, by itself or times a constant, "
            f"and no other may: write d{shown}/dt = …"
        )
    terms.remove(rate := rates[0])
    over = tuple((-power, part) for power, part in rate.constants)
    terms = [replace(t, sign=-rate.sign * t.sign, constants=t.constants + over) for t in terms]
    if any(has_operator(t.core) or (t.operator and t.core != own) for t in terms):
        raise ModelError(STATE_DEPENDENT)
    by_operator: dict[str, list[_Term]] = {}
    for term in terms:
        by_operator.setdefault(term.operator, []).append(term)
    terms = by_operator.pop("", [])
    dispersal = _lattice(by_operator.pop("▷", []), by_operator.pop("◁", []), terms, own)
    for term in list(terms):
        if _averages(term.core, own) and term.sign > 0 and _take_loss(terms, own, term.size):
            assert isinstance(term.core, Call)
            terms.remove(term)
            kernel, width = term.core.function.removeprefix(CONV), term.core.arguments[1]
            dispersal.append(Dispersal(term.coefficient, kernel, width))
    axis = min((operator[0] for operator in by_operator), default="x")
    spreading, drift = by_operator.pop(2 * axis, []), by_operator.pop(axis, [])
    for operator, across in by_operator.items():
        sizes = [sum(term.size for term in group) for group in (across, spreading)]
        if operator not in ("yy", "zz") or not math.isclose(*sizes):
            raise ModelError(
                f"This derivative of {shown} is not supported. Movement is D*{shown}_xx, the same "
                f"in every direction, and -v*{shown}_x."
            )
        readings.append("The front is straight, so it has no curvature across x: only x is kept.")
    if spreading and all(term.sign < 0 for term in spreading):
        raise Question(
            f"The dispersal of {shown} is negative. Is its sign right? Write + D*{shown}_xx."
        )
    if spreading:
        dispersal.append(Dispersal(sum_of([(term.sign, term.coefficient) for term in spreading])))
    reaction = [(term.sign, _written(term)) for term in terms]
    drifting = [(term.sign, term.coefficient) for term in drift]
    return Equation(reaction, dispersal, drifting, axis * bool(spreading or drift)), readings


def _written(term: _Term) -> Node:
    if not term.constants:
        return term.core
    above = [part for part in term.constants if part[0] > 0]
    return product_of([*above, (1, term.core), *(p for p in term.constants if p[0] < 0)])


def _lattice(
    ahead: list[_Term], behind: list[_Term], terms: list[_Term], own: State
) -> list[Dispersal]:
    if not ahead and not behind:
        return []
    is_even = len(ahead) == len(behind) == 1 and math.isclose(ahead[0].size, behind[0].size)
    if not is_even or not (
        _take_loss(terms, own, 2 * ahead[0].size)
        or all(_take_loss(terms, own, ahead[0].size) for _ in range(2))
    ):
        raise ModelError(
            "On a lattice, neighbours may stand only in dispersal of the form "
            "d*(I_{n+1} - 2*I_n + I_{n-1})."
        )
    if ahead[0].sign < 0 or {"h", "h2", "dx", "dx2", "dz"} & set(names_of(ahead[0].coefficient)):
        raise Question(
            "Does this difference stand for a second derivative? Then write D*I_xx. For a lattice "
            "of sites 1 apart, write d*(I_{n+1} - 2*I_n + I_{n-1})."
        )
    return [Dispersal(ahead[0].coefficient, "lattice")]
