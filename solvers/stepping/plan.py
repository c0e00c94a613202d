"""Plans a run: picks the method and the longest step, and refuses what would cost too much."""

import math
from dataclasses import dataclass

import numpy as np

from ..budget import require, work_limit
from ..errors import OverBudgetError
from ..lazy import remembers_last
from ..linear.advice import advice
from ..linear.analysis import Analysis
from ..linear.magnitudes import delay_inertia
from .explicit import IntegratingFactor
from .implicit import LinearlyImplicit
from .means import means_cost
from .stencils import Grid, whole_blocks

Method = IntegratingFactor | LinearlyImplicit
#: The most numbers that a run may keep: 160 MB.
_MOST_VALUES = 20_000_000


@dataclass(frozen=True)
class Plan:
    """How to step: `pace` is the rate at which the passing front changes things."""

    grid: Grid
    implicit: bool
    pace: float
    refine: float
    explicit_limit: float
    delay_limit: float
    seconds: float

    def longest_step(self, method: Method) -> float:
        own = method.longest_step / self.pace
        limit = np.inf if isinstance(method, LinearlyImplicit) else self.explicit_limit
        return min(own, limit, self.delay_limit) / self.refine


@remembers_last
def _explicit_limit(analysis: Analysis, steepness: float) -> float:
    """The longest step at which the integrating factor is stable and accurate."""
    scenario, infected = analysis.scenario, analysis.scenario.model.is_infected
    with np.errstate(all="ignore"):
        slopes = scenario.reactions.jacobian(scenario.disease_free[scenario.model.slot_rows])
    present = np.nan_to_num(slopes[:, : len(infected)])
    fastest_loss = max(-np.diag(present).min(), -np.linalg.eigvals(present).real.min())
    # A loss that balances a delayed gain has to be followed closely, not just stably.
    loss_per_step = 0.6 if scenario.delays.max() * fastest_loss > 0.6 else 1.5
    # The front's shape has to survive a step of dispersal. Only the infected have a tail to keep.
    on_tail = float(scenario.operator.symbol(steepness))
    on_front = min(on_tail, scenario.operator.strongest_damping) if on_tail > 1 else on_tail
    moves = scenario.transport
    smoothing = (moves.mobility * np.where(infected, on_tail, on_front))[moves.mobility > 0]
    carrying = steepness * np.abs(moves.drift).max()
    return 1 / max(fastest_loss / loss_per_step, *smoothing, carrying, 1e-300)


@remembers_last
def longest_step_for_delays(analysis: Analysis, pace: float) -> float:
    """A step stays within each delay, unless that delay is short and matters little."""
    readings = [reading for reading in analysis.scenario.readings if reading.has_past]
    if not readings:
        return np.inf
    delays = np.array([reading.mean_age for reading in readings])
    inertia = delay_inertia(analysis.linear, analysis.pace) * delays / delays.max()
    matters = (inertia > 0.1 / len(delays)) | (delays * pace >= 0.125)
    # An integral's youngest ages lie within any step, and are continued from the step before.
    is_spread = np.array([len(reading.ages) > 1 for reading in readings])
    limits = np.where(is_spread, np.minimum(delays / 2, 0.25 / pace), delays)
    return float(limits[matters].min(initial=np.inf))


def plan_march(
    analysis: Analysis,
    spacing: float,
    steepness: float,
    pace: float,
    points: float,
    duration: float,
    frames: int,
    refine: float = 1.0,
    lines: int = 1,
) -> Plan:
    """Choose the cheaper method, and refuse the run if even that passes the work limit."""
    scenario, moves = analysis.scenario, analysis.scenario.transport
    count = len(scenario.disease_free)
    cells = whole_blocks(min(points, 1e15))
    grid = Grid(spacing, steepness, pace * refine, cells, duration + 25 / analysis.pace, lines)
    explicit_limit, delay_limit = (
        _explicit_limit(analysis, steepness),
        longest_step_for_delays(analysis, pace),
    )
    reach = moves.reach(steepness) / spacing + 4
    lookups = 1e-8 * points * np.count_nonzero(analysis.staged.delays)
    if scenario.model.means or scenario.integrals:  # Their steps go through Python.
        lookups += 7e-5 + 4 * means_cost(analysis, grid)

    step = min(IntegratingFactor.longest_step / pace, explicit_limit, delay_limit) / refine
    width = 6 * reach + 16 * math.sqrt(moves.spread.max() * step / 2) / spacing
    explicit = max(duration / step, frames) * (
        IntegratingFactor.cost(count * points, width) + lookups
    )
    step = min(LinearlyImplicit.longest_step / pace, delay_limit) / refine
    band = scenario.reach(steepness) / spacing + 4
    implicit = max(duration / step, frames) * (LinearlyImplicit.cost(count, points, band) + lookups)
    seconds = min(explicit, implicit)
    if not seconds <= work_limit():
        require(seconds, f"Shorten the run. {advice(analysis)}")
    remembered = 8 * grid.pace * min(max(r.ages.max() for r in scenario.readings), grid.horizon)
    kept = max(frames, width / 8, remembered * bool(scenario.model.means))
    if count * points * kept > _MOST_VALUES:
        raise OverBudgetError(
            f"The run needs {points:.3g} grid points, over the memory limit. "
            + advice(analysis, "shorten the run")
        )
    return Plan(grid, bool(implicit < explicit), pace, refine, explicit_limit, delay_limit, seconds)
