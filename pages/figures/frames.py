"""A run's frames, packed for the wire. assets/scripts/frames.js unpacks them."""

from base64 import urlsafe_b64encode
from typing import Any

import numpy as np

from ...solvers.arrays import Array, safe_log

#: Frames travel as 16-bit logarithms: this many e-foldings, each value right to 0.03%.
_DEPTH, _LEVELS = 40.0, 65535


def pack_frames(x: Array, t: Array, values: Array) -> dict[str, Any]:
    """`values` is compartments × frames × points."""
    tops = np.maximum(values.max(axis=(1, 2)), 1e-200)
    depths = -safe_log(values / tops[:, None, None])
    codes = np.rint(np.minimum(depths / _DEPTH, 1) * _LEVELS).astype("<u2")
    # Differences along x are small, and with their high and low bytes apart they deflate well.
    steps = np.diff(codes, axis=2, prepend=np.uint16(0)).astype("<u2")
    block = steps.view(np.uint8).reshape(-1, 2).T.tobytes()
    return {
        "x": x.tolist(),
        "t": t.tolist(),
        "tops": tops.tolist(),
        "depth": _DEPTH,
        "block": urlsafe_b64encode(block).decode(),
    }
