"""The part that each class plays in a pair, and the hypotheses without which there is none."""

from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..errors import SolverError
from ..lazy import cached_property
from ..linear.analysis import Analysis, analyze
from ..linear.structure import sample_fractions
from ..model.model import Scenario
from ..model.terms import joined
from ..model.tree import Node, State, Sum, children, with_children
from ..proofs.totals import Total
from .proof.hypotheses import Hypotheses, hypotheses

#: A constant that is chosen keeps this clear of its limit, so that rounding cannot undo it.
MARGIN = 1.0001


def no_pair(hypothesis: str) -> SolverError:
    return SolverError(f"No pair of this form can be built here, because {hypothesis}.")


class Roles:
    """Raises SolverError, naming the hypothesis, where the construction does not apply."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.scenario = analysis, analysis.scenario
        self.model = model = self.scenario.model
        present = self.scenario.disease_free > 0
        empty = model.is_host & ~present
        still = empty & analysis.stays_empty
        unmoved = present & np.isin(model.compartments, list(analysis.unmoved))
        if (model.is_host & ~still & ~unmoved).any():  # A lone host keeps its M1 and ε1.
            still |= unmoved
        #: Rows: the classes that the wave depletes, as S; those that it fills, as R; and those
        #: that it leaves as they are. All of them are uninfected, and feed back.
        self.hosts = np.flatnonzero(model.is_host & present & ~still)
        self.filled, self.still = np.flatnonzero(empty & ~still), np.flatnonzero(still)
        #: For each slot, whether it can leave its disease-free level.
        self.moves = ~still[model.slot_rows]
        #: For each slot, whether it stands inside the mean of a product.
        self.in_product = np.array(
            [
                any(not isinstance(model.means[index].inner, State) for index in slot.through)
                for slot in model.slots
            ]
        )
        self._refuse()

    def names(self, rows: Array) -> list[str]:
        return [self.model.compartments[row] for row in rows]

    def _refuse(self) -> None:
        analysis, model = self.analysis, self.model
        for found in self.scenario.integrals:
            if model.feeds_back[model.compartments.index(found.name)]:
                raise no_pair(f"{found.name} is an integral over a period, and has a delayed loss")
        if why := analysis.not_sublinear_because:
            raise no_pair(f"{why}, so the exponential is no upper solution")
        if any(len(slot.through) > 1 for slot in model.slots):
            raise no_pair("one conv or integral holds a product with another, which is not checked")
        if not analysis.cooperative:
            raise no_pair("the linearised infected equations are not cooperative")
        if len(self.filled) and self.hypotheses.unmet:
            self._refuse_on_a_sample()

    def _refuse_on_a_sample(self) -> None:
        scenario, slots = self.scenario, self.model.slot_rows
        rest, reactions = scenario.disease_free[slots, None], scenario.reactions
        sizes, amplitudes = self.analysis.sizes, np.resize(np.geomspace(1e-3, 1e3, 7), 400)
        rows = sample_fractions(len(slots)) * np.where(rest, rest, sizes[slots, None] * amplitudes)
        rows = np.where(self.moves[:, None], rows, rest)
        excess = reactions(rows) - reactions.jacobian(rest[:, 0]) @ (rows * (rest == 0))
        for row in self.filled:
            if (excess[row] > 1e-8 * reactions.sizes(rows)[row]).any():
                raise no_pair(
                    f"{self.model.compartments[row]} is empty before the wave, feeds back on the "
                    "infection, and can grow faster than its linearisation"
                )
        for row, name in zip(self.hosts, self.names(self.hosts), strict=True):
            full = rows.copy()
            full[row] = rest[row]
            rises = (reactions(full)[row] > 1e-10 * reactions.sizes(full)[row]).any()
            if rises and all(total.host != name for total in self.limits):
                raise no_pair(
                    f"{name} can rise above its disease-free level. The sum rule bounds it only "
                    "where it shares its dispersal rate with those who return to it"
                )

    @cached_property
    def hypotheses(self) -> Hypotheses:
        return hypotheses(self.scenario, frozenset(self.names(self.still)))

    @cached_property
    def limits(self) -> tuple[Total, ...]:
        """Bounds on totals, which the states between the pair keep too."""
        plain = len(self.model.infected) == 1 and not (len(self.filled) or self.analysis.totals)
        return () if plain else self.hypotheses.limits

    @property
    def ceilings(self) -> dict[str, float]:
        """The capacity of each filled class that has one, such as the 1 in 1 − A."""
        alone = (total for total in self.limits if len(total.members) == 1)
        return {t.members[0]: t.level for t in alone if t.members[0] in self.names(self.filled)}

    def reaction(self, name: str) -> Node:
        """A class's reaction, in which a total that is conserved stands as its level."""
        levels = {
            frozenset(total.members): self.model.disease_free[total.host]
            for total in self.limits
            if total.host and total.conserved
        }

        def simplified(node: Node) -> Node:
            if isinstance(node, Sum) and all(sign > 0 for sign, _ in node.parts):
                states = [part for _, part in node.parts if isinstance(part, State)]
                names = frozenset(state.name for state in states)
                together = len({(state.delay, state.through) for state in states}) == 1
                if together and len(names) == len(node.parts) and names in levels:
                    return levels[names]
            return with_children(node, [simplified(part) for part in children(node)])

        whole = joined(self.model.terms[name])
        return simplified(whole) if levels else whole

    def gains(self, rate: Array | float, speed: float) -> Array:
        """Slots × rates: the most that each slot's operator makes of e^{rate·z}.

        Inside the mean of a product two such factors meet, and Cauchy and Schwarz bound that mean.
        """
        powers = 1 + self.in_product
        pairs = zip(self.scenario.readings, powers, strict=True)
        return np.array([each.symbol(n * rate, n * rate * speed) ** (1 / n) for each, n in pairs])

    def filled_heights(self, rate: float, speed: float, infected: Array) -> Array | None:
        """ρ for which ρ·e^{rate·z} is an upper solution of the filled classes, if there is one.

        The infected classes are at most `infected`·e^{rate·z}.
        """
        scenario, model, rows = self.scenario, self.model, self.filled
        if not len(rows):
            return np.zeros(0)
        slopes = scenario.reactions.jacobian(scenario.disease_free[model.slot_rows])[rows]
        each = np.arange(len(rows))
        room = speed * rate - scenario.transport.among(rows).symbol(rate) - slopes[each, rows]
        slopes[each, rows] = 0.0
        by_slot = np.where(slopes > 0, slopes * self.gains(rate, speed), 0.0)
        by_class = by_slot @ np.eye(len(model.compartments))[model.slot_rows]
        matrix = np.diag(room / MARGIN) - by_class[:, rows]
        if not ((room > 0).all() and np.isfinite(matrix).all() and np.linalg.det(matrix) > 0):
            return None
        heights = np.linalg.solve(matrix, by_class[:, model.infected_rows] @ infected)
        return heights if ((heights > 0) & np.isfinite(heights)).all() else None


@lru_cache(maxsize=64)
def roles_of(scenario: Scenario) -> Roles:
    return Roles(analyze(scenario))
