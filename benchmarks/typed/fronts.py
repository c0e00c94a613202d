"""A plain simulation, for what linear theory does not give: central differences and Heun steps.

It is run on two grids. Their difference, and the change of speed late in the run, are its
uncertainty. Where they disagree on the outcome, or the work is too much, it gives no answer.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.ndimage import correlate1d

from .case import Array, Case, jacobian
from .linear import KERNELS, Edge, jumps, perron, width

MOST_STEPS = 6000
MOST_POINTS = 2500
COARSER = 1.5

Start = Callable[[Array], Array]


@dataclass(frozen=True)
class Front:
    """The true speed is within `doubt` of `speed`, and each class behind within its `spread`."""

    outcome: str
    speed: float = 0.0
    doubt: float = 0.0
    behind: Array | None = field(default=None, repr=False)
    spread: Array | None = field(default=None, repr=False)
    #: Whether the infection is all but gone where `behind` was read.
    passed: bool = field(default=False, repr=False)


def _stencil(case: Case, h: float) -> Array:
    if case.dispersal not in KERNELS:
        return np.array([1.0, -2.0, 1.0]) / h**2
    density, reach = KERNELS[case.dispersal]
    reach = min(reach, 7 if case.dispersal == "gaussian" else 30) * width(case)
    y = (np.arange(4000) + 0.5) * reach / 4000
    # Each jump is shared between the two nearest points.
    cells, part, mass = (y // h).astype(int), y / h % 1, density(y / width(case))
    side = np.append(np.bincount(cells, mass * (1 - part)), 0)
    side[1:] += np.bincount(cells, mass * part)
    side *= (mass @ y**2) / (side @ (h * np.arange(len(side))) ** 2) / (2 * mass.sum())
    return np.r_[side[:0:-1], -2 * side[1:].sum(), side[1:]]


def _march(case: Case, start: Start, h: float, dt: float, steps: int) -> tuple[Array, Array] | None:
    """The infectious of all strains in 40 frames, and the last state."""
    u, stencil, d = start(np.arange(200) * h), _stencil(case, h), case.d[:, None]
    free, scale = case.free[:, None], case.scale[:, None]
    while np.abs((u - free) / scale)[:, -50:].max() > 1e-16 and u.shape[1] < MOST_POINTS:
        u = start(np.arange(u.shape[1] + 100) * h)
    past = case.signal(u)
    if case.window:
        past = u[case.names.index(case.window)] / case.memory()
    # Both stages of each step are kept, so that a window loses exactly what it gained.
    lags = round(case.tau / dt)
    history = np.tile(past, (lags, 2, 1)) if lags else np.zeros((1, 2, 1))
    empty, frames = case.free == 0, []

    def slope(v: Array, stage: Array) -> Array:
        change = case.rhs(v, stage) + d * correlate1d(v, stencil, mode="mirror")
        if lags:
            stage[:] = case.signal(v)
        return change

    for step in range(steps):
        stages = history[step % len(history)]
        first = slope(u, stages[0])
        u = u + dt / 2 * (first + slope(u + dt * first, stages[1]))
        if step % 5 == 0 and (u[empty, -20] > 1e-16 * u[empty].max(axis=1)).any():
            u = np.hstack([u, np.tile(free, 60)])
            history = np.pad(history, ((0, 0), (0, 0), (0, 60))) if lags else history
            if u.shape[1] > MOST_POINTS:
                return None
        if (step + 1) * 40 // steps > len(frames):
            frames.append(u[np.isin(case.names, ("I", "J"))].sum(axis=0))
            if not np.isfinite(u).all() or (u / scale).min() < -1e-4:
                return None
    return np.array([np.pad(frame, (0, u.shape[1] - len(frame))) for frame in frames]), u


def _read(case: Case, lead: Array, u: Array, h: float, duration: float) -> Front | None:
    heights = lead.max(axis=1)
    if heights[-1] < 1e-7 * heights.max() and heights[-1] < 0.5 * heights[-5]:
        return Front("dies out")
    if not 0.5 < heights[-1] / heights[20] < 2:
        return None
    # A low level, which the foremost step of a terrace crosses too.
    level, places = 1e-3 * heights[20:].min(), []
    for frame in lead[19:]:
        k = np.flatnonzero(frame > level)
        if not len(k) or k[-1] + 1 == len(frame) or frame[k[-1] + 1] <= 0:
            return None
        here, ahead = frame[k[-1]], frame[k[-1] + 1]
        places.append(h * (k[-1] + np.log(here / level) / np.log(here / ahead)))
    early, late = (np.polyfit(np.arange(11), places[k : k + 11], 1)[0] for k in (0, 10))
    early, late = early * 40 / duration, late * 40 / duration
    # A patch that only diffuses also moves, but by no more than ten widths of its own edge.
    if late * duration * np.log(here / ahead) / h < 25 or abs(late - early) > 0.1 * late:
        return None
    span = slice(int(0.35 * places[-1] / h), int(0.6 * places[-1] / h) + 1)
    passed = bool(lead[-1, span].max() < 0.05 * heights[-1])
    # A pulled front nears its speed like 1/t, so 2.5 such changes are still to come. A pushed
    # one has none.
    rest = late - early
    wake = u[:, span].mean(axis=1), np.ptp(u[:, span], axis=1), passed
    return Front("front", late + 2 * rest, 2.5 * abs(rest), *wake)


def _scales(case: Case, edge: Edge) -> tuple[float, float, float]:
    """The growth rate that drives the front, its steepness, and the fastest rate of any class."""
    growth, states = edge.growth(), [case.free]
    for share in np.geomspace(1e-7, 0.5, 12):
        state = case.free.copy()
        state[case.sick] = share * case.scale[case.sick]
        state[0] *= 1 - share * (case.names[0] == "S")
        states.append(state)
    slopes = [jacobian(case.steady, state) for state in states]
    if "superlinear" in case.blocks or "beds" in case.values:
        growth = max(growth, *(perron(slope[edge.block]) * 0.6 for slope in slopes[1:-1]))
    fastest = max(np.abs(np.linalg.eigvals(slope)).max() for slope in slopes)
    growth, spread = max(growth, abs(edge.growth()) / 4), 1.0
    if case.dispersal in KERNELS:
        y, shares = jumps(case)
        spread = shares @ y**2 / 2
    steepness = np.sqrt(growth / (spread * edge.d.max()))
    rates = [strain.critical[1] for strain in edge.strains if strain.d.any()]
    return growth, max([steepness, *rates]), float(fastest)


def simulated(case: Case, edge: Edge, start: Start) -> Front | None:
    if not edge.d.any():
        return None
    growth, steepness, fastest = _scales(case, edge)
    lattice = case.dispersal == "lattice"
    h = 1.0 if lattice else 0.3 / steepness
    if case.dispersal in KERNELS and h < width(case):
        h = min(h, width(case) / 3)
    stiffness = fastest + case.d.max() * np.abs(_stencil(case, h)).sum()
    limit = 1.6 if case.dispersal == "diffusion" else 1.0
    dt = min(limit / stiffness, 0.5 / fastest, 0.06 / growth)
    if case.lagged:
        dt = case.tau / (3 * np.ceil(case.tau / (3 * dt)))
    # Both grids need a whole number of steps between frames.
    steps = 120 * int(np.ceil(min(70 / (growth * dt), MOST_STEPS) / 120))
    if steps * dt * growth < 25:
        return None

    def run(start: Start, factor: float) -> Front | None:
        spacing = h if lattice else h * factor
        result = _march(case, start, spacing, dt * factor, round(steps / factor))
        return result and _read(case, *result, spacing, steps * dt)

    if not (fine := run(start, 1)):
        return None
    # An outcome counts only if it survives a start that is tilted against it.
    tilt, free = 0.8 if fine.outcome == "front" else 1.25, case.free[:, None]
    coarse = run(lambda x: np.maximum(free + tilt * (start(x) - free), 0), COARSER)
    if not coarse or coarse.outcome != fine.outcome:
        return None
    if fine.outcome != "front":
        return fine
    correction = (fine.speed - coarse.speed) / (COARSER**2 - 1)
    speed = fine.speed + correction
    doubt = max(fine.doubt, coarse.doubt) + abs(correction) + 1e-3 * speed
    low, high = speed - doubt, speed + doubt
    for linear, rate in (strain.critical for strain in edge.strains):
        # The start can hide the slow approach of a pulled front, which lags by 3/(2λt).
        if high < linear < high + 3 / (rate * steps * dt):
            high = linear + 1e-3 * speed
    spread = fine.spread + np.abs(fine.behind - coarse.behind)
    return replace(fine, speed=float(high + low) / 2, doubt=float(high - low) / 2, spread=spread)


def local_outbreak(case: Case, edge: Edge, state: Array) -> Start:
    """`state` near x = 0, over several widths of a front."""
    reach = 8 / _scales(case, edge)[1] if edge.d.any() else 1.0
    return lambda x: np.where(x < reach, state[:, None], case.free[:, None])
