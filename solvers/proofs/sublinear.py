"""Proves the two hypotheses under which the leading edge sets a front's speed.

1. In every state that an outbreak can reach, each infected class's reaction is at most its
   linearisation. `region.py` finds those states.
2. Without infection, no change in the uninfected classes grows. So none runs ahead as a front.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ..model.evaluate import evaluate
from ..model.integrals import Integral
from ..model.means import pointwise_bounds_carry_over
from ..model.model import Model, Scenario
from ..model.tree import Node, State
from .enclosure import Constants, constants_in
from .exact import Exact
from .ratio import Algebra, Ratio, Undecided
from .region import Region, States, forms_of
from .totals import Candidate, Total, candidates

#: The products of terms allowed from signs, once for a model, and from one scenario's numbers.
WORK_FROM_SIGNS, _WORK_FROM_NUMBERS, WORK_WITH_TOTALS = 150_000, 20_000, 60_000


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
    #: The totals that keep their level, where the proof needed them.
    totals: tuple[Total, ...] = ()


class _Prover(Region):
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


def proved_totals(region: Region, scenario: Scenario) -> tuple[Total, ...]:
    return tuple(
        Total(t.members, float(evaluate(t.level, scenario.values)), t.host, t in region.conserved)
        for t in sorted(region.totals, key=lambda total: total.members)
    )


def _attempt(prover: _Prover) -> Proof:
    proof = Proof()
    try:
        prover.find_box()
        rise, fall, full = map(frozenset, (prover.never_rise, prover.never_fall, prover.capacity))
        proof = Proof(False, False, rise, fall, full)
        proof = replace(proof, sublinear=all(map(prover.below_its_tangent, prover.model.infected)))
        return replace(proof, hosts_keep_still=prover.hosts_keep_still())
    except (Undecided, RecursionError):
        return proof


@lru_cache(maxsize=256)
def _from_signs(model: Model, integrals: tuple[Integral, ...], signs: tuple[float, ...]) -> Proof:
    values = dict(zip(forms_of(model, integrals)[1], signs, strict=True))
    try:
        constants = Constants(Algebra(WORK_FROM_SIGNS), values, signs_only=True)
        return _attempt(_Prover(model, integrals, constants))
    except (Undecided, RecursionError):
        return Proof()


def constants_of(scenario: Scenario, totals: Sequence[Candidate]) -> list[Node]:
    """Every expression whose value a `Region` with these totals may ask for."""
    more = (found for t in totals for node in (t.level, t.change) for found in constants_in(node))
    return [*forms_of(scenario.model, scenario.integrals)[1], *more]


def _from_numbers(scenario: Scenario, totals: Sequence[Candidate]) -> Proof:
    exact = Exact(scenario)
    values: Mapping[Node, float | Fraction] = {
        node: float(evaluate(node, scenario.values)) if (value := exact(node)) is None else value
        for node in constants_of(scenario, totals)
    }
    algebra = Algebra(WORK_WITH_TOTALS if totals else _WORK_FROM_NUMBERS)
    try:
        constants = Constants(algebra, values, signs_only=False)
        prover = _Prover(scenario.model, scenario.integrals, constants, totals)
    except (Undecided, RecursionError):
        return Proof()
    proof = _attempt(prover)
    # Only a search that came to its end has given up every total that can grow.
    return replace(proof, totals=proved_totals(prover, scenario)) if proof.sublinear else proof


def _strength(proof: Proof) -> tuple[bool, bool]:
    return proof.sublinear, proof.hosts_keep_still


def prove(scenario: Scenario) -> Proof:
    """From the signs of the parameters, which a slider seldom changes, or else their values."""
    model, integrals = scenario.model, scenario.integrals
    if not pointwise_bounds_carry_over(model.staged.values(), model.means):
        return Proof()
    values = (float(evaluate(node, scenario.values)) for node in forms_of(model, integrals)[1])
    signs = (float(np.sign(value)) if np.isfinite(value) else np.inf for value in values)
    best = _from_signs(model, integrals, tuple(signs))
    if not all(_strength(best)):
        best = max(_from_numbers(scenario, ()), best, key=_strength)
    if not best.sublinear and (totals := candidates(scenario)):
        best = max(_from_numbers(scenario, totals), best, key=_strength)
    return best
