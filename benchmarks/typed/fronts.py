"""A plain simulation, for what linear theory does not give.

It is run on two grids. Their difference, and the change of speed late in the run, are its
uncertainty. Where they disagree on the outcome, or the work is too much, it gives no answer.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from .case import Array, Case, jacobian
from .linear import Edge, diffusivity, perron
from .marching import Frames, Start, dispersal_stencil, march

MOST_STEPS = 6000
COARSER = 1.5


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
    #: With drift, the front toward smaller x.
    left: "Front | None" = None


def _track(frames: Frames, level: float) -> tuple[float, float, float, float] | None:
    """In cells and frames: the front's earlier and later speed, last place, and steepness."""
    places = []
    for frame in frames.lead[19:]:
        k = np.flatnonzero(frame > level)
        if not len(k) or k[-1] + 1 == len(frame) or frame[k[-1] + 1] <= 0:
            return None
        here, ahead = frame[k[-1]], frame[k[-1] + 1]
        places.append(k[-1] - frames.origin + np.log(here / level) / np.log(here / ahead))
    early, late = (np.polyfit(np.arange(11), places[k : k + 11], 1)[0] for k in (0, 10))
    return early, late, places[-1], np.log(here / ahead)


def _read(case: Case, frames: Frames, h: float, duration: float) -> Front | None:
    heights = frames.lead.max(axis=1)
    if heights[-1] < 1e-7 * heights.max() and heights[-1] < 0.5 * heights[-5]:
        return Front("dies out")
    if not 0.5 < heights[-1] / heights[20] < 2:
        return None
    sides = [frames, frames.mirrored][: 1 + bool(case.drifts)]
    # A low level, which the foremost step of a terrace crosses too.
    tracks = [_track(side, 1e-3 * heights[20:].min()) for side in sides]
    if None in tracks:
        return None
    # The speed at which the fronts part is what drift has no share in.
    own, fronts = np.mean([track[1] for track in tracks]), []
    for side, (early, late, place, steepness) in zip(sides, tracks, strict=True):
        # A patch that only diffuses also moves, but by no more than ten widths of its own edge.
        if own * 40 * steepness < 25 or abs(late - early) > 0.1 * own:
            return None
        wake = ()
        if min(track[1] for track in tracks) > 0:
            span = slice(side.origin + int(0.35 * place), side.origin + int(0.6 * place) + 1)
            passed = bool(side.lead[-1, span].max() < 0.05 * heights[-1])
            wake = side.last[:, span].mean(axis=1), np.ptp(side.last[:, span], axis=1), passed
        # A pulled front nears its speed like 1/t, so 2.5 such changes are still to come. A pushed
        # one has none.
        late, rest = late * 40 * h / duration, (late - early) * 40 * h / duration
        fronts.append(Front("front", late + 2 * rest, 2.5 * abs(rest), *wake))
    return replace(fronts[0], left=fronts[1]) if case.drifts else fronts[0]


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
    growth = max(growth, abs(edge.growth()) / 4)
    spread = max(diffusivity(case) * edge.d.max(), case.wandering)
    spread += growth * sum(k.variance / 2 for k in edge.kernels if k != case.jump)
    edges = [edge, Edge(case.mirrored)] if case.drifts else [edge]
    rates = [strain.critical[1] for side in edges for strain in side.strains if strain.spreads]
    return growth, max([np.sqrt(growth / spread), *rates]), float(fastest)


def _combined(edge: Edge, fine: Front, coarse: Front, own: float, duration: float) -> Front:
    correction = (fine.speed - coarse.speed) / (COARSER**2 - 1)
    speed = fine.speed + correction
    doubt = max(fine.doubt, coarse.doubt) + abs(correction) + 1e-3 * own
    low, high = speed - doubt, speed + doubt
    for linear, rate in (strain.critical for strain in edge.strains):
        # The start can hide the slow approach of a pulled front, which lags by 3/(2λt).
        if high < linear < high + 3 / (rate * duration):
            high = linear + 1e-3 * own
    front = replace(fine, speed=float(high + low) / 2, doubt=float(high - low) / 2)
    if fine.behind is None or coarse.behind is None:
        return replace(front, behind=None, passed=False)
    return replace(front, spread=fine.spread + np.abs(fine.behind - coarse.behind))


def simulated(case: Case, edge: Edge, start: Start) -> Front | None:
    lattice = case.dispersal == "lattice" and case.d.any()
    # The sites of a lattice are no grid for drift or for a kernel.
    between_sites = case.drifts or case.near or case.lag_kernel or case.wander
    if not edge.spreads or (lattice and between_sites):
        return None
    growth, steepness, fastest = _scales(case, edge)
    h = 1.0 if lattice else 0.3 / steepness
    if case.jump and h < case.jump.width:
        h = min(h, case.jump.width / 3)
    stiffness = fastest + case.d.max() * np.abs(dispersal_stencil(case, h)).sum()
    stiffness += 2 * np.abs(case.v).max() / h
    if case.period.stages:
        fastest = max(fastest, 1 / case.period.survivors_step)
        stiffness = max(stiffness, fastest + 4 * case.wandering / h**2)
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
        frames = march(case, start, spacing, dt * factor, round(steps / factor))
        return frames and _read(case, frames, spacing, steps * dt)

    if not (fine := run(start, 1)):
        return None
    # An outcome counts only if it survives a start that is tilted against it.
    tilt, free = 0.8 if fine.outcome == "front" else 1.25, case.free[:, None]
    coarse = run(lambda x: np.maximum(free + tilt * (start(x) - free), 0), COARSER)
    if not coarse or coarse.outcome != fine.outcome:
        return None
    if fine.outcome != "front":
        return fine
    own = max(abs(side.speed) for side in (fine, fine.left) if side)
    left = fine.left and _combined(Edge(case.mirrored), fine.left, coarse.left, own, steps * dt)
    return replace(_combined(edge, fine, coarse, own, steps * dt), left=left)


def local_outbreak(case: Case, edge: Edge, state: Array) -> Start:
    """`state` near x = 0, over several widths of a front."""
    reach = 8 / _scales(case, edge)[1] if edge.spreads else 1.0
    return lambda x: np.where(np.abs(x) < reach, state[:, None], case.free[:, None])
