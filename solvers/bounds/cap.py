"""A constant that caps the upper solution of a single infected class."""

import heapq
import math
from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..linear.structure import sample_fractions
from ..model.tree import Node, Number, State, map_leaves, states_in
from ..proofs.enclosure import Constants
from ..proofs.exact import Exact, decimal
from ..proofs.expansion import Expansion, Ranges
from ..proofs.ratio import Algebra, Ratio, Undecided
from ..proofs.region import Region
from ..proofs.spans import Balls, End, Span, ball, precise
from ..proofs.sublinear import WORK_WITH_TOTALS, constants_of
from .proof.hypotheses import exact_values
from .roles import Roles

#: How many boxes the proof of a cap may try.
_MOST_BOXES = 300
#: Shares of a cap. A delayed gain can peak just below it, as p·u·e^{−u} does for p just above e.
_BELOW = np.r_[1 - np.geomspace(1e-9, 1, 200), np.linspace(0, 1, 200), np.geomspace(1e-9, 1, 200)]
Box = dict[State, Span]


def _growth_at(roles: Roles, level: float) -> Node:
    """The infected class's reaction at this level, among full hosts."""
    lead = roles.model.lead
    return map_leaves(
        roles.reaction(lead),
        lambda leaf: Number(level) if isinstance(leaf, State) and leaf.name == lead else leaf,
    )


def _levels(roles: Roles) -> Array:
    return roles.analysis.sizes[roles.model.lead_row] * np.geomspace(1e-3, 1e6, 91)


def _seems_to_hold(roles: Roles, cap: float) -> bool:
    """Whether no sampled state makes the class grow on this cap."""
    scenario, model, row = roles.scenario, roles.model, roles.model.lead_row
    rest, infected = scenario.disease_free[model.slot_rows], model.is_infected[model.slot_rows]
    each = np.where(np.eye(len(rest))[:, :, None], _BELOW, 1.0).reshape(len(rest), -1)
    fractions = np.hstack(
        [sample_fractions(len(rest)), each, np.where(infected[:, None], _BELOW, 1.0)]
    )
    rows = fractions * np.where(infected, cap, rest)[:, None]
    rows = np.where(roles.moves[:, None], rows, rest[:, None])
    if (filled := np.isin(model.slot_rows, roles.filled)).any():
        sizes = np.resize(np.geomspace(1e-3, 1e3, 7), fractions.shape[1])
        more = fractions * np.outer(roles.analysis.sizes[model.slot_rows] * filled, sizes)
        rows = np.hstack([rows, rows + more])
    rows[row] = cap
    return bool((scenario.reactions(rows) <= 1e-12 * scenario.reactions.sizes(rows))[row].all())


def find_cap(roles: Roles) -> float:
    """The least level at which a single infected class stops growing among full susceptibles."""
    if len(roles.model.infected) > 1:
        return np.inf
    scenario, model, levels = roles.scenario, roles.model, _levels(roles)
    rest, infected = scenario.disease_free[model.slot_rows], model.is_infected[model.slot_rows]

    def growth(level: Array | float) -> Array:
        return scenario.reactions(rest[:, None] + infected[:, None] * level)[model.lead_row]

    stopped = int((growth(levels) < 0).argmax())
    if stopped == 0:
        return np.inf
    cap = brentq(lambda level: growth(level)[0], *levels[stopped - 1 : stopped + 1], xtol=1e-300)
    return _past_rounding(roles, cap) if _seems_to_hold(roles, cap) else np.inf


def any_cap(roles: Roles) -> float:
    """That level, or else a higher one, which a gain that peaks at a lower density needs."""
    if (cap := find_cap(roles)) < np.inf or len(roles.model.infected) > 1:
        return cap
    # The second of two levels that hold is clear of the edge, which the samples may miss.
    for low, high in pairwise(_levels(roles).tolist()):
        if _seems_to_hold(roles, low) and _seems_to_hold(roles, rounded := float(f"{high:.2g}")):
            return rounded
    return np.inf


def _past_rounding(roles: Roles, root: float) -> float:
    """The root itself if it is a short decimal. A float may lie just below it, and fail."""
    short = float(f"{root:.12g}")
    if Exact(roles.scenario)(_growth_at(roles, short)) == 0:
        return short
    with precise():
        balls = Balls(roles.scenario)
        higher = [root * (1 + share) for share in (1e-13, 1e-11, 1e-9)]
        return next((cap for cap in higher if balls(_growth_at(roles, cap)) < 0), higher[-1])


def _holds_exactly(roles: Roles, cap: float) -> bool:
    """By the signs of a polynomial. Intervals cannot settle a reaction that is exactly 0 there."""
    scenario, lead, algebra = roles.scenario, roles.model.lead, Algebra(WORK_WITH_TOTALS)
    values, level = exact_values(scenario, constants_of(scenario, ())), algebra.number(decimal(cap))
    filled, still = roles.names(roles.filled), roles.names(roles.still)

    def states(state: State) -> Ratio:
        slack = algebra.variable("slack")
        top = level if state.name == lead else region.rest[state.name]
        if state == State(lead) or state.name in still:
            return top
        return slack if state.name in filled else top / (slack + 1)

    try:
        region = Region(roles.model, (), Constants(algebra, values, signs_only=True))
    except Undecided:
        return False
    return region.shows(lambda enclose: -enclose(region.forms[lead]), states)


def _halves(box: Box, slot: State) -> Iterator[Box]:
    middle = ((box[slot].low + box[slot].high) / 2).mid()
    yield box | {slot: Span(box[slot].low, middle)}
    yield box | {slot: Span(middle, box[slot].high)}


def cap_holds(roles: Roles, balls: Balls, cap: float) -> bool:
    """Whether the reaction is proved ≤ 0 on the cap, whatever the other slots are."""
    model, level = roles.model, ball(decimal(cap))
    typed = model.equations[model.lead]

    def reach(slot: State) -> End:
        row = model.compartments.index(slot.name)
        return level if model.is_infected[row] else math.inf if row in roles.filled else balls(slot)

    whole = {slot: Span.up_to(reach(slot)) for slot in states_in(typed)}
    held = [State(model.lead), *(slot for slot in whole if slot.name in roles.names(roles.still))]
    whole |= {slot: Span.of(reach(slot)) for slot in held}
    free = [slot for slot, span in whole.items() if span.is_finite and slot not in held]

    def highest(box: Box) -> End:
        # Each way of writing the reaction overestimates its range in other cases.
        ranges = Ranges(balls, box)
        top = min(ranges(form).high for form in (typed, roles.reaction(model.lead)))
        if top <= 0:
            return top
        corner = {s: Span.of(span.high if span.is_finite else 0) for s, span in box.items()}
        widths = {s: Span.up_to((span - span).high) for s, span in box.items()}
        return min(top, Expansion(balls, widths, corner).range(typed).high)

    if highest(whole) <= 0 or _holds_exactly(roles, cap):
        return True
    order = count()
    pending = [(0.0, next(order), whole)]
    for _ in range(_MOST_BOXES // (2 * len(free)) if free else 0):
        if not pending:
            break
        box = heapq.heappop(pending)[2]
        cuts = [[(highest(half), half) for half in _halves(box, slot)] for slot in free]
        for top, half in min(cuts, key=lambda cut: sum(max(float(top), 0) for top, _ in cut)):
            if top > 0:
                heapq.heappush(pending, (-float(top), next(order), half))
    return not pending
