"""A table's numbers with their units."""

import numpy as np

from ...solvers.arrays import Array
from ...solvers.arrivals.record import Arrivals
from ..text import number


def speed_unit(arrivals: Arrivals) -> str:
    """A unit that the table does not name is called by its kind."""
    return f"{arrivals.length_unit or 'length'}/{arrivals.time_unit or 'time'}"


def speed_text(arrivals: Arrivals, speed: float, digits: int = 3) -> str:
    return f"{number(speed, digits)}\xa0{speed_unit(arrivals)}"


def between(ends: tuple[float, float] | None, digits: int = 3) -> str:
    """With more digits where the two would read the same."""
    if ends is None:
        return "–"
    while number(ends[0], digits) == number(ends[1], digits) and digits < 6:
        digits += 1
    return f"{number(ends[0], digits)} to {number(ends[1], digits)}"


def in_time(arrivals: Arrivals, span: float, digits: int = 3) -> str:
    size, unit = number(span, digits), arrivals.time_unit
    return f"{size}\xa0{unit}{'s' * (size != '1')}" if unit else size


def lateness(arrivals: Arrivals, residual: float) -> str:
    if np.isnan(residual):
        return "not reached in the model"
    size = in_time(arrivals, abs(residual), 2)
    return f"observed {size} {'later' if residual > 0 else 'earlier'} than simulated"


def typical(residuals: Array) -> float:
    return float(np.sqrt(np.nanmean(residuals**2)))


def length_title(arrivals: Arrivals, title: str) -> str:
    return f"{title} ({arrivals.length_unit})" if arrivals.length_unit else title
