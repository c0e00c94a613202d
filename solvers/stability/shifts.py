"""The shifted copy of a wave that lies nearest to a perturbed one, by least squares."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.optimize import minimize_scalar

from ..arrays import Array
from ..budget import checkpoint
from ..waves.wave import Wave


def _front(wave: Wave, x: Array, lead: Array) -> float:
    """The foremost place at which the lead compartment has half of the wave's peak."""
    return float(x[np.flatnonzero(lead >= wave.peak / 2).max(initial=0)])


def shift_from_wave(wave: Wave, z: Array, state: Array) -> float | None:
    """How far ahead of the wave this state lies, at the places `z`. None if it has no front."""
    row = wave.names.index(wave.lead)
    if not state[row, -1] < wave.peak / 2 < state[row].max():
        return None
    rough = wave.front - _front(wave, z, state[row])
    near = np.abs(z + rough - wave.front) < 8 / wave.rate
    reach = 1 / wave.rate + 2 * abs(z[1] - z[0])

    def misfit(shift: float) -> float:
        return float(np.square(wave.at(z[near] + rough + shift)[row] - state[row, near]).sum())

    options = {"xatol": 1e-9 * reach}
    best = minimize_scalar(misfit, bounds=(-reach, reach), method="bounded", options=options)
    return rough + float(best.x)


def without_shifts(wave: Wave, x: Array, values: Array, plain: Array) -> tuple[Array, float]:
    """Each frame of `plain`, moved to fit that of `values`; and how far ahead the last one went."""
    row, copies, shift = wave.names.index(wave.lead), np.empty_like(plain), 0.0
    # From the end, where the two agree, each frame's shift is a good start for the one before.
    shifts = []
    for frame in reversed(range(plain.shape[1])):
        checkpoint()
        spline = make_interp_spline(x, plain[row, frame], k=7)
        for _ in range(8):
            at = np.clip(x - shift, x[0], x[-1])
            slope = spline(at, 1)
            step = slope @ (spline(at) - values[row, frame]) / (slope @ slope)
            shift += float(np.clip(step, -1 / wave.rate, 1 / wave.rate))
            if abs(step) * wave.rate < 1e-6:
                break
        at = np.clip(x - shift, x[0], x[-1])
        whole = spline if len(plain) == 1 else make_interp_spline(x, plain[:, frame], k=7, axis=1)
        copies[:, frame] = np.maximum(whole(at), 0.0)
        shifts.append(shift)
    return copies, shifts[0]
