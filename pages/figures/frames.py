"""A run's frames, packed for the wire. assets/scripts/frames.js unpacks them."""

import math
from base64 import urlsafe_b64encode
from typing import Any

import numpy as np

from ...solvers.arrays import Array

#: Frames travel as 16-bit logarithms: this many e-foldings, each value right to 0.03%.
_DEPTH, _LEVELS = 40.0, 65535


def pack_frames(x: Array, t: Array, values: Array) -> dict[str, Any]:
    """`values` is compartments × frames × points."""
    tops = np.maximum(values.max(axis=(1, 2)), 1e-200)
    depths = values * (1 / tops[:, None, None])
    np.log(depths.clip(math.exp(-_DEPTH), 1.0, out=depths), out=depths)
    depths *= -_LEVELS / _DEPTH
    codes = np.rint(depths, out=depths).astype("<u2")
    # Differences along x are small, and with their high and low bytes apart they deflate well.
    steps = codes.copy()
    steps[..., 1:] -= codes[..., :-1]
    block = steps.astype(np.uint8).tobytes() + (steps >> 8).astype(np.uint8).tobytes()
    return {
        "x": x.tolist(),
        "t": t.tolist(),
        "tops": tops.tolist(),
        "depth": _DEPTH,
        "block": urlsafe_b64encode(block).decode(),
    }
