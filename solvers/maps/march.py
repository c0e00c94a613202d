"""Takes a map through time, notes when the infection arrives, and watches its own steps."""

import math

import numpy as np

from ..arrays import Array
from ..budget import checkpoint
from ..errors import SolverError
from ..stepping.march import NO_VALUE, UNBOUNDED
from .compiled import loops
from .pacing import Pacing
from .system import MapSystem

#: Early steps are at most this share of the time so far, as a sharp start smooths out.
_RAMP = 1 / 6
_CHECK_EVERY = 24
#: How far a step may depart from the trapezoid rule, as a share of each class's size.
_ROUGHEST = 4e-3


class RoughStepError(SolverError):
    """The steps are too long for the state that the run has reached."""


class March:
    def __init__(self, system: MapSystem, pacing: Pacing, level: float) -> None:
        self.system, self.pacing, self.level = system, pacing, level
        self.time, self.steps, self._last_step = 0.0, 0, 0.0
        self.state: Array = system.registers[0]
        self.lead: Array = self.state[system.model.lead_row]
        self.peak, self._before = self.lead.copy(), np.zeros_like(self.lead)
        self.arrival = np.where(self.lead >= level, 0.0, np.nan)
        self._usual = np.maximum(system.terrain.leading.analysis.sizes, self.state.max(axis=1))
        self._sizes, self._loops = self._usual.tolist(), loops()
        delays = system.terrain.leading.analysis.staged.delays
        self._kinks = sorted({count * delay for delay in delays for count in (1, 2)})

    def advance_to(self, end: float) -> None:
        # The kink at t = 0 comes back after each delay, and a step must not straddle it.
        margin = self.pacing.step / 8
        for kink in self._kinks:
            if self.time + margin < kink < end - margin:
                self._advance_to(kink)
        self._advance_to(end)

    def _advance_to(self, end: float) -> None:
        while (left := end - self.time) > 1e-12 * end:
            longest = min(self.pacing.step, max(self.pacing.first_step, _RAMP * self.time))
            step = left / math.ceil(left / longest - 1e-9)
            checkpoint()
            if self.steps % _CHECK_EVERY == 8:
                self._checked_step(step)
            else:
                self._step(step)

    def arrival_or_soon(self) -> Array:
        """With the times at which places just ahead would be reached, at their present growth.

        They let the arrival be read between the nodes right up to the front.
        """
        ahead = np.isnan(self.arrival) & (self.lead > 1e-4 * self.level) & (self._before > 0)
        growth = np.log(self.lead[ahead] / self._before[ahead]) / self._last_step
        wait = np.log(self.level / self.lead[ahead]) / growth
        times = self.arrival.copy()
        times[ahead] = np.where(growth > 0, self.time + wait, np.nan)
        return times

    def _step(self, step: float) -> None:
        system = self.system
        new = system.take(self.pacing.stages(step), self.time, step)
        self._loops.note_arrivals(
            self._before,
            self.lead,
            new[system.model.lead_row],
            self.peak,
            self.arrival,
            self.level,
            self.time,
            step,
            self._last_step,
        )
        for row, size in enumerate(self._sizes):
            negative = self._loops.take_step(self.state[row], new[row])
            if not negative >= -self.pacing.most_negative * size:
                raise self._trouble(row, has_value=math.isfinite(negative), below_zero=True)
        self.time, self.steps, self._last_step = self.time + step, self.steps + 1, step

    def _checked_step(self, step: float) -> None:
        expected = self.system.slope(self.time, step) * (step / 2) + self.state
        self._step(step)
        expected += self.system.slope(self.time, step) * (step / 2)
        expected -= self.state
        sizes = np.maximum(self._usual, self.state.max(axis=1))
        departure = np.abs(expected, out=expected).max(axis=1) / sizes
        if not (sizes < 1e12 * self._usual).all():
            raise self._trouble(0)
        self._sizes = sizes.tolist()
        if not (departure <= _ROUGHEST * self.pacing.coarseness**3).all():
            raise self._trouble(int(departure.argmax()), bool(np.isfinite(departure).all()))

    def _trouble(self, row: int, has_value: bool = True, below_zero: bool = False) -> SolverError:
        """What to say if shorter steps do not help."""
        name, when = self.system.model.compartments[row], f"near t = {self.time:.3g}"
        if (np.nan_to_num(self.state).max(axis=1) > 1e6 * self._usual).any():
            cause = UNBOUNDED.format(when=when)
        elif not has_value:
            cause = NO_VALUE.format(when=when)
        elif below_zero:
            cause = (
                f"The equations drive {name} below zero {when}. "
                "Each of its losses should vanish when it is empty."
            )
        else:
            cause = f"{name} changes too abruptly to be followed on a map {when}."
        return RoughStepError(cause)
