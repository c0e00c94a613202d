"""Takes a system through time: controls the step, and keeps the frames."""

import math
import time as clock
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..budget import checkpoint, work_limit
from ..errors import OutOfTimeError, SolverError
from ..kernel.codes import EASY
from ..kernel.compiled import load
from ..linear.advice import advice
from .explicit import IntegratingFactor, Steps
from .implicit import LinearlyImplicit
from .plan import Method as Method
from .plan import Plan as Plan
from .plan import longest_step_for_delays as longest_step_for_delays
from .plan import plan_march as plan_march
from .system import System

#: Why a run breaks down, on the line or on a map.
UNBOUNDED = "The solution grows without bound {when}. Add a term that limits the growth."
NO_VALUE = (
    "The equations have no value at the state that the run reaches {when}: look for "
    "0/0, or the root or logarithm of a negative number."
)
#: The sizes that errors are judged against are renewed after this many frames.
_STOCK_FRAMES = 8
#: One compiled call takes steps that multiply about this many pairs of numbers: some 10 ms.
_BATCH_WORK = 1e8
_NOTHING_HELD = np.zeros(0, dtype=np.int64), np.zeros((0, 0))


@dataclass(frozen=True)
class Held:
    """Cells whose values are known, and are put back after every step."""

    #: As compartments × points.
    where: Array
    #: For some times, the values as times × places, in the order of `state[where]`.
    values: Callable[[Array], Array]

    def __call__(self, time: float, state: Array) -> None:
        state[self.where] = self.values(np.array([time]))[0]


class _Leg(NamedTuple):
    """A time to go to. On the way lie this many evenly spaced frames, after the frame `last`."""

    end: float
    last: int
    frames: int


def _legs(times: list[float], kinks: list[float], near: float) -> Iterator[_Leg]:
    """They end where the frames' spacing changes, at a kink, and where stock is taken."""
    last = 0
    while last < len(times) - 1:
        ahead = [kink for kink in kinks if times[last] + near < kink]
        on_way = [kink for kink in ahead if kink < times[last + 1] - near]
        yield from (_Leg(kink, last, 0) for kink in on_way)
        end, gap = last + 1, times[last + 1] - times[last]
        while not on_way and end % _STOCK_FRAMES and end < len(times) - 1:
            low, high = times[end], times[end + 1]
            has_kink = ahead and any(low + near < kink < high - near for kink in ahead)
            if has_kink or abs(high - low - gap) > 1e-10 * gap:
                break
            end += 1
        yield _Leg(times[end], last, end - last)
        last = end


class March:
    """`hold(t, state)` overwrites the cells whose values are known. A `Held` is the fast kind."""

    def __init__(
        self, system: System, plan: Plan, hold: Callable[[float, Array], None] | None = None
    ) -> None:
        self.system, self.plan, self.hold = system, plan, hold
        self.method: Method = (
            LinearlyImplicit(system) if plan.implicit else IntegratingFactor(system, plan.refine)
        )
        self.time, self.state = 0.0, np.array(system.start, dtype=float, order="C")
        self._halvings = 0
        self._started = clock.thread_time()
        sizes, undrained = system.analysis.sizes, np.ones(system.count)
        # An integral of what is never negative only touches 0 by the error of a step.
        for period in system.periods:
            undrained[period.row] = period.strays or system.scenario.disease_free[period.row] > 0
        largest = np.maximum(sizes, self.state.max(axis=1))
        self._scales = np.array([sizes, largest, system.model.is_infected, undrained])
        self._weights, self._growth = np.empty(system.count), 1.0
        self._places = np.flatnonzero(hold.where) if isinstance(hold, Held) else None

    def frames(self, times: Array) -> Array:
        """The states at these times, as compartments × frames × points. times[0] is 0."""
        system = self.system
        self._frames = np.empty((system.count, len(times), system.points))
        self._frames[:, 0] = self.state
        # The kink at t = 0 comes back after each delay, and a step must not straddle it.
        step = self.plan.longest_step(self.method)
        kinks = sorted({n * d for d in system.delays for n in (1, 2, 3) if d > step / 8})
        with np.errstate(all="ignore"):
            self._reaction = system.react(0.0, self.state)
            system.remember(0.0, self.state, self._reaction)
            at_frame = True
            for leg in _legs(times.tolist(), kinks, step / 100):
                if at_frame and leg.last % _STOCK_FRAMES == 0:
                    self._take_stock()
                self._advance(leg)
                at_frame = leg.frames > 0
        return self._frames

    def _take_stock(self) -> None:
        """Renew the sizes that errors are judged against, and check that the run makes sense."""
        self._growth, drain, row = load("kernel.line").take_stock(
            self.state, self._reaction, self._scales, self._weights
        )
        if drain > 1e-3 * self.plan.pace:
            raise self._below_zero(self.system.model.compartments[int(row)])
        if self._growth > 1e40:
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

    def _breakdown(self, has_value: bool = True) -> SolverError:
        when = f"near t = {self.time:.3g}"
        if self._growth > 1e6:
            return SolverError(UNBOUNDED.format(when=when))
        if not has_value:
            return SolverError(NO_VALUE.format(when=when))
        return SolverError(f"The solution changes too abruptly to be followed {when}.")

    def _advance(self, leg: _Leg) -> None:
        """Equal steps to the leg's end, each halved as often as the error estimate asks."""
        start, parts, done = self.time, leg.frames or 1, 0
        longest = self.plan.longest_step(self.method)
        per_part = (math.ceil((leg.end - start) / parts / longest - 1e-6) or 1) << self._halvings
        while done < parts * per_part:
            checkpoint()
            length = (leg.end - start) / (parts * per_part)
            steps = Steps(start, length, done, parts * per_part - done, self._halvings > 0)
            taken, excess = self._take(steps, (self._frames, leg.last, per_part * bool(leg.frames)))
            done += taken
            self.time = leg.end if done == parts * per_part else start + done * length
            if not excess <= 1:
                if self._shorten(has_value=math.isfinite(excess)):
                    return self._advance_anew(leg, start, done // per_part)
                done, per_part = 2 * done, 2 * per_part
            elif self._halvings and excess < EASY and done % 2 == 0:
                self._halvings, done, per_part = self._halvings - 1, done // 2, per_part // 2
        return None

    def _advance_anew(self, leg: _Leg, start: float, passed: int) -> None:
        """The rest of a leg that began at `start`, when the method changes between two frames."""
        if leg.frames - passed > 1:
            passed += 1
            next_frame = start + (leg.end - start) * passed / leg.frames
            self._advance(_Leg(next_frame, leg.last + passed - 1, 1))
        self._advance(_Leg(leg.end, leg.last + passed, leg.frames - passed))

    def _take(self, steps: Steps, keep: tuple[Array, int, int]) -> tuple[int, float]:
        """Some of these steps: how many succeeded, and the last error over the tolerance."""
        system, method, hold = self.system, self.method, self.hold
        tolerance = method.tolerance / self.plan.refine**3
        if not (
            isinstance(method, IntegratingFactor)
            and system.runs_alone(self.time)
            and (hold is None or isinstance(hold, Held))
        ):
            return self._take_one(steps, keep, tolerance)
        most = 1 + int(_BATCH_WORK / method.work(steps.length))
        steps = steps._replace(to_take=min(steps.to_take, most, 64))
        held = _NOTHING_HELD
        if hold and self._places is not None:
            held = self._places, np.array(hold.values(steps.ends), dtype=float, order="C")
        if self.state is not method.state:
            method.state[:], method.reaction[:] = self.state, self._reaction
            self.state, self._reaction = method.state, method.reaction
        return method.take(steps, held, self._weights, tolerance, keep)

    def _take_one(
        self, steps: Steps, keep: tuple[Array, int, int], tolerance: float
    ) -> tuple[int, float]:
        """A step that needs Python: to solve for its stages, or to read a mean or the start."""
        system, step, reached = self.system, steps.length, steps.done + 1
        state, reaction, error = self.method.step(self.time, self.state, self._reaction, step)
        excess = float((np.abs(error).max(axis=1) * self._weights).max()) / tolerance
        if not excess <= 1:
            return 0, excess
        time = steps.start + reached * step
        if self.hold:
            self.hold(time, state)
            reaction = system.react(time, state, step)
        system.remember(time, state, reaction)
        if system.periods and system.restore_periods(time, state):
            reaction = system.react(time, state, step)
        self.state, self._reaction = state, reaction
        frames, last, per_frame = keep
        if per_frame and reached % per_frame == 0:
            frames[:, last + reached // per_frame] = state
        return 1, excess

    def _shorten(self, has_value: bool) -> bool:
        """Halve the step. True if the reactions proved stiff, and the method was changed."""
        self._halvings += 1
        self._take_stock()  # A state that has outgrown its sizes would be held to too fine a step.
        if clock.thread_time() - self._started > work_limit():
            remedy = advice(self.system.analysis, "shorten the run")
            raise OutOfTimeError(f"The run needs far shorter steps than planned. {remedy}")
        if self._halvings > 40:
            raise self._breakdown(has_value)
        if self._halvings > 5 and isinstance(self.method, IntegratingFactor):
            self.method, self._halvings = LinearlyImplicit(self.system), 0
            return True
        return False
