"""The speed of a front, from places and their times."""

from typing import Any

import numpy as np
from scipy import stats

from ...errors import ModelError, guarded
from ..geometry import Frame, offsets
from ..record import Arrivals, Geometry
from .blocks import split
from .line import fit_line
from .origin import fit_origin
from .result import FrontFit


@guarded
def fit_front(arrivals: Arrivals, origin: Any = None) -> FrontFit:
    """Fit time = start + distance/speed. The origin is fitted too, if it is left out."""
    if not isinstance(arrivals, Arrivals):
        raise ModelError("fit_front takes what read_arrivals returns.")
    geometry, x, y, time = arrivals.geometry, arrivals.x, arrivals.y, arrivals.time
    at = fit_origin(geometry, x, y, time) if origin is None else _checked(geometry, origin)
    distance = np.hypot(*offsets(geometry, at, x, y))
    line = fit_line(distance, time)
    residuals = line.residuals(distance, time)
    why, interval, textbook = "The data show no steady front.", None, None
    if len(time) >= 4 and line.slope > 0 and line.r_squared >= 0.2:
        weights = (distance - distance.mean()) / (len(time) * distance.var())
        blocks = split(Frame.around(geometry, x, y).points(x, y), 12)
        half = 2.5 * np.linalg.norm(blocks.sums(weights * residuals)) + 1e-9 * line.slope
        plain = stats.t.ppf(0.975, len(time) - 2) * residuals.std(ddof=2) * np.linalg.norm(weights)
        half = max(half, plain)
        if half < line.slope:
            why = ""
            interval = float(1 / (line.slope + half)), float(1 / (line.slope - half))
            textbook = float(1 / (line.slope + plain)), float(1 / (line.slope - plain))
    return FrontFit(
        speed=None if why else 1 / line.slope,
        interval=interval,
        r_squared=line.r_squared,
        why_no_front=why,
        reverse_speed=None if why else line.r_squared / line.slope,
        textbook_interval=textbook,
        origin=at,
        origin_fitted=origin is None,
        start=line.start,
        slope=line.slope,
        distance=distance,
        residuals=residuals,
        jumps=np.zeros(len(time), dtype=bool),
        speed_without_jumps=None,
        directions=(),
    )


def _checked(geometry: Geometry, origin: Any) -> tuple[float, float]:
    values = np.atleast_1d(np.asarray(origin, dtype=float))
    return float(values[0]), 0.0 if geometry == "line" else float(values[1])
