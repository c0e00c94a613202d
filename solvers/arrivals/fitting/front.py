"""The speed of a front, from places and their times."""

from typing import Any

import numpy as np
from scipy import special

from ...arrays import Array
from ...budget import checkpoint
from ...errors import ModelError, guarded
from ..geometry import offsets
from ..record import Arrivals, Geometry
from .directions import by_direction
from .estimate import Table, estimate
from .jumps import find_jumps
from .line import Line
from .notes import notes_on
from .result import FrontFit, Interval
from .unmasking import suspects

_ORIGINS = {
    "sphere": "two numbers, longitude and latitude",
    "plane": "two numbers, x and y",
    "line": "one number, its distance along the line",
}
#: Squares of larger numbers overflow.
_LARGEST = 1e150


@guarded
def fit_front(arrivals: Arrivals, origin: Any = None) -> FrontFit:
    """Fit time = start + distance/speed. The origin is fitted too, if it is left out.

    `origin` is (x, y), or (longitude, latitude) for such a table, or one number on a line.
    """
    if not isinstance(arrivals, Arrivals):
        raise ModelError(
            f"fit_front takes the Arrivals that read_arrivals returns, not a "
            f"{type(arrivals).__name__}. Read the table first."
        )
    geometry, x, y, time = arrivals.geometry, arrivals.x, arrivals.y, arrivals.time
    if not all((abs(values) < _LARGEST).all() for values in (x, y, time)):
        raise ModelError(f"Every place and time must be a finite number below {_LARGEST:g}.")
    given = None if origin is None else _checked_origin(geometry, origin)
    table = Table.of(geometry, x, y, time, given)
    whole = estimate(table)
    line, speed = whole.line, whole.speed
    residuals = line.residuals(table.distance, time)

    checkpoint()
    jumps, without_jumps = _jumps_and_speed_without(arrivals, table)
    # With no front either way, there is nothing for a place to be ahead of.
    jumps &= bool(speed or without_jumps)
    directions = by_direction(table, whole)
    return FrontFit(
        speed=speed,
        interval=whole.interval,
        r_squared=line.r_squared,
        why_no_front=whole.why_no_front,
        reverse_speed=speed and speed * line.r_squared,
        textbook_interval=_textbook_interval(line, table.distance) if speed else None,
        origin=table.origin,
        origin_fitted=table.origin_fitted,
        start=line.start,
        slope=line.slope,
        distance=table.distance,
        residuals=residuals,
        jumps=jumps,
        speed_without_jumps=without_jumps,
        directions=directions,
        notes=notes_on(table, whole, directions, len(arrivals.unreached)),
    )


def _jumps_and_speed_without(arrivals: Arrivals, table: Table) -> tuple[Array, float | None]:
    geometry, x, y, time = arrivals.geometry, arrivals.x, arrivals.y, arrivals.time

    def without(left_out: Array) -> Table:
        origin = None if table.origin_fitted else table.origin
        return Table.of(geometry, x[~left_out], y[~left_out], time[~left_out], origin)

    suspected = suspects(table) if table.origin_fitted else np.zeros(len(time), dtype=bool)
    others = without(suspected) if suspected.any() else table
    jumps = find_jumps(np.hypot(*offsets(geometry, others.origin, x, y)), time, table.step)
    if not jumps.any():
        return jumps, None
    return jumps, estimate(others if (jumps == suspected).all() else without(jumps)).speed


def _textbook_interval(line: Line, distance: Array) -> Interval:
    freedom = len(distance) - 2
    share = float(special.stdtrit(freedom, 0.975) * np.sqrt((1 / line.r_squared - 1) / freedom))
    return 1 / (line.slope * (1 + share)), 1 / (line.slope * (1 - share)) if share < 1 else np.inf


def _checked_origin(geometry: Geometry, origin: Any) -> tuple[float, float]:
    def refusal(demand: str) -> ModelError:
        return ModelError(f"The origin must {demand}.", key="origin")

    try:
        values = np.atleast_1d(np.asarray(origin))
        if values.dtype.kind not in "iufO":
            raise TypeError
        values = values.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise refusal(f"be {_ORIGINS[geometry]}") from None
    if values.shape != (2,) and not (geometry == "line" and values.shape == (1,)):
        raise refusal(f"be {_ORIGINS[geometry]}")
    if not (abs(values) < _LARGEST).all():
        raise refusal(f"be finite, and below {_LARGEST:g}")
    first, second = float(values[0]), float(values[1:].sum())
    if geometry == "line" and second:
        raise refusal("lie on the line: give one number, or 0 as the second")
    if geometry != "sphere":
        return first, second
    if abs(second) > 90:
        raise refusal("have a latitude between −90 and 90. The longitude comes first")
    if abs(first) > 360:
        raise refusal("have a longitude between −360 and 360")
    return first if abs(first) <= 180 else (first + 180) % 360 - 180, second
