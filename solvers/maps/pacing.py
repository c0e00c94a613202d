"""Chooses a map's method and its time step: the cheapest that is stable and follows the front."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..linear.analysis import analyze
from ..model.model import Scenario
from ..stepping.plan import longest_step_for_delays
from .methods import CHEBYSHEV, RUNGE_KUTTA, STRETCHED, Method, Stage
from .terrain import Terrain


@dataclass(frozen=True)
class Pacing:
    method: Method
    step: float
    #: The fastest rate at which movement and reactions together damp anything.
    damping: float
    #: How much longer the steps are than those of a default run.
    coarseness: float
    #: How far below zero a step may take a class, summed over the cells, as a share of its size.
    most_negative: float

    @property
    def first_step(self) -> float:
        """Short enough to keep even the sharpest start positive."""
        return min(self.step / 4, 1.2 / self.damping)

    def stages(self, step: float) -> tuple[Stage, ...]:
        return self.method.stages(step, self.damping)

    @property
    def stages_in_unit_time(self) -> float:
        return len(self.stages(self.step)) / self.step


@lru_cache(maxsize=256)
def _fastest_reaction(scenario: Scenario) -> float:
    """At rest, in the state that the front leaves, and with the two mixed as at its peak."""
    analysis, model = analyze(scenario), scenario.model
    rest, found = scenario.disease_free, []
    peak = np.where(model.is_infected, analysis.sizes, rest)
    for state in (rest, peak, *([analysis.endemic_state] if analysis.c_star else [])):
        if state is not None:
            slopes = scenario.reactions.jacobian(np.nan_to_num(state)[model.slot_rows])
            present = np.nan_to_num(slopes[:, : len(rest)], posinf=0, neginf=0)
            found.append(-np.linalg.eigvals(present).real.min())
    return float(max(*found, 0.0))


def choose_pacing(
    terrain: Terrain, moving: float, refine: float, caution: float, on_sites: bool
) -> Pacing:
    """`moving` is the damping by movement. `caution` rises above 1 after a step proved too long."""
    analyses = [patch.analysis for patch in terrain.on_map]
    loss = max(_fastest_reaction(analysis.scenario) for analysis in analyses)
    pace, reacting = terrain.pace * caution, max(loss, terrain.pace / 4) * caution
    delayed = any(analysis.scenario.delays.any() for analysis in analyses)
    for_delays = min(longest_step_for_delays(analysis, terrain.pace) for analysis in analyses)
    # A loss that balances a delayed gain has to be followed closely, not just stably.
    if max(analysis.scenario.delays.max() for analysis in analyses) * loss > 0.6:
        for_delays = min(for_delays, 0.6 / loss * max(refine, 0.5) ** -0.5)
    # The five stages are no true moments of the step, so they cannot look up a past. And only
    # the classical method is stable far from the real axis, where a drift has its rates.
    methods = [RUNGE_KUTTA, CHEBYSHEV, *[STRETCHED] * (not delayed)]
    if any(analysis.scenario.transport.drifts for analysis in analyses):
        methods = [RUNGE_KUTTA]

    def paced(method: Method) -> Pacing:
        # A coarser run is to have four times the error in time, as it has in space.
        coarseness = 1 / refine if refine >= 1 else refine ** (-2 / method.order)
        step = min(
            method.for_front / pace * (1 if on_sites else coarseness),
            method.for_damping / (moving + reacting),
            method.for_reactions / reacting,
            for_delays / max(refine, 1),
        )
        # The sites stay as they are, so two runs can differ only in their steps.
        step *= min(coarseness / 2 ** (2 / method.order), 1) if on_sites else 1
        # A class that runs out in a finite time dips below zero in any step, by less and less.
        most_negative = 1e-7 if caution < 4 else 1e-2
        return Pacing(method, step, moving + reacting, max(coarseness, 1), most_negative)

    return min(map(paced, methods), key=lambda pacing: pacing.stages_in_unit_time)
