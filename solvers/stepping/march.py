"""Takes a system through time: picks the method, controls the step, and keeps the frames."""

import math
import time as clock
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..budget import checkpoint, require, work_limit
from ..errors import OverBudgetError, SolverError
from ..linear.advice import advice
from ..linear.analysis import Analysis
from ..linear.magnitudes import delay_inertia
from .explicit import IntegratingFactor
from .implicit import LinearlyImplicit
from .means import means_cost
from .stencils import Grid, whole_blocks
from .system import System

Method = IntegratingFactor | LinearlyImplicit
#: The most numbers that a run may keep: 160 MB.
_MOST_VALUES = 20_000_000
#: Why a run breaks down, on the line or on a map.
UNBOUNDED = "The solution grows without bound {when}. Add a term that limits the growth."
NO_VALUE = (
    "The equations have no value at the state that the run reaches {when}: look for "
    "0/0, or the root or logarithm of a negative number."
)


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
    lookups = 1e-4 * np.count_nonzero(analysis.staged.delays) + 4 * means_cost(analysis, grid)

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


class March:
    """`hold(t, state)` overwrites the cells whose values are known, after every step."""

    def __init__(
        self, system: System, plan: Plan, hold: Callable[[float, Array], None] | None = None
    ) -> None:
        self.system, self.plan, self.hold = system, plan, hold
        self.method: Method = (LinearlyImplicit if plan.implicit else IntegratingFactor)(system)
        self.time, self.state = 0.0, system.start
        self._halvings = 0
        self._started = clock.thread_time()

    def frames(self, times: Array) -> Array:
        """The states at these times, as compartments × frames × points. times[0] is 0."""
        system = self.system
        frames = np.empty((system.count, len(times), system.points))
        frames[:, 0] = self.state
        # The kink at t = 0 comes back after each delay, and a step must not straddle it.
        step = self.plan.longest_step(self.method)
        kinks = sorted({n * d for d in system.delays for n in (1, 2, 3) if d > step / 8})
        with np.errstate(all="ignore"):
            self._reaction = system.react(0.0, self.state)
            system.remember(0.0, self.state, self._reaction)
            for index, end in enumerate(times.tolist()[1:], start=1):
                if index % 8 == 1:
                    self._take_stock()
                for kink in kinks:
                    if self.time + step / 100 < kink < end - step / 100:
                        self._advance(kink)
                self._advance(end)
                frames[:, index] = self.state
        return frames

    def _take_stock(self) -> None:
        """Renew the sizes that errors are judged against, and check that the run makes sense."""
        sizes, model = self.system.analysis.sizes, self.system.model
        peaks = self.state.max(axis=1)
        level = min(max((peaks / sizes)[model.is_infected].max(), 1e-30), 1.0)
        self._weights = np.ones_like(self.state) / np.maximum(peaks, level * sizes)[:, None]
        drain = np.where(self.state == 0, self._reaction, 0).min(axis=1) * self._weights[:, 0]
        # An integral of what is never negative only touches 0 by the error of a step.
        for period in self.system.periods:
            drain[period.row] *= period.strays or self.system.scenario.disease_free[period.row] > 0
        if drain.min() < -1e-3 * self.plan.pace:
            raise self._below_zero(model.compartments[drain.argmin()])
        if self._growth() > 1e40:
            raise self._breakdown()

    def _below_zero(self, name: str) -> SolverError:
        scenario, remedy = (
            self.system.scenario,
            "Each of its losses should vanish when it is empty.",
        )
        if any(found.name == name and scenario.strays(found) for found in scenario.integrals):
            remedy = (
                "Its outflow after the period is taken where the people entered, not where "
                f"they have moved to. That cannot happen if {name} stays in place, or if it "
                "diffuses at the rate D and its outflow is conv(…, gaussian, sqrt(2*D*tau))."
            )
        return SolverError(
            f"The equations drive {name} below zero near t = {self.time:.3g}. {remedy}"
        )

    def _growth(self) -> float:
        """How many times its usual size, or its start, any compartment has become."""
        sizes = np.maximum(self.system.analysis.sizes, self.system.start.max(axis=1))
        return float((self.state.max(axis=1) / sizes).max())

    def _breakdown(self, has_value: bool = True) -> SolverError:
        when = f"near t = {self.time:.3g}"
        if self._growth() > 1e6:
            return SolverError(UNBOUNDED.format(when=when))
        if not has_value:
            return SolverError(NO_VALUE.format(when=when))
        return SolverError(f"The solution changes too abruptly to be followed {when}.")

    def _advance(self, end: float) -> None:
        """Equal steps to `end`, each halved as often as the error estimate asks."""
        start, done = self.time, 0.0
        count = math.ceil((end - start) / self.plan.longest_step(self.method) - 1e-6) or 1
        while done < count:
            checkpoint()
            share = 0.5**self._halvings
            step = share * (end - start) / count
            state, reaction, error = self.method.step(self.time, self.state, self._reaction, step)
            error *= self._weights
            excess = np.abs(error, out=error).max() / self.method.tolerance * self.plan.refine**3
            if not excess <= 1:
                if self._shorten(has_value=bool(np.isfinite(excess))):
                    return self._advance(end)
                continue
            done += share
            self.time = end if done == count else start + done * (end - start) / count
            if self.hold:
                self.hold(self.time, state)
                reaction = self.system.react(self.time, state, step)
            self.state, self._reaction = state, reaction
            self.system.remember(self.time, state, reaction)
            if self.system.periods and self.system.restore_periods(self.time, state):
                self._reaction = self.system.react(self.time, state, step)
            if self._halvings and excess < 0.06 and done % (2 * share) == 0:
                self._halvings -= 1
        return None

    def _shorten(self, has_value: bool) -> bool:
        """Halve the step. True if the reactions proved stiff, and the method was changed."""
        self._halvings += 1
        self._take_stock()  # A state that has outgrown its sizes would be held to too fine a step.
        if clock.thread_time() - self._started > work_limit():
            remedy = advice(self.system.analysis, "shorten the run")
            raise OverBudgetError(f"The run needs far shorter steps than planned. {remedy}")
        if self._halvings > 40:
            raise self._breakdown(has_value)
        if self._halvings > 5 and isinstance(self.method, IntegratingFactor):
            self.method, self._halvings = LinearlyImplicit(self.system), 0
            return True
        return False
