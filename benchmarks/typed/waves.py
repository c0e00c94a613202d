"""The residual of a computed wave in the oracle's own equations."""

from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

from .case import Array, Case, jacobian
from .profiles import reactions, transport

#: The residual may be these shares of the transport terms, and of each class's own turnover.
_OF_TRANSPORT, _OF_TURNOVER = 1e-2, 1e-4


def wave_fault(case: Case, wave: Any) -> str | None:
    """Where the equations fail, "" if nowhere, or None if the quadrature is too rough to tell."""
    rows, c, rate = [wave.names.index(name) for name in case.names], wave.speed, wave.rate

    def profile(at: Array) -> Array:
        return wave.at(at)[rows]

    # The last part is left out, as a kernel would read beyond the wave's end.
    behind = min(12 / rate, (wave.z[-1] - wave.front) / 4)
    z = np.linspace(wave.front - 10 / rate, wave.front + behind, 150)
    (rough, *_), (moved, size, rounding) = (transport(case, profile, z, c, rate, k) for k in (2, 3))
    first, reaction = (reactions(case, profile, z, c, rate, k) for k in (2, 3))
    u = profile(z)
    turnover = np.array([np.abs(jacobian(case.steady, state)) @ state for state in np.abs(u.T)]).T
    room = _OF_TRANSPORT * maximum_filter1d(size, 5, axis=1) + _OF_TURNOVER * turnover + rounding
    room += 1e-12 * (np.abs(reaction) + turnover).max(axis=1, keepdims=True)
    doubt = maximum_filter1d(np.abs(moved - rough) + np.abs(reaction - first), 5, axis=1)
    excess = np.abs(moved + reaction) / (room + 10 * doubt + 1e-300)
    if excess.max() > 1:
        row, place = np.unravel_index(excess.argmax(), excess.shape)
        return f"{case.names[row]} misses by {excess.max():.3g} tolerances at z = {z[place]:.4g}"
    return "" if np.mean(doubt <= room) > 0.9 else None
