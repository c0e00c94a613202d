"""Chooses the constants of the pair at c*, to make its lower solution tallest.

The conditions are those that `proof/inequalities.py` checks, in floats and over a wider box.
"""

from dataclasses import replace

import numpy as np
from flint import arb

from ..arrays import Array
from ..errors import ModelError, SolverError
from ..proofs.ratio import Undecided
from ..proofs.spans import Balls, precise
from .cap import any_cap
from .constants import Constant
from .form import Form
from .proof.edge import Edge
from .proof.record import Unproved
from .reach import bend, least_room
from .roles import MARGIN, Roles, no_pair
from .slopes import BOXES, UNBOUNDED, Slopes, bounded_slopes

#: The grid check's quadrature needs the corner clear of its limit.
_ROOM = 1.02


def _no_cap(roles: Roles) -> SolverError:
    infected = roles.model.infected
    why = (
        f"Here no cap was found for {infected[0]}: at every level tried, it can still grow"
        if len(infected) == 1
        else f"Here there are several infected classes: {', '.join(infected)}"
    )
    return SolverError(
        "At c* the two decay rates merge, and the usual pair does not exist. The critical pair "
        f"needs a single infected class that a constant caps. {why}. Choose a speed above c*."
    )


class _Conditions:
    def __init__(self, roles: Roles, cap: float) -> None:
        self.roles, self.cap, self.model = roles, cap, roles.model
        self.speed, rough = roles.analysis.spreading()
        with precise():
            try:
                edge = Edge(roles, Balls(roles.scenario), rough, self.speed)
                scale = roles.analysis.passing_pace(self.speed, 1.0)
                # The search for c* finds λ* to eight digits only, as its minimum is flat.
                rate, speed = edge.double_root(rough, self.speed, scale)
                self.rate, self.room = float(rate), _ROOM * float(least_room(edge, rate, speed))
                moments = edge.derivatives(rate, speed, 5)
                slopes = edge.slopes[self.model.lead].items()
                self.linear = {self.model.slots.index(slot): float(size) for slot, size in slopes}
            except Unproved as failure:
                raise no_pair(str(failure)) from None
            except Undecided:
                raise no_pair("the double root at c* could not be enclosed") from None
            #: The candidates for u = M2² at the lower function's corner, and B there.
            self.u = self.room * np.geomspace(1, 1e4, 1000)
            self.bends = np.array([float(bend(moments, arb(u))) for u in self.u.tolist()])
        self.origin = self.room + float(np.log(cap / self.room)) / self.rate
        self.depletion, self.slopes = self._slopes()

    def _slopes(self) -> tuple[float, Slopes]:
        roles, model = self.roles, self.model
        full = roles.scenario.disease_free.copy()
        full[roles.filled], full[model.lead_row] = np.inf, self.cap
        reach = np.where(roles.moves, full[model.slot_rows], 0.0)
        shrinks = np.isin(model.slot_rows, roles.hosts) & ~roles.in_product
        depths = np.maximum(roles.gains(self.rate, self.speed), 1.0)
        for share in BOXES:
            near = np.where(shrinks, reach * np.minimum(share * depths, 1), reach)
            if slopes := bounded_slopes(roles, reach, near):
                return share, slopes
        raise no_pair(UNBOUNDED)

    def _log_envelope(self, rate: Array | float) -> Array:
        """Of the least C for which upper Y ≤ C·e^{rate·z}."""
        return (self.rate - rate) * self.origin - 1 - np.log(self.rate - rate)

    def hosts(self, eps1: float) -> tuple[float, Array] | None:
        """The least M1, and ρ."""
        roles, model, scenario = self.roles, self.model, self.roles.scenario
        infected = np.exp(self._log_envelope(eps1))
        heights = roles.filled_heights(eps1, self.speed, np.array([infected]))
        if heights is None or not eps1 < self.rate:
            return None
        rest, sources = scenario.disease_free, np.zeros(len(model.compartments))
        sources[model.lead_row], sources[roles.filled] = infected, heights
        gains = roles.gains(eps1, self.speed)
        rooms = self.speed * eps1 - scenario.transport.among(roles.hosts).symbol(eps1)
        least = 0.0
        for row, room, own, losses in zip(
            roles.hosts, rooms, self.slopes.own, self.slopes.losses, strict=True
        ):
            by_class = np.zeros(len(rest))
            for (slot,), loss in losses.items():
                by_class[model.slot_rows[slot]] += loss * gains[slot]
            supply = (room + own) * rest[row] - by_class @ rest
            least = max(least, by_class @ sources / supply if supply > 0 else np.inf)
        # Hosts that nothing depletes still need some M1, and a faint one costs nothing.
        return (least or 1e-9 * float(np.exp(-eps1 * self.origin))), heights

    def least_m2(self, eps1: float, m1: float, heights: Array) -> float:
        roles, model, u = self.roles, self.model, self.u
        corner, tangent = self.origin - u, self.rate - 1 / u
        amplitudes = roles.scenario.disease_free * m1
        amplitudes[roles.filled] = heights
        # At the corner the tangent exponential is the upper function itself.
        edge = u * np.exp(self.rate * corner)
        infected, others = roles.gains(tangent, self.speed), roles.gains(eps1, self.speed)
        fits, demand = edge <= self.cap, np.zeros_like(u)
        slopes = {slot: slope + 0 * u for slot, slope in self.linear.items()}
        for (first, second), shortfall in self.slopes.shortfalls[0].items():
            row = model.slot_rows[second]
            if model.is_infected[row]:
                size, rate = infected[second] * edge, tangent
            else:
                size, rate = others[second] * amplitudes[row] * np.exp(eps1 * corner), eps1 + 0 * u
            fits &= rate * u > 2.5 * MARGIN
            if roles.in_product[first]:
                demand += shortfall * size * infected[first] * u
                continue
            gap = np.maximum(rate - 1.5 / u, 1 / u)
            gain = roles.scenario.readings[first].symbol(
                self.rate - gap, (self.rate - gap) * self.speed
            )
            demand += shortfall * size * gain / (np.e * gap)
            if first != model.lead_row:
                slopes[first] = slopes.get(first, 0.0) - MARGIN * shortfall * size
                fits &= slopes[first] > 0
        fits &= self.bends / u > MARGIN * demand
        if len(roles.hosts) and self.depletion < 1:
            fits &= m1 * np.exp(eps1 * corner) <= self.depletion
        from_here_on = np.logical_and.accumulate(fits[::-1])[::-1]
        return float(np.sqrt(u[from_here_on.argmax()])) if fits[-1] else np.inf

    def _m2_for(self, eps1: float) -> float:
        found = self.hosts(eps1)
        if found is None or found[0] == np.inf:
            return np.inf
        return self.least_m2(eps1, MARGIN * found[0], found[1])

    def choose(self, given: dict[str, float]) -> tuple[Form, dict[str, Constant]]:
        roles, needs_eps1 = self.roles, len(self.roles.hosts) or len(self.roles.filled)
        shares = np.r_[np.geomspace(1e-4, 0.07, 12), np.arange(0.1, 0.96, 0.05)]
        firsts = self.rate * (shares if needs_eps1 else np.array([0.5]))
        needs = np.array([self._m2_for(eps1) for eps1 in firsts.tolist()])
        if needs.min() == np.inf:
            raise no_pair("no ε1 leaves the uninfected classes room")
        usual, admissible = float(firsts[needs.argmin()]), firsts[needs < np.inf]
        highest = self.rate if needs[-1] < np.inf else float(admissible[-1])
        eps1 = given.get("eps1", usual) if needs_eps1 else usual
        if eps1 >= roles.scenario.steepest:
            raise ModelError("That ε is so large that the kernel's integral diverges: lower it.")
        # Where no M will do, that of the free choice stays, so the effect of ε1 alone shows.
        usual_m1, usual_heights = self.hosts(usual) or (np.inf, np.zeros(0))
        least_m1, heights = self.hosts(eps1) or (np.inf, usual_heights)
        m1 = given.get("M1", MARGIN * (least_m1 if least_m1 < np.inf else usual_m1))
        least_m2 = self.least_m2(eps1, m1, heights)
        m2 = given.get("M2", least_m2 if least_m2 < np.inf else float(needs.min()))
        constants = {
            "eps1": Constant(eps1, float(admissible[0]), highest, least_m1 < np.inf),
            "M1": Constant(m1, least_m1, np.inf, m1 >= least_m1),
            "M2": Constant(m2, least_m2, np.inf, m2 >= least_m2),
        }
        if not len(roles.hosts):
            del constants["M1"]
        if not needs_eps1:
            del constants["eps1"]
        filled = dict(zip(roles.names(roles.filled), heights.tolist(), strict=True))
        edge = {self.model.lead: 1.0}
        form = Form(self.speed, self.rate, eps1, m1, m2, self.cap, edge, filled, eps1)
        return replace(form, origin=self.origin), constants


def critical_form(roles: Roles, given: dict[str, float]) -> tuple[Form, dict[str, Constant]]:
    """The constants that are given, and the best of the others. This pair has no ε2."""
    cap = any_cap(roles)
    if cap == np.inf:
        raise _no_cap(roles)
    return _Conditions(roles, cap).choose(given)
