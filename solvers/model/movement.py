"""Takes dispersal and drift out of an equation: D*I_xx, D*ΔI and -v*I_x."""

from dataclasses import dataclass

from ..errors import ModelError
from .terms import Term
from .tree import ZERO, Call, Name, Node, Product, State, Sum, states_in, walk

#: The functions that stand for L u and u_x in a tree. No file can call them.
DISPERSED, SLOPE = "dispersed", "slope"


@dataclass(frozen=True)
class Movement:
    """The d and v of d·L u − v·u_x, in the parameters."""

    mobility: Node
    drift: Node = ZERO
    #: Whether the equation itself holds the dispersal, in place of the parameter d_X.
    is_written: bool = False


def derivatives_in(node: Node) -> list[Call]:
    return [n for n in walk(node) if isinstance(n, Call) and n.function in (DISPERSED, SLOPE)]


def _coefficient(terms: list[Term], sign: int) -> Node:
    parts = [
        (sign * t.sign, t.constants[0][1] if _is_one_factor(t) else Product(t.constants))
        for t in terms
    ]
    return parts[0][1] if len(parts) == 1 and parts[0][0] == 1 else Sum(tuple(parts))


def _is_one_factor(term: Term) -> bool:
    return len(term.constants) == 1 and term.constants[0][0] == 1


def _opened(node: Node) -> list[Term]:
    """The terms, with every bracket opened that holds a derivative."""
    if not derivatives_in(node) or isinstance(node, Call):
        return [Term(1, (), ((1, node),)) if states_in(node) else Term(1, ((1, node),), ())]
    if isinstance(node, Sum):
        opened = [(sign, term) for sign, part in node.parts for term in _opened(part)]
        return [Term(sign * t.sign, t.constants, t.variables) for sign, t in opened]
    assert isinstance(node, Product)
    index = next(i for i, (_, part) in enumerate(node.parts) if derivatives_in(part))
    if node.parts[index][0] < 0:
        return [Term(1, (), node.parts)]
    others = node.parts[:index] + node.parts[index + 1 :]
    constants = tuple(factor for factor in others if not states_in(factor[1]))
    variables = tuple(factor for factor in others if states_in(factor[1]))
    return [
        Term(term.sign, constants + term.constants, variables + term.variables)
        for term in _opened(node.parts[index][1])
    ]


def _check(name: str, term: Term) -> None:
    found = derivatives_in(term.shape)[0]
    moved = found.arguments[0]
    if term.shape == found and moved == State(name):
        return
    usual = f"Write D*{name}_xx or -v*{name}_x, where D and v are made of parameters."
    if isinstance(moved, State) and moved.delay:
        raise ModelError(f"Dispersal and drift cannot be delayed, or stand in an integral. {usual}")
    if term.shape == found:
        other = term.compartments - {name}
        raise ModelError(
            f"The equation of {name} can move only {name} itself, not {min(other, default='it')}: "
            f"cross-diffusion is not supported. {usual}"
        )
    raise ModelError(
        f"Dispersal or drift that depends on the state, or stands inside a function, is not "
        f"supported. {usual}"
    )


def separate_movement(name: str, equation: Node) -> tuple[Movement, Node]:
    """How the compartment moves, and the reaction that is left of its equation."""
    usual = Name(f"d_{name}")
    if not derivatives_in(equation):
        return Movement(usual), equation
    found: dict[str, list[Term]] = {DISPERSED: [], SLOPE: []}
    reaction: list[tuple[int, Node]] = []
    for term in _opened(equation):
        if derivatives := derivatives_in(term.shape):
            _check(name, term)
            found[derivatives[0].function].append(term)
        else:
            factors = term.constants + term.variables
            reaction.append((term.sign, factors[0][1] if len(factors) == 1 else Product(factors)))
    movement = Movement(
        _coefficient(found[DISPERSED], 1) if found[DISPERSED] else usual,
        _coefficient(found[SLOPE], -1) if found[SLOPE] else ZERO,
        bool(found[DISPERSED]),
    )
    return movement, Sum(tuple(reaction)) if reaction else ZERO
