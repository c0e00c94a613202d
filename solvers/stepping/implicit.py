"""A linearly implicit method for stiff rates: ROS34PW2 of Rang and Angermann, of order 3.

It is a W-method, which keeps its order with any approximation of the Jacobian.
"""

import numpy as np

from ..arrays import TINY, Array
from .banded import BandedSystem
from .stencils import neighbours, trimmed
from .system import System

_GAMMA = 0.435866521508459
_ALPHA = np.array(
    [[0, 0, 0, 0], [2 * _GAMMA, 0, 0, 0], [0.84457060015369423, -0.11299064236484185, 0, 0],
     [0, 0, 1, 0]]
)  # fmt: skip
_GAMMAS = _GAMMA * np.eye(4) + np.array(
    [[0, 0, 0, 0], [-2 * _GAMMA, 0, 0, 0], [-0.90338057013044082, 0.054180672388095326, 0, 0],
     [0.24212380706095346, -1.2232505839045147, 0.54526025533510214, 0]]
)  # fmt: skip
_WEIGHTS = _ALPHA[3] + _GAMMAS[3]
_EMBEDDED = np.array([0.37810903145369372, -0.096042292212423178, 0.5, _GAMMA / 2])
# In the variables Γ·k the stages need no product with the Jacobian.
_INVERSE = np.linalg.inv(_GAMMAS)
_ADVANCE, _CARRY = _ALPHA @ _INVERSE, -np.tril(_INVERSE, -1)
_RESULT, _ERROR = _WEIGHTS @ _INVERSE, (_WEIGHTS - _EMBEDDED) @ _INVERSE
_TIMES = _ALPHA.sum(axis=1)

#: A kernel wider than this many cells enters the Jacobian in part.
_WIDEST = 40


def _narrowed(stencils: Array) -> Array:
    """Without their faint or far ends. Each keeps its sum, so that people stay conserved."""
    widest = len(trimmed(np.abs(stencils).max(axis=0), 0.0, 1e-4))
    middle, half = stencils.shape[1] // 2, min(widest // 2, _WIDEST)
    narrow = stencils[:, middle - half : middle + half + 1].copy()
    narrow[:, half] += stencils.sum(axis=1) - narrow.sum(axis=1)
    return narrow


class LinearlyImplicit:
    name = "linearly implicit Rosenbrock"
    tolerance = 1e-3
    longest_step = 0.25
    speed_error = 1e-3

    def __init__(self, system: System) -> None:
        self.system = system
        self._disperse = system.transport(np.arange(system.count))
        self._stencils = _narrowed(system.generators)

    @staticmethod
    def cost(count: int, points: float, reach: float) -> float:
        return 4e-4 + 2 * BandedSystem.cost(count, points, min(reach, _WIDEST))

    def _slopes(self, time: float, state: Array) -> Array:
        """Of the reactions, in each slot."""
        system, model = self.system, self.system.model
        system.react(time, state)
        slopes = system.scenario.staged_reactions.jacobian(system.rows)
        slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
        # Ahead of the front, pivoting must not mix the rounding of S into the faint tail of I.
        faint = (state / system.analysis.sizes[:, None])[model.is_infected].max(axis=0) < 1e-9
        slopes[np.ix_(~model.is_infected, system.analysis.staged.is_infected, faint)] = 0.0
        return slopes

    def _factorise(self, time: float, state: Array, step: float) -> BandedSystem:
        system, slopes = self.system, self._slopes(time, state)
        jacobian = slopes[:, : system.count]
        for slot, delay in enumerate(system.delays, start=system.count):
            if system.is_short(delay, step):
                jacobian[:, system.analysis.staged.rows[slot]] += slopes[:, slot]
        # A fast loss can be balanced by a gain through a mean, as in D·(conv(I) − I).
        distant = [
            (slot, column, _narrowed(stencil[None])[0], inner)
            for slot, column, stencil, inner in system.mean_slopes(time, step)
        ]
        half = max([self._stencils.shape[1], *(len(each[2]) for each in distant)]) // 2
        matrix = BandedSystem(system.count, system.points, half, half)
        at, rows = np.arange(system.points), np.arange(system.count)[:, None, None]

        def sources(width: int) -> Array:
            offsets = np.arange(width)[:, None] - width // 2
            return neighbours(at, offsets, system.points, system.grid.lines)

        local = np.eye(system.count)[..., None] / (_GAMMA * step) - jacobian
        matrix.add(rows, at, rows[:, 0], at, local)
        matrix.add(rows, at, rows, sources(self._stencils.shape[1]), -self._stencils[:, :, None])
        for slot, column, stencil, inner in distant:
            read = sources(len(stencil))
            entries = slopes[:, slot, None] * stencil[:, None] * inner[read]
            matrix.add(rows, at, column, read, -entries)
        matrix.factorise()
        return matrix

    def step(
        self, time: float, state: Array, first: Array, step: float
    ) -> tuple[Array, Array, Array]:
        """The new state, f there, and the error estimate. `first` is f at the old state."""
        matrix = self._factorise(time, state, step)
        stages = np.zeros((4, state.size))
        for index in range(4):
            stage = state + (_ADVANCE[index] @ stages).reshape(state.shape)
            reaction = (
                self.system.react(time + _TIMES[index] * step, stage, step) if index else first
            )
            carried = (_CARRY[index] @ stages).reshape(state.shape) / step
            stages[index] = matrix.solve(reaction + self._disperse(stage) + carried).ravel()
        new = state + (_RESULT @ stages).reshape(state.shape)
        # The solve damps the estimate's stiff part, which the method damps too.
        error = matrix.solve((_ERROR @ stages).reshape(state.shape)) / (_GAMMA * step)
        error = np.maximum(np.abs(error), -new)
        new[new < TINY] = 0.0
        return new, self.system.react(time + step, new, step), error
