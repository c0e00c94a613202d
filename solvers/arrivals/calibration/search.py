"""From the fitted speed to a value: on which branch, with what outbreak, and on what ground."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...errors import OverBudgetError, SolverError
from .branches import Branch, Survey, survey
from .edges import Edges
from .experiment import Experiment, Setup
from .matching import Match, match
from .refusals import no_value, require_a_clear_front
from .runs import scales_of, usual_level
from .source import better_source, scatter, source_by_maps

#: Of the speed: on open ground, on a map with coasts, and before an end of the interval is
#: corrected without a further run.
_CLOSE, _CLOSE_ON_MAP, _CLOSE_AT_END = 5e-4, 2e-3, 0.02
#: The level and the outbreak's place depend on the value, and are settled in turns with it.
_MOST_TURNS, _TURNS_BY_COASTS = 5, 3
_SETTLED, _SETTLED_ON_MAP = 2e-3, 4e-3
#: Estimated seconds of one map with coasts. They are no share of the work limit, so that a page
#: and a script give the same number.
_QUICK_MAP, _LONGEST_MAP = 0.25, 1.2
#: In the front's widths: the largest cell of a map that is made coarser than usual.
_COARSEST = 0.6
#: In e-folding times. With more scatter, the data cannot tell a better place for the outbreak.
_EXACT = 0.7
#: How many times a simulated speed is off the straight one: as a rule, and at the most.
_USUAL_RATIO, _FARTHEST_RATIO = 1.3, 2.0


@dataclass(frozen=True)
class Solution:
    branch: Branch
    setup: Setup
    match: Match
    #: The same, before a map with coasts had its say.
    on_open_ground: Match
    #: Roughly, the other values that give the speed.
    others: tuple[float, ...] = ()
    #: The change that the last turn made to the logarithm of the straight speed.
    unsettled: float = 0.0


def _in_order(experiment: Experiment, found: Survey, wanted: float) -> list[Branch]:
    """First those on which a straight front has about the speed, from the nearest value on."""
    name, scenario = experiment.name, experiment.scenario
    present, is_signed = scenario[name], scenario.model.parameter(name).may_be_negative

    def rank(branch: Branch) -> tuple[int, float]:
        value = branch.value_for(wanted)
        # This is not the wanted speed beyond the branch's end, nor where its speed jumps.
        miss = abs(math.log(max(experiment.fronts.speed(experiment.at(value)) / wanted, 1e-9)))
        doubt = sum(miss > math.log(ratio) for ratio in (_USUAL_RATIO, _FARTHEST_RATIO))
        if is_signed or not present:
            return doubt, abs(value - present)
        return doubt, abs(math.log(max(value / present, 1e-60)))

    # Far from the wanted speed there may be values so extreme that rounding makes the branches.
    low, high = wanted / _FARTHEST_RATIO, wanted * _FARTHEST_RATIO
    ranks = {b: rank(b) for b in found.branches if b.fastest > low and b.slowest < high}
    return sorted((each for each in ranks if ranks[each][0] < 2), key=ranks.__getitem__)


def _matched(
    experiment: Experiment, branch: Branch, setup: Setup, wanted: float, near: Match, close: float
) -> Match:
    def speed(value: float) -> float:
        return experiment.speed(value, setup)

    return match(branch, speed, wanted, near.straight_for(wanted), close, near.gain)


def _change(before: Match, after: Match) -> float:
    return abs(math.log(after.straight_speed / before.straight_speed))


def _on_open_ground(
    experiment: Experiment, branch: Branch, wanted: float, level: float | None
) -> Solution:
    fit, shores = experiment.fit, experiment.shores
    found = Match(branch.value_for(wanted), wanted, wanted, 1.0)
    source = shores.ashore(fit.origin)[0] if shores else fit.origin
    setup = Setup(level or usual_level(experiment.at(found.value)), source)
    for turn in range(_MOST_TURNS):
        # While the outbreak is still to move, a rough value will do.
        close = _CLOSE_AT_END if fit.origin_fitted and not turn else _CLOSE
        before, found = found, _matched(experiment, branch, setup, wanted, found, close)
        change = _change(before, found) if turn else 0.0
        if not found.is_met or (turn and change < _SETTLED) or turn == _MOST_TURNS - 1:
            break
        better = replace(setup, level=level or usual_level(experiment.at(found.value)))
        if fit.origin_fitted:
            source = better_source(experiment, branch, found, setup, look_around=not turn)
            better = replace(better, source=source)
        if better == setup and close == _CLOSE:
            break
        setup = better
    return Solution(branch, setup, found, found, unsettled=change * (turn == _MOST_TURNS - 1))


def _rematched(experiment: Experiment, before: Solution, setup: Setup, wanted: float) -> Solution:
    setup = experiment.on_map(before.match.value, setup)
    found = _matched(experiment, before.branch, setup, wanted, before.match, _CLOSE_ON_MAP)
    if not found.is_met:
        raise SolverError("No value gives the speed on this map.")
    return replace(before, setup=setup, match=found, unsettled=0.0)


def _affordable(experiment: Experiment, value: float, setup: Setup) -> Setup | None:
    """The finest map that is quick, or else the coarsest, if its cost can be borne.

    A wide front gets far more cells for the sake of the coasts than it needs itself.
    """
    coarser = [replace(setup, refine=refine) for refine in (0.7, 0.5)]
    usable = [setup, *(s for s in coarser if experiment.cell_in_widths(value, s) <= _COARSEST)]
    for each in usable:
        if (seconds := experiment.map_seconds(value, each)) <= _QUICK_MAP * each.refine:
            return each
    return usable[-1] if seconds <= _LONGEST_MAP else None


def _on_maps(experiment: Experiment, solution: Solution, wanted: float) -> Iterator[Solution]:
    """Better and better ones, where coasts or edges matter and a whole map can be run."""
    if experiment.shores:
        if not (setup := _affordable(experiment, solution.match.value, solution.setup)):
            return
        yield (solution := _rematched(experiment, solution, setup, wanted))
    edges, value = Edges(experiment), solution.match.value
    has_edges = edges.are_seen(value, solution.setup)
    is_quick = experiment.shores and experiment.map_seconds(value, solution.setup) <= 2 * _QUICK_MAP
    is_exact = is_quick and scatter(experiment, value, solution.setup) < _EXACT
    moves = experiment.fit.origin_fitted and bool(has_edges or is_exact)
    for turn in range(_MOST_TURNS if has_edges else _TURNS_BY_COASTS * moves):
        before, setup = solution.match, solution.setup
        if has_edges:
            setup = replace(setup, gaps=edges.gaps(before.value, setup), refine=edges.refine)
            setup = experiment.on_map(before.value, setup)
        if moves:
            by_maps = turn and experiment.shores and source_by_maps(experiment, before.value, setup)
            source = by_maps or better_source(experiment, solution.branch, before, setup, False)
            setup = replace(setup, source=source)
        solution = _rematched(experiment, solution, setup, wanted)
        change = _change(before, solution.match)
        yield (solution := replace(solution, unsettled=change))
        if change < _SETTLED_ON_MAP and (turn or not experiment.shores):
            return


def _best_on_maps(experiment: Experiment, solution: Solution, wanted: float) -> Solution:
    """If a map fails, as where the land hangs on by narrow necks, the last result stands."""
    try:
        for better in _on_maps(experiment, solution, wanted):
            solution = better
    except OverBudgetError:
        raise
    except SolverError:
        pass
    return solution


def solve(experiment: Experiment, wanted: float, level: float | None) -> Solution:
    scenario, name = experiment.scenario, experiment.name
    found = survey(experiment.fronts, scenario, name, wanted)
    missed: list[Solution] = []
    for branch in _in_order(experiment, found, wanted)[:3]:
        solution = _on_open_ground(experiment, branch, wanted, level)
        if not solution.match.is_met:
            missed.append(solution)
            continue
        require_a_clear_front(experiment, solution.match.value, solution.setup)
        solution = _best_on_maps(experiment, solution, wanted)
        speed = solution.match.straight_speed
        others = (each for each in found.branches if each is not branch and each.holds(speed))
        return replace(solution, others=tuple(each.value_for(speed) for each in others))
    for solution in missed:
        require_a_clear_front(experiment, solution.match.value, solution.setup)
    raise no_value(experiment, found, wanted, [solution.match for solution in missed])


def value_at_end(experiment: Experiment, solution: Solution, speed: float) -> float | None:
    """For an end of the speed's interval, with the same outbreak and ground. None if not found."""
    branch, setup, rough = solution.branch, solution.setup, solution.on_open_ground
    if not 0 < speed < math.inf:
        return None
    # Without a map of its own, an end keeps the ratio of map to open ground that the middle has.
    middle = solution.match
    setup = replace(setup, stand_in=middle.value)
    open_setup = setup.without_map
    ratio = (
        experiment.speed(middle.value, open_setup) / middle.simulated_speed if setup.layout else 1
    )
    try:
        found = _matched(experiment, branch, open_setup, ratio * speed, rough, _CLOSE_AT_END)
        found = replace(found, simulated_speed=found.simulated_speed / ratio)
        if (
            found.is_met
            and setup.layout
            and experiment.map_seconds(found.value, setup) <= _QUICK_MAP * setup.refine
        ):
            found = _matched(experiment, branch, setup, speed, found, _CLOSE_AT_END)
        if not found.is_met:
            return None
        require_a_clear_front(experiment, found.value, open_setup)
    except OverBudgetError:
        raise
    except SolverError:
        return None
    return branch.value_for(found.straight_for(speed))


def duration_of(experiment: Experiment, solution: Solution) -> float:
    """With time to spare, for a map on another grid and in a projection."""
    value = solution.match.value
    last = float(np.nanmax(experiment.times(value, solution.setup)))
    return 1.08 * last + 1 / scales_of(experiment.at(value)).pace
