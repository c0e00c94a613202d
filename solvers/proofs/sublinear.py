"""Proves the two hypotheses under which the leading edge sets a front's speed.

1. In every state that an outbreak can reach, each infected class's reaction is at most its
   linearisation. Those states are a box: the infected have any size, and each uninfected class
   keeps every limit that the reactions never carry it across.
2. Without infection, no change in the uninfected classes grows. So none runs ahead as a front.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..model.evaluate import evaluate
from ..model.integrals import Integral
from ..model.means import pointwise_bounds_carry_over
from ..model.model import Model, Scenario
from ..model.terms import joined, summands
from ..model.tree import Node, State, Sum, states_in, walk
from .enclosure import Constants, Enclosure, constants_in
from .ratio import Algebra, Ratio, Undecided

#: The products of terms allowed from signs, once for a model, and from one scenario's numbers.
_WORK_FROM_SIGNS, _WORK_FROM_NUMBERS = 150_000, 20_000
#: Which enclosure each function gets: every mix of the first three, and all the second.
_PICKS = (*range(8), -1)

States = Callable[[State], Ratio]


@dataclass(frozen=True)
class Proof:
    """False means not proved, which is not the same as untrue."""

    sublinear: bool = False
    hosts_keep_still: bool = False
    #: The uninfected classes that never rise above their disease-free level, that never fall
    #: below it, and that stay under a capacity such as the 1 in 1 − A.
    never_rise: frozenset[str] = frozenset()
    never_fall: frozenset[str] = frozenset()
    saturate: frozenset[str] = frozenset()


@lru_cache(maxsize=64)
def _forms(model: Model, integrals: tuple[Integral, ...]) -> tuple[dict[str, Node], list[Node]]:
    """What has to be bounded for each class, which for an integral is its inflow; its constants."""
    inflows = {found.name: joined(found.inflow) for found in integrals}
    names = [
        name for name, feeds in zip(model.compartments, model.feeds_back, strict=True) if feeds
    ]
    forms = {name: inflows.get(name, joined(model.terms[name])) for name in names}
    nodes = [*forms.values(), *(model.disease_free[name] for name in names)]
    return forms, list(dict.fromkeys(found for node in nodes for found in constants_in(node)))


class _Prover:
    def __init__(self, model: Model, integrals: tuple[Integral, ...], constants: Constants) -> None:
        self.model, self.constants, self.algebra = model, constants, constants.algebra
        self.forms = _forms(model, integrals)[0]
        self.integrals = {found.name for found in integrals}
        self.hosts = [name for name in self.forms if name not in model.infected]
        self.rest = {name: constants(model.disease_free[name]) for name in self.forms}
        self.never_rise, self.never_fall = set(self.hosts), set(self.hosts)
        self.capacity = {name: top for name in self.hosts if (top := self._capacity(name))}

    def shows(self, claim: Callable[[Enclosure], Ratio], states: States) -> bool:
        """Whether the ratio that `claim` builds is never negative."""
        forks = 0
        for picks in _PICKS:
            if 0 <= picks < 2**forks or (picks < 0 and forks > 3):
                enclosure = Enclosure(self.constants, states, picks)
                try:
                    if claim(enclosure).never_negative:
                        return True
                except Undecided:
                    pass
                forks = max(forks, enclosure.forks)
        return False

    def _capacity(self, name: str) -> Ratio | None:
        """K, if the class's own equation has a factor K − X, also one that was multiplied out."""
        own, terms = (1, State(name)), self.model.terms[name]
        brackets = [
            joined([replace(plain, variables=()), replace(crowded, variables=(own,))])
            for crowded in terms[:30]
            for plain in terms[:30]
            if plain.variables and Counter(crowded.variables) == Counter([*plain.variables, own])
        ]
        for node in [*brackets, *walk(self.forms[name])] if name not in self.integrals else ():
            if isinstance(node, Sum) and states_in(node) == [State(name)]:
                try:
                    empty, one = (self._value(node, self.algebra.number(x)) for x in (0, 1))
                    top = empty / (empty - one)
                except Undecided:
                    continue
                room = top - self.rest[name]
                if room.never_negative and not room.is_zero:
                    return top
        return None

    def _value(self, node: Node, level: Ratio | None = None) -> Ratio:
        """The expression with every class at this level, or else at rest."""
        return Enclosure(self.constants, lambda s: level or self.rest[s.name], 0)(node).at_rest()

    def _up_from(self, name: str, low: Ratio) -> Ratio:
        """Any level from `low` to the class's ceiling."""
        slack = self.algebra.variable("slack")
        top = self.rest[name] if name in self.never_rise else self.capacity.get(name)
        if top is None:
            return low + slack
        return low if top is low else (low + top * slack) / (slack + 1)

    def reachable(self, state: State) -> Ratio:
        if state.name not in self.hosts:
            return self.algebra.variable("infected")
        level = self._up_from(state.name, self.rest[state.name])
        return level if state.name in self.never_fall else self._down_from(level)

    def _down_from(self, level: Ratio) -> Ratio:
        return level / (self.algebra.variable("slack") + 1)

    def pushes(self, name: str, sign: int, level: Ratio, states: States) -> bool:
        """Whether the class's reaction has this sign, or is 0, whenever it stands at this level."""
        form, rest = self.forms[name], self.rest[name]
        is_integral = name in self.integrals

        def claim(enclose: Enclosure) -> Ratio:
            # This is 0, but only for the stated numbers: taking it off lets the forms cancel.
            usual = self._value(form)
            usual = usual if is_integral or rest.is_zero else usual * level / rest
            return (enclose(form) - usual) * sign

        def pinned(state: State) -> Ratio:
            return level if state == State(name) and not is_integral else states(state)

        return self.shows(claim, pinned)

    def find_box(self) -> None:
        """Assume every limit, and give up each one that can be crossed, until the rest all hold."""
        while True:
            rise = {
                n for n in self.never_rise if not self.pushes(n, -1, self.rest[n], self.reachable)
            }
            fall = {
                n
                for n in self.never_fall
                if not (self.rest[n].is_zero or self.pushes(n, 1, self.rest[n], self.reachable))
            }
            overflow = [
                n
                for n, top in self.capacity.items()
                if n not in self.never_rise and not self.pushes(n, -1, top, self.reachable)
            ]
            if not (rise or fall or overflow):
                return
            self.never_rise -= rise
            self.never_fall -= fall
            self.capacity = {n: top for n, top in self.capacity.items() if n not in overflow}

    def _below_its_tangent(self, node: Node) -> bool:
        def claim(enclose: Enclosure) -> Ratio:
            return enclose(node).linearisation() - enclose(node)

        return self.shows(claim, self.reachable)

    def sublinear(self, name: str) -> bool:
        """Term by term, which is cheap, or else all together, as one can make up for another."""
        form = self.forms[name]
        return all(map(self._below_its_tangent, summands(form))) or self._below_its_tangent(form)

    def _keeps_still(self, group: Collection[str], still: Collection[str]) -> bool:
        """Whether the largest relative change within the group, up or down, never grows."""
        stretch = self.algebra.variable("slack") + 1
        lows = {name: self.rest[name] / stretch for name in group}
        highs = {n: stretch - 1 if self.rest[n].is_zero else self.rest[n] * stretch for n in group}

        def states(sign: int) -> States:
            def level(state: State) -> Ratio:
                name = state.name
                if name in still or name not in self.hosts:
                    return self.rest[name]
                if name not in group:
                    return self.reachable(state)
                return self._up_from(name, lows[name]) if sign > 0 else self._down_from(highs[name])

            return level

        return all(
            (name in self.never_fall or self.pushes(name, 1, lows[name], states(1)))
            and (name in self.never_rise or self.pushes(name, -1, highs[name], states(-1)))
            for name in group
        )

    def hosts_keep_still(self) -> bool:
        """One class after another, each with those before it at rest, and the rest together."""
        still: list[str] = []
        while left := [name for name in self.hosts if name not in still]:
            found = [name for name in left if self._keeps_still([name], still)]
            if not found:
                return len(left) > 1 and self._keeps_still(left, still)
            still += found
        return True


def _attempt(
    model: Model, integrals: tuple[Integral, ...], values: Mapping[Node, float], signs_only: bool
) -> Proof:
    algebra = Algebra(_WORK_FROM_SIGNS if signs_only else _WORK_FROM_NUMBERS)
    proof = Proof()
    try:
        prover = _Prover(model, integrals, Constants(algebra, values, signs_only))
        prover.find_box()
        box = [
            frozenset(names) for names in (prover.never_rise, prover.never_fall, prover.capacity)
        ]
        proof = Proof(all(map(prover.sublinear, model.infected)), False, *box)
        return Proof(proof.sublinear, prover.hosts_keep_still(), *box)
    except (Undecided, RecursionError):
        return proof


@lru_cache(maxsize=256)
def _from_signs(model: Model, integrals: tuple[Integral, ...], signs: tuple[float, ...]) -> Proof:
    values = dict(zip(_forms(model, integrals)[1], signs, strict=True))
    return _attempt(model, integrals, values, signs_only=True)


def prove(scenario: Scenario) -> Proof:
    """From the signs of the parameters, which a slider seldom changes, or else their values."""
    model, integrals = scenario.model, scenario.integrals
    if not pointwise_bounds_carry_over(model.staged.values(), model.means):
        return Proof()
    values = {node: float(evaluate(node, scenario.values)) for node in _forms(model, integrals)[1]}
    signs = (float(np.sign(value)) if np.isfinite(value) else np.inf for value in values.values())
    general = _from_signs(model, integrals, tuple(signs))
    if general.sublinear and general.hosts_keep_still:
        return general
    special = _attempt(model, integrals, values, signs_only=False)
    return max(special, general, key=lambda proof: (proof.sublinear, proof.hosts_keep_still))
