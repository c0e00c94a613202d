"""The sum rule: classes that move alike have a total that obeys an equation of its own.

Where that equation never lifts the total above a level, no member passes the level either,
whatever flows between the members. This file proposes such totals, and `region.py` proves them.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ..model.evaluate import evaluate
from ..model.model import Scenario
from ..model.terms import Term, joined, multiplied_out
from ..model.tree import Node, State, Sum, states_in, walk
from .exact import Exact

_MOST_CANDIDATES = 6


@dataclass(frozen=True)
class Total:
    """The sum of `members` never passes `level`."""

    members: tuple[str, ...]
    level: float
    #: The one member that is not empty before the wave. Without one, the level is a capacity.
    host: str | None = None
    #: Whether the sum never falls below the level either.
    conserved: bool = False

    def __str__(self) -> str:
        return " + ".join(self.members)


@dataclass(frozen=True)
class Candidate:
    members: tuple[str, ...]
    level: Node
    host: str | None
    #: The sum of the members' reactions, without the flows between them.
    change: Node


def _net_terms(scenario: Scenario, exact: Exact, members: set[str]) -> list[Term]:
    by_shape: dict[Node, list[Term]] = defaultdict(list)
    for name in sorted(members):
        for term in scenario.model.terms[name]:
            by_shape[term.shape].append(term)
    net = []
    for terms in by_shape.values():
        total = Sum(tuple((1, term.coefficient) for term in terms))
        gains, losses = ([t.constants for t in terms if t.sign == sign] for sign in (1, -1))
        if exact(total) != 0 and gains != losses:
            net.append(Term(1, ((1, total),), terms[0].variables))
    return net


def _joined_by_flows(
    scenario: Scenario, exact: Exact, members: set[str], free: set[str], way: int
) -> set[str]:
    """Adds each `free` class that loses what the sum gains, or with `way` = −1 the reverse."""

    def shapes(terms: list[Term], sign: int) -> set[Node]:
        rates = ((term, evaluate(term.coefficient, scenario.values)) for term in terms)
        return {term.shape for term, rate in rates if sign * rate > 0 and term.variables}

    other_ends = {name: shapes(scenario.model.terms[name], -way) for name in free}
    while True:
        flows = shapes(_net_terms(scenario, exact, members), way)
        if not (joining := {name for name in free - members if other_ends[name] & flows}):
            return members
        members = members | joining


def _typed_sums(scenario: Scenario) -> Iterator[tuple[set[str], Node | None]]:
    """Each S + I + R in the equations, and each N − I − R with its N."""
    model = scenario.model
    for name in (name for name in model.compartments if _feeds_back(scenario, name)):
        for node in walk(model.equations[name]):
            if not isinstance(node, Sum) or len(states_in(node)) < 2:
                continue
            terms = multiplied_out(node, ())
            varying = [term for term in terms if term.variables]
            if all(isinstance(term.shape, State) and not term.constants for term in varying):
                names, signs = {s.name for s in states_in(node)}, {term.sign for term in varying}
                if signs == {1}:
                    yield names, None
                elif signs == {-1} and len(varying) < len(terms):
                    yield names, joined([term for term in terms if not term.variables])


def _feeds_back(scenario: Scenario, name: str) -> bool:
    return bool(scenario.model.feeds_back[scenario.model.compartments.index(name)])


def candidates(scenario: Scenario) -> list[Candidate]:
    """Totals that may be bounded, with no class in two of them."""
    model, exact = scenario.model, Exact(scenario)
    rest = dict(zip(model.compartments, scenario.disease_free, strict=True))
    usable = {name for name in rest if _feeds_back(scenario, name)}
    # The derivative of an integral over a period can be negative where the class is 0.
    usable -= {found.name for found in scenario.integrals}
    empty = {name for name in usable if rest[name] == 0}

    def movement(name: str) -> tuple[object, ...]:
        rates = model.movement[name].mobility, model.movement[name].drift
        return tuple(rate if (value := exact(rate)) is None else value for rate in rates)

    starts = sorted(_typed_sums(scenario), key=lambda start: -len(start[0]))[:_MOST_CANDIDATES]
    starts += [({name}, None) for name in rest if name in usable - empty]
    found: list[Candidate] = []
    for names, level in starts:
        if not names <= usable:
            continue
        members = names if level else _joined_by_flows(scenario, exact, names, empty, 1)
        if len(members) == 1:  # Nobody returns, but the recovered may be infected again.
            alike = {name for name in empty if movement(name) == movement(*names)}
            members = _joined_by_flows(scenario, exact, names, alike, -1)
        hosts = sorted(members - empty)
        if len(members) < 2 or len(hosts) != (level is None):
            continue
        if len(set(map(movement, members))) == 1 and len(found) < _MOST_CANDIDATES:
            ordered = tuple(name for name in rest if name in members)
            change = joined(_net_terms(scenario, exact, members))
            host = hosts[0] if hosts else None
            found.append(Candidate(ordered, level or model.disease_free[hosts[0]], host, change))
            usable -= members
            empty -= members
    return found
