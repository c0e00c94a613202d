"""A perturbed wave and a plain one, run side by side through the same steps.

Their difference holds the perturbation and none of the discretisation's own drift. A wave of its
own speed returns to a shifted copy, and is held against the nearest one.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..arrays import Array
from ..linear.analysis import Analysis
from ..runs.travelling import Track, wave_scales
from ..stepping.march import Held, March
from ..stepping.plan import plan_march
from ..stepping.system import System
from ..waves.predicted_rates import front_pace
from ..waves.wave import Wave
from .shifts import shift_from_wave, without_shifts

#: Differences below this share of the wave are rounding.
_ROUNDING = 2e-14


@dataclass(frozen=True)
class Bump:
    kind: str
    size: float
    place: float

    def on(self, wave: Wave, z: Array) -> Array:
        state, offset = wave.at(z), wave.rate * (z - wave.front + self.place)
        if self.kind == "tail":
            state[wave.is_infected] *= 1 + self.size * expit(-4 * offset)
        else:
            state[wave.names.index(wave.lead)] += self.size * wave.peak * np.exp(-(offset**2))
        return np.maximum(state, 0.0)


def _run_both(
    analysis: Analysis, wave: Wave, bump: Bump, sigma0: float, t: Array, shift: float = 0.0
) -> tuple[Array, Array, Array]:
    """x, the perturbed run and the plain one, which starts `shift` ahead of the wave."""
    speed, rate, duration, place = wave.speed, wave.rate, float(t[-1]), bump.place
    bulk, pace = wave_scales(analysis, wave)
    # The bump's fastest relevant part, which the weight picks out, must not reach the far end.
    steepness = min(max(sigma0 / 2, rate), 0.98 * float(analysis.linear.steepest))
    drift, diffusivity = analysis.edge_motion(steepness)
    own_pace = front_pace(analysis, speed, rate)
    diffusivity = min(diffusivity, 100 * own_pace / rate**2)
    ahead = max(place, 0) + 8 / rate + max(drift - speed, 0) * duration
    behind = max(-place, 0) + 12 / rate
    if wave.kind != "pulled":
        # What is as steep as its edge fades in the weighted norm. The front itself may jump.
        ahead, behind = (
            max(place, 0) + 20 / rate + max(shift, 0),
            behind + 12 / rate - min(shift, 0),
        )
    ahead += 6 * math.sqrt(diffusivity * duration)
    resolved = max(bulk, steepness / 2)
    spacing = analysis.scenario.spacing(0.25 / resolved)
    track = Track.lay(analysis, wave, duration, spacing, behind, ahead)
    x, points = track.x, len(track.x)
    scaled = bump.size * (bump.kind == "tail" and wave.kind == "pulled")

    def past(time: float) -> Array:
        z = speed * time - x
        return np.hstack([bump.on(wave, z), wave.at(z + shift)])

    tail = track.tail_of(wave, shift)
    factors = np.array([1 + scaled * wave.is_infected, np.ones(len(wave.names))]).T[..., None]

    def both_tails(times: Array) -> Array:
        plain = tail.values(times).reshape(len(times), len(wave.names), 1, -1)
        return (plain * factors).reshape(len(times), -1)

    hold = Held(np.hstack([tail.where] * 2), both_tails)
    pace *= resolved / bulk
    plan = plan_march(analysis, spacing, steepness, pace, 2 * points, duration, len(t), lines=2)
    both = March(System(analysis, plan.grid, past), plan, hold).frames(t)
    disturbed, plain = both[..., :points], both[..., points:]
    return x[track.shown], disturbed[..., track.shown], plain[..., track.shown]


@dataclass(frozen=True, eq=False)
class Comparison:
    x: Array
    values: Array
    #: What the perturbed run is held against, and the share of it below which that is noise.
    plain: Array
    noise: float
    shift: float | None


def against_plain(
    analysis: Analysis, wave: Wave, bump: Bump, sigma0: float, t: Array
) -> Comparison:
    shift = math.log1p(bump.size) / wave.rate if bump.kind == "tail" else None
    return Comparison(*_run_both(analysis, wave, bump, sigma0, t), _ROUNDING, shift)


def against_nearest_copy(
    analysis: Analysis, wave: Wave, bump: Bump, sigma0: float, t: Array
) -> Comparison:
    """A first run finds the shift. In the second, little is left of it to be interpolated."""
    x, values, plain = _run_both(analysis, wave, bump, sigma0, t)
    z = wave.speed * t[-1] - x
    moved, drifted = (shift_from_wave(wave, z, run[:, -1]) for run in (values, plain))
    if moved is None or drifted is None:
        return Comparison(x, values, plain, _ROUNDING, None)
    x, values, plain = _run_both(analysis, wave, bump, sigma0, t, moved - drifted)
    copies, left = without_shifts(wave, x, values, plain)
    noise = max(1e-11, 1e-3 * abs(left) * wave.rate)
    return Comparison(x, values, copies, noise, moved - drifted + left)
