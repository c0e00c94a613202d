"""The state ahead of the front, where a file leaves it out: as formulas that follow the sliders."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from types import MappingProxyType

import numpy as np

from ..arrays import Array
from .algebra import TooHard
from .elimination import resting_states
from .evaluate import evaluate
from .flows import Flows
from .new_infections import infer_new_infections
from .parameters import Parameter, ordinary_values
from .reactions import Reactions
from .schema import ParameterEntry
from .tree import ONE, ZERO, Name, Node, Number, State, map_leaves, states_in, walk
from .writing import expression_text

#: Symbols and operations in a solved value. A longer one would not fit into a file.
_LONGEST_FORMULA = 600
_NOT_FIXED = "The equations do not fix the level of"


@dataclass(frozen=True)
class DiseaseFree:
    #: Every compartment, in the parameters. While values are `needed`, what is not stated is 0.
    state: Mapping[str, Node]
    #: Whether that state is an equilibrium at the default values.
    holds: bool
    #: The compartments that were solved for, and are not 0.
    solved: tuple[str, ...] = ()
    #: The compartments whose level the author has to give, and why, as the start of a sentence.
    needed: tuple[str, ...] = ()
    reason: str = ""
    #: For those of them that the equations have a formula for.
    proposed: Mapping[str, Node] = field(default_factory=dict)
    #: The hosts that stay at 0 in a file without a table, and whether the infection grows even so.
    absent: tuple[str, ...] = ()
    grows: bool = False

    @property
    def remark(self) -> str:
        """What was solved, or "" if nothing was."""
        levels = ", ".join(f"{n} = {expression_text(self.state[n])}" for n in self.solved)
        return levels and (
            f"The disease-free state was solved from the equations: {levels[:600]}"
            f"{'…' * (len(levels) > 600)}. For another state, write it in [disease_free]."
        )

    @property
    def absence(self) -> str:
        """Which hosts are missing, or "" if none is."""
        names, verb = " and ".join(self.absent), "is" if len(self.absent) == 1 else "are"
        return names and (
            f"{names} {verb} 0 ahead of the front, so the outbreak meets none of them. For another "
            f"level, or to confirm 0, add a line such as {self.absent[0]} = 1 under [disease_free]."
        )

    @property
    def question(self) -> str:
        """What to add to the file, or "" if nothing is missing."""
        names = " and ".join(self.needed)
        formulas = {name: f'"{expression_text(node)}"' for name, node in self.proposed.items()}
        lines = " and ".join(f"{name} = {formulas.get(name, 1)}" for name in self.needed)
        own = "" if formulas else ", with your own level in place of 1"
        return names and (
            f"{self.reason} {names} ahead of the front. Under [disease_free], add the "
            f"line{'s' * (len(self.needed) > 1)} {lines}{own}."
        )


def solve_disease_free(
    equations: Mapping[str, Node],
    infected: Sequence[str],
    parameters: Mapping[str, Parameter | float],
    stated: Mapping[str, Node] = MappingProxyType({}),
    with_hosts: bool = False,
) -> DiseaseFree:
    """Completes the stated levels. The trees are resolved, so each compartment is a `State`.

    What is left out is 0 if that gives an equilibrium, unless nothing at all is stated and there
    is then nobody to infect. Of several equilibria, the one that is stable without infection is
    meant. `with_hosts` looks for them even where the infection would spread without them, as an
    invader does without its competitor.
    """
    complete = {
        name: p
        if isinstance(p, Parameter)
        else Parameter.from_entry(name, ParameterEntry(), p, None)
        for name, p in parameters.items()
    }
    with np.errstate(all="ignore"):
        return _Problem(equations, infected, complete, stated).answer(with_hosts)


class _Problem:
    def __init__(
        self,
        equations: Mapping[str, Node],
        infected: Sequence[str],
        parameters: Mapping[str, Parameter],
        stated: Mapping[str, Node],
    ) -> None:
        self.equations, self.infected, self.parameters = equations, infected, parameters
        self.stated = stated
        self.known = {**dict.fromkeys(infected, ZERO), **stated}
        self.unknown = [name for name in equations if name not in self.known]
        self.plain = {name: stated.get(name, ZERO) for name in equations}
        self.values = {name: parameter.default for name, parameter in parameters.items()}
        self.flows = Flows(equations, infected, ordinary_values(parameters))
        used = (state for node in equations.values() for state in states_in(node))
        self.slots = list(dict.fromkeys([*map(State, equations), *used]))
        self.reactions = Reactions(self.flows.terms, self.slots, self.values)

    def rows(self, state: Mapping[str, Node]) -> Array:
        return np.array([evaluate(state[slot.name], self.values) for slot in self.slots])

    def holds(self, state: Mapping[str, Node]) -> bool:
        """As `Scenario.check` judges it."""
        rows = self.rows(state)
        terms = self.reactions.matrix * self.reactions.shapes(rows)
        sound = np.isfinite(terms).all() and (rows >= 0).all()
        return bool(sound and (abs(terms.sum(axis=1)) <= 1e-9 * self.reactions.sizes(rows)).all())

    def grows(self, state: Mapping[str, Node], names: Sequence[str]) -> bool:
        """Whether a small change of these compartments grows, with the delays left out."""
        slopes = self.reactions.jacobian(self.rows(state))
        reads = np.array([[slot.name == name for name in names] for slot in self.slots])
        block = np.nan_to_num(slopes[[list(self.equations).index(n) for n in names]]) @ reads
        if not np.isfinite(block).all():
            return True
        return bool(np.linalg.eigvals(block).real.max() > 1e-9 * abs(block).max())

    def spreads(self) -> bool:
        """Whether there are new infections at all, with what is not stated at 0."""
        empty = {name for name, node in self.plain.items() if node == ZERO} - set(self.infected)
        if self.flows.spreads_without(empty, {}) or self.grows(self.plain, self.infected):
            return True
        new = infer_new_infections(self.equations, self.infected, self.parameters, self.plain)
        return self.flows.spreads_without(empty, new)

    def answer(self, with_hosts: bool) -> DiseaseFree:
        as_given = DiseaseFree(self.plain, self.holds(self.plain))
        if not self.unknown or (as_given.holds and self.stated and self.spreads()):
            return as_given
        hosts = [name for name in self.flows.there_before() if name in self.unknown]
        if as_given.holds and hosts and not self.stated:
            grows = self.grows(self.plain, self.infected)
            as_given = replace(as_given, absent=tuple(hosts), grows=grows)
        if as_given.holds and (not hosts or (not with_hosts and self.spreads())):
            return as_given

        def ask(needed: Sequence[str], reason: str) -> DiseaseFree:
            return replace(as_given, needed=tuple(needed), reason=reason)

        try:
            found = self.equilibria(hosts)
        except TooHard:
            return ask(hosts or self.unknown, "No formula was found for the level of")
        if not found:
            return ask(hosts[:1], _NOT_FIXED) if hosts and self.is_free(hosts[0]) else as_given
        state, free = found[0]
        if len(found) > 1:
            differing = (n for n in self.unknown if any(other[n] != state[n] for other, _ in found))
            several = "The equations have several disease-free states, which differ in"
            return ask([next(differing, self.unknown[0])], several)
        if free:
            return ask(free, _NOT_FIXED)
        solved = {name: state[name] for name in self.unknown if state[name] != ZERO}
        if as_given.holds and self.stated:
            # A table that is an equilibrium as it stands is taken at its word.
            return replace(ask(list(solved), "There is nobody to infect without"), proposed=solved)
        return DiseaseFree(state, True, tuple(solved))

    def is_free(self, host: str) -> bool:
        """At the defaults, as where the birth rate happens to equal the death rate."""
        stated = {**self.stated, host: Number(1.2345)}
        trial = _Problem(self.equations, self.infected, self.parameters, stated)
        with suppress(TooHard):
            return trial.holds(trial.plain) or bool(trial.unknown and trial.equilibria([]))
        return False

    def equilibria(self, hosts: list[str]) -> list[tuple[dict[str, Node], list[str]]]:
        """Those that may be meant, each with the hosts that it leaves free and has at 1."""
        found: dict[tuple[str, ...], tuple[dict[str, Node], list[str]]] = {}

        def pinned(leaf: Name | State) -> Node:
            return leaf if isinstance(leaf, Name) else ONE

        known = dict(self.known)
        solutions = resting_states(self.equations, known, self.values)
        # What only an outbreak fills, and no equation fixes, is empty before it.
        later = [n for n in self.unknown if n not in hosts]
        known |= {n: ZERO for n in later if any(state[n] == State(n) for state in solutions)}
        if known != self.known:
            solutions = resting_states(self.equations, known, self.values)
        for solution in solutions:
            state = self.plain | {name: map_leaves(node, pinned) for name, node in solution.items()}
            if any(sum(1 for _ in walk(node)) > _LONGEST_FORMULA for node in solution.values()):
                raise TooHard
            if self.holds(state):
                free = [name for name, node in solution.items() if node == State(name)]
                key = tuple(f"{level + 0.0:.9g}" for level in self.rows(state))
                if key not in found or free:
                    found[key] = state, free
        candidates = list(found.values())
        stable = [c for c in candidates if not self.grows(c[0], self.unknown)] or candidates
        present = [{n for n in self.unknown if evaluate(s[n], self.values)} for s, _ in stable]
        # With an Allee effect, extinction is stable too.
        return [
            candidate
            for candidate, names in zip(stable, present, strict=True)
            if names and not any(names < others for others in present)
        ]
