"""Tells which terms create infections, and which only move them between classes or end them.

All brackets are opened first, so the answer does not depend on how they were typed. That tears
β·(1 − p)·S·I into a gain and a loss, and most rules here put such pieces together again.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .evaluate import bind, evaluate
from .parameters import Parameter, ordinary_values
from .reactions import COMPLEX_STEP
from .terms import Term, multiplied_out, split, summands
from .tree import Node, Product, State, names_in, states_in, undelayed

#: Above this many pieces, or pairs of them, the comparisons would take seconds.
_MOST_PIECES, _MOST_PAIRS = 2000, 100_000


@dataclass(frozen=True, eq=False)
class _Piece:
    term: Term
    #: The compartment in whose equation it stands.
    row: str
    #: Signed: its slope at the disease-free state, or its coefficient if it has no slope.
    size: float
    parameters: set[str]
    #: Its factors in the compartments, whenever they are read.
    factors: Counter[tuple[int, Node]]
    #: The infected classes in which it has a slope.
    sources: set[str]
    meets_host: bool

    @property
    def is_plain(self) -> bool:
        """A rate times one compartment, now."""
        return isinstance(shape := self.term.shape, State) and shape == State(shape.name)

    @property
    def is_elsewhere(self) -> list[bool]:
        """For each compartment in it, whether that is read at another time or place."""
        return [state != State(state.name) for state in states_in(self.term.shape)]

    def opposes(self, other: "_Piece") -> bool:
        return self.size * other.size < 0

    def narrows(self, other: "_Piece") -> bool:
        """Whether it is the other times a further compartment, as β·I·V is to β·I."""
        related = not other.parameters or bool(self.parameters & other.parameters)
        return related and self.factors > other.factors

    def corrects(self, other: "_Piece") -> bool:
        """Whether it is the other times a further factor, as β·p·I is to β·I."""
        if self.factors == other.factors:
            later = self.term.shape != other.term.shape
            return (later and other.meets_host and other.parameters <= self.parameters) or (
                bool(other.parameters) and other.parameters < self.parameters
            )
        return self.narrows(other)


class _Pieces:
    def __init__(
        self,
        opened: Mapping[str, list[Term]],
        infected: Sequence[str],
        values: Mapping[str, float],
        rest: Mapping[str, float],
    ) -> None:
        self.infected, self.values, self.rest = infected, values, rest
        self.rows: dict[str, list[_Piece]] = {}
        self.by_factors: dict[frozenset[object], list[_Piece]] = defaultdict(list)
        for name, terms in opened.items():
            self.rows[name] = [self._piece(name, term) for term in terms]
            for piece in self.rows[name]:
                self.by_factors[frozenset(piece.factors.items())].append(piece)
        self.gains = [p for name in infected for p in self.rows[name] if p.size > 0]

    def _piece(self, row: str, term: Term) -> _Piece:
        slots = states_in(term.shape)
        rest = np.array([self.rest[slot.name] for slot in slots])
        nudges = np.diag([slot.name in self.infected for slot in slots])
        nudged = bind(term.shape, self.values, slots)(rest[:, None] + 1j * COMPLEX_STEP * nudges)
        slopes = np.nan_to_num(nudged.imag / COMPLEX_STEP)
        sources = {s.name for s, slope in zip(slots, slopes, strict=True) if abs(slope) > 1e-45}
        coefficient = float(evaluate(term.coefficient, self.values)) or term.sign
        return _Piece(
            term,
            row,
            coefficient * (float(slopes.sum()) if sources else 1.0),
            names_in(Product(term.constants)),
            Counter((power, undelayed(part)) for power, part in term.variables),
            sources,
            not term.compartments <= set(self.infected),
        )

    def alike(self, piece: _Piece) -> list[_Piece]:
        return self.by_factors[frozenset(piece.factors.items())]

    def neighbours(self, piece: _Piece) -> Iterable[_Piece]:
        """The pieces of the same equation that have the other sign."""
        return filter(piece.opposes, self.rows[piece.row])

    def host_balances(self, piece: _Piece) -> bool:
        """Whether an uninfected class loses what this gains, or keeps what this takes back."""
        return piece.meets_host and any(
            other.row not in self.infected
            and other.opposes(piece)
            and other.parameters <= piece.parameters
            for other in self.alike(piece)
        )

    def saturates(self, piece: _Piece) -> list[_Piece]:
        """The losses that make this gain y·(1 − x), where 1 − x stands for the susceptible."""
        return [other for other in self.neighbours(piece) if other.narrows(piece)]

    def is_transfer(self, piece: _Piece) -> bool:
        """Whether the class that it comes from loses it, as in progression or maturation."""
        if len(piece.sources) != 1 or piece.row in piece.sources or self.host_balances(piece):
            return False
        for loss in self.rows[min(piece.sources)]:
            if loss.sources == piece.sources and piece.size <= -loss.size * (1 + 1e-9):
                if loss.parameters and loss.parameters <= piece.parameters:
                    return True
                if not piece.parameters and np.isclose(piece.size, -loss.size, 1e-9, 0):
                    return True
        return False

    def is_movement(self, piece: _Piece) -> bool:
        """As D·conv(I) is in D·(conv(I) − I)."""
        shape = piece.term.shape
        arrives = isinstance(shape, State) and shape.name == piece.row and bool(shape.through)
        return arrives and any(
            loss.term.shape == State(piece.row) and loss.term.constants == piece.term.constants
            for loss in self.neighbours(piece)
        )

    def lessens_a_loss(self, piece: _Piece) -> bool:
        """As γ·q·I does in −γ·(1 − q)·I."""
        return not self.host_balances(piece) and any(
            loss.parameters and piece.corrects(loss) and piece.size <= -loss.size
            for loss in self.neighbours(piece)
        )

    def by_contact(self, gains: list[_Piece]) -> list[_Piece]:
        """Gains that need a susceptible class, whether it has an equation or not."""
        contacts = [
            piece
            for piece in gains
            if piece.meets_host
            or any(loss.term.compartments != {piece.row} for loss in self.saturates(piece))
        ]
        # Logistic growth is new infection, except in a reservoir that others shed into.
        reservoirs = {p.row for p in gains if p not in contacts and p.sources - {p.row}}
        logistic = [p for p in gains if p.row not in reservoirs and self.saturates(p)]
        return contacts and contacts + logistic

    def not_shedding(self, gains: list[_Piece]) -> list[_Piece]:
        return [p for p in gains if not p.is_plain or p.row in p.sources or self.saturates(p)]

    def belongs_to(self, loss: _Piece, gain: _Piece) -> bool:
        """Whether this loss is a part of that gain, which opening a bracket tore off."""
        if loss.narrows(gain):
            shared = set(gain.term.constants) <= set(loss.term.constants)
            return bool(shared or loss.sources or gain.parameters)
        if loss.factors != gain.factors:
            return False
        # What is spent now for a gain later, as a phage is on a cell, came from no bracket.
        if all(gain.is_elsewhere) and not any(loss.is_elsewhere):
            return False
        if loss.corrects(gain):
            return -loss.size <= gain.size or not loss.is_plain
        if loss.meets_host and not loss.parameters:
            # Bare numbers do not show their origin, but the hosts do not pay for all of the gain.
            paid = -sum(other.size for other in self.alike(loss) if other.row not in self.infected)
            return paid < gain.size * (1 - 1e-9)
        mirrored = (
            other.factors > loss.factors and other.term.constants == loss.term.constants
            for other in self.neighbours(loss)
        )
        return self.host_balances(loss) or any(mirrored)


def _opened(equations: Mapping[str, Node], infected: Sequence[str]) -> dict[str, list[Term]] | None:
    """The pieces that hold an infected class, or None if they are too many."""
    opened: dict[str, list[Term]] = {name: [] for name in equations}
    count = 0
    for name, node in equations.items():
        for summand in summands(node):
            terms = multiplied_out(summand, infected)
            if (count := count + len(terms)) > _MOST_PIECES:
                return None
            opened[name] += [term for term in terms if not term.compartments.isdisjoint(infected)]
    shapes = Counter(undelayed(term.shape) for terms in opened.values() for term in terms)
    groups = [*(len(opened[name]) for name in infected), *shapes.values()]
    return opened if sum(size**2 for size in groups) <= _MOST_PAIRS else None


def _contacts_as_typed(node: Node, infected: Sequence[str]) -> list[Term]:
    """For a model too large for the rules: the summands with a gain that meets a host."""
    found: list[Term] = []
    for summand in summands(node):
        meetings = [t for t in split(summand, infected) if not t.compartments <= set(infected)]
        found += meetings if any(term.sign > 0 for term in meetings) else []
    return found


def infer_new_infections(
    equations: Mapping[str, Node],
    infected: Sequence[str],
    parameters: Mapping[str, Parameter],
    disease_free: Mapping[str, Node],
) -> dict[str, list[Term]]:
    """The terms of each infected equation that create infections.

    First choice is a gain through contact with another class. A model that has none, such as
    Fisher's equation, counts the gains that are neither shedding nor another class's loss.
    """
    if (opened := _opened(equations, infected)) is None:
        return {name: _contacts_as_typed(equations[name], infected) for name in infected}
    values = ordinary_values(parameters)
    rest = {name: float(evaluate(node, values)) for name, node in disease_free.items()}
    with np.errstate(all="ignore"):
        pieces = _Pieces(opened, infected, values, rest)
    gains = [p for p in pieces.gains if not pieces.is_movement(p)]
    births = [p for p in gains if not (pieces.is_transfer(p) or pieces.lessens_a_loss(p))]
    rules: list[Callable[[], list[_Piece]]] = [
        lambda: pieces.by_contact(births),
        lambda: pieces.not_shedding(births),
        lambda: births,
        lambda: pieces.not_shedding(gains),
    ]
    found = (rule() for rule in rules)
    chosen = next((each for each in found if any(p.sources for p in each)), rules[0]())
    new = set(chosen)
    for gain in chosen:
        new.update(loss for loss in pieces.neighbours(gain) if pieces.belongs_to(loss, gain))
    return {name: [p.term for p in pieces.rows[name] if p in new] for name in infected}
