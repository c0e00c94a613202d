"""Integrating-factor Runge–Kutta of order 4. Dispersal is exact, so only reactions limit Δt."""

import numpy as np

from ..arrays import TINY, Array
from .stencils import Convolver, exponential
from .system import System


class IntegratingFactor:
    name = "integrating-factor Runge–Kutta"
    #: The allowed error of the embedded third-order result, relative to each compartment's size.
    tolerance = 2e-4
    #: The longest step, in e-folding times of the passing front.
    longest_step = 0.5
    #: What steps of that length can do to a speed, relatively.
    speed_error = 4e-4

    def __init__(self, system: System) -> None:
        self.system = system
        self._half_steps: dict[str, Convolver] = {}

    @staticmethod
    def cost(system_size: int, stencil_width: float) -> float:
        """Seconds for one step."""
        return 8e-5 + system_size * (3e-8 + 4e-10 * stencil_width)

    def _half_step(self, step: float) -> Convolver:
        key, system = f"{step:.10e}", self.system
        if key not in self._half_steps:
            rates = system.scenario.dispersal_rates
            stencils = {
                rate: exponential(rate * step / 2 * system.generator, system.cell_rate)
                for rate in set(rates)
            }
            if len(self._half_steps) > 5:
                del self._half_steps[next(iter(self._half_steps))]
            self._half_steps[key] = Convolver([stencils[r] for r in rates], system.points, 2)
        return self._half_steps[key]

    def step(
        self, time: float, state: Array, first: Array, step: float
    ) -> tuple[Array, Array, Array]:
        """The new state, f there, and the error estimate. `first` is f at the old state."""
        react, disperse = self.system.react, self._half_step(step)
        (one, two), (moved_one, moved_two) = disperse.inputs, disperse.outputs
        one[...], two[...] = state, first
        disperse.apply()
        moved, push = moved_one.copy(), (step / 2) * moved_two
        second = (step / 2) * react(time + step / 2, moved + push, step)
        third = step * react(time + step / 2, moved + second, step)
        np.add(moved, third, out=one)
        push += second
        push += second
        push += third
        push *= 1 / 3
        np.add(moved, push, out=two)
        disperse.apply()
        fourth = react(time + step, moved_one, step)
        new = (step / 6) * fourth
        new += moved_two
        new[new < TINY] = 0.0
        last = react(time + step, new, step)
        fourth -= last
        fourth *= step / 10
        return new, last, fourth
