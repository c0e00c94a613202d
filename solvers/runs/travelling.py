"""A front of a chosen speed: it starts as the wave, and its tail comes in from ahead."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..linear.analysis import Analysis
from ..stepping.march import Held, March
from ..stepping.plan import Method, plan_march
from ..stepping.stencils import whole_blocks
from ..stepping.system import System
from ..waves.predicted_rates import front_pace
from ..waves.solve import solve_wave
from ..waves.wave import Wave
from .measure import SETTLED, measure
from .run import Run
from .speed import with_error

#: In units of 1/λ1: how far the front travels, what is kept behind and ahead, and the grid.
_TRAVEL, _BEHIND, _AHEAD, _CELL = 30, 12, 14, 0.25


def wave_scales(analysis: Analysis, wave: Wave) -> tuple[float, float]:
    """The steepness that a grid has to resolve, and the rate at which the wave changes things."""
    if wave.kind != "pulled":
        pace = max(front_pace(analysis, wave.speed, wave.rate), abs(wave.speed) * wave.rate)
    else:
        pace = analysis.passing_pace(wave.speed, wave.rate)
    # A front that its bulk drives can be far steeper there than at its edge.
    lead = wave.levels[wave.names.index(wave.lead)]
    bulk = np.diff(lead).max() / (wave.z[1] - wave.z[0]) / (3 if wave.kind == "pulled" else 1.5)
    steepness = max(wave.rate, float(bulk))
    return steepness, pace * (steepness / wave.rate)


@dataclass(frozen=True)
class Track:
    """A grid along which a wave runs, with a margin at each end that is not part of the result."""

    x: Array
    shown: slice
    #: The last cells, which are held at the wave's own tail.
    held: slice

    @classmethod
    def lay(
        cls,
        analysis: Analysis,
        wave: Wave,
        duration: float,
        spacing: float,
        behind: float,
        ahead: float,
    ) -> "Track":
        scenario = analysis.scenario
        moves, travel = scenario.transport, wave.speed * duration
        # The mirror at the near end bends the wake, and dispersal and drift carry that this far.
        bend = 4 * math.sqrt(moves.spread.max() * duration) + max(moves.drift.max(), 0) * duration
        bend += max((each.reach(0.0) for each in scenario.operators[1:]), default=0.0)
        first = math.floor((min(travel, 0) - wave.front - behind) / spacing)
        last = math.ceil((max(travel, 0) - wave.front + ahead) / spacing)
        before = math.ceil(min(bend / spacing, 2000))
        after = math.ceil(max(scenario.reach(wave.rate), 7 / wave.rate) / spacing) + 4
        points = whole_blocks(last - first + before + after)
        # Refuses a grid that is too large before it is made.
        pace = wave_scales(analysis, wave)[1]
        plan_march(analysis, spacing, wave.rate, pace, points, duration, 2)
        before = points - (last - first + after)
        x = spacing * np.arange(first - before, last + after)
        return cls(x, slice(before, -after), slice(-after, None))

    def tail_of(self, wave: Wave, shift: float = 0.0) -> Held:
        where = np.zeros((len(wave.names), len(self.x)), dtype=bool)
        where[:, self.held] = True

        def values(times: Array) -> Array:
            tails = wave.at(wave.speed * times[:, None] - self.x[self.held] + shift)
            return tails.swapaxes(0, 1).reshape(len(times), -1)

        return Held(where, values)


def _own_front(
    wave: Wave, scale: float, analysis: Analysis, x: Array, t: Array, values: Array, method: Method
) -> Run:
    """It is a front also if it retreats or stands, and its error does not vanish with its speed."""
    lead = values[wave.names.index(wave.lead)]
    run = measure(
        *(analysis, x, t, values, method),
        local_start=False,
        from_wave=True,
        grid_error=method.speed_error * max(scale - abs(wave.speed), 0.0) / 4,
        outcome="front" if lead[-1].max() > 0.1 * wave.peak else "dies out",
    )
    if run.speed is None or run.speed_error is None:
        return run
    if abs(run.speed) <= run.speed_error < SETTLED * scale:
        note = f"The front stands still: its speed is {with_error(run.speed, run.speed_error)}."
        return replace(run, note=note)
    retreats = " It retreats: the infection gives way." * (run.speed < -run.speed_error)
    return replace(run, note=run.note + retreats, pushed=wave.kind == "pushed")


def travelling_front(
    analysis: Analysis, speed: float, duration: float | None, frames: int, refine: float
) -> Run:
    wave = solve_wave(analysis.scenario, speed, refine=refine)
    speed, rate = wave.speed, wave.rate
    steepness, pace = wave_scales(analysis, wave)
    duration = duration or _TRAVEL / pace * (steepness / rate)
    spacing = analysis.scenario.spacing(_CELL / steepness / refine)
    # Susceptibles that disperse fast are depleted far ahead, which flattens the edge.
    edge = wave.z[(wave[wave.lead] > 1e-4 * wave.peak).argmax()]
    ahead = max(_AHEAD / rate, wave.front - edge)
    track = Track.lay(analysis, wave, duration, spacing, _BEHIND / rate, ahead)
    x, t = track.x, np.linspace(0, duration, frames)
    # The upper solution touches the wave's tail, so the tail's growth has to be very exact.
    plan = plan_march(analysis, spacing, rate, 2 * pace, len(x), duration, frames, refine)
    system = System(analysis, plan.grid, lambda time: wave.at(speed * time - x))
    march = March(system, plan, track.tail_of(wave))
    values = np.ascontiguousarray(march.frames(t)[:, :, track.shown])
    frames_of = analysis, x[track.shown], t, values, march.method
    if wave.kind == "pulled":
        run = measure(*frames_of, local_start=False, from_wave=True)
    else:
        run = _own_front(wave, pace / steepness, *frames_of)
    conflict = None
    if run.outcome == "dies out":
        conflict = f"a wave of speed {speed:.4g} exists, yet this run from it fades away"
    elif (
        run.speed
        and run.speed_error
        and abs(run.speed - speed) > max(4 * run.speed_error, SETTLED * pace / steepness)
    ):
        moves = with_error(run.speed, run.speed_error)
        conflict = (
            f"the wave has the speed {speed:.4g}, yet a front that starts as it moves at {moves}"
        )
    return replace(run, wake=wave.wake, conflict=conflict)
