"""What the pair needs of the reactions in states of any size, proved in exact arithmetic.

No reaction drives its class below 0. A host never rises above its disease-free level. The reaction
of each class that starts empty, infected or not, is at most its linearisation.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from ...model.means import pointwise_bounds_carry_over
from ...model.model import Model, Scenario
from ...model.tree import Node
from ...proofs.enclosure import Constants
from ...proofs.ratio import Algebra, Undecided
from ...proofs.region import Region
from ...proofs.spans import Balls, precise
from ...proofs.sublinear import WORK_FROM_SIGNS, WORK_WITH_TOTALS, constants_of, proved_totals
from ...proofs.totals import Candidate, Total, candidates

_TOO_HARD = "the signs of the reactions could not be settled"


@dataclass(frozen=True)
class Hypotheses:
    #: The first that was not proved.
    unmet: str | None
    #: The totals and capacities that were proved on the way.
    limits: tuple[Total, ...] = ()


def _first_unmet(region: Region, still: frozenset[str]) -> str | None:
    empty = [name for name in region.hosts if region.rest[name].is_zero]
    region.never_fall = {*empty, *still}
    filled = [name for name in empty if name not in still]
    region.never_rise -= set(filled)
    region.find_box()
    for name in region.hosts:
        if name not in filled and name not in region.never_rise:
            return f"it was not proved that {name} never rises above its disease-free level"
        if name in still and name not in region.never_fall:
            return f"it was not proved that {name} never falls below its disease-free level"
    for name in [*region.model.infected, *filled]:
        if not region.below_its_tangent(name, also=filled if name in filled else ()):
            return f"it was not proved that the reaction of {name} stays below its linearisation"
    for name in region.forms:
        if not region.never_negative(name):
            return f"it was not proved that the reaction of {name} keeps it from going negative"
    return None


@lru_cache(maxsize=256)
def _from_signs(model: Model, signs: tuple[tuple[Node, float], ...], still: frozenset[str]) -> bool:
    try:
        region = Region(model, (), Constants(Algebra(WORK_FROM_SIGNS), dict(signs), True))
        region.capacity = {}  # From signs alone it has no number to show.
        return _first_unmet(region, still) is None
    except (Undecided, RecursionError):
        return False


def _from_numbers(
    scenario: Scenario,
    values: Mapping[Node, float | Fraction],
    totals: Sequence[Candidate],
    still: frozenset[str],
) -> Hypotheses:
    try:
        constants = Constants(Algebra(WORK_WITH_TOTALS), values, signs_only=True)
        region = Region(scenario.model, (), constants, totals)
        tops = {
            name: top.top[0]
            for name, top in region.capacity.items()
            if set(top.top) == {0} and not top.bottom and region.rest[name].is_zero
        }
        region.capacity = {name: region.capacity[name] for name in tops}
        unmet = _first_unmet(region, still)
    except (Undecided, RecursionError):
        return Hypotheses(_TOO_HARD)
    capacities = (Total((name,), float(tops[name])) for name in region.capacity)
    return Hypotheses(unmet, (*proved_totals(region, scenario), *capacities))


def exact_values(scenario: Scenario, nodes: Sequence[Node]) -> dict[Node, float | Fraction]:
    """Exact where they are rational. Of the others only the sign is used."""
    values: dict[Node, float | Fraction] = {}
    with precise():
        balls = Balls(scenario)
        for node in nodes:
            if (value := balls.exact(node)) is not None:
                values[node] = value
            else:
                size = balls(node)
                values[node] = 1.0 if size > 0 else -1.0 if size < 0 else float("inf")
    return values


def hypotheses(scenario: Scenario, still: frozenset[str]) -> Hypotheses:
    """`still` are the classes that stay at their disease-free level."""
    model = scenario.model
    if not pointwise_bounds_carry_over(model.staged.values(), model.means):
        return Hypotheses("the mean of a nonlinear expression enters a reaction nonlinearly")
    try:
        values = exact_values(scenario, constants_of(scenario, ()))
    except Undecided:
        return Hypotheses(_TOO_HARD)
    for name, level in zip(model.compartments, scenario.disease_free, strict=True):
        exact = values.get(model.disease_free[name], level)
        if exact < 0 or (exact == 0) != (level == 0):
            return Hypotheses(f"only rounding tells the disease-free level of {name} from 0")
    signs = {n: v if isinstance(v, float) else float((v > 0) - (v < 0)) for n, v in values.items()}
    if _from_signs(model, tuple(signs.items()), still):
        return Hypotheses(None)
    found = _from_numbers(scenario, values, (), still)
    if found.unmet and (totals := candidates(scenario)):
        values = exact_values(scenario, constants_of(scenario, totals))
        with_totals = _from_numbers(scenario, values, totals, still)
        return with_totals if with_totals.limits else found
    return found
