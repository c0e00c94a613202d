"""Bounds on how far the reactions fall short between the pair, from interval arithmetic.

With δ the departure of each slot from its disease-free level:

    host X:      f_X ≥ own·δ_X − Σ loss·δ
    infected Y:  f_Y ≥ (its linearisation) − Σ shortfall·δ·δ′,  where δ is that of an infected slot
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from flint import arb

from ..arrays import Array
from ..proofs.expansion import Expansion, Series
from ..proofs.ratio import Undecided
from ..proofs.spans import Balls, End, Span, precise
from .roles import Roles

#: For each monomial in the slots, the most that it takes away.
Losses = dict[tuple[int, ...], arb]
#: The shares of the hosts that may be gone at the lower infection's corner, to be tried in turn:
#: S/(S + I) needs S > 0.
BOXES = (1.0, 0.25, 0.02)
UNBOUNDED = "no bound was found on how far the reactions fall below their linearisation"


def expansion(roles: Roles, balls: Balls, reach: Sequence[End]) -> Expansion:
    """In the box where each slot departs by at most its `reach`."""
    spans = (Span.up_to(end) for end in reach)
    return Expansion(balls, dict(zip(roles.model.slots, spans, strict=True)))


def _losses(series: Series) -> Losses:
    losses = {monomial: -span.low for monomial, span in series.items() if span.low < 0}
    if any(isinstance(loss, float) for loss in losses.values()):
        raise Undecided
    return losses


def _own_and_losses(expanded: Series, row: int) -> tuple[arb, Losses]:
    series = {monomial: span for monomial, span in expanded.items() if monomial}
    own = series.pop((row,), Span.of(0)).low
    if isinstance(own, float):
        raise Undecided
    return own, _losses(series)


def host_slopes(roles: Roles, expand: Expansion, row: int) -> tuple[arb, Losses]:
    """They count from the reaction's value at rest, which the proof has to show to be 0."""
    name = roles.model.compartments[row]
    found = [_own_and_losses(expand(roles.reaction(name), 1), row)]
    if found[0][0] < 0:
        # Births like S·(S − u)·(1 − S) are bounded more tightly in their brackets.
        with suppress(Undecided):
            found.append(_own_and_losses(expand(roles.model.equations[name], 1), row))
    return max(found, key=lambda slopes: slopes[0])


def shortfalls(roles: Roles, expand: Expansion, name: str) -> Losses:
    """Each monomial has an infected slot first."""
    infected = roles.model.is_infected[roles.model.slot_rows]
    series = expand(roles.reaction(name), 2)
    losses = _losses({m: span for m, span in series.items() if len(m) != 1 or not infected[m[0]]})
    if not all(len(monomial) == 2 and infected[list(monomial)].any() for monomial in losses):
        raise Undecided
    return {(m if infected[m[0]] else m[::-1]): loss for m, loss in losses.items()}


@dataclass(frozen=True)
class Slopes:
    """In floats, for choosing the constants. The proof bounds them anew for the pair at hand."""

    own: list[float]
    losses: list[dict[tuple[int, ...], float]]
    shortfalls: list[dict[tuple[int, ...], float]]


def bounded_slopes(roles: Roles, for_hosts: Array, for_infected: Array) -> Slopes | None:
    """Of each host and each infected class, within these reaches. None if one is unbounded."""

    def floats(losses: Losses) -> dict[tuple[int, ...], float]:
        return {monomial: float(loss) for monomial, loss in losses.items()}

    def within(reach: Array) -> Expansion:
        return expansion(roles, balls, [arb(float(r)) if r < math.inf else math.inf for r in reach])

    with precise():
        try:
            balls = Balls(roles.scenario)
            expand = within(for_infected)
            infected = [floats(shortfalls(roles, expand, name)) for name in roles.model.infected]
            expand = within(for_hosts)
            hosts = [host_slopes(roles, expand, int(row)) for row in roles.hosts]
        except (Undecided, RecursionError):
            return None
    return Slopes([float(own) for own, _ in hosts], [floats(loss) for _, loss in hosts], infected)
