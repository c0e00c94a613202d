"""Integrating-factor Runge–Kutta of order 4. Transport is exact, so only reactions limit Δt."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..kernel import codes
from ..kernel.compiled import load
from .machine import aligned_zeros
from .stencils import Table, exponential, table_of
from .system import System


class Steps(NamedTuple):
    """Equal steps, which are counted from the time `start`."""

    start: float
    length: float
    done: int
    to_take: int
    #: Whether to stop where a step twice as long may do.
    may_double: bool

    @property
    def ends(self) -> Array:
        return self.start + self.length * np.arange(self.done + 1, self.done + self.to_take + 1)


class IntegratingFactor:
    name = "integrating-factor Runge–Kutta"
    #: The allowed error of the embedded third-order result, relative to each compartment's size.
    tolerance = 2e-4
    #: The longest step, in e-folding times of the passing front.
    longest_step = 0.5
    #: What steps of that length can do to a speed, relatively.
    speed_error = 4e-4

    def __init__(self, system: System, refine: float = 1.0) -> None:
        self.system, self._loops = system, load("kernel.line")
        # What a stencil leaves out stays far below the error of a step.
        self._negligible = float(np.clip(1e-9 / refine**6, 1e-11, 1e-8))
        self._half_steps: dict[tuple[int, int], Table] = {}
        self._flat = aligned_zeros(codes.LINE_REGISTERS * system.count * system.points)
        self._registers = self._flat.reshape(-1, system.count, system.points)
        #: Where `take` finds the state and f, and leaves them.
        self.state, self.reaction = self._registers[codes.STATE], self._registers[codes.FIRST]
        self._slope = system.machine.slope.reshape(-1)

    @staticmethod
    def cost(system_size: float, stencil_width: float) -> float:
        """Seconds for one step."""
        return 3e-6 + system_size * (6e-9 + 3e-10 * stencil_width)

    def _half_step(self, step: float) -> Table:
        """The stencils of exp(step·transport/2)."""
        # Steps that differ only by rounding share a key.
        mantissa, exponent = math.frexp(step)
        key, system = (round(mantissa * 1e11), exponent), self.system
        if key not in self._half_steps:
            # Only an infected class needs its far jumps, which carry the tail.
            tails = system.grid.cell_rate * system.model.is_infected
            moves = system.scenario.transport
            kinds = list(
                zip(moves.mobility.tolist(), moves.drift.tolist(), tails.tolist(), strict=True)
            )
            stencils = {
                kind: exponential(
                    step / 2 * system.generators[kinds.index(kind)], kind[-1], self._negligible
                )
                for kind in set(kinds)
            }
            if len(self._half_steps) > 5:
                del self._half_steps[next(iter(self._half_steps))]
            self._half_steps[key] = table_of([stencils[kind] for kind in kinds])
        return self._half_steps[key]

    def work(self, step: float) -> float:
        """About how many products one step takes. A line of the tape counts as eight."""
        taps, lines = self._half_step(step)[0].size, len(self.system.machine.parts[1])
        return self.system.points * (4 * taps + 4 * 8 * lines)

    def step(
        self, time: float, state: Array, first: Array, step: float
    ) -> tuple[Array, Array, Array]:
        """The new state, f there, and the error estimate. `first` is f at the old state.

        The stages are those of `take`, with the system filling the slots in between.
        """
        system, self.state[:], self.reaction[:] = self.system, state, first
        shape = self._half_step(step), system.grid.lines, system.points
        for number, share in enumerate((0.5, 0.5, 1.0, 1.0)):
            self._loops.next_stage(number, self._flat, self._slope, system.stage, step, *shape)
            last = system.react_to_stage(time + share * step, step)
        error = (self._registers[codes.SUMMED] - last) * (step / 10)
        return system.stage.reshape(state.shape).copy(), last.copy(), error

    def take(
        self,
        steps: Steps,
        held: tuple[Array, Array],
        weights: Array,
        tolerance: float,
        keep: tuple[Array, int, int],
    ) -> tuple[int, float]:
        """Many steps in one compiled loop, for a system that `runs_alone`. See `take_steps`."""
        system, history = self.system, self.system.history
        history.make_room(steps.to_take)
        taken, excess = self._loops.take_steps(
            *(system.machine.parts, system.rows, self._slope, self._flat),
            *(self._half_step(steps.length), system.grid.lines),
            *(history.parts, history.known, history.moves),
            *(held, weights, tolerance, tuple(steps), keep),
        )
        history.count_in(taken)
        return taken, excess
