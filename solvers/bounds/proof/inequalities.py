"""Reduces each inequality of a pair to a comparison of two enclosed numbers at its corner.

Between the pair, each slot departs from its disease-free level by at most A·e^{r z}. A residual
divided by its own exponential is then a constant, the supply, less a sum of exponentials that rise
with z, the demand. So it is enough that the supply covers the demand at the corner.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from flint import arb

from ...model.tree import State
from ...proofs.exact import decimal
from ...proofs.expansion import Expansion
from ...proofs.ratio import Undecided
from ...proofs.spans import Balls, End, ball, precise
from ..cap import cap_holds
from ..form import Form
from ..reach import bend, least_room
from ..roles import Roles
from ..slopes import Losses, expansion, host_slopes, shortfalls
from .edge import Edge
from .record import Cost, Departure, Enclosed, Kind, PairProof, Step, Unproved

#: The floats of a pair have to be this close to the numbers for which it is proved.
_ROUNDING = 1e-7


class _Envelope(NamedTuple):
    amplitude: arb
    rate: arb
    of_lower: bool = False
    of_square: bool = False


def _require(holds: bool, failure: str) -> None:
    if not holds:
        raise Unproved(failure)


def _enclosed(values: Mapping[str, arb]) -> dict[str, Enclosed]:
    return {name: Enclosed.of(value) for name, value in values.items()}


def _peak(amplitude: arb, rate: arb, gap: arb, corner: arb) -> arb:
    """The largest value of amplitude·e^{rate·z}·(1 − e^{gap·(z − corner)})."""
    share = (rate / (rate + gap)) ** (rate / gap) if rate > 0 else 1
    return amplitude * (rate * corner).exp() * share * gap / (rate + gap)


class _Inequalities:
    """What the pairs above c* and at c* have in common."""

    rate: arb
    speed: arb

    def __init__(self, roles: Roles, form: Form, balls: Balls, record: PairProof) -> None:
        self.roles, self.form, self.balls, self.record = roles, form, balls, record
        self.model, self.edge = roles.model, Edge(roles, balls, form.rate, form.speed)
        self.eps1, self.m1, self.m2 = arb(form.eps1), arb(form.m1), arb(form.m2)
        self.cap: End = ball(decimal(form.cap)) if form.cap < math.inf else math.inf
        self.hosts = roles.names(roles.hosts)

    def infected(self, name: str, rate: arb | None) -> _Envelope:
        """An exponential above the class's upper function: of this rate, or else of its own."""
        raise NotImplementedError

    def lower_infected(self, name: str) -> None:
        raise NotImplementedError

    def lower_peak(self, name: str, rate: arb) -> arb:
        """At least the largest value of the lower function times e^{−rate·z}."""
        raise NotImplementedError

    def envelopes(self, infected_rate: arb | None) -> dict[str, _Envelope]:
        found = {name: self.infected(name, infected_rate) for name in self.model.infected}
        for name in self.hosts:
            found[name] = _Envelope(self.balls(State(name)) * self.m1, self.eps1)
        rate = arb(self.form.filled_rate) if self.form.filled_rate else self.rate
        return found | {name: _Envelope(arb(rho), rate) for name, rho in self.form.heights.items()}

    def read(self, index: int, envelopes: Mapping[str, _Envelope], power: int = 1) -> _Envelope:
        """A slot's envelope, after its operator. `power` factors meet inside the same mean."""
        slot = self.model.slots[index]
        amplitude, rate, of_lower, _ = envelopes[slot.name]
        gain = self.edge.symbols.reading(slot, power * rate, self.speed)[0]
        return _Envelope(amplitude * gain.root(power), rate, of_lower, power > 1)

    def up_to(self, corner: arb, envelopes: Mapping[str, _Envelope]) -> Expansion:
        """The reactions in every state that the pair allows before this corner."""
        reach = []
        for index, slot in enumerate(self.model.slots):
            ends: list[End] = [math.inf if slot.name in envelopes else arb(0)]
            if slot.name in envelopes and not self.roles.in_product[index]:
                amplitude, rate, *_ = self.read(index, envelopes)
                ends.append((amplitude * (rate * corner).exp()).upper())
            if slot.name in self.model.infected and self.form.cap < math.inf:
                ends.append(self.cap.upper())
            reach.append(min(ends))
        return expansion(self.roles, self.balls, reach)

    def cost(
        self, monomial: tuple[int, ...], factor: arb, parts: list[_Envelope], growth: arb
    ) -> tuple[arb, Cost]:
        amount = math.prod((part.amplitude for part in parts), start=factor * growth)
        departures = tuple(
            Departure(self.model.slots[index], Enclosed.of(size), Enclosed.of(rate), *kind)
            for index, (size, rate, *kind) in zip(monomial, parts, strict=True)
        )
        return amount, Cost(Enclosed.of(factor), departures, Enclosed.of(amount))

    def costs(
        self, losses: Losses, envelopes: Mapping[str, _Envelope], corner: arb, rate: arb
    ) -> list[tuple[arb, Cost]]:
        """Each loss at the corner, over e^{rate·z}."""
        costs = []
        for monomial, factor in losses.items():
            inside = all(self.roles.in_product[index] for index in monomial)
            parts = [self.read(i, envelopes, len(monomial) if inside else 1) for i in monomial]
            growth = ((sum(part.rate for part in parts) - rate) * corner).exp()
            costs.append(self.cost(monomial, factor, parts, growth))
        return costs

    def rates_in(self, losses: Losses, envelopes: Mapping[str, _Envelope]) -> list[arb]:
        """The rate of the last slot in each monomial."""
        return [envelopes[self.model.slots[monomial[-1]].name].rate for monomial in losses]

    def compare(
        self,
        step: tuple[str, Kind, arb | None],
        own: arb,
        supply: arb,
        costs: list[tuple[arb, Cost]],
    ) -> None:
        name, kind, corner = step
        demand = sum((amount for amount, _ in costs), arb(0))
        function = f"{kind.split()[0]} {name}"
        _require(
            supply >= demand,
            f"the bound on the residual of {function} has the wrong sign: its linear terms give "
            f"{float(supply):.6g}, and the others can take {float(demand):.6g}",
        )
        place = None if corner is None else Enclosed.of(corner)
        own_and_supply = Enclosed.of(own), Enclosed.of(supply)
        listed = tuple(cost for _, cost in costs)
        self.record.steps.append(
            Step(name, kind, place, *own_and_supply, listed, Enclosed.of(demand))
        )

    def upper_filled(self, name: str) -> None:
        given = self.form.filled_rate
        envelopes = self.envelopes(arb(given) if given else None)
        height, rate, *_ = envelopes[name]
        slopes = dict(self.edge.slopes[name])
        own = slopes.pop(State(name), arb(0))
        _require(not any(s.name in self.hosts for s in slopes), f"a lack of hosts fills {name}")
        gains: Losses = {
            (self.model.slots.index(slot),): slope.upper()
            for slot, slope in slopes.items()
            if not slope <= 0
        }
        supply = -height * (self.edge.symbols.moving(name, rate, self.speed)[0] + own)
        costs = self.costs(gains, envelopes, arb(0), rate)
        self.compare((name, "upper filled", None), own, supply, costs)

    def lower_host(self, name: str, infected_rate: arb | None) -> None:
        envelopes, corner = self.envelopes(infected_rate), -self.m1.log() / self.eps1
        row = self.model.compartments.index(name)
        own, losses = host_slopes(self.roles, self.up_to(corner, envelopes), row)
        _require(
            all(rate >= self.eps1 for rate in self.rates_in(losses, envelopes)),
            f"ε1 is above the rate of what depletes {name}, which then wins far ahead",
        )
        room = own - self.edge.symbols.moving(name, self.eps1, self.speed)[0]
        costs = self.costs(losses, envelopes, corner, self.eps1)
        self.compare((name, "lower host", corner), own, envelopes[name].amplitude * room, costs)

    def ordered(self) -> None:
        """The lower functions keep under the cap, and together under each limit."""
        for name in self.model.infected:
            if self.form.cap < math.inf:
                under = self.lower_peak(name, arb(0)) <= self.cap
                _require(under, f"lower {name} is not known to stay under the cap")
        for total in self.record.limits:
            members = [name for name in total.members if name in self.model.infected]
            level = arb(total.level) * (1 - arb(1e-12))
            fits = sum(self.lower_peak(name, arb(0)) for name in members) <= level
            if total.host:
                fits &= sum(self.lower_peak(n, self.eps1) for n in members) <= level * self.m1
            _require(fits, f"the lower functions are not known to keep {total} under its level")

    def everything(self, host_rate: arb | None) -> None:
        self.record.numbers |= _enclosed({"speed": self.speed, "rate": self.rate})
        self.record.slopes = {
            name: {slot: Enclosed.of(slope) for slot, slope in self.edge.slopes[name].items()}
            for name in self.model.infected
        }
        if self.form.cap < math.inf:
            holds = cap_holds(self.roles, self.balls, self.form.cap)
            _require(holds, f"the reaction of {self.model.lead} is not known to be ≤ 0 on its cap")
        for name in [*self.hosts, *self.form.still]:
            _require(
                self.balls.exact.is_zero(self.roles.reaction(name)),
                f"the disease-free level of {name} is not known to be an exact equilibrium",
            )
        for name in self.form.heights:
            self.upper_filled(name)
        for name in self.hosts:
            self.lower_host(name, host_rate)
        for name in self.model.infected:
            self.lower_infected(name)
        self.ordered()


class _Faster(_Inequalities):
    def prove(self) -> None:
        form, self.speed, self.eps2 = self.form, arb(self.form.speed), arb(self.form.eps2)
        self.rate, self.eta = self.edge.root(form.rate, self.speed)
        excess, self.q = self.edge.perron(self.rate + self.eps2, self.speed)
        self.slack = -excess
        _require(self.slack > 0, "λ1 + ε2 is not below λ2")
        pairs = [(form.rate, self.rate), *((form.eta[n], v) for n, v in self.eta.items())]
        pairs += [(form.q[name], value) for name, value in self.q.items()]
        close = all(abs(given / value - 1) < _ROUNDING for given, value in pairs)
        _require(close, "λ1 and the Perron vectors are not those of the pair")
        self.record.numbers["slack"] = Enclosed.of(self.slack)
        self.record.eta, self.record.q = _enclosed(self.eta), _enclosed(self.q)
        self.everything(None)

    def infected(self, name: str, rate: arb | None) -> _Envelope:
        if rate is None:
            return _Envelope(self.eta[name], self.rate)
        _require(rate < self.rate and self.form.cap < math.inf, "a slower rate needs a cap")
        return _Envelope(self.cap ** (1 - rate / self.rate), rate)

    def corner(self, name: str) -> arb:
        return (self.eta[name] / (self.m2 * self.q[name])).log() / self.eps2

    def lower_peak(self, name: str, rate: arb) -> arb:
        _require(rate < self.rate, "ε1 is not below λ1")
        return _peak(self.eta[name], self.rate - rate, self.eps2, self.corner(name))

    def lower_infected(self, name: str) -> None:
        envelopes, corner = self.envelopes(None), self.corner(name)
        losses = shortfalls(self.roles, self.up_to(corner, envelopes), name)
        _require(
            all(rate >= self.eps2 for rate in self.rates_in(losses, envelopes)),
            f"ε2 is above the rate of what holds {name} back, which then wins far ahead",
        )
        costs = self.costs(losses, envelopes, corner, self.rate + self.eps2)
        supply = self.m2 * self.slack * self.q[name]
        self.compare((name, "lower infected", corner), self.slack, supply, costs)


class _Critical(_Inequalities):
    def prove(self) -> None:
        form = self.form
        assert form.origin is not None
        scale = self.roles.analysis.passing_pace(form.speed, 1.0)
        self.rate, self.speed = self.edge.double_root(form.rate, form.speed, scale)
        close = abs(form.rate / self.rate - 1) + abs(form.speed - self.speed) / scale < _ROUNDING
        _require(close, "λ* and c* are not those of the pair")
        self.origin, self.moments = (
            arb(form.origin),
            self.edge.derivatives(self.rate, self.speed, 5),
        )
        room = least_room(self.edge, self.rate, self.speed)
        _require(self.edge_at(room) >= self.cap, "the upper solution reaches its cap too late")
        named = {"room": room, **{f"h{n}": self.moments[n] for n in (2, 3, 4)}}
        self.record.numbers |= _enclosed(named)
        self.everything(self.eps1)

    def edge_at(self, u: arb) -> arb:
        return u * (self.rate * (self.origin - u)).exp()

    def infected(self, name: str, rate: arb | None) -> _Envelope:
        """Its own is the tangent at the lower function's corner."""
        rate = self.rate - 1 / self.m2**2 if rate is None else rate
        gap = self.rate - rate
        _require(gap > 0 and rate > 0, "ε1 is not below λ*, or M2² is not above 1/λ*")
        return _Envelope((gap * self.origin - 1).exp() / gap, rate)

    def lower_peak(self, name: str, rate: arb) -> arb:
        gap = self.rate - rate
        _require(gap > 0, "ε1 is not below λ*")
        u = (self.m2**2).max(1 / gap)
        return u * (gap * (self.origin - u)).exp()

    def lower_infected(self, name: str) -> None:
        u, envelopes = self.m2**2, self.envelopes(None)
        corner = self.origin - u
        losses = shortfalls(self.roles, self.up_to(corner, envelopes), name)
        _require(
            all(rate * u >= 2.5 for rate in self.rates_in(losses, envelopes)),
            f"M2 is too small for what holds {name} back to fade faster than u^(−3/2)",
        )
        inside = {m: factor for m, factor in losses.items() if self.roles.in_product[m[0]]}
        gain, costs = bend(self.moments, u), self.costs(inside, envelopes, corner, self.rate)
        # While a slot's slope covers its losses, the worst that it can be is its lower function.
        slopes = dict(self.edge.slopes[name])
        for first, second in (monomial for monomial in losses if monomial not in inside):
            factor, other = losses[first, second], self.read(second, envelopes)
            if (slot := self.model.slots[first]) != State(name):
                taken = factor * other.amplitude * (other.rate * corner).exp()
                slopes[slot] = slopes.get(slot, arb(0)) - taken
                _require(slopes[slot] >= 0, f"M2 is too small for {name} to gain from more {name}")
            gap = other.rate - 1.5 / u
            below = _Envelope((gap * corner - 1).exp() / gap, self.rate - gap, of_lower=True)
            parts = [self.read(first, {name: below}), other]
            costs.append(self.cost((first, second), factor, parts, (1.5 * corner / u).exp()))
        self.compare((name, "lower infected", corner), gain, gain / u, costs)


def prove_pair(roles: Roles, form: Form) -> PairProof:
    record = PairProof(roles.hypotheses.unmet, limits=roles.hypotheses.limits)
    if record.failure:
        return record
    with precise():
        balls = Balls(roles.scenario)
        try:
            (_Faster if form.origin is None else _Critical)(roles, form, balls, record).prove()
        except Unproved as failure:
            record.failure = str(failure)
        except (Undecided, RecursionError):
            record.failure = "interval arithmetic found no finite bound for a slope or a root"
    record.uses_quadrature = balls.used_quadrature
    return record
