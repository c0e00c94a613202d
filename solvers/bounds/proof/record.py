"""What a proof leaves behind: enough to follow it, and to check it by hand."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from flint import arb

from ...model.tree import State
from ...proofs.totals import Total

Kind = Literal["lower host", "lower infected", "upper filled"]


class Unproved(Exception):
    """Its text names the step that does not go through. The pair may hold all the same."""


class Enclosed(NamedTuple):
    """The true number lies between these two."""

    low: float
    high: float

    @classmethod
    def of(cls, value: arb) -> "Enclosed":
        low, high = float(value.lower()), float(value.upper())
        return cls(
            low if low <= value else math.nextafter(low, -math.inf),
            high if high >= value else math.nextafter(high, math.inf),
        )


class Departure(NamedTuple):
    """Between the pair, a slot is within amplitude·e^{rate·z} of its disease-free level."""

    slot: State
    amplitude: Enclosed
    rate: Enclosed
    #: Whether it bounds the slot's lower function instead.
    of_lower: bool = False
    #: Whether it bounds the root of the mean square, for a product inside a mean.
    of_square: bool = False


class Cost(NamedTuple):
    """A term that works against an inequality: at most `factor` times these departures."""

    factor: Enclosed
    departures: tuple[Departure, ...]
    #: What it adds to the demand.
    amount: Enclosed


@dataclass(frozen=True)
class Step:
    """One inequality, reduced to supply ≥ demand at its corner."""

    compartment: str
    kind: Kind
    corner: Enclosed | None
    #: The slope of the class's reaction in its own density; at c*, B for an infected class.
    own: Enclosed
    supply: Enclosed
    costs: tuple[Cost, ...]
    demand: Enclosed


@dataclass
class PairProof:
    """`failure` is None if every step went through."""

    failure: str | None = None
    #: Whether an `integral` was taken as its quadrature rule, which has no error bound.
    uses_quadrature: bool = False
    #: By name: "speed", "rate", "slack" for −Δ(λ1 + ε2), and at c* "room" and "h2" to "h4".
    numbers: dict[str, Enclosed] = field(default_factory=dict)
    eta: Mapping[str, Enclosed] = field(default_factory=dict)
    q: Mapping[str, Enclosed] = field(default_factory=dict)
    #: The linearisation: for each infected class, its slope in each slot.
    slopes: Mapping[str, Mapping[State, Enclosed]] = field(default_factory=dict)
    #: The inequalities are claimed for the states between the pair that keep these limits.
    limits: tuple[Total, ...] = ()
    steps: list[Step] = field(default_factory=list)

    @property
    def proved(self) -> bool:
        return self.failure is None and not self.uses_quadrature
