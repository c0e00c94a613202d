"""Puts the model together from the statements: what a file needs, still in the text's own names."""

from dataclasses import dataclass

from ..errors import ModelError
from ..model.terms import multiplied_out
from ..model.tree import ONE, Call, Name, Node, State, Sum, walk
from .document import Document
from .grammar import INFINITY, Reader
from .infected import propose_infected
from .kernels import factors_of
from .meaning import WIDTH, Given, Meanings
from .movement import Dispersal, Equation, has_operator, solved
from .numbers import placeholder, values_of
from .places import CONV
from .population import Population
from .quantities import check_context, is_duration
from .remarks import Question, on_line
from .trees import has_state, names_of, product_of, rebuilt, sum_of


@dataclass
class Draft:
    meanings: Meanings
    equations: dict[str, Equation]
    #: The kind that the file's `dispersal` names.
    dispersal: Dispersal
    infected: list[str]
    disease_free: dict[str, Node]


def draft_of(document: Document, reader: Reader) -> Draft:
    meanings, shown = Meanings(document, reader), reader.shown
    equations = {}
    for name, statement in document.equations.items():
        with on_line(statement.line):
            left, right = map(meanings.formula, statement.sides)
            check_context(statement, document.equations, is_formula=True)
            equations[name], readings = solved(name, left, right, shown(name))
        document.record.skip(statement.line, statement.tail)
        document.record.readings |= dict.fromkeys(readings)
    for name, given in meanings.definitions.items():
        if has_operator(given.node):
            cause = f"{shown(name)} holds a derivative: write that term in the equation itself."
            raise ModelError(cause, line=given.line)
    if len(axes := sorted({equation.axis for equation in equations.values()} - {""})) > 1:
        raise ModelError(
            f"The equations move along {' and '.join(axes)}, and a front has one direction. "
            "Write each derivative in x."
        )
    dispersal = _common_dispersal(equations, meanings)
    reactions = {
        name: _at_rest(meanings.written_out(sum_of(equation.reaction)))
        for name, equation in equations.items()
    }
    _check_durations(reactions, meanings)
    _keep_differences_positive(reactions, meanings)
    infected = document.answers.infected
    if strangers := [name for name in infected if name not in equations]:
        raise ModelError(f"{shown(strangers[0])[:40]} is named as infected, but has no equation.")
    if not infected:
        infected = propose_infected(reactions, values_of(meanings), shown)
        names = ", ".join(map(shown, infected))
        document.record.read(f"Proposed as infected, and so empty ahead of the front: {names}.")
    _let_it_spread([reactions[name] for name in infected], infected, meanings)
    state = Population(meanings, reactions, infected).disease_free()
    return Draft(meanings, equations, dispersal, infected, state)


def _common_dispersal(equations: dict[str, Equation], meanings: Meanings) -> Dispersal:
    record, shown = meanings.document.record, meanings.shown
    kinds = dict.fromkeys((d.kind, d.width) for e in equations.values() for d in e.dispersal)
    local = [kind for kind in kinds if not kind[1]]
    if len(local) > 1:
        raise ModelError("Diffusion and a lattice cannot stand in one model: choose one of them.")
    kind, width = next(iter([*local, *kinds]), ("diffusion", None))
    for name, equation in equations.items():
        rate = f"d_{name}"
        if not kinds and rate in meanings.document.values and rate not in meanings.parameters:
            record.read(f"{shown(rate)} is in no equation, and is taken as a dispersal rate.")
            equation.dispersal.append(Dispersal(meanings.named(rate)))
    if still := [shown(name) for name, equation in equations.items() if not equation.dispersal]:
        record.read(f"No dispersal term, so no dispersal: {', '.join(still)}.")
    # A file has one kind of dispersal. A kernel beside it is written out.
    for name, equation in equations.items():
        for other in [d for d in equation.dispersal if (d.kind, d.width) != (kind, width)]:
            mean = Call(CONV + other.kind, (State(name), other.width or ONE))
            jump = Sum(((1, mean), (-1, State(name))))
            equation.dispersal.remove(other)
            equation.reaction.insert(0, (1, product_of([(1, other.rate), (1, jump)])))
    if width and width != Name(WIDTH):
        if WIDTH in meanings.parameters:
            raise Question(
                "How wide is each kernel? Give the width in its line, as in “K = laplace(2)”."
            )
        meanings.parameters[WIDTH] = Given(width, 0)
    return Dispersal(ONE, kind, width)


def _at_rest(node: Node) -> Node:
    """The reaction where nothing varies with x or t. An integral keeps only its sign and zeros."""
    if isinstance(node, Call) and node.function.startswith(CONV):
        return _at_rest(node.arguments[0])
    if isinstance(node, Call) and node.function == "integral":
        body, age, low, high = node.arguments
        assert isinstance(age, Name)
        middle = ONE if high == INFINITY else high
        return _at_rest(_at_age(body, age.name, middle))
    return rebuilt(node, _at_rest)


def _at_age(node: Node, age: str, value: Node) -> Node:
    return value if node == Name(age) else rebuilt(node, lambda part: _at_age(part, age, value))


def _check_durations(reactions: dict[str, Node], meanings: Meanings) -> None:
    """Tables often give the period, γ = 5 days, for the rate in γ I."""
    periods = {
        name: given
        for name, given in meanings.parameters.items()
        # 1/5 days is the rate already.
        if given and is_duration(given.unit) and (1, ONE) not in factors_of(given.node)[:-1]
    }
    for owner, node in reactions.items() if periods else ():
        for term in multiplied_out(node, list(reactions)):
            rate, name = product_of(list(term.constants)), "".join(names_of(term.coefficient))
            if name in periods and rate == Name(name) and term.shape == State(owner):
                shown = meanings.shown(name)
                raise Question(
                    f"{shown} is given as a duration, but the equations use it as a rate. Is it "
                    f"the period or the rate? Write 1/{shown} = …, or add “per” to its unit.",
                    line=periods[name].line,
                )


def _keep_differences_positive(reactions: dict[str, Node], meanings: Meanings) -> None:
    """In (a - b)*S, equal placeholders would cancel."""
    for part in (part for node in reactions.values() for part in walk(node)):
        if isinstance(part, Sum) and not has_state(part) and min(s for s, _ in part.parts) < 0:
            first = part.parts[0][1]
            if isinstance(first, Name) and part.parts[0][0] > 0:
                meanings.placeholders[first.name] = max(1.0, 2 * placeholder(first.name))


def _let_it_spread(reactions: list[Node], infected: list[str], meanings: Meanings) -> None:
    """Larger placeholders for the gains of infection, so that the first picture has a front."""
    terms = [term for node in reactions for term in multiplied_out(node, infected)]
    gains, losses = (
        {name for term in terms if term.sign == sign for name in names_of(term.coefficient)}
        for sign in (1, -1)
    )
    meanings.placeholders |= dict.fromkeys(gains - losses - meanings.placeholders.keys(), 1.0)
