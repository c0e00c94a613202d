"""Whether a model's front is pulled, or has a speed of its own.

A front is pulled if the wave of speed c* exists, with the edge A·|z|·e^{λ* z} and A > 0. As the
bulk gains weight, A passes through 0, and from there on a faster wave has the edge e^{λz} with
λ > λ*. Near that change both signs are read, and must not contradict each other.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

from ..errors import NumericalError, OverBudgetError, SolverError, guarded
from ..linear.analysis import Analysis, analyze
from ..model.model import Scenario
from ..stepping.scales import outbreak_scales
from .free_speed import FreeSpeed, OwnFront
from .given_speed import GivenSpeed, Solution
from .simulated import FADED, front_from_step
from .wave import Wave

#: A critical wave is clearly pulled if A·|z| is this share of its edge, far ahead.
_CLEARLY = 0.3
#: A speed within this share of c* is c*.
_AT_THE_CHANGE = 1e-7
_BRIEF_WAKE = 300
_NO_ADVANTAGE = (
    "A small outbreak does not grow, and no larger one was found that does. That is no proof that "
    "there is none: simulate a large outbreak to see what it does."
)
_PINNED = (
    "In a trial run it hardly moves, and its profile does not converge. It may be pinned, as a "
    "front can be on a lattice or with a kernel. A higher dispersal rate frees it."
)
_UNSTEADY = (
    "The infection lasts through a trial run, but no steady profile converged. One may exist all "
    "the same: simulate a large outbreak to see what it does."
)


@dataclass(frozen=True, eq=False)
class Slowest:
    """Without a `front` it is pulled. `at_the_change`, the front has c* and a plain edge."""

    #: The critical wave, if the search has happened to solve for all of it.
    critical: Solution | None = None
    front: OwnFront | None = None
    at_the_change: bool = False

    @property
    def own(self) -> OwnFront | None:
        return None if self.at_the_change else self.front

    def wave(self, analysis: Analysis, refine: float) -> Wave:
        if self.front:
            wave = self.front.refined(refine).wave()
            if self.at_the_change:
                return replace(wave, speed=analysis.spreading()[0], kind="pulled", speed_error=0.0)
            return wave
        problem = GivenSpeed(analysis, analysis.spreading()[0], refine)
        if refine == 1 and self.critical:
            return problem.wave(self.critical)
        return problem.wave(problem.quickly() or problem.thoroughly())


def _pull(problem: GivenSpeed, solution: Solution | None) -> float:
    """The share of A·|z| in the critical wave's edge; 0 unless that edge is a straight line."""
    if solution is None:
        return 0.0
    spline, start = solution[0].edge_spline(), solution[0].z[0] + 4 / problem.rate
    slopes = [problem.tail_amplitude(spline, start + n / problem.rate)[1] for n in (0, 3)]
    # Three e-foldings on, the same line is lower by this factor.
    expected = slopes[0] / (1 - 3 * slopes[0] / problem.rate)
    return slopes[0] * -start if abs(slopes[1] - expected) < 0.2 * abs(expected) else 0.0


class _Search:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        #: Why the last search for a steep front failed.
        self.why_not = ""
        #: Whether the front of a trial run was faster than c*.
        self.outruns = False

    def steep_front(self, effort: float) -> OwnFront | None:
        if isinstance(sketch := front_from_step(self.analysis, effort), str):
            self.why_not = sketch
            return None
        problem, c_star = FreeSpeed(self.analysis, sketch), self.analysis.c_star
        self.outruns = c_star is not None and sketch.speed > c_star
        if c_star is not None and not problem.has_root:
            return None  # Only a root tells a pushed wave from the faster ones.
        self.why_not = _PINNED if problem.may_be_pinned else _UNSTEADY
        for finer in (1,) if problem.may_be_pinned else (1, 2):
            profile = problem.solved(problem.guess(finer))
            if profile and profile.rate < 0.95 * (self.analysis.lambda_star or 0.0):
                return None
            if front := profile and problem.converged(profile):
                return front
        return None

    def beyond_critical(self, effort: float) -> Slowest | None:
        if not (front := self.steep_front(effort)):
            return None
        c_star, lambda_star = self.analysis.spreading()
        if front.profile.speed - c_star <= _AT_THE_CHANGE * front.scale:
            return Slowest(front=front, at_the_change=True)
        return Slowest(front=front) if front.profile.rate > lambda_star else None

    def with_linear_speed(self) -> Slowest:
        c_star, _ = self.analysis.spreading()
        # The wake has no say in the edge, and following a long one is most of a wave's cost.
        brief, problem = GivenSpeed(self.analysis, c_star), GivenSpeed(self.analysis, c_star)
        brief.most_wake = _BRIEF_WAKE
        critical = brief.quickly()
        if _pull(brief, critical) > _CLEARLY:
            return Slowest(None if brief.was_cut else critical)
        if found := self.beyond_critical(1):
            return found
        if brief.was_cut:
            critical = problem.quickly()
        if critical := critical or problem.thoroughly():
            # An edge that is no straight line is not yet in the linear range, and proves little.
            unopposed = problem.has_tail(critical[0]) and not self.outruns
            if unopposed or _pull(problem, critical) > 0:
                return Slowest(critical)
        if self.analysis.strays or self.analysis.host_front or self.analysis.overtaken:
            raise problem.failure()
        if found := self.beyond_critical(4):
            return found
        raise SolverError(
            f"No front was found: no positive wave at the linear speed {c_star:.4g}, and no "
            f"pushed one above it. One may exist all the same, as {self.analysis.caveat}. "
            "Simulate a local outbreak to measure it."
        )

    def without_linear_speed(self) -> Slowest:
        if not outbreak_scales(self.analysis).plateau:
            self.why_not = _NO_ADVANTAGE
        elif front := self.steep_front(1) or (self.why_not != FADED and self.steep_front(4)):
            return Slowest(front=front)
        raise SolverError(f"No travelling front was found. {self.why_not}")


@dataclass
class _Memo:
    #: A failure is kept too, as its reason, unless more time might mend it.
    result: Slowest | str | None = None


@lru_cache(maxsize=16)
def _memo(_: Scenario) -> _Memo:
    return _Memo()


def known_front(scenario: Scenario) -> OwnFront | None:
    """The front of its own speed, if an earlier search has found one."""
    found = _memo(scenario).result
    return found.own if isinstance(found, Slowest) else None


def _searched(analysis: Analysis) -> Slowest | str:
    search = _Search(analysis)
    try:
        if analysis.c_star is None:
            return search.without_linear_speed()
        return search.with_linear_speed()
    except (OverBudgetError, NumericalError):
        raise
    except SolverError as failure:
        return str(failure)


def slowest(analysis: Analysis) -> Slowest:
    scenario = analysis.scenario
    moves = scenario.transport.disperses or len(scenario.operators) > 1
    if not (analysis.linearisable and moves):
        analysis.spreading()  # Says why there is nothing to solve for.
    memo = _memo(scenario)
    found = memo.result = memo.result or _searched(analysis)
    if isinstance(found, str):
        raise SolverError(found)
    return found


@guarded
def own_speed(scenario: Scenario) -> float | None:
    """The speed of a pushed or a bistable front, which is negative if it retreats.

    None where the front is pulled, or is proved to die out. Raises SolverError if it cannot tell.
    """
    analysis = analyze(scenario)
    if analysis.caveat is None:
        return None
    if analysis.why_not_bounded is None:
        if analysis.host_front or analysis.overtaken or analysis.group_edge:
            raise SolverError(
                f"Nothing pushes this front, but it may be slower than c*, as {analysis.caveat}. "
                "Simulate a local outbreak to measure it."
            )
        return None
    own = slowest(analysis).own
    return own.speed if own else None
