"""The states that an outbreak can reach, and exact proofs of a sign in all of them.

The infected have any size. Each uninfected class keeps every limit that the reactions never carry
it across, and so does each total of `totals.py`.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import lru_cache

from ..model.integrals import Integral
from ..model.model import Model
from ..model.terms import joined, summands
from ..model.tree import Node, State, Sum, states_in, walk
from .enclosure import Constants, Enclosure, constants_in
from .ratio import Ratio, Undecided
from .totals import Candidate

#: Which enclosure each function gets: every mix of the first three, and all the second.
_PICKS = (*range(8), -1)

States = Callable[[State], Ratio]


@lru_cache(maxsize=64)
def forms_of(model: Model, integrals: tuple[Integral, ...]) -> tuple[dict[str, Node], list[Node]]:
    """What has to be bounded for each class, which for an integral is its inflow; its constants."""
    inflows = {found.name: joined(found.inflow) for found in integrals}
    names = [
        name for name, feeds in zip(model.compartments, model.feeds_back, strict=True) if feeds
    ]
    forms = {name: inflows.get(name, joined(model.terms[name])) for name in names}
    nodes = [*forms.values(), *(model.disease_free[name] for name in names)]
    return forms, list(dict.fromkeys(found for node in nodes for found in constants_in(node)))


class Region:
    """`find_box` has to come first. `constants` needs a value for those of the totals too."""

    def __init__(
        self,
        model: Model,
        integrals: tuple[Integral, ...],
        constants: Constants,
        totals: Sequence[Candidate] = (),
    ) -> None:
        self.model, self.constants, self.algebra = model, constants, constants.algebra
        self.forms = forms_of(model, integrals)[0]
        self.integrals = {found.name for found in integrals}
        self.hosts = [name for name in self.forms if name not in model.infected]
        self.rest = {name: constants(model.disease_free[name]) for name in self.forms}
        self.never_rise, self.never_fall = set(self.hosts), set(self.hosts)
        self.capacity = {name: top for name in self.hosts if (top := self._capacity(name))}
        self.totals = {total for total in totals if not constants(total.level).never_positive}
        self.conserved = {total for total in self.totals if total.host}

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

    def never_negative(self, name: str) -> bool:
        """Whether the class's reaction is at least 0 whenever the class is empty."""
        every: list[States] = [self.reachable, Shares(self)] if self.totals else [self.reachable]
        return any(self.pushes(name, 1, self.algebra.number(0), states) for states in every)

    def _total_keeps(self, total: Candidate, sign: int) -> bool:
        """Whether the total's change has this sign, or is 0, whenever it stands at its level."""
        return self.shows(lambda enclose: enclose(total.change) * sign, Shares(self, full=total))

    def find_box(self) -> None:
        """Assume every limit, and give up each one that can be crossed, until the rest all hold."""
        while True:
            # A member that goes negative would leave the others more than the whole.
            grow = {
                total
                for total in self.totals
                if not (
                    self._total_keeps(total, -1) and all(map(self.never_negative, total.members))
                )
            }
            shrink = grow & self.conserved
            shrink |= {total for total in self.conserved - grow if not self._total_keeps(total, 1)}
            self.totals -= grow
            self.conserved -= shrink
            alone = self.never_rise - {total.host for total in self.totals}
            rise = {n for n in alone if not self.pushes(n, -1, self.rest[n], self.reachable)}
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
            if not (rise or fall or overflow or grow or shrink):
                return
            self.never_rise -= rise
            self.never_fall -= fall
            self.capacity = {n: top for n, top in self.capacity.items() if n not in overflow}

    def below_its_tangent(self, name: str, also: Collection[str] = ()) -> bool:
        """Whether the class's reaction is at most its part of first order in the infected.

        The classes in `also` count as infected. The terms are tried one by one, which is cheap,
        and else all together, as one can make up for another.
        """
        form = self.forms[name]

        def in_the_box(state: State) -> Ratio:
            return (
                self.algebra.variable("infected") if state.name in also else self.reachable(state)
            )

        def holds(node: Node, shares: Shares | None = None) -> bool:
            def claim(enclose: Enclosure) -> Ratio:
                tangent = enclose(node).linearisation()
                return (shares.in_densities(tangent) if shares else tangent) - enclose(node)

            return self.shows(claim, shares or in_the_box)

        if all(map(holds, summands(form))) or holds(form):
            return True
        if not self.totals:
            return False
        shares = Shares(self, also=also, others=in_the_box)
        return all(holds(node, shares) for node in summands(form)) or holds(form, shares)


class Shares:
    """States in which the members of each total share out its level, or less than that.

    A member is level·v/Σv. One v is 1: the host's, or else that of the room which is left.
    The total `full` has no room left now.
    """

    def __init__(
        self,
        region: Region,
        full: Candidate | None = None,
        also: Collection[str] = (),
        others: States | None = None,
    ) -> None:
        self.region, self.full, self.others = region, full, others or region.reachable
        self._infected = {*region.model.infected, *also}
        #: For each total at each time and place: the members' v, and Σv.
        self._weights: dict[tuple[Candidate, State], tuple[dict[str, Ratio], Ratio]] = {}

    def _new_weights(self, total: Candidate, is_full: bool) -> tuple[dict[str, Ratio], Ratio]:
        algebra = self.region.algebra
        weights = {
            name: algebra.variable("infected" if name in self._infected else "slack")
            for name in total.members
        }
        room = algebra.number(0)
        if total.host or is_full:
            weights[total.host or total.members[0]] = algebra.number(1)
        if not (is_full or total in self.region.conserved):
            room = algebra.variable("slack") if total.host else algebra.number(1)
        return weights, sum(weights.values(), room)

    def __call__(self, state: State) -> Ratio:
        total = next((each for each in self.region.totals if state.name in each.members), None)
        if total is None:
            return self.others(state)
        where = replace(state, name="")
        if (total, where) not in self._weights:
            is_full = total is self.full and where == State("")
            self._weights[total, where] = self._new_weights(total, is_full)
        weights, whole = self._weights[total, where]
        return self.region.constants(total.level) * weights[state.name] / whole

    def in_densities(self, tangent: Ratio) -> Ratio:
        """A function that is linear in the v, made linear in the densities themselves."""
        result = tangent
        for weights, whole in self._weights.values():
            part = tangent.terms_with(weights.values())
            result = result - part + part / whole
        return result
