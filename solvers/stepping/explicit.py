"""Integrating-factor Runge–Kutta of order 4. Transport is exact, so only reactions limit Δt."""

import math

import numpy as np

from ..arrays import TINY, Array
from .stencils import Convolver, exponential
from .system import System

#: For one length of step: the half step of transport, and the weights that form the stages.
_Prepared = tuple[Convolver, Array, Array, Array]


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
        self._prepared: dict[tuple[int, int], _Prepared] = {}
        self._pair = np.empty((2, system.count, system.points))
        self._stack = np.empty((4, system.count, system.points))
        self._flat = self._stack.reshape(4, -1)

    @staticmethod
    def cost(system_size: float, stencil_width: float) -> float:
        """Seconds for one step."""
        return 7e-5 + system_size * (3e-8 + 8e-10 * stencil_width)

    def _prepare(self, step: float) -> _Prepared:
        # Steps that differ only by rounding share a key.
        mantissa, exponent = math.frexp(step)
        key, system = (round(mantissa * 1e11), exponent), self.system
        if key not in self._prepared:
            # Only an infected class needs its far jumps, which carry the tail.
            tails = system.grid.cell_rate * system.model.is_infected
            moves = system.scenario.transport
            kinds = list(zip(moves.mobility, moves.drift, tails, strict=True))
            stencils = {
                kind: exponential(step / 2 * system.generators[kinds.index(kind)], kind[-1])
                for kind in set(kinds)
            }
            if len(self._prepared) > 5:
                del self._prepared[next(iter(self._prepared))]
            self._prepared[key] = (
                Convolver([stencils[kind] for kind in kinds], system.points, 2, system.grid.lines),
                np.array([1, step / 2]),
                np.array([1, 0, step / 2]),
                np.array([[1, 0, 0, step], [1, step / 6, step / 3, step / 3]]),
            )
        return self._prepared[key]

    def step(
        self, time: float, state: Array, first: Array, step: float
    ) -> tuple[Array, Array, Array]:
        """The new state, f there, and the error estimate. `first` is f at the old state.

        With E = exp(Δt·transport/2), the rows of `stack` are E·u, E·k1, k2 and k3. On grids this
        small the cost is in the number of NumPy calls, so sums of stages are single products.
        """
        system, stack, pair = self.system, self._stack, self._pair
        disperse, to_second, to_third, to_rest = self._prepare(step)
        pair[0], pair[1] = state, first
        disperse(pair, out=stack[:2])
        to_second.dot(self._flat[:2], out=system.stage)
        system.react_to_stage(time + step / 2, step, out=stack[2])
        to_third.dot(self._flat[:3], out=system.stage)
        system.react_to_stage(time + step / 2, step, out=stack[3])
        moved = disperse(to_rest.dot(self._flat), out=pair)
        fourth = system.react(time + step, moved[0], step)
        new = (step / 6) * fourth
        new += moved[1]
        new[new < TINY] = 0.0
        last = system.react(time + step, new, step)
        fourth -= last
        fourth *= step / 10
        return new, last, fourth
