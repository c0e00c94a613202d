"""The steps of the oracle's simulation: central differences and Heun's method."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import correlate1d
from scipy.special import ive

from .case import Array, Case
from .kernels import Kernel

MOST_POINTS = 2500
_SECOND = np.array([1.0, -2.0, 1.0])
#: u_x to third order, for a flow toward larger x.
_UPWIND = np.array([1.0, -6.0, 3.0, 2.0, 0.0]) / 6

Start = Callable[[Array], Array]


class Frames(NamedTuple):
    #: The infectious of all strains in 40 frames, the last state, and the cell at x = 0.
    lead: Array
    last: Array
    origin: int

    @property
    def mirrored(self) -> "Frames":
        return Frames(self.lead[:, ::-1], self.last[:, ::-1], self.last.shape[1] - 1 - self.origin)


def dispersal_stencil(case: Case, h: float) -> Array:
    return case.jump.stencil(h) if case.jump else _SECOND / h**2


def _applied(stencil: Array, values: Array) -> Array:
    return correlate1d(values, stencil, mode="mirror")


def _smoothing(kernel: Kernel, h: float) -> Array:
    stencil = kernel.stencil(h)
    stencil[len(stencil) // 2] += 1
    return stencil


def _heat(spread: float) -> Array:
    """What the second difference makes of one cell, after D·t/h² = `spread`."""
    reach = int(12 * np.sqrt(spread)) + 6
    return ive(np.abs(np.arange(-reach, reach + 1)), 2 * spread)


class _Equations:
    """The stages of a period are further rows of the state, below the classes."""

    def __init__(self, case: Case, h: float, dt: float, past: Array) -> None:
        self.case, self.h, self.stencil = case, h, dispersal_stencil(case, h)
        self.contact, self.jump = (k and _smoothing(k, h) for k in (case.contact, case.lag_jump))
        waits, self.shares = case.period.waits(12)
        self.heat = [_heat(case.wandering * wait / h**2) for wait in waits] if case.wander else []
        steps = np.round(waits / dt, 9)
        self.lags, self.parts = steps.astype(int), (steps % 1)[:, None]
        # Both stages of each step are kept, so that a window loses exactly what it gained.
        self.history = np.tile(past, (self.lags.max() + 2, 2, 1)) if case.lagged else None

    def widen(self, cells: tuple[int, int]) -> None:
        if self.history is not None:
            self.history = np.pad(self.history, ((0, 0), (0, 0), cells))

    def _waited(self, signal: Array, step: int, stage: int) -> Array:
        history = self.history[:, stage]
        history[step % len(history)] = signal
        newer, older = (history[(step - self.lags - k) % len(history)] for k in (0, 1))
        past = newer + self.parts * (older - newer)
        return self.shares @ (list(map(_applied, self.heat, past)) if self.heat else past)

    def slope(self, state: Array, step: int, stage: int) -> Array:
        case, n = self.case, len(self.case.names)
        u, change = state[:n], np.empty_like(state)
        near = _applied(self.contact, case.source(u)) if case.near else 0.0
        lag = self._waited(case.signal(u, near), step, stage) if case.lagged else 0.0
        for row in range(n, len(state)):
            change[row] = (lag - state[row]) / case.period.survivors_step
            lag = state[row]
            if case.wander:
                change[row] += case.wandering / self.h**2 * _applied(_SECOND, lag)
        lag = _applied(self.jump, lag) if case.lag_kernel else lag
        change[:n] = case.rhs(u, lag, near) + case.d[:, None] * _applied(self.stencil, u)
        for sign in (1, -1) if case.drifts else ():
            if (rows := np.flatnonzero(sign * case.v > 0)).size:
                flows = np.abs(case.v[rows, None]) / self.h
                change[rows] -= flows * _applied(_UPWIND[::sign], u[rows])
        return change


def march(case: Case, start: Start, h: float, dt: float, steps: int) -> Frames | None:
    """On x ≥ 0, or with drift on both sides. The grid grows ahead of the infection."""
    free, scale, n = case.free[:, None], case.scale[:, None], len(case.names)
    for points in range(200, MOST_POINTS + 1, 100):
        origin = points - 1 if case.drifts else 0
        u = start(np.arange(-origin, points) * h)
        changed = np.abs((u - free) / scale).max(axis=0) > 1e-16
        if not (changed[-50:].any() or (origin and changed[:50].any())):
            break
    past = u[case.names.index(case.window)] / case.memory() if case.window else case.signal(u)
    equations = _Equations(case, h, dt, past)
    u = np.vstack([u, *[past] * case.period.stages])
    rest = np.pad(free, ((0, len(u) - n), (0, 0)))
    empty, frames = np.flatnonzero(case.free == 0), []
    for step in range(steps):
        first = equations.slope(u, step, 0)
        u = u + dt / 2 * (first + equations.slope(u + dt * first, step, 1))
        if step % 5 == 0:
            ends = np.abs(u[empty][:, [20, -20]]) > 1e-16 * u[empty].max(axis=1)[:, None]
            left, right = 60 * (ends.any(axis=0) & [bool(case.drifts), True])
            if left or right:
                u, origin = np.hstack([np.tile(rest, left), u, np.tile(rest, right)]), origin + left
                equations.widen((left, right))
                if u.shape[1] > MOST_POINTS:
                    return None
        if (step + 1) * 40 // steps > len(frames):
            frames.append((u[:n][np.isin(case.names, ("I", "J"))].sum(axis=0), origin))
            if not np.isfinite(u).all() or (u[:n] / scale).min() < -1e-4:
                return None
    lead = [np.pad(f, (origin - at, u.shape[1] - len(f) - origin + at)) for f, at in frames]
    return Frames(np.array(lead), u[:n], origin)
