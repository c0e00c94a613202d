"""`solve_wave`: the slowest wave of a model, or its wave of a given speed."""

from functools import partial

import numpy as np

from ..errors import OverBudgetError, SolverError, guarded
from ..linear.analysis import Analysis, analyze
from ..model.model import Scenario
from ..model.parameters import read_number, read_positive
from .free_speed import OwnFront
from .given_speed import GivenSpeed, Solution
from .slowest import known_front, slowest
from .wave import Wave

#: A speed this close to a front's own, relatively, is that speed copied to six digits.
_COPIED = 5e-6


def _is_own(front: OwnFront, speed: float) -> bool:
    room = max(_COPIED * abs(front.speed), front.speed_error, 1e-7 * front.scale)
    return abs(speed - front.speed) <= room


def _nearly_pushed(problem: GivenSpeed, solution: Solution) -> bool:
    """Whether part of the edge falls at the steeper root, as just above a pushed front's speed."""
    profile = solution[0]
    steepest = np.diff(profile.levels[problem.model.lead_row]).max() / profile.spacing
    return bool(steepest > 0.2 * problem.rate + 0.8 * problem.faster)


def _pushed_front(analysis: Analysis) -> OwnFront | None:
    """If one is found. A wave of another speed does not depend on that."""
    try:
        return slowest(analysis).own if analysis.why_not_bounded else None
    except OverBudgetError:
        raise
    except SolverError:
        return None


def _without_linear_speed(analysis: Analysis, speed: float, refine: float) -> Wave:
    found = slowest(analysis)
    if found.own and not _is_own(found.own, speed):
        others = (
            "A bistable front has that one speed"
            if found.own.kind == "bistable"
            else "A faster wave would have no exponential edge, and is not computed"
        )
        raise SolverError(
            f"No wave of speed {speed:.7g} was found: this front has a speed of its own, "
            f"{found.own.speed:.7g}. {others}. Choose it, or give no speed."
        )
    return found.wave(analysis, refine)


def _too_slow(front: OwnFront, speed: float) -> SolverError:
    return SolverError(
        f"No positive wave of speed {speed:.7g} was found. Here c* is only the linear speed: the "
        f"front is pushed, and its slowest wave has the speed {front.speed:.7g}. "
        "Choose that or more."
    )


def _of_speed(analysis: Analysis, speed: float, refine: float) -> Wave:
    if analysis.is_critical(speed) and analysis.why_not_bounded:
        found = slowest(analysis)
        if found.own and not _is_own(found.own, speed):
            raise _too_slow(found.own, speed)
        return found.wave(analysis, refine)
    # Spares the attempt at an ordinary wave, which at this speed only fails slowly.
    if (known := known_front(analysis.scenario)) and _is_own(known, speed):
        return known.refined(refine).wave()
    problem = GivenSpeed(analysis, speed, refine)
    solution = problem.quickly()
    if solution and not _nearly_pushed(problem, solution):
        return problem.wave(solution)
    if front := _pushed_front(analysis):
        if _is_own(front, speed):
            return front.refined(refine).wave()
        if speed < front.speed:
            raise _too_slow(front, speed)
        solution = solution or problem.converged(partial(problem.from_pushed, front.profile), 2)
    return problem.wave(solution or problem.thoroughly())


@guarded
def solve_wave(scenario: Scenario, speed: float | None = None, *, refine: float = 1.0) -> Wave:
    """The wave of this speed. `refine` divides the grid's spacing.

    Without a speed it is the slowest wave: the critical one, or a pushed or a bistable front.
    Raises NoWaveError for c < c* and for R0 ≤ 1, where it is proved that there is none.
    """
    analysis, refine = analyze(scenario), read_positive(refine, "refine")
    if analysis.c_star is None and analysis.caveat:
        if speed is None:
            return slowest(analysis).wave(analysis, refine)
        return _without_linear_speed(analysis, read_number(speed, "The speed"), refine)
    c_star, _ = analysis.spreading()
    if speed is None and analysis.why_not_bounded:
        return slowest(analysis).wave(analysis, refine)
    return _of_speed(analysis, c_star if speed is None else read_number(speed, "The speed"), refine)
