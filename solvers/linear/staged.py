"""What runs, waves and bounds need to know of the slots of the staged form in `model/means.py`."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import SolverError
from ..lazy import cached_property
from ..model.evaluate import evaluate
from ..model.means import Mean, mean_index
from ..model.model import Scenario
from ..model.reactions import Reactions
from ..model.terms import split
from ..model.tree import State, states_in


@dataclass(frozen=True, eq=False)
class Inner:
    """The expression inside a mean, as a function of the rows of its own slots."""

    mean: Mean
    slots: list[int]
    function: Reactions
    #: Whether it is 0 without infection. Its faint tail then has to keep its relative accuracy.
    is_infected: bool


class Staged:
    """The first `plain` slots are compartments, now or delayed. The others are the means."""

    def __init__(self, scenario: Scenario, sizes: Array) -> None:
        self.scenario, model = scenario, scenario.model
        self.slots = model.staged_slots
        states = [slot for slot in self.slots if mean_index(slot) is None]
        self.plain = len(states)
        #: For each plain slot, its compartment and its delay.
        self.rows = np.array([model.compartments.index(slot.name) for slot in states])
        self.delays = [
            float(evaluate(s.delay, scenario.values)) if s.delay else 0.0 for s in states
        ]
        self.is_infected = model.is_infected[self.rows]
        self.rest, self.sizes = scenario.disease_free[self.rows], sizes[self.rows]
        self.inners: list[Inner] = []
        for mean in model.means:
            self.inners.append(inner := self.inner(mean))
            self.is_infected = np.append(self.is_infected, inner.is_infected)
            self.rest = np.append(self.rest, self._value(inner, self.rest))
            self.sizes = np.append(self.sizes, abs(self._value(inner, self.sizes)) or 1.0)
        if self.inners:
            self._check_tail()

    def _check_tail(self) -> None:
        """A faint infection that rides on a mean's level at rest is lost to rounding."""
        model = self.scenario.model
        with np.errstate(all="ignore"):
            slopes = self.scenario.staged_reactions.jacobian(self.rest)[model.infected_rows]
            for slot, inner in enumerate(self.inners, start=self.plain):
                inside = inner.function.jacobian(self.rest[inner.slots])[0]
                carries = inside[self.is_infected[inner.slots]].any() and slopes[:, slot].any()
                if carries and not inner.is_infected:
                    raise SolverError(
                        "Rounding would lose the faint infection ahead of the front, as it enters "
                        "through a conv or integral that is not 0 without infection. Move the "
                        "difference inside: conv(1 - exp(-I), …) for 1 - conv(exp(-I), …)."
                    )

    @staticmethod
    def _value(inner: Inner, levels: Array) -> float:
        with np.errstate(all="ignore"):
            return float(np.nan_to_num(inner.function(levels[inner.slots])[0], posinf=0, neginf=0))

    def inner(self, mean: Mean) -> Inner:
        states = states_in(mean.inner)
        slots = [self.slots.index(state) for state in states]
        infected = [s.name for s, slot in zip(states, slots, strict=True) if self.is_infected[slot]]
        function = Reactions({"": split(mean.inner, infected)}, states, self.scenario.values)
        at_rest = self._value(Inner(mean, slots, function, False), self.rest)
        return Inner(mean, slots, function, bool(infected) and at_rest == 0)

    def floors(self, share: float) -> dict[State, float]:
        """This share of each infected slot's size. Empty for a share of 0."""
        sizes = zip(self.slots, self.sizes.tolist(), self.is_infected, strict=True)
        return {slot: share * size for slot, size, faint in sizes if faint} if share else {}

    @cached_property
    def outermost(self) -> list[int]:
        """The slots of the means that the equations read themselves."""
        read = {s for node in self.scenario.model.staged.values() for s in states_in(node)}
        return [slot for slot in range(self.plain, len(self.slots)) if self.slots[slot] in read]
